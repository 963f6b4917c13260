"""A work gets one DOI, whether its copies come as sources or as the XML made of them."""

import pytest
from support.runs import xml_of
from support.works import SECOND, article, codes, link, project, talk

COPIES = {
    "talk": (talk(1), talk(2, user=SECOND)),
    "article": (article(1), article(2, user=SECOND, kind="published_papers")),
    "project": (project(1), project(2, title="題目を改めた課題", user=SECOND)),
}


@pytest.mark.parametrize("kind", COPIES)
@pytest.mark.parametrize("as_xml", [(True, False), (False, True), (True, True)])
@pytest.mark.parametrize("together", [False, True])
def test_a_co_authors_copy_gets_no_second_doi(rig, kind, as_xml, together):
    inputs = [xml_of(copy) if is_xml else copy for copy, is_xml in zip(COPIES[kind], as_xml, strict=True)]
    for given in [inputs] if together else inputs:
        rig.deposit(given)
    assert rig.sandbox.count() == 1


def test_what_convert_told_apart_stays_apart(rig):
    rig.deposit(xml_of(talk(1), talk(2, at="例示研究会 春の集い")))
    assert rig.outcomes == "registered registered"


def test_what_only_may_be_a_copy_is_warned_of(rig):
    rig.deposit(talk(1))
    rig.deposit(xml_of(talk(2, date="2024-06")))
    assert (rig.outcomes, codes(rig.records["2"])[0]) == ("registered", "near-duplicate")


def test_a_title_that_was_edited_in_xml_is_still_recognised(rig):
    for xml in (xml_of(talk(1, "はじめの仮の題目")), xml_of(talk(1)), xml_of(talk(2, user=SECOND))):
        rig.deposit(xml)
    assert (codes(rig.records["2"]), rig.sandbox.count()) == (["work-has-doi"], 1)


def test_staff_hear_when_another_doi_turns_up_for_a_registered_work(rig):
    rig.deposit(talk(1))
    result = rig.deposit(talk(1, see_also=link("https://doi.org/10.1234/other")))
    assert [notice.code for notice in result.plan.notices] == ["second-doi"]


def test_old_xml_does_not_send_a_work_that_has_turned_private(rig):
    rig.deposit(talk(1))
    rig.deposit(talk(1, display="closed"))
    rig.deposit(xml_of(talk(1, "改めた題目")))
    assert (rig.outcomes, codes(rig.records["1"]), rig.requests) == ("blocked", ["turned-private"], 1)


def test_xml_is_recognised_among_many_later_works_with_its_title(rig):
    rig.deposit(talk(1, "開会の辞", date="2001-06-13"))
    rig.deposit(
        [
            talk(100 + n, "開会の辞", date=f"{2010 + n // 12}-{1 + n % 12:02}-01", at=f"第{n}回例示研究会")
            for n in range(65)
        ]
    )
    assert rig.sandbox.count() == 66
    rig.deposit(xml_of(talk(2, "開会の辞", date="2001-06-13", user=SECOND)))
    assert (codes(rig.records["2"]), rig.sandbox.count()) == (["work-has-doi"], 66)
