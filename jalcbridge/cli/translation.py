"""Help pages and click's own sentences in the user's language."""

import re
from collections.abc import Iterable, Iterator
from copy import copy

import click

from jalcbridge.cli import terminal
from jalcbridge.messages import LANGUAGES, catalogue

_MESSAGE_ID = re.compile(r"[a-z_-]+\.[\w.-]+")
_UNBREAKABLE = re.compile(r"[（「]*(?:[!-~]+|\S)[、。）」ー]* *| +")
_TERM_COLUMNS = 26


def translated(command: click.Command, name: str) -> click.Command:
    """Return a copy of a command whose message ids have become text. It takes `--lang` too."""
    command = copy(command)
    command.name = name
    command.context_class = Context
    command.help, command.short_help, command.epilog = map(_text, (command.help, command.short_help, command.epilog))
    command.params = [*map(copy, command.params), language_option(hidden=True)]
    for param in command.params[:-1]:
        if isinstance(param, click.Option):
            param.help = _text(param.help)
    if isinstance(command, click.Group):
        command.commands = {name: translated(inner, name) for name, inner in command.commands.items()}
        for inner in command.commands.values():
            inner.short_help = inner.short_help or re.split(r"(?<=\.)\s|(?<=。)", inner.help or "")[0]
    return command


def _text(message_id: str | None) -> str | None:
    return terminal.text(message_id) if message_id and _MESSAGE_ID.fullmatch(message_id) else message_id


def language_option(*, hidden: bool = False) -> click.Option:
    """`terminal.prepare` has already acted on it: here it is only checked and explained."""
    about = terminal.text("cli.lang")
    return click.Option(["--lang"], type=click.Choice(LANGUAGES), expose_value=False, hidden=hidden, help=about)


def translate_click() -> None:
    """Click asks gettext for its sentences and ships no Japanese, so it is given `locale/click.toml` instead."""
    lang = terminal.language()
    sentences = {entry["en"]: entry[lang] for entry in catalogue("click").values()}

    def gettext(english: str) -> str:
        return str(sentences.get(english, english))

    def ngettext(one: str, many: str, count: int) -> str:
        return gettext(one if count == 1 else many)

    modules = (
        click.core,
        click.decorators,
        click.exceptions,
        click.formatting,
        click.parser,
        click.termui,
        click.types,
    )
    for module in modules:
        vars(module).update(_=gettext, ngettext=ngettext)


def wrapped(text: str, columns: int) -> Iterator[str]:
    """Lines no wider than `columns`. Japanese breaks between characters, but not before its punctuation."""
    for paragraph in text.split("\n"):
        line = ""
        for piece in _UNBREAKABLE.findall(paragraph):
            if line.strip() and terminal.width(line + piece.rstrip()) > columns:
                yield line.rstrip()
                line = ""
            line += piece
        yield line.rstrip()


class _Formatter(click.HelpFormatter):
    """Click's own counts a Japanese character as one column."""

    def write_text(self, text: str) -> None:
        for line in wrapped(text, self.width - self.current_indent):
            self.write(f"{' ' * self.current_indent}{line}".rstrip() + "\n")

    def write_dl(self, rows: Iterable[tuple[str, str]], col_max: int = _TERM_COLUMNS, col_spacing: int = 2) -> None:
        rows = list(rows)
        start = self.current_indent + min(max(len(term) for term, _ in rows), col_max) + col_spacing
        for term, meaning in rows:
            head = " " * self.current_indent + term
            if len(head) + col_spacing > start:
                self.write(head + "\n")
                head = ""
            for line in wrapped(meaning, max(self.width - start, 20)):
                self.write(f"{head:{start}}{line}".rstrip() + "\n")
                head = ""


class Context(click.Context):
    formatter_class = _Formatter
