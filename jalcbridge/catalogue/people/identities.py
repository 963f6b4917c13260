"""Which creator is which researcher. In doubt, nobody is."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from msgspec import Struct

from jalcbridge.authority.names.lexicon import is_family
from jalcbridge.authority.names.matching import Match, Spellings
from jalcbridge.authority.names.mention import mention_of
from jalcbridge.catalogue.people.bylines import Byline
from jalcbridge.catalogue.people.name_lists import with_every_language_known
from jalcbridge.catalogue.people.profiles import Profile, Profiles
from jalcbridge.model.work import Name, Person, Work

_FEW_OWNERS = 8
_YEARS_AS_A_STUDENT = 10


class Owners(Struct, gc=False):
    """The owners that were not given to any creator."""

    absent: list[Profile]
    ambiguous: list[Profile]


def identify(byline: Byline, profile: Profile) -> None:
    person = byline.person
    if profile.has_other_names and _is_under_another_name(byline, profile):
        names = {language: _as_known(name, language, profile) or name for language, name in person.names.items()}
        for language in sorted(profile.names.keys() - names.keys()):
            if spelt := _as_known(next(iter(names.values())), language, profile):
                names[language] = spelt
        person.names = with_every_language_known(names)
    else:
        person.names = with_every_language_known(profile.names | person.names | profile.divided_names)
    person.ids = profile.ids | person.ids
    person.researcher = profile.key


def _is_under_another_name(byline: Byline, profile: Profile) -> bool:
    """Return whether the work gives another family name of theirs, such as a former one. The work keeps that.

    A name that was only divided the wrong way round is not another.
    """
    names = [each.name for each in byline.mentions]
    return bool(names) and all(
        name.family and profile.is_other_family(name.family) and profile.is_other_family(name.given or name.family)
        for name in names
    )


def _as_known(name: Name, language: str, profile: Profile) -> Name | None:
    """Return the profile's spelling, in a language, of a name that may be in initials or in another script."""
    mention = mention_of(name)
    known = (each[language] for each in profile.every_name if language in each)
    return next((each for each in known if Spellings([each]).match(mention)), None)


def have_other_ids(ids: dict[str, str], others: dict[str, str]) -> bool:
    return any(others.get(scheme, value) != value for scheme, value in ids.items())


def _is_free(person: Person, profile: Profile) -> bool:
    return not person.ids or not have_other_ids(person.ids, profile.ids)


def match(byline: Byline, profile: Profile) -> Match:
    """Kanji that differ outweigh initials that agree."""
    spellings, mentions = profile.spellings, byline.mentions
    if len(mentions) == 1:
        return spellings.match(mentions[0])
    best = max(map(spellings.match, mentions))
    return Match.NONE if best < Match.VARIANT and any(map(spellings.rules_out, mentions)) else best


def find_owners(bylines: Sequence[Byline], owners: Sequence[Profile]) -> Owners:
    """Identify each owner with the one creator who matches them best, if no other owner matches that one as well."""
    left = Owners([], [])
    claims: defaultdict[int, list[tuple[Match, Profile]]] = defaultdict(list)
    named = _places_by_key(bylines) if len(owners) > _FEW_OWNERS else {}
    for owner in owners:
        places = {place for key in owner.spellings.keys for place in named.get(key, ())} if named else ()
        candidates = [
            (level, place)
            for place in places or range(len(bylines))
            if (level := match(bylines[place], owner)) and _is_free(bylines[place].person, owner)
        ]
        candidates.sort(reverse=True)
        if not candidates:
            left.absent.append(owner)
        elif len(candidates) > 1 and not _is_better(candidates[0][0], candidates[1][0]):
            left.ambiguous.append(owner)
        else:
            claims[candidates[0][1]].append((candidates[0][0], owner))
    for place, claimants in claims.items():
        winner = claimants[0][1] if len(claimants) == 1 else _winner(claimants, left)
        if winner:
            identify(bylines[place], winner)
    return left


def _is_better(best: Match, next_best: Match) -> bool:
    """Of two with the same initial, the one with a second initial is no less likely to be the owner."""
    return best > max(next_best, Match.INITIALS)


def _places_by_key(bylines: Sequence[Byline]) -> dict[str, list[int]]:
    places = defaultdict(list)
    for place, byline in enumerate(bylines):
        for mention in byline.mentions:
            places[mention.key].append(place)
    return places


def _winner(claimants: list[tuple[Match, Profile]], left: Owners) -> Profile | None:
    claimants.sort(key=lambda claim: (claim[0], claim[1].key), reverse=True)
    (best, winner), (second, rival) = claimants[:2]
    if len(claimants) == 2 and _are_one_person(winner, rival):
        return max(winner, rival, key=lambda profile: profile.key)
    has_won = _is_better(best, second)
    left.ambiguous.extend(profile for _, profile in claimants[has_won:])
    return winner if has_won else None


def _are_one_person(one: Profile, other: Profile) -> bool:
    """Two sources' profiles of one name that both list the work, with nothing to tell them apart."""
    sources = {profile.key.partition(":")[0] for profile in (one, other)}
    in_japanese = {profile.names["ja"] for profile in (one, other) if "ja" in profile.names}
    is_one_name = len(in_japanese) < 2 and not one.spellings.keys.isdisjoint(other.spellings.keys)
    return len(sources) == 2 and is_one_name and not have_other_ids(one.ids, other.ids)


def find_coauthors(
    bylines: Sequence[Byline], owners: Sequence[Profile], profiles: Profiles, work: Work
) -> list[Profile]:
    """Identify those whose full name only one researcher has. Returns any whom nothing else bears out."""
    bearer = profiles.sole_bearer
    found = [
        (byline, key)
        for byline in bylines
        if not byline.person.researcher and not byline.person.is_group
        for mention in byline.mentions
        if (key := bearer(mention.key))
    ]
    if not found:
        return []
    found = list({(id(byline), key): (byline, key) for byline, key in found}.values())
    times = Counter([key for _, key in found] + [each.person.researcher for each in bylines] + [o.key for o in owners])
    per_byline = Counter(id(byline) for byline, _ in found)
    strangers = []
    for byline, key in found:
        profile = profiles.get(key)
        if times[key] == 1 and per_byline[id(byline)] == 1 and _may_be(byline, profile, owners):
            identify(byline, profile)
            if not _is_colleague(profile, owners, work.date) or _may_be_namesake(byline, work, profiles):
                strangers.append(profile)
    return strangers


def _is_colleague(profile: Profile, owners: Sequence[Profile], date: str) -> bool:
    if date and profile.first_year and int(date[:4]) < profile.first_year - _YEARS_AS_A_STUDENT:
        return False
    return not all(profile.institutions.isdisjoint(owner.institutions) for owner in owners)


def _may_be_namesake(byline: Byline, work: Work, profiles: Profiles) -> bool:
    """One university has several Hiroshi Itos. And an owner whose profile we can't see may bear any name."""
    is_common = all(mention.is_phonetic and is_family(mention.name.family) for mention in byline.mentions)
    return is_common or not all(map(profiles.has, work.owners))


def _may_be(byline: Byline, profile: Profile, owners: Sequence[Profile]) -> bool:
    """Not if the name in kanji is another, or if it may be an owner's under another spelling."""
    if any(map(profile.spellings.rules_out, byline.mentions)) or not _is_free(byline.person, profile):
        return False
    if not any(
        each.key in profile.spellings.keys and profile.spellings.shares_family(each) for each in byline.mentions
    ):
        return False
    return len(owners) > _FEW_OWNERS or not any(match(byline, owner) >= Match.PARTS for owner in owners)
