"""A temporary folder for dropped or downloaded files, which may hold private records and so must not be left."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

from filelock import FileLock

_PREFIX = "jalcbridge-desk-"
_LOCK, _CLAIMED = "lock", "claimed"


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A run that is killed can't clear up, so the next one does. The system frees a dead run's lock."""
    for claim in Path(gettempdir()).glob(f"{_PREFIX}*/{_CLAIMED}"):
        _remove_if_abandoned(claim.parent)
    with TemporaryDirectory(prefix=_PREFIX) as name, FileLock(Path(name, _LOCK), thread_local=False):
        Path(name, _CLAIMED).touch()  # Not before it is locked, or a run starting beside this one would remove it.
        yield Path(name)


def _remove_if_abandoned(folder: Path) -> None:
    with suppress(OSError):  # It is in use, or another user's.
        if not folder.is_symlink():
            with FileLock(folder / _LOCK, timeout=0):
                pass
            shutil.rmtree(folder)
