"""`jalcbridge export jpcoar` and `jalcbridge export weko`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from jalcbridge.api.exportable import ExportResult
from jalcbridge.cli import options
from jalcbridge.cli.outputs import STANDARD_OUTPUT, check_outputs, report_writer
from jalcbridge.cli.progress import progress_bar
from jalcbridge.cli.summary import Summary, intake_lines
from jalcbridge.cli.terminal import text
from jalcbridge.model.findings import Outcome
from jalcbridge.model.record import Record
from jalcbridge.settings import Settings


@click.group(help="export.help")
def command() -> None:
    pass


@command.command(help="export.jpcoar")
@options.optional_inputs
@click.option("-o", "--output", type=click.Path(path_type=Path), metavar="FOLDER", required=True, help="export.folder")
@click.option("--jpcoar-version", type=click.Choice(["2.0", "2.1"]), default="2.0", help="export.version")
@options.report
@options.export_settings
def jpcoar(inputs: tuple[str, ...], output: Path, jpcoar_version: str, report: Path | None, settings: Settings) -> int:
    from jalcbridge.api.jpcoar import export_jpcoar

    check_outputs((output, report), inputs, settings)
    summary = Summary()
    with _watched(summary, report) as watching:
        result = export_jpcoar(inputs or None, settings, output, version=jpcoar_version, **watching)
    done = [*intake_lines(result.intake, is_written=False)]
    done.append(text("export.wrote-records" if result.count else "export.wrote-none", count=result.count, path=output))
    if result.removed:
        done.append(text("export.removed", count=result.removed))
    return _show(summary, result, done, report, "export.next-load")


@command.command(help="export.weko")
@options.optional_inputs
@click.option("--item-type", type=options.FILE, metavar="FILE", required=True, help="export.item-type")
@click.option("--index", metavar="ID", required=True, help="export.index")
@click.option("-o", "--output", type=options.FILE, metavar="OUT.zip", required=True, help="export.package")
@click.option("--again", is_flag=True, help="export.again")
@click.option("--private", is_flag=True, help="export.private")
@click.option("--package-size", type=click.IntRange(1, 10_000), default=1000, metavar="N", help="export.package-size")
@options.report
@options.export_settings
def weko(
    inputs: tuple[str, ...], item_type: Path, output: Path, report: Path | None, settings: Settings, **choices: Any
) -> int:
    from jalcbridge.api.weko import export_weko

    if output.suffix.lower() != ".zip":
        raise click.BadParameter(text("export.package-name"), param_hint="--output")
    check_outputs((output, report), (*inputs, item_type), settings)
    summary = Summary()
    with _watched(summary, report) as watching:
        result = export_weko(inputs or None, settings, output, item_type=item_type, **choices, **watching)
    done = [*intake_lines(result.intake, is_written=True)]
    if result.paths:
        paths = ", ".join(map(str, result.paths))
        done.append(text("export.wrote-packages", count=result.count, dois=result.dois_requested, paths=paths))
    else:
        done.append(text("export.wrote-none-kept-old" if output.is_file() else "export.wrote-none", path=output))
    return _show(summary, result, done, report, "export.next-import")


@contextmanager
def _watched(summary: Summary, report: Path | None) -> Iterator[dict[str, Any]]:
    write_line: Callable[[Record], object]
    with progress_bar() as progress, report_writer(report) as write_line:

        def each(record: Record) -> None:
            summary.add(record)
            write_line(record)

        yield {"each": each, "progress": progress, "password": options.zip_password}


def _show(summary: Summary, result: ExportResult, done: list[str], report: Path | None, next_step: str) -> int:
    if report:
        done.append(text("convert.wrote-report", path=report))
    if not result.count:
        next_step = "convert.next-mend" if summary.counts[Outcome.BLOCKED] else "export.next-nothing"
    summary.show(result.notices, done=done, next_step=text(next_step), err=report == STANDARD_OUTPUT)
    return summary.exit_status
