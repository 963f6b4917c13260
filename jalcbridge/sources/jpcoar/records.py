"""One JPCOAR record as a `Work`."""

import re
from functools import cache
from typing import TYPE_CHECKING

from jalcbridge.authority.identifiers import normalize_doi, normalize_ror
from jalcbridge.model.findings import finding
from jalcbridge.model.work import Degree, Grant, Omitted, Work
from jalcbridge.resources import mapping_rows
from jalcbridge.sources.jpcoar import links
from jalcbridge.sources.jpcoar.elements import READING, RESOURCE, ROMANISED, Children, by_language, slot_of, text
from jalcbridge.sources.jpcoar.keys import key_of_page
from jalcbridge.sources.jpcoar.people import person_of, place_of
from jalcbridge.sources.limits import MAX_CREATORS
from jalcbridge.text import web_url

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_STAND_INS = frozenset({"出版社不明", "出版者不明", "9999-01-01", "none"})
"""What JaLC's guideline has repositories write where they know no publisher, date or page."""
_FUNDREF = re.compile(r"(?:.*10\.13039/)?([0-9]{9,12})/?")
_OLD_TYPES = {"conference object": "conference output", "periodical": "other periodical"}


@cache
def _types() -> dict[str, tuple[str, str]]:
    rows = mapping_rows("repository-types.csv")
    return {name.lower(): (row["type"], name) for row in rows for name in row["coar_types"].split(";")}


def work_of(element: "Element", origin: str, today: str, key: str = "", modified: str = "") -> Work | Omitted:
    """Return a record's work. With no `key` from an OAI header, its page or else its DOI gives it one."""
    record = Children(element)
    stated = record.first("type").lower()
    kind, coar_type = _types().get(_OLD_TYPES.get(stated, stated), ("others", "other"))
    work = Work(key, kind, origin=origin, modified=modified, coar_type=coar_type, in_repository=True)
    links.add_identifiers(work, record)
    if not key:
        at_resolver = f"https://doi.org/{work.repository_doi}" if work.repository_doi else record.first("identifier")
        if not (page := work.landing_url or web_url(at_resolver) or (at_resolver.startswith("urn:") and at_resolver)):
            return Omitted(origin, finding("unreadable.item-identifier", origin=origin))
        work.key = key_of_page(page)
    links.add_relations(work, record)
    links.add_files(work, record, today)
    _add_titles(work, record)
    if len(creators := record.all("creator")) > MAX_CREATORS:
        work.findings.append(finding("too-many-creators", "creators", limit=f"{MAX_CREATORS:,}"))
    else:
        work.creators = list(filter(None, map(person_of, creators)))
    if work.same_as and any(
        each.all("relatedIdentifier", "identifierType", "local") for each in record.groups("relation")
    ):
        for person in work.creators:  # Our own export has divided every name that could be.
            person.is_whole = not any(name.family for name in person.names.values())
    work.abstract = by_language(record.all("description", "descriptionType", "abstract"), keeps_breaks=True)
    work.language = record.first("language")
    work.grants = [grant for grant in map(_grant, record.groups("fundingReference")) if grant != Grant()]
    work.rights = record.text("rights")
    work.licence = next(filter(None, (web_url(each.get(RESOURCE, "")) for each in record.all("rights"))), "")
    _add_publication(work, record)
    _add_conference(work, record)
    _add_degree(work, record)
    issued, created = (record.strings("date", "dateType", kind) for kind in ("issued", "created"))
    dates = (*issued, record.first("dateGranted"), work.event_start, *created)
    work.date = next((date.partition("/")[0] for date in dates if date and date not in _STAND_INS), "")
    return work


def _add_titles(work: Work, record: Children) -> None:
    work.titles = record.text("title")
    written = [text(each) for each in record.all("title") if slot_of(each) not in (READING, ROMANISED)]
    lost = (title for title in written if title and title not in work.titles.values())
    work.findings += [finding("title-left-out", "title", title=title[:200]) for title in lost]


def _add_publication(work: Work, record: Children) -> None:
    named = [name for each in record.groups("publisher") for name in each.all("publisherName")]
    simple = (each for each in record.all("publisher") if not len(each))
    work.publisher = by_language(each for each in (*simple, *named) if text(each) not in _STAND_INS)
    work.venue, work.volume, work.issue = record.text("sourceTitle"), record.first("volume"), record.first("issue")
    first, last = ("" if (page := record.first(name)) in _STAND_INS else page for name in ("pageStart", "pageEnd"))
    work.pages = f"{first}-{last}" if first and last else first
    work.issns = record.strings("sourceIdentifier", "identifierType", "pissn", "eissn", "issn")
    work.isbns += record.strings("sourceIdentifier", "identifierType", "isbn")


def _add_conference(work: Work, record: Children) -> None:
    for meeting in record.groups("conference")[:1]:
        name = meeting.text("conferenceName")
        work.venue = (name or work.venue) if work.type == "presentations" else (work.venue or name)
        work.event_place = meeting.text("conferencePlace") or meeting.text("conferenceVenue")
        for date in meeting.all("conferenceDate"):
            work.event_start = work.event_start or _day(date, "start")
            work.event_end = work.event_end or _day(date, "end")


def _day(date: "Element", end: str) -> str:
    year, month, day = (date.get(f"{end}{part}", "").strip() for part in ("Year", "Month", "Day"))
    return year and "-".join(filter(None, (year, month and month.zfill(2), month and day and day.zfill(2))))


def _add_degree(work: Work, record: Children) -> None:
    grantor = next(filter(None, (place_of(each, "degreeGrantorName") for each in record.groups("degreeGrantor"))), None)
    degree = Degree(record.text("degreeName"), grantor, record.first("dateGranted"), record.first("dissertationNumber"))
    work.degree = degree if degree != Degree() else None


def _grant(funding: Children) -> Grant:
    grant = Grant(funding.text("funderName"), funding.text("fundingStream"), title=funding.text("awardTitle"))
    for award in funding.all("awardNumber")[:1]:
        address = award.get("awardURI", "")
        grant.number, grant.doi = text(award), normalize_doi(address) or ""
        grant.cited_number = grant.number if award.get("awardNumberType") == "JGN" else ""
        grant.is_kakenhi = "//kaken.nii.ac.jp/" in address and "/KAKENHI-" in address
    grant.funder_id = _funder_id(funding) if grant.funder else ""
    return grant


def _funder_id(funding: Children) -> str:
    numbers = map(_FUNDREF.fullmatch, funding.strings("funderIdentifier", "funderIdentifierType", "crossref funder"))
    rors = map(normalize_ror, funding.strings("funderIdentifier", "funderIdentifierType", "ror"))
    return next(filter(None, (*(found and found[1] for found in numbers), *rors)), "")
