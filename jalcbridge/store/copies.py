"""The automatic copies of the store, one of which is made before a production deposit sends anything."""

import re
import time
from contextlib import closing, suppress
from pathlib import Path

from jalcbridge.files import as_output_error, part_file
from jalcbridge.store.database import COPIES_OUTDATED, Database

_KEPT = 5
_LARGE_BYTES = 50 * 2**20
_SECONDS_BETWEEN_LARGE = 3600
_NAME = re.compile(r"([0-9]{6,})-[0-9]{8}T[0-9]{6}Z\.sqlite")


def folder_of(ledger: Path) -> Path:
    return ledger.with_name(f"{ledger.name}.backups")


def listed(ledger: Path) -> list[Path]:
    """Return the copies, the oldest first."""
    return sorted((each for each in folder_of(ledger).glob("*.sqlite") if _NAME.fullmatch(each.name)), key=_number)


def keep(database: Database) -> None:
    """Copy the store and delete all but the last few copies. A large store is copied at most once an hour."""
    ledger = database.path
    if database.is_temporary or not ledger or ledger.suffix == ".part" or database.value("PRAGMA query_only"):
        return
    folder, earlier, is_outdated = folder_of(ledger), listed(ledger), database.setting(COPIES_OUTDATED)
    with as_output_error(folder):
        is_recent = earlier and 0 <= time.time() - earlier[-1].stat().st_mtime < _SECONDS_BETWEEN_LARGE
        if is_recent and not is_outdated and ledger.stat().st_size > _LARGE_BYTES:
            return
        folder.mkdir(exist_ok=True)
        number = _number(earlier[-1]) + 1 if earlier else 1
        with part_file(folder) as part:
            with closing(Database(part)) as copy:
                database.copy_to(copy)
            part.replace(folder / f"{number:06}-{time.strftime('%Y%m%dT%H%M%SZ', time.gmtime())}.sqlite")
    with suppress(OSError):  # One that another program holds open is deleted by a later run.
        for each in earlier if is_outdated else earlier[: 1 - _KEPT]:
            each.unlink()
        if is_outdated:
            database.set(COPIES_OUTDATED, 0)


def renew_if_outdated(database: Database) -> None:
    """Replace the copies with one new one, if they hold something that has since turned private."""
    if database.path and database.setting(COPIES_OUTDATED):
        if listed(database.path):
            keep(database)
        else:
            database.set(COPIES_OUTDATED, 0)


def _number(copy: Path) -> int:
    return int(copy.name.partition("-")[0])
