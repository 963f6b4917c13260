"""What a work is related to. `mappings/connections.csv` says which relation each connection is."""

from collections.abc import Iterable, Iterator
from functools import cache

from jalcbridge.catalogue.tidy import doi_in_link
from jalcbridge.model.resource import Relation
from jalcbridge.model.work import BOOK_PART, Work
from jalcbridge.resources import mapping_rows


@cache
def _relations() -> dict[str, str]:
    return {row["connection"]: row["relation"] for row in mapping_rows("connections.csv")}


def connection(name: str, target: str) -> Relation:
    """Return the relation of a named connection to a DOI or a web address."""
    return Relation(_relations()[name], "DOI" if target.startswith("10.") else "URL", target)


def own_relations(work: Work, *, is_manuscript: bool) -> Iterator[Relation]:
    """Yield the relations to a work's links and ISBNs. A link that only leads to its DOI says nothing new."""
    for link in work.links:
        if link.role in ("file", "manuscript") or not doi_in_link(link.url):
            is_deposited = link.role == "manuscript" and is_manuscript
            role = "repository-text" if link.is_full_text and link.role == "file" else link.role
            yield connection("deposited-manuscript" if is_deposited else role, link.url)
    for each in work.relations:
        yield Relation(each.relation, "DOI" if each.target.startswith("10.") else "URL", each.target)
    for isbn in work.isbns:
        is_whole = work.type == "books_etc" and work.coar_type != BOOK_PART
        yield Relation(_relations()["own-isbn" if is_whole else "isbn"], "ISBN", isbn)


def distinct(relations: Iterable[Relation], doi: str) -> tuple[Relation, ...]:
    """Return each relation once, and none to the record itself."""
    first: dict[tuple[str, str], Relation] = {}
    for each in relations:
        if (value := each.value.lower() if each.type == "DOI" else each.value) != doi.lower():
            first.setdefault((each.relation, value), each)
    return tuple(first.values())
