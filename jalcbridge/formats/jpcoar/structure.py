"""The shape of a JPCOAR record: which elements, in which order and how often, and the forms of their values."""

import re
from collections.abc import Collection, Iterator
from functools import cache
from typing import NamedTuple

from jalcbridge.dates import parse_date
from jalcbridge.formats.jpcoar.nodes import RESOURCE, Node
from jalcbridge.formats.jpcoar.vocabulary import ACCESS_RIGHTS, RELATIONS, TEXT_VERSIONS, resource_types

# `?` is at most once, `!` exactly once, `+` at least once. A name with no prefix is in JPCOAR's own namespace.
_CHILDREN = {
    "jpcoar": """dc:title+ dcterms:alternative creator contributor dcterms:accessRights? dc:rights rightsHolder subject
        datacite:description dc:publisher publisher datacite:date dcterms:date dc:language dc:type! datacite:version?
        oaire:version? identifier+ identifierRegistration? relation dcterms:temporal datacite:geoLocation
        fundingReference sourceIdentifier dcndl:edition dcndl:volumeTitle dcndl:originalLanguage dcterms:extent format
        holdingAgent? datasetSeries? sourceTitle volume? issue? numPages? pageStart? pageEnd? dcndl:dissertationNumber?
        dcndl:degreeName dcndl:dateGranted? degreeGrantor conference file catalog?""",
    "creator": "nameIdentifier creatorName familyName givenName creatorAlternative affiliation",
    "contributor": "nameIdentifier contributorName familyName givenName contributorAlternative affiliation",
    "affiliation": "nameIdentifier affiliationName",
    "rightsHolder": "nameIdentifier rightsHolderName",
    "publisher": "publisherName publisherDescription dcndl:location dcndl:publicationPlace",
    "relation": "relatedIdentifier? relatedTitle",
    "fundingReference": "funderIdentifier? funderName+ fundingStreamIdentifier? fundingStream awardNumber? awardTitle",
    "holdingAgent": "holdingAgentNameIdentifier? holdingAgentName",
    "degreeGrantor": "nameIdentifier degreeGrantorName",
    "conference": """conferenceName conferenceSequence? conferenceSponsor conferenceDate? conferenceVenue
        conferencePlace conferenceCountry?""",
    "file": "URI? mimeType? extent datacite:date datacite:version?",
    "catalog": """contributor identifier dc:title datacite:description subject license dc:rights
        dcterms:accessRights? file?""",
}
_NUMBER = "0*[1-9][0-9]*"
_DAY = r"\d{4}(-\d\d(-\d\d(T\d\d:\d\d(:\d\d)?(Z|[+-]\d\d:\d\d))?)?)?"
_FORMS = {
    **dict.fromkeys(("jpcoar:numPages", "jpcoar:pageStart", "jpcoar:pageEnd"), (_NUMBER, "12")),
    "jpcoar:conferenceSequence": (_NUMBER, "12"),
    "jpcoar:conferenceCountry": ("[A-Z]{3}", "JPN"),
    "dc:language": ("[a-z]{3}", "jpn"),
    "datacite:date": (f"{_DAY}(/({_DAY})?)?|/{_DAY}", "2024-06-13"),
    "dcndl:dateGranted": (r"\d{4}(-\d\d){0,2}", "2024-06-13"),
}
_RELATED = "ARK arXiv CRID DOI HDL ICHUSHI ISBN J-GLOBAL Local PISSN EISSN ISSN NAID NCID PMID PURL SCOPUS URI WOS"


class Problem(NamedTuple):
    code: str
    node: Node
    params: dict[str, object]


def problem(code: str, node: Node, **params: object) -> Problem:
    return Problem(code, node, params)


@cache
def _shape(tag: str) -> dict[str, tuple[int, str]]:
    """Return the place of each child, and its mark."""
    names = _CHILDREN.get(tag.removeprefix("jpcoar:"), "").split()
    return {
        ("" if ":" in name else "jpcoar:") + name.rstrip("?!+"): (place, name[-1]) for place, name in enumerate(names)
    }


@cache
def _required_attributes(version: str) -> dict[str, tuple[str, Collection[str]]]:
    is_new = version != "2.0"
    lists = {
        "jpcoar:identifier": ("identifierType", "DOI HDL URI"),
        "jpcoar:identifierRegistration": ("identifierType", "JaLC Crossref DataCite PMID"),
        "jpcoar:relatedIdentifier": ("identifierType", _RELATED + " CSTR RRID" * is_new),
        "jpcoar:sourceIdentifier": ("identifierType", "PISSN EISSN ISSN NCID" + " ISBN" * is_new),
        "jpcoar:nameIdentifier": (
            "nameIdentifierScheme",
            "e-Rad_Researcher NRID ORCID ISNI VIAF AID kakenhi Ringgold GRID ROR",
        ),
        "datacite:description": ("descriptionType", "Abstract Methods TableOfContents TechnicalInfo Other"),
        "datacite:date": (
            "dateType",
            "Accepted Available Collected Copyrighted Created Issued Submitted Updated Valid" + " Coverage" * is_new,
        ),
    }
    funders = ("funderIdentifierType", ["Crossref Funder", "e-Rad_funder", "GRID", "ISNI", "ROR", "Other"])
    return {tag: (name, values.split()) for tag, (name, values) in lists.items()} | {"jpcoar:funderIdentifier": funders}


def structure_problems(node: Node, version: str) -> Iterator[Problem]:
    """Yield what is wrong with one element: its own value, and which children it has."""
    yield from _value_problems(node, version)
    if node.tag.startswith("datacite:geoLocation"):
        return
    shape, reached, seen = _shape(node.tag), 0, set()
    for child in node.children:
        place, mark = shape.get(child.tag, (-1, ""))
        if place < reached or (child.tag in seen and mark in "?!"):
            yield problem("misplaced", child, parent=node.tag)
        reached = max(place, reached)
        seen.add(child.tag)
    yield from (
        problem("missing", node, name=tag) for tag, (_, mark) in shape.items() if mark in "+!" and tag not in seen
    )


def _value_problems(node: Node, version: str) -> Iterator[Problem]:
    tag, text = node.tag, node.text
    if tag == "dc:title" and not text:
        yield problem("missing", node, name=tag)
    if form := _FORMS.get(tag):
        days = re.findall(r"\d{4}(?:-\d\d){1,2}", text)
        if not re.fullmatch(form[0], text, re.ASCII) or any(parse_date(day) != day for day in days):
            yield problem("value", node, value=text, example=form[1])
    if required := _required_attributes(version).get(tag):
        if not (value := node.get(required[0])):
            yield problem("missing", node, name=f"@{required[0]}")
        elif value not in required[1]:
            yield problem("vocabulary", node, value=value, version=version)
    if (value := node.get("relationType")) and value not in RELATIONS[version]:
        yield problem("vocabulary", node, value=value, version=version)
    listed = {"dc:type": resource_types(version), "dcterms:accessRights": ACCESS_RIGHTS, "oaire:version": TEXT_VERSIONS}
    if uris := listed.get(tag):
        if text not in uris:
            yield problem("vocabulary", node, value=text, version=version)
        elif tag == "dc:type" and not node.get(RESOURCE):
            yield problem("missing", node, name=f"@{RESOURCE}")
        elif node.get(RESOURCE).rstrip("/") != uris[text]:
            yield problem("disagrees", node, value=node.get(RESOURCE), expected=uris[text])
