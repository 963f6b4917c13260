"""Whether two lists of names, as a rule a Japanese and an English one, are the same people in the same order."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations

from jalcbridge.authority.names.keys import is_alphabetic
from jalcbridge.authority.names.matching import Match, mutual_match
from jalcbridge.authority.names.mention import Mention
from jalcbridge.authority.names.readings import Agreement, agreement

_MOST_TO_COMPARE = 30
_AGREEMENTS_A_CONFLICT = 3
"""Among so many names that agree, one that doesn't is a slip or a rare reading. It alone stays unpaired."""


def fit(one: Mention, other: Mention) -> Agreement:
    """How surely two names, in any scripts, are one creator's."""
    if one.key == other.key:
        return Agreement.BOTH
    is_translated = is_alphabetic(one.text) != is_alphabetic(other.text)
    if one.is_group or other.is_group:
        return Agreement.UNKNOWN if one.is_group and other.is_group and is_translated else Agreement.CONFLICT
    if one.is_phonetic != other.is_phonetic:
        kanji, spoken = (other, one) if one.is_phonetic else (one, other)
        return agreement(kanji.name, spoken)
    if match := mutual_match(one, other):
        return Agreement.BOTH if match >= Match.PARTS else Agreement.ONE
    return Agreement.UNKNOWN if is_translated else Agreement.CONFLICT  # katakana is too loose to refute a spelling


def paired_places(ones: Sequence[Mention], others: Sequence[Mention], known: Sequence[int] = ()) -> set[int] | None:
    """The places where both lists name one person, or `None` if the lists differ in their people or their order.

    `known` are places that are settled already. A place is left out if its two names might each be another's.
    """
    if len(ones) != len(others):
        return None
    places = set(known)
    agreed = {place: fit(ones[place], others[place]) for place in range(len(ones)) if place not in places}
    places.update(place for place, level in agreed.items() if level is Agreement.BOTH)
    unsure = [place for place in agreed if place not in places]
    levels = list(agreed.values())
    if levels.count(Agreement.CONFLICT) * _AGREEMENTS_A_CONFLICT > len(places) + levels.count(Agreement.ONE):
        return None
    return _unrivalled(ones, others, {place: agreed[place] for place in unsure}, places)


def paired_anywhere(ones: Sequence[Mention], others: Sequence[Mention]) -> dict[int, int]:
    """For lists that differ: the place in `others` of each name that surely is one of them, and can be no other."""
    if max(len(ones), len(others)) > _MOST_TO_COMPARE:
        return {}
    fits = {(here, there): fit(one, other) for here, one in enumerate(ones) for there, other in enumerate(others)}
    possible = [pair for pair, level in fits.items() if level >= Agreement.ONE]
    lefts, rights = Counter(here for here, _ in possible), Counter(there for _, there in possible)
    return {
        here: there
        for here, there in possible
        if fits[here, there] is Agreement.BOTH and lefts[here] == rights[there] == 1
    }


def _unrivalled(
    ones: Sequence[Mention], others: Sequence[Mention], unsure: dict[int, Agreement], places: set[int]
) -> set[int] | None:
    """`places`, and those of the unsure ones whose names fit each other better than they would if swapped."""
    if len(unsure) > _MOST_TO_COMPARE:
        return places
    rivalled = {place for place, level in unsure.items() if level is Agreement.CONFLICT}
    for first, second in combinations(unsure, 2):
        swapped = fit(ones[first], others[second]), fit(ones[second], others[first])
        margin = unsure[first] + unsure[second] - sum(swapped)
        if margin < 0 and max(swapped) > Agreement.HINT:
            return None
        if margin <= 0:
            rivalled.update((first, second))
    return places | (unsure.keys() - rivalled)
