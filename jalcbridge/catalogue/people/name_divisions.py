"""Where the catalogue shows a name to divide: in a profile, a member list, or written with a space or a comma."""

import re
import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property

from jalcbridge.authority.names.keys import is_alphabetic, kanji_key, letters
from jalcbridge.authority.names.latin import has_stray_comma, words_of
from jalcbridge.model.work import Name, Work
from jalcbridge.store.bloom_filter import BloomFilter

_MOST_WAITING = 10_000
_SEPARATOR = re.compile("[,，、;；・]")
_MARKED = re.compile(r"([A-Z][a-z]+), ([A-Z][a-z]+)|([A-Z]{4,}) ([A-Z][a-z]+)")
_TOLD_APART, _FROM_LIST = 0, 1


class NameDivisions:
    """Each division is kept with the number of works that show it, so that it goes when the last of them does."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection
        self._texts: Counter[str] = Counter()
        self._names: Counter[Name] = Counter()
        self._is_watching = False

    def watch(self, is_watching: bool) -> None:
        self._is_watching = is_watching

    def changed(self) -> Iterator[str]:
        """Yield the keys of the names whose division has changed since `watch`."""
        return (name for (name,) in self._db.execute("SELECT name FROM changed_division"))

    def _note_changed(self, names: Iterable[str]) -> None:
        if self._is_watching:
            self._db.executemany("INSERT OR IGNORE INTO changed_division VALUES (?)", zip(names))

    def count(self, work: Work, step: int) -> None:
        """Count the divisions that a work shows: by 1 when it comes, and by -1 when it goes."""
        texts = self._texts
        for written in work.creator_names.values():
            for text in written:
                if not text.isalpha() and len(text) < 200:
                    texts[text] += step
        for person in work.creators:
            for name in person.names.values():
                self._names[name] += step
        if len(texts) + len(self._names) > _MOST_WAITING:
            self.flush()

    def flush(self) -> None:
        counted = [(name, _TOLD_APART, step) for name, step in self._names.items() if step]
        counted += [
            (name, _FROM_LIST, step) for text, step in self._texts.items() if step for name in _divided_in(text)
        ]
        self._store("", counted)
        self._texts.clear()
        self._names.clear()

    def set_profile(self, key: str, names: Iterable[Name]) -> None:
        old = self._db.execute("SELECT name FROM name_division WHERE person = ? AND person != ''", (key,)).fetchall()
        self._note_changed(name for (name,) in old)
        self._db.execute("DELETE FROM name_division WHERE person = ? AND person != ''", (key,))
        self._store(key, [(name, _TOLD_APART, 1) for name in names])

    def family_of(self, text: str) -> str:
        """Return the letters of this name's family name. Nothing if the catalogue doesn't show it, or shows two."""
        return self._family(key) if self._stored.may_hold(key := division_key(text)) else ""

    @cached_property
    def _stored(self) -> BloomFilter:
        return BloomFilter(self._db, "SELECT name FROM name_division")

    def _family(self, key: str) -> str:
        query = "SELECT DISTINCT rank, family FROM name_division WHERE name = ? ORDER BY rank LIMIT 2"
        rows = self._db.execute(query, (key,)).fetchall()
        return str(rows[0][1]) if rows and (len(rows) == 1 or rows[0][0] < rows[1][0]) else ""

    def _store(self, person: str, counted: list[tuple[Name, int, int]]) -> None:
        rows = [
            (division_key(f"{name.family} {name.given}"), rank, _letters(name.family), person, step)
            for name, rank, step in counted
            if name.family and name.given
        ]
        before = {row[0]: self._family(row[0]) for row in rows} if self._is_watching else {}
        self._db.executemany(
            "INSERT INTO name_division VALUES (?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET works = works + excluded.works",
            rows,
        )
        gone = [row[:1] for row in rows if row[-1] < 0]
        self._db.executemany("DELETE FROM name_division WHERE name = ? AND works <= 0", gone)
        self._note_changed([key for key, family in before.items() if self._family(key) != family])


def _letters(text: str) -> str:
    return letters(text) if is_alphabetic(text) else kanji_key(text)


def division_key(text: str) -> str:
    """Return what is the same for a name in letters in either order, and for one in kanji with or without a space."""
    return " ".join(sorted(map(letters, words_of(text)))) if is_alphabetic(text) else kanji_key(text)


def _divided_in(text: str) -> Iterator[Name]:
    if text.isascii():
        if (found := _MARKED.fullmatch(text)) and not (found[1] and has_stray_comma(found[1], found[2])):
            yield Name(found[1] or found[3], found[2] or found[4])
        return
    for piece in _SEPARATOR.split(text):
        if len(words := piece.split()) == 2:
            family, given = words
            is_short = len(family) < 4 and len(given) < 4 and len(family + given) < 6  # Longer may be two people.
            if is_short and (family + given).isalpha() and not (is_alphabetic(family) or is_alphabetic(given)):
                yield Name(family, given)
