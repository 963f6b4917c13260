"""The lists of DOIs that staff page through: a plan's, and the ledger's."""

from collections import Counter
from collections.abc import Container
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from jalcbridge.api.searching import search_terms, searchable
from jalcbridge.api.status import shown_title
from jalcbridge.api.stored import Ledger, open_ledger
from jalcbridge.api.withdrawing import withdrawals
from jalcbridge.model.entry import Entry
from jalcbridge.model.findings import Finding


class Line(NamedTuple):
    key: str
    doi: str
    title: str
    state: str
    findings: tuple[Finding, ...] = ()
    note: str = ""
    when: str = ""
    withdrawn: str = ""
    is_live: bool = False
    """The DOI is registered, whatever `state` says of the last request."""
    has_notice: bool = False
    """Staff have withdrawn the DOI. `withdrawn` says only why its work is no longer offered."""

    @property
    def states(self) -> tuple[str, ...]:
        """Both facts of a registered DOI whose last update has not been accepted."""
        return ("registered", self.state) if self.is_live and self.state != "registered" else (self.state,)


@dataclass
class Listing:
    lines: dict[str, Line] = field(default_factory=dict)
    _words: dict[tuple[str, str, str], str] = field(default_factory=dict, init=False, repr=False)

    def counts(self) -> Counter[str]:
        return Counter(state for line in self.lines.values() for state in line.states)

    def matching(self, state: str, text: str) -> list[Line]:
        lines, terms = [line for line in self.lines.values() if state in ("", *line.states)], search_terms(text)
        return [line for line in lines if all(term in self._searchable(line) for term in terms)]

    def _searchable(self, line: Line) -> str:
        if (shown := (line.key, line.doi, line.title)) not in self._words:
            self._words[shown] = searchable([line.title], [line.key, line.doi])
        return self._words[shown]


class LedgerListings:
    """Reading a large ledger is slow, so it is done again only after `forget`."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._listings: dict[str, Listing] = {}
        self.waiting: int | None = None
        """How many items the inbox has, once they have been counted."""

    def forget(self) -> None:
        self.waiting = None
        self._listings.clear()

    def of(self, destination: str) -> Listing:
        """Return a listing of its DOIs, the latest first."""
        if destination not in self._listings:
            with open_ledger(self._path) as ledger:
                self._listings[destination] = _listing(ledger, destination, withdrawals(self._path, destination))
        return self._listings[destination]


def _listing(ledger: Ledger, destination: str, withdrawn: Container[str]) -> Listing:
    lines = sorted(map(_line, ledger.entries(destination)), key=lambda line: line.when, reverse=True)
    return Listing({line.doi: line._replace(has_notice=line.doi.lower() in withdrawn) for line in lines})


def _line(entry: Entry) -> Line:
    title, when = shown_title(entry), entry.updated_at
    return Line(entry.key, entry.doi, title, entry.state, (), entry.message, when, entry.withdrawn, entry.is_live)
