"""What staff have said of their records, wherever they said it."""

from collections.abc import Iterator
from hashlib import blake2s
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from msgspec import Struct, json

from jalcbridge.model.findings import Finding
from jalcbridge.model.resource import Relation as Relation
from jalcbridge.model.upkeep import Move, Withdrawal
from jalcbridge.model.work import Affiliation, Grant, Name, Person, Text, Work
from jalcbridge.text import plain

_Item = TypeVar("_Item")
_Change = TypeVar("_Change")


class _Stored(Struct, omit_defaults=True, repr_omit_defaults=True, forbid_unknown_fields=True):
    """It is stored under these field names, so an unknown one is damage and is refused."""


class PersonChange(_Stored):
    """What was said of one creator. None, or an empty identifier, removes a value."""

    names: dict[str, Name | None] = {}
    ids: dict[str, str] = {}
    is_group: bool | None = None
    places: dict[str, Affiliation | None] = {}
    """By the digest of an affiliation that the creator has. One with no names keeps its own."""
    new_places: list[Affiliation] = []


class GrantChange(_Stored):
    """What was said of one grant. None leaves a value as it is."""

    funder: Text | None = None
    programme: Text | None = None
    number: str | None = None
    doi: str | None = None


class ListEdit(_Stored, Generic[_Item, _Change]):
    """One step in a list. An address is made of digests of who or what an item is, so it holds no source value."""

    verb: Literal["change", "add", "remove", "move", "withhold"]
    """`withhold` changes nothing. It notes that a whole list had values that the source may since have hidden."""
    address: str = ""
    item: _Item | None = None
    change: _Change | None = None
    after: str | None = None
    """The address of the item that it follows: empty for the first place, None for the last."""


class WholeList(_Stored, Generic[_Item]):
    """A list given with no source at hand. It becomes edits when its work is first seen."""

    items: list[_Item]
    is_inherited: bool = False
    """It comes from corrections store 1, which copied the source's values into it."""


class Unreadable(_Stored):
    """A sheet's cell or row that could not be used. It blocks the work until staff answer."""

    what: str
    """The kind of decision that answers it. Empty if any does."""
    error: Finding


JournalAnswer = Literal["ours", "approve", "exclude"]
"""It is our journal; or its articles may have DOIs of general data, as ours may; or they get none from us."""


class Kind(NamedTuple):
    value: Any
    """The type of its value. None is always allowed, and takes back what was said before."""
    field: str = ""
    """The field whose findings it mends."""
    is_of_work: bool = True
    """Its key is a record's. Otherwise it is for all records, and its key is the text that it is about."""


KINDS: dict[str, Kind] = {
    "exclude": Kind(bool),
    "not_duplicate": Kind(bool),
    "ours": Kind(bool),
    "approve": Kind(list[str] | bool),
    "url": Kind(str, "url"),
    "date": Kind(str, "date"),
    "title_ja": Kind(str, "title"),
    "title_en": Kind(str, "title"),
    "subtitle_ja": Kind(str, "subtitle"),
    "subtitle_en": Kind(str, "subtitle"),
    "language": Kind(str, "language"),
    "publisher": Kind(str, "publisher"),
    "creators": Kind(list[ListEdit[Person, PersonChange]] | WholeList[Person], "creators"),
    "grants": Kind(list[ListEdit[Grant, GrantChange]] | WholeList[Grant], "funding"),
    "relations": Kind(list[ListEdit[Relation, None]] | WholeList[Relation], "relations"),
    "unreadable": Kind(Unreadable),
    "name": Kind(Person, is_of_work=False),
    "institution": Kind(str, is_of_work=False),
    "journal": Kind(JournalAnswer, is_of_work=False),
    "venue_publisher": Kind(str, is_of_work=False),
    # These are about one destination's DOIs, and `decisions/upkeep.py` reads them.
    "move": Kind(Move, is_of_work=False),
    "moved_url": Kind(str, is_of_work=False),
    "withdrawal": Kind(Withdrawal, is_of_work=False),
    "noted": Kind(str, is_of_work=False),
}
"""A new kind needs a line here, its label in `locale/decisions.toml`, and code that asks `Decided.get` for it."""
LISTS = ("creators", "grants", "relations")


class Decision(Struct, frozen=True, gc=False):
    """One thing that staff said. It holds for the whole work that has `key`, and the latest stands."""

    key: str
    what: str
    """One of `KINDS`."""
    value: Any
    """An empty text removes the source's value. An approval has the `warning_mark` of each warning that it answers,
    or True until its work is first ready."""
    was: str | None = None
    """What the source said of the same field."""
    about: str = ""
    """The `version_mark` of the copy that it was made on."""
    cell: str = ""
    """The digest of the sheet's cell that it came from."""
    id: int = 0
    batch: int = 0
    """The decisions of one action or one sheet share it."""
    who: str = ""
    at: str = ""
    why: str = ""
    sheet: str = ""
    undone_at: str = ""
    undone_by: str = ""


class Correction(_Stored):
    """All the changes to one record, as store 1 had them. An empty value, or `None` for a list, changes nothing."""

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
    was: dict[str, str] = {}
    """`source_values` of the corrected fields when they were corrected."""


class Corrections(Struct):
    """What a conversion applies: `decisions`, and then what a program gives in the other fields."""

    records: dict[str, Correction] = {}
    names: dict[str, Person] = {}
    """For all records: a creator's name, and the names it should have."""
    institutions: dict[str, str] = {}
    """For all records: an institution's name as written, and its ROR ID."""
    decisions: list[Decision] = []
    """The earliest first, those that are undone included."""

    def as_decisions(self, *, is_inherited: bool = False) -> list[Decision]:
        """Return all of it as one log."""
        first = self.decisions[-1].id + 1 if self.decisions else 1
        given = enumerate(self._given(is_inherited), first)
        return [*self.decisions, *(Decision(*each, id=number) for number, each in given)]

    def _given(self, is_inherited: bool) -> Iterator[tuple[str, str, Any, str | None]]:
        yield from ((name, "name", person, None) for name, person in self.names.items())
        yield from ((name, "institution", ror, None) for name, ror in self.institutions.items())
        for key, correction in self.records.items():
            for what in correction.__struct_fields__:
                if what in KINDS and ((value := getattr(correction, what)) or value == []):
                    yield (
                        key,
                        what,
                        WholeList(value, is_inherited) if what in LISTS else value,
                        correction.was.get(what),
                    )


def digest(*values: object) -> str:
    """Return a short stand-in for values that must be recognised later and must not be stored."""
    return blake2s(json.encode(values, order="sorted"), digest_size=5).hexdigest()


def warning_mark(warning: Finding) -> str:
    """Return what an approval stores of a warning: its code, and a digest of all that it says."""
    return f"{warning.code}:{digest(warning.id, warning.params)}"


def version_mark(work: Work) -> str:
    """Return what tells a copy from the other work that it may be edited into."""
    return digest(work.titles, work.date)


def name_label(person: Person) -> str:
    """Return a creator's first name form as one string, family name first."""
    name = next(iter(person.names.values()))
    return f"{name.family} {name.given}".strip()


def source_values(work: Work) -> dict[str, str]:
    """Return what a source's `Work` says, as plain text, for each field that a correction can replace."""

    def joined(text: Text) -> str:
        return " / ".join(value for _, value in sorted(text.items()))

    written = [name for _, names in sorted(work.creator_names.items()) for name in names]
    values = {
        "title_ja": work.titles.get("ja", ""),
        "title_en": work.titles.get("en", ""),
        "subtitle_ja": work.subtitles.get("ja", ""),
        "subtitle_en": work.subtitles.get("en", ""),
        "language": work.language,
        "date": work.date,
        "publisher": joined(work.publisher),
        "creators": "; ".join([name_label(person) for person in work.creators if person.names] or written),
        "grants": "; ".join(f"{joined(grant.funder)} | {grant.number}".rstrip(" |") for grant in work.grants),
        "relations": " ".join(link.url for link in work.links),
    }
    return {name: plain(value) for name, value in values.items()}
