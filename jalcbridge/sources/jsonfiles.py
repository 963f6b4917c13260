"""Records in JSON Lines, in JSON documents of any size and wrapping, and in values already in memory."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, BinaryIO

import msgspec

from jalcbridge.model.findings import finding
from jalcbridge.model.work import Item, Omitted
from jalcbridge.sources.limits import MAX_NESTING, MAX_VALUES
from jalcbridge.sources.options import Options
from jalcbridge.sources.researchmap.mapping import record_types
from jalcbridge.sources.researchmap.objects import BODIES, read_object
from jalcbridge.streams import MAX_LINE_LENGTH, has_undecoded, text_lines

_decode = msgspec.json.Decoder().decode
_KAKEN_RESEARCHER_ONLY = frozenset(("work:project", "work:product", "affiliations:history", "affiliations:current"))
"""A document's inner objects come first, and a project's members have a researcher's other fields too."""
_REMARK = r"\s*+(?:#|//|```)[^{]*"
_TOKEN = r'"(?:[^"\\]|\\.)*+"?|[][{}]'


class _LimitError(Exception):
    def __init__(self, variant: str, limit: int) -> None:
        self.variant, self.limit = variant, limit

    def omitted(self, origin: str) -> Omitted:
        return _unreadable(self.variant, origin, limit=f"{self.limit:,}")


def is_json_lines(head: bytes) -> bool:
    """Return whether records stand one to a line, even if the first lines are broken or are something else."""
    if re.search(rb'(?m)^\{ *"insert"[^\r\n]*\}\s*+(?:\{|\Z)', head):
        return True
    if re.match(rb'\s*(?:\[|\{\s*[\r\n]|\{[^\r\n]*[\[{]\s*[\r\n]\s*[{"][^\r\n]*,\s*[\r\n])', head):
        return False
    return re.search(rb'(?:^|[\r\n])[ \t]*\{ *"insert"|\}[ \t]*[\r\n]+\{', head) is not None


def read_lines(utf8: BinaryIO, name: str, options: Options) -> Iterator[Item]:
    """Yield each line's records. A broken line is reported by its number alone: what it holds may be private."""
    for number, line in enumerate(text_lines(utf8), 1):
        origin = f"{name}:{number}"
        if line is None:
            yield _unreadable("line-length", origin, limit=f"{MAX_LINE_LENGTH:,}")
        elif line.isspace():
            continue
        elif _is_too_deep(line):
            yield _unreadable("nesting", origin, limit=MAX_NESTING)
        else:
            try:
                value = _decode(line)
            except (msgspec.DecodeError, UnicodeError):
                yield from _untidy_line(line, origin, options)
            else:
                yield from _items_in(value, origin, options)


def _is_too_deep(line: str) -> bool:
    has_brackets_enough = line.count("{") + line.count("[") > MAX_NESTING
    return has_brackets_enough and any(depth > MAX_NESTING for _, depth in _brackets(line))


def _brackets(line: str) -> Iterator[tuple[int, int]]:
    """Where each bracket outside a string ends, and the depth there."""
    depth = 0
    for token in re.finditer(_TOKEN, line):
        if token[0][0] != '"':
            depth += 1 if token[0] in "[{" else -1
            yield token.end(), depth


def _untidy_line(line: str, origin: str, options: Options) -> Iterator[Item]:
    """Forgives what loses nothing: a remark, tabs in text, a comma at the end, two files joined with no line break."""
    if re.fullmatch(_REMARK, line):
        return
    if has_undecoded(line):
        yield _unreadable("encoding", origin)
        return
    line = re.sub(r"[\x00-\x1f]", " ", line)
    ends = [end for end, depth in _brackets(line) if depth == 0]
    for start, end in zip([0, *ends], [*ends, len(line)], strict=True):
        if piece := line[start:end].strip(" ,\ufeff\u3000\xa0"):
            try:
                yield from _items_in(_decode(piece), origin, options)
            except msgspec.DecodeError:
                yield _unreadable("line", origin)
                return


def read_value(value: Mapping[str, Any], origin: str, options: Options) -> list[Item]:
    """Return every record in a caller's value. It is read as the JSON it stands for, so the same checks apply."""
    try:
        line = msgspec.json.encode(value, enc_hook=dict).decode()
    except (TypeError, ValueError, RecursionError, msgspec.EncodeError):
        return [_unreadable("not-a-record", origin)]
    if _is_too_deep(line):
        return [_unreadable("nesting", origin, limit=MAX_NESTING)]
    return _items_in(_decode(line), origin, options)


def _items_in(value: object, origin: str, options: Options) -> list[Item]:
    """Return a value's records. A value that holds no record is itself reported."""
    if isinstance(value, dict) and "insert" in value and (items := read_object(value, "", origin, options)):
        return items
    return _accounted(list(_walk(value, "", origin, options)), value, origin)


def _accounted(items: list[Item], value: object, origin: str) -> list[Item]:
    is_empty_page = isinstance(value, dict) and value.get("items") == []
    return items if items or is_empty_page else [_unreadable("not-a-record", origin)]


def _walk(value: object, hint: str, origin: str, options: Options) -> Iterator[Item]:
    if isinstance(value, list):
        entries = {f"{origin}#{place}": each for place, each in enumerate(value, 1) if each}
        found = {place: list(_walk(each, hint, place, options)) for place, each in entries.items()}
        for place, items in found.items() if any(found.values()) else ():
            yield from _accounted(items, entries[place], place)
    elif isinstance(value, dict):
        own = read_object(value, hint, origin, options)
        if own is None and (kaken := _kaken_items(value, origin, options)):
            yield from kaken
            return
        yield from own or ()
        for number, name in enumerate(value if own is None else ("items", "@graph"), 1):
            inner = origin if own is not None else f"{origin}/{number}"
            yield from _walk(value.get(name), _hint(name, value, hint), inner, options)


def _kaken_items(fields: dict[str, Any], origin: str, options: Options) -> list[Item]:
    from jalcbridge.sources.kaken.researchers import is_researcher, read_researcher

    return list(read_researcher(fields, origin, keep_raw=options.keep_raw)) if is_researcher(fields) else []


def _hint(name: object, parent: dict[str, Any], inherited: str) -> str:
    for candidate in (name, parent.get("@type")):
        if isinstance(candidate, str) and candidate in record_types():
            return candidate
    return inherited


def read_document(utf8: BinaryIO, name: str, options: Options) -> Iterator[Item]:
    """Streams: each record is given up as soon as it is whole, wherever it stands."""
    import ijson

    document = _Document(name, options)
    try:
        yield from document.read(ijson.basic_parse(utf8, use_float=True, multiple_values=True))
    except _LimitError as error:
        yield error.omitted(document.origin)
    except (ijson.JSONError, UnicodeError):
        yield _unreadable("document", document.origin)


class _Document:
    """Builds values from a parser's events. What held records is replaced by `...` once read, and so let go."""

    def __init__(self, name: str, options: Options) -> None:
        self._name, self._options = name, options
        self._records = 0

    @property
    def origin(self) -> str:
        return f"{self._name}#{self._records + 1}"

    def read(self, events: Iterator[tuple[str, Any]]) -> Iterator[Item]:
        around: list[tuple[Any, str, str, int]] = []
        current: Any = []
        name, hint, values = "", "", 0
        for event, value in events:
            if (values := values + 1) > MAX_VALUES:
                raise _LimitError("values", MAX_VALUES)
            if event == "map_key":
                name = value
                continue
            if event in ("start_map", "start_array"):
                if len(around) >= MAX_NESTING:
                    raise _LimitError("nesting", MAX_NESTING)
                around.append((current, name, hint, self._records))
                hint = _hint(name, current, hint) if isinstance(current, dict) else hint
                current, name = {} if event == "start_map" else [], ""
                continue
            if event in ("end_map", "end_array"):
                value, inner_hint = current, hint
                current, name, hint, before = around.pop()
                if event == "end_array":
                    items = None
                    yield from self._strays(value)
                else:
                    items = None if name in BODIES else self._items(value, inner_hint)
                    yield from items or ()
                if items is not None or (self._records > before and isinstance(current, list)):
                    value, values = ..., 0
            if isinstance(current, dict):
                current[name] = value
            else:
                current.append(value)

    def _items(self, value: Any, hint: str) -> list[Item] | None:
        if isinstance(value.get("items"), list):
            return read_object(value, hint, self._name, self._options)
        items = read_object(value, hint, self.origin, self._options)
        if items is None and not _KAKEN_RESEARCHER_ONLY.isdisjoint(value):
            items = _kaken_items(value, self.origin, self._options)
        if items is not None:
            self._records += 1
        return items

    def _strays(self, entries: list[Any]) -> Iterator[Omitted]:
        """Report the values that are not records. What stands among records is meant to be one."""
        for entry in entries if ... in entries else ():
            if entry and entry is not ...:
                yield _unreadable("not-a-record", self.origin)
                self._records += 1


def _unreadable(variant: str, origin: str, **params: object) -> Omitted:
    return Omitted(origin, finding(f"unreadable.{variant}", origin=origin, **params))
