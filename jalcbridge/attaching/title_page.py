"""How well a file's first page agrees with a work.

A title that is merely on the page proves little: it may be cited there, or be the start of a sequel's. So the lines
around it must be ones that the work accounts for.
"""

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple
from unicodedata import normalize

from jalcbridge.attaching.pdfs import FirstPage, Line
from jalcbridge.authority.names.keys import kanji_key, sound_key
from jalcbridge.catalogue.copies.resemblance import distinctive_length, punctuation_tells_apart, venues_agree
from jalcbridge.model.resource import Creator, Resource
from jalcbridge.model.work import ARTICLES
from jalcbridge.text import fold

_HEAD_LINES = 14
_TITLE_LINES = 8
_LINES_AFTER_TITLE = 7
_CHECKED_CREATORS = 8
_LEAST_LETTERS = 12
_PROSE_LETTERS = 300
_LONGEST_ABSTRACT = 2
"""In pages."""
_TALK, _PRINTED = "presentations", (*ARTICLES, "books_etc")
_CODE = re.compile(r"^\W*(?=[A-Z-]*[0-9])[A-Z0-9]{0,4}[A-Z-][A-Z0-9-]{1,8}[\s:\]).]+|^【[^】]{1,8}】\s*")
"""A talk's number in a programme, or a label in brackets."""
_FOOTNOTE = re.compile(r"(?:[*†‡※]+[0-9]?|(?<![(0-9])[0-9]\))\s*$")
_SEQUEL = re.compile(
    r"\b(?:part|[ivx]{2,4})\b|\([0-9ivx上中下続]{1,3}\)|その[0-9一二三]|第.{1,2}報|続報|[前後]編", re.I
)
_ABOUT_ANOTHER = re.compile(
    r"\b(?:errat\w+|corrigend\w+|correction|retract\w+|comments?|reply|response|book review|supplement\w*|references"
    r"|supporting information|contents|program(?:me)?|publications|certificate|agreement|invoice|referee\w*)\b"
    r"|正誤|訂正|書評|コメント|参考文献|引用文献|目次|プログラム|業績|許諾|同意書|承諾|査読(?:結果|報告|票)|通知",
    re.IGNORECASE,
)
_NAMES_A_VENUE = re.compile(
    r"\b(?:journal|proc(?:eedings)?|conference|symposium|workshop|congress|meeting|transactions|bulletin|letters|vol)\b"
    r"|学会|大会|紀要|研究会|シンポジウム|講演会|論文[誌集]|予稿|技報|年会|会誌|会議|第\s*[0-9]+\s*[回巻号]",
    re.IGNORECASE,
)
_NAME_AND_YEAR = re.compile(r"[A-Z][A-Za-z-]*[A-Z][A-Za-z-]* ?20[0-9]{2}")
"""A meeting known by its initials."""
_EDITION = re.compile(r"第\s*([0-9]+)\s*回|\b([0-9]+)(?:st|nd|rd|th)\b", re.IGNORECASE)
_VOLUME = re.compile(r"\bvol(?:ume)?\.?\s*([0-9]+)|([0-9]+)\s*巻", re.IGNORECASE)
_PAGES = re.compile(r"\bpp?\.\s*([0-9]+)|([0-9]+)\s*[-–~〜]\s*[0-9]+\s*頁")
_CITED_YEAR = re.compile(r"\((?:19|20)[0-9]{2}\)")
_DAY = re.compile(r"((?:19|20)[0-9]{2}) ?[年./-] ?([0-9]{1,2}) ?[月./-] ?([0-9]{1,2})(?![0-9])")
_YEAR = re.compile(r"(?<![0-9])(?:19|20)[0-9]{2}(?![0-9])")
_DOI = re.compile(r"10\.[0-9]{4,9}/[!-~]+")
_ONLY_A_DATE = re.compile(r"(?=.*[0-9]{4})[0-9\W年月日]+")


class Agreement(NamedTuple):
    has_title: bool = False
    has_venue: bool = False
    has_doi: bool = False
    has_authors: bool = False
    doubt: str = "title"
    """The first thing that keeps it from being sure, or `""`."""
    closeness: float = 0
    venue: str = ""
    """The work's venue, folded, if the page has it in full."""
    form: int = 0
    """1 if the file has the form of the work's type, -1 if it has another type's, and 0 if that can't be told."""
    day: int = 0
    """The same of the days that the page gives, and the day of a talk."""


class TitlePage:
    def __init__(self, page: FirstPage) -> None:
        self._is_display, self._pages = page.is_display, page.pages
        self._lines = [line for line in _in_columns(page.lines) if fold(line.text)]
        self._folded = [fold(line.text) for line in self._lines]
        self._whole = "".join(self._folded)
        self.has_text = len(self._whole) >= _LEAST_LETTERS
        found = (doi for line in self._lines for doi in _DOI.findall(line.text))
        self.dois = list(dict.fromkeys(doi.rstrip(".,;)]").lower() for doi in found))
        self._runs = dict(reversed(list(self._possible_titles())))

    def _possible_titles(self) -> Iterator[tuple[str, tuple[int, int, str]]]:
        """Yield each run of lines that starts near the top or in large type: folded, with its span and its wording."""
        sizes = sorted(line.size for line in self._lines)
        large = [place for place, line in enumerate(self._lines) if line.size > 1.15 * sizes[len(sizes) // 2]]
        for start in sorted({*range(min(_HEAD_LINES, len(sizes))), *large[:_HEAD_LINES]}):
            for end in range(start + 1, min(start + _TITLE_LINES, len(sizes)) + 1):
                text = " ".join(line.text for line in self._lines[start:end])
                for form in dict.fromkeys((text, _FOOTNOTE.sub("", text), _FOOTNOTE.sub("", _CODE.sub("", text)))):
                    yield fold(form), (start, end, form)

    @property
    def titles(self) -> list[str]:
        """Return all that may be its title, folded."""
        return list(filter(None, self._runs))

    @property
    def headings(self) -> list[str]:
        """Return the few of those that are likeliest, under which a title that differs a little is looked for."""
        spans = {title: self._lines[start:end] for title, (start, end, _) in self._runs.items()}
        even = [title for title, lines in spans.items() if len({line.size for line in lines}) == 1 and _is_long(title)]
        return sorted(even, key=lambda title: (-spans[title][0].size, self._runs[title][:2]))[:10]

    def agreement(self, work: Resource) -> Agreement:
        has_doi = any(doi.lower() in self.dois for doi in (work.doi, *work.other_dois))
        subtitles = dict(work.subtitles)
        titles = [each for lang, title in work.titles for each in (f"{title} {subtitles.get(lang, '')}", title)]
        spans = [
            (start, end)
            for title in titles
            if fold(title) in self._runs
            for start, end, written in [self._runs[fold(title)]]
            if not punctuation_tells_apart(title, written)
        ]
        if not spans:
            has_authors = _has_authors(work, self._lines)
            return Agreement(False, False, has_doi, has_authors, "title", self._closeness(titles))
        start, end = min(spans, key=lambda span: (span[0], -span[1]))
        around = [*self._lines[:start][-_HEAD_LINES:], *self._lines[end : end + _LINES_AFTER_TITLE]]
        has_venue = _has_venue(work, [*around, *self._lines[-3:]])
        has_authors = _has_authors(work, self._lines[max(0, start - 3) : start] + self._lines[end : end + _HEAD_LINES])
        has_prose = sum(map(len, self._folded[end:])) >= _PROSE_LETTERS
        form = self._form(work, self._lines[:start][-_HEAD_LINES:], has_prose=has_prose)
        is_unplaced_text = work.type == _TALK and has_prose and not (has_venue or self._is_display)
        if not self._is_its_title(work, start, end):
            doubt = "title"
        elif not has_authors:
            doubt = "authors"
        elif has_doi:
            doubt = ""
        elif (
            self.dois
            or _is_elsewhere(work, around, has_venue=has_venue)
            or _starts_elsewhere(work, self._lines[:start])
        ):
            doubt = "venue"
        else:
            doubt = "form" if form < 0 or is_unplaced_text else ""
        venue = max((fold(text) for _, text in work.venue if fold(text) in self._whole), key=len, default="")
        return Agreement(True, has_venue, has_doi, has_authors, doubt, 1, venue, form, _day(work, around))

    def _form(self, work: Resource, above: Sequence[Line], *, has_prose: bool) -> int:
        """Return `Agreement.form`. Slides and posters are a talk's, and a long or citable text is a paper's.

        A short upright page may be either: a meeting's abstract is the talk's file, and also its proceedings entry.
        """
        as_talk = 1 if work.type == _TALK else -1 if work.type in _PRINTED else 0
        if self._is_display:
            return as_talk
        is_citable = any(mark.search(line.text) for line in above for mark in (_VOLUME, _PAGES, _CITED_YEAR))
        return -as_talk if is_citable or (has_prose and self._pages > _LONGEST_ABSTRACT) else 0

    def _closeness(self, titles: list[str]) -> float:
        pairs = ((fold(title)[:300], heading[:300]) for title in titles for heading in self.headings)
        return max((SequenceMatcher(None, *pair, autojunk=False).ratio() for pair in pairs), default=0)

    def _is_its_title(self, work: Resource, start: int, end: int) -> bool:
        """Return whether these lines are the page's whole title, and not a part of it or another work's."""
        lines, size = self._lines, self._lines[start].size
        stated = "".join(fold(text) for _, text in (*work.titles, *work.subtitles, *work.venue))

        def is_accounted_for(line: Line) -> bool:
            is_stated = fold(line.text) in stated and (_is_long(line.text) or not _SEQUEL.search(line.text))
            return (is_stated and len(fold(line.text)) > 1) or _names_anyone(work, line) or _has_venue(work, [line])

        above = [line for line in lines[:start][-_HEAD_LINES:] if not is_accounted_for(line)]
        if any(_ABOUT_ANOTHER.search(line.text) for line in above):
            return False
        if any(line.size > 1.1 * size and _is_long(line.text) and not is_accounted_for(line) for line in lines):
            return False
        if above and above[-1] is lines[start - 1] and abs(above[-1].size - size) < 0.3:
            return False
        is_latin = _is_latin(lines[start].text)
        has_translation = any(_is_latin(title) != is_latin for _, title in work.titles)
        for line in lines[end : end + _LINES_AFTER_TITLE]:
            if _names_anyone(work, line):
                break
            if is_accounted_for(line) or _ONLY_A_DATE.fullmatch(line.text):
                continue
            is_sequel = _SEQUEL.search(line.text) and not any(_SEQUEL.search(title) for _, title in work.titles)
            if has_translation or is_sequel or _is_latin(line.text) == is_latin or not _is_long(line.text, 8):
                return False
        return True


def _in_columns(lines: Sequence[Line]) -> Iterator[Line]:
    """Yield the lines in plain forms. Vertical writing may come one character a line, and is joined again."""
    column = Line("", 0)
    for text, size in lines:
        text = normalize("NFKC", text).strip()
        is_single = len(text) == 1 and not text.isascii()
        if is_single and size == column.size:
            column = Line(column.text + text, size)
            continue
        if column.text:
            yield column
        column = Line(text, size) if is_single else Line("", 0)
        if not is_single:
            yield Line(text, size)
    if column.text:
        yield column


def _is_long(text: str, letters: int = 0) -> bool:
    return len(folded := fold(text)) >= (letters or distinctive_length(folded) * 2 // 3)


def _is_latin(text: str) -> bool:
    return not re.search("[ぁ-ヺ一-龥]", text)


def _has_authors(work: Resource, lines: Sequence[Line]) -> bool:
    """Return whether the lines name more than half of the work's first creators."""
    people, text = work.creators[:_CHECKED_CREATORS], " ".join(line.text for line in lines)
    return 2 * len(_named(people, text)) > len(people)


def _names_anyone(work: Resource, line: Line) -> bool:
    return bool(_named(work.creators[:_CHECKED_CREATORS], line.text))


def _named(people: Sequence[Creator], text: str) -> list[Creator]:
    """A name in letters needs its surname, and beside it a word with the given name's initial."""
    letters, words = kanji_key(fold(text)), _words(text)
    neighbours = {
        (sound_key(word), other[0])
        for place, word in enumerate(words)
        for other in (*words[max(0, place - 3) : place], *words[place + 1 : place + 2])
    }

    def is_named(family: str, given: str, is_group: bool) -> bool:
        whole, parts = kanji_key(fold(family + given)), _words(f"{given} {family}")
        if is_group or not whole.isascii() or len(parts) < 2:
            return len(whole) > (3 if whole.isascii() else 1) and whole in letters
        ends = [(parts[-1], parts[0])] if family else [(parts[-1], parts[0]), (parts[0], parts[1])]
        return any(len(last) > 1 and (sound_key(last), first[0]) in neighbours for last, first in ends)

    return [each for each in people if any(is_named(name.family, name.given, each.is_group) for _, name in each.names)]


def _words(text: str) -> list[str]:
    return list(filter(None, map(fold, re.findall(r"[A-Za-zÀ-ɏ]+", text))))


def _has_venue(work: Resource, lines: Sequence[Line]) -> bool:
    whole = "".join(fold(line.text) for line in lines)
    for _, venue in work.venue:
        if len(fold(venue)) > (2 if venue.isascii() else 1) and fold(venue) in whole:
            return True
        names = (re.split(r",|\b[Vv]ol\b|\(", line.text)[0] for line in lines if not line.text[0].isdigit())
        if any(len(fold(name)) >= len(fold(venue)) / 3 and _is_abbreviation(name, venue) for name in names):
            return True
    return False


def _is_abbreviation(name: str, venue: str) -> bool:
    return name.isascii() and "." in name + venue and bool(venues_agree({"": name}, {"": venue}))


def _day(work: Resource, lines: Sequence[Line]) -> int:
    """Return `Agreement.day`. A talk may be dated by any day of its meeting."""
    days = [f"{year}-{month:0>2}-{day:0>2}" for line in lines for year, month, day in _DAY.findall(line.text)]
    meeting = (work.conference.start, work.conference.end) if work.conference else ()
    own = [each for each in (work.date, *meeting) if each.count("-") == 2]
    if not (work.type == _TALK and days and own):
        return 0
    return 1 if any(min(own) <= day <= max(own) for day in days) else -1


def _starts_elsewhere(work: Resource, above: Sequence[Line]) -> bool:
    """Return whether the lines above the title give another first page than the work's."""
    shown = {"".join(found).lstrip("0") for line in above[-_HEAD_LINES:] for found in _PAGES.findall(line.text)}
    first = re.match(r"0*([0-9]+)(?:-[0-9]+)?$", work.pages)
    return bool(shown and first and first[1] not in shown)


def _is_elsewhere(work: Resource, lines: Sequence[Line], *, has_venue: bool) -> bool:
    """Return whether the lines give another journal, meeting, volume or year than the work's."""
    text, stated = " ".join(line.text for line in lines), normalize("NFKC", " ".join(each for _, each in work.venue))
    if not has_venue and (_NAMES_A_VENUE.search(text) or any(_NAME_AND_YEAR.fullmatch(each.text) for each in lines)):
        return True
    for pattern, own in ((_EDITION, stated), (_VOLUME, work.volume)):
        numbers = {int(first or second) for first, second in pattern.findall(text) if len(first + second) < 6}
        known = set(map(int, re.findall("[0-9]{1,6}", own)))
        if numbers and known and numbers.isdisjoint(known):
            return True
    years = {int(year) for year in _YEAR.findall(text) if year not in stated}
    slack = 0 if work.type == _TALK else 1  # A paper is often accepted in the year before.
    return bool(years and work.date) and not any(0 <= int(work.date[:4]) - year <= slack for year in years)
