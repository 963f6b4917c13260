"""What a table's header says: which type of record it holds, and which field each column is."""

import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from jalcbridge.sources.researchmap.mapping import Field, record_types
from jalcbridge.tables import column_key

ID, USER, ACTION, DISPLAY = "id", "会員id", "アクション名", "公開の有無"
SUBTYPE = "掲載種別"
_ALIASES = {"業績id": ID, "url2": "url"}
_SLOTS = {"日本語": "ja", "英語": "en", "カナ": "ja-Kana"}
_CLEAR_LEAD = 2
"""How many more headings must speak for another type before the table's own first line is overruled."""


class Heading(NamedTuple):
    name: str
    slot: str


def headings_of(cells: list[str]) -> list[Heading]:
    return [_heading(column_key(cell)) for cell in cells]


def _heading(key: str) -> Heading:
    if in_language := re.fullmatch(rf"(.+)\(({'|'.join(_SLOTS)})\)", key):
        return Heading(in_language[1], _SLOTS[in_language[2]])
    return Heading(_ALIASES.get(key, key), "")


def is_header(cells: list[str]) -> bool:
    names = [heading.name for heading in headings_of([cell for cell in cells if len(cell) < 40])]
    telling = sum(any(name in columns for columns in _telling_columns().values()) for name in names)
    has_frame = ACTION in names or DISPLAY in names
    has_languages = any(column_key(cell).endswith(("(日本語)", "(英語)")) for cell in cells)
    return (ACTION in names and len(names) > 2) or (telling >= 1 and (has_frame or has_languages) and len(names) > 1)


def is_version_1(cells: list[str]) -> bool:
    """Return whether a table is from researchmap's version 1.

    The old service's tables look much the same, but keep a DOI in another column and say nothing of visibility.
    """
    return any(column_key(cell) in ("id:doi", "id:jglobalid", "会議区分") for cell in cells) and ACTION not in cells


def stated_type(cells: list[str]) -> str:
    """Return the type that a line such as `presentations,,,` states."""
    filled = [cell for cell in cells if cell]
    return name if len(filled) == 1 and (name := column_key(filled[0])) in record_types() else ""


def possible_types(headings: list[Heading], stated: str) -> list[str]:
    names = {heading.name for heading in headings}
    scores = {name: len(names & columns) for name, columns in _telling_columns().items()}
    best = max(scores.values())
    if stated and scores[stated] + _CLEAR_LEAD > best:
        return [stated]
    return [name for name, score in scores.items() if score == best]


def narrowed(types: list[str], titles: Iterable[str], subtypes: set[str]) -> list[str]:
    """Of types with the same columns, the one that the values of 掲載種別 or a title above the header point to."""
    if by_value := [name for name in types if subtypes & record_types()[name].subtypes]:
        return by_value
    said = {re.sub(r"の?(?:一覧表?|リスト|list)$", "", column_key(title)) for title in titles}
    return [name for name in types if said & {*map(column_key, record_types()[name].labels)}] or types


@cache
def columns_of(record_type: str) -> dict[str, Field]:
    fields = reversed(record_types()[record_type].fields)
    return {column_key(field.column): field for field in fields if field.column}


@cache
def _telling_columns() -> dict[str, set[str]]:
    return {
        name: {column for column, field in columns_of(name).items() if not field.is_common} for name in record_types()
    }
