"""`jalcbridge run`."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path

import click

from jalcbridge.api.depositing import Plan
from jalcbridge.api.night.running import NightResult, night_steps, run
from jalcbridge.api.night.schedule import schedule_line
from jalcbridge.cli import exits, options, terminal
from jalcbridge.cli.deposit import plan_lines
from jalcbridge.cli.login import credentials_for
from jalcbridge.cli.outputs import check_outputs, report_writer
from jalcbridge.cli.progress import progress_bar
from jalcbridge.cli.terminal import text
from jalcbridge.configuration import Configuration
from jalcbridge.errors import JalcBridgeError, OutputError, SettingsError
from jalcbridge.files import as_output_error, check_writable
from jalcbridge.model.destination import Destination
from jalcbridge.model.findings import Outcome
from jalcbridge.settings import WEKO, Settings


@click.command(help="night.help")
@click.option("--to", metavar="sandbox|production|URL", default="sandbox", help="deposit.to")
@click.option("-y", "--yes", is_flag=True, help="deposit.yes")
@click.option("--dry-run", is_flag=True, help="night.option-dry-run")
@click.option("--as-production", is_flag=True, help="deposit.as-production")
@click.option("--max-new", metavar="N", help="night.option-max-new")
@click.option("--log", type=options.FILE, metavar="FILE.log", help="night.option-log")
@click.option(
    "--schedule",
    type=click.Choice(["here", "cron", "windows"]),
    is_flag=False,
    flag_value="here",
    help="night.option-schedule",
)
@click.option("--at", metavar="HH:MM", default="02:15", help="night.option-at")
@options.report
@options.configuration
def command(
    to: str,
    yes: bool,
    dry_run: bool,
    as_production: bool,
    log: Path | None,
    schedule: str | None,
    at: str,
    report: Path | None,
    configuration: Configuration,
) -> int:
    if schedule:
        return _print_line(configuration, to, schedule, at)
    if yes:
        terminal.forbid_prompts()
    if log and log.suffix.lower() not in (".log", ".txt"):
        raise OutputError("night.bad-log", path=log)
    is_weko, lang = configuration.route == WEKO, terminal.language()
    destination = Destination.parse("sandbox" if is_weko else to)  # Nothing is sent, so nothing needs a login.
    heading = "WEKO" if is_weko else destination
    try:
        if click.get_current_context().params["config"] and not configuration.path.exists():
            raise SettingsError("settings.no-such-file", path=configuration.path)
        settings = configuration.settings()
        if log and _is_published(log, settings):
            log, path = None, log
            raise OutputError("night.bad-log", path=path)
        result = _run(
            settings,
            configuration.path,
            destination,
            report,
            log,
            yes=yes,
            dry_run=dry_run,
            as_production=as_production,
        )
    except JalcBridgeError as error:
        _append(log, _headed(heading, [error.message(lang)]))
        raise
    if dry_run and result.plan:
        _show(result.plan)
    if lines := result.digest(lang):
        terminal.echo("\n".join(lines := _headed(heading, lines)))
        _append(log, lines)
    elif not (yes or result.is_cancelled or dry_run):
        terminal.tell("night.quiet")
    if result.is_cancelled:
        raise click.Abort
    if dry_run:
        terminal.tell("deposit.nothing-done")
    elif (lines or not yes) and not (is_weko or destination.is_production):
        terminal.tell("deposit.rehearsal" if destination.is_sandbox else "deposit.loopback", destination=destination)
    return _status(result)


def _run(
    settings: Settings,
    config: Path,
    destination: Destination,
    report: Path | None,
    log: Path | None,
    *,
    yes: bool,
    dry_run: bool,
    as_production: bool,
) -> NightResult:
    steps = night_steps(settings, destination, dry_run=dry_run)
    check_outputs([report], [settings.input_folder] if settings.input_folder else [], settings)
    if report and _is_published(report, settings):
        raise SettingsError("night.exposed", path=report)
    if log:
        check_writable(log.parent)
    asks = not (yes or dry_run or destination.is_sandbox)
    if asks and not terminal.is_interactive():
        raise SettingsError("deposit.needs-yes", destination=destination)
    if dry_run or not yes:
        terminal.tell("night.plan", destination="WEKO" if settings.route == WEKO else destination)
        terminal.echo("".join(f"{n:>4}. {step.label(terminal.language())}\n" for n, step in enumerate(steps, 1)))
    if asks and any(step.name == "publish" for step in steps) and not terminal.confirm("night.confirm"):
        raise click.Abort
    credentials = None if dry_run else credentials_for(destination)
    with report_writer(report) as write_line, progress_bar() as progress:
        return run(
            settings,
            to=destination,
            credentials=credentials,
            dry_run=dry_run,
            as_production=as_production,
            config=config,
            confirm=None if yes or dry_run else _confirmation(asks=asks),
            each=write_line,
            progress=progress,
            password=options.zip_password,
        )


def _confirmation(*, asks: bool) -> Callable[[Plan], bool]:
    def confirm(plan: Plan) -> bool:
        _show(plan)
        if not asks or not (plan.new or plan.changed):
            return True
        question = "deposit.confirm-production" if plan.destination.is_production else "deposit.confirm"
        return terminal.confirm(question, new=plan.new, changed=plan.changed, destination=plan.destination)

    return confirm


def _show(plan: Plan) -> None:
    terminal.echo("\n".join(plan_lines(plan, on_screen=terminal.is_watched())) + "\n")


def _print_line(configuration: Configuration, to: str, scheduler: str, at: str) -> int:
    """Print the line, once the settings file is known to be enough: the job gets no flags or variables from here."""
    if not configuration.path.is_file():
        raise SettingsError("settings.no-such-file", path=configuration.path)
    night_steps(Configuration(configuration.path, configuration.stored).settings(), to)
    named = "" if scheduler == "here" else scheduler
    terminal.echo(schedule_line(configuration.path, to, scheduler=named, at=at, lang=terminal.language()))
    return exits.OK


def _is_published(path: Path, settings: Settings) -> bool:
    return bool(settings.site_folder and path.resolve().is_relative_to(settings.site_folder.resolve()))


def _headed(destination: Destination | str, lines: list[str]) -> list[str]:
    return [
        text("night.heading", destination=destination, time=f"{datetime.now().astimezone():%Y-%m-%d %H:%M}"),
        *lines,
    ]


def _append(log: Path | None, lines: list[str]) -> None:
    if log:
        with as_output_error(log):
            log.parent.mkdir(parents=True, exist_ok=True)
            with log.open("a", encoding="utf-8-sig", errors="backslashreplace") as file:
                file.write("\n".join(lines) + "\n\n")


def _status(result: NightResult) -> int:
    statuses = {exits.status_for(error) for _, error in result.failures}
    statuses |= {exits.UNKNOWN} if result.counts[Outcome.UNKNOWN] or result.verified["unknown"] else set()
    statuses |= {exits.RECORDS} if result.has_errors else set()
    return next((each for each in (exits.USAGE, exits.UNKNOWN, exits.RECORDS) if each in statuses), exits.OK)
