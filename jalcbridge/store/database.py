"""Opening the ledger's file, and telling what is wrong with it. A file that is refused is left as it is."""

import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import msgspec

from jalcbridge.errors import LedgerError
from jalcbridge.store.schema import APPLICATION_ID, MIGRATIONS, VERSION

UNDECODABLE = (msgspec.DecodeError, zlib.error, ValueError, TypeError)
"""What decoding a damaged value raises. Each becomes `Database.damaged`."""

_BUSY_SECONDS = 60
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
        self.path = path
        try:
            self.connection = sqlite3.connect(
                _address(path, create), timeout=_BUSY_SECONDS, isolation_level=None, check_same_thread=False, uri=True
            )
        except sqlite3.Error as error:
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

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """All of the block reaches the disk, or none of it."""
        try:
            with self.connection:
                self.connection.execute("BEGIN IMMEDIATE")
                yield self.connection
        except sqlite3.Error as error:
            raise self._explained(error) from error

    def version(self) -> int:
        """The version of the stored format: 0 for an empty file. A foreign or newer file is refused."""
        application, version, objects = self.rows(
            "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
        )[0]
        is_one_byte = self.path and self.path.stat().st_size == 1  # which SQLite takes for empty, and overwrites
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

    def migrate(self) -> None:
        if (version := self.version()) == VERSION:
            return
        with self.transaction() as connection:
            for step in MIGRATIONS[version:]:
                for statement in step:
                    connection.execute(statement)
            connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            connection.execute(f"PRAGMA user_version = {VERSION}")

    def damaged(self, cause: object, doi: str = "") -> LedgerError:
        """Return the error for a stored value that can't be decoded."""
        return LedgerError("ledger.damaged", path=self.path, cause=f"{doi}: {cause}" if doi else cause)

    def _explained(self, error: sqlite3.Error) -> LedgerError:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        return LedgerError(_CAUSES.get(code, "ledger.damaged"), path=self.path, cause=error)


def _address(path: Path | None, create: bool) -> str:
    """Even a reader asks for `rw`: only so can SQLite undo the half-written commit that a killed run left."""
    if path is None:
        return ""
    uri = path.absolute().as_uri()
    if not uri.startswith("file:///"):  # SQLite wants a network drive's server in the path, not as the authority
        uri = "file:////" + uri.removeprefix("file://")
    return f"{uri}?mode={'rwc' if create else 'rw'}"
