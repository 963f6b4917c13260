"""What has gone into a WEKO package, and which works have a DOI from this ledger."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from jalcbridge.ledger.ledger import Ledger
from jalcbridge.model.destination import Destination
from jalcbridge.model.entry import Entry
from jalcbridge.resolve.dois import doi_of
from jalcbridge.store.database import Database


class Exported(NamedTuple):
    package: str
    exported_at: str
    doi_requested_in: str
    """The package that asked WEKO for its DOI, if any did."""


class Exports:
    """A row for every key of each exported work. It holds none of the work's values, so it has nothing to forget."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def of(self, keys: Iterable[str]) -> Exported | None:
        query = "SELECT package, exported_at, doi_requested_in FROM exported WHERE key = ?"
        found = [Exported(*row) for key in keys for row in self._database.rows(query, (key,))]
        return max(found, key=lambda each: (bool(each.doi_requested_in), each.exported_at), default=None)

    def has_package(self, name: str) -> bool:
        return bool(self._database.value("SELECT 1 FROM exported WHERE package = ? LIMIT 1", (name,)))

    def record(self, works: Iterable[tuple[Sequence[str], bool]], package: str, now: str) -> None:
        """Note the keys of each work of a package, and whether it asks for a DOI. A request is never forgotten."""
        with self._database.transaction() as connection:
            connection.executemany(
                """INSERT INTO exported VALUES (?, ?, ?, ?) ON CONFLICT (key) DO UPDATE SET package = excluded.package,
                exported_at = excluded.exported_at,
                doi_requested_in = max(doi_requested_in, excluded.doi_requested_in)""",
                ((key, package, now, package if asks else "") for keys, asks in works for key in keys),
            )


class RealDois:
    """The DOIs that exist, or may, at any destination that is no rehearsal."""

    def __init__(self, database: Database) -> None:
        self._ledger = Ledger(database)
        real = [name for name in self._ledger.destinations() if Destination.parse(name).is_production]
        self._registries = {name: self._ledger.registry(name) for name in real}
        prefixes = "SELECT DISTINCT substr(doi, 1, instr(doi, '/') - 1) FROM doi"
        self._prefixes = [prefix for (prefix,) in database.rows(prefixes)] if real else []

    def of(self, keys: Sequence[str]) -> Entry | None:
        """Return a work's DOI: one filed under any of its keys, or one that a key spells, as from ready-made XML."""
        for name, registry in self._registries.items():
            for key in keys:
                if found := registry.by_key(key):
                    return self._ledger.entry(name, found.doi)
        return self.among(doi_of(key, prefix) for prefix in self._prefixes for key in keys)

    def among(self, dois: Iterable[str]) -> Entry | None:
        for doi in dois if self._registries else ():
            for name, registry in self._registries.items():
                if registry.by_doi(doi):
                    return self._ledger.entry(name, doi)
        return None
