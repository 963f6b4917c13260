from itertools import permutations

import pytest
from support.works import ORCIDS, SECOND, article, codes, converted, line, profile, project, relations, talk

from jalcbridge.formats.jalc.writer import content_xml
from jalcbridge.model.decisions import Correction, Corrections
from jalcbridge.model.work import Grant, Link, Work

LONG = "Learning to balance an imaginary pole with a sample interface"
DOI = {"doi": ["10.5555/elsewhere"]}
MOONSHOT = {"offer_organization": {"ja": "JST"}, "system_name": {}, "identifiers": {"grant_number": ["JPMJMS2099"]}}
PAGES = {"starting_page": "107", "ending_page": "116"}
MEETING = "Conference on Sample Systems"
STRANGER = {"ja": [{"name": "仮名 三郎"}]}


def patent(number, application, title="見本装置"):
    fields = {"industrial_property_right_title": {"ja": title}, "application_date": "2020-04-01"}
    return line("industrial_property_rights", number, application_number=application, **fields)


def verdict(first, second):
    results = set()
    for items in ((first, second), (second, first)):
        found = [codes(record) for _, record in sorted(converted(*items).items())]
        results.add(
            tuple("duplicate" if "duplicate" in each else "near" if "near-duplicate" in each else "" for each in found)
        )
    [result] = results
    return {("", "duplicate"): "same", ("near", "near"): "near", ("", ""): "different"}[result]


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (talk(1, "ＸＹによる見本"), talk(2, "XYによる見本 ", SECOND), "same"),
        (talk(1), talk(2, date="2024-06", at="第1回 見本学会大会"), "same"),
        (talk(1), talk(2, user=SECOND, date="2024-06-11"), "same"),
        (talk(1), talk(2, date=""), "same"),
        (talk(1), talk(2, user=SECOND, by=[]), "same"),
        (talk(1, LONG, by=["Ichiro Mihon", "Hanako Reiji"]), talk(2, LONG, by=["Mihon, I.", "Reiji, H."]), "same"),
        (talk(1), talk(2, date="2024-11-02", at="別の学会"), "different"),
        (talk(1), talk(2, date="2025-06-13", at="見本学会 第2回大会"), "different"),
        (talk(1), talk(2, at="別の学会"), "near"),
        (talk(1), talk(2, date="2024-06-20"), "near"),
        (talk(1, "開会の辞"), talk(2, "開会の辞", SECOND, by=["仮名 三郎"]), "different"),
        (talk(1, "架空の湖における見本の観測（その1）"), talk(2, "架空の湖における見本の観測（その2）"), "different"),
        (talk(1, "架空の湖における見本の観測（上）"), talk(2, "架空の湖における見本の観測（下）"), "different"),
        (talk(1, f"{LONG} I"), talk(2, f"{LONG} II"), "different"),
        (talk(1, f"{LONG}, part 1: theory"), talk(2, f"{LONG}, part 2: theories"), "different"),
        (talk(1, {"ja": "甲の観測", "en": "Session"}), talk(2, {"ja": "乙の実験", "en": "Session"}), "near"),
        (article(1, LONG), article(2, f"Mihon,{LONG}."), "near"),
        (article(1, LONG), article(2, f"{LONG}: a field study"), "near"),
        (article(1, LONG), article(2, LONG.replace("balance", "balanse")), "near"),
        (article(1, kind="published_papers"), article(2), "same"),
        (article(1, LONG, at="Journal of Sample Physics"), article(2, LONG, at="J. Sample Phys."), "same"),
        (article(1, LONG, at="Samples 19(2)"), article(2, LONG, at="SAMPLES Vol.19 (in press)"), "same"),
        (article(1), article(2, at="別の雑誌"), "near"),
        (article(1, LONG), article(2, f"{LONG} again", date="2024-11", at="別の雑誌"), "different"),
        (article(1, volume="3", starting_page="10"), article(2, date="2025", volume="3", starting_page="10"), "same"),
        (article(1, number="6"), article(2, date="2024-07", number="7"), "different"),
        (patent(1, "特願2020-012345"), patent(2, "2020-12345", "別名の装置"), "same"),
        (patent(1, "特願2020-012345"), patent(2, "特願2020-012346"), "different"),
        (project(1), project(2, "JP22K00001", title="別名の課題", user=SECOND), "same"),
        (project(1), project(2, "22K00002"), "near"),
        (project(1, "00000000"), project(2, "00000000", title="別の題"), "different"),
        (project(1, **MOONSHOT), project(2, title="別の題", user=SECOND, **MOONSHOT), "same"),
        (project(1, **MOONSHOT), project(2, title="別の題", user=SECOND, investigators=STRANGER, **MOONSHOT), "near"),
        (patent(1, "特願平11-012345号"), patent(2, "Japanese Patent Application No. 1999-12345 (P1999)"), "same"),
        (patent(1, "特願2020-000000"), patent(2, "特願2020-000000", "別の方法"), "different"),
        (patent(1, "特願2020-012345"), patent(2, "特開2021-054321"), "near"),
        (talk(1, "見本の観測 1-11"), talk(2, "見本の観測 11-1"), "near"),
        (talk(1, "C++入門"), talk(2, "C#入門"), "near"),
        (talk(1, date="2024", at="ABCD 2024"), talk(2, date="2024", at="ACBD 2024"), "different"),
        (talk(1, by=["髙橋 太郎"]), talk(2, by=["高橋 太郎"]), "same"),
        (talk(1, by=["Ohno, T."]), talk(2, by=["Ono, Taro"]), "same"),
        (article(1, volume="1", number="2"), article(2, date="2025-01", volume="2", number="1"), "different"),
        (article(1, "巻頭言", starting_page="1"), article(2, "巻頭言", date="2024-10", starting_page="1"), "near"),
        (article(1, volume="3", starting_page="10"), article(2, date="2021", volume="3", starting_page="10"), "near"),
        (article(1), article(2, date="2021"), "different"),
        (article(1, LONG, **PAGES), article(2, "架空の棒の均衡", **PAGES), "near"),
        (article(1, LONG, **PAGES), article(2, "架空の棒の均衡", user=SECOND, by=["仮名 三郎"], **PAGES), "different"),
        (article(1, LONG, volume="3", **PAGES), article(2, "架空の棒の均衡", volume="4", **PAGES), "different"),
        (article(1, LONG, starting_page="1"), article(2, "架空の棒の均衡", starting_page="1"), "different"),
        (article(1, f"{LONG} [Epub ahead of print]", date="2023"), article(2, LONG, date="2024"), "near"),
        (talk(1, f"{LONG} (123)", date="2024"), talk(2, LONG, date="2024"), "near"),
        (talk(1, f"{LONG} (2)", date="2024"), talk(2, LONG, date="2024"), "different"),
        (talk(1, f"{LONG} (III)", date="2024"), talk(2, LONG, date="2024"), "different"),
        (talk(1, f"{LONG}（続報）", date="2024"), talk(2, f"{LONG}（第1報）", date="2024"), "different"),
        (talk(1, LONG, date="2024", at=MEETING), talk(2, LONG, date="2024", at=MEETING.replace("Sa", "Za")), "near"),
        (talk(1, LONG, date="2023", at=f"7th {MEETING}"), talk(2, LONG, date="2024", at=f"7th {MEETING}"), "near"),
        (talk(1, LONG, date="2023", at=f"7th {MEETING}"), talk(2, LONG, date="2024", at=f"8th {MEETING}"), "different"),
        (talk(1, LONG, date="2023", at=MEETING), talk(2, LONG, date="2024", at=MEETING), "different"),
    ],
)
def test_which_records_are_one_work(first, second, expected):
    assert verdict(first, second) == expected


def test_one_record_is_enriched_from_all_copies_in_any_order():
    english = {"ja": "架空の湖における見本の観測", "en": "Observing samples"}
    items = [profile(), profile(SECOND), talk(10, date="2024-06"), talk(9, english, SECOND)]
    results = set()
    for order in permutations(items):
        records = converted(*order)
        assert "researchmap:presentations:9" in records["10"].findings[0].message()
        results.add(content_xml(records["9"].content))
    [xml] = results
    assert all(value in xml for value in (*ORCIDS.values(), "Observing samples", "<day>13</day>"))


def test_if_any_copy_has_a_doi_all_have():
    records = converted(talk(1), talk(2, user=SECOND, identifiers=DOI))
    assert [(record.outcome, codes(record)[0]) for record in records.values()] == [("skipped", "has-doi")] * 2


def test_a_lookalike_with_a_doi_is_named_and_not_merged():
    record = converted(article(1, f"Mihon,{LONG}"), article(2, LONG, identifiers=DOI))["1"]
    assert record.outcome == "ready"
    assert any(each.needs_approval and "10.5555/elsewhere" in each.message() for each in record.findings)


def test_a_vague_copy_does_not_join_two_works():
    items = [talk(1, date=""), talk(2, date="2022-06-13"), talk(3, date="2024-06-13")]
    for order in permutations(items):
        assert sorted(key for key, record in converted(*order).items() if record.content) == ["1", "3"]


def test_one_prize_won_by_two_people_is_not_merged():
    prizes = [Work(f"x:awards:{n}", "awards", {"en": LONG}, "2024-04-01", owners=[f"x:owner:{n}"]) for n in (1, 2)]
    assert all("near-duplicate" in codes(record) for record in converted(*prizes, types=["awards"]).values())


def test_two_manuscripts_of_one_doi_are_flagged_whatever_their_titles():
    files = [Link("https://example.org/a.pdf", "manuscript")]
    works = [Work(f"x:misc:{title}", "misc", {"en": title}, "2024", dois=DOI["doi"], links=files) for title in "ab"]
    assert all("near-duplicate" in codes(record) for record in converted(*works, manuscripts=True).values())


def test_many_copies_are_one_work():
    records = converted(*(talk(number, user=f"R{number:09}") for number in range(1, 100)))
    assert [key for key, record in records.items() if record.content] == ["1"]


def test_keys_that_the_source_calls_one_record_are_one():
    first = Work("x:misc:1", "misc", {"en": "One"}, "2020", other_keys=["x:misc:2"])
    assert verdict(first, Work("x:misc:2", "misc", {"en": "Quite another"}, "2023")) == "same"


def test_a_project_in_both_sources_is_one_and_keeps_its_outputs():
    grant = Grant(number="22K00001", is_kakenhi=True)
    kaken = Work(
        "kaken:project:KAKENHI-PROJECT-22K00001", "research_projects", {"ja": "正式な課題名"}, "2022", grants=[grant]
    )
    records = converted(project(2, talks=[1]), kaken, talk(1))
    one = records["KAKENHI-PROJECT-22K00001"]
    assert codes(records["2"]) == ["duplicate"]
    assert relations(one) == [("hasPart", records["1"].doi)]
    assert relations(records["1"]) == [("isPartOf", one.doi)]


def test_a_talk_and_its_proceedings_entry_are_two_related_works():
    records = converted(talk(1), article(2))
    assert relations(records["1"]) == [("hasRelatedMaterial", records["2"].doi)]
    assert relations(records["2"]) == [("isRelatedMaterial", records["1"].doi)]


def test_an_article_with_a_talk_at_its_venue_is_not_related_to_that_talk_elsewhere():
    elsewhere, paper = talk(1, date="2024-05-10", at="架空フォーラム"), article(2, at="見本学会 第1回大会")
    records = converted(elsewhere, paper)
    assert relations(records["2"]) == [("isRelatedMaterial", records["1"].doi)]
    records = converted(elsewhere, paper, talk(3))
    assert relations(records["1"]) == []
    assert relations(records["2"]) == [("isRelatedMaterial", records["3"].doi)]
    assert relations(records["3"]) == [("hasRelatedMaterial", records["2"].doi)]


def test_a_talk_keeps_its_journal_article_beside_its_proceedings_entry():
    records = converted(talk(1), article(2, at="見本学会 第1回大会"), article(3, at="架空研究", date="2024-08"))
    assert relations(records["1"]) == [("hasRelatedMaterial", records[each].doi) for each in "23"]


def test_no_relation_points_to_a_doi_that_is_not_made():
    items = project(9, talks=[1, 2, 3, 4]), talk(1, "甲"), talk(2, "乙", date=""), talk(3, "丙", identifiers=DOI)
    records = converted(*items)
    assert relations(records["9"]) == [("hasPart", "10.5555/elsewhere"), ("hasPart", records["1"].doi)]
    alone = converted(*items, types=["presentations"])["1"]
    assert (relations(alone), alone.content.funds[0].award_groups[0][0].value) == ([], "JP22K00001")


def said(**by_number):
    return Corrections({f"researchmap:presentations:{name[1:]}": each for name, each in by_number.items()})


@pytest.mark.parametrize("which", ["n1", "n2"])
def test_staff_can_part_two_records(which):
    records = converted(talk(1), talk(2), corrections=said(**{which: Correction(not_duplicate=True)}))
    assert [record.outcome for record in records.values()] == ["ready", "ready"]
    assert not any("near-duplicate" in codes(record) for record in records.values())


def test_answering_a_lookalike_does_not_part_true_copies():
    items = talk(1), talk(2, user=SECOND), talk(3, at="別の学会")
    records = converted(*items, corrections=said(n1=Correction(not_duplicate=True)))
    assert codes(records["2"]) == ["duplicate"]
    assert "near-duplicate" not in codes(records["1"])
    assert "near-duplicate" in codes(records["3"]), "a look-alike that comes later needs its own answer"


def test_a_corrected_title_does_not_part_copies_but_may_join_them():
    assert codes(converted(talk(1), talk(2), corrections=said(n1=Correction(title_ja="別題")))["2"]) == ["duplicate"]
    joined = converted(talk(1, "正題"), talk(2, "誤"), corrections=said(n2=Correction(title_ja="正題")))
    assert codes(joined["2"]) == ["duplicate"]


def test_an_excluded_work_does_not_come_back_through_its_copy():
    records = converted(talk(1), talk(2, user=SECOND), corrections=said(n1=Correction(exclude=True)))
    assert [codes(record) for record in records.values()] == [["excluded"], ["duplicate"]]


@pytest.mark.parametrize(
    ("first", "second", "is_incomplete"),
    [
        (["見本 一郎"], ["見本 一郎 ほか"], True),
        (["見本 一郎 ほか"], ["見本 一郎"], True),
        (["見本 一郎 ほか"], ["見本 一郎", "例示 花子"], False),
        (["見本 一郎", "例示 花子"], ["見本 一郎 ほか"], False),
    ],
)
def test_et_al_in_any_copy_counts_until_one_names_more(first, second, is_incomplete):
    records = converted(talk(1, by=first), talk(2, by=second))
    assert codes(records["2"]) == ["duplicate"]
    assert ("creators-incomplete" in codes(records["1"])) == is_incomplete


@pytest.mark.parametrize(
    ("date", "meeting", "proceedings", "is_related"),
    [
        ("2024", "湖沼観測会議2024 春", "日本見本学会湖沼観測会議予稿集", True),
        ("2024", "LAKES2024 (9th Sample Congress)", "Proc. of Lakes", True),
        ("2024", "湖沼観測会議2024 春", "", True),
        ("2024", "LOM2024", "日本見本学会湖沼観測会議予稿集", True),
        ("2024", "湖沼観測会議2024 春", "例示協会 2024年度 年次大会", False),
        ("2024", "Sample Lakes 2024", "日本見本学会湖沼観測会議予稿集", False),
        ("2024", "International Conference on Lakes", "International Conference on Rivers", False),
        ("2024-06", "湖沼観測会議2024 春", "例示協会誌", True),
    ],
)
def test_a_bare_year_does_not_relate_a_talk_to_another_meetings_entry(date, meeting, proceedings, is_related):
    records = converted(talk(1, at=meeting), article(2, date=date, at=proceedings))
    assert [bool(relations(each)) for each in records.values()] == [is_related] * 2
