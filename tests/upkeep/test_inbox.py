"""What needs a person is listed once, and stays quiet when answered."""

import json
from pathlib import Path

import pytest
from support import works
from support.cli import SETTINGS, run
from support.runs import LEDGER, doi, talks
from support.upkeep import Keeper, codes, deleted

import jalcbridge
from jalcbridge import InputError
from jalcbridge.dates import utc_time
from jalcbridge.ledger import checks
from jalcbridge.store import opening


@pytest.fixture
def rig():
    made = Keeper()
    with made.sandbox:
        yield made


def test_an_answer_holds_until_the_facts_change(rig):
    rig.deposit(talks(1, 2))
    rig.deposit([deleted(1), *talks(2, display="closed")])
    private, vanished = rig.inbox()
    assert (private.doi, private.title, private.choices) == (doi(2), "", ("keep", "withdraw", "cut"))
    rig.answer([private.id, vanished.doi], "keep")
    assert codes(rig.deposit([deleted(1), *talks(2, display="closed")])) == []
    assert (rig.concerns, len(rig.inbox(answered=True))) == ("", 2)
    rig.deposit(talks(2))
    rig.deposit(talks(2, display="closed"))
    assert rig.concerns == "private"
    with pytest.raises(InputError, match="facts may have changed"):
        rig.answer(private.id, "keep")
    with pytest.raises(InputError, match="keep, withdraw, cut"):
        rig.answer("private", "separate")
    rig.answer("private", "cut")
    rig.answer("vanished", "reopen")
    assert rig.concerns == "vanished"


def test_a_withdrawn_work_that_then_turns_private_is_asked_about(rig):
    rig.deposit(talks(1))
    rig.withdraw(doi(1))
    rig.deposit(talks(1, display="closed"))
    assert rig.concerns == "private"


def twins(rig):
    rig.deposit([works.talk(1), works.talk(2, "はじめは別の題目", date="2001-01-01", user=works.SECOND)])
    rig.deposit([works.talk(2, user=works.SECOND)], insist=True)
    assert rig.concerns == "two-dois"
    return rig.inbox()[0]


@pytest.mark.parametrize("choice", ["withdraw", "withdraw-first"])
def test_two_dois_of_one_work_are_settled_either_way(rig, choice):
    item = twins(rig)
    kept, gone = (item.doi, item.detail) if choice == "withdraw" else (item.detail, item.doi)
    rig.answer(item.id, choice)
    rig.deposit(None)
    assert f'"isReplacedBy">{kept}<' in rig.xml(gone)
    assert [each.doi for each in rig.told if each.doi] == [kept]
    assert "two-dois" not in [each.code for record in rig.told for each in record.findings]
    pages = rig.site()
    assert ["noindex" in pages[each.partition("/")[2]] for each in (kept, gone)] == [False, True]
    assert (rig.concerns, rig.sandbox.count()) == ("", 2)


def test_two_dois_may_be_two_works(rig):
    rig.answer(twins(rig).id, "separate")
    rig.deposit(None)
    assert (rig.concerns, sorted(each.doi for each in rig.told)) == ("", [doi(1), doi(2)])


def test_a_refused_version_waits_until_staff_insist(rig):
    rig.deposit(talks(1))
    other = works.talk(1, "まったく別の題目", date="2020-01-01", presenters={"ja": [{"name": "別人 花子"}]})
    Path("other.jsonl").write_text(json.dumps(other) + "\n", "utf-8")
    rig.deposit("other.jsonl")
    assert [(each.concern, each.detail) for each in rig.inbox()] == [("refused", "other.jsonl")]
    rig.deposit("other.jsonl", insist=True)
    assert rig.concerns == ""


def test_a_withdrawal_that_did_not_reach_jalc_waits(rig, monkeypatch):
    rig.deposit(talks(1))
    with monkeypatch.context() as patch:
        patch.setattr("jalcbridge.register.sending.Sender.send", lambda *_: None)
        rig.withdraw(doi(1), replaced_by="10.1234/x")
    assert rig.concerns == "unfinished"
    rig.answer(doi(1), "finish")
    assert (rig.concerns, "isReplacedBy" in rig.xml(doi(1))) == ("", True)


def test_the_command_lists_and_answers_and_a_second_deposit_repeats_no_warning():
    assert run("inbox", *SETTINGS).exit_code == 2
    Path("in.jsonl").write_text("".join(json.dumps(each) + "\n" for each in talks(1, 2)), "utf-8")
    assert "[empty-landing-page]" in run("deposit", "in.jsonl", *SETTINGS).stdout
    assert "[empty-landing-page]" not in run("deposit", "in.jsonl", *SETTINGS).stdout
    Path("gone.jsonl").write_text(json.dumps(deleted(1)) + "\n" + json.dumps(deleted(2)) + "\n", "utf-8")
    assert "jalcbridge inbox" in run("deposit", "gone.jsonl", *SETTINGS).stdout
    assert "--answer withdraw" in run("inbox", *SETTINGS).stdout
    first = json.loads(run("inbox", "--json", *SETTINGS).stdout.splitlines()[0])
    assert run("inbox", "vanished", "--answer", "withdraw", *SETTINGS).exit_code == 2
    assert run("inbox", first["id"], "--answer", "withdraw", "--reason", "削除", *SETTINGS).exit_code == 0
    assert run("inbox", "vanished", "--answer", "keep", *SETTINGS).exit_code == 0
    assert run("inbox", *SETTINGS).stdout == "Nothing needs a person.\n"


def test_a_dead_page_waits_until_the_doi_has_moved(rig):
    rig.deposit(talks(1))
    with opening.editing(LEDGER) as database:
        checks.note(database, "sandbox", doi(1), "failed", ["landing-page.missing"], utc_time(rig.now))
    assert [(each.concern, each.detail) for each in rig.inbox()] == [("dead-page", rig.url(doi(1)))]
    rig.now += 60
    rig.move()
    assert rig.concerns == ""


def test_the_night_tells_of_the_inbox_and_not_of_what_is_answered(rig):
    everyone = [json.dumps(each) + "\n" for each in (*talks(1, 2), *talks(3, user=works.SECOND))]
    Path("all.jsonl").write_text("".join(everyone), "utf-8")
    rig.deposit("all.jsonl")
    jalcbridge.add(talks(1), rig.settings(), complete=True)
    rig.answer("vanished", "keep")
    night = jalcbridge.run(rig.settings(), **rig._defaults)
    assert [each.finding.id for each in night.troubles] == ["in-inbox.left"]


def test_files_that_disagree_wait_until_a_newer_one_settles_it(rig):
    for name, date in (("a.jsonl", "2020-01-01"), ("b.jsonl", "2021-02-02")):
        Path(name).write_text(json.dumps(works.talk(1, date=date)) + "\n", "utf-8")
    jalcbridge.add(["a.jsonl", "b.jsonl"], rig.settings())
    [item] = rig.inbox()
    assert (item.concern, "a.jsonl" in item.detail, "b.jsonl" in item.detail) == ("disputed", True, True)
    night = jalcbridge.run(rig.settings(), **rig._defaults)
    assert "in-inbox.disputed" in [each.finding.id for each in night.troubles]
    rig.answer(item.id, "keep")
    assert rig.concerns == ""
    rig.answer("disputed", "reopen")
    assert rig.concerns == "disputed"
    rig.deposit([works.talk(1, date="2021-02-02")])
    assert rig.concerns == ""


@pytest.mark.parametrize("is_second_doi", [False, True])
def test_an_id_that_is_hidden_after_a_withdrawal_can_be_taken_off(rig, is_second_doi):
    hidden, orcid = works.profile(), works.ORCIDS[works.FIRST]
    rig.deposit([works.profile(), works.talk(1), *talks(2)])
    if is_second_doi:
        rig.deposit([works.talk(2)], insist=True)
        assert rig.concerns == "two-dois"
    rig.withdraw(doi(2), replaced_by=doi(1))
    assert rig.concerns == ""
    hidden["merge"]["display_orc_id"] = "closed"
    rig.deposit([hidden])
    assert (orcid in rig.xml(doi(1)), orcid in rig.xml(doi(2)), rig.concerns) == (False, True, "exposed")
    with pytest.raises(InputError, match="--reason"):
        rig.answer("exposed", "keep", reason="見本の理由")
    rig.answer("exposed", "finish")
    assert (orcid in rig.xml(doi(2)), "isReplacedBy" in rig.xml(doi(2)), rig.concerns) == (False, True, "")
