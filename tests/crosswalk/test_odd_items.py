"""One odd item never stops the others."""

import pytest
from support.works import codes, converted, settings, talk

from jalcbridge import convert
from jalcbridge.catalogue.people import name_lists
from jalcbridge.model.work import Grant, Post, Researcher, Work


@pytest.mark.parametrize(
    "wrong",
    [{"volume": 3}, {"creators": ["見本 一郎"]}, {"creator_names": {"ja": ["a\ud800"]}}, {"grants": [1]}, {"links": 1}],
)
def test_a_malformed_work_is_blocked_alone(wrong):
    records = converted(Work("x:misc:9", "misc", {"en": "Odd"}, "2020", **wrong), talk(1))
    assert (records["9"].outcome, codes(records["9"]), records["1"].outcome) == ("blocked", ["malformed"], "ready")


@pytest.mark.parametrize("item", [Researcher("x:1", {"ja": "見本 一郎"}), Post("x:1", "見本大学")])
def test_a_malformed_profile_is_reported(item):
    with convert([item, talk(1)], settings()) as conversion:
        assert [notice.code for notice in conversion.notices] == ["malformed"]
        assert [record.outcome for record in conversion.records()] == ["ready"]


def test_a_funder_in_no_known_language_keeps_its_name():
    work = Work("x:misc:9", "misc", {"en": "Odd"}, "2020", grants=[Grant({"zz": "Sample Fund"})])
    assert [(fund.name, fund.lang) for fund in converted(work)["9"].content.funds] == [("Sample Fund", None)]


def test_an_unforeseen_fault_blocks_only_its_record(monkeypatch):
    split = name_lists.split_names
    monkeypatch.setattr(name_lists, "split_names", lambda text: [][0] if text == "odd" else split(text))
    records = converted(talk(1, by=["odd"]), talk(2, at="別の学会"))
    assert (records["1"].outcome, codes(records["1"]), records["2"].outcome) == ("blocked", ["not-converted"], "ready")


def test_an_ending_with_no_name_before_it():
    assert converted(talk(1, by=[".ら"]))["1"].outcome == "ready"
