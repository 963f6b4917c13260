"""Reads what the catalogue holds of a key: its standing version, and the other keys that the sources tie it to."""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, Protocol

import msgspec

from jalcbridge.catalogue.copies.merge import one_version
from jalcbridge.catalogue.rows import Kind, Presence, decode_finding, decode_work
from jalcbridge.model.findings import finding
from jalcbridge.model.work import Omitted, Work
from jalcbridge.store.bloom_filter import BloomFilter

RECORD_COLUMNS = "kind, presence, coalesce(tidied.data, item.data), owner, origin, edited, dispute, modified"
"""What `record_of` needs of each standing row of a key."""
_ROWS = f"SELECT {RECORD_COLUMNS} FROM item LEFT JOIN tidied USING (id) WHERE key = ?"
_ONE_SITTING_SECONDS = 12 * 3600
"""Files that were saved this close together may be parts of one download, such as a table for each type."""
_PRIVATE, _DELETED = finding("not-public"), finding("excluded.deleted")


class Published(Protocol):
    """What the ledger knows of the works that have DOIs."""

    def description(self, key: str) -> Work | None:
        """Return the work that has a DOI under this key, as it was last sent."""

    def descriptions(self) -> Iterable[tuple[Sequence[str], Work | None]]:
        """Yield each work that has a DOI, with all of its keys. The key that it was last sent from is the first."""


class Sighting(NamedTuple):
    presence: Presence
    first_intake: int
    last_intake: int

    def follows(self, other: "Sighting") -> bool:
        """Return whether this record first came after the other was last seen."""
        return self.first_intake > other.last_intake


def record_of(key: str, rows: Sequence[Any]) -> Work | Omitted | None:
    """Return the record that a key's standing rows come to. A reason to skip it outweighs a work; an error does not."""
    if len(rows) == 1 and rows[0][:2] == (Kind.WORK, Presence.PUBLIC):
        return _work(rows[0])
    if any(row[1] == Presence.PRIVATE for row in rows):
        return Omitted(key, _PRIVATE)
    public = [row for row in rows if row[1] == Presence.PUBLIC]
    reasons = sorted((decode_finding(row[2]) for row in public if row[0] == Kind.SET_ASIDE), key=repr)
    if skips := [reason for reason in reasons if reason.severity != "error"]:
        return Omitted(key, skips[0])
    if works := [row for row in public if row[0] == Kind.WORK]:
        return one_version(list(map(_work, works)), [row[5] for row in works])
    if reasons:
        return Omitted(key, reasons[0])
    is_gone = any(row[1] == Presence.VANISHED and row[0] in (Kind.WORK, Kind.SET_ASIDE) for row in rows)
    return Omitted(key, _DELETED) if is_gone else None


def _work(row: Any) -> Work:
    _, _, data, owner, origin, _, dispute, modified = row
    work = decode_work(data)
    work.origin, work.modified = origin, modified
    if not work.owners:
        work.presumed_owner = owner
    if dispute:
        work.findings.append(decode_finding(dispute))
    return work


class Items:
    """It caches what it reads, so make a new one after the catalogue has changed."""

    def __init__(self, connection: sqlite3.Connection, published: Published, *, cached: int = 64) -> None:
        self._db, self._published = connection, published
        self.get = lru_cache(maxsize=cached)(self._get)

    def _get(self, key: str) -> Work | Omitted | None:
        return record_of(key, self._db.execute(f"{_ROWS} AND NOT is_former", (key,)).fetchall())

    def work(self, key: str) -> Work | None:
        """Return the record if it is a public work."""
        record = self.get(key)
        return record if isinstance(record, Work) else None

    def public_works(self) -> Iterator[Work]:
        query = f"SELECT DISTINCT key FROM item WHERE kind = {Kind.WORK} AND NOT is_former"
        return filter(None, (self.work(key) for (key,) in self._db.execute(query)))

    def with_raw(self, work: Work) -> Work:
        """Return the work with the source's own fields, which are stored apart from it."""
        query = """SELECT raw FROM item WHERE key = ? AND kind = 0 AND presence = 0 AND NOT is_former
            ORDER BY origin != ? LIMIT 1"""
        (raw,) = self._db.execute(query, (work.key, work.origin)).fetchone() or (None,)
        fields, is_complete = msgspec.json.decode(raw) if raw else (None, False)
        return msgspec.structs.replace(work, raw=fields, raw_is_complete=is_complete)

    def description(self, key: str) -> Work | None:
        """Return what the key is compared by: its work, or what is remembered of one that is no longer public."""
        if work := self.work(key):
            return work
        rows = self._db.execute(f"{_ROWS} AND kind = 0 AND presence != 0 AND NOT is_former", (key,)).fetchall()
        if remembered := [row for row in rows if row[2]]:
            return _work(remembered[0])
        return self._published.description(key) if any(row[1] == Presence.PRIVATE for row in rows) else None

    def former_works(self, key: str) -> list[Work]:
        rows = self._db.execute(f"{_ROWS} AND kind = 0 AND is_former AND item.data NOT NULL", (key,)).fetchall()
        return list(map(_work, rows))

    def last_decision_before(self, key: str) -> int:
        """Return the ID of the last decision made before a record first came, or parted from its copies."""
        query = """SELECT max(id) FROM (
            SELECT min(ifnull(last_decision, 0)) AS id FROM item JOIN intake ON intake.id = first_intake WHERE key = ?1
            UNION ALL SELECT decision FROM parting WHERE key = ?1)"""
        return self._db.execute(query, (key,)).fetchone()[0] or 0

    def sighting(self, key: str) -> Sighting | None:
        """Return what the sources last said of a work's key, and when. None means that the catalogue lacks it."""
        query = """SELECT min(presence), min(first_intake), max(last_intake) FROM item
            WHERE key = ? AND kind = 0 AND NOT is_former"""
        presence, first, last = self._db.execute(query, (key,)).fetchone()
        return None if presence is None else Sighting(Presence(presence), first, last)

    def came_after(self, key: str, other: str) -> bool:
        """Return whether a record first came after the other was last seen, by the runs or by the files' dates.

        An old file that is handed in later does not show that its records are still there.
        """
        ours, theirs = self.sighting(key), self.sighting(other)
        if not (ours and theirs) or ours.follows(theirs):
            return bool(ours and theirs)
        query = """SELECT dated FROM item, json_each(deliveries) JOIN delivery ON delivery.id = value
            WHERE item.key = ? AND kind = 0 AND presence = 0"""
        since, until = self._column(query, key), self._column(query, other)
        return bool(since and until and min(since) > max(until) + _ONE_SITTING_SECONDS)

    def has(self, key: str) -> bool:
        """Return whether a source has spoken of the key."""
        return bool(self._column("SELECT 1 FROM item WHERE key = ? AND presence != 3 AND NOT is_former LIMIT 1", key))

    def has_owner(self, key: str) -> bool:
        """Return whether a source or the ledger says whose the record is."""
        return bool(self._column("SELECT 1 FROM item WHERE key = ? AND owner != '' LIMIT 1", key))

    def is_confirmed(self, key: str) -> bool:
        """Return whether staff insisted on the key's standing version."""
        return bool(self._column("SELECT 1 FROM item WHERE key = ? AND is_confirmed AND NOT is_former", key))

    def has_left(self, key: str) -> bool:
        """Return whether a private record was by then another work than the one registered under its key."""
        return bool(self._column("SELECT 1 FROM item WHERE key = ? AND has_left AND NOT is_former", key))

    def main_key(self, key: str) -> str:
        """Return the key under which a record that another one names is kept."""
        return key if self.has(key) else min(self._column("SELECT key FROM alias WHERE alias = ?", key), default=key)

    def bringing(self, doi: str) -> list[str]:
        """Return the keys of the works that bring this DOI as their own."""
        return self._column("SELECT key FROM own_doi WHERE doi = ?", doi) if self._has_own_dois else []

    @cached_property
    def _has_own_dois(self) -> bool:
        return bool(self._db.execute("SELECT 1 FROM own_doi LIMIT 1").fetchone())

    def projects_of(self, keys: Iterable[str]) -> list[str]:
        linked = list(filter(self._outputs.may_hold, keys))
        return self._linked("SELECT project FROM output WHERE output = ?", linked) if linked else []

    def outputs_of(self, keys: Iterable[str]) -> list[str]:
        return self._linked("SELECT output FROM output WHERE project = ?", keys)

    @cached_property
    def _outputs(self) -> BloomFilter:
        return BloomFilter(self._db, "SELECT output FROM output")

    def _linked(self, query: str, keys: Iterable[str]) -> list[str]:
        others = [other for key in keys for other in self._column(query, key)]
        return sorted(set(map(self.main_key, others))) if others else []

    def _column(self, query: str, key: str) -> list[Any]:
        return [row[0] for row in self._db.execute(query, (key,)).fetchall()]
