"""CSV and xlsx as people save them: any encoding and separator, titles above the header, empty rows.

for sheet in read_sheets(file, name):
    for row in sheet.rows:  # titles and the header too: `column_key` helps to find it
        ...
"""

import csv
import io
import re
import warnings
from collections import Counter, deque
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import date, timedelta
from itertools import islice
from typing import IO, Any, NamedTuple
from unicodedata import normalize

from jalcbridge.errors import InputError
from jalcbridge.streams import MAX_LINE_LENGTH, as_utf8, has_undecoded, peek, text_lines

MAX_WORKBOOK_BYTES = 512 * 1024**2
"""The unpacked size of an xlsx file."""
MAX_BUFFERED_BYTES = 64 * 1024**2
"""A zip or xlsx file in a pipe or inside another is held in memory, so that nothing private is left on disk."""

ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
WORKBOOK_PART = "xl/workbook.xml"
OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
_SEPARATORS = ",\t;|"
_EXCEL_ERROR = r"#(?:NAME\?|REF!|VALUE!|N/A|NULL!|NUM!|DIV/0!|SPILL!|#+)"
# Japanese Excel's built-in date formats, which a workbook names only by number and openpyxl does not know.
_JAPANESE_DATE_FORMATS = {
    **dict.fromkeys((27, 28, 29, 30, 31, 36, 50, 51, 54, 57, 58), "ymd"),
    **dict.fromkeys((34, 52, 55), "ym"),
    **dict.fromkeys((35, 53, 56), "md"),
}


class Row(NamedTuple):
    number: int
    """The line of a CSV file where it starts, or the row of a worksheet."""
    cells: list[str]
    """Stripped text. A date cell is in ISO form. A row of CSV may be shorter or longer than its header."""
    fault: str = ""
    """Why there are no cells: `quote`, `encoding` or `length`."""
    is_open: bool = False
    """No line ending follows it, so the file may have been cut inside it."""


class Sheet(NamedTuple):
    name: str
    """The file's name, and the worksheet's if it has several."""
    rows: Iterator[Row]
    """Those that are not empty. Read them before asking for the next sheet."""


def read_sheets(stream: IO[bytes], name: str, *, keep_broken: bool = False) -> Iterator[Sheet]:
    """A CSV file's one sheet, or each of a workbook's. A broken row is an `InputError` unless `keep_broken`."""
    head, whole = peek(stream)
    if head.startswith(ZIP_MARKS):
        yield from _worksheets(rewound(stream, whole, name), name)
    elif head.startswith(OLD_OFFICE_MARK):
        raise InputError("tables.old_excel", name=name)
    else:
        rows = _csv_rows(whole)
        yield Sheet(name, rows if keep_broken else _unbroken(rows, name))


def column_key(heading: str) -> str:
    """A heading with no regard to case, width or spaces."""
    return re.sub(r"[\s\ufeff\u200b]+", "", normalize("NFKC", heading)).casefold()


def is_excel_error(cell: str) -> bool:
    """Excel takes text that starts with `-`, `+` or `=` for a formula, and saves its error in place of the text."""
    return cell.startswith("#") and re.fullmatch(_EXCEL_ERROR, cell) is not None


def rewound(stream: IO[bytes], whole: IO[bytes], name: str) -> IO[bytes]:
    """Random access to a stream that was peeked at: itself if it can seek, or else `whole` in memory."""
    if stream.seekable():
        stream.seek(0)
        return stream
    content = whole.read(MAX_BUFFERED_BYTES + 1)
    if len(content) > MAX_BUFFERED_BYTES:
        raise InputError("tables.too_large_to_buffer", name=name, limit=MAX_BUFFERED_BYTES // 1024**2)
    return io.BytesIO(content)


def _unbroken(rows: Iterator[Row], name: str) -> Iterator[Row]:
    for row in rows:
        if row.fault:
            raise InputError(f"tables.broken_{row.fault}", name=name, line=row.number, limit=f"{MAX_LINE_LENGTH:,}")
        yield row


class _LineTooLongError(Exception):
    pass


class _Lines:
    """Feeds the CSV parser, and can take lines back: a quote left open must not swallow the rows after it."""

    def __init__(self, lines: Iterator[str | None]) -> None:
        self._lines = lines
        self._returned: deque[str | None] = deque()
        self._length = 0
        self.taken: list[str | None] = []
        self.number = 1

    def __iter__(self) -> "_Lines":
        return self

    def __next__(self) -> str:
        line = self._returned.popleft() if self._returned else next(self._lines)
        self.taken.append(line)
        self._length += len(line or "")
        if line is None or self._length > MAX_LINE_LENGTH + 1:
            raise _LineTooLongError
        return line.lstrip("\ufeff")

    def keep_only_first(self) -> None:
        self._returned.extendleft(reversed(self.taken[1:]))
        del self.taken[1:]

    def start_row(self) -> None:
        self.number += len(self.taken)
        self.taken.clear()
        self._length = 0


def _csv_rows(stream: IO[bytes]) -> Iterator[Row]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_LENGTH))
    head, utf8 = peek(as_utf8(stream))
    separator = _separator(head.decode("utf-8", "replace"))
    lines = _Lines(text_lines(utf8))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    while True:
        lines.start_row()
        try:
            cells, fault = next(reader), ""
        except StopIteration:
            return
        except (csv.Error, _LineTooLongError):
            lines.keep_only_first()
            cells, fault = _loosely(lines.taken[0], separator)
        if any(has_undecoded(line) for line in lines.taken if line):
            cells, fault = [], "encoding"
        cells = [_cell_text(cell) for cell in cells]
        if fault or (any(cells) and not (lines.number == 1 and cells[0].lower().startswith("sep="))):
            yield Row(lines.number, cells, fault, not (lines.taken[-1] or "").endswith("\n"))


def _loosely(line: str | None, separator: str) -> tuple[list[str], str]:
    """A line that breaks the rules of quoting, such as one with a space after a closing quote."""
    if line is None:
        return [], "length"
    if line.count('"') % 2:
        return [], "quote"
    return next(csv.reader([line.lstrip("\ufeff")], delimiter=separator, skipinitialspace=True)), ""


def _cell_text(cell: str) -> str:
    text = cell.strip()
    return text[2:-1] if text.startswith('="') and text.endswith('"') and text.count('"') == 2 else text


def _separator(head: str) -> str:
    if stated := re.match(r'"?sep=([,\t;|])', head, re.IGNORECASE):
        return stated[1]
    return max(_SEPARATORS, key=lambda separator: _regularity(head, separator))


def _regularity(head: str, separator: str) -> int:
    """How many cells stand in rows of the same width. A separator that is only in the text gives ragged rows."""
    widths: Counter[int] = Counter()
    with suppress(csv.Error):
        rows = csv.reader(io.StringIO(head, newline=None), delimiter=separator, skipinitialspace=True)
        widths.update(len(row) for row in islice(rows, 50) if len(row) > 1)
    return max((count * 1000 + width for width, count in widths.items()), default=0)


def _worksheets(stream: IO[bytes], name: str) -> Iterator[Sheet]:
    with closing(_workbook(stream, name)) as book:
        for sheet in book.worksheets:
            label = name if len(book.worksheets) == 1 else f"{name}[{sheet.title}]"
            yield Sheet(label, _worksheet_rows(sheet, name))


def _workbook(stream: IO[bytes], name: str) -> Any:
    from zipfile import ZipFile

    from openpyxl import load_workbook

    try:
        with ZipFile(stream) as parts:
            size = sum(part.file_size for part in parts.infolist())
        if size <= MAX_WORKBOOK_BYTES:
            with warnings.catch_warnings(action="ignore"):
                return load_workbook(stream, read_only=True, data_only=True, keep_links=False)
    except Exception as error:  # openpyxl raises whatever a damaged part leads to
        raise InputError("tables.damaged_workbook", name=name) from error
    raise InputError("tables.workbook_too_large", name=name, limit=MAX_WORKBOOK_BYTES // 1024**2)


def _worksheet_rows(sheet: Any, name: str) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state a wrong size, and rows beyond it would be lost
    rows = enumerate(sheet.iter_rows(), 1)
    width = 0
    while True:
        try:
            with warnings.catch_warnings(action="ignore"):
                batch = list(islice(rows, 100))
                for cell in (cell for _, cells in batch for cell in cells if not isinstance(cell.value, str | None)):
                    _ = cell.number_format.lower()  # A damaged style fails only when it is looked up.
        except Exception as error:  # openpyxl raises whatever a damaged part leads to
            raise InputError("tables.damaged_workbook", name=name) from error
        if not batch:
            return
        shown = (Row(number, [_shown(cell) for cell in cells]) for number, cells in batch)
        for row in (row for row in shown if any(row.cells)):
            width = max(width, len(row.cells))
            yield Row(row.number, row.cells + [""] * (width - len(row.cells)))


def _shown(cell: Any) -> str:
    """A cell as its reader sees it: a number keeps the zeros that it is shown with."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return re.sub(r"_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), value).strip()
    if isinstance(value, date):
        return _shown_date(value, re.sub(r'"[^"]*"|\[[^]]*]|\\.|;.*', "", cell.number_format).lower())
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).lower()
    if (codes := _JAPANESE_DATE_FORMATS.get(cell.style_array.numFmtId)) and 1 <= value < 100_000:
        return _shown_date(cell.parent.parent.epoch + timedelta(days=value), codes)
    width = 0 if cell.number_format.strip("0") else len(cell.number_format)
    return str(value).removesuffix(".0").zfill(width)


def _shown_date(value: date, codes: str) -> str:
    """Excel makes up the parts that it does not show: the 1st for `Jun-24`, and this year for `6/13`."""
    if "y" not in codes and "e" not in codes:
        return f"{value.month}月{value.day}日"
    return value.isoformat()[: 10 if "d" in codes else 7 if "m" in codes else 4]
