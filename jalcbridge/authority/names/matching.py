"""How closely a name in a list matches the names that a person is known by."""

import re
from collections.abc import Iterable, Iterator
from enum import IntEnum

from jalcbridge.authority.names.keys import (
    is_alphabetic,
    is_kana,
    is_phonetic,
    letters,
    name_key,
    romanised,
    sound_key,
)
from jalcbridge.authority.names.latin import is_initials, words_of
from jalcbridge.authority.names.lexicon import is_family
from jalcbridge.authority.names.mention import Mention, mention_of
from jalcbridge.authority.names.readings import Agreement, agreement
from jalcbridge.model.work import Name

_BRACKETED = re.compile(r"\s*[(（]([^()（）]*)[)）]\s*")
_HEPBURN_INITIALS = {"ti": "c", "ty": "c", "hu": "f", "zi": "j", "zy": "j"}


class Match(IntEnum):
    NONE = 0
    MORE_INITIALS = 1
    """`T. A. Yamada` for Taro Yamada."""
    INITIALS = 2
    PARTS = 3
    """A middle name or half of a double family name is missing, or the kanji can be read so."""
    VARIANT = 4
    """Another form of a kanji, another romanisation, or kana."""
    EXACT = 5


def without_brackets(name: Name) -> Name:
    """`Yamada` for the family name `Yamada (Suzuki)`."""
    return Name(*(_BRACKETED.sub(" ", part).strip() for part in (name.family, name.given)))


def forms_of(name: Name) -> Iterator[Name]:
    """Yield the name without brackets, then under each family name that stands in them."""
    bare = without_brackets(name)
    yield bare
    yield from (Name(family, bare.given) for family in _BRACKETED.findall(name.family) if family)


def _orders(name: Name) -> tuple[str, ...]:
    """The name written out in each order that it may stand in."""
    if not name.family:
        first, _, last = name.given.rpartition(" ")
        return (name.given, f"{last} {first}") if first and is_phonetic(name.given) else (name.given,)
    forward = f"{name.family} {name.given}"
    return (forward, f"{name.given} {name.family}") if is_phonetic(forward) else (forward,)


def _is_whole(name: Name) -> bool:
    """A lone word in letters, or a lone family name, could be anyone."""
    if name.family:
        return bool(name.given)
    return " " in name.given if is_alphabetic(name.given) else len(name.given) > 2


class Spellings:
    """The names of one person."""

    __slots__ = ("_exact", "_kanji", "_phonetic", "_stems", "keys")

    def __init__(self, names: Iterable[Name]) -> None:
        forms = [form for name in names for form in forms_of(name) if _is_whole(form)]
        texts = [text for form in forms for text in _orders(form)]
        self.keys = frozenset(map(name_key, texts)) - {""}
        self._exact = frozenset(map(letters, texts))
        self._phonetic = [form for form in forms if is_phonetic(form.family + form.given)]
        self._kanji = [form for form in forms if form not in self._phonetic]
        # What any name that shares a family name must hold. Its first sound may have run into the word before.
        self._stems = {part[1:] for form in self._phonetic for part in _family_parts(form)}

    def match(self, mention: Mention) -> Match:
        if mention.is_group:
            return Match.NONE
        if mention.key in self.keys:
            return Match.EXACT if letters(mention.text) in self._exact else Match.VARIANT
        if mention.is_phonetic and self._phonetic:
            if not any(map(mention.key.__contains__, self._stems)):
                return Match.NONE
            return max(_partial_match(name, mention) for name in self._phonetic)
        if mention.is_phonetic:
            agreements = [agreement(name, mention) for name in self._kanji]
        elif self._kanji:
            return Match.NONE
        else:
            agreements = [agreement(mention.name, mention_of(name)) for name in self._phonetic]
        return Match.PARTS if Agreement.BOTH in agreements else Match.NONE

    def shares_family(self, mention: Mention) -> bool:
        """For a name whose key is one of `keys`: `Yang, Li` is not Li, Yang, nor Lin An Li Nan."""
        families = {name_key(name.family) for name in self._phonetic if name.family}
        written = [mention.name.family] if mention.name.family else words_of(mention.text)
        is_divisible = mention.is_phonetic and " " in mention.text
        return not (is_divisible and families) or not families.isdisjoint(map(name_key, written))

    def rules_out(self, mention: Mention) -> bool:
        """Whether a name in kanji is not among this person's names in kanji."""
        return not mention.is_phonetic and bool(self._kanji) and mention.key not in self.keys


def mutual_match(one: Mention, other: Mention) -> Match:
    if one.key == other.key:
        return Match.VARIANT
    return max(Spellings([one.name]).match(other), Spellings([other.name]).match(one))


def _family_parts(name: Name) -> list[str]:
    return [sound_key(part) for part in name.family.replace("-", " ").split()]


def _partial_match(name: Name, mention: Mention) -> Match:
    best = Match.NONE
    for written in _divisions(mention) if name.family else ():
        given = _given_match(words_of(name.given), words_of(written.given))
        if name_key(written.family) == name_key(name.family):
            best = max(best, given)
        elif given is Match.PARTS and _is_half_of_the_other(_family_parts(name), _family_parts(written)):
            best = Match.PARTS
    return best


def _is_half_of_the_other(one: list[str], other: list[str]) -> bool:
    short, double = sorted((one, other), key=len)
    return len(short) == 1 and short[0] in double


def _divisions(mention: Mention) -> list[Name]:
    if mention.name.family:
        return [mention.name]
    words = words_of(mention.text)
    if not 2 <= len(words) <= 3:
        return []
    return [Name(words[-1], " ".join(words[:-1])), Name(words[0], " ".join(words[1:]))]


def _initials(words: list[str]) -> str:
    return "".join(letters(word) if is_initials(word) else _first_letter(word) for word in words)


def _first_letter(word: str) -> str:
    if not is_kana(word):
        return letters(word)[:1]
    sounds = romanised(word)
    return _HEPBURN_INITIALS.get(sounds[:2], sounds[:1])


def _given_match(known: list[str], written: list[str]) -> Match:
    if not known or not written:
        return Match.NONE
    ours, theirs = _initials(known), _initials(written)
    if not (ours and theirs and (ours.startswith(theirs) or theirs.startswith(ours))):
        return Match.NONE
    for one, other in zip(known, written, strict=False):
        if not is_initials(one) and not is_initials(other) and sound_key(one) != sound_key(other):
            return Match.NONE
    if any(not is_initials(word) and not (len(word) > 4 and is_family(word)) for word in written[len(known) :]):
        return Match.NONE  # Xiao Ming Li is not Xiao Li
    if is_initials(known[0]) or is_initials(written[0]):
        return Match.INITIALS if len(theirs) <= len(ours) else Match.MORE_INITIALS
    return Match.PARTS
