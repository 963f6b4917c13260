"""What the rest of the run says of one work: its copies, its DOI, its projects, and whether it is skipped."""

import sqlite3
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from jalcbridge.catalogue.copies.groups import Duplicates, Group, Rules
from jalcbridge.catalogue.copies.merge import merged
from jalcbridge.catalogue.copies.resemblance import Roster, roster
from jalcbridge.catalogue.people.creators import CreatorResolver
from jalcbridge.catalogue.people.directory import Directory
from jalcbridge.catalogue.spool import Spool
from jalcbridge.model.decisions import Correction, Corrections
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import PROJECT, Work
from jalcbridge.resolve import correcting, policy
from jalcbridge.resolve.doi_assignment import Assignment, Assignments
from jalcbridge.resolve.faults import attempt
from jalcbridge.resolve.own_dois import OwnDois
from jalcbridge.resolve.registry import Registry
from jalcbridge.settings import Settings
from jalcbridge.sources.ranking import is_second_hand

_NAMED_LOOKALIKES = 3


class Selection(Struct, frozen=True, gc=False):
    work: Work
    """Its copies, merged and corrected."""
    copies: list[Work]
    group: Group
    correction: Correction
    doi_assignment: Assignment
    keys: tuple[str, ...]
    """Every key that the sources give it."""
    researchers: tuple[str, ...]
    reasons_to_skip: list[Finding]
    projects: list[str]
    """The first key of each project that it came out of."""

    @property
    def known_keys(self) -> tuple[str, ...]:
        """With the keys that it was registered under, unless it is skipped."""
        registered = None if self.reasons_to_skip else self.doi_assignment.registered
        return tuple(dict.fromkeys((*self.keys, *registered.keys))) if registered else self.keys


class Rank(NamedTuple):
    """The copy with the lowest rank represents the work."""

    seniority: int
    is_type_left_out: bool
    needs_approval: bool
    is_second_hand: bool
    is_misc: bool
    key_order: tuple[str, int, str]


class Selector:
    def __init__(
        self, connection: sqlite3.Connection, spool: Spool, settings: Settings, registry: Registry | None
    ) -> None:
        self._spool, self._settings = spool, settings
        self.directory = Directory(connection)
        self.creators = CreatorResolver(self.directory)
        rules = Rules(self._people, self._as_corrected, self._is_separate, self._rank)
        self.duplicates = Duplicates(connection, spool, rules)
        self.assignments = Assignments(connection, spool, registry, settings.prefix, self._people)
        self.own_dois = OwnDois(connection, self.assignments, registry, settings.prefix)
        self._corrections = Corrections()
        self._last_labels: tuple[list[str], tuple[str, ...]] = [], ()
        self.project = lru_cache(maxsize=1024)(self._project)

    def use(self, corrections: Corrections) -> None:
        self._corrections = corrections
        self.project.cache_clear()
        self.assignments.forget()

    def _people(self, work: Work) -> Roster:
        """Return a work's creators for comparing. A fault here is reported when the work itself is described."""
        resolved = attempt(work.key, self.creators.resolve, work)
        return roster([] if isinstance(resolved, Finding) else resolved[0])

    def _as_corrected(self, work: Work) -> Work:
        said = self._corrections.records.get(work.key)
        return correcting.corrected(work, said) if said and (said.date or said.title_ja or said.title_en) else work

    def _is_separate(self, key: str) -> bool:
        return self._corrections.records.get(key, correcting.NO_CORRECTION).not_duplicate

    def _rank(self, work: Work) -> Rank:
        """Return the sort key that picks which copy represents the work."""
        source, _, number = work.key.rpartition(":")
        return Rank(
            seniority=self.assignments.seniority(work.key),
            is_type_left_out=work.type not in self._settings.types,
            needs_approval=any(each.needs_approval for each in work.findings),
            is_second_hand=is_second_hand(work),
            is_misc=work.type == "misc",
            key_order=(source, len(number), number),
        )

    def select(self, first: Work) -> Selection:
        """Return the selection of the work that `first` represents."""
        group = self.duplicates.group(first.key)
        copies = [first, *filter(None, map(self._spool.work, group.keys[1:]))]
        work, correction = self._corrected(copies)
        keys = tuple(dict.fromkeys((*group.keys, *work.other_keys)))
        assignment, said = self.own_dois.assign(work, keys, is_separate=correction.not_duplicate)
        if work.dois or said:
            others = [doi for doi in work.dois if doi.lower() != assignment.doi.lower()]
            work = replace(work, dois=others, findings=[*work.findings, *said])
        researchers = self._labels(work)
        reasons = self._reasons_to_skip(work, researchers, correction, assignment)
        linked = self._spool.projects_of(keys)
        projects = sorted(set(map(self.duplicates.first_of, linked)) - {work.key}) if linked else []
        return Selection(work, copies, group, correction, assignment, keys, researchers, reasons, projects)

    def _labels(self, work: Work) -> tuple[str, ...]:
        """Return what staff may call its researchers. Works come owner by owner, so the last answer is kept."""
        if work.type == PROJECT or not work.owners:
            return policy.researcher_labels(work, self.directory.owners(work))
        if work.owners != self._last_labels[0]:
            self._last_labels = work.owners, policy.researcher_labels(work, self.directory.owners(work))
        return self._last_labels[1]

    def _copies(self, key: str) -> list[Work]:
        return list(filter(None, map(self._spool.work, self.duplicates.group(key).keys)))

    def _corrected(self, copies: list[Work]) -> tuple[Work, Correction]:
        """Return the copies merged and corrected, and their corrections as one."""
        work, said = merged(copies), self._corrections.records
        own = [(copy, said[copy.key]) for copy in copies if copy.key in said] if said else []
        if not own:
            return work, correcting.NO_CORRECTION
        correction = correcting.combined([each for _, each in own])
        work = correcting.corrected(work, correction)
        stale = [warning for copy, each in own for warning in correcting.stale(copy, each)]
        return replace(work, findings=[*work.findings, *stale]), correction

    def _reasons_to_skip(
        self, work: Work, researchers: Sequence[str], correction: Correction, assignment: Assignment
    ) -> list[Finding]:
        if reason := policy.reason_to_skip(work, researchers, correction, self._settings):
            return [reason]
        if assignment.registered and assignment.holder:
            return [finding("duplicate.registered", key=assignment.holder, doi=assignment.doi)]
        if not work.dois or policy.is_manuscript(work, correction, self._settings):
            return []
        reasons = [finding("has-doi", "doi", doi=work.dois[0])]
        if assignment.registered:
            reasons.append(finding("second-doi", "doi", ours=assignment.doi, theirs=work.dois[0]))
        return reasons

    def _project(self, key: str) -> Work | None:
        """Return a project with the grants that staff gave it, or `None` if it is absent or not public."""
        copies = self._copies(key)
        if not copies or copies[0].type != PROJECT:
            return None
        work, correction = self._corrected(copies)
        return work if correction.grants is None else replace(work, grants=correction.grants)

    def lookalikes(self, selection: Selection) -> list[Finding]:
        """Return the warnings that a work with no DOI yet may be a copy of another."""
        group, assignment = selection.group, selection.doi_assignment
        if not (group.near or assignment.near) or assignment.registered or selection.correction.not_duplicate:
            return []
        registered = assignment.near[:_NAMED_LOOKALIKES]
        findings = [finding("near-duplicate.registered", "title", doi=doi) for doi in registered]
        for key in dict.fromkeys(map(self.duplicates.first_of, group.near)):
            if len(findings) >= _NAMED_LOOKALIKES:
                break
            other, correction = self._corrected(self._copies(key))
            if other.dois:
                findings.append(finding("near-duplicate.with-doi", "title", key=key, doi=other.dois[0]))
            elif not correction.exclude:
                findings.append(finding("near-duplicate", "title", key=key))
        return findings
