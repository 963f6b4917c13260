"""Values out of JPCOAR's XML. Elements are found by their local names, which all versions share."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from jalcbridge.model.work import Text
from jalcbridge.sources.kaken.elements import text as text
from jalcbridge.text import language_of

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

READING = "ja-Kana"
ROMANISED = "ja-Latn"
RESOURCE = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}resource"
CONTROL_BYTES = bytes(set(range(32)) - set(b"\t\n\r"))
"""Text pasted from a PDF brings these into repositories. XML forbids them, and one would cost the whole file."""


class Children:
    """An element's own children. A `catalog` has titles and identifiers too, which are not the record's."""

    def __init__(self, parent: "Element") -> None:
        self._found: dict[str, list[Element]] = {}
        for child in parent.iterchildren("*"):
            self._found.setdefault(child.tag.rpartition("}")[2], []).append(child)

    def all(self, name: str, attribute: str = "", *values: str) -> "list[Element]":
        """Return the children with this name; with an attribute, those where it has one of the lower-case values."""
        found = self._found.get(name, [])
        return [each for each in found if each.get(attribute, "").strip().lower() in values] if attribute else found

    def strings(self, name: str, attribute: str = "", *values: str) -> list[str]:
        return list(filter(None, map(text, self.all(name, attribute, *values))))

    def first(self, name: str, attribute: str = "", *values: str) -> str:
        return next(iter(self.strings(name, attribute, *values)), "")

    def groups(self, name: str) -> "list[Children]":
        return list(map(Children, self.all(name)))

    def text(self, name: str) -> Text:
        return by_language(self.all(name))


def slot_of(element: "Element") -> str:
    """Return the language that an element states, as ISO 639-1 or as `READING` or `ROMANISED`."""
    stated = element.get("{http://www.w3.org/XML/1998/namespace}lang", "").strip().lower()
    special = {"ja-kana": READING, "ja-hrkt": READING, "ja-latn": ROMANISED}.get(stated)
    code = stated.partition("-")[0]
    return special or (code if len(code) == 2 else "")


def by_language(elements: "Iterable[Element]", *, keeps_breaks: bool = False) -> Text:
    """Return the first text in each language, without readings."""
    found: Text = {}
    for element in elements:
        if (written := text(element)) and (slot := slot_of(element)) not in (READING, ROMANISED):
            found.setdefault(
                slot or language_of(written), "".join(map(str, element.itertext())).strip() if keeps_breaks else written
            )
    return found
