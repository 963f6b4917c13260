"""The records of a finished deposit, found by key or DOI in its temporary database."""

import threading
import weakref
from collections.abc import Callable

from jalcbridge.model.findings import Outcome
from jalcbridge.model.record import Record
from jalcbridge.register.worklist import Task, Worklist


class Results:
    """It takes the worklist over, and closes it when it is itself let go."""

    def __init__(self, worklist: Worklist, record_of: Callable[[Task], Record]) -> None:
        self._worklist, self._record_of = worklist, record_of
        self._lock, self._is_indexed = threading.Lock(), False
        weakref.finalize(self, worklist.close)

    def record(self, name: str) -> Record | None:
        """Return the record with this key or DOI. The one that stands for the work comes before its duplicates."""
        query = "SELECT place FROM names WHERE name IN (?, ?) ORDER BY is_skipped, copies DESC, place LIMIT 1"
        with self._lock:
            if not self._is_indexed:
                self._index()
            row = self._worklist.connection.execute(query, (name, name.lower())).fetchone()
            return self._record_of(self._worklist.task(row[0])) if row else None

    def _index(self) -> None:
        """Done on the first question, so that a run which asks none pays nothing."""
        connection = self._worklist.connection
        connection.executescript("""
            DROP TABLE IF EXISTS names;
            CREATE TABLE names (name TEXT, is_skipped, copies, place);
            CREATE INDEX by_name ON names (name);
        """)
        for task in self._worklist.chosen():
            record = self._worklist.record(task)
            rank = (task.outcome is Outcome.SKIPPED, len(record.keys), task.place)
            names = {record.key, *record.keys, task.doi.lower()} - {""}
            connection.executemany("INSERT INTO names VALUES (?, ?, ?, ?)", [(name, *rank) for name in names])
        self._is_indexed = True
