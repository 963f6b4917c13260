"""`jalcbridge report`."""

from pathlib import Path
from typing import Any

import click

from jalcbridge.cli import options, terminal
from jalcbridge.cli.progress import progress_bar
from jalcbridge.configuration import Configuration
from jalcbridge.settings import Settings

_UNUSED: dict[str, Any] = {
    "prefix": "10.99999",
    "site_id": "-",
    "url_template": "https://example.org/{suffix}",
    "publisher": "-",
}
"""A report takes its DOIs and URLs from the ledger, so it can do without these settings."""


@click.group(help="report.help")
def command() -> None:
    pass


@command.command(help="report.dois")
@click.option("--fiscal-year", type=int, metavar="YYYY", help="report.option-year")
@click.option("--to", metavar="sandbox|production|URL", help="report.option-to")
@click.option("-o", "--output", type=options.FILE, metavar="FILE", required=True, help="report.option-output")
@options.configuration
def dois(fiscal_year: int | None, to: str | None, output: Path, configuration: Configuration) -> None:
    from jalcbridge.api.reporting import check_output, report_dois

    check_output(output)
    settings = Settings(**_UNUSED | configuration.values)
    with progress_bar() as progress:
        report = report_dois(settings, to=to, fiscal_year=fiscal_year, lang=terminal.language(), progress=progress)
    report.write(output)
    terminal.tell("report.wrote", path=output, count=len(report.rows))
    terminal.echo("\n".join(report.notes[1:]))


@command.command("open-access", help="open-access.help")
@click.option("--fiscal-year", type=int, metavar="YYYY", help="open-access.option-year")
@click.option("--earlier", is_flag=True, help="open-access.option-earlier")
@click.option("--requests", "shows_requests", is_flag=True, help="open-access.option-requests")
@click.option("--to", metavar="sandbox|production|URL", help="open-access.option-to")
@click.option("-o", "--output", type=options.FILE, metavar="FILE", required=True, help="report.option-output")
@options.configuration
def open_access(
    fiscal_year: int | None,
    earlier: bool,
    shows_requests: bool,
    to: str | None,
    output: Path,
    configuration: Configuration,
) -> None:
    from jalcbridge.api import open_access as job
    from jalcbridge.api.reporting import check_output

    check_output(output)
    settings, lang = Settings(**_UNUSED | configuration.values), terminal.language()
    with progress_bar() as progress:
        found = job.open_access(settings, to=to, fiscal_year=fiscal_year, earlier=earlier, progress=progress)
    report = job.report_of(found, settings, lang=lang)
    report.write(output)
    for request in found.requests if shows_requests else ():
        terminal.echo(f"{request.text(lang)}\n\n{'-' * 40}")
    terminal.tell("open-access.wrote", path=output, count=len(report.rows), researchers=len(found.requests))
    terminal.echo("\n".join(report.notes[1:]))
    if found.requests and not shows_requests:
        terminal.tell("open-access.requests-are")
