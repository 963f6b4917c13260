"""The records that one run is about, in the order in which it tells of them."""

import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from operator import itemgetter
from typing import NamedTuple

import msgspec

from jalcbridge.catalogue.items import RECORD_COLUMNS, record_of
from jalcbridge.catalogue.rows import Kind, decode_finding
from jalcbridge.model.findings import Finding
from jalcbridge.model.intake import ItemChange
from jalcbridge.model.work import Omitted, Work

_PAGE_BYTES = 400_000
_ADDED_TOGETHER = 1000
_decode_findings = msgspec.json.Decoder(list[Finding]).decode
_IS_RECORD = f"kind IN ({Kind.WORK}, {Kind.SET_ASIDE}) AND presence != 3"


class Selected(NamedTuple):
    source: Work | Omitted
    remarks: list[Finding] | None = None
    """What the intake says of it."""
    change: str | None = None
    """An `ItemChange`, if the run's input has it."""


class Selection:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection
        self._is_everything = self._is_filled = False

    def choose_everything(self) -> None:
        """The table is filled when it is first read, since the desk may never read it."""
        self._clear()
        self._is_everything, self._is_filled = True, False

    def choose_incoming(self) -> None:
        """Choose the records of the intake that has just been taken."""
        self._clear()
        self._is_everything, self._is_filled = False, True
        insert = "INSERT INTO selection (place, key, change, delivery, remarks, fault)"
        delivery = "(SELECT id FROM handed WHERE handed.place = incoming.delivery)"
        self._db.execute(
            f"""{insert} SELECT place, key, 'new', {delivery}, NULL, NULL FROM incoming
            WHERE {_IS_RECORD} AND key NOT IN known"""
        )
        self._db.execute(
            f"""{insert} SELECT min(place), key, change, taken.delivery, iif(refused_key IS NULL, remarks, NULL),
            iif(refused_key IS NULL, NULL, remarks) FROM taken CROSS JOIN incoming USING (key)
            WHERE {_IS_RECORD} GROUP BY key"""
        )
        self._db.execute(
            f"""{insert} SELECT min(place), key, 'refused', {delivery}, NULL, '[' || CAST(data AS TEXT) || ']'
            FROM incoming WHERE kind = {Kind.PASSING} AND key NOT IN (SELECT key FROM taken) GROUP BY key"""
        )
        self._db.execute(
            f"{insert} SELECT NULL, key, change, delivery, NULL, remarks FROM taken WHERE refused_key != key"
        )
        self._db.execute("CREATE INDEX temp.selection_by_key ON selection (key)")

    def _clear(self) -> None:
        self._db.execute("DROP INDEX IF EXISTS temp.selection_by_key")
        self._db.execute("DELETE FROM selection")

    def _fill(self) -> None:
        if self._is_everything and not self._is_filled:
            self._db.execute(
                f"""INSERT INTO selection (place, key) SELECT min(id), key FROM item GROUP BY key
                HAVING max({_IS_RECORD} AND NOT is_former)"""
            )
            self._is_filled = True

    def add(self, keys: Iterable[str], *, is_extra: bool = False, change: ItemChange | None = None) -> None:
        """Choose further records, after the others. A key that is chosen already, or is no record's, is passed over.

        An extra one is there only since the input may have changed it. A refused key brings its standing record.
        """
        rest = iter(keys)
        while not self._is_everything and (rows := [(key, is_extra, change) for key in islice(rest, _ADDED_TOGETHER)]):
            self._db.executemany(
                f"""INSERT INTO selection (key, is_extra, change) SELECT ?1, ?2, ?3
                WHERE NOT EXISTS (SELECT 1 FROM selection WHERE key = ?1 AND fault IS NULL)
                AND EXISTS (SELECT 1 FROM item WHERE key = ?1 AND {_IS_RECORD} AND NOT is_former)""",
                rows,
            )

    @property
    def is_everything(self) -> bool:
        return self._is_everything

    def has(self, key: str) -> bool:
        query = "SELECT 1 FROM selection WHERE key = ? AND fault IS NULL AND NOT is_extra"
        return self._is_everything or bool(self._db.execute(query, (key,)).fetchone())

    def place_of(self, key: str) -> int | None:
        """Return a record's place among all the catalogue's, or None if the key is no record's."""
        query = f"SELECT min(id) FROM item WHERE key = ? GROUP BY key HAVING max({_IS_RECORD} AND NOT is_former)"
        row = self._db.execute(query, (key,)).fetchone()
        return int(row[0]) if row else None

    def is_extra(self, key: str) -> bool:
        query = "SELECT 1 FROM selection WHERE key = ? AND is_extra"
        return not self._is_everything and bool(self._db.execute(query, (key,)).fetchone())

    def refused(self, key: str) -> Omitted | None:
        query = "SELECT fault FROM selection WHERE key = ? AND fault NOT NULL"
        row = None if self._is_everything else self._db.execute(query, (key,)).fetchone()
        return Omitted(key, _decode_findings(row[0])[0]) if row else None

    def paired_keys(self) -> list[str]:
        """Return the chosen keys that may be copies of others."""
        query = """SELECT key FROM selection WHERE fault IS NULL AND key IN (
            SELECT key FROM pair WHERE likeness = 3 UNION SELECT key FROM corrected_pair WHERE likeness = 3)"""
        return [] if self._is_everything else [key for (key,) in self._db.execute(query).fetchall()]

    def __len__(self) -> int:
        self._fill()
        return int(self._db.execute("SELECT count(*) FROM selection").fetchone()[0])

    def changes(self) -> dict[int | None, Counter[ItemChange]]:
        """Return, for each delivery, how many of its records came to each change."""
        counts: dict[int | None, Counter[ItemChange]] = {}
        query = "SELECT delivery, change, count(*) FROM selection WHERE change NOT NULL GROUP BY 1, 2"
        for delivery, change, count in self._db.execute(query).fetchall():
            counts.setdefault(delivery, Counter())[ItemChange(change)] = count
        return counts

    def faults(self, delivery: int, limit: int) -> list[Finding]:
        """Return why the first few of a delivery's records were refused."""
        query = "SELECT fault FROM selection WHERE fault NOT NULL AND delivery = ? LIMIT ?"
        faults = (_decode_findings(fault)[0] for (fault,) in self._db.execute(query, (delivery, limit)).fetchall())
        return [fault for fault in faults if fault.severity == "error"]

    def pages(self) -> Iterator[list[Selected]]:
        """Yield about `_PAGE_BYTES` of records at a time. No query stays open between two pages."""
        self._fill()
        query = f"""SELECT place, selection.key, remarks, change, fault, {RECORD_COLUMNS} FROM selection
            LEFT JOIN item ON item.key = selection.key AND NOT is_former LEFT JOIN tidied USING (id)
            WHERE place > ? ORDER BY place"""
        waiting: dict[str, bytes] = dict(self._db.execute("SELECT key, warning FROM refusal"))
        last = 0
        while True:
            page, size, cursor = [], 0, self._db.execute(query, (last,))
            for place, found in groupby(cursor, itemgetter(0)):
                rows = list(found)
                _, key, remarks, change, fault = rows[0][:5]
                source = Omitted(key, _decode_findings(fault)[0]) if fault else record_of(key, [r[5:] for r in rows])
                remarks = remarks and _decode_findings(remarks)
                if key in waiting and not fault:
                    remarks = [*(remarks or ()), decode_finding(waiting[key])]
                if source:
                    page.append(Selected(source, remarks, change))
                last, size = place, size + 200 + len(rows[0][7] or b"")
                if size >= _PAGE_BYTES:
                    break
            cursor.close()
            if not size:
                return
            yield page
