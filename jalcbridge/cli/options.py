"""Arguments and options that commands share. Each decorator hands the command the parameter it is named for."""

import os
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any, TypeAlias

import click

from jalcbridge.cli import terminal
from jalcbridge.configuration import Configuration
from jalcbridge.errors import SettingsError
from jalcbridge.settings import FIELDS, require_direct

Callback: TypeAlias = Callable[..., Any]

ZIP_PASSWORD_VARIABLE = "JALCBRIDGE_ZIP_PASSWORD"

FILE = click.Path(path_type=Path, dir_okay=False, readable=False)
"""A file that need not exist yet."""


class _Output(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return super().convert("/dev/stdout" if value == "-" else value, param, ctx)


OUTPUT = _Output(path_type=Path, dir_okay=False, readable=False)
"""The same, where `-` is `outputs.STANDARD_OUTPUT`."""

_CONFIG = click.option("--config", type=FILE, metavar="FILE", envvar="JALCBRIDGE_CONFIG", help="options.config")
_LEDGER = click.option("--ledger", type=FILE, metavar="FILE", help="options.ledger")
_SETTINGS = (
    click.option("--route", metavar="direct|weko", help="route.option"),
    click.option("--prefix", metavar="10.NNNNN", help="options.prefix"),
    click.option("--site-id", metavar="ID", help="options.site-id"),
    click.option("--url-template", metavar="URL", help="options.url-template"),
    click.option("--publisher", metavar="NAME", help="options.publisher"),
    click.option("--institution", metavar="NAME|ROR", help="options.institution"),
    click.option("--scope", metavar="ours|all", help="ours.option-scope"),
    click.option("--journal", "journals", metavar="NAME|ISSN", multiple=True, help="ours.option-journal"),
    click.option("--types", metavar="all|TYPE,...", multiple=True, help="options.types"),
    click.option("--since", metavar="DATE", help="options.since"),
    click.option("--until", metavar="DATE", help="options.until"),
    click.option("--researcher", "researchers", metavar="WHO", multiple=True, help="options.researcher"),
    click.option("--manuscripts/--no-manuscripts", default=None, help="options.manuscripts"),
    click.option("--assume-public/--no-assume-public", default=None, help="options.assume-public"),
    click.option("--generated-pages/--no-generated-pages", default=None, help="options.generated-pages"),
    click.option("--approve", metavar="CODE,...", multiple=True, help="options.approve"),
    click.option("--corrections", type=FILE, metavar="FILE", help="options.corrections"),
    _LEDGER,
    _CONFIG,
)

inputs = click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
"""`inputs: tuple[str, ...]`: files, folders or `-`. The readers say what is wrong with one."""

optional_inputs = click.argument("inputs", metavar="[INPUT]...", nargs=-1)
"""The same, where none stands for the whole catalogue."""

report = click.option("--report", type=OUTPUT, metavar="FILE.jsonl", help="options.report")
"""`report: Path | None`, for `outputs.report_writer`."""


def settings(command: Callback) -> Callback:
    """`settings: Settings`, whole and checked: flags over `JALCBRIDGE_*` over `jalcbridge.toml`.

    An option of the command's own that is named for a setting (`--max-new`, with no default) is folded in too.
    """
    return _handing(command, _SETTINGS, lambda found: {"settings": found.settings()})


def direct_settings(command: Callback) -> Callback:
    """The same, for a command that has no use on the WEKO route."""

    def chosen(found: Configuration) -> dict[str, object]:
        require_direct(whole := found.settings())
        return {"settings": whole}

    return _handing(command, _SETTINGS, chosen)


def export_settings(command: Callback) -> Callback:
    """The same, for a command that needs only `--publisher` of the four settings."""
    return _handing(command, _SETTINGS, lambda found: {"settings": found.export_settings()})


def configuration(command: Callback) -> Callback:
    """`configuration: Configuration`: the same options, for a command that can do without some settings."""
    return _handing(command, _SETTINGS, lambda found: {"configuration": found}, makes_file=True)


def ledger(command: Callback) -> Callback:
    """`ledger: Path` alone, for a command that needs no other setting. The file may not exist yet."""
    return _handing(command, (_LEDGER, _CONFIG), lambda found: {"ledger": found.ledger})


def installation(command: Callback) -> Callback:
    """`config: Path | None` and `ledger: Path | None` as given, for a command that may find neither file."""
    return _LEDGER(_CONFIG(command))


def _handing(
    command: Callback,
    options: tuple[Callback, ...],
    chosen: Callable[[Configuration], dict[str, object]],
    *,
    makes_file: bool = False,
) -> Callback:
    @wraps(command)
    def configured(*args: Any, config: Path | None, **params: Any) -> Any:
        if config and not makes_file and not config.exists():
            raise SettingsError("settings.no-such-file", path=config)
        flags = {name: params.pop(name) for name in FIELDS if name in params}
        return command(*args, **params, **chosen(Configuration.load(config, flags, os.environ)))

    result: Callback = configured
    for option in reversed(options):
        result = option(result)
    return result


def zip_password(name: str) -> str:
    """Pass this as `password=`: it is called for a zip that needs one. `JALCBRIDGE_ZIP_PASSWORD`, else a prompt."""
    if password := os.environ.get(ZIP_PASSWORD_VARIABLE):
        return password
    return terminal.ask("options.zip-password", secret=True, name=name) if terminal.is_interactive() else ""
