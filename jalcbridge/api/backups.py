"""`backup`: one verified file with all that can't be made again."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory

from jalcbridge.authority.organisations.index import FILE_NAME as ROR_INDEX
from jalcbridge.catalogue.rows import Kind, Presence
from jalcbridge.configuration import FILE_NAME, Configuration
from jalcbridge.dates import utc_time
from jalcbridge.errors import InputError, OutputError
from jalcbridge.files import as_output_error, atomic_write, working_space
from jalcbridge.register.embedded import sandbox_file
from jalcbridge.store import archive, copies, opening, witness
from jalcbridge.store.database import Database
from jalcbridge.store.migrating import CORRECTIONS_NAME


@dataclass(frozen=True)
class StoreSummary:
    dois: dict[str, int] = field(default_factory=dict)
    """How many DOIs are or may be registered, by destination."""
    records: int = 0
    """The catalogue's public records of works."""
    decisions: int = 0


@dataclass(frozen=True)
class Backup:
    path: Path
    made_at: str
    """UTC, in ISO 8601."""
    store: StoreSummary
    has_settings: bool = False
    files: int = 0
    """How many attached files it holds."""


def backup(
    file: str | PathLike[str], *, config: str | PathLike[str] = FILE_NAME, ledger: str | PathLike[str] | None = None
) -> Backup:
    """Write the store, the settings, the sandbox's memory and the attached files to `file`, and read it back.

    It takes no lock and changes nothing, so it is safe during a run. `ledger` overrides the one that `config` names.
    """
    configuration, path = Configuration.load(Path(config), {"ledger": ledger}, os.environ), Path(file)
    store, made_at = configuration.ledger, utc_time(time.time())
    _refuse_place(path, configuration)
    with working_space(), TemporaryDirectory(prefix="jalcbridge-backup-") as scratch:
        members = {archive.STORE: Path(scratch, archive.STORE)}
        summary = _snapshot(store, members[archive.STORE])
        if configuration.stored:
            members[archive.SETTINGS] = Path(scratch, archive.SETTINGS)
            Configuration(members[archive.SETTINGS], configuration.stored).save({})
        if _snapshot_of_sandbox(sandbox_file(store), Path(scratch, archive.SANDBOX)):
            members[archive.SANDBOX] = Path(scratch, archive.SANDBOX)
        attached = dict(_attached(store.parent))
        with atomic_write(path) as output:
            archive.write(output, members | attached, made_at, had_ror_index=store.with_name(ROR_INDEX).exists())
            output.flush()
            with Path(output.name).open("rb") as written, archive.opened(written, path) as packed:
                packed.verify()
    return Backup(path, made_at, summary, archive.SETTINGS in members, len(attached))


def automatic_backups(ledger: str | PathLike[str]) -> list[Path]:
    """Return the copies made before production deposits, the newest last. `restore` takes each."""
    return copies.listed(Path(ledger))


def summary_of(database: Database) -> StoreSummary:
    dois = "SELECT name, count(*) FROM doi JOIN destination ON destination.id = destination WHERE may_exist GROUP BY 1"
    records = f"""SELECT count(DISTINCT key) FROM item
        WHERE NOT is_former AND kind = {Kind.WORK} AND presence = {Presence.PUBLIC}"""
    return StoreSummary(dict(database.rows(dois)), database.value(records), witness.count_decisions(database))


def _refuse_place(path: Path, configuration: Configuration) -> None:
    """Only an earlier backup is written over, and none goes where the night would publish it or read it."""
    store = configuration.ledger
    own = [store, configuration.path, sandbox_file(store), witness.path_of(store), copies.folder_of(store)]
    own += map(store.with_name, (CORRECTIONS_NAME, ROR_INDEX, archive.FILES))
    if any(path.resolve().is_relative_to(each.resolve()) for each in own) or (path.exists() and not path.is_file()):
        raise OutputError("backup.own-file", path=path)
    for setting in ("site_folder", "input_folder"):
        if (folder := configuration.values.get(setting)) and path.resolve().is_relative_to(Path(folder).resolve()):
            raise OutputError(f"backup.in-{setting.replace('_', '-')}", path=path)
    with as_output_error(path):
        if path.is_file() and path.stat().st_size and not archive.starts_as_backup(path):
            raise OutputError("backup.not-a-backup", path=path)


def _snapshot(store: Path, target: Path) -> StoreSummary:
    """Copy one state of the store, in today's format, and check every page of the copy."""
    with opening.current(store) as database, closing(Database(target, create=True)) as copy:
        with opening.reading(store) as stored:
            is_there = not stored.is_temporary or store.with_name(CORRECTIONS_NAME).exists()
        if not is_there:
            raise InputError("backup.no-store", path=store)
        database.copy_to(copy)
        copy.path = store  # Damage is the store's, and is told under its name.
        copy.check()
        witness.refuse_loss(copy, store)
        copy.wipe_forgotten()
        return summary_of(copy)


def _snapshot_of_sandbox(memory: Path, target: Path) -> bool:
    """Return whether it was copied. A rehearsal's damaged memory must not cost the backup."""
    if not memory.is_file():
        return False
    try:
        with closing(sqlite3.connect(memory, timeout=30)) as source, closing(sqlite3.connect(target)) as copy:
            source.backup(copy)
    except sqlite3.DatabaseError:
        return False
    return True


def _attached(folder: Path) -> Iterator[tuple[str, Path]]:
    for path in sorted((folder / archive.FILES).rglob("[!.]*")):
        name = path.relative_to(folder).as_posix()
        if path.is_file():
            if not archive.is_member_name(name):
                raise InputError("backup.odd-name", path=path)
            yield name, path
