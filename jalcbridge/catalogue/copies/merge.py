"""Several copies of a work as one. No result depends on the order in which the copies were read."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

import msgspec
from msgspec.structs import astuple, replace

from jalcbridge.catalogue.tidy import distinct_dois
from jalcbridge.model.work import BOOK_PART, Text, Work

_T = TypeVar("_T")
_IN_JOURNALS = ("published_papers", "misc")
_WEIGHED = Work.__struct_fields__.index("subtype")


def one_version(versions: Sequence[Work], edited: Sequence[int] = ()) -> Work:
    """Return the accounts of one key as one. The one that was `edited` last comes first, and else the fullest.

    An outdated account gives only its DOIs and connections: the rest may be withdrawn.
    """
    if len(versions) == 1:
        return versions[0]
    turns = zip(versions, edited or [0] * len(versions), strict=True)
    ranked = [work for work, _ in sorted(turns, key=lambda each: (each[1], _version_rank(each[0])), reverse=True)]
    latest = max(each.modified for each in ranked)
    ranked.sort(key=lambda each: each.modified not in ("", latest))
    return merged([each if each.modified in ("", latest) else _connections(each) for each in ranked])


def _version_rank(work: Work) -> tuple[str, int, bytes, str, str]:
    """Return the sort key of a version. Fields from `subtype` on only break ties, so that registered XML stays."""
    links = [replace(link, name="") for link in work.links]
    weighed = Work(*astuple(replace(work, origin="", raw=None, links=links))[:_WEIGHED])
    content = msgspec.json.encode(weighed, order="sorted")
    return work.modified, len(content), content, work.origin, repr(work)


def _connections(work: Work) -> Work:
    return Work(work.key, work.type, dois=work.dois, owners=work.owners, other_keys=work.other_keys)


def merged(copies: Sequence[Work]) -> Work:
    """The first copy, with what it lacks taken from the others. Lists of creators are never mixed."""
    first = copies[0]
    if len(copies) == 1:
        return first
    date = first.date
    for copy in copies:
        if copy.date.startswith(date):
            date = copy.date
    if date[7:] == "-01" and first.type in _IN_JOURNALS and any(copy.date == date[:7] for copy in copies):
        date = date[:7]  # Databases date a monthly issue on its first day.
    named = next((copy for copy in copies if names_someone(copy)), first)
    event = next((copy for copy in copies if copy.event_start or copy.event_end), first)
    owners = sorted({owner for copy in copies for owner in copy.owners})
    verdicts = {copy.refereed for copy in copies} - {None}  # Copies that disagree leave it unknown.
    if first.type == "books_etc" and not first.in_repository:
        first = _as_part_or_whole(first, copies)
    return replace(
        first,
        titles=_in_all_languages(copy.titles for copy in copies),
        date=date,
        creators=named.creators,
        creator_names=named.creator_names,
        original_names=next((copy.original_names for copy in copies if copy.original_names), {}),
        owners=owners,
        publisher=_in_all_languages(copy.publisher for copy in copies),
        venue=_in_all_languages(copy.venue for copy in copies),
        abstract=_in_all_languages(copy.abstract for copy in copies),
        volume=_first(copy.volume for copy in copies),
        issue=_first(copy.issue for copy in copies),
        pages=_first(copy.pages for copy in copies),
        language=_first(copy.language for copy in copies),
        application_number=_first(copy.application_number for copy in copies),
        host=next((copy.host for copy in copies if copy.host), None),
        dois=distinct_dois([doi for copy in copies for doi in copy.dois]),
        output_dois=distinct_dois([doi for copy in copies for doi in copy.output_dois]),
        isbns=_union(copy.isbns for copy in copies),
        links=_union(copy.links for copy in copies),
        grants=_union(copy.grants for copy in copies),
        projects=_union(copy.projects for copy in copies),
        outputs=_union(copy.outputs for copy in copies),
        other_keys=_union(copy.other_keys for copy in copies),
        subtype=_first(copy.subtype for copy in copies if copy.type == first.type),
        subtitles=_in_all_languages(copy.subtitles for copy in copies),
        issns=_union(copy.issns for copy in copies),
        refereed=verdicts.pop() if len(verdicts) == 1 else None,
        event_place=_in_all_languages(copy.event_place for copy in copies),
        event_start=event.event_start,
        event_end=event.event_end,
        contribution=_first(copy.contribution for copy in copies if copy.owners == owners),
        degree=next((copy.degree for copy in copies if copy.degree), None),
        licence=_first(copy.licence for copy in copies),
        rights=_in_all_languages(copy.rights for copy in copies),
        own_doi=_first(copy.own_doi for copy in copies),
        landing_url=_first(copy.landing_url for copy in copies),
        relations=_union(copy.relations for copy in copies),
        in_repository=any(copy.in_repository for copy in copies),
        repository_doi=_first(copy.repository_doi for copy in copies),
        repository_embargo=next((day for copy in copies if (day := copy.repository_embargo) is not None), None),
        findings=[
            *(each for each in first.findings if not (date and each.field == "date" and each.severity == "error")),
            *(each for copy in copies[1:] for each in copy.findings if each.code == "versions-disagree"),
            *(each for copy in copies[1:] if copy.in_repository for each in copy.findings if each.field == "doi"),
        ],
    )


def _as_part_or_whole(first: Work, copies: Sequence[Work]) -> Work:
    """Return the first copy as a chapter if any copy is one, unless another owner wrote or edited the whole book."""
    parts = [copy for copy in copies if copy.coar_type == BOOK_PART]
    if not parts:
        return first
    if any(copy.contribution and copy.coar_type != BOOK_PART for copy in copies):
        return replace(first, coar_type="", chapter={})
    return replace(first, coar_type=BOOK_PART, chapter=next((copy.chapter for copy in parts if copy.chapter), {}))


def names_someone(work: Work) -> bool:
    return bool(work.creators) or any(work.creator_names.values())


def _first(values: Iterable[str]) -> str:
    return next(filter(None, values), "")


def _in_all_languages(texts: Iterable[Text]) -> Text:
    result: Text = {}
    for text in texts:
        for language, value in text.items():
            if not result or (language and "" not in result):
                result.setdefault(language, value)
    return result


def _union(lists: Iterable[list[_T]]) -> list[_T]:
    return list({msgspec.msgpack.encode(value): value for values in lists for value in values}.values())
