"""Values out of KAKEN's XML, whose text is wrapped across lines."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lxml.etree import _Element as Element


def text(element: "Element") -> str:
    written = "".join(map(str, element.itertext())) if len(element) else element.text or ""
    return " ".join(filter(None, map(str.strip, written.split("\n"))))


def text_at(parent: "Element", path: str) -> str:
    element = parent.find(path)
    return "" if element is None else text(element)


def language(element: "Element") -> str:
    return element.get("{http://www.w3.org/XML/1998/namespace}lang") or "ja"


def as_raw(element: "Element") -> dict[str, Any]:
    """Return the text of each child, to show to staff."""
    raw: dict[str, list[str]] = {}
    for child in element.iterchildren("*"):
        if written := text(child):
            raw.setdefault(child.tag, []).append(written)
    return {tag: texts if len(texts) > 1 else texts[0] for tag, texts in raw.items()}
