"""The main upkeep jobs, in a real browser."""

import httpx
from playwright.sync_api import expect
from support.browser import follow, press, see
from support.desk import deposit_for_real, titled
from support.exports import lines
from support.public_services import PAGES


def log_in(page):
    page.get_by_label("ログイン ID").fill("staff")
    page.get_by_label("パスワード").fill("hunter2")


def test_a_private_work_goes_from_the_inbox_to_its_withdrawal(visitor, page):
    deposit_for_real(visitor)
    visitor.drop(lines(titled(11, "SECRET", display="closed")), "2.jsonl")
    page.reload()
    follow(page, "要対応 1")
    follow(page, "取り下げる…")
    page.get_by_label("理由").fill("本人の申し出による")
    press(page, "本番の内容を確認")
    log_in(page)
    press(page, "本番で取り下げる")
    see(page, "取り下げを記録しました")
    follow(page, "要対応")
    see(page, "判断が必要な事項はありません")


def test_a_backup_is_downloaded_and_restored(visitor, page):
    follow(page, "管理")
    page.get_by_role("link", name="バックアップと復元").click()
    with page.expect_download() as download:
        press(page, "バックアップをダウンロード")
    download.value.save_as("saved.zip")
    visitor.drop(lines(titled(21, "後から")), "2.jsonl")
    page.set_input_files("[name=backup]", "saved.zip")
    press(page, "復元する")
    see(page, "復元しました")
    assert 21 not in visitor.listed()


def test_typing_a_doi_chooses_to_check_only_that(visitor, page, services):
    deposit_for_real(visitor)
    services.hosts[PAGES] = lambda _: httpx.Response(404)
    follow(page, "管理")
    page.get_by_role("link", name="DOI の点検").click()
    page.wait_for_load_state()
    page.fill("[name=dois]", "researchmap:presentations:12")
    press(page, "点検する")
    expect(page.locator(".waiting")).to_have_text("1")
