"""Whether two titles, venues, dates, page references or author lists agree. `None` means that there is no telling."""

import re
from collections.abc import Iterator
from datetime import date
from difflib import SequenceMatcher
from itertools import chain
from typing import NamedTuple
from unicodedata import normalize

from jalcbridge.authority.names.keys import kanji_key, sound_key
from jalcbridge.model.work import Name, Person, Text, Work
from jalcbridge.text import fold

_NUMBER = re.compile(r"[0-9]+")
_TELLING = re.compile(r"[0-9]+|[+#]")
_PART = re.compile(r"[0-9]*|[ivx]{1,4}|[a-d]|[〇一二三四五六七八九十]{1,3}|[上中下前後続完春夏秋冬]")
_NAMED_PART = re.compile(r"(?:その|第|part|vol|no)(?:[0-9]+|[一二三四五六七八九十]+)|(?:part|vol)[ivx]{1,4}")
_MINOR_WORDS = frozenset(
    {"the", "of", "and", "on", "for", "in", "proceedings", "proc", "st", "nd", "rd", "th"}
    | {"vol", "no", "pp", "巻", "号", "press", "online", "印刷中"}
)
_ANY_VENUES_WORDS = frozenset({"international", "annual", "conference", "symposium", "meeting", "journal", "society"})
_ACRONYM = re.compile("[A-Z][A-Z&-]+[ 0-9]*")
_LATIN_OR_NOT = re.compile("[a-z]+|[^a-z ]+")


def distinctive_length(title: str) -> int:
    """How many letters it takes for a folded title to be unlikely by chance."""
    return 24 if title.isascii() else 10


def titles_close(first: str, second: str) -> bool:
    """For folded titles that differ: by a slip, a session code or a subtitle, and not as the parts of a series do."""
    head = _common_start(first, second)
    tail = _common_start(first[head:][::-1], second[head:][::-1])
    one, other = first[head : len(first) - tail], second[head : len(second) - tail]
    numbered = _PART.fullmatch(one) and _PART.fullmatch(other)
    if (numbered and (not tail or (one and other) or (one + other).isdigit())) and head:
        return False
    if _NAMED_PART.findall(first) != _NAMED_PART.findall(second) or (numbered and one and other):
        return False
    shorter, longer = sorted((first, second), key=len)
    if shorter in longer:
        return len(shorter) >= distinctive_length(shorter)
    if _NUMBER.findall(first) != _NUMBER.findall(second) or head + tail < len(shorter) / 3:
        return False
    matcher = SequenceMatcher(None, min(one, other)[:300], max(one, other)[:300], autojunk=False)
    may_differ = (len(first) + len(second)) / 10 / (len(one) + len(other))
    return 1 - matcher.quick_ratio() <= may_differ and 1 - matcher.ratio() <= may_differ


def punctuation_tells_apart(first: str, second: str) -> bool:
    """For titles that fold alike: part 1-2 is not part 12, nor C++ C#."""
    return first != second and _TELLING.findall(normalize("NFKC", first)) != _TELLING.findall(normalize("NFKC", second))


def _common_start(first: str, second: str) -> int:
    differences = (place for place, (a, b) in enumerate(zip(first, second, strict=False)) if a != b)
    return next(differences, min(len(first), len(second)))


def venues_agree(first: Text, second: Text) -> bool | None:
    shared = first.keys() & second.keys()
    return any(_same_venue(first[language], second[language]) for language in shared) if shared else None


def venues_unlike(first: Text, second: Text) -> bool:
    """Return whether both are named, and share no telling word nor any four characters of Japanese."""
    ours, theirs = ({piece for name in venue.values() for piece in _pieces(name)} for venue in (first, second))
    return bool(ours and theirs) and ours.isdisjoint(theirs)


def _pieces(venue: str) -> Iterator[str]:
    if _ACRONYM.fullmatch(venue):  # It may stand for any name.
        return
    for word in _LATIN_OR_NOT.findall(" ".join(_words(venue))):
        if not word.isascii():
            yield from (word[start : start + 4] for start in range(max(len(word) - 3, 1)))
        elif word not in _ANY_VENUES_WORDS:
            yield word


def _same_venue(first: str, second: str) -> bool:
    """Word order, abbreviations and a volume that only one gives don't matter. The 1st meeting is not the 2nd."""
    if first == second:
        return True
    if not numbers_agree(first, second):
        return False
    words, others = _words(first), _words(second)
    shorter, longer = sorted((fold("".join(words)), fold("".join(others))), key=len)
    # Japanese has no spaces to show its words. Letters do, and ICML is not ICLM.
    reordered = sorted(words) == sorted(others) if longer.isascii() else sorted(shorter) == sorted(longer)
    if reordered or shorter == longer or (len(shorter) >= (10 if shorter.isascii() else 4) and shorter in longer):
        return True
    abbreviated = len(words) == len(others) > 1 and longer.isascii()
    return abbreviated and all(a.startswith(b) or b.startswith(a) for a, b in zip(words, others, strict=True))


def numbers_agree(*texts: str) -> bool:
    """Return whether one has no number that the other lacks."""
    one, other = map(numbers_in, texts)
    return one <= other or other <= one


def numbers_in(text: str) -> set[str]:
    return {number.lstrip("0") for number in _NUMBER.findall(normalize("NFKC", text))}


def _words(text: str) -> list[str]:
    words = re.findall(r"[^\W\d_]+", normalize("NFKC", text).casefold())
    return [word for word in words if word not in _MINOR_WORDS]


def dates_agree(first: str, second: str) -> bool:
    """One is the other, or a coarser form of it."""
    return first.startswith(second) or second.startswith(first)


def days_apart(first: str, second: str) -> int:
    """Between the starts of two dates that are both given."""
    one, other = (date.fromisoformat(f"{text}-01-01"[:10]) for text in (first, second))
    return abs((one - other).days)


def places_agree(first: Work, second: Work) -> bool | None:
    """Volume, issue and first page. They agree only if the page does, but may disagree on any."""
    pages = [_NUMBER.findall(normalize("NFKC", work.pages))[:1] for work in (first, second)]
    if all(pages) and pages[0] != pages[1]:
        return False
    if all((first.volume, first.issue, second.volume, second.issue)):
        parts = [(first.volume, second.volume), (first.issue, second.issue)]
    else:  # One may have put both in one field, or either in the other's.
        parts = [(f"{first.volume} {first.issue}", f"{second.volume} {second.issue}")]
    if not all(numbers_agree(*part) for part in parts):
        return False
    return True if all(pages) else None


class Roster(NamedTuple):
    """A work's creators, ready to be compared."""

    spellings: list[tuple[str, ...]]
    in_letters: set[bool]


def roster(people: list[Person]) -> Roster:
    in_letters = {fold(name.given).isascii() for person in people for name in person.names.values()}
    return Roster(list(map(_spellings, people)), in_letters)


def people_shared(first: Roster, second: Roster) -> float | None:
    """The part of the shorter list that is in the longer one."""
    shorter, longer = sorted((first.spellings, second.spellings), key=len)
    if not shorter:
        return None
    share = min(_found(shorter, longer), _found(longer, shorter)) / len(shorter)
    return share if share or first.in_letters & second.in_letters else None


def _found(people: list[tuple[str, ...]], among: list[tuple[str, ...]]) -> int:
    known = set(chain.from_iterable(among))
    return sum(not known.isdisjoint(spellings) for spellings in people)


def _spellings(person: Person) -> tuple[str, ...]:
    spellings = tuple(spelling for name in person.names.values() for spelling in _forms(name))
    return (*spellings, person.researcher) if person.researcher else spellings


def _forms(name: Name) -> list[str]:
    """A Latin name is known by either end with the other's initial, since its order may be in doubt."""
    whole = fold(name.family + name.given)
    if not whole.isascii():
        return [kanji_key(whole)]
    words = [word for word in map(fold, re.split(r"[\s.,]+", f"{name.family} {name.given}")) if word]
    if len(words) < 2:
        return [whole]
    if name.family:
        return [whole, f"{sound_key(fold(name.family))} {fold(name.given)[:1]}"]
    return [whole, f"{sound_key(words[0])} {words[1][0]}", f"{sound_key(words[-1])} {words[0][0]}"]
