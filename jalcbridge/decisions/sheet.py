"""Read a sheet of corrections: the workbook that `convert` wrote, or any CSV or xlsx file with a `key` column."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any
from unicodedata import normalize

from msgspec import Struct

from jalcbridge.dates import parse_date
from jalcbridge.decisions.cells import COLUMNS, KEPT, format_cell, parse_cell
from jalcbridge.decisions.layout import (
    FORMAT_VERSION,
    KEY,
    SOURCE_COLUMNS,
    STAMP,
    checksum,
    column_named,
    parse_stamp,
)
from jalcbridge.decisions.lists import CellError
from jalcbridge.errors import InputError
from jalcbridge.messages import LANGUAGES, say
from jalcbridge.model.findings import Finding, finding
from jalcbridge.tables import Row, Sheet, read_sheets

_ROWS_ABOVE_HEADER = 20
_LONGEST_QUOTE = 200


class Edit(Struct):
    """One cell that is not empty."""

    value: Any
    place: str
    revision: int
    """The store's revision that its writer is known to have seen."""
    was: str | None
    """The source's value that stood beside it, if the sheet shows one."""


class HandIn(Struct):
    edits: dict[tuple[str, str], Edit] = {}
    """By key and column."""
    findings: list[Finding] = []
    blocked: dict[str, list[Finding]] = {}
    disputed: set[tuple[str, str]] = set()
    """Cells that the sheet fills twice, differently. Neither is taken."""

    @property
    def keys(self) -> frozenset[str]:
        return frozenset(key for key, _ in self.edits).union(self.blocked)


def read_hand_in(path: Path) -> HandIn:
    hand_in = HandIn()
    try:
        with path.open("rb") as file:
            tables = sum(_read_sheet(sheet, hand_in) for sheet in read_sheets(file, path.name))
    except OSError as error:
        raise InputError("corrections.unreadable", path=path, cause=error.strerror or error) from error
    if not tables:
        raise InputError("corrections.no-key-column", path=path)
    for cell in hand_in.disputed:
        del hand_in.edits[cell]
    for key in hand_in.blocked:  # what staff approved is the record with all of its corrections
        if (approval := hand_in.edits.get((key, "approve"))) and approval.value:
            del hand_in.edits[key, "approve"]
    return hand_in


def _read_sheet(sheet: Sheet, hand_in: HandIn) -> bool:
    """Return whether it is a table of corrections."""
    is_empty = True
    for row in islice(sheet.rows, _ROWS_ABOVE_HEADER + 1):
        if is_empty and row.cells[0] in (say("workbook.help-title", lang) for lang in LANGUAGES):
            return False
        is_empty = False
        if KEY in map(column_named, row.cells):
            _Table(sheet.name, row, hand_in).read(sheet.rows)
            return True
    if not is_empty:
        hand_in.findings.append(finding("correction-ignored.sheet", name=sheet.name))
    return False


class _Table:
    def __init__(self, name: str, header: Row, hand_in: HandIn) -> None:
        self._name = name
        self._hand_in = hand_in
        self._unknown: set[str] = set()
        self._take_header(header)

    def _take_header(self, header: Row) -> None:
        self._headings = header.cells
        self._columns = {place: name for place, cell in enumerate(header.cells) if (name := column_named(cell))}
        for place, cell in enumerate(header.cells):
            if cell and place not in self._columns:
                self._report_column(place)

    def read(self, rows: Iterator[Row]) -> None:
        for row in rows:
            cells = []
            for place, cell in enumerate(row.cells):
                if cell and place in self._columns:
                    cells.append((self._columns[place], cell))
                elif cell:
                    self._report_column(place)
            if column_named(dict(cells).get(KEY, "")) == KEY:  # two tables pasted one under the other
                self._take_header(row)
            else:
                self._read_row(cells, f"{self._name}:{row.number}")

    def _report_column(self, place: int) -> None:
        heading = self._headings[place][:_LONGEST_QUOTE] if place < len(self._headings) else ""
        if (column := heading or f"#{place + 1}") not in self._unknown:
            self._unknown.add(column)
            known = ", ".join((KEY, *COLUMNS))
            self._hand_in.findings.append(
                finding("correction-unknown-column", name=self._name, column=column, known=known)
            )

    def _read_row(self, cells: list[tuple[str, str]], place: str) -> None:
        row = dict(cells)
        key = normalize("NFKC", row.get(KEY, ""))
        filled = [(name, cell) for name, cell in cells if name in COLUMNS and cell != KEPT]
        if not key:
            if filled:
                self._hand_in.findings.append(finding("correction-ignored.row", place=place))
            return
        stamp = parse_stamp(row.get(STAMP, ""))
        if stamp and stamp.version > FORMAT_VERSION:
            raise InputError("corrections.newer-sheet", name=self._name)
        if filled and STAMP in row and not stamp:
            self._block(key, STAMP, "stamp", place=place, value=row[STAMP][:_LONGEST_QUOTE])
            return
        source = self._source(key, row, stamp.checksum, place) if stamp else {}
        for name, cell in filled:
            try:
                value = parse_cell(name, cell)
            except CellError as error:
                self._block(key, name, error.kind, place=place, value=error.text[:_LONGEST_QUOTE])
            else:
                self._add(
                    key, name, Edit(value, place, stamp.revision if stamp else 0, source.get(COLUMNS[name].field))
                )

    def _source(self, key: str, row: dict[str, str], expected: str, place: str) -> dict[str, str]:
        """Return the source's values when the workbook was written, or none if the row no longer shows them."""
        if not expected or not SOURCE_COLUMNS.keys() <= set(self._columns.values()):
            return {}
        source = {field: row.get(name, "") for name, field in SOURCE_COLUMNS.items()}
        source["date"] = parse_date(source["date"]) or source["date"]
        if checksum(key, source) == expected:
            return source
        if not any("?" in value for value in source.values()):  # which Shift_JIS writes for what it lacks
            self._hand_in.findings.append(finding("correction-ignored.source", place=place, key=key))
        return {}

    def _add(self, key: str, name: str, edit: Edit) -> None:
        first = self._hand_in.edits.setdefault((key, name), edit)
        if format_cell(name, first.value) != format_cell(name, edit.value):
            self._hand_in.disputed.add((key, name))
            self._block(key, name, "conflict", place=edit.place, first=first.place)

    def _block(self, key: str, name: str, kind: str, **params: str) -> None:
        field = "title" if name.startswith("title") else name
        error = finding(f"correction-invalid.{kind}", field, column=name, **params)
        self._hand_in.blocked.setdefault(key, []).append(error)
        self._hand_in.findings.append(error)
