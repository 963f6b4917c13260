"""`jalcbridge status`."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

import click
import msgspec

from jalcbridge.api.status import ABSENT, COLUMNS, entry_row, find_entries, history_row, shown_title
from jalcbridge.api.stored import Ledger, open_ledger
from jalcbridge.cli import options, terminal
from jalcbridge.cli.terminal import text
from jalcbridge.csv_output import csv_bytes
from jalcbridge.errors import OutputError
from jalcbridge.files import atomic_write
from jalcbridge.model.destination import Destination
from jalcbridge.model.entry import Entry, State

_TABLE_ROWS = 50
_TITLE_LENGTH = 40


@click.command(help="status.help")
@click.argument("names", metavar="[DOI|KEY]...", nargs=-1)
@click.option("--doi", "dois", metavar="DOI", multiple=True, help="status.doi")
@click.option("--state", "states", type=click.Choice([*map(str, State), ABSENT]), multiple=True, help="status.state")
@click.option("--researcher", metavar="WHO", help="status.researcher")
@click.option("--to", metavar="sandbox|production|URL", help="status.to")
@click.option("--format", "form", type=click.Choice(["table", "json", "csv"]), help="status.format")
@click.option("--all", "in_full", is_flag=True, help="status.all")
@click.option("-o", "--output", type=options.FILE, metavar="FILE", help="status.output")
@options.ledger
def command(
    names: tuple[str, ...],
    dois: tuple[str, ...],
    states: tuple[str, ...],
    researcher: str | None,
    to: str | None,
    form: str | None,
    in_full: bool,
    output: Path | None,
    ledger: Path,
) -> None:
    form = form or (("json" if output.suffix.lower() == ".json" else "csv") if output else "table")
    if output and (form == "table" or (output.is_file() and output.suffix.lower() != f".{form}")):
        raise OutputError("status.bad-output", path=output)
    with open_ledger(ledger) as opened:
        destinations = [Destination.parse(to).name] if to else opened.destinations()
        named = [entry for name in (*names, *dois) for entry in find_entries(opened, destinations, name, ledger)]
        groups = {each: opened.entries(each, states=states, researcher=researcher) for each in destinations}
        entries = named or chain.from_iterable(groups.values())
        if form == "json":
            _write(_json(entry_row(entry) | (history_row(opened, entry) if named else {}) for entry in entries), output)
        elif form == "csv":
            _write(csv_bytes(chain([COLUMNS], (entry_row(entry).values() for entry in entries))), output)
        elif named:
            terminal.echo("\n\n".join("\n".join(_story(opened, entry)) for entry in named))
        elif not sum(_table(name, group, in_full=in_full) for name, group in groups.items()):
            terminal.tell("status.no-match" if opened.destinations() else "status.empty", ledger=ledger)


def _json(rows: Iterable[dict[str, object]]) -> Iterator[bytes]:
    yield b"["
    for number, row in enumerate(rows):
        yield (b",\n" if number else b"\n") + msgspec.json.encode(row)
    yield b"\n]\n"


def _write(chunks: Iterable[bytes], output: Path | None) -> None:
    if output is None:
        terminal.write_bytes(chunks)
        return
    with atomic_write(output) as file:
        file.writelines(chunks)


def _table(destination: str, entries: Iterator[Entry], *, in_full: bool) -> int:
    """Rows, then counts. Returns how many DOIs there were."""
    counts = dict.fromkeys([*State, ABSENT], 0)
    total = columns = 0
    while page := list(islice(entries, _TABLE_ROWS)):
        if not total:
            terminal.echo(_heading(destination))
        if in_full or not total:
            columns = max(columns, *(len(entry.doi) for entry in page))
            terminal.echo("\n".join(_line(entry, columns) for entry in page))
        total += len(page)
        for entry in page:
            counts[entry.state] += 1
            counts[ABSENT] += bool(entry.absence)
    if total > _TABLE_ROWS and not in_full:
        terminal.tell("status.more", count=total - _TABLE_ROWS)
    if total:
        lines = [f"{count:>9,}  {text(f'status.{name}')}" for name, count in counts.items() if count]
        terminal.echo("\n".join(["", *lines, ""]))
    return total


def _heading(destination: str) -> str:
    is_real = Destination.parse(destination).is_production
    return text("status.destination" if is_real else "status.rehearsal", destination=destination)


def _line(entry: Entry, columns: int) -> str:
    title = shown_title(entry)
    title = " ".join(title.split())[:_TITLE_LENGTH] + ("..." if len(title) > _TITLE_LENGTH else "")
    live = text("status.still-live") if entry.is_live and entry.state is not State.REGISTERED else ""
    notes = [f"[{note}]" for note in (live, entry.absence, entry.message[:100]) if note]
    return "  ".join(["", f"{entry.doi:{columns}}", f"{entry.state:10}", entry.updated_at[:10], title, *notes]).rstrip()


def _story(ledger: Ledger, entry: Entry) -> Iterator[str]:
    yield _heading(entry.destination)
    for name, value in entry_row(entry).items():
        if value and name not in ("destination", "key"):
            shown = ", ".join(value) if isinstance(value, tuple) else value
            yield f"  {terminal.pad(text(f'status.column-{name}'), 16)}{shown}"
    yield text("status.history")
    for attempt in ledger.history(entry):
        queue = f"exec_id {attempt.exec_id}" if attempt.exec_id else ""
        yield "  ".join(["", attempt.sent_at, f"{attempt.state:10}", *filter(None, (queue, attempt.message))]).rstrip()
