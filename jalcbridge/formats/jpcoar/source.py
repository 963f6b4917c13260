"""Where a work appeared: its journal and pages, its degree, or its conference."""

import re
from collections.abc import Iterator
from unicodedata import normalize

from jalcbridge.formats.jpcoar.creators import organisation
from jalcbridge.formats.jpcoar.nodes import Node, in_languages, parent
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.resource import Conference, Degree, Resource

_PAGES = re.compile(r"(?:pp?\.? ?)?0*([1-9][0-9]{0,8})(?: ?[-‐–—−~〜]+ ?(?:0*([1-9][0-9]{0,8}))?)?")


def journal(resource: Resource, findings: list[Finding]) -> Iterator[Node]:
    for issn in resource.issns:
        yield Node("jpcoar:sourceIdentifier", issn, (("identifierType", "ISSN"),))
    if not resource.conference:
        yield from in_languages("jpcoar:sourceTitle", resource.venue)
    if resource.volume:
        yield Node("jpcoar:volume", resource.volume)
    if resource.issue:
        yield Node("jpcoar:issue", resource.issue)
    if not resource.pages:
        return
    if not (pages := _PAGES.fullmatch(normalize("NFKC", resource.pages))):
        findings.append(finding("pages-dropped", "pages", value=resource.pages[:80]))
        return
    yield Node("jpcoar:pageStart", pages[1])
    if pages[2]:
        yield Node("jpcoar:pageEnd", pages[2])


def degree(granted: Degree) -> Iterator[Node]:
    if granted.number:
        yield Node("dcndl:dissertationNumber", granted.number)
    yield from in_languages("dcndl:degreeName", granted.name)
    if granted.date:
        yield Node("dcndl:dateGranted", granted.date)
    if granted.grantor:
        yield organisation("jpcoar:degreeGrantor", granted.grantor)


def conference(resource: Resource, meeting: Conference) -> Iterator[Node]:
    children = in_languages("jpcoar:conferenceName", resource.venue)
    days = {side: day for side, day in (("start", meeting.start), ("end", meeting.end)) if "1400" <= day < "2201"}
    if days:
        parts = tuple(
            (side + unit, value)
            for side, day in days.items()
            for unit, value in zip(("Year", "Month", "Day"), day.split("-"), strict=False)
        )
        children.append(Node("jpcoar:conferenceDate", "/".join(dict.fromkeys(days.values())), parts))
    children += in_languages("jpcoar:conferencePlace", meeting.place)
    if children:
        yield parent("jpcoar:conference", children)
