"""Write the manual's generated pages from the code and `mappings/`. A test fails while one is out of date."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from importlib import import_module
from pathlib import Path

import click

from jalcbridge.cli.group import COMMANDS
from jalcbridge.messages import say
from jalcbridge.model.findings import declared_findings
from jalcbridge.resources import mapping_rows

DOCS = Path(__file__).resolve().parents[1] / "docs"
GENERATED = "<!-- Written by scripts/write_reference.py. Edit the code or mappings/, and run it again. -->"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Iterable[str]) -> str:
        escaped = (re.sub(r"\s+", " ", cell).replace("|", "\\|").replace("<", "&lt;") for cell in cells)
        return f"| {' | '.join(escaped)} |"

    return "\n".join([line(header), line(["---"] * len(header)), *map(line, rows)])


def code(text: str) -> str:
    return f"`{text}`" if text else ""


def every_command() -> Iterator[tuple[str, click.Command]]:
    for name in COMMANDS:
        command = import_module(f"jalcbridge.cli.{name}").command
        if isinstance(command, click.Group):
            yield from ((f"{name} {inner}", each) for inner, each in command.commands.items())
        else:
            yield name, command


def options_of(command: click.Command) -> list[tuple[str, str]]:
    context = click.Context(command)
    return [
        (code(" ".join([", ".join(option.opts + option.secondary_opts), metavar]).strip()), say(option.help, "en"))
        for option in command.params
        if isinstance(option, click.Option) and option.help
        for metavar in ["" if option.is_flag else option.make_metavar(context)]
    ]


def commands_page() -> Iterator[str]:
    commands = dict(every_command())
    shared = [row for row in options_of(commands["convert"]) if row in options_of(commands["init"])]
    yield "# Commands"
    yield "`--lang ja|en` chooses the language. [Settings](settings.md) has the variables and the exit status."
    yield "## Shared options"
    yield table(["Option", "Meaning"], shared)
    for name, command in commands.items():
        context = click.Context(command)
        arguments = [each.make_metavar(context) for each in command.params if isinstance(each, click.Argument)]
        options = options_of(command)
        yield f"## {name}"
        yield code(" ".join(["jalcbridge", name, *arguments]))
        yield say(command.help or "", "en").replace("\b\n", "")
        if set(shared) <= set(options):
            options = [row for row in options if row not in shared]
            yield "It takes the shared options."
        if options:
            yield table(["Option", "Meaning"], options)


def findings_page() -> Iterator[str]:
    by_kind: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for name, entry in sorted(declared_findings().items()):
        kind = "hold" if entry.get("hold") else entry["severity"]
        by_kind[kind][name.partition(".")[0]].append(entry["en"])
    yield "# Finding codes"
    yield "Codes are the same in both languages. A code may have several wordings; `{name}` stands for a value."
    headings = {
        "error": "Errors: the record is blocked, invalid or rejected",
        "hold": "Warnings that production holds until they are approved",
        "warning": "Other warnings",
        "info": "Reasons to skip, and notes",
    }
    for kind, heading in headings.items():
        yield f"## {heading}"
        rows = [(code(name), message) for name, messages in by_kind[kind].items() for message in messages]
        yield table(["Code", "Message"], rows)


def crosswalk_page() -> Iterator[str]:
    targets = {row["work_field"]: row for row in mapping_rows("jalc-elements.csv")}
    yield "# Crosswalk"
    yield "Where each source field goes in JaLC's XML. The tables in `mappings/` are the source of this page."
    yield "## researchmap"
    yield "Of several fields that fill the same element, the first with a value is used."
    by_types = defaultdict(list)
    for row in mapping_rows("researchmap-fields.csv"):
        if field := row["work_field"].partition(".")[0]:
            by_types[row["types"]].append((code(row["field"]), row["column"], targets[field]["jalc"], row["note"]))
    for types, rows in by_types.items():
        yield f"### {'Every type' if types == '*' else ', '.join(types.split())}"
        yield table(["JSON field", "CSV column", "JaLC element", "Note"], rows)
    yield "### Links"
    rows = [
        (code(row["label"]), code(row["address"]), row["role"], row["note"])
        for row in mapping_rows("researchmap-links.csv")
    ]
    yield table(["Label", "Address", "Connection", "Note"], rows)
    yield "## KAKEN"
    yield table(["KAKEN", "JaLC element"], [(row["kaken"], row["jalc"]) for row in targets.values() if row["kaken"]])
    yield "### Product types"
    kinds = mapping_rows("kaken-product-types.csv")
    rows = [(code(row["xml_type"]), row["name_ja"], code(row["type"]) or "not a work", row["note"]) for row in kinds]
    yield table(["Kind", "In Japanese", "Treated as", "Note"], rows)
    yield "## Relations"
    rows = [(row["connection"], row["what it is"], code(row["relation"])) for row in mapping_rows("connections.csv")]
    yield table(["Connection", "What it is", "Relation"], rows)


def pages() -> dict[Path, str]:
    makers = {"commands.md": commands_page, "findings.md": findings_page, "crosswalk.md": crosswalk_page}
    return {DOCS / name: "\n\n".join([GENERATED, *make()]) + "\n" for name, make in makers.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")
