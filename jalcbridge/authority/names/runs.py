"""Part people who stand side by side with nothing but spaces between them."""

from collections.abc import Callable, Sequence
from itertools import groupby, pairwise

from jalcbridge.authority.names.kanji import common_family_length, often_ends_a_family
from jalcbridge.authority.names.keys import is_alphabetic, is_kana, kanji_key, sounds_japanese
from jalcbridge.authority.names.latin import is_initials, is_particle, words_of
from jalcbridge.authority.names.lexicon import is_family, is_foreign_given, is_given, is_kanji_family, is_long_given

_MOST_WORDS = 5


def _best_cuts(words: Sequence[str], score: Callable[[Sequence[str]], float], most: int) -> list[Sequence[str]]:
    """The words cut into names of at most `most` words, so that the names' scores add up highest."""
    best = [(0.0, 0)]
    for end in range(1, len(words) + 1):
        best.append(max((best[start][0] + score(words[start:end]), start) for start in range(max(end - most, 0), end)))
    cuts = [len(words)]
    while cuts[-1]:
        cuts.append(best[cuts[-1]][1])
    return [words[start:end] for start, end in pairwise(reversed(cuts))]


def wholeness(word: str) -> int:
    """How much one word in Japanese script looks like a whole name: from 0 for a part to 3 for surely whole."""
    if is_kana(word):
        return 2 if "・" in word else 1
    key = kanji_key(word)
    if len(key) < 2 or is_kanji_family(key):
        return 0
    family = common_family_length(key)
    if len(key) == 2:
        return family
    if family > 1 and len(key) > 3:
        return 3
    if is_long_given(key):
        return 0
    if often_ends_a_family(key[-1]) or is_kana(key[:2]) or is_kana(key[1:]):
        return 1 if len(key) == 3 or not family else 2
    return 3 if len(key) in (4, 5) else 2


def _japanese_score(words: Sequence[str]) -> float:
    if len(words) == 1:
        return (-3, -2 if len(words[0]) == 2 else -1, 0, 0)[wholeness(words[0])]
    family, given = (is_kanji_family(kanji_key(word)) for word in words)
    return family - given - 0.5 - sum((0, 0, 0.75, 4)[wholeness(word)] for word in words)


def _japanese_names(words: Sequence[str]) -> list[Sequence[str]]:
    lengths = [len(word) for word in words]
    if len(words) == 1 or (len(words) == 2 and lengths[0] < 3 and lengths[1] < 4):
        return [words]
    if (len(words) < 5 and max(lengths) == 1) or all(map(is_kana, words)):
        return [words]
    if len(words) > 2 and all(len(word) > 1 and is_kanji_family(kanji_key(word)) for word in words):
        return [[word] for word in words]
    names = _best_cuts(words, _japanese_score, 2)
    has_stray_part = any(
        len(name) == 1 and (len(name[0]) < 3 or wholeness(name[0]) < 1 or is_kana(name[0])) for name in names
    )
    return [words] if len(words) == 3 and has_stray_part and max(map(wholeness, words)) < 3 else names


def _pair_score(one: str, other: str) -> float:
    if (is_family(one) and is_given(other)) or (is_given(one) and is_family(other)):
        return 3.1 if is_given(one) else 3
    if is_family(one) == is_family(other) and is_given(one) == is_given(other):
        return -1 if is_family(one) or is_given(one) else 0
    return 2 if sounds_japanese(one) and sounds_japanese(other) else 1


def latin_score(words: Sequence[str]) -> float:
    """How much these words look like one whole name: 3 for a known given name beside a known family name."""
    if len(words) < 2 or is_initials(words[-1]) or is_particle(words[-1]):
        return -4
    extra = sum(not (is_initials(word) or is_particle(word)) for word in words[1:-1])
    return _pair_score(words[0], words[-1]) - 1.5 * extra


def _by_initials(words: Sequence[str]) -> list[Sequence[str]] | None:
    """`T. Yamada H. Suzuki` or `Yamada T Suzuki H`."""
    runs = [list(run) for _, run in groupby(words, is_initials)]
    if len(runs) < 4 or len(runs) % 2 or (len(runs) == 4 and is_foreign_given(runs[1][0])):
        return None
    return [one + other for one, other in zip(runs[::2], runs[1::2], strict=True)]


def _latin_names(words: Sequence[str]) -> list[Sequence[str]]:
    if len(words) < 4:
        return [words]
    if names := _by_initials(words):
        return names
    names = _best_cuts(words, latin_score, _MOST_WORDS)
    scores = [latin_score(name) for name in names]
    is_convincing = min(scores) > -2 and (sum(scores) >= 4 or (len(names) > 2 and min(scores) >= 1))
    return names if is_convincing else [words]


def names_in_run(text: str) -> list[str]:
    """The people in a text that has no separator but spaces."""
    if is_alphabetic(text):
        names = _latin_names(words_of(text))
        return [text] if len(names) == 1 else [" ".join(name) for name in names]
    runs = [list(run) for _, run in groupby(text.split(), is_alphabetic)]
    if len(runs) > 1 and not all(map(_holds_a_name, runs)):
        return [text]
    if len(runs) == 2 and (may_be_one_or_two(*runs) or may_be_one_or_two(*reversed(runs))):
        return [text]
    divided = (_latin_names(run) if is_alphabetic(run[0]) else _japanese_names(run) for run in runs)
    return [" ".join(name) for names in divided for name in names]


def _holds_a_name(words: list[str]) -> bool:
    return len(words_of(" ".join(words))) > 1 or (not is_alphabetic(words[0]) and wholeness(words[0]) > 1)


def may_be_one_or_two(kanji: Sequence[str], latin: Sequence[str]) -> bool:
    """Whether a word in kanji may be a rare family name with the Latin words as its given names, or someone else."""
    if len(kanji) > 1 or len(latin) > 2 or len(kanji[0]) != 3 or not all(map(is_alphabetic, latin)):
        return False
    if wholeness(kanji[0]) < 2 or is_alphabetic(kanji[0]) or common_family_length(kanji_key(kanji[0])):
        return False
    return not any(is_initials(word) or is_family(word) or word.isupper() for word in latin)
