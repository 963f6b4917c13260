"""Handing in a sheet of corrections."""

from pathlib import Path

from jalcbridge.decisions.loading import load_corrections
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


def hand_in(text, *, encoding="utf-8", store=True):
    Path("sheet.csv").write_bytes(text.encode(encoding))
    return load_corrections(settings_with("sheet.csv"), store=store)
