"""Takes a staged input into the catalogue, one key at a time, by the rules in `versions`."""

import sqlite3
from collections.abc import Collection, Iterator
from itertools import groupby
from operator import attrgetter, itemgetter
from typing import Any

from msgspec.structs import replace

from jalcbridge.catalogue.copies.continuity import replaces_everything
from jalcbridge.catalogue.copies.likeness import People
from jalcbridge.catalogue.deliveries import Deliveries
from jalcbridge.catalogue.filling import filled
from jalcbridge.catalogue.items import Items
from jalcbridge.catalogue.refusals import Refusals
from jalcbridge.catalogue.rows import Kind, Presence, Version, decode_finding, encode
from jalcbridge.catalogue.tidy import tidy
from jalcbridge.catalogue.versions import combined, disagree, says_the_same, trimmed
from jalcbridge.catalogue.writing import Writer
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.intake import ItemChange
from jalcbridge.model.work import Work

_PAGE = 500
_INCOMING = f"""SELECT ?1 + incoming.place, key, kind, found_in, presence, owner, modified, handed.id, origin, data, raw
    FROM incoming JOIN handed ON handed.place = delivery WHERE kind != {Kind.PASSING}"""
_WITHDRAWN = (Presence.PRIVATE, Presence.VANISHED)
_WEIGHTS = [
    ItemChange.UNCHANGED,
    ItemChange.OLDER,
    ItemChange.CHANGED,
    ItemChange.NEW,
    ItemChange.GONE,
    ItemChange.PRIVATE,
    ItemChange.REFUSED,
]
"""Where a key's versions come to several changes, the last of these is the one that is told."""


class Intake:
    """Fills the table `taken`, which says for each key what became of it."""

    def __init__(
        self,
        connection: sqlite3.Connection,
        number: int,
        writer: Writer,
        items: Items,
        deliveries: Deliveries,
        people: People,
        insist: bool | Collection[str],
    ) -> None:
        self._db, self._number, self._writer, self._items = connection, number, writer, items
        self._deliveries, self._order, self._name_of = deliveries, deliveries.order, deliveries.name_of
        self._people, self._insist = people, insist
        self._refusals = Refusals(connection, deliveries)
        self._held: list[Version] = []
        self._place = 0
        self._changes: list[tuple[ItemChange, int]] = []
        self._remarks: list[Finding] = []
        self._refused: list[tuple[Version, Finding]] = []

    def take_all(self) -> None:
        """Keys that are new and come once, as nearly all do in a first load, are copied by SQLite alone."""
        base = self._writer.last_id
        self._writer.last_id += self._db.execute("SELECT coalesce(max(place), 0) FROM incoming").fetchone()[0]
        self._db.execute(
            """INSERT INTO known SELECT key FROM incoming GROUP BY key
            HAVING count(*) > 1 OR EXISTS (SELECT 1 FROM item WHERE item.key = incoming.key)"""
        )
        fresh = f"FROM incoming WHERE kind != {Kind.PASSING} AND key NOT IN known"
        self._db.execute(
            f"""INSERT INTO item (id, key, kind, found_in, presence, owner, modified, deliveries, origin, data, raw,
                first_intake, last_intake)
            SELECT ?1 + place, key, kind, found_in, presence, owner, modified,
                '[' || coalesce((SELECT id FROM handed WHERE handed.place = delivery), '') || ']',
                origin, data, raw, ?2, ?2 {fresh}""",
            (base, self._number),
        )
        self._db.execute("INSERT INTO unindexed SELECT id FROM item WHERE id > ?", (base,))
        for key, versions in self._known(base):
            self._take(key, versions)

    def _known(self, base: int) -> Iterator[tuple[str, list[Version]]]:
        last = ""
        query = f"{_INCOMING} AND key BETWEEN ?2 AND ?3 AND key IN known ORDER BY key, incoming.place"
        next_keys = f"SELECT min(key), max(key) FROM (SELECT key FROM known WHERE key > ? ORDER BY key LIMIT {_PAGE})"
        while (span := self._db.execute(next_keys, (last,)).fetchone())[0] is not None:
            last = span[1]
            for key, rows in groupby(self._db.execute(query, (base, *span)).fetchall(), itemgetter(1)):
                yield key, list(map(_incoming, rows))

    def _take(self, key: str, incoming: list[Version]) -> None:
        self._held, self._changes, self._remarks, self._refused = self._writer.versions(key), [], [], []
        self._place = incoming[0].id
        public = [each for each in incoming if each.presence == Presence.PUBLIC]
        if withdrawals := [each for each in incoming if each.presence in _WITHDRAWN]:
            public = self._withdraw_unless_outdated(withdrawals, public)
        for _, versions in groupby(sorted(public, key=attrgetter("slot")), attrgetter("slot")):
            self._take_slot(list(versions))
        if private := [each for each in withdrawals if each.presence == Presence.PRIVATE]:
            self._forget_before(self._order.steps(private)[-1][-1], public)
        if any(each.presence == Presence.VANISHED for each in self._held):
            self._trim_deleted(incoming)
        if self._is_insisted(key) and not self._refused:
            self._db.execute("UPDATE item SET is_confirmed = 1 WHERE key = ? AND NOT is_former", (key,))
        self._tell(key)

    def _tell(self, key: str) -> None:
        """A refused version is a blocked record: under its key, or under its place if the key is taken."""
        for version, fault in self._refused:
            name = (version.origin or f"{key}#{version.id}") if self._changes else key
            row = (name, ItemChange.REFUSED, version.deliveries[-1], encode([fault]), key)
            self._db.execute("INSERT OR IGNORE INTO taken VALUES (?, ?, ?, ?, ?)", row)
        for _, delivery in () if self._refused else self._changes:
            self._refusals.settle(key, delivery, is_insisted=self._is_insisted(key))
        if self._changes:
            change, delivery = max(self._changes, key=lambda each: _WEIGHTS.index(each[0]))
            if change is ItemChange.OLDER:
                self._remarks.append(finding("older-version", name=self._name_of(delivery)))
            remarks = encode(self._remarks) if self._remarks else None
            self._db.execute("REPLACE INTO taken VALUES (?, ?, ?, ?, NULL)", (key, change, delivery, remarks))

    @property
    def _standing(self) -> list[Version]:
        return [each for each in self._held if not each.is_former]

    def _is_insisted(self, key: str) -> bool:
        return self._insist if isinstance(self._insist, bool) else key in self._insist

    def _add(self, version: Version) -> None:
        """Of a key's rows, the first has its place in the input as its ID, and each later one a higher ID."""
        version.id = 0 if self._held else self._place
        version.first_intake = min((each.first_intake for each in self._held), default=self._number)
        version.last_intake = self._number
        self._writer.add(version)
        self._held.append(version)

    def _withdraw_unless_outdated(self, withdrawals: list[Version], public: list[Version]) -> list[Version]:
        """Return the public versions that are surely newer than every withdrawal. With none, withdraw the record."""
        compare = self._order.compare
        newer = [each for each in public if all(compare(each, other) > 0 for other in withdrawals)]
        if any(each.kind != Kind.SET_ASIDE for each in newer):
            return newer
        last = min(self._order.steps(withdrawals)[-1], key=attrgetter("presence"))
        if rival := next((each for each in public if each.kind != Kind.SET_ASIDE and not compare(each, last)), None):
            names = {"one": self._name_of(rival.deliveries[-1]), "other": self._name_of(last.deliveries[-1])}
            self._remarks.append(finding("order-unclear.withdrawn", **names))
        self._withdraw(last)
        return []

    def _withdraw(self, mark: Version) -> None:
        standing = self._standing
        if mark.presence == Presence.PRIVATE:
            self._renew(mark, [each for each in standing if each.presence == Presence.PUBLIC])
        delivery = mark.deliveries[-1]
        same = next((each for each in standing if each.presence in (Presence.PRIVATE, mark.presence)), None)
        if same and all(each.presence != Presence.PUBLIC for each in standing):
            self._confirm(same, mark)
            self._changes.append((ItemChange.UNCHANGED, delivery))
        elif any(self._order.compare(mark, each) < 0 for each in standing) and not self._is_insisted(mark.key):
            self._changes.append((ItemChange.OLDER, delivery))
        elif mark.presence == Presence.PRIVATE or not any(each.data for each in standing):
            self._keep_only(mark)
            gone = ItemChange.PRIVATE if mark.presence == Presence.PRIVATE else ItemChange.GONE
            self._changes.append((gone if standing else ItemChange.NEW, delivery))
        else:
            vanish(self._writer, standing, delivery, mark.modified)
            self._held = self._writer.versions(mark.key)
            self._changes.append((ItemChange.GONE, delivery))

    def _keep_only(self, mark: Version) -> None:
        standing = self._standing
        mark.owner = mark.owner or next((each.owner for each in standing), "")
        seen = max((each.last_intake for each in standing), default=self._number)
        mark.first_intake, mark.last_intake = min((each.first_intake for each in standing), default=seen), seen
        mark.id, mark.edited = 0 if self._held else self._place, self._number if standing else 0
        self._writer.forget(self._held)
        self._writer.add(mark)
        self._held = [mark]

    def _forget_before(self, mark: Version, newer: list[Version]) -> None:
        """A private version hides all that came before it, even where a deletion or a public one has followed it."""
        held, standing, given = self._held, self._standing, {each.deliveries[-1] for each in newer}
        if any(each.presence == Presence.PRIVATE for each in standing):
            return
        later = [
            each
            for each in held
            if (each.presence == Presence.PUBLIC and given.intersection(each.deliveries))
            or self._order.is_shown_after(each, mark, held)
        ]
        if all(each.is_former for each in later):
            if any(each.data for each in standing):
                self._changes.append((ItemChange.PRIVATE, mark.deliveries[-1]))
            self._keep_only(mark)
            for deletion in (each for each in standing if each.presence == Presence.VANISHED):
                self._confirm(mark, deletion)
            return
        marks = [each for each in held if each.presence == Presence.PRIVATE]
        self._writer.forget([each for each in held if each not in later and each not in marks])
        self._held = [*later, *marks]
        if all(self._order.compare(mark, each) > 0 for each in marks):  # It stands if the later files are taken back.
            self._add(replace(mark, owner=mark.owner or standing[0].owner, is_former=True))

    def _trim_deleted(self, incoming: list[Version]) -> None:
        """A version from just before a deletion is not taken, but what it no longer shows is forgotten."""
        for gone in (each for each in self._standing if each.presence == Presence.VANISHED):
            for new in (each for each in incoming if each.slot == gone.slot and trimmed(gone, each)):
                if not self._order.is_shown_after(gone, new, self._held):
                    self._writer.hide([each for each in self._held if each.slot == gone.slot], new)

    def _renew(self, hiding: Version, standing: list[Version]) -> bool:
        """Let a version that hides something count as new, if only its having been handed in before makes it old."""
        newer = [each for each in standing if self._order.compare(hiding, each) < 0]
        if not newer or any(hiding.modified and hiding.modified < each.modified for each in newer):
            return False
        if renewed := self._deliveries.renewed(hiding.deliveries[-1], newer[-1].deliveries[-1]):
            hiding.deliveries = [renewed]
        return bool(renewed)

    def _take_slot(self, versions: list[Version]) -> None:
        """Versions are taken from the oldest on, so that each file can be taken back on its own."""
        outcomes = [self._take_step(step) for step in self._order.steps(versions)]
        told = [each for each in outcomes if each]
        self._changes += [each for each in told if each[0] is not ItemChange.OLDER] or told

    def _take_step(self, step: list[Version]) -> tuple[ItemChange, int] | None:
        standing, slot = self._standing, step[0].slot
        old = next((each for each in standing if each.slot == slot and not each.is_stand_in), None)
        stand_ins = [each for each in standing if each.is_stand_in]
        if slot[0] == Kind.SET_ASIDE:
            return self._set_aside(step[-1], old, standing)
        if slot[0] == Kind.WORK and not (step := self._of_one_work(step, old)):
            return None
        new = self._one_of(step, old)
        if old and new.kind == Kind.PROFILE and (shown := trimmed(old, new)) and self._renew(new, [old]):
            new.data = shown
        delivery = new.deliveries[-1]
        if old and old.presence == Presence.PUBLIC and says_the_same(new, old) and self._agrees_on_doubt(new, old):
            self._confirm(old, new)
            return ItemChange.UNCHANGED, delivery
        replaced = [*stand_ins, *filter(None, [old])]
        if any(self._is_outdated(new, each) for each in replaced):
            return ItemChange.OLDER, delivery
        self._replace(replaced, new, old)
        return ItemChange.CHANGED if any(
            each.presence != Presence.UNSEEN for each in standing
        ) else ItemChange.NEW, delivery

    def _agrees_on_doubt(self, new: Version, old: Version) -> bool:
        is_settled_alike = bool(new.dispute) == bool(old.dispute) or self._order.compare(new, old) < 0
        return is_settled_alike and new.owner == old.owner

    def _is_outdated(self, new: Version, old: Version) -> bool:
        order = self._order.compare(new, old)
        if old.presence != Presence.PRIVATE:
            is_older = order < 0 or self._order.is_hidden_since(new, old)
            return is_older and old.presence != Presence.UNSEEN and not self._is_insisted(new.key)
        is_proven = bool(new.modified and new.modified < old.modified)
        return order <= 0 and (is_proven or not self._is_insisted(new.key))

    def _replace(self, replaced: list[Version], new: Version, old: Version | None) -> None:
        for each in replaced:
            self._writer.retire(each)
        new.edited = self._number if old else 0
        new.modified = new.modified or (old.modified if old and not self._is_insisted(new.key) else "")
        self._add(new)
        self._writer.trim([each for each in self._held if each.is_former and each.slot == new.slot], new)

    def _set_aside(self, new: Version, old: Version | None, standing: list[Version]) -> tuple[ItemChange, int] | None:
        """A record that can't be read says nothing of the one that the catalogue has, and is blocked in this run."""
        others = [each for each in standing if each is not old and each.presence != Presence.UNSEEN]
        reason, delivery = decode_finding(new.data or b""), new.deliveries[-1]
        if reason.code == "left-out-as-unchanged" and (change := self._as_held(new, others)):
            return change, delivery
        if others and reason.severity == "error":
            if not self._changes:
                self._refused.append((new, reason))
            return None
        if any(each.presence == Presence.PRIVATE for each in others):
            return ItemChange.OLDER, delivery
        if old and old.presence == Presence.PUBLIC and old.data == new.data:
            self._confirm(old, new)
        else:
            self._replace(list(filter(None, [old])), new, None)
        return ItemChange.UNCHANGED if old or others else ItemChange.NEW, delivery

    def _as_held(self, mention: Version, standing: list[Version]) -> ItemChange | None:
        """Confirm the version that a download names without repeating it. Return None if the catalogue lacks it."""
        for each in standing:
            if each.kind == Kind.WORK and each.presence == Presence.PUBLIC and each.modified == mention.modified:
                if self._order.compare(mention, each) >= 0:
                    self._confirm(each, mention)
                return ItemChange.UNCHANGED
        is_older = any(each.kind == Kind.WORK and self._order.compare(mention, each) < 0 for each in standing)
        return ItemChange.OLDER if is_older else None

    def _of_one_work(self, step: list[Version], old: Version | None) -> list[Version]:
        """Return the versions that are of the work which has the key. Another work under that key is refused."""
        key, kept = step[0].key, []
        if step[0].found_in or (len(step) == 1 and old and old.data == step[0].data):
            return step
        work = old.work if old else self._items.description(key)
        work = None if self._is_insisted(key) else work
        for version in step:
            if work and self._is_another(version, work):
                fault = finding(
                    "another-work", "key", key=key, origin=version.origin or self._name_of(version.deliveries[-1])
                )
                self._refused.append((version, fault))
                self._refusals.note(key, version.deliveries[-1])
            else:
                work = work or version.work
                kept.append(version)
        return kept

    def _is_another(self, version: Version, work: Work) -> bool:
        """A copy may become another work where a second public copy stays behind, since then nothing is lost."""
        if not replaces_everything(tidy(work), tidy(version.work), self._people):
            return False
        if any(each.is_former and each.data == version.data for each in self._held):
            return False
        is_refused_before = self._refusals.has(version.key, version.deliveries[-1])
        if is_refused_before or any(each.first_intake == self._number for each in self._held):
            return True
        copies = self._db.execute("SELECT other FROM pair WHERE key = ? AND likeness = 3", (version.key,)).fetchall()
        return not any(self._stays(other, work) for (other,) in copies)

    def _stays(self, key: str, work: Work) -> bool:
        """Return whether a copy is public and still this work, even once its own versions in the input are taken."""
        if not (copy := self._items.work(key)):
            return False
        standing = [each for each in self._writer.versions(key) if not each.is_former]
        rows = self._db.execute(f"{_INCOMING} AND key = ?2", (0, key)).fetchall()
        coming = [new for new in map(_incoming, rows) if all(self._order.compare(new, old) >= 0 for old in standing)]
        if any(each.presence in _WITHDRAWN for each in coming):
            return False
        works = [copy, *(each.work for each in coming if each.kind == Kind.WORK and each.data)]
        return not any(replaces_everything(tidy(work), tidy(each), self._people) for each in works)

    def _one_of(self, step: list[Version], old: Version | None) -> Version:
        known = [*step, *filter(None, [old]), *(each for each in self._standing if each.presence in _WITHDRAWN)]
        for each in step:
            each.owner = each.owner or next((other.owner for other in known if other.owner), "")
        if len(step) > 1:
            fullest = min(step, key=_count_unstated)
            step = [filled(each, fullest) for each in step]
        step = [each if self._is_unrelated(each, old) else filled(each, old) for each in step] if old else step
        if len(step) == 1:
            return step[0]
        deliveries = list(dict.fromkeys(each.deliveries[-1] for each in step))
        first = max(step, key=lambda each: (each.modified, bool(each.raw)))
        new = replace(first, deliveries=deliveries)
        if first.kind == Kind.WORK and not first.found_in and (pair := disagree(step)):
            places = sorted(each.origin or self._name_of(each.deliveries[-1]) for each in pair)
            new.dispute = encode(finding("versions-disagree", "key", one=places[0], other=places[1]))
        new.data = old.data if new.dispute and old else combined(step)
        return new

    def _is_unrelated(self, new: Version, old: Version) -> bool:
        """Another work that takes over a key must inherit nothing from the work that had it."""
        if new.kind != Kind.WORK or new.data == old.data or not _count_unstated(new):
            return False
        ours, theirs = new.work, old.work
        return ours.titles != theirs.titles and replaces_everything(tidy(theirs), tidy(ours), self._people)

    def _confirm(self, old: Version, new: Version) -> None:
        others = [each for each in old.deliveries if each not in new.deliveries]
        if self._order.compare(new, old) >= 0:
            old.deliveries, old.origin = others + new.deliveries, new.origin or old.origin
            old.raw = _better_raw(old.raw, new.raw)
        elif len(others) == len(old.deliveries):
            old.deliveries = new.deliveries + others
        old.modified = max(old.modified, new.modified)
        old.last_intake = self._number if old.presence == Presence.PUBLIC else old.last_intake
        self._writer.confirm(old)


def _incoming(row: Any) -> Version:
    return Version(*row[:7], [row[7]], *row[8:])  # type: ignore[call-arg]


def _count_unstated(version: Version) -> int:
    return (version.data or b"").partition(b'"unstated":[')[2].partition(b"]")[0].count(b'"') // 2


def _better_raw(old: bytes | None, new: bytes | None) -> bytes | None:
    """Return the new source fields, unless only the old ones are known to be complete."""
    return old if not new or (old and old.endswith(b"true]") and not new.endswith(b"true]")) else new


def vanish(writer: Writer, standing: list[Version], delivery: int, modified: str = "") -> None:
    """Note that a record is gone. Its data is kept, so that the same work is known if it is entered again."""
    for old in standing:
        if old.presence in (Presence.PUBLIC, Presence.UNSEEN):
            writer.retire(old)
            gone = replace(old, id=0, presence=Presence.VANISHED, deliveries=[delivery], raw=None, dispute=None)
            writer.add(replace(gone, modified=max(modified, old.modified), is_former=False))
