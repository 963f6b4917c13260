"""The researchers in a JSON file, one at a time, whichever way the file holds them."""

import re
from collections.abc import Iterator
from itertools import accumulate, chain, islice
from typing import BinaryIO

import msgspec

from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import Omitted
from jalcbridge.sources.limits import MAX_NESTING
from jalcbridge.streams import MAX_LINE_LENGTH, as_utf8, blocks_of, stream_of, text_lines

Read = tuple[object, str] | Omitted | Finding
"""A JSON value with its origin, or what is wrong with the file."""

_LINES = re.compile(rb"[^\[{]*+\{[^\r\n]*[^\s\[{][ \t]*[\r\n]+\{")
_REPLY = re.compile(rb'"researchers"\s*:\s*\[')
_TOTAL = re.compile(rb'"totalResults"\s*:\s*"?([0-9]{1,9})')
_USUAL_PLACES = ("", "item", "researchers.item", "item.researchers.item")
_RESEARCHER_NAMES = ("accn", "work:", "id:person:", "affiliations:")
_EVENTS_LOOKED_AT = 1000
_EDGE = 1024
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")


def is_rewrapped(head: bytes) -> bool:
    """Return whether the start of a JSON document has no researcher in any of the places where KAKEN puts one."""
    import ijson

    try:
        events = islice(ijson.parse(head), _EVENTS_LOOKED_AT)
        return not any(
            event == "map_key" and path in _USUAL_PLACES and value.startswith(_RESEARCHER_NAMES)
            for path, event, value in events
        )
    except (ijson.JSONError, ValueError):
        return False


def values_in(stream: BinaryIO, name: str) -> Iterator[Read]:
    utf8 = as_utf8(stream)
    head = utf8.read(MAX_LINE_LENGTH)
    blocks = chain([head], blocks_of(utf8))
    if (first := _LINES.match(head)) and not (_REPLY.search(first[0]) and first[0][:-1].rstrip().endswith(b",")):
        return _lines(stream_of(blocks), name)
    if head.lstrip().startswith(b"["):
        return _document(blocks, "item", name)
    return _document(blocks, "researchers.item" if _REPLY.search(head) else "", name)


def _lines(utf8: BinaryIO, name: str) -> Iterator[Read]:
    """Yield each line's records. A broken line spoils no other."""
    for number, line in enumerate(text_lines(utf8), 1):
        origin = f"{name}:{number}"
        if line is None:
            yield Omitted(origin, finding("unreadable.kaken-long-line", origin=origin, limit=f"{MAX_LINE_LENGTH:,}"))
        elif line.strip():
            try:
                yield msgspec.json.decode(line.strip("\ufeff, \t\n")), origin
            except (msgspec.DecodeError, UnicodeError, RecursionError):
                yield Omitted(origin, finding("unreadable.kaken-line", origin=origin))


def _document(blocks: Iterator[bytes], path: str, name: str) -> Iterator[Read]:
    import ijson

    edges: list[bytes] = []

    def watched() -> Iterator[bytes]:
        """Pass the chunks on, and note the total. A reply states its total at its start or at its end."""
        for block in _shallow(blocks_of(stream_of(blocks))):
            edges[:] = edges[0] if edges else block[:_EDGE], (b"".join(edges[1:]) + block[-_EDGE:])[-_EDGE:]
            yield block

    count = 0
    try:
        for value in ijson.items(stream_of(watched()), path, multiple_values=True, use_float=True):
            count += 1
            yield value, f"{name}#{count}"
    except (ijson.JSONError, ValueError) as error:
        said = error.args[0].decode("ascii", "replace") if isinstance(error.args[0], bytes) else str(error)
        cause = said.partition("\n")[0].rstrip(".")
        yield Omitted(f"{name}#{count + 1}", finding("unreadable.kaken-rest", name=name, cause=cause, count=count))
    else:
        if path == "researchers.item" and (total := _TOTAL.search(b" ".join(edges))) and count < int(total[1]):
            yield finding("partial-reply.kaken", name=name, count=count, total=int(total[1]))


def _shallow(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Stops before JSON that is nested too deep, for which the parser needs memory as the square of the depth."""
    depth, in_string, escape = 0, 0, b""
    for block in blocks:
        plain = (escape + block).replace(b"\\\\", b"").replace(b'\\"', b"")
        escape = b"\\" if plain.endswith(b"\\") else b""
        pieces = plain.translate(None, _NOT_STRUCTURE).replace(b'""', b"").split(b'"')
        steps = memoryview(b"".join(pieces[in_string::2]).translate(_STEPS)).cast("b")
        if max(accumulate(steps, initial=depth)) > MAX_NESTING:
            raise ValueError(f"more than {MAX_NESTING} levels")
        depth, in_string = depth + sum(steps), (in_string + len(pieces) - 1) % 2
        yield block
