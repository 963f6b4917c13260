"""Whether two records are one work. Only strong evidence merges; what is merely likely is left to staff."""

from collections.abc import Callable
from enum import IntEnum
from typing import TypeAlias

from msgspec.structs import replace

from jalcbridge.catalogue.copies.merge import names_someone
from jalcbridge.catalogue.copies.resemblance import (
    Roster,
    dates_agree,
    days_apart,
    distinctive_length,
    people_shared,
    places_agree,
    punctuation_tells_apart,
    titles_close,
    venues_agree,
    venues_unlike,
)
from jalcbridge.catalogue.copies.traits import Traits, is_application
from jalcbridge.model.work import PROJECT, Work
from jalcbridge.text import fold

People: TypeAlias = Callable[[Work], Roster]

_TALK = "presentations"
_ARTICLES = frozenset({"published_papers", "misc"})
_PERSONAL = frozenset({"awards", "social_contribution", "academic_contribution"})
"""Many people may each have one of these under one title, on one day."""
_ALSO_FILED_AS = {
    "other": {*_ARTICLES, _TALK, "books_etc", "works"},
    "book part": {"books_etc"},
    "report": _ARTICLES,
    "research report": {"books_etc"},
    "technical report": {"books_etc"},
    "conference output": _ARTICLES,
    "learning object": {"misc"},
    **{name: {"books_etc"} for name in ("image", "video", "sound")},
}
"""The types under which researchers may list what a repository has under a COAR type that is not theirs."""
_MEETING_DAYS = 4
_PROCEEDINGS_DAYS = 100


class Likeness(IntEnum):
    DIFFERENT = 0
    RELATED = 1
    """A talk and its proceedings entry."""
    NEAR = 2
    SAME = 3


def likeness(first: Traits, second: Traits, people: People) -> Likeness:
    """The same whichever comes first."""
    if first.work.in_repository and second.work.in_repository:
        verdict = _likeness(first, second, people)  # Staff made two items, so they may have meant two works.
        is_one = first.work.landing_url == second.work.landing_url or dois_agree(first.work, second.work)
        return verdict if is_one else min(verdict, Likeness.NEAR)
    if first.work.in_repository or second.work.in_repository:
        return _item_and_record(*_item_first(first, second), people)
    return _likeness(first, second, people)


def _item_first(first: Traits, second: Traits) -> tuple[Traits, Traits]:
    """Return a repository's item and another record. The item takes the other's type if its own leaves that open."""
    item, other = (first, second) if first.work.in_repository else (second, first)
    is_open = other.work.type in _ALSO_FILED_AS.get(item.work.coar_type, ())
    if item.work.coar_type == "conference output":  # A talk and its paper share a title; only a paper has pages.
        is_open = is_open and bool(places_agree(item.work, other.work))
    return item._replace(work=replace(item.work, type=other.work.type)) if is_open else item, other


def _item_and_record(item: Traits, record: Traits, people: People) -> Likeness:
    """A librarian copies the title from the print, so it may differ a little where all else agrees."""
    one, other = item.work, record.work
    titles = [(a, b) for a in item.titles for b in record.titles]
    if other.key in one.same_as:  # An item that was made from another as a pattern may still have its key.
        is_titled = any(a == b or titles_close(a, b) for a, b in titles)
        is_translated = one.titles.keys().isdisjoint(other.titles) and dates_agree(one.date, other.date)
        return Likeness.SAME if is_titled or is_translated else Likeness.NEAR
    verdict = _likeness(item, record, people)
    if verdict is not Likeness.NEAR or not any(a == b or titles_close(a, b) for a, b in titles):
        return verdict
    if any(link.url == one.landing_url for link in other.links):
        return Likeness.SAME
    is_one_place = one.volume and other.volume and places_agree(one, other) and venues_agree(one.venue, other.venue)
    is_sure = is_one_place and _by_occasion(item, record) is Likeness.SAME and not _titles_conflict(item, record)
    return Likeness.SAME if is_sure and (people_in_common(one, other, people) or 0) > 0.5 else verdict


def _likeness(first: Traits, second: Traits, people: People) -> Likeness:
    one, other = first.work, second.work
    same_title = not set(first.titles).isdisjoint(second.titles)
    if first.numbers and second.numbers and one.type == other.type:
        if shared := first.numbers & second.numbers:
            is_sure = same_title or one.type != PROJECT
            return Likeness.SAME if is_sure else _under_one_award(first, second, people, shared)
        if one.type != PROJECT and is_application(one) == is_application(other):
            return Likeness.DIFFERENT
    same_doi = dois_agree(one, other)
    if not same_title and not any(titles_close(a, b) for a in first.titles for b in second.titles):
        return Likeness.NEAR if same_doi else Likeness.DIFFERENT
    if {one.type, other.type} & _ARTICLES and _TALK in (one.type, other.type):
        verdict = _talk_and_article(one, other)
    elif same_doi is not None:
        return Likeness.SAME if same_doi else Likeness.DIFFERENT
    else:
        verdict = _by_occasion(first, second)
    if not verdict or (not same_title and verdict is Likeness.NEAR and _on_other_occasions(one, other)):
        return Likeness.DIFFERENT
    verdict = min(verdict, _most_that_people_allow(first, second, people, verdict))
    return verdict if same_title and not _titles_conflict(first, second) else min(verdict, Likeness.NEAR)


def contradict(first: Traits, second: Traits) -> bool:
    """Whether two records can't be one work, even though a third matches both."""
    if first.work.in_repository != second.work.in_repository:
        first, second = _item_first(first, second)
        item, other = first.work, second.work
        if other.key in item.same_as or any(link.url == item.landing_url for link in other.links):
            return False
        if not dates_agree(item.date[:4], other.date[:4]) and dois_agree(item, other) is None:
            return _by_occasion(first, second) is not Likeness.SAME  # An undated copy must not bring the item in.
    if first.numbers and second.numbers:
        return first.work.type != PROJECT and first.numbers.isdisjoint(second.numbers)
    same_doi = dois_agree(first.work, second.work)
    return not same_doi if same_doi is not None else _by_occasion(first, second) is Likeness.DIFFERENT


def _under_one_award(first: Traits, second: Traits, people: People, numbers: frozenset[str]) -> Likeness:
    """Return how alike two projects with one number and other titles are.

    The number may be a slip; or outside KAKENHI a whole programme's, which many teams cite.
    """
    one, other = first.work, second.work
    shared = people_in_common(one, other, people)
    if _titles_conflict(first, second) and shared is not None and shared <= 0.5:
        return Likeness.NEAR
    is_kakenhi = any(number.startswith("kakenhi:") for number in numbers)
    are_strangers = shared == 0 and set(one.owners).isdisjoint(other.owners)
    return Likeness.NEAR if are_strangers and not is_kakenhi else Likeness.SAME


def people_in_common(one: Work, other: Work, people: People) -> float | None:
    return people_shared(people(one), people(other)) if names_someone(one) and names_someone(other) else None


def _on_other_occasions(one: Work, other: Work) -> bool:
    return venues_agree(one.venue, other.venue) is False and not dates_agree(one.date, other.date)


def dois_agree(one: Work, other: Work) -> bool | None:
    """Return whether two records share a DOI, or None if either has none to tell by."""
    if one.repository_doi or other.repository_doi:  # It may stand beside a publisher's, so it tells no works apart.
        ours, theirs = ({doi.lower() for doi in (each.repository_doi, *each.dois) if doi} for each in (one, other))
        if ours & theirs:
            return True
    if not (one.dois and other.dois):
        return None
    return not {doi.lower() for doi in one.dois}.isdisjoint(doi.lower() for doi in other.dois)


def _titles_conflict(first: Traits, second: Traits) -> bool:
    """The parts of a series may share their title in one language only."""
    ours, theirs = (dict(zip(each.work.titles, each.titles, strict=False)) for each in (first, second))
    return _chapters_differ(first.work, second.work) or any(
        punctuation_tells_apart(first.work.titles[language], second.work.titles[language])
        if ours[language] == theirs[language]
        else not titles_close(ours[language], theirs[language])
        for language in ours.keys() & theirs.keys()
    )


def _chapters_differ(one: Work, other: Work) -> bool:
    return bool(one.chapter and other.chapter) and set(map(fold, one.chapter.values())).isdisjoint(
        map(fold, other.chapter.values())
    )


def _by_occasion(first: Traits, second: Traits) -> Likeness:
    """For records with one title: do their dates and venues make them one work?"""
    one, other = first.work, second.work
    are_articles = {one.type, other.type} <= _ARTICLES
    if one.date and other.date and abs(int(one.date[:4]) - int(other.date[:4])) > 1:
        return Likeness.NEAR if are_articles and _may_be_misdated(first, second) else Likeness.DIFFERENT
    if are_articles:
        return _articles(first, second)
    agree = dates_agree(one.date, other.date)
    if one.type != other.type:
        printed = {one.type, other.type} <= {*_ARTICLES, "books_etc", "others"}
        return Likeness.NEAR if printed and agree else Likeness.DIFFERENT
    if one.type == _TALK:
        return _talks(one, other)
    if first.numbers and second.numbers:  # Two awards, or a patent's application and its publication.
        return Likeness.NEAR if agree else Likeness.DIFFERENT
    if one.type == "books_etc" and not set(one.isbns).isdisjoint(other.isbns):
        return Likeness.SAME
    if not agree:
        return Likeness.NEAR if one.date[:4] == other.date[:4] and one.type != PROJECT else Likeness.DIFFERENT
    told_apart = venues_agree(one.venue, other.venue) is False or bool(one.isbns and other.isbns)
    if one.type == PROJECT:
        told_apart = any(venues_agree(a.funder, b.funder) is False for a in one.grants for b in other.grants)
    return Likeness.NEAR if told_apart or not (one.date and other.date) else Likeness.SAME


def _may_be_misdated(first: Traits, second: Traits) -> bool:
    """A paper may be listed years before it is printed. A yearly report has a new volume, and seldom a DOI."""
    one, other = first.work, second.work
    place = places_agree(one, other)
    is_one_place = (place and one.volume and other.volume) or (place is None and (one.dois or other.dois))
    return bool(is_one_place and _distinctive(first, second) and venues_agree(one.venue, other.venue))


def _talks(one: Work, other: Work) -> Likeness:
    venue = venues_agree(one.venue, other.venue)
    if dates_agree(one.date, other.date):
        same_day = len(one.date) == len(other.date) == len("2024-06-13")
        if venue or (same_day and venue is None):
            return Likeness.SAME
        same_month = min(len(one.date), len(other.date)) >= len("2024-06")
        return Likeness.NEAR if venue is None or same_month else Likeness.DIFFERENT
    days = days_apart(one.date, other.date)
    if venue and days <= _MEETING_DAYS and _listed_by_different_people(one, other):
        return Likeness.SAME  # One gave the meeting's first day, the other the talk's.
    if venue:
        return Likeness.NEAR if one.date[:4] == other.date[:4] else Likeness.DIFFERENT
    return Likeness.NEAR if days <= _MEETING_DAYS and venue is None else Likeness.DIFFERENT


def _articles(first: Traits, second: Traits) -> Likeness:
    one, other = first.work, second.work
    venue, place = venues_agree(one.venue, other.venue), places_agree(one, other)
    agree = dates_agree(one.date, other.date)
    if place is False:
        return Likeness.NEAR if agree and venue is not False else Likeness.DIFFERENT
    if place and (venue or (one.volume and other.volume)):
        is_one_issue = agree or _distinctive(first, second) or (one.issue and other.issue)
        return Likeness.SAME if is_one_issue else Likeness.NEAR  # Each issue's preface is on page 1.
    if venue is False:
        return Likeness.NEAR
    if agree and (venue or (one.date and other.date)):
        return Likeness.SAME
    one_year = one.date[:4] == other.date[:4]
    if venue and one_year and _distinctive(first, second) and _listed_by_different_people(one, other):
        return Likeness.SAME  # One gave the month that it went online, the other its issue's.
    return Likeness.NEAR


def _talk_and_article(one: Work, other: Work) -> Likeness:
    if not (one.date and other.date):
        return Likeness.DIFFERENT
    is_one_venue = venues_agree(one.venue, other.venue)
    if not is_one_venue and len("2024") in (len(one.date), len(other.date)) and venues_unlike(one.venue, other.venue):
        return Likeness.DIFFERENT  # A year has many meetings, and the same talk may be given at several.
    limit = 366 if is_one_venue else _PROCEEDINGS_DAYS
    close = dates_agree(one.date, other.date) or days_apart(one.date, other.date) <= limit
    return Likeness.RELATED if close else Likeness.DIFFERENT


def _most_that_people_allow(first: Traits, second: Traits, people: People, verdict: Likeness) -> Likeness:
    one, other = first.work, second.work
    shared = people_in_common(one, other, people)
    one_owner = not set(one.owners).isdisjoint(other.owners)
    distinctive = _distinctive(first, second)
    if shared is None:
        if one_owner or (distinctive and one.type not in _PERSONAL):
            return Likeness.SAME
        return Likeness.NEAR if verdict is Likeness.SAME else Likeness.DIFFERENT
    if shared > 0.5:
        return Likeness.SAME
    if shared or one_owner:
        return Likeness.NEAR
    return Likeness.NEAR if verdict is Likeness.SAME and distinctive else Likeness.DIFFERENT


def _distinctive(*works: Traits) -> bool:
    """Unlike "Preface" or 巻頭言, which many people write."""
    return all(any(len(title) >= distinctive_length(title) for title in each.titles) for each in works)


def _listed_by_different_people(one: Work, other: Work) -> bool:
    return bool(one.owners or other.owners) and set(one.owners).isdisjoint(other.owners)
