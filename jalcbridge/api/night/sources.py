"""What a night reads. A new source is one more function in `_SOURCES`."""

import os
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from unicodedata import normalize

from jalcbridge.api.converting import Progress
from jalcbridge.api.fetching import Download, fetch_kaken, fetch_repository, fetch_researchmap
from jalcbridge.errors import SettingsError
from jalcbridge.settings import Settings
from jalcbridge.sources.read import SourceFile, is_empty_folder


class Reading(NamedTuple):
    input: Path | SourceFile | None
    """None if there is nothing to add."""
    is_complete: bool = False
    not_found: tuple[str, ...] = ()


class Source(NamedTuple):
    name: str
    """Its step, which the message `night.step-NAME` words."""
    read: Callable[[Path, Progress | None], Reading]
    """It is given a temporary file that it may download to."""
    subject: str = ""


def sources_of(settings: Settings) -> list[Source]:
    """Return the sources that the settings name. The folder is first, so that a fetch has the last word."""
    return [source for find in _SOURCES for source in find(settings)]


def _folder(settings: Settings) -> Iterator[Source]:
    if folder := settings.input_folder:

        def read(*_: object) -> Reading:
            return Reading(None if is_empty_folder(folder) else folder, settings.input_complete)

        yield Source("folder", read, str(folder))


def _researchmap(settings: Settings) -> Iterator[Source]:
    asked = settings.fetch_researchmap
    codes = [found[1] or "" for each in asked if (found := re.fullmatch(r"(?i)institution(?::(.+))?", each))]
    if codes and len(asked) > 1:
        raise SettingsError("night.institution-alone")

    def read(file: Path, progress: Progress | None) -> Reading:
        url, code = os.environ.get("JALCBRIDGE_RESEARCHMAP_URL"), codes[0] if codes else None
        download = fetch_researchmap(file, asked, code, base_url=url, progress=progress, ledger=settings.ledger)
        # Only the whole institution's list can show that someone has left, and only if no folder adds others.
        return _saved(file, download, is_whole=code == "" and not settings.input_folder)

    if asked:
        yield Source("researchmap", read)


def _kaken(settings: Settings) -> Iterator[Source]:
    def read(records: str, asked: dict[str, Any], file: Path, progress: Progress | None) -> Reading:
        url = os.environ.get("JALCBRIDGE_KAKEN_URL")
        return _saved(file, fetch_kaken(file, records, base_url=url, progress=progress, **asked)[1])

    searches: dict[str, list[str]] = {"researchers": [], "awards": [], "institutions": []}
    for each in settings.fetch_kaken:
        narrow = normalize("NFKC", each).upper()
        is_award = re.fullmatch(r"JP ?[0-9]\w+|KAKENHI-\S+|[0-9]{2}[A-Z]{1,2}[0-9]+", narrow)
        searches["researchers" if narrow.isdecimal() else "awards" if is_award else "institutions"].append(each)
    people = searches.pop("researchers")
    if any(searches.values()):
        yield Source("kaken-projects", partial(read, "projects", searches))
    if people:
        yield Source("kaken-researchers", partial(read, "researchers", {"researchers": people}))


def _repository(settings: Settings) -> Iterator[Source]:
    def read(file: Path, progress: Progress | None) -> Reading:
        download = fetch_repository(settings.fetch_repository, file, ledger=settings.ledger, progress=progress)
        is_silent = not (download.count or download.since)  # Its OAI-PMH output may be switched off.
        return Reading(None, not_found=(settings.fetch_repository,)) if is_silent else _saved(file, download)

    if settings.fetch_repository:
        yield Source("repository", read)


def _saved(file: Path, download: Download, *, is_whole: bool = False) -> Reading:
    is_complete = is_whole and not (download.not_found or download.lacks_profiles)
    return Reading(SourceFile(file.name, file) if download.count else None, is_complete, download.not_found)


_SOURCES: tuple[Callable[[Settings], Iterator[Source]], ...] = (_folder, _researchmap, _kaken, _repository)
