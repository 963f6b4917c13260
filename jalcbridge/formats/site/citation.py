"""A work in words: its creators' names, and its citation in Japanese and in English."""

from collections.abc import Iterable
from urllib.parse import quote

from jalcbridge.formats.jalc.model import Content, Creator, CreatorName
from jalcbridge.messages import Lang, say
from jalcbridge.model.resource import Resource
from jalcbridge.model.work import Text
from jalcbridge.text import language_of

_CITED_CREATORS = 20
_FAMILY_FIRST = ("ja", "zh", "ko")


def doi_link(doi: str) -> str:
    return "https://doi.org/" + quote(doi, safe="/:;(),")


def titles_of(content: Content) -> Text:
    """The work's own language first."""
    return {title.lang or "": ": ".join(filter(None, (title.title, title.subtitle))) for title in content.titles}


def own_language(content: Content) -> str:
    return content.titles[0].lang or ""


def date_of(content: Content) -> str:
    date = content.publication_date
    return "-".join(f"{part:02}" for part in (date.year, date.month, date.day) if part)


def in_language(text: Text, language: str) -> str:
    """Else in English, else in whatever language there is."""
    return text.get(language) or text.get("en") or next(iter(text.values()), "")


def name_in(creator: Creator, language: str) -> CreatorName:
    names = {name.lang: name for name in creator.names}
    return names.get(language) or names.get("en") or creator.names[0]


def spoken(name: CreatorName) -> str:
    """`山田 太郎`, `Taro Yamada`."""
    parts = (name.last_name, name.first_name) if _is_family_first(name) else (name.first_name, name.last_name)
    return " ".join(filter(None, (*parts, name.suffix)))


def inverted(name: CreatorName) -> str:
    """`山田, 太郎`, `Yamada, Taro`."""
    return ", ".join(filter(None, (name.last_name, name.first_name, name.suffix)))


def _is_family_first(name: CreatorName) -> bool:
    return (name.lang or language_of(inverted(name))) in _FAMILY_FIRST


def byline(content: Content, language: str, most: int) -> str:
    names = ", ".join(spoken(name_in(creator, language)) for creator in content.creators[:most])
    if len(content.creators) <= most:
        return names
    return say("pages.and-others", "ja" if language == "ja" else "en", names=names)


def citation(content: Content, resource: Resource | None, lang: Lang) -> str:
    """Creators (year). Title. Venue, volume(issue), pages. Publisher. The DOI's link is to follow it."""
    names, title = byline(content, lang, _CITED_CREATORS), in_language(titles_of(content), lang)
    year = f"({content.publication_date.year})"
    opening = (f"{names} {year}", title) if names else (f"{title} {year}",)
    return _sentences((*opening, source_of(resource, lang) if resource else "", content.publisher.name))


def source_of(resource: Resource, language: str) -> str:
    """`Venue, 12(3), 45-67`."""
    number = resource.volume + (resource.issue and f"({resource.issue})")
    return ", ".join(filter(None, (in_language(dict(resource.venue), language), number, resource.pages)))


def _sentences(parts: Iterable[str]) -> str:
    return " ".join(part if part[-1] in ".?!。．？！" else f"{part}." for part in parts if part)
