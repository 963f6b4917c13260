"""What a work is related to, in JaLC's terms. `mappings/connections.csv` says which relation each connection is."""

from collections.abc import Iterable, Iterator
from functools import cache

from pydantic import ValidationError

from jalcbridge.catalogue.tidy import doi_in_link
from jalcbridge.formats.jalc.model import RelatedContent
from jalcbridge.model.decisions import Relation
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import Work
from jalcbridge.resources import mapping_rows


@cache
def _relations() -> dict[str, str]:
    return {row["connection"]: row["relation"] for row in mapping_rows("connections.csv")}


def connection(name: str, target: str) -> Relation:
    """`target` is a DOI or a web address."""
    return Relation(_relations()[name], "DOI" if target.startswith("10.") else "URL", target)


def own_relations(work: Work) -> Iterator[Relation]:
    """Those that staff's list of relations replaces. A link that only leads to the work's own DOI says nothing new."""
    for link in work.links:
        if link.role in ("file", "manuscript") or not doi_in_link(link.url):
            is_deposited = link.role == "manuscript" and work.dois
            yield connection("deposited-manuscript" if is_deposited else link.role, link.url)
    for isbn in work.isbns:
        yield Relation(_relations()["isbn"], "ISBN", isbn)


def related_contents(relations: Iterable[Relation], doi: str) -> tuple[tuple[RelatedContent, ...], list[Finding]]:
    """Each once, and none to the record itself."""
    related: dict[tuple[str, str], RelatedContent] = {}
    findings = []
    for each in relations:
        value = each.value.lower() if each.type == "DOI" else each.value
        if value != doi.lower() and (each.relation, value) not in related:
            try:
                related[each.relation, value] = RelatedContent(value=each.value, type=each.type, relation=each.relation)
            except ValidationError as error:
                cause = error.errors()[0]["msg"]
                findings.append(finding("relation-dropped", "relations", value=each.value[:80], cause=cause))
    return tuple(related.values()), findings
