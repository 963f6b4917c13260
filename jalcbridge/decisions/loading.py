"""The corrections that a run applies: those in the store, and those in the sheet handed in."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from msgspec.structs import replace

from jalcbridge.model.decisions import Corrections
from jalcbridge.settings import Settings

if TYPE_CHECKING:
    from jalcbridge.decisions.store import CorrectionStore


def open_store(settings: Settings) -> "CorrectionStore":
    """Return the decisions in the ledger's file, or temporary ones if there is no ledger."""
    from jalcbridge.decisions.store import CorrectionStore

    return CorrectionStore(settings.ledger)


def load_corrections(settings: Settings, *, store: bool = True) -> Corrections:
    """Return the corrections, after merging any sheet into the store (with `store=False`, into a copy of it)."""
    if settings.corrections is None:
        return open_store(settings).load() if settings.ledger else Corrections()
    from jalcbridge.decisions.sheet import read_hand_in

    hand_in = read_hand_in(settings.corrections)
    kept = open_store(settings) if store else open_store(settings).copy_in_memory()
    overruled = kept.merge(hand_in.edits)
    return replace(kept.load(), handed_in=hand_in.keys, findings=hand_in.findings + overruled, blocked=hand_in.blocked)


def remember_sources(settings: Settings, sources: Mapping[str, Mapping[str, str]]) -> None:
    """Given `source_values` by key, fill in `was` where a stored correction lacks it."""
    if sources and settings.ledger:
        open_store(settings).remember_sources(sources)
