"""One approval rule, whoever asks."""

from pathlib import Path

import pytest
from support.runs import LEDGER, talks
from support.works import article, settings

from jalcbridge import convert, deposit

ITEMS = [*talks(1), article(2, "一つ目の架空の論文")]


def held_codes(**changes):
    with convert(ITEMS, settings(**changes)) as conversion:
        return [each.code for each in conversion.record("researchmap:misc:2").holds]


def test_either_kind_of_approval_lifts_a_hold():
    Path("fixes.csv").write_text("key,approve\nresearchmap:misc:2,yes\n")
    assert "article-or-book" in held_codes()
    assert "article-or-book" not in held_codes(approve=("article-or-book",))
    assert held_codes(corrections=Path("fixes.csv")) == []


@pytest.mark.parametrize("dry_run", [False, True])
def test_a_rehearsal_as_production_holds_what_convert_says(dry_run):
    records = []
    plan = deposit(ITEMS, settings(), as_production=True, dry_run=dry_run, each=records.append).plan
    assert (records[1].outcome, [each.code for each in records[1].holds]) == ("blocked", held_codes())
    assert plan.new + plan.blocked == 2


def test_a_registered_record_is_not_held():
    assert deposit(ITEMS, settings(ledger=LEDGER)).counts == {"registered": 2}
    records = []
    deposit(ITEMS, settings(ledger=LEDGER), as_production=True, each=records.append)
    assert [(each.outcome, each.holds) for each in records] == [("unchanged", ())] * 2
