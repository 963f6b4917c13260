"""KAKEN's researcher JSON: each researcher with their projects and products."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, BinaryIO

from jalcbridge.authority.identifiers import normalize_doi
from jalcbridge.model.findings import finding
from jalcbridge.model.work import PROJECT, Affiliation, Grant, Item, Link, Omitted, Researcher, Text, Work
from jalcbridge.sources.kaken.documents import values_in
from jalcbridge.sources.kaken.institutions import institution
from jalcbridge.sources.kaken.people import Member, first_of_each, researcher_number, split_name
from jalcbridge.sources.kaken.products import author_strings, dois_of, in_both_languages, product_item, stated
from jalcbridge.sources.kaken.profiles import posts_of, profile_of
from jalcbridge.sources.kaken.projects import (
    add_outputs,
    fiscal_year_start,
    grant_of,
    inside,
    institution_code,
    project_item,
    project_key,
)
from jalcbridge.sources.kaken.values import Json, date_of, fiscal_year, objects, one, string, strings, texts

_RESEARCHER_FIELDS = ("work:project", "work:product", "id:person:erad", "affiliations:history", "affiliations:current")
_DATES = ("date:patentApplicationDate", "date:publicationDate", "date:patentPublicationDate", "date:patentIssueDate")
_VENUES = ("source:title", "source:alternativeTitle", "contributor:organizer:unparsed")
_PROJECT_ID = "id:project:kakenhi"
_PRODUCT_ID = "id:product:kakenhi"


def is_researcher(value: object) -> bool:
    """Return whether a JSON value is one KAKEN researcher."""
    return isinstance(value, Mapping) and (
        any(field in value for field in _RESEARCHER_FIELDS) or string(value.get("accn")).startswith("id:person:")
    )


def read_researchers(stream: BinaryIO, name: str, *, keep_raw: bool = False) -> Iterator[Item]:
    """Read one researcher, a list, a search reply or JSON Lines, holding one researcher at a time."""
    for read in values_in(stream, name):
        if isinstance(read, tuple):
            yield from read_researcher(*read, keep_raw=keep_raw)
        else:
            yield read


def read_researcher(record: object, origin: str, *, keep_raw: bool = False) -> Iterator[Item]:
    """Read one researcher, or every researcher of a search reply."""
    if isinstance(record, Mapping) and isinstance(found := record.get("researchers"), list):
        for place, each in enumerate(found, 1):
            yield from _read(each, f"{origin}#{place}", keep_raw)
    else:
        yield from _read(record, origin, keep_raw)


def _read(value: Any, origin: str, keep_raw: bool) -> Iterator[Item]:
    if not is_researcher(value):
        yield _unreadable(origin)
        return
    profile = profile_of(record := dict(value))
    yield from inside(profile.key if profile else "kaken:researcher:", _items(record, profile, origin, keep_raw))


def _items(record: Json, profile: Researcher | None, origin: str, keep_raw: bool) -> Iterator[Item]:
    owners = []
    if profile:
        owners.append(profile.key)
        yield profile
        yield from posts_of(record, profile.key)
    yield Omitted(profile.key if profile else origin, finding("not-a-work.kaken-researcher"), bool(profile))

    entries = _entries(record, "work:project", origin)
    grants = {each: _grant(entry) for entry, _ in entries for each in _project_ids(entry)}
    outputs = defaultdict[str, list[Work]](list)
    for entry, place in _entries(record, "work:product", origin):
        blank = Work("", "", owners=[*owners], origin=place, raw=entry if keep_raw else None)
        product = _product(entry, blank, grants) if entry else _unreadable(place)
        if isinstance(product, Work):
            for key in product.projects:
                outputs[key].append(Work(product.key, product.type, dois=[*product.dois]))
        yield product
    for entry, place in entries:
        project = _project(entry, Work("", PROJECT, owners=[*owners], origin=place, raw=entry if keep_raw else None))
        if isinstance(project, Work):
            add_outputs(project, [each for key in (project.key, *project.other_keys) for each in outputs[key]])
        yield project


def _unreadable(origin: str) -> Omitted:
    return Omitted(origin, finding("unreadable.kaken-record", origin=origin))


def _entries(record: Json, field: str, origin: str) -> list[tuple[Json, str]]:
    value = record.get(field) or []
    entries = value if isinstance(value, list) else [value]
    return [(one(entry), f"{origin}/{field}[{place}]") for place, entry in enumerate(entries, 1)]


def _project_ids(entry: Json) -> list[str]:
    return strings(one(entry.get("recordSource")).get(_PROJECT_ID))


def _grant(entry: Json) -> Grant:
    """Categories are listed from the widest to the narrowest."""
    start = fiscal_year_start(fiscal_year(entry.get("since")))
    return grant_of(_project_ids(entry)[0], dict(texts(entry.get("category"))), start)


def _role(entry: Json) -> str:
    return string(one(entry.get("role")).get("code:roleInProject:kakenhi"))


def _project(entry: Json, work: Work) -> Work | Omitted:
    if not (ids := _project_ids(entry)):
        return _unreadable(work.origin)
    work.titles = first_of_each(texts(entry.get("title")))
    work.grants = [_grant(entry)]
    work.date = fiscal_year(entry.get("since"))
    members = [_member(each) for each in sorted(objects(entry.get("member")), key=_sequence)]
    status = string(one(entry.get("projectStatus")).get("statusCode"))
    item = project_item(work, ids, status, members, _hosts(entry))
    leads = [person.researcher for person in work.creators if person.is_principal]
    is_lead = any(owner in leads for owner in work.owners) or _role(entry) == "principal_investigator"
    work.owner_role = "principal" if is_lead else "member"
    return item


def _sequence(entry: Json) -> tuple[int, str]:
    sequence = string(entry.get("sequence"))
    return len(sequence), sequence


def _member(entry: Json) -> Member:
    names = [(slot, split_name(text)) for slot, text in texts(entry.get("person:name"))]
    number = researcher_number(string(entry.get("id:person:erad")))
    department = first_of_each(texts(entry.get("department:name"))).get("ja", "")
    place = institution(first_of_each(texts(entry.get("institution:name"))), "", department)
    return Member(_role(entry), number, names, [place])


def _hosts(entry: Json) -> list[Affiliation]:
    hosts = []
    for each in objects(entry.get("institution")):
        code = string(one(each.get("humanReadableValue")).get("niiCode"))
        if names := first_of_each(texts(each)):
            hosts.append(Affiliation(names=names, kaken_code=institution_code(code)))
    return hosts


def _product(entry: Json, work: Work, grants: dict[str, Grant]) -> Work | Omitted:
    related = objects(entry.get("relation:relatedResource"))
    projects = dict.fromkeys(_related(related, _PROJECT_ID))
    work.projects = [project_key(each) for each in projects]
    work.grants = [grants.get(each) or grant_of(each) for each in projects]
    work.titles = _text(entry, "title:main", "title:alternative")
    work.date = next((date for field in _DATES if field in entry and (date := date_of(entry[field]))), "")
    work.creator_names = _creator_names(entry)
    work.publisher = _text(entry, "contributor:publisher:unparsed")
    work.venue = _text(entry, *_VENUES)
    work.volume, work.issue = stated(string(entry.get("source:volume"))), stated(string(entry.get("source:issue")))
    work.pages = "-".join(filter(None, (string(entry.get("source:firstPage")), string(entry.get("source:lastPage")))))
    work.language = string(entry.get("language"))
    work.dois = dois_of(strings(entry.get("id:doi")), [*_written_dois(entry), *_other_dois(related)])
    work.isbns = strings(entry.get("source:isbn"))
    work.issns = strings(entry.get("source:issn"))
    work.refereed = reviewed if isinstance(reviewed := entry.get("attribute:reviewed"), bool) else None
    work.event_place = _text(entry, "description:conferenceLocation")
    period = one(one(entry.get("date:publicationDate")).get("date:period"))
    work.event_start, work.event_end = date_of(period.get("since")), date_of(period.get("until"))
    work.application_number = string(one(entry.get("id:patentId")).get("applicationNumber"))
    work.links = [Link(url) for url in (*strings(entry.get("id:uri")), *_related(related, "uri"))]
    work.links += _cinii_links(entry)
    named = [each.partition("**")[2] for each in strings(entry.get("accn")) if each.startswith(_PRODUCT_ID)]
    ids = strings(one(entry.get("recordSource")).get(_PRODUCT_ID))
    return product_item(work, string(entry.get("resourceType")), named[0] if named else "", named + ids)


def _cinii_links(entry: Json) -> list[Link]:
    """Return the product's records in CiNii. An article's ID is all digits, and a book's is not."""
    ids = (each for each in strings(entry.get("id:naid")) if each.isascii() and each.isalnum())
    return [Link(f"https://ci.nii.ac.jp/{'naid' if each.isdecimal() else 'ncid'}/{each}", "record") for each in ids]


def _related(relations: list[Json], field: str) -> list[str]:
    return [each for relation in relations if field in relation for each in strings(relation[field])]


def _other_dois(relations: list[Json]) -> Iterator[str]:
    """Yield further DOIs. A repository's record of the product may give its DOI among its other identifiers."""
    return filter(None, (normalize_doi(each.removeprefix("info:doi/")) for each in _related(relations, "unclassified")))


def _text(entry: Json, *fields: str) -> Text:
    return in_both_languages([each for field in fields if field in entry for each in texts(entry[field])])


def _creator_names(entry: Json) -> dict[str, list[str]]:
    """`attribute:creator:candidate` is left unread: it is KAKEN's estimate."""
    if written := texts(entry.get("contributor:patentInventor:unparsed")) or texts(entry.get("creator:unparsed")):
        return author_strings(written)
    inventors = sorted(objects(entry.get("contributor:patentInventor")), key=_sequence)
    names = [found[0][1] for each in inventors if (found := texts(each.get("person:name")))]
    return {"ja": names} if names else {}


def _written_dois(entry: Json) -> Iterator[str]:
    for written in objects(entry.get("attribute:id:doi:asWritten")):
        yield from strings(written.get("valueExtracted")) or strings(written.get("text"))
