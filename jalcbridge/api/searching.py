"""What a search box finds. Every list that staff search matches by these rules."""

import re
from collections.abc import Iterable
from itertools import filterfalse
from unicodedata import normalize

from jalcbridge.authority.identifiers import normalize_doi
from jalcbridge.authority.names.keys import usual_kanji
from jalcbridge.text import fold

_MOST_TERMS = 20
_KATAKANA = {code: code + ord("ァ") - ord("ぁ") for code in range(ord("ぁ"), ord("ゖ") + 1)}
_NUMBER = re.compile(r"[0-9]+")
_YEAR = re.compile(r"(?:19|20)[0-9]{2}")
_DATE = re.compile(r"([0-9]{4})(?:年|[-/.年]([0-9]{1,2})(?:月|[-/.月]([0-9]{1,2})日?)?)")


def searchable(texts: Iterable[str], ids: Iterable[str] = (), date: str = "", venues: Iterable[str] = ()) -> str:
    """Return the text in which `search_terms` are looked for. What must match as a whole stands between `#` signs.

    A year that is searched for is the work's own, or in its title. One in a meeting's name is often another.
    """
    texts, ids, venues, day = list(texts), list(ids), list(venues), date.split("-")
    wholes = [*map(_folded, ids), *(re.split("[:/.]", each)[-1] for each in ids)]
    wholes += _NUMBER.findall(normalize("NFKC", " ".join(texts)))
    wholes += filterfalse(_YEAR.fullmatch, _NUMBER.findall(normalize("NFKC", " ".join(venues))))
    wholes += ("-".join(day[:length]) for length in (1, 2, 3))
    lines = [*map(_folded, texts + venues), *(f"#{each}#" for each in wholes if each)]
    return "\n".join(dict.fromkeys(lines))


def search_terms(typed: str) -> list[str]:
    """Return what a `searchable` text must all contain.

    Width, case, punctuation, the kind of kana and a kanji's variant form make no difference. A number, a date and a
    DOI's address match only as a whole, so a year is not found inside an ID.
    """
    return [_term(word) for word in normalize("NFKC", typed).split()[:_MOST_TERMS]]


def _term(word: str) -> str:
    if _NUMBER.fullmatch(word):
        return f"#{word}#"
    if (day := _DATE.fullmatch(word)) and int(day[2] or 1) <= 12:
        return f"#{'-'.join(part.zfill(2) for part in day.groups() if part)}#"
    if not word.startswith("10.") and (doi := normalize_doi(word)):
        return f"#{_folded(doi)}#"
    return _folded(word) or f"#{word}#"


def _folded(text: str) -> str:
    folded = fold(text)
    return folded if folded.isascii() else usual_kanji(folded).translate(_KATAKANA)
