"""`jalcbridge site`."""

import os
from collections.abc import Iterator
from pathlib import Path

import click

from jalcbridge.api.converting import convert
from jalcbridge.api.site import Site, check_site, write_site
from jalcbridge.cli import options
from jalcbridge.cli.outputs import check_outputs, report_writer
from jalcbridge.cli.previews import sheet_lines
from jalcbridge.cli.progress import progress_bar
from jalcbridge.cli.summary import Summary
from jalcbridge.cli.terminal import text
from jalcbridge.files import check_writable
from jalcbridge.model.destination import Destination
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.record import Record
from jalcbridge.settings import Settings

_FOLDER = click.Path(path_type=Path, file_okay=False, readable=False)


@click.command(help="site.help")
@options.optional_inputs
@click.option("-o", "--output", type=_FOLDER, metavar="FOLDER", required=True, help="site.output")
@click.option("--complete", is_flag=True, help="site.complete")
@click.option("--to", metavar="sandbox|production|URL", default="production", help="upkeep.site-to")
@click.option("--held/--no-held", default=None, help="site.held")
@options.report
@options.direct_settings
def command(
    inputs: tuple[str, ...],
    output: Path,
    complete: bool,
    held: bool | None,
    to: str,
    report: Path | None,
    settings: Settings,
) -> int:
    check_site(settings)
    check_outputs((report,), inputs, settings)
    check_writable(output)
    summary = Summary()
    with (
        progress_bar() as progress,
        convert(
            inputs or None, settings, complete=complete, to=to, password=options.zip_password, progress=progress
        ) as conversion,
        report_writer(report) as write_line,
    ):

        def each(record: Record) -> None:
            summary.add(record)
            write_line(record)

        site = write_site(conversion, settings, output, held=held, each=each)
    exposed = _exposed(output, (*inputs, report, settings.corrections, settings.ledger))
    next_step = "site.next" if Destination.parse(to).is_production else "site.next-rehearsal"
    summary.show(
        [*exposed, *site.notices, *(each for each in conversion.notices if each.code != "input-incomplete")],
        done=[*sheet_lines(conversion.sheet), *_done(site, output)],
        next_step=text(next_step, folder=output, url=site.url),
    )
    return summary.exit_status


def _exposed(folder: Path, paths: tuple[str | Path | None, ...]) -> Iterator[Finding]:
    """Staff's own files that would be published with the folder."""
    for path in filter(None, paths):
        if os.path.lexists(path) and Path(path).resolve().is_relative_to(folder.resolve()):
            yield finding("file-in-site", path=path, folder=folder)


def _done(site: Site, folder: Path) -> Iterator[str]:
    yield text("site.holds", folder=folder, pages=site.pages, tombstones=site.tombstones)
    yield text("site.files", written=site.written, unchanged=site.unchanged, removed=site.removed)
    if site.elsewhere:
        yield text("site.elsewhere", count=site.elsewhere)
    if site.kept:
        yield text("site.kept", count=site.kept)
