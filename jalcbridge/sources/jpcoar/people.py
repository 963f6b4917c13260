"""A JPCOAR record's creators and institutions."""

import re
from typing import TYPE_CHECKING

from jalcbridge.authority.identifiers import normalize_orcid, normalize_ror
from jalcbridge.authority.names.groups import is_group
from jalcbridge.model.work import Affiliation, Name, Person
from jalcbridge.sources.jpcoar.elements import READING, ROMANISED, Children, slot_of, text
from jalcbridge.text import language_of

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_ROLES = {"著": "author", "編": "editor", "編集": "editor", "訳": "translator", "翻訳": "translator"}
_ROLES |= {"監修": "supervisor", "発明": "inventor", "研究代表者": "principal-investigator"}
_SUFFIX = re.compile(r"(?:Jr|Sr)\.?|II|III|IV")
_LIFE_YEARS = re.compile(r"[0-9]{3,4}\??-(?:[0-9]{3,4}\??)?")
_RESEARCHER_NUMBER = re.compile(r"(?:.*/)?(?:10000)?([0-9]{8})/?")


def person_of(creator: "Element") -> Person | None:
    """Return a creator, or None for an element that names nobody."""
    parts, person = Children(creator), Person()
    person.is_group = bool(parts.all("creatorName", "nameType", "organizational"))
    is_personal = bool(parts.all("creatorName", "nameType", "personal") or parts.strings("familyName"))
    families, givens = (_by_slot(parts.all(name)) for name in ("familyName", "givenName"))
    for slot, whole in _by_slot(parts.all("creatorName")).items():
        person.is_group |= not is_personal and "," in whole and any(map(_names_a_group, whole.split(",")))
        person.names[slot] = Name("", whole) if person.is_group else _divided(whole, person)
    for slot in families | givens:
        if slot in families and slot in givens:
            person.names[slot] = Name(families[slot], givens[slot])
        else:
            person.names.setdefault(slot, Name("", families.get(slot) or givens[slot]))
    if romanised := person.names.pop(ROMANISED, None):
        person.names.setdefault("en", romanised)
    if set(person.names) == {READING}:
        person.names = {"ja": person.names[READING]}
    person.ids = _identifiers(parts)
    person.affiliations = list(
        filter(None, (place_of(each, "affiliationName") for each in parts.groups("affiliation")))
    )
    role = creator.get("creatorType", "").strip()
    person.role = _ROLES.get(role, role.lower() if role.isascii() else "")
    return person if person.names else None


def _names_a_group(part: str) -> bool:
    return " " in part.strip() and is_group(part.strip())


def _by_slot(elements: "list[Element]") -> dict[str, str]:
    found: dict[str, str] = {}
    for element in elements:
        if written := text(element):
            found.setdefault(slot_of(element) or language_of(written), written)
    return found


def _divided(whole: str, person: Person) -> Name:
    """Return `Family, Given` divided, and give the person its suffix. Any other form is left to the resolver."""
    parts = [part for part in map(str.strip, re.split("[,，]", whole)) if part and not _LIFE_YEARS.fullmatch(part)]
    if len(parts) == 3 and (suffix := next(filter(_SUFFIX.fullmatch, parts[1:]), "")):
        parts.remove(suffix)
        person.suffix = suffix
    return Name(*parts) if len(parts) == 2 else Name("", ", ".join(parts) or whole)


def _identifiers(parts: Children) -> dict[str, str]:
    """Return a creator's identifiers. An identifier of which a creator has two is nobody's for sure."""
    numbers = _written(parts, "e-rad_researcher", "e-rad", "nrid")
    found = {
        "orcid": set(filter(None, map(normalize_orcid, _written(parts, "orcid")))),
        "erad": {number[1] for number in map(_RESEARCHER_NUMBER.fullmatch, numbers) if number},
    }
    return {scheme: values.pop() for scheme, values in found.items() if len(values) == 1}


def _written(parts: Children, *schemes: str) -> list[str]:
    found = parts.all("nameIdentifier", "nameIdentifierScheme", *schemes)
    return [text(each) or each.get("nameIdentifierURI", "") for each in found]


def place_of(parts: Children, name: str) -> Affiliation | None:
    ror = next(filter(None, map(normalize_ror, _written(parts, "ror"))), "")
    code = next((each for each in _written(parts, "kakenhi") if re.fullmatch("[0-9]{5}", each)), "")
    names = parts.text(name)
    return Affiliation(names, ror, code) if names or ror else None
