"""`jalcbridge attach`."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path

import click
import msgspec

from jalcbridge.api.attaching import attach
from jalcbridge.cli import exits, options, terminal
from jalcbridge.cli.outputs import STANDARD_OUTPUT, check_outputs, file_for
from jalcbridge.cli.progress import progress_bar
from jalcbridge.cli.terminal import text
from jalcbridge.files import atomic_write
from jalcbridge.model.attachment import Attachment, FileOutcome, FileResult
from jalcbridge.settings import Settings


def terms(command: Callable[..., int]) -> Callable[..., int]:
    """Add the options that say whose a file is, and on what terms it is shown."""
    for option in (
        click.option("--embargo", metavar="DATE", help="attach.embargo"),
        click.option("--licence", "--license", "licence", metavar="SPDX", help="attach.licence"),
        click.option("--version", metavar="AM|VoR|...", help="attach.version"),
        click.option("--key", metavar="KEY|DOI", help="attach.key"),
    ):
        command = option(command)
    return command


@click.command(help="attach.help")
@click.argument("files", metavar="FILE|FOLDER...", nargs=-1, required=True)
@terms
@options.report
@options.settings
def command(
    files: tuple[str, ...],
    key: str | None,
    version: str | None,
    licence: str | None,
    embargo: str | None,
    report: Path | None,
    settings: Settings,
) -> int:
    check_outputs([report], files, settings)
    with progress_bar() as progress:
        results = attach(files, settings, key=key, version=version, licence=licence, embargo=embargo, progress=progress)
    if report:
        with file_for(report) as target, atomic_write(target) as file:
            file.writelines(msgspec.json.encode(_report_line(each)) + b"\n" for each in results)
    return show(results, settings, err=report == STANDARD_OUTPUT)


def show(results: list[FileResult], settings: Settings, *, err: bool = False) -> int:
    """Print what became of each file, and return the exit status."""
    for result in results:
        stored = f"  {describe(result.attachment)}" if result.attachment else ""
        terminal.echo(f"{text(f'attach.{result.outcome}')}: {result.name}{stored}", err=err)
        for each in result.findings:
            terminal.echo(f"    {each.message(terminal.language())} [{each.code}]", err=err)
    counts = Counter(result.outcome for result in results)
    terminal.tell("attach.counts", err=err, **{each.value: counts[each] for each in FileOutcome})
    if counts[FileOutcome.WAITING]:
        terminal.tell("attach.how-to-answer", err=err)
    if counts[FileOutcome.ATTACHED] or counts[FileOutcome.CHANGED]:
        terminal.tell("attach.next" if settings.generated_pages else "attach.not-served", err=err)
    return exits.RECORDS if counts[FileOutcome.REFUSED] else exits.OK


def describe(file: Attachment) -> str:
    """Return a file's number, its work or candidates, and its terms."""
    work = file.key or (file.candidates and text("attach.perhaps", keys=", ".join(file.candidates)))
    parts = (f"#{file.id}", work, file.version, file.licence, file.embargo and text("attach.opens", date=file.embargo))
    return "  ".join(each for each in parts if each)


def _report_line(result: FileResult) -> dict[str, object]:
    file = result.attachment
    stored = {"number": file.id, "checksum": file.checksum, "candidates": file.candidates} if file else {}
    findings = [each.as_dict(terminal.language()) for each in result.findings]
    key = (file and file.key) or None
    return {"key": key, "file": result.name, "outcome": result.outcome, **stored, "findings": findings}
