"""A report as a workbook: a sheet of totals with a chart beside each, then the rows."""

from collections.abc import Iterable
from datetime import date
from typing import Any, BinaryIO

from openpyxl.chart import BarChart, Reference
from openpyxl.chart.data_source import AxDataSource, StrRef
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from jalcbridge.decisions.spreadsheet import HEADING, PLAIN, new_workbook, sheets_of, styled_cell, with_text
from jalcbridge.formats.report.table import CATEGORY, Cell, Column, Report, Total
from jalcbridge.messages import say

_BARS = 15
_CHART_ROWS = 16
_ROW_POINTS = 18
_LINE = PLAIN | {"alignment": Alignment(vertical="top")}
_TITLE = _LINE | {"font": Font(name="Yu Gothic", size=14, bold=True)}
_COUNT = _LINE | {"number_format": "#,##0"}


def write_report(file: BinaryIO, report: Report) -> None:
    with new_workbook(file) as book:
        book.properties.title, book.properties.category = report.title, CATEGORY
        _write_totals(_new_sheet(book, say("report.sheet-totals", report.lang), "portrait"), report)
        for name, columns, all_rows in ((report.sheet, report.columns, report.rows), *report.appendices):
            for title, rows in sheets_of(name, all_rows):
                _write_rows(_new_sheet(book, title, "landscape"), columns, rows)


def _new_sheet(book: Any, title: str, orientation: str) -> Any:
    """Return a sheet that prints on the width of an A4 page."""
    sheet = book.create_sheet(title)
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.paperSize, sheet.page_setup.fitToHeight, sheet.page_setup.orientation = 9, 0, orientation
    return sheet


def _write_totals(sheet: Any, report: Report) -> None:
    sheet.sheet_view.showGridLines = False
    sheet.sheet_format.defaultRowHeight, sheet.sheet_format.customHeight = _ROW_POINTS, True
    sheet.row_dimensions[1].height = 28
    for letter, width in (("A", 44), ("B", 10), ("C", 3)):
        sheet.column_dimensions[letter].width = width
    lines = [[with_text(styled_cell(sheet, _TITLE), report.title)]]
    lines += [[with_text(styled_cell(sheet, _LINE), note)] for note in report.notes]
    lines.append([])
    for total in (each for each in report.totals if each.counts):
        top = len(lines) + 1
        lines.append([with_text(styled_cell(sheet, HEADING), text) for text in (total.heading, report.unit)])
        for name, count in total.counts:
            lines.append([with_text(styled_cell(sheet, PLAIN), name), _filled(styled_cell(sheet, _COUNT), count)])
        lines += [[]] * max(1, _CHART_ROWS - len(total.counts))
        sheet.add_chart(_chart(sheet, total, top), f"D{top}")
    for line in lines:
        sheet.append(line)


def _chart(sheet: Any, total: Total, top: int) -> Any:
    """Return a bar chart of the total whose heading is in row `top`: all of the years, or else the commonest names."""
    is_years = total.counts[0][0].isdecimal()
    last = top + (len(total.counts) if is_years else min(len(total.counts), _BARS))
    chart: Any = BarChart(barDir="col" if is_years else "bar", gapWidth=60, varyColors=False)
    chart.add_data(Reference(sheet, min_col=2, min_row=top, max_row=last), titles_from_data=True)
    chart.series[0].cat = AxDataSource(strRef=StrRef(str(Reference(sheet, min_col=1, min_row=top + 1, max_row=last))))
    chart.series[0].graphicalProperties.solidFill = "2F4A63"
    chart.title, chart.legend, chart.roundedCorners = total.heading, None, False
    chart.title.overlay = False
    chart.width, chart.height = 16, 9.5
    chart.x_axis.delete = chart.y_axis.delete = False
    chart.x_axis.scaling.orientation = "minMax" if is_years else "maxMin"
    chart.y_axis.scaling.min = 0
    if max(count for _, count in total.counts) < 10:
        chart.y_axis.majorUnit = 1
    return chart


def _write_rows(sheet: Any, columns: list[Column], rows: Iterable[tuple[Cell, ...]]) -> None:
    sheet.freeze_panes = "B2"
    for place, column in enumerate(columns, 1):
        sheet.column_dimensions[get_column_letter(place)].width = column.width
    sheet.append([with_text(styled_cell(sheet, HEADING), column.heading) for column in columns])
    cells = [styled_cell(sheet, PLAIN) for _ in columns]
    last = 1
    for row in rows:
        sheet.append([_in_row(cell, value) for cell, value in zip(cells, row, strict=True)])
        last += 1
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(cells))}{last}"


def _in_row(cell: Any, value: Cell) -> Any:
    if isinstance(value, int | date):
        cell.number_format = "0" if isinstance(value, int) else "yyyy-mm-dd"
        return _filled(cell, value)
    return with_text(cell, value if isinstance(value, str) else "; ".join(value)) if value else None


def _filled(cell: Any, value: int | date) -> Any:
    cell.value = value
    return cell
