"""Every way a request can fail leaves a ledger that the next run carries on from."""

import sqlite3

import httpx
import pytest
from support.runs import Rig, doi, entries, history, states, talks
from support.works import codes, talk

from jalcbridge.errors import LedgerError, LoginError, RequestError, ServiceError, SettingsError
from jalcbridge.ledger.journal import Journal
from jalcbridge.sandbox.app import Sandbox
from jalcbridge.sandbox.transport import SandboxTransport

DAY = 86400


@pytest.fixture
def queue():
    with Sandbox(queue_seconds=float("inf")) as sandbox:
        yield Rig(sandbox)


@pytest.mark.parametrize("fault", ["unreachable", "too-many-requests", "unavailable", "server-error"])
def test_what_is_temporary_is_tried_again_with_back_off(rig, fault):
    rig.sandbox.fail(fault, times=3)
    assert rig.deposit(talks(1)).counts == {"registered": 1}
    assert (rig.slept, len(history(doi(1)))) == ([1, 2, 4], 4)


def test_the_servers_own_wait_is_honoured_within_reason(rig):
    rig.sandbox.fail("too-many-requests", retry_after=30)
    rig.sandbox.fail("unavailable", retry_after=DAY)
    with pytest.raises(ServiceError):
        rig.deposit(talks(1))
    assert rig.slept == [30]


@pytest.mark.parametrize(
    ("fault", "error", "requests", "outcome", "state"),
    [
        ("unreachable", ServiceError, 5, "ready", "unsent"),
        ("unavailable", ServiceError, 5, "unknown", "unknown"),
        ("wrong-login", LoginError, 1, "ready", "unsent"),
        ("redirect", SettingsError, 1, "ready", "unsent"),
    ],
)
def test_what_stops_a_run_is_never_a_rejection(rig, fault, error, requests, outcome, state):
    rig.sandbox.fail(fault, skip=1, times=None)
    with pytest.raises(error):
        rig.deposit(talks(1, 2, 3), batch_size=1)
    assert (rig.outcomes, states(), rig.requests) == (
        f"registered {outcome} ready",
        f"registered {state}",
        1 + requests,
    )
    rig.sandbox.recover()
    assert rig.deposit(talks(1, 2, 3)).counts == {"unchanged": 1, "registered": 2}


@pytest.mark.parametrize("stored", [True, False])
@pytest.mark.parametrize("fault", ["timeout", "drop", "cut", "html", "wrong-counts", "missing-result"])
def test_an_unusable_answer_is_unknown_until_the_next_run(rig, fault, stored):
    rig.sandbox.fail(fault, stored=stored)
    result = rig.deposit(talks(1, 2, 3), batch_size=2)
    assert (rig.outcomes, states()) == ("unknown unknown registered",) * 2
    assert len(result.problems) == 1
    rig.deposit(talks(1, 2, 3))
    assert (rig.outcomes, rig.sandbox.count()) == ("registered registered unchanged", 3)


def test_a_record_that_always_causes_a_500_does_not_hold_up_later_batches(rig):
    rig.sandbox.fail("server-error", doi=doi(1), stored=False, times=None)
    result = rig.deposit(talks(1, 2), batch_size=1)
    assert (rig.outcomes, len(result.problems)) == ("unknown registered", 1)


def test_a_doi_whose_request_met_a_bare_503_stands_when_the_prefix_changes(rig):
    rig.sandbox.fail("unavailable", times=5)
    with pytest.raises(ServiceError):
        rig.deposit(talks(1))
    rig.deposit(talks(1), {"prefix": "10.6666"})
    assert list(rig.sandbox.dois()) == [doi(1)]


def test_a_mended_record_is_sent_however_many_rejected_ones_come_before_it(rig):
    for number in range(1, 23):
        rig.sandbox.fail("refuse-batch", doi=doi(number), times=None)
    rig.deposit(talks(*range(23)), batch_size=1)
    rig.sandbox.recover()
    for number in range(1, 22):
        rig.sandbox.fail("refuse-batch", doi=doi(number), times=None)
    assert rig.deposit(talks(*range(23))).counts == {"unchanged": 1, "rejected": 21, "registered": 1}


def test_a_batch_that_the_queue_refuses_is_searched_for_the_record_at_fault(queue):
    queue.deposit(talks(1, 2, 3), asynchronous=True)
    queue.sandbox.fail("refuse-batch", on="inquiry")
    queue.sandbox.fail("refuse-batch", doi=doi(2), times=None)
    queue.deposit(talks(1, 2, 3), asynchronous=True)
    assert queue.outcomes == "registered rejected registered"
    before = queue.requests
    queue.deposit(talks(1, 2, 3, 4), asynchronous=True)
    assert (queue.outcomes, queue.requests - before) == ("unchanged rejected unchanged submitted", 2)


def test_a_maintenance_page_is_kept_and_soon_stops_the_run(rig):
    rig.sandbox.fail("html", times=None)
    with pytest.raises(ServiceError):
        rig.deposit(talks(1, 2, 3, 4), batch_size=1)
    assert rig.outcomes == "unknown unknown unknown ready"
    assert "<h1>メンテナンス中" in history(doi(1))[0].replies[0]


def test_an_outage_after_a_doubtful_try_leaves_it_unknown(rig):
    rig.sandbox.fail("server-error")
    rig.sandbox.fail("unreachable", times=None)
    with pytest.raises(ServiceError):
        rig.deposit(talks(1))
    assert (rig.outcomes, states()) == ("unknown", "unknown")


def test_an_edit_that_may_have_arrived_is_undone_when_the_source_is(rig):
    rig.deposit([talk(1)])
    rig.sandbox.fail("drop")
    rig.deposit([talk(1, "取り消す題目")])
    assert rig.deposit([talk(1)]).counts == {"registered": 1}
    assert "取り消す" not in rig.xml(doi(1))


def test_a_refused_batch_is_halved_until_the_fault_is_found(rig):
    rig.sandbox.fail("refuse-batch", doi=doi(11), times=None)
    assert rig.deposit(talks(*range(16))).counts == {"registered": 15, "rejected": 1}
    assert (rig.requests, rig.records["11"].outcome) == (9, "rejected")
    assert "[#]" in rig.records["11"].findings[-1].message()


def test_a_long_row_of_refusals_stops_the_run_but_not_the_next(rig):
    for number in range(20):
        rig.sandbox.fail("refuse-batch", doi=doi(number), times=None)
    with pytest.raises(RequestError, match="site ID"):
        rig.deposit(talks(*range(24)))
    assert rig.deposit(talks(*range(24))).counts == {"registered": 4, "rejected": 20}


def test_ctrl_c_during_a_request(rig):
    def interrupted(request):
        response = SandboxTransport(rig.sandbox).handle_request(request)
        if rig.requests == 2:
            raise KeyboardInterrupt
        return response

    with pytest.raises(KeyboardInterrupt):
        rig.deposit(talks(1, 2, 3), batch_size=1, transport=httpx.MockTransport(interrupted))
    assert (rig.outcomes, states()) == ("registered unknown ready", "registered unknown")
    assert rig.deposit(talks(1, 2, 3)).counts == {"unchanged": 1, "registered": 2}


def test_a_full_disk_lets_no_request_leave_unrecorded(rig, monkeypatch):
    def noting_the_store(self, ledger, *rest):
        original(self, ledger, *rest)
        stores.append(ledger.database)

    def nearly_fill_the_disk(_):
        return bool(stores[0].rows(f"PRAGMA max_page_count = {stores[0].value('PRAGMA page_count') + 6}"))

    original, stores = Journal.__init__, []
    with monkeypatch.context() as patch, pytest.raises(LedgerError, match="free space") as raised:
        patch.setattr(Journal, "__init__", noting_the_store)
        rig.deposit(talks(*range(40)), batch_size=4, confirm=nearly_fill_the_disk)
    assert raised.value.__cause__.sqlite_errorcode == sqlite3.SQLITE_FULL
    assert {entry.doi for entry in entries()} == set(rig.sandbox.dois())
    assert (0 < rig.sandbox.count() < 40, len(rig.told)) == (True, 40)
    rig.deposit(talks(*range(40)))
    assert states().split() == ["registered"] * 40


@pytest.mark.parametrize("by_sync", [True, False])
def test_an_unknown_doi_outside_the_input_is_looked_up(rig, by_sync):
    rig.sandbox.fail("drop")
    rig.sandbox.fail("drop", stored=False)
    rig.deposit(talks(1, 2), batch_size=1)
    rig.sync() if by_sync else rig.deposit(talks(1, 2, display="closed"))
    assert (states(), rig.requests) == ("registered unknown", 2)


def test_sync_collects_what_was_queued(queue):
    queue.sandbox.fail("reject-record", doi=doi(2))
    assert queue.deposit(talks(1, 2, 3), asynchronous=True, batch_size=2).counts == {"submitted": 3}
    assert queue.sync().counts == {"submitted": 3}
    queue.sandbox.run_queue()
    assert queue.sync().settled == {"registered": 2, "rejected": 1}
    [attempt] = history(doi(3))
    assert (attempt.exec_id, len(attempt.replies), states()) == ("2", 2, "registered rejected registered")


def test_sync_waits_and_gives_up_in_time(queue):
    queue.deposit(talks(1), asynchronous=True)
    assert (queue.sync(wait=200).counts, sum(queue.slept)) == ({"submitted": 1}, 200)
    assert queue.sync(wait=200, sleep=lambda _: queue.sandbox.run_queue()).counts == {"registered": 1}


def test_an_edit_waits_for_the_queued_version_that_would_overwrite_it(queue):
    queue.deposit([talk(1)], asynchronous=True)
    queue.deposit([talk(1, "後の題目")])
    assert (queue.outcomes, queue.requests, codes(queue.records["1"])[-1]) == ("submitted", 1, "queued")
    queue.sandbox.run_queue()
    assert queue.deposit([talk(1, "後の題目")]).plan.fields == {"title": 1}
    assert "後の題目" in queue.xml(doi(1))


@pytest.mark.parametrize(("fault", "state"), [("html", "submitted"), ("refuse-batch", "unknown")])
def test_a_failed_inquiry_is_never_a_result(queue, fault, state):
    queue.deposit(talks(1), asynchronous=True)
    queue.sandbox.fail(fault, on="inquiry")
    assert queue.sync().counts == {state: 1}


def test_a_batch_that_the_queue_never_runs_is_sent_again(queue):
    queue.deposit(talks(1), asynchronous=True)
    queue.now += 4 * DAY
    assert queue.deposit(talks(1)).counts == {"registered": 1}
