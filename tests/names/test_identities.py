"""Who gets a profile's identifiers, and who must not."""

from copy import deepcopy

import pytest
from support.creators import ORCID, OTHER_ORCID, line, name, researcher, resolved, settled, work

from jalcbridge.model.work import Affiliation, Person, Post
from jalcbridge.resolve.creator_union import union

TARO = researcher("R1", "山田/太郎", "Yamada/Taro", orcid=ORCID, erad="90000001")
HANAKO = researcher("R2", "鈴木/花子", "Suzuki/Hanako", orcid=OTHER_ORCID)
SHOJI = researcher("R3", "髙橋/翔司", "Takahashi/Shoji", others=["渡邊/翔司", "Watanabe/Shoji"], orcid=ORCID)
TARO_LINE = "山田/太郎=Yamada/Taro*"


def holders(one, *others):
    """The places of the creators who got an ORCID."""
    return [place for place, person in enumerate(resolved(one, *others)[0]) if "orcid" in person.ids]


@pytest.mark.parametrize(
    "spelling",
    [
        *("高橋翔司", "髙橋　翔司", "高橋, 翔司", "タカハシ ショウジ", "たかはししょうじ", "ﾀｶﾊｼ ｼｮｳｼﾞ"),
        *("Shoji Takahashi", "Takahashi Shoji", "TAKAHASHI SHOJI", "Takahashi, Shouji", "Syozi Takahasi"),
        *("Shōji Takahashi", "Shohji Takahashi", "S. Takahashi", "Takahashi S", "S.Takahashi", "Shoji K. Takahashi"),
        *("Shoji Takahashi-Suzuki", "Sho-ji Takahashi", "Shoji Suzuki Takahashi"),
    ],
)
def test_the_owner_under_any_spelling(spelling):
    people, codes = resolved(work("John Smith", spelling, by=[SHOJI]), SHOJI)
    assert (line(people), codes) == ("Smith/John | 髙橋/翔司=Takahashi/Shoji*", [])
    assert people[1].ids == {"orcid": ORCID}


@pytest.mark.parametrize(
    "other",
    [
        "高橋翔",
        "高橋昭二",
        "高橋",
        "Takahashi",
        "K. Takahashi",
        "Shota Takahashi",
        "Sho Takahashi",
        "S. Takahata",
        "T. Shoji",
        "高橋翔司研究室",
    ],
)
def test_not_the_owner(other):
    people, codes = resolved(work(other, by=[SHOJI]), SHOJI)
    assert not people[0].ids
    assert "owner-not-named" in codes


@pytest.mark.parametrize(
    ("profile", "spelling", "expected"),
    [
        (researcher("R", "山田/太郎", orcid=ORCID), "Taro Yamada", [0]),
        (researcher("R", "山田/太郎", orcid=ORCID), "Takashi Yamada", []),
        (researcher("R", en="Yamada/Taro", orcid=ORCID), "山田太郎", [0]),
        (researcher("R", "見本/千佳", kana="ミホン/チカ", orcid=ORCID), "C. Mihon", [0]),
        (researcher("R", en="Sato/Kenichi", orcid=ORCID), "Ken-ichi Satoh", [0]),
        (researcher("R", en="Sato/Kenichi", orcid=ORCID), "Ken Sato", []),
        (researcher("R", en="Yamada (Suzuki)/Hanako", orcid=ORCID), "H. Suzuki", [0]),
        (researcher("R", en="Smith/John Paul", orcid=ORCID), "John Smith", [0]),
        (researcher("R", en="Smith/John Paul", orcid=ORCID), "J. R. Smith", []),
        (researcher("R", en="Li/Xiao", orcid=ORCID), "Xiao Ming Li", []),
        (researcher("R", en="Fu/Jun", orcid=ORCID), "Jun Hu", []),
        (researcher("R", en="Müller/Jörg", orcid=ORCID), "Jorg Muller", [0]),
    ],
)
def test_other_profiles(profile, spelling, expected):
    assert holders(work(spelling, by=[profile]), profile) == expected


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["Takashi Yamada", "Taro Yamada"], [1]),
        (["T. Yamada", "Taro Yamada"], [1]),
        (["T. Yamada", "T. Yamada"], []),
        (["T. Yamada", "T. K. Yamada"], []),
        (["山田太郎", "山田 太郎"], [0]),
    ],
)
def test_two_candidates(names, expected):
    assert holders(work(*names, by=[TARO]), TARO) == expected


def test_kanji_that_differ_outweigh_initials():
    assert holders(work("山田隆", en=["T. Yamada"], by=[TARO]), TARO) == []


def test_two_owners_that_one_name_fits():
    takashi = researcher("R9", "山田/隆", "Yamada/Takashi", orcid=OTHER_ORCID)
    people, codes = resolved(work("T. Yamada", by=[TARO, takashi]), TARO, takashi)
    assert (line(people), codes) == ("Yamada/T.", ["owner-ambiguous"])


def test_initials_that_are_left_when_the_full_name_is_another_owners():
    takashi = researcher("R9", "山田/隆", "Yamada/Takashi", orcid=OTHER_ORCID)
    people, _ = resolved(work("Taro Yamada", "T. Yamada", by=[TARO, takashi]), TARO, takashi)
    assert [person.ids["orcid"] for person in people] == [ORCID, OTHER_ORCID]


def test_an_owner_in_both_sources_who_hides_the_number():
    hidden = researcher("R1", "山田/太郎", orcid=ORCID)
    kaken = researcher("kaken:researcher:90000001", "山田/太郎", erad="90000001")
    (person,), codes = resolved(work("山田太郎", by=[hidden, kaken]), hidden, kaken)
    assert (person.ids, codes) == ({"orcid": ORCID}, [])


def test_a_coauthor_who_owns_a_copy_is_certain():
    far = researcher("R2", "鈴木/花子", "Suzuki/Hanako", at="遠方大学", orcid=OTHER_ORCID)
    people, codes = resolved(work("T. Yamada", "H. Suzuki", by=[TARO, far]), TARO, far)
    assert ([person.ids["orcid"] for person in people], codes) == ([ORCID, OTHER_ORCID], [])


def test_a_colleague_is_known_by_a_full_name_only():
    assert resolved(work("山田太郎", "鈴木花子", by=[TARO]), TARO, HANAKO)[1] == []
    assert holders(work("山田太郎", "鈴木花子", by=[TARO]), TARO, HANAKO) == [0, 1]
    assert holders(work("T. Yamada", "H. Suzuki", by=[TARO]), TARO, HANAKO) == [0]
    assert holders(work("山田太郎", "鈴木華子", en=["Taro Yamada", "Hanako Suzuki"], by=[TARO]), TARO, HANAKO) == [0]
    assert holders(work("山田太郎", "鈴木花子", "鈴木花子", by=[TARO]), TARO, HANAKO) == [0, 1]


def test_a_name_that_two_profiles_have_is_nobodys():
    namesake = researcher("R8", "鈴木/花子", at="遠方大学")
    assert holders(work("山田太郎", "鈴木花子", by=[TARO]), TARO, HANAKO, namesake) == [0]


def test_the_owners_namesake_in_the_input_gets_nothing():
    namesake = researcher("R8", "山田/太郎", orcid=OTHER_ORCID)
    assert resolved(work("山田太郎", by=[TARO]), TARO, namesake)[0][0].ids["orcid"] == ORCID


@pytest.mark.parametrize(
    ("shared_post", "is_held"), [("見本大学", False), ("日本学術振興会", True), ("別の大学", True)]
)
def test_a_coauthor_from_elsewhere_waits_for_approval(shared_post, is_held):
    far = researcher("R2", "鈴木/花子", at="遠方大学", orcid=OTHER_ORCID)
    posts = [Post(far.key, Affiliation({"ja": shared_post})), Post(TARO.key, Affiliation({"ja": "日本学術振興会"}))]
    one = work("山田太郎", "鈴木花子", by=[TARO])
    people, findings = settled(one, TARO, far, *posts)[0].resolve(one)
    assert people[1].researcher == far.key
    assert [(each.code, each.needs_approval) for each in findings] == [("coauthor-by-name", True)] * is_held


def test_members_are_linked_by_number_and_keep_their_affiliations():
    place = [Affiliation({"ja": "昔の大学"})]
    members = [
        Person({"ja": name("山田/太郎")}, ids={"erad": "90000009"}, researcher="kaken:researcher:90000009"),
        Person({"ja": name("YAMADA/Taro")}, ids={"erad": "90000001"}, affiliations=place),
    ]
    one = work(creators=members, by=[TARO])
    before = deepcopy(one)
    (namesake, taro), _ = resolved(one, TARO)
    assert namesake.ids == {"erad": "90000009"}
    assert (line([taro]), taro.ids["orcid"], taro.affiliations) == (TARO_LINE, ORCID, place)
    assert one == before


def test_a_member_with_another_number_is_not_the_owner():
    assert holders(work(creators=[Person({"ja": name("山田/太郎")}, ids={"erad": "90000009"})], by=[TARO]), TARO) == []


@pytest.mark.parametrize(
    ("role", "expected", "code"),
    [("", TARO_LINE, "creator-assumed"), ("member", TARO_LINE, "creator-assumed"), ("subject", "", "no-creators")],
)
def test_a_record_that_names_nobody(role, expected, code):
    people, codes = resolved(work("", by=[TARO], owner_role=role), TARO)
    assert (line(people), codes) == (expected, [code])
    assert not any(person.is_principal for person in people)


def test_no_names_and_no_profile():
    assert resolved(work(by=[TARO])) == ([], ["no-creators"])


@pytest.mark.parametrize("names", [(), ("鈴木花子", "山田太郎")])
def test_the_principal_investigator_comes_first(names):
    first, *others = resolved(work(*names, by=[TARO], owner_role="principal"), TARO)[0]
    assert (line([first]), first.is_principal) == (TARO_LINE, True)
    assert not any(person.is_principal for person in others)


def test_a_role_is_nobodys_once_there_are_two_owners():
    people, _ = resolved(work("鈴木花子", "山田太郎", by=[TARO, HANAKO], owner_role="principal"), TARO)
    assert not any(person.is_principal for person in people)


@pytest.mark.parametrize("translators", [("山田太郎",), (), ("John Smith", "山田太郎")])
def test_a_translation_keeps_its_original_authors(translators):
    people, _ = resolved(work(*translators, original_names={"ja": ["John Smith"]}, by=[TARO]), TARO)
    assert line(people) == f"Smith/John | {TARO_LINE}"


def test_a_profile_is_tidied_and_gives_no_language_twice():
    profile = researcher("R1", "SMITH/JOHN", "Smith/John", kana="スミス/ジョン")
    assert resolved(work("J. Smith", by=[profile]), profile)[0][0].names == {"en": name("Smith/John")}


def test_thousands_of_authors():
    syllables = [first + second for first in "bdfgklmnprstvz" for second in "aeiou"]
    names = [f"John {(a + b + c).title()}x" for a in syllables[:2] for b in syllables[:50] for c in syllables[:50]]
    names[4000] = "T. Yamada"
    one = work(", ".join(names), en=names, by=[TARO])
    resolver, _ = settled(one, TARO)
    people, _ = resolver.resolve(one)
    assert [place for place, person in enumerate(people) if person.ids] == [4000]
    assert len(union(people, people[::-1])) == 5000


def test_a_member_whose_name_came_whole_is_divided():
    members = [Person({"ja": name("鈴木花子")}), Person({"ja": name("見本研究会")})]
    assert line(resolved(work(creators=members))[0]) == "鈴木/花子 | [見本研究会]"


def test_half_a_name_in_a_profile_does_not_replace_a_whole_one():
    profile = researcher("R1", "山田/太郎", "Yamada")
    assert line(resolved(work("Taro Yamada", by=[profile]), profile)[0]) == TARO_LINE


@pytest.mark.parametrize("spelling", ["渡辺翔司", "Shoji Watanabe", "S. Watanabe"])
def test_a_work_keeps_the_family_name_that_it_was_published_under(spelling):
    people, codes = resolved(work(spelling, by=[SHOJI]), SHOJI)
    assert (line(people), people[0].ids, codes) == ("渡邊/翔司=Watanabe/Shoji*", SHOJI.ids, [])
