"""Read a sheet of corrections: the workbook that `convert` wrote, or any CSV or xlsx file with a `key` column."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from unicodedata import normalize

from msgspec import Struct

from jalcbridge.decisions.cells import COLUMNS, KEPT
from jalcbridge.decisions.layout import (
    CHECKED,
    FORMAT_VERSION,
    KEY,
    READ_ONLY,
    SHOWN_BESIDE,
    STAMP,
    Stamp,
    cell_mark,
    checksum,
    column_named,
    parse_stamp,
)
from jalcbridge.errors import InputError
from jalcbridge.messages import LANGUAGES, say
from jalcbridge.model.decisions import digest
from jalcbridge.model.findings import Finding, finding
from jalcbridge.tables import Row, Sheet, read_sheets

_ROWS_ABOVE_HEADER = 20
LONGEST_QUOTE = 200


class Cell(Struct):
    """A cell that says something: one changed since the download, or any filled one where that can't be told."""

    column: str
    text: str
    place: str
    stamp: Stamp | None
    beside: str | None
    """The source's value or the resolved list that the row showed, if it passed its check."""


class HandIn(Struct):
    name: str
    cells: dict[str, list[Cell]] = {}
    """By key."""
    refused: dict[str, Finding] = {}
    """The rows that can't be trusted, by key. None of their cells is taken."""
    sound: set[str] = set()
    """The keys of the workbook's rows that passed their check."""
    dois: list[tuple[str, str]] = []
    """The place and text of each `doi` cell in a format 1 workbook, which does not note what it wrote there."""
    findings: list[Finding] = []


def read_hand_in(path: Path) -> HandIn:
    hand_in = HandIn(path.name)
    try:
        with path.open("rb") as file:
            tables = sum(_read_sheet(sheet, hand_in) for sheet in read_sheets(file, path.name))
    except OSError as error:
        raise InputError("corrections.unreadable", path=path, cause=error.strerror or error) from error
    if not tables:
        raise InputError("corrections.no-key-column", path=path)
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
        self._names = set(self._columns.values())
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
        heading = self._headings[place][:LONGEST_QUOTE] if place < len(self._headings) else ""
        if (column := heading or f"#{place + 1}") not in self._unknown:
            self._unknown.add(column)
            known = ", ".join((KEY, *COLUMNS))
            self._hand_in.findings.append(
                finding("correction-unknown-column", name=self._name, column=column, columns=known)
            )

    def _read_row(self, cells: list[tuple[str, str]], place: str) -> None:
        row, hand_in = dict(cells), self._hand_in
        key = normalize("NFKC", row.get(KEY, ""))
        filled = [(name, cell) for name, cell in cells if name in COLUMNS and cell != KEPT]
        if not key:
            if filled:
                hand_in.findings.append(finding("correction-ignored.row", place=place))
            return
        stamp = parse_stamp(row.get(STAMP, ""))
        if stamp and stamp.version > FORMAT_VERSION:
            raise InputError("corrections.newer-sheet", name=self._name)
        if filled and STAMP in row and not stamp:
            self._refuse(key, "stamp", place=place, column=STAMP, value=row[STAMP][:LONGEST_QUOTE])
            return
        is_sound = _is_sound(key, row, stamp, self._names) if stamp else None
        if is_sound is False:
            if filled:
                self._refuse(key, "row", place=place)
            else:
                hand_in.findings.append(finding("correction-ignored.source", place=place, key=key))
            return
        if not self._has_no_other_doi(key, row, stamp, place):
            return
        if stamp:
            hand_in.sound.add(key)
        if stamp and stamp.version > 1:
            emptied = [(name, "") for name in stamp.cells if name in COLUMNS and name in self._names - row.keys()]
            filled = [*(each for each in filled if cell_mark(*each) != stamp.cells.get(each[0])), *emptied]
        for name, cell in filled:
            shown = SHOWN_BESIDE.get(name) if stamp and stamp.version > 1 else f"source_{name}"
            beside = row.get(shown, "") if is_sound and stamp and shown and shown in CHECKED[stamp.version] else None
            hand_in.cells.setdefault(key, []).append(Cell(name, cell, place, stamp, beside))

    def _has_no_other_doi(self, key: str, row: dict[str, str], stamp: Stamp | None, place: str) -> bool:
        """Report what was typed under `doi` or `landing_url`. A DOI typed in the workbook refuses its row."""
        for name in filter(row.get, READ_ONLY):
            if not stamp:
                if name not in self._unknown:
                    self._unknown.add(name)
                    self._hand_in.findings.append(finding(f"correction-ignored.{name}", place=place))
            elif stamp.version == 1:
                self._hand_in.dois += [(place, row[name])] if name == "doi" else []
            elif cell_mark(name, row[name]) != stamp.cells.get(name):
                if name == "doi":
                    self._refuse(key, "doi", place=place, value=row[name][:LONGEST_QUOTE])
                    return False
                self._hand_in.findings.append(finding(f"correction-ignored.{name}", place=place))
        return True

    def _refuse(self, key: str, kind: str, **params: str) -> None:
        self._hand_in.refused[key] = finding(f"correction-invalid.{kind}", STAMP, **params)


def _is_sound(key: str, row: dict[str, str], stamp: Stamp, columns: set[str]) -> bool | None:
    """Return whether the row's key and the values beside it are as they were written, or None if that can't be told."""
    if stamp.key and stamp.key != digest(key):
        return False
    if not stamp.checksum or not columns.issuperset(CHECKED[stamp.version]):
        return None
    if checksum(stamp.version, key, row) == stamp.checksum:
        return True
    is_lossy = stamp.version == 1 and any("?" in row.get(name, "") for name in CHECKED[1])  # Saved in Shift_JIS.
    return None if is_lossy else False
