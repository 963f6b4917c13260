"""What the desk says is what happened, also off the straight path."""

import io
import re
import zipfile
from contextlib import closing
from threading import Event

import httpx
import pytest
from lxml import html
from msgspec.structs import replace
from support.desk import EXPORT, FOUR, ORIGIN, Visitor, key, titled, words
from support.exports import lines, record
from support.public_services import PAGES

from jalcbridge import stopping
from jalcbridge.configuration import Configuration
from jalcbridge.desk.session import Session
from jalcbridge.formats.jalc.content import content_of
from jalcbridge.model.decisions import Decision
from jalcbridge.model.destination import Destination
from jalcbridge.model.findings import finding
from jalcbridge.model.resource import Relation
from jalcbridge.sandbox.app import Sandbox
from jalcbridge.sandbox.server import serve

LOGIN = {"login_id": "staff", "password": "hunter2"}


def start(visitor, path, **form):
    """Send a form without waiting for its job."""
    return visitor.client.post(path, base_url=ORIGIN, data=form, headers={"Origin": ORIGIN})


def confirmed(visitor):
    deposit = visitor.session.deposit
    return {"plan": deposit.name, "count": str(len(deposit.to_send)), **LOGIN}


def deposited(visitor):
    visitor.plan("real")
    return words(visitor.post("/deposit/send", **confirmed(visitor)))


def stage_is(visitor, stage):
    while visitor.session.job.position[0] != stage:
        assert visitor.session.job.is_running
        Event().wait(0.01)


def stopped(visitor):
    start(visitor, "/job/cancel")
    visitor.session.job.wait(30)
    assert not visitor.session.job.is_running
    return words(visitor.get("/job"))


@pytest.fixture
def local():
    """A desk whose deposits go to a server on loopback, and that server."""
    with (
        Sandbox() as sandbox,
        serve(sandbox) as url,
        closing(Session(Configuration.load(), "en", Destination.parse(url))) as session,
    ):
        session.configuration.save(FOUR)
        session.read_settings()
        visitor = Visitor(session)
        visitor.drop(EXPORT)
        yield visitor, sandbox


def test_a_server_that_hangs_is_named_as_such_and_stop_ends_the_wait(local):
    visitor, sandbox = local
    sandbox.fail("timeout", stored=False)
    visitor.plan("real")
    start(visitor, "/deposit/send", **confirmed(visitor))
    stage_is(visitor, "sending")
    said = stopped(visitor)
    assert "Stopped." in said
    assert "New DOIs registered: 0. Updated: 0. Sent, with no usable answer: 1." in said
    asked = visitor.post("/dois/sync", to="real", **LOGIN)
    assert "Still unknown: 1." in words(asked)
    assert "message done" not in asked.text
    said = deposited(visitor)
    assert "New DOIs registered: 1." in said
    assert "a day" not in said
    visitor.plan("real")
    assert visitor.session.deposit.to_send == []


def test_stop_ends_a_back_off_and_shows_what_jalc_said(visitor, services):
    services.sandbox.fail("unavailable", retry_after=280, times=None)
    visitor.plan("real")
    start(visitor, "/deposit/send", **confirmed(visitor))
    stage_is(visitor, "retrying")
    said = stopped(visitor)
    assert all(each in said for each in ("Stopped.", "HTTP 503", "Nothing has been sent yet"))
    assert len(visitor.listed()) > 1


def test_stop_reaches_a_check_that_hangs(visitor, services):
    asked, released = Event(), Event()
    services.hosts[PAGES] = lambda _: (asked.set(), released.wait(60), httpx.Response(500))[-1]
    start(visitor, "/deposit/plan", to="real", scope="all")
    assert asked.wait(30)
    assert "No plan was made" in stopped(visitor)
    released.set()


def test_stop_while_reading_leaves_the_desk_as_it_was(visitor, monkeypatch):
    before = visitor.listed()
    monkeypatch.setattr(visitor.session, "progress", lambda *_: stopping.sleep(60))
    for form in ({}, {"complete": "on"}):
        start(visitor, "/files", files=(io.BytesIO(lines(titled(9, "後から来た発表")).encode()), "b.jsonl"), **form)
        assert "were not handed in" in stopped(visitor)
        assert (visitor.listed(), visitor.session.inputs.needs_staff) == (before, False)


def test_a_doi_whose_update_failed_is_still_shown_as_registered(visitor, services):
    assert "may take up to a day" in deposited(visitor)
    visitor.drop(EXPORT.replace("2024-06-13", "2024-06-14").replace("架空の湖の水温", "架空の湖の水温の変化"))
    services.sandbox.fail("html")
    assert "a day" not in deposited(visitor)
    for page in (visitor.get("/deposit/plan"), visitor.get("/dois", state="registered"), visitor.get("/records")):
        assert "Registered Update: unknown" in words(page)


def test_a_private_work_s_title_leaves_the_dois_and_the_last_result(visitor, services):
    services.sandbox.fail("html", stored=False)
    deposited(visitor)
    visitor.drop(lines(titled(1, "", display="closed"), titled(5, "", display="closed")))
    assert "its title is not shown" in words(visitor.get("/dois"))
    assert "架空の湖" not in visitor.get("/dois", q="架空").text + visitor.get("/deposit/plan").text


def test_the_plan_starts_with_what_will_be_sent(visitor):
    visitor.drop(lines(titled(9, "後から来た発表", see_also=[{"label": "url", "@id": "https://a.example.org/9"}])))
    states = html.fromstring(visitor.plan("real").text).xpath("//tbody//td[1]/span/text()")
    assert states == ["New", "New", "Needs approval", "Needs approval", "Blocked"]


def test_the_zip_has_pages_only_for_what_may_be_sent_and_tells_of_withdrawals(visitor):
    def pages():
        said = words(visitor.post("/export/site"))
        with zipfile.ZipFile(io.BytesIO(visitor.get("/export/site").data)) as archive:
            return said, re.findall(r"presentations\.(\d+)/index", " ".join(archive.namelist()))

    said, numbers = pages()
    assert (numbers, "await your approval: 2." in said) == (["1"], True)
    deposited(visitor)
    visitor.drop(lines(titled(1, "", display="closed"), titled(5, "", display="closed")))
    said, _ = pages()
    assert "Pages: 0." in said
    assert "was withdrawn: 1." in said


def test_a_form_sent_twice_is_done_once_and_reported_as_done(visitor, services):
    page = html.fromstring(visitor.plan("real").text)
    assert all("page_id" in form.fields for form in page.forms if form.method == "POST")
    form = {**confirmed(visitor), "page_id": page.forms[0].fields["page_id"]}
    assert start(visitor, "/deposit/send", **form).location == "/job"
    for _ in range(2):
        answer = visitor.post("/deposit/send", **form)
        assert "New DOIs registered: 1." in words(answer)
        assert "message error" not in answer.text
    assert len(services.asked("japanlinkcenter.org")) == 1
    first, second = (words(visitor.post("/files/remove", number="1", page_id="a")) for _ in range(2))
    assert first == second


@pytest.mark.parametrize(
    ("name", "found", "unmatched"),
    [("researchers", "甲野　一郎", "乙野 次郎"), ("institution", "甲乙大学", "甲丙大学")],
)
def test_a_setting_that_matches_nothing_is_pointed_out(visitor, name, found, unmatched):
    assert "doubt" not in visitor.post("/settings/check", name=name, value=found).json
    assert unmatched in visitor.post("/settings/check", name=name, value=unmatched).json["message"]
    saved = visitor.post("/settings", **FOUR, types="presentations", **{name: unmatched})
    assert unmatched in html.fromstring(saved.text).find_class("message warning")[0].text


def test_japanese_has_no_field_names_type_names_or_pydantic(visitor):
    resource = visitor.session.conversion.record(key(1)).resource
    relations = (Relation("isPartOf", "DOI", "あ"), Relation("isPartOf", "URL", "あ" * 5000))
    said = [
        *content_of(replace(resource, relations=relations))[1],
        *content_of(replace(resource, language="zz"))[1],
        finding("changed", fields="title, funding", details_ja="", details_en=""),
        finding("not-a-work.researchmap", type="research_experience"),
    ]
    assert len(said) == 5
    assert [found for each in said for found in re.findall("[a-z_]{4,}", each.message("ja"))] == []


def test_excluding_a_registered_work_says_that_its_doi_stays(visitor):
    deposited(visitor)
    assert ["DOI stays at JaLC" in visitor.get("/record", key=key(n)).text for n in (1, 5, 6)] == [True, True, False]
    visitor.post("/records/choose", action="all")
    assert "would be skipped or blocked: 1." in words(visitor.post("/records/mark", action="exclude", ask=""))
    assert "already have a DOI" not in words(visitor.post("/records/mark", action="approve", ask=""))


def test_the_rows_in_view_are_never_older_than_the_last_decision(visitor):
    session = visitor.session
    with session.lock:
        session.finished.set()  # No thread makes the rows meanwhile.
        done = session.decider.apply(session.decider.preview([Decision(key(6), "approve", True)]))
        session.catalogue.follow_decisions(done.touched)
    assert visitor.listed(trait="held") == [3]


def test_a_relation_to_a_held_record_is_no_change_on_loopback(local):
    visitor, _ = local
    links = {"rm:presentation_id": ["1"]}
    title = {"ja": "架空の湖を調べる"}
    project = record("research_projects", "70", research_project_title=title, from_date="2020-04", identifiers=links)
    visitor.drop(lines(project), name="課題.jsonl")
    assert [each.type for each in visitor.content(1).relations].count("DOI") == 1
    deposited(visitor)
    visitor.plan("real")
    planned = visitor.session.deposit
    assert (planned.to_send, planned.listing.lines["researchmap:research_projects:70"].state) == ([], "held")


def test_stop_ends_a_fix_for_all_records_and_stores_nothing(visitor, monkeypatch):
    session, works = visitor.session, visitor.session.decider.works
    before, states, passes = visitor.content(1), works.states, iter((False, True))

    def stopped_while_the_fix_is_tried():
        if next(passes):
            session.job.cancel()
        return states()

    monkeypatch.setattr(works, "states", stopped_while_the_fix_is_tried)
    said = words(visitor.post("/fixes/name", label="乙川 二葉", family_ja="乙川", given_ja="双葉"))
    assert "Stopped before the corrections were saved" in said
    assert (session.decider.decisions, visitor.content(1)) == ([], before)
