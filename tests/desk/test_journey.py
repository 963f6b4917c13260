"""From a first run to registered DOIs, in Japanese, in a real browser."""

import zipfile

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect
from support.browser import follow, press, see
from support.desk import EXPORT, FOUR, MARKUP, key, titled
from support.exports import lines

DROP = """text => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "業績.jsonl"));
    document.querySelector("h1").dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""


def download(page, name, path):
    with page.expect_download() as started:
        press(page, name)
    started.value.save_as(path)


def set_up_and_drop(page):
    page.get_by_label("DOI プレフィックス").fill("10.12/")
    see(page, "DOI プレフィックスではありません")
    for name, value in FOUR.items():
        page.fill(f"#{name}", value)
    expect(page.locator("#prefix")).to_have_attribute("aria-invalid", "false")
    page.get_by_label("DOI のない公開業績すべて").check()
    press(page, "保存して次へ")
    page.wait_for_url("**/files")
    page.evaluate(DROP, EXPORT)
    see(page, MARKUP)


def mend_in_the_page(page):
    page.locator(".tile.held").click()
    follow(page, "日付のない発表")
    page.get_by_label("日付", exact=False).first.fill("2021/3/9")
    page.locator("#date").get_by_role("button", name="保存").click()
    expect(page.locator("#date .jalc")).to_contain_text("2021-03-09")
    page.get_by_text("作成者を修正").click()
    page.get_by_role("link", name="編集").nth(1).click()
    page.get_by_label("所属を追加").fill("大阪大")
    press(page, "035t8zc32")
    page.locator("#creators").get_by_role("button", name="保存").click()
    expect(page.locator("#creators .jalc")).to_contain_text("ROR 035t8zc32")
    press(page, "本番登録を承認する")
    see(page, "承認済み")


def mend_in_excel(page):
    follow(page, "書き出し")
    download(page, "修正用ブック", "book.xlsx")
    book = load_workbook("book.xlsx")
    rows = list(book.worksheets[0].iter_rows())
    column = next(cell.column for row in rows[:3] for cell in row if "exclude" in str(cell.value))
    row = next(cell.row for row in rows for cell in row if cell.value == key(3))
    book.worksheets[0].cell(row, column, "はい")
    book.save("book.xlsx")
    page.set_input_files("[name=sheet]", "book.xlsx")
    press(page, "1 件に反映する")
    see(page, "1 件のレコードに反映しました")


def test_the_whole_journey(page, session, services):
    set_up_and_drop(page)
    mend_in_the_page(page)
    mend_in_excel(page)
    follow(page, "書き出し")
    download(page, "ページをダウンロード", "site.zip")
    with zipfile.ZipFile("site.zip") as archive:
        assert "researchmap.presentations.2/index.html" in archive.namelist()

    follow(page, "登録")
    press(page, "リハーサルの内容を確認")
    press(page, "3 件でリハーサルする")
    see(page, "本物の DOI は作られていません")
    calm = page.locator(".masthead").evaluate("node => getComputedStyle(node).backgroundColor")
    assert services.requests == []

    follow(page, "本番登録へ進む")
    press(page, "本番登録の内容を確認")
    see(page, "登録した DOI は公開され、削除できません")
    expect(page.locator(".masthead")).not_to_have_css("background-color", calm)
    page.get_by_label("ログイン ID").fill("staff")
    page.get_by_label("パスワード").fill("hunter2")
    page.get_by_label("件数「2」").fill("2")
    press(page, "2 件を本番登録する")
    follow(page, "DOI の状態を見る")
    expect(page.locator("tbody .badge")).to_have_text(["登録済み"] * 2)
    assert b"035t8zc32" in services.sandbox.record(f"{FOUR['prefix']}/researchmap.presentations.2").xml

    press(page, "English")
    press(page, "Quit")
    see(page, "The review page is closed")
    assert session.finished.wait(30)


def tab_to(page, selector):
    page.wait_for_load_state()
    for _ in range(60):
        if page.evaluate("selector => document.activeElement.matches(selector)", selector):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"Tab never reaches {selector}")


def test_records_are_found_chosen_and_mended_by_keyboard_alone(visitor, page):
    page.keyboard.press("/")
    page.keyboard.type("日付のない\n")
    see(page, "該当 1 件")
    tab_to(page, "tbody input")
    page.keyboard.press("Space")
    see(page, "選択中 1 件")
    tab_to(page, "td.title a")
    page.keyboard.press("Enter")
    see(page, "一覧に戻る")
    tab_to(page, "[name=date]")
    page.keyboard.type("2021\n")
    see(page, "保存しました")
    assert visitor.listed(trait="chosen", outcome="ready") == [2]


def test_a_bulk_action_asks_shows_its_result_and_is_undone_on_a_small_screen(visitor, page):
    visitor.drop(lines(*(titled(n, f"第{n}報", publication_date=str(1900 + n)) for n in range(60, 120))))
    page.set_viewport_size({"width": 1366, "height": 768})
    page.reload()
    page.keyboard.press("ArrowRight")
    page.wait_for_url("**page=2*")
    page.locator("tbody input").first.check()
    see(page, "選択中 1 件")
    press(page, "除外")
    page.get_by_role("button", name="1 件を除外する").dblclick()
    expect(page.get_by_text("1 件を除外しました")).to_be_in_viewport()
    see(page, "選択中 0 件")
    press(page, "元に戻す")
    expect(page.get_by_text("元に戻しました")).to_be_in_viewport()
    assert visitor.listed(cause="excluded") == []


def test_save_and_its_error_are_in_view_and_a_double_click_is_done_once(visitor, page):
    page.set_viewport_size({"width": 1366, "height": 768})
    follow(page, "砂丘の移動を測る")
    page.locator("#decisions [name=why]").press("Enter")
    page.get_by_text("作成者を修正").click()
    follow(page, "編集")
    save = page.locator(".item-form .primary")
    expect(save).to_be_in_viewport(ratio=1)
    page.fill("[name=orcid]", "123")
    save.click()
    expect(page.get_by_role("alert")).to_be_in_viewport(ratio=1)
    expect(save).to_be_in_viewport(ratio=1)
    page.fill("[name=orcid]", "0000-0002-1825-0097")
    save.dblclick()
    see(page, "保存しました")
    page.locator("#creators [value^=remove]").first.dblclick()
    expect(page.locator("#creators .jalc li")).to_have_count(1)
    see(page, "保存しました")
    assert list(visitor.decided(6)) == ["creators"]
