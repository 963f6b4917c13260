"""One creator's name as a list has it, divided into family and given name as far as can be known."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from jalcbridge.authority.names import latin
from jalcbridge.authority.names.groups import is_group, is_listed_body
from jalcbridge.authority.names.kanji import family_length
from jalcbridge.authority.names.keys import (
    is_alphabetic,
    is_kana,
    is_phonetic,
    kanji_key,
    letters,
    name_key,
    sounds_japanese,
)
from jalcbridge.authority.names.latin import Order
from jalcbridge.authority.names.lexicon import is_foreign_given, is_kanji_family
from jalcbridge.authority.names.runs import may_be_one_or_two
from jalcbridge.model.work import Name

FamilyOf: TypeAlias = Callable[[str], str]
"""Gives the letters of a whole name's family name if the input shows them elsewhere, and else nothing."""

_SURE_VOTES = 3
_VARIATION_SELECTORS = re.compile("[\ufe00-\ufe0f\U000e0100-\U000e01ef]")


class Mention(Struct, frozen=True, gc=False):
    text: str
    name: Name
    """With no family name if it is a group's or is in doubt."""
    key: str
    is_group: bool = False
    is_phonetic: bool = False
    """It is in letters or kana."""
    order: Order = Order.UNKNOWN
    """The order of a name in letters that has nothing but its words to show it."""
    is_settled: bool = True
    """The other names in its list can't change how it is divided."""
    suffix: str = ""


def mention_of(name: Name, *, group: bool = False) -> Mention:
    """A name that is divided already."""
    text = f"{name.family} {name.given}".strip()
    return Mention(text, name, name_key(text), group, is_phonetic(text))


def read_name(text: str, family_of: FamilyOf) -> Mention:
    """One creator's name. Pass a list of them through `in_list_order` before use."""
    if is_group(text) or is_listed_body(text):
        return Mention(text, Name("", text), name_key(text), is_group=True)
    bare, suffix = latin.without_suffix(text) if text[-1:].isascii() else (text, "")
    if suffix:  # Only names in the Western order have one.
        words = latin.words_of(bare)
        name = _inverted(bare) if "," in bare else latin.marked_name(words) or latin.in_order(words, Order.GIVEN_FIRST)
        return replace(mention_of(name), text=text, suffix=suffix)
    if "," in text:
        return mention_of(_inverted(text))
    if is_phonetic(text):
        return _read_words(text, family_of)
    name = _read_kanji(text, family_of)
    return Mention(text, name, kanji_key(name.family + name.given))


def _inverted(text: str) -> Name:
    """`Family, Given`, unless the words show it to be the other way round."""
    family, given, *suffixes = (part.strip() for part in text.split(","))
    if is_phonetic(text) and latin.has_stray_comma(family, given):
        family, given = given, family
    given = " ".join([*latin.words_of(given), *suffixes]) if is_alphabetic(given) else given
    return Name(latin.usual_case(family), latin.usual_case(given))


def _read_kanji(text: str, family_of: FamilyOf) -> Name:
    words = text.split()
    if len(words) > 2 and _is_spaced_out(words):
        words = ["".join(words)]
    if len(words) > 1:
        if is_kanji_family(kanji_key(words[-1])) and _starts_with_given(words, family_of):
            return Name(words[-1], " ".join(words[:-1]))
        is_in_doubt = is_alphabetic(words[0]) or (len(words) > 2 and may_be_one_or_two(words[:1], words[1:]))
        return Name("", text) if is_in_doubt else Name(words[0], " ".join(words[1:]))
    whole = words[0]
    bare = whole if whole.isalpha() else _VARIATION_SELECTORS.sub("", whole)
    length = (len(family_of(bare)) if bare.isalpha() else 0) or family_length(bare)
    if length and bare != whole:
        length = [place for place, letter in enumerate(whole) if letter.isalpha()][length]
    return Name(whole[:length], whole[length:])


def _is_spaced_out(words: list[str]) -> bool:
    """To fill a line, as `山 田 太 郎` or `山 田 太郎`."""
    longer = [word for word in words if len(word) > 1]
    return not longer or (len(longer) == 1 and len(longer[0]) == 2 and not any(map(is_phonetic, words)))


def _starts_with_given(words: list[str], family_of: FamilyOf) -> bool:
    """`マリア 山田` does. `太郎 山田` does if the input has 山田 太郎."""
    if is_phonetic(words[0]):
        return True
    given = "".join(words[:-1])
    return not is_kanji_family(kanji_key(given)) and family_of(words[-1] + given) == kanji_key(words[-1])


def _read_words(text: str, family_of: FamilyOf) -> Mention:
    words = latin.words_of(text)
    mention = Mention(text, Name("", text), name_key(" ".join(words)), is_phonetic=True)
    if len(words) < 2:
        length = len(family_of(text)) if is_kana(text) and text.isalpha() else 0
        return replace(mention, name=Name(text[:length], text[length:]))
    if name := latin.marked_name(words):
        if len(words[-1]) == 2 and latin.may_end_in_initials(words):
            return replace(mention, is_settled=False)
        return replace(mention, name=name)
    if known := _divided_as_elsewhere(words, family_of(text)):
        return replace(mention, name=known[0], order=known[1])
    order, is_sure = latin.likely_order(words)
    if is_sure:
        return replace(mention, name=_divided(text, words, order), order=order)
    return replace(mention, order=order, is_settled=False)


def _divided_as_elsewhere(words: list[str], family: str) -> tuple[Name, Order] | None:
    for cut in range(1, len(words)) if family else ():
        before, after = (latin.usual_case(" ".join(part)) for part in (words[:cut], words[cut:]))
        if letters(before) == family:
            return Name(before, after), Order.FAMILY_FIRST
        if letters(after) == family:
            return Name(after, before), Order.GIVEN_FIRST
    return None


def _divided(text: str, words: list[str], order: Order) -> Name:
    if order is Order.UNKNOWN or any(map(latin.is_initials, words)) or not latin.has_one_family_word(words, order):
        return Name("", text)
    return latin.in_order(words, order)


def in_list_order(mentions: Sequence[Mention]) -> list[Mention]:
    """The names of one list, those that are open divided in the order that the others are written in."""
    if all(mention.is_settled for mention in mentions):
        return list(mentions)
    votes: Counter[Order] = Counter()
    for mention in mentions:
        votes[mention.order] += _votes(mention)
    del votes[Order.UNKNOWN]
    orders = frozenset(order for order, count in votes.items() if count * 4 > votes.total())
    return [mention if mention.is_settled else _settled(mention, orders, mentions) for mention in mentions]


def _votes(mention: Mention) -> int:
    """Many Western given names are family names too, so one that stands last proves nothing."""
    if mention.is_settled:
        return _SURE_VOTES
    words = latin.words_of(mention.text)
    return (
        mention.order is Order.GIVEN_FIRST or all(map(sounds_japanese, words)) or latin.is_plainly_family_first(words)
    )


def _mostly_end_in_initials(mentions: Sequence[Mention]) -> bool:
    ends = [latin.is_initials(each.text.split()[-1]) for each in mentions if each.is_settled and each.text]
    return 2 * sum(ends) > len(ends)


def _settled(mention: Mention, orders: frozenset[Order], mentions: Sequence[Mention]) -> Mention:
    words = latin.words_of(mention.text)
    if len(words[-1]) == 2 and latin.may_end_in_initials(words) and (marked := latin.marked_name(words)):
        return replace(mention, name=Name(*words) if _mostly_end_in_initials(mentions) else marked, is_settled=True)
    order = _order_among(orders, mention.order, words)
    return replace(mention, name=_divided(mention.text, words, order), is_settled=True)


def _order_among(orders: frozenset[Order], own: Order, words: list[str]) -> Order:
    """A name's order, from what its own words suggest and the orders that its list shows."""
    is_eastern = latin.may_be_east_asian(words)
    if own is Order.GIVEN_FIRST and not is_alphabetic(words[0]):
        return own if is_foreign_given(words[0]) else Order.UNKNOWN
    if own is Order.GIVEN_FIRST:
        return Order.UNKNOWN if is_eastern and orders == {Order.FAMILY_FIRST} else own
    if own is Order.FAMILY_FIRST:
        return own if Order.FAMILY_FIRST in orders or latin.is_plainly_family_first(words) else Order.UNKNOWN
    if not is_alphabetic(words[0]):
        return Order.UNKNOWN
    if orders == {Order.FAMILY_FIRST}:
        return Order.FAMILY_FIRST if is_eastern else Order.UNKNOWN
    return Order.GIVEN_FIRST if len(orders) == 1 or not is_eastern else Order.UNKNOWN
