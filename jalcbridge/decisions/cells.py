"""Decisions as the cells of a sheet, and back."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple
from unicodedata import normalize

from jalcbridge.dates import parse_date
from jalcbridge.decisions import lists
from jalcbridge.decisions.lists import CellError
from jalcbridge.model.decisions import LISTS
from jalcbridge.resources import mapping_rows
from jalcbridge.tables import is_excel_error
from jalcbridge.text import language_of, plain, web_url

KEPT = "(kept)"
"""Stands for a decision that no cell can hold, such as the edits to a list. Left as it is, it changes nothing."""

_DASH = re.compile("'?[-‐‑–—―−ー]")
_YES = {"true", "yes", "y", "1", "1.0", "はい", "○", "〇", "◯", "●", "✓", "✔"}
_NO = {"false", "no", "n", "0", "0.0", "いいえ"}
_NONE = ("none", "なし", "無し")
_OWN_YES = {"exclude": "除外", "approve": "承認", "not_duplicate": "重複でない", "ours": "自機関"}
_LANGUAGE_NAMES = {"日本語": "ja", "japanese": "ja", "英語": "en", "english": "en"}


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
    """Return a date. `20244` is a slip for a year, and not Excel's number for a day in 1955."""
    if re.fullmatch(r"'?[0-2][0-9]{4}(?:\.[0-9]+)?", normalize("NFKC", cell).strip()) or not (date := parse_date(cell)):
        raise CellError("date", cell)
    return date


def _language(cell: str) -> str:
    word = normalize("NFKC", cell).strip().lower()
    code = _LANGUAGE_NAMES.get(word, word)
    for row in mapping_rows("languages.csv"):
        if code in (row["iso639_1"], *row["iso639_3"].split()):
            return row["iso639_1"]
    raise CellError("language", cell)


def _flag(cell: str) -> bool:
    """`x` is refused: it is a tick to some and a cross to others."""
    word = normalize("NFKC", cell).lower()
    if word not in _YES | _NO:
        raise CellError("flag", cell)
    return word in _YES


def _tick(value: bool) -> str:
    return "yes" if value else ""


class Column(NamedTuple):
    what: str
    """The kind of decision that it holds."""
    parse: Callable[[str], Any]
    format: Callable[[Any], str] = str


COLUMNS = {
    "exclude": Column("exclude", _flag, _tick),
    "approve": Column("approve", _flag, _tick),
    "not_duplicate": Column("not_duplicate", _flag, _tick),
    "ours": Column("ours", _flag, _tick),
    "url": Column("url", _url),
    "date": Column("date", _date),
    "title_ja": Column("title_ja", _text),
    "title_en": Column("title_en", _english),
    "subtitle_ja": Column("subtitle_ja", _text),
    "subtitle_en": Column("subtitle_en", _english),
    "language": Column("language", _language),
    "publisher": Column("publisher", _text),
    "creators": Column("creators", lists.parse_creators, lists.format_creators),
    "funding": Column("grants", lists.parse_grants, lists.format_grants),
    "relations": Column("relations", lists.parse_relations, lists.format_relations),
}
FLAGS = tuple(name for name, column in COLUMNS.items() if column.parse is _flag)
COLUMN_OF = {column.what: name for name, column in COLUMNS.items()}


def parse_cell(name: str, cell: str) -> Any:
    """Return a cell's value: None if it takes a decision back, and an empty one for `none`."""
    column, word = COLUMNS[name], normalize("NFKC", cell).lower()
    if not cell or _DASH.fullmatch(word):
        return None
    if is_excel_error(cell):
        raise CellError("text", cell)
    if name in FLAGS:
        return word in (name, _OWN_YES[name]) or column.parse(cell) or None
    if word in _NONE and name not in ("date", "url"):
        return [] if column.what in LISTS else ""
    return column.parse(cell)


def format_cell(name: str, value: Any) -> str:
    """Return the canonical text of a value, so that cells can be compared. It is empty for None."""
    if value is None:
        return ""
    return _NONE[0] if value in ([], "") else COLUMNS[name].format(value)
