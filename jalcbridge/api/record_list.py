"""One short row a record, kept in the store so that lists, searches and charts never wait for the crosswalk."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from jalcbridge.api.searching import search_terms, searchable
from jalcbridge.dates import fiscal_year
from jalcbridge.model.decisions import name_label
from jalcbridge.model.findings import Finding, Outcome, declared_findings
from jalcbridge.model.readiness import Readiness, lacks
from jalcbridge.model.record import Record
from jalcbridge.model.work import Work
from jalcbridge.store.database import Database

PAGE_SIZE = 50
TRAITS = ("held", "approved", "no-approved", "corrected", "chosen", "no-orcid", "no-ror", "no-funding")
FACETS = ("period", "researcher", "department", "readiness")
ORDERS = {"need": "need, id", "input": "id", "newest": "date DESC, id", "oldest": "date, id", "title": "title, id"}
_NAMED_PEOPLE = 3
_LAST_TO_WORK_ON = list(Readiness).index(Readiness.NEEDS_ANSWER)

_COLUMNS = (
    "id, key, need, outcome, type, date, held, corrected, orcid, ror, funding, approved, "
    "title, people, doi, causes, words"
)
_PUT = f"REPLACE INTO list_row ({_COLUMNS}) VALUES ({', '.join('?' for _ in _COLUMNS.split())})"
_IS_CHOSEN = "key IN temp.chosen"


@dataclass(frozen=True)
class Query:
    """An empty value does not narrow it."""

    q: str = ""
    outcome: str = ""
    cause: str = ""
    type: str = ""
    trait: str = ""
    order: str = ""
    period: str = ""
    """A year such as `2023`, or a fiscal year such as `FY2023`."""
    researcher: str = ""
    department: str = ""
    readiness: str = ""
    only_chosen: bool = False


class Row(NamedTuple):
    key: str
    chosen: bool
    outcome: str
    type: str
    date: str
    held: bool
    corrected: bool
    approved: bool
    title: str
    people: str
    doi: str
    lacks: str | None
    """Of a candidate, the words of `lacks`, with spaces between them."""
    causes: list[Finding]


class Overview(NamedTuple):
    outcomes: Counter[str]
    types: Counter[str]
    ready: Counter[str]
    """How many ready records are `held`, and have an `orcid`, a `ror` and `funding`."""
    causes: list[tuple[Finding, str, int]]
    """A cause, an outcome (`held` where that cause holds it) and the number of records with both, commonest first."""
    facets: dict[str, dict[str, str]]
    """The values of each of `FACETS`, with their labels."""
    readiness: Counter[str]


class RecordList:
    """`LiveCatalogue` keeps its rows up to date. Which records are chosen is not stored, and ends with it."""

    def __init__(self, database: Database) -> None:
        self._database, self._rows = database, database.rows
        self._rows("CREATE TEMP TABLE chosen (key TEXT PRIMARY KEY) WITHOUT ROWID")
        self._overview: tuple[int, Overview] | None = None

    def put(self, place: int, record: Record, readiness: Readiness, *, corrected: bool) -> None:
        work = record.work or Work(record.key, "")
        people = [name_label(person) for person in work.creators if person.names] or _as_written(work)
        causes = {(_cause(each.id), name) for each in record.findings for name in _subjects(each, work)}
        held_for = {_cause(each.id) for each in record.holds}
        need = list(Readiness).index(readiness) + (readiness is Readiness.SKIPPED and not work.type)
        for (was,) in self._rows("SELECT need FROM list_row WHERE key = ?", (record.key,)):
            # A record that staff are working through keeps its place when it is mended, approved or excluded.
            need = was if was <= _LAST_TO_WORK_ON and readiness is not Readiness.SENT else need
        row = (
            *(place, record.key, need, record.outcome.value, work.type, work.date, bool(record.holds), corrected),
            any("orcid" in person.ids for person in work.creators),
            any(place.ror for person in work.creators for place in person.affiliations),
            bool(record.content and record.content.funds),
            record.approved,
            work.titles.get("ja") or next(iter(work.titles.values()), ""),
            ", ".join(people[:_NAMED_PEOPLE]) + (" …" if len(people) > _NAMED_PEOPLE else ""),
            record.doi or "",
            " ".join(dict.fromkeys(_cause(each.id) for each in record.findings)),
            _words(record, work),
        )
        self.remove(record.key)
        self._rows(_PUT, row)
        for cause, name in causes:
            outcome = "held" if cause in held_for else record.outcome.value
            self._rows("REPLACE INTO list_cause VALUES (?, ?, ?, ?)", (cause, place, name, outcome))
        for facet, value, label in (*_facets(record, work), ("readiness", readiness.value, " ".join(lacks(record)))):
            self._rows("REPLACE INTO list_facet VALUES (?, ?, ?, ?)", (facet, value, place, label))

    def remove(self, key: str) -> None:
        self._rows("DELETE FROM list_cause WHERE record = (SELECT id FROM list_row WHERE key = ?)", (key,))
        self._rows("DELETE FROM list_facet WHERE record = (SELECT id FROM list_row WHERE key = ?)", (key,))
        self._rows("DELETE FROM list_row WHERE key = ?", (key,))
        self._rows("DELETE FROM list_stale WHERE key = ?", (key,))
        self._overview = None

    def page(self, query: Query, number: int) -> list[Row]:
        where, values = _where(query)
        rows = self._rows(
            f"""SELECT key, {_IS_CHOSEN}, outcome, type, date, held, corrected, approved, title, people, doi,
            (SELECT label FROM list_facet WHERE facet = 'readiness' AND value = 'candidate' AND record = id), causes
            FROM list_row WHERE {where} ORDER BY {_order(query)} LIMIT {PAGE_SIZE} OFFSET ?""",
            (*values, (number - 1) * PAGE_SIZE),
        )
        return [Row._make((*row[:-1], list(map(Finding, row[-1].split())))) for row in rows]

    def has(self, key: str) -> bool:
        return self._rows("SELECT 1 FROM list_row WHERE key = ?", (key,)) != []

    def count(self, query: Query) -> int:
        where, values = _where(query)
        return int(self._rows(f"SELECT count(*) FROM list_row WHERE {where}", values)[0][0])

    def keys(self, query: Query) -> list[str]:
        where, values = _where(query)
        return [key for (key,) in self._rows(f"SELECT key FROM list_row WHERE {where} ORDER BY id", values)]

    def neighbours(self, key: str, query: Query) -> tuple[str | None, str | None]:
        """The keys before and after it in a list, even if a correction has just taken it out of that list."""
        where, values = _where(query)
        sql = f"SELECT key FROM list_row WHERE key = ? OR {where} ORDER BY {_order(query)}"
        keys = [None, *(each for (each,) in self._rows(sql, (key, *values))), None]
        if key not in keys:  # Its row has not been made yet.
            return None, None
        place = keys.index(key)
        return keys[place - 1], keys[place + 1]

    def overview(self) -> Overview:
        version = self._database.value("PRAGMA data_version")
        if self._overview is None or self._overview[0] != version:
            found = Overview(Counter(), Counter(), Counter(), [], {facet: {} for facet in FACETS}, Counter())
            tally = "outcome, type, held, orcid, ror, funding"
            for outcome, kind, *traits, count in self._rows(f"SELECT {tally}, count(*) FROM list_row GROUP BY {tally}"):
                found.outcomes[outcome] += count
                found.types[kind] += count
                for name, has in zip(("held", "orcid", "ror", "funding"), traits, strict=True):
                    found.ready[name] += count if has and outcome == Outcome.READY else 0
            causes = "SELECT cause, outcome, count(DISTINCT record) FROM list_cause GROUP BY 1, 2 ORDER BY 3 DESC, 1"
            found.causes.extend((Finding(cause), outcome, n) for cause, outcome, n in self._rows(causes))
            for facet, value, label in self._rows("SELECT facet, value, label FROM list_facet GROUP BY 1, 2"):
                found.facets[facet][value] = label
            classes = "SELECT value, count(*) FROM list_facet WHERE facet = 'readiness' GROUP BY 1"
            found.readiness.update(dict(self._rows(classes)))
            self._overview = version, found
        return self._overview[1]

    def subjects(self, *causes: str) -> list[tuple[str, int, str]]:
        """The names that these causes are most often about, each with its number of records and the key of one."""
        sql = f"""SELECT subject, count(DISTINCT record), min(key) FROM list_cause JOIN list_row ON id = record
            WHERE cause IN ({", ".join("?" * len(causes))}) AND subject != '' GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT ?"""
        return self._rows(sql, (*causes, PAGE_SIZE))

    def choose(self, keys: Iterable[str], *, chosen: bool) -> None:
        """Choose records, or stop choosing them. One whose row says that it is not a public work can't be chosen."""
        add = "REPLACE INTO chosen SELECT ?1 WHERE NOT EXISTS (SELECT 1 FROM list_row WHERE key = ?1 AND type = '')"
        with self._database.reading() as connection:
            connection.executemany(add if chosen else "DELETE FROM chosen WHERE key = ?", zip(keys))

    def chosen_keys(self) -> list[str]:
        """Return them all, also those whose rows are still to be made."""
        return [key for (key,) in self._rows("SELECT key FROM chosen")]

    def mark_stale(self, keys: Iterable[str] | None, *, first: Iterable[str] = ()) -> None:
        """Mark rows to be made again: with `None`, every record's. `stale_keys` gives those of `first` first."""
        with self._database.transaction() as connection:
            if keys is None:
                connection.execute("INSERT OR IGNORE INTO list_stale (key) SELECT DISTINCT key FROM item")
            connection.executemany("INSERT OR IGNORE INTO list_stale (key) VALUES (?)", zip(keys or ()))
            connection.executemany("REPLACE INTO list_stale VALUES (?, 1)", zip(first))

    def stale_keys(self, limit: int) -> list[str]:
        urgent = self._rows("SELECT key FROM list_stale WHERE is_urgent LIMIT ?", (limit,))
        others = self._rows("SELECT key FROM list_stale WHERE NOT is_urgent LIMIT ?", (limit - len(urgent),))
        return [key for (key,) in (*urgent, *others)]

    def stale_among(self, keys: Iterable[str]) -> list[str]:
        return [key for key in keys if self._rows("SELECT 1 FROM list_stale WHERE key = ?", (key,))]

    @property
    def is_behind(self) -> bool:
        return bool(self._rows("SELECT 1 FROM list_stale LIMIT 1"))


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


def _facets(record: Record, work: Work) -> Iterator[tuple[str, str, str]]:
    """Yield the record's values of `FACETS`, each with its label. A date with no month is in its own fiscal year."""
    if work.date:
        year, month = int(work.date[:4]), int(work.date[5:7] or 12)
        yield from (("period", period, "") for period in (str(year), f"FY{fiscal_year(year, month)}"))
    for owner in record.resource.owners if record.resource else ():
        name = dict(owner.names).get("ja") or next((name for _, name in owner.names), None)
        yield "researcher", owner.key, f"{name.family} {name.given}".strip() if name else owner.key.split(":")[-1]
        for each in owner.departments:
            label = " ".join(
                dict(names).get("ja") or names[0][1] for names in (each.institution.names, each.names) if names
            )
            yield "department", label, label


def _words(record: Record, work: Work) -> str:
    ids = [record.key, record.doi or "", *work.dois, *record.researchers]
    ids += [number for grant in work.grants for number in (grant.cited_number, grant.number)]
    words = [*work.titles.values(), *work.subtitles.values()]
    words += [name for names in work.creator_names.values() for name in names]
    words += [name for grant in work.grants for name in grant.funder.values()]
    for person in work.creators:
        ids += person.ids.values()
        words += [name.family + name.given for name in person.names.values()]
        words += [name for place in person.affiliations for name in place.names.values()]
    return searchable(words, ids, work.date, work.venue.values())


def _order(query: Query) -> str:
    return ORDERS.get(query.order, ORDERS["need"])


def _where(query: Query) -> tuple[str, list[str]]:
    terms = [("instr(words, ?)", term) for term in search_terms(query.q)]
    terms += [("+outcome = ?", query.outcome), ("+type = ?", query.type)]
    terms.append(("id IN (SELECT record FROM list_cause WHERE cause = ?)", query.cause))
    for facet in FACETS:
        terms.append(
            (f"id IN (SELECT record FROM list_facet WHERE facet = '{facet}' AND value = ?)", getattr(query, facet))
        )
    conditions = [condition for condition, value in terms if value]
    if query.trait == "chosen" or query.only_chosen:
        conditions.append(f"{_IS_CHOSEN} AND type != ''")
    if query.trait in TRAITS and query.trait != "chosen":
        conditions.append(query.trait.replace("no-", "+outcome = 'ready' AND NOT "))
    return f"({' AND '.join(conditions) or 1})", [value for _, value in terms if value]
