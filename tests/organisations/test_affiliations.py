import pytest
from support.creators import settled
from support.ror import ror_id

from jalcbridge.authority.organisations import Organisations
from jalcbridge.formats.jalc.content import _affiliation
from jalcbridge.model.work import Affiliation, Name, Person, Post, Researcher
from jalcbridge.resolve.affiliations import AffiliationResolver

KEY = "researchmap:researchers:R1"
ORGANISATIONS = Organisations()


def post(name, start="", end="", job=""):
    return Post(KEY, Affiliation({"ja": name}), start, end, {"ja": job} if job else {})


def resolver_with(*posts):
    profile = Researcher(KEY, affiliations=[Affiliation({"ja": "現職大学"})])
    return AffiliationResolver(ORGANISATIONS, settled(profile, *posts)[1])


@pytest.fixture
def resolver():
    return resolver_with()


@pytest.fixture
def held():
    def held(date, *posts):
        person = Person({"ja": Name("見本", "太郎")}, researcher=KEY)
        (resolved,), findings = resolver_with(*posts).resolve([person], date)
        assert person.affiliations == []
        codes = {each.code for each in findings if each.message("ja")} - {"institution-unidentified"}
        return [each.names["ja"] for each in resolved.affiliations], codes

    return held


CAREER = (post("甲大学", "2010-04", "2015-03"), post("乙大学", "2015-04"), post("丙研究所", "2021-04", "2022-03"))
UNCERTAIN = {"affiliation-uncertain"}


@pytest.mark.parametrize(
    ("date", "names", "codes"),
    [
        ("2005-05", [], set()),
        ("2012", ["甲大学"], set()),
        ("2015-03-31", ["甲大学"], set()),
        ("2015-04", ["乙大学"], set()),
        ("2015", [], UNCERTAIN),
        ("2021-10", ["乙大学", "丙研究所"], set()),
        ("2021", ["乙大学"], UNCERTAIN),
        ("2099", ["乙大学"], set()),
        ("", [], set()),
    ],
)
def test_the_posts_held_at_the_date_are_given(held, date, names, codes):
    assert held(date, *CAREER) == (names, codes)


@pytest.mark.parametrize(("change", "date"), [("2015", "2015-06-01"), ("2015", "2015"), ("2015-04", "2015-04-10")])
def test_a_move_within_a_coarse_date_is_left_open(held, change, date):
    assert held(date, post("甲大学", "2010", change), post("乙大学", change)) == ([], UNCERTAIN)


@pytest.mark.parametrize(("end", "start"), [("2015-03", "2015-04"), ("2015", "2015"), ("2014", "2015")])
def test_a_promotion_is_one_affiliation_and_leaves_nothing_open(held, end, start):
    assert held("2015", post("大阪大学", "2010", end), post("大阪大学", start)) == (["大阪大学"], set())


def test_a_gap_between_two_times_at_one_place_is_no_affiliation(held):
    assert held("2013", post("甲大学", "2010-04", "2012-03"), post("甲大学", "2014-04")) == ([], set())


def test_todays_affiliation_is_used_only_with_no_career_record(held):
    assert held("2001") == (["現職大学"], {"affiliation-current"})


@pytest.mark.parametrize(
    "only",
    [
        post("日本学術振興会", "2000-04", job="特別研究員(DC2)"),
        post("独立行政法人日本学術振興会 特別研究員", "2000-04"),
        post("JSPS", "2000-04", job="ＰＤ"),
        post("Research Fellow of the Japan Society for the Promotion of Science", "2000-04"),
        post("特別研究員(DC1) 日本学術振興会", "2000-04"),
        post("日本学術振興会", "2000-04", job="研究員"),
        post("無職", "2000-04"),
        post("日本学術振興会", "2000-04"),
        post("甲大学"),
        post("甲大学", "2003", "1999"),
    ],
)
def test_a_fellowship_or_an_undated_post_gives_nothing(held, only):
    assert held("2001", only) == ([], set())


def test_a_fellows_host_and_a_job_at_jsps_are_affiliations(held):
    posts = post("甲大学", "2000-04", job="日本学術振興会特別研究員"), post("日本学術振興会", "2000-05", job="理事")
    assert held("2001", *posts) == (["甲大学", "日本学術振興会"], set())


def written(resolver, *affiliations):
    (person,), findings = resolver.resolve([Person(affiliations=list(affiliations), researcher=KEY)], "2020")
    elements = [_affiliation(resolver.institution(each)) for each in person.affiliations]
    names = [{name.lang: name.name for name in each.names} for each in elements]
    return names, [one.value for each in elements for one in each.identifiers], [each.code for each in findings]


def test_the_sources_affiliation_stands_and_gains_ror_and_grid(resolver):
    assert written(resolver, Affiliation({"en": "九州大学"}), Affiliation({"ja": "九州大学 理学部"})) == (
        [{"ja": "九州大学"}],
        ["https://ror.org/00p4k0j84", "https://grid.ac/institutes/grid.177174.3"],
        [],
    )


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ({"ja": "武蔵工業大学"}, {"ja": "武蔵工業大学"}),
        ({"ja": "見本大学", "en": "NULL"}, {"ja": "見本大学"}),
        ({"ja": "見本大学", "en": "Sample Univ., Grad. School, Assoc. Prof,"}, {"ja": "見本大学"}),
        ({"ja": "Sample &amp; Co."}, {"en": "Sample & Co."}),
    ],
)
def test_names_are_cleaned_and_none_is_invented(resolver, names, expected):
    assert written(resolver, Affiliation(names))[0] == [expected]


def test_an_id_alone_gets_its_official_names(resolver):
    assert written(resolver, Affiliation(ror="00p4k0j84"))[0] == [{"ja": "九州大学", "en": "Kyushu University"}]


def test_what_jalc_cannot_take_is_left_out_with_a_finding(resolver):
    assert written(resolver, Affiliation({"ja": "長" * 5001})) == ([], [], ["affiliation-too-long"])
    assert written(resolver, Affiliation(ror=ror_id(1))) == ([], [], ["institution-unidentified"])


@pytest.mark.parametrize(
    ("name", "institution", "expected"),
    [
        ("国立大学法人大阪大学 理学部", "大阪大学", True),
        ("Osaka University", "https://ror.org/035t8zc32", True),
        ("大阪大学医学部附属病院", "Osaka University", True),
        ("大阪大学", "大阪大学附属図書館", True),
        ("東京工業大学", "東京科学大学", True),
        ("東京医科歯科大学医学部附属病院", "東京科学大学", True),
        ("大阪市立大学医学部附属病院", "大阪公立大学", True),
        ("大阪外国語大学 外国語学部", "大阪大学", True),
        ("学校法人 見本大学 理学部", "見本大学", True),
        ("Sample University School of Law", "Sample University", True),
        ("東大阪大学", "大阪大学", False),
        ("東見本大学", "見本大学", False),
        ("見本大学短期大学部", "見本大学", False),
        ("Sample University of Science", "Sample University", False),
        ("東京医科歯科大学", "東京工業大学", False),
        ("大阪大学", "", False),
    ],
)
def test_is_here(resolver, name, institution, expected):
    assert resolver.is_here(Affiliation({"": name}), institution) is expected
