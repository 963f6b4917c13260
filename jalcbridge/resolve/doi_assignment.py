"""Which DOI a work has, given what is already registered. A DOI stays with the work that it described."""

import sqlite3
from typing import NamedTuple

from jalcbridge.catalogue.catalogue import Catalogue
from jalcbridge.catalogue.copies.continuity import differences, replaces_everything
from jalcbridge.catalogue.copies.likeness import Likeness
from jalcbridge.catalogue.copies.traits import traits_of
from jalcbridge.catalogue.groups import Group, Groups
from jalcbridge.catalogue.pairing import Comparer
from jalcbridge.decisions.upkeep import Upkeep
from jalcbridge.model.keys import OWN_KEY
from jalcbridge.model.work import Work
from jalcbridge.resolve.dois import doi_of
from jalcbridge.resolve.registry import Registered, Registry

_UNKNOWN_DISTANCE = 2


class Assignment(NamedTuple):
    doi: str
    registered: Registered | None = None
    holder: str = ""
    """Another work that has the DOI."""


class Assignments:
    def __init__(
        self, catalogue: Catalogue, groups: Groups, registry: Registry | None, prefix: str, upkeep: Upkeep
    ) -> None:
        self._withdrawal = upkeep.withdrawal
        self._items, self._groups, self._registry, self._prefix = catalogue.items, groups, registry, prefix
        self._comparer = Comparer(catalogue.items, catalogue.people)
        self._db: sqlite3.Connection = catalogue.database.connection
        self._db.execute(
            "CREATE TEMP TABLE IF NOT EXISTS claim (doi TEXT PRIMARY KEY COLLATE NOCASE, key TEXT) WITHOUT ROWID"
        )
        self.forget()

    def forget(self) -> None:
        self._db.execute("DELETE FROM claim")

    def registered_doi(self, key: str) -> str:
        entry = self._registry.by_key(key) if self._registry else None
        return entry.doi if entry else ""

    def seniority(self, key: str) -> int:
        """Return 0 for the key that a DOI was last deposited from, 1 for its other keys, and 2 for no DOI in use."""
        entry = self._registry.by_key(key) if self._registry else None
        return int(entry.keys[0] != key) if entry and not self._withdrawal(entry.doi) else 2

    def of(self, work: Work, group: Group, *, is_separate: bool) -> Assignment:
        """Return the DOI of a group's merged work. `is_separate` is staff's word that it is no duplicate."""
        doi, lost = doi_of(work.key, self._prefix), []
        if not self._registry:
            return Assignment(doi, None, self._other_in_another_case(doi, work.key))
        keys = (*group.keys, *work.other_keys, *group.silent)
        for entry in self._entries(self._registry, keys, group.parted):
            is_alone = not group.parted and set(entry.keys).issubset(keys)
            if is_alone or self.holder(entry, group).name == group.name:
                return Assignment(entry.doi, entry)
            lost.append(entry.doi.lower())
        if work.dois and not is_separate and (cited := self._cited(self._registry, work)):
            return cited
        turn = 1
        while doi.lower() in lost:  # The DOI that follows from its key stayed with the work that the key once was.
            doi = doi_of(f"{work.key}#{(turn := turn + 1)}", self._prefix)
        other = self._registry.by_doi(doi)
        holder = self._occupant(other, work) if other else ""
        return Assignment(doi, None, holder or self._other_in_another_case(doi, work.key))

    def _occupant(self, entry: Registered, work: Work) -> str:
        """Return the key of the other work that has the DOI which follows from this one's key, even if it is withdrawn.

        A record that was deposited as XML names no key, or only the one that its DOI spells, and is this work's.
        """
        if public := self.holder(entry).keys:
            return public[0]
        others = (key for key in entry.keys if not key.startswith(OWN_KEY))
        return next((key for key in others if self._items.has(key) or key.lower() != work.key.lower()), "")

    def _entries(self, registry: Registry, keys: tuple[str, ...], parted: tuple[str, ...]) -> list[Registered]:
        entries = list(filter(None, map(registry.by_key, (*keys, *parted))))
        if parted:
            entries += (entry for key in (*keys, *parted) for entry in registry.last_sent_from(key))
        if len(entries) < 2:
            return entries
        return sorted(dict.fromkeys(entries), key=lambda entry: bool(self._withdrawal(entry.doi)))

    def holder(self, entry: Registered, asking: Group | None = None) -> Group:
        """Return the work that a DOI belongs to, of those that have or once shared one of its keys.

        That is the one most like what was registered; of equals, the one that it was last deposited from.
        """
        own = [self._groups.group(self._items.main_key(key)) for key in entry.keys]
        own += [asking] if asking and not set(asking.keys + asking.silent).isdisjoint(entry.keys) else []
        own = [group for group in own if self._items.sighting(group.name)] or own
        former = [self._groups.group(key) for group in own for key in group.parted]
        works = {group.name: group for group in (*own, *former)}
        if len(works) == 1:
            return own[0]
        described = self._registry.description(entry) if self._registry else None
        if not described:
            return own[0]
        distances = {name: self._distance(group, described) for name, group in works.items()}
        if all(self._is_another(group, described) for group in own):  # Then an edited copy is the nearest there is.
            own += [group for group in former if group.keys and not self._is_another(group, described)]
        own += [group for group in former if not distances[group.name]]
        return min(own, key=lambda group: (self._is_another(group, described), distances[group.name]))

    def _is_another(self, group: Group, described: Work) -> bool:
        copies = list(filter(None, map(self._items.work, group.keys)))
        if not copies:
            return all(map(self._items.has_left, group.silent))
        return all(replaces_everything(described, copy, self._comparer.people) for copy in copies)

    def _distance(self, group: Group, described: Work) -> int:
        """Return 0 if a copy of the work matches the description, else 1 more than the fewest fields that differ."""
        theirs, comparer = traits_of(described), self._comparer
        return min(
            (
                0
                if comparer.likeness(ours, theirs) is Likeness.SAME
                else 1 + len(differences(ours, theirs, comparer.people))
                for ours in filter(None, map(comparer.traits, group.keys or group.silent))
            ),
            default=_UNKNOWN_DISTANCE,
        )

    def would_change_work(self, entry: Registered, copies: list[Work]) -> bool:
        """Return whether every copy has another title, creators and date than the DOI, and staff have not confirmed it.

        The catalogue refuses such a version as it comes, but several edits between two deposits may add up to one.
        """
        described = self._registry.description(entry) if self._registry else None
        if not described or not all(replaces_everything(described, copy, self._comparer.people) for copy in copies):
            return False
        return not any(self._items.is_confirmed(copy.key) for copy in copies)

    def _cited(self, registry: Registry, work: Work) -> Assignment | None:
        """Return one of our DOIs that has come back in the source, if the work resembles what it describes."""
        for entry in filter(None, map(registry.by_doi, work.dois)):
            described = registry.description(entry)
            if described and self._comparer.likeness(traits_of(work), traits_of(described)) >= Likeness.NEAR:
                holder = next(iter(self.holder(entry).keys), "") or self._claim(entry.doi, work.key)
                return Assignment(entry.doi, entry, "" if holder == work.key else holder)
        return None

    def _claim(self, doi: str, key: str) -> str:
        """Return the first key to have asked for the DOI."""
        self._db.execute("INSERT OR IGNORE INTO claim VALUES (?, ?)", (doi, key))
        return str(self._db.execute("SELECT key FROM claim WHERE doi = ?", (doi,)).fetchone()[0])

    def _other_in_another_case(self, doi: str, key: str) -> str:
        if key == key.lower():
            return ""
        holder = key.lower() if self._items.work(key.lower()) else self._claim(doi, key)
        return "" if holder == key else holder
