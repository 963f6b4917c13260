"""What the page itself does for staff, in a real browser."""

from contextlib import closing
from pathlib import Path

from playwright.sync_api import expect
from support.browser import follow, press, see
from support.desk import EXPORT, titled
from support.exports import lines

from jalcbridge.configuration import Configuration
from jalcbridge.desk.server import serve
from jalcbridge.desk.session import Session


def test_a_double_click_deposits_once_and_says_so(visitor, page, services):
    follow(page, "登録")
    press(page, "本番登録の内容を確認")
    page.get_by_label("ログイン ID").fill("staff")
    page.get_by_label("パスワード").fill("hunter2")
    page.get_by_label("件数「1」").fill("1")
    page.get_by_role("button", name="1 件を本番登録する").dblclick(delay=60)
    see(page, "新規登録 1 件")
    expect(page.locator(".message.error")).to_have_count(0)
    assert len(services.asked("japanlinkcenter.org")) == 1


def test_a_change_of_language_keeps_what_was_typed_and_outlasts_the_run(visitor, page):
    follow(page, "設定")
    page.fill("#publisher", "書きかけの大学")
    page.locator("summary").click()
    page.fill("#researchers", "乙野 次郎")
    page.check("[name=manuscripts]")
    press(page, "English")
    see(page, 'No record belongs to "乙野 次郎"')
    expect(page.locator("#publisher")).to_have_value("書きかけの大学")
    expect(page.locator("[name=manuscripts]")).to_be_checked()
    assert page.evaluate("sessionStorage.length") == 0
    with closing(Session(Configuration.load(), "ja")) as later, serve(later) as url:
        other = page.context.new_page()
        other.goto(url)
        expect(other.locator("html")).to_have_attribute("lang", "en")


def test_a_dropped_folder_is_read_and_each_file_shows_its_count(visitor, page):
    folder = Path("業績").absolute()
    (folder / "昨年").mkdir(parents=True)
    (folder / "a.jsonl").write_text(lines(titled(11, "一つ目"), titled(12, "二つ目")), "utf-8")
    (folder / "昨年" / "a.jsonl").write_text(lines(titled(13, "三つ目")), "utf-8")
    (folder / "Thumbs.db").write_text(EXPORT, "utf-8")
    follow(page, "ファイル")
    page.wait_for_load_state()
    drag = {"x": 600, "y": 300, "data": {"items": [], "files": [str(folder)], "dragOperationsMask": 1}}
    devtools = page.context.new_cdp_session(page)
    for step in ("dragEnter", "dragOver", "drop"):
        devtools.send("Input.dispatchDragEvent", {"type": step, **drag})
    see(page, "三つ目")
    follow(page, "ファイル")
    expect(page.locator(".handed li")).to_contain_text(
        ["業績/昨年/a.jsonl 全 1 件", "業績/a.jsonl 全 2 件", "業績.jsonl"]
    )


def test_the_settings_save_is_in_view_and_hides_no_field_that_has_the_focus(visitor, page):
    follow(page, "設定")
    save = page.locator(".in-view button")
    expect(save).to_be_in_viewport(ratio=1)
    page.locator("details.card > summary").last.click()
    page.evaluate("scrollTo(0, 0)")
    page.locator("#mailto").focus()
    expect(save).to_be_in_viewport(ratio=1)
    field = page.locator("#mailto").bounding_box()
    assert field["y"] + field["height"] < save.bounding_box()["y"]
