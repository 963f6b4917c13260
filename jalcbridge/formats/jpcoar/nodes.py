"""A JPCOAR record as plain values. The XML and WEKO's rows are both written from these."""

from collections.abc import Iterable
from typing import TypeAlias

from msgspec import Struct

from jalcbridge.model.resource import Texts

Attributes: TypeAlias = tuple[tuple[str, str], ...]
LANG = "xml:lang"
RESOURCE = "rdf:resource"


class Node(Struct, frozen=True, gc=False, cache_hash=True):
    """One element. `tag` has JPCOAR's usual prefix, as in `dc:title`."""

    tag: str
    text: str = ""
    attributes: Attributes = ()
    children: tuple["Node", ...] = ()
    line: int = 0
    """Where it stands, if it was read from a file."""

    def get(self, name: str) -> str:
        for key, value in self.attributes:
            if key == name:
                return value
        return ""

    def all(self, tag: str) -> list["Node"]:
        return [child for child in self.children if child.tag == tag]

    def text_of(self, tag: str) -> str:
        return next((child.text for child in self.children if child.tag == tag), "")


def in_languages(tag: str, texts: Texts, *more: tuple[str, str]) -> list[Node]:
    """Return an element for each wording. One whose language is unknown has no `xml:lang`."""
    return [Node(tag, text, ((LANG, language), *more) if language else more) for language, text in texts if text]


def parent(tag: str, children: Iterable[Node], *attributes: tuple[str, str]) -> Node:
    return Node(tag, "", attributes, tuple(children))
