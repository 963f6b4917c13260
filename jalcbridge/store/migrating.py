"""Brings a store to today's format in one transaction, with the corrections file that format 1 kept beside it."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

import msgspec

from jalcbridge.errors import InputError, LedgerError
from jalcbridge.model.decisions import Correction, Corrections, digest
from jalcbridge.model.work import Person
from jalcbridge.store.database import Database
from jalcbridge.store.schema import APPLICATION_ID, MIGRATIONS, VERSION

CORRECTIONS_NAME = "jalcbridge-corrections.sqlite"
_CORRECTIONS_ID = int.from_bytes(b"JLCc")
_IMPORTED = "corrections_imported"
_CORRECTION_TYPES = {"records": Correction, "names": Person, "institutions": str}
_DECISIONS = "decision (key, what, value, was, batch)"


def is_current(database: Database, path: Path) -> bool:
    return database.version() == VERSION and not _has_corrections_to_import(database, path)


def _has_corrections_to_import(database: Database, path: Path | None) -> bool:
    is_there = path and os.path.lexists(path.with_name(CORRECTIONS_NAME)) and path.name != CORRECTIONS_NAME
    return bool(is_there and not (database.version() > 1 and database.setting(_IMPORTED)))


def migrate(database: Database, path: Path | None) -> None:
    """Migrate the store at `path`, or a copy of it. The store's earlier format is kept in a file beside it.

    The corrections file is imported once and left as it is, so it is its own copy.
    """
    version, imports = database.version(), _has_corrections_to_import(database, path)
    if version == VERSION and not imports:
        return
    if path and imports and version == 1 and _is_emptied(path.with_name(CORRECTIONS_NAME)):
        raise InputError("backup.corrections-empty", path=path.with_name(CORRECTIONS_NAME))
    corrections = _read_corrections(path.with_name(CORRECTIONS_NAME)) if path and imports else {}
    if path and 0 < version < VERSION and not database.is_temporary:
        _keep_copy(database, path.with_name(f"{path.name}.format-{version}"))
    with database.transaction() as connection:
        for step in MIGRATIONS[database.version() :]:
            for statement in step:
                connection.execute(statement)
        for table, rows in corrections.items():
            for row in rows:
                connection.execute(f"INSERT OR IGNORE INTO {table} VALUES ({', '.join('?' * len(row))})", row)
        if imports:
            database.set(_IMPORTED, 1)
        connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        connection.execute(f"PRAGMA user_version = {VERSION}")


def _is_emptied(path: Path) -> bool:
    return path.is_file() and not path.stat().st_size


def _keep_copy(database: Database, path: Path) -> None:
    """A copy that a killed run left half-written is written again."""
    part = path.with_name(f"{path.name}.part")
    try:
        part.unlink(missing_ok=True)
        with closing(Database(part, create=True)) as copy:
            database.copy_to(copy)
        part.replace(path)
    except OSError as error:
        raise LedgerError("ledger.unwritable", path=path, cause=error.strerror or error) from error


def _read_corrections(path: Path) -> dict[str, list[Any]]:
    """Return its rows by the table that they go to. A file that is foreign, newer or damaged is refused."""
    try:
        if path.is_file() and path.stat().st_size == 1:  # SQLite would take it for empty.
            raise InputError("corrections.foreign", path=path)
        with closing(sqlite3.connect(path, timeout=30)) as connection:
            return _correction_rows(connection, path)
    except (sqlite3.Error, OSError, msgspec.DecodeError, UnicodeDecodeError, TypeError) as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        is_unusable = isinstance(error, OSError) or code not in (0, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_ERROR)
        cause = "foreign" if code == sqlite3.SQLITE_NOTADB else "unusable" if is_unusable else "damaged"
        raise InputError(f"corrections.{cause}", path=path, cause=error) from error


def _correction_rows(connection: sqlite3.Connection, path: Path) -> dict[str, list[Any]]:
    query = "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
    application, version, tables = connection.execute(query).fetchone()
    if not (application or version or tables):
        return {}
    if application != _CORRECTIONS_ID:
        raise InputError("corrections.foreign", path=path)
    if version > 1:
        raise InputError("corrections.newer", path=path, found=version, known=1)
    if (verdict := connection.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
        raise InputError("corrections.damaged", path=path, cause=" ".join(verdict.split()))
    stored: dict[str, Any] = {
        table: {
            key: msgspec.json.decode(value, type=kind) for key, value in connection.execute(f"SELECT * FROM {table}")
        }
        for table, kind in _CORRECTION_TYPES.items()
    }
    decisions = Corrections(**stored).as_decisions(is_inherited=True)
    history = connection.execute("SELECT key, name, cell, overruled FROM history").fetchall()
    return {
        _DECISIONS: [
            (each.key, each.what, msgspec.json.encode(each.value).decode(), each.was, 0) for each in decisions
        ],
        "cell_history": [(key, name, digest(cell), overruled) for key, name, cell, overruled in history],
    }
