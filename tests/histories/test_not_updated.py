"""A registered work that deposits pass over, while its researchers go on hiding things."""

from contextlib import closing
from pathlib import Path

import pytest
from support.histories import NAMES, ORCIDS, Office, career, entry, key_of, profile, project
from support.released import PREFIX

import jalcbridge

KEY, DOI = key_of(301), f"{PREFIX}/researchmap.presentations.301"
GRANT, EMPLOYER = "22K12345", "乙川見本研究所"


def talk(title="架空の湖における見本プランクトンの季節変動"):
    return entry(301, "B", title, [NAMES["B"]], "2023-02-03")


def funding(**changes):
    return project(202, "B", "架空の湖の生態系を調べる", GRANT, [301], **changes)


HIDDEN = {
    ORCIDS["B"]: profile("B", shows_orcid=False),
    GRANT: funding(public=False),
    EMPLOYER: career(902, "B", EMPLOYER, public=False),
}


@pytest.fixture
def office(tmp_path):
    with closing(Office(tmp_path)) as office:
        office.deposit(office.save("all.jsonl", [profile("B"), career(902, "B", EMPLOYER), talk(), funding()]))
        yield office


def hand_in(office, cells):
    Path("fix.csv").write_text(f"key,exclude,date\n{KEY},{cells}\n", "utf-8")
    office.deposit(None, office.settings(corrections="fix.csv"))


def concerns(office):
    return [item.concern for item in jalcbridge.inbox(office.settings()) if item.doi == DOI]


@pytest.mark.parametrize("value", HIDDEN, ids=["orcid", "grant", "career"])
@pytest.mark.parametrize("cells", [",20244", "yes,"], ids=["blocked", "excluded"])
def test_a_hidden_value_that_no_update_takes_off_is_in_the_inbox(office, cells, value):
    office.site()
    hand_in(office, cells)
    assert "exposed" not in concerns(office)
    office.deposit(office.save("hidden.jsonl", [HIDDEN[value]]))
    assert value in office.registered()[DOI]
    assert concerns(office) == ["exposed"]
    assert value not in repr(jalcbridge.inbox(office.settings()))
    assert value not in office.site()[DOI]
    hand_in(office, "-,2023")
    assert value not in office.registered()[DOI]
    assert concerns(office) == []


def test_an_answer_holds_until_another_value_is_hidden(office):
    office.deposit(office.save("too-long.jsonl", [talk("長" * 5000)]), insist=True)
    assert concerns(office) == ["blocked"]
    for record in HIDDEN.values():
        jalcbridge.answer(DOI, "keep", office.settings())
        assert concerns(office) == []
        office.deposit(office.save("hidden.jsonl", [record]))
        assert concerns(office) == ["exposed"]
