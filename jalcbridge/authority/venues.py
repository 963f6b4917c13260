"""Which journal or meeting a name or an ISSN stands for. All that is said of a venue is found by these keys."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Generic, TypeVar
from unicodedata import normalize

from jalcbridge.authority.organisations.keys import is_placeholder
from jalcbridge.issn import looks_like_issn, normalize_issn
from jalcbridge.text import fold, plain

_Value = TypeVar("_Value")

ISSN = "issn:"
_LONGEST_NAME = 1000
_NUMBERING = re.compile(r"(?:第 ?)?[0-9]{1,4} ?[巻号輯]|\b(?:vol|no)\b\.? ?[0-9]{1,4}", re.IGNORECASE)
_GENERIC = re.compile(
    "name:(?:[0-9第回年度春夏秋冬季期平成令和・の]|全国|定期|年次|年会|学術|研究|調査|教育|技術|成果|大学院?|学部|学会|支部|国際|国内"
    "|大会|総会|例会|集会|会議|講演|発表|報告|論文|予稿|要旨|抄録|概要|紀要|年報|月報|会報|所報|館報|広報|論集|論叢|会誌|[会集書誌]"
    "|シンポジウム|セミナー|ワークショップ|フォーラム|ニュース|レター|ジャーナル|招待|特別|公開|講座"
    "|of|the|st|nd|rd|th|annual|international|national|research|technical|proceedings|abstracts?|bulletin|journal|reports?"
    "|newsletter|meeting|conference|symposium|seminar|workshop|congress|forum|working|discussion|papers?|series)*+"
)


@lru_cache(maxsize=4096)
def is_generic(key: str) -> bool:
    """Return whether a key is of a name that any body's journal or meeting may bear, such as 研究紀要."""
    return _GENERIC.fullmatch(key) is not None


@lru_cache(maxsize=4096)
def name_keys(name: str) -> tuple[str, ...]:
    """Return a key for each title in `和題 = English`. Case, punctuation, "The" and a volume number do not count."""
    if len(name) > _LONGEST_NAME:
        return ()
    titles = (_NUMBERING.sub("", each).strip() for each in normalize("NFKC", plain(name)).split("="))
    folded = (fold(re.sub(r"(?i)^the ", "", each).replace("&", "and")) for each in titles if not is_placeholder(each))
    return tuple(dict.fromkeys(f"name:{each}" for each in folded if each))


def venue_keys(names: Iterable[str], issns: Iterable[str]) -> tuple[str, ...]:
    """Return the keys of a work's venue, those of its ISSNs first."""
    numbers = [ISSN + issn for issn in map(normalize_issn, issns) if issn]
    return tuple(dict.fromkeys((*numbers, *(key for name in names for key in name_keys(name)))))


def typed_keys(text: str) -> tuple[str, ...]:
    """Return the keys of a name or an ISSN that staff typed. An ISSN with a wrong check digit has none."""
    return venue_keys((), [text]) if looks_like_issn(text) else name_keys(text)


class VenueTable(Generic[_Value]):
    """What has been said of venues, each by a name or an ISSN. Where several entries fit a work, the last stands."""

    def __init__(self, entries: Iterable[tuple[str, _Value]]) -> None:
        self._said = {key: (place, value) for place, (text, value) in enumerate(entries) for key in typed_keys(text)}

    def __bool__(self) -> bool:
        return bool(self._said)

    def get(self, keys: Iterable[str]) -> _Value | None:
        found = [self._said[key] for key in keys if key in self._said]
        return max(found, key=lambda each: each[0])[1] if found else None


def same_venues(seen: Iterable[tuple[str, ...]]) -> list[list[tuple[str, ...]]]:
    """Return works' `venue_keys` in groups, one for each venue.

    A shared ISSN joins two. So does a shared name, unless venues with different ISSNs bear it, as 研究紀要 is borne.
    """
    parents: dict[str, str] = {}

    def root(key: str) -> str:
        while (parent := parents.setdefault(key, key)) != key:
            key = parent
        return key

    def join(keys: list[str]) -> None:
        for key in keys[1:]:
            parents[root(key)] = root(keys[0])

    distinct = [keys for keys in dict.fromkeys(seen) if keys]
    for keys in distinct:
        join([key for key in keys if key.startswith(ISSN)])
    numbered = [keys for keys in distinct if keys[0].startswith(ISSN)]
    for keys in distinct:
        if not keys[0].startswith(ISSN):
            join(list(keys))
    bearers: dict[str, set[str]] = {}
    for keys in numbered:
        for name in (key for key in keys if not key.startswith(ISSN)):
            bearers.setdefault(root(name), set()).add(root(keys[0]))
    groups: dict[str, list[tuple[str, ...]]] = {}
    for keys in distinct:
        only = bearers.get(venue := root(keys[0]), ())
        groups.setdefault(next(iter(only)) if len(only) == 1 else venue, []).append(keys)
    return list(groups.values())
