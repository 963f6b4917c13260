"""One copy's creators are enriched from another's without mixing up people."""

import pytest
from support.creators import ORCID, OTHER_ORCID, line, name, researcher, settled, work

from jalcbridge.model.work import Affiliation, Person
from jalcbridge.resolve.creator_union import union

TARO = researcher("R1", "山田/太郎", "Yamada/Taro", orcid=ORCID)


def united(one, other):
    resolver, _ = settled(one, other, TARO)
    return union(resolver.resolve(one)[0], resolver.resolve(other)[0])


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        (
            work("鈴木花子", "佐藤一郎"),
            work("Hanako Suzuki", "Ichiro Sato"),
            "鈴木/花子=Suzuki/Hanako | 佐藤/一郎=Sato/Ichiro",
        ),
        (work("鈴木花子", "佐藤一郎"), work("Ichiro Sato", "Hanako Suzuki"), "鈴木/花子 | 佐藤/一郎"),
        (work("H. Suzuki", "I. Sato"), work("Hanako Suzuki", "Ichiro Sato"), "Suzuki/Hanako | Sato/Ichiro"),
        (
            work("T. Yamada", "H. Suzuki"),
            work("Taro Yamada", "H. Suzuki", by=[TARO]),
            "山田/太郎=Yamada/Taro* | Suzuki/H.",
        ),
        (work("Takashi Yamada"), work("Taro Yamada", by=[TARO]), "Yamada/Takashi"),
        (work("山田隆"), work("Taro Yamada", by=[TARO]), "山田/隆"),
        (work("鈴木花子 ほか"), work("鈴木花子", "佐藤一郎"), "鈴木/花子 | 佐藤/一郎"),
        (work("鈴木花子", "田中次郎"), work("鈴木花子", "佐藤一郎", "伊藤健"), "鈴木/花子 | 田中/次郎"),
        (work(), work("鈴木花子"), "鈴木/花子"),
    ],
)
def test_union(one, other, expected):
    assert line(united(one, other)) == expected


def member(text, **fields):
    return Person({"ja": name(text)}, **fields)


def test_a_member_list_gives_numbers_places_and_the_principal():
    place = [Affiliation({"ja": "見本大学"})]
    members = [
        member("佐藤/一郎", ids={"erad": "90000003"}, affiliations=place, is_principal=True),
        member("鈴木/花子"),
    ]
    assert united(work("鈴木花子", "佐藤一郎"), work(creators=members)) == members


def test_namesakes_take_nothing_from_each_other():
    ours = [member("佐藤/一郎", ids={"erad": "90000004"})]
    theirs = [member("佐藤/一郎", ids={"orcid": OTHER_ORCID, "erad": "90000003"})]
    assert united(work(creators=ours), work(creators=theirs)) == ours


def test_two_of_one_name_get_no_identifier():
    theirs = [member("佐藤/一郎", ids={"erad": "90000003"}), member("佐藤/一郎")]
    assert not any(person.ids for person in united(work("佐藤一郎", "佐藤一郎"), work(creators=theirs)))


def test_a_place_in_the_list_alone_passes_on_no_identifier():
    theirs = [member("標本/甲", ids={"erad": "90000003"})]
    assert united(work("O. Mokei"), work(creators=theirs)) == [Person({"en": name("Mokei/O.")})]
