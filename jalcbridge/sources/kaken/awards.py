"""KAKEN's project XML: each project with its members and products."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING, BinaryIO

from jalcbridge.errors import InputError
from jalcbridge.model.findings import finding
from jalcbridge.model.work import PROJECT, Grant, Item, Omitted, Text, Work
from jalcbridge.sources.kaken.award_members import hosts_of, members_of, profiles_of
from jalcbridge.sources.kaken.award_products import products_of
from jalcbridge.sources.kaken.elements import as_raw, language, text, text_at
from jalcbridge.sources.kaken.projects import add_outputs, fiscal_year_start, grant_of, inside, project_item
from jalcbridge.streams import as_utf8, from_first_tag

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_PROGRAMME = re.compile(r"科学研究費|科研費|Grants?-in-Aid|KAKENHI", re.IGNORECASE)
_ABSTRACTS = ("outline_of_research_achievement", "abstract", "outline_of_research_initial", "purpose")


def read_awards(stream: BinaryIO, name: str, *, keep_raw: bool = False) -> Iterator[Item]:
    """Read a search reply, a download or one project, holding one project at a time. Nothing is fetched."""
    from lxml import etree

    count, total = 0, ""
    elements = etree.iterparse(
        from_first_tag(as_utf8(stream)),
        tag=("{*}grantAward", "{*}totalResults"),
        encoding="utf-8",
        resolve_entities=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    try:
        for _, element in elements:
            if not count and element.getroottree().docinfo.internalDTD is not None:
                raise InputError("kaken.doctype", name=name)
            _drop_namespaces(element)
            if element.tag == "totalResults":
                total = text(element)
                continue
            count += 1
            yield from _read_award(element, name, keep_raw)
            element.clear()
            while element.getprevious() is not None:
                del element.getparent()[0]
    except etree.XMLSyntaxError as error:
        yield Omitted(
            f"{name}:{error.lineno}", finding("unreadable.kaken-rest", name=name, cause=error.msg, count=count)
        )
    else:
        if total.isdecimal() and len(total) < 10 and count < int(total):
            yield finding("partial-reply.kaken", name=name, count=count, total=total)


def _drop_namespaces(element: "Element") -> None:
    """KAKEN uses none, but a tool that saves its XML again may add one."""
    for each in element.iter("{*}*") if element.tag.startswith("{") else ():
        each.tag = each.tag.rpartition("}")[2]


def _read_award(award: "Element", name: str, keep_raw: bool) -> Iterator[Item]:
    origin = f"{name}:{award.sourceline}"
    if not (project_id := award.get("id", "").strip()):
        yield Omitted(origin, finding("unreadable.kaken-record", origin=origin))
        return
    summaries = sorted(award.findall("summary"), key=lambda summary: language(summary) != "ja")
    grant = _grant(award, project_id, summaries)
    date = text_at(award, "summary/periodOfAward/startDate") or text_at(award, "summary/periodOfAward/startFiscalYear")
    work = Work("", PROJECT, _by_language(summaries, "title"), date, grants=[grant], origin=origin)
    work.abstract = {language(summary): found for summary in summaries if (found := _abstract(summary))}
    work.dois = [grant.doi] if grant.doi else []
    work.modified = text_at(award, "modified") or text_at(award, "created")
    work.raw = {language(summary): as_raw(summary) for summary in summaries} if keep_raw else None
    statuses = (each.get("statusCode", "") for summary in summaries for each in summary.findall("projectStatus"))
    project = project_item(
        work, _ids(award, project_id), next(statuses, ""), members_of(summaries), hosts_of(summaries)
    )
    work.owners = [person.researcher for person in work.creators if person.researcher]
    products = list(products_of(award, work, name, keep_raw))
    add_outputs(work, [product for product in products if isinstance(product, Work)])
    yield from inside(project.key, chain(profiles_of(award, work.creators), [project], products))


def _ids(award: "Element", project_id: str) -> list[str]:
    """Return a project's ids.

    A project that is renumbered takes a new id: its earlier numbers give the ids that it had.
    """
    kind = "-".join(project_id.split("-")[:2])
    numbers = (each.get("awardNumber", "").strip() for each in award.iterfind("summary/awardNumber"))
    return [project_id, *(f"{kind}-{number}" for number in numbers if number)]


def _by_language(summaries: list["Element"], path: str) -> Text:
    """Return one text a language. The last is taken, since categories are listed from the widest to the narrowest."""
    return {
        language(summary): found for summary in summaries for each in summary.findall(path) if (found := text(each))
    }


def _grant(award: "Element", project_id: str, summaries: list["Element"]) -> Grant:
    start = text_at(award, "summary/periodOfAward/startDate")
    start = start or fiscal_year_start(text_at(award, "summary/periodOfAward/startFiscalYear"))
    grant = grant_of(project_id, _by_language(summaries, "category"), start)
    grant.cited_number = text_at(award, "identifier[@type='nationalAwardNumber']/normalizedValue")
    grant.doi = text_at(award, "identifier[@type='doi']/normalizedValue")
    agency = _by_language(summaries, "agency")
    if any(_PROGRAMME.search(name) for name in agency.values()):
        grant.programme = agency
    else:
        grant.funder = agency
    return grant


def _abstract(summary: "Element") -> str:
    lists = (summary.findall(f"paragraphList[@type='{kind}']/paragraph") for kind in _ABSTRACTS)
    return "\n\n".join(map(text, next(filter(None, lists), [])))
