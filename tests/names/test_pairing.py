"""Japanese and English lists are paired only where they are the same people in the same order."""

import pytest
from support.creators import line, researcher, resolved, work

BOTH = "山田/太郎=Yamada/Taro | 鈴木/花子=Suzuki/Hanako"


@pytest.mark.parametrize(
    ("ja", "en", "expected"),
    [
        (["山田太郎", "鈴木花子"], ["Taro Yamada", "Hanako Suzuki"], BOTH),
        (["山田太郎、鈴木花子"], ["YAMADA Taro", "SUZUKI Hanako"], BOTH),
        (["中島一郎", "河野花子"], ["Nakashima I", "Kawano H"], "中島/一郎=Nakashima/I | 河野/花子=Kawano/H"),
        (["山田太郎", "John Smith"], ["Taro Yamada", "J. Smith"], "山田/太郎=Yamada/Taro | Smith/John"),
        (["山田太郎", "見本 標"], ["T. Yamada", "S. Mihon"], "山田/太郎=Yamada/T. | 見本/標=Mihon/S."),
        (["山田太郎", "山田花子"], ["Taro Yamada", "Hanako Yamada"], "山田/太郎=Yamada/Taro | 山田/花子=Yamada/Hanako"),
        (["ジョン・スミス"], ["John Smith"], "スミス/ジョン=Smith/John"),
        (["見本研究会"], ["Sample Society"], "[見本研究会=Sample Society]"),
        (["Taro Yamada"], ["Taro Yamada"], "Yamada/Taro"),
        (["白石太郎", "飯野花子"], ["T. Shiraishi", "H. Iino"], "白石/太郎=Shiraishi/T. | 飯野/花子=Iino/H."),
        (["標本 喜一郎"], ["Kiichiro Hyohon"], "標本/喜一郎=Hyohon/Kiichiro"),
        (["牧 真紀"], ["Maki Maki"], "牧/真紀=Maki/Maki"),
    ],
)
def test_paired(ja, en, expected):
    people, codes = resolved(work(*ja, en=en))
    assert (line(people), codes) == (expected, [])


@pytest.mark.parametrize(
    ("ja", "en", "expected"),
    [
        (["鈴木花子", "山田太郎"], ["T. Yamada", "H. Suzuki"], "鈴木/花子 | 山田/太郎"),
        (["山田太郎"], ["Taro Yamada", "T. Yamada"], "Yamada/Taro | Yamada/T."),
        (["山田太郎", "山田隆"], ["T. Yamada", "K. Yamada"], "山田/太郎 | 山田/隆"),
        (["鈴木太郎"], ["Taro Yamada"], "鈴木/太郎"),
        (["山田太郎"], ["Hanako Yamada"], "山田/太郎"),
        (["標本 甲", "模型 乙"], ["K. Hyohon", "O. Mokei"], "標本/甲 | 模型/乙"),
        (["標本 甲"], ["John Smith"], "標本/甲"),
        (["見本研究会"], ["Taro Yamada"], "[見本研究会]"),
    ],
)
def test_not_paired(ja, en, expected):
    people, codes = resolved(work(*ja, en=en))
    assert (line(people), codes) == (expected, ["name-lists-differ"])


@pytest.mark.parametrize(
    ("ja", "en", "expected"),
    [
        (["山田太郎", "鈴木花子"], ["Hanako Suzuki", "Taro Yamada"], BOTH),
        (["山田太郎", "山田花子"], ["Hanako Yamada", "Taro Yamada"], "山田/太郎=Yamada/Taro | 山田/花子=Yamada/Hanako"),
        (["鈴木花子"], ["Taro Yamada", "Hanako Suzuki"], "Yamada/Taro | 鈴木/花子=Suzuki/Hanako"),
        (
            ["山田太郎 鈴木花子 佐藤一郎 田中次郎"],
            ["Yamada T, Suzuki H, Sato I, Ito K"],
            "山田/太郎=Yamada/T | 鈴木/花子=Suzuki/H | 佐藤/一郎=Sato/I | 田中/次郎",
        ),
    ],
)
def test_lists_that_differ_still_pair_the_names_that_are_sure(ja, en, expected):
    people, codes = resolved(work(*ja, en=en))
    assert (line(people), codes) == (expected, ["name-lists-differ"])


def test_one_slip_in_a_long_list_leaves_only_that_name_unpaired():
    people, codes = resolved(
        work("山田太郎 鈴木花子 佐藤一郎 田中次郎", en=["Taro Yamada, Hanako Suzuki, Ichiro Sato, Ken Ito"])
    )
    assert (line(people), codes) == (BOTH + " | 佐藤/一郎=Sato/Ichiro | 田中/次郎", ["name-lists-differ"])


def test_the_owners_profile_settles_a_rare_name():
    owner = researcher("R1", "標本/甲", "Hyohon/Ko")
    people, _ = resolved(work("標本 甲", "模型 乙", en=["K. Hyohon", "O. Mokei"], by=[owner]), owner)
    assert line(people) == "標本/甲=Hyohon/Ko* | 模型/乙=Mokei/O."


def test_of_two_lists_that_differ_the_works_own_language_is_used():
    people, _ = resolved(work("鈴木花子", "山田太郎", en=["T. Yamada", "H. Suzuki"], language="en"))
    assert line(people) == "Yamada/T. | Suzuki/H."
