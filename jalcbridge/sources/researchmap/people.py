"""Profiles and career records. An export holds every value whatever its flag says: only public ones are read."""

from jalcbridge.dates import parse_date
from jalcbridge.model.work import Affiliation, Name, Post, Researcher, Text
from jalcbridge.sources.researchmap.values import (
    STILL_GOING,
    Json,
    ShapeError,
    names,
    objects,
    string,
    strings,
    text,
    visibility,
)

EDUCATION = "education"
_IDENTIFIERS = {"orcid": "orc_id", "erad": "erad_id", "jglobal": "j_global_id"}
_READING = "ja-kana"


def public_profile(profile: Json, *, all_public: bool = False) -> Json:
    """Return what we use of a profile and may show, still in researchmap's form.

    `all_public`: a missing flag hides nothing. `alternate_names` has no flag, and researchmap never shows it.
    """

    def is_shown(fields: Json, name: str) -> bool:
        return visibility(fields.get(f"display_{name}")) in (("public", "missing") if all_public else ("public",))

    flags = [name for name in (*_IDENTIFIERS.values(), "name_kana", "nickname") if is_shown(profile, name)]
    if profile.get("rm:orc_id_verified") is False and "orc_id" in flags:  # hidden until it is verified
        flags.remove("orc_id")
    stated = next(iter(objects(profile.get("identifiers"))), {})
    public: Json = {f"display_{name}": "disclosed" for name in flags}
    public["permalink"] = string(profile.get("permalink"))
    for part in ("family_name", "given_name"):
        slots = _text(profile, part).items()
        public[part] = {slot: name for slot, name in slots if slot.lower() != _READING or "name_kana" in flags}
    public["nickname"] = profile.get("nickname") if "nickname" in flags else None
    public["identifiers"] = {name: stated[name] for name in _IDENTIFIERS.values() if name in flags and name in stated}
    public["affiliations"] = [
        {"affiliation": found, "display_affiliation": "disclosed"}
        for each in objects(profile.get("affiliations"))
        if is_shown(each, "affiliation") and (found := _text(each, "affiliation"))
    ]
    return public


def researcher_of(key: str, profile: Json) -> Researcher:
    public = public_profile(profile)
    return Researcher(
        key,
        names=_names(public["family_name"], public["given_name"]),
        other_names=_nicknames(public["nickname"]),
        ids=_ids(public),
        affiliations=[Affiliation(each["affiliation"]) for each in public["affiliations"]],
    )


def post_of(researcher: str, career: Json, record_type: str) -> Post | None:
    """`None` if it names no employer, or has a date that can't be read: it would otherwise seem to have no end."""
    employer = _text(career, "affiliation")
    start, end = (_bound(career.get(name)) for name in ("from_date", "to_date"))
    if not employer or start is None or end is None:
        return None
    if record_type == EDUCATION:
        faculty = _text(career, "department")
        return Post(researcher, Affiliation(employer), start, end, department=faculty, is_study=True)
    return Post(researcher, Affiliation(employer), start, end, _text(career, "job"), _text(career, "section"))


def _bound(value: object) -> str | None:
    written = string(value)
    return "" if written in ("", STILL_GOING, "現在") else parse_date(written)


def _text(fields: Json, name: str) -> Text:
    try:
        return text(fields.get(name))
    except ShapeError:
        return {}


def _names(family: Text, given: Text) -> dict[str, Name]:
    return {
        slot: Name(family.get(slot, ""), given[slot]) if slot in given else Name("", family[slot])
        for slot in family | given
    }


def _nicknames(value: object) -> list[Name]:
    try:
        slots = names(value)
    except ShapeError:
        return []
    return [Name("", name) for name in dict.fromkeys(name for slot in slots.values() for name in slot)]


def _ids(public: Json) -> dict[str, str]:
    stated = public["identifiers"]
    ids = {scheme: found[0] for scheme, name in _IDENTIFIERS.items() if (found := strings(stated.get(name)))}
    return ids | ({"researchmap": public["permalink"]} if public["permalink"] else {})
