"""Turns a sheet's cells into decisions, against what the workbook showed and what has been decided since."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Protocol

from msgspec.structs import replace

from jalcbridge.dates import parse_date
from jalcbridge.decisions.cells import COLUMNS, format_cell, parse_cell
from jalcbridge.decisions.decided import Decided
from jalcbridge.decisions.list_edits import EditedList, as_edits, differences
from jalcbridge.decisions.lists import CellError
from jalcbridge.decisions.sheet import LONGEST_QUOTE, Cell, HandIn
from jalcbridge.model.decisions import KINDS, LISTS, Decision, Unreadable, WholeList, digest
from jalcbridge.model.findings import Finding, finding


class Works(Protocol):
    def name_of(self, key: str, /) -> str:
        """Return the key that stands for the work."""

    def history(self, key: str, /) -> list[Decision]: ...
    def lists(self, key: str, /) -> Mapping[str, Sequence[Any]]:
        """Return the work's lists as they are now, or none if it is not public."""

    def is_private(self, key: str, /) -> bool: ...


class Merge:
    """`decisions` are what the sheet says that is new. With `again`, a cell whose decision was undone is new too."""

    def __init__(self, sheet: HandIn, works: Works, known: Mapping[tuple[str, str, str], int], *, again: bool) -> None:
        self._sheet, self._works, self._known, self._again = sheet, works, known, again
        self.decisions: list[Decision] = []
        self.findings: list[Finding] = list(sheet.findings)
        by_work: dict[str, list[tuple[str, Cell]]] = {}
        for key, cells in sheet.cells.items():
            if key not in sheet.refused:
                by_work.setdefault(works.name_of(key), []).extend((key, cell) for cell in cells)
        for key in sorted(sheet.sound - sheet.refused.keys()):
            if any(not each.value.what for each in Decided(works.history(key)).all("unreadable")):
                self.decisions.append(Decision(key, "unreadable", None, sheet=sheet.name))
        for key, error in sheet.refused.items():
            self._block(key, "", error, digest(error.id, [each.text for each in sheet.cells.get(key, ())]))
        for cells_of_work in by_work.values():
            self._merge_work(cells_of_work)

    def _merge_work(self, cells: list[tuple[str, Cell]]) -> None:
        read: dict[str, list[tuple[str, Cell, Any]]] = {}
        has_errors = False
        for key, cell in cells:
            try:
                value = self._parsed(key, cell)
            except CellError as error:
                has_errors = True
                self._block_cell(key, cell, error.kind, value=error.text[:LONGEST_QUOTE])
            else:  # "Not a duplicate" is said of one copy.
                slot = key if cell.column == "not_duplicate" else cell.column
                read.setdefault(slot, []).append((key, cell, value))
        agreed = []
        for (key, cell, value), *others in read.values():
            if other := next((each for _, each, theirs in others if theirs != value), None):
                has_errors = True
                self._block_cell(key, other, "conflict", first=cell.place)
            else:
                agreed.append((key, cell, value))
        for key, cell, value in agreed:  # What staff approved is the record with all of its corrections.
            if not (has_errors and cell.column == "approve" and value):
                self._take(key, cell, value)

    def _parsed(self, key: str, cell: Cell) -> Any:
        try:
            return parse_cell(cell.column, cell.text)
        except CellError:
            if COLUMNS[cell.column].what not in LISTS or not cell.beside:
                raise
            return list(self._items(key, cell, cell.text, is_typed=True))

    def _items(self, key: str, cell: Cell, text: str, *, is_typed: bool) -> Iterator[Any]:
        """Yield a list's items. A line that the workbook itself wrote need not be one that staff could have typed."""
        what, parse, as_text = COLUMNS[cell.column]
        for line in filter(str.strip, text.splitlines()):
            try:
                yield from parse(line)
            except CellError:
                current = (each for each in self._works.lists(key).get(what, ()) if as_text([each]) == line.strip())
                if item := next(current, None):
                    yield item
                elif is_typed:
                    raise

    def _take(self, key: str, cell: Cell, value: Any) -> None:
        what, stamp, text = COLUMNS[cell.column].what, cell.stamp, format_cell(cell.column, value)
        download = stamp if stamp and stamp.version > 1 else None
        mark = digest(text, download.revision, download.warnings, cell.beside) if download else digest(text)
        history = [each for each in self._works.history(key) if _is_about(each, what, key)]
        if not self._is_new(key, cell, mark, value, history):
            return
        later = [each for each in history if download and each.id > download.revision and not each.undone_at]
        later = [each for each in later if each.what == what]
        was = None
        if what == "approve" and value and download:
            value = list(download.warnings)
        elif what in LISTS and value is not None:
            if (value := self._edits(key, cell, value, is_download=bool(download))) is None:
                return
        elif value is not None and cell.beside is not None:
            was = (what == "date" and parse_date(cell.beside)) or cell.beside
            was = None if "?" in was else was  # Shift_JIS writes that for what it lacks.
        if later and what != "approve" and later[-1].value != value:
            other = later[-1]
            name = "correction-conflict.list" if what in LISTS and value else "correction-conflict"
            self._report(name, key, cell, who=other.who, at=other.at, number=other.id)
        self.decisions.append(Decision(key, what, value, was, cell=mark, sheet=self._sheet.name))

    def _is_new(self, key: str, cell: Cell, mark: str, value: Any, history: list[Decision]) -> bool:
        """Return whether the cell was not taken before. One that was never undoes what staff have said since."""
        what, is_download = COLUMNS[cell.column].what, bool(cell.stamp and cell.stamp.version > 1)
        standing = [each for each in history if not each.undone_at]
        is_plain_value = not is_download and value is not None and what not in LISTS
        same = [each for each in history if each.cell == mark or (is_plain_value and each.value == value)]
        same = [each for each in same if not (self._again and each.undone_at)]
        if same:
            last = same[-1]
            if not last.undone_at and last is standing[-1]:
                return False
            is_own_edit = not last.undone_at and not cell.stamp and standing[-1].sheet == self._sheet.name
            if is_own_edit or (not last.undone_at and standing[-1].what == "unreadable"):
                return True
            is_agreed = what not in LISTS and (Decided(standing).get(what) is None) == (value is None)
            if not (is_agreed and (what == "approve" or Decided(standing).get(what) == value)):
                self._report("correction-overruled.undone" if last.undone_at else "correction-overruled", key, cell)
            return False
        overruled = 0 if is_download else self._known.get((key, cell.column, mark), 0)
        if overruled > (cell.stamp.revision if cell.stamp else 0):
            self._report("correction-overruled", key, cell)
            return False
        is_lossy = isinstance(value, str) and "?" in value and standing and isinstance(standing[-1].value, str)
        return not (is_lossy and value == standing[-1].value.encode("cp932", "replace").decode("cp932"))

    def _edits(self, key: str, cell: Cell, items: list[Any], *, is_download: bool) -> Any:
        """Return what a list differs by from the one shown, or None if it names an item that has gone since."""
        what = COLUMNS[cell.column].what
        if (current := self._works.lists(key).get(what)) is None:
            return WholeList(items)
        if not is_download or cell.beside is None:
            return as_edits(what, WholeList(items), current, None)
        edits = differences(what, list(self._items(key, cell, cell.beside, is_typed=False)), items)
        trial = EditedList(what, current)
        if all(trial.apply(edit) or edit.verb == "remove" for edit in edits):
            return edits
        self._block_cell(key, cell, "moved-on")
        return None

    def _report(self, name: str, key: str, cell: Cell, **params: object) -> None:
        self.findings.append(finding(name, place=cell.place, key=key, column=cell.column, **params))

    def _block_cell(self, key: str, cell: Cell, kind: str, **params: str) -> None:
        what = COLUMNS[cell.column].what
        error = finding(f"correction-invalid.{kind}", KINDS[what].field or what, place=cell.place, column=cell.column)
        self._block(key, what, replace(error, params=(*error.params, *params.items())), digest(kind, cell.text))

    def _block(self, key: str, what: str, error: Finding, mark: str) -> None:
        """Block the work, unless staff have already answered this very cell."""
        if self._works.is_private(key):
            error = replace(error, params=tuple((name, "…" if name == "value" else v) for name, v in error.params))
        history = self._works.history(key)
        same = [each for each in history if each.cell == mark and each.what == "unreadable" and each.value.what == what]
        if same and same[-1] not in Decided(history).all("unreadable"):
            answers = [each for each in history if each.id > same[-1].id and each.what in (what, "unreadable")]
            is_back = answers and answers[-1].sheet == self._sheet.name
            if not (is_back or self._again):
                self.findings.append(
                    finding("correction-overruled.answered", place=dict(error.params)["place"], key=key)
                )
                return
            same = []
        self.findings.append(error)
        if not same:
            self.decisions.append(
                Decision(key, "unreadable", Unreadable(what, error), cell=mark, sheet=self._sheet.name)
            )


def _is_about(decision: Decision, what: str, key: str) -> bool:
    if decision.what == "unreadable":
        return bool(decision.value and decision.value.what == what)
    return decision.what == what and (what != "not_duplicate" or decision.key == key)
