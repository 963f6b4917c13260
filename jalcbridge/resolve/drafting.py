"""One work, from its copies to a `Record` that lacks only its relations to the other records of the run."""

import logging
import sqlite3
from collections.abc import Callable, Sequence
from functools import lru_cache

from msgspec.structs import replace

from jalcbridge.authority.organisations import Organisations
from jalcbridge.catalogue.copies.groups import Duplicates, Group, Rules
from jalcbridge.catalogue.copies.merge import merged
from jalcbridge.catalogue.copies.resemblance import Roster, roster
from jalcbridge.catalogue.copies.traits import signature_and_marks
from jalcbridge.catalogue.people.creators import CreatorResolver
from jalcbridge.catalogue.people.directory import Directory
from jalcbridge.catalogue.spool import Spool
from jalcbridge.model.decisions import Correction, Corrections
from jalcbridge.model.findings import Finding, Outcome, finding
from jalcbridge.model.record import Record
from jalcbridge.model.work import PROJECT, Grant, Work
from jalcbridge.resolve import correcting, policy
from jalcbridge.resolve.describing import Describer
from jalcbridge.resolve.doi_assignment import Standing, Standings
from jalcbridge.resolve.draft import Draft
from jalcbridge.resolve.registry import Registry
from jalcbridge.settings import Settings

_NAMED_LOOKALIKES = 3
_UNFORESEEN = (LookupError, ValueError)
_log = logging.getLogger(__name__)


class Drafter:
    def __init__(
        self, connection: sqlite3.Connection, spool: Spool, settings: Settings, registry: Registry | None
    ) -> None:
        self._spool, self._settings, self._is_for_ledger = spool, settings, registry is not None
        self._directory = Directory(connection)
        self.creators = CreatorResolver(self._directory)
        rules = Rules(self._people, self._as_corrected, self._is_separate, self._rank)
        self.duplicates = Duplicates(connection, spool, rules)
        self.standings = Standings(connection, spool, registry, settings.prefix, self._people)
        self._corrections = Corrections()
        self._last_labels: tuple[list[str], tuple[str, ...]] = [], ()
        self._grants_of = lru_cache(maxsize=1024)(self._read_grants)

    def use(self, corrections: Corrections, organisations: Organisations) -> None:
        self._corrections = corrections
        self._describer = Describer(self._settings, corrections, self.creators, self._directory, organisations)
        self._grants_of.cache_clear()
        self.standings.forget()

    def _people(self, work: Work) -> Roster:
        try:
            return roster(self.creators.resolve(work)[0])
        except _UNFORESEEN:  # Its own draft reports this.
            return roster([])

    def _as_corrected(self, work: Work) -> Work:
        said = self._corrections.records.get(work.key)
        return correcting.corrected(work, said) if said and (said.date or said.title_ja or said.title_en) else work

    def _is_separate(self, key: str) -> bool:
        return self._corrections.records.get(key, correcting.NO_CORRECTION).not_duplicate

    def _rank(self, work: Work) -> tuple[object, ...]:
        """One that is registered; else of a chosen type, with a lasting key, KAKEN's for a project only, the oldest."""
        source, _, number = work.key.rpartition(":")
        return (
            self.standings.seniority(work.key),
            work.type not in self._settings.types,
            any(each.needs_approval for each in work.findings),
            source.startswith("kaken:") != (work.type == PROJECT),
            work.type == "misc",
            (source, len(number), number),
        )

    def drafts(self, firsts: list[Work]) -> list[Draft]:
        """Each of `firsts` stands for its copies. A step does them all before the next starts, which is far quicker."""
        drafts = list(map(self._begin, firsts))
        unskipped = [draft for draft in drafts if not draft.record.findings]
        for step in (self._add_funding, *self._describer.steps, self._add_identity):
            unskipped = [draft for draft in unskipped if _survives(step, draft)]
        return drafts

    def _begin(self, first: Work) -> Draft:
        group = self.duplicates.group(first.key)
        copies = [first, *filter(None, map(self._spool.work, group.keys[1:]))]
        work, correction = self._corrected(copies)
        keys = tuple(dict.fromkeys((*group.keys, *work.other_keys)))
        standing = self.standings.of(work, keys, is_separate=correction.not_duplicate)
        if work.dois:
            work.dois = [doi for doi in work.dois if doi.lower() != standing.doi.lower()]
        researchers = self._labels(work)
        record = Record(
            work.key, Outcome.SKIPPED, work=work, keys=keys, researchers=researchers, approved=correction.approve
        )
        record.findings = self._reasons_to_skip(work, researchers, correction, standing)
        return Draft(record, work, copies, group, correction, standing)

    def _labels(self, work: Work) -> tuple[str, ...]:
        """Works come owner by owner, so the last one's usually serve."""
        if work.type == PROJECT or not work.owners:
            return policy.researcher_labels(work, self._directory.owners(work))
        if work.owners != self._last_labels[0]:
            self._last_labels = work.owners, policy.researcher_labels(work, self._directory.owners(work))
        return self._last_labels[1]

    def _corrected(self, copies: list[Work]) -> tuple[Work, Correction]:
        """A `Work` of our own, which may be changed."""
        work, said = merged(copies), self._corrections.records
        own = [(copy, said[copy.key]) for copy in copies if copy.key in said] if said else []
        if not own:
            return replace(work, findings=list(work.findings)), correcting.NO_CORRECTION
        correction = correcting.combined([each for _, each in own])
        work = correcting.corrected(work, correction)
        work.findings += [warning for copy, each in own for warning in correcting.stale(copy, each)]
        return work, correction

    def _reasons_to_skip(
        self, work: Work, researchers: Sequence[str], correction: Correction, standing: Standing
    ) -> list[Finding]:
        if reason := policy.reason_to_skip(work, researchers, correction, self._settings):
            return [reason]
        if standing.registered and standing.holder:
            return [finding("duplicate.registered", key=standing.holder, doi=standing.doi)]
        if not work.dois or (self._settings.manuscripts and policy.has_manuscript(work, correction)):
            return []
        reasons = [finding("has-doi", "doi", doi=work.dois[0])]
        if standing.registered:
            reasons.append(finding("second-doi", "doi", ours=standing.doi, theirs=work.dois[0]))
        return reasons

    def _read_grants(self, project: str) -> list[Grant]:
        """None from a project that is absent or not public."""
        copies = list(filter(None, map(self._spool.work, self.duplicates.group(project).keys)))
        if not copies or copies[0].type != PROJECT:
            return []
        work, correction = self._corrected(copies)
        return work.grants if correction.grants is None else correction.grants

    def _add_funding(self, draft: Draft) -> None:
        work = draft.work
        if linked := self._spool.projects_of(draft.record.keys):
            draft.projects = sorted(set(map(self.duplicates.first_of, linked)) - {work.key})
            work.grants = [*work.grants, *(grant for project in draft.projects for grant in self._grants_of(project))]
        if draft.correction.grants is not None:
            work.grants = draft.correction.grants

    def _add_identity(self, draft: Draft) -> None:
        record, work, registered = draft.record, draft.work, draft.standing.registered
        if registered:
            record.keys = tuple(dict.fromkeys((*record.keys, *registered.keys)))
        elif (draft.group.near or draft.standing.near) and not draft.correction.not_duplicate:
            record.findings += self._lookalikes(draft.group, draft.standing)
        if self._is_for_ledger and record.content:
            record.signature, record.marks = signature_and_marks(work)

    def _lookalikes(self, group: Group, standing: Standing) -> list[Finding]:
        findings = [finding("near-duplicate.registered", "title", doi=doi) for doi in standing.near[:_NAMED_LOOKALIKES]]
        for key in dict.fromkeys(map(self.duplicates.first_of, group.near)):
            if len(findings) >= _NAMED_LOOKALIKES:
                break
            other, correction = self._corrected(
                list(filter(None, map(self._spool.work, self.duplicates.group(key).keys)))
            )
            if other.dois:
                findings.append(finding("near-duplicate.with-doi", "title", key=key, doi=other.dois[0]))
            elif not correction.exclude:
                findings.append(finding("near-duplicate", "title", key=key))
        return findings


def _survives(step: Callable[[Draft], None], draft: Draft) -> bool:
    """A value that we never foresaw blocks its own record, and not the run."""
    try:
        step(draft)
    except _UNFORESEEN as error:
        record = draft.record
        _log.debug("%s could not be converted", record.key, exc_info=True)
        record.outcome, record.doi, record.content = Outcome.BLOCKED, None, None
        record.findings = [finding("not-converted", cause=type(error).__name__)]
        return False
    return True
