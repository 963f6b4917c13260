"""A few trials of the crash benchmark, and the unchanged benchmark in small."""

import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from jalcbridge.catalogue.pairing import Pairing
from jalcbridge.ledger.journal import Journal

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"


@pytest.fixture
def crashes(monkeypatch):
    monkeypatch.syspath_prepend(BENCHMARKS)
    import crashes

    return crashes


@pytest.mark.parametrize("update_status", [1, 2])
def test_the_next_run_puts_everything_right_after_each_fault_and_blow(crashes, update_status):
    failures, endings = crashes.trials(range(len(crashes.FAULTS)), update_status)
    assert failures == {}
    assert all(endings[f"killed {blow}"] for blow in crashes.BLOWS[:3])


@pytest.mark.parametrize("blow", ["statement", "mid-write"])
@pytest.mark.parametrize("phase", ["migration", "intake", "sending"])
def test_a_kill_falls_in_each_phase(crashes, monkeypatch, phase, blow):
    if blow not in crashes.BLOWS:
        pytest.skip("it needs POSIX's limit on the size of files")
    monkeypatch.setattr(crashes, "choose_blow", lambda _: (blow, 20, crashes.PHASES.index(phase)))
    failures, endings = crashes.trials([0])
    assert (failures, endings[f"killed in {phase}"] > 0) == ({}, True)


@pytest.mark.parametrize(
    ("owner", "method", "words"), [(Pairing, "settle", "two DOIs"), (Journal, "finish", "something to send")]
)
def test_the_trials_notice_a_broken_ledger(crashes, monkeypatch, owner, method, words):
    crashes.extent()
    monkeypatch.setattr(owner, method, lambda *_, **__: [])
    with crashes.httpx.Client(transport=crashes.plain_http()) as browser:
        assert any(words in fault for seed in range(6, 12) for fault in crashes.trial(seed, Counter(), browser))


def test_a_second_run_of_the_command_sends_nothing():
    command = [sys.executable, BENCHMARKS / "unchanged.py", "--records", "120"]
    assert (
        "{'unchanged': 120}: 0 requests" in subprocess.run(command, capture_output=True, text=True, check=True).stdout
    )
