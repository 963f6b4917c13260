"""One pass over a JaLC XML file that checks each record. The validator and the reader both ride on it."""

import re
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from io import BytesIO
from os import PathLike
from pathlib import Path
from typing import BinaryIO, NamedTuple, TypeAlias

from lxml import etree
from lxml.etree import _Element as Element
from msgspec.structs import replace

from jalcbridge.errors import InputError, OutputError
from jalcbridge.formats.jalc.checks import rule_problems
from jalcbridge.formats.jalc.decoding import Decoded
from jalcbridge.formats.jalc.envelope import Envelope
from jalcbridge.formats.jalc.faults import Fault, Problem, parameters, quoted
from jalcbridge.formats.jalc.fragment import located, new_parser, parse
from jalcbridge.formats.jalc.repeats import Repeats
from jalcbridge.formats.jalc.splitter import Piece, split, too_large
from jalcbridge.formats.jalc.structure import record_problems

Source: TypeAlias = str | PathLike[str] | bytes | BinaryIO
"""A file's path, its bytes, or the file itself opened in binary."""

_ROOT = re.compile(r"(?:\s++|<\?.*?\?>|<!--.*?-->)*+<(?:!DOCTYPE\s+)?root[\s/>\[]", re.DOTALL)
_NOT_OF_THE_VALUE = ("order", "repeated", "stray-text")
_SEQUENCE = re.compile(rb"""<content\s+sequence\s*=\s*["']([^"'<>]*)""")
_DOI = re.compile(rb"<doi>([^<>]*)</doi>")


class Checked(NamedTuple):
    piece: Piece
    element: Element | None
    """`None` if it is not well-formed."""
    faults: Sequence[Fault]


def starts_as_deposit(text: str) -> bool:
    return _ROOT.match(text) is not None


@contextmanager
def opened(source: Source) -> Iterator[BinaryIO]:
    try:
        if isinstance(source, str | PathLike):
            with Path(source).open("rb") as file:
                yield file
        else:
            yield BytesIO(source) if isinstance(source, bytes) else source
    except OSError as error:
        raise InputError("validate.unreadable", name=name_of(source), cause=error.strerror or error) from error


def name_of(source: Source) -> str:
    return str(source) if isinstance(source, str | PathLike) else "XML"


def scan(source: Source, envelope: Envelope) -> Iterator[Checked | Fault]:
    """Yield each record with its faults, and each fault outside the records."""
    with opened(source) as stream:
        text = Decoded(stream)
        if not starts_as_deposit(text.opening):
            yield Fault("not-jalc" if text.opening.strip() else "empty-file")
            return
        if text.encoding != "UTF-8":
            yield Fault("encoding", params=parameters(value=text.encoding))
        elif text.declared.upper() != "UTF-8":
            yield Fault("declared-encoding", params=parameters(value=text.declared))
        try:
            yield from _scan_pieces(split(text.chunks()), envelope)
        except sqlite3.Error as error:
            raise OutputError("validate.no-room", cause=error) from error


def _scan_pieces(batches: Iterator[list[Piece | Fault]], envelope: Envelope) -> Iterator[Checked | Fault]:
    parser = new_parser()
    with closing(Repeats()) as repeats:
        for pieces in batches:
            records = [piece for piece in pieces if isinstance(piece, Piece) and piece.is_record]
            checked = iter(check_records(records, parser, repeats.problems))
            for piece in pieces:
                if isinstance(piece, Fault):
                    yield piece
                    return
                if faults := envelope.add(piece):
                    yield from faults
                    if any(fault.code == "classification" for fault in faults):
                        return  # another class's records would give nothing but noise
                if piece.is_record:
                    yield next(checked)
                elif envelope.is_too_large:
                    yield too_large(piece.line)
                    return
    yield from envelope.finish()


def check_records(
    pieces: Sequence[Piece], parser: etree.XMLParser, repeats: Callable[[Element, int], list[Problem]] = lambda *_: []
) -> list[Checked]:
    """Check the records, one kind of check at a time, which is far quicker than record by record."""
    parsed = [(piece, parse((piece,), parser)) for piece in pieces]
    whole = [(piece, element) for piece, element in parsed if not isinstance(element, Fault)]
    of_schema = [record_problems(element) for _, element in whole]
    of_rules = [rule_problems(element) for _, element in whole]
    repeated = [repeats(element, piece.line) for piece, element in whole]
    found = map(_together, of_schema, of_rules, repeated)
    checked = []
    for piece, element in parsed:
        if isinstance(element, Fault):
            checked.append(Checked(piece, None, named([element], piece)))
        else:
            problems = next(found)
            checked.append(
                Checked(piece, element, named(located(problems, element, (piece,)), piece) if problems else ())
            )
    return checked


def _together(of_schema: list[Problem], of_rules: list[Problem], repeated: list[Problem]) -> list[Problem]:
    """Combine the faults of the schema and the rules, so that no value is refused twice."""
    if of_schema and of_rules:
        refused = {(item.element, item.part) for item in of_schema if item.code not in _NOT_OF_THE_VALUE}
        of_rules = [item for item in of_rules if (item.element, item.part) not in refused]
    return of_schema + of_rules + repeated


def named(faults: Sequence[Fault], record: Piece) -> list[Fault]:
    """Return the faults, each naming its record. That is read from the bytes, since the record may not parse."""
    sequence, doi = (
        quoted(match[1].decode("utf-8", "replace").strip()) if (match := pattern.search(record.data)) else ""
        for pattern in (_SEQUENCE, _DOI)
    )
    return [replace(fault, sequence=sequence, doi=doi) for fault in faults]
