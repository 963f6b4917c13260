"""Affiliations from a researcher's education, and from a project's own institution."""

import pytest
from support import works
from support.exports import record

import jalcbridge
from jalcbridge.model.work import Affiliation, Name, Person, Post, Researcher, Work

NAME = {"ja": [{"name": "見本 太郎"}]}
PROFILE = record(
    "researchers",
    "R01",
    family_name={"ja": "見本"},
    given_name={"ja": "太郎"},
    affiliations=[{"affiliation": {"ja": "京都大学"}, "display_affiliation": "disclosed"}],
)


def period(kind, number, place, start, end, **more):
    return record(kind, str(number), affiliation={"ja": place}, from_date=start, to_date=end, **more)


def talk(date):
    return record("presentations", "1", presentation_title={"ja": "砂丘の移動"}, presenters=NAME, publication_date=date)


def project(host, role="principal_investigator", start="2008-04"):
    fields = {"research_project_title": {"ja": "砂丘の研究"}, "investigators": NAME, "institution_name": {"ja": host}}
    return record("research_projects", "1", research_project_owner_role=role, from_date=start, **fields)


def resolved(*records):
    with jalcbridge.convert([PROFILE, *records], works.settings()) as conversion:
        [found] = [each for each in conversion.records() if each.resource]
    return found


def places(*records):
    found = resolved(*records)
    doubts = [each.code for each in found.findings if each.code.startswith("affiliation")]
    return [dict(each.names)["ja"] for each in found.resource.creators[0].affiliations] + doubts


STUDY = period("education", 2, "九州大学", "2010-04", "2015-03", department={"ja": "理学府"})
POST = period("research_experience", 3, "大阪大学", "2015-04", "9999")
FELLOW = period("research_experience", 4, "日本学術振興会", "2012-04", "2015-03", job={"ja": "特別研究員(DC1)"})


@pytest.mark.parametrize(
    ("career", "date", "expected"),
    [
        ([STUDY, POST, FELLOW], "2013-09", ["九州大学"]),
        ([STUDY, POST], "2016", ["大阪大学"]),
        ([STUDY, POST], "2015", ["affiliation-uncertain"]),
        ([STUDY, POST], "2009", []),
        ([STUDY, period("research_experience", 3, "九州大学", "2015-04", "9999")], "2015", ["九州大学"]),
        ([STUDY, period("research_experience", 3, "大阪大学", "2009-04", "9999")], "2013", ["大阪大学"]),
        ([STUDY], "2013", ["九州大学"]),
        ([STUDY], "2020", ["京都大学", "affiliation-current"]),
        ([STUDY], "2005", []),
        ([period("education", 2, "九州大学", "2010-04", "2015-03", display="closed"), POST], "2013", []),
        ([period("education", 2, "九州大学", "2001-04", ""), POST], "2003", ["九州大学"]),
        ([period("education", 2, "九州大学", "2001-04", ""), POST], "2012", []),
        ([period("education", 2, "九州大学", "", "1998")], "1997-06", ["affiliation-uncertain"]),
        ([period("education", year, "九州大学", "", str(year)) for year in (1996, 1998)], "1997-06", ["九州大学"]),
        ([period("education", year, "九州大学", "", str(year)) for year in (1992, 1998)], "1995", []),
        ([period("education", 5, "神戸大学", "2008-04", ""), STUDY], "2012", ["九州大学"]),
    ],
)
def test_studies_count_where_no_post_covers_the_date(career, date, expected):
    assert places(*career, talk(date)) == expected


def test_a_student_has_the_ror_id_and_the_faculty():
    resource = resolved(STUDY, POST, talk("2013-09")).resource
    assert resource.creators[0].affiliations[0].ror == "00p4k0j84"
    assert [each.names for each in resource.owners[0].departments] == [(("ja", "理学府"),)]


def test_studies_that_turn_private_leave_a_registered_record():
    settings = works.settings(ledger="jalcbridge.sqlite")
    jalcbridge.deposit([PROFILE, STUDY, POST, talk("2013-09")], settings)
    [change] = jalcbridge.deposit([record("education", "2", display="closed")], settings).plan.changes
    assert "九州大学" in [each.old for each in change.differences if each.is_removal]


def test_a_leader_is_where_the_project_was_based():
    assert places(POST, project("神戸大学")) == places(POST, project("神戸大学", start="2018-04")) == ["神戸大学"]
    assert places(POST, project("架空の研究所と別の研究所", start="2018-04")) == ["大阪大学"]
    assert places(POST, project("神戸大学", "coinvestigator", "2018-04")) == ["大阪大学"]


@pytest.mark.parametrize(
    ("names", "more", "expected"),
    [
        (["見本 太郎"], {"research_project_owner_role": "principal_investigator"}, ["神戸大学"]),
        (["見本 太郎"], {"category": {"ja": "若手研究(B)"}}, ["神戸大学"]),
        (["見本 太郎"], {"category": {"ja": "基盤研究(B)"}}, []),
        (["見本 太郎"], {"category": {"ja": "若手研究グループ助成"}}, []),
        (["見本 太郎"], {"category": {"ja": "共同奨励研究"}}, []),
        (["見本 太郎"], {"research_project_owner_role": "coinvestigator"}, []),
        (["見本 太郎 ほか"], {"research_project_owner_role": "principal_investigator"}, []),
        (["見本 太郎", "仮名 花子"], {"research_project_owner_role": "principal_investigator"}, []),
    ],
)
def test_with_no_profile_a_projects_institution_goes_to_a_sure_leader_or_is_said_to_be_left_out(names, more, expected):
    fields = {"research_project_title": {"ja": "砂丘の研究"}, "institution_name": {"ja": "神戸大学"}, **more}
    item = record("research_projects", "1", investigators=works.named(names), from_date="2008-04", **fields)
    [found] = works.converted(item).values()
    assert [dict(each.names)["ja"] for person in found.resource.creators for each in person.affiliations] == expected
    assert ("host-left-out" in works.codes(found)) == (not expected)


@pytest.mark.parametrize(("employer", "english"), [("大阪大学", "Osaka University"), ("神戸大学", None)])
def test_a_product_has_the_english_name_that_its_project_has(employer, english):
    name, key = {"ja": Name("見本", "太郎")}, "kaken:researcher:90000001"
    host = Affiliation({"ja": "大阪大学", "en": "Osaka University"})
    grant = Work("kaken:project:1", "research_projects", {"ja": "砂丘の研究"}, "2020", [Person(name)], host=host)
    product = Work("kaken:product:2", "presentations", {"ja": "砂丘の移動"}, "2021", projects=[grant.key])
    product.creators = [Person(name, researcher=key)]
    items = [Researcher(key, name), Post(key, Affiliation({"ja": employer}), "2019-04"), grant, product]
    with jalcbridge.convert(items, works.settings()) as conversion:
        [place] = conversion.record(product.key).resource.creators[0].affiliations
    assert dict(place.names).get("en") == english


def named(kind, number, japanese, english, start, end):
    names = {"ja": japanese} | ({"en": english} if english else {})
    return record(kind, str(number), affiliation=names, from_date=start, to_date=end)


def names_given(*records):
    [place] = resolved(*records).resource.creators[0].affiliations
    return tuple(name for _, name in place.names)


@pytest.mark.parametrize(("date", "expected"), [("2014", "九州大学大学院"), ("2015", "九州大学"), ("2016", "九州大学")])
def test_a_year_of_study_and_then_work_at_one_place_has_the_name_that_is_true_of_both(date, expected):
    study = period("education", 2, "九州大学大学院", "2010-04", "2015-03")
    assert places(study, period("research_experience", 3, "九州大学", "2015-04", "9999"), talk(date)) == [expected]


def test_of_two_posts_at_one_place_the_one_held_throughout_gives_the_name():
    brief = period("research_experience", 2, "九州大学工学部", "2010-04", "2015-03")
    lasting = period("research_experience", 3, "九州大学理学部", "2012-04", "9999")
    assert places(brief, lasting, talk("2015")) == ["九州大学理学部"]


def test_a_projects_own_name_for_its_institution_stands():
    study = named("education", 2, "九州大学大学院", "Kyushu Univesity", "2005-04", "2010-03")
    assert names_given(study, project("九州大学")) == ("九州大学",)
    post = named("research_experience", 2, "九州大学", "Kyushu University", "2005-04", "2010-03")
    assert names_given(post, project("九州大学理学部")) == ("九州大学理学部", "Kyushu University")


@pytest.mark.parametrize(
    ("english", "expected"),
    [
        (["Osaka University"], ("大阪大学", "Osaka University")),
        (["Osaka University, Faculty of Samples"], ("大阪大学",)),
        (["Osaka University", "The University of Osaka"], ("大阪大学",)),
    ],
)
def test_a_post_has_the_english_name_that_the_persons_other_posts_agree_on(english, expected):
    others = [
        named("research_experience", 5 + at, "大阪大学", name, "2001-04", "2003-03") for at, name in enumerate(english)
    ]
    assert names_given(POST, *others, talk("2016")) == expected


@pytest.mark.parametrize("has_profile", [True, False])
def test_a_career_that_is_nobodys_is_said_to_go_unused(tmp_path, has_profile):
    table = tmp_path / "career.csv"
    rows = "research_experience", "アクション名,アクションタイプ,ID,所属(日本語),年月(From),年月(To),公開の有無"
    table.write_text("\n".join([*rows, "insert,merge,7,大阪大学,2015-04,9999,disclosed\n"]), encoding="utf-8")
    with jalcbridge.convert([table, talk("2016"), PROFILE] if has_profile else [table], works.settings()) as conversion:
        assert [each.code for each in conversion.notices] == ([] if has_profile else ["career-unused"])


def test_a_members_borrowed_english_name_follows_the_career():
    settings = works.settings(ledger="jalcbridge.sqlite")
    name, key = {"ja": Name("見本", "太郎")}, "kaken:researcher:90000001"
    member = Person(name, researcher=key, affiliations=[Affiliation({"ja": "大阪大学"})])
    jalcbridge.deposit([Work("kaken:project:1", "research_projects", {"ja": "砂丘の研究"}, "2020", [member])], settings)
    post = Post(key, Affiliation({"ja": "大阪大学", "en": "Osaka University"}), "2001-04", "2003-03")
    [change] = jalcbridge.deposit([Researcher(key, name), post], settings).plan.changes
    assert any("Osaka University" in each.new for each in change.differences)
