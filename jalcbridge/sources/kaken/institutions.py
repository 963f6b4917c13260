"""A person's institution, which KAKEN cuts short in Japanese and runs on into department and job in English."""

import re
from functools import cache, lru_cache

from jalcbridge.authority.organisations import Organisations
from jalcbridge.model.work import Affiliation, Text

_ENDS_AN_INSTITUTION = r"(?:大学|学校|学園|センター|機構|[院館会社省庁所局団部)）])$"
_UNIT_OR_JOB = re.compile(
    r"(?i)\b(?:faculty|fac\.|grad(?:uate)?\b|(?:school|college|division|laboratory) of|dep(?:artmen)?t\b"
    r"|prof|assoc(?:iate|\.)|assist|lecture|instructor|researcher|fellow)"
)
_BODY = re.compile(r"(?i)\b(?:university|college|institute|cent(?:er|re)|hospital|museum|agency|organi[sz]ation)\b")
_UNIVERSITY = re.compile("(?i)university|college")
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
    is_sole = set(bodies) == {heads[0]} and "," not in heads[0] and " " in heads[0]
    is_same_kind = japanese.endswith("大学") == bool(_UNIVERSITY.search(heads[0]))
    return heads[0] if is_sole and is_same_kind and not find(heads[0]) else ""
