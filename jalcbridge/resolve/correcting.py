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
    """The corrections to the copies of one work. Where two set a field, the earlier stands."""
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
    """A warning for each corrected field whose source value has changed since."""
    now = source_values(source)
    return [
        finding("correction-stale", _FINDING_FIELDS.get(name, name), name=name, was=was[:200], now=now[name][:200])
        for name in _changed(correction)
        if name in now and (was := correction.was.get(name, now[name])) != now[name]
    ]


def corrected(work: Work, correction: Correction) -> Work:
    """What the source got wrong in a corrected field no longer matters, so those findings go."""
    mended = {_FINDING_FIELDS.get(name, name) for name in _changed(correction)}
    work = replace(work, findings=[each for each in work.findings if each.field not in mended])
    work.titles = {**work.titles, **labelled({"ja": correction.title_ja, "en": correction.title_en})}
    if len(work.titles) > 1:
        work.titles.pop("", None)
    work.date = correction.date or work.date
    if publisher := plain(correction.publisher):
        work.publisher = {language_of(publisher): publisher}
    if correction.creators is not None:
        work.creators, work.creator_names, work.original_names = correction.creators, {}, {}
    return work


def renamed(
    people: list[Person], findings: list[Finding], names: dict[str, Person]
) -> tuple[list[Person], list[Finding]]:
    """With the names that staff have fixed for all records, and without the doubts about those names."""
    fixed = {label: names[label] for person in people if person.names and (label := name_label(person)) in names}
    if not fixed:
        return people, findings

    def fix(person: Person) -> Person:
        right = fixed.get(name_label(person)) if person.names else None
        return replace(person, names={**person.names, **right.names}, is_group=right.is_group) if right else person

    return list(map(fix, people)), [each for each in findings if fixed.keys().isdisjoint(dict(each.params).values())]
