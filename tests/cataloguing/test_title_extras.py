"""Titles that a source runs together with a session, venue, number or author."""

import pytest
from support.works import codes, converted, profile, settings, talk

import jalcbridge

TITLE = "架空の湖における見本の観測"
ENGLISH = "A survey of sample lakes"


def read(written, ledger="none.sqlite", **more):
    record = converted(profile(), talk(1, written, **more), ledger=ledger)["1"]
    found = [each for each in record.findings if each.field == "title"]
    assert not any(each.needs_approval for each in found)
    [title] = record.content.titles
    return title.title, title.subtitle, [(each.code, dict(each.params).get("part")) for each in found]


@pytest.mark.parametrize(
    ("before", "after"),
    [("11)", ""), ("", " (特集 見本の湖(冬))"), ("", "(<小特集>見本の湖)"), ("", "（「見本の湖」特集）")],
)
def test_a_sure_number_or_feature_is_taken_off(before, after):
    assert read(before + TITLE + after) == (TITLE, None, [("title-trimmed", (before + after).strip())])


def test_a_subtitle_is_found_behind_a_feature():
    assert read(f"{TITLE} ―冬の例― (特集 湖)")[:2] == (TITLE, "冬の例")


@pytest.mark.parametrize(
    ("form", "part"),
    [
        (TITLE + "{}", "(ポスター(湖),見本フォーラム2024)"),
        (TITLE + "{}", "(湖の技術および一般)"),
        (TITLE + " {}", "(みずうみとかわのシステム)"),
        ("巻頭言{}", "(特集 見本の湖)"),
        ("特集の企画と概要について {}", "(特集 見本の湖)"),
        ("Introduction {}", "(特集 見本の湖)"),
        (TITLE + "{}", "(特集「見本の湖」を読んで)"),
        ("{}面における見本薄膜の成長", "111)"),
        ("{}C NMR of sample lakes", "13)"),
        ("{}-β-グルカンの見本の測定", "3)"),
        (TITLE + ",{}", "見本研究所リポート"),
        (TITLE + "．{}", "シンポジウム「湖を測る」"),
        (TITLE + "{}", "企画シンポジウム「湖を測る」"),
        (TITLE + "？{}", "指定討論"),
        (TITLE + ", {}", "見本の集い"),
        ("{} " + TITLE, "1P-023"),
        ("{} " + TITLE, "24pAB-7"),
        ("{} " + ENGLISH, "OS3-2"),
        (ENGLISH + ", {}", "Proceedings of the 3rd Sample Meeting"),
        (ENGLISH + ".{}", "(123)"),
        ("{}," + ENGLISH, "Yamada"),
        ("{}:" + ENGLISH, "John Sample"),
        ("{} " + ENGLISH, "SAMPLE investigators."),
        ("Lakes98 - {}", "5th International Conference on Lakes, Sampleton, 1998."),
    ],
)
def test_what_may_belong_to_the_title_stays_with_a_warning(form, part):
    written = form.format(part)
    assert read(written, at="見本の集い", by=["Taro Yamada"]) == (written, None, [("title-has-extras", part)])


@pytest.mark.parametrize(
    "written",
    [
        *(f"{TITLE}(第2報)", f"{TITLE} (その後の十年について)", f"{TITLE}(特集 湖)と川の観測(2)", "2024年の湖の観測"),
        *("1) 湖の観測と 2) 川の観測について", "ワークショップ「湖を測る」", "見本の集い", "見本の集いの報告"),
        *("3D Imaging of lakes", "Silicene on Ag(111)", "SampleDB:A database of lakes", "Lakes on [0,1) and beyond"),
    ],
)
def test_a_title_that_only_looks_so_is_left_in_peace(written):
    assert read(written, at="見本の集い") == (written, None, [])


@pytest.mark.parametrize("written", [f"{TITLE}(冬と", f"{TITLE}(3)冬の例)"])
def test_a_lone_bracket_is_warned_of(written):
    assert read(written) == (written, None, [("title-garbled", None)])


@pytest.mark.parametrize("given", [{"subtitle_ja": "none"}, {"title_ja": f"5){TITLE}(見本研究会)"}])
def test_staff_can_keep_the_title_whole(given):
    written, key = f"5){TITLE}(見本研究会)", "researchmap:presentations:1"
    stored = settings(ledger="jalcbridge.sqlite")
    jalcbridge.add([profile(), talk(1, written)], stored)
    jalcbridge.decide(key, given, stored)
    assert read(written, ledger=stored.ledger) == (written, None, [])


@pytest.mark.parametrize(
    ("written", "part"),
    [
        ("架空の湖の水深と 見本の観測", "水深と 見本の"),
        ("架空の湖の氷の厚さと 見本の観測", "厚さと 見本の"),
        ("架空の湖の水深 に関する見本の観測", "の水深 に関す"),
        ("架空の湖の水深 に 対する見本の観測", "の水深 に 対"),
        ("架空の湖の水深 見本の観測", None),
        ("湖を測るということ 見本の観測", None),
        ("湖の観測 はじめの一歩", None),
        ("湖の観測 のぞき窓から", None),
        ("Sample Lake における観測", None),
    ],
)
def test_a_space_inside_a_japanese_phrase_is_warned_of(written, part):
    assert read(written) == (written, None, [("title-garbled", part)] if part else [])


def copies_warned_of(first, second, ledger="none.sqlite"):
    record = converted(talk(1, {"en": first}), talk(2, {"en": second}), ledger=ledger)["1"]
    assert "researchmap:presentations:2" in record.keys
    return record.content.titles[0].title, [dict(each.params) for each in record.findings if each.field == "title"]


@pytest.mark.parametrize("slip", ["A survey ofsample lakes", "A sur vey of sample lakes."])
def test_copies_that_divide_words_differently_are_warned_of(slip):
    assert copies_warned_of(slip, ENGLISH) == (slip, [{"other": ENGLISH}])
    assert copies_warned_of(ENGLISH, slip) == (ENGLISH, [{"other": slip}])


@pytest.mark.parametrize("other", [ENGLISH, "A Survey of Sample Lakes.", "A survey of sample-lakes"])
def test_copies_that_differ_in_case_or_punctuation_are_not_warned_of(other):
    assert copies_warned_of(ENGLISH, other) == (ENGLISH, [])


def test_a_corrected_title_ends_the_doubt_about_its_words():
    slip, stored = "A survey ofsample lakes", settings(ledger="jalcbridge.sqlite")
    jalcbridge.add([talk(1, {"en": slip}), talk(2, {"en": ENGLISH})], stored)
    jalcbridge.decide("researchmap:presentations:1", {"title_en": ENGLISH}, stored)
    assert copies_warned_of(slip, ENGLISH, stored.ledger) == (ENGLISH, [])


@pytest.mark.parametrize(
    ("date", "first", "last", "is_outside"),
    [
        ("2024-06-30", "2024-06-20", "2024-06-22", True),
        ("2023", "2024-06-20", "2024-06-22", True),
        ("2024-06-22", "2024-06-20", "2024-06-22", False),
        ("2024-06", "2024-06-20", "2024-06-22", False),
        ("2024-06-21", "2024-06", "2024-06", False),
        ("2024-06-21", "2024-06-20", "", False),
    ],
)
def test_a_talk_dated_outside_its_meeting_is_warned_of(date, first, last, is_outside):
    record = converted(talk(1, date=date, from_event_date=first, to_event_date=last))["1"]
    assert record.resource.date == date
    assert ("date-outside-meeting" in codes(record)) == is_outside
