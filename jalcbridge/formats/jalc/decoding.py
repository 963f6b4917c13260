"""An XML file, however it was saved, as UTF-8 with plain line ends."""

import codecs
import re
from collections.abc import Iterator
from io import IncrementalNewlineDecoder
from typing import BinaryIO

_CHUNK = 1 << 18
_SIGNATURES = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (b"<\0", "utf-16-le"),
    (b"\0<", "utf-16-be"),
)
_DECLARATION = re.compile(r"""\s*<\?xml[^>]*?encoding\s*=\s*["']([-\w.]{1,40})["']""")
_WINDOWS_JAPANESE = {"shift_jis", "shift-jis", "sjis", "x-sjis", "windows-31j"}
_JAPANESE_WORD = re.compile("[ぁ-ヺ一-鿿]{2}")


class Decoded:
    """Bytes that don't fit the encoding stay invalid, so that the parser reports them at their line."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self._first = _read(stream)
        self._codec = _detect(self._first)
        self.opening = self._first.decode(self._codec, "replace")
        """The start of the file, to tell what it is."""
        self.encoding = self._codec.removesuffix("-sig").upper().replace("CP932", "Shift_JIS").replace("_JP", "-JP")
        self.declared = _declared(self.opening) or "UTF-8"

    def chunks(self) -> Iterator[bytes]:
        is_wide = self._codec.startswith(("utf-16", "utf-32"))
        decoder = codecs.getincrementaldecoder(self._codec)("surrogatepass" if is_wide else "surrogateescape")
        lines = IncrementalNewlineDecoder(decoder, translate=True)
        chunk = self._first
        try:
            while chunk:
                yield lines.decode(chunk).encode("utf-8", "surrogatepass")
                chunk = _read(self._stream)
            yield lines.decode(b"", final=True).encode("utf-8", "surrogatepass")
        except UnicodeError:
            yield b"\xff"


def _read(stream: BinaryIO) -> bytes:
    chunk = b""
    while len(chunk) < _CHUNK and (more := stream.read(_CHUNK - len(chunk))):
        chunk += more
    return chunk


def _declared(opening: str) -> str:
    return match[1] if (match := _DECLARATION.match(opening)) else ""


def _detect(sample: bytes) -> str:
    """Editors save in one encoding and leave the declaration saying another, so the bytes come first."""
    for signature, codec in _SIGNATURES:
        if sample.startswith(signature):
            return codec
    if not sample.isascii() and _decoded(sample, "utf-8"):
        return "utf-8"
    declared = _declared(sample[:200].decode("latin-1")).lower()
    declared = "cp932" if declared in _WINDOWS_JAPANESE else declared
    if declared and _decoded(sample, declared).lstrip().startswith("<?xml"):
        return codecs.lookup(declared).name
    is_damaged_utf8 = _JAPANESE_WORD.search(text := sample.decode("utf-8", "replace")) and text.count("\ufffd") < 4
    guesses = () if is_damaged_utf8 else ("euc_jp", "cp932")
    return next((codec for codec in guesses if _JAPANESE_WORD.search(_decoded(sample, codec))), "utf-8")


def _decoded(sample: bytes, codec: str) -> str:
    """Return the sample's text, or nothing if it is not in that encoding. It may end in the middle of a character."""
    try:
        b"<".decode(codec, "ignore")  # refuses the codecs that are not for text, such as zlib
        return codecs.getincrementaldecoder(codec)().decode(sample)
    except (UnicodeError, LookupError):
        return ""
