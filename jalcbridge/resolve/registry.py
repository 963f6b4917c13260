"""What the resolver asks of a ledger, so that a DOI stays with its work."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from jalcbridge.model.resource import Resource
from jalcbridge.model.work import Work


class Registered(NamedTuple):
    doi: str
    keys: tuple[str, ...]
    signature: str
    version: int | None = None
    """The ledger's number for its XML."""
    has_floor: bool = False


class Floor(NamedTuple):
    """A DOI that was registered before there was a catalogue."""

    resource: Resource
    """What JaLC last accepted."""
    work: Work
    """Its signature at that time, which names its owners and its creators' researchers."""
    is_revised: bool
    """JaLC has accepted another version since."""


class Registry(Protocol):
    """The DOIs that are, or may be, registered at one destination."""

    destination: str

    def by_key(self, key: str) -> Registered | None: ...

    def by_doi(self, doi: str) -> Registered | None:
        """Regardless of case."""

    def by_mark(self, mark: str, year: int = 0) -> Sequence[Registered]:
        """Return the DOIs with this blocking key; of very many, those whose works are nearest to the year."""

    def last_sent_from(self, key: str) -> Sequence[Registered]:
        """Return the DOIs that were last deposited from this key, even if the key has since gone to another."""

    def description(self, entry: Registered) -> Work | None:
        """Return the work as it was last deposited, or None for a record that names no source."""

    def is_manuscript(self, entry: Registered) -> bool:
        """Return whether it was deposited as the manuscript of a work that has another DOI."""

    def floor(self, entry: Registered) -> Floor | None:
        """Return what must stay on the record until the catalogue can speak for it."""
