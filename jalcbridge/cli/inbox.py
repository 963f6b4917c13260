"""`jalcbridge inbox`."""

import json
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import click

from jalcbridge.api.depositing import DepositResult
from jalcbridge.api.inbox import SENDING_CHOICES, answer, inbox, items_named
from jalcbridge.cli import exits, options, terminal
from jalcbridge.cli.revising import confirming, revise
from jalcbridge.cli.terminal import text
from jalcbridge.errors import InputError, SettingsError
from jalcbridge.model.destination import Destination
from jalcbridge.model.upkeep import InboxItem
from jalcbridge.settings import Settings

_SHOWN_OF_A_CONCERN = 20


@click.command(help="inbox.help")
@click.argument("names", metavar="[ID|DOI|KEY|CONCERN]...", nargs=-1)
@click.option("--answer", "choice", metavar="CHOICE", help="inbox.answer")
@click.option("--reason", metavar="TEXT", help="upkeep.reason")
@click.option("--answered", is_flag=True, help="inbox.answered")
@click.option("--json", "as_json", is_flag=True, help="inbox.json")
@click.option("--to", metavar="sandbox|production|URL", help="inbox.to")
@confirming
@options.settings
def command(
    names: tuple[str, ...],
    choice: str | None,
    reason: str | None,
    answered: bool,
    as_json: bool,
    to: str | None,
    yes: bool,
    dry_run: bool,
    settings: Settings,
) -> int:
    if not (settings.ledger and settings.ledger.exists()):  # A mistyped path must not pass for an empty inbox.
        raise InputError("inbox.no-ledger", path=settings.ledger)
    if choice is None:
        items = inbox(settings, to=to, answered=answered)
        items = items_named(names, items) if names else items
        if as_json:
            lines = (json.dumps(each.as_dict(terminal.language()), ensure_ascii=False) for each in items)
            terminal.write_bytes(f"{line}\n".encode() for line in lines)
        else:
            terminal.echo("\n".join(_lines(items, limit=None if names else _SHOWN_OF_A_CONCERN)))
        return exits.OK
    if not names:
        raise SettingsError("inbox.answer-what")
    if choice not in SENDING_CHOICES:
        done = answer(names, choice, settings, to=to, dry_run=dry_run, reason=reason)
        assert isinstance(done, list)
        terminal.tell("inbox.would-answer" if dry_run else "inbox.done", count=len(done), choice=choice)
        return exits.OK
    items = items_named(names, inbox(settings, to=to), choice)

    def job(**how: Any) -> DepositResult:
        result = answer(items[0].id, choice, settings, reason=reason, **how)
        assert isinstance(result, DepositResult)
        return result

    question = "upkeep.confirm-cut" if choice == "cut" else "upkeep.confirm-withdraw"
    return revise(job, Destination.parse(items[0].destination), question, yes=yes, dry_run=dry_run)


def _lines(items: list[InboxItem], limit: int | None) -> Iterator[str]:
    lang, waiting = terminal.language(), sum(not each.is_answered for each in items)
    yield text("inbox.waiting", count=waiting) if waiting else text("inbox.empty")
    for (concern, is_answered), group in groupby(items, lambda each: (each.concern, each.is_answered)):
        alike = list(group)
        yield ""
        heading = "inbox.heading-answered" if is_answered else "inbox.heading"
        yield text(heading, label=alike[0].label(lang), concern=concern, count=len(alike))
        for item in alike[:limit]:
            place = "" if item.destination in ("", "production") else f"({item.destination})"
            yield "  " + "  ".join(filter(None, (item.id, item.doi or item.key, item.title[:60], place)))
            yield f"      {item.message(lang)}"
        if limit and len(alike) > limit:
            yield "  " + text("inbox.more", count=len(alike) - limit, concern=concern)
        yield from (f"    --answer {choice}: {alike[0].choice_text(choice, lang)}" for choice in alike[0].choices)
    if waiting:
        yield ""
        yield text("inbox.how", id=items[0].id, choice=items[0].choices[0])
