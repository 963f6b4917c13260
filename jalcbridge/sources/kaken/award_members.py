"""The members and institutions in KAKEN's project XML."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from jalcbridge.model.work import Affiliation, Name, Person, Post, Researcher
from jalcbridge.sources.kaken.elements import language, text, text_at
from jalcbridge.sources.kaken.institutions import institution
from jalcbridge.sources.kaken.people import Member, name_of, researcher_number, split_name
from jalcbridge.sources.kaken.projects import fiscal_year_end, fiscal_year_start, institution_code

if TYPE_CHECKING:
    from lxml.etree import _Element as Element


def profiles_of(award: "Element", people: list[Person]) -> Iterator[Researcher | Post]:
    """Yield each numbered member, and where each year's grant or report says they were.

    Their products are known by it.
    """
    keys = {person.ids["erad"]: person.researcher for person in people if person.researcher}
    yield from (Researcher(each.researcher, dict(each.names), ids=dict(each.ids)) for each in people if each.researcher)
    dated = (*award.iterfind("grantList/grant"), *award.iterfind("reportList/report"))
    years = {each.get("id"): each.get("fiscalYear", "") for each in dated}
    posts = {
        (keys[number], year, text(place), institution_code(place.get("niiCode", "")) or place.get("mextCode", ""))
        for member in award.iterfind("memberList/member")
        if language(member) == "ja" and (number := _number(member)) in keys
        for parent in member.iterfind("parent")
        if len(year := years.get(parent.get("id"), "")) == 4 and year.isdecimal()
        for place in member.iterfind("attribute/affiliation/institution")
    }
    for key, year, name, code in sorted(posts):
        if name:
            yield Post(key, institution({"ja": name}, code), fiscal_year_start(year), fiscal_year_end(year))


def _paired(summaries: list["Element"], tag: str) -> list[list[tuple[str, "Element"]]]:
    """Group the elements across languages.

    Each language has its own summary: elements of one `sequence` are the same thing.
    """
    groups: dict[str, list[tuple[str, Element]]] = {}
    for summary in summaries:
        for each in summary.findall(tag):
            groups.setdefault(each.get("sequence") or f"unnumbered {len(groups)}", []).append((language(summary), each))
    return [groups[sequence] for sequence in sorted(groups, key=lambda sequence: (len(sequence), sequence))]


def hosts_of(summaries: list["Element"]) -> list[Affiliation]:
    return [
        Affiliation(names=names, kaken_code=institution_code(pair[0][1].get("niiCode", "")))
        for pair in _paired(summaries, "institution")
        if (names := {slot: text(each) for slot, each in pair if text(each)})
    ]


def members_of(summaries: list["Element"]) -> list[Member]:
    members = []
    for pair in _paired(summaries, "member"):
        first_slot, first = pair[0]
        if first.find("memberStatus[@statusCode='declined']") is not None:
            continue
        same = [(slot, each) for slot, each in pair if _number(each) in ("", _number(first))]
        names = [(slot, _name(name)) for slot, each in same for name in each.findall("personalName")]
        places = _places(first)
        english = [text(place) for slot, each in same[1:] if slot == "en" for place in _places(each)]
        other = {"en": english[0]} if len(english) == len(places) == 1 else {}
        institutions = {
            text(place): institution(other | {first_slot: text(place)}, institution_code(place.get("niiCode", "")))
            for place in places
            if text(place)
        }
        members.append(Member(first.get("role", ""), _number(first), names, list(institutions.values())))
    return members


def _places(member: "Element") -> list["Element"]:
    return member.findall("affiliation/institution") or member.findall("institution")


def _number(member: "Element") -> str:
    """KAKEN's corrected number comes before the one that the report gave."""
    written = (text_at(member, "enriched/researcherNumber"), member.get("eradCode"), member.get("researcherNumber"))
    return next(filter(None, (researcher_number(each or "") for each in written)), "")


def _name(name: "Element") -> Name:
    family, given = text_at(name, "familyName"), text_at(name, "givenName")
    return name_of(family, given) if family and given else split_name(text_at(name, "fullName") or family or given)
