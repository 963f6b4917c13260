from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.ror import record, ror_id, write_dump

from jalcbridge.authority.identifiers import normalize_ror
from jalcbridge.authority.organisations import Organisations
from jalcbridge.authority.organisations.dump import read_dump
from jalcbridge.authority.organisations.index import write_index
from jalcbridge.authority.organisations.keys import is_japanese
from jalcbridge.resources import mapping_rows

BUILT_IN = Organisations()
OSAKA = "035t8zc32"


@pytest.mark.parametrize(
    ("written", "official"),
    [
        ("国立大学法人九州大学 大学院理学研究院", "九州大学"),
        ("大阪大学大学院", "大阪大学"),
        ("大阪大学（兼任）", "大阪大学"),
        ("<b>大阪大学</b>　基礎工学部", "大阪大学"),
        ("東大阪大学", "東大阪大学"),
        ("西九州大学", "西九州大学"),
        ("首都大学東京", "東京都立大学"),
        ("武蔵工業大学", "東京都市大学"),
        ("慶応義塾大学", "慶應義塾大学"),
        ("東京工業大学(現 東京科学大学)", "東京工業大学"),
        ("㈱デンソー", "株式会社デンソー"),
        ("（株）日立製作所 中央研究所", "日立製作所"),
        ("独立行政法人理化学研究所", "国立研究開発法人理化学研究所"),
        ("産総研", "国立研究開発法人産業技術総合研究所"),
        ("自然科学研究機構 国立天文台", "国立天文台"),
        ("国立大学法人東海国立大学機構岐阜大学", "岐阜大学"),
        ("国立高等専門学校機構 東京工業高等専門学校", "東京工業高等専門学校"),
        ("学校法人見本学園 早稲田大学", "早稲田大学"),
        ("東京大学医学部附属病院 見本科", "東京大学医学部附属病院"),
        ("Osaka Univ.", "大阪大学"),
        ("Graduate School of Engineering, The University of Osaka, Suita, Japan", "大阪大学"),
        ("Kyoto University Graduate School of Medicine", "京都大学"),
        ("Graduate School of Tokyo University of Science", "東京理科大学"),
        ("Graduate School of Frontier Science, The Univ. of Tokyo", "東京大学"),
        ("Sophia University", "上智大学"),
        ("Graduate School of Medicine Osaka University Suita Japan", "大阪大学"),
        ("Tokyo University of Science, Yamaguchi", "山陽小野田市立山口東京理科大学"),
        ("The University of Tokushima", "徳島大学"),
        ("Shinshu University", "信州大学"),
        ("Osaka Prefecture University, Sakai, Japan", "大阪府立大学"),
        ("National Cancer Center, Japan", "国立研究開発法人国立がん研究センター"),
        (f"https://ror.org/{OSAKA}", "大阪大学"),
        ("Meteorological Research Institute, Ibaraki, Japan", "気象庁気象研究所"),
        (
            "National Cancer Center Research Institute, Tokyo",
            "国立研究開発法人国立がん研究センター",
        ),
        ("National Cerebral and Cardiovascular Center", "国立研究開発法人国立循環器病研究センター"),
        ("Sample Group, NIMS, Tsukuba, Japan", "国立研究開発法人物質・材料研究機構"),
        ("Gunma National College of Technology", "群馬工業高等専門学校"),
        ("Institute for Molecular Science, Aichi, Japan", "分子科学研究所"),
    ],
)
def test_a_real_spelling_finds_its_institution(written, official):
    assert BUILT_IN.find(written).name == official


@pytest.mark.parametrize(
    "written",
    [
        *("", "見本大学", "北大阪見本大学", "新大阪大学", "中央研究所", "東京大学・京都大学", "東京大学生協"),
        *(
            "大阪大学発ベンチャー 開発部",
            "株式会社九州大学研究所",
            "京都大学見本株式会社 投資部",
            "京都大学見本研究財団",
        ),
        *("日本大学短期大学部", "東海大学(台湾) 日本語学科", "一般財団法人デンソー", "理研見本株式会社"),
        *("National Cancer Center", "Kyoto University of Samples", "East Osaka University", "KIT", "Asia University"),
        "Osaka University, Sampleton, United States",
        *("National Cancer Center, Goyang", "National Institute of Genetics, Iran", "Sample Group, NIMS, Hyderabad"),
        *("Meteorological Research Institute, Hokkaido, Japan", "Asia University, Taichung"),
        "National Institute of Technology, Sample College, Japan",
        *("Seisen University", "Junior College, Kanagawa University", "Sample Clinic, Machida, Japan"),
        "Sample Organization Center Minami-Okayama Medical Center, Okayama, Japan",
    ],
)
def test_what_is_in_doubt_or_is_another_body_gets_no_id(written):
    assert BUILT_IN.find(written) is None


@pytest.mark.parametrize("code", ["14401", "0014401"])
def test_a_kaken_code_serves_where_the_name_does_not(code):
    assert BUILT_IN.find("見本", code).ror == OSAKA
    assert BUILT_IN.find("京都大学", code).name == "京都大学"


def test_an_alias_wins_covers_departments_and_may_be_outside_the_table():
    organisations = Organisations(aliases={"見本大学": f"https://ror.org/{ror_id(1)}", "京都大学": OSAKA})
    assert organisations.find("学校法人 見本大学 理学部").ror == ror_id(1)
    assert organisations.find("京都大学").ror == OSAKA


def test_search_finds_the_middle_of_a_name_and_puts_the_sure_match_first():
    assert "東京科学大学" in [each.name for each in BUILT_IN.search("科学大学", 10)]
    assert BUILT_IN.search("Osaka University", 3)[0].ror == OSAKA
    assert len(BUILT_IN.search("大学", 3)) == 3
    assert BUILT_IN.search("%", 3) == []


def test_the_table_is_sound():
    for row in mapping_rows("institutions.csv"):
        assert normalize_ror(row["ror"]) and (row["name_ja"] or row["name_en"])
        assert not row["name_ja"] or is_japanese(row["name_ja"])
    assert [row for row in mapping_rows("institution-mergers.csv") if not BUILT_IN.find(row["merged_into"])] == []


@given(st.text(), st.text(alphabet="大阪学部 ()・株Univ,of\n"))
def test_any_text_can_be_looked_up(text, near):
    for found in filter(None, (BUILT_IN.find(text, text), BUILT_IN.find(near))):
        assert normalize_ror(found.ror)


WORLD = [
    record(1, "Quillon University"),
    record(2, "Zembla College", city="Onhava", country="CA"),
    record(3, "Zembla College", city="Kobaltana", country="GB"),
    record(4, "Institute of Physics", city="Onhava", country="CA"),
    record(5, "Quilon Universty", status="withdrawn", related=[("successor", 1)]),
    record(6, "Vorpal Academy", status="withdrawn"),
    record(7, "Frobnitz (United States)", types=["company"]),
    record(8, "University of Wabe System", aliases=["University of Wabe"]),
    record(9, "University of Wabe, Tulgey"),
    record(10, "University of Mome, Rath", city="Rath", aliases=["University of Mome"]),
    record(11, "Gimble College", city="Gimble", aliases=["Gimble"]),
    record(12, "University of Jubjub", city="Jubjub", country="FR"),
    record(13, "University of Jubjub 2", city="Jubjub", country="FR"),
    record(14, "Tumtum University", city="Tumtum", region=("Outgrabe", "OG")),
    record(15, "Slithy University", city="Toves", region=("Brillig", "BL"), aliases=["College of Manxome Foe"]),
    record(16, "Uffish University", status="inactive"),
    record(17, "Beamish University", city="Beamish", status="inactive", related=[("successor", 18)]),
    record(18, "Beamish University", city="Beamish"),
    record(19, "Toves (United States)", types=["company"]),
    record(20, "Institute of Snarks, Quillon University", related=[("parent", 1)]),
    record(21, "Boojum University Frumious", city="Frumious"),
    record(22, "Northern University", city="Callooh", region=("Brillig", "BL")),
    record(23, "Bandersnatch Hospital", city="Callay", region=("Brillig", "BL")),
    record(24, "Bandersnatch Hospital", city="Whiffling", region=("Outgrabe", "OG")),
    record(25, "Galumph, The State University of Brillig", aliases=["Galumph University"]),
]


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    folder = tmp_path_factory.mktemp("world")
    write_index(read_dump(write_dump(folder / "ror.json", WORLD)), folder)
    return folder


@pytest.mark.parametrize(
    ("written", "number"),
    [
        ("Dept. of Physics, Quillon Univ., Sampleton, USA", 1),
        ("Department of Physics Quillon University Sampleton USA", 1),
        ("Quillon University, China", None),
        ("North Quillon University", None),
        ("The First Affiliated Hospital of Quillon University", None),
        ("Zembla College", None),
        ("Zembla College, Onhava", 2),
        ("Zembla College, UK", 3),
        ("Institute of Physics", None),
        ("Institute of Physics, Onhava", 4),
        ("Institute of Physics, Unknown University, Onhava", None),
        ("Quilon Universty", 1),
        ("Vorpal Academy", None),
        ("Frobnitz Inc., Sampleton, USA", 7),
        ("Frobnitz Ltd., UK", None),
        ("University of Wabe", None),
        ("University of Wabe at Tulgey", 9),
        ("University of Mome, Rath", 10),
        ("University of Mome School of Medicine, Borogove", None),
        ("Unknown Interfaces, Gimble, USA", None),
        ("ACRO", None),
        # Numbers
        ("Université de Jubjub 2, France", 13),
        ("Université de Jubjub 2 Haute Wabe, Jubjub", 13),
        ("Université de Jubjub 3, Jubjub, France", None),
        ("Université de Jubjub, 2 rue Exemple, Jubjub", 12),
        ("Quillon University 19 Sample Street", 1),
        # Towns and regions
        ("Tumtum University, Onhava", None),
        ("Tumtum University - Brillig", None),
        ("Tumtum University, Toves, USA", None),
        ("Tumtum University, Whiffling, OG 12345", 14),
        ("Tumtum University, Unlisted Village", 14),
        ("Northern University", None),
        ("Northern University, Toves, BL", 22),
        ("Bandersnatch Hospital, Brillig, USA", 23),
        ("Bandersnatch Hospital, USA", None),
        ("Unknown Trust, Toves, United States", None),
        ("Toves Inc., Sampleton, USA", 19),
        ("Boojum University, Frumious", 21),
        # Aliases in ROR
        ("College of Manxome Foe", None),
        ("College of Manxome Foe, USA", 15),
        ("Galumph University", 25),
        # Closed and refounded
        ("Uffish University, Sampleton, USA", None),
        ("Beamish University, Beamish", None),
        # Parts and longer names
        ("Institute of Snarks, Quillon University", 1),
        ("Graduate School of Quillon University", 1),
        ("Foreign Friends of Quillon University", None),
        ("Faculty of Medicine Quillon University", 1),
        ("School of Nursing Unknown Sciences University Jubjub, France", None),
    ],
)
def test_an_imported_dump_is_matched_by_name_and_place(world, written, number):
    with closing(Organisations(world)) as organisations:
        found = organisations.find(written)
    assert (found and found.ror) == (number and ror_id(number))


@pytest.mark.parametrize(("name", "number"), [("Uffish University", 16), ("Institute of Physics", 4)])
def test_staff_settle_a_doubt_with_an_alias_that_covers_departments(world, name, number):
    with closing(Organisations(world, {name: ror_id(number)})) as organisations:
        assert organisations.find(f"Department of Samples, {name}").ror == ror_id(number)
        assert organisations.find(f"Department of Samples, {name}, France") is None


def test_a_dump_updates_a_built_in_record_and_loses_none_of_its_names(tmp_path):
    renamed = record(1, "Renamed University of Suita", country="JP", id=OSAKA)
    write_index(read_dump(write_dump(tmp_path / "ror.json", [renamed])), tmp_path)
    with closing(Organisations(tmp_path)) as organisations:
        assert organisations.find("大阪大学").name_en == "Renamed University of Suita"
        assert organisations.find("Osaka University").ror == OSAKA
