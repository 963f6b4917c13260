"""`attach`, and what staff do with a file afterwards. None of it sends anything."""

import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import date
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import BinaryIO, TypeAlias

from jalcbridge.api.converting import Progress
from jalcbridge.api.intake import OpenStore
from jalcbridge.api.shelf import DETACHED, Shelf
from jalcbridge.attaching import kinds
from jalcbridge.attaching.kinds import is_document as is_document
from jalcbridge.attaching.kinds import is_litter as is_litter
from jalcbridge.attaching.pdfs import PdfReader
from jalcbridge.authority.licences import normalize_licence
from jalcbridge.catalogue.attachments import Attachments
from jalcbridge.dates import parse_date
from jalcbridge.errors import InputError, SettingsError
from jalcbridge.files import working_space
from jalcbridge.model.attachment import PDF, VERSIONS, Attachment, FileResult
from jalcbridge.model.destination import PRODUCTION
from jalcbridge.settings import Settings
from jalcbridge.store import opening
from jalcbridge.store.blobs import FOLDER_NAME, Blobs

_VERSION_NAMES = {each.lower(): each for each in VERSIONS} | {"accepted": "AM", "published": "VoR", "other": "NA"}

Source: TypeAlias = str | PathLike[str] | tuple[str, BinaryIO]
"""A file, a folder, or a name with an open stream."""
Clock: TypeAlias = Callable[[], float]


def attach(
    files: Source | Iterable[Source],
    settings: Settings,
    *,
    key: str | None = None,
    version: str | None = None,
    licence: str | None = None,
    embargo: str | date | None = None,
    wait: float = 0,
    progress: Progress | None = None,
    clock: Clock = time.time,
) -> list[FileResult]:
    """Store files, attach each whose work is sure, and keep the others waiting. Return what became of each.

    `key` is a key or DOI of the work that they all belong to. Of `version`, `licence` and `embargo`, `None` says
    nothing, so a file that is handed in again keeps what it has; `""` takes the value away.
    """
    terms, sources = _terms(version, licence, embargo), _sources(files)
    with _opened(settings, wait, clock) as shelf:
        work = "" if key is None else shelf.work_named(key)
        results = []
        for source in sources:
            results.append(shelf.take(source, work, terms))
            if progress:
                progress("attaching", len(results), len(sources))
        return results


def attachments(ledger: str | PathLike[str] | None, keys: Iterable[str] | None = None) -> list[Attachment]:
    """Return the stored files, the oldest first: all, or those under `keys`. Those that wait are under `""`."""
    with opening.current(None if ledger is None else Path(ledger)) as database, database.reading() as connection:
        table = Attachments(connection)
        found = table.all() if keys is None else [each for key in set(keys) for each in table.under(key)]
        return sorted(found, key=lambda each: each.id)


def change_attachments(
    numbers: Iterable[int],
    settings: Settings,
    *,
    key: str | None = None,
    version: str | None = None,
    licence: str | None = None,
    embargo: str | date | None = None,
    wait: float = 0,
    clock: Clock = time.time,
) -> list[FileResult]:
    """Give stored files a work or other terms, all of them or none. The arguments are as for `attach`.

    `key=""` detaches a file: it waits, with its work as the first candidate, and is never attached again unasked.
    """
    terms = _terms(version, licence, embargo)
    with _opened(settings, wait, clock) as shelf, shelf.store.database.transaction():
        work = key and shelf.work_named(key)
        return [shelf.change(shelf.numbered(number), work, terms) for number in dict.fromkeys(numbers)]


def discard_attachments(numbers: Iterable[int], settings: Settings, *, wait: float = 0) -> list[Attachment]:
    """Delete stored files for good, attached or waiting, and return what they were."""
    with _opened(settings, wait, time.time) as shelf:
        return shelf.discard([shelf.numbered(number) for number in dict.fromkeys(numbers)])


def match_waiting(settings: Settings, *, wait: float = 0, clock: Clock = time.time) -> list[FileResult]:
    """Look again for the works of the files that wait, as is worth doing after `add`. Detached ones are left alone."""
    if not (settings.ledger and attachments(settings.ledger, [""])):
        return []
    with _opened(settings, wait, clock) as shelf:
        return [shelf.place(each, {}) for each in shelf.table.under("") if each.doubt != DETACHED]


def attachment_picture(ledger: str | PathLike[str], number: int, *, pixels: int = 900) -> bytes | None:
    """Return a PNG of a stored PDF's first page, for staff alone. Another kind, or a private work's file, has none."""
    with opening.current(Path(ledger)) as database, database.reading() as connection:
        file = Attachments(connection).numbered(number)
    if not (file and file.name and file.media_type == PDF):
        return None
    with closing(PdfReader()) as reader:
        path = Blobs(Path(ledger)).path(file.checksum)
        return reader.first_page(path, picture=min(max(pixels, 16), 3000)).picture or None


def _terms(version: str | None, licence: str | None, embargo: str | date | None) -> dict[str, str]:
    """Return what was said, in its usual spelling. `none` takes a value away, as `""` does."""

    def day(written: object) -> str | None:
        parsed = parse_date(written)
        return parsed if parsed and parsed.count("-") == 2 else None

    readers: dict[str, tuple[object, Callable[[str], str | None]]] = {
        "version": (version, lambda written: _VERSION_NAMES.get(written.lower())),
        "licence": (licence, normalize_licence),
        "embargo": (embargo, day),
    }
    terms = {}
    for name, (said, read) in readers.items():
        if said is not None:
            written = str(said).strip()
            if (value := "" if written.lower() in ("", "none") else read(written)) is None:
                raise InputError(f"attach.bad-{name}", value=written[:80], versions=", ".join(VERSIONS))
            terms[name] = value
    return terms


def _sources(given: Source | Iterable[Source]) -> list[Path | tuple[str, BinaryIO]]:
    def listed(source: Source | Iterable[Source]) -> Iterator[Path | tuple[str, BinaryIO]]:
        if isinstance(source, str | PathLike):
            yield from _files_at(source)
        elif isinstance(source, tuple) and len(source) == 2 and hasattr(source[1], "read"):
            yield from [] if kinds.is_litter(kinds.shown_name(str(source[0]))) else [source]  # type: ignore[misc]
        elif isinstance(source, Iterable) and not isinstance(source, bytes):
            yield from chain.from_iterable(map(listed, source))
        else:
            raise InputError("attach.not-a-file", kind=type(source).__name__)

    if not (found := list(dict.fromkeys(listed(given)))):
        raise InputError("attach.no-files")
    return found


def _files_at(place: str | PathLike[str]) -> Iterator[Path]:
    """Yield a file, or those in a folder and below it. One that can't be listed is yielded, to be refused by name."""
    if not os.path.lexists(place):
        raise InputError("attach.no-such-path", path=place)
    try:
        entries = sorted(Path(place).iterdir())
    except OSError:
        yield Path(place)
        return
    for entry in entries:
        if entry.is_symlink():  # It may lead round in a circle.
            yield entry
        elif not (kinds.is_litter(entry.name) or entry.name == FOLDER_NAME):
            yield from _files_at(entry)


@contextmanager
def _opened(settings: Settings, wait: float, clock: Clock) -> Iterator[Shelf]:
    if settings.ledger is None:
        raise SettingsError("catalogue.needs-ledger")
    if not os.path.lexists(settings.ledger):
        raise InputError("attach.no-catalogue", path=settings.ledger)
    with working_space(), ExitStack() as opened:
        database = opened.enter_context(opening.writing(settings.ledger, wait))
        store = opened.enter_context(closing(OpenStore(database, PRODUCTION.name, clock, is_kept=True)))
        yield Shelf(store, settings, Blobs(settings.ledger), opened.enter_context(closing(PdfReader())))
