"""`jpcoar:creator`: names in each language, the reading, identifiers and affiliations."""

from collections.abc import Iterator
from functools import lru_cache

from jalcbridge.formats.jpcoar.nodes import Node, in_languages, parent
from jalcbridge.model.resource import Creator, Institution
from jalcbridge.model.work import Name

_ROLES = {"author": "著", "editor": "編", "translator": "訳", "supervisor": "監修", "inventor": "発明"}
_ROLES |= {"principal-investigator": "研究代表者"}
_READINGS = ("ja-Kana", "ja-Latn")


@lru_cache(maxsize=2048)
def creator(person: Creator) -> Node:
    names = dict(sorted(person.names, key=lambda each: each[0] != "ja"))
    if "ja" in names and person.reading:
        names["ja-Kana"] = person.reading
    elif "ja" not in names:  # A reading may stand only beside the name that it is for.
        names = {lang: name for lang, name in names.items() if lang not in _READINGS} or {"": person.names[0][1]}
    split = [(lang, name) for lang, name in names.items() if name.family and name.given and lang not in _READINGS]
    whole = tuple((lang, _written(name, "" if lang in _READINGS else person.suffix)) for lang, name in names.items())
    children = (
        *_identifiers(dict(person.ids)),
        *in_languages("jpcoar:creatorName", whole, ("nameType", "Organizational" if person.is_group else "Personal")),
        *in_languages("jpcoar:familyName", tuple((lang, name.family) for lang, name in split)),
        *in_languages("jpcoar:givenName", tuple((lang, name.given) for lang, name in split)),
        *(organisation("jpcoar:affiliation", place) for place in person.affiliations),
    )
    role = _ROLES.get(person.role)
    return parent("jpcoar:creator", children, *([("creatorType", role)] if role else ()))


def _written(name: Name, suffix: str) -> str:
    return ", ".join(filter(None, (name.family, name.given, suffix)))


def _identifiers(ids: dict[str, str]) -> Iterator[Node]:
    if number := ids.get("erad"):
        yield Node("jpcoar:nameIdentifier", number, (("nameIdentifierScheme", "e-Rad_Researcher"),))
    if orcid := ids.get("orcid"):
        yield _identifier("ORCID", orcid, f"https://orcid.org/{orcid}")


def _identifier(scheme: str, value: str, uri: str) -> Node:
    return Node("jpcoar:nameIdentifier", value, (("nameIdentifierScheme", scheme), ("nameIdentifierURI", uri)))


@lru_cache(maxsize=2048)
def organisation(tag: str, place: Institution) -> Node:
    """Return an affiliation or a degree's grantor. A ROR ID is written as its URL."""
    ror = f"https://ror.org/{place.ror}"
    return parent(
        tag, [*([_identifier("ROR", ror, ror)] if place.ror else ()), *in_languages(f"{tag}Name", place.names)]
    )
