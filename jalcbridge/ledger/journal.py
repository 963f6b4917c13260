"""Writing to the ledger. Each method is one commit."""

import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from sqlite3 import Connection
from typing import NamedTuple

from msgspec import Struct, json

from jalcbridge.dates import utc_time
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.ledger.registry import strings
from jalcbridge.model.destination import Destination
from jalcbridge.model.entry import Entry, State, digest_of
from jalcbridge.store import copies

_QUEUE_SECONDS = 3600
"""JaLC runs its queue every 30 minutes, so a lost queued request may still land for about this long."""
_OVERDUE_SECONDS = 3 * 24 * 3600


class Filing(Struct, frozen=True, array_like=True, gc=False):
    """Whose DOI it is, and what its work is found by. The first key is the record's own."""

    doi: str
    keys: tuple[str, ...]
    signature: str = ""
    marks: tuple[str, ...] = ()
    researchers: tuple[str, ...] = ()
    is_as_filed: bool = False
    """The ledger has the DOI, and what it knows of the work is to stay as it is."""

    def is_filed_in(self, entry: Entry) -> bool:
        return (
            (self.keys[0], self.signature, self.marks) == (entry.key, entry.signature, entry.marks)
            and set(self.keys) <= set(entry.keys)
            and set(self.researchers) == set(entry.researchers)
        )


class Outgoing(Struct, frozen=True, array_like=True, gc=False):
    filing: Filing
    title: str
    url: str
    xml: str


class Verdict(NamedTuple):
    state: State
    message: str = ""


class Queued(NamedTuple):
    batch: int
    exec_id: str
    dois: dict[int, str]
    """By their sequence in the request."""
    is_overdue: bool


_AFTER = {
    State.REGISTERED: """state = :state, accepted = :version, accepted_at = :now,
        registered_at = CASE registered_at WHEN '' THEN :now ELSE registered_at END,
        (digest, title, url) = (SELECT digest, title, url FROM version WHERE id = :version)""",
    State.SUBMITTED: "state = :state",
    State.UNKNOWN: "state = :state",
    State.REJECTED: "state = :state, may_exist = :existed_before",
    State.UNSENT: "state = :state_before, may_exist = :existed_before",
}


class Journal:
    """The writer for one destination of a ledger that was opened with `Ledger.write`."""

    def __init__(self, ledger: Ledger, destination: str, clock: Callable[[], float]) -> None:
        self._database = ledger.database
        self._name = destination
        self._clock = clock
        self._needs_copy = Destination.parse(destination).is_production

    def begin(self, outgoing: Sequence[Outgoing], *, asynchronous: bool = False) -> int:
        """Record a request that is about to leave, and return its batch. Until `finish`, its DOIs are `unknown`."""
        if self._needs_copy:
            copies.keep(self._database)
            self._needs_copy = False
        now = self._time()
        with self._database.transaction() as connection:
            destination = self._destination(connection)
            batch = _insert(
                connection,
                "INSERT INTO batch (destination, asynchronous, sent_at) VALUES (?, ?, ?)",
                (destination, asynchronous, now),
            )
            for sequence, item in enumerate(outgoing, 1):
                doi = file_doi(connection, destination, item.filing, now)
                version = _version(connection, doi, item)
                connection.execute(
                    """INSERT INTO attempt (batch, sequence, doi, version, state, state_before, existed_before)
                    SELECT ?, ?, id, ?, 'unknown', state, may_exist FROM doi WHERE id = ?""",
                    (batch, sequence, version, doi),
                )
                connection.execute(
                    """UPDATE doi SET state = 'unknown', may_exist = 1, message = '', sent = ?1, updated_at = ?2,
                    title = CASE WHEN accepted THEN title ELSE ?3 END, url = CASE WHEN accepted THEN url ELSE ?4 END
                    WHERE id = ?5""",
                    (version, now, item.title, item.url, doi),
                )
        return batch

    def finish(self, batch: int, verdicts: Sequence[Verdict], reply: str = "", exec_id: str = "") -> None:
        """Record what came of each DOI of a batch, in the order sent. `unsent` puts a DOI back as it was."""
        now = self._time()
        with self._database.transaction() as connection:
            connection.execute(
                "UPDATE batch SET exec_id = coalesce(nullif(?, ''), exec_id), is_queued = ? WHERE id = ?",
                (exec_id, verdicts[0].state is State.SUBMITTED, batch),
            )
            if reply:
                connection.execute("INSERT INTO reply (batch, received_at, body) VALUES (?, ?, ?)", (batch, now, reply))
            names = ("sequence", "doi", "version", "state_before", "existed_before")
            rows = connection.execute(f"SELECT {', '.join(names)} FROM attempt WHERE batch = ? ORDER BY 1", (batch,))
            for row, (state, message) in zip(rows.fetchall(), verdicts, strict=True):
                values = dict(zip(names, row, strict=True), batch=batch, state=state.value, message=message, now=now)
                self._settle(connection, state, values)

    def _settle(self, connection: Connection, state: State, values: dict[str, object]) -> None:
        connection.execute(
            "UPDATE attempt SET state = :state, message = :message WHERE batch = :batch AND sequence = :sequence",
            values,
        )
        connection.execute(
            f"UPDATE doi SET {_AFTER[state]}, message = :message, updated_at = :now WHERE id = :doi", values
        )
        if state is State.REGISTERED and values["existed_before"]:
            # Another version, queued but never acknowledged, may yet overwrite this one: have the next run resend it.
            connection.execute(
                """UPDATE doi SET digest = NULL WHERE id = :doi AND EXISTS (
                    SELECT 1 FROM attempt JOIN batch ON batch.id = batch WHERE attempt.doi = :doi AND asynchronous
                    AND attempt.state = 'unknown' AND version != :version AND sent_at > :since)""",
                values | {"since": self._time(-_QUEUE_SECONDS)},
            )

    def found_registered(self, entry: Entry) -> None:
        """JaLC's public record shows that this `unknown` DOI arrived. Which version did is still in doubt."""
        with self._database.transaction() as connection:
            connection.execute(
                """UPDATE doi SET state = 'registered', message = '', digest = NULL,
                title = iif(absence = 'not-public', '', title),
                (registered_at, accepted_at, updated_at) = (?1, ?1, ?1), accepted = (SELECT version FROM attempt
                    WHERE attempt.doi = ?2 AND attempt.state = 'unknown' ORDER BY batch DESC) WHERE id = ?2""",
                (self._time(), entry.id),
            )

    def refile(self, outgoing: Iterable[Outgoing]) -> None:
        """Bring keys, signatures and researchers up to date where the XML has not changed."""
        with self._database.transaction() as connection:
            for item in outgoing:
                doi = file_doi(connection, self._destination(connection), item.filing, self._time())
                connection.execute("UPDATE doi SET title = ? WHERE id = ? AND title = ''", (item.title, doi))

    def queued(self) -> Iterator[Queued]:
        """Yield the batches whose results have not been collected."""
        batches = self._database.rows(
            """SELECT batch.id, exec_id, sent_at FROM batch JOIN destination ON destination.id = destination
            WHERE is_queued AND name = ? ORDER BY batch.id""",
            (self._name,),
        )
        for batch, exec_id, sent_at in batches:
            sql = "SELECT sequence, doi.doi FROM attempt JOIN doi ON doi.id = attempt.doi WHERE batch = ? ORDER BY 1"
            yield Queued(
                batch, exec_id, dict(self._database.rows(sql, (batch,))), sent_at < self._time(-_OVERDUE_SECONDS)
            )

    def _destination(self, connection: Connection) -> int:
        connection.execute("INSERT OR IGNORE INTO destination (name) VALUES (?)", (self._name,))
        return int(connection.execute("SELECT id FROM destination WHERE name = ?", (self._name,)).fetchone()[0])

    def _time(self, offset: float = 0) -> str:
        return utc_time(self._clock() + offset)


def _insert(connection: Connection, sql: str, parameters: Sequence[object]) -> int:
    return connection.execute(sql, parameters).lastrowid or 0


def file_doi(connection: Connection, destination: int, filing: Filing, now: str) -> int:
    """Return the DOI's row. Its keys only accumulate."""
    row = connection.execute(
        "SELECT id, may_exist, marks FROM doi WHERE destination = ? AND doi = ?", (destination, filing.doi)
    ).fetchone()
    if filing.is_as_filed:
        return int(row[0])
    own = (filing.keys[0], filing.signature, _json(filing.marks))
    if row is None:
        doi = _insert(
            connection,
            """INSERT INTO doi (key, signature, marks, researchers, destination, doi, state, updated_at)
            VALUES (?, ?, ?, ?, ?, ?, 'unsent', ?)""",
            (*own, _json(filing.researchers), destination, filing.doi, now),
        )
    else:
        doi, may_exist, marks = row
        connection.executemany("DELETE FROM mark WHERE mark = ? AND doi = ?", [(mark, doi) for mark in strings(marks)])
        if not may_exist:
            connection.execute("DELETE FROM source_key WHERE doi = ?", (doi,))
        connection.execute(
            "UPDATE doi SET key = ?, signature = ?, marks = ?, researchers = ? WHERE id = ?",
            (*own, _json(filing.researchers), doi),
        )
    connection.executemany("INSERT OR IGNORE INTO mark VALUES (?, ?)", [(mark, doi) for mark in filing.marks])
    # A key stays with a DOI that may exist, unless its record has been split off as a work of its own.
    connection.executemany(
        """INSERT INTO source_key VALUES (?1, ?2, ?3) ON CONFLICT (destination, key) DO UPDATE SET doi = ?3
        WHERE ?4 OR (SELECT NOT may_exist FROM doi WHERE id = source_key.doi)""",
        [(destination, key, doi, key == filing.keys[0]) for key in filing.keys],
    )
    return int(doi)


def _version(connection: Connection, doi: int, item: Outgoing) -> int:
    """XML that is sent again is stored once."""
    digest = digest_of(item.xml)
    row = connection.execute(
        "SELECT sent FROM doi JOIN version ON version.id = sent WHERE doi.id = ? AND version.digest = ?", (doi, digest)
    ).fetchone()
    if row:
        connection.execute("UPDATE version SET title = ? WHERE id = ? AND title = ''", (item.title, row[0]))
        return int(row[0])
    return _insert(
        connection,
        "INSERT INTO version (digest, title, url, xml) VALUES (?, ?, ?, ?)",
        (digest, item.title, item.url, zlib.compress(item.xml.encode(), 1)),
    )


def _json(values: Iterable[str]) -> str:
    return json.encode(list(dict.fromkeys(values))).decode()
