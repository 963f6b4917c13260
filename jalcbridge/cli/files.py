"""`jalcbridge files`."""

import click

from jalcbridge.api.attaching import attachments, change_attachments, discard_attachments, match_waiting
from jalcbridge.cli import exits, options, terminal
from jalcbridge.cli.attach import describe, show, terms
from jalcbridge.configuration import Configuration
from jalcbridge.errors import InputError
from jalcbridge.model.findings import Finding


@click.command(help="attach.files-help")
@click.argument("numbers", metavar="[NUMBER]...", nargs=-1, type=int)
@terms
@click.option("--detach", is_flag=True, help="attach.detach")
@click.option("--discard", is_flag=True, help="attach.discard")
@click.option("--match", is_flag=True, help="attach.match")
@options.configuration
def command(
    numbers: tuple[int, ...],
    key: str | None,
    version: str | None,
    licence: str | None,
    embargo: str | None,
    detach: bool,
    discard: bool,
    match: bool,
    configuration: Configuration,
) -> int:
    is_change = any(each is not None for each in (key, version, licence, embargo))
    if is_change + detach + discard + match > 1 or (match and numbers):
        raise InputError("attach.one-thing")
    if (is_change or detach or discard) and not numbers:
        raise InputError("attach.which-numbers")
    if match:
        return show(match_waiting(settings := configuration.settings()), settings)
    if discard:
        terminal.tell("attach.discarded", count=len(discard_attachments(numbers, configuration.settings())))
    elif is_change or detach:
        settings, key = configuration.settings(), "" if detach else key
        status = show(
            change_attachments(numbers, settings, key=key, version=version, licence=licence, embargo=embargo), settings
        )
        if detach:
            terminal.tell("attach.next-after-detaching")
        return status
    else:
        _list(configuration, numbers)
    return exits.OK


def _list(configuration: Configuration, numbers: tuple[int, ...]) -> None:
    files = [each for each in attachments(configuration.ledger) if not numbers or each.id in numbers]
    if missing := set(numbers) - {each.id for each in files}:
        raise InputError("attach.no-such-number", number=min(missing))
    for file in files:
        doubt = f"  ({Finding(file.doubt).label(terminal.language())})" if file.doubt else ""
        terminal.echo(f"{describe(file)}  {file.name}{doubt}")
    waiting = sum(not file.key for file in files)
    terminal.tell("attach.stored", attached=len(files) - waiting, waiting=waiting)
    if waiting:
        terminal.tell("attach.how-to-answer")
