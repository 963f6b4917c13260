"""What makes a creator, a grant or a relation itself, and how one differs from another."""

from collections.abc import Callable
from typing import Any, NamedTuple

from msgspec.structs import replace

from jalcbridge.decisions.decided import name_keys
from jalcbridge.decisions.lists import format_grants, format_relations
from jalcbridge.model.decisions import GrantChange, PersonChange, Relation, digest, name_label
from jalcbridge.model.work import Affiliation, Grant, Person
from jalcbridge.text import fold

_READING = "ja-Kana"
PROFILE = "p"
"""Starts the mark of the profile that a creator is linked to. No digest starts with it."""


class ItemKind(NamedTuple):
    marks: Callable[[Any], set[str]]
    """Digests of what it is. Two items that share one are the same."""
    label: Callable[[Any], str]
    is_ordered: bool = False
    has_namesakes: bool = False
    """Two in one list may share a mark and still be two. Otherwise they are one, given twice."""
    resembles: tuple[Callable[[Any, Any], bool], ...] = ()
    """Say whether one is the other, corrected. The surest comes first."""
    difference: Callable[[Any, Any], Any] = lambda *_: None
    changed: Callable[[Any, Any], Any] = lambda item, _: item


def _person_marks(person: Person) -> set[str]:
    return {*map(digest, name_keys(person)), *([PROFILE + digest(person.researcher)] if person.researcher else ())}


def _share_an_id(one: Person, other: Person) -> bool:
    return not one.ids.items().isdisjoint(other.ids.items())


def _share_half_a_name(one: Person, other: Person) -> bool:
    def halves(person: Person) -> set[str]:
        return {fold(half) for name in person.names.values() for half in (name.family, name.given) if half}

    return not halves(one).isdisjoint(halves(other))


def _share_a_place(one: Person, other: Person) -> bool:
    return any(place in other.affiliations for place in one.affiliations)


def _place_marks(place: Affiliation) -> set[str]:
    return {digest(fold(name)) for name in (*place.names.values(), place.ror) if name}


def _person_difference(before: Person, after: Person) -> PersonChange | None:
    change = PersonChange(is_group=None if before.is_group == after.is_group else after.is_group)
    for language in dict.fromkeys((*before.names, *after.names)):
        if language != _READING and before.names.get(language) != after.names.get(language):
            change.names[language] = after.names.get(language)
    for scheme in dict.fromkeys((*before.ids, *after.ids)):
        if before.ids.get(scheme) != after.ids.get(scheme):
            change.ids[scheme] = after.ids.get(scheme, "")
    change.new_places = list(after.affiliations)
    for old in before.affiliations:
        marks = _place_marks(old)
        if new := next((each for each in change.new_places if marks & _place_marks(each)), None):
            change.new_places.remove(new)
        if not new or (new.names, new.ror) != (old.names, old.ror):
            said = new and Affiliation({} if new.names == old.names else new.names, new.ror)
            change.places[".".join(sorted(marks))] = said
    return None if change == PersonChange() else change


def _changed_person(person: Person, change: PersonChange) -> Person:
    names = {language: name for language, name in (person.names | change.names).items() if name}
    ids = {scheme: value for scheme, value in (person.ids | change.ids).items() if value}
    places = []
    for place in person.affiliations:
        marks = _place_marks(place)
        said = next((new for old, new in change.places.items() if marks.intersection(old.split("."))), place)
        if said is not None:
            places.append(place if said is place else Affiliation(said.names or place.names, said.ror))
    places += [new for new in change.new_places if not any(_place_marks(new) & _place_marks(old) for old in places)]
    is_group = person.is_group if change.is_group is None else change.is_group
    return replace(person, names=names or person.names, ids=ids, affiliations=places, is_group=is_group)


def _number(grant: Grant) -> str:
    return grant.cited_number or grant.number


def _grant_marks(grant: Grant) -> set[str]:
    numbers = [fold(each).removeprefix("jp") for each in (grant.number, grant.cited_number, grant.doi) if each]
    programme = min(map(fold, grant.programme.values()), default="")
    return set(map(digest, numbers or [fold(name) + programme for name in grant.funder.values()] or [programme]))


def _share_a_funder(one: Grant, other: Grant) -> bool:
    """A grant with another number is another grant: it must not inherit this one's title, or its privacy."""
    is_numbered = _number(one) and _number(other)
    return not is_numbered and not set(one.funder.values()).isdisjoint(other.funder.values())


def _grant_difference(before: Grant, after: Grant) -> GrantChange | None:
    def forms(grant: Grant) -> tuple[object, ...]:
        return sorted(grant.funder.values()), sorted(grant.programme.values()), _number(grant), grant.doi

    values: tuple[Any, ...] = (after.funder, after.programme, _number(after), after.doi)
    said = [None if old == new else value for old, new, value in zip(forms(before), forms(after), values, strict=True)]
    return None if (change := GrantChange(*said)) == GrantChange() else change


def _changed_grant(grant: Grant, change: GrantChange) -> Grant:
    said = {name: value for name in change.__struct_fields__ if (value := getattr(change, name)) is not None}
    said |= {"cited_number": ""} if "number" in said else {}
    said |= {"is_kakenhi": False, "funder_id": ""} if "funder" in said else {}
    return replace(grant, **said)


def _relation_marks(relation: Relation) -> set[str]:
    return {digest(relation.relation, relation.value.lower())}


ITEM_KINDS = {
    "creators": ItemKind(
        _person_marks,
        name_label,
        is_ordered=True,
        has_namesakes=True,
        resembles=(_share_an_id, _share_half_a_name, _share_a_place),
        difference=_person_difference,
        changed=_changed_person,
    ),
    "grants": ItemKind(
        _grant_marks,
        lambda grant: format_grants([grant]),
        resembles=(_share_a_funder,),
        difference=_grant_difference,
        changed=_changed_grant,
    ),
    "relations": ItemKind(_relation_marks, lambda relation: format_relations([relation]), is_ordered=True),
}
