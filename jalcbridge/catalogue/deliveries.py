"""The files that were handed in, and taking one back with what it brought."""

import sqlite3
from collections import Counter
from functools import lru_cache
from itertools import groupby
from operator import attrgetter

import msgspec

from jalcbridge.catalogue.rows import Presence, Version, encode
from jalcbridge.catalogue.staging import StagedFile
from jalcbridge.catalogue.versions import Age, Order
from jalcbridge.catalogue.writing import Writer
from jalcbridge.dates import utc_time
from jalcbridge.model.findings import Finding
from jalcbridge.model.intake import HandedIn, ItemChange, TakenBack

_LISTED = """SELECT delivery.id, name, dated, first.at, last.at, counts, notices FROM delivery
    JOIN intake first ON first.id = first_intake JOIN intake last ON last.id = last_intake"""


class Deliveries:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection
        self._again: dict[int, tuple[StagedFile, int]] = {}
        self._renewed: dict[int, int] = {}
        self.order = Order(lru_cache(maxsize=4096)(self.age))

    def age(self, delivery: int) -> Age:
        query = "SELECT dated, first_intake, last_dated FROM delivery WHERE id = ?"
        return Age(*self._db.execute(query, (delivery,)).fetchone())

    def name_of(self, delivery: int) -> str:
        return str(self._db.execute("SELECT name FROM delivery WHERE id = ?", (delivery,)).fetchone()[0] or "-")

    def note(self, file: StagedFile, intake: int, *, is_insisted: bool) -> int:
        """Return the file's delivery. One that was handed in before keeps its place in time, unless staff insist."""
        known = self._db.execute("SELECT max(id) FROM delivery WHERE digest = ?", (file.digest,)).fetchone()[0]
        if known and not is_insisted:
            update = "UPDATE delivery SET last_intake = ?, name = ?, last_dated = max(last_dated, ?) WHERE id = ?"
            self._db.execute(update, (intake, file.name, file.dated, known))
            self._again[known] = file, intake
            return int(known)
        return self._insert(file, file.digest, intake)

    def _insert(self, file: StagedFile, digest: bytes | None, intake: int) -> int:
        insert = "INSERT INTO delivery (name, digest, dated, first_intake, last_intake) VALUES (?1, ?2, ?3, ?4, ?4)"
        return self._db.execute(insert, (file.name, digest, file.dated, intake)).lastrowid or 0

    def renewed(self, delivery: int, since: int) -> int | None:
        """Return a new delivery for a file that was handed in before, if it has been saved again after `since`.

        Such a file is an old one or a fresh export with the old bytes, so what it hides is hidden.
        """
        file, intake = self._again.get(delivery, (None, 0))
        if not file or file.dated <= max(self.age(since).dated, self.age(delivery).dated):
            return None
        if delivery not in self._renewed:
            self._renewed[delivery] = self._insert(file, None, intake)
            self.describe(self._renewed[delivery], Counter(), [])
        return self._renewed[delivery]

    def describe(self, delivery: int, counts: Counter[ItemChange], notices: list[Finding]) -> None:
        self._db.execute(
            "UPDATE delivery SET counts = coalesce(counts, ?), notices = ? WHERE id = ?",
            (encode(dict(counts)), encode(notices), delivery),
        )

    def listed(self) -> list[HandedIn]:
        """Return them in the order in which they were first handed in."""
        return [
            HandedIn(
                *(number, name, utc_time(dated), first, last),
                Counter(msgspec.json.decode(counts, type=dict[ItemChange, int])),
                msgspec.json.decode(notices, type=list[Finding]),
            )
            for number, name, dated, first, last, counts, notices in self._db.execute(f"{_LISTED} ORDER BY 1")
        ]

    def take_back(self, file: HandedIn, writer: Writer) -> TakenBack:
        """Delete the versions that no other file gave, and let those that they replaced stand again."""
        query = "SELECT DISTINCT item.key FROM item, json_each(deliveries) WHERE value = ?"
        tally: Counter[str] = Counter()
        for (key,) in self._db.execute(query, (file.number,)).fetchall():
            tally.update(self._take_back_key(writer.versions(key), file.number, writer))
        for table in ("leaver", "refusal"):
            self._db.execute(f"DELETE FROM {table} WHERE delivery = ?", (file.number,))
        self._db.execute("DELETE FROM delivery WHERE id = ?", (file.number,))
        return TakenBack(file, tally["removed"], tally["restored"], tally["incomplete"])

    def _take_back_key(self, versions: list[Version], delivery: int, writer: Writer) -> list[str]:
        lost = [each for each in versions if each.deliveries == [delivery]]
        kept = [each for each in versions if each.deliveries != [delivery]]
        writer.forget(lost)
        for each in kept:
            if delivery in each.deliveries:
                each.deliveries.remove(delivery)
                writer.confirm(each)
        standing = _latest(kept)
        if mark := self._hiding(standing, kept):
            writer.forget([each for each in kept if each is not mark])
            standing = [mark]
        elif all(each.is_former for each in lost):
            return []
        for each in standing:
            if each.is_former:
                writer.restore(each)
        is_trimmed = "SELECT is_trimmed FROM item WHERE id = ?"
        is_incomplete = any(each.presence == Presence.PRIVATE and each.edited for each in lost) or any(
            self._db.execute(is_trimmed, (each.id,)).fetchone()[0] for each in standing
        )
        is_left = any(each.presence != Presence.UNSEEN for each in standing)
        return ["restored" if is_left else "removed", *(["incomplete"] if is_incomplete else [])]

    def _hiding(self, standing: list[Version], kept: list[Version]) -> Version | None:
        """Return the private version, if no file that is left has shown the record since and staff did not insist."""
        marks = [each for each in kept if each.presence == Presence.PRIVATE]
        if not marks or any(each.is_stand_in for each in standing):
            return None
        is_confirmed = "SELECT is_confirmed FROM item WHERE id = ?"
        is_shown = any(
            self.order.is_shown_after(each, marks[-1], kept) or self._db.execute(is_confirmed, (each.id,)).fetchone()[0]
            for each in standing
        )
        return None if is_shown else marks[-1]


def _latest(versions: list[Version]) -> list[Version]:
    """Return the last version of each slot; or the last stand-in, if no source has given a version since."""
    real = sorted((each for each in versions if not each.is_stand_in), key=attrgetter("slot", "id"))
    latest = [list(slot)[-1] for _, slot in groupby(real, attrgetter("slot"))]
    return latest or sorted(versions, key=lambda each: each.presence != Presence.UNSEEN)[-1:]
