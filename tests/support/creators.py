"""Run the creator resolver on a few items, and write its people in one short line."""

import weakref
from collections import deque
from itertools import count

from jalcbridge.catalogue.catalogue import Catalogue
from jalcbridge.ledger.registry import LedgerMemory
from jalcbridge.model.work import Affiliation, Name, Researcher, Work
from jalcbridge.sources.read import read_files
from jalcbridge.store.database import Database
from jalcbridge.store.migrating import migrate

ORCID = "0000-0002-1825-0097"
OTHER_ORCID = "0000-0001-5109-3700"
_open = deque(maxlen=8)
"""The last few catalogues stay open for their resolvers."""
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
    """Return the resolver and directory of a catalogue that was given the items."""
    catalogue = catalogue_of(*items)
    return catalogue.creators, catalogue.creators.directory


def catalogue_of(*items):
    database = Database(None)
    weakref.finalize(database, database.connection.close)
    migrate(database, None)
    catalogue = Catalogue(database, LedgerMemory(database), is_kept=False)
    catalogue.take_in(catalogue.stage(read_files(items), _quiet), "", _quiet, complete=False, insist=False)
    _open.append(database)
    return catalogue


def _quiet(*_):
    pass


def resolved(one, *others):
    """The work's people and the codes of its findings."""
    people, findings = settled(one, *others)[0].resolve(one)
    return people, [each.code for each in findings]


def line(people):
    """`Family/Given`, with `=` between languages, `[...]` round a group and `*` after a known researcher."""
    return " | ".join(_person(person) for person in people)


def _person(person):
    text = "=".join(f"{each.family}/{each.given}".lstrip("/") for _, each in sorted(person.names.items(), reverse=True))
    text += person.suffix and f", {person.suffix}"
    return f"[{text}]" if person.is_group else text + "*" * bool(person.researcher)
