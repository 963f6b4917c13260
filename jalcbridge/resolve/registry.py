"""What the resolver asks of a ledger, so that a DOI stays with its work."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol


class Registered(NamedTuple):
    doi: str
    keys: tuple[str, ...]
    signature: str


class Registry(Protocol):
    """The DOIs that are, or may be, registered at one destination."""

    def by_key(self, key: str) -> Registered | None: ...

    def by_doi(self, doi: str) -> Registered | None:
        """Regardless of case."""

    def by_mark(self, mark: str) -> Sequence[Registered]: ...
