"""The directory's researchers as people to recognise: by key, by identifier, or by a name that only one of them has."""

from collections.abc import Iterator
from functools import cached_property, lru_cache

from jalcbridge.authority.names.matching import Spellings
from jalcbridge.authority.names.tidy import narrowed
from jalcbridge.catalogue.people.directory import Directory
from jalcbridge.catalogue.people.name_lists import labelled_names
from jalcbridge.model.work import Name, Person, Researcher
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

    @cached_property
    def institutions(self) -> frozenset[str]:
        """The codes and folded names of every place they have been at."""
        places = [*self._affiliations, *(post.affiliation for post in self._directory.posts(self.key))]
        named = [(place, [fold(name) for name in place.names.values()]) for place in places]
        employers = [each for each in named if not any(word in name for name in each[1] for word in _FELLOWSHIPS)]
        return frozenset(
            label for place, names in employers for label in (place.ror, place.kaken_code, *names) if label
        )

    @cached_property
    def first_year(self) -> int:
        """Of their career records, or 0."""
        years = (post.start[:4] for post in self._directory.posts(self.key))
        return min((int(year) for year in years if year.isdecimal()), default=0)

    def person(self) -> Person:
        return Person(names=dict(self.names), ids=dict(self.ids), researcher=self.key)


class Profiles:
    def __init__(self, directory: Directory) -> None:
        self._directory, self._db = directory, directory.connection
        self._db.execute("CREATE TABLE profile_labels (label TEXT, key TEXT, PRIMARY KEY (label, key)) WITHOUT ROWID")
        self._labels = BloomFilter()
        self.get = lru_cache(_CACHED)(self._read)
        self.sole_bearer = lru_cache(_CACHED)(self._sole_bearer)

    def index(self, researcher: Researcher) -> None:
        labels = [*Spellings(_names_of(researcher)).keys, *map(_id_label, researcher.ids.items())]
        rows = [(label, researcher.key) for label in labels]
        for label in labels:
            self._labels.add(label)
        self._db.executemany("INSERT OR IGNORE INTO profile_labels VALUES (?, ?)", rows)

    def has(self, key: str) -> bool:
        return self._directory.get(key) is not None

    def of(self, person: Person) -> Profile | None:
        """The profile that a source's own word or an identifier leads to."""
        known = self._directory.get(person.researcher) if person.researcher else None
        keys = [known.key] if known else (self.sole_bearer(_id_label(each)) for each in sorted(person.ids.items()))
        return next((self.get(key) for key in keys if key), None)

    def _sole_bearer(self, label: str) -> str:
        """The key of the one researcher who has this name key or identifier."""
        query = "SELECT key FROM profile_labels WHERE label = ? LIMIT 2"
        rows = self._db.execute(query, (label,)).fetchall() if self._labels.may_hold(label) else []
        return str(rows[0][0]) if len(rows) == 1 else ""

    def _read(self, key: str) -> Profile:
        return Profile(self._directory.get(key) or Researcher(key), self._directory)


def _id_label(identifier: tuple[str, str]) -> str:
    return ":".join(identifier)


def _names_of(researcher: Researcher) -> Iterator[Name]:
    for name in (*researcher.names.values(), *researcher.other_names):
        yield Name(narrowed(plain(name.family)), narrowed(plain(name.given)))
