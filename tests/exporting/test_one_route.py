"""No work gets a DOI by both routes after a kill, a restore, a new key or a change of privacy. Production is a mock."""

import shutil
from pathlib import Path

import pytest
from support import works
from support.cli import run
from support.public_services import PAGES, PREFIX, SITE_ID, Services
from support.runs import LEDGER, Rig, xml_of
from support.weko import export, ids, paper, settings

import jalcbridge
from jalcbridge.register.jalc.credentials import Credentials
from jalcbridge.store.exports import Exports

DIRECT = {"prefix": PREFIX, "site_id": SITE_ID, "url_template": f"https://{PAGES}/{{suffix}}"}
DIRECT |= {"publisher": "甲乙大学", "generated_pages": False}
HERE = works.profile(place="甲乙大学")


@pytest.fixture
def rig():
    services, login = Services(), Credentials("someone", "made-up-password")
    with services.sandbox:
        yield Rig(services.sandbox, settings=DIRECT, to="production", credentials=login, transport=services)


def talk(number, like=None, **changes):
    """Return a talk that has all that a DOI needs on either route. With `like`, it is a copy of that one."""
    title, date = {1: ("架空の湖における水温の長期変化とその要因", "2021-06-13"), 2: ("森の菌類", "2011-03-02")}[
        like or number
    ]
    file = {"access_url": f"https://files.example.org/{like or number}.pdf", "dataset_type": "preprint"}
    return works.talk(number, title, **{"date": date, "dataset": file, **changes})


def exported(inputs=None, route="weko", **options):
    result, records = export(inputs, given=settings(ledger=LEDGER, publisher="甲乙大学", route=route), **options)
    return result.dois_requested, {key.rpartition(":")[2]: ids(each) for key, each in records.items()}


def back_up():
    assert run("backup", "-o", "b.zip", "--ledger", str(LEDGER)).exit_code == 0
    shutil.copy(LEDGER, "old.sqlite")


def test_no_package_has_its_name_before_its_requests_are_noted(monkeypatch):
    record, seen = Exports.record, []
    monkeypatch.setattr(Exports, "record", lambda *given: seen.append(Path("out.zip").exists()) or record(*given))
    export([paper()])
    export([paper(2)])
    assert seen == [False, False]


def test_a_package_that_could_not_get_its_name_holds_nothing_back(monkeypatch):
    replace = Path.replace

    def fail(part, target):
        if target.suffix == ".zip":
            raise OSError(5, "Input/output error")
        return replace(part, target)

    with monkeypatch.context() as patched, pytest.raises(jalcbridge.OutputError):
        patched.setattr(Path, "replace", fail)
        export([paper()])
    assert export(None)[0].dois_requested == 1


@pytest.mark.parametrize("how", ["restored", "restored twice", "lost and restored", "copied over"])
def test_after_a_restore_no_doi_is_asked_for_until_jalc_has_shown_the_lost_ones(rig, how):
    jalcbridge.add([HERE, talk(1), talk(2)], settings(ledger=LEDGER))
    back_up()
    assert rig.deposit([HERE, talk(1)]).counts["registered"] == 1
    if how == "lost and restored":
        LEDGER.unlink()
    if how == "copied over":
        shutil.copy("old.sqlite", LEDGER)
    else:
        for _ in range(2 if how == "restored twice" else 1):
            jalcbridge.restore("b.zip", ledger=LEDGER)
    for dry_run in (True, False):
        with pytest.raises(jalcbridge.LedgerError, match="second DOI"):
            exported(dry_run=dry_run)
    assert exported(private=True, dry_run=True)[0] == 0
    rig.deposit(None, confirm=lambda plan: False)
    asked, said = exported()
    assert (rig.requests, asked, said["1"][0], said["2"][0]) == (1, 1, "doi-exists.ours", "doi-requested")


def test_a_restore_that_lost_no_deposit_holds_back_only_those_who_still_deposit(rig):
    rig.deposit([HERE, talk(1)])
    back_up()
    jalcbridge.restore("b.zip", ledger=LEDGER)
    with pytest.raises(jalcbridge.LedgerError, match="second DOI"):
        exported([talk(2)], route="direct")
    assert exported([talk(2)])[0] == 1


@pytest.mark.parametrize("first", ["source", "xml"])
def test_a_direct_doi_is_found_under_a_new_key(rig, first):
    given = [HERE, talk(1)] if first == "source" else xml_of(HERE, talk(1), **DIRECT)
    assert rig.deposit(given, {"approve": "source-unchecked"}).counts["registered"] == 1
    asked, said = exported([HERE, talk(99, like=1), talk(2)])
    assert (asked, said["2"][0]) == (1, "doi-requested")


def test_a_lookalike_stays_held_when_the_requested_work_turns_private(rig):
    assert exported([HERE, talk(1)])[0] == 1
    alike = talk(99, like=1, date="2021-09-10")
    rig.deposit([HERE, alike])
    assert "near-duplicate" in ids(rig.records["99"])
    rig.deposit([HERE, talk(1, display="closed"), alike])
    assert (rig.requests, "near-duplicate.requested" in ids(rig.records["99"])) == (0, True)
