"""CSV for Excel, in which users' text stays text."""

import csv
import re
from collections.abc import Iterable, Iterator
from io import StringIO

_FORMULA = re.compile(r"\s*[-=+@＝＋－＠]|[\t\r\n]")


def csv_bytes(rows: Iterable[Iterable[object]]) -> Iterator[bytes]:
    """Yield the CSV, starting with the byte order mark by which Excel knows UTF-8."""
    yield "\ufeff".encode()
    for cells in rows:
        line = StringIO()
        csv.writer(line).writerow(map(_cell, cells))
        yield line.getvalue().encode()


def _cell(value: object) -> str:
    written = "; ".join(value) if isinstance(value, tuple) else str(value)
    return f"'{written}" if _FORMULA.match(written) else written
