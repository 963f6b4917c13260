"""`jpcoar:identifier` and `jpcoar:relation`. A publisher's DOI is a relation, never the record's identifier."""

from collections.abc import Iterator
from functools import cache
from urllib.parse import quote

from jalcbridge.authority.identifiers import normalize_doi
from jalcbridge.formats.jpcoar.nodes import Node, parent
from jalcbridge.formats.jpcoar.vocabulary import RELATIONS
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.resource import Resource

_NEAREST = {"isManuscriptOf": "isVersionOf", "isPreprintOf": "isVersionOf", "isPublishedIn": "isPartOf"}
_NEAREST |= {"hasManuscript": "hasVersion", "hasPreprint": "hasVersion", "isSameAs": "isIdenticalTo"}
_NEAREST |= {"hasDerivation": "isSourceOf", "Obsoletes": "replaces", "isObsoletedBy": "isReplacedBy"}
_BEFORE_PUBLICATION = ("AO", "SMUR", "AM", "P")


def doi_url(doi: str) -> str:
    return "https://doi.org/" + quote(doi, safe="/:;()!$&'*+,=@")


def identifiers(resource: Resource) -> Iterator[Node]:
    """The schema needs one, so a work with no page of its own is named by its key."""
    if resource.doi:
        yield Node("jpcoar:identifier", doi_url(resource.doi), (("identifierType", "DOI"),))
    kind = "HDL" if "://hdl.handle.net/" in resource.url else "URI"
    address = resource.url or f"urn:jalcbridge:{quote(resource.key, safe=':')}"
    yield Node("jpcoar:identifier", address, (("identifierType", kind),))


def relations(resource: Resource, text_version: str, version: str, findings: list[Finding]) -> Iterator[Node]:
    """The last is the work's key, by which a harvested item is known again.

    A DOI with no relation type would be taken for the work's own, so it is left out.
    """
    is_earlier = resource.is_manuscript or text_version in _BEFORE_PUBLICATION
    found = {("isVersionOf" if is_earlier else "isIdenticalTo", "DOI", doi_url(doi)): 0 for doi in resource.other_dois}
    files = {file.url for file in resource.files}
    for each in resource.relations:
        name = _names(version).get(_NEAREST.get(each.relation, each.relation).lower(), "")
        if each.type == "ISBN" and each.value in resource.isbns and resource.coar_type == "book":
            name = "isIdenticalTo"
        if not name and normalize_doi(each.value):
            findings.append(finding("relation-unnamed", "relations", relation=each.relation, value=each.value[:200]))
        elif each.value not in files:
            value = doi_url(each.value) if each.type == "DOI" else each.value
            found[name, "URI" if each.type == "URL" else each.type, value] = 0
    for each_found in (*sorted(found), ("", "Local", resource.key)):
        yield relation(*each_found)


def relation(name: str, kind: str, value: str) -> Node:
    """Return a relation. One that JPCOAR has no name for is written without a type."""
    target = Node("jpcoar:relatedIdentifier", value, (("identifierType", kind),))
    return parent("jpcoar:relation", (target,), *([("relationType", name)] if name else ()))


@cache
def _names(version: str) -> dict[str, str]:
    return {name.lower(): name for name in RELATIONS[version]}
