"""Reads a sheet of DOIs and their new URLs. One bad row refuses the whole sheet."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from jalcbridge.authority.identifiers import normalize_doi
from jalcbridge.errors import InputError
from jalcbridge.formats.jalc.limits import MAX_URL
from jalcbridge.tables import Row, Sheet, column_key, read_sheets
from jalcbridge.text import web_url

_ROWS_ABOVE_HEADER = 20
_NEW_URL = ("newurl", "new_url", "新url", "新しいurl", "移転先url", "移転先")
_LONGEST_QUOTE = 200


class NewUrl(NamedTuple):
    doi: str
    url: str
    place: str
    """The file and the row."""


def read_urls(path: Path) -> dict[str, NewUrl]:
    """Return the rows by their DOIs in lower case, or raise `InputError`."""
    found: dict[str, NewUrl] = {}
    try:
        with path.open("rb") as file:
            for sheet in read_sheets(file, path.name):
                for row in _rows(sheet):
                    if (first := found.setdefault(row.doi.lower(), row)).url != row.url:
                        raise InputError("upkeep.sheet-twice", doi=row.doi, place=row.place, first=first.place)
    except OSError as error:
        raise InputError("upkeep.sheet-unreadable", path=path, cause=error.strerror or error) from error
    if not found:
        raise InputError("upkeep.sheet-empty", path=path)
    return found


def checked_url(text: str, place: str) -> str:
    """Return a landing page's address as JaLC takes it, or raise `InputError`."""
    url = web_url(text)
    if not url or len(url) > MAX_URL or re.search("[{}]", text):
        shown = re.sub(r"//[^/]*@", "//", text)[:_LONGEST_QUOTE]  # A login may hold a password.
        raise InputError("upkeep.bad-url", place=place, value=shown or "-", limit=f"{MAX_URL:,}")
    return url


def _rows(sheet: Sheet) -> Iterator[NewUrl]:
    """A sheet with no headings has the DOI and the URL as its only two columns."""
    rows = iter(sheet.rows)
    first = list(islice(rows, _ROWS_ABOVE_HEADER + 1))
    columns, has_headings = None, any(map(_columns, first))
    for seen, row in enumerate(chain(first, rows)):
        if headed := _columns(row):
            columns = headed
            continue
        if columns is None and _is_pair(row, has_headings=has_headings):
            columns = 0, 1
        if columns is None:
            if seen >= _ROWS_ABOVE_HEADER:
                return
            continue
        place = f"{sheet.name}:{row.number}"
        written, url = (row.cells[column] if column < len(row.cells) else "" for column in columns)
        if not (doi := normalize_doi(written)):
            raise InputError("upkeep.sheet-bad-doi", place=place, value=written[:_LONGEST_QUOTE] or "-")
        yield NewUrl(doi, checked_url(url, place), place)


def _is_pair(row: Row, *, has_headings: bool) -> bool:
    """Return whether a row is a DOI and a URL. With no headings the URL is enough, so a mistyped DOI is told of."""
    has_url = not has_headings and any(map(web_url, row.cells[1:2]))
    return bool(has_url or normalize_doi(row.cells[0])) and not any(row.cells[2:])


def _columns(row: Row) -> tuple[int, int] | None:
    headings = list(map(column_key, row.cells))
    url = next((name for name in (*_NEW_URL, "url") if name in headings), None)
    return (headings.index("doi"), headings.index(url)) if url and "doi" in headings else None
