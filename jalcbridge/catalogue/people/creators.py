"""A work's creators: told apart, named in each language, and identified where that is certain."""

import sqlite3
from collections.abc import Iterable, Sequence
from itertools import chain

from jalcbridge.authority.awards import is_for_one_person
from jalcbridge.catalogue.people.bylines import Byline, byline_of, bylines_of, without_repeats
from jalcbridge.catalogue.people.directory import Directory
from jalcbridge.catalogue.people.identities import find_coauthors, find_owners, identify
from jalcbridge.catalogue.people.name_divisions import NameDivisions
from jalcbridge.catalogue.people.name_lists import NameReader
from jalcbridge.catalogue.people.profiles import Profile, Profiles
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import PROJECT, Name, Person, Work

_FIELD = "creators"
_MOST_QUOTED = 5
_NOT_ALL_NAMED = ("creators-incomplete", "owner-not-named")


class CreatorResolver:
    """It caches what it reads, so make a new one after the catalogue has changed."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self.directory = self._directory = Directory(connection)
        self._profiles = Profiles(connection, self.directory)
        self._reader = NameReader(NameDivisions(connection).family_of)

    def resolve(self, work: Work) -> tuple[list[Person], list[Finding]]:
        """The creators in order, and what staff should know of them. The work is left as it is."""
        findings: list[Finding] = []
        owners = [self._profiles.get(owner.key) for owner in self._directory.owners(work)]
        bylines = self._told_apart(work.creators) if work.creators else []
        bylines = bylines or self._listed(work.creator_names, work.language, owners, findings)
        if work.original_names:
            bylines = self._with_originals(bylines, work, owners, findings)
        if not bylines:
            return _owners_as_creators(work, owners)
        self._identify(bylines, work, owners, findings)
        people = [byline.person for byline in bylines]
        if work.owner_role == "principal":
            _put_principal_first(people, work, owners)
        if work.type == PROJECT and len(people) == 1 and _is_led_by_its_only_name(work, owners, findings):
            people[0].is_principal = True
        if whole := _undivided(people):
            findings += _not_divided(whole)
        return people, findings

    def read_ahead(self, works: Iterable[Work]) -> None:
        """Read the names of works that are about to be resolved. That is quicker in one go."""
        lists = [names for work in works if not work.creators for names in work.creator_names.values()]
        self._reader.read_ahead(chain.from_iterable(lists))

    def is_mostly_named(self, researcher: str, works: Iterable[Work]) -> bool:
        """Return whether the researcher is named in at least half of the works that name anyone."""
        spellings, balance = self._profiles.get(researcher).spellings, 0
        for work in works:
            if mentions := [each for found in self._reader.lists(work.creator_names) for each in found.mentions]:
                balance += 1 if any(map(spellings.match, mentions)) else -1
        return balance >= 0

    def _told_apart(self, creators: Sequence[Person]) -> list[Byline]:
        bylines = [byline_of(self._reader.divided(person)) for person in creators]
        for byline in bylines:
            if profile := self._profiles.of(byline.person):
                identify(byline, profile)
        return [byline for byline in bylines if byline.person.names]

    def _listed(
        self, written: dict[str, list[str]], language: str, owners: Sequence[Profile], findings: list[Finding]
    ) -> list[Byline]:
        if not (lists := self._reader.lists(written)):
            return []
        bylines, all_paired = bylines_of(lists, language, [owner.spellings for owner in owners])
        if not all_paired:
            findings.append(finding("name-lists-differ", _FIELD))
        if not [each for each in lists if not each.has_more and len(each.mentions) >= len(bylines)]:
            findings.append(finding("creators-incomplete", _FIELD))
        if len(bylines) > 1 and len({byline.mentions[0].key for byline in bylines}) < len(bylines):
            bylines, joined, namesakes = without_repeats(bylines)
            for name, people in (("name-repeated", joined), ("name-repeated.kept", namesakes)):
                if people:
                    findings.append(finding(name, _FIELD, names=_quoted(person.names for person in people)))
        return bylines

    def _with_originals(
        self, bylines: list[Byline], work: Work, owners: Sequence[Profile], findings: list[Finding]
    ) -> list[Byline]:
        """A translation's original authors come first. If no translator is named, the owner is one."""
        originals = self._listed(work.original_names, work.language, owners, findings)
        if originals and not bylines:
            people, assumed = _owners_as_creators(work, find_owners(originals, owners).absent)
            bylines = list(map(byline_of, people))
            findings += assumed
        named = {mention.key for byline in bylines for mention in byline.mentions}
        return [each for each in originals if named.isdisjoint(mention.key for mention in each.mentions)] + bylines

    def _identify(self, bylines: list[Byline], work: Work, owners: Sequence[Profile], findings: list[Finding]) -> None:
        sought, open_bylines = owners, bylines
        if work.creators or work.original_names:
            linked = {byline.person.researcher for byline in bylines}
            sought = [owner for owner in owners if owner.key not in linked]
            open_bylines = [each for each in bylines if not self._directory.get(each.person.researcher)]
        left = find_owners(open_bylines, sought)
        if left.ambiguous:
            findings.append(finding("owner-ambiguous", _FIELD, names=_quoted(each.names for each in left.ambiguous)))
        if left.absent and work.owner_role != "subject":
            findings.append(finding("owner-not-named", _FIELD, names=_quoted(each.names for each in left.absent)))
        if strangers := find_coauthors(bylines, owners, self._profiles, work):
            findings.append(finding("coauthor-by-name", _FIELD, names=_quoted(each.names for each in strangers)))


def _owners_as_creators(work: Work, owners: Sequence[Profile]) -> tuple[list[Person], list[Finding]]:
    if work.owner_role == "subject":
        return [], [finding("no-creators.subject", _FIELD)]
    if not (people := [owner.person() for owner in owners if owner.names]):
        return [], [] if work.original_names else [finding("no-creators", _FIELD)]
    if work.owner_role == "principal":
        _put_principal_first(people, work, owners)
    variant = "creator-assumed.member" if work.owner_role == "member" else "creator-assumed"
    return people, [finding(variant, _FIELD, names=_quoted(person.names for person in people))]


def _put_principal_first(people: list[Person], work: Work, owners: Sequence[Profile]) -> None:
    """The role is one owner's, so it says nothing once the owners of several copies are together."""
    if len(owners) == 1 and len(work.owners) <= 1 and not any(person.is_principal for person in people):
        for person in people:
            person.is_principal = person.researcher == owners[0].key
        people.sort(key=lambda person: not person.is_principal)


def _is_led_by_its_only_name(work: Work, owners: Sequence[Profile], findings: list[Finding]) -> bool:
    """Return whether a project's one creator leads it: its unknown owner says so, or its grant is for one person."""
    if work.creators or work.owner_role == "member" or any(each.code in _NOT_ALL_NAMED for each in findings):
        return False
    if work.owner_role == "principal":
        return not owners
    return any(is_for_one_person(each.category.get("ja", "")) for each in work.grants)


def _undivided(people: list[Person]) -> list[dict[str, Name]]:
    """Return the names of each person who has one with no family part."""
    found = []
    for person in people:
        for name in person.names.values():
            if not (name.family or person.is_group):
                found.append(person.names)
                break
    return found


def _not_divided(people: list[dict[str, Name]]) -> list[Finding]:
    """One finding a name, so that mending the name removes it, and one for all the rest of a long list."""
    groups = [*([names] for names in people[:_MOST_QUOTED]), people[_MOST_QUOTED:]]
    return list(dict.fromkeys(finding("name-not-divided", _FIELD, names=_quoted(group)) for group in groups if group))


def _quoted(people: Iterable[dict[str, Name]]) -> str:
    """A few names for a message: of each person the undivided one if there is one, else the first."""
    names = [min(each.values(), key=lambda name: bool(name.family)) for each in people if each]
    quoted = "; ".join(f"{name.family} {name.given}".strip()[:80] for name in names[:_MOST_QUOTED])
    return quoted + "; …" * (len(names) > _MOST_QUOTED)
