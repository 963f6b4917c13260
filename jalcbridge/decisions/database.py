"""The file that corrections are kept in. One that is foreign, newer or damaged is refused, and left as it is."""

import sqlite3
import threading
import weakref
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import msgspec

from jalcbridge.errors import InputError, JalcBridgeError, OutputError

VERSION = 1

_APPLICATION_ID = int.from_bytes(b"JLCc")
_BUSY_SECONDS = 30
_UNDECODABLE = (msgspec.DecodeError, UnicodeDecodeError)
_TABLES = (
    "CREATE TABLE records (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID",
    "CREATE TABLE names (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID",
    "CREATE TABLE institutions (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID",
    # Each value that a cell has had, and the revision at which the page last overruled it (0 if it never did).
    "CREATE TABLE history (key TEXT, name TEXT, cell TEXT, overruled INTEGER NOT NULL, PRIMARY KEY (key, name, cell))",
    "CREATE TABLE revision AS SELECT 0 AS number",
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {VERSION}",
)


class Database:
    """The file is open only during a transaction, so any thread or process may use it. With no path, memory is used."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self._lock = threading.RLock()
        self._memory = sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)
        weakref.finalize(self, self._memory.close)
        _create(self._memory)

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """A file that does not exist reads as empty, and is not made."""
        with self._lock, self._explained(writing=False):
            if self.path and self.path.exists():
                with closing(self._connect(self.path)) as connection:
                    connection.execute("BEGIN")
                    yield connection if self._is_set_up(connection) else self._memory
            else:
                yield self._memory

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """All of the block is kept, or none of it."""
        with self._lock, self._explained(writing=True):
            if self.path is None:
                with self._memory:
                    self._memory.execute("BEGIN")
                    yield self._memory
                return
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with closing(self._connect(self.path)) as connection, connection:
                connection.execute("BEGIN IMMEDIATE")
                if not self._is_set_up(connection):
                    _create(connection)
                yield connection

    def copy_in_memory(self) -> "Database":
        copy = Database(None)
        with self.reading() as connection:
            connection.backup(copy._memory)
        return copy

    def check(self, connection: sqlite3.Connection) -> None:
        """Read every page: a correction that went missing unnoticed could let an excluded record out."""
        if (verdict := connection.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise InputError("corrections.damaged", path=self.path, cause=" ".join(verdict.split()))

    def _connect(self, path: Path) -> sqlite3.Connection:
        if path.is_file() and path.stat().st_size == 1:  # SQLite would take it for empty, and overwrite it
            raise InputError("corrections.foreign", path=path)
        return sqlite3.connect(path, timeout=_BUSY_SECONDS, isolation_level=None)

    def _is_set_up(self, connection: sqlite3.Connection) -> bool:
        query = "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
        application, version, tables = connection.execute(query).fetchone()
        if not (application or version or tables):
            return False
        if application != _APPLICATION_ID:
            raise InputError("corrections.foreign", path=self.path)
        if version > VERSION:
            raise InputError("corrections.newer", path=self.path, found=version, known=VERSION)
        return True

    @contextmanager
    def _explained(self, *, writing: bool) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError, *_UNDECODABLE) as error:
            raise self._error(error, writing) from error

    def _error(self, error: Exception, writing: bool) -> JalcBridgeError:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code == sqlite3.SQLITE_NOTADB:
            return InputError("corrections.foreign", path=self.path)
        is_bad_text = (
            isinstance(error, sqlite3.OperationalError) and not code
        )  # Python, not SQLite, could not decode it
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_ERROR) or is_bad_text or isinstance(error, _UNDECODABLE):
            return InputError("corrections.damaged", path=self.path, cause=error)
        return (OutputError if writing else InputError)("corrections.unusable", path=self.path, cause=error)


def _create(connection: sqlite3.Connection) -> None:
    for statement in _TABLES:
        connection.execute(statement)
