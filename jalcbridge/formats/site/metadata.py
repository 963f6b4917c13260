"""What a landing page tells machines: schema.org JSON-LD, and the `citation_*` tags of reference managers."""

import re
from collections.abc import Iterator

from jalcbridge.authority.licences import licence_url
from jalcbridge.formats.site.citation import date_of, doi_link, in_language, inverted, name_in, titles_of
from jalcbridge.formats.site.view import Author, Funding, View
from jalcbridge.model.work import Text

_SCHEMA_TYPES = {"published_papers": "ScholarlyArticle", "misc": "Article", "books_etc": "Book"}
_VENUE_TAGS = {
    "published_papers": "journal_title",
    "misc": "journal_title",
    "books_etc": "inbook_title",
    "presentations": "conference_title",
}
_SCHEMA_RELATIONS = {
    "isPartOf": "isPartOf",
    "isPublishedIn": "isPartOf",
    "hasPart": "hasPart",
    "references": "citation",
    "isBasedOn": "isBasedOn",
    "isDerivedFrom": "isBasedOn",
    "isManuscriptOf": "exampleOfWork",
    "isTranslationOf": "translationOfWork",
    "hasTranslation": "workTranslation",
    "isSameAs": "sameAs",
    "isIdenticalTo": "sameAs",
}
_PAGE_RANGE = re.compile(r"(\w+)\s*[-–]\s*(\w+)|(\w+)", re.ASCII)


def json_ld(view: View) -> dict[str, object]:
    content, resource, link = view.content, view.resource, doi_link(view.content.doi)
    related: dict[str, list[object]] = {}
    for each, anchor in view.relations:
        if anchor.url and each.relation in _SCHEMA_RELATIONS:
            related.setdefault(_SCHEMA_RELATIONS[each.relation], []).append({"@id": anchor.url})
    venue = in_language(view.venue, view.language)
    if venue and _VENUE_TAGS.get(resource.type) == "journal_title":
        related.setdefault("isPartOf", []).append(_thing("Periodical", name=venue))
    files = [offer for offer in view.offers if offer.is_file]
    return {"@context": "https://schema.org"} | _thing(
        _SCHEMA_TYPES.get(resource.type, "CreativeWork"),
        link,
        identifier=_thing("PropertyValue", propertyID="DOI", value=content.doi, url=link),
        url=content.url,
        **_named(titles_of(content)),
        author=list(map(_author, view.authors)),
        datePublished=date_of(content),
        publisher=_thing("Organization", name=content.publisher.name),
        inLanguage=content.content_language,
        abstract=in_language(dict(resource.abstract), view.language),
        isbn=view.isbns if resource.type == "books_etc" else None,
        recordedAt=_thing("Event", name=venue) if venue and resource.type == "presentations" else None,
        funder=list(map(_funder, view.funding)),
        funding=[grant for each in view.funding for grant in _grants(each)],
        associatedMedia=[
            _thing(
                "MediaObject",
                contentUrl=file.url,
                encodingFormat=file.attached.media_type if file.attached else file.is_pdf and "application/pdf",
                license=file.attached and licence_url(file.attached.licence),
            )
            for file in files
        ],
        **related,
    )


def _thing(kind: str, address: str | None = None, /, **properties: object) -> dict[str, object]:
    return {name: value for name, value in {"@type": kind, "@id": address, **properties}.items() if value}


def _named(names: Text) -> dict[str, object]:
    first, *others = names.values()
    return {"name": first, "alternateName": others}


def _author(author: Author) -> dict[str, object]:
    if author.creator.type == "institute":
        return _thing("Organization", **_named(author.names))
    name = name_in(author.creator, next(iter(author.names)))
    return _thing(
        "Person",
        _orcid(author),
        **_named(author.names),
        familyName=name.last_name,
        givenName=name.last_name and name.first_name,
        sameAs=[each.url for each in author.ids],
        affiliation=[_thing("Organization", place.ror, **_named(place.names)) for place in author.institutions],
    )


def _orcid(author: Author) -> str | None:
    return next((each.url for each in author.ids if each.text == "ORCID"), None)


def _funder(funding: Funding) -> dict[str, object]:
    return _thing("Organization", name=funding.fund.name, sameAs=[each.url for each in funding.ids])


def _grants(funding: Funding) -> Iterator[dict[str, object]]:
    for award in funding.awards:
        link = next((each.url for each in award if each.url), None)
        yield _thing("Grant", link, identifier=award[-1].text, funder=_funder(funding))


def citation_tags(view: View) -> list[tuple[str, str]]:
    return [(f"citation_{name}", value) for name, value in _tags(view) if value]


def _tags(view: View) -> Iterator[tuple[str, str | None]]:
    content, resource, language = view.content, view.resource, view.language
    yield "title", titles_of(content)[language]
    for author in view.authors:
        yield "author", inverted(name_in(author.creator, language))
        yield from (("author_institution", in_language(place.names, language)) for place in author.institutions)
        yield "author_orcid", _orcid(author)
    yield "publication_date", date_of(content).replace("-", "/")
    yield "publisher", content.publisher.name
    if resource.type in _VENUE_TAGS:
        yield _VENUE_TAGS[resource.type], in_language(view.venue, language)
    yield "volume", resource.volume
    yield "issue", resource.issue
    if pages := _PAGE_RANGE.fullmatch(resource.pages):
        yield "firstpage", pages[1] or pages[3]
        yield "lastpage", pages[2]
    yield from (("isbn", isbn) for isbn in view.isbns)
    yield "doi", content.doi
    yield "language", content.content_language
    yield "abstract_html_url", content.url
    pdfs = [offer for offer in view.offers if offer.is_file and offer.is_pdf]
    yield (
        "pdf_url",
        min(pdfs, key=lambda offer: not offer.attached and 1 + (offer.role != "manuscript")).url if pdfs else None,
    )
