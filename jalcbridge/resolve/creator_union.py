"""One copy's creators, enriched from another copy of the same work."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from jalcbridge.authority.names.keys import is_alphabetic
from jalcbridge.authority.names.matching import mutual_match
from jalcbridge.authority.names.pairing import fit, paired_places
from jalcbridge.authority.names.readings import Agreement
from jalcbridge.catalogue.people.bylines import Byline, add_name, byline_of
from jalcbridge.catalogue.people.identities import have_other_ids
from jalcbridge.catalogue.people.name_lists import with_every_language_known
from jalcbridge.model.work import Person


def union(people: Sequence[Person], other_people: Sequence[Person]) -> list[Person]:
    """The order and the people are those of the first list, unless the other has all of them and more."""
    ours, theirs = _bylines(people), _bylines(other_people)
    pairs = _pairs(ours, theirs)
    if len(pairs) == len(ours) < len(theirs):
        ours, theirs, pairs = theirs, ours, {other: place for place, other in pairs.items()}
    identified = {byline.person.researcher for byline in ours} - {""}
    for place, other in pairs.items():
        known_as = theirs[other].person.researcher
        if known_as not in identified or known_as == ours[place].person.researcher:
            _enrich(ours[place], theirs[other])
    return sorted((byline.person for byline in ours), key=lambda person: not person.is_principal)


def same_people(people: Sequence[Person], other_people: Sequence[Person]) -> dict[int, int]:
    """Return, for each place in the first list, the place of the same person in the other."""
    ours, theirs = _bylines(people), _bylines(other_people)
    return _pairs(ours, theirs) if (len(ours), len(theirs)) == (len(people), len(other_people)) else {}


def _bylines(people: Sequence[Person]) -> list[Byline]:
    return [byline for byline in map(byline_of, people) if byline.mentions]


def _labels(byline: Byline) -> Iterator[tuple[str, str]]:
    yield from byline.person.ids.items()
    if byline.person.researcher:
        yield "researcher", byline.person.researcher
    yield from (("name", mention.key) for mention in byline.mentions)


def _places_by_label(bylines: Sequence[Byline]) -> dict[tuple[str, str], set[int]]:
    places = defaultdict(set)
    for place, byline in enumerate(bylines):
        for label in _labels(byline):
            places[label].add(place)
    return places


def _pairs(ours: Sequence[Byline], theirs: Sequence[Byline]) -> dict[int, int]:
    """Places of the same people: by an identifier or name that each list has once, then by order."""
    here, there = _places_by_label(ours), _places_by_label(theirs)
    found = {
        (min(places), min(there[label]))
        for label, places in here.items()
        if len(places) == 1 and len(there.get(label, ())) == 1
    }
    lefts, rights = Counter(place for place, _ in found), Counter(other for _, other in found)
    pairs = {place: other for place, other in sorted(found) if lefts[place] == rights[other] == 1}
    if len(pairs) < len(ours) and all(place == other for place, other in pairs.items()):
        firsts = ([byline.mentions[0] for byline in side] for side in (ours, theirs))
        in_order = paired_places(next(firsts), next(firsts), list(pairs))
        namesakes = {place for places in (*here.values(), *there.values()) if len(places) > 1 for place in places}
        pairs |= {place: place for place in sorted((in_order or set()) - namesakes)}
    return {place: other for place, other in pairs.items() if not _differ(ours[place], theirs[other])}


def _differ(one: Byline, other: Byline) -> bool:
    if one.person.is_group != other.person.is_group or have_other_ids(one.person.ids, other.person.ids):
        return True
    if one.person.researcher and one.person.researcher == other.person.researcher:
        return False
    kanji = [{mention.key for mention in each.mentions if not mention.is_phonetic} for each in (one, other)]
    if all(kanji):
        return kanji[0].isdisjoint(kanji[1])
    ours, theirs = ([mention for mention in each.mentions if is_alphabetic(mention.text)] for each in (one, other))
    if ours and theirs:
        return not any(mutual_match(first, second) for first in ours for second in theirs)
    is_by_name = one.person.ids.keys().isdisjoint(other.person.ids)
    is_identified = any(each.person.ids or each.person.researcher for each in (one, other))
    # Standing in the same place is enough to pair two names, but not to pass on who someone is.
    return is_by_name and is_identified and fit(one.mentions[0], other.mentions[0]) < Agreement.ONE


def _enrich(byline: Byline, other: Byline) -> None:
    person, source = byline.person, other.person
    if source.researcher and not person.researcher:
        person.names |= source.names
    elif person.researcher:
        person.names = source.names | person.names
    else:
        for language, mention in zip(source.names, other.mentions, strict=True):
            add_name(byline, mention, language)
    person.names = with_every_language_known(person.names)
    person.ids = source.ids | person.ids
    person.researcher = person.researcher or source.researcher
    person.affiliations = person.affiliations or source.affiliations
    person.role, person.suffix = person.role or source.role, person.suffix or source.suffix
    person.is_principal |= source.is_principal
