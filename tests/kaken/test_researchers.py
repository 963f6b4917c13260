import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.kaken import PROJECT_ID, dumped, from_json, member, omitted, product, project, researcher, texts, works

from jalcbridge.model.findings import Finding
from jalcbridge.model.work import Affiliation, Grant, Name, Omitted, Post, Researcher, Work
from jalcbridge.sources.kaken.researchers import read_researcher

HOST = Affiliation({"ja": "見本大学", "en": "Sample University"}, kaken_code="0099999")
GRANT = Grant(category={"ja": "基盤研究(C)"}, number="22K00001", is_kakenhi=True, start="2022-04-01")


def read_product(**fields):
    (work,) = works(from_json(researcher(projects=[], products=[product(**fields)]))).values()
    return work


def read_project(**fields):
    return works(from_json(researcher(projects=[project(**fields)])))[PROJECT_ID]


def test_a_project_has_its_award_host_page_and_outputs():
    products = [product(1, **{"id:doi": [{"value": "10.1234/a"}]}), product(2), product(3, projects=[])]
    work = works(from_json(researcher(products=products)))[PROJECT_ID]
    assert (work.type, work.date, work.owner_role) == ("research_projects", "2022", "principal")
    assert work.titles == {"ja": "見本の研究", "en": "A sample study"}
    assert (work.grants, work.host) == ([GRANT], HOST)
    assert [link.url for link in work.links] == [f"https://kaken.nii.ac.jp/grant/{PROJECT_ID}/"]
    assert (work.outputs, work.output_dois) == (["kaken:product:1", "kaken:product:2"], ["10.1234/a"])


def test_the_principal_comes_first_and_nobody_twice():
    members = [
        member("仮名 花子", number="10000002", place=("別大学", "Betsu Univ., Faculty of Arts, Professor")),
        member("見本 太郎", "MIHON Taro", "10000001", "principal_investigator", sequence=2),
        member("見本 太郎", number="10000001", sequence=3),
        member("名無 次郎", number="99999999", sequence=10),
    ]
    first, second, third = read_project(members=members).creators
    assert first.names == {"ja": Name("見本", "太郎"), "en": Name("MIHON", "Taro")}
    assert (first.is_principal, first.ids, first.affiliations) == (True, {"erad": "10000001"}, [HOST])
    assert (second.is_principal, second.affiliations) == (False, [Affiliation({"ja": "別大学"})])
    assert (third.ids, third.researcher) == ({}, "")


@pytest.mark.parametrize(
    ("japanese", "english", "expected"),
    [
        ("京都大学", "Kyoto University, Graduate School of Samples, Professor", "Kyoto University"),
        ("京都大学", "Kyoto University School of Samples, Dept.of Models (2), Lecturer", "Kyoto University"),
        ("京都大学", "Institute of Samples, Kyoto University, Researcher", "Kyoto University"),
        ("京都大学", "Kobe University, Professor", None),
        ("京都大学", "Grad. School of Samples, Prof.", None),
        ("架空大学", "Kaku University, Department of Samples, Associate Professor", "Kaku University"),
        ("架空大学", "Institute of Samples, Kaku University, Professor", None),
        ("架空大学", "Institute of Samples, Professor", None),
        ("架空大学", "Kyoto University, Professor", None),
        ("京都大学", "Kyoto University Emeritus Professor", "Kyoto University"),
        ("架空大学", "Kaku University of Professional Studies, Professor", "Kaku University of Professional Studies"),
        ("架空研究所", "Kaku Institute Senior Researcher", "Kaku Institute"),
        ("架空研究所", "Institute for Laboratory of Samples", None),
        ("架空研究所", "Sample Center, Researcher", None),
        ("架空大学", "Kaku University Hospital, Lecturer", None),
        ("架空大学", "University Library, Professor", None),
        ("架空大学", "Junior College, Lecturer", None),
    ],
)
def test_a_members_institution_keeps_the_english_that_names_it(japanese, english, expected):
    [person] = read_project(members=[member("仮名 花子", place=(japanese, english))]).creators
    assert person.affiliations[0].names == {"ja": japanese} | ({"en": expected} if expected else {})


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (("SAMPLE John",), {"en": Name("SAMPLE", "John")}),
        (("VAN DER SAMPLE Jan",), {"en": Name("VAN DER SAMPLE", "Jan")}),
        (("Sample, John A.",), {"en": Name("Sample", "John A.")}),
        (("Van Sample Jan",), {"en": Name("", "Van Sample Jan")}),
        (("SAMPLEMAN Jo", "SAMPLEMAN Jonathan"), {"en": Name("SAMPLEMAN", "Jonathan")}),
        (
            ("見本 花子 (仮名 花子)", "Mihon (Kamei) Hanako"),
            {"ja": Name("見本", "花子"), "en": Name("Mihon", "Hanako")},
        ),
    ],
)
def test_members_are_named_family_first(written, expected):
    work = read_project(members=[member(*written)], year="1998")
    assert (work.creators[0].names, work.findings) == (expected, [])


@pytest.mark.parametrize(("year", "codes"), [("1998", ["name-cut-short"]), ("2022", [])])
def test_a_name_that_fills_the_old_field_is_doubted(year, codes):
    assert [each.code for each in read_project(members=[member("SAMPLEMAN Jo")], year=year).findings] == codes


@pytest.mark.parametrize(("status", "held"), [("adopted", True), ("suspended", True), ("discontinued", False)])
def test_production_holds_a_project_until_it_is_granted(status, held):
    assert any(each.needs_approval for each in read_project(status=status).findings) is held


def test_a_declined_project_is_skipped():
    found = omitted(from_json(researcher(projects=[project(status="declined")])))
    assert found[f"kaken:project:{PROJECT_ID}"] == "not-a-work.declined"


def test_a_product_states_the_funding_of_projects_that_are_absent_too():
    others = ["KAKENHI-PROJECT-21H00002", "KAKENHI-PLANNED-20H00003"]
    work = works(from_json(researcher(products=[product(projects=[PROJECT_ID, *others])])))["1"]
    in_an_area = Grant(funder={"ja": "文部科学省"}, number="20H00003", is_kakenhi=True)
    assert work.grants == [GRANT, Grant(number="21H00002", is_kakenhi=True), in_an_area]
    assert work.projects == [f"kaken:project:{each}" for each in (PROJECT_ID, *others)]
    assert work.owners == ["kaken:researcher:10000001"]


@pytest.mark.parametrize(("accn", "numbers"), [("id:product:kakenhi**10", (10, 9, 100)), ("id:jalc**x", (9, 10, 100))])
def test_the_key_is_the_id_that_kaken_names_or_else_the_lowest(accn, numbers):
    work = read_product(accn=[accn], recordSource={"id:product:kakenhi": ["100", "10", "9"]})
    assert [work.key, *work.other_keys] == [f"kaken:product:{number}" for number in numbers]


def test_a_product_with_no_id_is_keyed_by_its_content_and_held():
    one, same, other = (read_product(number=number, accn=[], recordSource={}) for number in (1, 1, 2))
    assert one.key == same.key != other.key
    assert one.findings[0].needs_approval


@pytest.mark.parametrize(
    ("kind", "expected", "codes"),
    [("Journal Article", "published_papers", []), ("Book", "books_etc", []), ("Opera", "others", ["type-unknown"])],
)
def test_types(kind, expected, codes):
    work = read_product(resourceType=kind)
    assert (work.type, [each.code for each in work.findings]) == (expected, codes)


def test_a_patent_has_its_inventors_and_application():
    fields = {
        "id:patentId": {"applicationNumber": "2020-000001"},
        "date:patentApplicationDate": {"commonEra:year": 2020, "month": 2, "day": 3},
        "contributor:patentInventor:unparsed": texts("見本太郎"),
    }
    work = read_product(resourceType="Patent", authors=(), **fields)
    assert (work.type, work.application_number) == ("industrial_property_rights", "2020-000001")
    assert (work.date, work.creator_names) == ("2020-02-03", {"ja": ["見本太郎"]})


@pytest.mark.parametrize(
    ("date", "expected"),
    [
        ({"commonEra:year": "2023", "month": 6}, "2023-06"),
        ({"date:period": {"since": {"commonEra:year": 2023, "month": 9, "day": 4}}}, "2023-09-04"),
        ({"humanReadableValue": [{"text": "2023"}, {"text": "2023-09-04/2023-09-06"}]}, "2023-09-04"),
        (None, ""),
    ],
)
def test_dates(date, expected):
    assert read_product(**{"date:publicationDate": date}).date == expected


@pytest.mark.parametrize(
    ("reports", "expected"),
    [
        (("Taro Mihon", "Mihon T, Kamei H"), {"ja": ["Mihon T, Kamei H"]}),
        (("Mihon, T., Kamei, H.", "Taro Mihon, Hanako Kamei"), {"ja": ["Taro Mihon, Hanako Kamei"]}),
        (("Mihon T, Kamei H", "John Sample, Jane Other, Ann Third"), {"ja": ["Mihon T, Kamei H"]}),
        (("Mihon T", "見本太郎"), {"ja": ["見本太郎"], "en": ["Mihon T"]}),
    ],
)
def test_of_several_author_strings_the_fullest_that_agrees_is_kept(reports, expected):
    assert read_product(authors=reports).creator_names == expected


def test_other_spellings_of_a_title_are_no_translation():
    alternatives = {"title:alternative": texts("見本の 発表", "A sample talk")}
    assert read_product(**alternatives).titles == {"ja": "見本の発表 1", "en": "A sample talk"}
    assert read_product(**alternatives, **{"title:main": texts("Sample talk")[0]}).titles == {"ja": "Sample talk"}


@pytest.mark.parametrize(("written", "expected"), [("10.1234/unchecked", ["10.1234/unchecked"]), ("なし", [])])
def test_a_doi_that_kaken_did_not_confirm_still_counts(written, expected):
    assert read_product(**{"attribute:id:doi:asWritten": [{"text": written}]}).dois == expected


@pytest.mark.parametrize("end", ["until", "util"])
def test_a_post_lasts_to_the_end_of_its_last_fiscal_year(end):
    post = {
        "since": {"commonEra:year": 2018, "month": 4, "day": 1},
        end: {"commonEra:year": 2020, "month": 4, "day": 1},
        "affiliation:institution": {"humanReadableValue": texts("見本大学"), "id:institution:mext": "99999"},
    }
    place = Affiliation({"ja": "見本大学"}, kaken_code="99999")
    expected = Post("kaken:researcher:10000001", place, "2018-04-01", "2021-03-31")
    expected.found_in = expected.researcher
    assert expected in from_json(researcher(**{"affiliations:history": [post]}))


def test_an_identifier_is_taken_only_if_there_is_just_one():
    profile = from_json(researcher(**{"id:orcid": ["a", "b"], "id:person:jglobal": ["1"]}))[0]
    assert profile.ids == {"erad": "10000001", "jglobal": "1"}


def test_the_raw_record_is_kept_only_on_request():
    assert works(from_json(researcher()))["1"].raw is None
    assert works(from_json(researcher(), keep_raw=True))["1"].raw == product()


TWO = [researcher(), researcher("10000002", [], [product(2)])]
FORMS = {
    "reply": dumped({"totalResults": 2, "researchers": TWO}, indent=2),
    "list": dumped(TWO),
    "lines": "\r\n".join(map(dumped, TWO)),
    "replies in lines": "\n".join(dumped({"researchers": [each]}) for each in TWO),
    "lines with commas": ",\n".join(map(dumped, TWO)),
    "whole numbers with a point": dumped(TWO).replace("2023", "2023.0"),
    "a reply broken at its commas": '{"researchers": [' + ",\n".join(map(dumped, TWO)) + "]}",
    "joined files": "\n".join(dumped(each, indent=1) for each in TWO),
    "one to a line": '{"researchers": [\n' + ",\n".join(map(dumped, TWO)) + "\n]}",
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp932"])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_and_encoding_gives_the_same(form, encoding):
    def without_origins(items):
        for work in works(items).values():
            work.origin = ""
        return items

    assert without_origins(from_json(FORMS[form].encode(encoding))) == without_origins(from_json(TWO))


@pytest.mark.parametrize("form", FORMS)
def test_a_cut_file_keeps_what_was_whole_and_says_so(form):
    items = from_json(FORMS[form][:-60])
    assert list(works(items)) == ["1", PROJECT_ID]
    assert (items[-1].finding.code, items[-1].finding.severity) == ("unreadable", "error")
    assert "KAKEN" in items[-1].finding.message("ja")


@pytest.mark.parametrize("broken", [dumped(TWO[0])[:90], f"# saved today\n{dumped(researcher('10000003', [], []))}"])
def test_a_broken_line_spoils_no_other(broken):
    items = from_json(f"{broken}\n{dumped(TWO[1])}\n[1]\n")
    assert list(works(items)) == ["2"]
    assert [key for key, why in omitted(items).items() if "unreadable" in why] == ["in:1", f"in:{3 + ('#' in broken)}"]


@pytest.mark.parametrize("order", [1, -1])
def test_one_page_of_a_search_is_noticed(order):
    notice = from_json(dict([("totalResults", 45), ("researchers", TWO)][::order]))[-1]
    assert "2 of the 45" in notice.message()


def test_deep_nesting_is_refused_but_brackets_in_text_are_not():
    assert "levels" in from_json("[" * 500_000)[0].finding.message()
    title = {"title:main": {"text": '\\"' + "[" * 300_000}}
    assert read_product(**title).titles["ja"].endswith("[[")


def _places(value):
    inside = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for name, each in inside:
        yield value, name
        yield from _places(each)


@given(st.data())
def test_a_value_of_any_shape_loses_no_record(data):
    record = researcher()
    odd = st.sampled_from([None, True, 7, 1.5, "", "²", "x", [], {}, [[]], [None], ["x"], {"text": {}}])
    inner = [place for field in ("work:project", "work:product") for place in _places(record[field][0])]
    for holder, name in data.draw(st.lists(st.sampled_from(inner + list(_places(record["name"]))), max_size=12)):
        holder[name] = data.draw(odd)
    assert sum(isinstance(item, Work | Omitted) for item in read_researcher(record, "in")) == 3


def test_every_record_of_the_real_sample_is_accounted_for(shared):
    data = (shared / "data/kaken/researchers.json").read_bytes()
    people, items = json.loads(data)["researchers"], from_json(data)
    assert sum(isinstance(item, Work) for item in items) == sum(
        len(each["work:project"]) + len(each["work:product"]) for each in people
    )
    assert sum(isinstance(item, Researcher) for item in items) == len(omitted(items)) == len(people)
    assert not any(isinstance(item, Finding) for item in items)


def test_a_repositorys_links_and_doi_are_the_products():
    related = [
        {"uri": "https://repo.example.ac.jp/1"},
        {"unclassified": "info:doi/10.5555/a"},
        {"unclassified": "10.5"},
    ]
    found = works(from_json(researcher(products=[product(**{"relation:relatedResource": related})])))["1"]
    assert ([link.url for link in found.links], found.dois) == (["https://repo.example.ac.jp/1"], ["10.5555/a"])


@pytest.mark.parametrize(
    ("place", "department", "expected"),
    [
        ("国立見本", "標本研究センター・第一部", "国立見本・標本研究センター"),
        ("見本大学", "標本研究センター", "見本大学"),
        ("株式会社ミホン", "開発", "株式会社ミホン"),
    ],
)
def test_a_name_that_kaken_cut_at_its_dot_is_rejoined(place, department, expected):
    one = member("見本 太郎", place=(place,)) | {"department:name": texts(department)}
    items = read_researcher(researcher(projects=[project(members=[one])], products=[]), "sample")
    [work] = [item for item in items if isinstance(item, Work)]
    assert work.creators[0].affiliations[0].names["ja"] == expected
