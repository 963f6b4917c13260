"""What a run says of the works that it writes no page for."""

import sqlite3
from collections.abc import Collection
from enum import IntEnum
from typing import NamedTuple

from jalcbridge.model.entry import Absence
from jalcbridge.model.findings import Outcome
from jalcbridge.model.record import Record


class Fate(IntEnum):
    """Where a work's records differ, the highest stands."""

    UNMET = 0
    MERGED = 1
    """It is now a copy of a work with another of our DOIs."""
    NOT_READY = 2
    PASSED_OVER = 3
    """Outside this run's filters, or unreadable: the run says nothing of it."""
    EXCLUDED = 4
    PRIVATE = 5
    """Or deleted, or not known to be public."""


class Verdict(NamedTuple):
    fate: Fate = Fate.UNMET
    see: str = ""
    """The DOI under which the work is now found."""


_FILTERS = frozenset({"type-not-selected", "excluded.date", "excluded.researcher"})
OF_ABSENCE: dict[str, Fate] = {
    Absence.NOT_PUBLIC: Fate.PRIVATE,
    Absence.VANISHED: Fate.PRIVATE,
    Absence.EXCLUDED: Fate.EXCLUDED,
}


class Fates:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection
        self._db.executescript("""
            CREATE TABLE fates (key TEXT PRIMARY KEY, fate INTEGER, see TEXT) WITHOUT ROWID;
            CREATE TABLE offered (doi TEXT PRIMARY KEY COLLATE NOCASE) WITHOUT ROWID;
        """)
        self.has_unreadable = False
        """Some part of the input could not be read, and may be any work."""

    def note(self, record: Record) -> None:
        if record.content:
            self._db.execute("INSERT OR IGNORE INTO offered VALUES (?)", (record.content.doi,))
        verdict = _verdict(record)
        self.has_unreadable |= verdict.fate is Fate.PASSED_OVER and record.outcome is Outcome.BLOCKED
        self._db.executemany(
            "INSERT INTO fates VALUES (?1, ?2, ?3) ON CONFLICT (key) DO UPDATE SET fate = ?2, see = ?3 WHERE ?2 > fate",
            [(key, int(verdict.fate), verdict.see) for key in record.keys],
        )

    def is_offered(self, doi: str) -> bool:
        """Whether a record that is ready has it."""
        return bool(self._db.execute("SELECT 1 FROM offered WHERE doi = ?", (doi,)).fetchone())

    def of(self, own: Collection[str], shown: Collection[str], known: Collection[str], *, complete: bool) -> Verdict:
        """Of one work, by its `own` keys, those of the copies `shown` on its page, and all that it is `known` by.

        A run that has only a co-author's copy may lack what makes the work ready, so such a copy decides nothing unless
        staff excluded it, or it has turned private and the page shows something of it.
        """
        verdicts = [Verdict()]
        for key in {*own, *shown, *known}:
            row = self._db.execute("SELECT fate, see FROM fates WHERE key = ?", (key,)).fetchone()
            verdict = Verdict(Fate(row[0]), row[1]) if row else Verdict()
            speaks = key in shown if verdict.fate is Fate.PRIVATE else complete or verdict.fate is Fate.EXCLUDED
            if speaks or key in own:
                verdicts.append(verdict)
        highest = max(verdicts)
        return Verdict(Fate.PRIVATE) if complete and highest.fate is Fate.UNMET else highest


def _verdict(record: Record) -> Verdict:
    if record.content:
        return Verdict(Fate.MERGED, record.content.doi)
    reasons = {each.id: dict(each.params) for each in record.findings}
    if record.work is None:
        is_unread = record.outcome is Outcome.BLOCKED and record.findings[0].code != "visibility-unknown"
        return Verdict(Fate.PASSED_OVER if is_unread else Fate.PRIVATE)
    if "duplicate" in reasons:  # The record that stands for it speaks for all its keys.
        return Verdict()
    if "excluded" in reasons:
        return Verdict(Fate.EXCLUDED)
    if not _FILTERS.isdisjoint(reasons):
        return Verdict(Fate.PASSED_OVER)
    pointer = reasons.get("has-doi") or reasons.get("duplicate.registered") or {}
    return Verdict(Fate.NOT_READY, pointer.get("doi", ""))
