"""Saving what was fetched: whole, or not at all."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from jalcbridge.files import atomic_write

Progress: TypeAlias = Callable[[str, int, int | None], None]
"""Called with the stage, the records done, and their total where it is known."""


@dataclass(frozen=True)
class Download:
    count: int
    """Records saved. With none, no file is written."""
    not_found: tuple[str, ...] = ()
    """What was asked for and is not there."""
    lacks_profiles: bool = False
    """The API key covers achievements alone, so no profile was saved."""


class _NothingToSaveError(Exception):
    pass


def save_lines(
    path: Path, lines: Iterable[bytes], *, opening: bytes = b"", between: bytes = b"\n", closing: bytes = b"\n"
) -> int:
    """The file is opened first, so that a place that can't be written to is found before anything is fetched."""
    count = 0
    try:
        with atomic_write(path) as file:
            for line in lines:
                file.write((between if count else opening) + line)
                count += 1
            if not count:
                raise _NothingToSaveError
            file.write(closing)
    except _NothingToSaveError:
        return 0
    return count
