"""A resolution joined with what JaLC is told of it, as a `Record`."""

from jalcbridge.catalogue.copies.traits import signature_and_marks
from jalcbridge.catalogue.faults import attempt
from jalcbridge.formats.jalc.content import content_of
from jalcbridge.formats.jalc.model import Content
from jalcbridge.model.findings import Finding, Outcome
from jalcbridge.model.record import Record
from jalcbridge.model.resource import Resource
from jalcbridge.model.work import Omitted, Work
from jalcbridge.resolve.run import Resolution, Resolver


def can_register(resource: Resource) -> bool:
    """Return whether JaLC would take the resource."""
    return _content(resource)[0] is not None


def records_of(resolver: Resolver, sources: list[Work | Omitted]) -> list[Record]:
    """Return the record of each source. Records are signed only where a ledger may keep them."""
    return [_record(each, resolver.has_registry) for each in resolver.resolve(sources)]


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
    staff = found.researchers, found.approved
    return Record(found.key, outcome, findings, doi, content, work, found.keys, *staff, *signed, resource=resource)
