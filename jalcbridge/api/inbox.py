"""`inbox` and `answer`: what needs a person, each thing once, until it is answered or its facts change."""

import time
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from itertools import product
from typing import Any, NamedTuple
from unicodedata import normalize

from jalcbridge.api.depositing import DepositResult
from jalcbridge.api.intake import OpenStore
from jalcbridge.api.packages import trips_in
from jalcbridge.api.withdrawing import withdraw
from jalcbridge.authority.identifiers import normalize_doi
from jalcbridge.decisions.loading import Loaded
from jalcbridge.decisions.store import DecisionLog
from jalcbridge.decisions.upkeep import Upkeep
from jalcbridge.errors import InputError
from jalcbridge.files import working_space
from jalcbridge.ledger import concerns
from jalcbridge.ledger.concerns import Fact
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.model.decisions import Decision, digest
from jalcbridge.model.destination import Destination
from jalcbridge.model.entry import Absence, Entry, State
from jalcbridge.model.upkeep import OVERWRITE, Concern, InboxItem
from jalcbridge.register.not_updated import not_updated
from jalcbridge.register.revising import revised_xml
from jalcbridge.resolve.run import Resolver
from jalcbridge.settings import Settings
from jalcbridge.store import opening
from jalcbridge.store.database import Database
from jalcbridge.store.exports import Exports

SENDING_CHOICES = ("withdraw", "withdraw-first", "cut", "finish")
"""The choices that go through `withdraw`, and so need JaLC's login."""

_CHOICES = {
    Concern.PRIVATE: ("keep", "withdraw", "cut"),
    Concern.UNFINISHED: ("finish", "keep"),
    Concern.TWO_DOIS: ("withdraw", "withdraw-first", "separate", "keep"),
    Concern.NEWER: ("keep", OVERWRITE, "withdraw"),
    Concern.VANISHED: ("keep", "withdraw"),
}
_ORDER = {concern: place for place, concern in enumerate(Concern)}


class _Found(NamedTuple):
    item: InboxItem
    fact: Fact
    upkeep: Upkeep


def inbox(settings: Settings, *, to: Destination | str | None = None, answered: bool = False) -> list[InboxItem]:
    """Return what needs a person, the worst first. With `answered`, what staff chose to keep as it is comes too.

    Without `to` it is about the real DOIs, or while there are none, those of rehearsals. Nothing is written or sent.
    """
    return [each.item for each in _find(settings, to) if answered or not each.item.is_answered]


def answer(
    names: str | Iterable[str],
    choice: str,
    settings: Settings,
    *,
    to: Destination | str | None = None,
    who: str | None = None,
    dry_run: bool = False,
    **options: Any,
) -> DepositResult | list[InboxItem]:
    """Answer items of the inbox, named by ID, DOI, key or concern, with one of their `choices`.

    A choice in `SENDING_CHOICES` is for one item. It calls `withdraw` with `options`, and returns that result. Any
    other sends nothing, and returns the items that it answered.
    """
    known = {each.item.id: each for each in _find(settings, to) if each.item.is_answered == (choice == "reopen")}
    found = [known[item.id] for item in items_named(names, [each.item for each in known.values()], choice)]
    if choice in SENDING_CHOICES:
        return _withdraw(found[0].item, choice, settings, who=who, dry_run=dry_run, **options)
    if options.get("reason") is not None:
        raise InputError("inbox.no-reason", choice=choice)
    if not dry_run:
        DecisionLog(settings.ledger).add([_decision(each, choice, settings) for each in found], who=who)
    return [each.item for each in found]


def items_named(names: str | Iterable[str], items: list[InboxItem], choice: str | None = None) -> list[InboxItem]:
    """Return the items of these names. Raise `InputError` if a name has none, or one of them lacks the `choice`."""
    index: dict[str, list[InboxItem]] = {} if choice else {concern.value: [] for concern in Concern}
    for item in items:
        for name in {item.id, item.concern.value, item.key.lower(), item.doi.lower()} - {""}:
            index.setdefault(name, []).append(item)
    chosen = {}
    for name in [names] if isinstance(names, str) else list(names) or [""]:
        if (matches := index.get(normalize("NFKC", normalize_doi(name) or name).strip().lower())) is None:
            raise InputError("inbox.no-such-item", name=name[:300])
        for item in matches:
            if choice is not None and choice not in item.choices:
                choices = ", ".join(item.choices)
                raise InputError("inbox.no-such-choice", name=name, choice=choice[:40], choices=choices)
            chosen[item.id] = item
    if choice in SENDING_CHOICES and len(chosen) > 1:
        raise InputError("inbox.one-at-a-time", choice=choice, count=len(chosen))
    return list(chosen.values())


def withdrawal_for(item: InboxItem, choice: str) -> tuple[str, str | None]:
    """Return the DOI that one of the `SENDING_CHOICES` withdraws, and the DOI that replaces it, if any."""
    if item.concern is not Concern.TWO_DOIS:
        return item.doi, None
    return (item.detail, item.doi) if choice == "withdraw" else (item.doi, item.detail)


def _withdraw(item: InboxItem, choice: str, settings: Settings, **options: Any) -> DepositResult:
    doi, other = withdrawal_for(item, choice)
    options |= {"replaced_by": other} if other else {}
    return withdraw(doi, settings, cut=choice == "cut", to=item.destination, **options)


def _decision(found: _Found, choice: str, settings: Settings) -> Decision:
    item, fact, upkeep = found
    if choice == "separate":
        with Ledger.read(settings.ledger) as ledger:
            second = ledger.entry(item.destination, item.detail)
        assert second
        return Decision(second.key, "not_duplicate", True)
    if choice == OVERWRITE:
        return upkeep.decision("noted", f"{OVERWRITE} {fact.subject}", digest(fact.state))
    return upkeep.decision("noted", f"{fact.concern} {fact.subject}", digest(fact.state) if choice == "keep" else None)


def _find(settings: Settings, to: Destination | str | None) -> list[_Found]:
    with working_space(), opening.current(settings.ledger) as database:
        names = [Destination.parse(to).name] if to else _destinations(Ledger(database))
        decisions = Loaded(decisions=DecisionLog(settings.ledger).load())
        found = list(_items(concerns.versions_in_doubt(database), Upkeep(database, "")))
        found += _items(_exported_private(database, settings), Upkeep(database, ""))
        for name in names:
            with closing(OpenStore(database, name, time.time, is_kept=False)) as store:
                resolver = store.resolver(settings, decisions)
                found += _items(_facts(database, resolver), resolver.upkeep)
    found.sort(key=lambda each: (each.item.is_answered, _ORDER[each.item.concern]))
    return list(_once(found))


def _exported_private(database: Database, settings: Settings) -> Iterator[Fact]:
    if Exports(database).private_keys():
        with trips_in(database, settings.ledger) as trips:
            for each in trips.turned_private():
                place = each.url or each.package
                yield Fact(Concern.EXPORTED_PRIVATE, each.key, (each.exported_at, place), each.key, each.doi, "", place)


def _destinations(ledger: Ledger) -> list[str]:
    names = ledger.destinations()
    return [name for name in names if Destination.parse(name).is_production] or names


def _once(found: list[_Found]) -> Iterator[_Found]:
    """A DOI or key waits under its worst concern only."""
    met = set()
    for each in found:
        subject = each.item.destination, each.fact.subject.lower()
        if each.item.is_answered or subject not in met:
            met.add(subject)
            yield each


def _items(facts: Iterable[Fact], upkeep: Upkeep) -> Iterator[_Found]:
    for fact in facts:
        is_answered = upkeep.is_noted(fact.concern, fact.subject, fact.state)
        is_sent_by_hand = fact.concern is Concern.EXPOSED and upkeep.withdrawal(fact.doi)  # No deposit updates it.
        choices = _CHOICES.get(Concern.UNFINISHED if is_sent_by_hand else fact.concern, ("keep",))
        item = InboxItem(
            digest(upkeep.destination, fact.concern, fact.subject, fact.state),
            fact.concern,
            upkeep.destination,
            *(fact.key, fact.doi, fact.title, fact.detail),
            choices=("reopen",) if is_answered else choices,
            is_answered=is_answered,
        )
        yield _Found(item, fact, upkeep)


def _facts(database: Database, resolver: Resolver) -> Iterator[Fact]:
    upkeep, ledger = resolver.upkeep, Ledger(database)
    for fact in concerns.absent(database, upkeep.destination):
        absence = Absence.NOT_PUBLIC if fact.concern is Concern.PRIVATE else Absence.VANISHED
        if not upkeep.is_withdrawn_as(fact.doi, absence):
            yield fact
    yield from not_updated(ledger, resolver)
    yield from concerns.dead_pages(database, upkeep.destination)
    yield from _unfinished(ledger, resolver)
    yield from _two_dois(ledger, resolver)
    for fact in concerns.held_back(database, upkeep.destination):
        if not (upkeep.withdrawal(fact.doi) or upkeep.is_noted(OVERWRITE, fact.doi, fact.state)):
            yield fact
    for fact in concerns.rejected(database, upkeep.destination):
        if not (upkeep.withdrawal(fact.doi) or resolver.absence(resolver.groups.group(fact.key)) == Absence.EXCLUDED):
            yield fact
    yield from concerns.leavers(database, upkeep.destination)


def _title(entry: Entry) -> str:
    return "" if entry.absence == Absence.NOT_PUBLIC else entry.title


def _unfinished(ledger: Ledger, resolver: Resolver) -> Iterator[Fact]:
    """Yield the withdrawals that JaLC's record does not show yet. No deposit sends them."""
    upkeep = resolver.upkeep
    for entry in filter(None, (ledger.entry(upkeep.destination, doi) for doi in upkeep.withdrawn())):
        url, xml = resolver.addresses.wanted(entry.key, entry.doi, entry.url)[0], ledger.accepted_xml(entry)
        if xml and entry.state is State.REGISTERED:
            with suppress(InputError):
                if revised_xml(xml, url, entry.doi, upkeep, resolver.settings.publisher) == xml:
                    continue
        if entry.may_exist:
            state = upkeep.withdrawal(entry.doi), entry.state
            yield Fact(Concern.UNFINISHED, entry.doi, state, entry.key, entry.doi, _title(entry))


def _two_dois(ledger: Ledger, resolver: Resolver) -> Iterator[Fact]:
    """The first DOI of each pair is the one that deposits keep up to date."""
    upkeep, met = resolver.upkeep, set()
    for key in concerns.keys_with_outside_copies(ledger.database, upkeep.destination):
        if (group := resolver.groups.group(key)).name in met or not group.keys:
            continue
        met.add(group.name)
        entries = (ledger.entry_of_key(upkeep.destination, each) for each in (*group.keys, *group.silent))
        live = {each.id: each for each in entries if each and each.may_exist and not upkeep.withdrawal(each.doi)}
        own = [each for each in live.values() if resolver.work_of_doi(each.doi) == group]
        for first, other in product(own[:1], own[1:]):
            pair = " ".join(sorted((first.doi, other.doi)))
            yield Fact(Concern.TWO_DOIS, pair, "", first.key, first.doi, _title(first), other.doi)
