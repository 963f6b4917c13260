"""Finds a file's work. Only the few works that the catalogue's index has under its title or DOI are resolved."""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache
from itertools import chain
from typing import NamedTuple

from msgspec import json

from jalcbridge.attaching.file_names import Spelled, dois_in, keys_in, stem_of
from jalcbridge.attaching.title_page import Agreement, TitlePage
from jalcbridge.catalogue.catalogue import Catalogue
from jalcbridge.catalogue.copies.traits import doi_mark, end_marks, title_mark
from jalcbridge.catalogue.index import number_of
from jalcbridge.model.resource import Resource
from jalcbridge.resolve.run import Resolver
from jalcbridge.text import fold

_MOST_COMPARED = 40
_OFFERED = 5
_CLOSE = 0.6


class Match(NamedTuple):
    """With no `doubt`, the file belongs to the one work in `keys`. Otherwise those are offered, the likeliest first."""

    keys: tuple[str, ...] = ()
    doubt: str = ""
    by: str = ""


class Matcher:
    def __init__(self, catalogue: Catalogue, resolver: Resolver) -> None:
        self._db, self._items, self._resolver = catalogue.database.connection, catalogue.items, resolver
        self._resource = lru_cache(maxsize=256)(self._resolve)

    def match(self, name: str, page: TitlePage) -> Match:
        stem = stem_of(name)
        named, is_whole = self._named(stem)
        by_text = self._by_text(page) if page.has_text else Match(doubt="no-text")
        if not named:
            if by_text.doubt:
                guesses = [*by_text.keys, *self._hinted(stem)]
                return by_text._replace(keys=tuple(dict.fromkeys(guesses))[:_OFFERED])
            return by_text
        public = [key for key in named if self._resource(key)]
        if not public:
            return Match(doubt="not-public")
        if not by_text.doubt and by_text.keys[0] in named:
            return by_text._replace(by="name")
        offered = tuple(dict.fromkeys((*public, *by_text.keys)))[:_OFFERED]
        if not by_text.doubt:
            return Match(offered, "name")
        return Match((public[0],), by="name") if is_whole and len(named) == 1 else Match(offered, "unclear-name")

    def works_named(self, text: str) -> list[str]:
        """Return the works that have this key or DOI."""
        if self._items.has(key := self._items.main_key(text)):
            return self._works([key])
        return self._works(self._keys_of_doi(text.lower()))

    def _named(self, stem: str) -> tuple[list[str], bool]:
        """Return the works whose key or DOI is in a name, and whether each stands whole there."""
        found: list[tuple[list[str], bool]] = []
        for readings in (*keys_in(stem, self._key_starts), dois_in(stem)):
            known: Iterator[tuple[list[str], Spelled]] = ((self.works_named(each.value), each) for each in readings)
            found += next(([(works, each.is_whole)] for works, each in known if works), [])
        return list(dict.fromkeys(key for works, _ in found for key in works)), all(whole for _, whole in found)

    def _hinted(self, stem: str) -> list[str]:
        """Return the public works whose title, or whose number alone, is the name."""
        numbers = re.findall(r"(?<![0-9])[0-9]{5,}", stem)[:3]
        keys = [start + number for number in numbers for start in self._key_starts if self._items.has(start + number)]
        titled = self._works(self._marked([title_mark(fold(stem))]))[:_OFFERED]
        titled = [key for key in titled if (work := self._resource(key)) and _has_title(work, fold(stem))]
        return [key for key in (*self._works(keys), *titled) if self._resource(key)]

    def _by_text(self, page: TitlePage) -> Match:
        exact = self._marked(map(title_mark, page.titles))
        works = self._works([*(key for doi in page.dois[:5] for key in self._keys_of_doi(doi)), *exact])
        judged = self._judged(page, works)
        titled = {key: each for key, each in judged.items() if each.has_title}
        if not titled:
            ends = (end_marks(title, year) for title in page.headings for year in self._years)
            near = self._marked(chain.from_iterable(ends))
            judged |= self._judged(page, self._works(near))
        likely = [key for key, each in judged.items() if each.closeness >= _CLOSE or each.has_doi]
        offered = tuple(sorted(likely, key=lambda key: _rank(judged[key]), reverse=True))[:_OFFERED]
        if not offered:
            return Match(doubt="no-match")
        best, *others = (judged[key] for key in offered)
        if best.doubt:
            return Match(offered, best.doubt)
        # A work that is gone can't be compared, and only the page's venue or DOI shows that the file is not its.
        is_placed = best.has_doi or best.has_venue
        has_unseen = len(works) > _MOST_COMPARED or (not is_placed and any(self._is_gone(key, page) for key in works))
        if has_unseen or any(_is_rival(each, best) for each in others):
            return Match(offered, "several")
        return Match(offered[:1], by="text")

    def _judged(self, page: TitlePage, works: list[str]) -> dict[str, Agreement]:
        return {key: page.agreement(work) for key in works[:_MOST_COMPARED] if (work := self._resource(key))}

    def _is_gone(self, key: str, page: TitlePage) -> bool:
        work = None if self._items.work(key) else self._items.description(key)
        return bool(work and any(fold(title) in page.titles for title in work.titles.values()))

    def _resolve(self, key: str) -> Resource | None:
        work = self._items.work(key)
        return self._resolver.resolve([work])[0].resource if work else None

    def _works(self, keys: Iterable[str]) -> list[str]:
        """Return the key that stands for each one's work."""
        distinct = list(dict.fromkeys(keys))[: 20 * _MOST_COMPARED]
        return list(dict.fromkeys(self._resolver.groups.group(key).name for key in distinct))

    def _marked(self, marks: Iterable[str]) -> list[str]:
        query = """WITH asked AS (SELECT value FROM json_each(?))
            SELECT key FROM blocking CROSS JOIN item ON id = item WHERE mark IN asked AND NOT is_former
            UNION SELECT key FROM corrected_mark WHERE mark IN asked"""
        return [key for (key,) in self._db.execute(query, (json.encode(list(map(number_of, marks))).decode(),))]

    def _keys_of_doi(self, doi: str) -> list[str]:
        if not doi.startswith("10."):
            return []
        stated = ((key, self._items.description(key)) for key in self._marked([doi_mark(doi)]))
        keys = [key for key, work in stated if work and doi in map(str.lower, (*work.dois, work.repository_doi))]
        ours = "SELECT key FROM destination CROSS JOIN doi ON doi.destination = destination.id WHERE doi.doi = ?"
        return [*keys, *self._items.bringing(doi), *(key for (key,) in self._db.execute(ours, (doi,)))]

    @cached_property
    def _key_starts(self) -> list[str]:
        """Return each `source:type:` in the catalogue, by hopping through the index of keys."""
        starts, after = [], ""
        while key := self._db.execute("SELECT min(key) FROM item WHERE key > ?", (after,)).fetchone()[0]:
            start = re.match(r"[^:]*:(?:[^:]*:)?", key)
            after = start[0][:-1] + ";" if start else key
            starts += [start[0]] if start else []
        return starts

    @cached_property
    def _years(self) -> list[str]:
        return [year for (year,) in self._db.execute("SELECT DISTINCT substr(date, 1, 4) FROM tidied")]


def _has_title(work: Resource, folded: str) -> bool:
    return any(fold(title) == folded for _, title in (*work.titles, *work.whole_titles))


def _rank(each: Agreement) -> tuple[float, ...]:
    return (
        not each.doubt,
        each.has_doi,
        each.has_venue,
        each.form,
        each.day,
        len(each.venue),
        each.has_authors,
        each.closeness,
    )


def _is_rival(other: Agreement, best: Agreement) -> bool:
    """Return whether another work agrees so well that the page does not tell the two apart."""
    if not other.has_title or (best.has_doi and not other.has_doi):
        return False
    is_told_apart = best.form > 0 > other.form or best.day > 0 > other.day
    if is_told_apart and (best.has_venue or not other.has_venue):
        return False
    if other.venue and other.venue != best.venue and other.venue in best.venue:
        return False
    return not other.doubt or (other.doubt != "title" and not best.has_venue)
