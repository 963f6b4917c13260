"""Tells a file's form from its content, and hands it to the reader for that form."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import IO, BinaryIO

from jalcbridge.errors import InputError
from jalcbridge.model.findings import finding
from jalcbridge.model.work import Item
from jalcbridge.sources.jsonfiles import is_json_lines, read_document, read_lines
from jalcbridge.sources.options import Options
from jalcbridge.sources.refusals import ForeignFileError, reported
from jalcbridge.sources.researchmap.objects import has_researchmap_marks
from jalcbridge.streams import as_utf8, peek, stream_of
from jalcbridge.tables import Sheet, read_sheets

_KAKEN_JSON = (
    rb'"(?:accn|work:pro(?:ject|duct)|id:person:[a-z]+|affiliations:[a-z]+)"\s*:'
    rb'|"researchers"\s*:\s*\[\s*\]|"totalResults"\s*:\s*"?0\b'
)
_KAKEN_XML = rb"<(?:\w+:)?grantAward(?:s|List)?[\s>/]"
_REPOSITORY_XML = rb"<(?:[\w.-]+:)?(?:jpcoar|OAI-PMH)[\s>/]"
_OUR_FILES = rb'SQLite format 3|\s*\{[^\n]*"outcome"\s*:|(?s:.*?)^#? ?(?:prefix|site[_-]id|url[_-]template)\s*='
_OUR_PAGES = rb"(?m)^<!-- jalcbridge-site "


def read_file(stream: IO[bytes], name: str, options: Options) -> Iterator[Item]:
    """Read a file that is not packed."""
    raw_head, raw = peek(stream)
    head = as_utf8(stream_of([raw_head])).read()
    if re.fullmatch(rb"\s*+(?:\[\s*+\]|\{\s*+\})?\s*+", head):
        raise ForeignFileError("inputs.empty", name=name)
    if re.match(rb"(?:This XML file [^<]*|\s*)<[?!A-Za-z]", head):
        return _read_xml(head, raw, name, options)
    if items := _read_json(head, raw, name, options):
        return items
    if re.match(_OUR_FILES, head, re.MULTILINE):
        raise ForeignFileError("inputs.own_file", name=name)
    return read_tables(raw, name, options)


def read_tables(stream: IO[bytes], name: str, options: Options) -> Iterator[Item]:
    """Yield the tables' records.

    A workbook may have sheets of other things, as a folder may have files. Its blank sheets go unmentioned.
    """
    from jalcbridge.sources.researchmap.sheets import read_sheet

    refusals: list[tuple[InputError, str]] = []
    was_read = False
    for sheet in read_sheets(stream, name, keep_broken=True):
        if not (first := next(sheet.rows, None)):
            continue
        try:
            for item in read_sheet(Sheet(sheet.name, chain([first], sheet.rows)), options):
                was_read = True
                yield item
        except InputError as error:
            if sheet.name == name:
                raise
            refusals.append((error, sheet.name))
    if not was_read:
        errors = sorted((error for error, _ in refusals), key=lambda error: isinstance(error, ForeignFileError))
        raise errors[0] if errors else ForeignFileError("inputs.empty", name=name)
    yield from (reported(*refusal) for refusal in refusals)


def _read_json(head: bytes, raw: BinaryIO, name: str, options: Options) -> Iterator[Item] | None:
    """`None` if it is not JSON from a source we know."""
    is_lines = is_json_lines(head)
    if not (is_lines or head.lstrip().startswith((b"[", b"{"))):
        return None
    if has_researchmap_marks(head):
        return _or_notice((read_lines if is_lines else read_document)(as_utf8(raw), name, options), name)
    if re.search(_KAKEN_JSON, head):
        from jalcbridge.sources.kaken.documents import is_rewrapped
        from jalcbridge.sources.kaken.researchers import read_researchers

        if not is_lines and is_rewrapped(head):
            return _or_notice(read_document(as_utf8(raw), name, options), name)
        return _or_notice(read_researchers(raw, name, keep_raw=options.keep_raw), name)
    return None


def _read_xml(head: bytes, raw: BinaryIO, name: str, options: Options) -> Iterator[Item]:
    if re.search(_KAKEN_XML, head):
        from jalcbridge.sources.kaken.awards import read_awards

        return _or_notice(read_awards(raw, name, keep_raw=options.keep_raw), name)
    if re.search(_REPOSITORY_XML, head):
        from jalcbridge.sources.jpcoar.files import read_items

        return _or_notice(read_items(raw, head, name), name)
    if re.search(rb"<(?:site_id|content_classification)>", head):
        raise ForeignFileError("inputs.jalc_xml", name=name)
    if re.search(_OUR_PAGES, head):
        raise ForeignFileError("inputs.own_file", name=name)
    if re.search(rb"<feed[^>]*researchmap", head):
        raise InputError("inputs.version_1", name=name)
    raise ForeignFileError("inputs.foreign", name=name)


def _or_notice(items: Iterator[Item], name: str) -> Iterator[Item]:
    yield next(items, None) or finding("no-records", name=name)
    yield from items
