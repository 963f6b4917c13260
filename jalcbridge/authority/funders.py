"""Japan's main funders, under the spellings that researchers use: `mappings/funders.csv`."""

import re
from functools import cache
from unicodedata import normalize

from msgspec import Struct
from msgspec.structs import replace

from jalcbridge.authority.organisations.keys import LEGAL_FORM
from jalcbridge.resources import mapping_rows

_ANOTHER_BODY = re.compile(
    r"財団|協会|学会|会社|\w大学(?![院等発])|\b(?:foundation|association|society|university|inc|ltd|mfg)\b",
    re.IGNORECASE,
)
_LEADING = re.compile(rf"(?:{LEGAL_FORM.pattern}|the\b|japan(?:ese)? (?=ministry)|日本国|\W)*", re.IGNORECASE)


class Funder(Struct, frozen=True, order=True):
    name: str
    language: str
    fundref: str = ""
    ror: str = ""
    code: str = ""
    """Its short name in the table, if it is there."""


class _Entry(Struct):
    funder: Funder
    names: re.Pattern[str]
    programmes: re.Pattern[str]


def _pattern(spellings: list[str]) -> re.Pattern[str]:
    """Any of them, whatever the punctuation between its words, but not inside a longer Latin word."""
    forms = [r"\W*(?:and\W*)?".join(re.findall(r"\w+", each.replace(" and ", " "))) for each in spellings if each]
    either = "|".join(sorted(forms, key=len, reverse=True)) or "(?!)"
    return re.compile(rf"(?:(?<![a-z])|(?![a-z]))(?:{either})(?:(?<![a-z])|(?![a-z]))")


@cache
def _table() -> dict[str, _Entry]:
    return {
        row["code"]: _Entry(
            Funder(row["name_ja"], "ja", row["fundref"], row["ror"], row["code"]),
            _pattern(f"{row['name_ja']}|{row['name_en']}|{row['spellings']}".lower().split("|")),
            _pattern(row["programmes"].lower().split("|")),
        )
        for row in mapping_rows("funders.csv")
    }


def _comparable(text: str) -> str:
    return normalize("NFKC", text).lower()


def funder(code: str) -> Funder:
    return _table()[code].funder


def funder_by_ror(ror: str) -> Funder | None:
    return next((entry.funder for entry in _table().values() if entry.funder.ror == ror), None)


def with_stated_id(unlisted: Funder, stated: str) -> Funder:
    """Return a funder that the table lacks with the ID that its source states, unless that is a listed funder's."""
    if any(stated in (entry.funder.fundref, entry.funder.ror) for entry in _table().values()):
        return unlisted
    return replace(unlisted, ror=stated) if stated.startswith("0") else replace(unlisted, fundref=stated)


def funders_named(name: str) -> list[Funder]:
    """Those that a funder's name stands for. It must start with one, and name no other body."""
    text = _comparable(name)
    start = leading.end() if (leading := _LEADING.match(text)) else 0
    found = _mentioned(text)
    is_named = any(entry.names.match(text, start) for entry in found) and not names_another_body(text)
    return [entry.funder for entry in found] if is_named else []


def _mentioned(text: str) -> list[_Entry]:
    return [entry for entry in _table().values() if entry.names.search(text)]


def names_another_body(name: str) -> bool:
    """Whether a foundation, society, company or university that is not in the table is named."""
    text = _comparable(name)
    for entry in _mentioned(text):
        text = entry.names.sub(" ", text)
    return _ANOTHER_BODY.search(text) is not None


def funder_of_programme(programme: str) -> Funder | None:
    """The one funder that a programme's name mentions, or else the one that runs it."""
    text = _comparable(programme)
    found = _mentioned(text) or [entry for entry in _table().values() if entry.programmes.search(text)]
    return found[0].funder if len(found) == 1 and not names_another_body(text) else None


def is_programme(name: str) -> bool:
    """Whether a name starts with that of a programme in the table."""
    return any(entry.programmes.match(_comparable(name)) for entry in _table().values())
