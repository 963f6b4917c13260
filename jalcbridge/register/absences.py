"""Tells staff of registered works that the source no longer offers. Their DOIs can't be deleted."""

from collections.abc import Iterator

from jalcbridge.model.entry import Absence
from jalcbridge.model.findings import Finding, finding

_NAMED = 10


class Absences:
    """The DOIs of one run that are withdrawn, or whose withdrawal has ended."""

    def __init__(self) -> None:
        self.changes: dict[int, str] = {}
        """What the ledger must be told, by the ID of its entry."""
        self._withdrawn: set[int] = set()
        self._named: list[Finding] = []

    def note(self, entry: int, key: str, doi: str, before: str, absence: str, *, is_known: bool = False) -> None:
        """Note a DOI's absence. One that staff have answered `is_known`, and is not named again."""
        if absence != before:
            self.changes[entry] = absence
        if absence and not is_known and entry not in self._withdrawn:
            self._withdrawn.add(entry)
            self._named += [absence_finding(absence, key, doi)][: _NAMED - len(self._named)]

    def notices(self) -> Iterator[Finding]:
        yield from self._named
        if more := len(self._withdrawn) - len(self._named):
            yield finding("registered-absent.more", count=f"{more:,}")


def absence_finding(absence: str, key: str, doi: str) -> Finding:
    """Return the warning for one work. Of a private record, only the key is told."""
    return finding(f"registered-absent.{absence}", key=key, doi="" if absence == Absence.NOT_PUBLIC else doi)
