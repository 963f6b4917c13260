"""The ledger's answers to the resolver and the catalogue, which ask several for every record."""

import zlib
from collections.abc import Iterator, Sequence
from typing import Any

from msgspec import json

from jalcbridge.catalogue.copies.traits import check_signature, signed_work
from jalcbridge.catalogue.titles import restated
from jalcbridge.errors import InputError
from jalcbridge.model.destination import PRODUCTION
from jalcbridge.model.keys import OWN_KEY
from jalcbridge.model.work import Work
from jalcbridge.resolve.registry import Floor, Registered
from jalcbridge.store.database import UNDECODABLE, Database

KEYS_OF_DOI = "(SELECT json_group_array(known.key) FROM source_key AS known WHERE known.doi = doi.id)"
_OF_FORMAT_1 = f"doi.doi, doi.key, {KEYS_OF_DOI}, signature, coalesce(accepted, sent)"
REGISTERED = f"{_OF_FORMAT_1}, floor NOT NULL"
"""What `registered_of` needs of a row of `doi`."""

strings = json.Decoder(tuple[str, ...]).decode

_MOST_FOR_A_MARK = 60
_PAGE = 1000


def registered_of(database: Database, row: Any) -> Registered:
    doi, key, keys, signature, version, has_floor = row
    try:
        check_signature(signature)
        return Registered(doi, tuple(dict.fromkeys((key, *strings(keys)))), signature, version, bool(has_floor))
    except UNDECODABLE as error:
        raise database.damaged(error, doi) from error


def _description(database: Database, entry: Registered) -> Work | None:
    """Return the work as its signature has it, or as its XML does if the signature was forgotten."""
    if entry.signature or entry.keys[0].startswith(OWN_KEY) or not entry.version:
        return signed_work(entry.signature)
    from jalcbridge.formats.jalc.identity import work_of
    from jalcbridge.formats.jalc.least import is_least
    from jalcbridge.formats.jalc.reader import parse_content

    try:
        xml = zlib.decompress(database.value("SELECT xml FROM version WHERE id = ?", (entry.version,))).decode()
        content = parse_content(xml)
        return None if is_least(content) else restated(work_of(content, entry.keys[0]))
    except (*UNDECODABLE, InputError) as error:
        raise database.damaged(error, entry.doi) from error


class LedgerRegistry:
    """The first of a work's keys is that of the record which it was last made from."""

    def __init__(self, database: Database, destination: str) -> None:
        self._database, self.destination = database, destination
        self._destination = database.value("SELECT id FROM destination WHERE name = ?", (destination,))
        self._columns = REGISTERED if database.version() > 1 else f"{_OF_FORMAT_1}, 0"  # Reading does not migrate.

    def by_key(self, key: str) -> Registered | None:
        found = self._find("id = (SELECT doi FROM source_key WHERE destination = ?1 AND key = ?2)", key)
        return found[0] if found else None

    def by_doi(self, doi: str) -> Registered | None:
        found = self._find("doi = ?2", doi)
        return found[0] if found else None

    def by_mark(self, mark: str, year: int = 0) -> Sequence[Registered]:
        dated = "iif(json_valid(signature), CAST(json_extract(signature, '$.date') AS INTEGER), 0)"
        nearest = f"""SELECT mark.doi FROM mark CROSS JOIN doi ON doi.id = mark.doi
            WHERE mark = ?2 AND +destination = ?1 AND may_exist
            ORDER BY abs({dated} - {year:d}), mark.doi DESC LIMIT {_MOST_FOR_A_MARK}"""
        return self._find(f"doi.id IN ({nearest})", mark, scope="+destination")

    def last_sent_from(self, key: str) -> Sequence[Registered]:
        return self._find("key = ?2", key, scope="+destination")

    def description(self, entry: Registered) -> Work | None:
        return _description(self._database, entry)

    def is_manuscript(self, entry: Registered) -> bool:
        packed = self._database.value("SELECT xml FROM version WHERE id = ?", (entry.version,))
        try:
            return bool(packed) and b'"isManuscriptOf"' in zlib.decompress(packed)
        except UNDECODABLE as error:
            raise self._database.damaged(error, entry.doi) from error

    def floor(self, entry: Registered) -> Floor | None:
        if not entry.has_floor or entry.keys[0].startswith(OWN_KEY):
            return None
        from jalcbridge.formats.jalc.identity import work_of
        from jalcbridge.formats.jalc.reader import parse_content
        from jalcbridge.formats.jalc.resource import resource_of

        query = """SELECT xml, floor_signature, floor != version.id FROM doi
            JOIN version ON version.id = coalesce(accepted, sent)
            WHERE destination = ? AND doi = ? AND floor NOT NULL"""
        for packed, signature, is_revised in self._database.rows(query, (self._destination, entry.doi)):
            try:
                content = parse_content(zlib.decompress(packed).decode())
                work = signed_work(signature) or work_of(content, entry.keys[0])
            except InputError:  # It no longer passes today's rules, so it could not be sent again.
                return None
            except UNDECODABLE as error:
                raise self._database.damaged(error, entry.doi) from error
            return Floor(resource_of(content, work), work, bool(is_revised))
        return None

    def _find(self, condition: str, value: str, scope: str = "destination") -> list[Registered]:
        """`+destination` keeps SQLite from walking the whole destination by its index."""
        if self._destination is None:
            return []
        rows = self._database.rows(
            f"SELECT {self._columns} FROM doi WHERE {scope} = ?1 AND may_exist AND {condition}",
            (self._destination, value),
        )
        return [registered_of(self._database, row) for row in rows]


class LedgerMemory:
    """What the ledger knows of works at any destination. Production's word comes first."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def _destinations(self) -> list[tuple[int, str]]:
        return self._database.rows("SELECT id, name FROM destination ORDER BY name != ?, id", (PRODUCTION.name,))

    def description(self, key: str) -> Work | None:
        entries = (LedgerRegistry(self._database, name).by_key(key) for _, name in self._destinations())
        entry = next(filter(None, entries), None)
        if work := entry and _description(self._database, entry):
            work.key = key
        return work or None

    def descriptions(self) -> Iterator[tuple[Sequence[str], Work | None]]:
        query = f"""SELECT id, absence, {REGISTERED} FROM doi WHERE +destination = ? AND may_exist AND id > ?
            ORDER BY id LIMIT {_PAGE}"""
        for destination, _ in self._destinations():
            last = 0
            while rows := self._database.rows(query, (destination, last)):
                last = rows[-1][0]
                for entry in (registered_of(self._database, row[2:]) for row in rows):
                    if keys := [key for key in entry.keys if not key.startswith(OWN_KEY)]:
                        yield keys, _description(self._database, entry)
