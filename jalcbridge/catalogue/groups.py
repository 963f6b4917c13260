"""Which records are one work: the catalogue's pairs, with what staff have said laid over them."""

import sqlite3
from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any, NamedTuple

import msgspec

from jalcbridge.catalogue.copies.likeness import Likeness, People, contradict
from jalcbridge.catalogue.copies.resemblance import venues_agree
from jalcbridge.catalogue.copies.traits import Traits, marks_of, traits_of
from jalcbridge.catalogue.index import number_of
from jalcbridge.catalogue.items import Items
from jalcbridge.catalogue.pairing import NEIGHBOURS, Comparer, Tie
from jalcbridge.catalogue.rows import Presence
from jalcbridge.model.entry import Absence
from jalcbridge.model.work import Work
from jalcbridge.store.bloom_filter import BloomFilter


class Group(NamedTuple):
    """One work."""

    keys: tuple[str, ...]
    """Its public copies. The first stands for them."""
    silent: tuple[str, ...] = ()
    """Its other keys: copies that are private or gone, and keys that only the ledger knows."""
    near: tuple[str, ...] = ()
    related: tuple[str, ...] = ()
    parted: tuple[str, ...] = ()
    """Keys that were once this work's, and are now another's."""

    @property
    def name(self) -> str:
        """Return the key that tells this work from every other."""
        return (self.keys or self.silent)[0]


class Rules(NamedTuple):
    people: People
    corrected: Callable[[Work], Work]
    """Gives the work with staff's title and date, or the same object if they gave none."""
    is_separate: Callable[[str], bool]
    """Says whether staff hold the record to be no duplicate."""
    ordered: Callable[[list[Work]], list[Work]]
    """Gives a work's copies with the one that stands for them first."""


class _Pair(NamedTuple):
    likeness: int
    tie: int


class Groups:
    """Groups are formed when they are first asked for, and kept in temporary tables."""

    def __init__(self, connection: sqlite3.Connection, items: Items, rules: Rules) -> None:
        self._db, self._items, self._rules = connection, items, rules
        self._comparer = Comparer(items, rules.people)
        for table in ("formed", "corrected_pair", "corrected_mark"):
            self._db.execute(f"DELETE FROM {table}")
        self._paired = BloomFilter(self._db, "SELECT DISTINCT key FROM pair")

    def reconsider(self, keys: Iterable[str]) -> None:
        """Compare records again whose corrections have changed. A correction may join records; it never parts them."""
        self._db.execute("DELETE FROM formed")
        for key in keys:
            if not (work := self._items.description(key)):
                continue
            others = self._column("SELECT other FROM corrected_pair WHERE key = ?", key)
            stale = [row for other in others for row in ((key, other), (other, key))]
            self._db.executemany("DELETE FROM corrected_pair WHERE key = ? AND other = ?", stale)
            if (corrected := self._rules.corrected(work)) is not work:
                others += self._sharing_marks(key, [*marks_of(traits_of(corrected)), *marks_of(traits_of(work))])
            for other in set(others) - {key}:
                self._compare_corrected(key, corrected, other)

    def _sharing_marks(self, key: str, marks: list[str]) -> list[str]:
        query = """SELECT key FROM blocking JOIN item ON id = item WHERE mark = ?1
            UNION SELECT key FROM corrected_mark WHERE mark = ?1"""
        numbers = set(map(number_of, marks))
        self._db.executemany("INSERT OR IGNORE INTO corrected_mark VALUES (?, ?)", [(each, key) for each in numbers])
        return [other for number in numbers for other in self._column(query, number)]

    def _compare_corrected(self, key: str, corrected: Work, other: str) -> None:
        if not (theirs := self._comparer.traits(other)) or not (self._items.work(key) or self._items.work(other)):
            return
        pair = traits_of(corrected), traits_of(self._rules.corrected(theirs.work))
        verdict, tie = self._comparer.doubt(*pair, self._comparer.likeness(*pair))
        if verdict or tie:
            self._paired.add(key)
            self._paired.add(other)
            rows = [(key, other, int(verdict), int(tie)), (other, key, int(verdict), int(tie))]
            self._db.executemany("REPLACE INTO corrected_pair VALUES (?, ?, ?, ?)", rows)

    def first_of(self, key: str) -> str:
        """Return the key that stands for the work of which `key` is a public copy, or else `key`."""
        if not self._paired.may_hold(key):
            return key
        keys = self.group(key).keys
        return keys[0] if key in keys else key

    def group(self, key: str, *, is_public: bool = False) -> Group:
        """Return the work that has this key. Say so if the key is known to be a public work's: that saves a look-up."""
        if self._paired.may_hold(key):
            query = "SELECT members FROM formed WHERE key = (SELECT name FROM formed WHERE key = ?)"
            if found := self._column(query, key):
                return msgspec.msgpack.decode(found[0], type=Group)
            if self._pairs(key):
                self._form_groups(self._copies(key))
                return self.group(key)
        return Group((key,)) if is_public or self._items.work(key) else Group((), (key,))

    def companions(self, group: Group) -> list[str]:
        """Return the keys of a talk's articles, or of an article's talks.

        An article that has a talk at its own venue does not go with the same talk given elsewhere.
        """
        others = ((key, self.group(key)) for key in group.related)
        return [key for key, other in others if not (self._has_own(group, other) or self._has_own(other, group))]

    def _has_own(self, article: Group, talk: Group) -> bool:
        """Return whether the first is an article, and another talk than this one was given at its venue."""
        if len(article.related) < 2:
            return False
        copies = [work for work in map(self._items.work, article.keys) if work and work.type != "presentations"]

        def agreements(keys: Iterable[str]) -> set[bool | None]:
            talks = filter(None, map(self._items.work, keys)) if copies else ()
            return {venues_agree(each.venue, copy.venue) for each in talks for copy in copies}

        return agreements(talk.keys) - {None} == {False} and True in agreements(article.related)

    def withdrawal(self, group: Group) -> Absence | None:
        """Return why the sources no longer offer a work, or None if they do or have said nothing of it.

        One co-author's private copy does not hide another's public one.
        """
        said = {seen.presence for key in group.silent if (seen := self._items.sighting(key))}
        if group.keys or said.isdisjoint((Presence.PRIVATE, Presence.VANISHED)):
            return None
        return Absence.NOT_PUBLIC if Presence.PRIVATE in said else Absence.VANISHED

    def _pairs(self, key: str) -> dict[str, _Pair]:
        """A correction can only make two records twins, and any tie from their history outweighs that."""
        query = """SELECT other, max(likeness), ifnull(min(nullif(tie, 0)), 0) FROM (
            SELECT other, likeness, tie FROM pair WHERE key = ?1
            UNION ALL SELECT other, likeness, tie FROM corrected_pair WHERE key = ?1) GROUP BY other"""
        return {other: _Pair(*rest) for other, *rest in self._db.execute(query, (key,)).fetchall()}

    def _copies(self, key: str) -> dict[str, dict[str, _Pair]]:
        """Return every key that a chain of copies leads to, each with its pairs."""
        found, waiting = {}, {key}
        while waiting:
            each = waiting.pop()
            pairs = found[each] = self._pairs(each)
            waiting.update(
                other for other, pair in pairs.items() if pair.likeness == Likeness.SAME and other not in found
            )
        return found

    def _form_groups(self, pairs: dict[str, dict[str, _Pair]]) -> None:
        works = {key: work for key in pairs if (work := self._items.work(key))}
        ranked = [*self._ordered(works, works), *sorted(pairs.keys() - works.keys())]
        for members in self._without_contradictions(ranked, pairs):
            for keys in self._as_staff_say(members, works, pairs):
                group = self._described(self._ordered(keys, works), [key for key in keys if key not in works], pairs)
                rows = [(key, group.name, msgspec.msgpack.encode(group) if key == group.name else None) for key in keys]
                self._db.executemany("INSERT INTO formed VALUES (?, ?, ?)", rows)

    def _ordered(self, keys: Iterable[str], works: dict[str, Work]) -> list[str]:
        public = [works[key] for key in keys if key in works]
        return [work.key for work in (self._rules.ordered(public) if len(public) > 1 else public)]

    def _without_contradictions(self, ranked: list[str], pairs: dict[str, dict[str, _Pair]]) -> list[list[str]]:
        """An undated copy may match a talk given in June and one given in November. It must not make them one.

        Copies that still look alike are joined before those that only once did.
        """
        groups: dict[str, list[str]] = {key: [key] for key in ranked}
        order = {key: place for place, key in enumerate(ranked)}
        joins = sorted(
            (pair.tie == Tie.KEPT, order[key], order[other], pair.tie)
            for key in ranked
            for other, pair in pairs[key].items()
            if pair.likeness == Likeness.SAME
        )
        for _, one, other, tie in joins:
            ours, theirs = sorted((groups[ranked[one]], groups[ranked[other]]), key=len, reverse=True)
            if ours is not theirs and (
                tie == Tie.ALIAS or self._can_join(ours, theirs, pairs, is_kept=tie == Tie.KEPT)
            ):
                ours += theirs
                groups.update(dict.fromkeys(theirs, ours))
        distinct = {id(members): members for members in groups.values()}
        return [sorted(members, key=order.__getitem__) for members in distinct.values()]

    def _can_join(
        self, ours: list[str], theirs: list[str], pairs: dict[str, dict[str, _Pair]], *, is_kept: bool
    ) -> bool:
        if any(pair.tie == Tie.PARTED and other in ours for key in theirs for other, pair in pairs[key].items()):
            return False
        if is_kept:
            return True
        unbound = (
            (key, other) for key in ours for other in theirs if pairs[key].get(other, _Pair(0, 0)).tie != Tie.KEPT
        )
        compared = ((self._public_traits(key), self._public_traits(other)) for key, other in unbound)
        return not any(a and b and contradict(a, b) for a, b in islice(compared, NEIGHBOURS))

    def _public_traits(self, key: str) -> Traits | None:
        return self._comparer.traits(key) if self._items.work(key) else None

    def _as_staff_say(
        self, members: list[str], works: dict[str, Work], pairs: dict[str, dict[str, _Pair]]
    ) -> list[list[str]]:
        """Said of the first copy, "not a duplicate" answers the warning about look-alikes if there is one.

        Said of a copy that is gone, it goes to the record that was entered in its place.
        """
        separate = [key for key in members if self._rules.is_separate(key)]
        if members[0] in separate and self._described(members, [], pairs).near:
            separate.remove(members[0])
        head = {key: key for key in separate}
        for gone in (key for key in separate if key not in works):
            head |= dict.fromkeys(self._successors(gone, members, separate), gone)
        groups: dict[str, list[str]] = {}
        for key in members:
            groups.setdefault(head.get(key, ""), []).append(key)
        return list(groups.values())

    def _successors(self, key: str, members: list[str], separate: list[str]) -> list[str]:
        gone = self._items.sighting(key)
        others = ((other, self._items.sighting(other)) for other in members if other not in separate)
        return [other for other, seen in others if gone and seen and seen.follows(gone)]

    def _described(self, public: list[str], silent: list[str], pairs: dict[str, dict[str, _Pair]]) -> Group:
        near, related, parted = set(), set(), set()
        members = {*public, *silent}
        for key in members:
            for other, (verdict, tie) in pairs[key].items():
                if other in members:
                    continue
                if tie == Tie.PARTED:
                    parted.add(other)
                if key in silent:
                    continue
                if verdict == Likeness.RELATED:
                    related.add(other)
                is_split_copy = verdict == Likeness.SAME and not self._rules.is_separate(other)
                if verdict == Likeness.NEAR or is_split_copy or (tie == Tie.TWIN and self._may_replace(key, other)):
                    near.add(other)
        return Group(tuple(public), tuple(silent), *(tuple(sorted(each)) for each in (near, related, parted)))

    def _may_replace(self, key: str, other: str) -> bool:
        """Return whether the other has not been seen since this one came, so that it may have been deleted."""
        theirs = self._items.sighting(other)
        return bool(theirs and theirs.presence != Presence.PRIVATE and self._items.came_after(key, other))

    def _column(self, query: str, value: object) -> list[Any]:
        return [row[0] for row in self._db.execute(query, (value,)).fetchall()]
