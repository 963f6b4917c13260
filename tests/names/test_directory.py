from itertools import permutations

import pytest
from support.creators import ORCID, catalogue_of, line, name, researcher, settled, work

from jalcbridge.model.work import Affiliation, Post, Work

TARO = researcher("R1", "山田/太郎", orcid=ORCID, erad="90000001")
IN_KAKEN = researcher("kaken:researcher:90000001", "山田/太朗", "Yamada/Taro", erad="90000001", jglobal="1")


def post(key, place):
    return Post(key, Affiliation({"ja": place}), "2020")


def places(directory, key):
    return sorted(each.affiliation.names["ja"] for each in directory.posts(key))


def owners(catalogue, given):
    return catalogue.creators.directory.owners(catalogue.items.work(given.key))


def test_profiles_that_share_a_number_are_one_person_in_any_order():
    for items in permutations([TARO, IN_KAKEN, post(TARO.key, "甲大学"), post(IN_KAKEN.key, "乙大学")]):
        _, directory = settled(*items, *items)
        found = directory.get(IN_KAKEN.key)
        assert found == directory.get(TARO.key)
        assert (found.key, found.names) == (TARO.key, {"ja": name("山田/太郎"), "en": name("Yamada/Taro")})
        assert found.other_names == [name("山田/太朗")]
        assert found.ids == {"orcid": ORCID, "erad": "90000001", "jglobal": "1"}
        assert places(directory, TARO.key) == places(directory, IN_KAKEN.key) == ["乙大学", "甲大学"]
        assert directory.owners(work(by=[TARO, IN_KAKEN])) == [found]


def test_a_number_that_two_profiles_claim_joins_nobody():
    _, directory = settled(TARO, researcher("R2", "鈴木/花子", erad="90000001"), IN_KAKEN)
    assert directory.get(IN_KAKEN.key) == IN_KAKEN


def test_what_one_version_of_a_profile_hides_is_not_used():
    later = researcher("R1", "山田/太郎", at="別の大学", erad="90000001")
    for items in permutations([TARO, later]):
        found = settled(*items)[1].get(TARO.key)
        assert (found.ids, found.affiliations) == ({"erad": "90000001"}, [])


def test_an_orcid_with_a_wrong_check_digit_is_dropped():
    profile = researcher("R1", "山田/太郎", orcid="0000-0002-1825-0098")
    assert settled(profile)[1].get(profile.key).ids == {}


def test_an_unknown_key():
    _, directory = settled(post("", "甲大学"))
    assert (directory.get("researchmap:researchers:R9"), directory.posts("")) == (None, [])


@pytest.mark.parametrize(("named_in", "adopts"), [(2, True), (1, False)])
def test_a_sole_profile_adopts_if_named_in_half(named_in, adopts):
    works = [work("山田太郎" if number < named_in else "鈴木花子") for number in range(4)]
    nameless = work()
    catalogue = catalogue_of(*works, nameless, post("", "甲大学"), TARO, IN_KAKEN)
    resolver, directory, nameless = catalogue.creators, catalogue.creators.directory, catalogue.items.work(nameless.key)
    assert [each.key for each in directory.owners(nameless)] == [TARO.key] * adopts
    assert places(directory, TARO.key) == ["甲大学"] * adopts
    assert bool(line(resolver.resolve(nameless)[0])) == adopts


def test_one_of_two_profiles_adopts_nothing():
    one = work("山田太郎")
    assert owners(catalogue_of(one, TARO, researcher("R2", "鈴木/花子")), one) == []


def test_a_work_of_another_owner_or_of_kaken_is_never_adopted():
    others = [work(by=[researcher("R2")]), Work("kaken:product:1", "misc")]
    catalogue = catalogue_of(TARO, *others)
    assert [owners(catalogue, each) for each in others] == [[], []]
