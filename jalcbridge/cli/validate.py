"""`jalcbridge validate`."""

import json
import sys
from collections import Counter
from pathlib import Path

import click

from jalcbridge.api.xml_input import Fault, Validation, files_to_validate
from jalcbridge.cli import exits, options, terminal
from jalcbridge.errors import InputError

_UNUSABLE = ("empty-file", "not-jalc")


@click.command(help="validate.help")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--xsd", type=options.FILE, metavar="OFFICIAL.xsd", help="validate.xsd")
@click.option("--json", "as_json", is_flag=True, help="validate.json")
def command(files: tuple[str, ...], xsd: Path | None, as_json: bool) -> int:
    status = exits.OK
    for name in (each for argument in files for each in files_to_validate(argument)):
        validation = Validation(sys.stdin.buffer if name == "-" else name, xsd=xsd)
        try:
            status = max(status, _check(name, validation, as_json))
        except InputError as error:
            terminal.complain(error.message(terminal.language()))
            status = exits.USAGE
    return status


def _check(name: str, validation: Validation, as_json: bool) -> int:
    counts: Counter[str] = Counter()
    for fault in validation:
        if fault.code in _UNUSABLE:
            terminal.complain(f"{name}: {fault.message(terminal.language())}")
            return exits.USAGE
        counts[fault.severity] += 1
        _show(name, fault, as_json)
    verdict = "validate.invalid" if counts["error"] else "validate.valid"
    terminal.tell(verdict, err=as_json, name=name, records=validation.records, faults=counts["error"])
    return exits.RECORDS if counts["error"] else exits.OK


def _show(name: str, fault: Fault, as_json: bool) -> None:
    lang = terminal.language()
    if as_json:
        terminal.echo(json.dumps({"file": name, **fault.as_dict(lang)}))
    else:
        message = "validate.fault" if fault.severity == "error" else "validate.warning"
        terminal.tell(message, name=name, line=fault.line, fault=fault.describe(lang))
