"""Whose works get DOIs, one answer for a journal, and the open-access worklist."""

import io
import re

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect
from support import works
from support.browser import follow, press, see
from support.desk import FOUR, Visitor, words
from support.exports import lines

BULLETIN = "見本大学紀要"
SETTINGS = FOUR | {"publisher": "見本大学"}
TYPES = ["misc", "presentations", "published_papers"]


@pytest.fixture
def staff(session):
    session.configuration.save(SETTINGS | {"scope": "ours"})
    session.read_settings()
    post = {"affiliation": {"ja": "見本大学"}, "section": {"ja": "理学部"}, "from_date": "2020-04", "to_date": "9999"}
    funded = {"referee": True, "identifiers": {"doi": ["10.1234/5"]}, "date": "2026-05", "kind": "published_papers"}
    award = {"grant_number": ["25K00001"], "rm:published_paper_id": ["5"]}
    records = (
        works.profile(),
        works.line("research_experience", 7, **post),
        works.talk(1),
        works.article(2, "砂丘の移動", at=BULLETIN),
        works.article(3, "森の菌類", at=BULLETIN),
        works.article(4, "雲の高さ"),
        works.article(5, "川の流れ", **funded),
        works.project(8, title="川の課題", identifiers=award, from_date="2025-04"),
    )
    visitor = Visitor(session)
    visitor.drop(lines(*records))
    return visitor


def tiles(visitor):
    found = re.findall(r'class="tile .*?<span>(.*?)</span><b>(\d+)', visitor.get("/records").text, re.DOTALL)
    return {name: int(count) for name, count in found}


def test_ready_counts_neither_what_is_held_nor_what_is_registered(visitor):
    assert list(tiles(visitor).items())[:2] == [("Ready today", 1), ("Need an answer", 3)]
    assert visitor.listed(readiness="today") == [1]
    visitor.plan("real")
    visitor.send(login_id="staff", password="hunter2", count="1")
    assert (tiles(visitor)["Ready today"], tiles(visitor)["Sent to JaLC"]) == (0, 1)


def test_with_example_settings_nothing_is_ready_for_production(visitor):
    visitor.post("/settings", **FOUR | {"prefix": "10.99999"}, types="presentations")
    assert ("Ready today" in tiles(visitor), tiles(visitor)["Ready to rehearse"] > 0) == (False, True)


def test_a_candidate_says_what_it_lacks_and_staff_can_admit_it(staff):
    assert "the institution as its organiser" in words(staff.get("/records", readiness="candidate"))
    assert staff.listed(readiness="candidate") == [1]
    assert "This is ours" in words(staff.get("/record", key="researchmap:presentations:1"))
    assert 'Take back "ours"' in words(staff.correct(1, "ours"))
    assert staff.listed(readiness="candidate") == []


def test_the_settings_suggest_journals_and_keep_what_a_form_lacks(staff):
    assert re.findall(r'type="checkbox" name="journals" value="(.*?)"', staff.get("/settings").text) == [BULLETIN]
    before = tiles(staff)["Candidate"]
    refused = staff.post("/settings", **SETTINGS, types=TYPES, journals="1234-5678")
    assert (refused.status_code, "is not an ISSN" in words(refused)) == (422, True)
    staff.post(
        "/settings", **SETTINGS, types=[*TYPES, "research_projects"], journals=["Lakes; Rivers\r\n\r\n", BULLETIN]
    )
    staff.post("/settings", **SETTINGS, types=[*TYPES, "research_projects"])
    assert (staff.session.settings.scope, staff.session.settings.journals) == ("ours", ("Lakes; Rivers", BULLETIN))
    assert tiles(staff)["Candidate"] == before - 2


def test_one_answer_settles_a_journal_and_can_be_taken_back(staff):
    assert "Works changed: 2." in words(staff.post("/journals", entry=BULLETIN, answer="exclude"))
    assert "Works changed: 2." in words(staff.post("/journals", entry=BULLETIN, answer="none"))
    assert "have changed since" in words(staff.post("/journals", entry="別の雑誌", answer="ours"))


def test_the_worklist_follows_an_attached_manuscript(staff):
    assert "No copy 1 Researchers to ask 1" in words(staff.get("/open-access"))
    assert "10.1234/5" in words(staff.get("/open-access", q="理学部"))
    assert "10.1234/5" not in words(staff.get("/open-access", q="工学部"))
    staff.post("/export/open-access")
    assert "川の流れ" in str(
        list(load_workbook(io.BytesIO(staff.get("/export/open-access").data)).worksheets[1].values)
    )
    staff.post("/attachments/of-record?key=researchmap:published_papers:5", files=(io.BytesIO(b"text"), "a.txt"))
    assert "No copy 0 Researchers to ask 0 Under embargo 0 Copy held 1" in words(staff.get("/open-access"))


def test_a_journal_is_answered_and_a_request_copied_in_the_browser(staff, page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    follow(page, "掲載誌")
    see(page, BULLETIN)
    press(page, f"自機関の雑誌: {BULLETIN}")
    press(page, "自機関の雑誌にする")
    see(page, "変更された業績は 2 件です")
    follow(page, "添付")
    follow(page, "即時 OA の対象論文")
    see(page, "川の流れ")
    page.get_by_role("link", name="依頼する研究者").click()
    press(page, "日本語の依頼文をコピー")
    see(page, "コピーしました")
    expect(page.locator("textarea[lang=en]")).to_contain_text("KAKENHI JP25K00001")
    assert "https://doi.org/10.1234/5" in page.evaluate("navigator.clipboard.readText()")
