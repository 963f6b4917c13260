"""Output files that are whole or absent."""

import errno
import os
import re
import sqlite3
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from jalcbridge import claims
from jalcbridge.errors import OutputError

_BUFFER = 1 << 18
_PART_NAME = re.compile(r"\.jalcbridge-[0-9a-f]{16}\.part")
_UNCLAIMED_PART_NAME = re.compile(r"\.jalcbridge-[0-9a-f]{12}\.part")
"""The first release's part files. It does not claim them, so only their age shows that they were abandoned."""
_ABANDONED_SECONDS = 3600
_PAUSES_SECONDS = (0.05, 0.15, 0.4)


@contextmanager
def atomic_write(path: Path, *, sync: bool = True) -> Iterator[BinaryIO]:
    """Write beside `path`, and take its place only if the block ends well. Missing folders are made.

    A file that Excel holds open is refused before the block starts. A device or pipe, such as `/dev/stdout`, can't be
    replaced, and is written in place. `sync=False` is for files that are many and can be written again: it neither
    waits for the disk nor searches the folder for what killed runs left.
    """
    target = Path(os.path.realpath(path))
    with as_output_error(path):
        if path.exists() and not path.is_file():
            with path.open("wb") as file:
                yield file
            return
        _check_replaceable(target)
        target.parent.mkdir(parents=True, exist_ok=True)
        with part_file(target.parent, sweep=sync) as part:
            with part.open("wb", buffering=_BUFFER) as file:
                yield file
                if sync:
                    file.flush()
                    os.fsync(file.fileno())
            _retry_if_held(lambda: part.replace(target))


def check_writable(path: Path) -> None:
    """Raise `OutputError` now if a file or folder could not be written at `path` after the work."""
    target = Path(os.path.realpath(path))
    with as_output_error(path):
        if path.exists() and not (path.is_file() or path.is_dir()):
            return
        _check_replaceable(target)
        nearest = target.parent if target.is_file() else next(filter(Path.exists, (target, *target.parents)), target)
        with part_file(nearest):
            pass


@contextmanager
def part_file(folder: Path, *, sweep: bool = True) -> Iterator[Path]:
    """Yield a new empty file in `folder`, which no other run removes. It is deleted unless the block renames it.

    With `sweep`, the part files that killed runs left in the folder are deleted first.
    """
    if sweep:
        with suppress(OSError), os.scandir(folder) as entries:
            for entry in entries:
                remove_abandoned_part(entry)
    part = folder / f".jalcbridge-{os.urandom(8).hex()}.part"
    with claims.create_claimed(part):
        try:
            yield part
        finally:
            with suppress(OSError):
                part.unlink()


def remove_abandoned_part(entry: os.DirEntry[str]) -> None:
    """Delete a folder's entry if it is a part file that no live run is writing."""
    with suppress(OSError):  # Its run may rename it at any moment.
        is_stale = (
            _UNCLAIMED_PART_NAME.fullmatch(entry.name) and time.time() - entry.stat().st_mtime > _ABANDONED_SECONDS
        )
        if (is_stale or _PART_NAME.fullmatch(entry.name)) and entry.is_file(follow_symlinks=False):
            claims.remove_unclaimed(Path(entry.path))


@contextmanager
def as_output_error(path: Path) -> Iterator[None]:
    """Turn a system error in the block into an `OutputError` that names `path`."""
    try:
        yield
    except OSError as error:
        raise OutputError("files.unwritable", path=path, cause=error.strerror or error) from error


def _check_replaceable(target: Path) -> None:
    if target.is_file():
        _retry_if_held(lambda: claims.check_replaceable(target))


def _retry_if_held(action: Callable[[], object]) -> None:
    """Run `action`, and wait out the moment for which a virus scanner or a sync client holds a file."""
    for pause in _PAUSES_SECONDS:
        try:
            action()
        except PermissionError:
            time.sleep(pause)
        else:
            return
    action()


@contextmanager
def working_space() -> Iterator[None]:
    """Raise `OutputError` if the temporary folder fills up within the block."""
    try:
        yield
    except (sqlite3.OperationalError, OSError) as error:
        if isinstance(error, OSError) and error.errno not in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT):
            raise
        raise OutputError("conversion.no-working-space", folder=tempfile.gettempdir(), cause=error) from error
