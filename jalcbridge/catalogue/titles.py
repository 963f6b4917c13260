"""What stands in a title's field beside the title: its translation, a note such as "in press", a chapter number."""

import re

from msgspec.structs import replace

from jalcbridge.model.work import Person, Text, Work
from jalcbridge.text import fold, language_of, plain

_JAPANESE = "ぁ-ヺ\u3400-\u9fff"
_PARALLEL = re.compile(f'(.*[{_JAPANESE}][^{_JAPANESE}]{{0,60}}?)(?:—| = )([A-Z0-9"“][^{_JAPANESE}]*[^{_JAPANESE}—])')
_LONGEST = 4000
_UNPUBLISHED = (
    r"(?:印刷中|投稿中|査読中|近刊|(?:掲載|採録|刊行|出版|発行|発表)(?:予定|決定|確定|受理)済?み?|受理済み?"
    r"|in[ -]press|to appear|forthcoming|submitted|under review|accepted(?: for publication)?|to be published)"
)
_NOTE = re.compile(rf"(?i)\s?[(（\[［【]\s?({_UNPUBLISHED})\.?\s?[)）\]］】]|[,，、]\s?({_UNPUBLISHED})[.。]?$")
_BARE_NOTE = re.compile(rf"(?i){_NOTE.pattern[4:]}|(?:^|\s|(?<=[0-9誌]))({_UNPUBLISHED})(?:[.。]?$| in | to )")
MAY_BE_UNPUBLISHED = re.compile(
    "刷中|稿中|読中|近刊|予定|[載録行版表][決確]定|受理"
    "|n[ -][Pp]ress|N PRESS|o [Aa]ppear|thcoming|bmitted|er [Rr]eview|ccepted|e [Pp]ublished"
)
"""A quick test that errs towards yes."""
_NUMBER = "[0-9０-９一二三四五六七八九十IVXⅠ-Ⅻ]"
_PLACE = re.compile(
    rf"(?i)第?\s?{_NUMBER}+\s?[章節部編巻項]|\b(?:chapters?|chap\.|ch\.|part|section)\s?{_NUMBER}+(?:\.[0-9]+)*\b"
    r"|(?:\bpp?\.?\s?)[0-9]+(?:\s?[-–~〜～]\s?[0-9]+)?|[0-9]+(?:\s?[-–~〜～]\s?[0-9]+)?\s?(?:頁|ページ)"
    r"|^[0-9０-９]+(?:[.．-][0-9０-９]+)*[.．]?(?=\s|$)"
)
_NO_CHAPTER = re.compile(
    r"(?i)担当|執筆|分担|共著|項目|[;；]|」.*「|^(?:全[体部編章般]|一部|部分|編集|監修|翻訳|コラム|all|whole|part|chapters?)$"
)
_MISREAD = re.compile(r"\\|[ÂÃÄÅ][^\w|'-]|[ÂÃÄÅ][¼½¾ªº]|(?:^|[| ])(?:III|[JS]r\.?|[Oo]thers)(?:$|\|)|^[a-z]+\|[A-Z]")
"""In `family|given`: TeX, mojibake, a suffix or "Others" as a name, or the end of a name that TeX's braces cut."""
_EDGES = " \u3000,，、.．:：・"


def halves(title: str) -> tuple[str, str] | None:
    """Return the Japanese and the English title that CiNii writes as `和題—English title`."""
    found = ("—" in title or " = " in title) and len(title) < _LONGEST and _PARALLEL.fullmatch(title)
    if not found or len(re.findall("[A-Za-z]{2,}", found[2])) < 3 or language_of(found[2]) != "en":
        return None
    return (found[1].strip(), found[2]) if found[1].count("—") != 1 and is_balanced(found[1]) else None


def is_balanced(text: str) -> bool:
    """Return whether a text closes every bracket that it opens."""
    return sum(map(text.count, "(（「『[【<〈“")) == sum(map(text.count, ")）」』]】>〉”"))


def parted(titles: Text) -> Text:
    """Return the titles with a pair that shares one slot in two, unless the record has other titles in their place."""
    for title in titles.values():
        if ("—" in title or " = " in title) and (pair := halves(plain(title))):
            known = {"", fold(plain(title)), *map(fold, pair)}
            others = {slot: each for slot, each in titles.items() if fold(plain(each)) not in known}
            if others.keys().isdisjoint(("ja", "en")):
                return {"ja": pair[0], "en": pair[1]} | others
    return titles


def without_note(text: str, *, is_title: bool) -> tuple[str, str]:
    """Return a text without its note that the work is not yet published, and the note.

    In a title only brackets or a comma mark one: "Errors in press" is about newspapers.
    """
    found = MAY_BE_UNPUBLISHED.search(text) and (_NOTE if is_title else _BARE_NOTE).search(text)
    if not found:
        return text, ""
    rest = f"{text[: found.start()]} {text[found.end() :].lstrip()}".strip()
    return rest or (text if is_title else ""), next(filter(None, found.groups()))


def chapter_title(written: str) -> str:
    """Return the title in a contributor's statement of their part of a book, or `""` unless it names one chapter."""
    text = plain(written)
    places = [each for each in _PLACE.finditer(text) if re.search("(?i)章|ch", each[0])]
    pieces = [bare for piece in _PLACE.split(text) if (bare := re.sub(r"^[)）]|[(（]$", "", piece).strip(_EDGES))]
    if len(places) > 1 or len(pieces) != 1 or _NO_CHAPTER.search(pieces[0]):
        return ""
    title = pieces[0][1:-1] if pieces[0][0] + pieces[0][-1] in ("「」", "『』", "“”", '""') else pieces[0]
    return title if sum(map(str.isalpha, title)) > 2 and is_balanced(title) else ""


def retitled(titles: Text) -> Text:
    """Return titles from the ledger or from XML as they would be tidied today."""
    return parted({slot: without_note(plain(title), is_title=True)[0] or title for slot, title in titles.items()})


def restated(work: Work) -> Work:
    """Return a work that the ledger describes as it would be tidied today, so that its copies still match it."""
    venue = {slot: plain(name) for slot, name in work.venue.items()}
    return replace(work, titles=retitled(work.titles), creators=_well_read(work.creators), venue=venue)


def _well_read(people: list[Person]) -> list[Person]:
    """Return the people without any that ledger 1 misread, and without their neighbours, who may be part of them."""
    misread = {
        place
        for place, person in enumerate(people)
        if any(_MISREAD.search(f"{name.family}|{name.given}") for name in person.names.values())
    }
    if not misread:
        return people
    return [each for at, each in enumerate(people) if each.researcher or misread.isdisjoint((at - 1, at, at + 1))]
