"""The workbook: every record with its findings, and columns for staff to correct it in Excel."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

from jalcbridge.decisions.cells import COLUMNS, FLAGS, KEPT, editable_cell
from jalcbridge.decisions.layout import FORMAT_VERSION, KEY, SOURCE_COLUMNS, STAMP, Stamp, checksum
from jalcbridge.decisions.spreadsheet import MAX_CELL, excel_length
from jalcbridge.messages import Lang, say
from jalcbridge.model.decisions import Correction, Corrections, source_values
from jalcbridge.model.findings import Finding
from jalcbridge.model.record import Record
from jalcbridge.model.work import Work

Wording: TypeAlias = Callable[[Finding, Lang], str]
_WEIGHTS = {"error": 0, "warning": 1, "info": 2}


def row_of(
    record: Record, source: Work | None, corrections: Corrections, lang: Lang, wording: Wording
) -> dict[str, str]:
    """Return a record's cells by column. `source` is the record as its source has it, if it is public."""
    findings = sorted(record.findings, key=lambda each: (_WEIGHTS[each.severity], each not in record.holds))
    row = {
        KEY: record.key,
        "outcome": say(f"workbook.{record.outcome}", lang),
        "findings": "\n".join(_said(each, record, lang, wording) for each in findings),
        STAMP: str(Stamp(FORMAT_VERSION, corrections.revision, "")),
    }
    if source is None:  # not public, or not a work: a correction made while it was public stays out too
        return row
    values = source_values(source)
    row |= {name: values[field] for name, field in SOURCE_COLUMNS.items()}
    if all(excel_length(value) <= MAX_CELL for value in values.values()):
        row[STAMP] = str(Stamp(FORMAT_VERSION, corrections.revision, checksum(record.key, values)))
    row["record"] = next(iter((record.work or source).titles.values()), "")
    row["doi"] = record.doi or ""
    row["landing_url"] = record.content.url if record.content else ""
    row["origin"] = source.origin
    if correction := corrections.records.get(record.key):
        row.update(_correction_cells(correction, lang))
    return row


def _said(finding: Finding, record: Record, lang: Lang, wording: Wording) -> str:
    message = wording(finding, lang)
    return say("workbook.needs-approval", lang, message=message) if finding in record.holds else message


def _correction_cells(correction: Correction, lang: Lang) -> Iterator[tuple[str, str]]:
    for name in COLUMNS:
        if cell := editable_cell(correction, name):
            fitting = cell if excel_length(cell) <= MAX_CELL else KEPT
            yield name, say("workbook.yes", lang) if name in FLAGS else fitting
