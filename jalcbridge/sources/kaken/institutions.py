"""A person's institution, which KAKEN cuts short in Japanese and runs on into department and job in English."""

import re
from functools import cache, lru_cache

from jalcbridge.authority.organisations import Organisations
from jalcbridge.model.work import Affiliation, Text

_ENDS_AN_INSTITUTION = r"(?:大学|学校|学園|センター|機構|[院館会社省庁所局団部)）])$"
_UNIT_OR_JOB = re.compile(
    r"(?i)\b(?:faculty|fac\.|grad(?:uate)?\b|(?:school|college|division|laboratory) of|dep(?:artmen)?t\b"
    r"|prof(?!essional)|(?:research )?(?:assoc(?:iate|\.)|assist(?!ive)|fellow)|lecture|instructor|researcher"
    r"|director|president|chief|head\b|dean\b|senior|emeritus|visiting|curator)"
)
_BODY = re.compile(r"(?i)\b(?:university|college|institute|cent(?:er|re)|hospital|museum|agency|organi[sz]ation)\b")
_KINDS = {
    "大学": "university|college",
    "研究所": "institute",
    "センター": "cent(?:er|re)",
    "病院": "hospital",
    "館": "museum",
    "機構": "agency|organi[sz]ation|institute",
}
"""The English words for a body whose Japanese name ends so."""
_NAMES_NONE = re.compile(r"(?i)(?:(?:the|junior|medical|research|national|general|technical|central)\s+)*")
_LONGEST = 300


def institution(names: Text, code: str = "", department: str = "") -> Affiliation:
    """Return the institution under its Japanese name, and under the part of the English text that surely names it."""
    if "ja" not in names:
        return Affiliation(names=names, kaken_code=code)
    found = {"ja": _rejoined(names["ja"], department)}
    if 0 < len(names.get("en", "")) < _LONGEST and (english := _english_name(names["en"], found["ja"])):
        found["en"] = english
    return Affiliation(names=found, kaken_code=code)


def _rejoined(name: str, department: str) -> str:
    """KAKEN parts an institution from its department at the first ・, even where that is inside the name."""
    pieces = [name, *department.split("・")]
    count = next((at for at, piece in enumerate(pieces, 1) if re.search(_ENDS_AN_INSTITUTION, piece)), 1)
    return "・".join(pieces[:count])


@cache
def _built_in() -> Organisations:
    return Organisations()


@lru_cache(maxsize=2048)
def _english_name(text: str, japanese: str) -> str:
    """Return the part of the text that names the same institution as the Japanese does, or `""`.

    Where the table lacks the institution, that is all that stands before the department, if it names one body.
    """
    find = _built_in().find
    heads = [_UNIT_OR_JOB.split(part, maxsplit=1)[0].strip(" ,") for part in (text, *text.split(","))]
    bodies = [head for head in heads if _BODY.search(head)]
    if known := find(japanese):
        return min((body for body in bodies if find(body) == known), key=len, default="")
    head = heads[0]
    is_sole = set(bodies) == {head} and "," not in head and len(_BODY.findall(head)) == 1
    is_uncut = head == text.partition(",")[0].strip()
    return head if is_sole and _is_whole_name(head, japanese, is_uncut=is_uncut) and not find(head) else ""


def _is_whole_name(english: str, japanese: str, *, is_uncut: bool) -> bool:
    """Return whether it is `X University` or, uncut, `University of X`, for a body of the Japanese name's kind."""
    kind = next((words for ending, words in _KINDS.items() if japanese.endswith(ending)), "")
    if not (found := kind and re.fullmatch(rf"(?i)(.*?)\b(?:{kind})( (?:of|for) .+)?", english)):
        return False
    return is_uncut if found[2] else not _NAMES_NONE.fullmatch(found[1])
