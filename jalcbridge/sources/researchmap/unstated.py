"""What each form of a researchmap record can't carry. `catalogue/filling.py` says what the names mean."""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import groupby

from jalcbridge.model.work import PROJECT
from jalcbridge.sources.researchmap.headers import Heading
from jalcbridge.sources.researchmap.mapping import PROFILE, Field, record_types
from jalcbridge.sources.researchmap.values import Json
from jalcbridge.tables import column_key

_LANGUAGES = ("ja", "en")
_IN_LANGUAGES = ("text", "names", "organisations")
_PARTS_OF = {"first_page": "pages", "last_page": "pages", "e_issns": "issns", "attachment": "links"}
_OF_PEOPLE = {
    "family_name": "names",
    "given_name": "names",
    "affiliation": "affiliation",
    "section": "department",
    "department": "department",
    "job": "job",
    "from_date": "start",
    "to_date": "end",
}


def target_of(record_type: str, field: Field) -> str:
    """Return the field of a work, profile or post that this one fills, if any."""
    if record_types()[record_type].kind in ("profile", "career"):
        return _OF_PEOPLE.get(field.name, "")
    return _PARTS_OF.get(field.work_field, field.work_field)


@lru_cache(maxsize=256)
def of_table(record_type: str, headings: frozenset[Heading], link_columns: int) -> tuple[str, ...]:
    """Return what a row with readable cells under these headings says nothing of."""

    def slots_of(field: Field) -> set[str]:
        return {slot for name, slot in headings if field.column and name == column_key(field.column)}

    names = set(_lacking(record_type, slots_of))
    if record_type == PROFILE:
        names |= {"ids", "affiliations", "other_names", "names.ja-Kana"}
    elif record_types()[record_type].kind == "work":
        names |= {"links", "spelling", *(["outputs"] if record_type == PROJECT else [])}
        names |= set() if link_columns >= links_allowed(record_type) else {"links.typed"}
        names |= set() if "dois" in names else {"dois.linked"}
    return tuple(sorted(names))


def of_import(record_type: str, fields: Json) -> tuple[str, ...]:
    """Return what a merging line of an import file leaves as it is: every field that it does not name."""

    def slots_of(field: Field) -> Iterable[str]:
        value = fields.get(field.name)
        if field.name not in fields or (field.inner and isinstance(value, dict) and field.inner not in value):
            return ()
        return value if field.form in ("text", "names") and value and isinstance(value, dict) else _LANGUAGES

    if record_type not in record_types() or record_types()[record_type].kind != "work":
        return ()
    names = {*_lacking(record_type, slots_of), *(["outputs"] if record_type == PROJECT else [])}
    return tuple(sorted(names | (set() if "see_also" in fields else {"links.typed"})))


def of_json(record_type: str, fields: Json) -> tuple[str, ...]:
    """Return the side of a link between a work and a project that this form lacks.

    An export has the link on the project. The API, whose items have an address, has it on the work.
    """
    is_from_api = "@id" in fields
    if record_type == PROJECT:
        return ("outputs",) if is_from_api else ()
    is_work = record_type in record_types() and record_types()[record_type].kind == "work"
    return ("projects",) if is_work and not (is_from_api or "rm:id" in fields) else ()


def links_allowed(record_type: str) -> int:
    """Return how many links a person can type into a record: the URL and URL2 of the CSV export."""
    if record_type in ("published_papers", "misc", "books_etc", "works", "presentations"):
        return 2
    return 0 if record_type == "others" else 1


def _lacking(record_type: str, slots_of: Callable[[Field], Iterable[str]]) -> Iterator[str]:
    def target(field: Field) -> str:
        return target_of(record_type, field)

    for name, group in groupby(sorted(filter(target, record_types()[record_type].fields), key=target), target):
        sources = [(field, set(slots_of(field))) for field in group]
        if not all(slots for _, slots in sources):
            yield name
        if name == "date" and not sources[0][1]:
            yield "date.main"
        for field, slots in sources:
            if slots and field.form in _IN_LANGUAGES:
                yield from (f"{name}.{language}" for language in _LANGUAGES if language not in slots)
