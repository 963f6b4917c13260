"""What staff type into a form, as the values of decisions."""

from collections.abc import Mapping
from itertools import count, takewhile
from typing import Any, TypeAlias

from msgspec.structs import replace

from jalcbridge.api.corrections import orcid_of, relation_of, ror_of, text_of
from jalcbridge.errors import InputError
from jalcbridge.model.decisions import Relation, source_values
from jalcbridge.model.work import Affiliation, Grant, Name, Person, Work
from jalcbridge.text import labelled, language_of, plain

Form: TypeAlias = Mapping[str, str]

TEXTS = {
    "title": ("title_ja", "title_en"),
    "subtitle": ("subtitle_ja", "subtitle_en"),
    "language": ("language",),
    "date": ("date",),
    "publisher": ("publisher",),
    "url": ("url",),
}
LISTS = {"creators": "creators", "funding": "grants", "relations": "relations"}
"""Both go from a field of the page to its kinds of decision."""
FLAGS = ("approve", "exclude", "not_duplicate", "ours")


def shown_texts(work: Work, decided: Mapping[str, Any]) -> dict[str, str]:
    """Return what the inputs start with: each value as it is corrected, or else as the sources give it."""
    texts = source_values(work) | {"publisher": next(iter(work.publisher.values()), "")}
    return {name: decided.get(name, texts.get(name)) or "" for names in TEXTS.values() for name in names}


def text_values(field: str, form: Form, work: Work, decided: Mapping[str, Any]) -> dict[str, str | None]:
    """Return the value of each input that says something. `shown_NAME` is what the page had put in it.

    Emptying an input removes the value. For a date or URL, or with no `shown_NAME`, it takes the correction back.
    """
    values: dict[str, str | None] = {}
    now = shown_texts(work, decided)
    for name in filter(form.__contains__, TEXTS[field]):
        typed, shown = form[name].strip(), form.get(f"shown_{name}")
        if typed == now[name]:
            if typed and name in decided:  # Saving a correction again confirms it against a changed source.
                values[name] = text_of(name, typed)
        elif typed == shown:  # It was left alone on a page that has since gone out of date.
            continue
        elif typed:
            values[name] = text_of(name, typed)
        elif name in decided and (shown is None or name in ("date", "url")):
            values[name] = None
        elif name == "date":
            raise InputError("desk.date-needed")
        else:
            values[name] = ""
    return values


def item_from(field: str, form: Form, before: Any) -> Person | Grant | Relation:
    """Return the item that a form describes. What the form does not show of `before` is kept."""
    if field == "creators":
        return _person(form, before or Person())
    if field == "funding":
        return _grant(form, before or Grant())
    return relation_of(form.get("relation", ""), form.get("target", "").strip())


def named(form: Form, before: Person) -> Person:
    """`before` with the form's names. A name in one box only is a name that is not split."""
    is_group, names = "is_group" in form, {}
    for lang in dict.fromkeys((*before.names, "ja", "en")):
        if f"given_{lang}" not in form:
            names[lang] = before.names.get(lang, Name("", ""))
            continue
        parts = [part for name in ("family", "given") if (part := plain(form.get(f"{name}_{lang}", "")))]
        names[lang] = Name(*parts) if len(parts) == 2 and not is_group else Name("", " ".join(parts))
    if not (names := {lang: name for lang, name in names.items() if name.family or name.given}):
        raise InputError("desk.name-needed")
    if "en" in names and language_of(names["en"].family + names["en"].given) == "ja":
        raise InputError("desk.name-not-english")
    return replace(before, names=names, is_group=is_group)


def _person(form: Form, before: Person) -> Person:
    ids = {scheme: value for scheme, value in before.ids.items() if scheme != "orcid" and f"keep_{scheme}" in form}
    if typed := form.get("orcid", "").strip():
        ids["orcid"] = orcid_of(typed)
    rows = takewhile(lambda row: f"place_{row}" in form, count())
    places = [_affiliation(form[f"place_{row}"], form.get(f"ror_{row}", ""), before.affiliations) for row in rows]
    return replace(named(form, before), ids=ids, affiliations=list(filter(None, places)))


def _affiliation(typed: str, written_ror: str, before: list[Affiliation]) -> Affiliation | None:
    name, ror = plain(typed), ror_of(written_ror) if written_ror.strip() else ""
    if not name:
        if ror:
            raise InputError("desk.affiliation-name-needed")
        return None
    same = (place for place in before if name in place.names.values() and place.ror == ror)
    return next(same, Affiliation(labelled({"": name}), ror))


def _grant(form: Form, before: Grant) -> Grant:
    funder, programme, number = (plain(form.get(name, "")) for name in ("funder", "programme", "number"))
    grant = before
    if funder != next(iter(before.funder.values()), ""):
        grant = Grant(
            funder=labelled({"": funder}), number=before.cited_number or before.number, programme=before.programme
        )
    if programme != next(iter(before.programme.values()), ""):
        grant = replace(grant, programme=labelled({"": programme}), category={})
    if number != (before.cited_number or before.number):
        grant = replace(grant, number=number, cited_number="", doi="")
    if not (grant.funder or grant.programme or grant.is_kakenhi):
        raise InputError("desk.funder-needed")
    return grant
