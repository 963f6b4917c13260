"""The ledger: opening it, and asking it things. `Journal` writes to it."""

import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, Self
from unicodedata import normalize

from msgspec import json

from jalcbridge.authority.identifiers import normalize_doi
from jalcbridge.errors import JalcBridgeError
from jalcbridge.formats.jalc.model import Content
from jalcbridge.ledger.registry import KEYS_OF_DOI, LedgerRegistry, strings
from jalcbridge.model.destination import Destination
from jalcbridge.model.entry import Absence, Attempt, Entry, State
from jalcbridge.resolve.registry import Registry
from jalcbridge.store import opening
from jalcbridge.store.database import UNDECODABLE, Database

ABSENT = "absent"
"""Not a state, but asked for like one: the DOIs whose works the source no longer offers."""

_PAGE = 1000
_ENTRY = f"""SELECT doi.id, name, doi, key, {KEYS_OF_DOI}, state, may_exist, title, url, message, absence, signature,
    marks, researchers, digest, registered_at, accepted_at, updated_at"""
_TABLES = "FROM doi NOT INDEXED CROSS JOIN destination ON destination.id = doi.destination"


class Ledger:
    """Use as `with Ledger.read(path) as ledger`, from one thread at a time.

    A destination is named as it is to `deposit`: `sandbox`, `production`, or a base URL.
    """

    def __init__(self, database: Database) -> None:
        self.database = database
        database.connection.create_function("lists_researcher", 2, _lists_researcher, deterministic=True)

    @classmethod
    @contextmanager
    def read(cls, path: Path | None) -> Iterator[Self]:
        """Open it only to read, even while a deposit runs. Nothing is created: a missing ledger reads as empty."""
        with opening.reading(path) as database:
            yield cls(database)

    @classmethod
    @contextmanager
    def write(cls, path: Path | None, wait: float = 0) -> Iterator[Self]:
        """Open or create it for one run, waiting up to `wait` seconds for another. With no path, nothing is kept."""
        with opening.writing(path, wait) as database:
            yield cls(database)

    def destinations(self) -> list[str]:
        """Those that anything was ever sent to."""
        return [name for (name,) in self.database.rows("SELECT name FROM destination ORDER BY name")]

    def registry(self, destination: str) -> Registry:
        """Return the DOIs that are, or may be, registered there."""
        return LedgerRegistry(self.database, _name(destination))

    def entry(self, destination: str, doi: str) -> Entry | None:
        """Regardless of case."""
        return self._one("doi = ?", destination, doi)

    def entry_of_key(self, destination: str, key: str) -> Entry | None:
        """Return the entry of any key that the work has had."""
        owner = "SELECT doi FROM source_key WHERE source_key.destination = destination.id AND source_key.key = ?"
        return self._one(f"doi.id = ({owner})", destination, key)

    def find(self, destination: str, name: str) -> Entry | None:
        """Return the entry of a DOI, however it is written, or of a key."""
        doi = normalize_doi(name)
        return self.entry(destination, doi) if doi else self.entry_of_key(destination, name.strip())

    def entries(
        self, destination: str | None = None, *, states: Sequence[str] = (), researcher: str | None = None
    ) -> Iterator[Entry]:
        """Yield the entries in the order first sent. A researcher is named by key, ID, permalink, number or name."""
        where, parameters = _filter(destination, states, researcher)
        tables, last = _TABLES, 0
        if list(states) == [State.UNKNOWN]:  # Every deposit asks for these, and they have an index.
            tables, where = _TABLES.replace(" NOT INDEXED", ""), f"state = 'unknown' AND {where}"
        while rows := self.database.rows(
            f"{_ENTRY} {tables} WHERE {where} AND doi.id > ? ORDER BY doi.id LIMIT {_PAGE}", (*parameters, last)
        ):
            yield from map(self._entry, rows)
            last = rows[-1][0]

    def counts(self, destination: str) -> Counter[State]:
        sql = f"SELECT state, count(*) {_TABLES} WHERE name = ? GROUP BY state"
        rows = self.database.rows(sql, (_name(destination),))
        return Counter({self._state(state): count for state, count in rows})

    def accepted_xml(self, entry: Entry) -> str | None:
        """Return the `content` element that JaLC last accepted."""
        return self._xml(entry, "accepted")

    def _xml(self, entry: Entry, column: str) -> str | None:
        sql = f"SELECT xml FROM version WHERE id = (SELECT {column} FROM doi WHERE id = ?)"
        packed = self.database.value(sql, (entry.id,))
        return None if packed is None else self._unpacked(packed, entry)

    def sent_xml(self, entry: Entry) -> str | None:
        """Return the `content` element that was last sent, whatever came of it."""
        return self._xml(entry, "sent")

    def accepted_content(self, entry: Entry) -> Content | None:
        from jalcbridge.formats.jalc.reader import parse_content

        xml = self.accepted_xml(entry)
        try:
            return None if xml is None else parse_content(xml)
        except (JalcBridgeError, *UNDECODABLE) as error:
            raise self.database.damaged(error, entry.doi) from error

    def history(self, entry: Entry) -> list[Attempt]:
        """Return every attempt, the oldest first."""
        rows = self.database.rows(
            """SELECT batch, sent_at, state, message, exec_id, xml FROM attempt
            JOIN batch ON batch.id = batch JOIN version ON version.id = version WHERE doi = ? ORDER BY batch""",
            (entry.id,),
        )
        return [
            Attempt(sent_at, self._state(state), message, exec_id, self._unpacked(xml, entry), self._replies(batch))
            for batch, sent_at, state, message, exec_id, xml in rows
        ]

    def was_queued(self, entry: Entry) -> bool:
        """Return whether JaLC took its last request into the queue."""
        sql = "SELECT exec_id FROM batch WHERE id = (SELECT max(batch) FROM attempt WHERE doi = ?)"
        return bool(self.database.value(sql, (entry.id,)))

    def _one(self, condition: str, destination: str, value: str) -> Entry | None:
        tables = "FROM destination CROSS JOIN doi ON destination.id = doi.destination"
        rows = self.database.rows(f"{_ENTRY} {tables} WHERE name = ? AND {condition}", (_name(destination), value))
        return self._entry(rows[0]) if rows else None

    def _replies(self, batch: int) -> tuple[str, ...]:
        rows = self.database.rows("SELECT body FROM reply WHERE batch = ? ORDER BY id", (batch,))
        return tuple(body for (body,) in rows)

    def _unpacked(self, packed: bytes, entry: Entry) -> str:
        try:
            return zlib.decompress(packed).decode()
        except UNDECODABLE as error:
            raise self.database.damaged(error, entry.doi) from error

    def _state(self, stored: str) -> State:
        try:
            return State(stored)
        except ValueError as error:
            raise self.database.damaged(error) from error

    def _entry(self, row: Any) -> Entry:
        try:
            return _entry(row)
        except UNDECODABLE as error:
            raise self.database.damaged(error, row[2]) from error


@lru_cache(maxsize=16)
def _name(destination: str) -> str:
    return Destination.parse(destination).name


def _filter(destination: str | None, states: Sequence[str], researcher: str | None) -> tuple[str, list[str]]:
    conditions, parameters = ["1"], []
    if destination is not None:
        conditions.append("name = ?")
        parameters.append(_name(destination))
    if states:
        also = " OR absence != ''" if ABSENT in states else ""
        conditions.append(f"(state IN (SELECT value FROM json_each(?)){also})")
        parameters.append(json.encode(states).decode())
    if researcher is not None:
        conditions.append("lists_researcher(researchers, ?)")
        parameters.append(_comparable(researcher))
    return " AND ".join(conditions), parameters


def _comparable(name: str) -> str:
    return "".join(normalize("NFKC", name).casefold().split())


def _lists_researcher(stored: str, wanted: str) -> bool:
    return any(wanted in (name, name.rpartition(":")[2]) for name in map(_comparable, strings(stored)))


def _entry(row: Any) -> Entry:
    if row[10]:
        Absence(row[10])  # An unknown reason must not pass for "still offered" or "withdrawn".
    keys, state, may_exist = strings(row[4]), State(row[5]), bool(row[6])
    return Entry(*row[:4], keys, state, may_exist, *row[7:12], strings(row[12]), strings(row[13]), *row[14:])  # type: ignore[call-arg]
