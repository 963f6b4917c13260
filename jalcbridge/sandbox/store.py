"""What the sandbox remembers, in SQLite, so that it never holds its records in memory."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from jalcbridge.errors import OutputError

_APPLICATION_ID = 0x4A425342
_VERSION = 1
_TABLES = (
    """CREATE TABLE records (doi TEXT NOT NULL UNIQUE COLLATE NOCASE, site_id TEXT NOT NULL, url TEXT NOT NULL,
       earlier_url TEXT, live_at REAL NOT NULL, updated_at REAL NOT NULL, deposits INTEGER NOT NULL,
       xml BLOB NOT NULL)""",
    "CREATE TABLE sites (prefix TEXT PRIMARY KEY, site_id TEXT NOT NULL)",
    "CREATE TABLE jobs (exec_id INTEGER PRIMARY KEY, due_at REAL NOT NULL, xml BLOB, reply BLOB)",
    "CREATE INDEX waiting_jobs ON jobs (due_at) WHERE reply IS NULL",
)
_UPSERT = """
    INSERT INTO records VALUES (:doi, :site_id, :url, NULL, :live_at, :now, 1, :xml)
    ON CONFLICT (doi) DO UPDATE SET
        earlier_url = CASE WHEN live_at <= :now THEN url ELSE earlier_url END,
        live_at = CASE WHEN url = :url THEN live_at ELSE :live_at END,
        site_id = :site_id, url = :url, updated_at = :now, deposits = deposits + 1, xml = :xml
"""
# "0" follows "/", so this range is the prefix's DOIs, and the index serves it.
_LIVE_IN_PREFIX = "doi > :prefix || '/' AND doi < :prefix || '0' AND (live_at <= :now OR earlier_url IS NOT NULL)"


class Deposited(NamedTuple):
    doi: str
    site_id: str
    url: str
    earlier_url: str | None
    live_at: float
    updated_at: float
    deposits: int
    """How often this DOI has been accepted."""
    xml: bytes
    """The `content` element last accepted."""

    def live_url(self, now: float) -> str | None:
        """Where the DOI leads at that time: a new DOI or a changed URL takes a while to go live."""
        return self.url if self.live_at <= now else self.earlier_url


class Store:
    """Not safe for threads: the sandbox takes turns for it."""

    def __init__(self, path: Path | None) -> None:
        self._name = path or "(temporary)"
        with self._failures_named():
            if path:
                path.parent.mkdir(parents=True, exist_ok=True)
            # "" is a temporary database that spills to disk.
            self._db = sqlite3.connect(path or "", timeout=30, isolation_level=None, check_same_thread=False)
        try:
            self._prepare()
        except BaseException:
            self._db.close()
            raise

    def _prepare(self) -> None:
        with self.transaction():
            if not self._db.execute("SELECT 1 FROM sqlite_master").fetchone():
                for statement in (*_TABLES, f"PRAGMA application_id={_APPLICATION_ID}"):
                    self._db.execute(statement)
                self._db.execute(f"PRAGMA user_version={_VERSION}")
            stamp = self._db.execute("SELECT * FROM pragma_application_id, pragma_user_version").fetchone()
            if stamp != (_APPLICATION_ID, _VERSION):
                raise OutputError("sandbox.foreign-file", path=self._name)
        self._db.execute("PRAGMA synchronous=OFF")  # A rehearsal need not outlive a power cut.

    @contextmanager
    def _failures_named(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            raise OutputError("sandbox.unusable-file", path=self._name, cause=error) from error

    @contextmanager
    def transaction(self, *, keep: bool = True) -> Iterator[None]:
        with self._failures_named():
            self._db.execute("BEGIN IMMEDIATE")
            try:
                yield
                if keep:
                    self._db.commit()
            finally:
                self._db.rollback()

    def put(self, doi: str, site_id: str, url: str, xml: bytes, *, now: float, live_at: float) -> None:
        packed = zlib.compress(xml, 1)
        self._db.execute(
            _UPSERT, {"doi": doi, "site_id": site_id, "url": url, "xml": packed, "now": now, "live_at": live_at}
        )

    def get(self, doi: str) -> Deposited | None:
        row = self._db.execute("SELECT * FROM records WHERE doi = ?", (doi,)).fetchone()
        return Deposited._make((*row[:-1], zlib.decompress(row[-1]))) if row else None

    def count(self) -> int:
        return int(self._db.execute("SELECT count(*) FROM records").fetchone()[0])

    def dois_after(self, doi: str) -> list[str]:
        """The next page of all DOIs, in order."""
        rows = self._db.execute("SELECT doi FROM records WHERE doi > ? ORDER BY doi LIMIT 1000", (doi,))
        return [row[0] for row in rows]

    def live_page(self, prefix: str, now: float, *, rows: int, offset: int) -> tuple[int, list[tuple[str, str, float]]]:
        """How many of a prefix's DOIs are live, and the DOI, site ID and time of update of some."""
        values = {"prefix": prefix, "now": now, "rows": rows, "offset": offset}
        total = self._db.execute(f"SELECT count(*) FROM records WHERE {_LIVE_IN_PREFIX}", values).fetchone()[0]
        page = f"SELECT doi, site_id, updated_at FROM records WHERE {_LIVE_IN_PREFIX} ORDER BY doi"
        return total, self._db.execute(f"{page} LIMIT :rows OFFSET :offset", values).fetchall()

    def publish(self, now: float) -> None:
        self._db.execute("UPDATE records SET live_at = :now WHERE live_at > :now", {"now": now})

    def note_site(self, prefix: str, site_id: str) -> None:
        self._db.execute("REPLACE INTO sites VALUES (?, ?)", (prefix, site_id))

    def sites(self) -> dict[str, str]:
        return dict(self._db.execute("SELECT prefix, site_id FROM sites"))

    def enqueue(self, xml: bytes, due_at: float) -> int:
        cursor = self._db.execute("INSERT INTO jobs (due_at, xml) VALUES (?, ?)", (due_at, zlib.compress(xml, 1)))
        return cursor.lastrowid or 0

    def next_job(self, now: float) -> tuple[int, float, bytes] | None:
        query = "SELECT exec_id, due_at, xml FROM jobs WHERE reply IS NULL AND due_at <= ? ORDER BY due_at LIMIT 1"
        row = self._db.execute(query, (now,)).fetchone()
        return (row[0], row[1], zlib.decompress(row[2])) if row else None

    def finish_job(self, exec_id: int, reply: bytes) -> None:
        self._db.execute("UPDATE jobs SET xml = NULL, reply = ? WHERE exec_id = ?", (zlib.compress(reply, 1), exec_id))

    def job_reply(self, exec_id: int) -> bytes | None:
        """Empty while the job waits; None if there is no such job."""
        row = self._db.execute("SELECT reply FROM jobs WHERE exec_id = ?", (exec_id,)).fetchone()
        return (zlib.decompress(row[0]) if row[0] else b"") if row else None

    def close(self) -> None:
        self._db.close()
