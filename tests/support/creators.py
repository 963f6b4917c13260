"""Run the creator resolver on a few items, and write its people in one short line."""

import sqlite3
from itertools import count

from jalcbridge.catalogue.people.creators import CreatorResolver
from jalcbridge.catalogue.people.directory import Directory
from jalcbridge.model.work import Affiliation, Name, Researcher, Work

ORCID = "0000-0002-1825-0097"
OTHER_ORCID = "0000-0001-5109-3700"
_numbers = count(1)


def researcher(user, ja="", en="", *, kana="", others=(), at="見本大学", **ids):
    """Names are written `Family/Given`. A user with no colon is researchmap's."""
    written = {"ja": ja, "en": en, "ja-Kana": kana}
    return Researcher(
        user if ":" in user else f"researchmap:researchers:{user}",
        names={language: name(text) for language, text in written.items() if text},
        other_names=[name(text) for text in others],
        ids=ids,
        affiliations=[Affiliation({"ja": at})],
    )


def name(text):
    family, _, given = text.rpartition("/")
    return Name(family, given)


def work(*entries, by=(), en=None, **fields):
    names = {slot: list(texts) for slot, texts in (("ja", entries), ("en", en)) if texts}
    return Work(f"researchmap:misc:{next(_numbers)}", "misc", creator_names=names, owners=[o.key for o in by], **fields)


def settled(*items):
    directory = Directory(sqlite3.connect(":memory:"))
    resolver = CreatorResolver(directory)
    for item in items:
        resolver.learn(item)
    resolver.settle()
    return resolver, directory


def resolved(one, *others):
    """The work's people and the codes of its findings."""
    people, findings = settled(one, *others)[0].resolve(one)
    return people, [each.code for each in findings]


def line(people):
    """`Family/Given`, with `=` between languages, `[...]` round a group and `*` after a known researcher."""
    return " | ".join(_person(person) for person in people)


def _person(person):
    text = "=".join(f"{each.family}/{each.given}".lstrip("/") for _, each in sorted(person.names.items(), reverse=True))
    return f"[{text}]" if person.is_group else text + "*" * bool(person.researcher)
