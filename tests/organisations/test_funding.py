from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from jalcbridge.authority.grants import award_keys
from jalcbridge.authority.organisations import Organisations
from jalcbridge.formats.jalc.content import _funds
from jalcbridge.model.work import Grant
from jalcbridge.resolve.funding import funding_of

ORGANISATIONS = Organisations()
JSPS, MEXT, JST, AMED = "日本学術振興会", "文部科学省", "科学技術振興機構", "日本医療研究開発機構"


def grant(funder="", programme="", number="", **more):
    return Grant(funder={"ja": funder}, programme={"ja": programme}, number=number, **more)


def funds(grants, organisations):
    funding, findings = funding_of([(each, {}) for each in grants], organisations)
    found, left_out = _funds(funding)
    return found, [*findings, *left_out]


def given_as(*grants):
    found, _ = funds(grants, ORGANISATIONS)
    return {fund.name: [" ".join(number.value for number in group) for group in fund.award_groups] for fund in found}


def codes(*grants):
    return [each.code for each in funds(grants, ORGANISATIONS)[1] if each.message("ja")]


@pytest.mark.parametrize(
    ("stated", "expected"),
    [
        (("独立行政法人日本学術振興会", "科研費", "ＪＰ21H09999"), {JSPS: ["JP21H09999"]}),
        (("(独)日本学術振興会（JSPS）", "", "課題番号：22k09999"), {JSPS: ["JP22K09999"]}),
        (("The Japan Society for the Promotion of Science", "", "22KJ9999"), {JSPS: ["JP22KJ9999"]}),
        (("文科省", "基盤研究（Ｃ）", "25339999"), {MEXT: ["JP25339999"]}),
        (("科研費", "", "KAKENHI-PROJECT-22K09999"), {JSPS: ["JP22K09999"]}),
        (("文部科学省・日本学術振興会", "科学研究費補助金", "25339999"), {JSPS: ["JP25339999"]}),
        (("", "", "22K09999, 21H09999"), {JSPS: ["JP21H09999", "JP22K09999"]}),
        ((JSPS, "科研費", "なし"), {JSPS: []}),
        (("JST", "CREST", "jpmjcr20z9"), {JST: ["JPMJCR20Z9"]}),
        (("JSTさきがけ", "", ""), {JST: []}),
        (("科学技術振興機構 大学発新産業創出プログラム", "", ""), {JST: []}),
        (("さきがけ", "", ""), {JST: []}),
        (("", "ＪＳＴ戦略的創造研究推進制度", ""), {JST: []}),
        (("内閣府/JST", "", "JPMJMS2099"), {JST: ["JPMJMS2099"]}),
        (("内閣府", "", "JPMJMS2099"), {"内閣府": ["JPMJMS2099"]}),
        (("AMED", "", "21ZZ0999999h0002"), {AMED: ["JP21zz0999999"]}),
        (("", "AMED-CREST", ""), {AMED: []}),
        ((JSPS, "科研費", "基盤C 22K09999（代表）"), {JSPS: ["JP22K09999"]}),
        ((JSPS, "科研費", "申請中"), {JSPS: []}),
        ((JSPS, "科研費", "00000000"), {JSPS: []}),
        (("", "日本学術振興会科学研究費補助金", "25339999"), {JSPS: ["JP25339999"]}),
        (("自己資金", "", ""), {}),
        # Never dressed as KAKENHI:
        (("", "こども家庭科学研究費補助金", "23DA9999"), {}),
        (("", "学内科研費", ""), {}),
        (("", "科研費獲得支援助成", ""), {}),
        (("見本記念財団", "基盤研究(A)", "01319999"), {"見本記念財団": ["01319999"]}),
        (("見本記念財団", "科学研究費", "22K09999"), {"見本記念財団": ["22K09999"]}),
        ((JSPS, "二国間交流事業", "12029999"), {JSPS: ["12029999"]}),
        (("", "厚生労働科学研究費補助金", "20199999"), {"厚生労働省": ["20199999"]}),
        (("AMED", "", "21449999"), {AMED: ["21449999"]}),
        (("", "AMED 見本事業", "22K09999"), {AMED: ["22K09999"]}),
        (("", "見本財団 若手研究", "20199999"), {}),
    ],
)
def test_funders_and_numbers_as_people_write_them(stated, expected):
    assert given_as(grant(*stated)) == expected


@pytest.mark.parametrize(
    "name",
    ["文部科学省認可 見本財団", "Crest Foundation", "JSTOR", "韓国環境省", "Ministry of the Environment", "内閣府/JST"],
)
def test_a_funder_in_doubt_keeps_its_name_and_gets_no_id(name):
    (fund,), findings = funds([grant(name)], ORGANISATIONS)
    assert (fund.name, fund.identifiers, [each.code for each in findings]) == (name, (), ["funder-unidentified"])


def test_a_funder_has_its_registry_and_ror_ids():
    (fund,), _ = funds([grant("JSPS")], ORGANISATIONS)
    assert [(each.type, each.value) for each in fund.identifiers] == [
        ("FundRef", "https://doi.org/10.13039/501100001691"),
        ("ROR", "https://ror.org/00hhkn466"),
    ]


def test_any_known_institution_is_one_funder_under_all_its_spellings():
    grants = [grant("国立大学法人大阪大学", number="A1"), grant("Osaka University", number="A2"), grant("大阪大学")]
    assert given_as(*grants) == {"大阪大学": ["A1", "A2"]}
    assert codes(*grants) == []


@pytest.mark.parametrize(
    ("category", "start", "funder"),
    [
        ("基盤研究(C)", "1998-04-01", MEXT),
        ("基盤研究(C)", "1999-03", MEXT),
        ("基盤研究(C)", "1999", JSPS),
        ("基盤研究(C)", "", JSPS),
        ("新学術領域研究(研究領域提案型)", "2016-04-01", MEXT),
    ],
)
def test_kaken_names_no_funder_so_it_follows_from_year_and_category(category, start, funder):
    stated = Grant(category={"ja": category}, number="10999999", is_kakenhi=True, start=start)
    assert given_as(stated) == {funder: ["JP10999999"]}


def test_a_zero_that_a_spreadsheet_dropped_comes_back_only_if_the_year_agrees():
    assert given_as(grant(MEXT, "科研費", "9689999", start="1997")) == {MEXT: ["JP09689999"]}
    assert given_as(grant(MEXT, "科研費", "9689999", start="2010")) == {MEXT: ["9689999"]}


def test_copies_become_one_group_in_any_order_and_what_is_stated_wins():
    copies = [
        grant(MEXT, "科研費", "23H09999"),
        Grant(number="23H09999", cited_number="JP23K29999", is_kakenhi=True),
        Grant(number="23K29999", is_kakenhi=True),
        grant("JST", number="JPMJCR20Z9"),
        grant(number="JPMJCR20Z9", doi="https://doi.org/10.52926/JPMJCR20Z9"),
    ]
    for order in permutations(copies):
        assert given_as(*order) == {MEXT: ["JP23K29999"], JST: ["https://doi.org/10.52926/JPMJCR20Z9 JPMJCR20Z9"]}


def test_a_doi_in_the_numbers_place_is_a_grant_doi():
    (fund,), _ = funds([grant("見本財団", number="doi:10.99999/1")], ORGANISATIONS)
    assert [(each.type, each.value) for each in fund.award_groups[0]] == [("GRANT_DOI", "https://doi.org/10.99999/1")]


def test_what_jalc_cannot_take_is_left_out_with_a_finding():
    assert (given_as(Grant()), codes(Grant())) == ({}, [])
    assert codes(grant(programme="見本助成")) == ["funder-missing"]
    assert (given_as(grant("長" * 251)), codes(grant("長" * 251))) == ({}, ["funder-unidentified", "funding-too-long"])
    long_number = grant(JSPS, number="1" * 301)
    assert (given_as(long_number), codes(long_number)) == ({JSPS: []}, ["funding-too-long"])


def test_an_awards_key_is_the_same_from_either_source():
    kaken = Grant(number="25339999", is_kakenhi=True)
    assert award_keys(kaken) == award_keys(grant(MEXT, "科研費", "ＪＰ25339999")) != ()
    assert (
        award_keys(kaken)
        != award_keys(grant("見本財団", number="25339999"))
        != award_keys(grant("別財団", number="25339999"))
    )
    renumbered = Grant(number="23H09999", cited_number="JP23K29999", is_kakenhi=True)
    assert award_keys(grant(JSPS, number="23H09999"))[0] in award_keys(renumbered)


@pytest.mark.parametrize(
    "number", ["", "12", "2022", "2022年度", "FY2022", "2020-2022", "000000", "なし", "申請中につき未定"]
)
def test_a_number_that_comes_round_again_is_no_key(number):
    assert award_keys(grant("見本財団", number=number)) == ()


@given(st.lists(st.builds(grant, st.text(), st.text(), st.text(), doi=st.text(), is_kakenhi=st.booleans()), max_size=3))
def test_any_text_gives_funds_that_jalc_takes(grants):
    found, _ = funds(grants, ORGANISATIONS)
    assert all(0 < len(fund.name) <= 250 for fund in found)
