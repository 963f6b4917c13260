"""`jalcbridge deposit`."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import click

from jalcbridge.api.depositing import BATCH_SIZE, Plan, deposit
from jalcbridge.api.inbox import inbox
from jalcbridge.api.xml_input import settings_for
from jalcbridge.cli import exits, options, terminal
from jalcbridge.cli.login import credentials_for
from jalcbridge.cli.outputs import check_outputs, report_writer
from jalcbridge.cli.previews import sheet_lines
from jalcbridge.cli.progress import progress_bar
from jalcbridge.cli.summary import Summary, intake_lines
from jalcbridge.cli.terminal import text
from jalcbridge.cli.xmlinputs import piped_xml_saved
from jalcbridge.configuration import Configuration
from jalcbridge.errors import JalcBridgeError, ServiceError, SettingsError
from jalcbridge.model.destination import Destination
from jalcbridge.model.findings import Outcome
from jalcbridge.model.record import Record
from jalcbridge.settings import require_direct
from jalcbridge.terms import field_labels


@click.command(help="deposit.help")
@options.optional_inputs
@click.option("--to", metavar="sandbox|production|URL", default="sandbox", help="deposit.to")
@click.option("-y", "--yes", is_flag=True, help="deposit.yes")
@click.option("--dry-run", is_flag=True, help="deposit.dry-run")
@click.option("--as-production", is_flag=True, help="deposit.as-production")
@click.option("--async", "asynchronous", is_flag=True, help="deposit.async")
@click.option("--batch-size", type=click.IntRange(1), metavar="N", default=BATCH_SIZE, help="deposit.batch-size")
@click.option("--max-new", metavar="N", help="deposit.max-new")
@click.option("--adopt", is_flag=True, help="deposit.adopt")
@click.option("--complete", is_flag=True, help="catalogue.complete")
@click.option("--insist", is_flag=True, help="catalogue.insist")
@options.report
@options.configuration
def command(
    inputs: tuple[str, ...],
    to: str,
    yes: bool,
    dry_run: bool,
    as_production: bool,
    asynchronous: bool,
    batch_size: int,
    adopt: bool,
    complete: bool,
    insist: bool,
    report: Path | None,
    configuration: Configuration,
) -> int:
    if yes:
        terminal.forbid_prompts()
    if click.get_current_context().params["config"] and not configuration.path.exists():
        raise SettingsError("settings.no-such-file", path=configuration.path)
    destination = Destination.parse(to)
    screen = _Screen(Plan(destination), dry_run, asks=not (yes or dry_run or destination.is_sandbox), report=report)
    with piped_xml_saved(inputs) as given:
        require_direct(settings := settings_for(given, configuration))
        check_outputs([report], given, settings)
        if screen.asks and not terminal.is_interactive():
            raise SettingsError("deposit.needs-yes", destination=destination)
        credentials = None if dry_run else credentials_for(destination)
        is_limited = "max_new" in configuration.overrides or (yes and destination.is_production)
        with report_writer(report) as write_line, progress_bar() as progress:

            def each(record: Record) -> None:
                screen.summary.add(record)
                write_line(record)

            try:
                result = deposit(
                    given or None,
                    settings,
                    to=destination,
                    credentials=credentials,
                    dry_run=dry_run,
                    as_production=as_production,
                    asynchronous=asynchronous,
                    batch_size=batch_size,
                    adopt=adopt,
                    complete=complete,
                    insist=insist,
                    max_new=settings.max_new if is_limited else None,
                    confirm=screen.confirm,
                    each=each,
                    progress=progress,
                    password=options.zip_password,
                )
                screen.plan, screen.problems = result.plan, result.problems
            except (JalcBridgeError, KeyboardInterrupt) as error:
                if not screen.summary.counts:
                    raise
                screen.stop = error  # The report is written all the same.
    if not (dry_run or screen.stop):
        screen.waiting = len(inbox(settings, to=destination))
    return screen.finish()


@dataclass
class _Screen:
    plan: Plan
    dry_run: bool
    asks: bool
    report: Path | None
    summary: Summary = field(default_factory=Summary)
    problems: list[JalcBridgeError] = field(default_factory=list)
    stop: BaseException | None = None
    waiting: int = 0

    @property
    def _err(self) -> bool:
        return bool(self.report and self.report.as_posix() == "/dev/stdout")

    def confirm(self, plan: Plan) -> bool:
        self.plan = plan
        if sys.stderr and sys.stderr.isatty():
            terminal.echo(" " * 79, err=True)  # over the progress bar
        self._show_plan()
        if not self.asks or not (plan.new or plan.changed):
            return True
        question = "deposit.confirm-production" if plan.destination.is_production else "deposit.confirm"
        if not terminal.confirm(question, new=plan.new, changed=plan.changed, destination=plan.destination):
            self.stop = click.Abort()
        return self.stop is None

    def _show_plan(self) -> None:
        terminal.echo(
            "\n".join(plan_lines(self.plan, on_screen=terminal.is_watched(err=self._err))) + "\n", err=self._err
        )

    def finish(self) -> int:
        if self.dry_run and not self.stop:
            self._show_plan()
        self.summary.show(self.plan.notices, done=self._done(), next_step=self._next_step(), err=self._err)
        for problem in self.problems:
            terminal.complain(problem.message(terminal.language()))
        if self.stop:
            raise self.stop
        if self.plan.obstacles:  # A dry run ends as the real one would have.
            return exits.UNKNOWN if isinstance(self.plan.obstacles[0], ServiceError) else exits.USAGE
        return exits.UNKNOWN if self.problems else self.summary.exit_status

    def _done(self) -> Iterator[str]:
        destination = self.plan.destination
        yield from intake_lines(self.plan.intake, is_written=not self.dry_run)
        yield from sheet_lines(self.plan.sheet, is_stored=not self.dry_run)
        for obstacle in self.plan.obstacles:
            yield text("deposit.would-stop", cause=obstacle.message(terminal.language()))
        if self.waiting:
            yield text("inbox.see", count=self.waiting)
        if self.report:
            yield text("convert.wrote-report", path=self.report)
        if self.dry_run:
            yield text("deposit.nothing-done")
        if not destination.is_production:
            yield text("deposit.rehearsal" if destination.is_sandbox else "deposit.loopback", destination=destination)

    def _next_step(self) -> str:
        counts, destination = self.summary.counts, self.plan.destination
        if self.stop or self.problems or counts[Outcome.UNKNOWN]:
            step = "again"
        elif self.plan.obstacles:
            step = "clear"
        elif counts[Outcome.BLOCKED] or counts[Outcome.REJECTED]:
            step = "mend"
        elif counts[Outcome.READY]:
            step = "send"
        elif counts[Outcome.SUBMITTED]:
            step = "sync"
        elif counts[Outcome.REGISTERED]:
            step = "verify" if destination.is_production else "production"
        else:
            step = "nothing"
        return text(f"deposit.next-{step}", destination=destination)


def plan_lines(plan: Plan, *, on_screen: bool) -> Iterator[str]:
    lang = terminal.language()
    yield text("deposit.plan", destination=plan.destination)
    for name in ("new", "changed", "unchanged", "queued", "blocked", "skipped"):
        if (count := getattr(plan, name)) or name not in ("queued", "skipped"):
            yield f"{count:>9,}  {text(f'deposit.plan-{name}')}"
    if plan.corrected:
        yield text("changes.corrected", count=plan.corrected)
    if plan.removals:
        yield text("changes.removals", count=plan.removals)
    if plan.changes:
        counted = (f"{field_labels(name, lang)} ({count:,})" for name, count in plan.fields.most_common())
        yield text("deposit.plan-fields", fields=", ".join(counted) or "-")
    for change in plan.changes:
        yield f"  {change.key}  {change.doi}  {field_labels(', '.join(change.fields), lang) or '-'}"
        yield from (f"      {line}" for line in change.lines(lang, on_screen=on_screen))
    if more := plan.changed - len(plan.changes):
        yield "  " + text("summary.more-records", count=more)
