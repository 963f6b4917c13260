"""A selected work as a `Resource`, apart from its relations to the other works of the run."""

from functools import cache, lru_cache
from typing import NamedTuple

from msgspec.structs import replace

from jalcbridge.authority.identifiers import normalize_issn
from jalcbridge.authority.organisations import Organisations
from jalcbridge.catalogue.copies.merge import names_someone
from jalcbridge.dates import parse_date
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.resource import Conference, Creator, Degree, File, Owner, Page, Resource, Texts
from jalcbridge.model.work import PROJECT, Affiliation, Grant, Link, Name, Person, Text, Work
from jalcbridge.resolve import correcting, policy
from jalcbridge.resolve.affiliations import AffiliationResolver
from jalcbridge.resolve.creator_union import union
from jalcbridge.resolve.dois import LandingUrls
from jalcbridge.resolve.funding import funding_of
from jalcbridge.resolve.selection import Selection, Selector
from jalcbridge.resolve.titles import is_chapter, titles_of
from jalcbridge.resources import mapping_rows
from jalcbridge.settings import Settings
from jalcbridge.text import labelled, language_of, plain, web_url

_COPIES_THAT_ENRICH = 30
_UNKNOWN_CONFERENCE = Conference((), "", "")
_INCOMPLETE = "creators-incomplete"
_READING = "ja-Kana"
_FILES = ("file", "manuscript")


class Description(NamedTuple):
    work: Work
    """With its creators, their affiliations and its projects' grants resolved."""
    resource: Resource
    editor: correcting.ListEditor


class Describer:
    def __init__(self, settings: Settings, selector: Selector, organisations: Organisations) -> None:
        self._settings, self._decisions, self._organisations = settings, selector.decisions, organisations
        self._resolver, self._directory, self._project = selector.creators, selector.directory, selector.project
        self.affiliations = AffiliationResolver(organisations, self._directory)
        self._urls = LandingUrls(settings)
        self._institution = ((language_of(settings.publisher), settings.publisher),)
        self._readings = lru_cache(maxsize=2048)(self._read_readings)

    def people(self, selection: Selection) -> tuple[list[Person], list[Finding]]:
        """Return a work's creators as its sources have them, and the doubts about them."""
        return self._from_copies(selection.work, selection.copies)

    def _from_copies(self, work: Work, copies: list[Work]) -> tuple[list[Person], list[Finding]]:
        """Return the fullest list of any copy, with the identifiers and spellings that the others add."""
        if len(copies) == 1:
            return self._resolver.resolve(work)
        named = [copy for copy in copies if names_someone(copy)][:_COPIES_THAT_ENRICH] or copies[:1]
        # A role is that of a copy's own owner, so it does not hold for all the owners together.
        shared = [
            replace(copy, owners=work.owners, owner_role=copy.owner_role if copy.owners == work.owners else "")
            for copy in named
        ]
        lists = [self._resolver.resolve(copy) for copy in shared]
        people, doubts = lists[0] if named[0].creators else max(lists, key=lambda resolved: len(resolved[0]))
        guesses = [each for _, findings in lists for each in findings if each.needs_approval and each not in doubts]
        doubts = [*doubts, *dict.fromkeys(guesses)]  # An identifier that another copy brings keeps its caution.
        with_roles = [self._resolver.resolve(copy)[0] for copy in copies[:_COPIES_THAT_ENRICH] if copy.owner_role]
        for others in (*(others for others, _ in lists if others is not people), *with_roles):
            people = union(people, others)
        fullest = [each for others, findings in lists if len(others) >= len(people) for each in findings]
        incomplete = [each for each in fullest if each.code == _INCOMPLETE][:1]  # Unless a copy names the rest.
        return people, [*(each for each in doubts if each.code != _INCOMPLETE), *incomplete]

    def describe(self, selection: Selection, people: list[Person], doubts: list[Finding]) -> Description:
        """Return the description of a work, given what `people` returned for it."""
        work, decided, assignment = selection.work, selection.decided, selection.doi_assignment
        projects = list(filter(None, map(self._project, selection.projects))) if selection.projects else []
        people, notes = self.affiliations.resolve(people, work.date, work.host, projects)
        editor = correcting.ListEditor(decided)
        people, doubts = editor.creators(people, [*doubts, *notes], self._decisions, self._identified)
        grants = editor.grants(_grants(work, projects) if work.grants or projects else [])
        findings = [*work.findings, *doubts, *editor.findings]
        if work.host:
            findings += self.affiliations.left_out(work.host, people)
        if assignment.holder and not assignment.registered:
            findings.append(finding("doi-taken", "doi", doi=assignment.doi, key=assignment.holder))
        funding, remarks = funding_of(grants, self._organisations) if grants else ((), ())
        has_doi = not assignment.holder and (assignment.registered or not selection.reasons_to_skip)
        if given_url := decided.url or work.landing_url:
            url = web_url(given_url) or given_url
        else:
            url = self._urls.url(work.key, assignment.doi) if has_doi else ""
        titles, subtitles = titles_of(work, decided)
        resource = Resource(
            key=work.key,
            type=work.type,
            coar_type=coar_type(work),
            doi=assignment.doi if has_doi else "",
            url=url,
            other_dois=tuple(work.dois),
            is_manuscript=policy.is_manuscript(work, decided, self._settings, selection.files),
            in_repository=work.in_repository,
            repository_doi=work.repository_doi,
            repository_embargo=work.repository_embargo,
            titles=titles,
            subtitles=subtitles + _texts(work.subtitles),
            abstract=tuple(work.abstract.items()),
            language=work.language,
            date=work.date,
            creators=self._creators(selection, people),
            owners=self._owners(work),
            publisher=tuple(work.publisher.items()) or self._institution,
            is_publisher_assumed=not work.publisher,
            venue=tuple((work.titles if work.chapter and is_chapter(work, decided) else work.venue).items()),
            issns=tuple(dict.fromkeys(filter(None, map(normalize_issn, work.issns)))) if work.issns else (),
            isbns=tuple(work.isbns),
            volume=work.volume and plain(work.volume),
            issue=work.issue and plain(work.issue),
            pages=work.pages and plain(work.pages),
            conference=_conference(work) if work.type == "presentations" else None,
            refereed=work.refereed,
            degree=self._degree(work),
            funding=funding,
            licence=work.licence and plain(work.licence),
            rights=_texts(work.rights),
            links=_pages(work.links) if work.links else (),
            files=tuple([_file(link) for link in work.links if link.role in _FILES]) if work.links else (),
            findings=(*findings, *remarks),
        )
        resolved = replace(work, creators=people, grants=[grant for grant, _ in grants], findings=findings)
        return Description(resolved, resource, editor)

    def _identified(self, places: list[Affiliation]) -> list[Affiliation]:
        return self.affiliations.resolve([Person(affiliations=places)], "")[0][0].affiliations

    def _creators(self, selection: Selection, people: list[Person]) -> tuple[Creator, ...]:
        roles: dict[str, str] = {}
        stated: dict[Name | None, Name] = {}
        for copy in selection.copies:
            if copy.contribution and len(owners := self._directory.owners(copy)) == 1:
                roles[owners[0].key] = copy.contribution
        for each in selection.work.creators:
            stated |= _reading(each.names)
        usual = "inventor" if selection.work.type == "industrial_property_rights" else ""
        creators = []
        for person in people:
            names, key = person.names, person.researcher
            is_known = key or stated or person.ids or person.affiliations or person.role or person.is_principal
            if len(names) == 1 and not (is_known or person.suffix):
                ((language, name),) = names.items()
                creators.append(_only_named(language, name.family, name.given, person.is_group, usual))
                continue
            reading = (self._readings(key) | stated if key else stated).get(names.get("ja")) if key or stated else None
            if _READING in names and len(names) > 1:
                names = {language: name for language, name in names.items() if language != _READING}
            places = tuple(map(self.affiliations.institution, person.affiliations)) if person.affiliations else ()
            role = person.role or ("principal-investigator" if person.is_principal else roles.get(key, usual))
            ids = tuple(person.ids.items()) if person.ids else ()
            suffix = person.suffix and plain(person.suffix)
            creators.append(Creator(tuple(names.items()), person.is_group, ids, places, reading, role, suffix, key))
        return tuple(creators)

    def _read_readings(self, key: str) -> dict[Name | None, Name]:
        return _reading(researcher.names) if (researcher := self._directory.get(key)) else {}

    def _owners(self, work: Work) -> tuple[Owner, ...]:
        owners = []
        for each in self._directory.owners(work):
            owners.append(
                Owner(each.key, tuple(each.names.items()), self.affiliations.departments(each.key, work.date))
            )
        if len(owners) < len(work.owners):
            owners += [Owner(key) for key in work.owners if not self._directory.get(key)]
        return tuple(owners)

    def _degree(self, work: Work) -> Degree | None:
        if not (degree := work.degree):
            return None
        grantor = self.affiliations.identified(degree.grantor) if degree.grantor else None
        return Degree(_texts(degree.name), grantor, _date(degree.date), plain(degree.number))


def _grants(work: Work, projects: list[Work]) -> list[tuple[Grant, Text]]:
    """Return a work's grants and its projects', each with the title of the project that it paid for."""
    title = work.titles if work.type == PROJECT else {}
    grants = [(grant, title) for grant in work.grants]
    if projects:
        grants += [(grant, project.titles) for project in projects for grant in project.grants]
    return grants


def coar_type(work: Work) -> str:
    if work.coar_type:
        return work.coar_type
    return _coar_types().get((work.type, work.subtype)) or _coar_types().get((work.type, ""), "other")


@cache
def _coar_types() -> dict[tuple[str, str], str]:
    rows = mapping_rows("resource-types.csv")
    return {(row["type"], subtype): row["coar_type"] for row in rows for subtype in row["subtypes"].split() or [""]}


@lru_cache(maxsize=256)
def _only_named(language: str, family: str, given: str, is_group: bool, role: str) -> Creator:
    """Return a creator of whom only one name is known, as most are. Records share it, so formats find it quickly."""
    return Creator(((language, Name(family, given)),), is_group, role=role)


def _reading(names: dict[str, Name]) -> dict[Name | None, Name]:
    """Return the reading under the Japanese name that it is for. It says nothing of another, such as a former name."""
    kana = next((name for slot, name in names.items() if slot.lower() == _READING.lower()), None)
    return {names["ja"]: Name(plain(kana.family), plain(kana.given))} if kana and "ja" in names else {}


def _texts(text: Text) -> Texts:
    return tuple(labelled(text).items()) if text else ()


def _date(written: str) -> str:
    return (written and parse_date(written)) or ""


def _conference(work: Work) -> Conference:
    if not (work.event_place or work.event_start or work.event_end):
        return _UNKNOWN_CONFERENCE
    return Conference(_texts(work.event_place), _date(work.event_start), _date(work.event_end))


def _pages(links: list[Link]) -> tuple[Page, ...]:
    return tuple([Page(link.url, link.role) for link in links if link.role not in _FILES])


def _file(link: Link) -> File:
    return File(
        link.url,
        plain(link.name),
        link.media_type,
        link.role == "manuscript",
        link.size,
        version=link.version,
        is_full_text=link.is_full_text,
    )
