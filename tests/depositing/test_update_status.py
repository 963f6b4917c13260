"""JaLC's status for an update is not known, so deposits must settle whether it is 1 or 2."""

import json
import re

import pytest
from support.runs import Rig, doi, states, talks

from jalcbridge.errors import SettingsError
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.register.jalc.client import Credentials
from jalcbridge.sandbox.app import Sandbox
from jalcbridge.sandbox.server import serve

RENAMED = {"publisher": "改称見本大学"}


def edited(item):
    """The works of even years get a longer title, in every researcher's copy."""
    body = item.get("merge", {})
    if str(body.get("publication_date", ""))[:4].endswith(tuple("02468")):
        for name in [name for name in body if name.endswith(("_title", "_name")) and isinstance(body[name], dict)]:
            body[name] = {language: f"{title} EDITED" for language, title in body[name].items()}
    return item


@pytest.mark.parametrize("update_status", [1, 2])
def test_the_real_exports_are_deposited_edited_and_deposited_again(shared, tmp_path, update_status):
    exports = sorted((shared / "data/researchmap/export").glob("*.jsonl"))
    copies = [tmp_path / export.name for export in exports]
    for export, copy in zip(exports, copies, strict=True):
        items = [edited(json.loads(line)) for line in export.read_bytes().splitlines() if line.strip()]
        copy.write_text("".join(f"{json.dumps(item)}\n" for item in items), encoding="utf-8")
    with Sandbox(update_status=update_status) as sandbox, serve(sandbox) as url:
        rig = Rig(sandbox, to=url, transport=None, credentials=Credentials("staff01", "S3CRET&<x>"))
        count = rig.deposit(exports).counts["registered"]
        dois = list(sandbox.dois())
        assert count == len(dois) > 100

        second = rig.deposit(copies)
        changed = [name for name in dois if "EDITED" in rig.xml(name)]
        assert (second.plan.new, second.problems, list(sandbox.dois())) == (0, [], dois)
        assert second.counts["registered"] == len(changed) >= 30
        assert second.counts["unchanged"] == count - len(changed) > 0
        assert states().split() == ["registered"] * count

        requests = rig.requests
        assert (rig.deposit(copies).counts["unchanged"], rig.requests) == (count, requests)
    with Ledger.read(tmp_path / "ledger.sqlite") as ledger:
        (last,) = ledger.database.rows("SELECT body FROM reply ORDER BY batch DESC LIMIT 1")
    assert set(re.findall("<resultstatus>(.)", last[0])) == {str(update_status)}


@pytest.fixture
def rig():
    with Sandbox(update_status=2) as sandbox:
        yield Rig(sandbox)


def test_new_updated_and_rejected_records_in_one_request(rig):
    rig.deposit(talks(1, 2))
    rig.sandbox.fail("reject-record", doi=doi(4))
    rig.deposit(talks(1, 2, 3, 4), RENAMED)
    assert (rig.outcomes, rig.requests) == ("registered registered registered rejected", 2)


def test_counts_that_allow_two_readings_are_settled_by_smaller_batches(rig):
    rig.deposit(talks(1, 2, 3, 4))
    for number in (2, 3):
        rig.sandbox.fail("reject-record", doi=doi(number), times=None)
    result = rig.deposit(talks(1, 2, 3, 4), RENAMED)
    assert rig.outcomes == states() == "registered rejected rejected registered"
    assert ["改称" in rig.xml(doi(number)) for number in (1, 2, 3, 4)] == [True, False, False, True]
    assert (result.problems, rig.requests) == ([], 1 + 7)


def test_a_queued_batch_with_two_readings_is_settled_by_the_next_deposit(rig):
    rig.deposit(talks(1, 2))
    rig.sandbox.fail("reject-record", doi=doi(2), times=None)
    rig.deposit(talks(1, 2), RENAMED, asynchronous=True)
    rig.sync()
    assert states() == "unknown unknown"
    rig.deposit(talks(1, 2), RENAMED, asynchronous=True)
    assert states() == "registered rejected"


def test_a_queued_update_is_collected(rig):
    rig.deposit(talks(1, 2))
    rig.deposit(talks(1, 2), RENAMED, asynchronous=True)
    assert rig.sync().settled == {"registered": 2}


def test_the_sandbox_has_no_other_status_for_an_update():
    with pytest.raises(SettingsError, match="1 or 2"):
        Sandbox(update_status=9)
