"""What the catalogue holds, for the jobs that only compare a source with it: fetching and writing back."""

import sqlite3
import time
from collections.abc import Iterable, Iterator
from sys import maxsize

from jalcbridge.catalogue.deliveries import Deliveries
from jalcbridge.catalogue.items import Items, Published
from jalcbridge.catalogue.rows import COLUMNS, Kind, Presence, Version, version_of
from jalcbridge.catalogue.staging import data_of
from jalcbridge.catalogue.versions import Age, Order
from jalcbridge.model.work import Item, Omitted, Work
from jalcbridge.sources.read import SourceFile

_THE_INPUT = 0


class Snapshot:
    """The public records at one moment. It is taken before a download, so the store is not held open meanwhile."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._works: dict[str, int] = {}
        self._keys: dict[str, set[str]] = {}
        query = f"""SELECT key, kind, owner, modified, data, raw NOT NULL AND dispute IS NULL FROM item
            WHERE presence = {Presence.PUBLIC} AND NOT is_former AND found_in = '' AND key != owner
            AND kind IN ({Kind.WORK}, {Kind.POSTS})"""
        for key, kind, owner, modified, data, is_settled in connection.execute(query):
            if kind == Kind.POSTS or b'"owners":[' in data:  # An owner that is only presumed may be the wrong one.
                self._keys.setdefault(owner, set()).add(key)
            if kind == Kind.WORK and is_settled:
                self._works[key] = hash((modified, data))

    def __bool__(self) -> bool:
        return bool(self._keys)

    def has(self, work: Work) -> bool:
        return self._works.get(work.key) == hash((work.modified, data_of(work)))

    def keys_of(self, owner: str) -> set[str]:
        return self._keys.get(owner, set())


class Holdings:
    """Gives records with their `raw`, as they stand in the catalogue."""

    def __init__(self, connection: sqlite3.Connection, published: Published) -> None:
        self._db, self._items = connection, Items(connection, published, cached=0)
        self._order, self._input = Order(self._age), Age(time.time(), maxsize)

    def everything(self) -> Iterator[Work | Omitted]:
        query = f"""SELECT DISTINCT key FROM item WHERE kind = {Kind.WORK} AND presence != {Presence.UNSEEN}
            AND NOT is_former ORDER BY key"""
        return filter(None, (self._record(key) for (key,) in self._db.execute(query)))

    def newest(self, items: Iterable[Item | SourceFile]) -> Iterator[Item]:
        """Yield the items, but the catalogue's record in place of one that is older, or private in the catalogue."""
        for item in items:
            if isinstance(item, SourceFile):
                query = "SELECT dated, first_intake FROM delivery WHERE digest = ? ORDER BY id DESC"
                known = self._db.execute(query, (item.digest(),)).fetchone()
                self._input = Age(*known) if known else Age(min(item.dated or time.time(), time.time()), maxsize)
            elif isinstance(item, Work | Omitted) and self._is_overruled(item):
                yield self._record(item.key) or item
            else:
                yield item

    def _is_overruled(self, item: Work | Omitted) -> bool:
        if isinstance(item, Omitted):
            return item.finding.code == "left-out-as-unchanged"
        query = f"SELECT {COLUMNS} FROM item WHERE key = ? AND kind = 0 AND presence != ? AND NOT is_former"
        rows = self._db.execute(query, (item.key.encode(errors="replace").decode(), Presence.UNSEEN))
        given = Version(0, item.key, Kind.WORK, "", 0, "", item.modified, [_THE_INPUT], "", None, None)
        return any(
            held.presence == Presence.PRIVATE or self._order.compare(given, held) < 0 for held in map(version_of, rows)
        )

    def _record(self, key: str) -> Work | Omitted | None:
        record = self._items.get(key)
        if not isinstance(record, Work):
            return record
        dispute = next((each for each in record.findings if each.code == "versions-disagree"), None)
        return Omitted(key, dispute) if dispute else self._items.with_raw(record)

    def _age(self, delivery: int) -> Age:
        if delivery == _THE_INPUT:
            return self._input
        return Deliveries(self._db).age(delivery)
