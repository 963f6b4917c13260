"""Records that need no crosswalk: JaLC XML, and `Content` built by hand."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path

from msgspec.structs import replace

from jalcbridge.catalogue.copies.traits import signature_and_marks
from jalcbridge.decisions.upkeep import Upkeep
from jalcbridge.formats.jalc.identity import work_of
from jalcbridge.formats.jalc.model import Content
from jalcbridge.formats.jalc.reader import is_jalc_xml, read_entries
from jalcbridge.formats.jalc.scanning import name_of
from jalcbridge.model.findings import Outcome, finding
from jalcbridge.model.keys import OWN_KEY
from jalcbridge.model.record import Record
from jalcbridge.resolve.addresses import Addresses
from jalcbridge.sources.keys import is_key_of


def xml_files(given: object) -> list[Path]:
    """Return the input if it is JaLC XML, or its files if it is a folder of nothing else.

    XML that lies among sources was most likely made from them.
    """
    if not isinstance(given, str | PathLike) or str(given) in ("", "-"):
        return []
    path = Path(given)
    try:
        inside = sorted(each for each in path.rglob("[!.]*") if each.is_file()) if path.is_dir() else [path]
    except (OSError, ValueError):
        return []
    return inside if all(map(is_jalc_xml, inside)) else []


def record_of(content: Content) -> Record:
    """Return the record, under its source's key if the XML names one, so that the ledger takes both for one work."""
    code = content.alternate_identifier
    named = code.value if code and is_key_of(code.type or "", code.value) else ""
    key = named or OWN_KEY + content.doi.lower()
    record = Record(key, Outcome.READY, doi=content.doi, content=content, keys=(key,))
    if named:
        work = work_of(content, key)
        record.signature, record.marks = signature_and_marks(work)
    return record


def as_upkept(record: Record, addresses: Addresses, upkeep: Upkeep) -> Record:
    """Return a ready-made record as moves and withdrawals leave it, so that an old file undoes neither."""
    if not (content := record.content):
        return record
    if withdrawal := upkeep.withdrawal(content.doi):
        said = finding("withdrawn", "doi", doi=content.doi, date=withdrawal.date)
        return Record(record.key, Outcome.SKIPPED, [said], keys=record.keys)
    url = upkeep.moved_url(content.doi)[1]
    if not url and addresses.is_former(record.key, content.doi, content.url):
        url = addresses.by_template(record.key, content.doi)
    if url in ("", content.url):
        return record
    said = finding("url-moved", "url", given=content.url, url=url)
    return replace(record, content=content.model_copy(update={"url": url}), findings=[*record.findings, said])


def records_in(source: Path | bytes, site_id: str) -> Iterator[Record]:
    path = Path(name_of(source))
    for entry in read_entries(source):
        if entry.content is None:
            key = OWN_KEY + entry.doi.lower() if entry.doi else f"{path.name}:{entry.line}"
            place = finding("place-in-file", path=path, line=entry.line)
            yield Record(key, Outcome.BLOCKED, [*(fault.as_finding() for fault in entry.faults), place])
        elif entry.site_id != site_id:
            other = finding("other-site", "site_id", path=path, theirs=entry.site_id, ours=site_id)
            yield Record(record_of(entry.content).key, Outcome.BLOCKED, [other])
        else:
            yield record_of(entry.content)
