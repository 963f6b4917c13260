"""The floor: what was registered before there was a catalogue stays until the catalogue can speak for it.

`Floors.public` takes off it what has turned private, and `Floors.lift` lays the rest under a resolved record.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple, TypeVar

from msgspec import json
from msgspec.structs import replace

from jalcbridge.authority.grants import award_keys
from jalcbridge.catalogue.catalogue import Catalogue
from jalcbridge.catalogue.coverage import is_covered
from jalcbridge.catalogue.groups import Group
from jalcbridge.catalogue.index import number_of
from jalcbridge.catalogue.people.profiles import Profiles
from jalcbridge.catalogue.rows import Kind, Presence
from jalcbridge.model.resource import Award, Creator, Funding, Institution, Relation, Resource, Texts
from jalcbridge.model.work import PROJECT, Grant, Person, Work
from jalcbridge.resolve.affiliations import AffiliationResolver
from jalcbridge.resolve.corrected_floor import without_corrected
from jalcbridge.resolve.creator_union import same_people
from jalcbridge.resolve.dois import LandingUrls
from jalcbridge.resolve.registry import Floor, Registry
from jalcbridge.resolve.relations import connection
from jalcbridge.resolve.selection import Selection, Selector
from jalcbridge.sources.keys import is_career, type_of
from jalcbridge.text import fold

_K = TypeVar("_K")
_V = TypeVar("_V")


class _Gaps(NamedTuple):
    """What the catalogue has yet to be told of one work."""

    copy: bool
    """One of its copies has not been handed in."""
    form: bool
    """That, or a copy has come only in a form that can't carry everything."""
    others: bool
    """Its owners may have projects and outputs that have not been handed in."""


class Floors:
    def __init__(
        self,
        catalogue: Catalogue,
        selector: Selector,
        registry: Registry,
        affiliations: AffiliationResolver,
        urls: LandingUrls,
    ) -> None:
        self._db, self._items, self._directory = catalogue.database.connection, catalogue.items, selector.directory
        self._selector, self._registry, self._affiliations, self._urls = selector, registry, affiliations, urls
        self._profiles = Profiles(self._db, self._directory)
        self._fixed_names = selector.decisions.given_names()
        self.spent: set[str] = set()
        """The DOIs whose floors hold nothing up any more."""

    def public(self, floor: Floor) -> Resource:
        """Return the floor without what the catalogue shows to be private or deleted."""
        old = floor.resource
        creators = tuple(self._public_creator(each, floor.work) for each in old.creators)
        is_doubtful = old.type != PROJECT and self._hides_a_project(floor.work.owners)

        def is_public(projects: list[Group]) -> bool:
            return not all(map(self._selector.groups.withdrawal, projects)) if projects else not is_doubtful

        def is_shown(relation: Relation) -> bool:
            return is_public(found) if (found := self._targets(relation)) or _is_project(relation) else True

        funding = old.funding
        if old.type != PROJECT:
            kept = [(fund, award) for fund, award in _awards(funding) if is_public(self._projects(old, fund, award))]
            funding = _funds(kept)
        return replace(old, creators=creators, funding=funding, relations=tuple(filter(is_shown, old.relations)))

    def lift(self, now: Resource, selection: Selection, floor: Floor) -> Resource:
        """Return the resource with the values of the floor that the catalogue can't speak for yet."""
        old, gaps = without_corrected(self.public(floor), selection.decided), self._gaps(selection, floor)
        lifted = self._described(now, old, selection, floor, gaps) if gaps.form else now
        lifted = replace(lifted, creators=self._creators(now, old, gaps))
        held = list(self._held_awards(now, old, gaps))
        if held:
            lifted = replace(lifted, funding=_funds(sorted([*_awards(now.funding), *held], key=_award_order)))
        lifted = self._related(lifted, old, gaps, holds_a_project=bool(held or not old.funding))
        if lifted == now and not gaps.copy:
            self.spent.add(now.doi)
        return lifted

    def _gaps(self, selection: Selection, floor: Floor) -> _Gaps:
        owners = floor.work.owners
        if all(is_covered(self._db, each) for each in owners or [floor.work.key.partition(":")[0] + ":"]):
            is_other_source = not set(map(_source, self._unseen(selection.group))) <= set(map(_source, selection.keys))
            return _Gaps(is_other_source, is_other_source, is_other_source)
        seen = {each.presence for each in map(self._items.sighting, selection.group.silent) if each}
        if Presence.PRIVATE in seen:  # Any value of the floor may have come from that copy.
            return _Gaps(False, False, True)
        copy = bool(self._unseen(selection.group))
        return _Gaps(copy, copy or bool(owners and any(each.unstated for each in selection.copies)), True)

    def _unseen(self, group: Group) -> list[str]:
        return [key for key in group.silent if not self._items.has(self._items.main_key(key))]

    def _described(self, now: Resource, old: Resource, selection: Selection, floor: Floor, gaps: _Gaps) -> Resource:
        """Return the resource with the floor's titles, date and publisher, where it lacks them.

        If the floor was made from a copy that is still to come, and is not this one entered again, that copy leads.
        """
        staff, work = selection.decided, selection.work
        is_anothers = not set(floor.work.owners) <= set(work.owners) or _source(old.key) != _source(work.key)
        leads = gaps.copy and is_anothers and old.key in self._unseen(selection.group)
        is_dated = not staff.date and (old.date.startswith(now.date) or (leads and not now.date.startswith(old.date)))
        is_stated = any(each.publisher for each in selection.copies)
        is_published = gaps.copy and staff.get("publisher") is None and (leads or not is_stated)
        corrected = tuple(each for each in now.titles if each[1] in (staff.get("title_ja"), staff.get("title_en")))
        titles = _texts(old.titles, now.titles) if leads else _texts(now.titles, old.titles)
        titles = _texts(corrected, titles) if corrected else titles
        return replace(
            now,
            key=old.key if leads else now.key,
            url=self._urls.url(old.key, now.doi) if leads and not (staff.url or work.landing_url) else now.url,
            titles=titles,
            subtitles=_subtitles(titles, now, old),
            language=old.language if staff.get("language") is None and (leads or not now.language) else now.language,
            date=old.date if is_dated else now.date,
            publisher=old.publisher if is_published else now.publisher,
            is_publisher_assumed=now.is_publisher_assumed and not (is_published and old.publisher != now.publisher),
            venue=now.venue or old.venue,
            is_manuscript=now.is_manuscript or (gaps.copy and old.is_manuscript),
        )

    def _researcher(self, creator: Creator, signed: Work) -> str:
        """Return the key of the researcher that a creator of the floor was known to be, or else is by an ID."""
        names = set(dict(creator.names).values())
        keys = {each.researcher for each in signed.creators if not names.isdisjoint(each.names.values())}
        if len(keys) == 1 and (key := keys.pop()) and (creator.ids or creator.affiliations or len(names) > 1):
            return key
        profile = self._profiles.of(Person(ids=dict(creator.ids)))
        return profile.key if profile else ""

    def _public_creator(self, creator: Creator, signed: Work) -> Creator:
        if not (key := self._researcher(creator, signed)):
            return creator
        profile, seen = self._directory.get(key), self._items.sighting(key)
        if not profile and seen and seen.presence is not Presence.PUBLIC:
            return replace(creator, names=creator.names[:1], ids=(), affiliations=())
        ids, places = creator.ids, creator.affiliations
        if profile and "ids" not in profile.unstated:
            own = (scheme for scheme, _ in ids if scheme in profile.ids or _source(key) != _source(signed.key))
            shown = set(own) - ({"orcid"} - profile.ids.keys())
            ids = tuple((scheme, profile.ids.get(scheme, value)) for scheme, value in ids if scheme in shown)
        if self._hides_a_post(key):  # A private record is not read, so only what a public one confirms stays.
            posts = [self._affiliations.identified(post.affiliation) for post in self._directory.posts(key)]
            places = tuple(place for place in places if any(_is_same_place(place, each) for each in posts))
        return replace(creator, ids=ids, affiliations=places, researcher=key)

    @cached_property
    def _withdrawals(self) -> dict[str, list[str]]:
        """Return the private or deleted careers and projects by owner. One with none goes to its input's profiles."""
        query = """SELECT DISTINCT iif(owner = '', (SELECT json_group_array(key) FROM item AS profile
            WHERE kind = ?1 AND profile.deliveries = item.deliveries), json_array(owner)), key
            FROM item WHERE presence IN (?2, ?3) AND NOT is_former AND is_background(key)"""
        self._db.create_function("is_background", 1, lambda key: is_career(key) or type_of(key) == PROJECT)
        found: dict[str, list[str]] = {}
        for owners, key in self._db.execute(query, (Kind.PROFILE, Presence.PRIVATE, Presence.VANISHED)).fetchall():
            for owner in json.decode(owners):
                found.setdefault(owner, []).append(key)
        return found

    def _withdrawn(self, owner: str) -> list[str]:
        if not self._withdrawals:
            return []
        return [key for each in self._directory.keys(owner) for key in self._withdrawals.get(each, ())]

    def _hides_a_post(self, owner: str) -> bool:
        return any(map(is_career, self._withdrawn(owner)))

    def _hides_a_project(self, owners: Iterable[str]) -> bool:
        """Return whether an owner has withdrawn a project of which nothing is known but its key."""
        keys = (key for owner in owners for key in self._withdrawn(owner) if not is_career(key))
        return any(not (work := self._items.description(key)) or not work.grants for key in keys)

    def _creators(self, now: Resource, old: Resource, gaps: _Gaps) -> tuple[Creator, ...]:
        if not now.creators:
            is_assumed = any(self._lacks_profile(each.researcher) for each in old.creators if each.researcher)
            return old.creators if gaps.form or is_assumed else ()
        pairs = same_people(list(map(_person, now.creators)), list(map(_person, old.creators)))
        lifted = list(now.creators)
        for place, other in pairs.items():
            lifted[place] = self._creator(lifted[place], old.creators[other], gaps)
        is_longer = gaps.copy and len(old.creators) > len(lifted)
        is_led = now.type == PROJECT and len(old.creators) == len(lifted) and (gaps.form or lifted != [*now.creators])
        if len(pairs) == len(lifted) and (is_longer or is_led):
            ours = {other: lifted[place] for place, other in pairs.items()}
            return tuple(ours.get(place, each) for place, each in enumerate(old.creators))
        return tuple(lifted)

    def _lacks_profile(self, key: str) -> bool:
        return not (self._directory.get(key) or self._items.sighting(key))

    def _creator(self, now: Creator, old: Creator, gaps: _Gaps) -> Creator:
        key = now.researcher or old.researcher
        profile = self._directory.get(key) if key else None
        is_awaited = self._lacks_profile(key) if key else bool(old.ids and not now.ids)
        is_unlinked = gaps.form and not (profile and now.researcher)
        names, ids, places = now.names, now.ids, now.affiliations
        if is_awaited or (is_unlinked and key):  # These names came from the profile.
            names = _pairs(old.names, _labelled(now.names)) if _labelled(old.names) else now.names
            names = tuple((dict(names) | {lang: name for lang, name in now.names if name in self._fixed_names}).items())
        elif gaps.form and _labelled(now.names):
            names = tuple((dict(_labelled(old.names)) | dict(now.names)).items())
        if is_awaited or is_unlinked or (profile and "ids" in profile.unstated):
            ids = _pairs(ids, old.ids)
        if old.affiliations and not (key and self._knows_career(key)):
            is_current = bool(profile and profile.affiliations)  # It stands in only where there is no career.
            is_current = is_current or bool(key and self._directory.posts(key))  # So do their studies.
            places = old.affiliations if is_current or (not places and (key or is_awaited or gaps.form)) else places
        elif is_unlinked or gaps.copy:
            places = places or old.affiliations
        return replace(now, names=names, ids=ids, affiliations=places)

    def _knows_career(self, key: str) -> bool:
        is_whole = bool(self._directory.get(key)) and is_covered(self._db, key)
        has_post = any(not post.is_study for post in self._directory.posts(key))
        return is_whole or has_post or self._hides_a_post(key)

    def _held_awards(self, now: Resource, old: Resource, gaps: _Gaps) -> Iterator[tuple[Funding, Award | None]]:
        funders = {_funder(fund): fund for fund in now.funding}
        known = {key for fund, award in _awards(now.funding) for key in _award_keys(fund, award)}
        for fund, award in _awards(old.funding):
            keys = _award_keys(fund, award)
            if not known.isdisjoint(keys) if keys else _funder(fund) in funders:
                continue
            if gaps.copy if now.type == PROJECT else self._is_open(self._projects(old, fund, award), gaps):
                yield funders.get(_funder(fund), fund), award

    def _is_open(self, works: list[Group], gaps: _Gaps) -> bool:
        """Return whether a link to these works, or with none to an unknown one, may be in a record still to come."""
        if not gaps.others:
            return False
        copies = filter(None, (self._items.work(key) for group in works for key in group.keys))
        return gaps.form or not works or any(map(self._unseen, works)) or any(each.unstated for each in copies)

    def _projects(self, old: Resource, fund: Funding, award: Award | None) -> list[Group]:
        """Return the projects that have this award, or that had it when they were registered."""
        keys = _award_keys(fund, award)
        found = [group for key in keys for group in self._marked(f"n:{key}")]
        for entry in filter(None, (self._registry.by_doi(each.value) for each in old.relations if _is_project(each))):
            grants = work.grants if (work := self._registry.description(entry)) else []
            if not keys or any(not keys.isdisjoint(award_keys(grant)) for grant in grants):
                found.append(self._selector.assignments.holder(entry))
        return found

    def _marked(self, mark: str) -> list[Group]:
        query = "SELECT DISTINCT key FROM blocking JOIN item ON id = item WHERE mark = ?"
        return [self._selector.groups.group(key) for (key,) in self._db.execute(query, (number_of(mark),)).fetchall()]

    def _targets(self, relation: Relation) -> list[Group]:
        if relation.type != "DOI" or relation == connection("published-version", relation.value):
            return []
        entry = self._registry.by_doi(relation.value)
        return [self._selector.assignments.holder(entry)] if entry else self._marked(f"d:{relation.value.lower()}")

    def _related(self, now: Resource, old: Resource, gaps: _Gaps, *, holds_a_project: bool) -> Resource:
        def is_held(relation: Relation) -> bool:
            if targets := self._targets(relation):
                return self._is_open(targets, gaps) and not all(map(self._selector.is_excluded, targets))
            if _is_project(relation):
                return gaps.others and holds_a_project
            is_own = relation.type != "DOI" or relation == connection("published-version", relation.value)
            return gaps.form if is_own else gaps.others

        kept = [each for each in old.relations if each in now.relations or is_held(each)]
        held = {each.value for each in kept if each not in now.relations}
        if not (held or gaps.copy):
            return now
        return replace(
            now,
            relations=tuple(dict.fromkeys((*kept, *now.relations))),
            links=(*now.links, *(each for each in old.links if each.url in held)),
            files=(*now.files, *(each for each in old.files if each.url in held)),
        )


def _source(key: str) -> str:
    return key.partition(":")[0]


def _person(creator: Creator) -> Person:
    return Person(dict(creator.names), creator.is_group, dict(creator.ids), researcher=creator.researcher)


def _pairs(first: tuple[tuple[_K, _V], ...], second: tuple[tuple[_K, _V], ...]) -> tuple[tuple[_K, _V], ...]:
    """Return the first pairs, then those of the second whose keys the first lacks."""
    return (*first, *(each for each in second if each[0] not in dict(first)))


def _labelled(pairs: tuple[tuple[str, _V], ...]) -> tuple[tuple[str, _V], ...]:
    return tuple(each for each in pairs if len(each[0]) == 2)


def _texts(first: Texts, second: Texts) -> Texts:
    """Return the first in the further languages of the second. A text of unknown language can only stand alone."""
    return _pairs(first, _labelled(second)) if first == _labelled(first) and first else first or second


def _subtitles(titles: Texts, now: Resource, old: Resource) -> Texts:
    """Return each title's own subtitle. A title from the floor may still have its subtitle inside it."""
    now_titles, old_titles, subtitles = dict(now.titles), dict(old.titles), {}
    for language, title in titles:
        ours, theirs = dict(now.subtitles).get(language, ""), dict(old.subtitles).get(language, "")
        if title == now_titles.get(language):
            subtitles[language] = ours or (theirs if title == old_titles.get(language) else "")
        else:
            subtitles[language] = theirs or ("" if fold(ours) in fold(title) else ours)
    return tuple(each for each in subtitles.items() if each[1])


def _is_same_place(one: Institution, other: Institution) -> bool:
    names = {fold(name) for _, name in one.names}
    return bool(one.ror and one.ror == other.ror) or any(fold(name) in names for _, name in other.names)


def _is_project(relation: Relation) -> bool:
    return relation == connection("project", relation.value)


def _funder(fund: Funding) -> str:
    return fund.ror or fund.fundref or fold(fund.funder)


def _award_keys(fund: Funding, award: Award | None) -> set[str]:
    if not (award and (award.number or award.doi)):
        return set()
    return set(award_keys(Grant({fund.language: fund.funder}, number=award.number, doi=award.doi))) or {
        fold(award.number or award.doi)
    }


def _awards(funding: Iterable[Funding]) -> list[tuple[Funding, Award | None]]:
    return [(fund, award) for fund in funding for award in fund.awards or (None,)]


def _award_order(each: tuple[Funding, Award | None]) -> tuple[str, ...]:
    fund, award = each
    return (fund.funder, award.number, award.doi) if award else (fund.funder,)


def _funds(awards: Iterable[tuple[Funding, Award | None]]) -> tuple[Funding, ...]:
    funds: dict[Funding, list[Award]] = {}
    for fund, award in awards:
        funds.setdefault(replace(fund, awards=()), []).extend(filter(None, [award]))
    return tuple(replace(fund, awards=tuple(own)) for fund, own in funds.items())
