"""Byte streams that may be pipes: looking ahead in them, and reading their text whatever it was saved as."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from typing import IO, TYPE_CHECKING, BinaryIO

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

BLOCK = 256 * 1024
MAX_LINE_LENGTH = 8_000_000
"""Characters in a line of JSON Lines or a row of CSV. A paper with 5,000 authors has about 400,000."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LEAD = re.compile(rb"[^<]*(?:<\?xml[^>]*>)?")
_EVERYDAY_JAPANESE = "[ぁ-ヶー]"
_KANJI_PAIR = "[一-龥]{2}"
_UNDECODED = "[\ud800-\udfff]"


class _Blocks(io.RawIOBase):
    def __init__(self, blocks: Iterable[bytes]) -> None:
        self._blocks = filter(None, blocks)
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer") -> int:
        target = memoryview(buffer)
        rest = self._rest or memoryview(next(self._blocks, b""))
        size = min(len(target), len(rest))
        target[:size], self._rest = rest[:size], rest[size:]
        return size


def blocks_of(stream: IO[bytes]) -> Iterator[bytes]:
    return iter(partial(stream.read, BLOCK), b"")


def stream_of(blocks: Iterable[bytes]) -> BinaryIO:
    return io.BufferedReader(_Blocks(blocks), BLOCK)


def peek(stream: IO[bytes]) -> tuple[bytes, BinaryIO]:
    """The first block, and a stream that still begins with it."""
    head = stream.read(BLOCK)
    return head, stream_of(chain([head], blocks_of(stream)))


def as_utf8(stream: IO[bytes]) -> BinaryIO:
    """The text as UTF-8 with no byte-order mark. A byte that is no character stays invalid, to be found where it is."""
    return stream_of(_transcoded(blocks_of(stream)))


def from_first_tag(utf8: BinaryIO) -> BinaryIO:
    """Return XML without its declaration, whose encoding an editor leaves wrong, or a browser's line above it."""
    blocks = blocks_of(utf8)
    head = next(blocks, b"")
    lead = _LEAD.match(head)
    return stream_of(chain([b"\n" * lead[0].count(b"\n") + head[lead.end() :] if lead else head], blocks))


def text_lines(utf8: BinaryIO) -> Iterator[str | None]:
    """Each line with its ending, or `None` for one that is too long."""
    text = io.TextIOWrapper(utf8, encoding="utf-8", errors="surrogateescape")
    while line := text.readline(MAX_LINE_LENGTH + 1):
        if len(line) <= MAX_LINE_LENGTH or line.endswith("\n"):
            yield line
            continue
        yield None
        while line and not line.endswith("\n"):
            line = text.readline(BLOCK)


def has_undecoded(text: str) -> bool:
    """Whether a line from `text_lines` holds bytes that are not characters in the file's encoding."""
    return re.search(_UNDECODED, text) is not None


def _transcoded(blocks: Iterator[bytes]) -> Iterator[bytes]:
    block = next(blocks, b"")
    encoding = _unicode_form(block)
    while not encoding and block and block.isascii():
        yield block
        block = next(blocks, b"")
    block += next(blocks, b"")
    encoding = encoding or _likeliest(block)
    rest = chain([block], blocks)
    if encoding == "utf-8":
        yield next(rest).removeprefix(codecs.BOM_UTF8)
        yield from rest
        return
    decoder = codecs.getincrementaldecoder(encoding)("surrogatepass" if "utf" in encoding else "surrogateescape")
    try:
        for block in rest:
            yield decoder.decode(block).encode("utf-8", "surrogatepass")
        yield decoder.decode(b"", final=True).encode("utf-8", "surrogatepass")
    except UnicodeError:
        yield b"\xff"


def _unicode_form(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:4096:2], head[1:4096:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > max(len(zeros) / 10, 4 * others.count(0)):
            return encoding
    return ""


def _likeliest(sample: bytes) -> str:
    text = sample.decode("utf-8", "replace")
    faults = text.count("\ufffd")
    if 2 * faults <= len(text) - len(text.encode("ascii", "ignore")):
        return "utf-8"
    sample = re.sub(rb"(?<=[\x00-\x7f]{4})[\x00-\x7f]+(?=[\x00-\x7f]{4})", b"", sample)
    score, encoding = max((_japaneseness(sample, name), name) for name in ("euc_jp", "cp932"))
    # An accented letter in Western text also reads as one kanji, but then it touches a Latin letter.
    is_western = score <= 0 and re.search(rb"[A-Za-z][\x80-\xff]|[\xc0-\xff][a-z]{2}", sample)
    return "cp1252" if is_western else encoding if score > 0 else "cp932"


def _japaneseness(sample: bytes, encoding: str) -> int:
    text = sample.decode(encoding, "replace")
    return 2 * len(re.findall(_EVERYDAY_JAPANESE, text)) + len(re.findall(_KANJI_PAIR, text)) - text.count("\ufffd")
