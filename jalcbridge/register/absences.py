"""Registered works that the source no longer offers. A DOI can't be deleted, so staff must hear of each."""

import sqlite3
from collections.abc import Iterable, Iterator
from enum import IntEnum

from msgspec import json

from jalcbridge.model.entry import Absence, Entry, State
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.keys import OWN_KEY
from jalcbridge.model.record import Record

_NAMED = 10


class _Seen(IntEnum):
    """Of a work's copies, the highest speaks for it: one co-author's private copy doesn't hide another's public one."""

    NOT = 0
    NAMED = 1
    DELETED = 2
    PRIVATE = 3
    PUBLIC = 4
    EXCLUDED = 5
    OFFERED = 6


_REASONS = {"not-public": _Seen.PRIVATE, "excluded": _Seen.EXCLUDED, "excluded.deleted": _Seen.DELETED}
_ABSENCES = {_Seen.PRIVATE: Absence.NOT_PUBLIC, _Seen.EXCLUDED: Absence.EXCLUDED, _Seen.DELETED: Absence.VANISHED}


class Attendance:
    """Which of the ledger's works a run has met, and which researchers and types its input covers."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection
        self._db.execute("CREATE TABLE owners (owner TEXT PRIMARY KEY) WITHOUT ROWID")
        self._seen = bytearray()
        self._kinds: set[str] = set()
        self._last_owners: list[str] = []
        self.has_sources = False
        """Some record is a source's, and not ready-made."""
        self.has_gaps = False
        """Some record could not be read, and might be any work."""

    def note(self, record: Record, entry: int) -> None:
        self.has_sources |= bool(record.work or not record.content)
        if record.work:
            self._kinds.add(_kind(record.key))
            if record.work.owners != self._last_owners:
                self._last_owners = record.work.owners
                self._db.executemany("INSERT OR IGNORE INTO owners VALUES (?)", zip(self._last_owners))
        elif any(each.code == "unreadable" for each in record.findings):
            self.has_gaps = True
        if entry:
            self._seen += bytes(max(0, entry + 1 - len(self._seen)))
            self._seen[entry] = max(self._seen[entry], _how(record))

    def withdrawal(self, entry: int) -> Absence | None:
        """What this run's records say outright."""
        return _ABSENCES.get(self._of(entry))

    def absence(self, entry: Entry, *, complete: bool) -> str | None:
        """Empty if the work is there; None if this run says nothing of it."""
        seen = self._of(entry.id)
        if seen >= _Seen.DELETED:
            return _ABSENCES.get(seen, "")
        if seen or entry.withdrawn or entry.key.startswith(OWN_KEY):
            return None
        return Absence.VANISHED if complete else Absence.MISSING if self._covers(entry) else None

    def is_unmet(self, entry: Entry) -> bool:
        return not self._of(entry.id)

    def _of(self, entry: int) -> _Seen:
        return _Seen(self._seen[entry]) if entry < len(self._seen) else _Seen.NOT

    def _covers(self, entry: Entry) -> bool:
        query = "SELECT 1 FROM owners WHERE owner IN (SELECT value FROM json_each(?))"
        if _kind(entry.key) not in self._kinds:
            return False
        return bool(self._db.execute(query, (json.encode(entry.researchers).decode(),)).fetchone())


class Absences:
    """One pass over the ledger. `notices` is complete once `changes` has been read to its end."""

    def __init__(self, attendance: Attendance, *, complete: bool) -> None:
        self._attendance, self._complete = attendance, complete
        self._named: list[Finding] = []
        self._unmet: list[str] = []
        self._absent_count = self._unmet_count = self._unknown_count = 0

    def changes(self, entries: Iterable[Entry]) -> Iterator[tuple[Entry, str]]:
        for entry in entries:
            if not entry.may_exist:
                continue
            absence = self._attendance.absence(entry, complete=self._complete)
            self._count(entry, absence)
            if absence is not None and absence != entry.absence:
                yield entry, absence

    def _count(self, entry: Entry, absence: str | None) -> None:
        is_unmet = self._attendance.is_unmet(entry)
        self._unknown_count += entry.state is State.UNKNOWN and bool(is_unmet or absence)
        if absence:
            self._absent_count += 1
            if len(self._named) < _NAMED:
                self._named.append(absence_finding(absence, entry.key, entry.doi))
        elif is_unmet and not entry.withdrawn:
            self._unmet_count += 1
            self._unmet += [entry.key][: 3 - len(self._unmet)]

    @property
    def notices(self) -> list[Finding]:
        counted = (
            ("registered-absent.more", self._absent_count - len(self._named)),
            ("unsettled-elsewhere", self._unknown_count),
            ("not-in-this-run", self._unmet_count),
        )
        keys = ", ".join(self._unmet)
        return [*self._named, *(finding(name, count=f"{count:,}", keys=keys) for name, count in counted if count)]


def absence_finding(absence: str, key: str, doi: str) -> Finding:
    """Of a private record, only the key is told."""
    return finding(f"registered-absent.{absence}", key=key, doi="" if absence == Absence.NOT_PUBLIC else doi)


def _how(record: Record) -> _Seen:
    """Ready-made XML may be old, and says nothing of what the source offers today."""
    if record.content:
        return _Seen.OFFERED if record.work else _Seen.NAMED
    reason = next((_REASONS[each.id] for each in record.findings if each.id in _REASONS), None)
    return reason or (_Seen.PUBLIC if record.work else _Seen.NAMED)


def _kind(key: str) -> str:
    return ":".join(key.split(":", 2)[:2])
