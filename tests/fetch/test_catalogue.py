"""Fetching and writing back, with a catalogue."""

import json
import os
from pathlib import Path

import pytest
from support import works
from support.exports import TALK, lines, saved, talk
from support.runs import LEDGER, Rig

import jalcbridge
from jalcbridge.api.cataloguing import add, take_back
from jalcbridge.api.fetching import fetch_researchmap
from jalcbridge.api.writeback import write_back

OUT, USER = Path("out.jsonl"), "R000000001"
SETTINGS = works.settings(ledger=LEDGER)


@pytest.fixture(params=[(["mihon"], None), ([], "")], ids=["researcher", "institution"])
def fetch(request, researchmap, variables, monkeypatch):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    for number, title in enumerate(("湖の水温", "森の菌類", "砂丘の移動"), 1):
        fields = {"presentation_title": {"ja": title}, "publication_date": f"200{number}"}
        researchmap.add("presentations", number, USER, **TALK | fields)
    return lambda **more: fetch_researchmap(OUT, *request.param, base_url=researchmap.url, ledger=LEDGER, **more)


def changes(**options):
    found = add(OUT, SETTINGS, **options).counts
    return {change: count for change, count in found.items() if count and change != "unchanged"}


def ready(inputs, settings=SETTINGS):
    with jalcbridge.convert(inputs, settings) as conversion:
        return sorted(record.key[-1] for record in conversion.records() if record.content)


def test_only_what_reached_the_catalogue_is_left_out(fetch):
    assert (fetch().unchanged, fetch().unchanged) == (0, 0)
    changes()
    assert (fetch().unchanged, fetch(whole=True).unchanged) == (3, 0)
    take_back(1, SETTINGS)
    assert fetch().unchanged == 0


def test_a_shortened_download_acts_as_a_whole_one(fetch, researchmap):
    fetch()
    changes()
    researchmap.records[0] |= {"event": {"ja": "別の学会"}, "rm:modified": "2024-02-01T00:00:00Z"}
    assert fetch().unchanged == 2
    assert changes(complete=True) == {"changed": 1}
    assert ready(OUT) == ready(None) == ["1", "2", "3"]
    with jalcbridge.convert(OUT, works.settings()) as elsewhere:
        codes = [each.code for record in elsewhere.records() for each in record.findings]
    assert codes.count("left-out-as-unchanged") == 2


@pytest.mark.parametrize("since", ["", "2024-06-01"])
@pytest.mark.parametrize(("sees_private", "told"), [(False, {"private": 2}), (True, {"private": 1, "gone": 1})])
def test_what_was_hidden_or_deleted_arrives(fetch, researchmap, since, sees_private, told):
    fetch()
    changes()
    researchmap.records[0] |= {"display": "closed", "rm:modified": "2024-07-01T00:00:00Z"}
    del researchmap.records[1]
    fetch(since=since, include_private=sees_private)
    assert changes(complete=True) == told
    assert ready(None) == ["3"]


def written(inputs):
    done = write_back(inputs, "import.jsonl", ledger=LEDGER, destination="sandbox")
    return [json.loads(line)["doc"]["see_also"] for path in done.files for line in path.read_bytes().splitlines()]


def test_writing_back_never_uses_an_older_or_hidden_record():
    old = saved(lines(talk()), "old.jsonl")
    os.utime(old, (1_700_000_000,) * 2)
    Rig().deposit(old)
    assert [len(links) for links in written(None)] == [1]
    link = {"@id": "https://example.org/slides", "label": "url"}
    add(saved(lines(talk(see_also=[link])), "new.jsonl"), SETTINGS)
    assert [links[0] for links in written(old)] == [links[0] for links in written(None)] == [link]
    add(saved(lines(talk(display="closed")), "hidden.jsonl"), SETTINGS)
    assert written(None) == written(old) == written([talk()]) == []
