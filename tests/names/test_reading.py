"""From what a source writes to creators with divided names."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.creators import line, researcher, resolved, settled, work

from jalcbridge.model.work import Name, Person
from jalcbridge.resolve.creator_union import union

TWO = "山田/太郎 | 鈴木/花子"
TWO_IN_LETTERS = "Yamada/Taro | Suzuki/Hanako"


def read(*entries):
    return line(resolved(work(*entries))[0])


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"山田太郎{mark}鈴木花子"
            for mark in (",", "，", "、", "､", "・", "･", "；", "／", " ", "　", "＆", "\n", "および", "と")
        ),
        *("山田 太郎 鈴木 花子", "山田 太郎・鈴木 花子", "山田太郎 鈴木 花子", "山田, 太郎; 鈴木, 花子"),
        *("山田, 太郎, 鈴木, 花子", "山田太郎,, 鈴木花子.", "○山田太郎*, ◎鈴木花子†", "山田太郎1, 鈴木花子2,3"),
        *("山田太郎(見本大, 工)鈴木花子【発表者】", "山田太郎（編著），鈴木花子（訳）", "山田太郎・鈴木花子編"),
        *("山田太郎著 鈴木花子訳", "山田 太郎 編 鈴木 花子 監修", "研究代表者：山田太郎、分担者：鈴木花子"),
        *("山田太郎先生、鈴木花子氏", "山田太郎 教授, 鈴木 花子 博士", "<b>山田太郎</b>, <u>鈴木</u>花子"),
        *("山田太郎<sup>1</sup>, 鈴木花子<sup>2</sup>", "山 田 太 郎、鈴木花子", "1. 山田太郎, 2. 鈴木花子"),
        *("山田太郎 <taro@example.org>, 鈴木花子", "山田太郎①、鈴木花子②", "山田太郎1)、鈴木花子2)"),
        *("見本大学 山田太郎 鈴木花子", "見本大学教授 山田 太郎、株式会社見本 鈴木花子", "山田太郎×鈴木花子"),
        *("山田太郎研究員、鈴木花子 理事長", "オーガナイザー 山田太郎、鈴木花子", "山田太郎 第3章 pp.1-10、鈴木花子"),
        *("山田太郎・鈴木花子編『見本の本』", "山田太郎 TEL 00-0000-0000、鈴木花子"),
    ],
)
def test_two_people_in_kanji(text):
    assert read(text) == TWO


@pytest.mark.parametrize(
    "text",
    [
        *("Taro Yamada, Hanako Suzuki", "Taro Yamada and Hanako Suzuki.", "Taro Yamada, and Hanako Suzuki"),
        *("Taro Yamada &amp; Hanako Suzuki", "Taro Yamada Hanako Suzuki", "Yamada Taro Suzuki Hanako"),
        *("Yamada Taro、Suzuki Hanako", "Yamada, Taro; Suzuki, Hanako", "Yamada, Taro, Suzuki, Hanako"),
        *("Yamada, Taro and Suzuki, Hanako", "YAMADA Taro, Hanako SUZUKI", "TARO YAMADA, SUZUKI HANAKO"),
        *("Dr. Taro Yamada, Ph.D., Prof. Hanako Suzuki (Eds.)", "Taro Yamada 0001, Hanako Suzuki*"),
        *("Ｔａｒｏ　Ｙａｍａｄａ，Hanako Suzuki", "TaroYamada, Hanako Suzuki", "Taro Yamada・Hanako Suzuki"),
        *("Taro Yamada, M.D., Hanako Suzuki, MD, PhD", "Taro Yamada MD, Hanako Suzuki RN"),
        *("Taro Yamada, Member, IEEE, Hanako Suzuki, Senior Member, IEEE", "Taro Yamada1,a, Hanako Suzuki2,b"),
        *("Taro Yamada\nHanako Suzuki", "Taro\n  Yamada, Hanako Suzuki"),
    ],
)
def test_two_people_in_letters(text):
    assert read(text) == TWO_IN_LETTERS


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Yamada, T., Suzuki, H.K., & Smith, J.-P.", "Yamada/T. | Suzuki/H.K. | Smith/J.-P."),
        ("Yamada T, Suzuki HK, Smith J.", "Yamada/T | Suzuki/HK | Smith/J."),
        ("Yamada, T., H. Suzuki, J. Smith", "Yamada/T. | Suzuki/H. | Smith/J."),
        ("T.Yamada H.Suzuki J.Smith", "Yamada/T. | Suzuki/H. | Smith/J."),
        ("Yamada T Suzuki H", "Yamada/T | Suzuki/H"),
        ("T., Yamada, H., Suzuki", "Yamada/T. | Suzuki/H."),
        ("Yamada. T., Suzuki.H.", "Yamada/T. | Suzuki/H."),
        ("Smith Jp., Sample Ab.", "Smith/Jp. | Sample/Ab."),
        ("Smith, John A.", "Smith/John A."),
        ("Smith, John Paul", "Smith/John Paul"),
        ("John Paul Smith", "Smith/John Paul"),
        ("John A. Smith, Jr.", "Smith/John A., Jr."),
        ("Smith, John, Jr.", "Smith/John, Jr."),
        ("Jan van der Berg", "van der Berg/Jan"),
        ("van der Berg, Jan", "van der Berg/Jan"),
        ("van der Berg JH", "van der Berg/JH"),
        ("García Ejemplo, Gabriel", "García Ejemplo/Gabriel"),
        ("Zork Exemplar", "Exemplar/Zork"),
        ("Ronald McSample", "McSample/Ronald"),
        ("Sean O'Sample", "O'Sample/Sean"),
        ("Wang Xiaoming", "Wang/Xiaoming"),
        ("Xiaoming Wang", "Wang/Xiaoming"),
        ("Xiao Ming Wang, Taro Yamada", "Wang/Xiao Ming | Yamada/Taro"),
        ("Kim Smith", "Kim Smith"),
        ("ITO Ken", "Ito/Ken"),
        ("Ken ITO", "Ito/Ken"),
        ("Yamada AI, Suzuki SO", "Yamada/AI | Suzuki/SO"),
        ("Li, Wei", "Li/Wei"),
        ("Nguyen Van An", "Nguyen Van An"),
        ("山田太郎 / Taro Yamada", "山田/太郎"),
        ("山田太郎．鈴木花子．", TWO),
        ("Sample R&D Group", "[Sample R&D Group]"),
        ("不明", ""),
        ("taro yamada", "yamada/taro"),
        ("Yamada Taro, Mihonda Reiji", "Yamada/Taro | Mihonda/Reiji"),
        ("Yamada Taro, Exemplar John", "Yamada/Taro | Exemplar/John"),
        ("Yamada Taro, John Exemplar", "Yamada/Taro | Exemplar/John"),
        ("Taro Yamada John A. Smith Hanako Suzuki", "Yamada/Taro | Smith/John A. | Suzuki/Hanako"),
        ("Yamada, Suzuki", "Yamada | Suzuki"),
        ("山田・鈴木", "山田 | 鈴木"),
        ("佐々木 健太郎", "佐々木/健太郎"),
        ("小田島 健太郎", "小田島/健太郎"),
        ("勅使河原 花子", "勅使河原/花子"),
        ("山田優 林花子 佐々木一", "山田/優 | 林/花子 | 佐々木/一"),
        ("山田 等", "山田/等"),
        ("山田博士", "山田/博士"),
        ("山田さくら", "山田/さくら"),
        ("髙橋太郎", "髙橋/太郎"),
        ("\ufa19田太郎", "\ufa19田/太郎"),
        ("辻\U000e0100太郎", "辻\U000e0100/太郎"),
        ("王小明", "王/小明"),
        ("金岡徹", "金岡/徹"),
        ("高橋エミリー", "高橋/エミリー"),
        ("ジョン・スミス", "スミス/ジョン"),
        ("ｼﾞｮﾝ･ｽﾐｽ", "スミス/ジョン"),
        ("スミス, ジョン", "スミス/ジョン"),
        ("J.P. スミス", "スミス/J.P."),
        ("J・P・スミス", "スミス/J P"),
        ("ジョン・スミス・山田太郎", "スミス/ジョン | 山田/太郎"),
        ("ヤマダ タロウ", "ヤマダ/タロウ"),
        ("山田 Mary", "山田/Mary"),
        ("John Smith山田太郎", "Smith/John | 山田/太郎"),
        ("山田太郎, Smith, J., 鈴木花子", "山田/太郎 | Smith/J. | 鈴木/花子"),
        ("（山田太郎）", "山田/太郎"),
        ("김 민수", "김/민수"),
        ("T.Yamada H,Suzuki J.Smith", "Yamada/T. | Suzuki/H. | Smith/J."),
        ("Yamada, T. Suzuki, H., Smith, J.", "Yamada/T. | Suzuki/H. | Smith/J."),
        ("Yamada, T. Nowhere. Suzuki, H., & Smith, J.", "Yamada/T. | Nowhere | Suzuki/H. | Smith/J."),
        ("Yamada; T.; Suzuki; H.", "Yamada/T. | Suzuki/H."),
        ("Yamada.T, Suzuki.H", "Yamada/T | Suzuki/H"),
        ("山田 鈴木 佐藤 田中", "山田 | 鈴木 | 佐藤 | 田中"),
        ("山 田 太郎", "山田/太郎"),
        ("太郎 山田, 山田 太郎", "山田/太郎"),
        ("単著", ""),
        ("本人, 鈴木花子", "鈴木/花子"),
    ],
)
def test_names(text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        *("見本調査研究グループ", "株式会社見本", "株式会社 山田貴金属", "(株)見本", "見本社開発部", "見本省見本局"),
        *(
            "見本・標本研究会",
            "見本大学 理学部",
            "見本市教育委員会",
            "文化庁",
            "横浜市",
            "見本重工",
            "見本ガス",
            "第3回見本会議実行委員会",
        ),
        *("Sample Co., Ltd.", "Sample, Inc.", "The Sample Study Group", "Ministry of Samples, Tests and Trials"),
        *("Sample and Specimen Research Team", "SAMPLE Collaboration", "Society for the Study of Samples"),
        *("富士通", "東芝", "花王", "熊谷組"),
    ],
)
def test_a_group_is_kept_whole(text):
    people, codes = resolved(work(text))
    assert (line(people), codes) == (f"[{text}]", [])


@pytest.mark.parametrize(
    "text",
    [
        "阿部 太郎",
        "服部太郎",
        "田所花子",
        "渡会太郎",
        "山田太市",
        "伊集院 光",
        "山田省吾",
        "岡部",
        "佐藤秀",
        "ダルトン",
        "富士 通",
        "山田さと子",
    ],
)
def test_a_name_that_only_looks_like_a_group(text):
    (person,), _ = resolved(work(text))
    assert not person.is_group


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("山田太郎 見本研究会", "山田/太郎 | [見本研究会]"),
        ("山田太郎・見本研究会編", "山田/太郎 | [見本研究会]"),
        ("Yamada T, Smith J, for the Sample Study Group", "Yamada/T | Smith/J | [Sample Study Group]"),
        ("Taro Yamada and the Sample Team", "Yamada/Taro | [Sample Team]"),
    ],
)
def test_people_beside_a_group(text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    "ending",
    [
        " ほか",
        "他",
        "、他3名",
        "ら",
        "等",
        " et al.",
        ", et.al",
        " and others",
        "ほか編",
        "（ほか）",
        "を含む5名",
        " and colleagues",
    ],
)
def test_et_al_is_dropped_and_reported(ending):
    people, codes = resolved(work("山田太郎" + ending))
    assert (line(people), codes) == ("山田/太郎", ["creators-incomplete"])


@pytest.mark.parametrize(
    "text",
    [
        "Zork Blorp Exemplar",
        "Juan Carlos García Ejemplo",
        "ミホン・ヒョウホン",
        "長谷川",
        "Mihonda Reizaburota",
        "山?太郎",
        "Z. Wei Ming",
    ],
)
def test_a_name_in_doubt_is_whole_with_a_finding(text):
    people, codes = resolved(work(text))
    assert (line(people), codes) == (text, ["name-not-divided"])


@pytest.mark.parametrize(
    ("text", "divided"),
    [("Z. Paul Ming", "Ming/Z. Paul"), ("Z. Robert Sample", "Sample/Z. Robert"), ("Z. van Ming", "van Ming/Z.")],
)
def test_a_middle_name_or_particle_after_an_initial_leaves_no_doubt(text, divided):
    people, codes = resolved(work(text))
    assert (line(people), codes) == (divided, [])


@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        (["Taro", "Yamada", "Hanako Suzuki"], TWO_IN_LETTERS),
        (["Yamada", "T.", "Suzuki", "H."], "Yamada/T. | Suzuki/H."),
        (["山田", "太郎", "鈴木花子"], TWO),
        (["山田", "鈴木"], "山田 | 鈴木"),
        (["", "山田太郎", " ", "-", "鈴木花子"], TWO),
    ],
)
def test_entries(entries, expected):
    assert read(*entries) == expected


@pytest.mark.parametrize(
    "teacher",
    [
        work("森 田太郎"),
        work("鈴木花子、森　田太郎"),
        work(creators=[Person({"ja": Name("森", "田太郎")})]),
        researcher("R1", "森/田太郎"),
    ],
)
def test_the_input_divides_a_name_before_the_model_does(teacher):
    assert read("森田太郎") == "森田/太郎"
    assert line(resolved(work("森田太郎"), teacher)[0]).rstrip("*") == "森/田太郎"


def test_an_input_that_disagrees_with_itself_teaches_nothing():
    assert line(resolved(work("森田太郎"), work("森 田太郎"), work("森田太 郎"))[0]) == "森田/太郎"


def test_the_input_shows_the_order_of_a_name_in_letters():
    assert line(resolved(work("Zork Exemplar"), work("ZORK Exemplar"))[0]) == "Zork/Exemplar"


def test_each_name_has_its_real_language():
    people, _ = resolved(work("Taro Yamada", "鈴木花子", "김 민수", "Иван Образцов"))
    assert [list(person.names) for person in people] == [["en"], ["ja"], ["ko"], [""]]
    assert list(resolved(work(en=["山田太郎"]))[0][0].names) == ["ja"]


PIECES = [
    *"山田太郎ら等編,、・. ()-&;:*1々ー\u3000\ufe00",
    "Taro",
    "T.",
    "van",
    "and",
    "Jr.",
    "ジョン",
    "研究会",
    "Group",
    "ß",
    "ǅ",
]


@settings(max_examples=400)
@given(*[st.lists(st.lists(st.sampled_from(PIECES), max_size=9).map("".join) | st.text(), max_size=3)] * 2)
def test_any_text_gives_usable_people(ja, en):
    owner = researcher("R1", "山田/太郎", "Yamada/Taro")
    one = work(*ja, en=en, by=[owner])
    resolver, _ = settled(one, owner)
    people, findings = resolver.resolve(one)
    assert all(person.names and all(name.given.strip() for name in person.names.values()) for person in people)
    assert len(union(people, people)) == len(people)
    assert all(each.message("ja") and each.message("en") for each in findings)


@pytest.mark.parametrize(
    ("text", "people"),
    [
        ("DA. Sample, R. Smith, MT. Example", "Sample/DA. | Smith/R. | Example/MT."),
        ("SAMPLE Craig A. J.", "Sample/Craig A. J."),
        ("Yamada T, Lee IM, Suzuki H", "Yamada/T | Lee/IM | Suzuki/H"),
        ("Smith J, Sample LI", "Smith/J | Sample/LI"),
        ("Taro YAMADA, Xiaoming LI", "Yamada/Taro | Li/Xiaoming"),
        ("Xiaoming LI", "Li/Xiaoming"),
    ],
)
def test_initials_and_a_family_name_in_capitals_are_told_apart(text, people):
    assert read(text) == people


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Nanigashi, Mihonguchi", "Mihonguchi/Nanigashi"),
        ("Nanigashi Mihonguchi", "Mihonguchi/Nanigashi"),
        ("Mihonguchi, Nanigashi", "Mihonguchi/Nanigashi"),
        ("Mihonkawa, Mihonguchi", "Mihonkawa/Mihonguchi"),
        ("Sample, Mihonguchi", "Sample/Mihonguchi"),
        ("Nanigashi, Takehara", "Takehara/Nanigashi"),
        *((f"Nanigashi, {given}", f"Nanigashi/{given}") for given in ("Nasima", "Manohara", "Zahara", "Nayama")),
    ],
)
def test_a_rare_family_name_is_known_by_its_ending(text, expected):
    assert read(text) == expected


@pytest.mark.parametrize("given", ["Taro", "Nanigashi"])
def test_a_stray_comma_does_not_teach_the_catalogue_a_wrong_order(given):
    people, _ = resolved(work(f"{given} Yamaguchi"), work(f"{given}, Yamaguchi"))
    assert line(people) == f"Yamaguchi/{given}"


@pytest.mark.parametrize(
    ("text", "count", "codes"),
    [
        ("標本坊 Anna Maria", 1, ["name-not-divided"]),
        ("Anna Maria 標本坊", 1, ["name-not-divided"]),
        ("佐々木 Anna Maria", 1, []),
        ("標本坊 Taro Yamada", 2, []),
        ("山田学 John Sample", 2, []),
    ],
)
def test_kanji_beside_latin_words_are_cut_only_where_they_are_surely_two_people(text, count, codes):
    people, found = resolved(work(text))
    assert (len(people), found) == (count, codes)


@pytest.mark.parametrize(
    ("text", "codes"),
    [("Yamada T, Suzuki H, Yamada T, Suzuki H", ["name-repeated"]), ("Yamada T, Suzuki H, Sato I, Yamada T", [])],
)
def test_a_list_of_initials_that_was_pasted_twice_is_kept_with_a_warning(text, codes):
    people, found = resolved(work(text))
    assert (len(people), found) == (4, codes)
