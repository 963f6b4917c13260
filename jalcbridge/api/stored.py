"""`open_ledger` and `load_settings`: what an installation has stored."""

import os
from contextlib import AbstractContextManager
from os import PathLike
from pathlib import Path

from jalcbridge.configuration import FILE_NAME, Configuration
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.settings import Settings

__all__ = ["Ledger", "load_settings", "open_ledger"]


def load_settings(path: str | PathLike[str] = FILE_NAME, **overrides: object) -> Settings:
    """Return the settings as the command line finds them: `overrides`, then `JALCBRIDGE_*` variables, then the file."""
    return Configuration.load(Path(path), overrides, os.environ).settings()


def open_ledger(path: str | PathLike[str] | None) -> AbstractContextManager[Ledger]:
    """Open the ledger to read in a `with` block, even while a deposit runs. A missing one reads as empty."""
    return Ledger.read(None if path is None else Path(path))
