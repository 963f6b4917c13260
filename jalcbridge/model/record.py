"""What became of one source record."""

from collections.abc import Sequence
from typing import Literal

from msgspec import Struct, json

from jalcbridge.formats.jalc.model import Content
from jalcbridge.messages import Lang
from jalcbridge.model.findings import Finding, Outcome, finding_json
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
        return _line(self, [finding.as_dict(lang) for finding in self.findings])


def report_line(record: Record, lang: Lang) -> bytes:
    """Return `as_dict` as a line of JSON."""
    return json.encode(_line(record, [finding_json(each, lang) for each in record.findings])) + b"\n"


def _line(record: Record, findings: Sequence[object]) -> dict[str, object]:
    line: dict[str, object] = {
        "key": record.key,
        "outcome": str(record.outcome),
        "doi": record.doi,
        "findings": findings,
    }
    if record.change:
        line["change"] = record.change
    if record.work:
        line["title"] = next(iter(record.work.titles.values()), None)
        line["origin"] = record.work.origin
    return line
