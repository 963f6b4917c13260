"""What became of one source record."""

from typing import Literal

from msgspec import Struct

from jalcbridge.formats.jalc.model import Content
from jalcbridge.messages import Lang
from jalcbridge.model.findings import Finding, Outcome
from jalcbridge.model.resource import Resource
from jalcbridge.model.work import Work


class Record(Struct, gc=False):
    key: str
    outcome: Outcome
    findings: list[Finding] = []
    doi: str | None = None
    """The DOI that jalcbridge gives it. A skipped record has none."""
    content: Content | None = None
    """What JaLC is told. Only a record that is fit to send has it."""
    work: Work | None = None
    """The work as it was understood: tidied, merged, corrected, with its creators and grants resolved.
    A record that is not public has none."""
    keys: tuple[str, ...] = ()
    """Every key of this work, its duplicates' included."""
    researchers: tuple[str, ...] = ()
    """The keys, permalinks, researcher numbers and names of the researchers who list it."""
    approved: bool = False
    """Staff have approved this record for production, with every warning that it now has."""
    signature: str = ""
    """What identifies the work should its key change. The ledger stores it unread."""
    marks: tuple[str, ...] = ()
    """The strings under which the ledger files the signature."""
    resource: Resource | None = None
    """The resolved record of a public work, whatever its outcome. Of several copies, the first has it."""
    holds: tuple[Finding, ...] = ()
    """The warnings for which production holds back its new DOI, until staff approve them."""
    effect: Literal["created", "updated"] | None = None
    """What a deposit did to its DOI. Only a `registered` record has one."""
    change: str | None = None
    """What the run's input changed of it in the catalogue: an `ItemChange`, or None if the input does not have it."""
    answered: frozenset[str] = frozenset()
    """What stands for each warning that staff have approved."""

    def as_dict(self, lang: Lang = "en") -> dict[str, object]:
        """One line of the report."""
        line: dict[str, object] = {
            "key": self.key,
            "outcome": self.outcome.value,
            "doi": self.doi,
            "findings": [finding.as_dict(lang) for finding in self.findings],
        }
        if self.change:
            line["change"] = self.change
        if self.work:
            line["title"] = next(iter(self.work.titles.values()), None)
            line["origin"] = self.work.origin
        return line
