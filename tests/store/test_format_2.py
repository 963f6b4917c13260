"""The store that `scripts/write_format_2.py` wrote still opens whole. If it does not, add a migration."""

import json
import shutil
from pathlib import Path

import pytest
from support.stores import STORE, contents, execute

import jalcbridge
from jalcbridge.store import opening

FIXTURE = Path(__file__).with_name("format-2")
TALK = "researchmap:presentations:"


@pytest.fixture(autouse=True)
def _installed(tmp_path, _own_folder):
    shutil.copytree(FIXTURE, tmp_path, dirs_exist_ok=True)


def test_it_tells_what_it_told_when_it_was_written():
    assert execute(STORE, "PRAGMA user_version") == [(2,)]
    assert contents() == json.loads(Path("contents.json").read_text("utf-8"))


def test_it_comes_to_the_tables_of_a_new_store():
    for path in (STORE, Path("new.sqlite")):
        with opening.writing(path):
            pass
    query = "SELECT name, sql FROM sqlite_master ORDER BY name"
    assert execute(STORE, query) == execute("new.sqlite", query)


def test_an_old_file_changes_nothing_and_the_last_can_be_taken_back():
    settings = jalcbridge.load_settings()
    counts = jalcbridge.add("later.jsonl", settings).counts
    assert counts["older"] >= 1
    assert contents()["records"][f"{TALK}331"][2] == ["架空の火山灰の分布と年代"]
    jalcbridge.take_back("edits.jsonl", settings)
    assert contents()["records"][f"{TALK}331"][2] == ["架空の火山灰の分布"]
