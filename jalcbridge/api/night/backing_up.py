"""The night's backup: one file a day, of which the last few are kept."""

import re
import time
from contextlib import suppress
from pathlib import Path

from jalcbridge.api.backups import backup
from jalcbridge.api.restoring import restore
from jalcbridge.errors import InputError, LedgerError


def back_up(ledger: Path, config: Path, folder: Path, kept: int, now: float) -> Path:
    """Write today's backup and, once it is verified, delete the oldest. No other file in the folder is touched."""
    path = folder / f"{ledger.stem}-nightly-{time.strftime('%Y-%m-%d', time.localtime(now))}.zip"
    backup(path, config=config, ledger=ledger)
    for each in [each for each in _nightly(ledger, folder) if each != path][kept - 1 :]:
        with suppress(OSError):  # One that another program holds open is deleted by a later run.
            each.unlink()
    return path


def refuse_lost_store(ledger: Path, config: Path, folder: Path) -> None:
    """Raise `LedgerError` if the store is missing and its last sound backup has decisions.

    The witness may have gone with the store. The nights would then undo the decisions, and soon delete their backups.
    """
    for path in [] if ledger.exists() else _nightly(ledger, folder):
        with suppress(InputError):
            if restore(path, config=config, ledger=ledger, dry_run=True).backup.store.decisions:
                raise LedgerError("backup.store-lost-nightly", path=ledger, copy=path)
            return


def _nightly(ledger: Path, folder: Path) -> list[Path]:
    """Return the store's nightly backups, the newest first."""
    ours = re.compile(rf"{re.escape(ledger.stem)}-nightly-[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}\.zip")
    with suppress(OSError):
        return sorted((each for each in folder.iterdir() if ours.fullmatch(each.name)), reverse=True)
    return []
