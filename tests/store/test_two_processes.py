"""Several processes on one store."""

import subprocess
import sys

import pytest
from support.cli import SETTINGS
from support.corrections import standing, store
from support.released import command
from support.runs import talks
from support.stores import COPY, STORE, export, install_format_1, state
from support.works import settings

import jalcbridge
from jalcbridge.store import opening

KEPT = settings(ledger=STORE)
ADDER = """
import sys, jalcbridge
from jalcbridge.decisions.store import DecisionLog
from jalcbridge.model.decisions import Decision
settings = jalcbridge.Settings(prefix="10.5555", site_id="SI/SAMPLE", url_template="https://repo.example.org/{suffix}",
    publisher="Sample", ledger="jalcbridge.sqlite")
print("ready", flush=True)
sys.stdin.read()
for name in sys.argv[1:]:
    DecisionLog(settings.ledger).add([Decision(name, "exclude", True)])
    jalcbridge.add(name, settings, wait=120)
"""


@pytest.mark.parametrize("is_format_1", [False, True])
def test_two_that_start_together_make_or_migrate_it_once_and_lose_nothing(is_format_1):
    if is_format_1:
        install_format_1()
    old = is_format_1 and state()
    names = [export(f"{number}.jsonl", talks(number), number) for number in range(8)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with (
        subprocess.Popen([sys.executable, "-c", ADDER, *names[::2]], **pipes) as one,
        subprocess.Popen([sys.executable, "-c", ADDER, *names[1::2]], **pipes) as other,
    ):
        for process in (one, other):
            process.stdout.readline()
        for process in (one, other):
            process.stdin.close()
        assert (one.wait(), other.wait()) == (0, 0)
    assert sorted(each.name for each in jalcbridge.handed_in(STORE)) == names
    assert standing(KEPT).keys() >= set(names)
    assert (COPY.exists() and state(COPY)) == old


def test_beside_a_run_one_can_read_and_correct_but_not_add():
    jalcbridge.add(talks(1), KEPT)
    with opening.writing(STORE):
        refused = command("add", export("more.jsonl", talks(2), 1), *SETTINGS)
        assert (refused.returncode, "Another run" in refused.stderr) == (2, True)
        assert command("convert", "-o", "out.xml", *SETTINGS).returncode == 0
        store(KEPT, "a", exclude=True)
    assert (len(jalcbridge.handed_in(STORE)), list(standing(KEPT))) == (1, ["a"])
