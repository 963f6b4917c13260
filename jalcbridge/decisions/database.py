"""Short transactions on the store's tables of decisions."""

import os
import sqlite3
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from jalcbridge.errors import LedgerError
from jalcbridge.store import opening
from jalcbridge.store.database import Database as Store
from jalcbridge.store.migrating import migrate

TABLES = ("decision", "cell_history")
_WAIT_SECONDS = 30


class Database:
    """The file is open only during a transaction, so any thread may use it. With no path, nothing is kept."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self._lock = threading.RLock()
        self._temporary: Store | None = None

    @contextmanager
    def _opened(self, *, to_write: bool) -> Iterator[Store]:
        if self.path is None:
            if self._temporary is None:
                self._temporary = Store(None)
                weakref.finalize(self, self._temporary.close)
                migrate(self._temporary, None)
            yield self._temporary
        elif to_write:
            try:
                os.makedirs(self.path.parent, exist_ok=True)  # noqa: PTH103
            except OSError as error:
                raise LedgerError("ledger.unwritable", path=self.path, cause=error.strerror or error) from error
            with opening.editing(self.path, _WAIT_SECONDS) as store:
                yield store
        else:
            with opening.current(self.path) as store:
                yield store

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """A store that does not exist reads as empty, and is not made."""
        with self._lock, self._opened(to_write=False) as store, store.reading() as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """All of the block is kept, or none of it."""
        with self._lock, self._opened(to_write=True) as store, store.transaction() as connection:
            yield connection

    def wipe_forgotten(self) -> None:
        with self._lock, self._opened(to_write=True) as store:
            store.wipe_forgotten()

    def copy_in_memory(self) -> "Database":
        copy = Database(None)
        with self.reading() as source, copy.writing() as target:
            self.check(source)
            for table in TABLES:
                for row in source.execute(f"SELECT * FROM {table}"):
                    target.execute(f"INSERT INTO {table} VALUES ({', '.join('?' * len(row))})", row)
        return copy

    def check(self, connection: sqlite3.Connection) -> None:
        """Read every page of the decisions: one that went missing unnoticed could let an excluded record out."""
        for table in TABLES:
            if (verdict := connection.execute(f"PRAGMA quick_check({table})").fetchone()[0]) != "ok":
                raise LedgerError("ledger.damaged", path=self.path, cause=" ".join(verdict.split()))
