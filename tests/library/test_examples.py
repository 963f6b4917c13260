import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import jalcbridge

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@pytest.fixture
def example(tmp_path):
    settings = 'prefix = "10.5555"\nsite_id = "SI/X"\nurl_template = "https://example.org/{suffix}"\npublisher = "X"\n'
    (tmp_path / "jalcbridge.toml").write_text(settings)

    def run(name, *arguments):
        done = subprocess.run([sys.executable, "-X", "utf8", EXAMPLES / name, *arguments], capture_output=True)
        return done.returncode, (done.stdout + done.stderr).decode()

    return run


def test_the_nightly_script_sends_once(example, tmp_path):
    (tmp_path / "exports").mkdir()
    shutil.copy(EXAMPLES / "researchmap.jsonl", tmp_path / "exports")
    for expected in ("5 registered", "5 unchanged"):
        status, output = example("nightly.py", "exports")
        assert (status, expected in output) == (0, True)
    assert example("nightly.py", "absent")[0] == 2


def test_the_publish_hook_is_safe_to_call_again(example):
    assert example("publish_hook.py")[1].split() == ["10.5555/item.42", "created"]
    assert example("publish_hook.py")[1].split() == ["10.5555/item.42", "unchanged"]


def test_a_custom_source_gets_names_dates_and_funders_done(example):
    assert example("custom_source.py")[0] == 0
    first, second = jalcbridge.read_contents("faculty.xml")
    assert [creator.names[0].last_name for creator in (*first.creators, *second.creators)] == ["見本", "例示", "Mihon"]
    assert (first.publication_date.day, first.funds[0].award_groups[0][0].value) == (13, "JP22K00000")
