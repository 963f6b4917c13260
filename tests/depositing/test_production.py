"""Production is stricter. Its services are mocks here: no request leaves the process."""

import json
from functools import partial
from pathlib import Path

import httpx
import pytest
from support.cli import run
from support.public_services import PAGES, PREFIX, SITE_ID, Services, real_looking
from support.runs import Rig, doi, talks, xml_of
from support.works import article, codes, profile, project

from jalcbridge.api.depositing import deposit
from jalcbridge.errors import ServiceError, SettingsError
from jalcbridge.register.jalc.credentials import Credentials

SETTINGS = {
    "prefix": PREFIX,
    "site_id": SITE_ID,
    "url_template": f"https://{PAGES}/{{suffix}}",
    "publisher": "甲乙大学",
    "generated_pages": False,
}
HERE = profile(place="甲乙大学")


@pytest.fixture
def services():
    made = Services()
    with made.sandbox:
        yield made


@pytest.fixture
def rig(services):
    login = Credentials("someone", "made-up-password")
    return Rig(services.sandbox, settings=SETTINGS, to="production", credentials=login, transport=services)


def test_an_article_is_held_until_approved_singly_or_by_cause(rig):
    items = [HERE, *talks(1), article(2, "一つ目の架空の論文"), article(3, "二つ目はまるで違う", date="2001")]
    rig.deposit(items)
    assert rig.outcomes == "skipped registered blocked blocked"
    assert "needs-approval" in codes(rig.records["2"])
    Path("fixes.csv").write_text("key,approve\nresearchmap:misc:2,yes\n")
    rig.deposit(items, {"corrections": "fixes.csv"})
    assert rig.outcomes == "skipped unchanged registered blocked"
    rig.deposit(items, {"approve": "article-or-book"})
    assert rig.deposit(items).counts == {"skipped": 1, "unchanged": 3}


def test_a_rehearsal_does_not_stand_in_for_production(rig):
    rig.deposit([HERE, *talks(1)], to="sandbox", transport=None)
    assert rig.deposit([HERE, *talks(1)]).plan.new == 1


def test_an_article_that_crossref_has_is_blocked(rig, services):
    title = "架空の湖における見本の観測"
    services.crossref = [{"DOI": "10.1234/known", "title": [title], "issued": {"date-parts": [[2024]]}}]
    rig.deposit([HERE, article(1, title)], {"approve": "article-or-book"})
    assert (codes(rig.records["1"])[-1], rig.requests) == ("crossref-doi", 0)


def test_a_doi_that_another_ledger_made_since_must_be_adopted(rig):
    rig.deposit([HERE, *talks(2)])
    rig.deposit([HERE, *talks(1)], {"ledger": "lost.sqlite"})
    rig.deposit([HERE, *talks(1)])
    assert (codes(rig.records["1"])[-1], rig.requests) == ("doi-at-jalc", 2)
    assert rig.deposit([HERE, *talks(1)], adopt=True).counts["registered"] == 1


def test_our_own_unanswered_doi_needs_no_adopting(rig):
    rig.sandbox.fail("drop")
    rig.deposit([HERE, *talks(1)])
    assert rig.deposit([HERE, *talks(1)], {"max_new": 0}).counts["registered"] == 1


def test_an_unattended_run_stops_at_max_new(rig):
    items = [HERE, *talks(1, 2, 3)]
    with pytest.raises(SettingsError, match="--max-new 3"):
        rig.deposit(items, {"max_new": 2})
    assert (rig.requests, len(rig.told)) == (0, 4)
    assert rig.deposit(items, {"max_new": 2}, confirm=lambda _: True).counts["registered"] == 3


def test_nothing_points_at_a_record_whose_page_is_missing(rig, services):
    services.hosts[PAGES] = lambda request: httpx.Response(404 if "projects" in request.url.path else 200)
    rig.deposit([HERE, *talks(1), project(9, talks=[1])], {"approve": "other-institution", "max_new": 1})
    assert rig.outcomes == "skipped registered blocked"
    assert "research_projects" not in rig.xml(doi(1, prefix=PREFIX))


def test_another_prefix_blocks_only_its_record(rig):
    rig.deposit([real_looking(), real_looking("b", doi="10.876543219/b")])
    assert (rig.outcomes, codes(rig.told[1])) == ("registered blocked", ["other-prefix"])


@pytest.mark.parametrize("change", [{"prefix": "10.5555"}, {"site_id": "SI/KOUOTSU"}, {"ledger": None}])
def test_wrong_settings_cannot_reach_production(rig, change):
    with pytest.raises(SettingsError):
        rig.deposit([HERE, *talks(1)], change)
    assert rig.requests == 0


def test_an_outage_of_the_look_ups_stops_a_run_and_not_a_dry_run(rig, services):
    services.hosts["api.japanlinkcenter.org"] = lambda _: httpx.Response(503)
    with pytest.raises(ServiceError):
        rig.deposit([HERE, *talks(1)])
    plan = rig.deposit([HERE, *talks(1), article(2)], dry_run=True, credentials=None).plan
    assert (plan.new, plan.blocked, len(plan.obstacles), rig.requests) == (1, 1, 1, 0)


@pytest.mark.parametrize("host", [PAGES, "api.crossref.org"])
def test_an_outage_that_holds_records_back_is_a_problem_of_the_run(rig, services, host):
    working, services.hosts[host] = services.hosts[host], lambda _: httpx.Response(503)
    [problem] = rig.deposit([HERE, article(1)], {"approve": "article-or-book"}).problems
    assert (rig.outcomes, isinstance(problem, ServiceError)) == ("skipped blocked", True)
    services.hosts[host] = working
    assert rig.deposit([HERE, article(1)], {"approve": "article-or-book"}).problems == []


@pytest.mark.parametrize(
    ("host", "answer", "flags", "status"),
    [
        (PAGES, 503, (), 3),
        (PAGES, 404, (), 1),
        (PAGES, 200, ("--dry-run",), 0),
        (PAGES, 200, ("--dry-run", "--max-new", 0), 2),
        ("api.japanlinkcenter.org", 503, ("--dry-run",), 3),
    ],
)
def test_the_exit_status_tells_an_outage_from_a_fault(services, monkeypatch, host, answer, flags, status):
    services.hosts[host] = lambda _: httpx.Response(answer)
    monkeypatch.setattr("jalcbridge.cli.deposit.deposit", partial(deposit, transport=services, sleep=lambda _: None))
    Path("in.jsonl").write_text("\n".join(map(json.dumps, [HERE, *talks(1)])))
    values = SETTINGS | {"login_id": "someone", "password": "made-up-password"}
    env = {f"JALCBRIDGE_{name.upper()}": str(value) for name, value in values.items()}
    assert run("deposit", "in.jsonl", "--to", "production", "--yes", *flags, env=env).exit_code == status


def test_converting_to_xml_first_is_no_way_round_the_checks(rig, services):
    title = "架空の湖における見本の観測"
    xml = xml_of(HERE, *talks(1), article(2, title), **SETTINGS)
    services.crossref = [{"DOI": "10.1234/known", "title": [title], "issued": {"date-parts": [[2024]]}}]
    rig.deposit(xml)
    assert (rig.outcomes, codes(rig.records["1"])) == ("blocked blocked", ["source-unchecked", "needs-approval"])
    rig.deposit(xml, {"approve": "source-unchecked"})
    assert (rig.outcomes, codes(rig.records["2"])[-1]) == ("registered blocked", "crossref-doi")
