"""Small ROR dumps of made-up organisations."""

import json

from jalcbridge.authority.identifiers import normalize_ror


def ror_id(number):
    """A made-up ID with the right check digits."""
    return next(filter(normalize_ror, (f"0zzz{number:03d}{check:02d}" for check in range(100))))


def record(number, name, *, city="Sampleton", country="US", region=("", ""), aliases=(), related=(), **fields):
    """In schema 2. `related` holds pairs of a relation and a number; `region` is a name and a code."""
    place = {"name": city, "country_code": country}
    place |= {"country_subdivision_name": region[0], "country_subdivision_code": region[1]}
    return {
        "id": f"https://ror.org/{ror_id(number)}",
        "names": [
            {"value": name, "lang": "en", "types": ["ror_display", "label"]},
            {"value": "ACRO", "lang": None, "types": ["acronym"]},
            *({"value": alias, "lang": None, "types": ["alias"]} for alias in aliases),
        ],
        "locations": [{"geonames_details": place}],
        "external_ids": [{"type": "grid", "all": [f"grid.{number}.a"], "preferred": None}],
        "relationships": [{"type": kind, "id": f"https://ror.org/{ror_id(other)}"} for kind, other in related],
        "status": "active",
        "types": ["education"],
    } | fields


def write_dump(path, records, encoding="utf-8"):
    path.write_text(json.dumps(records, ensure_ascii=False), encoding=encoding)
    return path
