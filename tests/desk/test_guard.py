import re
import signal
import subprocess
import sys

import httpx
import pytest
from support.cli import SETTINGS, run
from support.desk import ORIGIN, TOKEN, key

from jalcbridge.desk.app import create_app
from jalcbridge.desk.server import serve
from jalcbridge.scratch import scratch_folder


@pytest.mark.parametrize("path", ["/", "/records", "/records?token=wrong", "/?token=é", "/job/position", "/nowhere"])
def test_nothing_is_shown_without_the_token(visitor, path):
    response = create_app(visitor.session, TOKEN).test_client().get(path, base_url=ORIGIN)
    assert (response.status_code, "架空" in response.text, "Set-Cookie" in response.headers) == (403, False, False)


@pytest.mark.parametrize(
    "headers",
    [
        {},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:8124"},
        {"Origin": "http://site.example:8123", "Host": "site.example:8123"},
    ],
)
def test_a_change_must_come_from_the_page_itself(visitor, headers):
    response = visitor.client.post(f"/record?key={key(1)}", base_url=ORIGIN, data={"field": "exclude"}, headers=headers)
    assert (response.status_code, visitor.decided(1)) == (403, None)


def test_another_host_name_gets_nothing_even_with_the_token(visitor):
    assert visitor.client.get(f"/?token={TOKEN}", base_url="http://site.example:8123").status_code == 403


def test_pages_run_no_inline_or_foreign_script(visitor):
    response = visitor.get("/records")
    assert "default-src 'none'; script-src 'self';" in response.headers["Content-Security-Policy"]
    assert not re.search(r"<script(?! defer src=\"/static)| on\w+=| style=", response.text)


def test_a_port_in_use_is_one_sentence(session):
    with serve(session) as url:
        result = run("review", "--no-browser", "--port", httpx.URL(url).port)
    assert (result.exit_code, len(result.stderr.splitlines())) == (2, 1)


@pytest.mark.parametrize("args", [["missing.jsonl"], ["--prefix", "10.1/"], ["--to", "sandbox"]])
def test_wrong_arguments_stop_it_before_it_listens(args):
    result = run("review", "--no-browser", *args)
    assert (result.exit_code, result.stdout) == (2, "")


@pytest.mark.parametrize("ending", ["button", "SIGTERM", "SIGHUP"])
def test_the_command_serves_on_loopback_and_leaves_no_copy_behind(tmp_path, monkeypatch, ending):
    if ending != "button" and sys.platform == "win32":
        pytest.skip("Windows has no such signal to catch")
    (tmp_path / "temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temporary"))
    command = [sys.executable, "-m", "jalcbridge", "review", "--no-browser", *SETTINGS]
    if ending == "SIGHUP" and signal.getsignal(signal.SIGHUP) is signal.SIG_IGN:
        pytest.skip("Run under nohup")
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            url = next(line.strip() for line in process.stdout if "token=" in line)
            origin = url.partition("/?")[0]
            with httpx.Client(base_url=origin, trust_env=False, follow_redirects=True) as client:
                assert "Drop files or a folder here" in client.get(url).text
                if ending == "button":
                    client.post("/quit/now", headers={"Origin": origin})
                else:
                    process.send_signal(getattr(signal, ending))
            assert (process.wait(60), process.stderr.read()) == (0, "")
        finally:
            process.kill()
    assert origin.startswith("http://127.0.0.1:")
    assert list((tmp_path / "temporary").iterdir()) == []


def test_the_copies_of_a_desk_that_was_killed_go_at_the_next_start_and_a_running_desk_s_stay(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    script = "import os; from jalcbridge.scratch import *; held = scratch_folder(); held.__enter__(); os._exit(0)"
    subprocess.run([sys.executable, "-c", script], check=True)
    (left,) = tmp_path.glob("jalcbridge-desk-*")
    with scratch_folder() as running, scratch_folder():
        assert (left.exists(), running.exists()) == (False, True)
    assert not list(tmp_path.glob("jalcbridge-desk-*"))
