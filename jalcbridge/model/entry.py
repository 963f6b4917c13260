"""What the ledger holds of a DOI."""

from enum import StrEnum
from hashlib import sha256

from msgspec import Struct


class State(StrEnum):
    """What came of the last request for a DOI."""

    REGISTERED = "registered"
    SUBMITTED = "submitted"
    UNKNOWN = "unknown"
    REJECTED = "rejected"
    UNSENT = "unsent"


class Absence(StrEnum):
    """Why the source no longer offers a registered work."""

    NOT_PUBLIC = "not-public"
    EXCLUDED = "excluded"
    VANISHED = "vanished"
    MISSING = "missing"
    """An input that may have been partial lacked it, but had others of its researcher and type."""


class Entry(Struct, frozen=True, gc=False):
    """One DOI at one destination. Times are UTC, in ISO 8601, and empty until they have happened."""

    id: int
    destination: str
    doi: str
    key: str
    """The key of the record that it was last made from."""
    keys: tuple[str, ...]
    """Every key that the work has had."""
    state: State
    may_exist: bool
    """JaLC has accepted it, or may have."""
    title: str
    url: str
    """As last accepted; before that, as last sent. So is `title`."""
    message: str
    absence: str
    """An `Absence`, or empty while the source offers the work."""
    signature: str
    marks: tuple[str, ...]
    researchers: tuple[str, ...]
    digest: bytes | None
    """Of the XML last accepted. None where JaLC may since have been given another."""
    registered_at: str
    accepted_at: str
    """When JaLC last accepted it. An update that fails later leaves the DOI registered as it was then."""
    updated_at: str

    @property
    def is_live(self) -> bool:
        """Whether JaLC has accepted it at some time, whatever `state` says of the last request."""
        return bool(self.accepted_at)

    @property
    def withdrawn(self) -> str:
        """Its `absence`, where that is certain."""
        return "" if self.absence == Absence.MISSING else self.absence

    def holds(self, digest: bytes) -> bool:
        """Whether JaLC is known to have exactly this XML."""
        return self.state is State.REGISTERED and self.digest == digest


class Attempt(Struct, frozen=True):
    """One DOI's part in one request."""

    sent_at: str
    state: State
    message: str
    exec_id: str
    xml: str
    replies: tuple[str, ...]
    """JaLC's replies about the whole request, as received: to the deposit, then to the inquiry that settled it."""


def digest_of(xml: str) -> bytes:
    return sha256(xml.encode()).digest()[:16]
