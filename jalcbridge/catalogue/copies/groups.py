"""Which records of a run are one work, and which only look alike."""

import sqlite3
from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import msgspec

from jalcbridge.catalogue.copies.likeness import Likeness, People, contradict, likeness
from jalcbridge.catalogue.copies.resemblance import Roster
from jalcbridge.catalogue.copies.traits import Traits, marks_of, traits_of
from jalcbridge.catalogue.spool import Spool
from jalcbridge.model.work import Work
from jalcbridge.store.bloom_filter import BloomFilter

_NEIGHBOURS = 30
"""Records that share a mark are sorted by date, and each is compared with so many that follow it."""
_CACHED = 48
"""Enough for those, and no more: one work may have thousands of authors."""


class Group(NamedTuple):
    keys: tuple[str, ...]
    """The copies of one work. The first stands for them."""
    near: tuple[str, ...] = ()
    related: tuple[str, ...] = ()


class Rules(NamedTuple):
    people: People
    corrected: Callable[[Work], Work]
    """The work with staff's title and date, or the same object if they gave none."""
    is_separate: Callable[[str], bool]
    """Staff say that the record is no duplicate."""
    rank: Callable[[Work], tuple[object, ...]]
    """The lowest stands for its copies."""


class Duplicates:
    """Call `add` for each work, then `settle`, then `group`."""

    def __init__(self, connection: sqlite3.Connection, spool: Spool, rules: Rules) -> None:
        self._db, self._spool, self._rules = connection, spool, rules
        self._db.executescript("""
            CREATE TABLE marks (mark INTEGER, copy INTEGER);
            CREATE TABLE pairs (key TEXT, other TEXT, likeness INTEGER, PRIMARY KEY (key, other)) WITHOUT ROWID;
            CREATE TABLE groups (key TEXT PRIMARY KEY, first TEXT, members BLOB) WITHOUT ROWID;
        """)
        self._paired = BloomFilter()
        self._pending: list[tuple[int, int]] = []
        self._traits = lru_cache(maxsize=_CACHED)(self._read_traits)
        self._roster = lru_cache(maxsize=_CACHED)(self._read_roster)

    def add(self, work: Work, place: int) -> None:
        # A hash is enough: a collision only brings two records together to be compared.
        self._pending += [(hash(mark), place) for mark in marks_of(traits_of(work))]
        if len(self._pending) > 10_000:
            self._flush()

    def _flush(self) -> None:
        self._db.executemany("INSERT INTO marks VALUES (?, ?)", self._pending)
        self._pending.clear()

    def settle(self) -> None:
        self._flush()
        self._db.execute("CREATE INDEX marks_by_mark ON marks (mark, copy)")
        shared = self._db.execute("""
            SELECT DISTINCT group_concat(copy) FROM marks GROUP BY mark HAVING min(copy) < max(copy)
        """)
        for (places,) in shared:
            keys = self._spool.keys_in_date_order(places)
            for at, key in enumerate(keys):
                self._compare(key, keys[at + 1 : at + 1 + _NEIGHBOURS])
        for key, other in self._spool.alias_pairs():
            if self._spool.work(key) and self._spool.work(other):
                self._note(key, other, Likeness.SAME)

    def _read_traits(self, key: str) -> Traits | None:
        work = self._spool.work(key)
        return traits_of(work) if work else None

    def _read_roster(self, key: str) -> Roster:
        return self._rules.people(self._spool.work(key) or Work(key, ""))

    def _compare(self, key: str, others: Iterable[str]) -> None:
        for other in others:
            if verdict := self._likeness(key, other):
                self._note(key, other, verdict)

    def _likeness(self, key: str, other: str) -> Likeness:
        """A correction may show two records to be alike. It never parts them: only staff's word does that."""
        first, second = self._traits(key), self._traits(other)
        if not first or not second:
            return Likeness.DIFFERENT
        verdict = likeness(first, second, lambda work: self._roster(work.key))
        one, two = self._rules.corrected(first.work), self._rules.corrected(second.work)
        if one is first.work and two is second.work:
            return verdict
        return max(verdict, likeness(traits_of(one), traits_of(two), self._rules.people))

    def _note(self, key: str, other: str, verdict: Likeness) -> None:
        self._paired.add(key)
        self._paired.add(other)
        rows = [(key, other, int(verdict)), (other, key, int(verdict))]
        self._db.executemany("INSERT OR REPLACE INTO pairs VALUES (?, ?, ?)", rows)

    def reconsider(self, keys: Iterable[str]) -> None:
        """Compare records again whose corrections have changed."""
        self._db.execute("DELETE FROM groups")
        for key in keys:
            if not (work := self._spool.work(key)):
                continue
            others = {other for other, _ in self._pairs(key)} - self._spool.aliases_of(key)
            self._db.executemany("DELETE FROM pairs WHERE key = ? AND other = ?", [(key, other) for other in others])
            self._db.executemany("DELETE FROM pairs WHERE other = ? AND key = ?", [(key, other) for other in others])
            if (corrected := self._rules.corrected(work)) is not work:
                self.add(corrected, self._spool.place(key))
                self._flush()
                for mark in marks_of(traits_of(corrected)):
                    query = "SELECT group_concat(copy) FROM marks WHERE mark = ?"
                    others.update(self._spool.keys_in_date_order(self._db.execute(query, (hash(mark),)).fetchone()[0]))
            self._compare(key, others - {key} - self._spool.aliases_of(key))

    def _pairs(self, key: str) -> list[tuple[str, int]]:
        return self._db.execute("SELECT other, likeness FROM pairs WHERE key = ?", (key,)).fetchall()

    def alike(self, keys: Iterable[str], at_least: Likeness = Likeness.RELATED) -> set[str]:
        """`keys`, and all that a chain of likenesses leads to."""
        found = set(keys)
        waiting = list(found)
        while waiting:
            new = {other for other, verdict in self._pairs(waiting.pop()) if verdict >= at_least} - found
            found |= new
            waiting += new
        return found

    def first_of(self, key: str) -> str:
        """The key that stands for the work of which `key` is a copy."""
        query = "SELECT (SELECT first FROM groups WHERE key = ?1) FROM pairs WHERE key = ?1 LIMIT 1"
        if not (self._paired.may_hold(key) and (row := self._db.execute(query, (key,)).fetchone())):
            return key
        if row[0] is None:
            self._form_groups(self.alike([key], Likeness.SAME))
            return self.first_of(key)
        return str(row[0])

    def group(self, first: str) -> Group:
        query = "SELECT members FROM groups WHERE key = ?"
        row = self._paired.may_hold(first) and self._db.execute(query, (first,)).fetchone()
        return msgspec.msgpack.decode(row[0], type=Group) if row else Group((first,))

    def _form_groups(self, keys: set[str]) -> None:
        ranks = {key: self._rules.rank(work) for key in keys if (work := self._spool.work(key))}
        for members in self._without_contradictions(sorted(ranks, key=ranks.__getitem__)):
            for group in self._as_staff_say(members):
                first, *others = group.keys
                self._db.execute("INSERT INTO groups VALUES (?1, ?1, ?2)", (first, msgspec.msgpack.encode(group)))
                self._db.executemany("INSERT INTO groups VALUES (?, ?, NULL)", [(key, first) for key in others])

    def _without_contradictions(self, ranked: list[str]) -> list[list[str]]:
        """An undated copy may match a talk given in June and one given in November. It must not make them one."""
        groups: dict[str, list[str]] = {key: [key] for key in ranked}
        order = {key: place for place, key in enumerate(ranked)}
        for key in ranked:
            same = [other for other, verdict in self._pairs(key) if verdict == Likeness.SAME]
            for other in sorted(same, key=order.__getitem__):
                ours, theirs = sorted((groups[key], groups[other]), key=len, reverse=True)
                if ours is not theirs and (other in self._spool.aliases_of(key) or self._can_join(ours, theirs)):
                    ours += theirs
                    groups.update(dict.fromkeys(theirs, ours))
        distinct = {id(members): members for members in groups.values()}
        return [sorted(members, key=order.__getitem__) for members in distinct.values()]

    def _can_join(self, ours: list[str], theirs: list[str]) -> bool:
        pairs = ((self._traits(key), self._traits(other)) for key in ours for other in theirs)
        return not any(a and b and contradict(a, b) for a, b in islice(pairs, _NEIGHBOURS))

    def _as_staff_say(self, members: list[str]) -> list[Group]:
        """Said of the first copy, "not a duplicate" answers the warning about look-alikes if there is one."""
        parted = [key for key in members if self._rules.is_separate(key)]
        if members[0] in parted and self._described(members).near:
            parted.remove(members[0])
        groups = [[key for key in members if key not in parted], *([key] for key in parted)]
        return [self._described(keys) for keys in groups if keys]

    def _described(self, members: list[str]) -> Group:
        near, related = set(), set()
        for key in members:
            for other, verdict in self._pairs(key):
                if verdict == Likeness.RELATED:
                    related.add(other)
                elif verdict == Likeness.NEAR or not self._rules.is_separate(other):
                    near.add(other)
        return Group(
            tuple(members), tuple(sorted(near.difference(members))), tuple(sorted(related.difference(members)))
        )
