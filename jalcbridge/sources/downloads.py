"""Saving what was fetched: whole, or not at all."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, TypeAlias

from jalcbridge.files import atomic_write
from jalcbridge.model.work import Work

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
    unchanged: int = 0
    """Of `count`, those that the catalogue already has. Only their IDs were saved."""
    withdrawn: int = 0
    """Of `count`, those that the catalogue has and the service no longer lists. They were saved as withdrawn."""
    since: str = ""
    """Only a repository's changes from this time on were asked for."""
    has_gaps: bool = False
    """A repository's list broke off, so some items may be missing."""


class Held(Protocol):
    """What the catalogue holds."""

    def has(self, work: Work) -> bool:
        """Return whether this very version of the work stands in it."""

    def keys_of(self, owner: str) -> set[str]:
        """Return the keys of a researcher's public works and posts."""


class _NothingToSaveError(Exception):
    pass


def save_lines(
    path: Path, lines: Iterable[bytes], *, opening: bytes = b"", between: bytes = b"\n", closing: bytes = b"\n"
) -> int:
    """Write the lines, and return their number.

    The file is opened first, so that a place that can't be written to is found before anything is fetched.
    """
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
