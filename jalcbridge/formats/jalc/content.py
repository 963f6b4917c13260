"""A `Resource` as JaLC's `Content`. A value that JaLC can't take blocks the record or is reported; none is cut."""

from functools import lru_cache, partial
from urllib.parse import quote

from pydantic import ValidationError

from jalcbridge.formats.jalc import limits
from jalcbridge.formats.jalc import model as jalc
from jalcbridge.formats.jalc.vocabulary import LANGUAGE_CODES
from jalcbridge.messages import say
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.resource import Creator, Funding, Institution, Relation, Resource, Texts

ID_FORMS = {
    "orcid": ("ORCID", "https://orcid.org/"),
    "researchmap": ("RESEARCHMAP", "https://researchmap.jp/"),
    "erad": ("ERAD", ""),
    "jglobal": ("JGLOBAL", "https://jglobal.jst.go.jp/detail?JGLOBAL_ID="),
}
_MANUSCRIPT = "著者原稿 (author's manuscript)"
_PROBLEMS = {
    "string_too_long": "too-long",
    "string_pattern_mismatch": "characters",
    "too_long": "too-many",
    "too_short": "missing",
    "missing": "missing",
    "unknown_code": "unknown-code",
    "literal_error": "unknown-code",
}
_STAFF_FIELDS = {"titles": "title", "publication_date": "date", "funds": "funding"}


def content_of(resource: Resource) -> tuple[jalc.Content | None, list[Finding]]:
    """Return what JaLC is told and what was left out of it, or `None` and the errors that block the record."""
    titles = _in_order(resource.titles, resource.language)
    publisher = _in_order(resource.publisher, titles[0][0] if titles else "")[0]
    funds, left_out = _funds(resource.funding) if resource.funding else ((), ())
    if faults := _faults(resource, publisher[1]):
        return None, [*faults, *left_out]
    findings, subtitles = list(left_out), dict(resource.subtitles)
    try:
        content = jalc.Content(
            doi=resource.doi,
            url=resource.url,
            titles=[{"title": title, "subtitle": subtitles.get(lang), "lang": lang or None} for lang, title in titles],
            creators=tuple(map(_creator, resource.creators)),
            publication_date=_date(resource.date),
            publisher=_publisher(*publisher),
            edition=_edition(resource) if resource.is_manuscript or resource.files else None,
            relations=_relations(resource.relations, findings) if resource.relations else (),
            alternate_identifier={"value": resource.key, "type": resource.key.partition(":")[0]},
            content_language=resource.language or None,
            funds=funds,
        )
    except ValidationError as error:
        return None, [_refusal(error), *left_out]
    return content, findings


def _in_order(texts: Texts, first: str) -> Texts:
    """Return the texts with the work's own language first, else Japanese."""
    if len(texts) < 2 or (len(texts) == 2 and texts[0][0] == first):
        return texts
    return tuple(sorted(texts, key=lambda entry: (entry[0] != first, entry[0] != "ja", entry[0])))


def _faults(resource: Resource, publisher: str) -> list[Finding]:
    faults = [each for each in resource.findings if each.severity == "error"]
    for field, value in (("title", resource.titles), ("date", resource.date)):
        if not value and all(each.field != field for each in faults):
            faults.append(finding(f"{field}-missing", field))
    for field, length, limit in (
        ("title", max([len(title) for _, title in resource.titles], default=0), limits.MAX_TITLE),
        ("publisher", len(publisher), limits.MAX_PUBLISHER),
        ("url", len(resource.url), limits.MAX_URL),
    ):
        if length > limit:
            faults.append(finding(f"too-long.{field}", field, length=f"{length:,}", limit=f"{limit:,}"))
    return faults


def _refusal(error: ValidationError) -> Finding:
    fault = error.errors()[0]
    field = str(fault["loc"][0]) if error.title == "Content" and fault["loc"] else error.title
    is_creator = error.title in ("Creator", "ResearcherId")
    staff_field = "creators" if is_creator else _STAFF_FIELDS.get(field, field)
    return finding("value-refused", staff_field, value=str(fault["input"])[:80], **_cause(error))


def _cause(error: ValidationError) -> dict[str, str]:
    """Return why a value was refused, in our words and both languages. pydantic's are English, and for programmers."""
    fault = error.errors()[0]
    context = fault.get("ctx", {})
    rule = context.get("error")
    problem = rule.problem if isinstance(rule, jalc.RuleError) else _PROBLEMS.get(fault["type"], "not-allowed")
    said = partial(say, f"model.{problem}", limit=context.get("max_length"))
    return {"cause": said("en"), "cause_ja": said("ja")}


@lru_cache(maxsize=2048)
def _creator(creator: Creator) -> jalc.Creator:
    written = [(language, name) for language, name in creator.names if len(language) == 2]
    return jalc.Creator(
        names=[
            {
                "first_name": name.given or name.family,
                "last_name": (name.given and name.family) or None,
                "suffix": None if name.given.endswith(creator.suffix) else creator.suffix,
                "lang": language or None,
            }
            for language, name in written or [("", creator.names[0][1])]
        ],
        type="institute" if creator.is_group else "person",
        affiliations=tuple(map(_affiliation, creator.affiliations)),
        researcher_ids=_researcher_ids(dict(creator.ids)) if creator.ids else (),
    )


def _researcher_ids(ids: dict[str, str]) -> list[jalc.ResearcherId]:
    return [
        jalc.ResearcherId(value=base + quote(ids[scheme]), type=kind)
        for scheme, (kind, base) in ID_FORMS.items()
        if scheme in ids
    ]


@lru_cache(maxsize=4096)
def _affiliation(place: Institution) -> jalc.CreatorAffiliation:
    ids = (
        ("ROR", "https://ror.org/", place.ror),
        ("GRID", "https://grid.ac/", place.grid and f"institutes/{place.grid}"),
    )
    return jalc.CreatorAffiliation(
        names=tuple(jalc.LocalName(name=name, lang=lang or None) for lang, name in place.names),
        identifiers=tuple(
            jalc.AffiliationIdentifier(value=base + path, type=kind, scheme_uri=base)
            for kind, base, path in ids
            if path
        ),
    )


@lru_cache(maxsize=16384)
def _date(date: str) -> jalc.PublicationDate:
    year, *rest = map(int, date.split("-"))
    return jalc.PublicationDate(year=year, **dict(zip(("month", "day"), rest, strict=False)))


@lru_cache(maxsize=1024)
def _publisher(language: str, name: str) -> jalc.Publisher:
    return jalc.Publisher(name=name, lang=language or None)


def _edition(resource: Resource) -> jalc.Edition | None:
    if not resource.is_manuscript:
        return next((jalc.Edition(format=file.media_type) for file in resource.files if file.path), None)
    media_type = next((file.media_type for file in resource.files if file.is_manuscript and not file.is_embargoed), "")
    return jalc.Edition(variation=_MANUSCRIPT, format=media_type if media_type.isascii() and media_type else None)


def _relations(relations: tuple[Relation, ...], findings: list[Finding]) -> tuple[jalc.RelatedContent, ...]:
    related = []
    for each in relations:
        try:
            related.append(jalc.RelatedContent(value=each.value, type=each.type, relation=each.relation))
        except ValidationError as error:
            findings.append(finding("relation-dropped", "relations", value=each.value[:80], **_cause(error)))
    return tuple(related)


@lru_cache(maxsize=2048)
def _funds(funding: tuple[Funding, ...]) -> tuple[tuple[jalc.Fund, ...], tuple[Finding, ...]]:
    """Return a fund for each funder, with a group of numbers for each award, and what was too long."""
    findings: dict[Finding, None] = {}

    def fits(text: str, limit: int) -> bool:
        if len(text) > limit:
            findings[finding("funding-too-long", "funding", start=text[:30], limit=limit)] = None
        return 0 < len(text) <= limit

    def fund(source: Funding) -> jalc.Fund:
        links = (
            ("FundRef", source.fundref and f"https://doi.org/10.13039/{source.fundref}"),
            ("ROR", source.ror and f"https://ror.org/{source.ror}"),
        )
        groups = (
            tuple(
                jalc.AwardNumber(value=value, type=kind)
                for value, kind in ((award.doi and f"https://doi.org/{award.doi}", "GRANT_DOI"), (award.number, None))
                if fits(value, limits.MAX_AWARD_NUMBER)
            )
            for award in source.awards
        )
        return jalc.Fund(
            name=source.funder,
            lang=source.language if source.language in LANGUAGE_CODES else None,
            identifiers=tuple(jalc.FunderIdentifier(value=link, type=scheme) for scheme, link in links if link),
            award_groups=tuple(filter(None, groups)),
        )

    return tuple([fund(each) for each in funding if fits(each.funder, limits.MAX_FUNDER)]), tuple(findings)
