"""`write_workbook`: the records and their findings, for staff to correct in Excel."""

from os import PathLike
from pathlib import Path

from jalcbridge.api.converting import Conversion
from jalcbridge.api.decided_works import lists_of
from jalcbridge.api.deciding import Decider
from jalcbridge.decisions.spreadsheet import write_spreadsheet
from jalcbridge.decisions.workbook import Shown, Wording, row_of
from jalcbridge.files import atomic_write
from jalcbridge.messages import Lang
from jalcbridge.model.findings import Finding, Outcome
from jalcbridge.model.record import Record
from jalcbridge.settings import Settings


def write_workbook(
    conversion: Conversion,
    settings: Settings,
    path: str | PathLike[str],
    *,
    lang: Lang = "en",
    wording: Wording = Finding.message,
) -> None:
    """Write the workbook whole or not at all. Handed back untouched, it changes nothing.

    It shows the conversion's decisions. `wording` puts a finding into words.
    """
    decider = conversion.decider
    rows = (row_of(each, _shown(decider, each), decider.revision, lang, wording) for each in conversion.records())
    with atomic_write(Path(path)) as file:
        write_spreadsheet(file, rows, lang)


def _shown(decider: Decider, record: Record) -> Shown | None:
    """A record that is ready has its lists resolved already."""
    with decider.works.reading() as works:
        if not (source := works.source(record.key)):
            return None
        if record.work and record.resource and record.outcome is Outcome.READY:
            return Shown(source, works.decided(record.key), lists_of(record.work, record.resource))
        return Shown(source, works.decided(record.key), works.lists(record.key))
