"""Remembers that a file had another work under a key that is taken, so that later runs still say so."""

import sqlite3

from jalcbridge.catalogue.deliveries import Deliveries
from jalcbridge.catalogue.rows import encode
from jalcbridge.model.findings import finding


class Refusals:
    """A key's record carries the warning until a later file gives the key, or staff insist or take the file back."""

    def __init__(self, connection: sqlite3.Connection, deliveries: Deliveries) -> None:
        self._db, self._order, self._name_of = connection, deliveries.order, deliveries.name_of
        self._open: dict[str, int] = dict(connection.execute("SELECT key, delivery FROM refusal"))

    def note(self, key: str, delivery: int) -> None:
        if key not in self._open or self._order.compare_deliveries(delivery, self._open[key]) > 0:
            warning = encode(finding("another-work-waits", "key", name=self._name_of(delivery)))
            self._db.execute("REPLACE INTO refusal VALUES (?, ?, ?)", (key, delivery, warning))
            self._open[key] = delivery

    def has(self, key: str, delivery: int) -> bool:
        return self._open.get(key) == delivery

    def settle(self, key: str, delivery: int, *, is_insisted: bool) -> None:
        """Drop the warning if the delivery is newer than the refused one, and was first handed in after it."""
        if (refused := self._open.get(key)) is None:
            return
        if is_insisted or (delivery > refused and self._order.compare_deliveries(delivery, refused) > 0):
            self._db.execute("DELETE FROM refusal WHERE key = ?", (key,))
            del self._open[key]
