"""`jalcbridge backup`."""

from pathlib import Path

import click

from jalcbridge.api.backups import StoreSummary, backup
from jalcbridge.cli import options, terminal
from jalcbridge.configuration import FILE_NAME


@click.command(help="backup.help")
@click.option("-o", "--output", type=options.FILE, metavar="FILE", required=True, help="backup.output")
@options.installation
def command(output: Path, config: Path | None, ledger: Path | None) -> None:
    made = backup(output, config=config or FILE_NAME, ledger=ledger)
    terminal.tell("backup.written", path=made.path, store=described(made.store), files=made.files)
    if not made.has_settings:
        terminal.tell("backup.no-settings", path=config or FILE_NAME)


def described(store: StoreSummary) -> str:
    dois = ", ".join(f"{count:,} ({name})" for name, count in store.dois.items()) or "0"
    return terminal.text("backup.store", dois=dois, records=store.records, decisions=store.decisions)
