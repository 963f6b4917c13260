"""Keeps the table `pair`: which records look alike, and which are copies of one work.

Copies that are joined stay joined through edits, and after one of them is deleted or turns private. That is what gives
a work an identity of its own: its DOI and staff's decisions are found through any of its keys.
"""

import sqlite3
from collections.abc import Iterable, Iterator
from enum import IntEnum
from functools import lru_cache

from msgspec.structs import replace

from jalcbridge.catalogue.copies import continuity
from jalcbridge.catalogue.copies.doubt import may_be_one
from jalcbridge.catalogue.copies.likeness import Likeness, People, contradict, likeness
from jalcbridge.catalogue.copies.resemblance import Roster
from jalcbridge.catalogue.copies.traits import Traits, traits_of
from jalcbridge.catalogue.items import Items
from jalcbridge.catalogue.rows import Presence, decode_work
from jalcbridge.model.decisions import version_mark
from jalcbridge.model.work import Work
from jalcbridge.text import fold

NEIGHBOURS = 30
"""Records that share a blocking key are sorted by date, and each is compared with so many that follow it."""
_CACHED = 48
"""Enough for those, and no more: one work may have thousands of authors."""


class Tie(IntEnum):
    """What a pair's history adds to its likeness. The numbers are stored."""

    NONE = 0
    ALIAS = 1
    """The source gives both keys to one record."""
    KEPT = 2
    """They are one work, although edits have made them differ."""
    PARTED = 3
    """They were one work, and an edit made one of them another."""
    TWIN = 4
    """They are of different types and otherwise the same, so one may replace the other."""


class Comparer:
    """Compares the records of two keys, reading each once for a run of comparisons."""

    def __init__(self, items: Items, people: People) -> None:
        self._items, self._people = items, people
        self.traits = lru_cache(maxsize=_CACHED)(self._read_traits)
        self._rosters: dict[int, tuple[Work, Roster]] = {}

    def _read_traits(self, key: str) -> Traits | None:
        work = self._items.description(key)
        return traits_of(work) if work else None

    def people(self, work: Work) -> Roster:
        if id(work) not in self._rosters:
            if len(self._rosters) >= 2 * _CACHED:
                self._rosters.clear()
            self._rosters[id(work)] = work, self._people(work)  # The work is kept, so that its `id` stays its own.
        return self._rosters[id(work)][1]

    def likeness(self, first: Traits, second: Traits) -> Likeness:
        """Return how alike two records are. One known only from XML may be of no known type, and takes the other's."""
        if not first.work.type:
            first = traits_of(replace(first.work, type=second.work.type))
        elif not second.work.type:
            second = traits_of(replace(second.work, type=first.work.type))
        return likeness(first, second, self.people)

    def doubt(self, first: Traits, second: Traits, verdict: Likeness) -> tuple[Likeness, Tie]:
        """Return the verdict of `likeness` on two records, with any doubt about which staff are to be asked."""
        if verdict is not Likeness.SAME and continuity.may_have_moved(first, second, self.people):
            return verdict, Tie.TWIN
        return Likeness.NEAR if not verdict and may_be_one(first, second, self.people) else verdict, Tie.NONE

    def in_order(self, keys: Iterable[str]) -> list[str]:
        """Return keys by date and first creator, so that in a crowd such as all prefaces, copies stand together."""

        def place(key: str) -> tuple[str, str, str]:
            work = self._items.description(key) or Work(key, "")
            told_apart = (name.family + name.given for person in work.creators for name in person.names.values())
            written = (name for names in work.creator_names.values() for name in names)
            return work.date, fold(next(told_apart, "") or next(written, "")), key

        return sorted(keys, key=place)


class Pairing:
    """Brings the pairs up to date with the temporary tables `changed`, `recheck` and `probe`."""

    def __init__(self, connection: sqlite3.Connection, items: Items, people: People, *, is_first: bool) -> None:
        self._db, self._items, self._is_first = connection, items, is_first
        self._comparer = Comparer(items, people)
        self._traits, self._people = self._comparer.traits, self._comparer.people
        self._has_history = not is_first or bool(self._db.execute("SELECT 1 FROM changed LIMIT 1").fetchone())
        self._formers = lru_cache(maxsize=_CACHED)(lambda key: list(map(traits_of, items.former_works(key))))
        self._is_public = lru_cache(maxsize=_CACHED)(lambda key: bool(items.work(key)))

    def settle(self, *, is_taken_back: bool = False) -> None:
        for (key,) in self._db.execute("SELECT key FROM changed WHERE key IN (SELECT key FROM pair)").fetchall():
            self._reconsider(key)
        if is_taken_back:
            self._undo_partings()
        for key, other in self._candidates():
            self._compare(key, other)
        for key, other in self._aliases():
            if self._items.work(key) and self._items.work(other):
                self._note(key, other, Likeness.SAME, Tie.ALIAS)
        if not self._is_first:
            self._join_moved()

    def _undo_partings(self) -> None:
        """Join copies again that differ no more than corrections explain, now that an edit has been taken back."""
        query = f"SELECT key, other FROM changed CROSS JOIN pair USING (key) WHERE tie = {Tie.PARTED}"
        for key, other in self._db.execute(query).fetchall():
            first, second = self._traits(key), self._traits(other)
            if first and second and self._beside_former(first, second)[0] is Likeness.SAME:
                self._note(key, other, Likeness.SAME, Tie.KEPT)

    def _note(self, key: str, other: str, verdict: Likeness, tie: Tie = Tie.NONE) -> None:
        if tie is Tie.PARTED:
            self._note_parting(key, other)
        rows = [(key, other, int(verdict), int(tie)), (other, key, int(verdict), int(tie))]
        if verdict or tie:
            self._db.executemany("REPLACE INTO pair VALUES (?, ?, ?, ?)", rows)
        else:
            self._db.executemany("DELETE FROM pair WHERE key = ? AND other = ?", [row[:2] for row in rows])

    def _note_parting(self, one: str, other: str) -> None:
        """Note which of the two has just become another work, so that its decisions and files stay behind."""
        query = "SELECT 1 FROM pair WHERE key = ? AND other = ? AND tie = ?"
        if self._db.execute(query, (one, other, int(Tie.PARTED))).fetchone():
            return
        versions = ((self._before(key)[0], self._traits(key)) for key in (one, other))
        edits = [(before, now) for before, now in versions if before and now]
        if len(edits) > 1:
            edits = [edit for edit in edits if not continuity.is_small_edit(*edit, self._people)]
        if len(edits) == 1:
            work = edits[0][1].work
            row = (work.key, other if work.key == one else one, version_mark(work))
            self._db.execute("INSERT INTO parting SELECT ?, ?, ?, id FROM decision ORDER BY id DESC LIMIT 1", row)
            self._db.execute("UPDATE attachment SET key = ?2 WHERE key = ?1", row[:2])

    def _reconsider(self, key: str) -> None:
        """A record that is no longer public keeps its pairs as they are."""
        if not self._is_public(key):
            self._note_if_left(key)
            return
        for other, verdict in self._db.execute("SELECT other, likeness FROM pair WHERE key = ?", (key,)).fetchall():
            if verdict == Likeness.SAME:
                self._note(key, other, *self._after_edit(key, other))
            else:
                self._compare(key, other)

    def _note_if_left(self, key: str) -> None:
        """Note that a record had become another work than its DOI's when it turned private, since that is forgotten."""
        (before, was_public), registered = self._before(key), self._traits(key)
        if was_public and before and registered and not continuity.is_small_edit(before, registered, self._people):
            self._db.execute("UPDATE item SET has_left = 1 WHERE key = ? AND presence = ?", (key, Presence.PRIVATE))

    def _before(self, key: str) -> tuple[Traits | None, bool]:
        """Return the record as it was before this intake changed it, and whether it was public."""
        query = "SELECT before, was_public FROM changed WHERE key = ?"
        data, was_public = self._db.execute(query, (key,)).fetchone() or (None, False)
        return traits_of(decode_work(data)) if data else None, bool(was_public)

    def _after_edit(self, key: str, other: str) -> tuple[Likeness, Tie]:
        """Return what two copies of one work are, now that `key` has been edited."""
        (ours_before, _), (theirs_before, was_public) = self._before(key), self._before(other)
        is_there = was_public or self._is_public(other)
        ours, theirs = self._traits(key), self._traits(other) if self._is_public(other) else theirs_before
        theirs = theirs or self._traits(other)
        if ours and theirs and self._comparer.likeness(ours, theirs) is Likeness.SAME:
            return Likeness.SAME, Tie.NONE
        is_only = not is_there and not any(self._is_public(each) for each in self._copies(other) if each != key)
        if not (ours and theirs) or (ours_before and is_only):  # An edit of the only copy is the work's own.
            return Likeness.SAME, Tie.KEPT
        if ours_before and self._has_chosen_another(ours_before, ours, theirs):
            return self._comparer.likeness(ours, theirs), Tie.NONE
        together = self._are_listed_together(ours.work, theirs.work, is_there=is_there)
        edits = [(before, now) for before, now in ((ours_before, ours), (theirs_before, theirs)) if before]
        is_small = not together and edits and all(continuity.is_small_edit(*edit, self._people) for edit in edits)
        if is_small or continuity.stay_one(ours, theirs, self._people, are_listed_together=together):
            return Likeness.SAME, Tie.KEPT
        return continuity.after_parting(ours, theirs, self._people), Tie.PARTED

    def _has_chosen_another(self, before: Traits, now: Traits, other: Traits) -> bool:
        """Return whether a vague record, such as an undated one, matched two works and now shows which it is."""
        if continuity.differences(before, now, self._people):
            return False
        rivals = filter(None, map(self._traits, self._copies(now.work.key)))
        return contradict(now, other) and any(contradict(rival, other) for rival in rivals if rival is not other)

    def _copies(self, key: str) -> list[str]:
        query = "SELECT other FROM pair WHERE key = ? AND likeness = 3"
        return [other for (other,) in self._db.execute(query, (key,)).fetchall()]

    def _are_listed_together(self, one: Work, other: Work, *, is_there: bool) -> bool:
        """Return whether one researcher's list has both, as far as is known."""
        ours, theirs = continuity.owners_of(one), continuity.owners_of(other)
        first, second = self._items.sighting(one.key), self._items.sighting(other.key)
        if not is_there:
            return bool(ours) and ours == theirs and bool(second and second.presence is Presence.UNSEEN)
        if first and second and (first.follows(second) or second.follows(first)):
            return False  # They never came together, so one may have been entered in place of the other.
        return ours == theirs or not ours.isdisjoint(theirs)

    def _candidates(self) -> Iterator[tuple[str, str]]:
        """Yield the keys that share a blocking key or of which one names the other, where at least one has changed."""
        scope = "" if self._is_first else "WHERE mark IN probe"
        shared = f"SELECT DISTINCT group_concat(item) FROM blocking {scope} GROUP BY mark HAVING min(item) < max(item)"
        members = """SELECT key, ?2 OR key IN recheck FROM item LEFT JOIN tidied USING (id)
            WHERE id IN (SELECT value FROM json_each(?1)) ORDER BY date, key"""
        for (items,) in self._db.execute(shared):
            has_changed = dict(self._db.execute(members, (f"[{items}]", self._is_first)).fetchall())
            keys = self._comparer.in_order(has_changed) if len(has_changed) > NEIGHBOURS + 1 else list(has_changed)
            for at, key in enumerate(keys):
                near = keys[at + 1 : at + 1 + NEIGHBOURS]
                yield from ((key, other) for other in near if has_changed[key] or has_changed[other])
        named = "SELECT key, named FROM same_as WHERE ? OR key IN recheck OR named IN recheck"
        yield from self._db.execute(named, (self._is_first,))

    def _compare(self, key: str, other: str) -> None:
        first, second = self._traits(key), self._traits(other)
        if not (first and second and (self._is_public(key) or self._is_public(other))):
            return
        query = "SELECT likeness, tie FROM pair WHERE key = ? AND other = ?"
        known = self._db.execute(query, (key, other)).fetchone() if self._has_history else None
        if known and known[0] == Likeness.SAME:
            return
        if (verdict := self._comparer.likeness(first, second)) is Likeness.SAME:
            self._note(key, other, verdict)
        elif known and known[1] == Tie.PARTED:
            self._note(key, other, continuity.after_parting(first, second, self._people), Tie.PARTED)
        elif verdict is Likeness.NEAR and self._is_entered_again(first, second):
            self._note(key, other, Likeness.SAME, Tie.KEPT)
        elif self._has_history and self._matches_former(first, second):
            self._note(key, other, *self._beside_former(first, second))
        elif any(doubted := self._comparer.doubt(first, second, verdict)) or known:
            self._note(key, other, *doubted)

    def _is_entered_again(self, first: Traits, second: Traits) -> bool:
        """Return whether one is no longer there, and the other differs from it only in how a name is written.

        What the ledger knows of a work has the names as staff corrected them, while the source still has its own.
        """
        are_public = self._is_public(first.work.key) and self._is_public(second.work.key)
        return not are_public and continuity.differ_only_in_names(first, second, self._people)

    def _matches_former(self, first: Traits, second: Traits) -> bool:
        """Return whether either is a copy of what the other said before it was edited."""
        pairs = (
            (one, former)
            for one, other in ((first, second), (second, first))
            for former in self._formers(other.work.key)
        )
        return any(self._comparer.likeness(*pair) is Likeness.SAME for pair in pairs)

    def _beside_former(self, first: Traits, second: Traits) -> tuple[Likeness, Tie]:
        are_public = self._is_public(first.work.key) and self._is_public(second.work.key)
        together = are_public and self._are_listed_together(first.work, second.work, is_there=True)
        is_small = continuity.is_small_edit(first, second, self._people)
        if (is_small and not together) or continuity.stay_one(first, second, self._people, are_listed_together=True):
            return Likeness.SAME, Tie.KEPT
        if self._copies_decide(first, second):
            return self._comparer.likeness(first, second), Tie.NONE
        return continuity.after_parting(first, second, self._people), Tie.PARTED

    def _copies_decide(self, first: Traits, second: Traits) -> bool:
        """Return whether their copies say which work each is. A row of no stated owner may be a co-author's copy."""
        ours, theirs = self._copies(first.work.key), self._copies(second.work.key)
        if ours and theirs:
            return True
        row, copies = (second, ours) if ours else (first, theirs)
        others = () if row.work.owners else filter(None, map(self._traits, copies))
        return any(self._comparer.likeness(row, other) is Likeness.SAME for other in others)

    def _aliases(self) -> list[tuple[str, str]]:
        """Return the keys that a source says are one record's."""
        query = """SELECT * FROM (
                SELECT alias AS one, key AS other FROM alias WHERE EXISTS (SELECT 1 FROM item WHERE item.key = alias)
                UNION SELECT a.key, b.key FROM alias a JOIN alias b ON a.alias = b.alias AND a.key < b.key
            ) WHERE ? OR one IN recheck OR other IN recheck"""
        return self._db.execute(query, (self._is_first,)).fetchall()

    def _join_moved(self) -> None:
        """Join a record that is gone with its twin of another type that came after it."""
        query = f"SELECT key, other FROM recheck CROSS JOIN pair USING (key) WHERE tie = {Tie.TWIN}"
        for pair in self._db.execute(query).fetchall():
            for gone, there in (pair, pair[::-1]):
                old = self._items.sighting(gone)
                is_gone = old and old.presence in (Presence.PRIVATE, Presence.VANISHED)
                if is_gone and self._is_public(there) and self._items.came_after(there, gone):
                    self._note(gone, there, Likeness.SAME, Tie.KEPT)
