"""Keeps the tables that are derived from the items: tidied works, blocking keys, links, and who is named where."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import repeat
from typing import Any
from zlib import crc32

from jalcbridge.authority.identifiers import normalize_doi
from jalcbridge.catalogue.copies.traits import marks_of, traits_of
from jalcbridge.catalogue.faults import attempt
from jalcbridge.catalogue.items import Published
from jalcbridge.catalogue.people.name_divisions import NameDivisions, division_key
from jalcbridge.catalogue.people.name_lists import NameReader
from jalcbridge.catalogue.people.profiles import id_label
from jalcbridge.catalogue.rows import Kind, Presence, Version, decode_profile, decode_work, encode
from jalcbridge.catalogue.tidy import tidy
from jalcbridge.catalogue.venue_publishers import VenuePublishers, shared_keys
from jalcbridge.model.findings import Finding
from jalcbridge.model.work import Work

INDEX_VERSION = 1
"""Raise it when tidying, blocking keys or name keys change. A catalogue with another version is indexed again."""

DERIVED_TABLES = (
    "tidied",
    "blocking",
    "dependency",
    "alias",
    "output",
    "own_doi",
    "same_as",
    "venue_publisher",
    "name_division",
    "person_alias",
    "person_label",
)
_PAGE = 200


def number_of(text: str) -> int:
    """Return the checksum that a string is indexed by. A collision only brings two records together to be compared."""
    return crc32(text.encode("utf-8", "replace"))


class Index:
    """`Writer` tells it of each change to a row, and `update` then does the work for all of them."""

    def __init__(
        self, connection: sqlite3.Connection, published: Published, *, tracks_people: bool, is_first: bool
    ) -> None:
        self._db, self._published, self._tracks_people = connection, published, tracks_people
        self.divisions = NameDivisions(connection)
        self._publishers = VenuePublishers(connection, is_watching=tracks_people and not is_first)
        self.former_ids: set[tuple[str, str]] = set()
        """The identifiers of the profiles that have been replaced or withdrawn."""
        self._names = NameReader(lambda _: "")
        self._labels_of_entry = lru_cache(maxsize=4096)(self._read_labels)

    def expect(self, version: Version) -> None:
        self._db.execute("INSERT OR IGNORE INTO unindexed VALUES (?)", (version.id,))

    def remove(self, version: Version) -> None:
        """Take out what a standing version gave. Its blocking keys stay, so that a copy of it is still found."""
        if version.kind in (Kind.PROFILE, Kind.POSTS):
            self._db.execute("INSERT OR IGNORE INTO changed_person VALUES (?)", (version.owner,))
        if version.kind == Kind.PROFILE and version.data:
            self.former_ids.update(decode_profile(version.data).ids.items())
        is_work = version.kind == Kind.WORK and version.presence == Presence.PUBLIC
        if is_work and not self._db.execute("SELECT 1 FROM unindexed WHERE id = ?", (version.id,)).fetchone():
            work = version.work
            self.divisions.count(work, -1)
            self._publishers.remove(version.id)
            self._db.executemany("INSERT OR IGNORE INTO touched VALUES (?)", zip((*work.projects, *work.outputs)))
            for table in ("alias", "output", "own_doi", "same_as"):
                self._db.execute(f"DELETE FROM {table} WHERE item = ?", (version.id,))

    def drop(self, version: Version) -> None:
        self._db.execute("DELETE FROM tidied WHERE id = ?", (version.id,))
        self._db.execute("DELETE FROM unindexed WHERE id = ?", (version.id,))
        self._db.execute("INSERT OR IGNORE INTO dropped VALUES (?)", (version.id,))

    def update(self, progress: Callable[[int], object], *, is_first: bool) -> None:
        """Index the rows in `unindexed`. Unless `is_first`, their keys and blocking keys are noted for `Pairing`."""
        if self._db.execute("SELECT 1 FROM dropped LIMIT 1").fetchone():
            self._db.execute("DELETE FROM blocking WHERE +item IN dropped")
            self._db.execute("DELETE FROM dependency WHERE +item IN dropped")
        done = 0
        for page in self._pages():
            self._index(page)
            progress(done := done + len(page))
        self.divisions.flush()
        self._db.execute("INSERT OR IGNORE INTO blocking SELECT * FROM new_blocking ORDER BY 1, 2")
        self._db.execute("INSERT OR IGNORE INTO dependency SELECT * FROM new_dependency ORDER BY 1, 2")
        rows = "FROM unindexed CROSS JOIN item USING (id)"
        self._db.execute(f"INSERT OR IGNORE INTO changed_person SELECT owner {rows} WHERE kind IN (1, 2)")
        if not is_first:
            self._db.execute("INSERT OR IGNORE INTO probe SELECT mark FROM new_blocking")
            self._db.execute(f"INSERT OR IGNORE INTO recheck SELECT key {rows} UNION SELECT key FROM changed")

    def _pages(self) -> Iterator[list[Any]]:
        query = f"""SELECT id, key, data, presence, is_former FROM unindexed CROSS JOIN item USING (id)
            WHERE id > ? AND kind = 0 ORDER BY unindexed.id LIMIT {_PAGE}"""
        last = 0
        while rows := self._db.execute(query, (last,)).fetchall():
            last = rows[-1][0]
            yield rows

    def _index(self, page: list[Any]) -> None:
        tidied = []
        marks: list[tuple[int, int]] = []
        labels: list[tuple[int, int]] = []
        for item, key, data, presence, is_former in page:
            if data:
                work = _tidied(stored := decode_work(data))
                tidied.append((item, work.date, None if work == stored else encode(work)))
            elif presence == Presence.PRIVATE and (sent := self._published.description(key)):
                work = sent  # JaLC goes on showing it, and it must not get a second DOI.
            else:
                continue
            marks += zip(map(number_of, marks_of(traits_of(work))), repeat(item))
            if data and not (presence or is_former):
                self._add_standing(item, work)
                if self._tracks_people:
                    labels += zip(self._labels(work), repeat(item))
        self._db.executemany("REPLACE INTO tidied VALUES (?, ?, ?)", tidied)
        self._db.executemany("INSERT INTO new_blocking VALUES (?, ?)", marks)
        self._db.executemany("INSERT INTO new_dependency VALUES (?, ?)", labels)

    def _add_standing(self, item: int, work: Work) -> None:
        self.divisions.count(work, 1)
        if work.publisher:
            self._publishers.add(item, work)
        if work.other_keys or work.projects or work.outputs or work.own_doi or work.same_as:
            self._link(item, work)

    def _link(self, item: int, work: Work) -> None:
        key = work.key
        links = [(item, project, key) for project in work.projects] + [(item, key, output) for output in work.outputs]
        self._db.executemany("INSERT OR IGNORE INTO output VALUES (?, ?, ?)", links)
        if doi := work.own_doi and normalize_doi(work.own_doi):
            self._db.execute("REPLACE INTO own_doi VALUES (?, ?, ?)", (doi, key, item))
        if work.same_as:
            named = [(item, other, key) for other in work.same_as if other != key]
            self._db.executemany("INSERT OR IGNORE INTO same_as VALUES (?, ?, ?)", named)
        aliases = [(item, alias, key) for alias in work.other_keys if alias != key]
        self._db.executemany("INSERT OR IGNORE INTO alias VALUES (?, ?, ?)", aliases)

    def _labels(self, work: Work) -> set[int]:
        """Return what a change to a profile, a career, a name's division or a venue's publisher finds this work by."""
        texts = [text for names in (*work.creator_names.values(), *work.original_names.values()) for text in names]
        labels = [*work.owners, *(() if work.publisher else shared_keys(work))]
        for person in work.creators:
            texts += (f"{name.family} {name.given}" for name in person.names.values())
            labels += (person.researcher, *map(id_label, person.ids.items()))
        return {
            *map(number_of, filter(None, labels)),
            *(each for text in texts for each in self._labels_of_entry(text)),
        }

    def _read_labels(self, text: str) -> list[int]:
        mentions = [mention for found in self._names.lists({"": [text]}) for mention in found.mentions]
        return [number_of(label) for each in mentions for label in {each.key, division_key(each.text)}]

    def touch_venues(self) -> None:
        """Add to `touched` the works that name no publisher, where other records now say something else of theirs."""
        insert = """INSERT OR IGNORE INTO touched SELECT key FROM dependency CROSS JOIN item ON id = item
            WHERE label = ? AND NOT is_former"""
        self._db.executemany(insert, zip(list(map(number_of, self._publishers.changed()))))

    def note_dependents(self, labels: Iterable[str]) -> None:
        """Have `Pairing` compare again the works that depend on these labels, whose creators may now be others."""
        query = """SELECT key, id FROM dependency CROSS JOIN item ON id = item
            WHERE label = ? AND NOT is_former AND key NOT IN recheck"""
        for number in map(number_of, labels):
            for key, item in self._db.execute(query, (number,)).fetchall():
                if self._db.execute("INSERT OR IGNORE INTO recheck VALUES (?)", (key,)).rowcount:
                    stored = "SELECT coalesce(tidied.data, item.data) FROM item JOIN tidied USING (id) WHERE id = ?"
                    work = decode_work(self._db.execute(stored, (item,)).fetchone()[0])
                    marks = map(number_of, marks_of(traits_of(work)))
                    self._db.executemany("INSERT OR IGNORE INTO probe VALUES (?)", zip(marks))


def _tidied(work: Work) -> Work:
    tidied = attempt(work.key, tidy, work)
    return Work(work.key, work.type, findings=[tidied]) if isinstance(tidied, Finding) else tidied
