"""What two records are compared on, and the marks under which those worth comparing meet."""

import re
from typing import NamedTuple
from unicodedata import normalize

import msgspec

from jalcbridge.authority.grants import award_keys
from jalcbridge.catalogue.copies.resemblance import distinctive_length
from jalcbridge.catalogue.titles import halves, restated, retitled
from jalcbridge.model.work import PROJECT, Person, Work
from jalcbridge.text import fold

_NUMBER = re.compile(r"[0-9]+")
_YEAR = re.compile(r"(?:19|20)[0-9]{2}")
_LABEL = re.compile(r"^(?:JP|JAPAN(?:ESE)?|PATENT|APPLICATION|NO\b|P(?=[0-9])|特願|特許出願|出願|番号|第|[\s:.])+")
_NOTE = re.compile(r"(?<=[0-9])\s*(?:号|\().*")
_ERA = re.compile(r"^([昭平令SHR])[和成]?\s*([0-9]{1,2}|元)年?(?![0-9])")
_ERA_STARTS = {"昭": 1925, "S": 1925, "平": 1988, "H": 1988, "令": 2018, "R": 2018}
_PUBLISHED = re.compile(r"特開|特表|特公|特許\s*[第\d]|WO")
_BRACKETS = (")", "）", "]")
_TITLE_NOTE = re.compile(r"[(（\[](?:[^()（）\[\]]|\([^()]*\)){3,}[)）\]]$")
_NAMES_PART = re.compile(r"(?i)(?<!\d)(?:\d\d?|\d{4})(?!\d)|\b(?:part|[ivx]+)\b|その.[)）]|第.[報部回]")
SIGNED_CREATORS = 12
_decode_signature = msgspec.json.Decoder(Work).decode


class Traits(NamedTuple):
    work: Work
    titles: tuple[str, ...]
    """The work's titles, folded and in order; then any others that a copy may go by, such as its chapter's."""
    numbers: frozenset[str]
    """A project's awards or a patent's application: what settles its identity whatever its title."""


def traits_of(work: Work) -> Traits:
    titles = tuple([fold(title) or title for title in work.titles.values()])
    if work.chapter:
        titles += tuple(map(fold, work.chapter.values()))
    if "—" in work.titles.get("ja", "") and (pair := halves(work.titles["ja"])):
        titles += (fold(pair[0]),)
    return Traits(work, titles, _numbers(work) if work.grants or work.application_number else frozenset())


def _numbers(work: Work) -> frozenset[str]:
    if work.type == PROJECT:
        return frozenset(key for grant in work.grants for key in award_keys(grant))
    return frozenset(filter(None, [_application(work.application_number)]))


def _application(written: str) -> str:
    """`特願2020-012345` and `2020-12345` are one application. Another office's letters tell its numbers apart."""
    text = _NOTE.sub("", _LABEL.sub("", normalize("NFKC", written).upper())).replace(",", "")
    text = _ERA.sub(lambda era: str(_ERA_STARTS[era[1]] + int(era[2].replace("元", "1"))), text)
    numbers = [number.lstrip("0") for number in _NUMBER.findall(re.sub(r"^((?:19|20)\d\d)(\d{6})$", r"\1-\2", text))]
    # A year alone, or with zeros for its serial number, stands in for a number that is not known yet.
    serials = numbers[1:] if numbers and _YEAR.fullmatch(numbers[0]) else numbers
    return "-".join([re.sub(r"[\W\d_]", "", text), *numbers]) if any(serials) else ""


def is_application(work: Work) -> bool:
    """Not if the number of its publication or registration stands where the application's belongs."""
    return not _PUBLISHED.search(work.application_number)


def marks_of(traits: Traits) -> list[str]:
    """The whole title; and, within a year, its head and its tail, one of which survives a slip or a lost subtitle.

    A title that ends in a note has them without it too. An article's pages find a copy under quite another title.
    The ledger stores these, so a mark's form must not change.
    """
    work = traits.work
    year = work.date[:4]
    marks = [f"n:{number}" for number in traits.numbers]
    for title in traits.titles:
        marks += (title_mark(title), *end_marks(title, year))
    for written in work.titles.values():
        if written.endswith(_BRACKETS) and (title := without_note(written)):
            marks += (title_mark(title), *end_marks(title, year))
    if work.pages and (span := page_span(work)):
        marks.append(f"p:{year}:{span}")
    if work.dois:
        marks += map(doi_mark, work.dois)
    if work.repository_doi:
        marks.append(doi_mark(work.repository_doi))
    return marks


def without_note(title: str) -> str:
    """Return a title folded, less a note that ends it: `(特集 …)`, `[Epub ahead of print]`, `(123)`.

    It is empty if there is none. Brackets with a small number or a letter or two may name a part, and are no note.
    """
    found = _TITLE_NOTE.search(title)
    return fold(title[: found.start()]) if found and not _NAMES_PART.search(found[0]) else ""


def page_span(work: Work) -> str:
    """Return an article's first and last page. Many start on page 1 or fill one page, so those need their volume."""
    pages = _NUMBER.findall(work.pages)
    if not 0 < len(pages) < 3:
        return ""
    if pages[0] != pages[-1] and len(pages[0]) > 1:
        return f"{pages[0]}-{pages[-1]}"
    volume = _NUMBER.search(work.volume)
    return f"{volume[0]}:{pages[0]}-{pages[-1]}" if volume else ""


def title_mark(folded: str) -> str:
    return f"t:{folded}"


def end_marks(folded: str, year: str) -> tuple[str, ...]:
    size = distinctive_length(folded)
    return (f"h:{year}:{folded[:size]}", f"e:{year}:{folded[-size:]}") if len(folded) >= size else ()


def doi_mark(doi: str) -> str:
    return f"d:{doi.lower()}"


def signature_of(work: Work) -> str:
    """The facts that identify a work, as JSON for the ledger. They are not digested, so the rules can improve."""
    people = [Person(person.names, researcher=person.researcher) for person in work.creators[:SIGNED_CREATORS]]
    facts = Work(
        work.key,
        work.type,
        titles=work.titles,
        date=work.date,
        creators=people,
        owners=work.owners,
        venue=work.venue,
        volume=work.volume,
        issue=work.issue,
        pages=work.pages,
        dois=work.dois,
        isbns=work.isbns,
        chapter=work.chapter,
        application_number=work.application_number,
        grants=work.grants if work.type == PROJECT else [],
    )
    return msgspec.json.encode(facts).decode()


def signature_and_marks(work: Work) -> tuple[str, tuple[str, ...]]:
    """What the ledger keeps of a work, and the distinct strings that it files it under."""
    marks = marks_of(traits_of(work))
    if (titles := retitled(work.titles)) != work.titles:  # Ready-made XML is not tidied.
        marks += marks_of(traits_of(msgspec.structs.replace(work, titles=titles)))
    return signature_of(work), tuple(dict.fromkeys(marks))


def signed_work(signature: str) -> Work | None:
    """Return the work that a signature describes, or `None` for the empty one of XML that names no source.

    A damaged one raises `msgspec.DecodeError`: to take it for another work's would give this work a second DOI.
    """
    return restated(_decode_signature(signature)) if signature else None


def check_signature(signature: str) -> None:
    """Raise `msgspec.DecodeError` if the signature is damaged."""
    if signature:
        _decode_signature(signature)
