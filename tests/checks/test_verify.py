import json
import math
from pathlib import Path

import httpx
import pytest
from support.cli import run
from support.deposits import client_of, content
from support.public_services import PAGES, SITE_ID, START, Services, real_looking

from jalcbridge.api.verifying import failed_checks, verify
from jalcbridge.formats.jalc.model import Creator, CreatorName, PublicationDate, Publisher, Title
from jalcbridge.formats.jalc.writer import content_xml, document_bytes
from jalcbridge.ledger.journal import Filing, Journal, Outgoing, Verdict
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.model.entry import State
from jalcbridge.sandbox.app import Sandbox
from jalcbridge.sandbox.server import serve

LEDGER = Path("jalcbridge.sqlite")
DAY = 86400
LONG_AGO = 1_000_000_000


def note(what, *, to="production", at=START, state=State.REGISTERED):
    with Ledger.write(LEDGER) as ledger:
        journal = Journal(ledger, to, lambda: at)
        filing = Filing(what.doi, (f"key:{what.doi[-1]}",), researchers=(f"owner-{what.doi[-1]}",))
        batch = journal.begin([Outgoing(filing, "title", what.url, content_xml(what))])
        journal.finish(batch, [Verdict(state)])


def give(sandbox, what):
    assert client_of(sandbox).deposit(document_bytes([what], site_id=SITE_ID)).results[0].ok


def checked(services, after=0, **options):
    services.now = START + after
    found = list(verify(LEDGER, transport=services, clock=lambda: services.now, sleep=services.slept.append, **options))
    assert all(each.as_dict("en") != each.as_dict("ja") for each in found if each.findings)
    return [(each.standing, *(f"{finding.code}:{finding.field}" for finding in each.findings)) for each in found]


@pytest.fixture
def services():
    services = Services()
    note(real_looking())
    give(services.sandbox, real_looking())
    return services


def test_a_good_doi_is_verified_with_no_other_host_asked(services):
    assert checked(services) == [("verified",)]
    assert {request.url.host for request in services.requests} == {"doi.org", "api.japanlinkcenter.org", PAGES}


def test_a_check_is_stored_until_a_later_one_clears_it(services):
    services.hosts[PAGES] = lambda _: httpx.Response(404)
    checked(services)
    assert [each.standing for each in failed_checks(LEDGER, "production")] == ["failed"]
    services.hosts[PAGES] = lambda _: httpx.Response(200)
    checked(services)
    assert failed_checks(LEDGER, "production") == []


def test_a_doi_that_is_not_live_is_pending_and_then_failed_even_if_edited_since():
    services = Services(publish_seconds=math.inf)
    note(real_looking())
    give(services.sandbox, real_looking())
    assert checked(services, DAY) == [("pending", "not-live-yet:doi")]
    note(real_looking(), at=START + 3 * DAY)
    assert checked(services, 3 * DAY) == [("failed", "not-resolving:doi", "no-public-record:doi")]


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"url": f"https://{PAGES}/other"}, "resolves-elsewhere:url"),
        ({"titles": (Title(title="見本の題目 a"),)}, "record-differs:title"),
        (
            {"creators": (Creator(names=(CreatorName(last_name="太郎", first_name="見本"),)),)},
            "record-differs:creators",
        ),
        ({"publication_date": PublicationDate(year=2024, month=7)}, "record-differs:date"),
        ({"publisher": Publisher(name="丙丁大学")}, "record-differs:publisher"),
    ],
)
def test_a_change_at_jalc_is_found(services, change, fault):
    give(services.sandbox, real_looking(**change))
    assert checked(services, 3 * DAY) == [("failed", fault)]


def test_our_own_recent_edit_is_pending(services):
    note(real_looking(url=f"https://{PAGES}/new"), at=START + 9 * DAY)
    assert checked(services, 10 * DAY) == [("pending", "not-live-yet:doi")]


def test_the_api_s_escapes_and_omissions_are_no_difference(services):
    titles = [{"title": "Tides &amp; &lt;waves&gt; a"}, {"title": "見本の題目　ａ"}]
    data = {"doi": real_looking().doi, "title_list": titles, "publication_date": {"publication_year": 2024}}
    services.hosts["api.japanlinkcenter.org"] = lambda _: httpx.Response(200, json={"data": data})
    assert checked(services, 3 * DAY) == [("verified",)]


@pytest.mark.parametrize(("status", "standing"), [(404, "failed"), (503, "unknown")])
def test_a_landing_page_gets_no_delay(services, status, standing):
    services.hosts[PAGES] = lambda _: httpx.Response(status)
    assert checked(services) == [(standing, "landing-page:url")]


def test_an_outage_is_unknown(services):
    services.hosts["doi.org"] = lambda _: httpx.Response(502)
    assert checked(services, 3 * DAY) == [("unknown", "not-verified:doi")]


def test_what_was_never_accepted():
    for suffix, state in zip("abc", (State.SUBMITTED, State.UNKNOWN, State.REJECTED), strict=True):
        note(real_looking(suffix), state=state)
    assert checked(Services()) == [("pending", "not-live-yet:doi"), ("unknown", "not-verified:doi")]
    assert checked(Services(), dois=["key:c"]) == [("failed", "not-resolving:doi")]


def test_choosing_what_to_check(services):
    note(real_looking("b"), at=START + 9 * DAY)
    note(content("c"), to="sandbox")
    good, recent = ("verified",), ("pending", "not-live-yet:doi")
    assert checked(services, 10 * DAY) == [good, recent]
    assert checked(services, 10 * DAY, days=2) == [recent]
    assert checked(services, researcher="owner-a") == [good]
    assert checked(services, dois=[f"https://doi.org/{real_looking('A').doi}", "key:a"]) == [good]


def test_the_command_checks_the_embedded_sandbox_and_says_that_it_is_one():
    note(content(), to="sandbox")
    with Sandbox("jalcbridge-sandbox.sqlite") as sandbox:
        give(sandbox, content())
    result = run("verify", "--report", "out.jsonl")
    line = json.loads(Path("out.jsonl").read_text(encoding="utf-8"))
    assert (result.exit_code, line["outcome"], line["findings"][0]["code"]) == (0, "verified", "page-not-visited")
    assert "not real DOIs" in result.stdout


def test_the_command_s_exit_statuses_over_a_socket():
    with Sandbox() as sandbox, serve(sandbox) as url:
        good, lost = content("a", url=f"{url}/"), content("b", url=f"{url}/no-such-page")
        for each in (good, lost):
            note(each, to=url, at=LONG_AGO)
            give(sandbox, each)
        assert run("verify", good.doi).exit_code == 0
        result = run("verify", "--to", url)
        assert result.exit_code == 1
        assert f"{lost.doi}  key:b" in result.stdout
        assert "HTTP 404" in result.stdout
        sandbox.fail("drop", on="read", times=None)
        assert run("--lang", "ja", "verify").exit_code == 3


def test_the_command_with_nothing_to_check_makes_no_file():
    result = run("verify")
    assert (result.exit_code, list(Path().iterdir())) == (0, [])
    assert "nothing was checked" in result.stdout
    assert run("verify", "10.99999/none").exit_code == 2


def test_the_report_never_replaces_the_ledger():
    note(content(), to="sandbox")
    before = LEDGER.read_bytes()
    assert run("verify", "--report", LEDGER).exit_code == 2
    assert LEDGER.read_bytes() == before
