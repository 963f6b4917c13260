"""The store's table of files: which work each hangs on, and what staff have said of it."""

import sqlite3
from collections.abc import Callable, Iterable
from functools import cached_property

from msgspec import json
from msgspec.structs import asdict, replace

from jalcbridge.model.attachment import Attachment
from jalcbridge.store.bloom_filter import BloomFilter
from jalcbridge.store.database import note_forgetting

_FIELDS = Attachment.__struct_fields__
_COLUMNS = ", ".join(_FIELDS)
_PUT = f"REPLACE INTO attachment ({_COLUMNS}, is_embargoed) VALUES ({', '.join('?' * len(_FIELDS))}, ?)"
_ENDED = "is_embargoed AND embargo <= ?"


class Attachments:
    """`of` remembers which keys have files, so make a new one after they have changed."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection

    @cached_property
    def _keys(self) -> BloomFilter | None:
        query = "SELECT key FROM attachment WHERE key > ''"
        return BloomFilter(self._db, query) if self._db.execute(f"{query} LIMIT 1").fetchone() else None

    def of(self, *key_lists: Iterable[str]) -> tuple[Attachment, ...]:
        """Return the files under any of a work's keys, the oldest first.

        Of one file that was attached to two copies before they were joined, the later embargo stands.
        """
        if (known := self._keys) is None:
            return ()
        found = [each for keys in key_lists for key in keys if known.may_hold(key) for each in self.under(key)]
        distinct = {each.checksum: each for each in sorted(found, key=lambda each: (each.embargo, each.changed_at))}
        return tuple(sorted(distinct.values(), key=lambda each: each.id))

    def under(self, key: str) -> list[Attachment]:
        """Return the files under exactly this key. Those that wait are under `""`."""
        return self._where("key = ?", key)

    def numbered(self, number: int) -> Attachment | None:
        return next(iter(self._where("id = ?", number)), None)

    def with_checksum(self, start: str) -> list[Attachment]:
        """Return the files whose checksum starts so."""
        return self._where("checksum >= ?1 AND checksum < ?1 || 'g'", start)

    def all(self) -> list[Attachment]:
        return self._where("1")

    def put(self, file: Attachment, today: str) -> Attachment:
        """Store a file's row, and return it with its number."""
        row = asdict(file) | {"id": file.id or None, "candidates": json.encode(file.candidates).decode()}
        return replace(file, id=self._db.execute(_PUT, (*row.values(), file.embargo > today)).lastrowid or 0)

    def delete(self, file: Attachment) -> None:
        self._db.execute("DELETE FROM attachment WHERE id = ?", (file.id,))

    def ended_embargoes(self, today: str) -> list[str]:
        """Return the keys of the files whose embargo has ended since `note_ended` was last called."""
        return [key for (key,) in self._db.execute(f"SELECT key FROM attachment WHERE {_ENDED}", (today,)).fetchall()]

    def note_ended(self, today: str) -> None:
        self._db.execute(f"UPDATE attachment SET is_embargoed = 0 WHERE {_ENDED}", (today,))

    def forget_names(self, revision: int, is_private: Callable[[str], bool]) -> None:
        """Forget the names, which may be titles, of the files whose works that change has turned private."""
        touched = "name != '' AND EXISTS (SELECT 1 FROM touch WHERE touch.key = attachment.key AND intake = ?)"
        for file in self._where(touched, revision):
            if is_private(file.key):
                self._db.execute("UPDATE attachment SET name = '' WHERE id = ?", (file.id,))
                note_forgetting(self._db)

    def _where(self, condition: str, *values: object) -> list[Attachment]:
        rows = self._db.execute(f"SELECT {_COLUMNS} FROM attachment WHERE {condition} ORDER BY id", values).fetchall()
        fields = [dict(zip(_FIELDS, row, strict=True)) for row in rows]
        for each in fields:
            each["candidates"] = json.decode(each["candidates"], type=tuple[str, ...])
        return [Attachment(**each) for each in fields]
