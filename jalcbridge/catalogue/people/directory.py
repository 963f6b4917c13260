"""Every public profile and career record of a run, on disk, so that a whole country's researchers fit."""

import sqlite3
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from operator import itemgetter

from msgspec.json import Decoder, Encoder

from jalcbridge.authority.identifiers import normalize_orcid
from jalcbridge.model.work import Name, Post, Researcher, Work

_CACHED = 4096
_KAKEN = "kaken:researcher:"
_encode = Encoder(order="sorted").encode
_researcher, _post = Decoder(Researcher).decode, Decoder(Post).decode
_TABLES = (
    "directory_versions (key TEXT, profile BLOB, PRIMARY KEY (key, profile)) WITHOUT ROWID",
    "directory_numbers (erad TEXT, key TEXT, PRIMARY KEY (erad, key)) WITHOUT ROWID",
    "directory_aliases (alias TEXT PRIMARY KEY, key TEXT) WITHOUT ROWID",
    "directory_posts (key TEXT, post BLOB, PRIMARY KEY (key, post)) WITHOUT ROWID",
)


class Directory:
    """Add everything, `settle`, then look up. A researcher has one main key, which any key of theirs leads to."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self.connection = connection
        for table in _TABLES:
            connection.execute(f"CREATE TABLE {table}")
        connection.execute("CREATE INDEX directory_aliases_by_key ON directory_aliases (key)")
        self._adopter = ""
        self._get = lru_cache(_CACHED)(self._read)
        self._posts = lru_cache(_CACHED)(self._read_posts)

    def add(self, item: Researcher | Post) -> None:
        if isinstance(item, Post):
            self.connection.execute(
                "INSERT OR IGNORE INTO directory_posts VALUES (?, ?)", (item.researcher, _encode(item))
            )
            return
        self.connection.execute("INSERT OR IGNORE INTO directory_versions VALUES (?, ?)", (item.key, _encode(item)))

    def settle(self) -> None:
        """Make one person of a researchmap profile and the KAKEN researcher whose number it alone shows."""
        numbered = (each for each in self._profiles() if "erad" in each.ids and not each.key.startswith(_KAKEN))
        rows = ((each.ids["erad"], each.key) for each in numbered)
        self.connection.executemany("INSERT OR IGNORE INTO directory_numbers VALUES (?, ?)", rows)
        self.connection.execute(
            "INSERT OR IGNORE INTO directory_aliases"
            " SELECT ? || erad, min(key) FROM directory_numbers GROUP BY erad HAVING count(*) = 1",
            (_KAKEN,),
        )
        permalinks = filter(None, map(_by_permalink, self._profiles()))
        self.connection.executemany("INSERT OR IGNORE INTO directory_aliases VALUES (?, ?)", permalinks)
        self._get.cache_clear()
        self._posts.cache_clear()

    def adopt(self, key: str) -> None:
        """Give this researcher the works and posts whose file does not say whose they are."""
        self._adopter = key
        self._posts.cache_clear()

    def researchers(self) -> Iterator[Researcher]:
        """Each person once."""
        main_keys = self.connection.execute(
            "SELECT DISTINCT key FROM directory_versions WHERE key NOT IN (SELECT alias FROM directory_aliases)"
        )
        return filter(None, (self._read(key) for (key,) in main_keys))

    def get(self, key: str) -> Researcher | None:
        return self._get(key)

    def posts(self, key: str) -> list[Post]:
        return self._posts(key)

    def owners(self, work: Work) -> list[Researcher]:
        """The work's owners that have public profiles."""
        keys = [self._adopter] if self._adopter and is_ownerless(work) else work.owners
        if len(keys) == 1:
            return [only] if (only := self._get(keys[0])) else []
        found = {each.key: each for each in map(self._get, keys) if each}
        return [found[key] for key in sorted(found)]

    def _profiles(self) -> Iterator[Researcher]:
        rows = self.connection.execute("SELECT key, profile FROM directory_versions ORDER BY key, profile")
        for _, versions in groupby(rows, itemgetter(0)):
            yield _one_version([_researcher(profile) for _, profile in versions])

    def _keys(self, key: str) -> list[str]:
        """All keys of one person, the main one first."""
        main = self.connection.execute("SELECT key FROM directory_aliases WHERE alias = ?", (key,)).fetchone()
        key = main[0] if main else key
        aliases = self.connection.execute("SELECT alias FROM directory_aliases WHERE key = ? ORDER BY alias", (key,))
        return [key, *(alias for (alias,) in aliases)]

    def _read(self, key: str) -> Researcher | None:
        query = "SELECT profile FROM directory_versions WHERE key = ? ORDER BY profile"
        found = ([_researcher(row[0]) for row in self.connection.execute(query, (each,))] for each in self._keys(key))
        profiles = [_one_version(versions) for versions in found if versions]
        return _one_person(profiles) if profiles else None

    def _read_posts(self, key: str) -> list[Post]:
        keys = self._keys(key) if key else []
        if self._adopter in keys:
            keys.append("")
        query = "SELECT post FROM directory_posts WHERE key = ? ORDER BY post"
        return [_post(row[0]) for each in keys for row in self.connection.execute(query, (each,))]


def is_ownerless(work: Work) -> bool:
    """A researchmap record is always someone's, but CSV does not say whose."""
    return not work.owners and work.key.startswith("researchmap:")


def _all_names(profiles: Sequence[Researcher]) -> tuple[dict[str, Name], list[Name]]:
    """The first name in each language, and all the others."""
    names = {language: name for each in reversed(profiles) for language, name in each.names.items()}
    every = dict.fromkeys(name for each in profiles for name in (*each.names.values(), *each.other_names))
    return names, [name for name in every if name not in names.values()]


def _by_permalink(researcher: Researcher) -> tuple[str, str] | None:
    """An import file may name its owner by permalink. One that could be someone's member ID is not trusted."""
    source, _, member = researcher.key.rpartition(":")
    permalink = researcher.ids.get("researchmap", member)
    if researcher.key.startswith(_KAKEN) or permalink == member or permalink[1:].isdigit():
        return None
    return f"{source}:{permalink}", researcher.key


def _one_version(versions: Sequence[Researcher]) -> Researcher:
    """Of several versions of a profile, only what all of them show is used: the rest may have been hidden since."""
    first = versions[0]
    if len(versions) == 1:
        return first
    if first.key.startswith("kaken:"):  # KAKEN hides nothing: a project's member list only says less than a profile.
        return _one_person(versions)
    ids = {scheme: value for scheme, value in first.ids.items() if all(v.ids.get(scheme) == value for v in versions)}
    shown = [{name for place in each.affiliations for name in place.names.values()} for each in versions]
    affiliations = [each for each in first.affiliations if all(names & {*each.names.values()} for names in shown)]
    return Researcher(first.key, *_all_names(versions), ids, affiliations)


def _one_person(profiles: Sequence[Researcher]) -> Researcher:
    """Where they differ, what the researcher wrote in researchmap wins over what KAKEN gathered."""
    ids = {scheme: value for each in reversed(profiles) for scheme, value in each.ids.items()}
    if orcid := normalize_orcid(ids.pop("orcid", "")):
        ids["orcid"] = orcid
    affiliations = next((each.affiliations for each in profiles if each.affiliations), [])
    return Researcher(profiles[0].key, *_all_names(profiles), ids, affiliations)
