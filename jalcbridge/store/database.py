"""A connection to the store, which tells what is wrong with it. A file that is refused is left as it is."""

import sqlite3
import tempfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any

import msgspec

from jalcbridge.errors import JalcBridgeError, LedgerError, OutputError
from jalcbridge.store.schema import APPLICATION_ID, VERSION

UNDECODABLE = (msgspec.DecodeError, zlib.error, ValueError, TypeError)
"""What decoding a damaged value raises. Each becomes `Database.damaged`."""

COPIES_OUTDATED = "copies_outdated"
"""The setting which says that the automatic copies may hold something that the store has forgotten."""

_BUSY_SECONDS = 60
_SCRATCH = "PRAGMA temp.journal_mode = OFF; PRAGMA temp.cache_size = -12000;"
_TEMPORARY = f"PRAGMA synchronous = OFF; PRAGMA secure_delete = OFF; PRAGMA cache_size = -24000; {_SCRATCH}"
_LASTING = f"PRAGMA synchronous = EXTRA; PRAGMA main.secure_delete = ON; PRAGMA cache_size = -24000; {_SCRATCH}"
_FORGOTTEN = "has_forgotten"
_CAUSES = {
    sqlite3.SQLITE_BUSY: "ledger.busy",
    sqlite3.SQLITE_LOCKED: "ledger.busy",
    sqlite3.SQLITE_NOTADB: "ledger.foreign",
    sqlite3.SQLITE_FULL: "ledger.unwritable",
    sqlite3.SQLITE_IOERR: "ledger.unwritable",
    sqlite3.SQLITE_READONLY: "ledger.unwritable",
    sqlite3.SQLITE_PERM: "ledger.unwritable",
    sqlite3.SQLITE_CANTOPEN: "ledger.unopenable",
}


class Database:
    """A connection that raises only `LedgerError`. With no path, it is temporary.

    It keeps SQLite's rollback journal: a write-ahead log fails on network drives, and reading one creates files.
    Every query is read to its end at once, so a slow reader never holds up a deposit.
    """

    def __init__(self, path: Path | None, *, create: bool = False) -> None:
        self.path, self.is_temporary = path, path is None
        try:
            self.connection = sqlite3.connect(
                _address(path, create), timeout=_BUSY_SECONDS, isolation_level=None, check_same_thread=False, uri=True
            )
        except sqlite3.Error as error:
            raise self._explained(error) from error
        try:
            self.connection.executescript(_TEMPORARY if path is None else _LASTING)
        except sqlite3.Error as error:
            self.close()
            raise self._explained(error) from error

    def close(self) -> None:
        self.connection.close()

    def rows(self, sql: str, parameters: Sequence[object] = ()) -> list[Any]:
        try:
            return self.connection.execute(sql, parameters).fetchall()
        except sqlite3.Error as error:
            raise self._explained(error) from error

    def value(self, sql: str, parameters: Sequence[object] = ()) -> Any:
        """The first column of the first row, or None."""
        rows = self.rows(sql, parameters)
        return rows[0][0] if rows else None

    def transaction(self) -> AbstractContextManager[sqlite3.Connection]:
        """All of the block reaches the disk, or none of it. Within another transaction, it is part of that."""
        return self._within("BEGIN IMMEDIATE")

    def reading(self) -> AbstractContextManager[sqlite3.Connection]:
        """The block sees one state of the store, and may write to temporary tables. Keep it short: writers wait."""
        return self._within("BEGIN")

    @contextmanager
    def _within(self, begin: str) -> Iterator[sqlite3.Connection]:
        try:
            if self.connection.in_transaction:
                yield self.connection
            else:
                with self.connection:
                    self.connection.execute(begin)
                    yield self.connection
        except sqlite3.Error as error:
            raise self._explained(error) from error
        except msgspec.DecodeError as error:
            raise self.damaged(error) from error

    def setting(self, name: str) -> Any:
        return self.value("SELECT value FROM setting WHERE name = ?", (name,))

    def set(self, name: str, value: object) -> None:
        self.rows("REPLACE INTO setting VALUES (?, ?)", (name, value))

    def copy_to(self, other: "Database") -> None:
        try:
            self.connection.backup(other.connection)
        except sqlite3.Error as error:
            raise (other if error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_FULL else self)._explained(error) from error

    def wipe_forgotten(self) -> None:
        """Write the file anew if something private was deleted from it. If that fails, the next run does it.

        `secure_delete` clears freed space, but not the stale copies that moving a row between pages leaves behind.
        """
        if not self.is_temporary and self.setting(_FORGOTTEN):
            with suppress(sqlite3.OperationalError):
                self.connection.execute("VACUUM")
                self.set(COPIES_OUTDATED, 1)
                self.set(_FORGOTTEN, 0)

    def version(self) -> int:
        """The version of the stored format: 0 for an empty file. A foreign or newer file is refused."""
        application, version, objects = self.rows(
            "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
        )[0]
        is_one_byte = (
            self.path and not self.is_temporary and self.path.stat().st_size == 1
        )  # which SQLite takes for empty, and overwrites
        if (application, version, objects) == (0, 0, 0) and not is_one_byte:
            return 0
        if application != APPLICATION_ID or version < 1:
            raise LedgerError("ledger.foreign", path=self.path)
        if version > VERSION:
            raise LedgerError("ledger.newer", path=self.path, found=version, known=VERSION)
        return int(version)

    def check(self) -> None:
        """Read every page, so that damage is found before anything is sent."""
        if (verdict := self.value("PRAGMA quick_check(1)")) != "ok":
            raise LedgerError("ledger.damaged", path=self.path, cause=" ".join(verdict.split()))

    def damaged(self, cause: object, doi: str = "") -> LedgerError:
        """Return the error for a stored value that can't be decoded."""
        return LedgerError("ledger.damaged", path=self.path, cause=f"{doi}: {cause}" if doi else cause)

    def _explained(self, error: sqlite3.Error) -> JalcBridgeError:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if self.is_temporary and _CAUSES.get(code) in ("ledger.unwritable", "ledger.unopenable"):
            return OutputError("conversion.no-working-space", folder=tempfile.gettempdir(), cause=error)
        return LedgerError(_CAUSES.get(code, "ledger.damaged"), path=self.path, cause=error)


def note_forgetting(connection: sqlite3.Connection) -> None:
    """Note, in the transaction that deletes something private, that `wipe_forgotten` is due."""
    connection.execute("REPLACE INTO setting VALUES (?, 1)", (_FORGOTTEN,))


def temporary_database() -> sqlite3.Connection:
    """Return a scratch database: in memory while it is small, in an unnamed file after that, and gone when closed."""
    connection = sqlite3.connect("", check_same_thread=False)
    connection.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -24000;")
    return connection


def _address(path: Path | None, create: bool) -> str:
    """Even a reader asks for `rw`: only so can SQLite undo the half-written commit that a killed run left."""
    if path is None:
        return ""
    uri = path.absolute().as_uri()
    if not uri.startswith("file:///"):  # SQLite wants a network drive's server in the path, not as the authority
        uri = "file:////" + uri.removeprefix("file://")
    return f"{uri}?mode={'rwc' if create else 'rw'}"
