"""Backups, restores and lost ledgers, over several runs."""

import json
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import httpx
import pytest
import tomli_w
from support.cli import run
from support.histories import APPROVED, NAMES, ORCIDS, SETTINGS, Office, career, codes, entry, key_of, profile, project
from support.released import PREFIX, QUEUE, RELEASED, ledger_contents

import jalcbridge
from jalcbridge import InputError, LedgerError, ServiceError, backup, restore
from jalcbridge.configuration import Configuration

FORMAT_1 = Path(__file__).parents[1] / "store" / "backup-1.zip"
"""A backup in format 1, of the released ledger and settings."""
TITLES = {1: "架空の湖における見本プランクトンの季節変動", 2: "仮想都市の交通計画を見直す", 3: "砂丘の移動を十年測る"}


def talk(number, of=None, owner="A", **changes):
    of = of or number
    return entry(
        number, owner, **{"title": TITLES[of], "people": list(NAMES.values()), "date": f"202{of}-02-03"} | changes
    )


def person():
    return [profile("A"), career(901, "A", "甲乙大学"), project(201, "A", "架空の湖の生態系を調べる", "22K12345", [1])]


@pytest.fixture
def office(tmp_path):
    Path("jalcbridge.toml").write_text(tomli_w.dumps(SETTINGS | {"approve": APPROVED}), "utf-8")
    with closing(Office(tmp_path)) as office:
        yield office


def deposit(office, records, **options):
    return office.deposit(office.save(f"{office.day}.jsonl", [*person(), *records]), **options)


def lose_everything():
    for path in list(Path().glob("jalcbridge.sqlite*")):
        shutil.rmtree(path) if path.is_dir() else path.unlink()


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def exclude(office, number):
    Path("fix.csv").write_text(f"key,exclude\n{key_of(number)},yes\n", "utf-8")
    return office.settings(corrections=Path("fix.csv"))


def test_every_decision_setting_and_file_is_back_after_a_lost_disk(office):
    deposit(office, [talk(1), talk(2)], settings=exclude(office, 2))
    attached = Path("jalcbridge-files/ab/abcd")
    attached.parent.mkdir(parents=True)
    attached.write_bytes(b"%PDF")
    before = ledger_contents(office.ledger)
    assert run("backup", "-o", "safe/b.zip").exit_code == 0
    lose_everything()
    attached.unlink()
    Path("jalcbridge.toml").unlink()
    assert run("restore", "safe/b.zip", "--yes").exit_code == 0
    assert (ledger_contents(office.ledger), attached.read_bytes()) == (before, b"%PDF")
    records = office.deposit(None, jalcbridge.load_settings())
    assert (records[key_of(1)].outcome, records[key_of(2)].outcome, office.sent()) == ("unchanged", "skipped", [])


@pytest.mark.parametrize("loss", ["missing", "empty", "decision", "source_key", "item"])
def test_a_store_that_is_missing_or_empty_in_any_part_stops_the_run(office, loss):
    deposit(office, [talk(1), talk(2)], settings=exclude(office, 2))
    if loss in ("missing", "empty"):
        office.ledger.unlink() if loss == "missing" else office.ledger.write_bytes(b"")
    else:
        with closing(sqlite3.connect(office.ledger)) as store:
            store.execute(f"DROP TABLE {loss}")
    for dry_run in (False, True, False):
        with pytest.raises(LedgerError, match="jalcbridge restore"):
            deposit(office, [talk(1), talk(2)], dry_run=dry_run)
    assert run("backup", "-o", "b.zip").exit_code == 2
    restore(jalcbridge.automatic_backups(office.ledger)[-1])
    records = deposit(office, [talk(1), talk(2)])
    assert (records[key_of(1)].outcome, records[key_of(2)].outcome, office.sent()) == ("unchanged", "skipped", [])


@pytest.mark.parametrize("to", ["production", QUEUE])
@pytest.mark.parametrize("way", ["restore", "lost disk", "copied by hand", "no backup"])
def test_tuesdays_dois_are_found_again_and_not_doubled(office, way, to):
    deposit(office, [talk(1)], to=to)
    backup("monday.zip")
    shutil.copy(office.ledger, "monday.sqlite")
    deposit(office, [talk(1, date="2021-02-04"), talk(2), talk(3)], to=to)
    dois = set(office.registered())
    if way in ("lost disk", "no backup"):
        lose_everything()
    if way == "copied by hand":
        shutil.copy("monday.sqlite", office.ledger)
    elif way != "no backup":
        restore("monday.zip")
    wednesday = [talk(1, date="2021-02-05"), talk(22, of=2), talk(3), profile("B"), talk(33, of=3, owner="B")]
    records = deposit(office, wednesday, to=to)
    assert set(office.registered()) == dois
    assert (records[key_of(1)].outcome, records[key_of(1)].effect) == ("registered", "updated")
    assert records[key_of(22)].doi == f"{PREFIX}/researchmap.presentations.2"
    assert records[key_of(3)].doi == f"{PREFIX}/researchmap.presentations.3"
    for _ in range(3):
        deposit(office, wednesday, to=to)
        assert office.sent() == []
    reads = office.jalc.sandbox.requests["read"]
    deposit(office, wednesday, to=to)
    assert office.jalc.sandbox.requests["read"] == reads


def test_the_embedded_sandbox_is_not_turned_back(office):
    def rehearse(*records, **options):
        return jalcbridge.deposit(
            office.save(f"{office.day}.jsonl", [*person(), *records]), office.settings(), **options
        )

    rehearse(talk(1))
    backup("monday.zip")
    rehearse(talk(2))
    restore("monday.zip")
    for dry_run in (True, False):
        result = rehearse(talk(1), talk(22, of=2), dry_run=dry_run)
        assert (result.plan.new, [each.id for each in result.plan.notices]) == (0, ["reconciled.found"])


def test_no_doi_is_made_while_jalc_cannot_be_asked(office):
    deposit(office, [talk(1)])
    backup("monday.zip")
    deposit(office, [talk(2)])
    restore("monday.zip")
    answer = office.jalc.handler
    for path in ("/doilist/", "/dois/"):
        office.jalc.handler = lambda request, path=path: (
            httpx.Response(503) if path in request.url.path else answer(request)
        )
        with pytest.raises(ServiceError, match="No DOI was made"):
            deposit(office, [talk(22, of=2), talk(3)])
        assert office.sent() == []
    office.jalc.handler = answer
    assert deposit(office, [talk(22, of=2), talk(3)])[key_of(22)].effect == "updated"


def test_dois_that_are_not_ours_are_left_alone(office):
    deposit(office, [talk(1)])
    with jalcbridge.open_ledger(office.ledger) as ledger:
        ours = ledger.accepted_content(ledger.entry_of_key("production", key_of(1)))
    theirs = {"doi": f"{PREFIX}/researchmap.presentations.2", "alternate_identifier": None}
    office.deposit([ours.model_copy(update=theirs)])
    lose_everything()
    assert "doi-at-jalc" in codes(deposit(office, [talk(1), talk(2)])[key_of(2)])
    assert office.sent() == []


@pytest.mark.parametrize("is_store_lost", [False, True])
def test_what_turned_private_does_not_come_back(office, is_store_lost):
    old = office.save("old.jsonl", [*person(), talk(1), talk(2, abstract="内密の見本")])
    office.deposit(old)
    backup("monday.zip")
    office.deposit(office.save("new.jsonl", [profile("A", shows_orcid=False), talk(2, public=False)]))
    copies = jalcbridge.automatic_backups(office.ledger)
    assert [("内密の見本".encode() in each.read_bytes()) for each in copies] == [False]
    if is_store_lost:
        office.ledger.unlink()
    restore("monday.zip")
    assert "内密の見本".encode() not in office.stored()
    assert is_store_lost or ORCIDS["A"].encode() not in office.stored_apart_from_deposits()
    assert "not-public" in codes(office.deposit(old)[key_of(2)])


def test_the_last_five_deposits_that_sent_something_are_backed_up(office):
    for day in (1, 2, 3, 4, 5, 6, 7, 7):
        deposit(office, [talk(1, date=f"2021-02-0{day}")])
    assert [each.name[:6] for each in jalcbridge.automatic_backups(office.ledger)] == [f"00000{n}" for n in range(3, 8)]


def test_a_backup_during_a_run_and_a_restore_that_must_wait(office):
    def confirm(_):
        assert backup("b.zip").store.records == 2
        with pytest.raises(LedgerError, match="Another run"):
            restore("b.zip")
        return True

    assert deposit(office, [talk(1)], confirm=confirm)[key_of(1)].outcome == "registered"


def test_a_restore_asks_keeps_what_it_replaces_and_can_be_repeated(office, monkeypatch):
    deposit(office, [talk(1)])
    backup("b.zip")
    deposit(office, [talk(2)])
    before = files()
    assert "DOIs: 3 (production)" in run("restore", "b.zip", "--dry-run").stdout
    assert (run("restore", "b.zip").exit_code, files()) == (2, before)
    with monkeypatch.context() as patched, pytest.raises(KeyboardInterrupt):
        patched.setattr("jalcbridge.store.witness.write", lambda *_: (_ for _ in ()).throw(KeyboardInterrupt))
        restore("b.zip")
    assert restore("b.zip").is_done
    assert before[Path("jalcbridge.sqlite")] in [each.read_bytes() for each in Path().glob("*.replaced-*/*.sqlite")]
    assert deposit(office, [talk(2)])[key_of(2)].outcome == "unchanged"


def repacked(change):
    with zipfile.ZipFile("b.zip") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile("b.zip", "w") as archive:
        for name, data in (members | change(members)).items():
            archive.writestr(name, data)


def newer(members):
    return {"manifest.json": json.dumps(json.loads(members["manifest.json"]) | {"format": 2})}


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda: Path("b.zip").write_bytes(b""), "not a jalcbridge backup"),
        (lambda: Path("b.zip").unlink(), "can't be read"),
        (lambda: Path("b.zip").write_bytes(Path("b.zip").read_bytes()[:-99]), "damaged"),
        (lambda: Path("b.zip").write_bytes(Path("jalcbridge.sqlite").read_bytes()[:9000]), "damaged"),
        (lambda: shutil.copy(RELEASED / "records.xlsx", "b.zip"), "not a jalcbridge backup"),
        (lambda: shutil.copy(RELEASED / "ror-index-1.sqlite", "b.zip"), "not a jalcbridge backup"),
        (lambda: repacked(lambda members: {"jalcbridge.toml": members["jalcbridge.toml"].upper()}), "damaged"),
        (lambda: repacked(newer), "newer version"),
        (lambda: repacked(lambda _: {"jalcbridge-files/../outside": b""}), "no part of"),
    ],
)
def test_a_bad_backup_changes_nothing(office, spoil, said):
    jalcbridge.add(office.save("a.jsonl", [talk(1)]), office.settings())
    backup("b.zip")
    spoil()
    before = files()
    with pytest.raises(InputError, match=said):
        restore("b.zip")
    assert files() == before


def test_a_backup_never_overwrites_the_store(office):
    jalcbridge.add(office.save("a.jsonl", [talk(1)]), office.settings())
    before = files()
    assert (run("backup", "-o", "jalcbridge.sqlite").exit_code, files()) == (2, before)


@pytest.mark.parametrize("source", ["made now", "format 1", "plain ledger"])
def test_the_released_files_are_backed_up_and_restored(source):
    shutil.copytree(RELEASED / "installation", "old")
    before = files()
    made = backup("b.zip", config="old/jalcbridge.toml")
    assert files().items() > before.items()
    file = {"made now": "b.zip", "format 1": FORMAT_1, "plain ledger": "old/jalcbridge.sqlite"}[source]
    store = restore(file).backup.store
    assert (store.dois, store.decisions) == (made.store.dois, 0 if source == "format 1" else made.store.decisions)
    assert made.store.decisions > 0
    assert ledger_contents("jalcbridge.sqlite") == ledger_contents("old/jalcbridge.sqlite")


@pytest.mark.parametrize(
    ("name", "said"),
    [("fix.csv", "not a jalcbridge backup"), ("site/b.zip", "published"), ("exports/b.zip", "read as an export")],
)
def test_a_backup_replaces_only_a_backup_and_is_not_published(office, name, said):
    deposit(office, [talk(1)], settings=exclude(office, 2))
    Configuration.load().save({"site_folder": "site", "input_folder": "exports"})
    before = files()
    with pytest.raises(jalcbridge.OutputError, match=said):
        backup(name)
    assert files() == before
    Path("b.zip").write_bytes(backup("b.zip").path.read_bytes()[:100])
    assert restore(backup("b.zip").path, dry_run=True).missing_paths == ["input_folder"]


@pytest.mark.parametrize("loss", ["damaged", "deleted", "trial elsewhere"])
def test_a_restore_of_lost_settings_goes_on_with_their_ledger(office, loss):
    ledger, config = Path("data/dois.sqlite").absolute(), Path("jalcbridge.toml")
    ledger.parent.mkdir()
    Configuration.load().save({"ledger": ledger})
    jalcbridge.deposit([*person(), talk(1)], jalcbridge.load_settings())
    backup("b.zip")
    jalcbridge.withdraw(key_of(1), jalcbridge.load_settings(), reason="見本の理由")
    if loss == "trial elsewhere":
        before, plan = ledger.read_bytes(), restore("b.zip", config="trial/jalcbridge.toml")
        assert (ledger.read_bytes(), plan.ledger.parent.name, plan.other_ledger) == (before, "trial", ledger)
        assert all(str(ledger) in plan.cautions(lang)[0] for lang in ("en", "ja"))
        return
    config.write_text("prefix =", "utf-8") if loss == "damaged" else config.unlink()
    assert restore("b.zip").replaces.decisions == 1
    assert (jalcbridge.load_settings().ledger, len(jalcbridge.list_decisions(jalcbridge.load_settings()))) == (
        ledger,
        1,
    )
