"""Finds the DOIs and sequence numbers that come twice in a file."""

import sqlite3
from collections.abc import Sequence
from itertools import count

from lxml.etree import _Element as Element

from jalcbridge.formats.jalc.checks import number
from jalcbridge.formats.jalc.faults import Problem, problem


class Repeats:
    """The DOIs and sequences so far, in a temporary database that spills to disk."""

    def __init__(self) -> None:
        self._database = sqlite3.connect("", check_same_thread=False)
        self._database.executescript(
            "PRAGMA journal_mode = OFF; PRAGMA cache_size = -16000;"
            "CREATE TABLE first_line (value TEXT PRIMARY KEY, line INTEGER) WITHOUT ROWID;"
        )
        self._cursor = self._database.cursor()

    def close(self) -> None:
        self._database.close()

    def problems(self, content: Element, line: int) -> list[Problem]:
        found = []
        sequence = number(content.get("sequence"))
        if sequence is not None and (first := self.earlier(f"#{sequence:020}", line)):
            found.append(problem("repeated-sequence", content, "@sequence", value=sequence, first=first))
        doi = next(content.iterchildren("doi"), None)
        if doi is not None and doi.text and (first := self.earlier(doi.text.strip().lower(), line)):
            found.append(problem("repeated-doi", doi, value=doi.text, first=first))
        return found

    def first_repeat(self, values: Sequence[str], start: int) -> tuple[int, int] | None:
        """Note values whose lines count from `start`. Return the line of the first repeat, and of what it repeats."""
        rows = list(zip(values, count(start)))
        if self._cursor.executemany("INSERT OR IGNORE INTO first_line VALUES (?, ?)", rows).rowcount == len(rows):
            return None
        return next((line, first) for value, line in rows if (first := self.earlier(value, line) or line) != line)

    def earlier(self, value: str, line: int) -> int | None:
        if self._cursor.execute("INSERT OR IGNORE INTO first_line VALUES (?, ?)", (value, line)).rowcount:
            return None
        return int(self._cursor.execute("SELECT line FROM first_line WHERE value = ?", (value,)).fetchone()[0])
