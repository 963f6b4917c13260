"""The records of one deposit and what is to become of each, in a temporary database."""

import pickle
import sqlite3
from collections import Counter
from collections.abc import Iterator
from enum import StrEnum

from msgspec import Struct, msgpack
from msgspec.structs import replace

from jalcbridge.formats.jalc.model import Content
from jalcbridge.formats.jalc.reader import parse_content
from jalcbridge.ledger.journal import Outgoing
from jalcbridge.model.findings import Finding, Outcome
from jalcbridge.model.record import Record
from jalcbridge.model.work import Work
from jalcbridge.store.database import temporary_database

_PAGE = 100


class Action(StrEnum):
    NEW = "new"
    CHANGED = "changed"
    UNCHANGED = "unchanged"
    QUEUED = "queued"
    BLOCKED = "blocked"
    SKIPPED = "skipped"
    UNCHOSEN = "unchosen"


class Task(Struct, array_like=True, gc=False):
    """One record's progress. After a change, `Worklist.save` it."""

    place: int
    action: Action
    outcome: Outcome
    doi: str = ""
    findings: list[Finding] = []
    """What the deposit adds to the record's own."""
    entry: int = 0
    """The ID of its entry in the ledger, if it had one before this run."""
    entry_doi: str = ""
    may_exist: bool = False
    was_accepted: bool = False
    was_rejected: bool = False
    was_lost_in_queue: bool = False
    """JaLC queued it, and then gave no result for it."""
    is_stale: bool = False
    """The ledger's keys, signature or researchers are not this record's."""
    targets: tuple[str, ...] = ()
    """The DOIs that it is related to, in lower case."""
    dropped: tuple[str, ...] = ()
    """Those of them that are left out of its XML."""
    change: Finding | None = None
    """What has changed since JaLC last accepted it."""
    absence: str = ""
    """Why the source no longer offers its registered work."""
    is_extra: bool = False
    """It is not in the input, so it is told of only if there is something to do for it."""

    @property
    def is_told(self) -> bool:
        is_idle = self.outcome in (Outcome.UNCHANGED, Outcome.SKIPPED) or self.action is Action.QUEUED
        return self.action is not Action.UNCHOSEN and not (self.is_extra and is_idle)

    def block(self, *findings: Finding) -> None:
        self.action, self.outcome = Action.BLOCKED, Outcome.BLOCKED
        self.findings += findings


class _Stored(Struct, array_like=True, gc=False):
    findings: list[Finding]
    work: Work | None
    keys: tuple[str, ...]
    researchers: tuple[str, ...]
    approved: bool
    holds: tuple[Finding, ...]
    change: str | None


_encode = msgpack.Encoder().encode
_task = msgpack.Decoder(Task).decode
_stored = msgpack.Decoder(_Stored).decode
_outgoing = msgpack.Decoder(Outgoing).decode


class Worklist:
    def __init__(self) -> None:
        self.connection: sqlite3.Connection = temporary_database()
        self.connection.executescript("""
            PRAGMA cache_size = -6000;
            CREATE TABLE tasks (place INTEGER PRIMARY KEY, action TEXT, outcome TEXT, turn INTEGER, is_told, task BLOB);
            CREATE TABLE records (place INTEGER PRIMARY KEY, key TEXT, record BLOB, outgoing BLOB);
            CREATE TABLE contents (place INTEGER PRIMARY KEY, content BLOB);
            CREATE TABLE claims (doi TEXT PRIMARY KEY, place INTEGER) WITHOUT ROWID;
        """)
        self.size = 0

    def close(self) -> None:
        self.connection.close()

    def add(self, task: Task, record: Record, outgoing: Outgoing | None) -> None:
        self.size = task.place = self.size + 1
        stored = _Stored(
            record.findings, record.work, record.keys, record.researchers, record.approved, record.holds, record.change
        )
        row = (task.place, record.key, _encode(stored), outgoing and _encode(outgoing))
        self.connection.execute("INSERT INTO records VALUES (?, ?, ?, ?)", row)
        self.save(task)
        if task.doi:
            verb = "IGNORE" if task.outcome is Outcome.BLOCKED else "REPLACE"
            self.connection.execute(f"INSERT OR {verb} INTO claims VALUES (?, ?)", (task.doi.lower(), task.place))

    def save(self, task: Task) -> None:
        turn = 2 * task.was_rejected + bool(task.targets)
        row = (task.place, task.action.value, task.outcome.value, turn, task.is_told, _encode(task))
        self.connection.execute("REPLACE INTO tasks VALUES (?, ?, ?, ?, ?, ?)", row)

    def claimant(self, doi: str) -> Task | None:
        """The record of the run that has this DOI. One that is blocked gives way to one that is not."""
        query = "SELECT task FROM claims JOIN tasks USING (place) WHERE doi = ?"
        row = self.connection.execute(query, (doi.lower(),)).fetchone()
        return _task(row[0]) if row else None

    def tasks(self, *actions: Action) -> Iterator[Task]:
        """In the order of the input."""
        return self._tasks(actions, "1")

    def chosen(self) -> Iterator[Task]:
        """Return those that the run is about, in the order of the input."""
        return self._tasks(tuple(Action), "is_told")

    def task(self, place: int) -> Task:
        return _task(self.connection.execute("SELECT task FROM tasks WHERE place = ?", (place,)).fetchone()[0])

    def related(self, *actions: Action) -> Iterator[Task]:
        """Those with relations to DOIs."""
        return self._tasks(actions, "turn % 2")

    def to_send(self) -> Iterator[Task]:
        """A relation goes after what it may point to. What was rejected before goes last, and holds nothing up."""
        for turn in ("turn = 0", "turn = 1", "turn > 1"):
            yield from self._tasks((Action.NEW, Action.CHANGED), turn)

    def _tasks(self, actions: tuple[Action, ...], condition: str) -> Iterator[Task]:
        query = f"""SELECT place, task FROM tasks WHERE place > ? AND {condition}
            AND action IN ({", ".join("?" * len(actions))}) ORDER BY place LIMIT {_PAGE}"""
        last = 0
        while rows := self.connection.execute(query, (last, *map(str, actions))).fetchall():
            last = rows[-1][0]
            yield from (_task(task) for _, task in rows)

    def record(self, task: Task) -> Record:
        """As it came, without its `content`, and with the task's outcome."""
        query = "SELECT key, record FROM records WHERE place = ?"
        key, packed = self.connection.execute(query, (task.place,)).fetchone()
        stored = _stored(packed)
        record = Record(key, task.outcome, stored.findings, task.doi or None, None, stored.work, stored.keys)
        return replace(
            record, researchers=stored.researchers, approved=stored.approved, holds=stored.holds, change=stored.change
        )

    def outgoing(self, task: Task) -> Outgoing:
        """With all of its relations."""
        row = self.connection.execute("SELECT outgoing FROM records WHERE place = ?", (task.place,)).fetchone()
        return _outgoing(row[0])

    def keep(self, task: Task, content: Content) -> None:
        """Keep the content of a task that is sure to need it again. Keeping every one would slow the run."""
        self.connection.execute("INSERT INTO contents VALUES (?, ?)", (task.place, pickle.dumps(content)))

    def content(self, task: Task) -> Content:
        """Return its content, with all of its relations."""
        row = self.connection.execute("SELECT content FROM contents WHERE place = ?", (task.place,)).fetchone()
        return pickle.loads(row[0]) if row else parse_content(self.outgoing(task).xml)

    def actions(self) -> Counter[Action]:
        rows = self.connection.execute("SELECT action, count(*) FROM tasks WHERE is_told GROUP BY 1")
        return Counter({Action(action): count for action, count in rows})

    def outcomes(self) -> Counter[Outcome]:
        rows = self.connection.execute("SELECT outcome, count(*) FROM tasks WHERE is_told GROUP BY 1")
        return Counter({Outcome(outcome): count for outcome, count in rows})
