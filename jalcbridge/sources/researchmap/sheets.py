"""researchmap's CSV, as exported or after Excel, and the same in a worksheet."""

import re
from collections.abc import Collection, Iterator
from itertools import islice, takewhile, tee

from jalcbridge.errors import InputError
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import PROJECT, Item, Omitted
from jalcbridge.sources.options import Options
from jalcbridge.sources.refusals import ForeignFileError
from jalcbridge.sources.researchmap import cells, headers, unstated
from jalcbridge.sources.researchmap.headers import ACTION, DISPLAY, ID, SUBTYPE, USER, Heading
from jalcbridge.sources.researchmap.mapping import PROFILE
from jalcbridge.sources.researchmap.records import Record, items_of
from jalcbridge.sources.researchmap.values import EMPTY, PRIVATE, Json, visibility, word
from jalcbridge.streams import MAX_LINE_LENGTH
from jalcbridge.tables import Row, Sheet, column_key

ROWS_ABOVE_HEADER = 30
_ROWS_FOR_TYPE = 2000
_IDS_REMEMBERED = 20_000
_FIRST_OF_MONTH = r"[0-9]{4}[/年][0-9]{1,2}[/月]0?1日?"
_FAULTS = {"quote": "quote", "encoding": "encoding", "length": "line-length"}


def read_sheet(sheet: Sheet, options: Options) -> Iterator[Item]:
    """Tables pasted one under another are each read by their own header."""
    rows = sheet.rows
    header, above = _first_header(sheet)
    is_empty = True
    while header:
        table, rows = _table_at(sheet.name, header, above, rows)
        header, above = None, []
        for row in rows:
            if headers.stated_type(row.cells):
                above = [row]
            elif row.cells == table.cells and not above:
                continue
            elif table.is_another_header(row):
                header = row
                break
            else:
                is_empty, above = False, []
                yield from table.read(row, options)
    if is_empty:
        yield finding("no-records", name=sheet.name)


def _table_at(name: str, header: Row, above: list[Row], rows: Iterator[Row]) -> tuple["_Table", Iterator[Row]]:
    """Telling the type may take a look at the rows, which are still to be read afterwards."""
    rows, ahead = tee(rows)
    own = takewhile(lambda row: not headers.stated_type(row.cells) and row.cells != header.cells, ahead)
    return _Table(name, header, above, islice(own, _ROWS_FOR_TYPE)), rows


def _first_header(sheet: Sheet) -> tuple[Row | None, list[Row]]:
    """Return the header and the rows above it. A table that is only its type line has none."""
    above: list[Row] = []
    for row in islice(sheet.rows, ROWS_ABOVE_HEADER):
        if headers.is_version_1(row.cells):
            raise InputError("inputs.version_1", name=sheet.name)
        if headers.is_header(row.cells):
            return row, above
        if row.cells and column_key(row.cells[0]) in (column_key("key"), column_key("キー (key)")):
            raise ForeignFileError("inputs.corrections", name=sheet.name)
        above.append(row)
    if len(above) == 1 and headers.stated_type(above[0].cells):
        return None, above
    if any(headers.stated_type(row.cells) for row in above[:2]):
        raise InputError("inputs.no_header", name=sheet.name)
    raise ForeignFileError("inputs.foreign", name=sheet.name)


class _Table:
    def __init__(self, name: str, header: Row, above: list[Row], ahead: Iterator[Row]) -> None:
        self.cells = header.cells
        headings = headers.headings_of(header.cells)
        self._name = name
        self._width = max(place for place, heading in enumerate(headings, 1) if heading.name)
        self._places = {heading.name: place for place, heading in enumerate(headings)}
        self.type = self._type(header, headings, above, ahead)
        columns = headers.columns_of(self.type)
        self._columns = [(place, columns[name], slot) for place, (name, slot) in enumerate(headings) if name in columns]
        self._strange = [place for place, heading in enumerate(headings) if heading.name not in columns]
        self._titles = [place for place, field, _ in self._columns if field.work_field == "titles"]
        self._headings = headings
        self._unstated = self._unstated_without(())
        self._first_rows: dict[object, tuple[int, int]] = {}
        self._refuse_repeats(header, headings)

    def _type(self, header: Row, headings: list[Heading], above: list[Row], ahead: Iterator[Row]) -> str:
        stated = next(filter(None, (headers.stated_type(row.cells) for row in reversed(above))), "")
        types = headers.possible_types(headings, stated)
        if len(types) > 1:
            subtypes = {self._cell(row, SUBTYPE) for row in ahead}
            types = headers.narrowed(types, (cell for row in above for cell in row.cells), subtypes)
        if len(types) > 1:
            raise InputError("inputs.which_type", name=self._name, line=header.number, types=" / ".join(types))
        return types[0]

    def _refuse_repeats(self, header: Row, headings: list[Heading]) -> None:
        used = {ID, USER, DISPLAY, *(name for name, field in headers.columns_of(self.type).items() if field.work_field)}
        for place, heading in enumerate(headings):
            if heading.name in used - {"url"} and heading in headings[:place]:
                raise InputError("inputs.repeated_column", name=self._name, column=header.cells[place])

    def _unstated_without(self, unread: Collection[int]) -> tuple[str, ...]:
        headings = [heading for place, heading in enumerate(self._headings) if place not in unread]
        return unstated.of_table(self.type, frozenset(headings), sum(each.name == "url" for each in headings))

    def _unstated_in(self, row: Row, findings: dict[int, Finding | None]) -> tuple[str, ...]:
        """Return the fields that a row does not state.

        A cell that is missing, or that Excel has destroyed, says nothing. The last cell of a file may be cut.
        """
        unread = {place for place, each in findings.items() if each and each.code == "value-left-out"}
        unread.update(range(len(row.cells), self._width))
        names = self._unstated_without(unread) if unread else self._unstated
        for place, field, _ in self._columns:
            if field.form == "date" and place in findings and re.fullmatch(_FIRST_OF_MONTH, row.cells[place]):
                names += () if "date.day" in names else ("date.day",)
            if row.is_open and place == len(row.cells) - 1 and (target := unstated.target_of(self.type, field)):
                names += (f"{target}.end",)
        return names

    def is_another_header(self, row: Row) -> bool:
        has_heading = "ID" in row.cells or DISPLAY in row.cells or ACTION in row.cells
        return row.cells == self.cells or (has_heading and headers.is_header(row.cells))

    def read(self, row: Row, options: Options) -> list[Item]:
        origin = f"{self._name}:{row.number}"
        if row.fault:
            limit = f"{MAX_LINE_LENGTH:,}"
            return [Omitted(origin, finding(f"unreadable.{_FAULTS[row.fault]}", origin=origin, limit=limit))]
        record = self._record(row, origin)
        shown = visibility(record.fields["display"])
        if shown == "private":
            return items_of(record, options)
        if shown == "missing" and self._is_remark(row, record):
            return [finding("row-passed-over", origin=origin)]
        if self._is_out_of_line(row, is_public=shown == "public"):
            return [Omitted(origin, finding("unreadable.cells", origin=origin))]
        if line := self._line_with_same_id(row, record):
            return [Omitted(origin, finding("unreadable.repeated-id", origin=origin, line=line))]
        return items_of(record, options)

    def _is_remark(self, row: Row, record: Record) -> bool:
        """Return whether a row is no record. A total or a note has none of what makes a record."""
        says_what = any(isinstance(value, dict) for name, value in record.fields.items() if name != "identifiers")
        return not (
            says_what or record.id or record.user or word(self._cell(row, ACTION)) in ("insert", "update", "delete")
        )

    def _line_with_same_id(self, row: Row, record: Record) -> int:
        """Return the line of an earlier row with this ID.

        A row copied to make a new one keeps its ID, and would be lost as a version of the first.
        """
        if not record.id or record.action != "insert":
            return 0
        if len(self._first_rows) >= _IDS_REMEMBERED:
            self._first_rows.clear()
        titles = hash(tuple(row.cells[place] for place in self._titles if place < len(row.cells)))
        line, first = self._first_rows.setdefault(record.id, (row.number, titles))
        return line if first != titles else 0

    def _cell(self, row: Row, name: str) -> str:
        place = self._places.get(name, len(row.cells))
        return row.cells[place] if place < len(row.cells) else ""

    def _is_out_of_line(self, row: Row, *, is_public: bool) -> bool:
        """Return whether a row's cells have shifted.

        A cell too many or too few has moved the others, unless the visibility is still where it belongs.
        """
        if row.is_open and len(row.cells) < self._width:
            return True
        if is_public:
            return self._places[DISPLAY] < self._width - 1 and any(row.cells[len(self.cells) :])
        return len(row.cells) <= self._places.get(DISPLAY, -1) or any(row.cells[self._width :])

    def _record(self, row: Row, origin: str) -> Record:
        fields: Json = {"display": self._display(row)}
        by_place = {
            place: cells.put(fields, field, slot, row.cells[place])
            for place, field, slot in self._columns
            if place < len(row.cells) and row.cells[place] not in EMPTY
        }
        findings = list(by_place.values())
        cells.keep_stray_dois(fields, (row.cells[place] for place in self._strange if place < len(row.cells)))
        if self.type == PROJECT:
            findings.append(cells.restore_grant_number(fields))
        user = cells.user_id(self._cell(row, USER) or (self._cell(row, ID) if self.type == PROFILE else ""))
        record_id = "" if self.type == PROFILE else cells.record_id(self._cell(row, ID))
        action = "delete" if word(self._cell(row, ACTION)) == "delete" else "insert"
        said = tuple(dict.fromkeys(filter(None, findings)))
        return Record(
            self.type, record_id, user, fields, origin, action, said, unstated=self._unstated_in(row, by_place)
        )

    def _display(self, row: Row) -> str:
        """Return a row's visibility.

        A row that is marked private anywhere is private, unless its own column says otherwise.
        """
        display = self._cell(row, DISPLAY)
        if visibility(display) != "public" and self.type != PROFILE:
            return next((cell for cell in row.cells if cell.lower() in PRIVATE), display)
        return display
