"""Cut a deposit file into its records before parsing.

A parser gives up at the first stray `&`. Parsed one by one, a broken record hides none of the others, memory stays
flat, and line numbers are not subject to libxml2's limit of 65,535.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from jalcbridge.formats.jalc.faults import Fault, parameters

MAX_PIECE_MEGABYTES = 8
MAX_PIECE = MAX_PIECE_MEGABYTES << 20

_LANDMARK = re.compile(rb"<(?:/content\s*>|content(?=[\s/>])(?:[^<>]*/>)?|/body\s*>|!--|!\[CDATA\[|!DOCTYPE|\?)")
_HIDDEN_UNTIL = {b"<!--": b"-->", b"<![CDATA[": b"]]>", b"<?": b"?>"}


class Piece(NamedTuple):
    line: int
    data: bytes
    is_record: bool = False


def too_large(line: int) -> Fault:
    return Fault("too-large", line, params=parameters(limit=MAX_PIECE_MEGABYTES))


def split(chunks: Iterable[bytes]) -> Iterator[list[Piece | Fault]]:
    """For each chunk, the `<content>` elements that end in it and the stretches between them. A fault is the end."""
    cutter = _Cutter()
    for chunk in chunks:
        yield list(cutter.feed(chunk))
    yield list(cutter.finish())


class _Cutter:
    def __init__(self) -> None:
        self._buffer = b""
        self._start = 0
        self._position = 0
        self._line = 1
        self._in_record = False

    def feed(self, chunk: bytes) -> Iterator[Piece | Fault]:
        self._buffer = self._buffer[self._start :] + chunk
        self._position -= self._start
        self._start = 0
        yield from self._scan(until=max(self._buffer.rfind(b"<"), 0))  # the last tag may be cut short
        if len(self._buffer) - self._start > MAX_PIECE:
            yield too_large(self._line)

    def finish(self) -> Iterator[Piece | Fault]:
        yield from self._scan(until=len(self._buffer))
        yield self._cut(len(self._buffer), into_record=False)

    def _scan(self, until: int) -> Iterator[Piece | Fault]:
        buffer = self._buffer
        while match := _LANDMARK.search(buffer, self._position, until):
            mark, (start, self._position) = match[0], match.span()
            if mark.startswith(b"<content"):
                yield self._cut(start, into_record=True)
                if mark.endswith(b"/>"):
                    yield self._cut(match.end(), into_record=False)
            elif closer := _HIDDEN_UNTIL.get(mark):
                if (end := buffer.find(closer, match.end())) < 0:
                    self._position = start
                    return
                self._position = end + len(closer)
            elif mark == b"<!DOCTYPE":
                if not self._in_record:
                    yield Fault("doctype", self._line + buffer.count(b"\n", self._start, start))
                    return
            elif self._in_record:
                yield self._cut(match.end() if mark.startswith(b"</content") else start, into_record=False)
        self._position = max(self._position, until)

    def _cut(self, end: int, *, into_record: bool) -> Piece:
        piece = Piece(self._line, self._buffer[self._start : end], self._in_record)
        self._line += piece.data.count(b"\n")
        self._start, self._in_record = end, into_record
        return piece
