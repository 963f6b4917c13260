"""Output files that are held open, a full disk, and what a killed run leaves."""

import json
import os
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from support.cli import SETTINGS, run
from support.ror import record, ror_id, write_dump
from support.runs import talks

from jalcbridge.configuration import Configuration
from jalcbridge.desk.session import Session
from jalcbridge.files import atomic_write

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="only Windows keeps an open file from being replaced")
NO_SERVER = "http://127.0.0.1:9"
CONVERT = ("convert", "in.jsonl", *SETTINGS)
WRITER = """
import sys
from pathlib import Path
from jalcbridge.files import atomic_write
with atomic_write(Path("theirs.xml")) as file:
    file.write(b"whole")
    print(flush=True)
    sys.stdin.read()
"""
LIMITED = """
import resource, sys
from jalcbridge.cli import main
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[1]),) * 2)
main(sys.argv[2:])
"""
OUTPUT_OPTIONS = [
    ("convert", "absent.jsonl", *SETTINGS, "-o"),
    ("convert", "absent.jsonl", *SETTINGS, "-o", "out.xml", "--report"),
    ("convert", "absent.jsonl", *SETTINGS, "-o", "out.xml", "--workbook"),
    ("deposit", "absent.jsonl", *SETTINGS, "--report"),
    ("site", "absent.jsonl", *SETTINGS, "-o", "site", "--report"),
    ("writeback", "absent.jsonl", "-o"),
    ("writeback", "absent.jsonl", "-o", "out.jsonl", "--report"),
    ("fetch", "researchmap", "--researcher", "sample", "--key-file", "absent.pem", "-o"),
    ("fetch", "kaken", "--award", "20K00001", "-o"),
    ("verify", "--report"),
    ("status", "-o"),
    ("init", "--config"),
]
"""Each would fail in another way, or do nothing, if it began its work."""


def names():
    return sorted(path.name for path in Path().iterdir())


def parts():
    return list(Path().glob(".*.part"))


def name_for(command):
    return {"--workbook": "一覧.xlsx", "--config": "一覧.toml"}.get(command[-1], "一覧.csv")


@pytest.fixture(autouse=True)
def _three_talks():
    Path("in.jsonl").write_text("".join(json.dumps(item) + "\n" for item in talks(1, 2, 3)))


@pytest.fixture
def writer():
    """Another run, half-way through writing a file."""
    with subprocess.Popen([sys.executable, "-c", WRITER], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        yield process


@on_windows
@pytest.mark.parametrize("command", OUTPUT_OPTIONS, ids=lambda command: command[0] + command[-1])
def test_a_file_that_is_held_open_is_found_before_the_work(command):
    held = Path(name_for(command))
    with held.open("wb"):
        result = run(*command, held)
    assert (result.exit_code, f"{held} can't be written" in result.stderr) == (2, True), result.stderr
    assert names() == ["in.jsonl", held.name]


@pytest.mark.parametrize(
    "command",
    [*OUTPUT_OPTIONS[:-1], ("site", "absent.jsonl", *SETTINGS, "-o")],
    ids=lambda command: command[0] + command[-1],
)
def test_a_place_that_cannot_be_written_is_found_before_the_work(command):
    result = run(*command, Path("in.jsonl", name_for(command)))
    assert (result.exit_code, "can't be written" in result.stderr) == (2, True), result.stderr


def test_the_next_run_clears_what_a_killed_run_left(writer):
    writer.kill()
    writer.wait()
    assert len(parts()) == 1
    Path(".jalcbridge-notes.part").touch()
    assert run(*CONVERT, "-o", "out.xml").exit_code == 0
    assert names() == [".jalcbridge-notes.part", "in.jsonl", "out.xml"]


def test_an_unclaimed_part_file_of_the_first_release_is_cleared_only_when_it_is_old():
    live, left = Path(".jalcbridge-0123456789ab.part"), Path(".jalcbridge-ba9876543210.part")
    live.touch()
    left.touch()
    os.utime(left, (1e9, 1e9))
    assert run(*CONVERT, "-o", "out.xml").exit_code == 0
    assert parts() == [live]


def test_the_part_file_of_a_live_run_is_left_alone(writer):
    with atomic_write(Path("ours.xml")) as file:
        file.write(b"also whole")
        assert run(*CONVERT, "-o", "out.xml").exit_code == 0
        assert len(parts()) == 2
    writer.communicate()
    assert (Path("theirs.xml").read_bytes(), Path("ours.xml").read_bytes(), parts()) == (b"whole", b"also whole", [])


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on file size to stand in for a full disk")
@pytest.mark.parametrize("room", [100, 4096, 9500])
def test_a_full_disk_under_the_workbook_is_one_plain_message(room):
    Path("temp").mkdir()
    Path("book.xlsx").write_bytes(b"earlier")
    command = [sys.executable, "-B", "-c", LIMITED, str(room), *CONVERT, "-o", "out.xml", "--workbook", "book.xlsx"]
    result = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"TMPDIR": "temp"}, check=False)
    assert (result.returncode, result.stderr.count("\n"), "space" in result.stderr) == (2, 1, True), result.stderr
    assert (names(), Path("book.xlsx").read_bytes()) == (["book.xlsx", "in.jsonl", "temp"], b"earlier")
    assert not list(Path("temp").iterdir())


@pytest.mark.parametrize("has_journal", [False, True])
def test_ror_import_works_while_the_desk_is_open_and_its_next_reading_sees_it(has_journal):
    ledger = Path("台帳 #1 100%", "ledger.sqlite")
    run("ror", "import", write_dump(Path("old.json"), [record(1, "Quillon College")]), "--ledger", ledger)
    configuration = Configuration.load(None, {"ledger": ledger})
    with closing(Session(configuration, "en")) as session:
        assert session.organisations.find("Quillon College")
        assert not session.organisations.find("Zembla College")
        if has_journal:
            ledger.with_name("jalcbridge-ror.sqlite-journal").touch()
        result = run("ror", "import", write_dump(Path("new.json"), [record(2, "Zembla College")]), "--ledger", ledger)
        assert result.exit_code == 0, result.stderr
        session.load()
        assert session.organisations.find("Zembla College").ror == ror_id(2)
        assert not session.organisations.find("Quillon College")
    assert [path.name for path in ledger.parent.iterdir()] == ["jalcbridge-ror.sqlite"]


@pytest.mark.parametrize("command", [(*CONVERT, "-o", "-"), ("status", "--format=json")], ids=["convert", "status"])
def test_data_for_a_closed_pipe_ends_quietly(command):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "jalcbridge", *command]
    result = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, check=False)
    os.close(writing)
    assert (result.returncode, result.stderr) == (2, b"")
