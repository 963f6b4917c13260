"""A record as JaLC gets it, with the values that only its earlier registration still has."""

from collections.abc import Iterable

from msgspec.structs import replace

from jalcbridge.model.previews import DecidedWork
from jalcbridge.model.record import Record
from jalcbridge.model.resource import Creator
from jalcbridge.model.work import Person, Work


def described(record: Record) -> Work | None:
    """Return the record's work with the texts and creators that are sent."""
    if not (record.work and (resource := record.resource)):
        return record.work
    return replace(
        record.work,
        titles=dict(resource.titles),
        subtitles=dict(resource.subtitles),
        language=resource.language,
        date=resource.date,
        creators=list(map(Creator.as_person, resource.creators)),
    )


def inherited_fields(record: Record, decided: DecidedWork) -> list[str]:
    """Return the page's lists of which more is sent than the sources and staff give."""
    if not (record.work and (resource := record.resource) and decided.lists):
        return []
    sent, own = list(map(Creator.as_person, resource.creators)), record.work.creators
    awards = sum(len(each.awards) or 1 for each in resource.funding)
    has_more = {
        "creators": len(sent) > len(own) or _identifiers(sent) - _identifiers(own),
        "funding": awards > len(decided.lists["grants"]),
        "relations": len(resource.relations) > len(decided.lists["relations"]),
    }
    return [field for field, more in has_more.items() if more]


def _identifiers(people: Iterable[Person]) -> set[str]:
    found: set[str] = set()
    for person in people:
        found.update(person.ids.values(), (name for place in person.affiliations for name in place.names.values()))
    return found
