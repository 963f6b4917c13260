"""Which works have a DOI from this ledger, so that an export asks for no other."""

from collections.abc import Iterable, Sequence

from jalcbridge.ledger.ledger import Ledger
from jalcbridge.model.destination import Destination
from jalcbridge.model.entry import Entry
from jalcbridge.resolve.dois import doi_of
from jalcbridge.store.database import Database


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
