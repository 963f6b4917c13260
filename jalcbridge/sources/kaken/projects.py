"""A KAKEN project as a `Work`, the same from either form."""

from collections.abc import Iterable, Iterator
from urllib.parse import quote

from jalcbridge.model.findings import finding
from jalcbridge.model.work import PROJECT, Affiliation, Grant, Item, Link, Omitted, Post, Researcher, Text, Work
from jalcbridge.sources.kaken.people import Member, creators_of, cut_names

_NOT_YET_GRANTED = ("adopted", "suspended")
_KINDS_IN_AN_AREA = ("AREA", "ORGANIZER", "WRAPUP", "PLANNED", "PUBLICLY", "INTERNATIONAL")
"""Only the categories that MEXT runs have these, so the id tells the funder where the category is not known."""
_LAST_YEAR_OF_CUT_NAMES = "2008"


def project_key(project_id: str) -> str:
    return f"kaken:project:{project_id}"


def fiscal_year_start(year: str) -> str:
    return f"{year}-04-01" if year else ""


def fiscal_year_end(year: str) -> str:
    return f"{int(year) + 1}-03-31"


def institution_code(written: str) -> str:
    """NII's code, which the XML writes without its leading zeros."""
    return written.zfill(7) if written.isdecimal() else ""


def grant_of(project_id: str, category: Text | None = None, start: str = "") -> Grant:
    """Return the award that an id such as `KAKENHI-PLANNED-22136002` stands for. An area's number is no award's."""
    record_set, _, rest = project_id.partition("-")
    kind, _, number = rest.partition("-")
    return Grant(
        funder={"ja": "文部科学省"} if kind in _KINDS_IN_AN_AREA and not category else {},
        category=category or {},
        number="" if kind == "AREA" else number,
        is_kakenhi=record_set == "KAKENHI",
        start=start,
    )


def project_item(
    work: Work, ids: list[str], status: str, members: list[Member], hosts: list[Affiliation]
) -> Work | Omitted:
    """Complete a project from what both forms state. Its first id is the key."""
    work.key, work.type = project_key(ids[0]), PROJECT
    if status == "declined":
        return Omitted(work.key, finding("not-a-work.declined"), is_record=True)
    work.other_keys = [project_key(other) for other in dict.fromkeys(ids) if other != ids[0]]
    work.creators = creators_of(members, hosts)
    work.host = hosts[0] if hosts else None
    work.links = [Link(f"https://kaken.nii.ac.jp/grant/{quote(ids[0], safe='', errors='replace')}/", "record")]
    if status in _NOT_YET_GRANTED:
        work.findings.append(finding("not-yet-granted"))
    if work.date[:4] <= _LAST_YEAR_OF_CUT_NAMES:
        work.findings += cut_names(members)
    return work


def add_outputs(project: Work, products: list[Work]) -> None:
    project.outputs = list(dict.fromkeys(product.key for product in products))
    project.output_dois = list(dict.fromkeys(product.dois[0] for product in products if product.dois))


def inside(record: str, items: Iterable[Item]) -> Iterator[Item]:
    """Yield the items as found in one project or researcher. Another may give another account of the same ones."""
    for item in items:
        if isinstance(item, Work | Researcher | Post):
            item.found_in = record
        yield item
