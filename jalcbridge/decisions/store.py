"""The log of staff's decisions. It is kept apart from the sources, so that it outlives the next export."""

import getpass
import time
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache
from pathlib import Path
from sqlite3 import Connection
from typing import Any, Self

import msgspec
from msgspec.structs import astuple, replace

from jalcbridge.dates import utc_time
from jalcbridge.decisions.database import Database
from jalcbridge.errors import InputError, LedgerError
from jalcbridge.model.decisions import KINDS, Decision, WholeList
from jalcbridge.store.database import note_forgetting

_INSERT = f"INSERT INTO decision VALUES ({', '.join('?' * len(Decision.__struct_fields__))})"


class DecisionLog:
    """Safe to share between threads, and needs no closing. With no path it lives in memory."""

    def __init__(self, path: Path | None) -> None:
        self._database = Database(path)

    def copy_in_memory(self) -> Self:
        copy = type(self)(None)
        copy._database = self._database.copy_in_memory()
        return copy

    def load(self) -> list[Decision]:
        """Return every decision, the earliest first."""
        with self._database.reading() as connection:
            self._database.check(connection)
            return [self._decoded(*row) for row in connection.execute("SELECT * FROM decision ORDER BY id")]

    def _decoded(self, key: str, what: str, value: str, *rest: Any) -> Decision:
        try:
            return Decision(key, what, _decoder(what).decode(value), *rest)
        except (KeyError, TypeError, msgspec.DecodeError) as error:
            raise LedgerError("ledger.damaged", path=self._database.path, cause=f"{key}, {what}: {error}") from error

    def cell_history(self) -> dict[tuple[str, str, str], int]:
        """Return what corrections store 1 knew of sheets: by key, column and digest, the revision that overruled it."""
        with self._database.reading() as connection:
            return {row[:3]: row[3] for row in connection.execute("SELECT * FROM cell_history")}

    def add(self, decisions: Sequence[Decision], *, who: str | None = None, why: str = "") -> int:
        """Store the decisions as one batch, all or none, and return its number."""
        with self._database.writing() as connection:
            self._database.check(connection)
            return insert_decisions(connection, decisions, who=who, why=why)

    def undo(self, ids: Collection[int], *, who: str | None = None) -> None:
        with self._database.writing() as connection:
            _undo(connection, ids, who)

    def settle(self, changes: Iterable[tuple[Decision, Decision]]) -> None:
        """Store what decisions came to when their work was first seen. A whole list is wiped: it may be private now."""
        with self._database.writing() as connection:
            for before, after in changes:
                _rewrite(connection, before, after)
        self._database.wipe_forgotten()


def insert_decisions(connection: Connection, decisions: Sequence[Decision], *, who: str | None, why: str = "") -> int:
    """Store the decisions as one batch in the caller's transaction, and return its number."""
    batch: int = connection.execute("SELECT coalesce(max(batch), 0) + 1 FROM decision").fetchone()[0]
    made = {"id": None, "batch": batch, "who": who or user_name(), "at": utc_time(time.time()), "why": why}
    connection.executemany(_INSERT, (astuple(replace(each, value=_encoded(each), **made)) for each in decisions))
    return batch


def undo_about(connection: Connection, key: str, mark: str) -> int:
    """Undo the decisions that were made on one version of a record, in the caller's transaction. Return how many."""
    query = "SELECT id FROM decision WHERE key = ? AND about = ? AND undone_at = ''"
    ids = [number for (number,) in connection.execute(query, (key, mark)).fetchall()]
    _undo(connection, ids, None)
    return len(ids)


def _undo(connection: Connection, ids: Collection[int], who: str | None) -> None:
    rows = [(utc_time(time.time()), who or user_name(), each) for each in ids]
    connection.executemany("UPDATE decision SET undone_at = ?, undone_by = ? WHERE id = ? AND undone_at = ''", rows)


def forget_sources(connection: Connection, is_private: Callable[[str], bool]) -> None:
    """Drop the source's values that are noted beside the decisions on private records. What staff typed stays."""
    for (key,) in connection.execute("SELECT DISTINCT key FROM decision WHERE was != ''").fetchall():
        if is_private(key):
            connection.execute("UPDATE decision SET was = NULL WHERE key = ?", (key,))
            note_forgetting(connection)


def _rewrite(connection: Connection, before: Decision, after: Decision) -> None:
    """Another run may have settled it first, and then that stands."""
    connection.execute(
        "UPDATE decision SET value = ?, was = ?, about = ?, cell = ? WHERE id = ? AND value = ?",
        (_encoded(after), after.was, after.about, after.cell, after.id, _encoded(before)),
    )
    if isinstance(before.value, WholeList):
        note_forgetting(connection)


@cache
def _decoder(what: str) -> "msgspec.json.Decoder[Any]":
    return msgspec.json.Decoder(KINDS[what].value | None)


def _encoded(decision: Decision) -> str:
    return msgspec.json.encode(decision.value).decode()


def check_value(what: str, value: object) -> None:
    """Raise `InputError` unless the value could be read back as a decision of this kind."""
    try:
        _decoder(what).decode(msgspec.json.encode(value))
    except (KeyError, TypeError, ValueError, msgspec.DecodeError):
        raise InputError("decisions.not-a-decision", what=what, known=", ".join(KINDS)) from None


def user_name() -> str:
    """Return the system's name for the user, or nothing where it has none, as in some containers."""
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return ""
