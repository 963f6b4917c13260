"""What the folder holds and which of its places DOIs lead to, in a temporary database."""

import sqlite3
from collections.abc import Iterator

import msgspec

from jalcbridge.formats.site.layout import folded
from jalcbridge.formats.site.stamp import Stamp

_decode = msgspec.msgpack.Decoder(Stamp).decode
_BATCH = 500


class Inventory:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection
        self._db.executescript("""
            PRAGMA cache_size = -4000; -- The conversion's own database is in memory beside this one.
            CREATE TABLE pages (path TEXT UNIQUE, folded TEXT, doi TEXT COLLATE NOCASE, kind, date, is_settled, stamp);
            CREATE INDEX pages_by_folded ON pages (folded);
            CREATE INDEX pages_by_doi ON pages (doi);
            CREATE TABLE registered (doi TEXT COLLATE NOCASE, url TEXT, path TEXT, folded TEXT);
            CREATE INDEX registered_by_folded ON registered (folded);
            CREATE INDEX registered_by_doi ON registered (doi);
            CREATE TABLE offered (doi TEXT PRIMARY KEY COLLATE NOCASE) WITHOUT ROWID;
        """)

    def put(self, stamp: Stamp, *, is_settled: bool = True) -> None:
        """A page is settled once this run has decided that it stays as it now is."""
        date = stamp.listing.date if stamp.listing else None
        row = (stamp.path, folded(stamp.path), stamp.doi, stamp.kind, date, is_settled, msgspec.msgpack.encode(stamp))
        self._db.execute("INSERT OR REPLACE INTO pages VALUES (?, ?, ?, ?, ?, ?, ?)", row)

    def drop(self, path: str) -> None:
        self._db.execute("DELETE FROM pages WHERE path = ?", (path,))

    def register(self, doi: str, url: str, path: str | None) -> None:
        """A real DOI, with its page's path if its URL is ours."""
        self._db.execute("INSERT INTO registered VALUES (?, ?, ?, ?)", (doi, url, path, path and folded(path)))

    def is_registered(self, doi: str) -> bool:
        return bool(self._db.execute("SELECT 1 FROM registered WHERE doi = ?", (doi,)).fetchone())

    def offer(self, doi: str) -> None:
        """Note that a ready record has this DOI."""
        self._db.execute("INSERT OR IGNORE INTO offered VALUES (?)", (doi,))

    def is_offered(self, doi: str) -> bool:
        return bool(self._db.execute("SELECT 1 FROM offered WHERE doi = ?", (doi,)).fetchone())

    def registered_places(self, doi: str) -> dict[str, str]:
        """The URLs, by path, at which a DOI must always find a page."""
        return dict(self._db.execute("SELECT path, url FROM registered WHERE doi = ? AND path NOT NULL", (doi,)))

    def rival(self, stamp: Stamp) -> str | None:
        """The DOI of another work that has this page's place. A registered DOI has the first right to its own."""
        place = (folded(stamp.path),)
        owners = [doi for (doi,) in self._db.execute("SELECT doi FROM registered WHERE folded = ?", place)]
        if owners:
            return None if owners[0].lower() == stamp.doi.lower() else str(owners[0])
        for other in self._stamps("folded = ?", *place):
            if other.doi.lower() != stamp.doi.lower() and set(other.keys[:1]).isdisjoint(stamp.keys):
                return other.doi
        return None

    def unsettled_of(self, doi: str) -> list[Stamp]:
        return list(self._stamps("doi = ? AND NOT is_settled", doi))

    def unsettled(self) -> Iterator[Stamp]:
        """Pages may be put and dropped meanwhile."""
        last, query = 0, f"SELECT rowid, stamp FROM pages WHERE rowid > ? AND NOT is_settled ORDER BY 1 LIMIT {_BATCH}"
        while rows := self._db.execute(query, (last,)).fetchall():
            last = rows[-1][0]
            yield from (_decode(stamp) for _, stamp in rows)

    def listed(self) -> Iterator[Stamp]:
        """The newest work first."""
        return self._stamps("date NOT NULL ORDER BY date DESC, doi")

    def listed_count(self) -> int:
        return int(self._db.execute("SELECT count(date) FROM pages").fetchone()[0])

    def count(self, kind: str) -> int:
        return int(self._db.execute("SELECT count(DISTINCT doi) FROM pages WHERE kind = ?", (kind,)).fetchone()[0])

    def _stamps(self, condition: str, *values: str) -> Iterator[Stamp]:
        return (_decode(row[0]) for row in self._db.execute(f"SELECT stamp FROM pages WHERE {condition}", values))
