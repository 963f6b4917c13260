"""`jalcbridge ror`."""

from pathlib import Path

import click

from jalcbridge.api import organisations
from jalcbridge.api.organisations import Organisation
from jalcbridge.cli import options, terminal
from jalcbridge.errors import InputError
from jalcbridge.text import fold, plain


@click.group(help="ror.help")
def command() -> None:
    pass


@command.command("import", help="ror.import")
@click.argument("file", type=options.FILE)
@options.ledger
def import_dump(file: Path, ledger: Path) -> None:
    terminal.tell("ror.importing", err=True, path=file)
    count, index = organisations.import_ror(file, ledger.parent)
    terminal.tell("ror.imported", count=count, path=index)


@command.command(help="ror.search")
@click.argument("words", metavar="TEXT", nargs=-1, required=True)
@click.option("--limit", type=click.IntRange(1, 1000), default=10, metavar="N", help="ror.limit")
@options.ledger
def search(words: tuple[str, ...], limit: int, ledger: Path) -> None:
    text = " ".join(words)
    sure, found = organisations.search(text, ledger, limit)
    for each in found:
        terminal.echo(f"{'*' if each == sure else ' '} {_line(each)}")
    terminal.tell("ror.sure" if sure else "ror.unsure" if found else "ror.none", err=True, text=text)


@command.command(help="ror.alias")
@click.argument("name")
@click.argument("ror", metavar="[ID]", required=False)
@click.option("--remove", is_flag=True, help="ror.remove")
@options.ledger
def alias(name: str, ror: str | None, remove: bool, ledger: Path) -> None:
    name = plain(name)
    if not fold(name) or remove == bool(ror):
        raise InputError("ror.alias-usage")
    if ror:
        known = organisations.add_alias(name, ror, ledger)
        terminal.tell("ror.aliased" if known else "ror.aliased-unknown", name=name, to=_line(known) if known else ror)
    else:
        organisations.remove_alias(name, ledger)
        terminal.tell("ror.removed", name=name)


def _line(found: Organisation) -> str:
    names = " / ".join(filter(None, (found.name_ja, found.name_en)))
    place = ", ".join(filter(None, (found.city, found.country)))
    return "  ".join(filter(None, (found.ror, names, place and f"({place})")))
