"""Asks Crossref whether an article already has a DOI. A match needs the title, an author and the year to agree."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from msgspec import Struct

from jalcbridge.errors import ServiceError
from jalcbridge.formats.jalc.model import Content, CreatorName, Title
from jalcbridge.register.jalc.lookup import Lookup
from jalcbridge.text import fold, plain

WORKS_URL = "https://api.crossref.org/works"

_SECONDS_BETWEEN_REQUESTS, _SECONDS_WITH_MAILTO = 1.0, 0.5
_ROWS = 20
_FIELDS = "DOI,type,title,subtitle,original-title,author,issued,published-print,published-online"
_QUERY_LENGTH = 300
# These carry an article's title and authors without being the article.
_OTHER_THINGS = frozenset({"component", "dataset", "peer-review", "grant", "posted-content", "dissertation"})


class Match(NamedTuple):
    doi: str
    title: str


class _Author(Struct):
    family: str = ""
    given: str = ""
    name: str = ""


class _Date(Struct, rename="kebab"):
    date_parts: list[list[int | None]] = []


class _Item(Struct, rename=lambda name: "DOI" if name == "doi" else name.replace("_", "-")):
    doi: str
    type: str = ""
    title: list[str] = []
    subtitle: list[str] = []
    original_title: list[str] = []
    author: list[_Author] = []
    issued: _Date | None = None
    published_print: _Date | None = None
    published_online: _Date | None = None


class _Message(Struct):
    items: list[_Item]


class _Reply(Struct):
    message: _Message


def find_doi(lookup: Lookup, content: Content, mailto: str = "") -> Match | None:
    """Return the same article at Crossref, or None if it has none. An outage raises `ServiceError`.

    `mailto` tells Crossref whom to contact. Without it, Crossref is asked at most once a second.
    """
    contact = {"mailto": mailto} if mailto else {}
    interval = _SECONDS_WITH_MAILTO if mailto else _SECONDS_BETWEEN_REQUESTS
    for title in content.titles:
        reply = lookup.json(WORKS_URL, _Reply, params=_query(content, title) | contact, interval=interval)
        if reply is None:
            raise ServiceError("lookup.unreadable", url=WORKS_URL)
        for item in reply.message.items:
            if _is_same_article(content, item):
                return Match(item.doi, plain([*item.title, *item.original_title][0]))
    return None


def _query(content: Content, title: Title) -> dict[str, str]:
    """The author and year only rank the answers: as filters they would hide a record that spells them otherwise."""
    names = content.creators[0].names if content.creators else ()
    authors = [name.last_name or name.first_name for name in names]
    words = [title.title[:_QUERY_LENGTH], *authors, str(content.publication_date.year)]
    return {"query.bibliographic": " ".join(words), "rows": str(_ROWS), "select": _FIELDS}


def _is_same_article(content: Content, item: _Item) -> bool:
    ours = {fold(title.title + (title.subtitle or "")) for title in content.titles}
    shared = ours.intersection(_titles(item)) - {""}
    if not shared or item.type in _OTHER_THINGS or item.doi.lower() == content.doi.lower():
        return False
    dates = filter(None, (item.issued, item.published_print, item.published_online))
    years = [parts[0] for date in dates for parts in date.date_parts if parts and parts[0]]
    gap = min((abs(year - content.publication_date.year) for year in years), default=None)
    # Unlike "Preface" or 巻頭言, which the same person may write every year.
    distinctive = any(len(title) >= (24 if title.isascii() else 10) for title in shared)
    if gap is None or gap > (1 if distinctive else 0):
        return False
    agree = _authors_agree(content, item.author)
    return distinctive if agree is None else agree


def _titles(item: _Item) -> Iterator[str]:
    for title in (*item.title, *item.original_title):
        for subtitle in ("", *item.subtitle):
            yield fold(plain(f"{title} {subtitle}"))


def _authors_agree(content: Content, authors: list[_Author]) -> bool | None:
    """None where the lists can't be compared: one is empty, or they are in different scripts."""
    ours = [name for creator in content.creators for name in creator.names]
    pairs = [
        (name, author)
        for author in authors
        if (theirs := fold(author.family + author.name))
        for name in ours
        if fold(name.first_name).isascii() == theirs.isascii()
    ]
    return any(_same_person(name, author) for name, author in pairs) if pairs else None


def _same_person(name: CreatorName, author: _Author) -> bool:
    """In either order, since Japanese names are often swapped; a Latin given name may be an initial."""
    family, given = _spelling(author.family or author.name), _spelling(author.given)
    last, first = _spelling(name.last_name or ""), _spelling(name.first_name)
    if last + first in (family + given, given + family):
        return True
    if not family.isascii():
        return False
    if not last:
        return family in map(_spelling, re.split(r"[\s.,]+", name.first_name))
    return any(family == one and given[:1] in ("", other[:1]) for one, other in ((last, first), (first, last)))


def _spelling(name: str) -> str:
    """Satō, Sato, Satoh and Satou are one name."""
    return re.sub(r"o(?:[ou]|h(?![aeiou]))", "o", fold(name)).replace("uu", "u")
