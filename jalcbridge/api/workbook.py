"""`write_workbook`: the records and their findings, for staff to correct in Excel."""

from os import PathLike
from pathlib import Path

from jalcbridge.api.converting import Conversion
from jalcbridge.decisions.loading import load_corrections
from jalcbridge.decisions.spreadsheet import write_spreadsheet
from jalcbridge.decisions.workbook import Wording, row_of
from jalcbridge.files import atomic_write
from jalcbridge.messages import Lang
from jalcbridge.model.findings import Finding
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

    Its correction columns show the corrections that `settings` lead to. `wording` puts a finding into words.
    """
    corrections = load_corrections(settings, store=False)
    rows = (row_of(each, conversion.source(each.key), corrections, lang, wording) for each in conversion.records())
    with atomic_write(Path(path)) as file:
        write_spreadsheet(file, rows, lang)
