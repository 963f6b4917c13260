import logging
import traceback
from pathlib import Path

import pytest
from support.cli import SETTINGS, run
from support.kaken import award, dumped, from_json, from_xml, researcher, works
from support.services import APP_ID, PAGE, Kaken, Reply, serving

from jalcbridge.errors import JalcBridgeError, LoginError, RequestError, ServiceError, SettingsError
from jalcbridge.model.work import Researcher
from jalcbridge.sources.kaken.client import KakenClient
from jalcbridge.sources.kaken.searches import Search

OUT = Path("out")
EVERYTHING = Search(institutions=["見本"])


@pytest.fixture
def server():
    with serving(Kaken()) as kaken:
        kaken.records["xml"] = [award(f"22K{number:05}", rest="") for number in range(1, 231)]
        kaken.records["json"] = [dumped(researcher(str(10000001 + number), [], [])) for number in range(45)]
        yield kaken


@pytest.fixture
def kaken(server, clock):
    with KakenClient(APP_ID, base_url=server.url, sleep=clock.sleep, clock=clock) as made:
        yield made


def on_page_two(request):
    return request.query["st"] == "101"


def test_every_page_of_projects_is_saved_as_one_file(kaken, server):
    steps = []
    search = Search(institutions=["見本大学"], first_year=2020)
    assert kaken.save_projects(search, OUT, progress=lambda *step: steps.append(step)).count == 230
    assert len(works(from_xml(OUT.read_bytes()))) == 230
    assert steps[-1] == ("fetching", 230, 230)
    assert [(each.query["st"], each.query["qe"], each.query["s1"]) for each in server.requests] == [
        (start, "見本大学", "2020") for start in ("1", "101", "201")
    ]


def test_every_page_of_researchers_is_saved_as_one_file(kaken, server):
    assert kaken.save_researchers(EVERYTHING, OUT).count == 45
    assert sum(isinstance(item, Researcher) for item in from_json(OUT.read_bytes())) == 45
    assert "qh" in server.requests[0].query


def test_awards_are_found_however_written_and_saved_once(kaken):
    page = "https://kaken.nii.ac.jp/ja/grant/KAKENHI-PROJECT-22K00002/"
    search = Search(awards=["ＪＰ２２ｋ００００１", "22K00001", page, "99K99999"], keywords=["22K00002"])
    download = kaken.save_projects(search, OUT)
    assert (download.count, download.not_found) == (2, ("99K99999",))


def test_nothing_found_writes_nothing(kaken):
    assert kaken.save_researchers(Search(researchers=["1000009999998"]), OUT).not_found == ("09999998",)
    assert not list(Path().iterdir())


TEMPORARY = {
    "throttled": Reply(403, "Exceeds allowed rate"),
    "down": Reply(503),
    "a web page": Reply(200, PAGE),
    "cut": Reply(200, "<grantAwards>", missing=50),
    "an empty page": Kaken.page("xml", 230, []),
    "a page of nothing": Kaken.page("xml", 0, []),
}


@pytest.mark.parametrize("fault", TEMPORARY)
def test_what_is_temporary_is_retried_ever_later(kaken, server, clock, fault):
    server.fail(*[TEMPORARY[fault]] * 3, when=on_page_two)
    assert kaken.save_projects(EVERYTHING, OUT).count == 230
    assert clock.sleeps == [2, 4, 8]


@pytest.mark.parametrize("fault", TEMPORARY)
def test_a_download_that_fails_leaves_the_old_file(kaken, server, fault):
    OUT.write_text("old")
    server.fail(*[TEMPORARY[fault]] * 5, when=on_page_two)
    with pytest.raises(ServiceError):
        kaken.save_projects(EVERYTHING, OUT)
    assert (list(Path().iterdir()), OUT.read_text()) == ([OUT], "old")


def test_the_pace_and_a_requested_wait_are_kept(server, clock):
    server.fail(Reply(429, headers={"Retry-After": 40}))
    with KakenClient(APP_ID, base_url=server.url, sleep=clock.sleep, clock=clock, interval=1) as kaken:
        kaken.save_projects(EVERYTHING, OUT)
    assert clock.sleeps == [40, 1, 1]


def test_a_result_that_slips_between_pages_is_fetched_again(kaken, server):
    shifted = Kaken.page("xml", 230, server.records["xml"][99:199])
    server.fail(shifted, when=on_page_two)
    assert kaken.save_projects(EVERYTHING, OUT).count == 230
    server.fail(shifted, shifted, when=on_page_two)
    with pytest.raises(ServiceError, match="only 229"):
        kaken.save_projects(EVERYTHING, OUT)


def test_more_researchers_than_kaken_will_give_is_refused_at_once(kaken, server):
    server.fail(Kaken.page("json", 1001, server.records["json"][:20]))
    with pytest.raises(RequestError, match="--records projects"):
        kaken.save_researchers(EVERYTHING, OUT)
    assert (len(server.requests), OUT.exists()) == (1, False)


@pytest.mark.parametrize(
    ("reply", "kind"),
    [
        (Reply(403, f"bad {APP_ID}"), LoginError),
        (Reply(400, f"bad query appid={APP_ID}"), RequestError),
        (Reply(302, headers={"Location": f"/elsewhere?appid={APP_ID}"}), SettingsError),
        (Reply(200, APP_ID, missing=9), ServiceError),
    ],
)
def test_the_appid_reaches_no_log_or_error(kaken, server, caplog, reply, kind):
    caplog.set_level(logging.DEBUG)
    server.fault = lambda request: reply
    with pytest.raises(kind) as caught:
        kaken.save_projects(EVERYTHING, OUT)
    assert "appid=***" in caplog.text
    assert APP_ID not in caplog.text + "".join(traceback.format_exception(caught.value)) + caught.value.message("ja")
    assert {request.path for request in server.requests} == {"/opensearch/"}


def test_the_appid_reaches_no_file(kaken, server):
    server.records["xml"] = [award(rest=f"<url>/opensearch/?appid={APP_ID}</url>")]
    kaken.save_projects(EVERYTHING, OUT)
    assert APP_ID.encode() not in OUT.read_bytes()


@pytest.mark.parametrize(
    "url",
    ["http://kaken.example", "ftp://127.0.0.1", "https://a:SECRET@kaken.example", "kaken", "http://[", "https://a..b"],
)
def test_an_address_that_is_not_safe_is_refused_before_any_request(url):
    with pytest.raises(SettingsError) as caught:
        KakenClient(APP_ID, base_url=url)
    assert "SECRET" not in str(caught.value)


@pytest.mark.parametrize(
    "asked",
    [{}, {"awards": ["見本"]}, {"researchers": ["12"]}, {"keywords": ["a"], "first_year": 2024, "last_year": 2020}],
)
def test_a_search_that_makes_no_sense_is_refused(asked):
    with pytest.raises(JalcBridgeError):
        Search(**asked)


@pytest.mark.parametrize(("option", "start"), [("--award=22K00001", "<?xml"), ("--researcher=10000001", "{")])
def test_the_command_saves_what_convert_reads(server, option, start):
    server.records = {"xml": [award()], "json": [dumped(researcher())]}
    fetched = run("fetch", "kaken", option, "-o", OUT, "--base-url", server.url, env={"JALCBRIDGE_KAKEN_APPID": APP_ID})
    assert (fetched.exit_code, OUT.read_text("utf-8").startswith(start)) == (0, True)
    assert run("convert", OUT, "-o", "out.xml", *SETTINGS).exit_code == 0
    assert Path("out.xml").read_text("utf-8").count("JP22K00001") == 2


@pytest.mark.parametrize(("app_id", "status", "said"), [("", 2, "APPID"), ("wrong", 2, "refused"), (APP_ID, 1, "99K")])
def test_the_command_says_what_is_wrong(server, app_id, status, said):
    variables = {"JALCBRIDGE_KAKEN_APPID": app_id, "JALCBRIDGE_KAKEN_URL": server.url}
    result = run("fetch", "kaken", "--award", "99K99999", "-o", OUT, env=variables)
    assert (result.exit_code, said in result.stderr) == (status, True)


def test_a_refusal_that_says_generated_is_not_a_rate_limit(kaken, server, clock):
    server.fail(Reply(403, "<html>Forbidden. Generated by a corporate proxy.</html>"))
    with pytest.raises(LoginError):
        kaken.save_projects(EVERYTHING, OUT)
    assert clock.sleeps == []
