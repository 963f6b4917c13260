"""`jalcbridge writeback`: put the registered DOIs into researchmap."""

import glob
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import click
import msgspec

from jalcbridge.cli import exits, options, services, terminal
from jalcbridge.cli.outputs import check_outputs
from jalcbridge.cli.progress import progress_bar
from jalcbridge.files import atomic_write, check_writable

if TYPE_CHECKING:
    from jalcbridge.api.writeback import Update, WriteBack


@click.command(help="writeback.help")
@options.optional_inputs
@click.option("-o", "--output", type=options.FILE, metavar="FILE.jsonl", required=True, help="writeback.output")
@click.option("--send", is_flag=True, help="writeback.send")
@click.option("--from", "source", default="production", metavar="production|sandbox|URL", help="writeback.from")
@options.report
@services.key_file
@services.researchmap_url
@options.ledger
def command(
    inputs: tuple[str, ...],
    output: Path,
    send: bool,
    source: str,
    report: Path | None,
    key_file: Path | None,
    base_url: str | None,
    ledger: Path,
) -> int:
    from jalcbridge.api.writeback import write_back
    from jalcbridge.model.destination import Destination

    destination = Destination.parse(source)
    check_outputs((output, report), inputs)
    for further in output.parent.glob(f"{glob.escape(output.stem)}-part[0-9]*{glob.escape(output.suffix)}"):
        check_writable(further)
    lang, problems = terminal.language(), list[str]()
    with ExitStack() as stack:
        client = None
        if send:
            from jalcbridge.api.fetching import write_back_client

            client = stack.enter_context(write_back_client(key_file, base_url))
        file = stack.enter_context(atomic_write(report)) if report else None

        def note(update: "Update") -> None:
            if file:
                file.write(msgspec.json.encode(update.as_dict(lang)) + b"\n")
            problems.extend(f"{update.name}: {each.message(lang)}" for each in update.findings)

        done = write_back(
            inputs or None,
            output,
            ledger=ledger,
            destination=destination,
            client=client,
            password=options.zip_password,
            each=note,
            progress=stack.enter_context(progress_bar()),
        )
    for problem in problems:
        terminal.echo(problem, err=True)
    _summarise(done, output, destination.name, is_to_import=destination.is_production and not send)
    if done.files and not destination.is_production:
        terminal.echo(terminal.text("writeback.rehearsal"), err=True, colour="yellow")
    if done.counts["unknown"]:
        return exits.UNKNOWN
    return exits.RECORDS if done.counts["blocked"] or done.counts["refused"] else exits.OK


def _summarise(done: "WriteBack", output: Path, destination: str, *, is_to_import: bool) -> None:
    if not done.counts:
        terminal.tell("writeback.none-registered", destination=destination)
    for outcome, count in sorted(done.counts.items()):
        terminal.tell(f"writeback.count-{outcome}", count=count)
    for path in done.files:
        terminal.tell("writeback.import-it" if is_to_import else "writeback.wrote", path=path)
    if done.files and is_to_import:
        terminal.tell("writeback.by-hand")
    if not done.files:
        left_out = done.counts.total() - done.counts["present"]
        terminal.tell("writeback.all-left-out" if left_out else "writeback.nothing", path=output, count=left_out)
