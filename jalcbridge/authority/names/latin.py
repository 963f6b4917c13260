"""Which words of a name in letters or kana are the family name."""

import re
from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache
from itertools import groupby

from jalcbridge.authority.names.keys import is_alphabetic, sounds_japanese
from jalcbridge.authority.names.lexicon import ends_like_family, is_family, is_foreign_given, is_given
from jalcbridge.model.work import Name

_PARTICLES = re.compile(r"v[ao]n|te[rn]|d[aeiou]|d[ao]s|de[lnr]|dell[ae]|degli|l[ae]|l[ao]s|zu|bin|binti|ibn|al|el")
_DOTTED = re.compile(r"[A-Z]{2}\.|(?:-?[^\W\d_]\.)+(?:-?[^\W\d_])?|[^\W\d_](?:-[^\W\d_]\.?)?")
_AFTER_A_DOT = re.compile(
    r"(?<=\.)(?=[^\W\d_]{2})|(?:(?<=[a-z]{2})|(?<=[a-z]{2}\.))(?=[A-Z]\.)|(?<=[a-z]{2}\.)(?=[A-Z]\b)"
)
_ONE_SYLLABLE = re.compile(r"[^aeiou]{0,2}[aeiou]{1,3}(?:ng?|[kmlh])?", re.IGNORECASE)
_PINYIN = re.compile(
    r"(?:(?:[zcs]h|[b-df-hj-np-tw-z])(?:[iu]?(?:a[io]?|ei?|ou?)|[iu]i?|iu)(?:ng?)?-?){2}", re.IGNORECASE
)
SUFFIX = re.compile(r"(?:Jr|Sr|JR)\.?|II|III|IV|2nd|3rd|4th")
_ALSO_INITIALS = ("JR", "II", "IV")


class Order(IntEnum):
    GIVEN_FIRST = -1
    UNKNOWN = 0
    FAMILY_FIRST = 1


def words_of(text: str) -> list[str]:
    """The words of a name. `T.Yamada` is two."""
    if "." in text:
        text = _AFTER_A_DOT.sub(" ", text)
    words = text.replace("・", " ").split()
    return [word[:-1] if len(word) > 3 and word[-1] == "." and word[:-1].isalpha() else word for word in words]


@lru_cache(maxsize=8192)
def is_initials(word: str) -> bool:
    """`T`, `T.A.`, `TA.`, `C.-L.`, and two or three capitals that don't make a name."""
    if word.isupper() and len(word) <= 3 and word.isalpha() and len(word) > 1:
        return not (is_family(word) or (is_given(word) and not set(word).isdisjoint("AEIOUY")))
    return word[0].isupper() and _DOTTED.fullmatch(word) is not None


def without_suffix(text: str) -> tuple[str, str]:
    """Return a name and the suffix that ends it, if any. `van Dijk JR` ends in initials."""
    name, _, last = text.rpartition(" ")
    if not SUFFIX.fullmatch(last) or len(words := words_of(name.replace(",", " "))) < 2:
        return text, ""
    is_whole = name.endswith(",") or any(map(is_initials, words)) or family_likeness(words[0]) < 0
    if last in _ALSO_INITIALS and not (is_whole or is_foreign_given(words[0])):
        return text, ""
    return name.rstrip(","), last


def is_particle(word: str) -> bool:
    return _PARTICLES.fullmatch(word.lower()) is not None


def _in_usual_case(word: str) -> str:
    if not word.isupper() or is_initials(word) or SUFFIX.fullmatch(word):
        return word
    return "Mc" + word[2:].title() if word.startswith("MC") else word.title()


def usual_case(text: str) -> str:
    """`Yamada` for `YAMADA`: capitals only mark the family name."""
    return text if text.istitle() else " ".join(map(_in_usual_case, text.split()))


def _name(family: Sequence[str], given: Sequence[str]) -> Name:
    return Name(usual_case(" ".join(family)), usual_case(" ".join(given)))


def _family_start(words: Sequence[str]) -> int:
    """Where the last word and its particles start, leaving at least a given name."""
    start = len(words) - 1
    while start > 1 and is_particle(words[start - 1]):
        start -= 1
    return start


def in_order(words: Sequence[str], order: Order) -> Name:
    if order is Order.FAMILY_FIRST:
        return _name(words[:1], words[1:])
    start = _family_start(words)
    return _name(words[start:], words[:start])


def marked_name(words: Sequence[str]) -> Name | None:
    """The name, if initials, capitals or a particle show which part is which."""
    initials = [is_initials(word) for word in words]
    initials[-1] |= len(words[-1]) == 3 and words[-1][-1] == "."  # `Sample Ab.` for `Sample AB`
    if len(words) == 2 and len(words[1]) < 4 and words[1].isupper() and family_likeness(words[0]) > 0:
        initials[1] |= not words[0].isupper() and family_likeness(words[1]) <= 0  # `Yamada AI`
    if all(initials) or sum(is_run for is_run, _ in groupby(initials)) > 1:
        return None
    if initials[-1]:
        first = initials.index(True)
        if first > 1 and words[0].isupper() and words[first - 1].istitle() and not is_particle(words[0]):
            return _by_capitals(words, [word.isupper() and place < first for place, word in enumerate(words)])
        family, given = " ".join(words[:first]), " ".join(words[first:])
        return Name(usual_case(family), given) if first else None
    capitals = [word.isupper() and not initial for word, initial in zip(words, initials, strict=True)]
    if any(capitals) and not all(word.isupper() for word in words):
        return _by_capitals(words, capitals)
    if any(initials):
        after = len(words) - initials[::-1].index(True)
        rest = words[after:]
        if is_particle(rest[0]):
            return _name(rest, words[:after])
        return None if len(rest) > 1 and _may_follow_family_initial(words) else in_order(words, Order.GIVEN_FIRST)
    if words[0].islower() and is_particle(words[0]) and len(words) > 2:
        return _name(words[:-1], words[-1:])
    has_particle = _family_start(words) < len(words) - 1 and family_likeness(words[0]) <= 0  # not `Nguyen Van An`
    return in_order(words, Order.GIVEN_FIRST) if has_particle else None


def _may_follow_family_initial(words: Sequence[str]) -> bool:
    """Return whether the words after one initial may be a Chinese or Korean given name, as in `L. Wei Ming`."""
    is_shaped = len(words) == 3 and all(_ONE_SYLLABLE.fullmatch(word) for word in words[1:])
    return is_shaped and not is_foreign_given(words[1])


def may_end_in_initials(words: Sequence[str]) -> bool:
    """Return whether two capitals that spell a family name may be initials instead, as in `Lee IM`."""
    is_shaped = len(words) == 2 and len(words[1]) == 2 and words[1].isupper() and words[0].istitle()
    return is_shaped and not is_initials(words[0]) and not is_initials(words[1]) and family_likeness(words[0]) >= 0


def _by_capitals(words: Sequence[str], capitals: list[bool]) -> Name | None:
    if capitals[0] == capitals[-1]:
        return None
    if capitals[0]:
        end = capitals.index(False)
        return _name(words[:end], words[end:])
    start = min(capitals.index(True), _family_start(words))
    return _name(words[start:], words[:start])


def family_likeness(word: str) -> int:
    """Positive for a word known as a family name only, negative for one known as a given name only."""
    return is_family(word) - is_given(word)


def likely_order(words: Sequence[str]) -> tuple[Order, bool]:
    """The order that the words themselves suggest, and whether both ends say so."""
    first, last = family_likeness(words[0]), family_likeness(words[-1])
    if first == last == 0 and all(map(sounds_japanese, words)):
        first, last = ends_like_family(words[0]), ends_like_family(words[-1])
    if first == last:
        return Order.UNKNOWN, False
    return Order.FAMILY_FIRST if first > last else Order.GIVEN_FIRST, abs(first - last) == 2


def has_stray_comma(before: str, after: str) -> bool:
    """Whether `before, after` has its given name first, in spite of the comma."""
    if (last := family_likeness(after)) < 0 or (first := family_likeness(before)) > 0:
        return False
    if first < 0 < last:
        return True
    # Chinese and Korean given names are spelt as short family names are.
    return ends_like_family(after) and sounds_japanese(before) and not (is_family(before) or ends_like_family(before))


def may_be_east_asian(words: Sequence[str]) -> bool:
    """Whether a name may well be written family name first."""
    return not is_alphabetic(words[0]) or all(map(sounds_japanese, words)) or is_family(words[0])


def has_one_family_word(words: Sequence[str], order: Order) -> bool:
    """Whether the words between the first and the last are given names, and not part of a double family name."""
    given = words[1:] if order is Order.FAMILY_FIRST else words[:-1]
    if len(given) == 2 and all(_ONE_SYLLABLE.fullmatch(word) for word in given):
        return True
    return all(word.islower() or is_foreign_given(word) or family_likeness(word) < 0 for word in words[1:-1])


def is_plainly_family_first(words: Sequence[str]) -> bool:
    """A common family name, then what is no family name: `Fu Chunjiang`, but not `Kim Smith`."""
    is_eastern = all(sounds_japanese(word) or _PINYIN.fullmatch(word) for word in words[1:])
    return is_eastern and family_likeness(words[0]) > 0
