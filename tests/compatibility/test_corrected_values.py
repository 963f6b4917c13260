"""The first plan after an upgrade says how many registered records change because values are now corrected."""

import json
from pathlib import Path

import pytest

from jalcbridge.cli.deposit import plan_lines

pytestmark = pytest.mark.usefixtures("installation")


def export():
    """Return the export with a talk that names the meeting's organiser, which the release passed on to no other."""
    lines = {
        each["insert"]["id"]: each for each in map(json.loads, Path("../export.jsonl").read_text("utf-8").splitlines())
    }
    fields = {"presentation_title": {"ja": "主催者のある発表"}, "promoter": {"ja": "例示学会"}}
    lines["999"] = {"insert": lines["301"]["insert"] | {"id": "999"}, "merge": lines["301"]["merge"] | fields}
    return lines


def planned(jalc, lines, **options):
    plans = []
    jalc.deposit(list(lines.values()), confirm=lambda plan: plans.append(plan) or True, **options)
    return plans[0], "\n".join(plan_lines(plans[0], on_screen=False))


def test_the_first_plan_says_so_and_the_second_does_not(jalc):
    plan, said = planned(jalc, lines := export())
    assert plan.corrected == plan.changed == plan.fields["publisher"] > 5
    assert f"because of the upgrade: {plan.changed}." in said
    lines["999"]["merge"]["promoter"] = {"ja": "別の学会"}
    plan, said = planned(jalc, lines)
    assert plan.changed > 5 and plan.corrected == 0 and "upgrade" not in said


def test_a_record_that_was_edited_since_is_not_counted(jalc):
    lines = export()
    lines["314"]["merge"]["rm:modified"] = "2099-01-01T00:00:00Z"
    plan, _ = planned(jalc, lines)
    assert plan.corrected == plan.changed - 1


def test_an_edit_after_an_upgrade_that_changed_nothing_is_not_laid_to_it(jalc):
    lines = export()
    talk = lines.pop("999")
    assert "upgrade" not in planned(jalc, lines)[1]
    plan, _ = planned(jalc, {"999": talk})
    assert plan.changed > 5 and plan.corrected == 0
