"""What a source runs together with a title: a programme number, a session, the venue or the authors."""

import re

from jalcbridge.authority.names.lexicon import is_foreign_given
from jalcbridge.catalogue.titles import is_balanced
from jalcbridge.model.work import Work

_LONGEST = 1000
_SHORTEST_LEFT = 10
"""A shorter title, such as 巻頭言, says nothing without its feature."""
_JAPANESE = "ぁ-ヺ一-龥"
_LIST_NUMBER = re.compile("[1-9][0-9]?[)）](?= ?(?:[ァ-ヺ一-龥「]|[A-Z][a-z]{2})| [A-Z])")
"""Not what is left of `(111)面`, `(13)C` or `(1→3)-β-glucan` that has lost its start."""
_FEATURE = re.compile("[(（](?:(?:[<＜〈]小?特集[>＞〉]|小?特集[ :：]).+|小?特集「.+」|「.+」小?特集)[)）]")
_ABOUT_A_FEATURE = re.compile(
    "(?i)特集|巻頭|はじめに|おわりに|あとがき|趣旨|解題|訂正|コメント|討論|編集|introduct|editor|preface|foreword"
)
_MEETING = "シンポジウム|ワークショップ|フォーラム|セッション|研究会|講演会|討論会|大会|年会"
_SERIAL = "リポート|論文集|予稿集|講究録|紀要|報告書"
_SESSION = re.compile(
    rf"(?i){_MEETING}|特集|ポスター|講演|口頭発表|演題|一般$|^(?:話題|解説|総説|抄録|会議録|研究ノート|topics)$"
    r"|\b(?:session|poster|symposium|special (?:issue|section|feature)|proceedings)\b"
)
_NUMBER = re.compile(
    r"(?:[0-9]{1,2}[A-Za-z]{1,3}[0-9]{0,2}(?:-[A-Z]{0,2}[0-9]{1,3})+[a-z]?|[0-9]{1,2}[ap]?[A-Z]{1,2}[a-z]?[0-9]{2,3}[a-z]?"
    r"|(?:OS|GS|PS|[A-Z])-?[0-9]{1,2}(?:-[A-Z]?[0-9]{1,3})+|(?:OS|GS|PS|[OP])-[0-9]{1,3}|[0-9]{5}|[0-9]{1,2}[.．])"
    rf"(?= [A-Z{_JAPANESE}]|(?<=[.．])[{_JAPANESE}])|[0-9]{{1,3}}[)）](?!.*[0-9][)）])"
)
_AFTER = re.compile(
    rf"[,，.．。] ?(?:[^,，.．。「]{{0,20}}(?:{_MEETING}|{_SERIAL})(?:[0-9]*|「[^「」]+」)$"
    r"|(?:In:? )?(?:Proceedings|Proc\.) .+|(?:Vol|pp)\. ?[0-9].*)"
)
_JOINED = re.compile(
    r"(?<=...)(?:企画|公募|自主|合同|会員)(?:シンポジウム|ワークショップ)「[^「」]+」$"
    r"|(?<=[?？。．)） ])(?:指定討論|話題提供)$"
)
_ONLY_A_MEETING = re.compile(r"\b[0-9]+(?:st|nd|rd|th) \w+ (?:Conference|Congress|Meeting|Symposium)\b.*, [0-9]{4}\.?$")
_TEAM = re.compile(r".{3,60}? (?:[Ii]nvestigators|Study Group|et al)\.(?= [A-Z])")
_BEFORE_A_MARK = re.compile(r"([A-Z][A-Za-z -]{2,40})[,:](?=[A-Z])")
_PAUSES = ",，.．。 "
_PAUSE = re.compile("[,，.．。:].")


def trimmed(title: str) -> tuple[str, list[str]]:
    """Return a title without what surely is no part of it, and those parts."""
    extras: list[str] = []
    if title[:1].isdigit() and (number := _LIST_NUMBER.match(title)) and _can_stand(title[number.end() :]):
        title, extras = title[number.end() :].lstrip(), [number[0]]
    start = "特集" in title and len(title) < _LONGEST and _last_brackets(title)
    if not (start and _FEATURE.fullmatch(title, start) and _can_stand(title[:start])):
        return title, extras
    if _ABOUT_A_FEATURE.search(title, 0, start):  # Its subject is the feature.
        return title, extras
    return title[:start].rstrip(), [*extras, title[start:]]


def _can_stand(title: str) -> bool:
    return len(title.strip()) >= _SHORTEST_LEFT and is_balanced(title)


def doubtful_part(title: str, work: Work) -> str:
    """Return the part of a title that looks like something else and may yet belong to it, or `""`."""
    if not 0 < len(title) < _LONGEST:
        return ""
    if title[0] <= "Z" and (number := _NUMBER.match(title)):
        return number[0]
    for venue in work.venue.values():
        if title.endswith(venue) and title[: -len(venue)].endswith((",", ", ", "，", ". ", "．", "。")):
            return venue
    if title[-1] in ")）" and (note := _session_note(title)):
        return note
    if title[-1] in "」論供" and (joined := _AFTER.search(title) or _JOINED.search(title)):
        return joined[0].lstrip(_PAUSES)
    if not _PAUSE.search(title):
        return ""
    found = _AFTER.search(title) or (title[-2].isdigit() and _ONLY_A_MEETING.search(title)) or _TEAM.match(title)
    return found[0].lstrip(_PAUSES) if found else _leading_author(title, work)


def _last_brackets(title: str) -> int:
    """Return where the brackets that end a title open, or 0."""
    depth = 0
    for place in reversed(range(len(title) if title[-1] in ")）" else 0)):
        depth += (title[place] in ")）") - (title[place] in "(（")
        if not depth:
            return place
    return 0


def _session_note(title: str) -> str:
    """Return the brackets that end a title, if they hold a session, a section or a number in a programme."""
    if not (start := _last_brackets(title)):
        return ""
    inside, before = title[start + 1 : -1], title[start - 1]
    # The National Diet Library puts a section after a space, in narrow brackets.
    is_section = (
        title[start - 1 : start + 1] == " (" and len(inside) > 7 and not re.search("[ -~]|第.[報部]|その", inside)
    )
    return title[start:] if is_section or _SESSION.search(inside) or (before == "." and inside.isdecimal()) else ""


def _leading_author(title: str, work: Work) -> str:
    if not (found := _BEFORE_A_MARK.match(title)):
        return ""
    families = (name.family for person in work.creators for name in person.names.values())
    words = found[1].split()
    is_a_name = words[-1] in families or (len(words) == 2 and words[1].istitle() and is_foreign_given(words[0]))
    return found[1] if is_a_name else ""
