import io
import re
import zipfile
from pathlib import Path
from threading import Event

import httpx
import pytest
import pyzipper
from support.corrections import store
from support.desk import EXPORT, FOUR, MARKUP, ORIGIN, Visitor, everything_stored, key, titled, words
from support.exports import lines

import jalcbridge.desk
from jalcbridge import handed_in
from jalcbridge.configuration import Configuration
from jalcbridge.messages import catalogue, say
from jalcbridge.model.destination import Destination
from jalcbridge.model.findings import declared_findings

LOGIN = {"login_id": "staff", "password": "hunter2"}
PAGES = ["/settings", "/files", "/records", "/fixes", "/export", "/deposit", "/dois", "/dois?to=real"]


@pytest.mark.parametrize("lang", ["ja", "en"])
def test_every_page_opens_and_shows_nothing_private(visitor, lang):
    visitor.post("/language", lang=lang)
    records = [f"/record?key={each}" for each in (*map(key, range(1, 7)), "researchmap:researchers:R01")]
    forms = [f"{records[0]}&edit={field}&item={n}" for field in ("creators", "funding", "relations") for n in (0, 1)]
    for path in (*PAGES, *records, *forms):
        response = visitor.get(path)
        assert (response.status_code, f'<html lang="{lang}">' in response.text) == (200, True), path
        assert "SECRET" not in response.text
        assert str(visitor.session.folder) not in response.text


def test_the_pages_use_only_declared_messages():
    sources = [
        path
        for pattern in ("templates/*.html", "pages/*.py")
        for path in Path(jalcbridge.desk.__path__[0]).glob(pattern)
    ]
    call = r"""\b(?:t|text|succeeded|run)\(\s*["']([\w-]+)["'](?! ~)"""
    used = {name for path in sources for name in re.findall(call, path.read_text(encoding="utf-8"))}
    assert len(used) > 100
    assert used - catalogue("desk").keys() - catalogue("desk-weko").keys() == set()


def test_a_title_is_text_and_only_web_addresses_are_links(visitor):
    for response in (visitor.get("/records"), visitor.get("/record", key=key(3))):
        assert MARKUP in words(response)
        assert 'href="javascript' not in response.text


def test_a_first_run_asks_for_the_settings_and_saves_none_until_all_are_right(session):
    visitor = Visitor(session)
    assert "Welcome" in visitor.get("/records").text
    assert visitor.post("/settings/check", name="prefix", value="10.1/").json["ok"] is False
    refused = visitor.post("/settings", **FOUR | {"site_id": ""}, types="misc")
    assert (refused.status_code, 'Fill in "Site ID"' in words(refused)) == (422, True)
    assert not Path("jalcbridge.toml").exists()
    assert "Drop files or a folder here" in visitor.post("/settings", **FOUR, types="misc").text
    assert Configuration.load().settings().types == ("misc",)


def test_new_settings_apply_to_the_files_on_the_desk(visitor):
    visitor.post("/settings", **FOUR, types="presentations", since="2023")
    assert visitor.listed(outcome="ready") == [6]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ({}, [1, 2, 3, 6, 5, 4]),
        ({"outcome": "skipped"}, [5, 4]),
        ({"q": "砂丘　乙川"}, [6]),
        ({"q": "ＯＴＯＫＡＷＡ", "outcome": "ready", "order": "newest"}, [6, 1, 3]),
        ({"q": "SECRET"}, []),
        ({"q": "' OR 1 --"}, []),
        ({"cause": "date-missing"}, [2]),
        ({"trait": "held"}, [3, 6]),
        ({"trait": "1; DROP", "order": "x", "page": "-9", "outcome": "blocked"}, [2]),
    ],
)
def test_search_and_filters(visitor, query, expected):
    assert visitor.listed(**query) == expected


def test_paging_reaches_every_record_once(visitor):
    visitor.drop(lines(*(titled(n, f"第{n}報", publication_date=str(1800 + n)) for n in range(100, 160))), "more.jsonl")
    assert sorted(visitor.listed() + visitor.listed(page=99)) == [*range(1, 7), *range(100, 160)]


def test_a_foreign_file_is_refused_by_its_own_name_and_the_rest_stays(visitor):
    said = words(visitor.drop("Dear colleague,\nsee you soon.\n", "../手紙.txt"))
    assert "手紙.txt" in said
    assert str(visitor.session.folder) not in said
    visitor.drop(EXPORT, "again.jsonl")
    assert [file.name for file in handed_in("jalcbridge.sqlite")] == ["again.jsonl"]


def test_two_files_of_one_name_are_both_read_and_one_can_be_taken_back(visitor):
    visitor.drop(lines(titled(7, "別の人の発表")) + "{broken\n")
    assert 7 in visitor.listed()
    assert "業績.jsonl:2" in words(visitor.get("/records"))
    visitor.post("/files/remove", number="1")
    assert visitor.listed() == [7]
    assert "taken back already" in words(visitor.post("/files/remove", number="1"))


def test_a_zip_waits_for_its_password(visitor):
    packed = io.BytesIO()
    with pyzipper.AESZipFile(packed, "w", encryption=pyzipper.WZ_AES) as archive:
        archive.setpassword(b"open sesame")
        archive.writestr("e.jsonl", lines(titled(7, "鍵のある発表")))
    assert "Password for e.zip" in visitor.drop(packed.getvalue(), "e.zip").text
    assert "password for e.zip is wrong" in words(visitor.post("/files/unlock", name="e.zip", password="no"))
    visitor.post("/files/unlock", name="e.zip", password="open sesame")
    assert 7 in visitor.listed()
    assert b"open sesame" not in everything_stored(".", visitor.session.folder)


def test_a_rehearsal_sends_only_the_chosen_and_nothing_to_production(visitor, services):
    visitor.post("/records/tick", key=[key(1), key(2), key(4)], chosen="true")
    assert "New 1" in words(visitor.plan("sandbox", "chosen"))
    assert "no real DOI was made" in words(visitor.send())
    assert "Registered 1" in words(visitor.get("/dois"))
    visitor.correct(1, "title", title_ja="直した題")
    assert re.search("New 2 .* Changed 1 .* Blocked 1", said := words(visitor.plan("sandbox")))
    assert "Title: 架空の湖の水温 → 直した題" in said
    assert services.requests == []


def test_production_holds_records_until_they_are_approved(visitor):
    assert re.search("New 1 .* Needs approval 2", words(visitor.plan("real")))
    visitor.post("/records/choose", action="all", q="乙川")
    assert "bar hold" in visitor.get("/records").text
    assert "bar hold" not in visitor.post("/records/mark", action="approve").text
    assert visitor.decided(2) is None
    assert (visitor.listed(trait="held"), "New 3" in words(visitor.plan("real"))) == ([], True)
    visitor.post("/records/choose", action="all")
    visitor.post("/records/mark", action="unmark")
    assert visitor.listed(trait="held") == [3, 6]


def test_production_needs_the_count_and_the_login_and_keeps_neither(visitor, services):
    assert '<body class="real"' in visitor.plan("real").text
    assert "Nothing was sent" in words(visitor.send(**LOGIN, count="2"))
    assert "nothing was sent" in words(visitor.send(**LOGIN, count="1", plan="from another tab"))
    assert services.sandbox.requests["deposit"] == 0
    refused = visitor.send(login_id="staff", password="hunter3", count="1")
    assert ("message error" in refused.text, "hunter3" in refused.text) == (True, False)
    assert "Registered 1" in words(visitor.send(**LOGIN, count="１"))
    assert services.sandbox.record(visitor.content(1).doi)
    assert b"hunter" not in everything_stored(".", visitor.session.folder)
    assert "nothing was sent" in words(visitor.send(**LOGIN, count="0"))
    visitor.post("/export/writeback")
    with zipfile.ZipFile(io.BytesIO(visitor.get("/export/writeback").data)) as archive:
        assert visitor.content(1).doi.encode() in archive.read("researchmap-import.jsonl")


def test_a_correction_voids_the_plan(visitor, services):
    visitor.plan("real")
    name = visitor.session.deposit.name
    visitor.correct(1, "title", title_ja="まだ見ていない題")
    visitor.post("/deposit/send", **LOGIN, count="1", plan=name)
    assert services.sandbox.requests["deposit"] == 0


def test_placeholder_settings_stop_production_before_any_request(visitor, services):
    visitor.post("/settings", **FOUR | {"prefix": "10.99999"}, types="presentations")
    response = visitor.plan("real")
    assert ("Nothing can be sent" in response.text, 'name="password"' in response.text) == (True, False)
    assert services.requests == []


def test_an_unanswered_deposit_is_unknown_until_jalc_is_asked(visitor, services):
    visitor.plan("real")
    services.sandbox.fail("timeout")
    services.hosts["api.japanlinkcenter.org"], answer = hides_dois(services), services.hosts["api.japanlinkcenter.org"]
    assert "Unknown 1" in words(visitor.send(**LOGIN, count="1"))
    services.hosts["api.japanlinkcenter.org"] = answer
    assert "Registered 1" in words(visitor.post("/dois/sync", to="real", **LOGIN))


def hides_dois(services):
    answer = services.hosts["api.japanlinkcenter.org"]
    return lambda request: httpx.Response(404) if "/dois/" in request.url.path else answer(request)


def test_while_a_job_runs_every_page_shows_it_and_it_can_be_stopped(visitor):
    def work(job):
        job.progress("sending", 1, 4)
        started.set()
        while not Event().wait(0.005):
            job.progress("sending", 1, 4)

    started = Event()
    visitor.session.start("job-rehearsing", work, then="/dois")
    started.wait()
    assert visitor.client.get("/records", base_url=ORIGIN).location == "/job"
    assert (
        visitor.client.get("/job/position", base_url=ORIGIN).json["label"]
        == "Sending, and waiting for the answer 1 / 4"
    )
    assert "Stopped." in words(visitor.post("/job/cancel"))


def test_the_downloads_hold_the_corrections(visitor):
    visitor.correct(2, "date", date="2021/3/9")
    visitor.post("/settings", **FOUR, types="presentations", generated_pages="on", approve="empty-landing-page")
    for kind in ("xml", "site", "workbook"):
        assert "download has started" in words(visitor.post(f"/export/{kind}"))
    assert visitor.get("/export/xml").data.count(b"<doi>") == 4
    with zipfile.ZipFile(io.BytesIO(visitor.get("/export/site").data)) as archive:
        assert "日付のない発表" in archive.read("researchmap.presentations.2/index.html").decode()
    assert "changed: 0" in words(visitor.hand_back(visitor.get("/export/workbook").data, "w.xlsx"))
    assert "nothing to put into researchmap" in words(visitor.post("/export/writeback"))


def test_a_sheet_handed_back_applies_and_its_faults_are_told(visitor):
    sheet = f"key,date,exclude,colour\n{key(2)},2021/3/9,,\n{key(3)},,TRUE,\n{key(6)},soon,,\n{key(999)},2020,,red\n"
    said = words(visitor.hand_back(sheet.encode("cp932")))
    assert [part for part in ("changed: 4", key(999), "colour", "soon") if part not in said] == []
    assert (visitor.listed(outcome="blocked"), 3 in visitor.listed(cause="excluded")) == ([6], True)
    assert re.search("New 2 .* Blocked 1", words(visitor.plan("sandbox")))
    visitor.correct(6, "date", date="2023-02-03")
    assert visitor.listed(outcome="blocked") == []
    assert "手紙.txt" in words(visitor.hand_back(b"Dear colleague", "手紙.txt"))


def test_every_record_of_a_real_export_has_a_page(visitor, shared):
    visitor.drop((shared / "data/researchmap/export/d.jsonl").read_bytes(), "d.jsonl")
    visitor.drop((shared / "data/kaken/grant-awards.xml").read_bytes(), "awards.xml")
    keys = [record.key for record in visitor.session.conversion.records()]
    assert len(keys) > 50
    assert {visitor.get("/record", key=each).status_code for each in keys[:: len(keys) // 50]} == {200}


@pytest.mark.parametrize(
    ("name", "lang", "quoted"), [("guide.md", "en", '"([^"]+)"'), ("guide.ja.md", "ja", "「(.+?)」")]
)
def test_the_guides_quote_only_words_that_are_on_the_pages(name, lang, quoted):
    guide = (Path(__file__).parents[2] / "docs" / name).read_text(encoding="utf-8")
    shown = [
        entry[lang]
        for area in ("desk", "desk-ours", "desk-upkeep", "desk-weko", "inbox", "attachments", "setting")
        for entry in catalogue(area).values()
    ]
    shown += [entry["label"][lang] for entry in declared_findings().values()]
    shown += [say("desk.correct-field", lang, field=each) for each in shown]
    assert [each for each in re.findall(quoted, guide) if each not in "\n".join([*shown, "日本語"])] == []


def test_a_server_on_loopback_gets_only_what_production_would(visitor):
    visitor.session.destination = Destination.parse("http://127.0.0.1:8124")  # The fixture's transport answers for it.
    visitor.correct(3, "approve")
    visitor.plan("real")
    assert visitor.session.deposit.to_send == [key(1), key(3)]
    assert visitor.session.deposit.listing.lines[key(6)].state == "held"


def test_a_correction_made_elsewhere_is_noticed_even_after_a_save_on_the_page(visitor):
    store(visitor.session.settings, key(1), exclude=True)
    visitor.correct(3, "approve")
    assert 1 not in visitor.listed(outcome="ready")


def test_a_plan_with_only_held_records_leads_to_them(visitor):
    visitor.correct(1, "exclude")
    assert re.search(r'until you approve.*href="/records\?trait=held', visitor.plan("real").text)
