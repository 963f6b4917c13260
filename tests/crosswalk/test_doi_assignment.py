"""Once a work is registered, its DOI stands."""

import pytest
from support.histories import APPROVED, SETTINGS
from support.released import PREFIX, Jalc
from support.works import SECOND, article, codes, settings, talk

from jalcbridge import convert
from jalcbridge.model.decisions import Correction, Corrections

DOI = f"{PREFIX}/researchmap.presentations.5"
KEPT = SETTINGS | {"ledger": "ledger.sqlite", "approve": APPROVED}


@pytest.fixture
def later():
    """Register talk 5, and return the means to convert against that ledger."""
    Jalc(2026).deposit([talk(5)], settings(**KEPT))

    def converted(*items, corrections=None, complete=False, **changes):
        with convert(list(items), settings(**KEPT | changes), complete=complete) as conversion:
            if corrections:
                conversion.update(corrections)
            return {record.key.rpartition(":")[2]: record for record in conversion.records()}

    return converted


@pytest.mark.parametrize(
    "item",
    [
        talk(5, "まったく別の題目"),
        talk(1, user=SECOND),
        talk(5, identifiers={"doi": [DOI.upper()]}),
        talk(1, "架空の湖における見本の観測と考察", identifiers={"doi": [DOI]}),
    ],
    ids=["edited", "co-author's copy", "our DOI comes back", "comes back under a new key"],
)
def test_the_doi_stays_with_its_work(later, item):
    [record] = [each for each in later(item, prefix="10.9999", complete=True).values() if each.outcome != "skipped"]
    assert (record.outcome, record.doi, record.content.edition) == ("ready", DOI, None)


def test_a_new_key_that_cites_our_doi_is_a_duplicate_while_the_old_key_stands(later):
    record = later(talk(1, "架空の湖における見本の観測と考察", identifiers={"doi": [DOI]}))["1"]
    assert (record.outcome, codes(record)[0]) == ("skipped", "duplicate")


def test_the_registered_copy_stands_for_an_older_one(later):
    records = later(talk(1, user=SECOND), talk(5))
    assert (records["5"].doi, codes(records["1"])) == (DOI, ["duplicate"])


def test_a_copy_of_the_old_title_is_known_after_an_edit(later):
    records = later(talk(1, user=SECOND), talk(5, "まったく別の題目"))
    assert (records["5"].doi, codes(records["1"])) == (DOI, ["duplicate"])


def test_a_lookalike_of_a_registered_work_is_flagged_until_staff_answer(later):
    item = talk(1, at="別の学会")
    assert "near-duplicate" in codes(later(item)["1"])
    answer = Corrections({"researchmap:presentations:1": Correction(not_duplicate=True)})
    assert "near-duplicate" not in codes(later(item, corrections=answer)["1"])


def test_our_doi_pasted_into_another_work_never_overwrites_ours(later):
    assert codes(later(article(1, "別の業績", identifiers={"doi": [DOI]}))["1"]) == ["has-doi"]


def test_a_publishers_doi_that_turns_up_later_is_reported(later):
    assert codes(later(talk(5, identifiers={"doi": ["10.1234/press"]}))["5"])[-1] == "second-doi"
