"""The site's files as text. Nothing in them depends on the clock, so the same records give the same bytes."""

from collections.abc import Sequence
from functools import cache
from itertools import groupby
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from lxml import html

from jalcbridge.authority.licences import licence_url
from jalcbridge.formats.jalc.model import Content
from jalcbridge.formats.site import citation, metadata
from jalcbridge.formats.site.layout import INDEX, href
from jalcbridge.formats.site.stamp import Stamp, embedded_json
from jalcbridge.formats.site.view import View, relation_labels
from jalcbridge.messages import Lang, catalogue
from jalcbridge.model.resource import Resource
from jalcbridge.model.upkeep import Withdrawal
from jalcbridge.terms import type_labels

_PAGE_LANGUAGES: tuple[Lang, ...] = ("ja", "en")


def abstracts_in(page: bytes) -> dict[str, str]:
    """Return the abstracts that a page shows, by language."""
    root = html.fromstring(page, parser=html.HTMLParser(encoding="utf-8"))
    label = catalogue("pages")["abstract"]["en"]
    sections = (each for each in root.iter("section") if label in str(each[0].xpath("string()")))
    by_language = groupby((each for section in sections for each in section.findall("p")), lambda p: p.get("lang", ""))
    return {lang: "\n".join(each.text or "" for each in shown) for lang, shown in by_language}


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )
    environment.globals.update(labels=catalogue("pages"), relation_labels=relation_labels(), type_labels=type_labels())
    environment.filters.update(doi_link=citation.doi_link, href=href, source_of=citation.source_of)
    environment.filters.update(licence_url=licence_url)
    return environment


class Renderer:
    def __init__(self, institution: str) -> None:
        self._institution = institution

    def page(self, stamp: Stamp, view: View) -> str:
        return self._html(
            "page.html",
            stamp,
            view=view,
            titles=citation.titles_of(view.content),
            date=citation.date_of(view.content),
            citations=_citations(view.content, view.resource),
            tags=metadata.citation_tags(view),
            json_ld=embedded_json(metadata.json_ld(view)),
        )

    def tombstone(self, stamp: Stamp, registered: Content | None, see: str, notice: Withdrawal | None = None) -> str:
        """With what was `registered`, it cites the work. Without, it shows only the DOI."""
        citations = _citations(registered) if registered else {}
        return self._html("tombstone.html", stamp, citations=citations, see=see, notice=notice)

    def index(self, stamp: Stamp, works: Sequence[Stamp], **paging: object) -> str:
        return self._html("index.html", stamp, works=works, **paging)

    def sitemap(self, stamp: Stamp, urls: Sequence[str], *, is_index: bool = False) -> str:
        return _environment().get_template("sitemap.xml").render(stamp=stamp, urls=urls, is_index=is_index)

    def _html(self, name: str, stamp: Stamp, **values: object) -> str:
        template = _environment().get_template(name)
        return template.render(values, stamp=stamp, institution=self._institution, home=href(INDEX, stamp.path))


def _citations(content: Content, resource: Resource | None = None) -> dict[Lang, str]:
    """One only, where both languages come to the same."""
    cited = {lang: citation.citation(content, resource, lang) for lang in _PAGE_LANGUAGES}
    if cited["ja"] == cited["en"]:
        del cited["en" if citation.own_language(content) == "ja" else "ja"]
    return cited
