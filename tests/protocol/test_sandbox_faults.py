import subprocess
import sys

import httpx
import pytest
from support.cli import run
from support.deposits import PREFIX, client_of, deposit_file

from jalcbridge.errors import SettingsError
from jalcbridge.register.jalc.client import Credentials, JalcClient
from jalcbridge.register.jalc.failures import (
    BatchRefusedError,
    LoginRefusedError,
    NotDeliveredError,
    UncertainError,
    WrongAddressError,
)
from jalcbridge.sandbox.app import Sandbox
from jalcbridge.sandbox.server import serve

FILE = deposit_file("a", "b")
LOGIN = Credentials("staff01", "made-up")


@pytest.fixture
def sandbox():
    with Sandbox() as sandbox:
        yield sandbox


@pytest.fixture
def url(sandbox):
    with serve(sandbox) as url:
        yield url


@pytest.fixture(params=["in process", "socket"])
def client(request, sandbox):
    with (
        JalcClient(request.getfixturevalue("url"), LOGIN) if request.param == "socket" else client_of(sandbox) as client
    ):
        yield client


@pytest.mark.parametrize(
    ("kind", "error"),
    [
        ("too-many-requests", NotDeliveredError),
        ("unavailable", NotDeliveredError),
        ("redirect", WrongAddressError),
        ("wrong-login", LoginRefusedError),
        ("refuse-batch", BatchRefusedError),
    ],
)
def test_a_certain_failure_stores_nothing_and_passes(sandbox, client, kind, error):
    sandbox.fail(kind, retry_after=1)
    with pytest.raises(error):
        client.deposit(FILE)
    assert sandbox.count() == 0
    assert len(client.deposit(FILE).results) == 2


@pytest.mark.parametrize("kind", ["server-error", "timeout", "drop", "cut", "html", "wrong-counts", "missing-result"])
def test_an_uncertain_failure_looks_the_same_whether_or_not_it_stored(sandbox, client, kind):
    for stored in (False, True):
        sandbox.fail(kind, stored=stored, seconds=0)
        with pytest.raises(UncertainError):
            client.deposit(FILE)
        assert sandbox.count() == 2 * stored


def test_a_silent_socket_times_the_client_out(sandbox, url):
    sandbox.fail("timeout")
    with pytest.raises(UncertainError, match="Timeout"):
        JalcClient(url, LOGIN, timeout=2).deposit(FILE)


def test_a_cut_reply_keeps_what_arrived(sandbox, url):
    sandbox.fail("cut")
    with pytest.raises(UncertainError) as caught:
        JalcClient(url, LOGIN).deposit(FILE)
    assert "<okcnt>2</okcnt>" in caught.value.raw


def test_faults_are_counted_out(sandbox):
    sandbox.fail("unreachable", skip=1, times=2)
    outcomes = []
    for _ in range(4):
        try:
            outcomes.append(bool(client_of(sandbox).deposit(FILE)))
        except NotDeliveredError:
            outcomes.append(False)
    assert outcomes == [True, False, False, True]


def test_one_record_can_spoil_its_batch_or_fail_alone(sandbox):
    client = client_of(sandbox)
    sandbox.fail("refuse-batch", doi=f"{PREFIX}/B", times=None)
    assert client.deposit(deposit_file("a", "bb")).results[1].ok
    with pytest.raises(BatchRefusedError):
        client.deposit(FILE)
    sandbox.recover()
    sandbox.fail("reject-record", doi=f"{PREFIX}/b")
    queued = client.deposit(deposit_file("a", "b", asynchronous=True))
    assert [result.ok for result in client.inquire(queued.exec_id).results] == [True, False]


def test_an_inquiry_can_fail_apart_from_its_deposit(sandbox):
    sandbox.fail("html", on="inquiry")
    queued = client_of(sandbox).deposit(deposit_file("a", asynchronous=True))
    with pytest.raises(UncertainError):
        client_of(sandbox).inquire(queued.exec_id)


def test_faults_are_ordered_over_http(url):
    with httpx.Client(base_url=url, trust_env=False) as http:
        http.post("/sandbox/faults", json={"kind": "unavailable", "retry_after": 7, "times": None})
        with pytest.raises(NotDeliveredError) as caught:
            JalcClient(url, LOGIN).deposit(FILE)
        assert caught.value.retry_after == 7
        http.delete("/sandbox/faults")
        JalcClient(url, LOGIN).deposit(FILE)
        state = http.get("/sandbox/state").json()
        assert (state["records"], state["requests"]["deposit"], state["faults"]) == (2, 2, [])
        assert f"<doi>{PREFIX}/a</doi>" in http.get(f"/sandbox/records/{PREFIX}/a").text
        for order in ({"kind": "nonsense"}, {}, [], {"kind": "cut", "self": 1}, {"kind": "reject-record"}):
            assert http.post("/sandbox/faults", json=order).status_code == 400


def test_a_misspelt_option_is_refused(sandbox):
    with pytest.raises(SettingsError, match="tiems"):
        sandbox.fail("cut", tiems=2)


def test_the_command_prints_its_url_first_and_serves(tmp_path):
    command = [sys.executable, "-m", "jalcbridge", "sandbox", "--port", "0", "--store", "kept.sqlite"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            JalcClient(process.stdout.readline(), LOGIN).deposit(FILE)
        finally:
            process.terminate()
        assert "Traceback" not in process.stderr.read()
    with Sandbox(tmp_path / "kept.sqlite") as kept:
        assert kept.count() == 2


def test_the_command_names_a_port_that_is_taken(url):
    result = run("sandbox", "--port", url.rpartition(":")[2])
    assert result.exit_code == 2
    assert "--port 0" in result.stderr


def test_the_command_cannot_check_a_login_that_it_lacks():
    result = run("sandbox", "--port", "0", "--check-login")
    assert result.exit_code == 2
    assert "JALCBRIDGE_LOGIN_ID" in result.stderr
