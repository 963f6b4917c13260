"""`jalcbridge move`."""

import os
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import click
from click.core import ParameterSource

from jalcbridge.api.moving import move
from jalcbridge.cli import options, terminal
from jalcbridge.cli.outputs import check_outputs
from jalcbridge.cli.revising import confirming, revise
from jalcbridge.configuration import Configuration
from jalcbridge.errors import SettingsError
from jalcbridge.model.destination import Destination
from jalcbridge.settings import require_direct

_VARIABLE = "JALCBRIDGE_URL_TEMPLATE"


@click.command(help="upkeep.move-help")
@click.option("--sheet", type=options.FILE, metavar="FILE", help="upkeep.sheet")
@click.option("--to", metavar="sandbox|production|URL", default="sandbox", help="deposit.to")
@confirming
@options.report
@options.configuration
def command(
    sheet: Path | None, to: str, yes: bool, dry_run: bool, report: Path | None, configuration: Configuration
) -> int:
    context = click.get_current_context()
    if context.params["config"] and not configuration.path.exists():
        raise SettingsError("settings.no-such-file", path=configuration.path)
    is_given = context.get_parameter_source("url_template") is ParameterSource.COMMANDLINE
    if not (is_given or sheet):
        raise SettingsError("upkeep.move-where")
    destination, settings = Destination.parse(to), configuration.settings()
    require_direct(settings)
    template, variable = settings.url_template if is_given else None, os.environ.get(_VARIABLE)
    with suppress(SettingsError):  # The flag is the new template, so the old one is the variable's or the file's.
        settings = replace(settings, url_template=variable or configuration.stored.get("url_template", ""))
    check_outputs([report], [sheet] if sheet else [], settings)
    job = partial(move, settings, url_template=template, urls=sheet, settings_file=configuration.path)
    status = revise(job, destination, "upkeep.confirm-move", yes=yes, dry_run=dry_run, report=report)
    if template and variable and variable != template and destination.is_production:
        terminal.tell("upkeep.variable", name=_VARIABLE, template=template, err=True)
    return status
