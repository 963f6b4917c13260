"""A source's `Work` with its text plain, its languages true, its links safe and its DOIs found."""

import re
from functools import cache
from urllib.parse import unquote, urlsplit

from msgspec.structs import replace

from jalcbridge.authority.identifiers import normalize_doi, normalize_isbn
from jalcbridge.catalogue.titles import MAY_BE_UNPUBLISHED, chapter_title, parted, without_note
from jalcbridge.dates import parse_date
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import BOOK_PART, Link, Text, Work
from jalcbridge.resources import mapping_rows
from jalcbridge.text import fold, labelled, paragraphs, plain, web_url

_DOI_IN_PATH = re.compile(r"(?<![0-9.])10\.[0-9]{4,9}/[!-~]+")
_DOI_IN_QUERY = re.compile(r"(?:^|&)(?:doi|id|rft_id)=(?:info:doi/|doi:)?(10\.[0-9]{4,9}/[^&\s]+)", re.IGNORECASE)
_PAGE_OF_DOI = re.compile(r"(?:/(?:full|abstract|pdf|epdf|meta|html|fulltext\.html)|\.pdf|;jsessionid=.*|/)+$")


def tidy(work: Work) -> Work:
    findings = list(work.findings)
    links = _links(work.links, findings)
    tidied = replace(
        work,
        titles=_titles(parted(work.titles), findings),
        date=_date(work.date, findings),
        publisher=labelled(work.publisher) if work.publisher else work.publisher,
        venue=labelled(work.venue) if work.venue else work.venue,
        abstract=labelled(work.abstract, paragraphs) if work.abstract else work.abstract,
        language=_language(work.language),
        dois=_dois(work.dois, links, findings) if work.dois or links else [],
        isbns=_isbns(work.isbns, findings) if work.isbns else [],
        links=links,
        output_dois=[doi for written in work.output_dois if (doi := normalize_doi(written))],
        findings=findings,
    )
    if (
        MAY_BE_UNPUBLISHED.search("".join((*tidied.titles.values(), *tidied.venue.values())))
        or not (work.volume + work.issue + work.pages or "0").replace("-", "").isdecimal()
    ):
        _take_notes(tidied)
    if work.chapter or work.contribution == "contributor":
        _take_chapter(tidied)
    return tidied


def _take_notes(work: Work) -> None:
    """Replace a note such as "in press" with a warning."""
    notes = []

    def bare(text: str, *, is_title: bool = False) -> str:
        text, note = without_note(text, is_title=is_title)
        notes.append(note)
        return text

    work.titles = {language: bare(title, is_title=True) for language, title in work.titles.items()}
    work.venue = {language: name for language, written in work.venue.items() if (name := bare(written))}
    work.volume, work.issue, work.pages = map(bare, (work.volume, work.issue, work.pages))
    if note := next(filter(None, notes), ""):
        work.findings.append(finding("not-yet-published.note", "date", note=note))


def _take_chapter(work: Work) -> None:
    """Mark a contribution to a book as a part of it. A co-author's or an editor's share leaves the book whole."""
    if work.contribution == "contributor":
        work.contribution, work.coar_type = "author", BOOK_PART
    work.chapter = labelled(work.chapter, chapter_title) if work.coar_type == BOOK_PART else {}


def _titles(written: Text, findings: list[Finding]) -> Text:
    titles = labelled(written)
    if len(titles) > 1:
        titles.pop("", None)  # JaLC wants the language of each where there are several.
    if len(titles) < len(written):
        kept = {"", *map(fold, titles.values())}
        lost = [title for title in map(plain, written.values()) if fold(title) not in kept]
        findings += [finding("title-left-out", "title", title=title[:200]) for title in lost]
    return titles


def _date(written: str, findings: list[Finding]) -> str:
    date = parse_date(written) if written else ""
    if date is None:
        findings.append(finding("date-unusable", "date", date=plain(written)[:40]))
    return date or ""


@cache
def _languages() -> dict[str, str]:
    rows = mapping_rows("languages.csv")
    return {code: row["iso639_1"] for row in rows for code in (row["iso639_1"], *row["iso639_3"].split())}


def _language(code: str) -> str:
    return _languages().get(code.strip().lower().partition("-")[0], "") if code else ""


def _links(written: list[Link], findings: list[Finding]) -> list[Link]:
    links: dict[str, Link] = {}
    for link in written:
        if url := web_url(link.url) or (
            normalize_doi(link.url) and web_url(f"https://doi.org/{normalize_doi(link.url)}")
        ):
            if url not in links or link.role in ("file", "manuscript"):
                links[url] = replace(link, url=url)
        elif link.url.strip():
            # The address is not quoted: it may hold a login, or be a script.
            findings.append(finding("link-dropped", "relations"))
    return list(links.values())


def doi_in_link(url: str) -> str | None:
    """The DOI in the path of a link, at doi.org or a publisher's, or given as its `doi` or `id` parameter."""
    if "10." not in url:
        return None
    parts = urlsplit(url)
    if found := _DOI_IN_PATH.search(unquote(parts.path)):
        at_resolver = parts.netloc.lower().removeprefix("dx.").removeprefix("www.") == "doi.org"
        return normalize_doi(found[0] if at_resolver else _PAGE_OF_DOI.sub("", found[0]))
    found = _DOI_IN_QUERY.search(unquote(parts.query))
    return normalize_doi(found[1]) if found else None


def _dois(written: list[str], links: list[Link], findings: list[Finding]) -> list[str]:
    dois = []
    for text in filter(None, map(plain, written)):
        within = _DOI_IN_PATH.search(text)
        if doi := normalize_doi(text) or (within and normalize_doi(within[0])):
            dois.append(doi.rstrip(".,"))
        elif any(character.isdigit() for character in text):
            findings.append(finding("doi-unreadable", "doi", doi=text[:200]))
    dois += filter(None, (doi_in_link(link.url) for link in links))
    return distinct_dois(dois)


def distinct_dois(dois: list[str]) -> list[str]:
    """In order, and each once regardless of case."""
    first: dict[str, str] = {}
    for doi in dois:
        first.setdefault(doi.lower(), doi)
    return list(first.values())


def _isbns(written: list[str], findings: list[Finding]) -> list[str]:
    isbns = []
    for text in filter(None, map(plain, written)):
        if isbn := normalize_isbn(text):
            isbns.append(isbn)
        else:
            findings.append(finding("isbn-dropped", "relations", isbn=text[:40]))
    return list(dict.fromkeys(isbns))
