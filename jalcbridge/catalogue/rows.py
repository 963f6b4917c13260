"""One version of one source record, as the catalogue's `item` table holds it."""

from enum import IntEnum
from typing import Any

import msgspec
from msgspec import Struct

from jalcbridge.model.findings import Finding
from jalcbridge.model.work import Post, Researcher, Work

encode = msgspec.json.Encoder().encode
encode_sorted = msgspec.json.Encoder(order="sorted").encode
decode_work = msgspec.json.Decoder(Work).decode
decode_profile = msgspec.json.Decoder(Researcher).decode
decode_posts = msgspec.json.Decoder(list[Post]).decode
decode_finding = msgspec.json.Decoder(Finding).decode
_decode_numbers = msgspec.json.Decoder(list[int]).decode


class Kind(IntEnum):
    """What a row's `data` holds. The numbers are stored."""

    WORK = 0
    """A `Work`. A row that only says that a key is private or deleted has this kind too, and no data."""
    PROFILE = 1
    POSTS = 2
    SET_ASIDE = 3
    """The finding that says why a record yields no work."""
    PASSING = 4
    """The same for something with no key of its own, such as a broken line. It is reported and never stored."""


class Presence(IntEnum):
    """What the sources last said of a record. The numbers are stored."""

    PUBLIC = 0
    PRIVATE = 1
    VANISHED = 2
    """The source marks it as deleted, or a complete input lacks it."""
    UNSEEN = 3
    """It has a DOI, but no source's record of it has been handed in. Its data is what the ledger knows."""


class Version(Struct, gc=False):
    id: int
    key: str
    kind: int
    found_in: str
    presence: int
    owner: str
    modified: str
    deliveries: list[int]
    """The deliveries that gave this version, the newest last."""
    origin: str
    data: bytes | None
    raw: bytes | None
    dispute: bytes | None = None
    """The finding that names two files which disagree about it, and can't be put in order."""
    first_intake: int = 0
    last_intake: int = 0
    edited: int = 0
    """The intake in which the record's content last changed, or 0 if it never has."""
    is_former: bool = False

    @property
    def slot(self) -> tuple[int, str]:
        """Return what a later version must share with this one to replace it."""
        return self.kind, self.found_in

    @property
    def is_stand_in(self) -> bool:
        """Return whether the row only holds the key's place, until any public version replaces it."""
        return self.presence == Presence.UNSEEN or self.data is None

    @property
    def work(self) -> Work:
        return decode_work(self.data or b"")


COLUMNS = ", ".join(Version.__struct_fields__)


def version_of(row: Any) -> Version:
    version = Version(*row)
    version.deliveries = _decode_numbers(row[7])
    return version


def row_of(version: Version) -> tuple[object, ...]:
    row = msgspec.structs.astuple(version)
    return (*row[:7], encode(version.deliveries).decode(), *row[8:])
