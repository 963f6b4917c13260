"""Ledger 1 and corrections store 1 become one file in format 2."""

import json
from ast import literal_eval
from pathlib import Path

import pytest
from support.cli import SETTINGS, run
from support.corrections import standing, store
from support.released import RELEASED, ledger_contents
from support.stores import COPY, CORRECTIONS, STORE, execute, files, install_format_1, state
from support.works import settings, talk

import jalcbridge
from jalcbridge.errors import InputError, LedgerError
from jalcbridge.store import opening
from jalcbridge.store.schema import VERSION

KEPT = settings(ledger=STORE)
EXPORT = RELEASED / "export.jsonl"


@pytest.fixture(autouse=True)
def _format_1(_own_folder):
    install_format_1()


def migrate():
    with opening.writing(STORE):
        pass


def rows(path):
    return {table: list(map(literal_eval, each)) for table, each in state(path)[1].items()}


def test_every_doi_and_correction_arrives_and_a_copy_is_kept():
    old, dois, corrections = state(), ledger_contents(STORE), CORRECTIONS.read_bytes()
    migrate()
    assert (state()[0], state(COPY), CORRECTIONS.read_bytes()) == (VERSION, old, corrections)
    assert ledger_contents(STORE) == dois
    before, after = rows(CORRECTIONS), rows(STORE)
    said = {(key, what) for key, value in before["records"] for what in json.loads(value) if what != "was"}
    said |= {(before["names"][0][0], "name"), (before["institutions"][0][0], "institution")}
    assert {row[:2] for row in after["decision"]} == said
    assert len(after["cell_history"]) == len(before["history"])


def test_a_correction_that_was_taken_back_is_not_imported_again():
    key = next(iter(standing(KEPT)))
    store(KEPT, key, **dict.fromkeys(standing(KEPT)[key]))
    copy = COPY.read_bytes()
    migrate()
    assert (key in standing(KEPT), COPY.read_bytes()) == (False, copy)


def test_corrections_that_were_made_before_any_deposit_are_imported():
    expected = standing(KEPT)
    STORE.unlink()
    store(KEPT, "a", exclude=True)
    CORRECTIONS.unlink()
    assert standing(KEPT) == expected | {"a": {"exclude": True}}
    assert not COPY.exists()


def test_an_empty_corrections_file_does_not_make_every_reader_copy_the_store():
    CORRECTIONS.write_bytes(b"")
    with pytest.raises(InputError, match="exclusions may have been lost"), opening.writing(STORE):
        pass
    CORRECTIONS.unlink()
    with opening.writing(STORE):
        CORRECTIONS.write_bytes(b"")
    migrate()
    with opening.current(STORE) as database:
        assert not database.is_temporary


@pytest.mark.parametrize("is_migrated", [False, True])
@pytest.mark.parametrize(
    "command",
    [
        ("convert", EXPORT, "-o", "out.xml", "--workbook", "out.xlsx", *SETTINGS),
        ("site", EXPORT, "-o", "site", "--generated-pages", *SETTINGS),
        ("deposit", EXPORT, "--dry-run", *SETTINGS),
        ("status",),
        ("inputs",),
    ],
    ids=lambda command: command[0],
)
def test_a_command_that_only_reads_neither_writes_nor_migrates(command, is_migrated):
    if is_migrated:
        jalcbridge.add([talk(1)], KEPT)
    before, locks = files(), list(Path().glob("*.lock"))
    done = run(*command)
    assert done.exit_code <= 1, done.stderr
    assert (files(), list(Path().glob("*.lock"))) == (before, locks)


SPOILED = {
    "newer": (lambda path: execute(path, "PRAGMA user_version = 99"), "newer|Upgrade"),
    "foreign": (lambda path: execute(path, "PRAGMA application_id = 7"), "not a jalcbridge"),
    "text": (lambda path: path.write_bytes(b"key,date\n" * 50), "not a jalcbridge"),
    "one byte": (lambda path: path.write_bytes(b"\n"), "not a jalcbridge"),
    "cut short": (lambda path: path.write_bytes(path.read_bytes()[:9000]), "damaged"),
    "overwritten": (lambda path: path.write_bytes(path.read_bytes()[:-4096] + b"\xff" * 4096), "damaged"),
}


@pytest.mark.parametrize("fault", SPOILED)
@pytest.mark.parametrize("which", ["ledger 1", "corrections 1", "format 2"])
def test_a_file_that_cannot_be_trusted_is_refused_and_nothing_is_migrated(which, fault):
    if which == "format 2":
        jalcbridge.add([talk(1)], KEPT)
    (spoil, words), path = SPOILED[fault], CORRECTIONS if which == "corrections 1" else STORE
    spoil(path)
    before = files()
    with pytest.raises((InputError, LedgerError), match=words) as raised:
        jalcbridge.add([talk(2)], KEPT)
    assert (path.name in raised.value.message("ja"), files()) == (True, before)


def test_nothing_is_migrated_if_the_copy_cannot_be_kept():
    COPY.mkdir()
    before = STORE.read_bytes()
    with pytest.raises(LedgerError, match="format-1"):
        migrate()
    assert STORE.read_bytes() == before
