"""A report's rows and totals, already in the reader's language."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import NamedTuple, TypeAlias
from zipfile import BadZipFile, ZipFile

from jalcbridge.csv_output import csv_bytes
from jalcbridge.errors import OutputError
from jalcbridge.files import as_output_error, atomic_write, check_writable
from jalcbridge.messages import LANGUAGES, Lang, say

Cell: TypeAlias = str | int | date | tuple[str, ...]
"""A tuple is a list of names."""

CATEGORY = "jalcbridge report"
"""The workbook's property by which a later run knows that it may replace the file."""
_FIRST_HEADINGS = (("report.doi", "report.year"), ("open-access.paper", "open-access.copy", "open-access.due"))
"""How each report's CSV file begins."""


class Column(NamedTuple):
    heading: str
    width: int


class Total(NamedTuple):
    """How many rows have each value of one column."""

    heading: str
    counts: list[tuple[str, int]]


class Appendix(NamedTuple):
    """A further sheet of rows, which only a workbook has."""

    sheet: str
    columns: list[Column]
    rows: list[tuple[Cell, ...]]


@dataclass
class Report:
    lang: Lang
    title: str
    notes: list[str]
    sheet: str
    """The name of the sheet of rows."""
    unit: str
    """The heading over the counts."""
    columns: list[Column]
    rows: list[tuple[Cell, ...]]
    totals: list[Total]
    appendices: list[Appendix] = field(default_factory=list)

    def write(self, path: str | PathLike[str]) -> None:
        """Write a `.xlsx` file with the totals, their charts and the rows, or a `.csv` file with the rows alone."""
        path = Path(path)
        check_output(path)
        with atomic_write(path) as file:
            if path.suffix.lower() == ".csv":
                file.writelines(csv_bytes(chain([[column.heading for column in self.columns]], self.rows)))
            else:
                from jalcbridge.formats.report.workbook import write_report

                write_report(file, self)


def total_of(heading: str, cells: Sequence[Cell], lang: Lang) -> Total:
    """Count a column: numbers in their order, with no gaps, and names with the commonest first. Empty cells go last."""
    counts = Counter(name for cell in cells for name in (cell if isinstance(cell, tuple) else [cell]) if name != "")
    if numbers := [each for each in counts if isinstance(each, int)]:
        counted = [(str(each), counts[each]) for each in range(min(numbers), max(numbers) + 1)]
    else:
        counted = sorted(((str(name), count) for name, count in counts.items()), key=lambda each: (-each[1], each[0]))
    if empty := sum(cell in ("", ()) for cell in cells):
        counted.append((say("report.none", lang), empty))
    return Total(heading, counted)


def check_output(path: Path) -> None:
    """Raise `OutputError` unless a report can be written there. Only an earlier report is written over."""
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise OutputError("report.bad-output", path=path)
    check_writable(path)
    with as_output_error(path):
        if path.is_file() and path.stat().st_size and not _is_report(path):
            raise OutputError("report.not-a-report", path=path)


def _is_report(path: Path) -> bool:
    if path.suffix.lower() == ".csv":
        rows = ([say(each, lang) for each in headings] for headings in _FIRST_HEADINGS for lang in LANGUAGES)
        starts = tuple(f"\ufeff{','.join(row)},".encode() for row in rows)
        with path.open("rb") as file:
            return file.read(200).startswith(starts)
    try:
        with ZipFile(path) as archive, archive.open("docProps/core.xml") as properties:
            return CATEGORY.encode() in properties.read(1 << 16)
    except (BadZipFile, KeyError):
        return False
