"""What is known of a work and its people, whatever the source. Any of it may be missing or untidy.

A source only says where each value stands. Markup, languages, names, identifiers and funders are the resolver's job,
so a new source gets all of that for nothing. Dates are `2024`, `2024-06` or `2024-06-13`; an unknown value is empty.
"""

from typing import Any, Literal, TypeAlias

from msgspec import Struct

from jalcbridge.model.findings import Finding

Text: TypeAlias = dict[str, str]
"""One text in several languages, by the ISO 639-1 code of the slot it stood in (`""` if the source does not say)."""

PROJECT = "research_projects"
ARTICLES = ("published_papers", "misc")
BOOK_PART = "book part"
"""The COAR type of a chapter."""
DEFAULT_TYPES = (
    "published_papers",
    "misc",
    "books_etc",
    "presentations",
    "works",
    "industrial_property_rights",
    PROJECT,
)
ALL_TYPES = (*DEFAULT_TYPES, "others", "awards", "social_contribution", "media_coverage", "academic_contribution")


class _Data(Struct, omit_defaults=True, repr_omit_defaults=True, forbid_unknown_fields=True, gc=False):
    """Signatures and corrections are stored under these field names, so an unknown one is damage and is refused."""


class Name(Struct, frozen=True, gc=False):
    """A name in one language. One that is not split, or a group's, is all in `given`."""

    family: str
    given: str


class Affiliation(_Data):
    names: Text = {}
    ror: str = ""
    kaken_code: str = ""
    """NII's seven-digit institution code, or MEXT's five-digit one."""


class Person(_Data):
    """A creator whose name needs no parsing."""

    names: dict[str, Name] = {}
    is_group: bool = False
    ids: dict[str, str] = {}
    """Public identifiers by scheme: `orcid`, `researchmap` (the permalink), `erad`, `jglobal`."""
    affiliations: list[Affiliation] = []
    """Where they were at the work's date."""
    is_principal: bool = False
    """A project's principal investigator."""
    researcher: str = ""
    """The key of the `Researcher` they are known to be."""
    role: str = ""
    """What they did, such as `author`, `editor` or `translator`."""
    suffix: str = ""
    """Such as `Jr.` or `III`."""
    is_whole: bool = False
    """A name with no family part is to stay undivided."""


class Grant(_Data):
    funder: Text = {}
    programme: Text = {}
    category: Text = {}
    number: str = ""
    """The award number as written."""
    cited_number: str = ""
    """The number that the source says to cite. It wins over one built from `number`."""
    doi: str = ""
    is_kakenhi: bool = False
    """The source vouches that this is a KAKENHI award."""
    start: str = ""
    title: Text = {}
    """The award's title. Without it, the title of the project that has this grant is used."""
    funder_id: str = ""
    """The funder's number in the Crossref Funder Registry, or its ROR ID. It counts if the name identifies none."""


class Link(_Data):
    url: str
    role: Literal["page", "record", "file", "manuscript"] = "page"
    """A page about the work, its entry in a database, a public attached file, or its attached manuscript."""
    media_type: str = ""
    name: str = ""
    """An attached file's name."""
    size: int | None = None
    """In bytes."""
    version: str = ""
    """A NISO journal article version, such as `AM` or `VoR`."""
    is_full_text: bool = False
    """The file is the work itself, and not something that goes with it."""


class Related(_Data):
    """Another work, and how this one is related to it."""

    relation: str
    """One of `mappings/relations.csv`."""
    target: str
    """A bare DOI or a web address."""


class Degree(_Data):
    """The degree that a thesis earned."""

    name: Text = {}
    grantor: Affiliation | None = None
    date: str = ""
    number: str = ""


class Work(_Data):
    """A public record that may get a DOI. Of several versions of one key, the newest stands."""

    key: str
    """`source:type:id`. The DOI follows from it, so it must never change."""
    type: str
    """One of `ALL_TYPES`."""
    titles: Text = {}
    date: str = ""
    creators: list[Person] = []
    """Creators that the source has already told apart. They win over `creator_names`."""
    creator_names: dict[str, list[str]] = {}
    """Name strings as written, by language slot. One string may hold several people."""
    original_names: dict[str, list[str]] = {}
    """A translation's original authors, in the same form."""
    owners: list[str] = []
    """Keys of the researchers who list this work as theirs."""
    owner_role: Literal["", "principal", "member", "subject"] = ""
    """What the owner is to it: a project's principal investigator or other member, or only written about."""
    publisher: Text = {}
    venue: Text = {}
    """The journal, meeting or programme."""
    volume: str = ""
    issue: str = ""
    pages: str = ""
    abstract: Text = {}
    language: str = ""
    """ISO 639-1 or 639-3."""
    dois: list[str] = []
    isbns: list[str] = []
    application_number: str = ""
    links: list[Link] = []
    grants: list[Grant] = []
    """A project's own award, or the funding that the record states itself."""
    host: Affiliation | None = None
    """The institution that a project is based at."""
    projects: list[str] = []
    """Keys of the projects that this work came out of."""
    outputs: list[str] = []
    """Keys of the works that came out of this project."""
    output_dois: list[str] = []
    other_keys: list[str] = []
    """Further keys that the source has for this same record."""
    modified: str = ""
    """When the source last changed it (ISO 8601). Of two versions of one key, the later stands."""
    findings: list[Finding] = []
    origin: str = ""
    """Where it was read, such as `export.jsonl:12`."""
    raw: dict[str, Any] | None = None
    """The public fields of the source record, to show to staff. Readers fill it only on request."""
    raw_is_complete: bool = False
    """`raw` has every link and identifier of the record, so that writing them back to the source erases none."""
    subtype: str = ""
    """The source's narrower type. `mappings/resource-types.csv` lists those that decide the COAR type."""
    subtitles: Text = {}
    issns: list[str] = []
    refereed: bool | None = None
    event_place: Text = {}
    event_start: str = ""
    event_end: str = ""
    contribution: str = ""
    """What the owner did, in the words of `Person.role`; or `contributor`, if they wrote only a part of a book."""
    degree: Degree | None = None
    licence: str = ""
    """An SPDX identifier or a URL."""
    rights: Text = {}
    """A statement of copyright."""
    own_doi: str = ""
    """The DOI to register, in place of the one that follows from the key. A registered work keeps the one it has."""
    landing_url: str = ""
    """The landing page, in place of the one that follows from the URL template."""
    found_in: str = ""
    """The key of the record that it came inside, if others may hold it too. Each one's account is kept and merged."""
    unstated: tuple[str, ...] = ()
    """The fields that its form can't carry. Where they are empty, the catalogue keeps what it knew."""
    presumed_owner: str = ""
    """The researcher that the catalogue takes it to be from, where its file does not say."""
    coar_type: str = ""
    """The COAR type, where the source states one."""
    relations: list[Related] = []
    in_repository: bool = False
    """It is an item of the institution's repository, whose page is `landing_url`."""
    repository_doi: str = ""
    """The bare DOI that the repository has given its item, or has asked for. The work gets no other."""
    same_as: list[str] = []
    """Keys that an item says it is the work of. They are believed unless the records are plainly of other works."""
    chapter: Text = {}
    """The part of a book that the owner wrote. `titles` stays the book's, by which its copies are known."""
    repository_embargo: str | None = None
    """When the full text that the repository holds back opens, or `""` if the item does not say."""


class Researcher(_Data):
    """The public part of a profile."""

    key: str
    names: dict[str, Name] = {}
    """By language; `ja-Kana` is the reading."""
    other_names: list[Name] = []
    ids: dict[str, str] = {}
    affiliations: list[Affiliation] = []
    """Where they are now."""
    modified: str = ""
    found_in: str = ""
    unstated: tuple[str, ...] = ()
    """These three are as a `Work`'s."""


class Post(_Data):
    """A public career record."""

    researcher: str
    """A researcher's key, or empty if the file does not say whose it is."""
    affiliation: Affiliation
    start: str = ""
    end: str = ""
    """Empty while the post is held."""
    job: Text = {}
    department: Text = {}
    key: str = ""
    """Its own key. A researcher's posts with none are one list, which a later list replaces."""
    modified: str = ""
    found_in: str = ""
    unstated: tuple[str, ...] = ()
    is_study: bool = False
    """It is a time as a student, which counts only where no post does."""


class Omitted(_Data):
    """A record that yields no `Work`: private, not a work, or unreadable. An `error` blocks it; all else skips it."""

    key: str
    finding: Finding
    is_record: bool = False
    """`key` is the record's own, and not a place in a file, so the catalogue may keep it."""
    owner: str = ""
    modified: str = ""


class Trace(_Data):
    """A work that is known only from JaLC XML that was made of it."""

    work: Work


Item: TypeAlias = Work | Researcher | Post | Omitted | Finding
"""What a source yields: one `Work` or `Omitted` a record, any profiles and posts, and findings about a whole file."""
