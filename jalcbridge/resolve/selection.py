"""What the rest of the run says of one work: its copies, its DOI, its projects, and whether it is skipped."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from jalcbridge.authority.organisations import Organisations
from jalcbridge.catalogue.attachments import Attachments
from jalcbridge.catalogue.catalogue import Catalogue
from jalcbridge.catalogue.copies.merge import merged
from jalcbridge.catalogue.groups import Group, Groups, Rules
from jalcbridge.catalogue.venue_publishers import VenuePublishers
from jalcbridge.decisions.decided import Decided, DecisionIndex
from jalcbridge.decisions.upkeep import Upkeep
from jalcbridge.model.attachment import Attachment
from jalcbridge.model.decisions import Decision
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import PROJECT, Work
from jalcbridge.resolve import correcting, policy
from jalcbridge.resolve.doi_assignment import Assignment, Assignments
from jalcbridge.resolve.own_dois import OwnDois
from jalcbridge.resolve.ownership import Ownership
from jalcbridge.resolve.publishers import Publishers
from jalcbridge.resolve.registry import Registry
from jalcbridge.settings import Settings
from jalcbridge.sources.ranking import is_second_hand
from jalcbridge.store.exports import Exported, Exports

_NAMED_LOOKALIKES = 3


class Selection(Struct, frozen=True, gc=False):
    work: Work
    """Its copies, merged and corrected."""
    copies: list[Work]
    group: Group
    decided: Decided
    doi_assignment: Assignment
    keys: tuple[str, ...]
    """Every key that the sources give it."""
    researchers: tuple[str, ...]
    reasons_to_skip: list[Finding]
    projects: list[str]
    """The first key of each project that it came out of."""
    files: tuple[Attachment, ...] = ()

    @property
    def known_keys(self) -> tuple[str, ...]:
        """With the keys of its copies that are gone, and those that it was registered under."""
        assignment, silent = self.doi_assignment, self.group.silent
        registered = assignment.registered.keys if assignment.registered and not assignment.holder else ()
        return tuple(dict.fromkeys((*self.keys, *silent, *registered))) if silent or registered else self.keys


class Rank(NamedTuple):
    """The copy with the lowest rank represents the work."""

    in_repository: bool
    needs_approval: bool
    is_second_hand: bool
    is_misc: bool
    key_order: tuple[str, int, str]


class Selector:
    def __init__(self, catalogue: Catalogue, settings: Settings, registry: Registry | None, upkeep: Upkeep) -> None:
        self._registry, self._upkeep = registry, upkeep
        self._items, self._settings = catalogue.items, settings
        self.creators, self.directory = catalogue.creators, catalogue.creators.directory
        rules = Rules(catalogue.people, self._as_corrected, self._is_separate, self._ordered)
        self.groups = Groups(catalogue.database.connection, self._items, rules)
        self.assignments = Assignments(catalogue, self.groups, registry, settings.prefix, upkeep)
        self.own_dois = OwnDois(self._items, self.assignments, registry, settings.prefix)
        self.decisions = DecisionIndex()
        self._attachments = Attachments(catalogue.database.connection)
        self.venues = VenuePublishers(catalogue.database.connection)
        self._exports = Exports(catalogue.database) or None
        self._last_labels: tuple[list[str], tuple[str, ...]] = [], ()
        self.project = lru_cache(maxsize=1024)(self._project)

    def use(self, decisions: DecisionIndex, organisations: Organisations) -> None:
        self.decisions, self.ownership = decisions, Ownership(self._settings, decisions, organisations)
        self._publishers = Publishers(self.venues, decisions, lambda key: self.groups.group(key).keys)
        self.project.cache_clear()
        self.assignments.forget()

    def _as_corrected(self, work: Work) -> Work:
        decided = self.decisions.decided((work.key,))
        is_redescribed = any(map(decided.get, ("date", "title_ja", "title_en")))
        return correcting.corrected(work, decided) if is_redescribed else work

    def _is_separate(self, key: str) -> bool:
        return self.decisions.decided((key,)).not_duplicate

    def _ordered(self, copies: list[Work]) -> list[Work]:
        """Return the copy that represents the work, then the others, whose order no run's history or filter changes."""
        ranks = {work.key: _rank(work) for work in copies}
        seniority, types = self.assignments.seniority, self._settings.types
        first = min(copies, key=lambda work: (seniority(work.key), work.type not in types, ranks[work.key]))
        return sorted(copies, key=lambda work: (work is not first, ranks[work.key]))

    def select(self, first: Work) -> Selection:
        """Return the selection of the work that `first` represents."""
        group = self.groups.group(first.key, is_public=True)
        copies = [first, *filter(None, map(self._items.work, group.keys[1:]))]
        work, decided = self._corrected(copies, group)
        if not work.publisher and decided.get("publisher") is None:
            work = self._publishers.completed(work)
        keys = tuple(dict.fromkeys((*group.keys, *work.other_keys)))
        assignment, said = self.own_dois.assign(work, group, is_separate=decided.not_duplicate)
        entry = assignment.registered
        if entry and not assignment.holder and not decided.date and self.assignments.would_change_work(entry, copies):
            said = [*said, finding("another-work.registered", "key", doi=entry.doi)]
        if work.dois or said:
            is_sent = bool(entry) and work.repository_doi.lower() == assignment.doi.lower()
            work = replace(work, repository_doi="") if is_sent else work
            others = [doi for doi in work.dois if doi.lower() != assignment.doi.lower() or doi == work.repository_doi]
            work = replace(work, dois=others, findings=[*work.findings, *said])
        researchers = self._labels(work)
        files = self._attachments.of(keys, group.silent)
        reasons = self._reasons_to_skip(work, researchers, decided, assignment, files, (*keys, *group.silent))
        linked = self._items.projects_of(keys)
        projects = sorted(set(map(self.groups.first_of, linked)) - {work.key}) if linked else []
        return Selection(work, copies, group, decided, assignment, keys, researchers, reasons, projects, files)

    def is_excluded(self, group: Group) -> bool:
        return self.decisions.decided((*group.keys, *group.silent)).exclude

    def _labels(self, work: Work) -> tuple[str, ...]:
        """Return what staff may call its researchers. Works come owner by owner, so the last answer is kept."""
        if work.type == PROJECT or not work.owners:
            return policy.researcher_labels(work, self.directory.owners(work))
        if work.owners != self._last_labels[0]:
            self._last_labels = work.owners, policy.researcher_labels(work, self.directory.owners(work))
        return self._last_labels[1]

    def _corrected(self, copies: list[Work], group: Group) -> tuple[Work, Decided]:
        """Return the copies merged and corrected, and what stands of the decisions under any of the work's keys."""
        work, decided = merged(copies), self.decisions.decided((*group.keys, *group.silent))
        if work.repository_doi or group.silent:
            work = self._with_repository_doi(work, group)
        if not decided.standing:
            return work, decided
        work = correcting.corrected(work, decided)
        return replace(work, findings=[*work.findings, *correcting.stale(copies, decided), *decided.errors]), decided

    def _with_repository_doi(self, work: Work, group: Group) -> Work:
        """Return the work with its item's DOI among its DOIs. That DOI lasts even if the item is deleted or hidden."""
        gone = (each.repository_doi for each in map(self._items.description, group.silent) if each)
        if not (doi := work.repository_doi or next(filter(None, gone), "")):
            return work
        return replace(
            work, repository_doi=doi, dois=[*(each for each in work.dois if each.lower() != doi.lower()), doi]
        )

    def _work_of(self, key: str) -> tuple[Work, Decided] | None:
        """Return the merged and corrected work that has this key, unless no copy of it is public."""
        group = self.groups.group(key)
        copies = list(filter(None, map(self._items.work, group.keys)))
        return self._corrected(copies, group) if copies else None

    def _reasons_to_skip(
        self,
        work: Work,
        researchers: Sequence[str],
        decided: Decided,
        assignment: Assignment,
        files: Sequence[Attachment],
        keys: Sequence[str],
    ) -> list[Finding]:
        entry = None if assignment.holder else assignment.registered
        if entry and (withdrawal := self._upkeep.withdrawal(entry.doi)):
            return [finding("withdrawn", "doi", doi=entry.doi, date=withdrawal.date)]
        if reason := policy.reason_to_skip(work, researchers, decided, self._settings):
            return [reason]
        if assignment.registered and assignment.holder:
            return [finding("duplicate.registered", key=assignment.holder, doi=assignment.doi)]
        if not (entry or work.repository_doi) and (request := self._request(keys)):
            return [finding("requested-in-weko", "doi", package=request.package, date=request.exported_at[:10])]
        if not work.dois or policy.is_manuscript(work, decided, self._settings, files):
            reason = None if entry else self.ownership.reason_to_skip(work, decided, files)
            return [reason] if reason else []
        if entry and self._registry and not self._registry.is_manuscript(entry):
            return []  # It gained the other DOI after it had ours, so it is related to that and kept up to date.
        return [finding("has-doi", "doi", doi=work.repository_doi or work.dois[0])]

    def _request(self, keys: Sequence[str]) -> Exported | None:
        return None if self._exports is None else self._exports.request(keys)

    def _project(self, key: str) -> Work | None:
        """Return a project with the grants that staff gave it, or `None` if it is absent or not public."""
        found = self._work_of(key) if self._items.work(key) else None
        if not found or found[0].type != PROJECT:
            return None
        work, decided = found
        return replace(work, grants=correcting.ListEditor(decided).edited("grants", work.grants))

    def lookalikes(self, selection: Selection) -> list[Finding]:
        """Return the warnings that a work with no DOI yet may be a copy of another."""
        group, assignment = selection.group, selection.doi_assignment
        if not group.near or assignment.registered or selection.decided.not_duplicate:
            return []
        findings: list[Finding] = []
        named: set[str] = set()
        for each in group.near:
            if len(findings) >= _NAMED_LOOKALIKES:
                break
            if (key := self.groups.group(each).name) in named:
                continue
            named.add(key)
            if not (found := self._work_of(key)):
                silent = self.groups.group(key).silent
                if doi := next(filter(None, map(self.assignments.registered_doi, silent)), ""):
                    findings.append(finding("near-duplicate.registered", "title", doi=doi))
                elif request := self._request(silent):
                    findings.append(finding("near-duplicate.requested", "title", package=request.package))
            elif found[0].dois:
                findings.append(finding("near-duplicate.with-doi", "title", key=key, doi=found[0].dois[0]))
            elif not found[1].exclude or self.assignments.registered_doi(key) or self._request((key, each)):
                findings.append(finding("near-duplicate", "title", key=key))
            elif self._came_after(found[1].all("exclude")[-1], group):
                findings.append(finding("near-duplicate.excluded", "title", key=key))
        return findings

    def _came_after(self, exclusion: Decision, group: Group) -> bool:
        """Return whether staff excluded a look-alike before this work was there, and so not as a choice between them.

        A migrated exclusion has no date, and counts as such a choice.
        """
        return bool(exclusion.at) and 0 < exclusion.id <= min(map(self._items.last_decision_before, group.keys))


def _rank(work: Work) -> Rank:
    """Return the sort key that picks which copy represents the work, where none is registered."""
    source, _, number = work.key.rpartition(":")
    return Rank(
        in_repository=work.in_repository,
        needs_approval=any(each.needs_approval for each in work.findings),
        is_second_hand=is_second_hand(work),
        is_misc=work.type == "misc",
        key_order=(source, len(number), number),
    )
