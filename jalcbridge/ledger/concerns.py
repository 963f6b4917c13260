"""The store's facts that need a person. Each query uses an index, or runs only if its small table has rows."""

from collections.abc import Iterator
from typing import NamedTuple

from jalcbridge.catalogue.copies.likeness import Likeness
from jalcbridge.catalogue.rows import decode_finding
from jalcbridge.ledger import checks
from jalcbridge.model.entry import Absence
from jalcbridge.model.upkeep import Concern
from jalcbridge.store.database import Database

_HERE = "+doi.destination = (SELECT id FROM destination WHERE name = ?1)"
_DEAD = ("landing-page", "not-resolving", "resolves-elsewhere")
_TITLE = "iif(absence = 'not-public', '', title)"


class Fact(NamedTuple):
    concern: Concern
    subject: str
    """What an answer is filed under."""
    state: object
    """An answer stands while this is the same."""
    key: str
    doi: str = ""
    title: str = ""
    detail: str = ""


def absent(database: Database, destination: str) -> Iterator[Fact]:
    query = f"""SELECT absence, absence_turn, key, doi, {_TITLE} FROM doi INDEXED BY doi_absent
        WHERE absence != '' AND absence IN ('not-public', 'vanished') AND may_exist AND {_HERE} ORDER BY id"""
    for absence, turn, key, doi, title in database.rows(query, (destination,)):
        yield Fact(Concern.PRIVATE if absence == Absence.NOT_PUBLIC else Concern.VANISHED, doi, turn, key, doi, title)


def awaiting_update(database: Database, destination: str) -> list[str]:
    """Return the DOIs of public works that no deposit has looked at since they changed, or that staff excluded."""
    query = f"""SELECT doi FROM doi WHERE may_exist AND accepted AND {_HERE} AND id IN (
        SELECT id FROM doi INDEXED BY doi_due WHERE is_due AND absence = '' UNION
        SELECT id FROM doi INDEXED BY doi_absent WHERE absence != '' AND absence = '{Absence.EXCLUDED}') ORDER BY id"""
    return [doi for (doi,) in database.rows(query, (destination,))]


def rejected(database: Database, destination: str) -> Iterator[Fact]:
    """A record that never had its DOI, and is no longer offered, needs nobody."""
    query = f"""SELECT key, doi, {_TITLE}, iif(absence = 'not-public', '-', message), sent, accepted
        FROM doi INDEXED BY doi_rejected WHERE state = 'rejected' AND {_HERE} AND (may_exist OR NOT EXISTS (
            SELECT 1 FROM item WHERE item.key = doi.key AND NOT is_former AND presence IN (1, 2))) ORDER BY id"""
    for key, doi, title, message, *versions in database.rows(query, (destination,)):
        yield Fact(Concern.REJECTED, doi, versions, key, doi, title, message or "-")


def held_back(database: Database, destination: str) -> Iterator[Fact]:
    """Yield the DOIs whose updates would undo a newer version at JaLC."""
    query = f"""SELECT key, doi, title, held_back, held_fields FROM doi INDEXED BY doi_restored
        WHERE restored NOT NULL AND held_back != '' AND absence = '' AND {_HERE} ORDER BY id"""
    for key, doi, title, version, fields in database.rows(query, (destination,)):
        yield Fact(Concern.NEWER, doi, version, key, doi, title, fields)


def dead_pages(database: Database, destination: str) -> Iterator[Fact]:
    """Yield the DOIs whose last check, since they were last sent, did not reach their page.

    A server that did not answer counts once it has done so twice in a row.
    """
    for check in checks.failed(database, destination):
        is_lasting = check.standing == "failed" or check.checked_at > check.since
        if is_lasting and any(each.code in _DEAD for each in check.findings):
            query = f"SELECT {_TITLE} FROM doi WHERE {_HERE[1:]} AND doi = ?2 AND accepted_at <= ?3"
            for (title,) in database.rows(query, (destination, check.doi, check.checked_at)):
                yield Fact(
                    Concern.DEAD_PAGE, check.doi, (check.url, check.since), check.key, check.doi, title, check.url
                )


def leavers(database: Database, destination: str) -> Iterator[Fact]:
    """Yield the researchers who have left and have DOIs."""
    if not (deliveries := dict(database.rows("SELECT owner, delivery FROM leaver"))):
        return
    query = """SELECT owner, count(DISTINCT doi.id) FROM item NOT INDEXED
        CROSS JOIN source_key ON source_key.key = item.key
            AND source_key.destination = (SELECT id FROM destination WHERE name = ?1)
        CROSS JOIN doi ON doi.id = source_key.doi
        WHERE owner IN (SELECT owner FROM leaver) AND NOT is_former AND may_exist GROUP BY owner"""
    for owner, count in database.rows(query, (destination,)):
        yield Fact(Concern.LEFT, owner, deliveries[owner], owner, detail=f"{count:,}")


def versions_in_doubt(database: Database) -> Iterator[Fact]:
    """Yield the records of which the catalogue refused a version, or can't tell which is the newer."""
    for key, delivery, warning in database.rows("SELECT key, delivery, warning FROM refusal"):
        yield Fact(Concern.REFUSED, key, delivery, key, detail=dict(decode_finding(warning).params)["name"])
    query = "SELECT key, dispute FROM item INDEXED BY item_disputed WHERE dispute NOT NULL AND NOT is_former"
    for key, dispute in dict(database.rows(query)).items():
        places = ", ".join(value for _, value in decode_finding(dispute).params)
        yield Fact(Concern.DISPUTED, key, places, key, detail=places)


def keys_with_outside_copies(database: Database, destination: str) -> list[str]:
    """Return the registered keys that are paired with a key which their DOI does not have."""
    query = f"""SELECT DISTINCT pair.key FROM (SELECT key, other FROM pair WHERE likeness = {Likeness.SAME} OR tie
            UNION ALL SELECT key, other FROM corrected_pair WHERE likeness = {Likeness.SAME}) AS pair
        CROSS JOIN source_key AS own ON own.key = pair.key
            AND own.destination = (SELECT id FROM destination WHERE name = ?1)
        LEFT JOIN source_key AS theirs ON theirs.key = other AND theirs.destination = own.destination
        WHERE theirs.doi IS NOT own.doi"""
    return [key for (key,) in database.rows(query, (destination,))]
