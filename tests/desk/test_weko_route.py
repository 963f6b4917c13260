"""The desk of an institution whose DOIs come through WEKO."""

import io
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect
from support import repository
from support.browser import follow, press, see
from support.desk import EXPORT, FOUR, Visitor, key, titled, words
from support.exports import lines
from support.pdfs import pdf
from support.weko import rows, template

import jalcbridge
from jalcbridge.messages import say

DIRECT_WORDS = re.compile(r"10\.000000000|unpublished\.invalid|(?i:prefix|site id|login|rehears)")


@pytest.fixture
def staff(session):
    visitor = Visitor(session)
    visitor.post("/settings", route="weko", publisher="甲乙大学", prefix="half typed", types="presentations")
    visitor.drop(EXPORT)
    jalcbridge.attach([pdf("slides.pdf", "Slides")], session.settings, key=key(1))
    visitor.post("/package/item-type", item_type=(io.BytesIO(Path(template()).read_bytes()), "見本.tsv"))
    return visitor


def pack(staff, **form):
    staff.post("/package/plan", index="7", **form)
    return staff.post("/package/write", plan=staff.session.package_plan.name)


def packages(staff):
    return jalcbridge.weko_packages(staff.session.configuration.ledger)


def test_no_page_speaks_of_a_direct_deposit(staff):
    staff.post("/package/plan", index="7")
    pages = ("/files", "/records", f"/record?key={key(1)}", "/export", "/deposit", "/package/plan", "/package/works")
    for path in (*pages, "/upkeep", "/upkeep/night", "/upkeep/report", "/inbox", "/attachments", "/fixes"):
        assert not DIRECT_WORDS.search(words(staff.get(path))), path
    assert "prefix" not in staff.session.configuration.stored
    assert "through WEKO" in words(staff.post("/export/xml"))


def test_a_change_of_route_keeps_the_other_route_s_settings_and_its_requests(staff):
    pack(staff)
    staff.post("/settings", route="direct", types="presentations", **FOUR)
    assert "asked WEKO for its DOI" in words(staff.get("/record", key=key(1)))
    staff.post("/settings", route="weko", publisher="甲乙大学", types="presentations")
    assert staff.session.settings.prefix == FOUR["prefix"]


def test_bad_input_replaces_nothing(staff):
    said = words(staff.post("/package/item-type", item_type=(io.BytesIO(b"a,b\n"), "見本.tsv")))
    assert "見本.tsv is neither" in said and "見本(7)" in said
    assert "no index number" in words(staff.post("/package/plan", index="news"))


def test_a_plan_is_good_once_and_only_while_nothing_changes(staff):
    staff.post("/package/plan", index="7")
    name = staff.session.package_plan.name
    staff.drop(lines(titled(7, "後から来た発表")))
    assert "something has changed" in words(staff.post("/package/write", plan=name))
    assert packages(staff) == []
    pack(staff, status="private")
    assert "has been used" in words(staff.post("/package/write", plan=name))
    assert [each.dois_requested for each in packages(staff)] == [0]
    assert "no work to export" in words(staff.post("/package/plan", index="7"))


def test_a_package_with_a_work_that_turned_private_is_not_handed_out_but_made_anew(staff):
    pack(staff)
    (package,) = packages(staff)
    staff.drop(lines(titled(6, "砂丘の移動を測る", publication_date="2023-02-03", display="closed")))
    assert "can't be downloaded any more" in words(staff.get(f"/package/download/{package.id}"))
    said = words(staff.get("/inbox")) + words(staff.get("/package/works"))
    assert "Turned private after its export" in said and "砂丘" not in said
    staff.post("/package/never-imported", package=package.id)
    assert not list(Path("jalcbridge-packages").glob("*.zip"))
    pack(staff)
    assert (packages(staff)[1].items, packages(staff)[1].dois_requested) == (package.items - 1, 1)


@pytest.mark.parametrize("lang", ["ja", "en"])
def test_the_route_in_a_browser(session, page, lang):
    def w(name):
        return say(f"desk-weko.{name}", lang)

    if lang == "en":
        press(page, "English")
    page.get_by_label(w("route-weko")).check()
    expect(page.locator("#prefix")).to_be_hidden()
    page.fill("#publisher", "甲乙大学")
    press(page, say("desk.settings-save", lang))
    Path("export.jsonl").write_text(EXPORT, "utf-8")
    page.locator("[name=files]").first.set_input_files("export.jsonl")
    see(page, w("go-deposit"))
    jalcbridge.attach([pdf("slides.pdf", "Slides")], session.settings, key=key(1))
    follow(page, w("go-deposit"))
    page.locator("[name=item_type]").set_input_files(template())
    see(page, "見本(7)")
    page.get_by_label(w("index")).fill("１７")
    press(page, w("see-package-plan"))
    see(page, say("findings/export.doi-lacks.files", lang)[:25])
    with page.expect_download() as first:
        page.get_by_role("button", name=w("download-package")).dblclick(delay=60)
    first.value.save_as("first.zip")
    assert [(row["path[0]"], row["t[0].subitem_title"]) for row in rows("first.zip") if ".doi_ra" in row] == [
        ("17", "架空の湖の水温")
    ]
    page.reload()
    with page.expect_download() as second:
        follow(page, w("download-again"))
    assert Path(second.value.path()).read_bytes() == Path("first.zip").read_bytes()
    more = repository.relation("isIdenticalTo", key(1), "Local") + repository.registration("10.12345/0001")
    item = repository.record(1, repository.item(1, more, title="架空の湖の水温"))
    jalcbridge.add([repository.saved(item)], session.settings)
    follow(page, say("desk.nav-dois", lang))
    see(page, "10.12345/0001")
