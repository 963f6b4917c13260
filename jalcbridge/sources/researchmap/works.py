"""A record's fields become a `Work`, as `mappings/researchmap-fields.csv` says."""

import re
from collections.abc import Callable
from functools import cache
from typing import Any, Literal

from jalcbridge.authority.identifiers import normalize_doi
from jalcbridge.dates import parse_date
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import PROJECT, Affiliation, Grant, Link, Text, Work
from jalcbridge.sources.limits import check_creators
from jalcbridge.sources.researchmap.keys import key_of
from jalcbridge.sources.researchmap.mapping import link_role, record_types
from jalcbridge.sources.researchmap.values import (
    STILL_GOING,
    Json,
    ShapeError,
    is_unmarked_or_public,
    listed,
    names,
    objects,
    string,
    strings,
    text,
    word,
)

_OWNER_ROLES: dict[str, Literal["principal", "member", "subject"]] = {
    "principal_investigator": "principal",
    "coinvestigator": "member",
    "coinvestigator_not_use_grants": "member",
    "others": "member",
    "other_than_myself": "subject",
}
_CONTRIBUTIONS = {
    "single_work": "author",
    "joint_work": "author",
    "contributor": "contributor",
    "single_translation": "translator",
    "joint_translation": "translator",
    "editor": "editor",
    "joint_editor": "editor",
    "supervisor": "supervisor",
}
_FLAGS = {
    "true": True,
    "有り": True,
    "あり": True,
    "有": True,
    "false": False,
    "無し": False,
    "なし": False,
    "無": False,
}
_NEEDED = {"titles": "title", "creator_names": "creators", "original_names": "creators"}
_IMPRINT = r"(?:\[[^][]+\]|東京|京都|大阪|[^][:;]+(?= : [^:;]+ ; [0-9]{4}-)) : ([^:;]+?)(?: ; [0-9]{4}-[0-9]*)?"
"""Before the colon may also stand a parent body or a co-publisher, so it is dropped only where it is surely a place."""
_NO_PUBLISHER = r"(?i).*不明|s\. ?n\.?|publisher not identified"
_LONGEST_IMPRINT = 500
_ASSEMBLED = frozenset(
    ("first_page", "last_page", "links", "attachment", "projects", "owner_role", "host", "e_issns")
) | {f"grant.{name}" for name in Grant.__struct_fields__}


def work_of(record_type: str, fields: Json) -> Work:
    """Return a `Work` with no key yet."""
    found: dict[str, Any] = {}
    findings: list[Finding] = []
    for name, inner, target, read in _readers(record_type):
        if name not in fields or target in found:
            continue
        value = fields[name]
        if inner:
            value = value.get(inner) if isinstance(value, dict) else None
        try:
            if value := read(value):
                found[target] = value
        except ShapeError:
            findings.append(lost_value(target, "shape", name=name))
    parts = {name: found.pop(name) for name in _ASSEMBLED.intersection(found)}
    if "language" in found:
        found["language"] = word(found["language"][0])
    if "subtype" in found:
        found["subtype"] = word(found["subtype"])
    if "refereed" in found:
        found["refereed"] = _FLAGS.get(found["refereed"])
    if "contribution" in found:
        found["contribution"] = _CONTRIBUTIONS.get(word(found["contribution"]), "")
    if "publisher" in found:
        found["publisher"] = {slot: name for slot, each in found["publisher"].items() if (name := _publisher(each))}
    work = Work("", record_type, findings=findings, **found)
    _check_date(work)
    check_creators(work)
    if parts:
        _assemble(work, parts)
    if record_type == PROJECT:
        _add_project(work, parts, fields.get("identifiers"))
    elif record_type == "industrial_property_rights" and _names_a_creator(work.publisher, work):
        work.publisher = {}
    return work


def public_fields(record_type: str, fields: Json) -> Json:
    """What staff may be shown of a public record: only fields that the table names, so none of an institution's own."""
    shown: Json = {}
    for field in record_types()[record_type].fields:
        value = fields.get(field.name)
        if field.inner:
            if isinstance(value, dict) and field.inner in value:
                shown.setdefault(field.name, {})[field.inner] = value[field.inner]
        elif field.form in ("links", "attachment"):
            value = _READERS[field.form](value)
            shown |= {field.name: value} if value else {}
        elif value is not None:
            shown[field.name] = value
    if isinstance(identifiers := fields.get("identifiers"), dict):  # Writing a DOI back must not lose the others.
        others = {name: value for name, value in identifiers.items() if not name.startswith("rm:")}
        shown |= {"identifiers": others | shown.get("identifiers", {})} if others else {}
    return shown


def _written_date(value: object) -> str:
    written = string(value) or ("" if isinstance(value, str) or not value else str(value))
    return "" if written == STILL_GOING else written


def _links(value: object) -> list[Json]:
    """Links between records (`rm:`) are left out: the other record may be private."""
    links = [each if isinstance(each, dict) else {"@id": each} for each in listed(value)]
    return [
        link
        for link in links
        if string(link.get("@id")) and not string(link.get("label")).startswith("rm:") and is_unmarked_or_public(link)
    ]


def _attachments(value: object) -> list[Json]:
    return [
        file
        for file in objects(value)
        if file.get("rm:use_password") in (None, False, "false")
        and is_unmarked_or_public(file)
        and string(file.get("access_url"))
    ]


def _first_organisation(value: object) -> Text:
    entries = (each.get("applicant") if isinstance(each, dict) else each for each in listed(value))
    return next(filter(None, map(text, entries)), {})


_READERS: dict[str, Callable[[object], Any]] = {
    "text": text,
    "names": names,
    "date": _written_date,
    "month": _written_date,
    "value": string,
    "flag": lambda value: word(str(value)),
    "list": strings,
    "links": _links,
    "attachment": _attachments,
    "organisations": _first_organisation,
}


@cache
def _readers(record_type: str) -> list[tuple[str, str, str, Callable[[object], Any]]]:
    fields = record_types()[record_type].fields
    return [(each.name, each.inner, each.work_field, _READERS[each.form]) for each in fields if each.work_field]


def lost_value(work_field: str, cause: Literal["shape", "excel"], **params: str) -> Finding:
    """Return the finding for a lost value.

    A record is blocked if it has lost what says which work it is, and otherwise goes without the value.
    """
    if work_field in _NEEDED:
        return finding(f"value-unreadable.{cause}", _NEEDED[work_field], **params)
    return finding(f"value-left-out.{cause}", "funding" if work_field.startswith("grant.") else work_field, **params)


def _publisher(written: str) -> str:
    """Records taken from CiNii give a catalogue's whole statement: `[東京] : 見本学会 ; 1989-`.

    Brackets mark what the cataloguer supplied, and are no part of the name.
    """
    statement = re.fullmatch(_IMPRINT, written) if " : " in written and len(written) < _LONGEST_IMPRINT else None
    name = statement[1] if statement else written
    if name[-1:] == "]" and (supplied := re.fullmatch(r"\[([^][]+)\]", name)):
        return "" if re.fullmatch(_NO_PUBLISHER, supplied[1]) else supplied[1]
    return name


def _check_date(work: Work) -> None:
    if written := work.date:
        work.date = parse_date(written) or ""
        if not work.date:
            work.findings.append(finding("date-unreadable", "date", date=written[:64]))


def _assemble(work: Work, parts: dict[str, Any]) -> None:
    if first := parts.get("first_page"):
        last = parts.get("last_page", first)
        work.pages = first if last == first else f"{first}-{last}"
    for link in parts.get("links", ()):
        _add_link(work, word(link.get("label")), string(link["@id"]))
    for file in parts.get("attachment", ()):
        role: Literal["manuscript", "file"] = "manuscript" if word(file.get("dataset_type")) == "preprint" else "file"
        media_type, name = string(file.get("rm:media_type")), string(file.get("dataset_name"))
        work.links.append(Link(string(file["access_url"]), role, media_type, name))
    work.issns += parts.get("e_issns", ())
    if "projects" in parts:
        work.projects = _keys(PROJECT, parts["projects"])
    if "owner_role" in parts:
        work.owner_role = _OWNER_ROLES.get(word(parts["owner_role"]), "")


def _add_link(work: Work, label: str, url: str) -> None:
    if label == "doi" and (doi := normalize_doi(url)):
        if doi.lower() not in map(str.lower, work.dois):
            work.dois.append(doi)
        return
    role = link_role(label, url)
    is_left_out = role == "none" or (role == "book" and work.type != "books_etc")
    if not is_left_out and all(link.url != url for link in work.links):
        work.links.append(Link(url, "page" if role == "page" else "record"))


def _add_project(work: Work, parts: dict[str, Any], identifiers: object) -> None:
    if stated := {name.removeprefix("grant."): value for name, value in parts.items() if name.startswith("grant.")}:
        numbers = {name: value[0] for name, value in stated.items() if isinstance(value, list)}
        work.grants = [Grant(**(stated | numbers), start=work.date)]
    if "host" in parts:
        work.host = Affiliation(parts["host"])
    if isinstance(identifiers, dict):
        for name, each in record_types().items():
            if each.project_field and each.project_field in identifiers:
                work.outputs += _keys(name, strings(identifiers[each.project_field]))


def _keys(record_type: str, ids: list[str]) -> list[str]:
    return [key for each in dict.fromkeys(ids) if (key := key_of(record_type, each))]


def _names_a_creator(holder: Text, work: Work) -> bool:
    """People who applied for their own patent are not its publisher."""
    people = {"".join(name.split()) for slot in work.creator_names.values() for name in slot}
    return any("".join(part.split()) in people for name in holder.values() for part in re.split("[,，、;]", name))
