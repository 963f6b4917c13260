"""Titles, people and books as a cataloguer would describe them."""

import pytest
from support.works import (
    FIRST,
    SECOND,
    article,
    codes,
    converted,
    line,
    named,
    profile,
    project,
    relations,
    settings,
    talk,
)

from jalcbridge.api.converting import convert
from jalcbridge.model.decisions import Correction, Corrections

ISBN = "9784000000017"


def one(item, **options):
    return converted(profile(), item, **options)["1"]


def titles(record):
    return [(each.lang, each.title, each.subtitle) for each in record.content.titles]


def held(record):
    usual = {"article-or-book", "publisher-assumed", "empty-landing-page"}
    return {each.code for each in record.findings if each.needs_approval} - usual


def people(record):
    return [
        (name.last_name, name.first_name, name.suffix) for each in record.content.creators for name in each.names[:1]
    ]


def book(number, role, part="", user=FIRST, by=("見本 一郎",)):
    fields = {"book_title": {"ja": "架空の湖を調べるための手引き"}, "authors": named(by), "publication_date": "2024"}
    fields |= {"book_owner_role": role, "book_owner_range": {"ja": part}, "identifiers": {"isbn": [ISBN]}}
    return line("books_etc", number, user, **fields)


@pytest.mark.parametrize(
    "written",
    [
        "湖の観測 ―冬のデータから―",
        "湖の観測-冬のデータから-",
        "湖の観測～冬のデータから～",
        "湖の観測――冬のデータから――",
        "湖の観測ー冬のデータからー",
        "湖の観測 : 冬のデータから",
    ],
)
def test_a_marked_subtitle_has_its_own_element(written):
    assert titles(one(talk(1, written))) == [("ja", "湖の観測", "冬のデータから")]


@pytest.mark.parametrize(
    "title",
    [
        "湖の観測－冬のデータから",
        "水-油界面の観測-冬の例-",
        "スーパーコンピューター",
        "湖水のCa : P比",
        "観測(その1 : 冬)",
        "湖の歴史1900～1950年～",
        "湖の観測—Sample Lake",
        "湖の観測—A case of Sample Lake—の再考",
        "Errors in press",
        "印刷中の紙の変形",
    ],
)
def test_a_title_in_doubt_stays_whole(title):
    record = one(talk(1, title))
    assert [each[1:] for each in titles(record)] == [(title, None)] and not held(record)


def test_a_title_that_staff_gave_is_not_divided():
    given = "湖の観測 ―夏のデータから―"
    record = one(talk(1), corrections=Corrections({"researchmap:presentations:1": Correction(title_ja=given)}))
    assert titles(record) == [("ja", given, None)]


@pytest.mark.parametrize(
    ("subtitle", "expected"), [("夏の例", ("湖の観測", "夏の例")), ("none", ("湖の観測 ―冬の例―", None))]
)
def test_staff_replace_a_subtitle_or_undo_the_division(subtitle, expected, tmp_path):
    sheet = tmp_path / "corrections.csv"
    sheet.write_text(f"key,subtitle_ja\nresearchmap:presentations:1,{subtitle}\n", encoding="utf-8")
    with convert([talk(1, "湖の観測 ―冬の例―")], settings(corrections=sheet)) as conversion:
        assert titles(next(iter(conversion.records()))) == [("ja", *expected)]


def test_a_kaken_product_keeps_its_cinii_link():
    product = {"accn": ["id:product:kakenhi**1"], "resourceType": "presentation", "title:main": {"text": "湖の観測"}}
    product |= {
        "date:publicationDate": {"commonEra:year": 2020},
        "id:naid": [{"reason": "doi", "value": "100000000001"}],
    }
    assert relations(converted({"work:product": [product]})["1"]) == [
        ("isDocumentedBy", "https://ci.nii.ac.jp/naid/100000000001")
    ]


def test_two_titles_in_one_field_are_parted():
    both = "湖沼調査 : 冬季編—A survey of the lakes : The winter"
    expected = [("ja", "湖沼調査", "冬季編"), ("en", "A survey of the lakes", "The winter")]
    assert titles(one(article(1, both))) == titles(one(article(1, {"ja": both, "en": both}))) == expected
    other = one(article(1, {"ja": "湖の調査—A view from the shore", "en": "Lake survey"}))
    assert [each[1] for each in titles(other)] == ["湖の調査—A view from the shore", "Lake survey"]


@pytest.mark.parametrize(
    "item",
    [
        talk(1, "湖の観測（印刷中）"),
        talk(1, "湖の観測", date="2098"),
        article(1, "湖の観測", at="Sample Letters, in press"),
        article(1, "湖の観測", volume="12(掲載決定)"),
        article(1, "湖の観測", starting_page="In Press"),
    ],
)
def test_a_work_that_is_not_yet_published_is_held(item):
    record = one(item)
    assert held(record) == {"not-yet-published"} and titles(record) == [("ja", "湖の観測", None)]


def test_what_cannot_be_mended_is_said():
    assert "title-has-notation" in codes(one(talk(1, r"On $\binom{n}{k}$")))
    for item in (
        talk(1, "湖の\ufffd測"),
        talk(1, by=["見本 一郎", "Jane S\ufffdmple"]),
        talk(1, promoter={"ja": "見\ufffd会"}),
    ):
        assert held(one(item)) == {"garbled"}


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("John Q. Sample III", [("Sample", "John Q.", "III")]),
        ("Sample, III, John Q.", [("Sample", "John Q.", "III")]),
        ("Sample, John Q., Jr.", [("Sample", "John Q.", "Jr.")]),
        ("Sample Jr., J.", [("Sample", "J.", "Jr.")]),
        ("Sample JQ 3rd, Example AB", [("Sample", "JQ", "3rd"), ("Example", "AB", None)]),
        ("John Sample, Jr., Jane Example", [("Sample", "John", "Jr."), ("Example", "Jane", None)]),
        ("John Sample, John Sample Jr.", [("Sample", "John", None), ("Sample", "John", "Jr.")]),
        ("Sample JR, van Example JR", [("Sample", "JR", None), ("van Example", "JR", None)]),
        (r"Jane S\"{a}mple and John {\O}rnek", [("Sämple", "Jane", None), ("Ørnek", "John", None)]),
        ("Jane SÃ¤mple", [("Sämple", "Jane", None)]),
        ("Jane Sample<sup>a,b</sup>, John Example$^{1}$", [("Sample", "Jane", None), ("Example", "John", None)]),
    ],
)
def test_names(written, expected):
    assert people(one(talk(1, by=[written]))) == expected


@pytest.mark.parametrize("written", [["Jane Sample", "Others"], ["Jane Sample; others"]])
def test_others_is_nobody(written):
    record = one(talk(1, by=written))
    assert people(record) == [("Sample", "Jane", None)] and "creators-incomplete" in codes(record)


def test_a_full_name_listed_twice_is_one_person():
    record = one(talk(1, by=["見本 一郎", "例示 花子", "見本一郎"]))
    assert [bool(each.researcher_ids) for each in record.content.creators] == [True, False]
    assert "name-repeated" in codes(record)
    for name, is_said in (("J. Sample", False), ("Wei Wang", True)):
        record = one(talk(1, by=[name, name]))
        assert len(people(record)) == 2 and ("name-repeated" in codes(record)) == is_said


@pytest.mark.parametrize(
    "part", ["水温の測り方", "第3章 水温の測り方", "第３章「水温の測り方」(pp.10-20)", "3.2 水温の測り方"]
)
def test_a_contributor_wrote_a_chapter(part):
    record = one(book(1, "contributor", part))
    assert titles(record) == [("ja", "水温の測り方", None)] and relations(record) == [("isPublishedIn", ISBN)]
    assert (record.resource.coar_type, dict(record.resource.venue)) == ("book part", record.work.titles)
    assert "chapter" in codes(record) and not held(record)


@pytest.mark.parametrize(
    "part", ["", "7章", "pp. 10-20", "第1章 水温, 第2章 水質", "「水温」「水質」", "水温の項を担当"]
)
def test_a_contribution_with_no_title_is_held(part):
    record = one(book(1, "contributor", part))
    assert held(record) == {"chapter-not-named"} and relations(record) == [("isPublishedIn", ISBN)]


@pytest.mark.parametrize("role", ["single_work", "joint_work", "editor", ""])
def test_a_whole_book_is_identical_to_its_isbn(role):
    record = one(book(1, role, "水温の測り方"))
    assert relations(record) == [("isIdenticalTo", ISBN)] and titles(record)[0][1] == "架空の湖を調べるための手引き"


def test_two_chapters_of_one_book_are_not_merged():
    records = converted(profile(), book(1, "contributor", "水温の測り方"), book(2, "contributor", "魚の数え方"))
    assert [titles(records[each])[0][1] for each in "12"] == ["水温の測り方", "魚の数え方"]


def test_a_book_that_a_co_author_lists_whole_stays_one_book():
    team = ("見本 一郎", "例示 花子")
    records = converted(book(1, "contributor", "水温の測り方", by=team), book(2, "joint_work", user=SECOND, by=team))
    assert relations(records["1"]) == [("isIdenticalTo", ISBN)] and codes(records["2"]) == ["duplicate"]


@pytest.mark.parametrize(("by", "is_held"), [((), True), (("見本 一郎",), True), (("例示 花子", "見本 一郎"), False)])
def test_a_project_that_names_only_a_co_investigator_is_held(by, is_held):
    record = one(project(1, investigators=named(by), research_project_owner_role="coinvestigator"))
    assert ("leader-not-named" in held(record)) == is_held


def test_a_catalogues_mark_that_has_no_plain_form_is_reported():
    assert "title-has-notation" in codes(one(talk(1, "見本のNa^<-+->の輸送")))
    assert "title-has-notation" not in codes(one(talk(1, "見本のCa^<2+>の輸送")))


@pytest.mark.parametrize("dates", [("2024-03", "2024-03-01"), ("2024-03-01", "2024-03")])
def test_a_monthly_issue_is_not_dated_on_its_first_day(dates):
    fields = {"paper_title": {"ja": "架空の湖の水温を測る"}, "publication_name": {"ja": "見本学会誌"}}
    fields |= {"authors": named(["見本 一郎"])}
    copies = [line("misc", number, FIRST, publication_date=date, **fields) for number, date in enumerate(dates, 1)]
    (ready,) = [each for each in converted(profile(), *copies).values() if each.content]
    assert ready.resource.date == "2024-03"


def test_a_leaders_career_lends_the_projects_institution_its_english_name():
    names = {"ja": "神戸大学", "en": "Kobe University"}
    post = line("research_experience", 2, FIRST, affiliation=names, from_date="2020-04", to_date="9999")
    fields = {
        "research_project_title": {"ja": "架空の課題"},
        "institution_name": {"ja": "神戸大学"},
        "from_date": "2020",
    }
    led = line("research_projects", 1, FIRST, research_project_owner_role="principal_investigator", **fields)
    (place,) = converted(profile(), post, led)["1"].content.creators[0].affiliations
    assert {each.lang: each.name for each in place.names} == names
