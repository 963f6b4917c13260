"""One short row a record, so that lists, searches and charts never wait for the crosswalk."""

import sqlite3
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from jalcbridge.model.decisions import name_label
from jalcbridge.model.findings import Finding, Outcome, declared_findings
from jalcbridge.model.record import Record
from jalcbridge.model.work import Work
from jalcbridge.text import fold

PAGE_SIZE = 50
TRAITS = ("held", "corrected", "chosen", "no-orcid", "no-ror", "no-funding")
ORDERS = {"need": "need, id", "input": "id", "newest": "date DESC, id", "oldest": "date, id", "title": "title, id"}
_NAMED_PEOPLE = 3

_SCHEMA = """
CREATE TABLE record (
    id INTEGER PRIMARY KEY, key TEXT UNIQUE, need, chosen INTEGER DEFAULT 0, stale INTEGER DEFAULT 0,
    outcome, type, date, held, corrected, orcid, ror, funding, title, people, doi, causes, words);
CREATE INDEX stale ON record (stale) WHERE stale;
CREATE INDEX chosen ON record (chosen) WHERE chosen;
CREATE INDEX tally ON record (outcome, type, held, orcid, ror, funding);
CREATE INDEX by_need ON record (need);
CREATE INDEX by_date ON record (date);
CREATE INDEX by_title ON record (title);
CREATE TABLE cause (cause, record, subject, outcome, PRIMARY KEY (cause, record, subject)) WITHOUT ROWID;
CREATE INDEX of_record ON cause (record);
"""
_COLUMNS = "outcome, type, date, held, corrected, orcid, ror, funding, title, people, doi, causes, words"
_VALUES = ", ".join(f"?{number}" for number in range(3, _COLUMNS.count(",") + 4))
_PUT = f"""INSERT INTO record (key, need, {_COLUMNS}) VALUES (?1, ?2, {_VALUES})
    ON CONFLICT (key) DO UPDATE SET stale = 0, ({_COLUMNS}) = ({_VALUES})"""


@dataclass(frozen=True)
class Query:
    """An empty value does not narrow it."""

    q: str = ""
    outcome: str = ""
    cause: str = ""
    type: str = ""
    trait: str = ""
    order: str = ""


class Row(NamedTuple):
    key: str
    chosen: bool
    outcome: str
    type: str
    date: str
    held: bool
    corrected: bool
    title: str
    people: str
    doi: str
    causes: list[Finding]


class Overview(NamedTuple):
    outcomes: Counter[str]
    types: Counter[str]
    ready: Counter[str]
    """How many ready records are `held`, and have an `orcid`, a `ror` and `funding`."""
    causes: list[tuple[Finding, str, int]]
    """A cause, an outcome (`held` where that cause holds it) and the number of records with both, commonest first."""


class Index:
    def __init__(self) -> None:
        self._db = sqlite3.connect("", check_same_thread=False)
        self._db.execute("PRAGMA cache_size = -64000")
        self._db.executescript(_SCHEMA)
        self._overview: Overview | None = None

    def close(self) -> None:
        self._db.close()

    def put(self, record: Record, *, corrected: bool) -> None:
        work = record.work or Work(record.key, "")
        people = [name_label(person) for person in work.creators if person.names] or _as_written(work)
        causes = {(_cause(each.id), name) for each in record.findings for name in _subjects(each, work)}
        held_for = {_cause(each.id) for each in record.holds}
        # Set once, so that a record keeps its place in the list when it is mended.
        need = {Outcome.BLOCKED: 0, Outcome.READY: 1}.get(record.outcome, 2 if work.type else 3)
        row = (
            *(record.key, need, record.outcome.value, work.type, work.date, bool(record.holds), corrected),
            any("orcid" in person.ids for person in work.creators),
            any(place.ror for person in work.creators for place in person.affiliations),
            bool(record.content and record.content.funds),
            work.titles.get("ja") or next(iter(work.titles.values()), ""),
            ", ".join(people[:_NAMED_PEOPLE]) + (" …" if len(people) > _NAMED_PEOPLE else ""),
            record.doi or "",
            " ".join(dict.fromkeys(_cause(each.id) for each in record.findings)),
            _words(record, work),
        )
        self._db.execute(_PUT, row)
        ((number,),) = self._db.execute("SELECT id FROM record WHERE key = ?", (record.key,))
        self._db.execute("DELETE FROM cause WHERE record = ?", (number,))
        self._db.executemany(
            "INSERT INTO cause VALUES (?, ?, ?, ?)",
            [(cause, number, name, "held" if cause in held_for else record.outcome.value) for cause, name in causes],
        )
        self._overview = None

    def page(self, query: Query, number: int) -> list[Row]:
        where, values = _where(query)
        rows = self._db.execute(
            f"""SELECT key, chosen, outcome, type, date, held, corrected, title, people, doi, causes FROM record
            WHERE {where} ORDER BY {_order(query)} LIMIT {PAGE_SIZE} OFFSET ?""",
            (*values, (number - 1) * PAGE_SIZE),
        )
        return [Row._make((*row[:-1], list(map(Finding, row[-1].split())))) for row in rows]

    def has(self, key: str) -> bool:
        return self._db.execute("SELECT 1 FROM record WHERE key = ?", (key,)).fetchone() is not None

    def count(self, query: Query) -> int:
        where, values = _where(query)
        return int(self._db.execute(f"SELECT count(*) FROM record WHERE {where}", values).fetchone()[0])

    def keys(self, query: Query) -> list[str]:
        where, values = _where(query)
        return [key for (key,) in self._db.execute(f"SELECT key FROM record WHERE {where} ORDER BY id", values)]

    def neighbours(self, key: str, query: Query) -> tuple[str | None, str | None]:
        """The keys before and after it in a list, even if a correction has just taken it out of that list."""
        where, values = _where(query)
        sql = f"SELECT key FROM record WHERE key = ? OR {where} ORDER BY {_order(query)}"
        keys = [None, *(each for (each,) in self._db.execute(sql, (key, *values))), None]
        place = keys.index(key)
        return keys[place - 1], keys[place + 1]

    def overview(self) -> Overview:
        if self._overview is None:
            found = Overview(Counter(), Counter(), Counter(), [])
            tally = "outcome, type, held, orcid, ror, funding"
            for outcome, kind, *traits, count in self._db.execute(
                f"SELECT {tally}, count(*) FROM record GROUP BY {tally}"
            ):
                found.outcomes[outcome] += count
                found.types[kind] += count
                for name, has in zip(("held", "orcid", "ror", "funding"), traits, strict=True):
                    found.ready[name] += count if has and outcome == Outcome.READY else 0
            causes = "SELECT cause, outcome, count(DISTINCT record) FROM cause GROUP BY 1, 2 ORDER BY 3 DESC, 1"
            found.causes.extend((Finding(cause), outcome, n) for cause, outcome, n in self._db.execute(causes))
            self._overview = found
        return self._overview

    def subjects(self, *causes: str) -> list[tuple[str, int, str]]:
        """The names that these causes are most often about, each with its number of records and the key of one."""
        sql = f"""SELECT subject, count(DISTINCT record), min(key) FROM cause JOIN record ON record.id = cause.record
            WHERE cause IN ({", ".join("?" * len(causes))}) AND subject != '' GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT ?"""
        return self._db.execute(sql, (*causes, PAGE_SIZE)).fetchall()

    def choose(self, keys: Iterable[str], *, chosen: bool) -> None:
        """A record that is not public or not a work can't be chosen."""
        self._db.executemany("UPDATE record SET chosen = ? WHERE key = ? AND type != ''", ((chosen, k) for k in keys))

    def mark_stale(self, keys: Iterable[str] | None, *, first: Iterable[str] = ()) -> None:
        """`None` is every record. `stale_keys` gives those named in `first` before the others."""
        if keys is None:
            self._db.execute("UPDATE record SET stale = 1 WHERE type != '' AND NOT stale")
        for urgency, some in ((1, keys or ()), (2, first)):
            self._db.executemany("UPDATE record SET stale = ? WHERE key = ?", ((urgency, key) for key in some))

    def stale_keys(self, limit: int) -> list[str]:
        rows = self._db.execute("SELECT key FROM record WHERE stale ORDER BY stale DESC LIMIT ?", (limit,))
        return [key for (key,) in rows]


@cache
def _cause(finding_id: str) -> str:
    """Wordings of one code that have the same label are one cause."""
    own = Finding(finding_id)
    alike = (each for each in map(Finding, declared_findings()) if each.code == own.code)
    return next(each.id for each in alike if (each.label(), each.severity) == (own.label(), own.severity))


def _subjects(finding: Finding, work: Work) -> list[str]:
    """The names that a finding is about, as a fix for all records knows them."""
    params = dict(finding.params)
    if finding.code != "name-not-divided":
        return [params.get("name", "")]
    quoted = set(params.get("names", "").split("; "))
    people = [each for each in work.creators if any(name.given in quoted for name in each.names.values())]
    return list(map(name_label, people)) or [""]


def _as_written(work: Work) -> list[str]:
    return next(iter(work.creator_names.values()), [])


def _words(record: Record, work: Work) -> str:
    words = [record.key, record.doi or "", *work.dois, *work.titles.values(), *work.venue.values(), *record.researchers]
    words += [name for names in work.creator_names.values() for name in names]
    words += [grant.cited_number + grant.number for grant in work.grants]
    words += [name for grant in work.grants for name in grant.funder.values()]
    for person in work.creators:
        words += [name.family + name.given for name in person.names.values()]
        words += [*person.ids.values(), *(name for place in person.affiliations for name in place.names.values())]
    return "\n".join(dict.fromkeys(map(fold, words)))


def _order(query: Query) -> str:
    return ORDERS.get(query.order, ORDERS["need"])


def _where(query: Query) -> tuple[str, list[str]]:
    terms = [("instr(words, ?)", fold(word) or word) for word in query.q.split()[:20]]
    terms += [("+outcome = ?", query.outcome), ("+type = ?", query.type)]
    terms.append(("id IN (SELECT record FROM cause WHERE cause = ?)", query.cause))
    conditions = [condition for condition, value in terms if value]
    if query.trait in TRAITS:
        conditions.append(query.trait.replace("no-", "+outcome = 'ready' AND NOT "))
    return f"({' AND '.join(conditions) or 1})", [value for _, value in terms if value]
