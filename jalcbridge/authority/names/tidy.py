"""Take from a string what is not a name: marks, notes in brackets, honorifics, roles and "et al."."""

import re
from unicodedata import normalize

from jalcbridge.authority.names.groups import JAPANESE_LEGAL_FORM, is_group
from jalcbridge.authority.names.keys import kanji_key
from jalcbridge.authority.names.lexicon import is_kanji_family

_WIDE_OR_HALF = re.compile("[\uff01-\uff9f]+")
_ALIKE = str.maketrans("\u3000‐‑–·•’〔〕【】〈〉《》[]<>{}", " ---・・'()()()()()()()")
_MARKS = re.compile(
    r"[○◯〇●◎◉☆★◇◆□■△▲*∗†‡§¶#※①-⑳¹²³⁰⁴-⁹\"“”「」]+|[0-9A-Za-z._+-]{1,64}@[0-9A-Za-z.-]+|https?://[^\s,、]+|"
    r"(?<=[編著訳])『[^『』]*』|\bpp?\. ?\d[\d-]*|第\d+章|\b(?:TEL|Tel|FAX|Fax)[.: ]*\d[\d-]*|"
    r"\b(?:(?:Senior|Student|Life) )?(?:Member|Fellow), IEEE\b"
)
_NOTE = re.compile(r"\((?![株有財社独同]\))[^()]*\)")
_UNCLOSED_NOTE = re.compile(r"\([^()]*$|^[^()]{0,3}\)")
_OTHERS = re.compile(
    r"\bet\.? ?al\b\.?|\b(?:and|&) (?:\d+ )?(?:others|more|colleagues|co-?workers)\b|"
    r"(?:^|(?<=[,;])) ?others\.?(?=$|[,;])|\betc\b\.?|\.{3,}|…+|"
    r"(?:その他|ほか|他)(?: ?[\d〇一二三四五六七八九十]+ ?[名人]|多数)?(?=$|[ ,;、・()]|共?[編著訳])|"
    r"(?:外|以下|[全計]|を?含む)\d+[名人]|\d+[名人]中\d+番目?",
    re.IGNORECASE,
)
_ROLES = (
    "(?:責任|共同?|分担)?(?:編集|編著|監修|監訳|翻訳|編訳|執筆|編纂)(?:者|代表)?|共[編著訳]|単著|[編著訳]者|"
    "(?:研究)?(?:代表|分担|協力)者|連携研究者|代表|発表者|講演者|発明者|司会|座長|講師|解説|校注|"
    "オーガナイザー?|コメンテーター?|パネリスト|コーディネーター?|モデレーター?|指定討論者?|話題提供者?|"
    "(?:名誉|特任|客員|主任|特別)?(?:[准助]?教授|助教|研究員)|先生|医師|弁護士|学芸員|副?(?:理事|委員|センター)長"
)
_LABEL = re.compile(r"(?:^|(?<=[ ,;、]))(?:[^ ,;、:]{1,12}|(?:Edited|Translated) by) ?: ?")
_LEADING = re.compile(
    rf"^(?:(?:{_ROLES}) |(?:Dr|Prof|Mr|Mrs|Ms|DR|PROF)(?:\. ?| )|(?:(?:Assoc|Assist)\w*\.?|Professor|Sir|and) |"
    r"(?:[Ee]dited |[Tt]ranslated )?by )+"
)
_TRAILING = re.compile(rf"(?: ?(?:{_ROLES})|(?:^| )(?:Ph\. ?D|PhD|MSc|MPH|[Ee]ds|ed|[Ee]ditors?)\.?){{1,4}}$")
_ALSO_IN_NAMES = re.compile(r"(.+?) ?(博士|さん|[氏様殿等ら著編訳])$")
_ROLE_INSIDE = re.compile(rf"(?:(?<= )|(?<=\S\S))(?:{_ROLES}|[編著訳])(?= )")
_SIGN_OF_EXTRAS = re.compile(
    "[編著訳監筆者表座説注授師他外等氏様殿らび員ー]|理事|弁護|討論|話題|パネ|オーガ|司会|助教|先生|博士|さん|ほか|"
    r"\b(?:Mrs|Prof|Ass|Sir|Edit|Eds|Etc|And|Others)"
)
_FULL_STOP = re.compile(r"\.(?<=[^\x00-\u2fff]{2}\.)")
"""After two characters in Japanese script, where it can't follow an initial."""
_COMMA_FOR_STOP = re.compile(r"(?<=[a-z] [A-Z]),(?=[A-Z][a-z])")
_LEADING_INITIAL = re.compile(r"[A-Z]\. ?[A-Z][a-z]")
_ALL_INVERTED = re.compile(r"[A-Z][a-z]+, ?[A-Z]\..*, ?(?:[A-Z]\.)+")
_LOST_COMMA = re.compile(r"((?<=[a-z]), ?(?:[A-Z]\.)+|[a-z]{3}(?=\.))\.? (?=(?:[A-Z][a-z]+\. )?[A-Z][a-z]+, ?[A-Z]\.)")
NOBODY = frozenset(
    {"なし", "無し", "不明", "未定", "該当なし", "本人", "同上", "単独", "共同", "単独発表", "共同発表", "多数"}
    | {"none", "unknown", "unknown author", "n/a", "null"}
)
_NUMBERS = re.compile(r"^\d+[.)]? ?| ?\d+[a-z]?\)?$")


def has_extras(text: str) -> bool:
    """Whether words of letters alone may hold something that is not a name. A quick test that errs towards yes."""
    return _SIGN_OF_EXTRAS.search(text) is not None


def narrowed(text: str) -> str:
    """Letters and marks at half width, and katakana at full. NFKC on the whole would also replace old kanji forms."""
    return _WIDE_OR_HALF.sub(lambda found: normalize("NFKC", found[0]), text)


def tidy_list(text: str) -> tuple[str, bool]:
    """A string of names with no marks or notes, and whether it says that there are more people."""
    text, others = _OTHERS.subn(",", _MARKS.sub(" ", narrowed(text).translate(_ALIKE)))
    if "." in text and not text.isascii():
        text = _FULL_STOP.sub(";", text)
    if "," in text:
        text = _with_slips_mended(text)
    if "(" in text or ")" in text:
        text = _without_notes(text)
    if ":" in text:
        text = _LABEL.sub(";", text)
    return " ".join(text.split()), others > 0


def _with_slips_mended(text: str) -> str:
    """One wrong mark would give every later initial to the wrong name. The list's own style shows which it is."""
    if _LEADING_INITIAL.match(text):
        return _COMMA_FOR_STOP.sub(".", text)
    return _LOST_COMMA.sub(r"\1; ", text) if _ALL_INVERTED.fullmatch(text) else text


def _without_notes(text: str) -> str:
    bare = text
    for _ in range(3):  # Notes may hold notes.
        bare = _NOTE.sub(" ", bare)
    if not JAPANESE_LEGAL_FORM.search(bare):
        bare = _UNCLOSED_NOTE.sub(" ", bare)
    return bare if bare.strip(" ,") else text.strip("() ")


def tidy_name(text: str) -> tuple[str, bool]:
    """What stands between two separators with no honorific or role, and whether it ends in "and others"."""
    text = text.strip(" -:_")
    if is_group(text) and not _TRAILING.search(text) and not _LEADING.match(text):
        return (text[:-1].rstrip() if text[-1] in "編著訳" else text.removeprefix("the ")), False
    text = _TRAILING.sub("", _LEADING.sub("", _NUMBERS.sub("", text)))
    text = " ".join(_ROLE_INSIDE.sub("", text).split())
    if (found := _ALSO_IN_NAMES.fullmatch(text)) and _is_an_ending(found[1].rstrip("."), found[2]):
        return found[1], found[2] in "等ら"
    is_footnote = len(text) == 1 and text.islower()
    is_name = any(map(str.isalpha, text)) and not is_footnote and text not in ("編", "著", "訳") and text not in NOBODY
    return (text if is_name else ""), False


def _is_an_ending(name: str, ending: str) -> bool:
    """山田太郎等 ends in "and others", but 等 is the given name of 山田等, as 博士 is that of 山田博士."""
    if ending in ("編", "訳", "さん"):
        return True
    if ending == "ら" and "ぁ" <= name[-1:] <= "ゖ":
        return False
    if is_kanji_family(kanji_key(name)):
        return ending in "氏様ら著"
    return " " in name or len(name) >= (3 if ending in "ら著様" else 4)
