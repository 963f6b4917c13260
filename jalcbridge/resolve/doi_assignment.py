"""Which DOI a work has, given what is already registered. A registered work keeps its own for good."""

import sqlite3
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from jalcbridge.catalogue.copies.likeness import Likeness, People, likeness
from jalcbridge.catalogue.copies.traits import marks_of, signed_work, traits_of
from jalcbridge.catalogue.spool import Spool
from jalcbridge.model.work import Work
from jalcbridge.resolve.dois import doi_of
from jalcbridge.resolve.registry import Registered, Registry


class Assignment(NamedTuple):
    doi: str
    registered: Registered | None = None
    holder: str = ""
    """Another record of this run that has the DOI."""
    near: tuple[str, ...] = ()
    """Registered DOIs, of works absent from this run, that look like this one."""


class Assignments:
    def __init__(
        self,
        connection: sqlite3.Connection,
        spool: Spool,
        registry: Registry | None,
        prefix: str,
        people: People,
    ) -> None:
        self._db, self._spool, self._registry, self._prefix, self._people = connection, spool, registry, prefix, people
        self._db.execute("CREATE TABLE claims (doi TEXT PRIMARY KEY COLLATE NOCASE, key TEXT) WITHOUT ROWID")

    def forget(self) -> None:
        self._db.execute("DELETE FROM claims")

    def registered_doi(self, key: str) -> str:
        entry = self._registry.by_key(key) if self._registry else None
        return entry.doi if entry else ""

    def seniority(self, key: str) -> int:
        """0 for the key that a DOI was last deposited from, 1 for its other keys, 2 for one with no DOI."""
        entry = self._registry.by_key(key) if self._registry else None
        return int(entry.keys[0] != key) if entry else 2

    def of(self, work: Work, keys: Sequence[str], *, is_separate: bool) -> Assignment:
        """`keys` are those of all its copies. `is_separate` is staff's word that it is no duplicate."""
        near: list[str] = []
        taken: Assignment | None = None
        for entry, verdict in self._candidates(work, keys):
            holder = self._holder(entry)
            if holder in keys:
                return Assignment(entry.doi, entry)
            if is_separate:
                continue
            if verdict is Likeness.SAME and not holder:
                holder = self._claim(entry.doi, work.key)
                if holder == work.key:
                    return Assignment(entry.doi, entry)
            if verdict is Likeness.SAME:
                taken = taken or Assignment(entry.doi, entry, holder)
            elif not holder:
                near.append(entry.doi)
        if taken:
            return taken
        doi = doi_of(work.key, self._prefix)
        other = self._registry.by_doi(doi) if self._registry else None
        holder = (self._holder(other) if other else "") or self._other_in_another_case(doi, work.key)
        return Assignment(doi, None, holder, tuple(sorted(set(near))))

    def _candidates(self, work: Work, keys: Sequence[str]) -> Iterator[tuple[Registered, Likeness]]:
        """The surest first: by key, by our own DOI come back in the source, by resemblance."""
        if not self._registry:
            return
        yield from ((entry, Likeness.SAME) for entry in filter(None, map(self._registry.by_key, keys)))
        traits = traits_of(work)
        cited = {entry.doi: entry for entry in filter(None, map(self._registry.by_doi, work.dois))}
        marked = {entry.doi: entry for mark in marks_of(traits) for entry in self._registry.by_mark(mark)}
        for entry in [*cited.values(), *(marked[doi] for doi in sorted(marked.keys() - cited.keys()))]:
            signed = signed_work(entry.signature)
            verdict = likeness(traits, traits_of(signed), self._people) if signed else Likeness.DIFFERENT
            if verdict >= Likeness.NEAR:
                yield entry, Likeness.SAME if entry.doi in cited else verdict

    def _holder(self, entry: Registered) -> str:
        """Of its keys in this run, the one that the DOI was made from, else the earliest."""
        present = [key for key in map(self._spool.main_key, entry.keys) if self._spool.is_work(key)]
        if len(present) > 1:
            present.sort(key=lambda key: doi_of(key, self._prefix) != entry.doi)
        return present[0] if present else ""

    def _claim(self, doi: str, key: str) -> str:
        """The first key to have asked for the DOI."""
        self._db.execute("INSERT OR IGNORE INTO claims VALUES (?, ?)", (doi, key))
        return str(self._db.execute("SELECT key FROM claims WHERE doi = ?", (doi,)).fetchone()[0])

    def _other_in_another_case(self, doi: str, key: str) -> str:
        if key == key.lower():
            return ""
        holder = key.lower() if self._spool.is_work(key.lower()) else self._claim(doi, key)
        return "" if holder == key else holder
