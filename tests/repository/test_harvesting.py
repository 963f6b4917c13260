from pathlib import Path

import pytest
from support import works
from support.cli import SETTINGS, run
from support.repository import Weko, item, key, record, reply
from support.services import Clock, Reply, serving

import jalcbridge
from jalcbridge.dates import utc_time
from jalcbridge.model.work import Omitted, Work
from jalcbridge.sources.jpcoar.harvesting import RepositoryClient
from jalcbridge.sources.read import read_inputs

OUT, LEDGER, DAY = Path("items.xml"), Path("ledger.sqlite"), 86400


@pytest.fixture
def weko():
    with serving(Weko()) as server:
        for number in range(1, 11):
            server.put(number)
        yield server


def harvest(weko, **options):
    clock = Clock()
    with RepositoryClient(f"{weko.url}/oai", sleep=clock.sleep, clock=clock) as client:
        return client.save_items(OUT, **options)


def numbers():
    return sorted(int(each.key.rpartition(":")[2]) for each in read_inputs(OUT) if isinstance(each, Work | Omitted))


def hide(weko, *hidden, **more):
    for number in hidden:
        weko.put(number, is_hidden=True, **more)


def has_token(request):
    return "resumptionToken" in request.query


def test_every_page_is_saved_with_deletions_and_without_hidden_items(weko):
    weko.put(2, body=None)
    weko.put(3, body=item(3, title="題\x0b目"))
    hide(weko, 5, 6)
    download = harvest(weko)
    assert (download.count, download.has_gaps, numbers()) == (8, False, [1, 2, 3, 4, 7, 8, 9, 10])
    assert [each.key for each in read_inputs(OUT) if isinstance(each, Omitted)] == [key(2)]
    assert weko.listings == [{"verb": "ListRecords", "metadataPrefix": "jpcoar_2.0"}]


@pytest.mark.parametrize(("offered", "asked"), [(["jpcoar", "jpcoar_1.0"], "jpcoar_1.0"), (["jpcoar"], "jpcoar")])
def test_the_ambiguous_prefix_is_the_last_choice(weko, offered, asked):
    weko.formats = offered
    harvest(weko)
    assert weko.listings[0]["metadataPrefix"] == asked


@pytest.mark.parametrize("granularity", ["YYYY-MM-DD", "YYYY-MM-DDThh:mm:ssZ"])
@pytest.mark.parametrize("hidden", [(4, 5, 6), (7, 8, 9), (10,)])
def test_narrower_dates_get_past_a_hidden_page(weko, granularity, hidden):
    weko.granularity = granularity
    hide(weko, *hidden)
    download = harvest(weko)
    assert numbers() == [number for number in range(1, 11) if number not in hidden]
    assert not download.has_gaps


def test_a_hidden_page_that_dates_cannot_part_is_reported_and_moves_no_mark(weko):
    for number in range(1, 11):
        weko.put(number, "2020-01-01T00:00:00Z", is_hidden=number in (4, 5, 6))
    result = run("fetch", "repository", weko.url, "-o", OUT, "--ledger", LEDGER)
    assert (result.exit_code, numbers()) == (1, [1, 2, 3])
    assert "broke off" in result.stderr
    assert "only a part" in run("add", OUT, "--ledger", LEDGER, *SETTINGS).output
    assert not jalcbridge.fetch_repository(weko.url, OUT, ledger=LEDGER).since


@pytest.mark.parametrize(
    "loss", [Reply(504), Reply(200, "<OAI", missing=9), Reply(200, "<html/>"), "badResumptionToken"]
)
def test_a_token_whose_reply_was_lost_is_never_sent_again(weko, loss):
    def lose_once(request):
        if has_token(request) and len(weko.listings) == 1:
            weko.answer(request)
            return weko.error(loss) if isinstance(loss, str) else loss
        return None

    weko.fault = lose_once
    assert (harvest(weko).count, numbers(), len(weko.listings)) == (10, list(range(1, 11)), 2)


def test_a_server_that_asks_for_a_pause_is_asked_again_from_the_same_place(weko):
    weko.fail(Reply(503, "", {"Retry-After": "30"}), when=has_token)
    assert (harvest(weko).count, len(weko.listings)) == (10, 1)


@pytest.mark.parametrize(
    ("verb", "answer", "message"),
    [
        ("ListRecords", Reply(422, reply('<error code="badArgument">Bad set</error>')), "badArgument: Bad set"),
        ("Identify", Reply(200, "<html>Top page</html>"), "ends in /oai"),
        ("Identify", Reply(200, '<!DOCTYPE a [<!ENTITY b "c">]>' + reply("<Identify/>")), "ends in /oai"),
        ("Identify", Reply(404), "404"),
        ("ListMetadataFormats", Reply(200, reply("<ListMetadataFormats/>")), "does not offer JPCOAR"),
        ("ListRecords", Reply(500), "HTTP 500"),
        (
            "ListRecords",
            Reply(200, reply(f"<ListRecords>{record(1, item())}<resumptionToken>a</resumptionToken></ListRecords>")),
            "never end",
        ),
    ],
)
def test_a_failed_harvest_says_why_and_leaves_the_last_file(weko, verb, answer, message):
    OUT.write_text("earlier")
    weko.fault = lambda request: answer if request.query["verb"] == verb else None
    with pytest.raises(jalcbridge.JalcBridgeError, match=message):
        harvest(weko)
    assert OUT.read_text() == "earlier"


def test_no_match_is_not_called_an_empty_repository(weko):
    result = run("fetch", "repository", weko.url, "--set", "9", "-o", OUT)
    assert (result.exit_code, OUT.exists()) == (0, False)
    assert "unknown or private" in result.output


def test_since_is_a_day_in_japan(weko):
    harvest(weko, since="2020/1/9")
    assert (weko.listings[0]["from"], numbers()) == ("2020-01-08T15:00:00Z", [9, 10])
    with pytest.raises(jalcbridge.SettingsError, match="not a date"):
        harvest(weko, since="soon")


def test_only_harvests_that_the_catalogue_has_move_the_mark(weko):
    settings, began = works.settings(ledger=LEDGER), weko.now - 10 * DAY

    def fetch(day, name, **options):
        weko.now = began + day * DAY
        weko.put(1, utc_time(weko.now))
        return jalcbridge.fetch_repository(weko.url, name, ledger=LEDGER, **options).since

    assert (fetch(0, "a.xml"), fetch(0, "a.xml")) == ("", "")
    jalcbridge.add("a.xml", settings)
    assert fetch(3, "b.xml") == fetch(4, "b.xml") == utc_time(began - DAY)
    assert not jalcbridge.add("b.xml", settings, complete=True).counts["gone"]
    assert fetch(7, "c.xml") == utc_time(began + 3 * DAY)
    jalcbridge.add("c.xml", settings)
    assert (fetch(8, "d.xml", whole=True), fetch(8, "d.xml", set_spec="1")) == ("", "")
    jalcbridge.take_back("b.xml", settings)
    assert fetch(9, "d.xml") == utc_time(began - DAY)


def test_a_whole_harvest_is_made_again_after_thirty_days(weko):
    weko.now -= 31 * DAY
    harvest(weko)
    jalcbridge.add(OUT, works.settings(ledger=LEDGER))
    assert jalcbridge.fetch_repository(weko.url, OUT, ledger=LEDGER).count == 10


def test_only_a_whole_harvest_shows_that_items_are_gone(weko):
    settings = works.settings(ledger=LEDGER)
    harvest(weko)
    jalcbridge.add(OUT, settings)
    Path("one.xml").write_text(weko.items[1].body, "utf-8")
    assert jalcbridge.add("one.xml", settings, complete=True).counts == {"unchanged": 1}
    del weko.items[2]
    harvest(weko)
    assert jalcbridge.add(OUT, settings, complete=True).counts == {"unchanged": 9, "gone": 1}


def test_the_nightly_job_harvests_what_has_changed(weko):
    settings = works.settings(ledger=LEDGER, fetch_repository=weko.url)
    assert jalcbridge.run(settings, dry_run=True).added == jalcbridge.run(settings).added == {"new": 10}
    weko.put(11, utc_time(weko.now))
    night = jalcbridge.run(settings)
    assert (night.failures, night.added, night.counts["registered"]) == ([], {"new": 1}, 1)
