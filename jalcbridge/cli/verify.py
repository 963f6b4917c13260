"""`jalcbridge verify`: do the ledger's DOIs lead where they should?"""

from collections import Counter
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

import click
import msgspec

from jalcbridge.cli import exits, options, terminal
from jalcbridge.cli.progress import progress_bar
from jalcbridge.errors import OutputError
from jalcbridge.files import atomic_write, check_writable

if TYPE_CHECKING:
    from jalcbridge.api.verifying import Verification

_NAMED_RECORDS = 20


@click.command(help="verify.help")
@click.argument("dois", metavar="[DOI]...", nargs=-1)
@click.option("--to", metavar="sandbox|production|URL", help="verify.to")
@click.option("--researcher", metavar="WHO", help="verify.researcher")
@click.option("--days", type=click.IntRange(1, 100_000), metavar="N", help="verify.days")
@options.report
@options.ledger
def command(
    dois: tuple[str, ...], to: str | None, researcher: str | None, days: int | None, report: Path | None, ledger: Path
) -> int:
    from jalcbridge.api.verifying import verify

    if report:
        check_writable(report)
        if report.is_file() and not _is_report(report):
            raise OutputError("verify.not-a-report", path=report)
    tally = _Tally()
    with atomic_write(report) if report else nullcontext() as file, progress_bar() as progress:
        for done, verification in enumerate(verify(ledger, to=to, dois=dois, researcher=researcher, days=days), 1):
            tally.add(verification)
            progress("checking", done, None)
            if file:
                file.write(msgspec.json.encode(verification.as_dict(terminal.language())) + b"\n")
    tally.show(ledger)
    return tally.exit_status


def _is_report(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(7) in (b"", b'{"key":')


class _Tally:
    def __init__(self) -> None:
        self._counts: dict[str, Counter[str]] = {}
        self._troubled: dict[str, list[Verification]] = {"failed": [], "unknown": []}

    def add(self, verification: "Verification") -> None:
        standing = verification.standing.value
        self._counts.setdefault(verification.destination, Counter())[standing] += 1
        if standing in self._troubled and len(self._troubled[standing]) < _NAMED_RECORDS:
            self._troubled[standing].append(verification)

    @property
    def exit_status(self) -> int:
        if self._troubled["unknown"]:
            return exits.UNKNOWN
        return exits.RECORDS if self._troubled["failed"] else exits.OK

    def show(self, ledger: Path) -> None:
        from jalcbridge.model.destination import Destination

        if not self._counts:
            terminal.tell("verify.nothing", ledger=ledger)
        for destination, counts in self._counts.items():
            terminal.tell("verify.total", count=counts.total(), destination=destination)
            for standing in ("verified", "pending", "failed", "unknown"):
                if counts[standing]:
                    terminal.echo(f"{counts[standing]:>9,}  {terminal.text(f'verify.{standing}')}")
            if not Destination.parse(destination).is_production:
                terminal.tell("verify.rehearsal")
        self._show_troubled()

    def _show_troubled(self) -> None:
        named = [*self._troubled["failed"], *self._troubled["unknown"]][:_NAMED_RECORDS]
        for verification in named:
            terminal.echo(f"\n{verification.doi}  {verification.key}")
            for finding in verification.findings:
                if finding.severity != "info":
                    terminal.echo(f"    {finding.message(terminal.language())} [{finding.code}]")
        if more := sum(counts["failed"] + counts["unknown"] for counts in self._counts.values()) - len(named):
            terminal.echo("\n" + terminal.text("verify.more", count=more))
