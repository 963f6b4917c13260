"""The index of what public records say of who publishes a journal or holds a meeting."""

import sqlite3
from collections.abc import Collection, Iterator
from typing import NamedTuple

from msgspec import json

from jalcbridge.authority.venues import ISSN, is_generic, venue_keys
from jalcbridge.model.work import ARTICLES, Text, Work

MOST_STATEMENTS = 40
"""A venue whose publisher is written in more ways than this is taken to be in dispute."""


class Statement(NamedTuple):
    publisher: Text
    issns: list[str]
    """The keys of the ISSNs that the same record gives."""


_decode = json.Decoder(Statement).decode


def shared_keys(work: Work) -> tuple[str, ...]:
    """Return the keys under which a work has the same publisher as others.

    Meetings move from one organiser to the next, so their keys have the year.
    """
    if work.type in ARTICLES:
        return tuple(key for key in venue_keys(work.venue.values(), work.issns) if not is_generic(key))
    if work.type == "presentations" and work.date:
        return tuple(f"{work.date[:4]}:{key}" for key in venue_keys(work.venue.values(), ()) if not is_generic(key))
    return ()


class VenuePublishers:
    """One that `is_watching` notes which venues change, for `changed`."""

    def __init__(self, connection: sqlite3.Connection, *, is_watching: bool = False) -> None:
        self._db, self._is_watching = connection, is_watching

    def types(self) -> set[str]:
        """Return the types of work of whose venues anything is said. Only a meeting's key starts with a digit."""
        query = "SELECT (SELECT min(venue) FROM venue_publisher) < ':', (SELECT max(venue) FROM venue_publisher) > ':'"
        has_meetings, has_journals = self._db.execute(query).fetchone()
        return {*(["presentations"] if has_meetings else ()), *(ARTICLES if has_journals else ())}

    def statements(self, venue: str, without: Collection[str] = ()) -> list[Statement]:
        """Return each distinct statement, apart from those of the records `without`, up to one past the limit."""
        return list(map(_decode, self._distinct(venue, without)))

    def _distinct(self, venue: str, without: Collection[str] = ()) -> list[bytes]:
        """It seeks from one statement to the next, so a journal of many articles costs no more than one of few."""
        query = "SELECT statement, key FROM venue_publisher WHERE venue = ? AND statement > ? ORDER BY statement"
        found: list[bytes] = []
        while len(found) <= MOST_STATEMENTS:
            rows = self._db.execute(query, (venue, found[-1] if found else b""))
            statement = next((statement for statement, key in rows if key not in without), None)
            rows.close()
            if statement is None:
                break
            found.append(statement)
        return found

    def gives_any(self, keys: Collection[str]) -> bool:
        """Return whether any of these records makes a statement."""
        query = "SELECT 1 FROM item JOIN venue_publisher ON item = id WHERE item.key = ?"
        return any(self._db.execute(query, (key,)).fetchone() for key in keys)

    def add(self, item: int, work: Work) -> None:
        """Index a standing record that names its publisher.

        A repository's item that was made from one of our exports says nothing, since its publisher may be our guess.
        """
        if work.same_as or not (keys := shared_keys(work)):
            return
        statement = json.encode(
            Statement(work.publisher, sorted(k for k in keys if k.startswith(ISSN))), order="sorted"
        )
        for venue in keys:
            self._note(venue)
            self._db.execute("REPLACE INTO venue_publisher VALUES (?, ?, ?, ?)", (venue, statement, item, work.key))

    def remove(self, item: int) -> None:
        for (venue,) in self._db.execute("SELECT venue FROM venue_publisher WHERE item = ?", (item,)).fetchall():
            self._note(venue)
            self._db.execute("DELETE FROM venue_publisher WHERE item = ? AND venue = ?", (item, venue))

    def _note(self, venue: str) -> None:
        if (
            self._is_watching
            and not self._db.execute("SELECT 1 FROM changed_venue WHERE venue = ?", (venue,)).fetchone()
        ):
            self._db.execute("INSERT INTO changed_venue VALUES (?, ?)", (venue, b"".join(self._distinct(venue))))

    def changed(self) -> Iterator[str]:
        """Yield the venues of which the records now say something else. One more that agrees changes nothing."""
        for venue, before in self._db.execute("SELECT venue, before FROM changed_venue").fetchall():
            if b"".join(self._distinct(venue)) != before:
                yield venue
