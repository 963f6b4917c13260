"""The crosswalk of one run: take in every item, then tell what becomes of each record."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from msgspec import ValidationError, msgpack

from jalcbridge.authority.organisations import Organisations
from jalcbridge.catalogue.spool import Spool, malformed, temporary_database
from jalcbridge.catalogue.tidy import tidy
from jalcbridge.model.decisions import Corrections, Relation
from jalcbridge.model.findings import Finding, Outcome, finding
from jalcbridge.model.record import Record
from jalcbridge.model.work import PROJECT, Item, Omitted, Post, Work
from jalcbridge.resolve.draft import Draft
from jalcbridge.resolve.drafting import Drafter
from jalcbridge.resolve.registry import Registry
from jalcbridge.resolve.relations import connection, own_relations, related_contents
from jalcbridge.settings import Settings

_WRONG_VALUE = (AttributeError, TypeError, ValueError, ValidationError)


class _Target(NamedTuple):
    """What other records may point to."""

    doi: str = ""
    """One that it has, or that is made in this run."""
    had_doi: bool = False
    page: str = ""


class Crosswalk:
    """`add` every item, in any order, then `settle`."""

    def __init__(self, settings: Settings, registry: Registry | None) -> None:
        self._settings = settings
        self._db = temporary_database()
        self._db.execute("CREATE TABLE targets (key TEXT PRIMARY KEY, doi, had_doi, page) WITHOUT ROWID")
        self.spool = Spool(self._db)
        self._drafter = Drafter(self._db, self.spool, settings, registry)
        self._duplicates = self._drafter.duplicates
        self._target = lru_cache(maxsize=1024)(self._find_target)
        self._organisations: Organisations | None = None
        self._corrections = Corrections()
        self.notices: list[Finding] = []

    def add(self, items: list[Item]) -> None:
        tidied = [self._tidied(item) if isinstance(item, Work) else item for item in items]
        for item in tidied:
            self._add(item)

    def _tidied(self, work: Work) -> Work | Omitted:
        try:
            return tidy(work)
        except _WRONG_VALUE as error:
            return malformed(work.key, error)

    def _add(self, item: Item) -> None:
        if isinstance(item, Finding):
            self.notices.append(item)
        elif isinstance(item, Omitted):
            self.spool.add(item)
        elif isinstance(item, Work):
            try:
                self._drafter.creators.learn(item)
                self._duplicates.add(item, self.spool.add(item))
            except _WRONG_VALUE as error:
                self.spool.add(malformed(item.key, error))
        else:
            try:
                self._drafter.creators.learn(msgpack.decode(msgpack.encode(item), type=type(item)))
            except _WRONG_VALUE as error:
                self.notices.append(malformed(item.researcher if isinstance(item, Post) else item.key, error).finding)

    def settle(self) -> None:
        self.spool.settle()
        self._drafter.creators.settle()
        self._duplicates.settle()

    def correct(self, corrections: Corrections) -> set[str] | None:
        """Use these corrections from now on. Returns the keys whose records may differ, or `None` if any may."""
        before, self._corrections = self._corrections, corrections
        if not self._organisations or before.institutions != corrections.institutions:
            self._open_organisations()
        assert self._organisations
        keys = before.records.keys() | corrections.records.keys()
        changed = sorted(key for key in keys if before.records.get(key) != corrections.records.get(key))
        touched = self._duplicates.alike([*changed, *before.blocked, *corrections.blocked])
        self._drafter.use(corrections, self._organisations)
        self._duplicates.reconsider(changed)
        self._db.execute("DELETE FROM targets")
        self._target.cache_clear()
        if (before.names, before.institutions) != (corrections.names, corrections.institutions):
            return None
        touched = self._duplicates.alike(touched)
        touched = self._duplicates.alike([*touched, *self.spool.projects_of(touched), *self.spool.outputs_of(touched)])
        return set(filter(self.spool.has, touched))

    def _open_organisations(self) -> None:
        if self._organisations:
            self._organisations.close()
        ledger = self._settings.ledger
        self._organisations = Organisations(ledger.parent if ledger else None, self._corrections.institutions)

    def close(self) -> None:
        if self._organisations:
            self._organisations.close()
        self._db.close()

    def records(self, sources: list[Work | Omitted]) -> list[Record]:
        firsts = [
            each for each in sources if isinstance(each, Work) and self._duplicates.first_of(each.key) == each.key
        ]
        drafts = {draft.work.key: draft for draft in self._drafter.drafts(firsts)}
        for draft in drafts.values():
            if draft.projects or draft.group.related or len(draft.copies) > 1 or draft.work.type == PROJECT:
                self._remember(draft)
        return [self._related(drafts[each.key]) if each.key in drafts else self._set_aside(each) for each in sources]

    def _set_aside(self, source: Work | Omitted) -> Record:
        key = source.key
        if isinstance(source, Omitted):
            outcome = Outcome.BLOCKED if source.finding.severity == "error" else Outcome.SKIPPED
            return Record(key, outcome, [source.finding], keys=(key,))
        first = self._duplicates.first_of(key)
        findings = [finding("duplicate", key=first)]
        if (target := self._target(first)).had_doi:
            findings.insert(0, finding("has-doi", "doi", doi=target.doi))
        return Record(key, Outcome.SKIPPED, findings, work=source, keys=(key,))

    def _related(self, draft: Draft) -> Record:
        record = draft.record
        if record.content and (relations := list(self._relations(draft))):
            related, dropped = related_contents(relations, record.content.doi)
            record.content = record.content.model_copy(update={"relations": related})
            record.findings += dropped
        return record

    def _relations(self, draft: Draft) -> Iterator[Relation]:
        work = draft.work
        if work.dois:
            yield connection("published-version", work.dois[0])
        if draft.correction.relations is not None:
            yield from draft.correction.relations
            return
        for project in map(self._target, draft.projects):
            if target := project.doi or project.page:
                yield connection("project", target)
        if work.type == PROJECT:
            outputs = [self._doi(key) for key in self.spool.outputs_of(draft.record.keys)]
            yield from (connection("output", doi) for doi in sorted({*outputs, *work.output_dois}) if doi)
        for doi in sorted(filter(None, map(self._doi, draft.group.related))) if draft.group.related else ():
            yield connection("proceedings" if work.type == "presentations" else "talk", doi)
        if work.links or work.isbns:
            yield from own_relations(work)

    def _doi(self, key: str) -> str:
        return self._target(self._duplicates.first_of(key)).doi

    def _find_target(self, key: str) -> _Target:
        if row := self._db.execute("SELECT doi, had_doi, page FROM targets WHERE key = ?", (key,)).fetchone():
            return _Target(*row)
        source = self.spool.get(key)
        if not isinstance(source, Work):
            return _Target() if source else _Target(self._drafter.standings.registered_doi(key))
        return self._remember(self._drafter.drafts([source])[0])

    def _remember(self, draft: Draft) -> _Target:
        work = draft.work
        page = next((link.url for link in work.links if link.role == "record"), "")
        target = _Target(work.dois[0] if work.dois else draft.record.doi or "", bool(work.dois), page)
        self._db.execute("INSERT OR IGNORE INTO targets VALUES (?, ?, ?, ?)", (work.key, *target))
        return target
