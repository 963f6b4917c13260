"""The `jalcbridge` command, which imports a subcommand only when it is run.

A subcommand is a module `cli/NAME.py` whose `command` is a plain click command or group:

    @click.command(help="deposit.help")                              # every `help` is a message id
    @click.option("--yes", is_flag=True, help="deposit.yes")
    @options.inputs
    @options.settings
    def command(inputs: tuple[str, ...], settings: Settings, yes: bool) -> int:
        terminal.tell("deposit.done", count=3)
        return summary.exit_status                                   # None means 0

It raises `JalcBridgeError` freely: `exits.py` turns that into a sentence and an exit status. Its one line in the list
of commands is the message `commands.NAME`.
"""

import atexit
import gc
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

import click

from jalcbridge.cli import exits, terminal
from jalcbridge.cli.translation import Context, language_option, translate_click, translated

COMMANDS = (
    "review",
    "init",
    "add",
    "inputs",
    "attach",
    "files",
    "decisions",
    "convert",
    "validate",
    "deposit",
    "run",
    "status",
    "sync",
    "verify",
    "inbox",
    "move",
    "withdraw",
    "report",
    "fetch",
    "site",
    "export",
    "writeback",
    "backup",
    "restore",
    "ror",
    "sandbox",
)
_OBJECTS_BETWEEN_COLLECTIONS = 150_000
"""Records hold no cycles, and Python's default of 700 spends a sixth of a large run looking for them."""


class _LazyGroup(click.Group):
    context_class = Context

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        import logging

        logging.lastResort = logging.NullHandler()  # A library's log lines are not for staff, and not translated.
        return translated(import_module(f"jalcbridge.cli.{cmd_name}").command, cmd_name)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in COMMANDS and not ctx.resilient_parsing:
            from difflib import get_close_matches

            near = get_close_matches(args[0], COMMANDS, n=1) or COMMANDS
            ctx.fail(terminal.text("cli.no-such-command", name=args[0], near=", ".join(near)))
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section(terminal.text("click.commands")):
            formatter.write_dl([(name, terminal.text(f"commands.{name}")) for name in COMMANDS])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:  # Caught here because click would exit with 1, which means a blocked record.
            terminal.discard(sys.stdout)
            return exits.USAGE

    def main(self, args: Sequence[str] | None = None, *more: Any, **extra: Any) -> NoReturn:
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)  # Spares the search for cycles among objects that end with the process anyway.
        terminal.prepare(sys.argv[1:] if args is None else args)
        translate_click()
        self.help = terminal.text("cli.help")
        self.epilog = terminal.text("cli.epilog")
        self.params = [language_option(), _version_option()]
        self._help_option = None  # click keeps it, and with it the language of an earlier run.
        run = super().main
        sys.exit(exits.status_of(lambda: run(args, *more, **{**extra, "standalone_mode": False})))


def _version_option() -> click.Option:
    def show(ctx: click.Context, _param: click.Parameter, wanted: bool) -> None:
        if wanted:
            from importlib.metadata import version

            terminal.echo(f"jalcbridge {version('jalcbridge')}")
            ctx.exit()

    about = terminal.text("cli.version")
    return click.Option(["--version"], is_flag=True, is_eager=True, expose_value=False, callback=show, help=about)


main = _LazyGroup("jalcbridge", context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
