"""The resolved record that every output is made from. It is frozen throughout, and in no format's terms.

An unknown value is empty, or `None`. Dates are `2024`, `2024-06` or `2024-06-13`. Identifiers are bare.
"""

from typing import Literal, TypeAlias

from msgspec import Struct

from jalcbridge.model.findings import Finding
from jalcbridge.model.work import Affiliation, Name, Person

Texts: TypeAlias = tuple[tuple[str, str], ...]
"""One text as pairs of an ISO 639-1 code (`""` if it is unknown) and the wording. `dict(texts)` looks one up."""


class _Value(Struct, frozen=True, repr_omit_defaults=True, gc=False, cache_hash=True):
    pass


class Institution(_Value, frozen=True):
    names: Texts
    ror: str = ""
    grid: str = ""


class Creator(_Value, frozen=True):
    names: tuple[tuple[str, Name], ...]
    is_group: bool = False
    ids: tuple[tuple[str, str], ...] = ()
    """Pairs of a scheme and an identifier, as in `Person.ids`."""
    affiliations: tuple[Institution, ...] = ()
    reading: Name | None = None
    """The Japanese name in kana (`ja-Kana`)."""
    role: str = ""
    suffix: str = ""
    researcher: str = ""

    def as_person(self) -> Person:
        """Return it in the form that staff's edits apply to."""
        places = [Affiliation(dict(each.names), each.ror) for each in self.affiliations]
        named = dict(self.names), self.is_group, dict(self.ids)
        return Person(*named, places, researcher=self.researcher, role=self.role, suffix=self.suffix)


class Department(_Value, frozen=True):
    names: Texts
    institution: Institution


class Owner(_Value, frozen=True):
    """A researcher who lists the work as theirs. One with no public profile has only a key."""

    key: str
    names: tuple[tuple[str, Name], ...] = ()
    departments: tuple[Department, ...] = ()
    """Where their career records place them at the work's date."""


class Award(_Value, frozen=True):
    number: str = ""
    """In the form that the funder says to cite."""
    doi: str = ""
    title: Texts = ()
    programme: Texts = ()
    category: Texts = ()
    start: str = ""


class Funding(_Value, frozen=True):
    """One funder, and its awards to the work."""

    funder: str
    language: str = ""
    fundref: str = ""
    ror: str = ""
    awards: tuple[Award, ...] = ()


class Conference(_Value, frozen=True):
    """The meeting that the resource's `venue` names."""

    place: Texts = ()
    start: str = ""
    end: str = ""


class Degree(_Value, frozen=True):
    name: Texts = ()
    grantor: Institution | None = None
    date: str = ""
    number: str = ""


class Relation(_Value, frozen=True):
    relation: str
    """One of `mappings/relations.csv`."""
    type: Literal["DOI", "URL", "ISBN"]
    value: str


class Page(_Value, frozen=True):
    """A web page about the work, or its entry in a database."""

    url: str
    role: str = "page"


class File(_Value, frozen=True):
    url: str
    """Empty for an attached file that no generated page serves."""
    name: str = ""
    media_type: str = ""
    is_manuscript: bool = False
    """It is the authors' own text. Only `version` says whether that is the accepted one."""
    size: int | None = None
    """In bytes."""
    checksum: str = ""
    """SHA-256, in hexadecimal."""
    version: str = ""
    """A NISO journal article version, such as `AM` or `VoR`."""
    licence: str = ""
    embargo: str = ""
    """The first day on which it may be shown."""
    is_full_text: bool = False
    is_attached: bool = False
    """Staff attached it, so the institution holds it."""
    is_embargoed: bool = False
    path: str = ""
    """Where an attached file's bytes are. It is empty whenever they must be in no output."""


class Resource(_Value, frozen=True, kw_only=True):
    """One public work, with its copies merged, staff's corrections applied and its names identified."""

    key: str
    type: str
    coar_type: str
    doi: str = ""
    """The DOI that it has or is to get from us. A work that is skipped has none, unless it is registered."""
    url: str = ""
    other_dois: tuple[str, ...] = ()
    """The DOIs that others, such as its publisher, gave it."""
    is_manuscript: bool = False
    """Our DOI is for a manuscript of the work that `other_dois` identify."""
    in_repository: bool = False
    """The institution's repository has its item."""
    repository_doi: str = ""
    """The one of `other_dois` that the repository has given that item, or has asked for."""
    repository_embargo: str | None = None
    """When the full text that the item held back at its last harvest opens, or `""` if it does not say."""
    titles: Texts = ()
    subtitles: Texts = ()
    abstract: Texts = ()
    language: str = ""
    date: str = ""
    creators: tuple[Creator, ...] = ()
    owners: tuple[Owner, ...] = ()
    publisher: Texts = ()
    is_publisher_assumed: bool = False
    """No source names a publisher, so the institution stands in."""
    venue: Texts = ()
    issns: tuple[str, ...] = ()
    isbns: tuple[str, ...] = ()
    volume: str = ""
    issue: str = ""
    pages: str = ""
    conference: Conference | None = None
    refereed: bool | None = None
    degree: Degree | None = None
    funding: tuple[Funding, ...] = ()
    relations: tuple[Relation, ...] = ()
    licence: str = ""
    """An SPDX identifier or a URL."""
    rights: Texts = ()
    links: tuple[Page, ...] = ()
    files: tuple[File, ...] = ()
    findings: tuple[Finding, ...] = ()
    """What is wrong or doubtful in it, whatever the format."""

    @property
    def whole_titles(self) -> Texts:
        """Each title with its subtitle after a colon."""
        subtitles = dict(self.subtitles)
        return tuple((lang, ": ".join(filter(None, (title, subtitles.get(lang))))) for lang, title in self.titles)

    @property
    def departments(self) -> tuple[Department, ...]:
        """Those of all its owners, each once."""
        return tuple(dict.fromkeys(each for owner in self.owners for each in owner.departments))
