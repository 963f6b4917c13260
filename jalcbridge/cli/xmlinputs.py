"""JaLC XML given to `deposit`. It says for itself what the settings would."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path
from shutil import copyfileobj
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

from jalcbridge.configuration import Configuration
from jalcbridge.formats.jalc.reader import read_entries
from jalcbridge.formats.jalc.scanning import starts_as_deposit
from jalcbridge.register.xml_input import xml_files
from jalcbridge.settings import REQUIRED, Settings

_OPENING_BYTES = 4096
_NOTHING_TO_SEND = {"prefix": "10.5555", "site_id": "-", "url_template": "https://example.org/{id}", "publisher": "-"}
"""Where no record is valid, any settings will do to report them."""


@contextmanager
def piped_xml_saved(inputs: Sequence[str]) -> Iterator[list[str]]:
    """The inputs, with a file in place of `-` if standard input is JaLC XML."""
    if "-" not in inputs or not starts_as_deposit(_opening_of_stdin().decode("utf-8-sig", "replace")):
        yield list(inputs)
        return
    with TemporaryDirectory(prefix="jalcbridge-") as folder:
        path = Path(folder, "stdin.xml")
        with path.open("wb") as file:
            copyfileobj(sys.stdin.buffer, file)
        yield [str(path) if each == "-" else each for each in inputs]


def _opening_of_stdin() -> bytes:
    stream = getattr(sys.stdin, "buffer", None)
    if stream is None or stream.isatty():
        return b""
    if not stream.seekable():
        return bytes(stream.peek(_OPENING_BYTES))
    opening = bytes(stream.read(_OPENING_BYTES))
    stream.seek(-len(opening), 1)
    return opening


def settings_for(inputs: Sequence[str], configuration: Configuration) -> Settings:
    """Where every input is JaLC XML, the first record stands in for the settings that were not given."""
    given = configuration.values
    files = [] if all(name in given for name in REQUIRED) else list(map(xml_files, inputs))
    if not files or not all(files):
        return configuration.settings()
    stated = {name: value for name, value in _stated_in(chain(*files)).items() if name not in given}
    return replace(configuration, overrides=configuration.overrides | stated).settings()


def _stated_in(files: Iterable[Path]) -> dict[str, str]:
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
