"""What a run starts with: the stored decisions, and the sheet handed in."""

from typing import TYPE_CHECKING

from jalcbridge.decisions.store import DecisionLog
from jalcbridge.model.decisions import Corrections
from jalcbridge.settings import Settings

if TYPE_CHECKING:
    from jalcbridge.decisions.sheet import HandIn


class Loaded(Corrections):
    sheet: "HandIn | None" = None
    """It is read first, so that an unusable one stops the run, and merged once the run's input is in the catalogue."""


def load_corrections(settings: Settings) -> Loaded:
    """Return the stored decisions and the settings' sheet. Nothing is written."""
    loaded = Loaded(decisions=DecisionLog(settings.ledger).load() if settings.ledger else [])
    if settings.corrections:
        from jalcbridge.decisions.sheet import read_hand_in

        loaded.sheet = read_hand_in(settings.corrections)
    return loaded
