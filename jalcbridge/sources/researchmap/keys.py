"""The keys of researchmap records. DOIs follow from them, so nothing here may change."""

import re
from collections.abc import Iterable
from unicodedata import normalize

from jalcbridge.model.work import Work
from jalcbridge.sources.researchmap.values import string

_ID = re.compile(r"[0-9A-Za-z][0-9A-Za-z_.-]{0,63}")


def key_of(record_type: str, record_id: object) -> str:
    """Empty if there is no usable id."""
    written = string(record_id)
    if not written.isascii():
        written = normalize("NFKC", written)
    return f"researchmap:{record_type}:{written}" if _ID.fullmatch(written) else ""


def content_key(work: Work) -> str:
    """Return a key made from a record's content.

    It is the same in every form of a record, however its names are parted and whichever slot a text stands in.
    """
    creators = ["".join(names) for names in work.creator_names.values()] or work.owners
    numbers = [work.application_number, *(grant.number for grant in work.grants)]
    parts = [work.titles.values(), [work.date], work.venue.values(), creators, numbers, work.dois]
    return digest_key(work.type, (",".join(sorted({_folded(each) for each in part} - {""})) for part in parts))


def digest_key(record_type: str, parts: Iterable[str]) -> str:
    from hashlib import sha256

    return f"researchmap:{record_type}:x{sha256('|'.join(parts).encode('utf-8', 'replace')).hexdigest()[:16]}"


def _folded(text: str) -> str:
    return "".join(filter(str.isalnum, normalize("NFKC", text).casefold()))
