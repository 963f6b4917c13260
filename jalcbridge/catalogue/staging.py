"""Reads an input into a temporary table, so that the catalogue is written only once all of it has been read."""

import sqlite3
import time
from collections.abc import Iterable
from dataclasses import dataclass, field

import msgspec
from msgspec.structs import replace

from jalcbridge.catalogue.rows import Kind, Presence, decode_posts, decode_profile, decode_work, encode, encode_sorted
from jalcbridge.catalogue.tidy import tidy
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import Item, Omitted, Post, Researcher, Trace, Work
from jalcbridge.sources.read import SourceFile
from jalcbridge.text import plain

_WITHDRAWALS = {"not-public": Presence.PRIVATE, "excluded.deleted": Presence.VANISHED}
_WRONG_VALUE = (AttributeError, TypeError, ValueError, msgspec.ValidationError)
"""What encoding or tidying raises for a value of the wrong type in an item that a program built."""


@dataclass
class StagedFile:
    """A file of the input. Records that a program hands in from memory count as one file with no name."""

    name: str
    dated: float
    digest: bytes | None = None
    notices: list[Finding] = field(default_factory=list)


class Staging:
    """Fills the table `incoming`, whose `delivery` is a place in `files`."""

    def __init__(self, connection: sqlite3.Connection, *, needs_digests: bool) -> None:
        self._db, self._needs_digests = connection, needs_digests
        self._db.execute("DROP TABLE IF EXISTS temp.incoming")
        self._db.execute(
            """CREATE TEMP TABLE incoming (place INTEGER PRIMARY KEY, key TEXT, kind INTEGER, found_in TEXT,
            presence INTEGER, owner TEXT, modified TEXT, delivery INTEGER, origin TEXT, data BLOB, raw BLOB)"""
        )
        self.files: list[StagedFile] = []
        self.notices: list[Finding] = []
        self.has_gaps = False
        """Some part of the input could not be read, and might be any record."""
        self._source: SourceFile | None = None
        self._delivery = self._in_memory = -1
        self._rows: list[tuple[object, ...]] = []

    def add(self, items: Iterable[Item | SourceFile | Trace]) -> int:
        """Make the items' rows, for `flush` to write, and return how many items there were."""
        count = 0
        for item in items:
            count += 1
            if isinstance(item, SourceFile):
                self._source, self._delivery = item if item.name else None, -1
            elif isinstance(item, Finding):
                self._notice(item)
            else:
                self._add(item)
        return count

    def finish(self) -> None:
        self._db.execute("CREATE INDEX temp.incoming_by_key ON incoming (key)")

    def flush(self) -> None:
        self._db.executemany("INSERT INTO incoming VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", self._rows)
        self._rows.clear()

    def _notice(self, notice: Finding) -> None:
        self.notices.append(notice)
        self.has_gaps |= notice.severity == "error" or notice.code == "partial-reply"
        if self._delivery >= 0:
            self.files[self._delivery].notices.append(notice)

    def _add(self, item: Work | Researcher | Post | Omitted | Trace) -> None:
        if self._delivery < 0 and not isinstance(item, Trace):
            self._delivery = self._begin_file()
        if self._source or isinstance(item, Omitted | Trace):
            self._rows.append(self._row(item))
            return
        try:
            self._rows.append(self._row(_checked(item)))
        except _WRONG_VALUE as error:
            key = plain(str(item.researcher if isinstance(item, Post) else item.key))
            fault = finding("malformed", key=key, cause=plain(str(error)))
            if isinstance(item, Work):
                self._rows.append(self._row(Omitted(key, fault)))
            else:
                self._notice(fault)

    def _begin_file(self) -> int:
        """A file is listed when its first record comes, so that a foreign one is never digested."""
        now, source = time.time(), self._source  # Files are dated by the system's clock, so no other will do.
        if source:
            digest = source.digest() if self._needs_digests else None
            self.files.append(StagedFile(source.name, min(source.dated or now, now), digest))
        elif self._in_memory < 0:
            self._in_memory = len(self.files)
            self.files.append(StagedFile("", now))
        return len(self.files) - 1 if source else self._in_memory

    def _row(self, item: Work | Researcher | Post | Omitted | Trace) -> tuple[object, ...]:
        at = self._delivery
        if isinstance(item, Work):
            raw = encode((item.raw, item.raw_is_complete)) if item.raw else None
            owner = item.owners[0] if item.owners else ""
            return item.key, 0, item.found_in, 0, owner, item.modified, at, item.origin, data_of(item), raw
        if isinstance(item, Researcher):
            data = encode_sorted(replace(item, modified="", found_in=""))
            return item.key, Kind.PROFILE, item.found_in, 0, item.key, item.modified, at, "", data, None
        if isinstance(item, Post):
            data = encode_sorted([replace(item, key="", researcher="", modified="", found_in="")])
            key = item.key or item.researcher
            return key, Kind.POSTS, item.found_in, 0, item.researcher, item.modified, at, "", data, None
        if isinstance(item, Trace):
            return item.work.key, 0, "", Presence.UNSEEN, "", "", -1, "", encode(item.work), None
        self.has_gaps |= item.finding.severity == "error" and not item.is_record
        if item.is_record and (presence := _WITHDRAWALS.get(item.finding.id)):
            return item.key, 0, "", presence, item.owner, item.modified, at, "", None, None
        kind = Kind.SET_ASIDE if item.is_record else Kind.PASSING
        return item.key, kind, "", 0, item.owner, item.modified, at, "", encode(item.finding), None


def data_of(work: Work) -> bytes:
    """Return a work as it is stored, without what has a column of its own."""
    return encode(replace(work, origin="", modified="", found_in="", raw=None, raw_is_complete=False))


def _checked(item: Work | Researcher | Post) -> Work | Researcher | Post:
    """Return an item that a program built, with its types checked. What tidying can mend is accepted."""
    if isinstance(item, Researcher):
        return decode_profile(encode(item))
    if isinstance(item, Post):
        return decode_posts(encode([item]))[0]
    try:
        return decode_work(encode(item))
    except _WRONG_VALUE:
        return decode_work(encode(tidy(item)))
