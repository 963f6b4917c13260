"""`jalcbridge decisions`."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from jalcbridge.api.converting import convert
from jalcbridge.api.deciding import Decider
from jalcbridge.api.decisions import list_decisions, open_decider, typed_decisions
from jalcbridge.api.journals import ANSWERS, list_journals, preview_answer
from jalcbridge.api.publishers import KIND, publisher_decisions
from jalcbridge.cli import exits, options, terminal
from jalcbridge.cli.previews import change_lines, effect_lines
from jalcbridge.cli.terminal import text
from jalcbridge.configuration import Configuration
from jalcbridge.model.previews import Preview


@click.group(help="decisions.help")
def command() -> None:
    pass


def _changing(function: Callable[..., Any]) -> Callable[..., Any]:
    for option in (
        click.option("--who", metavar="NAME", help="decisions.who"),
        click.option("--dry-run", is_flag=True, help="decisions.dry-run"),
        click.option("--yes", is_flag=True, help="decisions.yes"),
    ):
        function = option(function)
    return function


_why = click.option("--why", default="", metavar="TEXT", help="decisions.why")


@command.command("list", help="decisions.list-help")
@click.argument("key", required=False)
@click.option("--all", "with_past", is_flag=True, help="decisions.all")
@options.configuration
def list_(key: str | None, with_past: bool, configuration: Configuration) -> None:
    notes = [each for each in list_decisions(configuration.settings(), key) if with_past or each.state == "standing"]
    for note in notes:
        about = note.key if note.work in ("", note.key) else f"{note.key} → {note.work}"
        terminal.echo(f"{note.id:>5}  {about}  {note.message(terminal.language())}")
        made = text("decisions.made" if note.at else "decisions.inherited", batch=note.batch, who=note.who, at=note.at)
        state = text(f"decisions.state-{note.state}", who=note.undone_by, at=note.undone_at)
        terminal.echo(" " * 7 + "  ".join(filter(None, (made, note.sheet, note.why, state if with_past else ""))))
    terminal.tell("decisions.listed", count=len(notes))


@command.command("set", help="decisions.set-help")
@click.argument("column")
@click.argument("value")
@click.argument("keys", metavar="KEY...", nargs=-1, required=True)
@_why
@_changing
@options.configuration
def set_(column: str, value: str, keys: tuple[str, ...], **how: Any) -> int:
    return _change(lambda decider: decider.preview(typed_decisions(keys, {column: value})), **how)


@command.command(help="decisions.sheet-help")
@click.argument("path", metavar="FILE", type=options.FILE)
@_why
@_changing
@options.configuration
def sheet(path: Path, **how: Any) -> int:
    return _change(lambda decider: decider.preview_sheet(path), **how)


@command.command(help="ours.journals-help")
@options.configuration
def journals(configuration: Configuration) -> None:
    found = list_journals(configuration.settings())
    terminal.tell("ours.journals-heading", count=len(found))
    for each in found:
        marks = ["ours"] * each.is_ours + ["suggested"] * (each.is_suggested and not each.is_ours)
        marks += [each.answer] if each.answer and each.answer != "ours" else []
        said = [f"[{text(f'ours.mark-{mark}')}]" for mark in marks]
        terminal.echo("  ".join([f"{each.articles:>7,}{each.without_doi:>7,}", each.name, *each.issns, *said]))


@command.command(help="ours.journal-help")
@click.argument("name", metavar="NAME|ISSN")
@click.argument("answer", metavar="|".join(ANSWERS))
@_why
@_changing
@options.configuration
def journal(name: str, answer: str, configuration: Configuration, **how: Any) -> int:
    with convert(None, replace(configuration.settings(), corrections=None)) as conversion:
        return _carry_out(conversion.decider, preview_answer(conversion, name, answer), **how)


@command.command("publisher", help="publishers.help")
@click.argument("venue", metavar="NAME|ISSN")
@click.argument("body", metavar="[PUBLISHER]", required=False)
@_why
@_changing
@options.configuration
def venue_publisher(venue: str, body: str | None, **how: Any) -> int:
    return _change(lambda decider: decider.preview(publisher_decisions(venue, body, decider.for_all(KIND))), **how)


@command.command(help="decisions.undo-help")
@click.argument("numbers", metavar="[NUMBER]...", type=int, nargs=-1)
@click.option("--batch", type=int, metavar="NUMBER", help="decisions.batch")
@_changing
@options.configuration
def undo(numbers: tuple[int, ...], batch: int | None, **how: Any) -> int:
    if not numbers and batch is None:
        raise click.UsageError(text("decisions.undo-what"))
    return _change(lambda decider: decider.preview_undo(numbers, batch=batch), **how)


def _change(previewed: Callable[[Decider], Preview], configuration: Configuration, **how: Any) -> int:
    with open_decider(configuration.settings(), dry_run=how["dry_run"]) as decider:
        return _carry_out(decider, previewed(decider), **how)


def _carry_out(decider: Decider, preview: Preview, who: str | None, dry_run: bool, yes: bool, why: str = "") -> int:
    notices = (f"{each.message(terminal.language())} [{each.code}]" for each in preview.notices)
    for line in (*change_lines(preview.changes), *notices, *effect_lines(preview)):
        terminal.echo(line)
    if not preview.changes:
        terminal.tell("decisions.nothing")
    elif dry_run:
        terminal.tell("decisions.not-stored")
    elif not yes and not terminal.is_interactive():
        raise click.UsageError(text("decisions.needs-yes"))
    elif not yes and not terminal.confirm("decisions.confirm", works=preview.works):
        terminal.tell("decisions.not-stored")
    else:
        done = decider.apply(preview, who=who, why=why)
        terminal.tell(
            "decisions.undone" if done.to_undo else "decisions.stored", count=len(done.changes), batch=done.batch
        )
    return exits.RECORDS if any(each.severity == "error" for each in preview.notices) else exits.OK
