"""What differs between two versions of a record, value by value, by the names that staff know."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from jalcbridge.formats.jalc.model import Content, Creator
from jalcbridge.messages import LANGUAGES, Lang, say
from jalcbridge.model.findings import Finding, finding

_Values: TypeAlias = Iterable[tuple[str, object]]
"""Each value of a field, after its kind."""

_STAFF_NAMES = {"titles": "title", "publication_date": "date", "funds": "funding", "content_language": "language"}
_REPLACEABLE = (
    "doi",
    "url",
    "title",
    "subtitle",
    "date",
    "publisher",
    "location",
    "language",
    "edition",
    "priority",
    "name",
)
"""The kinds of which a new value corrects the old. Of any other kind, an old value that goes is a removal."""
_MOST_TOLD = 20


class Difference(NamedTuple):
    """One kind of value that a record gains, loses or changes. With neither `old` nor `new`, it is the field's form."""

    field: str
    kind: str
    """Such as `title`, `orcid`, `affiliation`, `grant` or `relation`."""
    old: str = ""
    new: str = ""
    creator: str = ""
    """Whose value it is, by the name that is about to be sent."""
    is_private: bool = False
    """The work has turned private."""

    @property
    def is_removal(self) -> bool:
        return bool(self.old and not self.new)

    def message(self, lang: Lang = "en", *, on_screen: bool = False) -> str:
        """Return it in words. Only a screen shows an old value that may be private, such as one that is removed."""
        how = "removed" if self.is_removal else "replaced" if self.old else "added" if self.new else "rearranged"
        if not on_screen and (self.is_removal or (self.old and (self.is_private or self.kind == "name"))):
            how += "-unquoted"
        what = say(f"changes.{self.kind}", lang)
        if self.creator and not (self.kind == "name" and self.creator in self.new):
            what = say("changes.of-creator", lang, what=what, creator=self.creator)
        return say(f"changes.{how}", lang, what=what, old=self.old, new=self.new)


def differences(old: Content, new: Content) -> tuple[Difference, ...]:
    """Return everything that differs, removals first."""
    found: list[Difference] = []
    for name in Content.model_fields:
        if getattr(old, name) != getattr(new, name):
            field = _STAFF_NAMES.get(name, name)
            if name == "creators":
                listed = list(_creators(old.creators, new.creators))
            else:
                listed = list(_compare(field, _values(old, name), _values(new, name)))
            found += listed or [Difference(field, field)]
    return tuple(sorted(found, key=lambda each: not each.is_removal))


def fields_of(found: Iterable[Difference]) -> tuple[str, ...]:
    """Return the fields that differ, in the record's order."""
    fields = {each.field for each in found}
    return tuple(field for name in Content.model_fields if (field := _STAFF_NAMES.get(name, name)) in fields)


def told(found: Sequence[Difference], lang: Lang, *, on_screen: bool = False) -> list[str]:
    """Return the first differences in words, and the number of the rest."""
    lines = [each.message(lang, on_screen=on_screen) for each in found[:_MOST_TOLD]]
    return [*lines, say("changes.more", lang, count=len(found) - _MOST_TOLD)] if len(found) > _MOST_TOLD else lines


def changed_finding(found: Sequence[Difference]) -> Finding:
    """Return the finding for the report, which quotes no removed value."""
    if not found:
        return finding("changed.unsure")
    details = {f"details_{lang}": " / ".join(told(found, lang)) for lang in LANGUAGES}
    return finding("changed", fields=", ".join(fields_of(found)), **details)


def _compare(field: str, before: _Values, after: _Values, creator: str = "") -> Iterator[Difference]:
    old, new = _by_kind(before), _by_kind(after)
    for slot in old | new:
        kind = slot.partition(":")[0]
        lost = "; ".join(value for value in old[slot] if value not in new[slot])
        gained = "; ".join(value for value in new[slot] if value not in old[slot])
        for was, now in [(lost, gained)] if kind in _REPLACEABLE else [(lost, ""), ("", gained)]:
            if was or now:
                yield Difference(field, kind, was, now, creator)


def _by_kind(values: _Values) -> defaultdict[str, dict[str, None]]:
    kinds: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for kind, value in values:
        if value:
            kinds[kind][str(value)] = None
    return kinds


def _values(content: Content, name: str) -> _Values:
    """Yield the values of one field. A kind ends in `:language` where each language is compared on its own."""
    match name:
        case "titles":
            for title in content.titles:
                yield from ((f"title:{title.lang}", title.title), (f"subtitle:{title.lang}", title.subtitle))
        case "publication_date":
            yield "date", "-".join(f"{part:02}" for _, part in content.publication_date if part)
        case "publisher":
            yield from (("publisher", content.publisher.name), ("location", content.publisher.location))
        case "edition":
            yield "edition", " ".join(part for _, part in content.edition or () if part)
        case "relations":
            yield from (("relation", f"{each.relation} {each.value}") for each in content.relations)
        case "alternate_identifier":
            yield name, content.alternate_identifier and content.alternate_identifier.value
        case "funds":
            for fund in content.funds:
                yield "funder", fund.name
                yield from (("funder-id", each.value) for each in fund.identifiers)
                awards = (*(each for group in fund.award_groups for each in group), fund.legacy_award_number)
                yield from (("grant", each.value) for each in awards if each)
        case "multiple_resolution_priority":
            yield "priority", content.multiple_resolution_priority
        case _:
            yield _STAFF_NAMES.get(name, name), getattr(content, name)


def _creators(old: Sequence[Creator], new: Sequence[Creator]) -> Iterator[Difference]:
    pairs = _paired(old, new)
    for place, creator in enumerate(old):
        if place not in pairs:
            yield Difference("creators", "creator", old=_in_full(creator))
        elif creator != (now := new[pairs[place]]):
            yield from _compare("creators", _creator_values(creator), _creator_values(now), _names(now)[0])
    for place in sorted(set(range(len(new))).difference(pairs.values())):
        yield Difference("creators", "creator", new=_in_full(new[place]))
    if (order := [pairs[place] for place in sorted(pairs)]) != sorted(order):
        before, after = ("; ".join(_names(new[place])[0] for place in places) for places in (order, sorted(order)))
        yield Difference("creators", "order", before, after)


def _paired(old: Sequence[Creator], new: Sequence[Creator]) -> dict[int, int]:
    """Return each old creator's new place: by an identifier, else a name, else their place in a list as long."""
    clues: tuple[Callable[[int, Creator], Iterable[object]], ...] = (
        lambda _, creator: (each.value for each in creator.researcher_ids),
        lambda _, creator: _names(creator),
        lambda place, _: [place] if len(old) == len(new) else [],
    )
    pairs: dict[int, int] = {}
    free = dict(enumerate(new))
    for clues_of in clues:
        places = defaultdict(list)
        for place, creator in free.items():
            for clue in clues_of(place, creator):
                places[clue].append(place)
        for place, creator in enumerate(old):
            matches = (each for clue in clues_of(place, creator) for each in places[clue] if each in free)
            if place not in pairs and (match := next(matches, None)) is not None:
                pairs[place] = match
                del free[match]
    return pairs


def _names(creator: Creator) -> list[str]:
    return [" ".join(filter(None, (name.last_name, name.first_name))) for name in creator.names]


def _creator_values(creator: Creator) -> _Values:
    yield from (("name", name) for name in _names(creator))
    for each in creator.researcher_ids:
        yield "orcid" if each.type.upper() == "ORCID" else "researcher-id", each.value
    for affiliation in creator.affiliations:
        yield from (("affiliation", each.name) for each in affiliation.names)
        yield from (("affiliation-id", each.value) for each in affiliation.identifiers)
    yield from (("affiliation", each.name) for each in creator.legacy_affiliations)


def _in_full(creator: Creator) -> str:
    return " | ".join(str(value) for _, value in _creator_values(creator))
