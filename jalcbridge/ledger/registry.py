"""The ledger's answers to the crosswalk, which asks several for every record."""

from collections.abc import Sequence

from msgspec import json

from jalcbridge.catalogue.copies.traits import signed_work
from jalcbridge.resolve.registry import Registered
from jalcbridge.store.database import UNDECODABLE, Database

KEYS_OF_DOI = "(SELECT json_group_array(known.key) FROM source_key AS known WHERE known.doi = doi.id)"

strings = json.Decoder(tuple[str, ...]).decode


class LedgerRegistry:
    """The first of a work's keys is that of the record which it was last made from."""

    def __init__(self, database: Database, destination: str) -> None:
        self._database = database
        self._destination = database.value("SELECT id FROM destination WHERE name = ?", (destination,))

    def by_key(self, key: str) -> Registered | None:
        found = self._find("id = (SELECT doi FROM source_key WHERE destination = ?1 AND key = ?2)", key)
        return found[0] if found else None

    def by_doi(self, doi: str) -> Registered | None:
        found = self._find("doi = ?2", doi)
        return found[0] if found else None

    def by_mark(self, mark: str) -> Sequence[Registered]:
        return self._find("doi.id IN (SELECT doi FROM mark WHERE mark = ?2)", mark, scope="+destination")

    def _find(self, condition: str, value: str, scope: str = "destination") -> list[Registered]:
        """`+destination` keeps SQLite from walking the whole destination by its index."""
        if self._destination is None:
            return []
        rows = self._database.rows(
            f"SELECT doi, key, {KEYS_OF_DOI}, signature FROM doi WHERE {scope} = ?1 AND may_exist AND {condition}",
            (self._destination, value),
        )
        return [self._registered(*row) for row in rows]

    def _registered(self, doi: str, key: str, keys: str, signature: str) -> Registered:
        try:
            signed_work(signature)
            return Registered(doi, tuple(dict.fromkeys((key, *strings(keys)))), signature)
        except UNDECODABLE as error:
            raise self._database.damaged(error, doi) from error
