"""The warnings about a work's own description: what is garbled, unfinished, or not all that it seems."""

import re
from collections.abc import Sequence

from jalcbridge.dates import parse_date
from jalcbridge.decisions.decided import Decided
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import BOOK_PART, PROJECT, Work
from jalcbridge.notation.garbling import garbled_part
from jalcbridge.resolve.title_extras import doubtful_part, trimmed
from jalcbridge.resolve.titles import is_divisible, is_retitled
from jalcbridge.text import has_notation

_NO_TITLE = frozenset({"タイトル無し", "タイトルなし", "題目未定", "未定", "no title", "tba", "tbd", "n/a", "-"})
_LOST_CHARACTER = re.compile(r"[ぁ-龥](?<![かるたいす])\?+[ぁ-龥]|[ぁ-龥]\?{2,}[ぁ-龥]|[A-Za-z]\?+[a-z]{2}")
"""Not after a word that may end a question."""
_ODD = re.compile(r"[?\\$<\ufffdÂÃâãÎÏ縺繧繝]")
"""A quick test, which every text that earns one of these warnings passes."""
_BRACKET = re.compile("[()（）「」]")
_LONE_BRACKET = re.compile(r"(?:^|[ :：、])[0-9a-z]{1,2}[)）]|\[[^][()]+\)|\([^][()]+\]")
"""That of `1) …`, or of the interval `[0,1)`."""
_STRAY_SPACE = re.compile(
    " (?:(?<=[一-龥ァ-ー][とのをがに] )|(?<=[一-龥][さみ][とのをがに] )|(?<=における )|(?<=に関する ))"
    "(?=[一-龥ァ-ヺ])"
    "| (?<=[一-龥ァ-ー] )(?:に(?:関|対|おけ|おい|よる|ついて|して|及ぼ)|[のをがと][一-龥ァ-ヺ]|[にのをが] [一-龥ァ-ヺ])"
)
"""Beside a particle, where no subtitle starts. A line's end in a PDF or a slide leaves one."""
_WORD = re.compile("[a-z]+")


def doubts_of(work: Work, decided: Decided, today: str) -> list[Finding]:
    """Return the warnings for a work whose creators are resolved and corrected."""
    findings: list[Finding] = []
    for language, title in (work.chapter if work.chapter and not is_retitled(decided) else work.titles).items():
        if len(title) < 10 and title.lower() in _NO_TITLE:
            findings.append(finding("title-placeholder", "title", title=title))
        if _ODD.search(title):
            findings += _of_title(title)
        if (beside := _beside(title, work)) and is_divisible(language, decided):
            findings += beside
    names = [name.family + name.given for person in work.creators for name in person.names.values()]
    if _ODD.search("".join([*names, *work.publisher.values()])):
        findings += _of_names(work)
    if work.date > today[: len(work.date)]:
        findings.append(finding("not-yet-published", "date", date=work.date))
    if work.event_end and work.type == "presentations" and not decided.get("date"):
        findings += _outside_its_meeting(work)
    if work.coar_type == BOOK_PART and not work.in_repository and not is_retitled(decided):
        book, chapter = (next(iter(each.values()), "")[:200] for each in (work.titles, work.chapter))
        said = {"book": book, "chapter": chapter} if chapter else {"book": book}
        findings.append(finding("chapter" if chapter else "chapter-not-named", "title", **said))
    if work.owner_role == "member" and work.type == PROJECT and _names_only_its_owners(work):
        findings.append(finding("leader-not-named", "creators"))
    return findings


def spacing_doubts(work: Work, copies: Sequence[Work], decided: Decided) -> list[Finding]:
    """Return a warning if a copy has the English title's letters in other words.

    Neither is preferred, since a line's end both joins words and parts them.
    """
    if work.chapter or not (title := work.titles.get("en")) or not is_divisible("en", decided):
        return []
    for other in (copy.titles.get("en", title) for copy in copies):
        if other != title:
            ours, theirs = _WORD.findall(title.lower()), _WORD.findall(other.lower())
            if ours != theirs and "".join(ours) == "".join(theirs):
                return [finding("title-garbled.copy", "title", other=other[:300])]
    return []


def _beside(title: str, work: Work) -> list[Finding]:
    """Return the findings about what stands in a title's field and is no title, or is missing from it."""
    bare, extras = trimmed(title)
    findings = [finding("title-trimmed", "title", part=each[:200]) for each in extras] if extras else []
    if part := doubtful_part(bare, work):
        findings.append(finding("title-has-extras", "title", part=part[:200]))
    elif _BRACKET.search(bare) and _is_unclosed(bare):
        findings.append(finding("title-garbled.bracket", "title"))
    elif not bare.isascii() and " " in bare and (space := _STRAY_SPACE.search(bare)):
        findings.append(finding("title-garbled.space", "title", part=bare[max(space.start() - 3, 0) :][:7]))
    return findings


def _outside_its_meeting(work: Work) -> list[Finding]:
    date, first, last = work.date, parse_date(work.event_start), parse_date(work.event_end)
    if not (date and first and last) or (first[: len(date)] <= date and date[: len(last)] <= last):
        return []
    return [finding("date-outside-meeting", "date", date=date, first=first, last=last)]


def _is_unclosed(title: str) -> bool:
    return sum(map(title.count, "(（「")) != sum(map(title.count, ")）」")) and not _LONE_BRACKET.search(title)


def _of_title(title: str) -> list[Finding]:
    findings = [finding("title-has-notation", "title")] if has_notation(title) else []
    if part := garbled_part(title):
        findings.append(finding("garbled.title", "title", part=part))
    elif lost := _LOST_CHARACTER.search(title):
        findings.append(finding("title-garbled", "title", part=lost[0]))
    return findings


def _of_names(work: Work) -> list[Finding]:
    names = (f"{name.family} {name.given}".strip() for person in work.creators for name in person.names.values())
    garbled = [name for name in names if garbled_part(name) or "?" in name or "\\" in name]
    publishers = filter(None, map(garbled_part, work.publisher.values()))
    return [
        *(finding("garbled.name", "creators", name=name[:80]) for name in dict.fromkeys(garbled[:5])),
        *(finding("garbled.publisher", "publisher", part=part) for part in publishers),
    ]


def _names_only_its_owners(work: Work) -> bool:
    is_few = len(work.creators) <= max(len(work.owners), 1)
    return is_few and all(person.researcher and not person.is_principal for person in work.creators)
