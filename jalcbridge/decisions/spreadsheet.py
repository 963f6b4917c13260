"""Writing a workbook, and how the one for corrections looks. Text stays text: it is no formula, and keeps its zeros."""

import errno
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import chain, count, islice
from typing import Any, BinaryIO, TypeVar
from zipfile import ZIP_DEFLATED, ZipFile

from lxml import etree
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.formatting.rule import Rule
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.writer.excel import ExcelWriter

from jalcbridge.decisions.cells import COLUMNS, FLAGS
from jalcbridge.decisions.layout import ALL_COLUMNS, KEY, STAMP, heading
from jalcbridge.files import working_space
from jalcbridge.messages import Lang, say
from jalcbridge.resources import mapping_rows

MAX_CELL = 32_767
MAX_RECORDS_A_SHEET = 1_048_575

_Row = TypeVar("_Row")

_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_WIDTHS = {KEY: 24, "outcome": 18, "record": 36, "findings": 64, "date": 14, "source_date": 14}
_WIDTHS |= dict.fromkeys(FLAGS, 16)
_USUAL_WIDTH = 36
_HELP_STEPS = ("filter", "type", "hand-in", "clear", "lists", "kept")
_SHEET_END = b"</worksheet>"
_FONT = "Yu Gothic"
_RULE = Side("thin", color="E3D9A8")
_OUTCOME_COLOURS = {"blocked": "F8CBC4", "ready": "D5EBD3"}


def _fill(colour: str) -> PatternFill:
    return PatternFill("solid", fgColor=colour, bgColor=colour)


PLAIN = {
    "number_format": "@",
    "font": Font(name=_FONT, size=10),
    "alignment": Alignment(vertical="top", wrap_text=True),
}
TO_READ = PLAIN | {"font": Font(name=_FONT, size=10, color="595959")}
_TO_EDIT = PLAIN | {"fill": _fill("FFF9DB"), "border": Border(_RULE, _RULE, _RULE, _RULE)}
HEADING = PLAIN | {"font": Font(name=_FONT, size=10, bold=True, color="FFFFFF"), "fill": _fill("2F4A63")}
_HEADING_TO_EDIT = PLAIN | {"font": Font(name=_FONT, size=10, bold=True), "fill": _fill("FFD966")}


def excel_length(text: str) -> int:
    """Excel counts a rare kanji or an emoji as two."""
    return len(text.encode("utf-16-le", "replace")) // 2


def write_spreadsheet(file: BinaryIO, rows: Iterable[Mapping[str, str]], lang: Lang) -> None:
    """Rows past a sheet's last go on in another sheet."""
    with new_workbook(file) as book:
        for title, part in sheets_of(say("workbook.records", lang), rows):
            _write_records(book.create_sheet(title), part, lang)
        _write_help(book.create_sheet(say("workbook.help", lang)), lang)


def sheets_of(title: str, rows: Iterable[_Row]) -> Iterator[tuple[str, Iterator[_Row]]]:
    """Yield the title and the rows of each sheet that the rows need. Use up one sheet's before taking the next."""
    remaining = iter(rows)
    for number in count(1):
        yield title + (f" {number}" if number > 1 else ""), islice(remaining, MAX_RECORDS_A_SHEET)
        if (following := next(remaining, None)) is None:
            return
        remaining = chain([following], remaining)


@contextmanager
def new_workbook(file: BinaryIO) -> Iterator[Any]:
    """Yield a workbook to append rows to. It is saved if the block ends well, and leaves no temporary file."""
    book = Workbook(write_only=True)
    book.properties.creator = "jalcbridge"
    try:
        with working_space(), _as_system_error():
            yield book
            for sheet in book.worksheets:
                _close_whole(sheet)
        with ZipFile(file, "w", ZIP_DEFLATED) as archive:  # `book.save` would leave it open after an error
            ExcelWriter(book, archive).save()
    except BaseException:
        for sheet in book.worksheets:
            _discard(sheet)
        raise


@contextmanager
def _as_system_error() -> Iterator[None]:
    """Raise `OSError` where lxml, writing a sheet's temporary file, raises its own `IO_ENOSPC` or the like."""
    try:
        yield
    except etree.LxmlError as error:
        if not str(error).startswith("IO_"):
            raise
        number = getattr(errno, str(error).removeprefix("IO_"), errno.ENOSPC)
        raise OSError(number, os.strerror(number)) from error


def _close_whole(sheet: Any) -> None:
    """Finish a sheet's temporary file. lxml does not report a last block that found no room, so look at its end."""
    sheet.close()
    with open(sheet._writer.out, "rb") as file:  # noqa: PTH123
        file.seek(max(0, file.seek(0, os.SEEK_END) - len(_SHEET_END)))
        if file.read() != _SHEET_END:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def _discard(sheet: Any) -> None:
    """Close and delete a sheet's temporary file, which openpyxl does only in a save that succeeds."""
    for stream in (sheet._rows, sheet._writer):
        with suppress(Exception):
            stream.close()
    with suppress(Exception):
        sheet._writer.cleanup()


def _write_records(sheet: Any, rows: Iterable[Mapping[str, str]], lang: Lang) -> None:
    """Write the rows. An empty cell is not written: it takes its column's style."""
    _lay_out(sheet, lang)
    styles = {name: _HEADING_TO_EDIT if name in COLUMNS else HEADING for name in ALL_COLUMNS}
    sheet.append([with_text(styled_cell(sheet, style), heading(name, lang)) for name, style in styles.items()])
    cells = {name: styled_cell(sheet, _style_of(name)) for name in ALL_COLUMNS}
    last = 1
    for row in rows:
        sheet.append([with_text(cell, text) if (text := row.get(name)) else None for name, cell in cells.items()])
        last += 1
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(ALL_COLUMNS))}{last}"


def _style_of(name: str) -> Mapping[str, object]:
    if name in COLUMNS:
        return _TO_EDIT
    return PLAIN if name in ("outcome", "record", "findings") else TO_READ


def _lay_out(sheet: Any, lang: Lang) -> None:
    sheet.freeze_panes = "D2"
    sheet.row_dimensions[1].height = 36
    for place, name in enumerate(ALL_COLUMNS, 1):
        letter = get_column_letter(place)
        column = _styled(sheet.column_dimensions[letter], _style_of(name))
        column.width = _WIDTHS.get(name, _USUAL_WIDTH)
        column.hidden = name == STAMP
        area = f"{letter}2:{letter}{MAX_RECORDS_A_SHEET + 1}"
        if name in COLUMNS:
            sheet.data_validations.append(_guidance(name, area, lang))
        if name == "outcome":
            for outcome, colour in _OUTCOME_COLOURS.items():
                formula = '"{}"'.format(say(f"workbook.{outcome}", lang))
                rule = Rule("cellIs", operator="equal", formula=[formula], dxf=DifferentialStyle(fill=_fill(colour)))
                sheet.conditional_formatting.add(area, rule)


def _guidance(name: str, area: str, lang: Lang) -> DataValidation:
    """Return the hint that shows when a cell is chosen, and a flag's list."""
    guidance = DataValidation(sqref=area, allow_blank=True, showInputMessage=True)
    guidance.promptTitle, guidance.prompt = say(f"columns.{name}", lang), say(f"workbook.hint-{name}", lang)
    if name in FLAGS:
        guidance.type, guidance.formula1 = "list", '"{},-"'.format(say("workbook.yes", lang))
    return guidance


def _write_help(sheet: Any, lang: Lang) -> None:
    def add(style: Mapping[str, object], *texts: str) -> None:
        sheet.append([with_text(styled_cell(sheet, style), text) for text in texts])

    sheet.column_dimensions["A"].width = 120
    sheet.sheet_view.showGridLines = False
    add(HEADING, say("workbook.help-title", lang))
    for step in _HELP_STEPS:
        add(PLAIN, say(f"workbook.step-{step}", lang))
    for name in COLUMNS:
        add(_HEADING_TO_EDIT, heading(name, lang))
        add(PLAIN, say(f"workbook.hint-{name}", lang))
    add(HEADING, say("workbook.relations-title", lang))
    for relation in mapping_rows("relations.csv"):
        add(TO_READ, f"{relation['relation']}: {relation[lang]}")


def styled_cell(sheet: Any, style: Mapping[str, object]) -> Any:
    return _styled(WriteOnlyCell(sheet), style)


def _styled(target: Any, style: Mapping[str, object]) -> Any:
    for name, value in style.items():
        setattr(target, name, value)
    return target


def with_text(cell: Any, text: str) -> Any:
    text = _NOT_XML.sub("", text)
    if len(text) > MAX_CELL // 2 and excel_length(text) > MAX_CELL:
        text = text.encode("utf-16-le")[: 2 * (MAX_CELL - 1)].decode("utf-16-le", "ignore") + "…"
    cell.value = text
    cell.data_type = "s"  # openpyxl takes `=…` for a formula and `#N/A` for an error
    return cell
