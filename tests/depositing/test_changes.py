"""The plan tells what changes, and the result what became of one record."""

import dataclasses
import json
import pickle

from support.deposits import content
from support.runs import LEDGER, doi, talks
from support.works import settings, talk

from jalcbridge import deposit
from jalcbridge.model import Creator, CreatorAffiliation, CreatorName, Fund, LocalName, ResearcherId, Title
from jalcbridge.register.changes import differences

ORCID = "https://orcid.org/0000-0002-1825-0097"
BARE = Creator(names=(CreatorName(last_name="見本", first_name="一郎"),))
OTHER = Creator(names=(CreatorName(last_name="架空", first_name="花子"),))
FULL = BARE.model_copy(
    update={
        "researcher_ids": (ResearcherId(value=ORCID, type="ORCID"),),
        "affiliations": (CreatorAffiliation(names=(LocalName(name="内緒大学"),)),),
    }
)


def version(number=1, **fields):
    return content(number).model_copy(update=fields)


def test_removals_come_first_and_their_values_stay_out_of_the_report():
    chosen, records = settings(ledger=LEDGER), []
    old, new = (Title(title="旧題"),), (Title(title="新題"),)
    before = version(22, titles=old, creators=(OTHER, FULL), funds=(Fund(name="内緒財団"),))
    deposit([*(version(n, titles=old) for n in range(1, 22)), before], chosen)
    after = [*(version(n, titles=new) for n in range(1, 22)), version(22, titles=new, creators=(OTHER, BARE), funds=())]
    plan = deposit(after, chosen, each=records.append).plan
    change = plan.changes[0]
    assert (plan.changed, plan.removals, len(plan.changes)) == (22, 1, 20)
    assert change[1:] == (before.doi, ("title", "creators", "funding"))
    public = ["ORCID of 見本 一郎 removed", "Affiliation of 見本 一郎 removed", "Funder removed", "Title: 旧題 → 新題"]
    assert change.lines() == public
    assert change.lines("ja", on_screen=True)[1] == "見本 一郎 の所属を削除: 内緒大学"
    report = json.dumps([records[-1].as_dict(lang) for lang in ("en", "ja")], ensure_ascii=False)
    assert all(line in report for line in (*public, *change.lines("ja")))
    assert "内緒" not in report
    assert ORCID not in report


def test_creators_are_followed_when_they_move_leave_or_are_renamed():
    def lines(old, new):
        return [each.message() for each in differences(version(creators=old), version(creators=new))]

    assert lines((FULL, OTHER), (OTHER, FULL)) == ["Order of creators: 見本 一郎; 架空 花子 → 架空 花子; 見本 一郎"]
    assert lines((FULL, OTHER), (OTHER,)) == ["Creator removed"]
    assert lines((BARE,), (OTHER,)) == ["Name is now 架空 花子"]


def test_the_result_tells_created_from_updated(rig):
    rig.deposit(talks(1, 2))
    result = rig.deposit([*talks(1), talk(2, "改めた題目"), *talks(3)])
    assert [result.record(doi(n).upper()).effect for n in (1, 2, 3)] == [None, "updated", "created"]
    assert result.record("researchmap:presentations:2") == rig.records["2"]
    assert result.record("researchmap:presentations:4") is None
    assert pickle.loads(pickle.dumps(result)).counts == result.counts
    assert [each.name for each in dataclasses.fields(result)] == ["plan", "counts", "problems"]
