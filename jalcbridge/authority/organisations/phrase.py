"""A text in Latin letters as words, and where its punctuation and linking words stood."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

from jalcbridge.authority.organisations.keys import LINKING_WORDS, stems

Span: TypeAlias = tuple[int, int]

_SEPARATOR = re.compile(r"[,;:()\[\]/|，；]|\s[-–—]\s|\s{2,}|(?<=[a-z]{6})(?=[A-Z])")
# A small number straight after a word may belong to a name (`Rennes 2`): it ends its segment. Any other is dropped.
_NUMBER = re.compile(r"(?<=[^\W\d_] )(\d\d?)\b(?![-‐]\d)|\d+")
_EMAIL = re.compile(r"\S+@\S+")
_HYPHENATED = re.compile(r"[^\W\d_]+(?:[-‐][^\W\d_]+)+")


@dataclass(frozen=True)
class Phrase:
    words: list[str]
    """With no linking words."""
    breaks: set[int]
    """The places before which there is punctuation or a number's end, and both ends."""
    links: dict[int, str]
    """The linking word that stood before a place."""
    hyphens: set[tuple[str, str]]
    """The pairs of words that a hyphen joined."""

    def key(self, start: int, end: int | None = None) -> str:
        return " ".join(self.words[start:end])

    def spans(self, longest: int) -> list[Span]:
        count = len(self.words)
        return [(start, end) for start in range(count) for end in range(start + 1, min(start + longest, count) + 1)]

    def segments(self) -> list[Span]:
        return list(pairwise(sorted(self.breaks)))

    def place_keys(self) -> dict[Span, str]:
        """Each segment but the first, less its number: any may be a town or a region."""
        return {span: self.key(*span).rstrip(" 0123456789") for span in self.segments()[1:]}

    def segment(self, place: int) -> Span:
        return next((start, end) for start, end in self.segments() if start <= place < end)


def parse(text: str) -> Phrase:
    hyphens = {pair for compound in _HYPHENATED.findall(text) for pair in pairwise(stems(compound))}
    phrase = Phrase([], {0}, {}, hyphens)
    for segment in _SEPARATOR.split(_NUMBER.sub(r"\1,", _EMAIL.sub(",", text))):
        for word in stems(segment):
            if word in LINKING_WORDS:
                phrase.links.setdefault(len(phrase.words), word)
            else:
                phrase.words.append(word)
        phrase.breaks.add(len(phrase.words))
    return phrase
