"""The decisions on one destination's DOIs: moves, withdrawals and answers to the inbox.

They name their destination, so a rehearsal never decides anything for production.
"""

from collections import Counter
from typing import Any

import msgspec

from jalcbridge.model.decisions import KINDS, Decision, digest
from jalcbridge.model.entry import Absence, Entry
from jalcbridge.model.upkeep import Move, Withdrawal
from jalcbridge.store.database import Database

_KINDS = ("move", "moved_url", "withdrawal", "noted")
FROM_JALC = "JaLC"
"""Who made a decision that was rebuilt from JaLC's record."""


def upkeep_revision(database: Database) -> tuple[int, int]:
    """Return a value that changes whenever a move or a withdrawal is decided or undone."""
    query = "SELECT count(*), count(undone_at) FROM decision WHERE what IN ('move', 'moved_url', 'withdrawal')"
    decided, undone = database.rows(query)[0]
    return decided, undone


class Upkeep:
    """What stands when this is made. `suppose` adds decisions that are not stored yet."""

    def __init__(self, database: Database, destination: str) -> None:
        self._database, self.destination = database, destination
        self._standing: dict[str, dict[str, tuple[int, Any]]] = {what: {} for what in _KINDS}
        self._withdrawals: dict[str, list[Withdrawal]] = {}
        self._last = 0
        decoders = {what: msgspec.json.Decoder(KINDS[what].value | None) for what in _KINDS}
        query = f"SELECT id, key, what, value, undone_at FROM decision WHERE what IN {_KINDS} ORDER BY id"
        for number, key, what, value, undone_at in database.rows(query):
            try:
                self._take(number, key, what, decoders[what].decode(value), is_undone=bool(undone_at))
            except msgspec.DecodeError as error:
                raise database.damaged(error, key) from error

    def _take(self, number: int, key: str, what: str, value: Any, *, is_undone: bool = False) -> None:
        self._last = number
        subject, _, destination = key.rpartition(" @ ")
        if destination != self.destination:
            return
        if what == "withdrawal" and value:
            self._withdrawals.setdefault(subject, []).append(value)
        if is_undone:
            return
        if value is None:
            self._standing[what].pop(subject, None)
        else:
            self._standing[what][subject] = number, value

    def decision(self, what: str, subject: str, value: object) -> Decision:
        """Return a decision on a DOI, or on an item of the inbox. None takes the earlier one back."""
        return Decision(f"{subject.lower()} @ {self.destination}", what, value)

    def suppose(self, decision: Decision) -> None:
        """Answer from now on as if the decision were stored, and were the latest."""
        self._take(self._last + (1 << 40), decision.key, decision.what, decision.value)

    def _get(self, what: str, subject: str) -> tuple[int, Any]:
        standing = self._standing[what]
        return standing.get(subject.lower(), (0, None)) if standing else (0, None)

    @property
    def move(self) -> Move | None:
        move: Move | None = self._get("move", "url_template")[1]
        return move

    def withdrawal(self, doi: str) -> Withdrawal | None:
        withdrawal: Withdrawal | None = self._get("withdrawal", doi)[1]
        return withdrawal

    def withdrawn(self) -> list[str]:
        """Return the DOIs that are withdrawn, in lower case."""
        return list(self._standing["withdrawal"])

    def withdrawals(self, doi: str) -> list[Withdrawal]:
        """Return every withdrawal that a DOI has had, the earliest first."""
        return self._withdrawals.get(doi.lower(), [])

    def moved_url(self, doi: str) -> tuple[int, str]:
        """Return the URL that a sheet gave a DOI, after the number of that decision; or 0 and an empty text."""
        number, url = self._get("moved_url", doi)
        return number, url or ""

    def notice_url(self, doi: str) -> tuple[int, str]:
        """Return the number of a DOI's withdrawal, and the address that it gives the notice, if any."""
        number, withdrawal = self._get("withdrawal", doi)
        return number, withdrawal.url if withdrawal else ""

    def is_noted(self, concern: str, subject: str, facts: object) -> bool:
        """Return whether staff have answered an item of the inbox, and its facts are as they were then."""
        noted = self._get("noted", f"{concern} {subject}")[1]
        return noted is not None and noted == digest(facts)

    def knows_of_absence(self, entry: Entry) -> bool:
        """Return whether staff have answered that the source no longer offers a DOI's work."""
        if not (self._standing["noted"] or self._standing["withdrawal"]):
            return False
        turn = self._database.value("SELECT absence_turn FROM doi WHERE id = ?", (entry.id,))
        return self.is_withdrawn_as(entry.doi, entry.absence) or any(
            self.is_noted(concern, entry.doi, turn) for concern in ("private", "vanished")
        )

    def is_withdrawn_as(self, doi: str, absence: str) -> bool:
        """Return whether a withdrawal answers an absence. One made earlier does not answer turning private."""
        withdrawal = self.withdrawal(doi)
        return bool(withdrawal and (withdrawal.is_private or absence != Absence.NOT_PUBLIC))


def sent_decisions(database: Database) -> list[Any]:
    """Return the rows of the moves and withdrawals, for `carry_over`."""
    query = "SELECT key, what, value, at, who, why FROM decision WHERE what != 'noted' AND undone_at = '' AND what IN"
    return database.rows(f"{query} {_KINDS} ORDER BY id")


def carry_over(database: Database, rows: list[Any]) -> None:
    """Add another store's moves and withdrawals that this one lacks. No restore turns JaLC back, so they still hold.

    Where both have decided on their own about one subject, the later decision stands. One that was only rebuilt from
    JaLC's record gives way to any, since it has no reason and is rebuilt again if it is needed.
    """
    unmatched = Counter(database.rows(f"SELECT key, what, value, at FROM decision WHERE what IN {_KINDS}"))
    lacking = []
    for row in rows:
        unmatched[row[:4]] -= 1
        lacking += [row] * (unmatched[row[:4]] < 0)
    own = {(key.lower(), what): at for key, what, _, at in sorted(+unmatched, key=lambda row: row[3])}
    with database.transaction() as connection:
        batch = database.value("SELECT coalesce(max(batch), 0) + 1 FROM decision")
        for key, what, value, at, who, why in lacking:
            if (own_at := own.get((key.lower(), what))) is None or (at >= own_at and who != FROM_JALC):
                insert = "INSERT INTO decision (key, what, value, at, who, why, batch) VALUES (?, ?, ?, ?, ?, ?, ?)"
                connection.execute(insert, (key, what, value, at, who, why, batch))
