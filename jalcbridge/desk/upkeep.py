"""What the upkeep pages hold between a job and the page that shows it."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from secrets import token_hex
from typing import TYPE_CHECKING

from jalcbridge.model.destination import Destination

if TYPE_CHECKING:
    from jalcbridge.api.night.running import NightResult
    from jalcbridge.api.reporting import Report
    from jalcbridge.api.restoring import Restoration
    from jalcbridge.api.verifying import Verification


@dataclass
class Checked:
    destination: Destination
    counts: Counter[str] = field(default_factory=Counter)
    troubled: list["Verification"] = field(default_factory=list)


@dataclass
class PlannedRestore:
    plan: "Restoration"
    is_dropped: bool
    """The file is a copy of one that staff dropped, and goes when it is no longer needed."""
    name: str = field(default_factory=lambda: token_hex(8))


@dataclass
class Night:
    result: "NightResult"
    is_plan: bool
    most_new: int = 0
    """The new DOIs of a plan, with those that only wait for their pages to be published."""
    name: str = field(default_factory=lambda: token_hex(8))


@dataclass
class UpkeepState:
    files: dict[str, Path] = field(default_factory=dict)
    """The last file of each kind that was written to be downloaded."""
    ready: str = ""
    """The kind that has just been written."""
    checked: Checked | None = None
    restore: PlannedRestore | None = None
    night: Night | None = None
    report: tuple[str, "Report"] | None = None
    """A report that waits to be shown once, after the address that asked for it."""
    typed: dict[str, str] = field(default_factory=dict)
    """The last fetch's form, without its secrets."""
