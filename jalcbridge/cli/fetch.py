"""`jalcbridge fetch`: download records in a form that `convert` reads."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jalcbridge.cli import exits, options, services, terminal
from jalcbridge.cli.outputs import check_outputs
from jalcbridge.cli.progress import progress_bar
from jalcbridge.errors import SettingsError

if TYPE_CHECKING:
    from jalcbridge.api.fetching import Download

_output = click.option("-o", "--output", type=options.FILE, metavar="FILE", required=True, help="fetch.output")
_YEAR = click.IntRange(1900, 2200)


@click.group(help="fetch.help")
def command() -> None:
    pass


@command.command(help="fetch.researchmap")
@click.option("--researcher", "members", metavar="WHO", multiple=True, help="fetch.researchmap-researcher")
@click.option(
    "--institution", "code", metavar="[CODE]", is_flag=False, flag_value="", help="fetch.researchmap-institution"
)
@click.option("--since", "day", metavar="DATE", default="", help="fetch.since")
@click.option("--whole", is_flag=True, help="fetch.whole")
@click.option("--include-private", is_flag=True, help="fetch.include-private")
@_output
@services.key_file
@services.researchmap_url
@options.ledger
def researchmap(
    members: tuple[str, ...],
    code: str | None,
    day: str,
    whole: bool,
    include_private: bool,
    output: Path,
    key_file: Path | None,
    base_url: str | None,
    ledger: Path,
) -> int:
    from jalcbridge.api.fetching import fetch_researchmap

    if bool(members) == (code is not None):
        raise SettingsError("fetch.researchmap-one-of")
    if whole and day:
        raise SettingsError("fetch.whole-or-since")
    check_outputs([output])
    with progress_bar() as bar:
        download = fetch_researchmap(
            output,
            members,
            code,
            since=day,
            include_private=include_private,
            key_file=key_file,
            base_url=base_url,
            progress=bar,
            ledger=ledger,
            whole=whole,
        )
    return _told(download, output, "fetch.saved-records")


@command.command(help="fetch.kaken")
@click.option("--award", "awards", metavar="NUMBER", multiple=True, help="fetch.award")
@click.option("--researcher", "researchers", metavar="NUMBER", multiple=True, help="fetch.kaken-researcher")
@click.option("--institution", "institutions", metavar="NAME", multiple=True, help="fetch.kaken-institution")
@click.option("--keyword", "keywords", metavar="WORDS", multiple=True, help="fetch.keyword")
@click.option("--first-year", type=_YEAR, metavar="YEAR", help="fetch.first-year")
@click.option("--last-year", type=_YEAR, metavar="YEAR", help="fetch.last-year")
@click.option("--records", type=click.Choice(["projects", "researchers"]), help="fetch.records")
@_output
@click.option("--base-url", metavar="URL", envvar="JALCBRIDGE_KAKEN_URL", help="fetch.base-url")
def kaken(records: str | None, output: Path, base_url: str | None, **asked: Any) -> int:
    from jalcbridge.api.fetching import fetch_kaken

    check_outputs([output])
    with progress_bar() as bar:
        records, download = fetch_kaken(output, records, base_url=base_url, progress=bar, **asked)
    return _told(download, output, f"fetch.saved-{records}")


@command.command(help="repository.help")
@click.argument("base_url")
@click.option("--since", "day", metavar="DATE", default="", help="repository.since")
@click.option("--whole", is_flag=True, help="repository.whole")
@click.option("--set", "set_spec", metavar="SET", default="", help="repository.set")
@_output
@options.ledger
def repository(base_url: str, day: str, whole: bool, set_spec: str, output: Path, ledger: Path) -> int:
    from jalcbridge.api.fetching import fetch_repository

    check_outputs([output])
    with progress_bar() as bar:
        download = fetch_repository(
            base_url, output, ledger=ledger, since=day, whole=whole, set_spec=set_spec, progress=bar
        )
    terminal.tell("repository.saved" if download.count else "repository.none", count=download.count, path=output)
    if download.since:
        terminal.tell("repository.only-since", since=download.since)
    if download.has_gaps:
        terminal.tell("repository.gaps", err=True)
    return exits.RECORDS if download.has_gaps else exits.OK


def _told(download: "Download", output: Path, saved: str) -> int:
    for asked in download.not_found:
        terminal.tell("fetch.not-found", asked=asked, err=True)
    if download.lacks_profiles:
        terminal.tell("fetch.no-profiles", err=True)
    terminal.tell(saved if download.count else "fetch.nothing-saved", count=download.count, path=output)
    if download.unchanged:
        terminal.tell("fetch.unchanged", count=download.unchanged)
    if download.withdrawn:
        terminal.tell("fetch.withdrawn", count=download.withdrawn)
    return exits.RECORDS if download.not_found else exits.OK
