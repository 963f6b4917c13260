"""Whose works get DOIs, the answer for a whole journal, and how records are classed."""

import io
import json
from dataclasses import replace
from pathlib import Path

import pytest
from support import works
from support.cli import run
from support.works import article, profile, talk

import jalcbridge
from jalcbridge import InputError, Readiness, SettingsError
from jalcbridge.authority.venues import same_venues, typed_keys, venue_keys
from jalcbridge.model.readiness import lacks
from jalcbridge.model.work import Work

OURS = works.settings(ledger=Path("jalcbridge.sqlite"), scope="ours")
FLAGS = ("--prefix=10.5555", "--site-id=SI/S", "--url-template=https://example.org/{suffix}", "--publisher=見本大学")
LINKED = {"see_also": works.link("https://example.org/text")}
ISSN, OTHER_ISSN = "0000-0019", "0000-0027"
AWAY = profile(place="架空大学")


def now(settings=OURS):
    with jalcbridge.convert(None, settings) as conversion:
        public = (each for each in conversion.records() if each.work)
        return {each.key.rpartition(":")[2]: (conversion.readiness(each), each) for each in public}


def classes(settings=OURS):
    return {number: readiness.value for number, (readiness, _) in now(settings).items()}


def attach(key, **terms):
    jalcbridge.attach([("a.txt", io.BytesIO(key.encode()))], OURS, key=f"researchmap:{key}", **terms)


def bulletin(number, title, at="見本大学紀要", issn=None, **more):
    return article(number, title, at=at, **LINKED, **({"identifiers": {"issn": [issn]}} if issn else {}), **more)


def test_each_ground_admits_a_work_and_lifts_the_hold_for_another_institution():
    hosted = talk(2, "砂丘の移動", promoter={"ja": "架空学会、見本大学理学部"}, **LINKED)
    jalcbridge.add([AWAY, talk(1, "湖の水温"), hosted, talk(3, "森の菌類", **LINKED), talk(4, "雲の高さ")], OURS)
    assert classes() == {"1": "candidate", "2": "today", "3": "candidate", "4": "candidate"}
    assert lacks(now()["1"][1]) == ("file", "item", "organiser", "choice")
    attach("presentations:1")
    assert run("decisions", "set", "ours", "yes", "researchmap:presentations:3", "--yes", *FLAGS).exit_code == 0
    assert classes() == {"1": "today", "2": "today", "3": "today", "4": "candidate"}
    assert classes(replace(OURS, scope="all")) == {"1": "today", "2": "today", "3": "today", "4": "needs-answer"}


def test_an_item_of_the_repository_is_ours():
    item = Work("own:works:1", "works", {"ja": "湖の水温"}, "2024", creator_names={"ja": ["見本 太郎"]})
    item.in_repository, item.landing_url = True, "https://example.org/records/1"
    record = works.converted(item, scope="ours")["1"]
    assert (record.outcome, record.holds) == ("ready", ())


@pytest.mark.parametrize("organiser", ["見本大学生活協同組合", "新見本大学", "見本学会"])
def test_a_body_with_a_like_name_is_not_us(organiser):
    assert works.codes(works.converted(talk(1, promoter={"ja": organiser}), scope="ours")["1"]) == ["not-ours"]


def test_a_registered_work_is_kept_up_to_date_after_the_scope_narrows():
    jalcbridge.deposit([profile(), talk(1, "湖の水温")], replace(OURS, scope="all"))
    result = jalcbridge.deposit([talk(1, "湖の水温", **LINKED), talk(2, "砂丘の移動")], OURS)
    assert dict(result.counts) == {"registered": 1, "skipped": 1}
    with jalcbridge.convert(None, OURS, to="sandbox") as conversion:
        assert Readiness.TODAY not in map(conversion.readiness, conversion.records())


def test_a_manuscript_is_warned_of_the_class_and_not_held():
    jalcbridge.add([AWAY, article(1, identifiers={"doi": ["10.1234/x"]})], OURS)
    assert classes() == {"1": "skipped"}
    attach("misc:1", version="AM")
    readiness, record = now()["1"]
    [warning] = [each for each in record.findings if each.field == "type"]
    assert (readiness, "export weko" in warning.message("ja")) == (Readiness.TODAY, True)


@pytest.mark.parametrize("journal", ["見本大学 紀要", "ISSN ００００-００１９"])
def test_an_article_in_our_journal_waits_only_for_the_class(journal):
    found = works.converted(AWAY, bulletin(1, "湖の水温", issn=ISSN), scope="ours", journals=[journal])
    assert [(each.code, "export weko" in each.message()) for each in found["1"].holds] == [("article-or-book", True)]


def test_one_answer_settles_a_journal_and_its_later_articles():
    own = bulletin(1, "湖の水温", issn=ISSN), bulletin(2, "砂丘の移動", "見本大学紀要 第3号")
    jalcbridge.add([AWAY, *own, bulletin(3, "森の菌類", "架空学会誌")], OURS)
    first, second = jalcbridge.list_journals(OURS)
    assert (first.issns, first.articles, first.is_suggested, second.is_suggested) == ((ISSN,), 2, True, False)
    assert classes(replace(OURS, journals=first.entries))["2"] == "needs-answer"
    assert len(jalcbridge.answer_journal(ISSN, "ours", OURS, dry_run=True).effects) == 2
    assert set(classes().values()) == {"candidate"}
    assert run("decisions", "journal", ISSN, "ours", "--yes", *FLAGS).exit_code == 0
    jalcbridge.add([bulletin(4, "雲の高さ")], OURS)
    assert classes() == {"1": "today", "2": "today", "3": "candidate", "4": "today"}
    assert "見本大学紀要  0000-0019  [ours]" in run("decisions", "journals", *FLAGS).stdout
    jalcbridge.answer_journal("見本大学紀要", "exclude", OURS)
    assert classes(replace(OURS, scope="all")) == {"1": "skipped", "2": "skipped", "3": "needs-answer", "4": "skipped"}
    jalcbridge.answer_journal("見本大学紀要", "none", OURS)
    assert set(classes().values()) == {"candidate"}


def test_approving_a_journal_settles_the_class_and_admits_nothing():
    jalcbridge.add([AWAY, bulletin(1, "湖の水温"), bulletin(2, "砂丘の移動")], OURS)
    attach("misc:1")
    assert len(jalcbridge.answer_journal("見本大学紀要", "approve", OURS).effects) == 1
    assert classes() == {"1": "today", "2": "candidate"}


def test_a_name_that_two_journals_bear_or_none_is_refused():
    jalcbridge.add([bulletin(1, "湖の水温", "紀要", ISSN), bulletin(2, "砂丘の移動", "紀要", OTHER_ISSN)], OURS)
    for name, answer, said in (("紀要", "ours", OTHER_ISSN), ("年報", "ours", "No article"), (ISSN, "yes", "approve")):
        with pytest.raises(InputError, match=said):
            jalcbridge.answer_journal(name, answer, OURS)
    jalcbridge.answer_journal(ISSN, "ours", OURS)
    assert classes()["2"] == "candidate"


def test_venues_are_told_apart_by_issn_and_by_a_meeting_s_number():
    assert typed_keys("The Sample & Test Review, Vol. 3") == typed_keys("sample and test review")
    assert typed_keys("第1回見本学会") != typed_keys("第2回見本学会")
    seen = [venue_keys(["紀要"], issns) for issns in ([ISSN], [OTHER_ISSN], [])]
    assert (len(same_venues(seen)), len(same_venues(seen[1:]))) == (3, 1)


def test_the_settings_check_themselves():
    assert works.settings(journals=f"Lakes, Dunes; {ISSN}, {OTHER_ISSN}").journals == ("Lakes, Dunes", ISSN, OTHER_ISSN)
    for wrong in ({"scope": "mine"}, {"journals": "0000-0018"}, {"journals": ["?"]}):
        with pytest.raises(SettingsError):
            works.settings(**wrong)


def test_the_summary_does_not_count_a_held_record_as_ready():
    hosted = {"promoter": {"ja": "見本大学"}}
    lines = profile(), talk(1, "湖の水温", **hosted, **LINKED), talk(2, "砂丘の移動", **hosted), talk(3, "森の菌類")
    Path("in.jsonl").write_text("\n".join(map(json.dumps, lines)), encoding="utf-8")
    result = run("convert", "in.jsonl", "-o", "out.xml", "--scope=ours", *FLAGS)
    assert result.exit_code == 0
    assert [line.split()[:2] for line in result.stdout.splitlines()[1:5]] == [
        ["1", "ready"],
        ["1", "need"],
        ["1", "skipped:"],
        ["1", "candidates:"],
    ]
    assert "Production would refuse" in result.stdout


@pytest.mark.parametrize(("typed", "scope"), [("\n", "ours"), ("some\nall\n", "all")])
def test_only_the_first_init_asks_for_the_scope(monkeypatch, typed, scope):
    monkeypatch.setattr("jalcbridge.cli.terminal.is_interactive", lambda: True)
    for answers in (typed, ""):
        assert run("init", *FLAGS, input=answers).exit_code == 0
        assert f'scope = "{scope}"' in Path("jalcbridge.toml").read_text("utf-8")


def test_an_address_of_its_own_that_production_refuses_is_not_counted_as_ready():
    real = {"prefix": "10.24680", "site_id": "SI/KITAYAMA", "url_template": "https://doi.kitayama.ac.jp/{suffix}"}
    settings = replace(OURS, publisher="北山大学", **real)
    pages = {"a": "https://repo.kitayama.ac.jp/1", "b": "http://192.168.0.5/records/2"}
    titles = {"a": "湖の水温", "b": "砂丘の移動"}
    items = [
        Work(
            f"own:t:{name}",
            "presentations",
            {"ja": titles[name]},
            "2024",
            creator_names={"ja": ["見本 一郎"]},
            landing_url=url,
            in_repository=True,
        )
        for name, url in pages.items()
    ]
    jalcbridge.add(items, settings)
    found = {
        key: (readiness, "not-for-production" in works.codes(each)) for key, (readiness, each) in now(settings).items()
    }
    assert found == {"a": (Readiness.TODAY, False), "b": (Readiness.NEEDS_ANSWER, True)}
