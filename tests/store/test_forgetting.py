"""What turns private is in no byte of the store."""

import re
from pathlib import Path
from random import Random

import pytest
from support.corrections import standing
from support.runs import Rig, talks
from support.stores import STORE, export, files
from support.works import FIRST, ORCIDS, link, profile, settings, talk

import jalcbridge

KEPT = settings(ledger=STORE)


def stored():
    return b"".join(files().values())


def marked(number, random):
    """Return a talk in which every text has the mark of its number. Some are longer than a page."""
    mark, salt = f"zq{number:04}qz", random.randbytes(6).hex()
    more = {
        "description": {"ja": f"{mark} " * random.choice((1, 20, 900))},
        "see_also": link(f"https://example.org/{mark}"),
    }
    return talk(number, f"{salt} {mark}", date=f"{1900 + number % 120}", at=f"{mark}学会", by=[f"{mark} Mihon"], **more)


@pytest.mark.parametrize("seed", [1, 2])
def test_after_a_churn_only_the_public_records_are_in_the_file(seed):
    random, public, hidden = Random(seed), set(), 0
    for day in range(10):
        shown = set(random.sample(range(600), 150))
        closed = set(random.sample(sorted(public - shown), len(public - shown) // 4))
        records = [*(marked(n, random) for n in shown), *(marked(n, random) for n in closed)]
        for record in records[len(shown) :]:
            record["merge"]["display"] = "closed"
        random.shuffle(records)
        jalcbridge.add(export(f"{day}.jsonl", records, day), KEPT)
        public, hidden = (public | shown) - closed, hidden + len(closed)
        assert {int(number) for number in re.findall(rb"(?i)zq(\d{4})qz", stored())} == public
    assert hidden > 300


def test_a_registered_work_keeps_only_the_xml_that_was_sent():
    rig = Rig(settings={"ledger": STORE})
    with rig.sandbox:
        rig.deposit([talk(1, "伏せる題目", at="伏せる学会"), *talks(2)])
        assert "伏せる".encode() in stored()
        rig.deposit([talk(1, "伏せる題目", display="closed")])
    assert "伏せる".encode() not in stored()  # The XML is compressed.


def test_an_orcid_that_is_hidden_leaves_the_earlier_versions_too():
    jalcbridge.add([profile(), talk(1)], KEPT)
    assert ORCIDS[FIRST].encode() in stored()
    hiding = profile()
    hiding["merge"]["display_orc_id"] = "closed"
    jalcbridge.add([hiding], KEPT)
    assert ORCIDS[FIRST].encode() not in stored()


def test_a_correction_stays_without_the_source_value_that_it_replaced():
    key = "researchmap:presentations:1"
    Path("fixes.csv").write_text(f"key,title_ja,exclude\n{key},直した題目,yes\n", "utf-8")
    jalcbridge.add([talk(1, "伏せる題目")], settings(ledger=STORE, corrections="fixes.csv"))
    assert [each.was for each in jalcbridge.list_decisions(KEPT)] == ["伏せる題目", None]
    jalcbridge.add([talk(1, display="closed")], KEPT)
    assert "伏せる".encode() not in stored()
    assert standing(KEPT)[key]["exclude"]


def test_a_file_that_is_taken_back_leaves_nothing():
    jalcbridge.add(talks(2), KEPT)
    jalcbridge.add(export("wrong.jsonl", [talk(1, "伏せる題目")], 1), KEPT)
    jalcbridge.take_back("wrong.jsonl", KEPT)
    assert "伏せる".encode() not in stored()
