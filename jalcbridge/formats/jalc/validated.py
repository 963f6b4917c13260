"""Writes a deposit file that is valid: the model keeps the rules, and every byte is checked against the schema."""

from collections.abc import Iterable, Sequence
from contextlib import closing
from typing import BinaryIO

from lxml import etree

from jalcbridge.formats.jalc.checks import rule_problems
from jalcbridge.formats.jalc.faults import Fault, InvalidXmlError, parameters
from jalcbridge.formats.jalc.fragment import new_parser
from jalcbridge.formats.jalc.model import Content
from jalcbridge.formats.jalc.repeats import Repeats
from jalcbridge.formats.jalc.schema import compiled
from jalcbridge.formats.jalc.validator import validate
from jalcbridge.formats.jalc.writer import CLOSING, content_xml, numbered, opening


def write_validated(file: BinaryIO, batches: Iterable[Sequence[Content]], *, site_id: str) -> int:
    """Returns the number of records. The first fault raises `InvalidXmlError`, and its batch is not written."""
    head, count = opening(site_id), 0
    file.write(head)
    with closing(Repeats()) as repeats:
        for dois, records in map(_written, filter(None, batches)):
            body = b"\n".join([*map(numbered, records, range(count + 1, count + 1 + len(dois))), b""])
            if not _fits_schema(document := head + body + CLOSING):
                raise InvalidXmlError("XML", next(validate(document)))
            if repeat := repeats.first_repeat(list(map(str.lower, dois)), count + 1):
                place, first = repeat
                doi = dois[place - count - 1]
                params = parameters(value=doi, first=first)
                raise InvalidXmlError("XML", Fault("repeated-doi", place, "doi", params, doi=doi))
            count += len(dois)
            file.write(body)
    file.write(CLOSING)
    return count


def _written(batch: Sequence[Content]) -> tuple[list[str], list[str]]:
    """Return each record's DOI and XML."""
    return [content.doi for content in batch], list(map(content_xml, batch))


def is_clean(document: bytes) -> bool:
    """Return whether a whole batch passes the schema and the rules. Only a fault's line needs a closer look."""
    try:
        root = etree.fromstring(document, new_parser())
    except etree.XMLSyntaxError:
        return False
    return compiled().validate(root) and not rule_problems(root)


class _NoTree:
    """A parser's target that keeps nothing."""

    def close(self) -> None:
        return None


def _fits_schema(document: bytes) -> bool:
    """Return whether XML that we wrote passes the schema. It is checked as it is parsed, which spares the tree."""
    parser = etree.XMLParser(resolve_entities=False, schema=compiled(), target=_NoTree())  # type: ignore[arg-type]
    try:
        etree.fromstring(document, parser)
    except etree.XMLSyntaxError:
        return False
    return not parser.error_log
