"""Nothing that a user reads is missing in either language."""

import ast
import re
from importlib import import_module
from pathlib import Path
from string import Formatter

import click
import pytest
from support.cli import run

import jalcbridge
from jalcbridge.cli.group import COMMANDS
from jalcbridge.messages import LANGUAGES, LOCALE_DIR, catalogue
from jalcbridge.model.findings import declared_findings

PACKAGE = Path(jalcbridge.__file__).parent
AREAS = sorted(path.stem for path in Path(LOCALE_DIR).glob("*.toml"))
FINDING_AREAS = sorted(f"findings/{path.stem}" for path in Path(LOCALE_DIR, "findings").glob("*.toml"))
MESSAGES = {f"{area}.{name}": entry for area in AREAS for name, entry in catalogue(area).items()}
JAPANESE = re.compile("[ぁ-ヿ一-鿿]")
FILE_NAME = re.compile(r".*\.(xml|xsd|xlsx|csv|jsonl?|toml|sqlite|html|txt|zip|css|js|svg|lock|org|jp|py)")
SAYS = re.compile(r"say|text|tell|ask|confirm|\w*Error")


def placeholders(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name is not None}


def faults(entry):
    if missing := [lang for lang in LANGUAGES if not str(entry.get(lang, "")).strip()]:
        return f"missing in {missing}"
    # `{cause_en}` and `{cause_ja}` are one placeholder, filled in each language.
    english, japanese = ({name.removesuffix(f"_{lang}") for name in placeholders(entry[lang])} for lang in ("en", "ja"))
    if english != japanese:
        return "the placeholders differ"
    if len(re.findall(r"(?<!\S)[a-z]+ ", entry["ja"])) > 2 and not JAPANESE.search(entry["ja"]):
        return "the Japanese is English"
    return None


@pytest.mark.parametrize(
    "entry",
    [{"en": "a"}, {"en": "{a}", "ja": "{b}"}, {"en": "x", "ja": " "}, {"en": "x", "ja": "it is not done yet"}],
)
def test_the_check_itself_can_fail(entry):
    assert faults(entry)


@pytest.mark.parametrize("area", AREAS + FINDING_AREAS)
def test_every_message_is_in_both_languages_with_the_same_placeholders(area):
    assert {name: faults(entry) for name, entry in catalogue(area).items() if faults(entry)} == {}


@pytest.mark.parametrize("area", FINDING_AREAS)
def test_every_finding_has_a_severity_and_a_label_and_is_declared_once(area):
    for name, entry in catalogue(area).items():
        assert entry["severity"] in {"error", "warning", "info"}, name
        assert not faults(entry["label"]), name
        assert not placeholders(entry["label"]["en"]), name
        assert declared_findings()[name] == entry, f"{name} is declared in two files"


def literals(node):
    if isinstance(node, ast.IfExp):
        return literals(node.body) + literals(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []


def source_nodes():
    for path in sorted(PACKAGE.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            yield path.relative_to(PACKAGE), node


def call_faults(call):
    callee = getattr(call.func, "id", None) or getattr(call.func, "attr", "")
    given = {keyword.arg for keyword in call.keywords}
    for name in literals(call.args[0]):
        if callee in {"finding", "Finding"}:
            entry = declared_findings().get(name)
        elif SAYS.fullmatch(callee) and re.fullmatch(r"[a-z_-]+\.[\w.-]+", name) and not FILE_NAME.fullmatch(name):
            entry = MESSAGES.get(name)
        else:
            continue
        if entry is None:
            yield f"{name} is not declared"
        elif callee != "Finding" and None not in given and (lacking := placeholders(entry["en"]) - given):
            yield f"{name} is not given {lacking}"


def test_the_code_uses_only_declared_ids_and_fills_their_placeholders():
    wrong = []
    for path, node in source_nodes():
        if isinstance(node, ast.Call) and node.args:
            wrong += [f"{path}:{node.lineno}: {fault}" for fault in call_faults(node)]
    assert wrong == []


def commands(command, path):
    yield command, path
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, [*path, name])


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_and_option_has_help_in_both_languages(name):
    assert f"commands.{name}" in MESSAGES
    for command, path in commands(import_module(f"jalcbridge.cli.{name}").command, [name]):
        explained = [command, *(param for param in command.params if isinstance(param, click.Option))]
        assert [each.name for each in explained if each.help not in MESSAGES] == []
        for lang in LANGUAGES:
            assert run("--lang", lang, *path, "--help").exit_code == 0


def test_japanese_messages_can_be_shown_on_a_cp932_console():
    entries = {**MESSAGES, **declared_findings()}
    lost = [name for name, entry in entries.items() if b"\\u" in entry["ja"].encode("cp932", "backslashreplace")]
    assert lost == []
