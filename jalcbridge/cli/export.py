"""`jalcbridge export jpcoar`, `export weko` and `export packages`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from jalcbridge.api.exportable import ExportResult
from jalcbridge.cli import options
from jalcbridge.cli.outputs import STANDARD_OUTPUT, check_outputs, report_writer
from jalcbridge.cli.progress import progress_bar
from jalcbridge.cli.summary import Summary, intake_lines
from jalcbridge.cli.terminal import echo, tell, text
from jalcbridge.errors import SettingsError
from jalcbridge.model.findings import Outcome
from jalcbridge.model.record import Record
from jalcbridge.settings import Settings


@click.group(help="export.help")
def command() -> None:
    pass


@command.command(help="export.jpcoar")
@options.optional_inputs
@click.option("-o", "--output", type=click.Path(path_type=Path), metavar="FOLDER", required=True, help="export.folder")
@click.option("--jpcoar-version", type=click.Choice(["2.0", "2.1"]), default="2.0", help="export.version")
@options.report
@options.export_settings
def jpcoar(inputs: tuple[str, ...], output: Path, jpcoar_version: str, report: Path | None, settings: Settings) -> int:
    from jalcbridge.api.jpcoar import export_jpcoar

    check_outputs((output, report), inputs, settings)
    summary = Summary()
    with _watched(summary, report) as watching:
        result = export_jpcoar(inputs or None, settings, output, version=jpcoar_version, **watching)
    done = [*intake_lines(result.intake, is_written=False)]
    done.append(text("export.wrote-records" if result.count else "export.wrote-none", count=result.count, path=output))
    if result.removed:
        done.append(text("export.removed", count=result.removed))
    return _show(summary, result, done, report, "export.next-load")


@command.command(help="export.weko")
@options.optional_inputs
@click.option("--item-type", type=options.FILE, metavar="FILE", help="export.item-type")
@click.option("--index", metavar="ID", help="export.index")
@click.option("-o", "--output", type=options.FILE, metavar="OUT.zip", required=True, help="export.package")
@click.option("--again", is_flag=True, help="export.again")
@click.option("--private", is_flag=True, help="export.private")
@click.option("--dry-run", is_flag=True, help="route.dry-run")
@click.option("--package-size", type=click.IntRange(1, 10_000), default=1000, metavar="N", help="export.package-size")
@options.report
@options.export_settings
def weko(
    inputs: tuple[str, ...],
    item_type: Path | None,
    output: Path,
    report: Path | None,
    settings: Settings,
    **choices: Any,
) -> int:
    from jalcbridge.api.weko import export_weko

    item_type, choices["index"] = item_type or settings.weko_item_type, choices["index"] or settings.weko_index
    if not (item_type and choices["index"]):
        raise SettingsError("route.needs-index" if item_type else "route.needs-item-type")
    if output.suffix.lower() != ".zip":
        raise click.BadParameter(text("export.package-name"), param_hint="--output")
    check_outputs((output, report), (*inputs, item_type), settings)
    summary = Summary()
    with _watched(summary, report) as watching:
        result = export_weko(inputs or None, settings, output, item_type=item_type, **choices, **watching)
    done = [*intake_lines(result.intake, is_written=not choices["dry_run"])]
    if choices["dry_run"]:
        done.append(text("route.would-write", count=result.count, dois=result.dois_requested))
        return _show(summary, result, done, report, "route.next-for-real")
    if result.paths:
        paths = ", ".join(map(str, result.paths))
        done.append(text("export.wrote-packages", count=result.count, dois=result.dois_requested, paths=paths))
    else:
        done.append(text("export.wrote-none-kept-old" if output.is_file() else "export.wrote-none", path=output))
    return _show(summary, result, done, report, "export.next-import")


@command.command(help="route.packages-help")
@click.option("--never-imported", "unused", metavar="ID|NAME", help="route.never-imported")
@options.ledger
def packages(unused: str | None, ledger: Path) -> None:
    from jalcbridge.api.packages import never_imported, weko_packages

    if unused is not None:
        package, freed = never_imported(unused, ledger)
        tell("route.freed", name=package.name, count=freed)
        if freed < package.items:
            tell("route.not-freed", count=package.items - freed)
        tell("route.delete-it")
        return
    found = weko_packages(ledger)
    for each in found:
        about = text(
            "route.package-void" if each.was_never_imported else "route.package-line",
            **{name: getattr(each, name) for name in ("items", "dois_requested", "harvested", "private")},
        )
        echo("  ".join((each.id, each.exported_at, each.name, about)))
    if not found:
        tell("route.no-packages", path=ledger)


@contextmanager
def _watched(summary: Summary, report: Path | None) -> Iterator[dict[str, Any]]:
    write_line: Callable[[Record], object]
    with progress_bar() as progress, report_writer(report) as write_line:

        def each(record: Record) -> None:
            summary.add(record)
            write_line(record)

        yield {"each": each, "progress": progress, "password": options.zip_password}


def _show(summary: Summary, result: ExportResult, done: list[str], report: Path | None, next_step: str) -> int:
    if report:
        done.append(text("convert.wrote-report", path=report))
    if not result.count:
        next_step = "convert.next-mend" if summary.counts[Outcome.BLOCKED] else "export.next-nothing"
    summary.show(result.notices, done=done, next_step=text(next_step), err=report == STANDARD_OUTPUT)
    return summary.exit_status
