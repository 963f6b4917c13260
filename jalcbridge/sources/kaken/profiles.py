"""The person in a KAKEN researcher record: names, identifiers and posts."""

from collections.abc import Iterator

from jalcbridge.model.work import Affiliation, Name, Post, Researcher
from jalcbridge.sources.kaken.institutions import institution
from jalcbridge.sources.kaken.people import (
    best_names,
    first_of_each,
    name_of,
    researcher_key,
    researcher_number,
    split_name,
)
from jalcbridge.sources.kaken.projects import fiscal_year_end, institution_code
from jalcbridge.sources.kaken.values import Json, date_of, objects, one, string, strings, texts

_SCHEMES = {"orcid": "id:orcid", "researchmap": "id:person:researchmap", "jglobal": "id:person:jglobal"}


def profile_of(record: Json) -> Researcher | None:
    """Return the profile, or None if the record has no identifier.

    One without a researcher number is known by KAKEN's own.
    """
    number = next(filter(None, map(researcher_number, strings(record.get("id:person:erad")))), "")
    own_id = string(record.get("accn")).rpartition("**")[2]
    if not (number or own_id):
        return None
    main = _names(one(record.get("name")), "name")
    others = _names(one(record.get("name")), "alias")
    others += [each for entry in objects(record.get("names")) for each in _names(entry, "name")]
    names = best_names(main or others)
    # KAKEN joins people by estimate: where it has gathered two identifiers of a kind, neither is certain.
    found = {scheme: set(strings(record.get(field))) for scheme, field in _SCHEMES.items()}
    ids = {scheme: values.pop() for scheme, values in found.items() if len(values) == 1}
    return Researcher(
        key=researcher_key(number or f"person-{own_id}"),
        names=names,
        other_names=list(dict.fromkeys(name for _, name in others if name.family and name not in names.values())),
        ids={"erad": number, **ids} if number else ids,
        affiliations=[each for each in map(_affiliation, objects(record.get("affiliations:current"))) if each.names],
    )


def posts_of(record: Json, key: str) -> Iterator[Post]:
    for entry in objects(record.get("affiliations:current")) + objects(record.get("affiliations:history")):
        if (affiliation := _affiliation(entry)).names:
            end = _last_day(date_of(entry.get("until") or entry.get("util")))
            job = first_of_each(texts(entry.get("affiliation:jobTitle")))
            department = first_of_each(texts(entry.get("affiliation:department")))
            yield Post(key, affiliation, date_of(entry.get("since")), end, job, department)


def _last_day(until: str) -> str:
    """KAKEN writes the last fiscal year of a post as that year's first day."""
    year, _, rest = until.partition("-")
    return fiscal_year_end(year) if len(year) == 4 and year.isdecimal() and rest in ("", "04-01") else until


def _names(entry: Json, prefix: str) -> list[tuple[str, Name]]:
    families, givens = (first_of_each(texts(entry.get(f"{prefix}:{part}"))) for part in ("familyName", "givenName"))
    split = [(slot, name_of(family, givens.get(slot, ""))) for slot, family in families.items()]
    whole = texts(entry.get("humanReadableValue")) if prefix == "name" else []
    return split + [(slot, split_name(text)) for slot, text in whole if slot not in families]


def _affiliation(entry: Json) -> Affiliation:
    place = one(entry.get("affiliation:institution"))
    code = institution_code(string(place.get("id:institution:kakenhi"))) or string(place.get("id:institution:mext"))
    return institution(first_of_each(texts(place)), code)
