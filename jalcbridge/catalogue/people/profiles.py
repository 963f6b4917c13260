"""The directory's researchers as people to recognise: by key, by identifier, or by a name that only one of them has."""

import sqlite3
from collections.abc import Iterator
from functools import cached_property, lru_cache

from jalcbridge.authority.names.keys import is_kana, is_phonetic, name_key
from jalcbridge.authority.names.matching import Spellings, forms_of, without_brackets
from jalcbridge.authority.names.tidy import narrowed
from jalcbridge.catalogue.people.directory import Directory
from jalcbridge.catalogue.people.name_lists import labelled_names
from jalcbridge.model.work import Name, Person, Post, Researcher
from jalcbridge.store.bloom_filter import BloomFilter
from jalcbridge.text import fold, plain

_CACHED = 2048
_FELLOWSHIPS = ("学術振興会", "promotionofscience", "jsps")


class Profile:
    def __init__(self, researcher: Researcher, directory: Directory) -> None:
        self.key, self.ids = researcher.key, researcher.ids
        names = labelled_names(researcher.names)
        self.divided_names = {language: name for language, name in names.items() if name.family}
        self.names = self.divided_names or names
        self.spellings = Spellings(_names_of(researcher))
        self._affiliations, self._directory = researcher.affiliations, directory
        self._researcher = researcher
        self.has_other_names = bool(researcher.other_names) or any(
            "(" in name.family or "（" in name.family for name in researcher.names.values()
        )

    def is_other_family(self, family: str) -> bool:
        """Return whether a family name shares nothing with the one that the profile leads with in that script."""
        known = self._families[is_phonetic(family)]
        return bool(known) and known.isdisjoint(_family_keys(family))

    @cached_property
    def _families(self) -> dict[bool, set[str]]:
        families: dict[bool, set[str]] = {True: set(), False: set()}
        for name in map(without_brackets, map(_plain, self._researcher.names.values())):
            if name.family:
                families[is_phonetic(name.family)] |= _family_keys(name.family)
        return families

    @cached_property
    def every_name(self) -> list[dict[str, Name]]:
        """Each divided name that they have gone by, under its language. Readings are left out."""
        forms = (form for name in _names_of(self._researcher) for form in forms_of(name) if form.family)
        return [labelled_names({"": form}) for form in forms if not is_kana(form.family + form.given)]

    @cached_property
    def institutions(self) -> frozenset[str]:
        """The codes and folded names of every place they have worked at."""
        places = [*self._affiliations, *(post.affiliation for post in self._posts())]
        named = [(place, [fold(name) for name in place.names.values()]) for place in places]
        employers = [each for each in named if not any(word in name for name in each[1] for word in _FELLOWSHIPS)]
        return frozenset(
            label for place, names in employers for label in (place.ror, place.kaken_code, *names) if label
        )

    @cached_property
    def first_year(self) -> int:
        """Of their career records, or 0."""
        years = (post.start[:4] for post in self._posts())
        return min((int(year) for year in years if year.isdecimal()), default=0)

    def _posts(self) -> list[Post]:
        return [post for post in self._directory.posts(self.key) if not post.is_study]

    def person(self) -> Person:
        return Person(names=dict(self.names), ids=dict(self.ids), researcher=self.key)


class Profiles:
    def __init__(self, connection: sqlite3.Connection, directory: Directory) -> None:
        self._directory, self._db = directory, connection
        self._labels = BloomFilter(connection, "SELECT label FROM person_label")
        self.get = lru_cache(_CACHED)(self._read)
        self.sole_bearer = lru_cache(_CACHED)(self._sole_bearer)

    def has(self, key: str) -> bool:
        return self._directory.get(key) is not None

    def of(self, person: Person) -> Profile | None:
        """The profile that a source's own word or an identifier leads to."""
        known = self._directory.get(person.researcher) if person.researcher else None
        keys = [known.key] if known else (self.sole_bearer(id_label(each)) for each in sorted(person.ids.items()))
        return next((self.get(key) for key in keys if key), None)

    def _sole_bearer(self, label: str) -> str:
        """The key of the one researcher who has this name key or identifier."""
        query = "SELECT key FROM person_label WHERE label = ? LIMIT 2"
        rows = self._db.execute(query, (label,)).fetchall() if self._labels.may_hold(label) else []
        return str(rows[0][0]) if len(rows) == 1 else ""

    def _read(self, key: str) -> Profile:
        return Profile(self._directory.get(key) or Researcher(key), self._directory)


def labels_of(researcher: Researcher) -> set[str]:
    """Return the name keys and identifiers that a researcher is found by."""
    return {*Spellings(_names_of(researcher)).keys, *map(id_label, researcher.ids.items())}


def id_label(identifier: tuple[str, str]) -> str:
    return ":".join(identifier)


def _names_of(researcher: Researcher) -> Iterator[Name]:
    return map(_plain, (*researcher.names.values(), *researcher.other_names))


def _plain(name: Name) -> Name:
    return Name(narrowed(plain(name.family)), narrowed(plain(name.given)))


def _family_keys(family: str) -> set[str]:
    return {name_key(family), *map(name_key, family.replace("-", " ").split())}
