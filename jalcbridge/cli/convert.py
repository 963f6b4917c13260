"""`jalcbridge convert`."""

from collections.abc import Callable, Iterator
from pathlib import Path

import click

from jalcbridge.api.converting import convert
from jalcbridge.cli import options, terminal
from jalcbridge.cli.outputs import STANDARD_OUTPUT, check_outputs, file_for, report_writer
from jalcbridge.cli.previews import sheet_lines
from jalcbridge.cli.progress import progress_bar
from jalcbridge.cli.summary import Summary, intake_lines
from jalcbridge.cli.terminal import text
from jalcbridge.model.findings import Outcome
from jalcbridge.model.record import Record
from jalcbridge.settings import Settings


@click.command(help="convert.help")
@options.optional_inputs
@click.option("-o", "--output", type=options.OUTPUT, metavar="OUT.xml", required=True, help="convert.output")
@options.report
@click.option("--workbook", type=options.FILE, metavar="FILE.xlsx", help="convert.workbook")
@options.direct_settings
def command(
    inputs: tuple[str, ...], output: Path, report: Path | None, workbook: Path | None, settings: Settings
) -> int:
    check_outputs((output, report, workbook), inputs, settings)
    if workbook and workbook.suffix.lower() != ".xlsx":
        raise click.BadParameter(text("convert.workbook-name"), param_hint="--workbook")
    summary = Summary()
    with (
        progress_bar() as progress,
        convert(inputs or None, settings, password=options.zip_password, progress=progress) as conversion,
        report_writer(report) as write_line,
    ):
        if workbook:
            from jalcbridge.api.workbook import write_workbook

            write_workbook(conversion, settings, workbook, lang=terminal.language())
        with file_for(output) as path:
            written = conversion.write_xml(path, _both(summary.add, write_line))
    summary.show(
        conversion.notices,
        done=[
            *intake_lines(conversion.intake, is_written=False),
            *sheet_lines(conversion.sheet),
            *_written(written, summary.held, output, report, workbook),
            *([text("ours.placeholders", settings=", ".join(found))] if (found := conversion.placeholders) else []),
        ],
        next_step=_next_step(summary, workbook),
        err=STANDARD_OUTPUT in (output, report),
    )
    return summary.exit_status


def _both(first: Callable[[Record], object], second: Callable[[Record], object]) -> Callable[[Record], None]:
    def each(record: Record) -> None:
        first(record)
        second(record)

    return each


def _written(count: int, held: int, output: Path, report: Path | None, workbook: Path | None) -> Iterator[str]:
    if count:
        yield text("convert.wrote", count=count, path=output)
    else:
        yield text("convert.wrote-none-kept-old" if output.is_file() else "convert.wrote-none", path=output)
    if report:
        yield text("convert.wrote-report", path=report)
    if workbook:
        yield text("convert.wrote-workbook", path=workbook)
    if held:
        yield text("convert.held", count=held)


def _next_step(summary: Summary, workbook: Path | None) -> str:
    if summary.counts[Outcome.BLOCKED]:
        return text("convert.next-edit", path=workbook) if workbook else text("convert.next-mend")
    if summary.counts[Outcome.READY]:
        return text("convert.next-rehearse")
    return text("convert.next-admit" if summary.candidates else "convert.next-nothing")
