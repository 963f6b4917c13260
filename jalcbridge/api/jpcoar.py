"""`export jpcoar`: a folder with a JPCOAR record for each work."""

import time
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

from jalcbridge.api.converting import Conversion, Progress, convert
from jalcbridge.api.exportable import Candidate, ExportResult, candidates, is_generated, resolving_settings
from jalcbridge.catalogue.faults import attempt
from jalcbridge.dates import japan_date
from jalcbridge.errors import SettingsError
from jalcbridge.files import check_writable
from jalcbridge.formats.jpcoar.folder import Folder
from jalcbridge.formats.jpcoar.record import record_of
from jalcbridge.formats.jpcoar.vocabulary import VERSIONS
from jalcbridge.formats.jpcoar.writer import document_bytes
from jalcbridge.model.findings import Finding, Outcome, finding
from jalcbridge.model.record import Record
from jalcbridge.model.resource import Resource
from jalcbridge.resolve.attached import served
from jalcbridge.resolve.policy import FILTERS
from jalcbridge.settings import Settings
from jalcbridge.sources.options import Password


def export_jpcoar(
    inputs: Any,
    settings: Settings,
    folder: str | PathLike[str],
    *,
    version: str = "2.0",
    each: Callable[[Record], object] | None = None,
    progress: Progress | None = None,
    password: Password = None,
    clock: Callable[[], float] = time.time,
) -> ExportResult:
    """Write a JPCOAR file for each work of what `convert` reads, also for those that have a publisher's DOI.

    The catalogue is read and not written. The file of a work that is no longer public is deleted. `each` is called
    with every record: those that are `ready` were written. `settings` may be `ExportSettings`.
    """
    if version not in VERSIONS:
        raise SettingsError("export.bad-version", value=version, known=", ".join(VERSIONS))
    files, today = Folder(Path(folder)), japan_date(clock())
    check_writable(Path(folder))
    has_pages = settings.generated_pages and bool(settings.url_template)
    with convert(inputs, resolving_settings(settings), password=password, progress=progress, clock=clock) as conversion:
        result = ExportResult(notices=conversion.notices, intake=conversion.intake)
        for candidate in candidates(conversion.records(), conversion._database):
            record = _written(_with_addresses(candidate) if has_pages else candidate, files, today, version)
            result.count += record.outcome is Outcome.READY
            result.removed += _is_gone(candidate.record) and files.remove(record.key)
            if each:
                each(record)
        result.removed += _remove_withdrawn(conversion, files)
    result.paths = [Path(folder)] if result.count else []
    return result


def _with_addresses(candidate: Candidate) -> Candidate:
    """Give a registered work's open files the addresses that its generated page serves them at."""
    resource, stated = candidate.resource, candidate.record.resource
    if not (resource and stated and resource.files and resource.url and resource.url != stated.url):
        return candidate
    return candidate._replace(resource=served(resource)) if is_generated(stated.url) else candidate


def _document(resource: Resource, today: str, version: str) -> tuple[bytes | None, list[Finding]]:
    record, findings = record_of(resource, today, version)
    return document_bytes(record, version) if record else None, findings


def _written(candidate: Candidate, files: Folder, today: str, version: str) -> Record:
    record, resource = candidate.record, candidate.resource
    if not resource:
        return candidate.as_record(record.outcome, record.findings)
    built = attempt(record.key, _document, resource, today, version)
    document, findings = (None, [built]) if isinstance(built, Finding) else built
    if document:
        files.write(record.key, document)
        unlisted = (each for each in resource.files if not (each.url or each.is_embargoed))
        findings += [finding("file-not-listed", "files", name=each.name) for each in unlisted]
    return candidate.as_record(Outcome.READY if document else Outcome.BLOCKED, (*findings, *candidate.warnings))


def _is_gone(record: Record) -> bool:
    """Return whether it is private, deleted, excluded or another's copy. A filter only narrows one run."""
    if record.outcome is not Outcome.SKIPPED:
        return False
    reason = record.findings[0].id
    return reason not in FILTERS and (not record.resource or reason == "excluded")


def _remove_withdrawn(conversion: Conversion, files: Folder) -> int:
    """Delete the earlier files of the works that this run did not hold, and that the catalogue knows to be gone."""
    records = filter(None, map(conversion.record, files.untouched_keys()))
    return sum(files.remove(record.key) for record in records if _is_gone(record))
