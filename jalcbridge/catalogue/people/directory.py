"""Reads the catalogue's public profiles and careers. Any key of a researcher leads to their one main key."""

import sqlite3
from collections.abc import Sequence
from functools import lru_cache

from msgspec.structs import replace

from jalcbridge.authority.identifiers import normalize_orcid
from jalcbridge.catalogue.rows import Kind, decode_posts, decode_profile, encode_sorted
from jalcbridge.model.work import Post, Researcher, Work

_CACHED = 4096
_STANDING = "presence = 0 AND NOT is_former"


class Directory:
    """It caches what it reads, so make a new one after the catalogue has changed."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection
        self.get = lru_cache(_CACHED)(self._read)
        self.posts = lru_cache(_CACHED)(self._read_posts)

    def owners(self, work: Work) -> list[Researcher]:
        """Return the work's owners that have public profiles."""
        keys = work.owners or ([work.presumed_owner] if work.presumed_owner else [])
        if len(keys) == 1:
            return [only] if (only := self.get(keys[0])) else []
        found = {each.key: each for each in map(self.get, keys) if each}
        return [found[key] for key in sorted(found)]

    def keys(self, key: str) -> list[str]:
        """Return all keys of one person, the main one first. An alias that two profiles claim is neither's."""
        claimants = self._db.execute("SELECT key FROM person_alias WHERE alias = ? LIMIT 2", (key,)).fetchall()
        key = claimants[0][0] if len(claimants) == 1 else key
        query = """SELECT alias FROM person_alias own WHERE key = ?
            AND (SELECT count(*) FROM person_alias WHERE alias = own.alias) = 1 ORDER BY alias"""
        return [key, *(alias for (alias,) in self._db.execute(query, (key,)).fetchall())]

    def own_profile(self, key: str) -> Researcher | None:
        """Return what is said under this one key, wherever it was found."""
        query = f"SELECT DISTINCT data FROM item WHERE key = ? AND kind = {Kind.PROFILE} AND {_STANDING} ORDER BY 1"
        accounts = [decode_profile(data) for (data,) in self._db.execute(query, (key,)).fetchall()]
        return one_person(accounts) if len(accounts) > 1 else next(iter(accounts), None)

    def _read(self, key: str) -> Researcher | None:
        profiles = list(filter(None, map(self.own_profile, self.keys(key))))
        return one_person(profiles) if profiles else None

    def _read_posts(self, key: str) -> list[Post]:
        query = f"SELECT data FROM item WHERE owner = ? AND kind = {Kind.POSTS} AND {_STANDING}"
        posts = []
        for each in self.keys(key) if key else ():
            rows = self._db.execute(query, (each,)).fetchall()
            distinct = {encode_sorted(post): post for (data,) in rows for post in decode_posts(data)}
            posts += [replace(distinct[data], researcher=each) for data in sorted(distinct)]
        return posts


def one_person(profiles: Sequence[Researcher]) -> Researcher:
    """Return one person's profiles as one. Where they differ, the earlier wins."""
    ids = {scheme: value for each in reversed(profiles) for scheme, value in each.ids.items()}
    if orcid := normalize_orcid(ids.pop("orcid", "")):
        ids["orcid"] = orcid
    names = {language: name for each in reversed(profiles) for language, name in each.names.items()}
    every = dict.fromkeys(name for each in profiles for name in (*each.names.values(), *each.other_names))
    return replace(
        profiles[0],
        names=names,
        other_names=[name for name in every if name not in names.values()],
        ids=ids,
        affiliations=next((each.affiliations for each in profiles if each.affiliations), []),
    )
