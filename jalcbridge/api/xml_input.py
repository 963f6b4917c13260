"""JaLC XML as an input: validating it, and the settings that it states."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from urllib.parse import urlsplit

from jalcbridge.api.validating import Validation
from jalcbridge.configuration import Configuration
from jalcbridge.formats.jalc.faults import Fault
from jalcbridge.formats.jalc.scanning import starts_as_deposit
from jalcbridge.settings import REQUIRED, Settings

__all__ = ["Fault", "Validation", "files_to_validate", "is_deposit", "settings_for"]

_NOTHING_TO_SEND = {"prefix": "10.5555", "site_id": "-", "url_template": "https://example.org/{id}", "publisher": "-"}
"""Where no record is valid, any settings will do to report them."""


def is_deposit(opening: bytes) -> bool:
    """Return whether a file that starts with these bytes is JaLC XML."""
    return starts_as_deposit(opening.decode("utf-8-sig", "replace"))


def files_to_validate(argument: str) -> list[str]:
    """Return the XML files of a folder, at any depth. Anything else, and a folder with none, is returned as it is."""
    try:
        found = sorted(str(path) for path in Path(argument).rglob("*.[xX][mM][lL]") if not path.is_dir())
    except OSError:
        return [argument]
    return found or [argument]


def settings_for(inputs: Sequence[str], configuration: Configuration) -> Settings:
    """Return the settings. Where every input is JaLC XML, its first record supplies those that were not given."""
    from jalcbridge.register.xml_input import xml_files

    given = configuration.values
    files = [] if all(name in given for name in REQUIRED) else list(map(xml_files, inputs))
    if not files or not all(files):
        return configuration.settings()
    stated = {name: value for name, value in _stated_in(chain(*files)).items() if name not in given}
    return replace(configuration, overrides=configuration.overrides | stated).settings()


def _stated_in(files: Iterable[Path]) -> dict[str, str]:
    from jalcbridge.formats.jalc.reader import read_entries

    for entry in chain.from_iterable(map(read_entries, files)):
        if content := entry.content:
            url = urlsplit(content.url)
            return {
                "prefix": content.doi.partition("/")[0],
                "site_id": entry.site_id,
                "url_template": f"{url.scheme}://{url.netloc.rpartition('@')[2]}/{{suffix}}",
                "publisher": content.publisher.name,
            }
    return _NOTHING_TO_SEND
