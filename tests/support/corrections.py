"""Storing decisions, and reading them back."""

from pathlib import Path

from jalcbridge.decisions.decided import DecisionIndex
from jalcbridge.decisions.store import DecisionLog
from jalcbridge.model.decisions import Decision
from jalcbridge.settings import Settings


def settings_with(sheet=None, ledger="ledger.sqlite"):
    return Settings(
        prefix="10.5555",
        site_id="SI/SAMPLE",
        url_template="https://repo.example.org/{suffix}",
        publisher="見本大学",
        corrections=sheet and Path(sheet),
        ledger=ledger and Path(ledger).absolute(),
    )


def store(settings, key, **values):
    """Store decisions as another process would."""
    return DecisionLog(settings.ledger).add([Decision(key, what, value) for what, value in values.items()])


def standing(settings):
    """Return the values that stand in the store, by key and kind."""
    index = DecisionIndex(DecisionLog(settings.ledger).load())
    found = {key: {each.what: each.value for each in index.decided([key])} for key in index.by_key}
    return {key: values for key, values in found.items() if values}
