"""Where the input itself shows a name to divide: in a profile, a member list, or written with a space or a comma."""

import re
import sqlite3
from collections.abc import Iterable, Iterator

from jalcbridge.authority.names.keys import is_alphabetic, kanji_key, letters
from jalcbridge.authority.names.latin import words_of
from jalcbridge.model.work import Name, Work
from jalcbridge.store.bloom_filter import BloomFilter

_MOST_WAITING = 10_000
_SEPARATOR = re.compile("[,，、;；・]")
_MARKED = re.compile(r"([A-Z][a-z]+), ([A-Z][a-z]+)|([A-Z]{4,}) ([A-Z][a-z]+)")
_FROM_PROFILE, _FROM_LIST = 0, 1


class NameDivisions:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection
        self._db.execute(
            "CREATE TABLE name_divisions (name TEXT, rank INTEGER, family TEXT, PRIMARY KEY (name, rank, family))"
            " WITHOUT ROWID"
        )
        self._waiting: set[str] = set()
        self._stored = BloomFilter()

    def learn_work(self, work: Work) -> None:
        for texts in work.creator_names.values():
            self._waiting.update(text for text in texts if not text.isalpha() and len(text) < 200)
        if work.creators:
            self.learn_names(name for person in work.creators for name in person.names.values())
        if len(self._waiting) > _MOST_WAITING:
            self.flush()

    def learn_names(self, names: Iterable[Name]) -> None:
        self._store(names, _FROM_PROFILE)

    def flush(self) -> None:
        self._store([name for text in self._waiting for name in _divided_in(text)], _FROM_LIST)
        self._waiting.clear()

    def family_of(self, text: str) -> str:
        """The letters of this name's family name. Nothing if the input doesn't show it, or shows it in two ways."""
        query = "SELECT rank, family FROM name_divisions WHERE name = ? ORDER BY rank LIMIT 2"
        rows = self._db.execute(query, (key,)).fetchall() if self._stored.may_hold(key := _key(text)) else []
        return str(rows[0][1]) if rows and (len(rows) == 1 or rows[0][0] < rows[1][0]) else ""

    def _store(self, names: Iterable[Name], rank: int) -> None:
        whole = (name for name in names if name.family and name.given)
        rows = [(_key(f"{name.family} {name.given}"), rank, _letters(name.family)) for name in whole]
        for key, _, _ in rows:
            self._stored.add(key)
        self._db.executemany("INSERT OR IGNORE INTO name_divisions VALUES (?, ?, ?)", rows)


def _letters(text: str) -> str:
    return letters(text) if is_alphabetic(text) else kanji_key(text)


def _key(text: str) -> str:
    """The same for a name in letters in either order, and for one in kanji with or without a space."""
    return " ".join(sorted(map(letters, words_of(text)))) if is_alphabetic(text) else kanji_key(text)


def _divided_in(text: str) -> Iterator[Name]:
    if text.isascii():
        if found := _MARKED.fullmatch(text):
            yield Name(found[1] or found[3], found[2] or found[4])
        return
    for piece in _SEPARATOR.split(text):
        words = piece.split()
        # Two longer words may be two people.
        is_short = len(words) == 2 and len(words[0] + words[1]) < 6 and max(map(len, words)) < 4
        if is_short and all(word.isalpha() and not is_alphabetic(word) for word in words):
            yield Name(*words)
