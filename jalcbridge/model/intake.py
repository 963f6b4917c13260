"""What an input changed in the catalogue, and the files that have been handed in."""

from collections import Counter
from dataclasses import dataclass, field
from enum import StrEnum

from jalcbridge.model.findings import Finding
from jalcbridge.model.previews import Preview


class ItemChange(StrEnum):
    """What an input said of one record, beside what the catalogue already held."""

    NEW = "new"
    CHANGED = "changed"
    UNCHANGED = "unchanged"
    GONE = "gone"
    """The source deleted it, or a complete input lacks it."""
    PRIVATE = "private"
    """It has turned private, and the catalogue has forgotten all but its key."""
    OLDER = "older"
    """The catalogue has a newer version, which stands."""
    REFUSED = "refused"
    """It could not be read, or it is another work under a key that is taken."""


@dataclass
class IntakeResult:
    counts: Counter[ItemChange] = field(default_factory=Counter)
    left: int = 0
    """Researchers of whom a complete input has nothing. Their works stay as they are."""
    notices: list[Finding] = field(default_factory=list)
    """What is said of whole files."""
    sheet: Preview | None = None
    """What the settings' sheet of corrections changed."""


@dataclass(frozen=True)
class HandedIn:
    """A file that was handed in. One whose bytes are those of an earlier file is listed once."""

    number: int
    name: str
    """Empty for the records that a program handed in from memory in one call."""
    dated: str
    """The file's own date. Times are UTC, in ISO 8601."""
    first_at: str
    last_at: str
    counts: Counter[ItemChange]
    """What it changed when it was first handed in."""
    notices: list[Finding]
    """What could not be taken from it when it was last handed in."""


@dataclass(frozen=True)
class TakenBack:
    """The numbers of records that changed when a file was taken back."""

    file: HandedIn
    removed: int
    """No other file gave them."""
    restored: int
    """An earlier version stands again."""
    incomplete: int
    """Of both, those of which the file made the catalogue forget something. Hand in the earlier file to get it back."""
    undone: int = 0
    """The decisions that were undone, since they were about another work that the file had put under a key."""
