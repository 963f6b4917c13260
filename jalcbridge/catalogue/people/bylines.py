"""A work's creators while it is being worked out who they are: each with all that their lists call them."""

from collections.abc import Sequence

from msgspec import Struct
from msgspec.structs import replace

from jalcbridge.authority.names.matching import Spellings
from jalcbridge.authority.names.mention import Mention, mention_of
from jalcbridge.authority.names.pairing import paired_places
from jalcbridge.authority.names.readings import reading_of
from jalcbridge.catalogue.people.name_lists import NameList, labelled_names, language_of_name, with_every_language_known
from jalcbridge.model.work import Name, Person


class Byline(Struct, gc=False):
    person: Person
    mentions: list[Mention]


def byline_of(person: Person) -> Byline:
    """For a creator that the source has told apart. The source's `Person` is left as it is."""
    names = labelled_names(person.names, is_group=person.is_group)
    copy = replace(person, names=names, ids=dict(person.ids), affiliations=[*person.affiliations])
    return Byline(copy, [mention_of(name, group=person.is_group) for name in names.values()])


def bylines_of(lists: Sequence[NameList], language: str, owners: Sequence[Spellings]) -> tuple[list[Byline], bool]:
    """The creators of the fullest list, named from the others too, and whether all lists could be paired."""
    main = lists[0] if len(lists) == 1 else max(lists, key=lambda each: (len(each.mentions), each.slot == language))
    bylines = [
        Byline(Person({language_of_name(mention.text, main.slot): mention.name}, mention.is_group), [mention])
        for mention in main.mentions
    ]
    all_paired = True
    for other in lists:
        if other is not main:
            places = paired_places(main.mentions, other.mentions, _owners_places(main, other, owners))
            all_paired &= len(places or ()) == len(bylines)
            for place in places or ():
                mention = other.mentions[place]
                add_name(bylines[place], mention, language_of_name(mention.text, other.slot))
    return bylines, all_paired


def _owners_places(one: NameList, other: NameList, owners: Sequence[Spellings]) -> list[int]:
    """Where both lists name the same owner, whose profile knows a reading that no dictionary may."""
    bearers = {key: owner for owner in owners for key in owner.keys}
    return [
        place
        for place, pair in enumerate(zip(one.mentions, other.mentions, strict=False))
        if any(full.key in bearers and bearers[full.key].match(rest) for full, rest in (pair, pair[::-1]))
    ]


def add_name(byline: Byline, mention: Mention, language: str) -> None:
    """Give a creator a further spelling. Of two in one language the fuller is kept."""
    names, first = byline.person.names, byline.mentions[0]
    byline.mentions.append(mention)
    if language not in names or _fullness(mention.name) > _fullness(names[language]):
        names[language] = mention.name
    kanji, spoken = (mention, first) if first.is_phonetic else (first, mention)
    if spoken.is_phonetic and not kanji.is_phonetic and names.get("en") == spoken.name:
        names["en"] = reading_of(kanji.name, spoken)[1]
    byline.person.names = with_every_language_known(names)


def _fullness(name: Name) -> tuple[bool, int]:
    return bool(name.family), len(name.family + name.given)
