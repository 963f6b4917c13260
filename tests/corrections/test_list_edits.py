import random

from jalcbridge.decisions.list_edits import EditedList, differences
from jalcbridge.model.work import Affiliation, Name, Person

NAMES = [Name(family, given) for family in ("甲野", "乙川", "丙山") for given in ("一郎", "二葉")]


def people(chance):
    return [
        Person(
            {"ja": chance.choice(NAMES)},
            ids={"erad": str(chance.randrange(4))} if chance.random() < 0.3 else {},
            affiliations=[Affiliation({"ja": "見本大学"}, chance.choice(["", "0zzz00333"]))][: chance.randrange(2)],
        )
        for _ in range(chance.randrange(6))
    ]


def test_the_differences_of_two_lists_make_one_the_other_even_with_namesakes():
    chance = random.Random(1)
    for _ in range(300):
        before, after = people(chance), people(chance)
        edited = EditedList("creators", before)
        assert all(map(edited.apply, differences("creators", before, after)))
        assert (edited.items, differences("creators", after, after)) == (after, [])
