"""The publisher of a work that names none."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from support import works
from support.cli import run
from support.works import article, line, profile, talk

import jalcbridge
from jalcbridge.resolve.publishers import agreed

KEPT = works.settings(ledger=Path("jalcbridge.sqlite"))
FLAGS = ("--prefix=10.5555", "--site-id=SI/S", "--url-template=https://example.org/{suffix}", "--publisher=見本大学")
US, SOCIETY = "見本大学", "見本学会"
ISSN, OTHER_ISSN = {"issn": ["0000-0019"]}, {"issn": ["0000-0027"]}
BARE = article(1, "砂丘の移動")


def stated(number=2, publisher=SOCIETY, **more):
    return article(number, {2: "湖の水温", 3: "森の菌類", 4: "雲の高さ"}[number], publisher={"ja": publisher}, **more)


def first(records=None, settings=KEPT):
    with jalcbridge.convert(records, settings) as conversion:
        return next(each for each in conversion.records() if each.key.endswith(":1"))


def publisher(records=None, settings=KEPT):
    record = first(records, settings)
    return [record.content.publisher.name, *(each.code for each in record.findings if "publisher" in each.code)]


def decide(*words):
    return run("decisions", *words, "--yes", *FLAGS)


TAKEN, ASSUMED = [SOCIETY, "publisher-from-venue"], [US, "publisher-assumed"]


@pytest.mark.parametrize(
    ("records", "expected"),
    [
        ([BARE, stated()], TAKEN),
        ([BARE], ASSUMED),
        ([BARE, stated(at="月刊例示")], ASSUMED),
        ([BARE, stated(display="closed")], ASSUMED),
        ([BARE, stated(), stated(3, "架空出版")], ASSUMED),
        ([BARE, stated(2, "社団法人見本学会"), stated(3, "一般社団法人 見本学会")], TAKEN),
        ([BARE, stated(), stated(3, "[出版者不明]")], TAKEN),
        ([BARE, stated(2, "長" * 251)], ASSUMED),
        ([article(1, "砂丘の移動", at="見本誌", identifiers=ISSN), stated(identifiers=ISSN)], TAKEN),
        ([article(1, "砂丘の移動", identifiers=OTHER_ISSN), stated(identifiers=ISSN)], ASSUMED),
        ([article(1, "砂丘の移動", at="研究紀要"), stated(at="研究紀要")], ASSUMED),
        ([article(1, "砂丘の移動", at="第5回全国大会講演論文集"), stated(at="第5回全国大会講演論文集")], ASSUMED),
        ([article(1, "砂丘の移動", at="Annual Report"), stated(at="Annual Report")], ASSUMED),
        ([talk(1, "砂丘の移動"), talk(2, "湖の水温", promoter={"ja": SOCIETY})], TAKEN),
        ([talk(1, "砂丘の移動"), talk(2, "湖の水温", date="2023", promoter={"ja": SOCIETY})], ASSUMED),
        ([article(1, "砂丘の移動", publisher={"ja": "架空出版"}), stated()], ["架空出版"]),
    ],
)
def test_a_publisher_comes_from_the_records_of_the_same_venue(records, expected):
    assert publisher(records) == publisher(records[::-1]) == expected


def test_names_in_two_languages_need_a_record_that_has_both():
    ja, en = {"ja": SOCIETY}, {"en": "Sample Society"}
    assert agreed([ja, en]) == {}
    assert agreed([ja, en, ja | en]) == ja | en
    assert agreed([ja | en, ja | {"en": "Society of Samples"}]) == ja


def test_an_assumed_publisher_holds_nothing_and_is_not_said_of_our_own():
    record = first([profile(), talk(1, see_also=works.link("https://example.org/text"))])
    assert "publisher-assumed" in [each.code for each in record.findings] and not record.holds
    assert publisher([BARE], works.settings(journals=["見本学会誌"])) == [US]


def changed(records):
    plan = jalcbridge.deposit(records, KEPT).plan
    return {each.key.rpartition(":")[2]: [one.new for one in each.differences] for each in plan.changes}


def test_a_registered_work_follows_its_venue_and_a_partial_input_changes_nothing():
    assert changed([BARE]) == {}
    assert changed([stated()]) == {"1": [SOCIETY]}
    assert changed([BARE]) == {}
    jalcbridge.add([stated(3, "架空出版")], KEPT)
    assert changed([talk(9)]) == {"1": [US]}
    assert changed([line("misc", 3, display="closed")]) == {"1": [SOCIETY]}
    assert "架空出版".encode() not in KEPT.ledger.read_bytes()
    assert changed([article(2, "湖の水温")]) == {"1": [US], "2": [US]}


def test_one_more_record_that_agrees_touches_no_other():
    jalcbridge.deposit([BARE, stated()], KEPT)
    jalcbridge.add([stated(3)], KEPT)
    with closing(sqlite3.connect(KEPT.ledger)) as db:
        assert db.execute("SELECT count(*) FROM doi WHERE is_due").fetchone() == (0,)


def test_staff_answer_once_for_a_venue():
    jalcbridge.add([BARE, stated(), stated(3, "架空出版")], KEPT)
    assert decide("publisher", "見本学会誌", "例示書房").exit_code == 0
    assert publisher() == ["例示書房"]
    assert decide("publisher", "見本 学会誌").exit_code == 0
    assert publisher() == ASSUMED
    assert decide("set", "publisher", SOCIETY, "researchmap:misc:3").exit_code == 0
    assert publisher() == TAKEN
    assert decide("set", "publisher", "例示書房", "researchmap:misc:1").exit_code == 0
    assert publisher() == ["例示書房"] and "correction-stale" not in [each.code for each in first().findings]
    assert "0000-0010" in decide("publisher", "0000-0010", "例示書房").output
    assert "250" in decide("publisher", "見本学会誌", "長" * 251).output
