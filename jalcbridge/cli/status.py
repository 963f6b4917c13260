"""`jalcbridge status`."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

import click
import msgspec

from jalcbridge.api.packages import STAGES, ExportedWork, exported_works
from jalcbridge.api.status import (
    ABSENT,
    COLUMNS,
    REPOSITORY,
    entry_row,
    exported_row,
    find_entries,
    history_row,
    is_chosen,
    is_named,
    shown_title,
)
from jalcbridge.api.stored import Ledger, open_ledger
from jalcbridge.cli import options, terminal
from jalcbridge.cli.terminal import text
from jalcbridge.csv_output import csv_bytes
from jalcbridge.errors import OutputError
from jalcbridge.files import atomic_write
from jalcbridge.model.destination import Destination
from jalcbridge.model.entry import Absence, Entry, State

_TABLE_ROWS = 50
_TITLE_LENGTH = 40


@click.command(help="status.help")
@click.argument("names", metavar="[DOI|KEY]...", nargs=-1)
@click.option("--doi", "dois", metavar="DOI", multiple=True, help="status.doi")
@click.option(
    "--state", "states", type=click.Choice([*map(str, State), *STAGES, ABSENT]), multiple=True, help="status.state"
)
@click.option("--researcher", metavar="WHO", help="status.researcher")
@click.option("--to", metavar="sandbox|production|repository|URL", help="status.to")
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
    exported, names = list(exported_works(ledger)) if to in (None, REPOSITORY) else [], (*names, *dois)
    if names:
        works = [work for work in exported if any(is_named(work, name) for name in names)]
    else:
        works = [work for work in exported if is_chosen(work, states, researcher)]
    with open_ledger(ledger) as opened:
        destinations = [] if to == REPOSITORY else [Destination.parse(to).name] if to else opened.destinations()
        named: list[Entry] = []
        for name in names:
            if any(is_named(work, name) for work in works):
                named += filter(None, (opened.find(each, name) for each in destinations))
            else:
                named += find_entries(opened, destinations, name, ledger)
        own_states = [state for state in states if state not in STAGES]
        listed = [] if names or (states and not own_states) else destinations
        groups = {each: opened.entries(each, states=own_states, researcher=researcher) for each in listed}
        entries, more = named or chain.from_iterable(groups.values()), map(exported_row, works)
        if form == "json":
            rows = (entry_row(entry) | (history_row(opened, entry) if named else {}) for entry in entries)
            _write(_json(chain(rows, more)), output)
        elif form == "csv":
            _write(csv_bytes(chain([COLUMNS], (row.values() for row in chain(map(entry_row, entries), more)))), output)
        elif names:
            stories = [
                *(_story(opened, entry) for entry in named),
                *([text("route.status"), *_fields(row)] for row in more),
            ]
            terminal.echo("\n\n".join(map("\n".join, stories)))
        else:
            shown = sum(_table(name, group, in_full=in_full) for name, group in groups.items())
            if works:
                _exported_table(works, in_full=in_full)
            elif not shown:
                terminal.tell("status.no-match" if opened.destinations() or exported else "status.empty", ledger=ledger)


def _exported_table(works: list[ExportedWork], *, in_full: bool) -> None:
    terminal.tell("route.status")
    for work in works if in_full else works[:_TABLE_ROWS]:
        title = f"[{Absence.NOT_PUBLIC}]" if work.is_private else _short(work.title)
        cells = (work.doi or work.key, f"{work.stage:10}", work.exported_at[:10], work.url or work.package, title)
        terminal.echo("  ".join(("", *cells)))
    if len(works) > _TABLE_ROWS and not in_full:
        terminal.tell("status.more", count=len(works) - _TABLE_ROWS)
    counts = Counter(work.stage for work in works)
    lines = [f"{counts[stage]:>9,}  {text(f'route.stage-{stage}')}" for stage in STAGES if counts[stage]]
    terminal.echo("\n".join(["", *lines, ""]))


def _short(title: str) -> str:
    return " ".join(title.split())[:_TITLE_LENGTH] + ("..." if len(title) > _TITLE_LENGTH else "")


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
    title = _short(shown_title(entry))
    live = text("status.still-live") if entry.is_live and entry.state is not State.REGISTERED else ""
    notes = [f"[{note}]" for note in (live, entry.absence, entry.message[:100]) if note]
    return "  ".join(["", f"{entry.doi:{columns}}", f"{entry.state:10}", entry.updated_at[:10], title, *notes]).rstrip()


def _fields(row: dict[str, object]) -> Iterator[str]:
    for name, value in row.items():
        if value and name not in ("destination", "key"):
            shown = ", ".join(value) if isinstance(value, tuple) else value
            yield f"  {terminal.pad(text(f'status.column-{name}'), 16)}{shown}"


def _story(ledger: Ledger, entry: Entry) -> Iterator[str]:
    yield _heading(entry.destination)
    yield from _fields(entry_row(entry))
    yield text("status.history")
    for attempt in ledger.history(entry):
        queue = f"exec_id {attempt.exec_id}" if attempt.exec_id else ""
        yield "  ".join(["", attempt.sent_at, f"{attempt.state:10}", *filter(None, (queue, attempt.message))]).rstrip()
