"""Wherever a change to the store is killed or fails, it leaves the old state or the new one."""

import sqlite3
from contextlib import suppress

import pytest
from support.runs import Rig, talks
from support.stores import (
    COPY,
    STORE,
    before_each_statement,
    export,
    files,
    install_format_1,
    left_by_kills,
    restore,
    state,
)
from support.works import SECOND, profile, settings

import jalcbridge
from jalcbridge.errors import JalcBridgeError
from jalcbridge.store import opening

KEPT = settings(ledger=STORE)
SECRET = "伏せる要旨"


def migrate():
    with opening.writing(STORE):
        pass


def add():
    jalcbridge.add("later.jsonl", KEPT, complete=True)


def take_back():
    jalcbridge.take_back("later.jsonl", KEPT)


def prepare(change):
    """The later file edits a record, hides one, lacks one, and brings a new one and a copy."""
    if change is migrate:
        return install_format_1()
    rig = Rig(settings={"ledger": STORE})
    with rig.sandbox:
        rig.deposit(export("first.jsonl", [profile(), *talks(1, 3)], 1))
    jalcbridge.add(export("more.jsonl", talks(2, description={"ja": SECRET}), 2), KEPT)
    later = [*talks(1, at="別の学会"), *talks(2, display="closed"), *talks(4), *talks(5, user=SECOND)]
    export("later.jsonl", later, 3)
    return add() if change is take_back else None


@pytest.mark.parametrize("change", [migrate, add, take_back])
def test_a_kill_before_any_statement(change):
    prepare(change)
    old = state()
    left, new = left_by_kills(change), state()
    assert new != old
    assert sum(f"{STORE}-journal" in each for each in left) > 3
    for each in left:
        restore(each)
        with jalcbridge.open_ledger(STORE) as ledger:
            assert ledger.destinations()
        assert state() in (old, new)
        assert change is not migrate or state() == old or state(COPY) == old


@pytest.mark.parametrize("error", [sqlite3.OperationalError("disk I/O error"), KeyboardInterrupt()], ids=repr)
@pytest.mark.parametrize("change", [migrate, add, take_back])
def test_a_failure_at_any_statement_and_the_run_after_it(change, error):
    prepare(change)
    saved, old, numbers = files(), state(), []
    with before_each_statement(numbers.append):
        change()
    new, undone = state(), 0
    for point in numbers[:: -max(1, len(numbers) // 16)]:
        restore(saved)

        def fail(number, point=point):
            if number == point:
                raise error

        with before_each_statement(fail), suppress(JalcBridgeError, KeyboardInterrupt):
            change()
        if state() == old:
            undone += 1
            change()
        assert state() == new, point
    assert undone > 8


def test_a_wipe_that_a_kill_cut_off_is_done_by_the_next_run_that_writes():
    prepare(add)
    left, new = left_by_kills(add), state()
    for each in reversed(left):
        restore(each)
        with opening.reading(STORE) as database:
            if database.setting("has_forgotten"):
                break
    else:
        pytest.fail("no kill left a wipe undone")
    with opening.writing(STORE) as database:
        assert not database.setting("has_forgotten")
    assert (state(), SECRET.encode() in STORE.read_bytes()) == (new, False)
