"""Writes into the ledger what JaLC's public records show, after a restore or the ledger's loss."""

import zlib
from collections.abc import Iterable, Mapping, Sequence
from sqlite3 import Connection

from msgspec import json

from jalcbridge.catalogue.rows import Presence
from jalcbridge.ledger.journal import Filing, file_doi
from jalcbridge.model.entry import Entry, digest_of
from jalcbridge.store.database import UNDECODABLE, Database
from jalcbridge.store.witness import RESTORED_AT


class Recovery:
    """The writer for one destination. Each method is one commit."""

    def __init__(self, database: Database, destination: str, now: str) -> None:
        self._database, self._name, self._now = database, destination, now

    def found(self, filing: Filing, title: str, url: str, xml: str, shown_at: str) -> None:
        """File a DOI that the ledger lacked. Its XML, if it could be rebuilt, is its floor."""
        with self._database.transaction() as connection:
            connection.execute("INSERT OR IGNORE INTO destination (name) VALUES (?)", (self._name,))
            destination = self._database.value("SELECT id FROM destination WHERE name = ?", (self._name,))
            query = """SELECT id FROM source_key JOIN doi ON doi.id = source_key.doi
                WHERE source_key.destination = ? AND source_key.key = ? AND may_exist"""
            holder = self._database.value(query, (destination, filing.keys[0]))
            doi = file_doi(connection, destination, filing, self._now)
            if holder:  # The key stays with the DOI that the ledger knew.
                connection.execute(
                    "UPDATE source_key SET doi = ? WHERE destination = ? AND key = ?",
                    (holder, destination, filing.keys[0]),
                )
            connection.execute(
                """UPDATE doi SET state = 'unknown', may_exist = 1, message = '', title = ?, url = ?, is_due = EXISTS (
                    SELECT 1 FROM item WHERE item.key = doi.key AND NOT is_former AND presence IN (1, 2))
                WHERE id = ?""",
                (title, url, doi),
            )
            if xml:
                self._accept(connection, doi, title, url, xml, shown_at)
            if xml and filing.signature:
                connection.execute("UPDATE doi SET floor = accepted, floor_signature = signature WHERE id = ?", (doi,))
            self._have_traced()

    def changed(self, entry: Entry, filing: Filing | None, title: str, url: str, xml: str, shown_at: str) -> None:
        """Take JaLC's version as the accepted one. `filing` has the key that it names, if that is new to the DOI."""
        with self._database.transaction() as connection:
            self._accept(connection, entry.id, "" if entry.absence == "not-public" else title, url, xml, shown_at)
            if filing:
                destination = self._database.value("SELECT destination FROM doi WHERE id = ?", (entry.id,))
                file_doi(connection, destination, filing, self._now)
                self._have_traced()

    def doubt(self, entry: Entry) -> None:
        """Have the DOI sent again when its work is next deposited."""
        self._database.rows("UPDATE doi SET digest = NULL WHERE id = ?", (entry.id,))

    def _accept(self, connection: Connection, doi: int, title: str, url: str, xml: str, shown_at: str) -> None:
        digest, packed = digest_of(xml), zlib.compress(xml.encode(), 1)
        insert = "INSERT INTO version (digest, title, url, xml) VALUES (?, ?, ?, ?)"
        version = connection.execute(insert, (digest, title, url, packed)).lastrowid
        connection.execute(
            """UPDATE doi SET state = iif(state = 'submitted', state, 'registered'), message = '', accepted = ?1,
            restored = coalesce(restored, accepted, 0), held_back = '',
            sent = ?1, digest = ?2, title = ?3, url = ?4, accepted_at = ?5, updated_at = ?6,
            registered_at = iif(registered_at = '', ?5, registered_at) WHERE id = ?7""",
            (version, digest, title, url, shown_at, self._now, doi),
        )

    def _have_traced(self) -> None:
        """Have the catalogue indexed again when it is next opened, which gives each of the ledger's keys a row."""
        self._database.set("index_version", None)


def newer_dois(database: Database, destination: str) -> dict[str, str]:
    """Return the DOIs of which JaLC has a version that no deposit has caught up with, each with the URL that it had."""
    query = """SELECT doi, coalesce((SELECT url FROM version WHERE version.id = restored), '')
        FROM doi INDEXED BY doi_restored
        WHERE restored NOT NULL AND destination = (SELECT id FROM destination WHERE name = ?)"""
    return dict(database.rows(query, (destination,)))


def restored_xml(database: Database, doi: int) -> str:
    """Return the XML that the ledger had before JaLC's newer version, or an empty text if it had none."""
    packed = database.value("SELECT xml FROM version WHERE id = (SELECT restored FROM doi WHERE id = ?)", (doi,))
    try:
        return zlib.decompress(packed).decode() if packed else ""
    except UNDECODABLE as error:
        raise database.damaged(error) from error


def is_from_backup(database: Database, keys: Sequence[str]) -> bool:
    """Return whether the catalogue has the work, and no file that is new since the restore has it."""
    query = f"""SELECT max(delivery.first_intake) FROM item, json_each(deliveries) AS given
        JOIN delivery ON delivery.id = given.value
        WHERE item.key IN (SELECT value FROM json_each(?)) AND NOT is_former AND presence = {Presence.PUBLIC}"""
    latest = database.value(query, (json.encode(keys).decode(),))
    return bool(latest and latest <= (database.setting(RESTORED_AT) or 0))


def hold_back(database: Database, updates: Mapping[int, tuple[str, str]]) -> None:
    """Note the digest and the fields of each entry's update that waits for a person."""
    if updates:
        with database.transaction() as connection:
            rows = ((*update, doi) for doi, update in updates.items())
            connection.executemany("UPDATE doi SET held_back = ?, held_fields = ? WHERE id = ?", rows)


def caught_up(database: Database, dois: Iterable[int]) -> None:
    """Note that JaLC's version of these entries needs no guarding any more."""
    if database.value("SELECT 1 FROM doi INDEXED BY doi_restored WHERE restored NOT NULL LIMIT 1"):
        with database.transaction() as connection:
            update = "UPDATE doi SET restored = NULL, held_back = '' WHERE id = ? AND restored NOT NULL"
            connection.executemany(update, zip(dois))
