"""The columns of the workbook, and the stamp that each of its rows carries."""

import re
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple
from zlib import crc32

from jalcbridge.decisions.cells import COLUMNS
from jalcbridge.messages import LANGUAGES, Lang, say
from jalcbridge.model.decisions import source_values
from jalcbridge.model.work import Work
from jalcbridge.tables import column_key

FORMAT_VERSION = 1
KEY = "key"
STAMP = "format"

_HAS_SOURCE = source_values(Work("", ""))
SOURCE_COLUMNS = {f"source_{name}": column.field for name, column in COLUMNS.items() if column.field in _HAS_SOURCE}
"""Each stands to the left of the column that corrects it."""

_CORRECTIONS = [each for name in COLUMNS for each in (f"source_{name}", name) if each in COLUMNS | SOURCE_COLUMNS]
ALL_COLUMNS = (KEY, "outcome", "record", "findings", *_CORRECTIONS, "doi", "landing_url", "origin", STAMP)

_STAMP = re.compile(r"jalcbridge-v([0-9]{1,6})(?:-r([0-9]{1,12})-([0-9a-f]*))?")


class Stamp(NamedTuple):
    """It is in every row, since nothing else outlives sorting, copying and saving as CSV."""

    version: int
    revision: int
    """The store's, when the workbook was written."""
    checksum: str
    """Of the key and the source columns, to tell whether they are still as they were written."""

    def __str__(self) -> str:
        return f"jalcbridge-v{self.version}-r{self.revision}-{self.checksum}"


def parse_stamp(cell: str) -> Stamp | None:
    """Return the stamp, or `None` if the cell is empty or garbled. Of a newer one, only the version need be read."""
    match = _STAMP.match(cell)
    if not match or (match.end() < len(cell) and int(match[1]) <= FORMAT_VERSION):
        return None
    return Stamp(int(match[1]), int(match[2] or 0), match[3] or "")


def checksum(key: str, source: Mapping[str, str]) -> str:
    text = "\n".join([key, *(source.get(field, "") for field in SOURCE_COLUMNS.values())])
    return f"{crc32(text.encode('utf-8', 'replace')):08x}"


def heading(name: str, lang: Lang) -> str:
    return name if lang == "en" else f"{say(f'columns.{name}', lang)} ({name})"


def column_named(cell: str) -> str | None:
    """Return the column that a heading means: its name, its Japanese label, or any label with the name in brackets."""
    written = _loosely(cell)
    bracketed = re.search(r"\(([^()]*)\)$", written)
    return _names().get(written) or (_names().get(bracketed[1]) if bracketed else None)


def _loosely(text: str) -> str:
    return re.sub("[-_]", "", column_key(text))


@cache
def _names() -> dict[str, str]:
    labels = {_loosely(say(f"columns.{name}", lang)): name for name in ALL_COLUMNS for lang in LANGUAGES}
    return labels | {_loosely(name): name for name in ALL_COLUMNS}
