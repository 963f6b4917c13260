"""What came of a night, and the few lines that tell what is new of it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from jalcbridge.errors import JalcBridgeError
from jalcbridge.formats.site.writing import Site
from jalcbridge.messages import Lang, say
from jalcbridge.model.destination import Destination
from jalcbridge.model.findings import Finding, Outcome
from jalcbridge.model.intake import ItemChange
from jalcbridge.register.planning import Plan
from jalcbridge.store import opening

_NAMED = 10
_STILL_SHOWN = ("registered-absent.not-public", "in-inbox.exported-private", "in-inbox.exposed")
_NEWS = (ItemChange.NEW, ItemChange.CHANGED, ItemChange.GONE, ItemChange.PRIVATE)


class Step(NamedTuple):
    name: str
    subject: str = ""
    """The folder or program that it uses."""
    is_left_out: bool = False
    """A real night would take it, but this rehearsal does not."""

    def label(self, lang: Lang = "en") -> str:
        label = say(f"night.step-{self.name}", lang, subject=self.subject)
        return say("night.left-out", lang, step=label) if self.is_left_out else label


class Trouble(NamedTuple):
    """Something that needs a person, and is told of once."""

    subject: str
    """A key or a DOI. It is empty where the finding names its own subject."""
    finding: Finding

    def line(self, lang: Lang = "en") -> str:
        told = f"{self.subject}  {self.finding.label(lang)}" if self.subject else self.finding.message(lang)
        return f"{told} [{self.finding.code}]"


@dataclass
class NightResult:
    destination: Destination
    steps: list[Step]
    failures: list[tuple[Step, JalcBridgeError]] = field(default_factory=list)
    is_cancelled: bool = False
    added: Counter[ItemChange] = field(default_factory=Counter)
    left: int = 0
    """Researchers who were found to have left."""
    attached: int = 0
    """Files that waited, and whose works have now come."""
    site: Site | None = None
    plan: Plan | None = None
    updates_only: bool = False
    """A step failed, so no DOI was made and no URL changed."""
    counts: Counter[Outcome] = field(default_factory=Counter)
    created: int = 0
    updated: int = 0
    collected: int = 0
    verified: Counter[str] = field(default_factory=Counter)
    """Tonight's checks, by standing."""
    backup: Path | None = None
    troubles: list[Trouble] = field(default_factory=list)
    """Those that no earlier night has told of, the worst first."""
    earlier: int = 0
    """How many more are still open."""
    has_errors: bool = False
    """Some trouble, new or not, is an error."""

    def digest(self, lang: Lang = "en") -> list[str]:
        """Return the lines that say what is new, or none. A failed step is told of every night."""
        lines = list(self._news(lang))
        return lines + [say("night.earlier", lang, count=self.earlier)] * bool(lines and self.earlier)

    def _news(self, lang: Lang) -> Iterator[str]:
        for step, error in self.failures:
            yield say("night.failed", lang, step=step.label(lang), cause=error.message(lang))
        if self.updates_only:
            yield say("night.updates-only", lang)
        if parts := [
            say(f"catalogue.change-{each}", lang, count=self.added[each]) for each in _NEWS if self.added[each]
        ]:
            yield say("night.added", lang, counts=say("catalogue.separator", lang).join(parts))
        if self.left:
            yield say("catalogue.left", lang, count=self.left)
        counts = {"attached": self.attached, "created": self.created, "updated": self.updated}
        counts |= {"collected": self.collected, "unknown": self.counts[Outcome.UNKNOWN], "troubles": len(self.troubles)}
        yield from (say(f"night.{name}", lang, count=count) for name, count in counts.items() if count)
        # Notices are in no inbox or report, so records must not crowd them out.
        named = [each for each in self.troubles if each.subject][:_NAMED]
        named += [each for each in self.troubles if not each.subject][:_NAMED]
        yield from (f"  {trouble.line(lang)}" for trouble in named)
        if more := len(self.troubles) - len(named):
            yield "  " + say("night.more", lang, count=more)


def sort_out(ledger: Path, result: NightResult, found: list[Trouble]) -> None:
    """Give the result the troubles that are new, and remember them.

    A night on which every step went well forgets those that are gone, so that one which returns is told of again.
    """
    marked = {sha256(repr((each.subject, _identity(each))).encode()).digest()[:16]: each for each in found}
    name = result.destination.name
    with opening.editing(ledger) as database, database.transaction() as connection:
        told = {mark for (mark,) in connection.execute("SELECT mark FROM told WHERE destination = ?", (name,))}
        connection.executemany("INSERT INTO told VALUES (?, ?)", ((name, mark) for mark in marked.keys() - told))
        gone = () if result.failures else told - marked.keys()
        connection.executemany("DELETE FROM told WHERE destination = ? AND mark = ?", ((name, mark) for mark in gone))
    new = [each for mark, each in marked.items() if mark not in told]
    result.troubles = sorted(new, key=_urgency)
    result.earlier = len(marked) - len(new)
    result.has_errors = any(each.finding.severity == "error" for each in found)


def _urgency(trouble: Trouble) -> tuple[bool, bool, str]:
    """Return the sort key: what is private and still shown, then errors, and holds last."""
    finding = trouble.finding
    return finding.id not in _STILL_SHOWN, finding.code == "needs-approval", finding.severity


def _identity(trouble: Trouble) -> object:
    return trouble.finding.id if trouble.subject else (trouble.finding.id, trouble.finding.params)
