"""A way to skip most look-ups of keys that a table does not have."""

import mmap
import sqlite3

_SLOTS = 1 << 22
_FEW = 4000


class BloomFilter:
    """Says of a key that a query surely does not give it, or that it may. Its size is fixed.

    A large table is read only once many keys have been asked for, since a small run is quicker looking each one up.
    """

    def __init__(self, connection: sqlite3.Connection, query: str) -> None:
        self._db, self._query = connection, query
        self._slots = mmap.mmap(-1, _SLOTS)  # Unlike a bytearray, it takes memory only where it is used.
        self._asks_until_read = _FEW
        if connection.execute(f"SELECT count(*) FROM ({query} LIMIT {_FEW})").fetchone()[0] < _FEW:
            self._read()

    def _read(self) -> None:
        for (key,) in self._db.execute(self._query):
            self.add(key)
        self._asks_until_read = 0

    def add(self, key: str) -> None:
        self._slots[hash(key) % _SLOTS] = 1

    def may_hold(self, key: str) -> int:
        if not self._asks_until_read:
            return self._slots[hash(key) % _SLOTS]
        if self._asks_until_read == 1:
            self._read()
        else:
            self._asks_until_read -= 1
        return 1
