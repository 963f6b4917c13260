"""`jalcbridge restore`."""

from pathlib import Path

import click

from jalcbridge.api.restoring import Restoration, restore
from jalcbridge.cli import options, terminal
from jalcbridge.cli.backup import described
from jalcbridge.configuration import FILE_NAME
from jalcbridge.errors import SettingsError


@click.command(help="backup.restore-help")
@click.argument("file", type=options.FILE, metavar="FILE")
@click.option("-y", "--yes", is_flag=True, help="backup.yes")
@click.option("--dry-run", is_flag=True, help="backup.dry-run")
@options.installation
def command(file: Path, yes: bool, dry_run: bool, config: Path | None, ledger: Path | None) -> None:
    def confirm(plan: Restoration) -> bool:
        _show(plan)
        if yes or dry_run or not (plan.ledger.exists() or terminal.is_interactive()):
            return not dry_run
        if not terminal.is_interactive():
            raise SettingsError("backup.needs-yes")
        if not terminal.confirm("backup.confirm"):
            raise click.Abort
        return True

    result = restore(file, config=config or FILE_NAME, ledger=ledger, confirm=confirm)
    terminal.tell("backup.restored" if result.is_done else "backup.nothing-done")
    if result.kept:
        terminal.tell("backup.kept", path=result.kept)


def _show(plan: Restoration) -> None:
    made = plan.backup
    terminal.tell("backup.plan", path=made.path, made_at=made.made_at, store=described(made.store), files=made.files)
    if plan.replaces:
        terminal.tell("backup.plan-replaces", path=plan.ledger, store=described(plan.replaces))
    else:
        terminal.tell("backup.plan-new", path=plan.ledger)
    if plan.restores_settings:
        terminal.tell("backup.plan-settings")
    for caution in plan.cautions(terminal.language()):
        terminal.echo(caution)
