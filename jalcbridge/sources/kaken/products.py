"""A KAKEN product (研究成果) as a `Work`, the same from either form."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from unicodedata import normalize

from jalcbridge.model.findings import finding
from jalcbridge.model.work import Omitted, Text, Work
from jalcbridge.resources import mapping_rows
from jalcbridge.sources.kaken.people import Slotted, is_japanese
from jalcbridge.sources.limits import check_creators

_SEPARATOR = re.compile(r"[,;、・&]| and ")
_WORD = re.compile(r"[a-z]{3,}|[^\W\da-z]{2}")
_NO_VALUE = re.compile(r"[-‐―ー－]*|なし|無し?|未定")


def _plain_kind(kind: str) -> str:
    return re.sub(r"[\s_]", "", kind).lower()


@cache
def _types() -> dict[str, tuple[str, str]]:
    """Return the type and subtype that each name of a kind stands for."""
    rows = list(mapping_rows("kaken-product-types.csv"))
    names = ("xml_type", "json_type", "name_ja")
    return {_plain_kind(row[name]): (row["type"], row["xml_type"]) for row in rows for name in names}


def stated(value: str) -> str:
    """Nothing, for what researchers write in a box that they have nothing for."""
    return "" if _NO_VALUE.fullmatch(value) else value


def dois_of(checked: list[str], written: Iterable[str]) -> list[str]:
    """Return the DOIs that KAKEN has checked or, failing those, whatever was entered that looks like one."""
    return list(dict.fromkeys(checked or [text for text in written if "10." in normalize("NFKC", text)]))


def in_both_languages(texts: Slotted) -> Text:
    """Return the first text, and an English one if the first is Japanese.

    The rest are other reports' spellings of it.
    """
    if not texts:
        return {}
    slot, main = texts[0]
    others = (text for other, text in texts[1:] if other == "en" and not is_japanese(text))
    if slot != "en" and is_japanese(main) and (english := next(others, "")):
        return {slot: main, "en": english}
    return {slot: main}


def author_strings(texts: Slotted) -> dict[str, list[str]]:
    """Return the author lists.

    Each report gives the whole list again: keep the fullest in Japanese and the fullest in Latin letters.
    """
    if len(texts) < 2:
        return {slot: [text] for slot, text in texts}
    japanese = [text for _, text in texts if is_japanese(text)]
    latin = [text for _, text in texts if not is_japanese(text)]
    if japanese and latin:
        return {"ja": [_fullest(japanese)], "en": [_fullest(latin)]}
    return {texts[0][0]: [_fullest(japanese or latin)]}


def _fullest(lists: list[str]) -> str:
    """Return the fullest that agrees with the first. KAKEN sometimes joins reports of different works."""
    first = _words(lists[0])
    return max((each for each in lists if 2 * len(first & _words(each)) >= len(first)), key=_fullness)


def _words(names: str) -> set[str]:
    return set(_WORD.findall(normalize("NFKC", names).lower()))


def _fullness(names: str) -> tuple[int, int]:
    parts = _SEPARATOR.split(normalize("NFKC", names))
    people = [part for part in parts if re.search(r"[^\W\d]{2}", part)]
    return len(people), sum(character.isalpha() for part in parts for character in part)


def product_item(work: Work, kind: str, main_id: str, ids: list[str]) -> Work | Omitted:
    """Give a product its keys and its type.

    KAKEN gives each report of a work an id, and names one for the work (`main_id`), which is the lowest. Where it
    names another database's record instead, the lowest is taken too, so both forms give the same key.
    """
    check_creators(work)
    ids = sorted({main_id, *ids} - {""}, key=lambda each: (each != main_id, len(each), each))
    if not ids:
        ids = [_id_from_content(work, kind)]
        work.findings.append(finding("key-from-content.kaken"))
    work.key, *work.other_keys = (f"kaken:product:{each}" for each in ids)
    counterpart, work.subtype = _types().get(_plain_kind(kind), (None, ""))
    if counterpart == "":
        return Omitted(work.key, finding("not-a-work.kaken-partner"), is_record=True)
    if counterpart is None:
        work.findings.append(finding("type-unknown.kaken", "type", kind=kind))
    work.type = counterpart or "others"
    return work


def _id_from_content(work: Work, kind: str) -> str:
    authors = (text for texts in work.creator_names.values() for text in texts)
    content = "\n".join([_plain_kind(kind), *work.titles.values(), work.date, *work.venue.values(), *authors])
    return "x" + hashlib.sha256(normalize("NFKC", content).encode(errors="replace")).hexdigest()[:16]
