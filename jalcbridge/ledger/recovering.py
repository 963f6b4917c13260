"""Writes into the ledger what JaLC's public records show, after a restore or the ledger's loss."""

import zlib
from sqlite3 import Connection

from jalcbridge.ledger.journal import Filing, file_doi
from jalcbridge.model.entry import Entry, digest_of
from jalcbridge.store.database import Database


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
            sent = ?1, digest = ?2, title = ?3, url = ?4, accepted_at = ?5, updated_at = ?6,
            registered_at = iif(registered_at = '', ?5, registered_at) WHERE id = ?7""",
            (version, digest, title, url, shown_at, self._now, doi),
        )

    def _have_traced(self) -> None:
        """Have the catalogue indexed again when it is next opened, which gives each of the ledger's keys a row."""
        self._database.set("index_version", None)
