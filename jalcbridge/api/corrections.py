"""Staff's corrections: checking typed values, and taking a sheet into the store."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from jalcbridge.api.converting import Conversion
from jalcbridge.authority.identifiers import normalize_orcid, normalize_ror
from jalcbridge.authority.organisations import Organisations
from jalcbridge.decisions.cells import COLUMNS
from jalcbridge.decisions.lists import CellError, parse_relations
from jalcbridge.decisions.loading import load_corrections, remember_sources
from jalcbridge.decisions.loading import open_store as open_store
from jalcbridge.decisions.store import CorrectionStore as CorrectionStore
from jalcbridge.errors import InputError
from jalcbridge.formats.jalc import limits
from jalcbridge.model.decisions import Correction, Corrections, Relation, source_values
from jalcbridge.model.findings import finding
from jalcbridge.model.work import Person, Work
from jalcbridge.settings import Settings

_LONGEST = {
    "title_ja": limits.MAX_TITLE,
    "title_en": limits.MAX_TITLE,
    "publisher": limits.MAX_PUBLISHER,
    "url": limits.MAX_URL,
}


def changed(correction: Correction, source: Work, values: Mapping[str, Any]) -> Correction:
    """Return the correction with these values, each stamped with what the source says now."""
    now = source_values(source)
    was = {name: value for name, value in correction.was.items() if name not in values}
    was |= {name: now[name] for name, value in values.items() if name in now and value not in ("", None)}
    return replace(correction, was=was, **values)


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


def hand_in(sheet: Path, settings: Settings, conversion: Conversion | None) -> Corrections:
    """Merge a sheet into the store and return the result. Its findings name the keys that `conversion` lacks."""
    taken = load_corrections(dataclasses.replace(settings, corrections=sheet))
    if conversion is None:
        return taken
    works = {key: conversion.source(key) for key in sorted(taken.handed_in)}
    remember_sources(settings, {key: source_values(work) for key, work in works.items() if work})
    unknown = [key for key, work in works.items() if not (work or conversion.record(key))]
    return replace(
        taken, findings=[*taken.findings, *(finding("correction-unknown-key", "key", key=k) for k in unknown)]
    )
