"""JaLC's `Content` as a `Resource` again: the reverse of `content_of`, for a record that jalcbridge wrote."""

from urllib.parse import unquote

from jalcbridge.formats.jalc import model as jalc
from jalcbridge.formats.jalc.content import ID_FORMS
from jalcbridge.formats.jalc.identity import work_of
from jalcbridge.model.resource import Award, Creator, File, Funding, Institution, Page, Relation, Resource
from jalcbridge.model.work import Name, Work
from jalcbridge.resolve.describing import coar_type
from jalcbridge.resolve.relations import connection


def resource_of(content: jalc.Content, signed: Work) -> Resource:
    """Return the resource that gives this content. Its type and venue come from the work's signature."""
    relations = tuple(Relation(each.relation, each.type, each.value) for each in content.relations)
    media_type = (content.edition and content.edition.format) or ""

    def urls(*names: str) -> list[str]:
        links = (each for each in relations if each.type == "URL")
        return [each.value for each in links if any(each == connection(name, each.value) for name in names)]

    manuscripts = [File(url, "", media_type, True) for url in urls("manuscript", "deposited-manuscript")]
    return Resource(
        key=content.alternate_identifier.value if content.alternate_identifier else signed.key,
        type=signed.type,
        coar_type=coar_type(signed),
        doi=content.doi,
        url=content.url,
        is_manuscript=bool(content.edition and content.edition.variation),
        titles=tuple((each.lang or "", each.title) for each in content.titles),
        subtitles=tuple((each.lang or "", each.subtitle) for each in content.titles if each.subtitle),
        language=content.content_language or "",
        date=work_of(content, signed.key).date,
        creators=tuple(map(_creator, content.creators)),
        publisher=((content.publisher.lang or "", content.publisher.name),),
        venue=tuple(signed.venue.items()),
        volume=signed.volume,
        issue=signed.issue,
        pages=signed.pages,
        funding=tuple(map(_funding, content.funds)),
        relations=relations,
        links=tuple(Page(url, role) for role in ("page", "record") for url in urls(role)),
        files=(*map(File, urls("file")), *manuscripts),
    )


def _creator(creator: jalc.Creator) -> Creator:
    ids = {each.type: each.value for each in creator.researcher_ids}
    return Creator(
        names=tuple((name.lang or "", Name(name.last_name or "", name.first_name)) for name in creator.names),
        is_group=creator.type == "institute",
        ids=tuple(
            (scheme, unquote(ids[kind].removeprefix(base))) for scheme, (kind, base) in ID_FORMS.items() if kind in ids
        ),
        affiliations=tuple(map(_institution, creator.affiliations)),
        suffix=creator.names[0].suffix or "",
    )


def _institution(place: jalc.CreatorAffiliation) -> Institution:
    ids = {each.type: each.value.rpartition("/")[2] for each in place.identifiers}
    names = tuple((each.lang or "", each.name) for each in place.names)
    return Institution(names, ids.get("ROR", ""), ids.get("GRID", ""))


def _funding(fund: jalc.Fund) -> Funding:
    ids = {each.type: each.value.rpartition("/")[2] for each in fund.identifiers}
    groups = ({each.type: each.value for each in group} for group in fund.award_groups)
    awards = (Award(each.get(None, ""), each.get("GRANT_DOI", "").removeprefix("https://doi.org/")) for each in groups)
    return Funding(fund.name, fund.lang or "", ids.get("FundRef", ""), ids.get("ROR", ""), tuple(awards))
