"""The catalogue: what the sources have said. Every change to it is one transaction."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice

from msgspec import structs

from jalcbridge.catalogue import scratch
from jalcbridge.catalogue.copies.continuity import replaces_everything
from jalcbridge.catalogue.copies.likeness import Likeness
from jalcbridge.catalogue.copies.resemblance import Roster, roster
from jalcbridge.catalogue.coverage import Coverage, adopt_ownerless, has_ownerless_career
from jalcbridge.catalogue.deliveries import Deliveries
from jalcbridge.catalogue.faults import attempt
from jalcbridge.catalogue.hiding import hide
from jalcbridge.catalogue.index import DERIVED_TABLES, INDEX_VERSION, Index
from jalcbridge.catalogue.intake import Intake
from jalcbridge.catalogue.items import Items, Published
from jalcbridge.catalogue.pairing import Pairing, Tie
from jalcbridge.catalogue.people.creators import CreatorResolver
from jalcbridge.catalogue.people.indexing import index_people
from jalcbridge.catalogue.people.profiles import id_label
from jalcbridge.catalogue.rows import Kind, Presence, decode_work, encode
from jalcbridge.catalogue.selection import Selection
from jalcbridge.catalogue.staging import Staging
from jalcbridge.catalogue.tidy import tidy
from jalcbridge.catalogue.writing import Writer
from jalcbridge.decisions.store import undo_about
from jalcbridge.model.decisions import version_mark
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.intake import HandedIn, IntakeResult, ItemChange, TakenBack
from jalcbridge.model.work import Item, Trace, Work
from jalcbridge.sources.read import SourceFile
from jalcbridge.store.database import Database
from jalcbridge.store.witness import Hidden

Progress = Callable[[str, int, int | None], object]

_NEW_INTAKE = "INSERT INTO intake (at, last_decision) SELECT ?, max(id) FROM decision"
_READ_TOGETHER = 200
_KEPT_NOTICES = 100


class Catalogue:
    """Call `prepare` first. One that `is_kept` also notes which records each change touches."""

    def __init__(self, database: Database, published: Published, *, is_kept: bool) -> None:
        self.database, self._published, self._is_kept = database, published, is_kept
        self._db = database.connection
        scratch.create(self._db)
        self.selection = Selection(self._db)
        self.hidden_ids: set[str] = set()
        """The researchers' identifiers that the last change took out of the catalogue."""
        self.unkept_withdrawals = 0
        """How many records an input hid or deleted in this copy, which the stored catalogue still shows."""
        self.items = Items(self._db, published)

    @cached_property
    def creators(self) -> CreatorResolver:
        return CreatorResolver(self._db)

    def people(self, work: Work) -> Roster:
        """Return a work's creators, ready to be compared. A fault here is reported when the work is described."""
        resolved = attempt(work.key, self.creators.resolve, work)
        return roster([] if isinstance(resolved, Finding) else resolved[0])

    @property
    def revision(self) -> int:
        """Return the number of the last change."""
        return int(self.database.value("SELECT coalesce(max(id), 0) FROM intake"))

    @property
    def is_empty(self) -> bool:
        return not self.database.value(f"SELECT 1 FROM item WHERE presence != {Presence.UNSEEN} LIMIT 1")

    def touched_since(self, revision: int) -> Iterator[str]:
        """Yield the keys whose resolved records may have changed after that revision."""
        last = ""
        query = "SELECT key FROM touch WHERE intake > ? AND key > ? ORDER BY key LIMIT 5000"
        while rows := self.database.rows(query, (revision, last)):
            last = rows[-1][0]
            yield from (key for (key,) in rows)

    def around(self, keys: Iterable[str] | None = None) -> list[str]:
        """Return the keys, or the chosen ones, with those of the records that take something from them."""
        self._db.execute("DELETE FROM touched")
        if keys is None:
            self._db.execute("INSERT OR IGNORE INTO touched SELECT key FROM selection")
        else:
            self._db.executemany("INSERT OR IGNORE INTO touched VALUES (?)", zip(keys))
        scratch.widen_touched(self._db)
        unchosen = "WHERE key NOT IN (SELECT key FROM selection)" if keys is None else ""
        found = [key for (key,) in self._db.execute(f"SELECT key FROM touched {unchosen}")]
        self._db.execute("DELETE FROM touched")
        return found

    def touch(self, keys: Iterable[str], now: str) -> int:
        """Note a change to these works that came from no source, and return its revision."""
        with self.database.transaction():
            revision = self._db.execute(_NEW_INTAKE, (now,)).lastrowid or 0
            self._db.executemany("REPLACE INTO touch VALUES (?, ?)", [(key, revision) for key in self.around(keys)])
        return revision

    def handed_in(self) -> list[HandedIn]:
        return Deliveries(self._db).listed()

    def prepare(self, now: str) -> None:
        """Index the catalogue if it is new, has just been migrated, or was indexed by other rules."""
        if self.database.setting("index_version") == INDEX_VERSION:
            return
        if not self.database.value("SELECT EXISTS (SELECT 1 FROM item) OR EXISTS (SELECT 1 FROM doi)"):
            self.database.set("index_version", INDEX_VERSION)
            return
        with self._changing(now, lambda *_: None) as change:
            for table in DERIVED_TABLES:
                self._db.execute(f"DELETE FROM {table}")
            self._db.execute("INSERT INTO unindexed SELECT id FROM item")
            self._trace_registered(change.writer)
            self.database.set("index_version", INDEX_VERSION)
            change.settle()

    def stage(self, items: Iterable[Item | SourceFile | Trace], progress: Progress) -> Staging:
        """Read an input to its end. Nothing is written to the catalogue yet."""
        staging, rest, done = Staging(self._db, needs_digests=self._is_kept or self.revision > 0), iter(items), 0
        while count := staging.add(islice(rest, _READ_TOGETHER)):
            with self.database.reading():
                staging.flush()
            progress("reading", done := done + count, None)
        with self.database.reading():
            staging.finish()
        return staging

    def take_in(
        self, staging: Staging, now: str, progress: Progress, *, complete: bool, insist: bool | Collection[str]
    ) -> IntakeResult:
        """Add a staged input, and choose its records."""
        result, deliveries = IntakeResult(notices=list(staging.notices)), Deliveries(self._db)
        with self._changing(now, progress) as change:
            numbers = [deliveries.note(file, change.number, is_insisted=bool(insist)) for file in staging.files]
            self._db.executemany("INSERT INTO handed VALUES (?, ?)", enumerate(numbers))
            Intake(self._db, change.number, change.writer, change.items, deliveries, self.people, insist).take_all()
            self.selection.choose_incoming()
            self._db.execute(
                "DELETE FROM leaver WHERE EXISTS (SELECT 1 FROM leaver) AND owner IN (SELECT owner FROM incoming)"
            )
            if complete and staging.has_gaps:
                result.notices.append(finding("input-incomplete"))
            elif complete:
                has_harvest = any(each.id == "harvested" for each in staging.notices)
                coverage = Coverage(self._db, deliveries.order, has_harvest=has_harvest)
                self.selection.add(coverage.vanish_the_rest(change.writer), change=ItemChange.GONE)
                coverage.note_covered()
                result.left = coverage.note_leavers()
            change.settle(adopts=True)
            if has_ownerless_career(self._db):
                result.notices.append(finding("career-unused"))
            counts = self.selection.changes()
            for file, number in zip(staging.files, numbers, strict=True):
                own = counts.get(number, Counter())
                faults = self.selection.faults(number, _KEPT_NOTICES) if own[ItemChange.REFUSED] else []
                deliveries.describe(number, own, [*file.notices, *faults][:_KEPT_NOTICES])
                if older := own[ItemChange.OLDER]:
                    result.notices.append(finding("older-file", name=file.name or "-", count=f"{older:,}"))
            result.counts = sum(counts.values(), Counter())
            if not self._is_kept:
                self.unkept_withdrawals = len(change.writer.hidden) + result.counts[ItemChange.GONE]
        return result

    def take_back(self, file: HandedIn, now: str) -> TakenBack:
        with self._changing(now, lambda *_: None) as change:
            taken = Deliveries(self._db).take_back(file, change.writer)
            self._trace_registered(change.writer)
            self._keep_registered(change)
            unknown = "SELECT key FROM changed WHERE key NOT IN (SELECT key FROM item)"
            self._db.execute(f"INSERT OR IGNORE INTO touched SELECT other FROM pair WHERE key IN ({unknown})")
            self._db.execute(f"DELETE FROM pair WHERE key IN ({unknown}) OR other IN ({unknown})")
            change.settle(is_taken_back=True)
            return replace(taken, undone=self._undo_misplaced())

    def _keep_registered(self, change: "_Change") -> None:
        """Keep what a DOI describes as a former version if no other has its title, so that its copies are found."""
        for (key,) in self._db.execute("SELECT key FROM changed").fetchall():
            held, work = change.writer.versions(key), self._published.description(key)
            titles = [tidy(each.work).titles for each in held if each.kind == Kind.WORK and each.data]
            if work and titles and work.titles not in titles:
                trace = {"presence": Presence.UNSEEN, "deliveries": [], "data": encode(work), "raw": None}
                first = next(each for each in held if each.kind == Kind.WORK)
                change.writer.add(structs.replace(first, id=0, is_former=True, dispute=None, **trace))

    def _undo_misplaced(self) -> int:
        """Undo what staff said of each work that has just given its key back to another, and return how many."""
        query = "SELECT key, before FROM changed WHERE before NOT NULL AND key IN (SELECT key FROM decision)"
        edits = [(decode_work(data), self.items.description(key)) for key, data in self._db.execute(query).fetchall()]
        lost = [before for before, now in edits if now and replaces_everything(before, now, self.people)]
        return sum(undo_about(self._db, work.key, version_mark(work)) for work in lost)

    def hide(self, records: Iterable[Hidden], now: str) -> None:
        """Forget what turned private after the backup that this catalogue was restored from."""
        with self._changing(now, lambda *_: None) as change:
            hide(self._db, change.writer, change.number, records)
            change.settle()

    def _trace_registered(self, writer: Writer) -> None:
        """Give each registered key that the catalogue lacks a row, so that a copy of its work is recognised."""
        insert = """INSERT INTO item (id, key, presence, owner, data) SELECT ?1, ?2, ?3, ?4, ?5
            WHERE NOT EXISTS (SELECT 1 FROM item WHERE key = ?2)"""
        for keys, work in self._published.descriptions():
            for key in keys:
                own = (work.owners[0] if work.owners else "", encode(work)) if work and key == keys[0] else ("", None)
                if self._db.execute(insert, (writer.last_id + 1, key, Presence.UNSEEN, *own)).rowcount:
                    writer.last_id += 1
                    self._db.execute("INSERT INTO unindexed VALUES (?)", (writer.last_id,))
                    bonds = [(key, keys[0]), (keys[0], key)] if key != keys[0] else []
                    self._db.executemany(
                        f"INSERT OR IGNORE INTO pair VALUES (?, ?, {Likeness.SAME}, {Tie.KEPT})", bonds
                    )

    @contextmanager
    def _changing(self, now: str, progress: Progress) -> Iterator["_Change"]:
        with self.database.transaction():
            added = self._db.execute(_NEW_INTAKE, (now,))
            yield _Change(self, self._published, added.lastrowid or 0, progress, is_kept=self._is_kept)
            scratch.clear(self._db)

    def refresh(self) -> None:
        """Drop all that has been read, since the catalogue has changed."""
        self.items = Items(self._db, self._published)
        vars(self).pop("creators", None)


class _Change:
    """One change to the catalogue: rows are written by `writer`, and `settle` brings all else up to date with them."""

    def __init__(
        self, catalogue: Catalogue, published: Published, number: int, progress: Progress, *, is_kept: bool
    ) -> None:
        self._catalogue, self.number, self._progress, self._is_kept = catalogue, number, progress, is_kept
        self._db = catalogue.database.connection
        self._is_first = not self._db.execute("SELECT 1 FROM item LIMIT 1").fetchone()
        self.items = Items(self._db, published, cached=0)
        self._index = Index(self._db, published, tracks_people=is_kept, is_first=self._is_first)
        self.writer = Writer(self._db, self.items, self._index)

    def settle(self, *, adopts: bool = False, is_taken_back: bool = False) -> None:
        catalogue, index, is_first = self._catalogue, self._index, self._is_first
        index.divisions.watch(not is_first)
        index.update(lambda done: self._progress("indexing", done, None), is_first=is_first)
        people = [key for (key,) in self._db.execute("SELECT key FROM changed_person WHERE key != ''")]
        labels = index_people(self._db, people, index.divisions)
        catalogue.refresh()
        if adopts and (adopter := adopt_ownerless(self._db, catalogue.creators)):
            labels |= index_people(self._db, adopter, index.divisions)
            catalogue.refresh()
        if not is_first:
            index.note_dependents(chain(labels, index.divisions.changed()))
        is_shown = "SELECT 1 FROM person_label WHERE label = ?"
        hidden = (each for each in index.former_ids if not self._db.execute(is_shown, (id_label(each),)).fetchone())
        catalogue.hidden_ids = {value for _, value in hidden}
        Pairing(self._db, catalogue.items, catalogue.people, is_first=is_first).settle(is_taken_back=is_taken_back)
        if self._is_kept:
            self._note_touched()

    def _note_touched(self) -> None:
        if not self._is_first:
            self._db.execute("INSERT OR IGNORE INTO touched SELECT key FROM recheck")
            self._index.touch_venues()
            scratch.widen_touched(self._db)
        keys = "SELECT DISTINCT key FROM item" if self._is_first else "SELECT key FROM touched"
        self._db.execute(f"REPLACE INTO touch SELECT key, ? FROM ({keys})", (self.number,))
