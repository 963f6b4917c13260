"""The client against replies written here, so that it and the sandbox can't share a mistake."""

import asyncio
import logging
import socket
import traceback
from email import message_from_bytes

import httpx
import pytest
from support.deposits import deposit_file

from jalcbridge.errors import JalcBridgeError, SettingsError
from jalcbridge.register.jalc import exchange
from jalcbridge.register.jalc.client import AsyncJalcClient, Credentials, JalcClient
from jalcbridge.register.jalc.failures import (
    BatchRefusedError,
    LoginRefusedError,
    NotDeliveredError,
    UncertainError,
    WrongAddressError,
)
from jalcbridge.sandbox.app import Sandbox
from jalcbridge.sandbox.server import serve

LOGIN = Credentials("staff01", "S3CRET&<x>")
FILE = deposit_file("a", "b")


def result(sequence, suffix, status=1, more=""):
    doi = f"<doi>10.99999/{suffix}</doi>" if suffix else ""
    return f"<result><seqno>{sequence:015}</seqno><resultstatus>{status}</resultstatus>{doi}{more}</result>"


def reply(counts=None, *results, head=""):
    if counts:
        head += "<totalcnt>{}</totalcnt><okcnt>{}</okcnt><ngcnt>{}</ngcnt>".format(*counts)
    return f"<?xml version='1.0' encoding='UTF-8'?><root><head>{head}</head><body>{''.join(results)}</body></root>"


GOOD = reply((2, 2, 0), result(1, "a"), result(2, "b"))


def answering(body, status=200, headers=None, seen=None):
    def answer(request):
        if seen is not None:
            seen.append(request)
        if isinstance(body, Exception):
            raise body
        return httpx.Response(status, content=body, headers=headers)

    return JalcClient("production", LOGIN, transport=httpx.MockTransport(answer))


def parts(request):
    form = message_from_bytes(f"Content-Type: {request.headers['Content-Type']}\r\n\r\n".encode() + request.content)
    return {part.get_param("name", header="content-disposition"): part for part in form.get_payload()}


def test_a_deposit_is_the_documented_form():
    seen = []
    answering(GOOD, seen=seen).deposit(FILE)
    (request,) = seen
    form = parts(request)
    assert request.method == "POST"
    assert request.url == "https://japanlinkcenter.org/jalc/infoRegistry/registDataReceive/index"
    sent = {name: part.get_payload(decode=True) for name, part in form.items()}
    assert sent == {"login_id": b"staff01", "login_passwd": b"S3CRET&<x>", "fname": FILE}
    assert (form["fname"].get_filename(), form["fname"].get_content_type()) == ("deposit.xml", "text/xml")


def test_an_inquiry_is_a_form_too():
    seen = []
    answer = answering(reply(head="<status>1</status>"), seen=seen).inquire("77")
    assert (answer.waiting, answer.exec_id) == (True, "77")
    assert seen[0].url == "https://japanlinkcenter.org/jalc/infoRegistry/registDataResult/index"
    assert list(parts(seen[0])) == ["login_id", "login_passwd", "exec_id"]


def test_results_are_matched_by_sequence_and_keep_whatever_they_hold():
    failed = result(2, "", 4, "<errinfo><code>E1</code><text>題名が\n不正</text></errinfo>")
    answer = answering("\ufeff" + reply((2, 1, 1), failed, result(1, "A"))).deposit(FILE)
    first, second = answer.results_for({1: "10.99999/a", 2: "10.99999/b"}).values()
    assert (first.ok, second.ok, second.message) == (True, False, "code: E1; text: 題名が 不正")


def test_a_queued_deposit_has_an_exec_id():
    answer = answering(reply((0, 0, 0), head="<exec_id>77</exec_id>")).deposit(FILE)
    assert (answer.waiting, answer.exec_id, answer.results) == (True, "77", ())


DOUBTFUL = {
    "empty": "",
    "html": "<html><body>メンテナンス中</body></html>",
    "json": '{"ok": true}',
    "cut": GOOD[:-20],
    "no head": "<root/>",
    "nothing done": reply((0, 0, 0)),
    "no counts": reply(None, result(1, "a"), result(2, "b")),
    "counts only": reply((2, 2, 0)),
    "total": reply((3, 2, 0), result(1, "a"), result(2, "b")),
    "ngcnt": reply((2, 1, 1), result(1, "a"), result(2, "b")),
    "two readings": reply((2, 1, 1), result(1, "a", 2), result(2, "b", 4)),
    "one status both ways": reply((2, 1, 1), result(1, "a", 2), result(2, "b", 2)),
    "1 counted as a failure": reply((2, 0, 2), result(1, "a"), result(2, "b", 2)),
    "okcnt and ngcnt": reply((2, 2, 1), result(1, "a"), result(2, "b", 2)),
    "no status": reply((2, 1, 1), result(1, "a"), result(2, "b", "")),
    "one missing": reply((1, 1, 0), result(1, "a")),
    "one twice": reply((2, 2, 0), result(1, "a"), result(1, "a")),
    "one too many": reply((3, 3, 0), result(1, "a"), result(2, "b"), result(3, "c")),
    "another doi": reply((2, 2, 0), result(1, "a"), result(2, "z")),
    "unknown errcd": reply(head="<errcd>!</errcd>"),
    "message alone": reply((0, 0, 0), head="<exec_id>7</exec_id><errmsg>障害</errmsg>"),
    "errcd with success": reply((2, 2, 0), result(1, "a"), result(2, "b"), head="<errcd>#</errcd>"),
    "waiting with no id": reply(head="<status>1</status>"),
    "doctype": GOOD.replace("<root>", '<!DOCTYPE root [<!ENTITY e "1">]><root>'),
}


@pytest.mark.parametrize("body", DOUBTFUL.values(), ids=DOUBTFUL)
def test_what_is_not_fully_understood_is_neither_success_nor_rejection(body):
    with pytest.raises(UncertainError) as caught:
        answering(body).deposit(FILE)
    assert caught.value.raw == body
    assert caught.value.message("ja") != str(caught.value)


@pytest.mark.parametrize("head", ["<status>2</status>", "<status>3</status>", "<status>1</status><exec_id>8</exec_id>"])
def test_a_doubtful_answer_to_an_inquiry(head):
    with pytest.raises(UncertainError):
        answering(reply((0, 0, 0), head=head)).inquire("7")


@pytest.mark.parametrize(
    ("code", "kind"), [("*", LoginRefusedError), ("#", BatchRefusedError), ("+", BatchRefusedError)]
)
def test_a_refusal_keeps_jalc_s_message(code, kind):
    with pytest.raises(kind, match=r"理由は \{これ\} です"):
        answering(reply((1, 0, 1), head=f"<errcd>{code}</errcd><errmsg>理由は {{これ}} です</errmsg>")).deposit(FILE)


@pytest.mark.parametrize(
    ("kind", "statuses"),
    [
        (LoginRefusedError, (401, 403)),
        (NotDeliveredError, (408, 429)),
        (BatchRefusedError, (413,)),
        (WrongAddressError, (301, 307, 308, 400, 404, 405)),
        (UncertainError, (202, 204, 302, 303, 500, 502, 503, 504)),
    ],
)
def test_an_http_status_is_never_success_and_is_sent_once(kind, statuses):
    for status in statuses:
        seen = []
        with pytest.raises(kind, match=f"HTTP {status}"):
            answering(GOOD, status, {"Location": "https://elsewhere.example/"}, seen).deposit(FILE)
        assert len(seen) == 1


@pytest.mark.parametrize(
    ("value", "seconds"), [("120", 120), ("Tue, 01 Jan 2030 00:00:30 GMT", 30), ("soon", None), ("-5", None)]
)
def test_retry_after(value, seconds):
    with pytest.raises(NotDeliveredError) as caught:
        answering("", 429, {"Retry-After": value, "Date": "Tue, 01 Jan 2030 00:00:00 GMT"}).deposit(FILE)
    assert caught.value.retry_after == seconds


@pytest.mark.parametrize(
    ("kind", "causes"),
    [
        (NotDeliveredError, (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError)),
        (UncertainError, (httpx.ReadTimeout, httpx.ReadError, httpx.WriteError, httpx.DecodingError)),
    ],
)
def test_only_a_failure_to_connect_is_certain(kind, causes):
    for cause in causes:
        with pytest.raises(kind):
            answering(cause("no")).deposit(FILE)


def test_a_gateway_s_page_in_shift_jis_is_readable():
    with pytest.raises(UncertainError, match=r"HTTP 503 保守中です$"):
        answering("<html><style>p {}</style><p>保守中です</p></html>".encode("cp932"), 503).deposit(FILE)


def test_an_endless_reply_is_given_up(monkeypatch):
    monkeypatch.setattr(exchange, "MAX_REPLY_BYTES", 2**20)
    with pytest.raises(UncertainError, match="longer than 1 MB"):
        answering(iter(lambda: b"x" * 65536, None)).deposit(FILE)


@pytest.mark.parametrize(
    ("body", "status"),
    [
        (reply(head="<errcd>*</errcd><errmsg>staff01 / S3CRET&amp;&lt;x&gt;</errmsg>"), 200),
        (reply((2, 1, 1), result(1, "a"), result(2, "b", 9, "<m><![CDATA[staff01 S3CRET&<x>]]></m>")), 200),
        ("<p>login_id=staff01&login_passwd=S3CRET%26%3Cx%3E</p>", 500),
        (httpx.RemoteProtocolError("illegal line: staff01 S3CRET&<x>"), 0),
    ],
)
def test_an_echoed_login_reaches_no_error_reply_or_log(body, status, caplog):
    caplog.set_level(logging.DEBUG)
    client = answering(body, status)
    try:
        outcome = client.deposit(FILE)
        shown = repr(outcome)
    except JalcBridgeError as error:
        outcome, shown = error, f"{traceback.format_exception(error)} {error.message('ja')} {vars(error)}"
    shown += f"{outcome.raw} {caplog.text} {client!r}"
    assert "***" in shown
    assert "S3CRET" not in shown
    assert "staff01" not in shown


def test_only_the_embedded_sandbox_needs_no_login():
    with JalcClient() as client:
        assert [each.ok for each in client.deposit(FILE).results] == [True, True]
    with pytest.raises(SettingsError, match="JALCBRIDGE_PASSWORD"):
        JalcClient("production")


def test_a_closed_port_is_certainly_not_delivered():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        with pytest.raises(NotDeliveredError):
            JalcClient(f"http://127.0.0.1:{held.getsockname()[1]}", LOGIN, timeout=5).deposit(FILE)


def test_loopback_bypasses_the_proxy(monkeypatch):
    with Sandbox() as target, Sandbox() as proxy, serve(target) as url, serve(proxy) as proxy_url:
        for name in ("http_proxy", "HTTP_PROXY", "ALL_PROXY"):
            monkeypatch.setenv(name, proxy_url)
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        JalcClient(url, LOGIN).deposit(FILE)
        assert (target.count(), sum(proxy.requests.values())) == (2, 0)


def test_a_bad_proxy_setting_is_named_without_its_password(monkeypatch):
    monkeypatch.setenv("https_proxy", "gopher://me:S3CRET@proxy.example")
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(SettingsError, match="HTTPS_PROXY") as caught:
        JalcClient("production", LOGIN)
    assert "S3CRET" not in "".join(traceback.format_exception(caught.value))


def test_the_async_client_in_process_and_over_a_socket():
    async def use(sandbox, url):
        async with AsyncJalcClient() as embedded, AsyncJalcClient(url, LOGIN) as served:
            for client in (embedded, served):
                queued = await client.deposit(deposit_file("a", asynchronous=True))
                assert (await client.inquire(queued.exec_id)).results[0].ok
            sandbox.fail("cut")
            with pytest.raises(UncertainError):
                await served.deposit(FILE)

    with Sandbox() as sandbox, serve(sandbox) as url:
        asyncio.run(use(sandbox, url))
        assert sandbox.count() == 2


@pytest.mark.parametrize(
    ("statuses", "ok", "expected"),
    [("22", 2, "++"), ("12", 2, "++"), ("14", 1, "+-"), ("44", 0, "--"), ("224", 2, "++-"), ("1244", 2, "++--")],
)
def test_a_status_means_what_the_counts_alone_allow(statuses, ok, expected):
    results = [result(sequence, "", status) for sequence, status in enumerate(statuses, 1)]
    answer = answering(reply((len(results), ok, len(results) - ok), *results)).inquire("7")
    assert "".join("+" if each.ok else "-" for each in answer.results) == expected


def test_a_reply_with_a_status_for_every_record_is_not_searched_for_readings():
    results = [result(sequence, "", sequence + 1) for sequence in range(1, 101)]
    with pytest.raises(UncertainError, match="smaller batches"):
        answering(reply((100, 50, 50), *results)).inquire("7")
