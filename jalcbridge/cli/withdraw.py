"""`jalcbridge withdraw`."""

from functools import partial
from pathlib import Path

import click

from jalcbridge.api.withdrawing import withdraw
from jalcbridge.cli import options
from jalcbridge.cli.outputs import check_outputs
from jalcbridge.cli.revising import confirming, revise
from jalcbridge.model.destination import Destination
from jalcbridge.settings import Settings


@click.command(help="upkeep.withdraw-help")
@click.argument("name", metavar="DOI|KEY")
@click.option("--reason", metavar="TEXT", help="upkeep.reason")
@click.option("--replaced-by", metavar="DOI", help="upkeep.replaced-by")
@click.option("--url", metavar="URL", help="upkeep.url")
@click.option("--cut", is_flag=True, help="upkeep.cut")
@click.option("--take-back", is_flag=True, help="upkeep.take-back")
@click.option("--to", metavar="sandbox|production|URL", default="sandbox", help="deposit.to")
@confirming
@options.report
@options.direct_settings
def command(
    name: str,
    reason: str | None,
    replaced_by: str | None,
    url: str | None,
    cut: bool,
    take_back: bool,
    to: str,
    yes: bool,
    dry_run: bool,
    report: Path | None,
    settings: Settings,
) -> int:
    check_outputs([report], (), settings)
    job = partial(
        withdraw, name, settings, reason=reason, replaced_by=replaced_by, url=url, cut=cut, take_back=take_back
    )
    question = "upkeep.confirm-take-back" if take_back else "upkeep.confirm-cut" if cut else "upkeep.confirm-withdraw"
    return revise(job, Destination.parse(to), question, yes=yes, dry_run=dry_run, report=report)
