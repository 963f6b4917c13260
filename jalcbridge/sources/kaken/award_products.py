"""The products in KAKEN's project XML.

Each comes twice: in `productList` once for every report of it, and in `productListEnriched` once, with what KAKEN
found in other databases. A work is made from the enriched entry and the reports that it refers to.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from jalcbridge.model.work import Link, Omitted, Work
from jalcbridge.sources.kaken.elements import as_raw, language, text
from jalcbridge.sources.kaken.people import Slotted, members_named
from jalcbridge.sources.kaken.products import author_strings, dois_of, in_both_languages, product_item, stated

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_REPORTED = "PRODUCT-"
_ENRICHED = "PRODUCT-id_product_kakenhi--"
_DATES = (
    "patentApplicationDate",
    "patentApplicationYear",
    "date",
    "year",
    "patentPublicationDate",
    "patentPublicationYear",
    "patentIssueDate",
    "patentIssueYear",
)


class _Fields:
    """The texts of a product's entries by tag, the enriched entry's first."""

    def __init__(self, entries: list["Element"]) -> None:
        self._texts: dict[str, Slotted] = {}
        for entry in entries:
            for child in entry:
                if written := text(child):
                    self._texts.setdefault(child.tag, []).append((language(child), written))

    def slotted(self, *tags: str) -> Slotted:
        """Return the texts of the first tag that has any."""
        return next((self._texts[tag] for tag in tags if tag in self._texts), [])

    def all(self, *tags: str) -> list[str]:
        return list(dict.fromkeys(written for _, written in self.slotted(*tags)))

    def first(self, *tags: str) -> str:
        return next((written for _, written in self.slotted(*tags)), "")


def products_of(award: "Element", project: Work, name: str, keep_raw: bool) -> Iterator[Work | Omitted]:
    reports = award.findall("productList/product")
    by_id: dict[str, list[Element]] = {}
    for report in reports:
        by_id.setdefault(report.get("id", ""), []).append(report)
    for enriched in award.iterfind("productListEnriched/product"):
        referred = [each for ref in enriched.iterfind("ref") if (each := ref.get("id"))]
        entries = [enriched, *(report for each in referred for report in by_id.pop(each, ()))]
        own = enriched.get("id", "")
        main = own.removeprefix(_ENRICHED) if own.startswith(_ENRICHED) else ""
        yield _product(entries, main, referred, project, name, keep_raw)
    for report in reports:
        if (own := report.get("id", "")) in by_id:
            yield _product([report], "", [own], project, name, keep_raw)


def _product(
    entries: list["Element"], main_id: str, ids: list[str], project: Work, name: str, keep_raw: bool
) -> Work | Omitted:
    fields = _Fields(entries)
    entered = (doi.get("originalValue", "") for entry in entries for doi in entry.iterfind("doi"))
    reviewed = {entry.get("reviewed") for entry in entries} & {"true", "false"}
    start, _, end = fields.first("date").partition("/")
    work = Work(
        "",
        "",
        titles=in_both_languages(fields.slotted("title")),
        date=fields.first(*_DATES).partition("/")[0],
        creator_names=author_strings(list(dict.fromkeys(fields.slotted("patentInventor", "author")))),
        publisher=in_both_languages(fields.slotted("publisher")),
        venue=in_both_languages(fields.slotted("journalTitle", "organizer")),
        volume=stated(fields.first("volume")),
        issue=stated(fields.first("issue")),
        pages=fields.first("pages").strip("-"),
        language=fields.first("language"),
        dois=dois_of(fields.all("doi"), entered),
        isbns=fields.all("isbn"),
        application_number=fields.first("patentApplicationNumber"),
        links=[Link(url) for url in fields.all("url")],
        grants=[*project.grants],
        projects=[project.key],
        origin=f"{name}:{entries[0].sourceline}",
        raw=as_raw(entries[0]) if keep_raw else None,
        issns=fields.all("issn"),
        refereed="true" in reviewed if len(reviewed) == 1 else None,
        event_start=start if end else "",
        event_end=end,
    )
    work.owners = members_named(project.creators, work.creator_names)
    return product_item(work, entries[0].get("type", ""), main_id, [each.removeprefix(_REPORTED) for each in ids])
