"""`jalcbridge add`."""

from pathlib import Path

import click

from jalcbridge.api.cataloguing import add
from jalcbridge.cli import options
from jalcbridge.cli.outputs import STANDARD_OUTPUT, check_outputs, report_writer
from jalcbridge.cli.previews import sheet_lines
from jalcbridge.cli.progress import progress_bar
from jalcbridge.cli.summary import Summary, intake_lines
from jalcbridge.cli.terminal import text
from jalcbridge.model.record import Record
from jalcbridge.settings import WEKO, Settings


@click.command(help="catalogue.add-help")
@options.inputs
@click.option("--complete", is_flag=True, help="catalogue.complete")
@click.option("--insist", is_flag=True, help="catalogue.insist")
@options.report
@options.settings
def command(inputs: tuple[str, ...], complete: bool, insist: bool, report: Path | None, settings: Settings) -> int:
    check_outputs([report], inputs, settings)
    summary = Summary()
    with progress_bar() as progress, report_writer(report) as write_line:

        def each(record: Record) -> None:
            summary.add(record)
            write_line(record)

        result = add(
            inputs,
            settings,
            complete=complete,
            insist=insist,
            each=each,
            progress=progress,
            password=options.zip_password,
        )
    written = [text("convert.wrote-report", path=report)] if report else []
    summary.show(
        result.notices,
        done=[*intake_lines(result, is_written=True), *sheet_lines(result.sheet), *written],
        next_step=text("route.next-export" if settings.route == WEKO else "catalogue.next"),
        err=report == STANDARD_OUTPUT,
    )
    return summary.exit_status
