"""What staff have said of their records, wherever they said it."""

from msgspec import Struct

from jalcbridge.model.findings import Finding
from jalcbridge.model.resource import Relation as Relation
from jalcbridge.model.work import Grant, Person, Text, Work
from jalcbridge.text import plain


class Correction(Struct, omit_defaults=True, forbid_unknown_fields=True):
    """Changes to one record. An empty value, or `None` for a list, changes nothing; a list replaces the source's."""

    url: str = ""
    title_ja: str = ""
    title_en: str = ""
    date: str = ""
    publisher: str = ""
    creators: list[Person] | None = None
    grants: list[Grant] | None = None
    relations: list[Relation] | None = None
    exclude: bool = False
    approve: bool = False
    not_duplicate: bool = False
    """This record is a work of its own, however much it looks like another."""
    was: dict[str, str] = {}
    """`source_values` of the corrected fields when they were corrected, so that a later change is noticed."""


class Corrections(Struct):
    records: dict[str, Correction] = {}
    names: dict[str, Person] = {}
    """For all records: a creator's name as it comes out (`name_label`), and the names it should have."""
    institutions: dict[str, str] = {}
    """For all records: an institution's name as written, and its ROR ID."""
    handed_in: frozenset[str] = frozenset()
    """The keys in the sheet given to this run. Any that the input lacks is reported."""
    findings: list[Finding] = []
    """What was wrong with that sheet."""
    blocked: dict[str, list[Finding]] = {}
    """The errors of that sheet, by key. A record whose correction can't be read must not go out without it."""
    revision: int = 0
    """How many times the page has changed a record. A workbook notes it, to tell its age when it is handed back."""


def name_label(person: Person) -> str:
    """A creator's first name form as one string, family name first."""
    name = next(iter(person.names.values()))
    return f"{name.family} {name.given}".strip()


def source_values(work: Work) -> dict[str, str]:
    """What a source's `Work` says, as plain text, for each field that a correction can replace."""

    def joined(text: Text) -> str:
        return " / ".join(value for _, value in sorted(text.items()))

    written = [name for _, names in sorted(work.creator_names.items()) for name in names]
    values = {
        "title_ja": work.titles.get("ja", ""),
        "title_en": work.titles.get("en", ""),
        "date": work.date,
        "publisher": joined(work.publisher),
        "creators": "; ".join([name_label(person) for person in work.creators if person.names] or written),
        "grants": "; ".join(f"{joined(grant.funder)} | {grant.number}".rstrip(" |") for grant in work.grants),
        "relations": " ".join(link.url for link in work.links),
    }
    return {name: plain(value) for name, value in values.items()}
