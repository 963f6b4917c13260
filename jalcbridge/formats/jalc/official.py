"""Check against a schema that the user supplies. JaLC gives its own to members."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, cast
from xml.etree.ElementTree import ParseError

import xmlschema
from lxml.etree import _Element as Element

from jalcbridge.errors import InputError
from jalcbridge.formats.jalc.envelope import Envelope
from jalcbridge.formats.jalc.faults import Fault, Problem, problem, quoted
from jalcbridge.formats.jalc.fragment import located, new_parser, parse
from jalcbridge.formats.jalc.scanning import named
from jalcbridge.formats.jalc.splitter import Piece


class OfficialSchema:
    def __init__(self, path: Path) -> None:
        """It may include only the files in and under its own folder."""
        self._name = path.name
        self._parser = new_parser()
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                self._schema = xmlschema.XMLSchema(str(path.resolve(strict=True)), allow="sandbox", defuse="always")
        except (xmlschema.XMLSchemaException, ParseError, OSError, ValueError, LookupError) as error:
            cause = getattr(error, "strerror", None) or getattr(error, "message", None) or error
            raise InputError("validate.bad-schema", name=path, cause=quoted(cause)) from error

    def faults(self, record: Piece, envelope: Envelope, *, with_envelope: bool) -> Iterator[Fault]:
        """Return the faults of a document that holds only this record, so that a large file need not fit in memory."""
        pieces = envelope.around(record)
        root = parse(pieces, self._parser)
        if isinstance(root, Fault):
            return
        inside: list[Problem] = []
        outside: list[Problem] = []
        for error in self._schema.iter_errors(xmlschema.XMLResource(cast(Any, root)), use_location_hints=False):
            child = getattr(error, "invalid_child", None)
            element = cast(Element, next(item for item in (child, error.elem, root) if item is not None))
            is_inside = element.tag == "content" or next(element.iterancestors("content"), None) is not None
            reason = " ".join((error.reason or error.message).split())[:400]
            (inside if is_inside else outside).append(problem("official", element, name=self._name, reason=reason))
        if outside and with_envelope:
            yield from located(outside, root, pieces)
        if inside:
            yield from named(located(inside, root, pieces), record)
