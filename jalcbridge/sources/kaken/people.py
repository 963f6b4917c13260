"""KAKEN's people, the same from either form. It writes every name `Family Given`, Latin ones too."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

from msgspec.structs import replace

from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import Affiliation, Name, Person, Text

Slotted = list[tuple[str, str]]
"""Texts with their language slots, in KAKEN's order. A slot may come more than once."""

_LEADING_ROLES = (
    "area_organizer",
    "principal_investigator",
    "host_researcher",
    "research_fellow",
    "principal_investigator_support",
)
_JAPANESE = re.compile("[\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff\uff66-\uff9f\U00020000-\U0003ffff]")
_FORMER_NAME = re.compile(r"[(（][^()（）]*[)）]")
_OLD_NAME_WIDTH = 12
"""Old reports kept only this many characters of a name in Latin letters."""


class Member(NamedTuple):
    role: str
    number: str
    names: list[tuple[str, Name]]
    institutions: list[Affiliation]


def is_japanese(text: str) -> bool:
    return not text.isascii() and _JAPANESE.search(text) is not None


def first_of_each(texts: Slotted) -> Text:
    found: Text = {}
    for slot, text in texts:
        found.setdefault(slot, text)
    return found


def researcher_number(written: str) -> str:
    """Return the eight digits, or nothing for a placeholder such as 99999999."""
    number = normalize("NFKC", written)
    return number.zfill(8) if re.fullmatch(r"[0-9]{6,8}", number) and len(set(number)) > 1 else ""


def researcher_key(number: str) -> str:
    return f"kaken:researcher:{number}"


def name_of(family: str, given: str) -> Name:
    """Return a name without the former one that KAKEN adds in brackets."""
    family, given = (" ".join(_FORMER_NAME.sub(" ", part).split()) for part in (family, given))
    return Name(family, given) if given else Name("", family)


def split_name(full: str) -> Name:
    """Split where the place is certain: at a comma, between two words, or after a family name in capitals."""
    words = _FORMER_NAME.sub(" ", full).split()
    family, comma, given = " ".join(words).partition(",")
    if comma:
        return name_of(family, given)
    capitals = next((place for place, word in enumerate(words) if not word.isupper() or "." in word), 0)
    cut = 1 if len(words) == 2 else capitals
    return Name(" ".join(words[:cut]), " ".join(words[cut:]))


def best_names(names: Iterable[tuple[str, Name]]) -> dict[str, Name]:
    """Return one name a language: the first that is split. Latin letters in the Japanese slot are a last resort."""
    ranked: dict[str, tuple[tuple[bool, bool], Name]] = {}
    for slot, name in names:
        misplaced = slot == "ja" and not is_japanese(name.family + name.given)
        language, rank = "en" if misplaced else slot, (bool(name.family), not misplaced)
        if name.given and (language not in ranked or rank > ranked[language][0]):
            ranked[language] = rank, name
    return {language: name for language, (_, name) in ranked.items()}


def creators_of(members: list[Member], hosts: list[Affiliation]) -> list[Person]:
    """Return the members, each once, the principal investigator first."""
    lead = next((role for role in _LEADING_ROLES if any(member.role == role for member in members)), None)
    known = {host.names["ja"]: host for host in hosts if "ja" in host.names}
    people: dict[object, Person] = {}
    for member in sorted(members, key=lambda member: member.role != lead):
        if not (names := best_names(member.names)):
            continue
        person = Person(names=names, is_principal=member.role == lead)
        person.affiliations = [_as_host(each, known) for each in member.institutions if each.names]
        if member.number:
            person.ids, person.researcher = {"erad": member.number}, researcher_key(member.number)
        people.setdefault(member.number or tuple(names.values()), person)
    return list(people.values())


def _as_host(place: Affiliation, hosts: dict[str, Affiliation]) -> Affiliation:
    """Return a member's institution with the code and the names that it has as the project's own."""
    host = hosts.get(place.names.get("ja", ""))
    return replace(host, names=place.names | host.names) if host else place


def cut_names(members: list[Member]) -> list[Finding]:
    """Return a warning for each member known only by a Latin name that fills the old reports' whole field."""
    written = ({(slot, f"{name.family} {name.given}".strip()) for slot, name in member.names} for member in members)
    return [
        finding("name-cut-short", "creators", name=min(names)[1])
        for names in written
        if names and all(slot == "ja" and text.isascii() and len(text) == _OLD_NAME_WIDTH for slot, text in names)
    ]


def members_named(members: list[Person], written: dict[str, list[str]]) -> list[str]:
    """Return the keys of the members whose full name is among the authors. A project's work is not every member's."""
    authors = ",".join(_squeezed(text) for texts in written.values() for text in texts)
    return [
        member.researcher
        for member in members
        if member.researcher
        and any(spelling in authors for name in member.names.values() for spelling in _spellings(name))
    ]


@lru_cache(maxsize=1024)
def _spellings(name: Name) -> tuple[str, ...]:
    family, given = _squeezed(name.family), _squeezed(name.given)
    if is_japanese(family):
        return (family + given,)
    return (family + given, given + family, f"{family},{given}") if family and len(given) > 1 else ()


def _squeezed(text: str) -> str:
    return "".join(normalize("NFKC", text).lower().split())
