"""What kind a file is, and the name that it is shown under."""

import re
from unicodedata import normalize

from jalcbridge.model.attachment import PDF
from jalcbridge.resources import mapping_rows

UNKNOWN = "application/octet-stream"
HEAD_BYTES = 1024
_MAY_HOLD_RECORDS = ("xlsx", "xls", "ods", "zip", "gz", "csv", "tsv", "txt", "json")
_LONGEST_NAME = 150
_UNSHOWABLE = re.compile("[\x00-\x1f\x7f-\x9f\u200b-\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]")
_LITTER = re.compile(r"[.].*|~\$.*|thumbs\.db|desktop\.ini|__macosx", re.IGNORECASE | re.DOTALL)


def claimed_type(name: str) -> str:
    """Return the media type that a name's extension claims."""
    extension = name.rpartition(".")[2].lower()
    rows = (row for row in mapping_rows("file-types.csv") if extension in row["extensions"].split())
    return next((row["media_type"] for row in rows), UNKNOWN)


def is_document(name: str) -> bool:
    """Return whether the name is that of a text, slides, a picture or a recording, which never holds records."""
    return claimed_type(name) not in (UNKNOWN, *map(claimed_type, _MAY_HOLD_RECORDS))


def media_type_of(name: str, head: bytes) -> str:
    """Return the type that the name claims, if the first bytes bear it out. A PDF is known under any name."""
    if head.startswith(b"%PDF-"):
        return PDF
    claimed = claimed_type(name)
    patterns = (row["starts"].encode() for row in mapping_rows("file-types.csv") if row["media_type"] == claimed)
    return claimed if any(re.match(pattern, head) for pattern in patterns) else UNKNOWN


def shown_name(name: str) -> str:
    """Return a file's name with no folder or control character. One that a zip left in Shift_JIS is read as that."""
    if re.search("[\udc80-\udcff]", name) and not re.search("[\ud800-\udc7f\udd00-\udfff]", name):
        name = name.encode(errors="surrogateescape").decode("cp932", "replace")
    name = _UNSHOWABLE.sub("", normalize("NFC", re.split(r"[/\\]", name)[-1])).strip()
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 21]}…{name[-20:]}"


def is_litter(name: str) -> bool:
    """Return whether it is something that Windows, macOS or Office leaves in a folder."""
    return bool(_LITTER.fullmatch(name))
