"""The last check of each DOI: whose turn it is, and which have failed."""

from collections.abc import Sequence
from typing import NamedTuple

from jalcbridge.model.findings import Finding
from jalcbridge.store.database import Database

_LEAST_RECHECKED = 20
_ACCEPTED = """FROM doi LEFT JOIN verification ON verification.doi = doi.id
    WHERE accepted NOT NULL AND destination = (SELECT id FROM destination WHERE name = ?)"""


class Check(NamedTuple):
    doi: str
    key: str
    url: str
    standing: str
    """`failed`, or `unknown` if a server did not answer."""
    findings: tuple[Finding, ...]
    """They have a `code` and a `label`, but no `message`: its values are not stored."""
    since: str
    """When a check first had this standing. Times are UTC, in ISO 8601."""
    checked_at: str


def share(database: Database, destination: str, nights: int) -> list[str]:
    """Return the DOIs that have waited longest for a check, then some whose last check was not good."""
    size = -(-database.value(f"SELECT count(*) {_ACCEPTED}", (destination,)) // nights)
    oldest = "ORDER BY coalesce(checked_at, registered_at), checked_at NOT NULL, id LIMIT ?"
    due = database.rows(f"SELECT doi.doi {_ACCEPTED} {oldest}", (destination, size))
    again = f"SELECT doi.doi {_ACCEPTED} AND standing != 'verified' {oldest}"
    return list(dict.fromkeys(doi for (doi,) in due + database.rows(again, (destination, max(size, _LEAST_RECHECKED)))))


def note(database: Database, destination: str, doi: str, standing: str, findings: Sequence[str], now: str) -> None:
    """Store a check's standing and its findings' IDs. One that got no answer does not clear a failure."""
    with database.transaction() as connection:
        query = f"SELECT id, standing, findings, since {_ACCEPTED} AND doi.doi = ?"
        number, before, found, since = connection.execute(query, (destination, doi)).fetchone()
        if (before, standing) != ("failed", "unknown"):
            before, found, since = standing, " ".join(dict.fromkeys(findings)), since if before == standing else now
        connection.execute("REPLACE INTO verification VALUES (?, ?, ?, ?, ?)", (number, before, found, since, now))


def failed(database: Database, destination: str) -> list[Check]:
    """Return the checks that failed or got no answer, the longest-standing first."""
    rows = database.rows(
        f"""SELECT doi.doi, key, url, standing, findings, since, checked_at {_ACCEPTED}
        AND standing IN ('failed', 'unknown') ORDER BY since, id""",
        (destination,),
    )
    return [
        Check(doi, key, url, standing, tuple(map(Finding, found.split())), since, checked_at)
        for doi, key, url, standing, found, since, checked_at in rows
    ]
