"""`jalcbridge inputs`."""

import click

from jalcbridge.api.cataloguing import handed_in, take_back
from jalcbridge.cli import options, terminal
from jalcbridge.cli.summary import change_counts
from jalcbridge.cli.terminal import text
from jalcbridge.configuration import Configuration
from jalcbridge.model.intake import HandedIn


@click.command(help="catalogue.inputs-help")
@click.option("--take-back", "taken", metavar="NUMBER|NAME", help="catalogue.take-back")
@options.configuration
def command(taken: str | None, configuration: Configuration) -> None:
    if taken is not None:
        result = take_back(taken, configuration.settings())
        terminal.tell("catalogue.taken-back", name=_name(result.file), removed=result.removed, restored=result.restored)
        if result.incomplete:
            terminal.tell("catalogue.taken-back-incomplete", count=result.incomplete)
        if result.undone:
            terminal.tell("catalogue.taken-back-undone", count=result.undone)
        return
    files = handed_in(configuration.ledger)
    for file in files:
        terminal.echo(f"{file.number:>5}  {_name(file)}")
        terminal.echo(" " * 7 + text("catalogue.file-times", dated=file.dated, first=file.first_at, last=file.last_at))
        terminal.echo(" " * 7 + change_counts(file.counts))
        for notice in file.notices[:3]:
            terminal.echo(f"{' ' * 7}{notice.message(terminal.language())} [{notice.code}]")
    if not files:
        terminal.tell("catalogue.no-files", path=configuration.ledger)


def _name(file: HandedIn) -> str:
    return file.name or text("catalogue.from-memory")
