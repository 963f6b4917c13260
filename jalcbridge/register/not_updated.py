"""Finds the registered works that deposits pass over, although JaLC's record is out of date."""

from collections.abc import Iterator

from msgspec.structs import replace

from jalcbridge.errors import InputError
from jalcbridge.formats.jalc.content import content_of
from jalcbridge.formats.jalc.least import is_least
from jalcbridge.formats.jalc.model import Content
from jalcbridge.formats.jalc.reader import parse_content
from jalcbridge.formats.jalc.resource import resource_of
from jalcbridge.formats.jalc.writer import content_xml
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
    """Yield the blocked, skipped or withdrawn works that have lost a value which JaLC shows, and other blocked ones."""
    upkeep = resolver.upkeep
    awaiting = concerns.awaiting_update(ledger.database, upkeep.destination)
    for doi in dict.fromkeys((*map(str.lower, awaiting), *upkeep.withdrawn())):
        record = _record(resolver, doi)
        if not record or (record.content and not upkeep.withdrawal(doi)):
            continue
        if not (entry := ledger.entry(upkeep.destination, doi)):
            continue
        if lost := _compared(ledger.accepted_xml(entry) or "", record)[0]:
            yield Fact(Concern.EXPOSED, entry.doi, lost, record.key, entry.doi, entry.title)
        elif record.outcome is Outcome.BLOCKED and not upkeep.withdrawal(doi):
            errors = sorted({each.id for each in record.findings if each.severity == "error"})
            yield Fact(Concern.BLOCKED, entry.doi, errors, record.key, entry.doi, entry.title)


def without_lost_values(resolver: Resolver, doi: str, accepted_xml: str) -> str:
    """Return the XML with its work's present creators and funding, if the work has lost one of their values."""
    record = _record(resolver, doi)
    lost, now = _compared(accepted_xml, record) if record else ([], None)
    return content_xml(now) if lost and now else accepted_xml


def _record(resolver: Resolver, doi: str) -> Record | None:
    group = resolver.work_of_doi(doi)
    return record_of_work(resolver, group) if group else None


def _compared(accepted_xml: str, record: Record) -> tuple[list[str], Content | None]:
    """Return the creators' and funds' values that JaLC has and the record lacks, and JaLC's record with the record's.

    A work that goes on under another DOI may have its creators from another copy, so names do not count.
    """
    if not (record.resource and record.work):
        return [], None
    try:
        accepted = parse_content(accepted_xml)
    except InputError:
        return [], None
    now = record.resource
    content, _ = content_of(replace(resource_of(accepted, record.work), creators=now.creators, funding=now.funding))
    if not content or is_least(accepted):
        return [], None
    content = accepted.model_copy(update={"creators": content.creators, "funds": content.funds})
    removed = (each for each in differences(accepted, content) if each.is_removal)
    return [each.old for each in removed if not (record.content and each.kind in ("creator", "name"))], content
