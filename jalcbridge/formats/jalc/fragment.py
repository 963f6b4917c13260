"""Parse pieces of a file as one document, and trace what is found in it back to the file's lines."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from xml.parsers import expat

from lxml import etree
from lxml.etree import _Element as Element

from jalcbridge.formats.jalc.faults import Fault, Problem, parameters
from jalcbridge.formats.jalc.splitter import Piece

_SYNTAX_FAULTS = {
    expat.errors.XML_ERROR_TAG_MISMATCH: "syntax-tag",
    expat.errors.XML_ERROR_NO_ELEMENTS: "syntax-unfinished",
    expat.errors.XML_ERROR_UNCLOSED_TOKEN: "syntax-unfinished",
    expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION: "syntax-unfinished",
    expat.errors.XML_ERROR_PARTIAL_CHAR: "syntax-unfinished",
    expat.errors.XML_ERROR_UNDEFINED_ENTITY: "syntax-entity",
    expat.errors.XML_ERROR_BAD_CHAR_REF: "syntax-character",
    expat.errors.XML_ERROR_MISPLACED_XML_PI: "syntax-declaration",
    expat.errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT: "syntax-trailing",
    expat.errors.XML_ERROR_UNBOUND_PREFIX: "syntax-prefix",
}
_CONTROL = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|\xef\xbf[\xbe\xbf]")
_AFTER_AMPERSAND = re.compile(rb"&[^\s<>&;]*\Z")


def new_parser() -> etree.XMLParser:
    """Return a parser that expands no entity and opens nothing."""
    return etree.XMLParser(
        encoding="utf-8",
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_blank_text=True,
        remove_comments=True,
        remove_pis=True,
        collect_ids=False,
    )


def parse(pieces: Sequence[Piece], parser: etree.XMLParser) -> Element | Fault:
    data = b"".join([piece.data for piece in pieces])
    try:
        return etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        return _syntax_fault(pieces, data) or Fault("syntax", pieces[0].line, params=parameters(value=error.msg))


def located(problems: Iterable[Problem], root: Element, pieces: Sequence[Piece]) -> list[Fault]:
    """Return the problems of the document that was parsed from these pieces, in the order of their lines."""
    starts: list[int] = []
    reader = _new_reader()
    reader.StartElementHandler = lambda *_: starts.append(reader.CurrentByteIndex)
    with suppress(expat.ExpatError):
        reader.Parse(b"".join(piece.data for piece in pieces), True)
    offsets = dict(zip(root.iter(), starts, strict=False))
    lines = _FileLines(pieces)
    paths = _paths(root)
    faults = [
        Fault(code, lines[offsets.get(element, 0)], "/".join(filter(None, (paths[element], part))), params)
        for code, element, part, params in problems
    ]
    return sorted(faults, key=lambda fault: fault.line)


def _paths(root: Element) -> dict[Element, str]:
    """Return each element's path from its record, or from the root, with its number where its name is not enough."""
    paths = {root: ""}
    for parent in filter(len, root.iter()):
        totals, so_far = Counter(child.tag for child in parent), Counter[str]()
        for child in parent:
            so_far[child.tag] += 1
            step = child.tag if totals[child.tag] == 1 else f"{child.tag}[{so_far[child.tag]}]"
            paths[child] = "" if child.tag == "content" else f"{paths[parent]}/{step}".lstrip("/")
    return paths


class _FileLines:
    """The line in the file for each byte of the joined pieces."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self._offsets: list[int] = []
        self._lines: list[int] = []
        offset = 0
        for piece in pieces:
            for line, text in enumerate(piece.data.splitlines(keepends=True), piece.line):
                self._offsets.append(offset)
                self._lines.append(line)
                offset += len(text)

    def __getitem__(self, offset: int) -> int:
        return self._lines[bisect_right(self._offsets, offset) - 1] if self._lines else 1


def _new_reader() -> expat.XMLParserType:
    return expat.ParserCreate("utf-8", namespace_separator=" ")


def _syntax_fault(pieces: Sequence[Piece], data: bytes) -> Fault | None:
    """Expat tells the very byte, and the handlers tell which element was open there."""
    open_tags: list[str] = []
    reader = _new_reader()
    reader.StartElementHandler = lambda tag, _: open_tags.append(tag)
    reader.EndElementHandler = lambda _: open_tags.pop()
    try:
        reader.Parse(data, True)
    except expat.ExpatError as error:
        index = max(reader.ErrorByteIndex, 0)
        code = _SYNTAX_FAULTS.get(expat.ErrorString(error.code)) or _token_fault(data, index)
        before = data[max(index - 60, data.rfind(b"\n", 0, index) + 1) : index]
        near = (before + data[index : index + 40].partition(b"\n")[0]).decode("utf-8", "ignore").strip()
        params = parameters(value=near, tag=open_tags[-1] if open_tags else "root")
        return Fault(code, _FileLines(pieces)[index], "/".join(open_tags[1:]), params)
    return None


def _token_fault(data: bytes, index: int) -> str:
    if _CONTROL.match(data, index):
        return "syntax-character"
    if data[index : index + 4].decode("utf-8", "replace").startswith("\ufffd"):
        return "syntax-bytes"
    return "syntax-ampersand" if _AFTER_AMPERSAND.search(data, max(index - 200, 0), index) else "syntax"
