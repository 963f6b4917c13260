"""What the ledger does when the catalogue changes: it notes which DOIs to look at again, and which are withdrawn."""

import zlib
from collections.abc import Callable, Collection, Iterable, Iterator

from msgspec import json

from jalcbridge.catalogue.copies.traits import SIGNED_CREATORS
from jalcbridge.catalogue.rows import Kind, Presence
from jalcbridge.ledger.registry import REGISTERED, registered_of, strings
from jalcbridge.model.entry import Absence
from jalcbridge.resolve.registry import Registered
from jalcbridge.store.database import Database, note_forgetting

_TOUCHED = """SELECT source_key.doi FROM touch CROSS JOIN destination CROSS JOIN source_key
    ON source_key.destination = destination.id AND source_key.key = touch.key WHERE intake = ?"""


def follow(database: Database, revision: int, absence_of: Callable[[Registered], str | None]) -> None:
    """Bring every destination's DOIs up to date with one change to the catalogue."""
    with database.transaction() as connection:
        note_due(database, revision)
        rows = connection.execute(
            f"""SELECT id, {REGISTERED} FROM doi WHERE id IN ({_TOUCHED}) AND (absence != '' OR NOT EXISTS (
                SELECT 1 FROM item WHERE item.key = doi.key AND NOT is_former AND presence = {Presence.PUBLIC}))""",
            (revision,),
        )
        found = [(row[0], absence_of(registered_of(database, row[1:]))) for row in rows.fetchall()]
        note_absences(database, ((doi, absence) for doi, absence in found if absence is not None))


def note_due(database: Database, revision: int) -> None:
    """Make the DOIs of the works that a change has touched due, at every destination."""
    database.rows(f"UPDATE doi SET is_due = 1 WHERE id IN ({_TOUCHED}) AND NOT is_due", (revision,))


def note_absences(database: Database, absences: Iterable[tuple[int, str]]) -> None:
    """Store why the source no longer offers each DOI's work, or `""` if it does again.

    Of a work that has turned private, the ledger keeps only its keys and the XML that was sent, which JaLC still shows.
    One that may never have arrived keeps its title too, by which it is looked for there.
    """
    with database.transaction() as connection:
        for doi, absence in absences:
            marks, before = connection.execute("SELECT marks, absence FROM doi WHERE id = ?", (doi,)).fetchone()
            connection.execute(
                "UPDATE doi SET absence = ?1, absence_turn = absence_turn + (absence != ?1) WHERE id = ?2",
                (str(absence), doi),
            )
            if absence == Absence.NOT_PUBLIC != before:
                connection.executemany(
                    "DELETE FROM mark WHERE mark = ? AND doi = ?", [(m, doi) for m in strings(marks)]
                )
                connection.execute(
                    """UPDATE doi SET title = iif(accepted, '', title), signature = '', marks = '[]',
                    researchers = '[]', floor = NULL, floor_signature = ''
                    WHERE id = ?""",
                    (doi,),
                )
                connection.execute(
                    "UPDATE version SET title = '' WHERE id IN (SELECT version FROM attempt WHERE doi = ?)", (doi,)
                )
                note_forgetting(connection)


def forget_versions(database: Database, doi: int) -> None:
    """Erase the earlier versions of a DOI's XML, and what JaLC said of them.

    One that was rebuilt from JaLC's public record has no attempt, so every such version that is out of use goes too.
    """
    old = """digest != x'' AND id NOT IN (SELECT version FROM attempt WHERE doi != ?1)
        AND id NOT IN (SELECT accepted FROM doi WHERE accepted UNION ALL SELECT sent FROM doi WHERE sent
            UNION ALL SELECT floor FROM doi WHERE floor)"""
    with database.transaction() as connection:
        erase = f"UPDATE version SET digest = x'', title = '', xml = ?2 WHERE {old}"
        if connection.execute(erase, (doi, zlib.compress(b""))).rowcount:
            connection.execute("UPDATE attempt SET message = '' WHERE doi = ?", (doi,))
            note_forgetting(connection)


def forget_ids(database: Database, hidden: Collection[str]) -> None:
    """Take identifiers that researchers have hidden out of the names that DOIs are listed under."""
    query = """SELECT id, researchers FROM doi
        WHERE EXISTS (SELECT 1 FROM json_each(researchers) WHERE value IN (SELECT value FROM json_each(?)))"""
    with database.transaction() as connection:
        for doi, names in connection.execute(query, (json.encode(list(hidden)).decode(),)).fetchall() if hidden else ():
            kept = json.encode([name for name in strings(names) if name not in hidden]).decode()
            connection.execute("UPDATE doi SET researchers = ? WHERE id = ?", (kept, doi))
            note_forgetting(connection)


def due(database: Database, destination: str) -> Iterator[Registered]:
    """Yield the DOIs whose records may have changed since a deposit last looked at them."""
    query = f"""SELECT id, {REGISTERED} FROM doi INDEXED BY doi_due WHERE is_due AND may_exist
        AND destination = (SELECT id FROM destination WHERE name = ?) AND id > ? ORDER BY id LIMIT 1000"""
    last = 0
    while rows := database.rows(query, (destination, last)):
        last = rows[-1][0]
        yield from (registered_of(database, row[1:]) for row in rows)


def note_floors_due(database: Database, revision: int) -> None:
    """Make the DOIs due whose floors may show what a change says of a researcher: a profile, career or withdrawal.

    A signature names only its first creators, so one with that many is always due.
    """
    if not database.value("SELECT 1 FROM doi INDEXED BY doi_floored WHERE floor NOT NULL LIMIT 1"):
        return
    with database.transaction() as connection:
        connection.execute(
            f"""WITH spoken AS (SELECT DISTINCT owner FROM item WHERE NOT is_former
                AND (kind IN ({Kind.PROFILE}, {Kind.POSTS}) OR presence IN ({Presence.PRIVATE}, {Presence.VANISHED}))
                AND (?1 IN (last_intake, edited) OR key IN (SELECT key FROM touch WHERE intake = ?1)))
            UPDATE doi SET is_due = 1 WHERE floor NOT NULL AND NOT is_due AND EXISTS (SELECT 1 FROM spoken) AND (
                NOT json_valid(floor_signature)
                OR json_array_length(floor_signature, '$.creators') >= {SIGNED_CREATORS}
                OR EXISTS (SELECT 1 FROM json_tree(floor_signature) WHERE atom IN spoken
                    OR atom IN (SELECT alias FROM person_alias WHERE key IN spoken)))""",
            (revision,),
        )


def floored(database: Database, destination: str) -> Iterator[tuple[int, Registered]]:
    """Yield the due DOIs that have a floor, each with the ID of its entry."""
    query = f"""SELECT id, {REGISTERED} FROM doi INDEXED BY doi_floored WHERE floor NOT NULL AND is_due AND may_exist
        AND destination = (SELECT id FROM destination WHERE name = ?)"""
    return ((row[0], registered_of(database, row[1:])) for row in database.rows(query, (destination,)))


def drop_floors(database: Database, destination: str, dois: Collection[str]) -> None:
    """Drop floors for good."""
    update = """UPDATE doi SET floor = NULL, floor_signature = ''
        WHERE destination = (SELECT id FROM destination WHERE name = ?) AND doi = ?"""
    if dois:
        with database.transaction() as connection:
            connection.executemany(update, ((destination, doi) for doi in dois))


def make_due(database: Database, dois: Iterable[int]) -> None:
    """Have the next deposit look at these entries, whatever its input."""
    with database.transaction() as connection:
        connection.executemany("UPDATE doi SET is_due = 1 WHERE id = ?", zip(dois))


def clear_due(database: Database, dois: Iterable[int]) -> None:
    with database.transaction() as connection:
        connection.executemany("UPDATE doi SET is_due = 0 WHERE id = ? AND is_due", zip(dois))
