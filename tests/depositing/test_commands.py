"""`deposit`, `sync` and `status`, as they are typed."""

import csv
import json
from io import StringIO
from pathlib import Path

import pytest
from support.cli import SETTINGS, run
from support.runs import doi, talks
from support.works import SECOND, article, profile, talk

from jalcbridge.cli import terminal
from jalcbridge.register import retrying
from jalcbridge.register.jalc.credentials import Credentials
from jalcbridge.sandbox.app import Sandbox
from jalcbridge.sandbox.server import serve

LOGIN = {"JALCBRIDGE_LOGIN_ID": "sample-login", "JALCBRIDGE_PASSWORD": "SECRET-password"}
FIRST_DOI = doi(1, prefix="10.99999")


def source(*items):
    Path("in.jsonl").write_text("".join(json.dumps(item) + "\n" for item in items))


def deposit(*args, env=LOGIN, **more):
    return run("deposit", "in.jsonl", *SETTINGS, "--report", "r.jsonl", *args, env=env, **more)


def reported():
    return " ".join(json.loads(line)["outcome"] for line in Path("r.jsonl").read_bytes().splitlines())


@pytest.fixture(autouse=True)
def _two_talks():
    source(*talks(1, 2))


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(retrying, "_RETRIES", retrying._RETRIES._replace(waits=(0,)))
    with (
        Sandbox(credentials=Credentials(*LOGIN.values()), queue_seconds=float("inf")) as sandbox,
        serve(sandbox) as url,
    ):
        sandbox.url = url
        yield sandbox


@pytest.mark.parametrize(("lang", "words"), [("en", "No real DOI was made"), ("ja", "実際の DOI は登録されていません")])
def test_the_default_is_a_rehearsal_that_says_so_and_remembers(lang, words):
    result = deposit("--lang", lang, env={})
    assert (result.exit_code, reported(), words in result.stdout) == (0, "registered registered", True)
    with Sandbox("jalcbridge-sandbox.sqlite") as sandbox:
        assert sandbox.count() == 2
    assert (deposit().exit_code, reported()) == (0, "unchanged unchanged")


def test_as_production_holds_what_a_plain_rehearsal_sends():
    source(*talks(1), article(2, "一つ目の架空の論文"))
    assert (deposit("--as-production").exit_code, reported()) == (1, "blocked blocked")
    approvals = [f"--approve={code}" for code in ("empty-landing-page", "other-institution", "source-unchecked")]
    assert (deposit("--as-production", *approvals).exit_code, reported()) == (1, "registered blocked")
    assert (deposit().exit_code, reported()) == (0, "unchanged registered")


def test_a_dry_run_shows_the_fields_that_changed_and_needs_no_login(server):
    deposit("--to", server.url, "--yes")
    source(*talks(1, 3), talk(2, "改めた題目", date="1952-06-13"))
    result = deposit("--to", server.url, "--dry-run", env={})
    assert "1  new\n        1  changed\n        1  unchanged" in result.stdout
    assert "presentations.2  title" in result.stdout
    assert (result.exit_code, reported(), server.requests["deposit"]) == (0, "unchanged ready ready", 1)


def test_anything_but_the_sandbox_needs_a_yes_and_a_login(server):
    for result, words in ((deposit("--to", server.url), "--yes"), (deposit("--to", server.url, "-y", env={}), "LOGIN")):
        assert (result.exit_code, words in result.stderr) == (2, True)
    assert [path.name for path in Path().iterdir()] == ["in.jsonl"]


@pytest.mark.parametrize(("answer", "status", "count"), [("はい", 0, 2), ("", 2, 0)])
def test_at_a_terminal_it_asks_for_the_login_and_a_confirmation(server, monkeypatch, answer, status, count):
    monkeypatch.setattr(terminal, "is_interactive", lambda: True)
    result = deposit("--to", server.url, env={}, input="\n".join([*LOGIN.values(), answer, ""]))
    assert (result.exit_code, server.count(), "SECRET" in result.output) == (status, count, False)


@pytest.mark.parametrize(
    ("fault", "status", "outcomes"),
    [
        ("reject-record", 1, "rejected registered"),
        ("refuse-batch", 1, "rejected registered"),
        ("wrong-login", 2, "ready ready"),
        ("too-many-requests", 3, "ready ready"),
        ("unavailable", 3, "unknown unknown"),
        ("cut", 3, "unknown unknown"),
    ],
)
def test_the_exit_status_and_the_report_after_a_failure(server, fault, status, outcomes):
    server.fail(fault, doi=FIRST_DOI, times=None)
    result = deposit("--to", server.url, "--yes")
    assert (result.exit_code, reported()) == (status, outcomes)
    assert not any(b"SECRET" in data for data in (result.output_bytes, *map(Path.read_bytes, Path().iterdir())))


def test_max_new_that_is_asked_for_holds_in_a_rehearsal_too():
    result = deposit("--max-new", 1)
    assert (result.exit_code, reported(), "--max-new 2" in result.stderr) == (2, "ready ready", True)


def test_xml_needs_no_settings_and_may_be_piped():
    run("convert", "in.jsonl", "-o", "out.xml", *SETTINGS)
    assert "2  registered" in run("deposit", "out.xml").stdout
    assert "2  unchanged since" in run("deposit", "-", input=Path("out.xml").read_bytes()).stdout
    assert "2  unchanged since" in run("deposit", "-", *SETTINGS, input=Path("in.jsonl").read_bytes()).stdout
    assert run("deposit", "in.jsonl").exit_code == run("deposit", "out.xml", "--config", "absent.toml").exit_code == 2


def test_xml_with_no_valid_record_is_reported_record_by_record():
    run("convert", "in.jsonl", "-o", "out.xml", *SETTINGS)
    Path("out.xml").write_bytes(Path("out.xml").read_bytes().replace(b"<year>", b"<year>x"))
    assert (run("deposit", "out.xml", "--report", "r.jsonl").exit_code, reported()) == (1, "blocked blocked")


def test_sync_finds_the_destination_that_has_results_outstanding(server):
    assert "No result is outstanding" in run("sync").stdout
    server.fail("reject-record", doi=FIRST_DOI)
    assert (deposit("--to", server.url, "--yes", "--async").exit_code, reported()) == (0, "submitted submitted")
    assert (run("sync", env=LOGIN).exit_code, run("sync", "--wait", "--timeout", 0, env=LOGIN).exit_code) == (0, 3)
    server.run_queue()
    result = run("sync", "--wait", env=LOGIN)
    assert (result.exit_code, FIRST_DOI in result.stdout, "1  registered" in result.stdout) == (1, True, True)


def test_status_by_state_researcher_and_doi(server):
    assert "Nothing has been deposited" in run("status").stdout
    source(profile(SECOND), *talks(1), *talks(2, user=SECOND))
    server.fail("reject-record", doi=FIRST_DOI)
    deposit("--to", server.url, "--yes")

    def listed(*args):
        return json.loads(run("status", "--format", "json", *args).stdout)

    assert [row["doi"] for row in listed("--state", "rejected")] == [FIRST_DOI]
    assert [row["key"] for row in listed("--researcher", "例示花子")] == ["researchmap:presentations:2"]
    assert listed("--to", "sandbox") == []
    deposit("--to", server.url, "--yes")
    [row] = listed(f"https://doi.org/{FIRST_DOI.upper()}")
    assert [(each["state"], "<okcnt>" in each["replies"][0]) for each in row["history"]] == [
        *(("rejected", True), ("registered", True))
    ]
    assert "rejected" in run("status", "researchmap:presentations:1", "--lang", "ja").stdout
    assert "not real DOIs" in run("status").stdout
    assert run("status", "--doi", "10.99999/none").exit_code == 2


def test_csv_is_safe_in_excel_and_hides_what_has_turned_private():
    title = '=HYPERLINK("x"), 見本'
    source(talk(1, title), *talks(2))
    deposit()
    source(talk(1, title), *talks(2, display="closed"))
    deposit()
    assert run("status", "-o", "list.csv").exit_code == 0
    data = Path("list.csv").read_bytes()
    assert data == run("status", "--format", "csv").stdout_bytes
    rows = csv.DictReader(StringIO(data.decode().removeprefix("\ufeff")))
    assert data.startswith(b"\xef\xbb\xbf")
    assert [(row["title"], row["absence"]) for row in rows] == [(f"'{title}", ""), ("", "not-public")]
    assert "架空" not in run("status", "researchmap:presentations:2", "--format", "json").stdout
    assert run("status", "-o", "jalcbridge.sqlite").exit_code == 2


@pytest.mark.parametrize("command", [("status",), ("sync",), ("deposit", "in.jsonl", *SETTINGS)])
def test_a_foreign_ledger_is_refused_untouched(command):
    Path("jalcbridge.sqlite").write_text("notes\n" * 100)
    assert run(*command).exit_code == 2
    assert sorted(path.name for path in Path().iterdir()) == ["in.jsonl", "jalcbridge.sqlite"]
