"""Finds the registered works that deposits pass over, although JaLC's record is out of date."""

from collections.abc import Iterator

from msgspec.structs import replace

from jalcbridge.errors import InputError
from jalcbridge.formats.jalc.content import content_of
from jalcbridge.formats.jalc.reader import parse_content
from jalcbridge.formats.jalc.resource import resource_of
from jalcbridge.ledger import concerns
from jalcbridge.ledger.concerns import Fact
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.model.findings import Outcome
from jalcbridge.model.record import Record
from jalcbridge.model.upkeep import Concern
from jalcbridge.register.changes import differences
from jalcbridge.register.records import record_of_work
from jalcbridge.resolve.run import Resolver


def not_updated(ledger: Ledger, resolver: Resolver) -> Iterator[Fact]:
    """Yield the blocked or skipped works that have lost a value which JaLC still shows, and the other blocked ones."""
    destination = resolver.upkeep.destination
    for doi in concerns.awaiting_update(ledger.database, destination):
        group = resolver.work_of_doi(doi)
        record = record_of_work(resolver, group) if group else None
        if not record or record.content or not (entry := ledger.entry(destination, doi)):
            continue
        if lost := _lost(ledger.accepted_xml(entry) or "", record):
            yield Fact(Concern.EXPOSED, doi, lost, record.key, doi, entry.title)
        elif record.outcome is Outcome.BLOCKED:
            errors = sorted({each.id for each in record.findings if each.severity == "error"})
            yield Fact(Concern.BLOCKED, doi, errors, record.key, doi, entry.title)


def _lost(accepted_xml: str, record: Record) -> list[str]:
    """Return the creators, their IDs and affiliations, and the funding that JaLC has and the record now lacks."""
    if not (record.resource and record.work):
        return []
    try:
        accepted = parse_content(accepted_xml)
    except InputError:
        return []
    now = record.resource
    content, _ = content_of(replace(resource_of(accepted, record.work), creators=now.creators, funding=now.funding))
    found = differences(accepted, content) if content else ()
    return [each.old for each in found if each.is_removal and each.field in ("creators", "funding")]
