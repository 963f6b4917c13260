"""The line by which each file says that we wrote it, and what a later run must know of it.

The site thus needs no manifest that could be lost or fall out of step. A stamp is as public as its page, and holds
nothing that the page may not show.
"""

import codecs
import io
import re
from pathlib import Path
from typing import Literal

import msgspec
from markupsafe import Markup

from jalcbridge.errors import OutputError

_VERSION = 1
_OPENING = "<!-- jalcbridge-site "
_STAMP = re.compile(r"([0-9]{1,9}) ([^>]*) -->")
_FIRST_LINES = 20
_LONGEST_LINE = 1 << 22
_ESCAPES = str.maketrans({character: f"\\u{ord(character):04x}" for character in "<>&\u2028\u2029"})


class Listing(msgspec.Struct, frozen=True):
    """A work's entry in the index."""

    titles: dict[str, str]
    byline: str
    date: str
    type: str


class Stamp(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    kind: Literal["page", "tombstone", "list"]
    path: str
    """Where it was written. A copy that someone made elsewhere is theirs."""
    url: str = ""
    doi: str = ""
    keys: tuple[str, ...] = ()
    """The public records that it shows something of, the work's own first."""
    listing: Listing | None = None

    @property
    def comment(self) -> Markup:
        return Markup(f"<!-- jalcbridge-site {_VERSION} {embedded_json(self)} -->")


def embedded_json(value: object) -> Markup:
    """JSON that can end neither a comment nor a script element."""
    return Markup(msgspec.json.encode(value).decode().translate(_ESCAPES))


def read_stamp(file: Path) -> Stamp | None:
    """Return the file's stamp, or `None` if it has none.

    A damaged one is an error: if its page passed for someone else's, it would stay online when its work turns private.
    """
    if (written := _after_opening(file)) is None:
        return None
    if not (found := _STAMP.match(written)):
        raise OutputError("site.damaged", path=file)
    if int(found[1]) > _VERSION:
        raise OutputError("site.newer", path=file)
    try:
        return msgspec.json.decode(found[2], type=Stamp)
    except (msgspec.DecodeError, UnicodeError) as error:
        raise OutputError("site.damaged", path=file) from error


def _after_opening(file: Path) -> str | None:
    """Return the rest of the stamp's line, though an editor has changed the line ends, the indents or the encoding."""
    with file.open("rb") as stream:
        is_utf16 = stream.peek(2).startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        encoding, errors = ("utf-16", "replace") if is_utf16 else ("utf-8", "surrogateescape")
        with io.TextIOWrapper(stream, encoding, errors) as text:
            lines = (text.readline(_LONGEST_LINE) for _ in range(_FIRST_LINES))
            return next((line.partition(_OPENING)[2] for line in lines if _OPENING in line), None)
