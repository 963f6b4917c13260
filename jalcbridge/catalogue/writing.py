"""Writes versions into the `item` table. Every change is noted, so that the index and the pairs can follow it."""

import sqlite3

from jalcbridge.catalogue.index import Index
from jalcbridge.catalogue.items import Items
from jalcbridge.catalogue.rows import COLUMNS, Version, encode, row_of, version_of
from jalcbridge.catalogue.versions import trimmed
from jalcbridge.store.database import note_forgetting

_FORMER_VERSIONS = 10
_DELIVERIES = 20
_INSERT = f"INSERT INTO item ({COLUMNS}) VALUES ({', '.join('?' * len(Version.__struct_fields__))})"


class Writer:
    def __init__(self, connection: sqlite3.Connection, items: Items, index: Index) -> None:
        self._db, self._items, self._index = connection, items, index
        (self.last_id,) = connection.execute("SELECT coalesce(max(id), 0) FROM item").fetchone()
        self._last_held = self.last_id
        self.hidden: set[str] = set()
        """The keys of which something that the catalogue held before this change has been forgotten."""

    def versions(self, key: str) -> list[Version]:
        """Return the key's standing and former versions, the oldest first."""
        rows = self._db.execute(f"SELECT {COLUMNS} FROM item WHERE key = ? ORDER BY id", (key,))
        return list(map(version_of, rows.fetchall()))

    def add(self, version: Version) -> None:
        """Make a version stand. One with the ID 0 gets the next."""
        self._begin_change(version.key)
        if not version.id:
            version.id = self.last_id = self.last_id + 1
        self._db.execute(_INSERT, row_of(version))
        self._index.expect(version)

    def confirm(self, version: Version) -> None:
        """Store what is known about a version whose content has not changed."""
        if len(version.deliveries) > _DELIVERIES:
            del version.deliveries[1 : 1 - _DELIVERIES]
        self._db.execute(
            "UPDATE item SET deliveries = ?, modified = ?, origin = ?, raw = ?, last_intake = ? WHERE id = ?",
            (
                *(encode(version.deliveries).decode(), version.modified, version.origin, version.raw),
                *(version.last_intake, version.id),
            ),
        )

    def retire(self, version: Version) -> None:
        """Keep a version only so that the one which replaces it can be taken back."""
        self._begin_change(version.key)
        self._index.remove(version)
        version.is_former = True
        self._db.execute("UPDATE item SET is_former = 1 WHERE id = ?", (version.id,))

    def restore(self, version: Version) -> None:
        self._begin_change(version.key)
        version.is_former = False
        self._db.execute("UPDATE item SET is_former = 0 WHERE id = ?", (version.id,))
        self._index.expect(version)

    def delete(self, version: Version) -> None:
        if not version.is_former:
            self._begin_change(version.key)
            self._index.remove(version)
        self._db.execute("DELETE FROM item WHERE id = ?", (version.id,))
        self._index.drop(version)

    def forget(self, versions: list[Version]) -> None:
        """Delete versions so that nothing of them stays in the file."""
        for version in versions:
            self.delete(version)
            if version.data:
                self._note_hidden(version)

    def trim(self, formers: list[Version], newer: Version) -> None:
        """Take what the newer version may have hidden out of the former ones, and delete the oldest of them."""
        for former in formers[:-_FORMER_VERSIONS]:
            self.delete(former)
        self.hide(formers[-_FORMER_VERSIONS:], newer)

    def hide(self, formers: list[Version], newer: Version) -> None:
        """Take what the newer version may have hidden out of versions that are no longer offered."""
        for former in formers:
            if data := trimmed(former, newer):
                former.data = data
                self._db.execute("UPDATE item SET data = ?, raw = NULL, is_trimmed = 1 WHERE id = ?", (data, former.id))
                self._index.expect(former)
                self._note_hidden(former)

    def _note_hidden(self, version: Version) -> None:
        note_forgetting(self._db)
        if version.id <= self._last_held:
            self.hidden.add(version.key)

    def _begin_change(self, key: str) -> None:
        if not self._db.execute("SELECT 1 FROM changed WHERE key = ?", (key,)).fetchone():
            before, was_public = self._items.description(key), bool(self._items.work(key))
            self._db.execute("INSERT INTO changed VALUES (?, ?, ?)", (key, before and encode(before), was_public))
