"""Whose records an input holds: the owner of records that name none, and what a complete input shows to be gone."""

import sqlite3
from collections.abc import Iterator
from functools import cmp_to_key
from itertools import chain

from jalcbridge.catalogue.index import number_of
from jalcbridge.catalogue.intake import vanish
from jalcbridge.catalogue.people.creators import CreatorResolver
from jalcbridge.catalogue.rows import Kind, Presence, Version, decode_work
from jalcbridge.catalogue.versions import Order
from jalcbridge.catalogue.writing import Writer
from jalcbridge.model.work import Work
from jalcbridge.sources.keys import ITEMS

_INCOMING = "FROM item WHERE key IN (SELECT key FROM incoming) AND NOT is_former"
_OWNERLESS = f"""FROM item WHERE key IN (SELECT key FROM incoming WHERE owner = '') AND NOT is_former AND owner = ''
    AND presence = 0 AND (kind = {Kind.POSTS} OR (kind = {Kind.WORK} AND instr(data, '"owners"')))"""


def adopt_ownerless(connection: sqlite3.Connection, creators: CreatorResolver) -> list[str]:
    """Give the input's works and posts that don't say whose they are to the one researcher that the input has.

    That is its only profile; or with no profile, the only owner of its other records. The researcher must be named in
    at least half of the works that name anyone. Returns the researcher's key, if anything was adopted.
    """
    if not connection.execute(f"SELECT 1 {_OWNERLESS} LIMIT 1").fetchone():
        return []
    people = _people(connection, creators, f"SELECT DISTINCT owner FROM incoming WHERE kind = {Kind.PROFILE}")
    people = people or _people(connection, creators, f"SELECT DISTINCT owner {_INCOMING} AND owner != ''")
    if len(people) != 1 or not creators.is_mostly_named(people[0], _ownerless_works(connection)):
        return []
    rows = connection.execute(f"SELECT id, key, kind, data {_OWNERLESS}").fetchall()
    adopted = [(item, key) for item, key, kind, data in rows if kind == Kind.POSTS or _is_ownerless(decode_work(data))]
    connection.executemany("UPDATE item SET owner = ? WHERE id = ?", [(people[0], item) for item, _ in adopted])
    label = number_of(people[0])
    connection.executemany("INSERT OR IGNORE INTO dependency VALUES (?, ?)", [(label, item) for item, _ in adopted])
    return people if adopted else []


def has_ownerless_career(connection: sqlite3.Connection) -> bool:
    """Return whether the input has posts or studies that have gone to no researcher."""
    return connection.execute(f"SELECT 1 {_OWNERLESS} AND kind = {Kind.POSTS} LIMIT 1").fetchone() is not None


def _people(connection: sqlite3.Connection, creators: CreatorResolver, query: str) -> list[str]:
    """Return the main keys of the first two people among the keys that a query gives."""
    people: set[str] = set()
    for (key,) in connection.execute(query).fetchall():
        people.add(profile.key if (profile := creators.directory.get(key)) else key)
        if len(people) > 1:
            break
    return list(people)


def _is_ownerless(work: Work) -> bool:
    return "owners" in work.unstated and not work.owners


def _ownerless_works(connection: sqlite3.Connection) -> Iterator[Work]:
    works = (decode_work(data) for (data,) in connection.execute(f"SELECT data {_OWNERLESS} AND kind = {Kind.WORK}"))
    return filter(_is_ownerless, works)


class Coverage:
    """The researchers that an input covers. Records with no owner count as one researcher's for each source."""

    def __init__(self, connection: sqlite3.Connection, order: Order, *, has_harvest: bool) -> None:
        self._db, self._order = connection, order
        self._deliveries: dict[str, int] = {}
        """For each researcher, the newest file that has a record of theirs."""
        self._with_career: set[str] = set()
        rows = connection.execute(
            """SELECT DISTINCT substr(incoming.key, 1, instr(incoming.key, ':')), incoming.kind, handed.id,
                coalesce(nullif(incoming.owner, ''), item.owner, '')
            FROM incoming JOIN handed ON handed.place = delivery
            LEFT JOIN item ON item.key = incoming.key AND NOT is_former WHERE incoming.kind != ?
            AND incoming.presence != ?""",
            (Kind.PASSING, Presence.UNSEEN),
        )
        newest = cmp_to_key(order.compare_deliveries)
        for source, kind, delivery, owner in rows.fetchall():
            if owner or kind == Kind.WORK:
                name = owner or source
                self._deliveries[name] = max(delivery, self._deliveries.get(name, delivery), key=newest)
            if owner and kind in (Kind.PROFILE, Kind.POSTS):
                self._with_career.add(owner)
        if not has_harvest:  # A few items in files say nothing of the rest of the repository.
            self._deliveries.pop(ITEMS, None)

    def vanish_the_rest(self, writer: Writer) -> list[str]:
        """Make what the input lacks `vanished`, and return those keys. A profile may be absent from a whole export."""
        query = f"""SELECT DISTINCT key, owner FROM item WHERE NOT is_former AND presence != 1 AND data NOT NULL
            AND kind != {Kind.PROFILE} AND key != owner AND key NOT IN (SELECT key FROM incoming)"""
        lacking = (key for key, owner in self._db.execute(query) if (owner or _source(key)) in self._deliveries)
        gone = []
        for key in list(dict.fromkeys(lacking)):
            standing = [each for each in writer.versions(key) if not each.is_former]
            has_career = any(each.kind == Kind.POSTS for each in standing)
            if has_career and standing[0].owner not in self._with_career:
                continue
            absent = [(each, found) for each in standing if (found := self._lacking_delivery(each))]
            for each, delivery in absent:
                if each.presence == Presence.VANISHED and delivery not in each.deliveries:
                    each.deliveries.append(delivery)  # It stays gone if the earlier file is taken back.
                    writer.confirm(each)
            if new := [(each, delivery) for each, delivery in absent if each.presence != Presence.VANISHED]:
                vanish(writer, [each for each, _ in new], new[0][1])
                gone.append(key)
        return gone

    def _lacking_delivery(self, version: Version) -> int | None:
        """Return the file that should have had this version, unless that file is the older of the two."""
        owners = version.work.owners if version.presence == Presence.UNSEEN and version.data else []
        if not all(owner in self._deliveries for owner in owners):
            return None  # The ledger knows all of a work's owners, and not whose copy has this key.
        delivery = self._deliveries.get(version.owner or _source(version.key))
        is_older = (
            delivery and version.deliveries and self._order.compare_deliveries(delivery, version.deliveries[-1]) < 0
        )
        return None if is_older else delivery

    def note_covered(self) -> None:
        """Note that the catalogue now has all the records of these researchers."""
        self._db.executemany("REPLACE INTO covered VALUES (?, ?)", self._deliveries.items())

    def note_leavers(self) -> int:
        """Note the researchers of the input's sources of whom it has nothing, and return how many are new."""
        sources = {_source(name): delivery for name, delivery in self._deliveries.items() if not name.endswith(":")}
        query = (
            "SELECT DISTINCT owner FROM item WHERE NOT is_former AND kind = 0 AND presence IN (0, 3) AND owner != ''"
        )
        owners = chain.from_iterable(self._db.execute(query).fetchall())
        left = [
            (each, sources[_source(each)])
            for each in owners
            if each not in self._deliveries and _source(each) in sources
        ]
        return self._db.executemany("INSERT OR IGNORE INTO leaver VALUES (?, ?)", left).rowcount if left else 0


def is_covered(connection: sqlite3.Connection, owner: str) -> bool:
    """Return whether a complete input that has not been taken back covered the researcher."""
    query = "SELECT 1 FROM covered JOIN delivery ON delivery.id = covered.delivery WHERE owner = ?"
    return bool(connection.execute(query, (owner,)).fetchone())


def _source(key: str) -> str:
    return key[: key.find(":") + 1]
