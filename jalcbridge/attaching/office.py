"""The lines of a PowerPoint file's first slide, and of the start of a Word file."""

import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from lxml import etree

from jalcbridge.attaching.pdfs import FirstPage, Line

_MOST_BYTES = 1 << 20
_PARAGRAPHS = 40
_BODY_SIZE, _TITLE_SIZE = 10.5, 44.0


def first_page(path: Path, extension: str) -> FirstPage:
    try:
        with zipfile.ZipFile(path) as archive:
            lines = _slide_lines(archive) if extension == "pptx" else _document_lines(archive)
            return FirstPage([line for line in lines if line.text.strip()], is_display=extension == "pptx")
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError):
        return FirstPage(fault="damaged")
    except (KeyError, StopIteration, ValueError, RuntimeError, etree.LxmlError):  # It may be sound, and only unusual.
        return FirstPage()


def _part(archive: zipfile.ZipFile, name: str) -> etree._Element:
    """Return the start of an XML part. The parser closes what the cut leaves open."""
    parser = etree.XMLParser(recover=True, resolve_entities=False, no_network=True)
    with archive.open(name) as file:
        root = etree.fromstring(file.read(_MOST_BYTES), parser)
    if root is None:
        raise KeyError(name)
    return root


def _slide_lines(archive: zipfile.ZipFile) -> Iterator[Line]:
    first = next(_part(archive, "ppt/presentation.xml").iter("{*}sldId"))
    link = next(value for name, value in first.attrib.items() if str(name).endswith("}id"))
    links = _part(archive, "ppt/_rels/presentation.xml.rels")
    target = next(each.get("Target", "") for each in links if each.get("Id") == link)
    for shape in _part(archive, posixpath.normpath(posixpath.join("/ppt", target))[1:]).iter("{*}sp"):
        is_title = any(each.get("type") in ("title", "ctrTitle") for each in shape.iter("{*}ph"))
        for paragraph in shape.iter("{*}p"):
            sizes = [float(each.get("sz", 0)) / 100 for each in paragraph.iter("{*}rPr")]
            yield from _broken(paragraph, max(sizes, default=0) or (_TITLE_SIZE if is_title else _BODY_SIZE))


def _document_lines(archive: zipfile.ZipFile) -> Iterator[Line]:
    for paragraph in islice(_part(archive, "word/document.xml").iter("{*}p"), _PARAGRAPHS):
        sizes = [float(value) / 2 for each in paragraph.iter("{*}sz") for value in each.attrib.values()]
        yield from _broken(paragraph, max(sizes, default=_BODY_SIZE))


def _broken(paragraph: etree._Element, size: float) -> Iterator[Line]:
    pieces = ((each.text or "") if each.tag.endswith("}t") else "\n" for each in paragraph.iter("{*}t", "{*}br"))
    return (Line(text, size) for text in "".join(pieces).split("\n"))
