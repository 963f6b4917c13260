"""What a run tells the user at its end."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from jalcbridge.cli import exits, terminal
from jalcbridge.cli.terminal import text
from jalcbridge.model.findings import Finding, Outcome
from jalcbridge.model.intake import IntakeResult, ItemChange
from jalcbridge.model.readiness import Readiness, readiness_of
from jalcbridge.model.record import Record

_NAMED_RECORDS = 10
_SHOWN_NOTICES = 20
_HEADINGS = {"error": "errors", "warning": "warnings", "info": "notes"}
_NAMED_FILES = {"no-records": 3, "file-passed-over.own": 3, "file-passed-over.foreign": 20}
"""Notices that are folded into one line when several files have them, and how many of the files that line names."""
_TITLE_LENGTH = 40
_FAILED = (Outcome.BLOCKED, Outcome.REJECTED, Outcome.UNKNOWN)
_TOLD_APART = {Outcome.READY: Readiness.NEEDS_ANSWER, Outcome.SKIPPED: Readiness.CANDIDATE}
"""The records of an outcome that are counted on a line of their own."""


@dataclass
class _Cause:
    key: str
    example: Finding
    records: int = 0


class Summary:
    """Counts records as they stream past, in bounded memory: `add` each, then `show`, then return `exit_status`."""

    def __init__(self) -> None:
        self.counts: Counter[Outcome] = Counter()
        self.held = 0
        """Ready records that production will hold until staff approve them."""
        self._apart: Counter[tuple[Outcome, Readiness]] = Counter()
        self._causes: dict[tuple[str, str], _Cause] = {}
        self._failed: list[Record] = []
        self._a_file_failed = False

    def add(self, record: Record) -> None:
        self.counts[record.outcome] += 1
        if record.outcome in _TOLD_APART:
            self._apart[record.outcome, readiness_of(record)] += 1
        if record.outcome in _FAILED and len(self._failed) < _NAMED_RECORDS:
            self._failed.append(record)
        if not record.findings or record.outcome is Outcome.UNCHANGED:  # Its warnings were told when it was sent.
            return
        groups = _grouped(record.outcome, tuple([finding.id for finding in record.findings]))
        self.held += bool(record.holds)
        for group, place in groups:
            if group not in self._causes:
                self._causes[group] = _Cause(record.key, record.findings[place])
            self._causes[group].records += 1

    @property
    def candidates(self) -> int:
        """How many records are skipped only because nothing makes them the institution's."""
        return self._apart[Outcome.SKIPPED, Readiness.CANDIDATE]

    @property
    def exit_status(self) -> int:
        if self.counts[Outcome.UNKNOWN]:
            return exits.UNKNOWN
        failed = self._a_file_failed or self.counts[Outcome.BLOCKED] or self.counts[Outcome.REJECTED]
        return exits.RECORDS if failed else exits.OK

    def show(self, notices: Iterable[Finding], *, done: Iterable[str] = (), next_step: str, err: bool = False) -> None:
        """Print it. `notices` are about whole files; `done` (what was written) and `next_step` are sentences."""
        notices = sorted(notices, key=lambda notice: notice.severity != "error")
        self._a_file_failed = any(notice.severity == "error" for notice in notices)
        blocks = [
            self._outcomes(),
            *map(self._causes_under, ("errors", "warnings", "skips", "notes")),
            self._failures(),
            _notices(notices),
            done,
            [text("summary.next", step=next_step)],
        ]
        terminal.echo("\n\n".join(filter(None, map("\n".join, blocks))), err=err)

    def _outcomes(self) -> Iterator[str]:
        yield text("summary.total", count=self.counts.total())
        for outcome in Outcome:
            apart = self._apart[outcome, _TOLD_APART[outcome]] if outcome in _TOLD_APART else 0
            if count := self.counts[outcome] - apart:
                yield f"{count:>9,}  {text(f'summary.{outcome}')}"
            if apart:
                yield f"{apart:>9,}  {text(f'summary.{_TOLD_APART[outcome]}')}"

    def _causes_under(self, heading: str) -> Iterator[str]:
        lang = terminal.language()
        causes = [cause for (under, _), cause in self._causes.items() if under == heading]
        if causes:
            yield text(f"summary.{heading}")
        for cause in sorted(causes, key=lambda cause: (-cause.records, cause.example.code)):
            yield f"{cause.records:>9,}  {cause.example.label(lang)} [{cause.example.code}]"
            if heading in {"errors", "warnings"}:
                yield " " * 11 + text("summary.example", key=cause.key, message=cause.example.message(lang))

    def _failures(self) -> Iterator[str]:
        if self._failed:
            yield text("summary.to-mend")
        for record in self._failed:
            yield f"  {_named(record)}"
            errors = [finding for finding in record.findings if finding.severity == "error"]
            for finding in errors or record.findings:
                yield f"      {finding.message(terminal.language())}"
        if more := sum(self.counts[outcome] for outcome in _FAILED) - len(self._failed):
            yield "  " + text("summary.more-records", count=more)


@lru_cache(maxsize=1024)
def _grouped(outcome: Outcome, ids: tuple[str, ...]) -> list[tuple[tuple[str, str], int]]:
    """Return the headings and codes of such a record, each with the place of its finding."""
    findings = list(map(Finding, ids))
    if outcome is Outcome.SKIPPED:  # Only why it was skipped matters.
        place = next((place for place, each in enumerate(findings) if each.severity == "info"), 0)
        return [(("skips", findings[place].code), place)]
    groups = {(_HEADINGS[each.severity], each.code): place for place, each in enumerate(findings)}
    return list(groups.items())


def intake_lines(intake: IntakeResult | None, *, is_written: bool) -> Iterator[str]:
    """Yield what an input changed in the catalogue. A run that writes nothing tells only of records that it had."""
    if intake and (is_written or intake.counts.keys() - {ItemChange.NEW, ItemChange.REFUSED}):
        yield text("catalogue.added" if is_written else "catalogue.compared", counts=change_counts(intake.counts))
    if intake and intake.left:
        yield text("catalogue.left", count=intake.left)


def change_counts(counts: Counter[ItemChange]) -> str:
    parts = [text(f"catalogue.change-{change}", count=counts[change]) for change in ItemChange if counts[change]]
    return text("catalogue.separator").join(parts) or text("catalogue.no-records")


def _named(record: Record) -> str:
    if record.work is None:
        return record.key
    title = next(iter(record.work.titles.values()), "")
    title = title if len(title) <= _TITLE_LENGTH else title[:_TITLE_LENGTH] + "..."
    return "  ".join(filter(None, (record.key, title, record.work.origin and f"({record.work.origin})")))


def _notices(notices: list[Finding]) -> Iterator[str]:
    lines: dict[object, list[Finding]] = {}
    for notice in dict.fromkeys(notices):
        lines.setdefault(notice.id if notice.id in _NAMED_FILES else notice, []).append(notice)
    if lines:
        yield text("summary.notices")
    for alike in islice(lines.values(), _SHOWN_NOTICES):
        yield f"  {_folded(alike)} [{alike[0].code}]"
    if len(lines) > _SHOWN_NOTICES:
        yield "  " + text("summary.more-notices", count=len(lines) - _SHOWN_NOTICES)


def _folded(alike: list[Finding]) -> str:
    if len(alike) == 1:
        return alike[0].message(terminal.language())
    most = _NAMED_FILES[alike[0].id]
    names = [dict(notice.params)["name"] for notice in alike[:most]] + ["..."] * (len(alike) > most)
    return text(f"summary.{alike[0].id.replace('.', '-')}", count=len(alike), names=", ".join(names))
