"""What `move`, `withdraw` and `inbox` show of a run that revises registered DOIs."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from jalcbridge.api.depositing import DepositResult, Plan
from jalcbridge.cli import exits, terminal
from jalcbridge.cli.deposit import plan_lines
from jalcbridge.cli.login import credentials_for
from jalcbridge.cli.options import Callback
from jalcbridge.cli.outputs import report_writer
from jalcbridge.cli.progress import progress_bar
from jalcbridge.cli.summary import Summary
from jalcbridge.cli.terminal import text
from jalcbridge.errors import JalcBridgeError, ServiceError, SettingsError
from jalcbridge.model.destination import Destination
from jalcbridge.model.findings import Outcome
from jalcbridge.model.record import Record


def confirming(command: Callback) -> Callback:
    """`yes: bool` and `dry_run: bool`."""
    command = click.option("--dry-run", is_flag=True, help="deposit.dry-run")(command)
    return click.option("-y", "--yes", is_flag=True, help="deposit.yes")(command)


def revise(
    job: Callable[..., DepositResult],
    destination: Destination,
    question: str,
    *,
    yes: bool,
    dry_run: bool,
    report: Path | None = None,
) -> int:
    """Run `move` or `withdraw`: show its plan, ask `question`, print what came of it, and return the exit status."""
    if yes:
        terminal.forbid_prompts()
    asks = not (yes or dry_run or destination.is_sandbox)
    if asks and not terminal.is_interactive():
        raise SettingsError("deposit.needs-yes", destination=destination)
    screen = _Screen(Plan(destination), question if asks else "", report)
    options: dict[str, Any] = {"credentials": None if dry_run else credentials_for(destination), "dry_run": dry_run}
    with report_writer(report) as write_line, progress_bar() as progress:

        def each(record: Record) -> None:
            screen.summary.add(record)
            write_line(record)

        try:
            result = job(to=destination, confirm=screen.confirm, each=each, progress=progress, **options)
            screen.plan, screen.problems = result.plan, result.problems
        except (JalcBridgeError, KeyboardInterrupt) as error:
            if not screen.summary.counts:
                raise
            screen.stop = error
    return screen.finish(dry_run=dry_run)


class _Screen:
    def __init__(self, plan: Plan, question: str, report: Path | None) -> None:
        self.plan, self._question, self._report, self.summary = plan, question, report, Summary()
        self._err = bool(report and report.as_posix() == "/dev/stdout")
        self.problems: list[JalcBridgeError] = []
        self.stop: BaseException | None = None
        self._told = 0

    def _show_plan(self) -> None:
        """The notices are part of the plan: they name what is left, and what staff must do."""
        notices = [f"  {each.message(terminal.language())} [{each.code}]" for each in self.plan.notices]
        lines = plan_lines(self.plan, on_screen=terminal.is_watched(err=self._err))
        terminal.echo("\n".join([*lines, *notices, ""]), err=self._err)
        self._told = len(notices)

    def confirm(self, plan: Plan) -> bool:
        self.plan = plan
        self._show_plan()
        if self._question and not terminal.confirm(self._question, count=plan.changed, destination=plan.destination):
            self.stop = click.Abort()
        return self.stop is None

    def finish(self, *, dry_run: bool) -> int:
        plan, counts, lang = self.plan, self.summary.counts, terminal.language()
        if dry_run and not self.stop:
            self._show_plan()
        done = [text("deposit.would-stop", cause=each.message(lang)) for each in plan.obstacles]
        done += [text("convert.wrote-report", path=self._report)] if self._report else []
        done += [text("deposit.nothing-done")] if dry_run else []
        done += [] if plan.destination.is_production else [text("upkeep.rehearsal", destination=plan.destination)]
        if self.stop or self.problems or counts[Outcome.UNKNOWN]:
            step = "deposit.next-again"
        elif plan.obstacles:
            step = "deposit.next-clear"
        elif counts[Outcome.BLOCKED] or counts[Outcome.REJECTED]:
            step = "upkeep.next-mend"
        else:
            step = "deposit.next-send" if dry_run else "upkeep.next-pages"
        self.summary.show(plan.notices[self._told :], done=done, next_step=text(step), err=self._err)
        for problem in self.problems:
            terminal.complain(problem.message(lang))
        if self.stop:
            raise self.stop
        if plan.obstacles:
            return exits.UNKNOWN if isinstance(plan.obstacles[0], ServiceError) else exits.USAGE
        return exits.UNKNOWN if self.problems else self.summary.exit_status
