"""The WEKO packages that were written, and the keys of their works. Nothing here is a value of a work."""

from collections.abc import Iterable, Sequence
from secrets import token_hex
from typing import NamedTuple

from msgspec import DecodeError, json

from jalcbridge.store.database import Database


class PackedWork(NamedTuple):
    keys: tuple[str, ...]
    asks_for_doi: bool


class StoredPackage(NamedTuple):
    id: str
    """Tells apart the packages that were given one file name."""
    name: str
    exported_at: str
    works: str
    """Its `PackedWork`s as JSON. Of a void package, only those that the repository was found to have."""
    is_void: int = 0
    """Staff have said that it was never imported."""


class Exported(NamedTuple):
    package: str
    exported_at: str
    doi_requested_in: str
    """The package that asked WEKO for its DOI, if any did."""


class Exports:
    def __init__(self, database: Database) -> None:
        self._database = database

    def __bool__(self) -> bool:
        return bool(self._database.value("SELECT 1 FROM exported LIMIT 1"))

    def of(self, keys: Iterable[str]) -> Exported | None:
        """Return the package that asked for the DOI of the work with these keys, or else its latest."""
        query = """SELECT name, exported_at, iif(asks_for_doi, name, '') FROM exported
            JOIN package ON package.id = exported.package WHERE key = ?"""
        found = [Exported(*row) for key in keys for row in self._database.rows(query, (key,))]
        return max(found, key=lambda each: (bool(each.doi_requested_in), each.exported_at), default=None)

    def request(self, keys: Iterable[str]) -> Exported | None:
        """Return the package that asked for the DOI of the work with these keys."""
        found = self.of(keys)
        return found if found and found.doi_requested_in else None

    def has_package(self, name: str) -> bool:
        return bool(self._database.value("SELECT 1 FROM package WHERE name = ? LIMIT 1", (name,)))

    def packages(self) -> list[StoredPackage]:
        """Return them all, the earliest first."""
        return [StoredPackage(*row) for row in self._database.rows("SELECT * FROM package ORDER BY exported_at, rowid")]

    def state(self) -> tuple[int, ...]:
        """Return a value that changes whenever the packages do."""
        return tuple(self._database.rows("SELECT count(*), count(nullif(is_void, 0)) FROM package")[0])

    def works(self, package: StoredPackage) -> list[PackedWork]:
        try:
            return json.decode(package.works, type=list[PackedWork])
        except DecodeError as error:
            raise self._database.damaged(error) from error

    def private_keys(self) -> list[str]:
        """Return the exported keys whose records have turned private."""
        query = "SELECT DISTINCT key FROM exported CROSS JOIN item USING (key) WHERE presence = 1 AND NOT is_former"
        return [key for (key,) in self._database.rows(query)]

    def record(self, works: Sequence[PackedWork], name: str, now: str) -> StoredPackage:
        package = StoredPackage(token_hex(4), name, now, json.encode(works).decode())
        self._put(package)
        return package

    def void(self, package: StoredPackage, kept: Sequence[PackedWork]) -> None:
        """Stop counting the package's works as exported, but for those `kept`."""
        self._put(package._replace(works=json.encode(kept).decode(), is_void=1))

    def catch_up(self, later: Iterable[StoredPackage]) -> None:
        """Take in what a later state of the store knew, since going back to a backup takes nothing out of WEKO."""
        known = dict(self._database.rows("SELECT id, is_void FROM package"))
        for package in later:
            if package.is_void > known.get(package.id, -1):
                self._put(package)
                known[package.id] = package.is_void

    def _put(self, package: StoredPackage) -> None:
        rows = [(key, package.id, work.asks_for_doi) for work in self.works(package) for key in work.keys]
        with self._database.transaction() as connection:
            if connection.execute("SELECT 1 FROM package WHERE id = ?", (package.id,)).fetchone():
                connection.execute("DELETE FROM exported WHERE package = ?", (package.id,))
            connection.execute(
                "INSERT INTO package VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT DO UPDATE SET works = ?4, is_void = ?5",
                package,
            )
            connection.executemany("INSERT OR IGNORE INTO exported VALUES (?, ?, ?)", rows)
