"""A work's creators while it is being worked out who they are: each with all that their lists call them."""

from collections.abc import Sequence
from itertools import pairwise

from msgspec import Struct
from msgspec.structs import replace

from jalcbridge.authority.names.keys import sounds_japanese
from jalcbridge.authority.names.latin import is_initials, words_of
from jalcbridge.authority.names.lexicon import is_family
from jalcbridge.authority.names.matching import Spellings
from jalcbridge.authority.names.mention import Mention, mention_of
from jalcbridge.authority.names.pairing import paired_anywhere, paired_places
from jalcbridge.authority.names.readings import reading_of
from jalcbridge.catalogue.people.name_lists import NameList, labelled_names, language_of_name, with_every_language_known
from jalcbridge.model.work import Name, Person

_SMALL_TEAM = 30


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
        Byline(
            Person({language_of_name(mention.text, main.slot): mention.name}, mention.is_group, suffix=mention.suffix),
            [mention],
        )
        for mention in main.mentions
    ]
    all_paired = True
    for other in lists:
        if other is not main:
            places = paired_places(main.mentions, other.mentions, _owners_places(main, other, owners))
            all_paired &= len(places or ()) == len(bylines)
            pairs = paired_anywhere(main.mentions, other.mentions) if places is None else {at: at for at in places}
            for place, there in pairs.items():
                mention = other.mentions[there]
                add_name(bylines[place], mention, language_of_name(mention.text, other.slot))
    return bylines, all_paired


def without_repeats(bylines: list[Byline]) -> tuple[list[Byline], list[Person], list[Person]]:
    """Return the creators with a full name that is listed twice once, those so joined, and possible namesakes."""
    kept: dict[object, Byline] = {}
    joined, namesakes = [], []
    for place, byline in enumerate(bylines):
        person = byline.person
        mark = (frozenset(person.names.values()), person.suffix)
        if mark not in kept:
            kept[mark] = byline
        elif not any(map(_is_full, byline.mentions)):
            kept[place] = byline
            if _repeats_a_run(bylines, place):
                namesakes.append(person)
        elif person.is_group or (len(bylines) <= _SMALL_TEAM and not all(map(_has_many_bearers, byline.mentions))):
            joined.append(person)
        else:
            kept[place] = byline
            namesakes.append(person)
    return list(kept.values()), joined, namesakes


def _repeats_a_run(bylines: list[Byline], place: int) -> bool:
    """Return whether a name and the one before it stand together earlier too, as in a list that was pasted twice."""
    if len(bylines) > _SMALL_TEAM:
        return False
    pairs = list(pairwise(byline.mentions[0].key for byline in bylines[: place + 1]))
    return pairs[-1] in pairs[:-2]


def _is_full(mention: Mention) -> bool:
    if not mention.is_phonetic or mention.is_group:
        return mention.is_group or bool(mention.name.family) or len(mention.text) > 2
    return sum(not is_initials(word) for word in words_of(f"{mention.name.family} {mention.name.given}")) > 1


def _has_many_bearers(mention: Mention) -> bool:
    """Return whether it is a Chinese or Korean name in letters, under which many different names fall together."""
    words = words_of(mention.text.replace(",", " "))
    return mention.is_phonetic and any(map(is_family, words)) and not all(map(sounds_japanese, words))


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
    byline.person.suffix = byline.person.suffix or mention.suffix
    if language not in names or _fullness(mention.name) > _fullness(names[language]):
        names[language] = mention.name
    kanji, spoken = (mention, first) if first.is_phonetic else (first, mention)
    if spoken.is_phonetic and not kanji.is_phonetic and names.get("en") == spoken.name:
        names["en"] = reading_of(kanji.name, spoken)[1]
    byline.person.names = with_every_language_known(names)


def _fullness(name: Name) -> tuple[bool, int]:
    return bool(name.family), len(name.family + name.given)
