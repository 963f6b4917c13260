"""`jalcbridge sync`."""

from itertools import islice
from pathlib import Path

import click

from jalcbridge.api.depositing import SyncResult, sync
from jalcbridge.api.status import OPEN_STATES, unsettled_destinations
from jalcbridge.api.stored import open_ledger
from jalcbridge.cli import exits, options, terminal
from jalcbridge.cli.login import credentials_for
from jalcbridge.model.destination import Destination
from jalcbridge.model.entry import State

_NAMED_RECORDS = 10


@click.command(help="sync.help")
@click.option("--to", metavar="sandbox|production|URL", help="sync.to")
@click.option("--wait", is_flag=True, help="sync.wait")
@click.option("--timeout", type=click.IntRange(0, 10**6), metavar="SECONDS", default=3600, help="sync.timeout")
@options.ledger
def command(to: str | None, wait: bool, timeout: int, ledger: Path) -> int:
    destinations = unsettled_destinations(ledger, Destination.parse(to) if to else None)
    if not destinations:
        terminal.tell("sync.nothing", ledger=ledger)
    status = exits.OK
    for destination in destinations:
        result = sync(ledger, to=destination, credentials=credentials_for(destination), wait=timeout if wait else 0)
        _show(result, destination, ledger)
        is_open = result.problems or result.counts[State.UNKNOWN] or (wait and result.counts[State.SUBMITTED])
        status = max(
            status, exits.UNKNOWN if is_open else exits.RECORDS if result.settled[State.REJECTED] else exits.OK
        )
    return status


def _show(result: SyncResult, destination: Destination, path: Path) -> None:
    terminal.tell("sync.heading", destination=destination)
    for state in (State.REGISTERED, State.REJECTED, *OPEN_STATES):
        if count := (result.counts if state in OPEN_STATES else result.settled)[state]:
            terminal.echo(f"{count:>9,}  {terminal.text(f'summary.{state}')}")
    if result.settled[State.REJECTED]:
        with open_ledger(path) as ledger:
            for entry in islice(ledger.entries(destination.name, states=[State.REJECTED]), _NAMED_RECORDS):
                terminal.echo(f"  {entry.doi}  {entry.key}  {entry.message}")
    for state in (State.REJECTED, *OPEN_STATES):
        if (result.counts if state in OPEN_STATES else result.settled)[state]:
            terminal.tell(f"sync.next-{state}")
    if not destination.is_production:
        terminal.tell("deposit.rehearsal" if destination.is_sandbox else "deposit.loopback", destination=destination)
    for problem in result.problems:
        terminal.complain(problem.message(terminal.language()))
