"""`jalcbridge ror`."""

from contextlib import closing
from pathlib import Path

import click

from jalcbridge.authority.organisations import Organisation, Organisations
from jalcbridge.authority.organisations.dump import read_dump
from jalcbridge.authority.organisations.index import FILE_NAME, write_index
from jalcbridge.cli import options, terminal
from jalcbridge.decisions.loading import STORE_NAME
from jalcbridge.decisions.store import CorrectionStore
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
    count = write_index(read_dump(file), ledger.parent)
    terminal.tell("ror.imported", count=count, path=ledger.parent / FILE_NAME)


@command.command(help="ror.search")
@click.argument("words", metavar="TEXT", nargs=-1, required=True)
@click.option("--limit", type=click.IntRange(1, 1000), default=10, metavar="N", help="ror.limit")
@options.ledger
def search(words: tuple[str, ...], limit: int, ledger: Path) -> None:
    text = " ".join(words)
    with closing(Organisations(ledger.parent, _store(ledger).load().institutions)) as organisations:
        sure, found = organisations.find(text), organisations.search(text, limit)
    for each in found:
        terminal.echo(f"{'*' if each == sure else ' '} {_line(each)}")
    terminal.tell("ror.sure" if sure else "ror.unsure" if found else "ror.none", err=True, text=text)


@command.command(help="ror.alias")
@click.argument("name")
@click.argument("ror", metavar="[ID]", required=False)
@click.option("--remove", is_flag=True, help="ror.remove")
@options.ledger
def alias(name: str, ror: str | None, remove: bool, ledger: Path) -> None:
    name, store = plain(name), _store(ledger)
    if not fold(name) or remove == bool(ror):
        raise InputError("ror.alias-usage")
    spellings = [each for each in store.load().institutions if fold(each) == fold(name)]
    if ror:
        with closing(Organisations(ledger.parent)) as organisations:
            known = organisations.by_ror(ror)
        for spelling in spellings or [name]:
            store.put_institution(spelling, ror)
        terminal.tell("ror.aliased" if known else "ror.aliased-unknown", name=name, to=_line(known) if known else ror)
        return
    if not spellings:
        raise InputError("ror.no-alias", name=name)
    for spelling in spellings:
        store.delete_institution(spelling)
    terminal.tell("ror.removed", name=name)


def _store(ledger: Path) -> CorrectionStore:
    return CorrectionStore(ledger.parent / STORE_NAME)


def _line(found: Organisation) -> str:
    names = " / ".join(filter(None, (found.name_ja, found.name_en)))
    place = ", ".join(filter(None, (found.city, found.country)))
    return "  ".join(filter(None, (found.ror, names, place and f"({place})")))
