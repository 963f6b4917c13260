"""What a landing page shows: what JaLC is told, and the abstract and venue that JaLC does not take."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from jalcbridge.formats.jalc.model import Content, Creator, CreatorAffiliation, Fund, RelatedContent
from jalcbridge.formats.site.citation import doi_link, name_in, own_language, spoken
from jalcbridge.model.record import Record
from jalcbridge.model.resource import File, Relation, Resource
from jalcbridge.model.work import Text
from jalcbridge.resolve.attached import is_to_served_file
from jalcbridge.resources import mapping_rows
from jalcbridge.text import plain, web_url

_ID_LABELS = {"ORCID": "ORCID", "RESEARCHMAP": "researchmap", "JGLOBAL": "J-GLOBAL"}
_FUNDER_ID_LABELS = {"ROR": "ROR", "FundRef": "Funder ID"}


class Anchor(NamedTuple):
    text: str
    url: str | None
    """Only ever an `http(s)` address."""


class Institution(NamedTuple):
    names: Text
    ror: str | None


class Author(NamedTuple):
    creator: Creator
    names: Text
    """In the work's language first."""
    ids: list[Anchor]
    institutions: list[Institution]


class Offer(NamedTuple):
    """A file of the work's, or a link to it."""

    role: str
    url: str
    text: str
    is_pdf: bool
    attached: File | None = None

    @property
    def is_file(self) -> bool:
        return self.role in ("file", "manuscript")


class Funding(NamedTuple):
    fund: Fund
    ids: list[Anchor]
    awards: list[list[Anchor]]


class RelatedWork(NamedTuple):
    """One of our own public works, which a relation points to."""

    title: str
    is_held: bool
    """Its DOI waits for approval. A deposit leaves the relation out until then, and so does the page."""


class View:
    def __init__(self, record: Record, content: Content, resource: Resource, related: dict[str, RelatedWork]) -> None:
        """`related` is by a relation's value, in lower case."""
        if held := {value for value, work in related.items() if work.is_held}:
            kept = tuple(each for each in content.relations if each.value.lower() not in held)
            content = content.model_copy(update={"relations": kept})
        self.content, self.resource = content, resource
        self.venue = dict(resource.venue)
        self.language = own_language(content)
        self.authors = [_author(creator, self.language) for creator in content.creators]
        self.institutions = _distinct(place for author in self.authors for place in author.institutions)
        self.offers = list(_offers(record, content, resource))
        self.embargoes = sorted({each.embargo for each in resource.files if each.is_embargoed})
        offered = {offer.url for offer in self.offers}
        self.relations = [
            (each, _related(each, related.get(each.value.lower())))
            for each in content.relations
            if each.value not in offered
            and each.type != "ISBN"
            and not is_to_served_file(Relation(each.relation, each.type, each.value))
        ]
        self.isbns = [each.value for each in content.relations if each.type == "ISBN"]
        self.funding = list(map(_funding, content.funds))
        self.abstracts = dict(sorted(resource.abstract, key=lambda entry: entry[0] != self.language))


@cache
def relation_labels() -> dict[str, Text]:
    return {
        row["relation"]: {"ja": row["ja"], "en": row["en"][0].upper() + row["en"][1:]}
        for row in mapping_rows("relations.csv")
    }


def _author(creator: Creator, language: str) -> Author:
    forms = (name_in(creator, language), *creator.names)
    ids = [
        Anchor(_ID_LABELS[each.type], url)
        for each in creator.researcher_ids
        if each.type in _ID_LABELS and (url := web_url(each.value))
    ]
    places = [_institution(each, language) for each in creator.affiliations]
    return Author(creator, {name.lang or "": spoken(name) for name in forms}, ids, places)


def _institution(affiliation: CreatorAffiliation, language: str) -> Institution:
    names = sorted(affiliation.names, key=lambda name: name.lang != language)
    ror = next((web_url(each.value) for each in affiliation.identifiers if each.type == "ROR"), None)
    return Institution({name.lang or "": name.name for name in names}, ror)


def _distinct(places: Iterable[Institution]) -> list[Institution]:
    return list({(place.ror, *place.names.values()): place for place in places}.values())


def _offers(record: Record, content: Content, resource: Resource) -> Iterator[Offer]:
    """Yield the files, then the links. Those that staff took away are left out; those too long for JaLC are not."""
    sent = {each.value for each in content.relations}
    dropped = tuple(dict(each.params)["value"] for each in record.findings if each.code == "relation-dropped")
    files = [_file_offer(each) for each in resource.files if each.url]
    offers = (*files, *(_offer(each.role, each.url) for each in resource.links))
    return (each for each in offers if (each.url in sent or each.url.startswith(dropped)) and web_url(each.url))


def _file_offer(file: File) -> Offer:
    offer = _offer("manuscript" if file.is_manuscript else "file", file.url, file.media_type)
    return offer._replace(text=file.name, attached=file) if file.is_attached else offer


def _offer(role: str, url: str, media_type: str = "") -> Offer:
    name = plain(unquote(urlsplit(url).path.rpartition("/")[2]))
    offer = Offer(role, url, url, media_type == "application/pdf" or name.lower().endswith(".pdf"))
    return offer._replace(text=name) if offer.is_file and "." in name and "\ufffd" not in name else offer


def _related(related: RelatedContent, work: RelatedWork | None) -> Anchor:
    url = doi_link(related.value) if related.type == "DOI" else web_url(related.value)
    return Anchor((work and work.title) or url or related.value, url)


def _funding(fund: Fund) -> Funding:
    ids = [
        Anchor(_FUNDER_ID_LABELS[each.type], url)
        for each in fund.identifiers
        if each.type in _FUNDER_ID_LABELS and (url := web_url(each.value))
    ]
    awards = [
        [Anchor(each.value, web_url(each.value) if each.type == "GRANT_DOI" else None) for each in group]
        for group in fund.award_groups
    ]
    return Funding(fund, ids, awards)
