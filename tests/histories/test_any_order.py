"""What a file hides is forgotten, in whichever order the files arrive."""

from contextlib import closing
from itertools import permutations

import pytest
from support.histories import NAMES, ORCIDS, Office, career, codes, entry, key_of, profile

import jalcbridge

TITLE, ABSTRACT, EMPLOYER = "架空の湖における見本プランクトンの季節変動", "伏せられた見本の要旨。", "乙川見本研究所"
ORDERS = [*map(";".join, permutations("123")), "1;2 3", "1;3 2", "1 2 3", "1 3;2", "1;3;1 2 3"]


@pytest.fixture
def office(tmp_path):
    with closing(Office(tmp_path)) as office:
        yield office


def talk(**changes):
    return entry(301, "A", TITLE, [NAMES["A"]], "2023-02-03", **changes)


def deletion(record):
    return {"delete": record["insert"]}


def hand_in(office, runs, *downloads):
    """Save the downloads a day apart, and add them by their numbers. Return their paths."""
    paths = {str(at): office.save(f"{at}.jsonl", records) for at, records in enumerate(downloads, 1)}
    for names in runs.split(";"):
        jalcbridge.add([paths[name] for name in names.split()], office.settings())
    return paths


def record(office):
    with jalcbridge.convert(None, office.settings()) as conversion:
        return next(each for each in conversion.records() if each.key == key_of(301))


def take_back(office, name):
    jalcbridge.take_back(name, office.settings())


@pytest.mark.parametrize("runs", ORDERS)
@pytest.mark.parametrize(
    ("shown", "hidden", "value"),
    [
        (talk(), talk(public=False), TITLE),
        (career(901, "A", EMPLOYER), career(901, "A", EMPLOYER, public=False), EMPLOYER),
        (profile("A"), profile("A", shows_orcid=False), ORCIDS["A"]),
    ],
    ids=["work", "career", "orcid"],
)
def test_what_was_hidden_before_a_deletion_is_forgotten(office, runs, shown, hidden, value):
    hand_in(office, runs, [shown], [hidden], [deletion(shown)])
    assert value.encode() not in office.stored()


def test_what_was_hidden_before_it_vanished_is_forgotten_and_does_not_come_back(office):
    paths = hand_in(office, "1", [talk()], [talk(public=False)], [talk(abstract=ABSTRACT)], [profile("A")])
    jalcbridge.add(paths["4"], office.settings(), complete=True)
    assert TITLE.encode() in office.stored()
    for name in "23":
        jalcbridge.add(paths[name], office.settings())
        assert TITLE.encode() not in office.stored()


@pytest.mark.parametrize("runs", ["2;3;1", "2;1 3", "2;1;3"])
def test_a_deleted_record_is_remembered_if_it_was_private_only_before_it_was_shown(office, runs):
    hand_in(office, runs, [talk(public=False)], [talk()], [deletion(talk())])
    assert TITLE.encode() in office.stored()
    assert "excluded" in codes(record(office))


@pytest.mark.parametrize("runs", ORDERS)
@pytest.mark.parametrize("first", [talk(abstract=ABSTRACT), talk()], ids=["edited", "unchanged"])
def test_a_record_that_is_shown_again_keeps_nothing_from_before_it_was_private(office, runs, first):
    hand_in(office, runs, [first], [talk(public=False)], [profile("A"), talk()])
    assert "not-public" not in codes(record(office))
    assert ABSTRACT.encode() not in office.stored()
    take_back(office, "3.jsonl")
    assert "not-public" in codes(record(office))
    assert TITLE.encode() not in office.stored()


def test_taking_a_file_back_leaves_what_staff_insisted_on(office):
    paths = hand_in(office, "1;2", [talk()], [talk(public=False)], [talk(abstract=ABSTRACT)])
    jalcbridge.add(paths["1"], office.settings(), insist=True)
    jalcbridge.add(paths["3"], office.settings())
    take_back(office, "3.jsonl")
    assert "not-public" not in codes(record(office))
