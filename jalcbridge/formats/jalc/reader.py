"""JaLC XML as `Content`, in whatever encoding it was saved."""

import re
from collections.abc import Iterator
from os import PathLike
from pathlib import Path

from lxml.etree import _Element as Element
from msgspec import Struct

from jalcbridge.errors import InputError
from jalcbridge.formats.jalc.decoding import Decoded
from jalcbridge.formats.jalc.envelope import Envelope
from jalcbridge.formats.jalc.faults import Fault, InvalidXmlError
from jalcbridge.formats.jalc.fragment import new_parser
from jalcbridge.formats.jalc.model import Content
from jalcbridge.formats.jalc.scanning import Source, check_records, name_of, opened, scan, starts_as_deposit
from jalcbridge.formats.jalc.splitter import Piece
from jalcbridge.formats.jalc.structure import attributes
from jalcbridge.formats.jalc.writer import numbered

_MENDED_BY_REWRITING = {"encoding", "declared-encoding", "no-head"}
_JALC_ELEMENT = re.compile(r"<(?:site_id|content_classification|content\s+sequence)\b")


class Entry(Struct):
    """One record of a file: its content, or else its faults."""

    line: int
    site_id: str
    doi: str
    """As written. It may be empty or invalid where there are faults."""
    content: Content | None
    faults: tuple[Fault, ...] = ()


def is_jalc_xml(path: str | PathLike[str]) -> bool:
    """Return whether this is a file that starts like a JaLC deposit, valid or not. A pipe is not read."""
    try:
        if not Path(path).is_file():
            return False
        with opened(path) as file:
            opening = Decoded(file).opening
    except (InputError, OSError):
        return False
    return starts_as_deposit(opening) and _JALC_ELEMENT.search(opening) is not None


def read_entries(source: Source) -> Iterator[Entry]:
    """Yield each record, good or bad. Damage between or after the records is an entry too, as it may hide one.

    `InputError` is raised, before any entry, if what comes before the first record is at fault.
    """
    envelope = Envelope()
    has_records = False
    for item in scan(source, envelope):
        if isinstance(item, Fault):
            if item.code in _MENDED_BY_REWRITING:
                continue
            if not has_records:
                raise InvalidXmlError(name_of(source), item)
            yield Entry(item.line, envelope.site_id, "", None, (item,))
            continue
        has_records = True
        if item.faults or item.element is None:
            yield Entry(item.piece.line, envelope.site_id, item.faults[0].doi, None, tuple(item.faults))
        else:
            content = _content(item.element)
            yield Entry(item.piece.line, envelope.site_id, content.doi, content)


def read_contents(source: Source) -> Iterator[Content]:
    """Yield each record. The first fault raises `InputError`: use `read_entries` to go on past it."""
    for entry in read_entries(source):
        if entry.content is None:
            raise InvalidXmlError(name_of(source), entry.faults[0])
        yield entry.content


def parse_content(xml: str) -> Content:
    """Return the record that `content_xml` wrote."""
    [checked] = check_records([Piece(1, numbered(xml, 1), True)], new_parser())
    if checked.faults or checked.element is None:
        raise InvalidXmlError("XML", checked.faults[0])
    return _content(checked.element)


def _content(element: Element) -> Content:
    return Content.model_validate(
        {
            **_leaves(element, "doi", "url", "content_language", "multiple_resolution_priority"),
            "titles": [_flat(titles) for titles in element.iterfind("title_list/titles")],
            "creators": [_creator(creator) for creator in element.iterfind("creator_list/creator")],
            **{child.tag: _flat(child) for child in element.iterchildren("publication_date", "edition")},
            "publisher": {
                **_values(element, "publisher/publisher_name", "name")[0],
                "location": element.findtext("publisher/location"),
            },
            "relations": _values(element, "relation_list/related_content"),
            "alternate_identifier": next(iter(_values(element, "alternate_identifier")), None),
            "funds": [_fund(fund) for fund in element.iterfind("fund_list/fund")],
        }
    )


def _creator(element: Element) -> dict[str, object]:
    return {
        **attributes(element),
        "names": [_flat(names) for names in element.iterfind("names")],
        "affiliations": [
            {
                **attributes(affiliation),
                "names": _values(affiliation, "affiliation_name", "name"),
                "identifiers": _values(affiliation, "affiliation_identifier"),
            }
            for affiliation in element.iterfind("affiliations/affiliation")
        ],
        "legacy_affiliations": _values(element, "affiliation/affiliation_name", "name"),
        "researcher_ids": _values(element, "researcher_id/id_code"),
    }


def _fund(element: Element) -> dict[str, object]:
    return {
        **_values(element, "funder_name", "name")[0],
        "identifiers": _values(element, "funder_identifier"),
        "award_groups": [_values(group, "award_number") for group in element.iterfind("award_number_group")],
        "legacy_award_number": next(iter(_values(element, "award_number")), None),
    }


def _leaves(element: Element, *tags: str) -> dict[str, object]:
    return {child.tag: child.text for child in element.iterchildren(*tags)}


def _flat(element: Element) -> dict[str, object]:
    """Return an element whose attributes and children have the names of its model's fields."""
    return {**attributes(element), **_leaves(element)}


def _values(element: Element, path: str, field: str = "value") -> list[dict[str, object]]:
    return [{field: item.text, **attributes(item)} for item in element.iterfind(path)]
