"""A resolution joined with what JaLC is told of it, as a `Record`."""

from msgspec.structs import replace

from jalcbridge.catalogue.copies.traits import signature_and_marks
from jalcbridge.catalogue.faults import attempt
from jalcbridge.catalogue.groups import Group
from jalcbridge.formats.jalc.content import content_of
from jalcbridge.formats.jalc.model import Content
from jalcbridge.model.decisions import warning_mark
from jalcbridge.model.entry import Entry
from jalcbridge.model.findings import Finding, Outcome
from jalcbridge.model.record import Record
from jalcbridge.model.resource import Resource
from jalcbridge.model.work import Omitted, Work
from jalcbridge.resolve.registry import Floor
from jalcbridge.resolve.run import Resolution, Resolver


def can_register(resource: Resource) -> bool:
    """Return whether JaLC would take the resource."""
    return _content(resource)[0] is not None


def records_of(resolver: Resolver, sources: list[Work | Omitted]) -> list[Record]:
    """Return the record of each source. Records are signed only where a ledger may keep them."""
    return [_record(each, resolver.has_registry) for each in resolver.resolve(sources)]


def record_of_work(resolver: Resolver, group: Group) -> Record | None:
    """Return the record of the copy that stands for a work, if any copy is public."""
    first = resolver.first_copy(group)
    return _record(resolver.resolve([first])[0], is_signed=False) if first else None


def record_of_floor(entry: Entry, floor: Floor, resource: Resource) -> Record | None:
    """Return the record of a registered work that has not been handed in, from what is public of its floor."""
    if not (content := _content(resource)[0]):
        return None
    keys, hidden = tuple(dict.fromkeys((entry.key, *entry.keys))), hidden_ids(floor, resource)
    researchers = tuple(each for each in entry.researchers if each not in hidden)
    record = Record(entry.key, Outcome.READY, [], content.doi, content, floor.work, keys, researchers)
    return replace(record, signature=entry.signature, marks=entry.marks, resource=resource)


def hidden_ids(floor: Floor, public: Resource) -> set[str]:
    """Return the creators' identifiers that a floor has lost."""
    before, after = ({value for each in one.creators for _, value in each.ids} for one in (floor.resource, public))
    return before - after


def is_trimmed(floor: Floor, public: Resource) -> bool:
    """Return whether something of the floor has turned private."""
    return _content(public)[0] != _content(floor.resource)[0]


def _content(resource: Resource) -> tuple[Content | None, list[Finding]]:
    built = attempt(resource.key, content_of, resource)
    return (None, [built]) if isinstance(built, Finding) else built


def _record(found: Resolution, is_signed: bool) -> Record:
    work, resource, content = found.work, found.resource, None
    if found.reasons or not resource:
        findings = found.reasons
        outcome = Outcome.BLOCKED if findings[0].severity == "error" else Outcome.SKIPPED
    else:
        content, said = _content(resource)
        warnings = [each for each in resource.findings if each.severity != "error"]
        if content:
            outcome, findings = Outcome.READY, [*warnings, *found.cautions, *found.lookalikes, *said]
        else:
            outcome, findings = Outcome.BLOCKED, [*said, *warnings, *found.lookalikes]
    signed = signature_and_marks(work) if is_signed and content and work else ("", ())
    doi = content.doi if content else None
    answered = found.answered or frozenset()
    is_approved = found.answered is not None and all(
        warning_mark(each) in answered for each in findings if each.needs_approval
    )
    staff = found.researchers, is_approved
    return Record(
        found.key, outcome, findings, doi, content, work, found.keys, *staff, *signed, resource, answered=answered
    )
