"""The works' own files, from the drop to the pages that serve them."""

import io
import re
import zipfile
from pathlib import Path

import pytest
from playwright.sync_api import expect
from support import pdfs, repository
from support.browser import follow, press, see
from support.desk import EXPORT, FOUR, Visitor, key, titled, words
from support.exports import lines

import jalcbridge

DUNES = "砂丘の移動を測る"
DATA = b"depth,temperature\n1,20\n"


def paper(name, title, *more):
    return pdfs.pdf(name, (title, 20), "甲野 一郎, 乙川 二葉", *more)


def drop(visitor, *files, to="/files", **form):
    pairs = [(each.name, each.read_bytes()) if isinstance(each, Path) else each for each in files]
    return visitor.post(to, files=[(io.BytesIO(data), name) for name, data in pairs], **form)


def stored():
    return {each.name: each for each in jalcbridge.attachments("jalcbridge.sqlite")}


def mark(name):
    return f"{stored()[name].id}-{stored()[name].checksum[:16]}"


@pytest.fixture
def newcomer(session):
    session.configuration.save(FOUR)
    session.read_settings()
    return Visitor(session)


def test_a_folder_with_an_export_and_files_is_sorted(newcomer):
    dunes = paper("a.pdf", DUNES).read_bytes()
    files = {"a.pdf": dunes, "e.jsonl": EXPORT.encode(), "data.csv": DATA, "cut.pdf": dunes[:90], "Thumbs.db": b"x"}
    said = words(drop(newcomer, *((f"in/{name}", data) for name, data in files.items())))
    assert "Files attached: 1. Files that need an answer: 1. Files refused: 1." in said
    assert "cut.pdf is damaged" in said
    assert {name: each.key for name, each in stored().items()} == {"a.pdf": key(6), "data.csv": ""}
    assert "attached already: 1" in words(drop(newcomer, ("again.pdf", dunes)))


def test_files_that_come_before_their_records_are_matched_when_those_come(newcomer):
    assert "wait to be attached: 2" in words(drop(newcomer, paper("a.pdf", DUNES), paper("b.pdf", "来月の発表の題名")))
    assert "Files attached: 1." in words(newcomer.drop(EXPORT))
    assert "now attached: 1" in words(newcomer.drop(lines(titled(7, "来月の発表の題名")), "next.jsonl"))
    assert stored()["b.pdf"].key == key(7)


@pytest.mark.parametrize("to", ["/files?attach=1", f"/attachments/of-record?key={key(6)}"])
def test_an_export_is_never_attached(visitor, to):
    drop(visitor, ("researchmap_presentations_6.txt", EXPORT.encode()), ("data.csv", DATA), to=to)
    assert list(stored()) == ["data.csv"]


def test_an_unreadable_export_among_complete_files_does_not_pass_for_data(visitor):
    drop(visitor, ("e.jsonl", EXPORT.encode()), ("other.csv", DATA), paper("a.pdf", DUNES), complete="on")
    assert (stored(), visitor.session.inputs.vanishing) == ({}, None)


def test_a_file_s_bytes_are_never_served_and_its_name_stays_text(visitor):
    said = drop(visitor, ("<b>x.svg", b"<svg xmlns='http://www.w3.org/2000/svg'/>"), pdfs.pdf("scan.pdf")).text
    assert "&lt;b&gt;x.svg" in said
    assert visitor.get(f"/attachments/{mark('<b>x.svg')}/picture").status_code == 404
    picture = visitor.get(f"/attachments/{mark('scan.pdf')}/picture")
    assert (picture.mimetype, picture.data[:4]) == ("image/png", b"\x89PNG")


def test_terms_change_only_where_staff_changed_them(visitor):
    drop(visitor, paper("a.pdf", DUNES))
    assert (stored()["a.pdf"].version, stored()["a.pdf"].licence, stored()["a.pdf"].embargo) == ("", "", "")
    said = visitor.post("/attachments/change?view=unstated", whole_list="1", embargo="2040-04-01", licence="CC-BY-4.0")
    assert "Files changed: 1" in words(said)
    old_page = {"licence": "none", "shown_licence": "none", "embargo": "", "shown_embargo": ""}
    visitor.post(f"/attachments/change?key={key(6)}", file=mark("a.pdf"), version="AM", **old_page)
    file = stored()["a.pdf"]
    assert (file.version, file.licence, file.embargo) == ("AM", "CC-BY-4.0", "2040-04-01")
    assert "not an SPDX" in words(visitor.post("/attachments/change", file=mark("a.pdf"), other_licence="CC BY"))
    assert "have changed since" in words(visitor.post("/attachments/change", whole_list="2", no_embargo="on"))
    assert stored()["a.pdf"] == file
    visitor.post("/attachments/change", file=mark("a.pdf"), no_embargo="on")
    assert stored()["a.pdf"].embargo == ""


def test_an_old_page_does_not_act_on_another_file_or_undo_an_answer(visitor):
    drop(visitor, pdfs.pdf("scan.pdf"))
    old = mark("scan.pdf")
    visitor.post("/attachments/change", file=old, was_waiting="", work=key(6))
    assert "have changed" in words(visitor.post("/attachments/change", file=old, was_waiting="", action="discard"))
    visitor.post("/attachments/change", file=old, action="discard")
    drop(visitor, paper("a.pdf", DUNES))
    assert "have changed" in words(visitor.post("/attachments/change", file=old, action="discard"))
    assert list(stored()) == ["a.pdf"]


def test_the_file_of_a_work_that_turns_private_shows_neither_name_nor_title(visitor):
    drop(visitor, paper(f"{DUNES}.pdf", DUNES))
    visitor.drop(lines(titled(6, DUNES, display="closed")), "later.jsonl")
    said = words(visitor.get("/attachments"))
    assert (DUNES in said, "not public" in said) == (False, True)


def test_a_saved_reply_of_the_repository_is_records_even_among_pdfs(newcomer):
    drop(newcomer, repository.saved(repository.record(1, repository.item())), pdfs.pdf("scan.pdf"))
    assert list(stored()) == ["scan.pdf"]
    assert "架空の湖における水温の長期変化" in words(newcomer.get("/records"))


def test_the_repository_s_address_is_a_setting(visitor):
    visitor.post("/settings", **FOUR, types="misc", fetch_repository="https://repo.example.ac.jp/oai")
    assert visitor.session.settings.fetch_repository == "https://repo.example.ac.jp/oai"


def test_from_an_export_and_a_folder_of_pdfs_to_rehearsed_dois_whose_pages_serve_them(page, session):
    titles = {
        1: "架空の湖における水温の季節変化",
        2: "見本の砂丘の移動を測る",
        3: "仮想都市の交通計画",
        4: "ファイルのない発表",
    }
    talks = [titled(n, title, publication_date=f"202{n}-02-03") for n, title in titles.items()]
    files = {1: paper("湖.pdf", titles[1]), 2: paper("砂丘.pdf", f"{titles[2]}（第2報）"), 3: pdfs.pdf("scan.pdf")}
    pdfs.saved("業績.jsonl", ("".join(EXPORT.splitlines(keepends=True)[:2]) + lines(*talks)).encode())
    for name, value in FOUR.items():
        page.fill(f"#{name}", value)
    press(page, "保存して次へ")
    page.wait_for_url("**/files")
    drag = {"x": 600, "y": 300, "data": {"items": [], "files": [str(Path("in").absolute())], "dragOperationsMask": 1}}
    devtools = page.context.new_cdp_session(page)
    for step in ("dragEnter", "dragOver", "drop"):
        devtools.send("Input.dispatchDragEvent", {"type": step, **drag})
    see(page, "ファイル 1 件を添付しました")

    doubtful = page.locator(".question", has_text="砂丘.pdf")
    expect(doubtful.locator("img")).not_to_have_js_property("naturalWidth", 0)
    doubtful.get_by_role("button", name=titles[2]).click()
    expect(page.locator(".question")).to_have_count(1)
    page.get_by_label("業績を検索").fill("交通")
    press(page, "業績を検索")
    press(page, titles[3])
    page.locator("thead input").check()
    page.select_option("[name=version]", label="その他（スライド・データなど）")
    page.select_option("[name=licence]", "CC-BY-4.0")
    press(page, "選んだファイルに反映する")
    see(page, "ファイル 3 件を変更しました")
    follow(page, titles[1])
    page.select_option("#attached [name=licence]", "CC0-1.0")
    page.locator("#attached .primary").click()
    expect(page.get_by_text("ファイル 1 件を変更しました")).to_be_in_viewport()

    follow(page, "レコード")
    expect(page.locator(".tile")).to_contain_text(["今すぐ登録可能3", "要確認0", "候補1"])
    follow(page, "書き出し")
    with page.expect_download() as started:
        press(page, "ページをダウンロード")
    with zipfile.ZipFile(started.value.path()) as archive:
        for number, file in files.items():
            folder = f"researchmap.presentations.{number}"
            html = archive.read(f"{folder}/index.html").decode()
            name = re.search(r'citation_pdf_url" content="[^"]*/([^"/]+)"', html)[1]
            assert archive.read(f"{folder}/{name}") == file.read_bytes()
            assert ("publicdomain/zero" if number == 1 else "licenses/by/4.0") in html
    follow(page, "登録")
    press(page, "リハーサルの内容を確認")
    press(page, "3 件でリハーサルする")
    see(page, "本物の DOI は作られていません")
    assert not session.decider.decisions
    for number in files:
        assert session.conversion.record(key(number)).holds == ()
        assert session.listings.of("sandbox").lines[f"{FOUR['prefix']}/researchmap.presentations.{number}"].is_live
