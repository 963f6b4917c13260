"""The records of one run, kept in a temporary database so that any can serve any other and none is held in memory."""

import sqlite3
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

import msgspec

from jalcbridge.catalogue.copies.merge import one_version
from jalcbridge.model.findings import finding
from jalcbridge.model.work import Omitted, Work
from jalcbridge.store.bloom_filter import BloomFilter
from jalcbridge.text import plain

_BATCH = 500
_PAGE_BYTES = 50_000
_encode = msgspec.msgpack.Encoder().encode
_decode_work = msgspec.msgpack.Decoder(Work).decode
_decode_omitted = msgspec.msgpack.Decoder(Omitted).decode


def temporary_database() -> sqlite3.Connection:
    """In memory while it is small, in an unnamed file after that, and gone when closed."""
    connection = sqlite3.connect("", check_same_thread=False)
    connection.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -24000;")
    return connection


def malformed(key: str, error: Exception) -> Omitted:
    """A program may hand in a `Work` with a value of the wrong type. It must not stop the others."""
    return Omitted(plain(str(key)), finding("malformed", key=plain(str(key)), cause=plain(str(error))))


def _decoded(key: str, is_work: bool, data: bytes) -> Work | Omitted:
    try:
        return _decode_work(data) if is_work else _decode_omitted(data)
    except msgspec.ValidationError as error:
        return malformed(key, error)


class Spool:
    """Call `add` for each record, then `settle`, then read."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection
        self._db.executescript("""
            CREATE TABLE copies (key TEXT, date TEXT, data BLOB); -- An Omitted has no date.
            CREATE TABLE aliases (alias TEXT, key TEXT, PRIMARY KEY (alias, key)) WITHOUT ROWID;
            CREATE TABLE outputs (project TEXT, output TEXT, PRIMARY KEY (project, output)) WITHOUT ROWID;
        """)
        self._pending: list[tuple[str, str | None, bytes]] = []
        self._copies = 0
        self._outputs = BloomFilter()
        self.count = 0
        self.get = lru_cache(maxsize=64)(self._get)

    def add(self, record: Work | Omitted) -> int:
        """Returns the copy's place."""
        self._pending.append((record.key, record.date if isinstance(record, Work) else None, _encode(record)))
        self._copies += 1
        if len(self._pending) >= _BATCH:
            self._flush()
        if isinstance(record, Work) and (record.other_keys or record.projects or record.outputs):
            key = record.key
            links = [(project, key) for project in record.projects] + [(key, output) for output in record.outputs]
            for _, output in links:
                self._outputs.add(output)
            self._db.executemany("INSERT OR IGNORE INTO outputs VALUES (?, ?)", links)
            aliases = [(alias, key) for alias in record.other_keys if alias != key]
            self._db.executemany("INSERT OR IGNORE INTO aliases VALUES (?, ?)", aliases)
        return self._copies

    def _flush(self) -> None:
        self._db.executemany("INSERT INTO copies VALUES (?, ?, ?)", self._pending)
        self._pending.clear()

    def settle(self) -> None:
        self._flush()
        self._db.executescript("""
            CREATE INDEX copies_by_key ON copies (key);
            CREATE INDEX outputs_by_output ON outputs (output);
            CREATE INDEX aliases_by_key ON aliases (key);
        """)
        (self.count,) = self._db.execute("SELECT count(DISTINCT key) FROM copies").fetchone()

    def pages(self) -> Iterator[list[Work | Omitted]]:
        """One record a key, in the order in which the keys first came, about `_PAGE_BYTES` of them at a time."""
        last = 0
        while last < self._copies:
            page: list[Work | Omitted] = []
            size = 0
            rows = self._db.execute(
                "SELECT key, date NOT NULL, data FROM copies WHERE rowid > ? ORDER BY rowid", (last,)
            )
            while size < _PAGE_BYTES and (row := rows.fetchone()):
                key, is_work, data = row
                last, size = last + 1, size + len(data)
                places = self._places(key) if self._copies > self.count else [last]
                if len(places) == 1:
                    page.append(_decoded(key, is_work, data))
                elif last == places[0] and (record := self.get(key)):
                    page.append(record)
            rows.close()
            yield page

    def _places(self, key: str) -> list[int]:
        return self._column("SELECT rowid FROM copies WHERE key = ? ORDER BY rowid LIMIT 2", key)

    def _get(self, key: str) -> Work | Omitted | None:
        """A copy that is to be skipped, as a private one is, outweighs the others. An unreadable one doesn't."""
        rows = self._db.execute("SELECT DISTINCT date NOT NULL, data FROM copies WHERE key = ?", (key,))
        copies = [_decoded(key, is_work, data) for is_work, data in rows]
        works = [each for each in copies if isinstance(each, Work)]
        if omitted := [each for each in copies if isinstance(each, Omitted)]:
            first = min(omitted, key=lambda o: (o.finding.code != "not-public", o.finding.severity == "error", repr(o)))
            if first.finding.severity != "error" or not works:
                return first
        return one_version(works) if works else None

    def work(self, key: str) -> Work | None:
        record = self.get(key)
        return record if isinstance(record, Work) else None

    def is_work(self, key: str) -> bool:
        """Whether every copy of the key is a `Work`, and there is one."""
        return bool(self._column("SELECT min(date NOT NULL) FROM copies WHERE key = ?", key)[0])

    def has(self, key: str) -> bool:
        return bool(self._places(key))

    def place(self, key: str) -> int:
        return self._places(key)[0]

    def keys_in_date_order(self, places: str) -> list[str]:
        """`places` are parted by commas."""
        query = "SELECT key FROM copies WHERE rowid IN (SELECT value FROM json_each(?)) ORDER BY date, key"
        return list(dict.fromkeys(self._column(query, f"[{places}]")))

    def aliases_of(self, key: str) -> set[str]:
        """The other keys that a source gives to the same record."""
        query = """
            SELECT alias FROM aliases WHERE key = ?1 UNION SELECT key FROM aliases WHERE alias = ?1
            UNION SELECT b.key FROM aliases a JOIN aliases b USING (alias) WHERE a.key = ?1 AND b.key != ?1
        """
        return set(self._column(query, key))

    def main_key(self, key: str) -> str:
        """The key under which a record that another one names is kept."""
        return key if self.has(key) else min(self._column("SELECT key FROM aliases WHERE alias = ?", key), default=key)

    def alias_pairs(self) -> Iterator[tuple[str, str]]:
        """Keys that a source says are one record's."""
        yield from self._db.execute("""
            SELECT alias, key FROM aliases WHERE alias IN (SELECT key FROM copies)
            UNION SELECT a.key, b.key FROM aliases a JOIN aliases b ON a.alias = b.alias AND a.key < b.key
        """)

    def projects_of(self, keys: Iterable[str]) -> list[str]:
        return self._linked("SELECT project FROM outputs WHERE output = ?", filter(self._outputs.may_hold, keys))

    def outputs_of(self, keys: Iterable[str]) -> list[str]:
        return self._linked("SELECT output FROM outputs WHERE project = ?", keys)

    def _linked(self, query: str, keys: Iterable[str]) -> list[str]:
        rows = []
        for key in keys:
            rows += self._db.execute(query, (key,)).fetchall()
        return sorted({self.main_key(other) for (other,) in rows}) if rows else []

    def _column(self, query: str, key: str) -> list[Any]:
        return [row[0] for row in self._db.execute(query, (key,))]
