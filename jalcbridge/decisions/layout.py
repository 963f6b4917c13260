"""The columns of the workbook, and the stamp that each of its rows carries."""

import re
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple
from unicodedata import normalize
from zlib import crc32

from jalcbridge.dates import parse_date
from jalcbridge.decisions.cells import COLUMNS, FLAGS, format_cell, parse_cell
from jalcbridge.decisions.lists import CellError
from jalcbridge.messages import LANGUAGES, Lang, say
from jalcbridge.model.decisions import LISTS, digest
from jalcbridge.tables import column_key

FORMAT_VERSION = 2
KEY = "key"
STAMP = "format"

SHOWN_BESIDE = {
    name: f"current_{name}" if column.what in LISTS else f"source_{name}"
    for name, column in COLUMNS.items()
    if name not in (*FLAGS, "url")
}
"""The column to the left of each: the source's text, or the list as it is resolved."""
_SOURCES_1 = ("date", "title_ja", "title_en", "publisher", "creators", "funding", "relations")
CHECKED = {1: tuple(f"source_{name}" for name in _SOURCES_1), 2: tuple(SHOWN_BESIDE.values())}
"""The columns that a row's checksum covers, by format."""
READ_ONLY = ("doi", "landing_url")
"""People type in these, although they correct nothing."""

_CORRECTIONS = [each for name in COLUMNS for each in (SHOWN_BESIDE.get(name), name) if each]
ALL_COLUMNS = (KEY, "outcome", "record", "findings", *_CORRECTIONS, *READ_ONLY, "origin", STAMP)

_STAMP = re.compile(
    r"jalcbridge-v([0-9]{1,6})(?:-r([0-9]{1,12})-([0-9a-f]*)(?:;([0-9a-f]+);([a-z_0-9=,]*);([-a-z0-9:,]*);)?)?"
)
_CHECKED_LENGTH = 8000


class Stamp(NamedTuple):
    """What the row held when it was written. It is in the row, as nothing else outlives sorting and saving as CSV."""

    version: int
    revision: int
    """The last decision that the workbook shows. In format 1, a count of the desk's changes."""
    checksum: str
    """Of the key and the `CHECKED` columns."""
    key: str = ""
    """The key's digest."""
    cells: Mapping[str, str] = {}
    """The `cell_mark` of each correction and `READ_ONLY` cell that was filled."""
    warnings: tuple[str, ...] = ()
    """The `warning_mark` of each warning shown that an approval can answer."""

    def __str__(self) -> str:
        cells = ",".join(f"{name}={mark}" for name, mark in self.cells.items())
        return (
            f"jalcbridge-v{self.version}-r{self.revision}-{self.checksum};{self.key};{cells};{','.join(self.warnings)};"
        )


def parse_stamp(cell: str) -> Stamp | None:
    """Return the stamp, or `None` if the cell is empty or garbled. Of a newer one, only the version need be read."""
    if not (match := _STAMP.match(cell)):
        return None
    version = int(match[1])
    if version <= FORMAT_VERSION and (match.end() < len(cell) or not version or (version > 1) != bool(match[4])):
        return None
    cells = dict(re.findall("([a-z_]+)=([0-9a-f]+)", match[5] or ""))
    warnings = tuple(filter(None, (match[6] or "").split(",")))
    return Stamp(version, int(match[2] or 0), match[3] or "", match[4] or "", cells, warnings)


def checksum(version: int, key: str, row: Mapping[str, str]) -> str:
    """Return the checksum of a row, in which Excel may have rewritten the date."""
    cells = [row.get(name, "") for name in CHECKED[version]]
    cells[0] = parse_date(cells[0]) or cells[0]
    if version == 1:
        return f"{crc32(chr(10).join([key, *cells]).encode('utf-8', 'replace')):08x}"
    return digest(key, [_as_saved(cell[:_CHECKED_LENGTH]) for cell in cells])


def cell_mark(name: str, cell: str) -> str:
    """Return a digest of a cell that is the same however the workbook was saved."""
    try:
        cell = format_cell(name, parse_cell(name, cell)) if name in (*FLAGS, "date") else cell
    except CellError:
        return digest(cell)
    return digest(_in_shift_jis(cell))


def _in_shift_jis(text: str) -> str:
    """Return the text as saving it in Shift_JIS leaves it, with `?` for what that lacks."""
    return text if text.isascii() else text.encode("cp932", "replace").decode("cp932")


def _as_saved(text: str) -> str:
    """Return the letters and digits that every encoding keeps."""
    return re.sub(r"[\W_]+", "", _in_shift_jis(normalize("NFC", text)))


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
    known = (*ALL_COLUMNS, *CHECKED[1])
    labels = {_loosely(say(f"columns.{name}", lang)): name for name in known for lang in LANGUAGES}
    return labels | {_loosely(name): name for name in known}
