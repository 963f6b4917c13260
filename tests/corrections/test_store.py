import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from support.corrections import settings_with, standing, store

from jalcbridge import hand_in_sheet, list_decisions
from jalcbridge.decisions.store import DecisionLog
from jalcbridge.errors import InputError, LedgerError
from jalcbridge.messages import catalogue
from jalcbridge.model.decisions import KINDS

PATH = Path("ledger.sqlite")


def hand_in(text, *, encoding="utf-8", **options):
    Path("sheet.csv").write_bytes(text.encode(encoding))
    done = hand_in_sheet("sheet.csv", settings_with(), **options)
    return [each for each in done.notices if each.code != "correction-unknown-key"]


def stored():
    return standing(settings_with())


def test_every_kind_has_a_label():
    assert {f"kind-{what}" for what in KINDS} <= catalogue("decisions").keys()


def test_reading_makes_no_file():
    assert (list_decisions(settings_with()), hand_in("key,date\na,2021\n", dry_run=True)) == ([], [])
    assert not PATH.exists()


def _execute(statement):
    with closing(sqlite3.connect(PATH)) as connection, connection:
        connection.execute(statement)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda: _execute("PRAGMA user_version = 99"), "newer version"),
        (lambda: _execute("PRAGMA application_id = 7"), "not a jalcbridge"),
        (lambda: _execute("UPDATE decision SET value = '{'"), "damaged"),
        (lambda: PATH.write_bytes(PATH.read_bytes()[:6000]), "damaged"),
        (lambda: PATH.write_bytes(b"key,date\n" * 50), "not a jalcbridge"),
        (lambda: PATH.write_bytes(b"\n"), "not a jalcbridge"),
    ],
)
def test_a_newer_or_damaged_store_is_refused_untouched(damage, message):
    store(settings_with(), "a", exclude=True)
    damage()
    before = PATH.read_bytes()
    for use in (DecisionLog(PATH).load, lambda: hand_in("key,date\nb,2021\n")):
        with pytest.raises(LedgerError, match=message):
            use()
    assert PATH.read_bytes() == before


def test_two_logs_on_one_file_lose_nothing():
    with ThreadPoolExecutor(4) as pool:
        batches = set(pool.map(lambda number: store(settings_with(), str(number), exclude=True), range(12)))
    assert len(stored()) == len(batches) == 12


def test_an_empty_cell_changes_nothing_and_a_dash_clears():
    hand_in("key,date,publisher,exclude\na,2021,見本出版,yes\n")
    hand_in("key,date,publisher,exclude\na,,-,\n")
    assert stored() == {"a": {"date": "2021", "exclude": True}}
    hand_in("key,date,exclude\na,-,no\n")
    assert stored() == {}


def test_the_same_sheet_again_writes_nothing():
    hand_in("key,date,creators,exclude\na,2021,見本 一郎,×\n")
    before = PATH.read_bytes()
    assert [each.id for each in hand_in("key,date,creators,exclude\na,2021/,見本　一郎,×\n")] == [
        "correction-invalid.flag"
    ]
    assert PATH.read_bytes() == before


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp932", "utf-16"])
def test_a_sheet_as_people_make_it(encoding):
    text = "修正の一覧\n\nキー\tTitle JA\t日付の修正 (date)\n ａ \t見本の題名\t2021/3/9\nkey\texclude\na\tTRUE\n"
    assert hand_in(text, encoding=encoding) == []
    assert stored() == {"a": {"title_ja": "見本の題名", "date": "2021-03-09", "exclude": True}}


def test_a_bad_cell_blocks_its_record_and_no_other():
    notices = hand_in("key,date,approve\na,someday,yes\nb,2021,\nb,2022,\nc,2021,,stray\n,2021,\n")
    assert {key: list(said) for key, said in stored().items()} == {
        "a": ["unreadable"],
        "b": ["unreadable"],
        "c": ["date"],
    }
    assert "sheet.csv:2, column date" in stored()["a"]["unreadable"].error.message()
    assert [each.id for each in notices if each.message("en") != each.message("ja")] == [
        "correction-unknown-column",
        "correction-ignored.row",
        "correction-invalid.date",
        "correction-invalid.conflict",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [("", "no column"), ("id,date\na,2021\n", "no column"), ("key,date,format\na,2021,jalcbridge-v3\n", "newer")],
)
def test_an_unusable_sheet_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        hand_in(text)
    assert not PATH.exists()
