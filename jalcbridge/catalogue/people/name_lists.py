"""A source's strings of names as lists of single creators, each labelled with its language."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import islice
from operator import attrgetter

from msgspec import Struct
from msgspec.structs import replace

from jalcbridge.authority.names.keys import is_phonetic
from jalcbridge.authority.names.latin import usual_case
from jalcbridge.authority.names.lists import rejoined, split_names
from jalcbridge.authority.names.matching import without_brackets
from jalcbridge.authority.names.mention import FamilyOf, Mention, in_list_order, read_name
from jalcbridge.authority.names.readings import Agreement, agreement
from jalcbridge.authority.names.tidy import narrowed
from jalcbridge.model.work import Name, Person
from jalcbridge.text import language_of, plain

_CACHED = 4096
_LONGEST_CACHED = 60
_FOOTNOTE_MARK = re.compile(r"(?i)<sup>[^<>]{0,20}</sup>|\$\^[^$]{1,20}\$|\^<[^<>]{1,20}>")
_READING = "ja-kana"
_family = attrgetter("name.family")


class NameList(Struct, frozen=True, gc=False):
    slot: str
    mentions: list[Mention]
    has_more: bool
    """It ends in "et al." or the like."""


class NameReader:
    def __init__(self, family_of: FamilyOf) -> None:
        self._family_of = family_of
        self._cached_entry = lru_cache(_CACHED)(self._read_entry)
        self._name = lru_cache(_CACHED // 2)(self._read_name)

    def lists(self, written: dict[str, list[str]]) -> list[NameList]:
        """The lists that name anyone. One that only repeats another is left out."""
        if len(written) > 1:
            in_order = sorted(written.items(), key=lambda entry: (entry[0] != "ja", entry[0]))
            distinct = {tuple(entries): slot for slot, entries in reversed(in_order)}
            written = {slot: entries for slot, entries in in_order if slot in distinct.values()}
        return [names for slot, entries in written.items() if (names := self._list(slot, entries)).mentions]

    def read_ahead(self, entries: Iterable[str]) -> None:
        """Read as many of these as the cache will keep, so that `lists` finds them there."""
        for entry in islice(dict.fromkeys(entries), _CACHED // 2):
            if len(entry) <= _LONGEST_CACHED:
                self._cached_entry(entry)

    def divided(self, person: Person) -> Person:
        """A creator that the source has told apart, with any name that it left whole divided if that can be done."""
        if person.is_group or person.is_whole or all(name.family for name in person.names.values()):
            return person
        person = replace(person, names=dict(person.names))
        for slot, name in person.names.items():
            found = [] if name.family else self._list(slot, [name.given]).mentions
            if len(found) == 1:
                person.names[slot] = found[0].name
                person.is_group |= found[0].is_group and not person.ids
        return person

    def _list(self, slot: str, entries: Sequence[str]) -> NameList:
        mentions: list[Mention] = []
        has_more = False
        for entry in entries:
            found, more = self._cached_entry(entry) if len(entry) <= _LONGEST_CACHED else self._read_entry(entry)
            mentions += found
            has_more |= more
        if not all(map(_family, mentions)):
            if len(entries) > 1:
                mentions = self._with_halves_joined(mentions)
            mentions = in_list_order(mentions)
        return NameList(slot, mentions, has_more)

    def _with_halves_joined(self, mentions: list[Mention]) -> list[Mention]:
        texts = [mention.text for mention in mentions]
        if all(" " in mention.text or mention.name.family for mention in mentions):
            return mentions
        as_read = dict(zip(texts, mentions, strict=True))
        return [as_read.get(text) or self._name(text) for text in rejoined(texts)]

    def _read_entry(self, entry: str) -> tuple[tuple[Mention, ...], bool]:
        if "<" in entry or "^" in entry:
            entry = _FOOTNOTE_MARK.sub(" ", entry)
        texts, has_more = split_names(plain(_with_lines_parted(entry) if "\n" in entry else entry))
        if texts == [entry]:  # It is cached as an entry.
            return (self._read_name(entry),), has_more
        mentions = tuple(map(self._name, texts))
        return (mentions[:1] if len(mentions) == 2 and _is_with_its_reading(*mentions) else mentions), has_more

    def _read_name(self, text: str) -> Mention:
        return read_name(text, self._family_of)


def _is_with_its_reading(first: Mention, second: Mention) -> bool:
    """`山田太郎 / Taro Yamada` is one person."""
    return second.is_phonetic and not first.is_phonetic and agreement(first.name, second) is Agreement.BOTH


def _with_lines_parted(entry: str) -> str:
    """A line break parts people, unless it only wraps a list with commas or falls inside a name in letters."""
    lines = entry.strip().splitlines()
    is_wrapped = any(mark in entry for mark in ",，、") or any(
        line.isascii() and len(line.split()) == 1 for line in lines
    )
    return entry if is_wrapped else ";".join(lines)


def language_of_name(text: str, slot: str) -> str:
    """A name in Latin letters is "en" whatever its bearer speaks, unless its slot names another language."""
    if text.isascii():
        return "en" if slot in ("en", "ja", "") else language_of("name", slot)
    if slot in ("ja", "") and "ぁ" <= text[-1] < "가":
        return "ja"
    return language_of(text, slot)


def _recased(name: Name) -> Name:
    """Return the name in usual case, but for what a list of names keeps too: an undivided one, and `IM` in `Lee IM`."""
    if not name.family and " " in name.given:
        return name
    has_initials = len(name.given) == 2 and name.family.istitle()
    return replace(name, family=usual_case(name.family), given=name.given if has_initials else usual_case(name.given))


def labelled_names(names: dict[str, Name], *, is_group: bool = False) -> dict[str, Name]:
    """Plain, one a real language, and without the reading in kana. The name in a language's own slot wins."""
    labelled: dict[str, Name] = {}
    for slot, written in sorted(names.items(), key=lambda entry: (entry[0] != "ja", entry[0])):
        name = Name(*(" ".join(narrowed(plain(part)).split()) for part in (written.family, written.given)))
        if not is_group:
            name = without_brackets(name)
            if is_phonetic(name.family + name.given):
                name = _recased(name)
        if not name.given:
            name = Name("", name.family)
        if name.given and (slot.lower() != _READING or len(names) == 1):
            language = language_of_name(name.family + name.given, slot if len(slot) == 2 else "")
            if language == slot or language not in labelled:
                labelled[language] = name
    return with_every_language_known(labelled)


def with_every_language_known(names: dict[str, Name]) -> dict[str, Name]:
    """JaLC wants the language of each name where there are several."""
    return {language: name for language, name in names.items() if language} if len(names) > 1 else names
