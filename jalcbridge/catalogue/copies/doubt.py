"""Whether staff should be asked about two records that `likeness` takes for two works.

These rules only ever hold a record. They never merge two, nor keep two joined after an edit.
"""

import re
from difflib import SequenceMatcher

from jalcbridge.catalogue.copies.continuity import differ_only_in_type
from jalcbridge.catalogue.copies.likeness import People, dois_agree, people_in_common
from jalcbridge.catalogue.copies.resemblance import (
    dates_agree,
    distinctive_length,
    numbers_agree,
    numbers_in,
    titles_close,
)
from jalcbridge.catalogue.copies.traits import Traits, page_span, without_note
from jalcbridge.model.work import Work
from jalcbridge.text import fold

_ARTICLES = frozenset({"published_papers", "misc"})
_FILED_LOOSELY = frozenset({"works", "others"})
_TALK = "presentations"
_YEAR = re.compile(r"(?:19|20)[0-9]{2}")
_LONGEST_COMPARED = 300


def may_be_one(first: Traits, second: Traits, people: People) -> bool:
    """Return whether two records may be one work after all."""
    return _is_filed_otherwise(first, second, people) or _is_typed_otherwise(first, second, people)


def _is_filed_otherwise(first: Traits, second: Traits, people: People) -> bool:
    """Return whether two co-authors may have entered one work under two types. A talk and its paper are two."""
    is_open = first.work.type in _FILED_LOOSELY or second.work.type in _FILED_LOOSELY
    return is_open and differ_only_in_type(first, second, people)


def _is_typed_otherwise(first: Traits, second: Traits, people: People) -> bool:
    """Return whether two articles or two talks by the same people may be one, typed in two ways."""
    one, other = first.work, second.work
    are_articles = {one.type, other.type} <= _ARTICLES
    if not (are_articles or one.type == other.type == _TALK) or dois_agree(one, other) is False:
        return False
    if one.date and other.date and abs(int(one.date[:4]) - int(other.date[:4])) > 1:
        return False
    if not ((are_articles and _fill_same_pages(one, other)) or _share_occasion(first, second)):
        return False
    shared = people_in_common(one, other, people)
    return not set(one.owners).isdisjoint(other.owners) if shared is None else shared > 0


def _fill_same_pages(one: Work, other: Work) -> bool:
    """Return whether both claim the same pages, as a translated or rewritten title does."""
    span = page_span(one)
    if not span or span != page_span(other):
        return False
    if one.volume and other.volume:
        return numbers_agree(one.volume, other.volume) and numbers_agree(one.issue, other.issue)
    return dates_agree(one.date[:4], other.date[:4])


def _share_occasion(first: Traits, second: Traits) -> bool:
    """Return whether the titles are alike, and neither the dates nor the venues show two occasions."""
    one, other = first.work, second.work
    venues = [(a, b) for a in one.venue.values() for b in other.venue.values() if numbers_agree(a, b)]
    if not (venues and _have_like_titles(first, second)):
        return False
    if dates_agree(one.date, other.date):
        return any(_overlap(a, b) >= 0.7 or _ordinals(a) & _ordinals(b) for a, b in venues)
    # KAKEN's year is often the fiscal one, but a meeting's number is its own.
    is_year_only = min(len(one.date), len(other.date)) == len("2024")
    return is_year_only and any(_overlap(a, b) >= 0.7 and _ordinals(a) & _ordinals(b) for a, b in venues)


def _have_like_titles(first: Traits, second: Traits) -> bool:
    ours, theirs = (
        {*each.titles, *filter(None, map(without_note, each.work.titles.values()))} for each in (first, second)
    )
    return any(
        len(a) >= distinctive_length(a) if a == b else titles_close(a, b) or _is_misspelt(a, b)
        for a in ours
        for b in theirs
    )


def _is_misspelt(first: str, second: str) -> bool:
    """Return whether two folded titles differ by several slips. One slip alone may be a part's letter or numeral."""
    one, other = (title[:_LONGEST_COMPARED] for title in sorted((first, second)))
    if len(one) < distinctive_length(one) or numbers_in(one) != numbers_in(other):
        return False
    matcher = SequenceMatcher(None, one, other, autojunk=False)
    if matcher.quick_ratio() < 0.9 or matcher.ratio() < 0.9:
        return False
    return sum(tag != "equal" for tag, *_ in matcher.get_opcodes()) > 1


def _overlap(first: str, second: str) -> float:
    """Return the part of the shorter venue's runs of three letters that the longer one has too."""
    one, other = ({text[at : at + 3] for at in range(len(text) - 2)} for text in (fold(first), fold(second)))
    return len(one & other) / (min(len(one), len(other)) or 1)


def _ordinals(venue: str) -> set[str]:
    return {number for number in numbers_in(venue) if not _YEAR.fullmatch(number)}
