"""`move`, `withdraw`, `backup` and `restore` die without cleaning up, at each durable step, and are run again."""

import os
import shutil
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest
from support.cli import run
from support.histories import as_lines
from support.runs import talks

import jalcbridge
from jalcbridge.configuration import Configuration

KILLED, DOI, NEW = 77, "10.99999/researchmap.presentations.1", "https://new.example.ac.jp/{suffix}"
DYING = f"""
import os, sqlite3, sys
from jalcbridge.cli import main
left, connect = int(sys.argv.pop(1)), sqlite3.connect
def step():
    global left
    if not (left := left - 1):
        os._exit({KILLED})
def traced(path, *args, **options):
    connection, changes = connect(path, *args, **options), [0]
    def trace(sql):
        if sql == "COMMIT" and changes[0] != connection.total_changes:
            changes[0] = connection.total_changes
            step()
    if "jalcbridge" in str(path):
        connection.set_trace_callback(trace)
    return connection
sqlite3.connect = traced
sys.addaudithook(lambda event, _: event == "os.rename" and step())
main()
"""
"""It ends just before its Nth commit or renaming of a file."""

JOBS = {
    "move": ("move", "--url-template", NEW, "--yes"),
    "withdraw": ("withdraw", DOI, "--replaced-by", "10.1234/x", "--yes"),
    "backup": ("backup", "-o", "b.zip"),
    "restore": ("restore", "b.zip", "--yes"),
}


def at_jalc():
    with jalcbridge.Sandbox("jalcbridge-sandbox.sqlite") as sandbox:
        return {doi: sandbox.record(doi).xml.partition(b">")[2] for doi in sandbox.dois()}


@pytest.mark.parametrize("job", JOBS)
def test_running_it_again_finishes_it(job, tmp_path, monkeypatch):
    def enter(name):
        monkeypatch.chdir(shutil.copytree(tmp_path / "start", tmp_path / name))

    def finish():
        assert run("deposit").exit_code == 0  # The night may come first.
        assert run(*JOBS[job]).exit_code == run("deposit").exit_code == 0
        assert jalcbridge.inbox(jalcbridge.load_settings()) == []
        return at_jalc()

    (tmp_path / "start").mkdir()
    monkeypatch.chdir(tmp_path / "start")
    template = "https://repo.example.ac.jp/{suffix}"
    Configuration.load().save(
        {"prefix": "10.99999", "site_id": "SI/A.B", "url_template": template, "publisher": "大学"}
    )
    jalcbridge.deposit(talks(1, 2), jalcbridge.load_settings())
    jalcbridge.backup("b.zip")
    Path("later.jsonl").write_bytes(as_lines(talks(3)))
    run("deposit", "later.jsonl")
    enter("whole")
    wanted = finish()
    environment = os.environ | {name: str(tmp_path) for name in ("TMPDIR", "TEMP")}
    environment["PYTHONPATH"] = os.pathsep.join([str(Path(jalcbridge.__file__).parents[1]), *sys.path])
    for step in count(1):
        enter(str(step))
        child = subprocess.run(
            [sys.executable, "-c", DYING, str(step), *JOBS[job]], env=environment, capture_output=True
        )
        if child.returncode != KILLED:
            break
        assert jalcbridge.restore("b.zip", dry_run=True).backup.store.dois
        assert finish() == wanted
    assert (child.returncode, step > 1) == (0, True), child.stderr
