"""Staff's corrections laid over a work."""

from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace

from jalcbridge.model.decisions import Correction, name_label, source_values
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import Person, Work
from jalcbridge.text import labelled, language_of, plain

NO_CORRECTION = Correction()
_FINDING_FIELDS = {"title_ja": "title", "title_en": "title", "grants": "funding"}


def combined(corrections: Sequence[Correction]) -> Correction:
    """Return the corrections to the copies of one work. Where two set a field, the earlier stands."""
    if len(corrections) < 2:
        return corrections[0] if corrections else NO_CORRECTION
    values: dict[str, Any] = {}
    for correction in reversed(corrections):
        values |= {name: getattr(correction, name) for name in _changed(correction)}
    return Correction(**values)


def _changed(correction: Correction) -> list[str]:
    fields = correction.__struct_fields__
    return [name for name in fields if name != "was" and getattr(correction, name) != getattr(NO_CORRECTION, name)]


def stale(source: Work, correction: Correction) -> list[Finding]:
    """Return a warning for each corrected field whose source value has changed since."""
    now = source_values(source)
    return [
        finding("correction-stale", _FINDING_FIELDS.get(name, name), name=name, was=was[:200], now=now[name][:200])
        for name in _changed(correction)
        if name in now and (was := correction.was.get(name, now[name])) != now[name]
    ]


def corrected(work: Work, correction: Correction) -> Work:
    """Return the work as corrected, without the findings about the fields that were corrected."""
    mended = {_FINDING_FIELDS.get(name, name) for name in _changed(correction)}
    titles = work.titles | labelled({"ja": correction.title_ja, "en": correction.title_en})
    publisher = plain(correction.publisher)
    work = replace(
        work,
        titles={language: title for language, title in titles.items() if language or len(titles) == 1},
        date=correction.date or work.date,
        publisher={language_of(publisher): publisher} if publisher else work.publisher,
        findings=[each for each in work.findings if each.field not in mended],
    )
    if correction.creators is not None:
        return replace(work, creators=correction.creators, creator_names={}, original_names={})
    return work


def renamed(
    people: list[Person], findings: list[Finding], names: dict[str, Person]
) -> tuple[list[Person], list[Finding]]:
    """Return the people with the names that staff have fixed for all records, and the doubts that remain."""
    fixed = {label: names[label] for person in people if person.names and (label := name_label(person)) in names}
    if not fixed:
        return people, findings

    def fix(person: Person) -> Person:
        right = fixed.get(name_label(person)) if person.names else None
        return replace(person, names={**person.names, **right.names}, is_group=right.is_group) if right else person

    return list(map(fix, people)), [each for each in findings if fixed.keys().isdisjoint(dict(each.params).values())]
