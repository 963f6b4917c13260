"""A correction's fields as the cells of a sheet, and back."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple
from unicodedata import normalize

from jalcbridge.dates import parse_date
from jalcbridge.decisions import lists
from jalcbridge.decisions.lists import CellError
from jalcbridge.model.decisions import Correction
from jalcbridge.tables import is_excel_error
from jalcbridge.text import language_of, plain, web_url

KEPT = "(kept)"
"""Stands for a correction that no cell can hold. Like an empty cell, it changes nothing."""

_UNCORRECTED = Correction()
_DASH = re.compile("'?[-‐‑–—―−ー]")
_YES = {"true", "yes", "y", "1", "1.0", "はい", "○", "〇", "◯", "●", "✓", "✔"}
_NO = {"false", "no", "n", "0", "0.0", "いいえ"}
_NONE = ("none", "なし", "無し")


def _text(cell: str) -> str:
    if not (text := plain(cell)):
        raise CellError("text", cell)
    return text


def _english(cell: str) -> str:
    """Return an English title. A Japanese one is refused, since it would replace the Japanese title."""
    if language_of(text := _text(cell), "en") == "ja":
        raise CellError("english", cell)
    return text


def _url(cell: str) -> str:
    if not (url := web_url(cell)):
        raise CellError("url", cell)
    return url


def _date(cell: str) -> str:
    if not (date := parse_date(cell)):
        raise CellError("date", cell)
    return date


def _flag(cell: str) -> bool:
    """`x` is refused: it is a tick to some and a cross to others."""
    word = normalize("NFKC", cell).lower()
    if word not in _YES | _NO:
        raise CellError("flag", cell)
    return word in _YES


def _tick(value: bool) -> str:
    return "yes" if value else ""


class Column(NamedTuple):
    field: str
    """Its name in `Correction`."""
    parse: Callable[[str], Any]
    format: Callable[[Any], str] = str


COLUMNS = {
    "exclude": Column("exclude", _flag, _tick),
    "approve": Column("approve", _flag, _tick),
    "not_duplicate": Column("not_duplicate", _flag, _tick),
    "url": Column("url", _url),
    "date": Column("date", _date),
    "title_ja": Column("title_ja", _text),
    "title_en": Column("title_en", _english),
    "publisher": Column("publisher", _text),
    "creators": Column("creators", lists.parse_creators, lists.format_creators),
    "funding": Column("grants", lists.parse_grants, lists.format_grants),
    "relations": Column("relations", lists.parse_relations, lists.format_relations),
}
FLAGS = tuple(name for name, column in COLUMNS.items() if column.parse is _flag)


def parse_cell(name: str, cell: str) -> Any:
    """Return the value for a cell that is not empty. A dash gives that of a field with no correction."""
    column = COLUMNS[name]
    uncorrected = getattr(_UNCORRECTED, column.field)
    narrow = normalize("NFKC", cell)
    if _DASH.fullmatch(narrow):
        return uncorrected
    if is_excel_error(cell):
        raise CellError("text", cell)
    return [] if uncorrected is None and narrow.lower() in _NONE else column.parse(cell)


def format_cell(name: str, value: Any) -> str:
    """Return the canonical text of a corrected value, so that cells can be compared. Empty if uncorrected."""
    if value is None:
        return ""
    return _NONE[0] if value == [] else COLUMNS[name].format(value)


def cell_of(correction: Correction, name: str) -> str:
    return format_cell(name, getattr(correction, COLUMNS[name].field))


def editable_cell(correction: Correction, name: str) -> str:
    """Return the cell to hand out: one that changes nothing if it comes back untouched."""
    cell = cell_of(correction, name)
    try:
        return cell if not cell or format_cell(name, parse_cell(name, cell)) == cell else KEPT
    except CellError:
        return KEPT
