"""What reached JaLC after the backup is never undone in silence."""

import shutil
import time
from pathlib import Path

import pytest
from support import works
from support.runs import LEDGER, doi, talks
from support.upkeep import NEW, Keeper, codes, key

import jalcbridge

NOTICE, TITLE = "https://repo.example.org/notice", "架空の森の菌類 第1報"


@pytest.fixture
def rig():
    made = Keeper()
    made.now = time.time()  # The sandbox dates its records by this clock.
    with made.sandbox:
        made.deposit(talks(1, 2, 3))
        jalcbridge.backup("monday.zip", ledger=LEDGER)
        yield made


def restore(way="lost disk"):
    for path in list(Path().glob(f"{LEDGER}*")) if way != "restore" else ():
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    if way != "no backup":
        jalcbridge.restore("monday.zip", ledger=LEDGER)


def at_jalc(rig):
    return {each: rig.xml(each).partition(">")[2] for each in rig.sandbox.dois()}


def edited(words):
    return [works.talk(1, f"{TITLE} {words}", date="1951-06-13")]


@pytest.mark.parametrize("way", ["restore", "lost disk", "no backup"])
def test_withdrawals_outlast_a_loss(rig, way):
    rig.withdraw(doi(1), replaced_by=doi(3), url=NOTICE)
    rig.deposit(talks(2, display="closed"))
    rig.withdraw(doi(2), cut=True)
    before = at_jalc(rig)
    restore(way)
    for given in (talks(1, 2, 3), None):
        rig.deposit(given)
        assert at_jalc(rig) == before
    assert (rig.concerns, "菌類" in rig.site()["researchmap.presentations.2"]) == ("", False)
    rig.withdraw(doi(1), take_back=True)
    rig.deposit(None)
    assert ("isReplacedBy" in rig.xml(doi(1)), rig.url(doi(1)) == NOTICE, rig.concerns) == (False, False, "")


def test_a_withdrawal_that_jalc_does_not_show_is_carried_over_once(rig):
    rig.withdraw(doi(1), reason="見本の理由")
    for _ in range(2):
        restore("restore")
    assert "見本の理由" in rig.site()["researchmap.presentations.1"]
    assert len(jalcbridge.list_decisions(rig.settings())) == 1


@pytest.mark.parametrize("way", ["restore", "lost disk"])
def test_a_move_outlasts_a_loss_of_the_settings_too(rig, way):
    rig.move()
    before = at_jalc(rig)
    restore(way)
    assert "template-moved" in codes(rig.deposit(talks(1, 2, 3, 4)))
    assert at_jalc(rig).items() > before.items()
    assert (rig.url(doi(4)), rig.concerns) == (NEW.format(suffix="researchmap.presentations.4"), "")


@pytest.mark.parametrize("way", ["lost disk", "no backup"])
def test_one_dois_url_waits_for_a_person(rig, way):
    rig.move(None, urls={doi(1): NOTICE})
    restore(way)
    rig.deposit(talks(1, 2, 3))
    assert [(each.concern, each.detail) for each in rig.inbox()] == [("newer", "url")]
    assert ("own-url" in codes(rig.move()), rig.url(doi(1))) == (True, NOTICE)
    rig.move(None, urls={doi(1): NOTICE})
    rig.deposit(None)
    assert (rig.concerns, rig.url(doi(1))) == ("", NOTICE)


@pytest.mark.parametrize("mend", ["export", "later export", "overwrite", "keep"])
def test_older_values_are_held_back(rig, mend):
    rig.deposit(edited("改訂"))
    restore()
    for _ in range(2):
        rig.deposit(None)
        assert (rig.outcomes, rig.concerns) == ("blocked unchanged unchanged", "newer")
    if "export" in mend:
        jalcbridge.add(edited("改訂" if mend == "export" else "再訂"), rig.settings())
    else:
        rig.answer(key(1), mend)
    rig.deposit(None)
    outcome = {"export": "unchanged", "keep": "skipped"}.get(mend, "registered")
    assert (rig.outcomes.split()[0], "改訂" in rig.xml(doi(1)), rig.concerns) == (outcome, outcome != "registered", "")
    rig.deposit(talks(1))
    assert ("改訂" in rig.xml(doi(1))) == (mend == "keep")


def test_a_doi_made_after_the_backup_does_not_get_the_backups_values(rig):
    jalcbridge.add([works.talk(7, "砂丘の移動")], rig.settings())
    jalcbridge.backup("monday.zip", ledger=LEDGER)
    rig.deposit([works.talk(7, "砂丘の移動を測る")])
    restore()
    rig.deposit(None)
    assert ("を測る" in rig.xml(doi(7)), rig.concerns) == (True, "newer")
    rig.deposit([works.talk(7, "砂丘の移動を量る")])
    assert ("を量る" in rig.xml(doi(7)), rig.concerns) == (True, "")


@pytest.mark.parametrize("job", ["move", "withdraw"])
def test_a_move_and_a_withdrawal_reconcile_first(rig, job):
    rig.deposit([*edited("改訂"), *talks(4)])
    restore()
    result = rig.move() if job == "move" else rig.withdraw(doi(1), replaced_by=doi(4))
    assert ("reconciled" in codes(result), "改訂" in rig.xml(doi(1))) == (True, True)
    assert doi(4) in rig.xml(doi(1)) if job == "withdraw" else "new.example" in rig.url(doi(4))


def test_a_withdrawal_rebuilt_from_jalc_gives_way_to_a_later_backups_own(rig):
    rig.withdraw(doi(1), reason="見本の理由", replaced_by=doi(3))
    jalcbridge.backup("tuesday.zip", ledger=LEDGER)
    restore()
    rig.deposit(None)
    jalcbridge.restore("tuesday.zip", ledger=LEDGER)
    rig.deposit(None)
    assert "見本の理由" in rig.site()["researchmap.presentations.1"]


def test_an_earlier_copy_that_lacks_only_decisions_is_noticed_once(rig):
    earlier = LEDGER.read_bytes()
    rig.withdraw(doi(1), reason="見本の理由")
    LEDGER.write_bytes(earlier)
    told = [[each.id for each in rig.deposit(None).plan.notices] for _ in range(2)]
    assert told == [["reconciled.decisions"], []]


def test_a_lost_move_to_a_template_with_the_whole_doi_keeps_the_sites_layout(rig):
    rig.move("https://new.example.ac.jp/{doi}/")
    restore()
    rig.deposit(None)
    rig.site()
    assert Path("site", doi(1), "index.html").is_file()
