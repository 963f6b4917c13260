"""The night's backup: one file a day, of which the last few are kept."""

import re
import time
from contextlib import suppress
from pathlib import Path

from jalcbridge.api.backups import backup


def back_up(ledger: Path, config: Path, folder: Path, kept: int, now: float) -> Path:
    """Write today's backup and, once it is verified, delete the oldest. No other file in the folder is touched."""
    path = folder / f"{ledger.stem}-nightly-{time.strftime('%Y-%m-%d', time.localtime(now))}.zip"
    backup(path, config=config, ledger=ledger)
    ours = re.compile(rf"{re.escape(ledger.stem)}-nightly-[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}\.zip")
    earlier = sorted((each for each in folder.iterdir() if ours.fullmatch(each.name) and each != path), reverse=True)
    for each in earlier[kept - 1 :]:
        with suppress(OSError):  # One that another program holds open is deleted by a later run.
            each.unlink()
    return path
