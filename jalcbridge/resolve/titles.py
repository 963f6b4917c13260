"""The titles that a work is published under: a chapter's own, and a subtitle apart from its title."""

import re

from jalcbridge.catalogue.titles import is_balanced
from jalcbridge.decisions.decided import Decided
from jalcbridge.model.resource import Texts
from jalcbridge.model.work import Work
from jalcbridge.resolve.title_extras import trimmed

_DASHES = "―—─–－‐-～〜~ー"
_ENCLOSED = re.compile(r"(.{2,}?)\s?(?<![0-9０-９])([―—─–－‐\-～〜~])\2?\s?((?:(?!\2).){2,}?)\s?\2\2?")
_BETWEEN_LONG_VOWELS = re.compile(r"(.+[一-龥\s])(ー)(.+[一-龥ぁ-ん])ー")
"""People type ー for a dash. After a kanji it can be nothing else."""
_JAPANESE = re.compile("[ぁ-ヺ一-龥]")
_LONGEST = 500


def titles_of(work: Work, decided: Decided) -> tuple[Texts, Texts]:
    """Return the titles and the subtitles that they held, without a programme number or the like.

    A title stays whole if staff gave it, or removed its subtitle. A subtitle of theirs replaces the one that it held.
    """
    titles = work.chapter if work.chapter and is_chapter(work, decided) else work.titles
    for language, title in titles.items():
        bare, extras = trimmed(title)
        if extras and is_divisible(language, decided):
            titles = titles | {language: bare}
    japanese = titles.get("ja")
    if not japanese or not (japanese[-1] in _DASHES or " : " in japanese):
        return tuple(titles.items()), ()
    parts = {"ja": _divided(japanese)}
    if parts["ja"] and " : " in japanese and (english := titles.get("en", "")).count(" : ") == 1:
        main, _, rest = english.partition(" : ")
        parts["en"] = main, rest
    divided = {language: pair for language, pair in parts.items() if pair and is_divisible(language, decided)}
    mains = titles | {language: pair[0] for language, pair in divided.items()}
    return tuple(mains.items()), tuple(
        (language, pair[1]) for language, pair in divided.items() if language not in work.subtitles
    )


def is_divisible(language: str, decided: Decided) -> bool:
    return decided.get(f"title_{language}") is None and decided.get(f"subtitle_{language}") != ""


def is_chapter(work: Work, decided: Decided) -> bool:
    """Return whether the work goes under the title of its chapter, and not under the book's or one that staff gave."""
    return bool(work.chapter) and not is_retitled(decided)


def is_retitled(decided: Decided) -> bool:
    return bool(decided.get("title_ja") or decided.get("title_en"))


def _divided(title: str) -> tuple[str, str] | None:
    """Return a Japanese title and its subtitle, if that stands between two dashes or after a catalogue's ` : `."""
    if len(title) > _LONGEST or not _JAPANESE.search(title):
        return None
    if found := _ENCLOSED.fullmatch(title) or _BETWEEN_LONG_VOWELS.fullmatch(title):
        main, rest, start = found[1].strip(), found[3].strip(), found.start(2)
        is_hyphen = title[start - 1 : start + 2].isascii() or (found[2] != "ー" and found[2] in main)
        is_sure = title[start - 1].isspace() or not is_hyphen
    else:
        main, _, rest = title.partition(" : ")
        is_sure = len(main) > 3 and bool(rest) and " : " not in rest and not (main[-1] + rest[0]).isascii()
    return (main, rest) if is_sure and is_balanced(main) and is_balanced(rest) else None
