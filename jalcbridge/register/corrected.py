"""The registered records that change only because this release corrects what an earlier one sent."""

from collections.abc import Iterable

from jalcbridge.model.record import Record
from jalcbridge.register.changes import Difference
from jalcbridge.store.database import Database


class EarlierRelease:
    """Knows the DOIs that an earlier release last sent, and that no deposit has brought up to date since."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def entries(self) -> set[int]:
        return {row[0] for row in self._database.rows("SELECT id FROM doi WHERE is_of_earlier_release")}

    def explains(self, entry: int, record: Record, found: Iterable[Difference]) -> bool:
        """Return whether a change has no other known cause: a later edit in the source, a decision or a new URL."""
        if not record.work or all(each.field == "url" for each in found):
            return False
        accepted_at = str(self._database.value("SELECT accepted_at FROM doi WHERE id = ?", (entry,)))
        if record.work.modified[:19] > accepted_at[:19]:
            return False
        decided = "SELECT 1 FROM decision WHERE key = ? AND at != '' AND undone_at = '' AND what != 'approve'"
        return not any(self._database.value(decided, (key,)) for key in record.keys)

    def settle(self, entries: Iterable[int]) -> None:
        with self._database.transaction() as connection:
            connection.executemany("UPDATE doi SET is_of_earlier_release = 0 WHERE id = ?", zip(entries))
