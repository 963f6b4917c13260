"""Checks the values that staff type."""

from typing import Any

from jalcbridge.authority.identifiers import normalize_orcid, normalize_ror
from jalcbridge.authority.organisations import Organisations
from jalcbridge.decisions.cells import COLUMN_OF, COLUMNS, parse_cell
from jalcbridge.decisions.lists import CellError, parse_relations
from jalcbridge.errors import InputError
from jalcbridge.formats.jalc import limits
from jalcbridge.model.decisions import Relation, WholeList
from jalcbridge.model.work import Person

_LONGEST = {
    "title_ja": limits.MAX_TITLE,
    "title_en": limits.MAX_TITLE,
    "subtitle_ja": limits.MAX_TITLE,
    "subtitle_en": limits.MAX_TITLE,
    "publisher": limits.MAX_PUBLISHER,
    "url": limits.MAX_URL,
}


def value_of(column: str, typed: str) -> tuple[str, Any]:
    """Return the kind and value of the decision that this text would be in a sheet's column."""
    if (column := COLUMN_OF.get(column, column)) not in COLUMNS:
        raise InputError("decisions.not-a-decision", what=column, known=", ".join(COLUMNS))
    try:
        value = parse_cell(column, typed.strip())
    except CellError as error:
        raise InputError("decisions.bad-value", column=column, value=error.text[:80]) from None
    return COLUMNS[column].what, WholeList(value) if isinstance(value, list) else value


def text_of(name: str, typed: str) -> str:
    try:
        value: str = COLUMNS[name].parse(typed)
    except CellError as error:
        raise InputError(f"desk.bad-{error.kind}", value=typed[:80]) from None
    if len(value) > _LONGEST.get(name, len(value)):
        raise InputError("desk.too-long", length=len(value), limit=_LONGEST[name])
    return value


def ror_of(typed: str) -> str:
    if not (ror := normalize_ror(typed)):
        raise InputError("desk.bad-ror", value=typed[:80])
    return ror


def check_affiliations(person: Person, before: Person | None, organisations: Organisations) -> None:
    """Raise `InputError` if a new affiliation has one institution's exact name and another's ROR ID."""
    for place in person.affiliations:
        if place not in (before.affiliations if before else ()) and (owner := organisations.by_ror(place.ror)):
            for name in place.names.values():
                named = organisations.find(name)
                if (
                    named
                    and named.ror != owner.ror
                    and name in (named.name, named.name_en)
                    and name not in (owner.name, owner.name_en)
                ):
                    raise InputError("desk.ror-of-another", ror=place.ror, owner=owner.name, name=name)


def orcid_of(typed: str) -> str:
    if not (orcid := normalize_orcid(typed)):
        raise InputError("desk.bad-orcid", value=typed[:80])
    return orcid


def relation_of(relation: str, target: str) -> Relation:
    try:
        (parsed,) = parse_relations(f"{relation} | {target}")
    except ValueError:
        raise InputError("desk.bad-relation", value=target[:80]) from None
    return parsed
