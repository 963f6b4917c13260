"""Resolves the catalogue's records into resources, and relates them to each other."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from jalcbridge.authority.organisations import Organisations
from jalcbridge.catalogue.catalogue import Catalogue
from jalcbridge.catalogue.faults import attempt, earlier_fault
from jalcbridge.catalogue.groups import Group
from jalcbridge.decisions.decided import Decided, DecisionIndex
from jalcbridge.decisions.upkeep import Upkeep
from jalcbridge.model.decisions import Corrections
from jalcbridge.model.entry import Absence
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.resource import Relation, Resource
from jalcbridge.model.work import PROJECT, Affiliation, Omitted, Work
from jalcbridge.resolve import attached, policy
from jalcbridge.resolve.addresses import Addresses, moved_settings
from jalcbridge.resolve.describing import Describer, Description
from jalcbridge.resolve.dois import LandingUrls
from jalcbridge.resolve.floor import Floors
from jalcbridge.resolve.ownership import Ownership
from jalcbridge.resolve.proofreading import doubts_of, spacing_doubts
from jalcbridge.resolve.publishers import assumption, corrected_keys
from jalcbridge.resolve.registry import Floor, Registered, Registry
from jalcbridge.resolve.relations import connection, distinct, own_relations
from jalcbridge.resolve.selection import Selection, Selector
from jalcbridge.settings import Settings
from jalcbridge.store.blobs import Blobs
from jalcbridge.text import web_url

_SETTLING = ("ours", "approve")


class Resolution(Struct, frozen=True, gc=False):
    """What one source record comes to. Only the copy that represents a public work has its `resource`."""

    key: str
    keys: tuple[str, ...]
    reasons: list[Finding]
    """Why it gets no DOI, in any format. An error among them blocks it; otherwise it is skipped."""
    work: Work | None = None
    resource: Resource | None = None
    researchers: tuple[str, ...] = ()
    answered: frozenset[str] | None = None
    """The marks of the warnings that staff have approved, if they gave an approval."""
    cautions: list[Finding] = []
    """What staff should weigh before it gets a DOI."""
    lookalikes: list[Finding] = []


class _Target(NamedTuple):
    """What other records may point to."""

    doi: str = ""
    """One that it has, or that is made in this run."""
    had_doi: bool = False
    page: str = ""


class Resolver:
    """Resolves the catalogue as it is when this is made. Call `correct` first.

    `can_register` tells whether a resource will get its DOI, so that no relation points to one that never exists.
    """

    def __init__(
        self,
        settings: Settings,
        catalogue: Catalogue,
        registry: Registry | None,
        can_register: Callable[[Resource], bool],
        today: str,
    ) -> None:
        self.today, self._blobs = today, Blobs(settings.ledger) if settings.ledger else None
        self.upkeep = Upkeep(catalogue.database, registry.destination if registry else "")
        self.settings = settings = moved_settings(settings, self.upkeep)
        """The settings, with the URL template that the DOIs were moved to."""
        self.addresses = Addresses(settings, self.upkeep, self.own_url)
        self._settings, self._can_register, self._catalogue = settings, can_register, catalogue
        self._db, self._items = catalogue.database.connection, catalogue.items
        self._db.execute(
            "CREATE TEMP TABLE IF NOT EXISTS targets (key TEXT PRIMARY KEY, doi, had_doi, page) WITHOUT ROWID"
        )
        self.has_registry, self._registry = registry is not None, registry
        self._floors: Floors | None = None
        self._selector = Selector(catalogue, settings, registry, self.upkeep)
        self.groups, self.holder = self._selector.groups, self._selector.assignments.holder
        self.is_extra = catalogue.selection.is_extra
        self._target = lru_cache(maxsize=1024)(self._find_target)
        self._organisations: Organisations | None = None
        self.decisions = DecisionIndex()

    def correct(self, corrections: Corrections) -> set[str] | None:
        """Use these corrections from now on. Return the keys whose records may differ, or `None` if any may."""
        partings = self._db.execute("SELECT * FROM parting ORDER BY rowid").fetchall()
        before, now = self.decisions, DecisionIndex(corrections.as_decisions(), partings)
        self.decisions = now
        if not self._organisations or before.for_all("institution") != now.for_all("institution"):
            self._open_organisations()
        assert self._organisations
        keys = before.by_key.keys() | now.by_key.keys()
        changed = sorted(key for key in keys if before.by_key.get(key) != now.by_key.get(key))
        is_first = not hasattr(self, "_describer")
        touched = [] if is_first else self._catalogue.around(changed)
        self._selector.use(now, self._organisations)
        self._describer = Describer(self._settings, self._selector, self._organisations)
        if self._registry:
            places, urls = self._describer.affiliations, LandingUrls(self._settings)
            self._floors = Floors(self._catalogue, self._selector, self._registry, places, urls)
        self.groups.reconsider(changed)
        self._db.execute("DELETE FROM targets")
        self._target.cache_clear()
        if is_first or before.general != now.general:
            return None
        overruled = self._catalogue.around(corrected_keys(before) ^ corrected_keys(now))
        if self._selector.venues.gives_any(overruled):
            return None
        return set(filter(self._items.has, (*touched, *self._catalogue.around(changed))))

    @property
    def ownership(self) -> Ownership:
        return self._selector.ownership

    def absence_of(self, entry: Registered) -> str | None:
        """Return why a DOI's work is no longer offered: `""` if it is, and None if no source has spoken of it."""
        return self.absence(self.holder(entry))

    def absence(self, group: Group) -> str | None:
        """Return the same of a work. What the sources say comes before staff's exclusion."""
        if withdrawal := self.groups.withdrawal(group):
            return withdrawal
        return Absence.EXCLUDED if self._selector.is_excluded(group) else "" if group.keys else None

    def is_withdrawn(self, group: Group) -> bool:
        """Return whether the work has a DOI, and staff have withdrawn every one that it has."""
        dois = set(filter(None, map(self._selector.assignments.registered_doi, (*group.keys, *group.silent))))
        return bool(dois) and all(map(self.upkeep.withdrawal, dois))

    def withholds_files(self, group: Group) -> bool:
        """Return whether no output may have a byte of the work's files, whatever their embargoes."""
        return self.absence(group) != "" or self.is_withdrawn(group)

    def work_of_doi(self, doi: str) -> Group | None:
        """Return the work that a registered DOI belongs to."""
        entry = self._registry.by_doi(doi) if self._registry else None
        return self.holder(entry) if entry else None

    def own_url(self, doi: str) -> tuple[int, str] | None:
        """Return the URL that staff or a source gave a DOI's work, as `addresses.OwnUrl` describes."""
        if not (group := self.work_of_doi(doi)):
            return None
        copies = filter(None, map(self._items.work, group.keys))
        stated = next((copy.landing_url for copy in copies if copy.landing_url), "")
        own = _own_url(self.decisions.decided((*group.keys, *group.silent)), stated)
        return own if own[1] or group.keys else None

    def _moved(self, selection: Selection, resource: Resource) -> Resource:
        if not (resource.doi and self.upkeep.moved_url(resource.doi)[1]):
            return resource
        own = _own_url(selection.decided, selection.work.landing_url)
        return replace(resource, url=self.addresses.given(resource.doi, own) or resource.url)

    def is_unseen(self, key: str) -> bool:
        """Return whether only the ledger knows the key."""
        return not self._items.has(self._items.main_key(key))

    def public_floor(self, entry: Registered) -> tuple[Floor, Resource] | None:
        """Return a DOI's floor, and what is left of it once all that has turned private is taken off."""
        floor = self._registry.floor(entry) if self._registry and entry.has_floor else None
        return (floor, self._floors.public(floor)) if floor and self._floors else None

    @property
    def spent_floors(self) -> set[str]:
        """Return the DOIs, among those resolved so far, for all of whose values the catalogue speaks."""
        return self._floors.spent if self._floors else set()

    def _lifted(self, selection: Selection, resource: Resource) -> Resource:
        entry = selection.doi_assignment.registered
        floor = self._registry.floor(entry) if self._registry and entry and entry.has_floor and resource.doi else None
        return self._floors.lift(resource, selection, floor) if floor and self._floors else resource

    def _open_organisations(self) -> None:
        if self._organisations:
            self._organisations.close()
        ledger = self._settings.ledger
        aliases = {name: each.value for name, each in self.decisions.for_all("institution").items()}
        self._organisations = Organisations(ledger.parent if ledger else None, aliases)

    def close(self) -> None:
        if self._organisations:
            self._organisations.close()

    def resolve(self, sources: list[Work | Omitted]) -> list[Resolution]:
        """Return what each of these records of the catalogue comes to."""
        firsts = [each for each in sources if isinstance(each, Work) and self.groups.first_of(each.key) == each.key]
        found = {selection.work.key: (selection, described) for selection, described in self._describe(firsts)}
        for selection, described in found.values():
            is_linked = selection.projects or selection.group.related or selection.work.type == PROJECT
            if is_linked or len(selection.copies) > 1:
                self._remember(selection, described)
        return [
            self._resolution(*found[each.key])
            if isinstance(each, Work) and each.key in found
            else self._set_aside(each)
            for each in sources
        ]

    def is_here(self, affiliation: Affiliation, institution: str) -> bool:
        """Return whether an affiliation, as a source has it, belongs to the institution."""
        return self._describer.affiliations.is_here(affiliation, institution)

    def _describe(self, firsts: list[Work]) -> list[tuple[Selection, Description | Finding]]:
        """Take all the works through one stage before the next, which is far quicker than one work at a time."""
        selections = list(map(self._selector.select, firsts))
        attempt("", self._selector.creators.read_ahead, firsts)  # A fault comes again below, for its own record.
        people = [
            earlier_fault(each.work) or attempt(each.work.key, self._describer.people, each) for each in selections
        ]
        describe = self._describer.describe
        return [
            (each, named if isinstance(named, Finding) else attempt(each.work.key, describe, each, *named))
            for each, named in zip(selections, people, strict=True)
        ]

    def _set_aside(self, source: Work | Omitted) -> Resolution:
        key = source.key
        if isinstance(source, Omitted):
            return Resolution(key, (key,), [source.finding])
        first = self.groups.first_of(key)
        reasons = [finding("duplicate", key=first)]
        if (target := self._target(first)).had_doi:
            reasons.insert(0, finding("has-doi", "doi", doi=target.doi))
        return Resolution(key, (key,), reasons, source)

    def _resolution(self, selection: Selection, described: Description | Finding) -> Resolution:
        key, keys, reasons = selection.work.key, selection.known_keys, selection.reasons_to_skip
        staff = selection.researchers, selection.decided.answered
        if isinstance(described, Finding):
            return Resolution(key, keys, reasons or [described], selection.work, None, *staff)
        work, resource, _ = self._related(selection, described)
        resource = self._moved(selection, self._lifted(selection, resource) if self._floors else resource)
        if selection.files:
            resource = self._with_files(selection, resource)
        if reasons:
            return Resolution(key, keys, reasons, selection.work, resource, *staff)
        ownership, decided, files = self.ownership, selection.decided, selection.files
        is_ours, is_here = ownership.is_ours(work, decided, files), self._describer.affiliations.is_here
        cautions = policy.class_warnings(resource, is_answered=ownership.answer(work) in _SETTLING)
        cautions += policy.cautions(work, decided, self._settings, is_here, bool(files), is_ours)
        if resource.is_publisher_assumed and not is_ours and _is_anothers(selection, cautions):
            cautions.append(assumption(work))
        cautions += doubts_of(work, decided, self.today)
        if len(selection.copies) > 1:
            cautions += spacing_doubts(work, selection.copies, decided)
        if resource.other_dois and not resource.is_manuscript:
            cautions.append(finding("second-doi", "doi", ours=resource.doi, theirs=resource.other_dois[0]))
        return Resolution(key, keys, [], work, resource, *staff, cautions, self._selector.lookalikes(selection))

    def _with_files(self, selection: Selection, resource: Resource) -> Resource:
        blobs = None if self.withholds_files(selection.group) else self._blobs
        resource = attached.with_files(
            resource, [attached.file_of(each, blobs, self.today) for each in selection.files]
        )
        is_elsewhere = selection.decided.url or selection.work.landing_url or not self._settings.generated_pages
        is_elsewhere = is_elsewhere or self.upkeep.moved_url(resource.doi)[1]
        return resource if is_elsewhere or not resource.url else attached.served(resource)

    def first_copy(self, group: Group) -> Work | None:
        """Return the public copy that stands for a work."""
        return self._items.work(group.keys[0]) if group.keys else None

    def described(self, key: str) -> Description | None:
        """Return the work that has this key as sources and decisions give it, without its floor, if it is public."""
        if not (first := self.first_copy(self.groups.group(key))):
            return None
        selection, described = self._describe([first])[0]
        return None if isinstance(described, Finding) else self._related(selection, described)

    def _related(self, selection: Selection, described: Description) -> Description:
        work, resource, editor = described
        relations, before = list(self._relations(selection, resource)), len(editor.findings)
        if selection.decided.all("relations"):
            relations = [each for each in editor.edited("relations", relations) if not attached.is_to_served_file(each)]
            resource = replace(resource, findings=(*resource.findings, *editor.findings[before:]))
        if relations:
            resource = replace(resource, relations=distinct(relations, resource.doi))
        return described if resource is described.resource else Description(work, resource, editor)

    def _relations(self, selection: Selection, resource: Resource) -> Iterator[Relation]:
        work, group = selection.work, selection.group
        if resource.is_manuscript:
            yield connection("published-version", work.dois[0])
        elif work.dois and selection.doi_assignment.registered and not selection.reasons_to_skip:
            yield connection("later-doi", work.dois[0])
        for project in map(self._target, selection.projects):
            if target := project.doi or project.page:
                yield connection("project", target)
        if work.type == PROJECT:
            outputs = [self._target_doi(key) for key in self._items.outputs_of(selection.keys)]
            yield from (connection("output", doi) for doi in sorted({*outputs, *work.output_dois}) if doi)
        for doi in sorted(filter(None, map(self._target_doi, self.groups.companions(group)))) if group.related else ():
            yield connection("proceedings" if work.type == "presentations" else "talk", doi)
        if work.links or work.isbns or work.relations:
            yield from own_relations(work, is_manuscript=resource.is_manuscript)

    def related_keys(self, key: str) -> dict[str, str]:
        """Return the keys of a work's projects, outputs and companions, by their relations' values in lower case."""
        if not (work := self._items.work(self.groups.first_of(key))):
            return {}
        selection = self._selector.select(work)
        keys = (*selection.projects, *self._items.outputs_of(selection.keys), *selection.group.related)
        targets = {first: self._target(first) for first in map(self.groups.first_of, keys)}
        return {(target.doi or target.page).lower(): first for first, target in targets.items()}

    def _target_doi(self, key: str) -> str:
        return self._target(self.groups.first_of(key)).doi

    def _find_target(self, key: str) -> _Target:
        if row := self._db.execute("SELECT doi, had_doi, page FROM targets WHERE key = ?", (key,)).fetchone():
            return _Target(*row)
        source = self._items.get(key)
        if not isinstance(source, Work):
            return _Target() if source else _Target(self._selector.assignments.registered_doi(key))
        return self._remember(*self._describe([source])[0])

    def _remember(self, selection: Selection, described: Description | Finding) -> _Target:
        """A registered DOI is pointed to whatever this run does with its work; a new one only if this run has it."""
        work, assignment = selection.work, selection.doi_assignment
        doi = work.dois[0] if work.dois else ""
        page = next((link.url for link in work.links if link.role == "record"), "")
        if not doi and assignment.registered and not selection.decided.exclude:
            doi = assignment.doi
        elif not (doi or selection.reasons_to_skip or isinstance(described, Finding)) and self._can_register(
            described.resource
        ):
            doi, page = described.resource.doi if self._catalogue.selection.has(work.key) else "", ""
        target = _Target(doi, bool(work.dois), page)
        self._db.execute("INSERT OR IGNORE INTO targets VALUES (?, ?, ?, ?)", (work.key, *target))
        return target


def _is_anothers(selection: Selection, cautions: list[Finding]) -> bool:
    """Return whether a work that is not ours is left with no publisher. A project that is based here has one."""
    if selection.work.type == PROJECT and not any(each.code == "other-institution" for each in cautions):
        return False
    return selection.decided.get("publisher") is None


def _own_url(decided: Decided, stated: str) -> tuple[int, str]:
    """Return staff's URL after the number of their decision, or else the source's after 0."""
    number, url = (decided.all("url")[-1].id, decided.url) if decided.url else (0, stated)
    return number, web_url(url) or url
