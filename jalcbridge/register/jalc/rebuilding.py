"""A `Content` from a record of JaLC's public API. How the API spells general data's fields is inferred."""

from typing import Any

from jalcbridge.formats.jalc.model import Content
from jalcbridge.sources.keys import is_key_of
from jalcbridge.text import plain

_Json = dict[str, Any]
_ODD = (ValueError, TypeError, AttributeError, LookupError)


def key_in(record: _Json) -> str:
    """Return the source's key that the record names, or "" if it names none."""
    try:
        codes = _each(record, "alternate_identifier_list", value="alternate_identifier", type="type")
        return next((code["value"] for code in codes if is_key_of(code.get("type", ""), code.get("value", ""))), "")
    except _ODD:
        return ""


def titles_in(record: _Json) -> dict[str, str]:
    """Return the titles by language."""
    try:
        return {str(each.get("lang", "")): plain(each["title"]) for each in record["title_list"]}
    except _ODD:
        return {}


def content_in(record: _Json, url: str) -> Content | None:
    """Return what was deposited, as far as the record shows it, or None if that would not be valid."""
    try:
        date = record["publication_date"]
        codes = _each(record, "alternate_identifier_list", value="alternate_identifier", type="type")
        creators = sorted(record.get("creator_list", ()), key=lambda each: int(each.get("sequence", 0)))
        fields = {
            "doi": record["doi"],
            "url": url,
            "titles": _each(record, "title_list", title="title", subtitle="subtitle", lang="lang"),
            "creators": list(map(_creator, creators)),
            "publication_date": {part: date.get(f"publication_{part}") or None for part in ("year", "month", "day")},
            "publisher": _each(record, "publisher_list", name="publisher_name", lang="lang", location="location")[0],
            "edition": record.get("edition") or None,
            "relations": _each(record, "relation_list", value="content", type="type", relation="relation"),
            "alternate_identifier": codes[0] if codes else None,
            "content_language": record.get("content_language"),
            "funds": list(map(_fund, record.get("fund_list", ()))),
        }
        return Content.model_validate(fields)
    except _ODD:
        return None


def _each(parent: _Json, name: str, /, **fields: str) -> list[_Json]:
    """Return the items of a list with the given fields, under our names for them."""
    return [
        {ours: each[theirs] for ours, theirs in fields.items() if each.get(theirs)} for each in parent.get(name, ())
    ]


def _creator(creator: _Json) -> _Json:
    parts = {name: name for name in ("first_name", "last_name", "prefix", "suffix", "lang")}
    return {
        "names": _each(creator, "names", **parts),
        "type": creator.get("type"),
        "affiliations": list(map(_affiliation, creator.get("affiliation_list", ()))),
        "researcher_ids": _each(creator, "researcher_id_list", value="id_code", type="type"),
    }


def _affiliation(place: _Json) -> _Json:
    codes = {"value": "affiliation_identifier", "type": "type", "scheme_uri": "scheme_uri"}
    return {
        "names": _each(place, "affiliation_name_list", name="affiliation_name", lang="lang"),
        "identifiers": _each(place, "affiliation_identifier_list", **codes),
        "sequence": place.get("sequence"),
    }


def _fund(fund: _Json) -> _Json:
    groups = fund.get("award_number_group_list", ())
    return _each(fund, "funder_name", name="funder_name", lang="lang")[0] | {
        "identifiers": _each(fund, "funder_identifier_list", value="funder_identifier", type="type"),
        "award_groups": [_each(group, "award_number_list", value="award_number", type="type") for group in groups],
    }
