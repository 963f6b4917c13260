"""Keeping a work from getting a second DOI by way of XML, which the crosswalk's search for duplicates never sees."""

import sqlite3
from collections.abc import Iterator
from functools import lru_cache

from msgspec.structs import replace

from jalcbridge.catalogue.copies.likeness import Likeness, likeness
from jalcbridge.catalogue.copies.resemblance import Roster, roster
from jalcbridge.catalogue.copies.traits import Traits, signed_work, traits_of
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.record import Record
from jalcbridge.model.work import Trace, Work
from jalcbridge.resolve.registry import Registry

_COMPARED_FOR_A_MARK = 30
_CACHED = 4096
"""Records with one title, such as prefaces, are all compared with the same few for each year."""


class Lookalikes:
    """Compares ready-made records with the ledger, and every record with the ready-made ones of earlier inputs.

    The records of one input are not compared with each other: `convert` did that, knowing more.
    """

    def __init__(self, connection: sqlite3.Connection, registry: Registry) -> None:
        self._db = connection
        self._by_mark = lru_cache(maxsize=_CACHED)(registry.by_mark)
        self._signed = lru_cache(maxsize=_CACHED)(_signed)
        self._db.executescript("""
            CREATE TABLE signatures (id INTEGER PRIMARY KEY, doi TEXT, signature TEXT);
            CREATE TABLE marks (mark INTEGER, id INTEGER, PRIMARY KEY (mark, id)) WITHOUT ROWID;
        """)
        self._count = self._earlier = 0

    def next_input(self) -> None:
        self._earlier = self._count

    def findings(self, record: Record) -> list[Finding]:
        """Return the look-alikes of a record that is to get a new DOI. An `error` means that its work has one."""
        candidates, signed = dict(self._candidates(record)), self._signed
        verdicts = {doi: _likeness(signed(record.signature), signed(theirs)) for doi, theirs in candidates.items()}
        for doi, verdict in verdicts.items():
            if verdict is Likeness.SAME:
                return [finding("work-has-doi.alike", "doi", doi=doi)]
        if record.work is None and record.marks:
            self._remember(record)
        near = [doi for doi, verdict in verdicts.items() if verdict is Likeness.NEAR]
        return [finding("near-duplicate.xml", "title", doi=doi) for doi in near[:1]]

    def traces(self) -> Iterator[Trace]:
        """Yield the works of the ready-made records that are about to get new DOIs."""
        works = (signed_work(signature) for (signature,) in self._db.execute("SELECT signature FROM signatures"))
        return (Trace(work) for work in works if work)

    def _candidates(self, record: Record) -> Iterator[tuple[str, str]]:
        """Yield the DOI and signature of each work that shares a blocking key with the record."""
        query = """SELECT doi, signature FROM marks JOIN signatures USING (id) WHERE mark = ? AND marks.id <= ?
            ORDER BY marks.id DESC LIMIT ?"""
        year = record.content.publication_date.year if record.content else 0
        for mark in record.marks:
            if record.work is None:
                yield from ((entry.doi, entry.signature) for entry in self._by_mark(mark, year))
            if self._earlier:
                yield from self._db.execute(query, (hash(mark), self._earlier, _COMPARED_FOR_A_MARK)).fetchall()

    def _remember(self, record: Record) -> None:
        self._count += 1
        self._db.execute("INSERT INTO signatures VALUES (?, ?, ?)", (self._count, record.doi, record.signature))
        rows = [(hash(mark), self._count) for mark in record.marks]
        self._db.executemany("INSERT OR IGNORE INTO marks VALUES (?, ?)", rows)


def likeness_of_signatures(first: str, second: str) -> Likeness:
    return _likeness(_signed(first), _signed(second))


def _signed(signature: str) -> tuple[Traits, Roster] | None:
    work = signed_work(signature)
    return (traits_of(work), roster(work.creators)) if work else None


def _likeness(first: tuple[Traits, Roster] | None, second: tuple[Traits, Roster] | None) -> Likeness:
    if not (first and second):
        return Likeness.DIFFERENT
    (one, ours), (other, theirs) = first, second
    if not one.work.type and other.work.type:
        one = traits_of(replace(one.work, type=other.work.type))
    elif other.work.type in ("", "others") and one.work.type not in ("", other.work.type):
        other = traits_of(replace(other.work, type=one.work.type))  # Ledger 1 stored an unknown type as "others".

    def people(work: Work) -> Roster:
        return ours if work is one.work else theirs

    return likeness(one, other, people)
