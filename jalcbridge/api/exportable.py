"""Which of a conversion's records an export takes, and what is true of each whatever JaLC would be told."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from msgspec.structs import replace

from jalcbridge.authority.identifiers import normalize_doi
from jalcbridge.ledger.exports import RealDois
from jalcbridge.model.findings import Finding, Outcome
from jalcbridge.model.intake import IntakeResult
from jalcbridge.model.record import Record
from jalcbridge.model.resource import Resource
from jalcbridge.settings import DIRECT, FIELDS, Settings
from jalcbridge.store.database import Database

_UNISSUED_PREFIX = "10.000000000"
_NOWHERE = "https://unpublished.invalid/"
_ONLY_NO_DOI = frozenset({"has-doi", "second-doi", "not-ours", "journal-excluded", "requested-in-weko"})
"""The reasons to skip a work that deny it a DOI, but not a place in the repository."""
_OF_DIRECT_DEPOSITS = frozenset(
    {
        "article-or-book",
        "class-is-final",
        "empty-landing-page",
        "relation-dropped",
        "funding-too-long",
        "own-doi-unusable",
    }
)


@dataclass
class ExportResult:
    count: int = 0
    """How many works were written."""
    paths: list[Path] = field(default_factory=list)
    """The packages, or the folder of JPCOAR records. There is none if no work was written."""
    dois_requested: int = 0
    removed: int = 0
    """How many JPCOAR files of earlier exports were deleted, because their works are no longer offered."""
    notices: list[Finding] = field(default_factory=list)
    """What is said of whole files, and not of one record."""
    intake: IntakeResult | None = None


class Candidate(NamedTuple):
    record: Record
    """As a direct deposit would have it."""
    resource: Resource | None = None
    """Only a work that the export takes has one. Its DOI, if any, is registered."""
    warnings: tuple[Finding, ...] = ()
    holds: tuple[Finding, ...] = ()
    doi: str = ""
    """One that it has, or may have, from the institution."""

    def as_record(self, outcome: Outcome, findings: Iterable[Finding]) -> Record:
        """Return the line of the export's report."""
        resource = self.resource
        findings = [each for each in findings if each.code not in ("has-doi", "requested-in-weko")]
        doi = resource.doi if resource and outcome is Outcome.READY else ""
        return replace(
            self.record,
            outcome=outcome,
            findings=findings,
            doi=doi or None,
            content=None,
            resource=resource,
            holds=(),
        )


def resolving_settings(settings: Settings) -> Settings:
    """Return the settings with a prefix and a page address that no output may show: an export makes no DOI itself."""
    values: dict[str, Any] = {name: getattr(settings, name) for name in FIELDS}
    unissued = {"prefix": _UNISSUED_PREFIX, "site_id": "-", "url_template": _NOWHERE + "{suffix}"}
    values.update(unissued, generated_pages=False, route=DIRECT)
    return Settings(**values)


def is_generated(url: str) -> bool:
    """Return whether the address came from `resolving_settings`, and not from staff or a source."""
    return url.startswith(_NOWHERE)


def on_weko_route(record: Record) -> Record:
    """Return a record without the DOI and the page that `resolving_settings` gave it, and what is said of those."""

    def is_real(value: str) -> bool:
        return not (value.startswith(f"{_UNISSUED_PREFIX}/") or is_generated(value))

    def kept(findings: Iterable[Finding]) -> list[Finding]:
        return [each for each in findings if each.code not in _OF_DIRECT_DEPOSITS or each.severity == "error"]

    def cleared(one: Any) -> dict[str, Any]:
        values = {name: getattr(one, name) if is_real(getattr(one, name)) else "" for name in ("doi", "url")}
        return values | {"relations": tuple([each for each in one.relations if is_real(each.value)])}

    content, resource = record.content, record.resource
    return replace(
        record,
        doi=record.doi if record.doi and is_real(record.doi) else None,
        findings=kept(record.findings),
        holds=tuple(kept(record.holds)),
        content=content and content.model_copy(update=cleared(content)),
        resource=resource and replace(resource, **cleared(resource)),
    )


def candidates(records: Iterable[Record], database: Database) -> Iterator[Candidate]:
    dois = RealDois(database)
    for record in records:
        is_skipped = record.outcome is Outcome.SKIPPED
        reasons = (each.code for each in record.findings[:1]) if is_skipped else ()
        if not record.resource or not _ONLY_NO_DOI.issuperset(reasons):
            yield Candidate(record)
            continue
        resource, doi = _as_it_stands(record, record.resource, dois)
        said = record.findings if record.outcome is Outcome.READY else (*resource.findings, *record.findings)
        warnings = (each for each in said if each.severity != "error" and each.code not in _OF_DIRECT_DEPOSITS)
        holds = tuple(each for each in record.holds if each.code not in _OF_DIRECT_DEPOSITS)
        yield Candidate(record, resource, tuple(dict.fromkeys(warnings)), holds, doi)


def _as_it_stands(record: Record, resource: Resource, dois: RealDois) -> tuple[Resource, str]:
    """Return the resource with only the DOIs and pages that exist, and any DOI that it may have from us."""

    def exists(doi: str) -> bool:
        if doi.startswith(f"{_UNISSUED_PREFIX}/"):
            return False
        entry = dois.among([doi])
        return not entry or entry.is_live

    own = normalize_doi(record.work.own_doi) or "" if record.work and record.work.own_doi else ""
    entry = dois.of(record.keys) or dois.among((resource.doi, own, *resource.other_dois))
    live = entry if entry and entry.is_live else None
    stated_url = "" if is_generated(resource.url) else resource.url
    return replace(
        resource,
        doi=live.doi if live else resource.repository_doi,
        other_dois=tuple([doi for doi in resource.other_dois if doi != resource.repository_doi]),
        url=live.url if live else stated_url,
        relations=tuple([each for each in resource.relations if each.type != "DOI" or exists(each.value)]),
        findings=tuple([each for each in resource.findings if each.code not in _OF_DIRECT_DEPOSITS]),
    ), entry.doi if entry else resource.repository_doi or own
