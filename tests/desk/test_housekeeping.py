"""Backups, the report, fetching and the nightly job, in the desk."""

import io
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest
from openpyxl import load_workbook
from support import kaken
from support.desk import LOGIN, Visitor, deposit_for_real, everything_stored, titled, words
from support.exports import lines
from support.repository import Weko
from support.services import APP_ID, CLIENT_ID, Kaken, Researchmap, private_pem, serving

from jalcbridge.api import restoring
from jalcbridge.configuration import Configuration
from jalcbridge.desk.session import Session

LINK = [{"label": "url", "@id": "https://slides.example.org/21"}]


def backed_up(visitor):
    assert "made and verified" in words(visitor.post("/upkeep/backup"))
    return visitor.get("/upkeep/download/backup").data


def dropped(visitor, data):
    return visitor.post("/upkeep/restore/plan", backup=(io.BytesIO(data), "月曜.zip"))


def restored(visitor, action="restore"):
    return visitor.post("/upkeep/restore", plan=visitor.session.upkeep.restore.name, action=action)


def test_a_restore_asks_and_replaces_a_closed_store(visitor, monkeypatch):
    data, put, was_open = backed_up(visitor), restoring._put_store, []
    monkeypatch.setattr(restoring, "_put_store", lambda *args: (was_open.append(visitor.session.catalogue), put(*args)))
    visitor.drop(lines(titled(21, "後から")), "2.jsonl")
    assert "月曜.zip was made at" in words(dropped(visitor, data))
    assert "Nothing was restored" in words(restored(visitor, "cancel"))
    assert 21 in visitor.listed()
    dropped(visitor, data)
    assert "Restored." in words(restored(visitor))
    assert (was_open, 21 in visitor.listed(), 1 in visitor.listed()) == ([None], False, True)


def test_a_restore_is_refused_once_its_plan_is_out_of_date(visitor):
    dropped(visitor, backed_up(visitor))
    visitor.drop(lines(titled(21, "後から")), "2.jsonl")
    assert "nothing was restored" in words(restored(visitor))
    assert 21 in visitor.listed()


@pytest.mark.parametrize("spoil", [lambda data: data[: len(data) // 2], lambda _: b"", lambda _: b"DOI,URL\n"])
def test_a_bad_backup_is_named_and_changes_nothing(visitor, spoil):
    said = words(dropped(visitor, spoil(backed_up(visitor))))
    assert ("月曜.zip" in said, "Nothing was changed" in said, str(visitor.session.folder) in said) == (
        True,
        True,
        False,
    )
    assert 1 in visitor.listed()


def test_a_new_computer_is_set_up_from_a_backup(visitor, services, monkeypatch):
    deposit_for_real(visitor)
    data = backed_up(visitor)
    Path("new").mkdir()
    monkeypatch.chdir("new")
    with closing(Session(Configuration.load(), "en", transport=services)) as session:
        newcomer = Visitor(session)
        assert "Backup and restore" in words(newcomer.get("/upkeep"))
        assert "settings file is restored too" in words(dropped(newcomer, data))
        restored(newcomer)
        assert "湖底の年縞" in words(newcomer.get("/dois", to="real"))


def test_a_damaged_store_leads_to_its_automatic_copy(visitor, services):
    deposit_for_real(visitor)
    with visitor.session.lock, visitor.session.store_closed():
        Path("jalcbridge.sqlite").write_bytes(b"damaged" * 1000)
    failure = visitor.client.get("/records", base_url="http://127.0.0.1:8123")
    assert "/upkeep/backup#restore" in failure.text
    assert "Automatic copies" in words(visitor.get("/upkeep/backup"))
    visitor.post("/upkeep/restore/plan", copy=next(Path("jalcbridge.sqlite.backups").iterdir()).name)
    restored(visitor)
    assert 11 in visitor.listed()


def test_the_report_has_totals_and_its_workbook_a_row_for_each_doi(visitor):
    assert "no registered DOIs to count" in words(visitor.get("/upkeep/report"))
    deposit_for_real(visitor)
    page = visitor.get("/upkeep/report")
    assert ("DOIs: 3" in words(page), page.text.count("<svg")) == (True, 4)
    assert "DOIs: 0" in words(visitor.get("/upkeep/report", year=1999))
    assert "is not a fiscal year" in words(visitor.get("/upkeep/report", year=5))
    assert "data-download" in visitor.post("/upkeep/report").text
    assert load_workbook(io.BytesIO(visitor.get("/upkeep/download/report").data))["DOIs"].max_row == 4


def test_researchmap_is_fetched_with_a_key_that_is_kept_nowhere(visitor, monkeypatch):
    with serving(Researchmap(time.time)) as server:
        monkeypatch.setenv("JALCBRIDGE_RESEARCHMAP_URL", server.url)
        server.add_researcher("mihon", "R000000001")
        server.add("presentations", 21, "R000000001", presentation_title={"ja": "取得"}, publication_date="2024")
        assert "Give its client ID" in words(visitor.post("/upkeep/fetch/researchmap", whom="institution"))
        key = (io.BytesIO(private_pem().encode()), "key.pem")
        page = visitor.post("/upkeep/fetch/researchmap", whom="institution", client_id=CLIENT_ID, key=key)
        assert "Records fetched: 2." in words(page)
        assert "Name at least one researcher" in words(visitor.post("/upkeep/fetch/researchmap", members=" "))
    assert {1, 21} <= set(visitor.listed())
    assert private_pem().split("\n")[1].encode() not in everything_stored(".", visitor.session.folder)


def test_kaken_is_fetched_and_its_id_is_not_shown_again(visitor, monkeypatch):
    with serving(Kaken()) as server:
        monkeypatch.setenv("JALCBRIDGE_KAKEN_URL", server.url)
        server.records["xml"].append(kaken.award())
        refused = visitor.post("/upkeep/fetch/kaken", awards="22K00001", app_id="mistyped")
        assert "refused the application ID" in words(refused)
        assert ('value="22K00001"' in refused.text, "mistyped" in refused.text) == (True, False)
        assert "Records fetched: 1." in words(visitor.post("/upkeep/fetch/kaken", awards="２２K00001", app_id=APP_ID))


def test_the_repository_is_harvested(visitor):
    with serving(Weko()) as server:
        server.put(1)
        assert "Records fetched: 1." in words(visitor.post("/upkeep/fetch/repository", address=f"{server.url}/oai"))


@pytest.fixture
def nightly(visitor):
    Path("exports").mkdir()
    Path("exports/a.jsonl").write_text(lines(titled(21, "夜の発表", see_also=LINK)), "utf-8")
    command = [sys.executable, "-c", "open('published', 'w').close()"]
    visitor.session.configuration.save({"input_folder": "exports", "site_folder": "site", "publish_command": command})
    visitor.session.read_settings()
    visitor.session.load()
    return visitor


def test_the_night_shows_its_steps_its_last_digest_and_its_line(nightly):
    Path("nightly.log").write_bytes("一昨日\r\nNew DOIs: 7\r\n\r\n昨日\r\nNew DOIs: 2\r\n\r\n".encode("utf-8-sig"))
    said = words(nightly.get("/upkeep/night", scheduler="cron", at="03:30"))
    assert all(each in said for each in ("Read the folder", "昨日 New DOIs: 2", "30 3 * * *"))
    assert "New DOIs: 7" not in said
    assert "not a time of day" in words(nightly.get("/upkeep/night", at="25:00"))


def test_the_night_publishes_only_for_real_and_makes_no_more_dois_than_its_plan(nightly, services):
    def run(count):
        return words(nightly.post("/upkeep/night/run", plan=nightly.session.upkeep.night.name, count=count, **LOGIN))

    assert "New DOIs:" in words(nightly.post("/upkeep/night/try", to="sandbox"))
    assert "at most 2 new DOIs" in words(nightly.post("/upkeep/night/try", to="real"))
    assert "Nothing was sent" in run("9")
    assert not Path("published").exists()
    Path("exports/b.jsonl").write_text(lines(titled(22, "さらに遅い報告", see_also=LINK)), "utf-8")
    assert "more than the plan said" in run("2")
    assert not services.asked("japanlinkcenter.org")
    nightly.post("/upkeep/night/try", to="real")
    assert "New DOIs: 3" in run("3")
    assert Path("published").exists()
