"""The workbook: every record with its findings, and columns for staff to correct it in Excel."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from jalcbridge.decisions.cells import COLUMNS, FLAGS, KEPT, format_cell
from jalcbridge.decisions.decided import Decided
from jalcbridge.decisions.layout import FORMAT_VERSION, KEY, READ_ONLY, SHOWN_BESIDE, STAMP, Stamp, cell_mark, checksum
from jalcbridge.decisions.spreadsheet import MAX_CELL, excel_length
from jalcbridge.messages import Lang, say
from jalcbridge.model.decisions import LISTS, digest, source_values, warning_mark
from jalcbridge.model.findings import Finding
from jalcbridge.model.record import Record
from jalcbridge.model.work import Work

Wording: TypeAlias = Callable[[Finding, Lang], str]
_WEIGHTS = {"error": 0, "warning": 1, "info": 2}


class Shown(NamedTuple):
    """What the workbook shows of a public record."""

    source: Work
    decided: Decided
    lists: Mapping[str, Sequence[Any]]


def row_of(record: Record, shown: Shown | None, revision: int, lang: Lang, wording: Wording) -> dict[str, str]:
    """Return a record's cells by column. Of one that is not public, even the decisions stay out."""
    findings = sorted(record.findings, key=lambda each: (_WEIGHTS[each.severity], each not in record.holds))
    row = {
        KEY: record.key,
        "outcome": say(f"workbook.{record.outcome}", lang),
        "findings": "\n".join(_said(each, record, lang, wording) for each in findings),
    }
    if shown:
        row |= _values(record, shown, lang)
    is_whole = all(excel_length(row.get(name, "")) <= MAX_CELL for name in SHOWN_BESIDE.values())
    cells = {name: cell_mark(name, row[name]) for name in (*COLUMNS, *READ_ONLY) if row.get(name)}
    warnings = tuple(warning_mark(each) for each in findings if each.needs_approval)
    check = checksum(FORMAT_VERSION, record.key, row) if is_whole else ""
    return row | {STAMP: str(Stamp(FORMAT_VERSION, revision, check, digest(record.key), cells, warnings))}


def _values(record: Record, shown: Shown, lang: Lang) -> dict[str, str]:
    values = source_values(shown.source)
    row = {
        "record": next(iter((record.work or shown.source).titles.values()), ""),
        "doi": record.doi or "",
        "landing_url": record.content.url if record.content else "",
        "origin": shown.source.origin,
    }
    for name, (what, _, as_text) in COLUMNS.items():
        if name in SHOWN_BESIDE:
            row[SHOWN_BESIDE[name]] = as_text(shown.lists.get(what, ())) if what in LISTS else values[what]
        if (value := shown.decided.get(what)) is None or (name == "approve" and not record.approved):
            continue
        cell = KEPT if what in LISTS else say("workbook.yes", lang) if name in FLAGS else format_cell(name, value)
        row[name] = cell if excel_length(cell) <= MAX_CELL else KEPT
    return row


def _said(finding: Finding, record: Record, lang: Lang, wording: Wording) -> str:
    message = wording(finding, lang)
    return say("workbook.needs-approval", lang, message=message) if finding in record.holds else message
