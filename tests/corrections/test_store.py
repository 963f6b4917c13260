import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from support.corrections import hand_in, settings_with

from jalcbridge.decisions.loading import load_corrections, open_store, remember_sources
from jalcbridge.errors import InputError, LedgerError
from jalcbridge.model.decisions import Correction, Corrections
from jalcbridge.model.work import Name, Person

PATH = Path("ledger.sqlite")


@pytest.fixture
def store(_own_folder):
    return open_store(settings_with())


def said(corrections):
    return [(each.id, each.message("en") != each.message("ja")) for each in corrections.findings]


@pytest.mark.parametrize("ledger", ["folder/ledger.sqlite", None])
def test_each_kind_of_correction_is_kept_and_deleted(ledger):
    store, person = open_store(settings_with(ledger=ledger)), Person({"ja": Name("見本", "一郎")})
    store.put("a", Correction(creators=[]))
    store.put_name("見 本一郎", person)
    store.put_institution("見本機構", "https://ror.org/00097mb19")
    kept = Corrections({"a": Correction(creators=[])}, {"見 本一郎": person}, {"見本機構": "00097mb19"}, revision=1)
    assert store.load() == kept
    store.delete("a")
    store.delete_name("見 本一郎")
    store.delete_institution("見本機構")
    assert store.load() == Corrections(revision=2)


def test_reading_makes_no_file(store):
    assert (store.get("a"), store.load(), load_corrections(settings_with())) == (None, Corrections(), Corrections())
    store.delete("a")
    remember_sources(settings_with(), {"a": {"date": "2020"}})
    assert hand_in("key,date\na,2021\n", store=False).records == {"a": Correction(date="2021")}
    assert not PATH.exists()


def _execute(statement):
    with closing(sqlite3.connect(PATH)) as connection, connection:
        connection.execute(statement)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda: _execute("PRAGMA user_version = 99"), "newer version"),
        (lambda: _execute("PRAGMA application_id = 7"), "not a jalcbridge"),
        (lambda: _execute("UPDATE correction SET value = '{'"), "damaged"),
        (lambda: PATH.write_bytes(PATH.read_bytes()[:6000]), "damaged"),
        (lambda: PATH.write_bytes(b"key,date\n" * 50), "not a jalcbridge"),
        (lambda: PATH.write_bytes(b"\n"), "not a jalcbridge"),
    ],
)
def test_a_newer_or_damaged_store_is_refused_untouched(store, damage, message):
    store.put("a", Correction(exclude=True))
    damage()
    before = PATH.read_bytes()
    for use in (store.load, lambda: hand_in("key,date\nb,2021\n"), lambda: store.put("a", Correction())):
        with pytest.raises(LedgerError, match=message):
            use()
    assert PATH.read_bytes() == before


def test_two_stores_on_one_file_lose_nothing():
    def put(number):
        open_store(settings_with()).put(str(number), Correction(approve=True))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(put, range(12)))
    assert len(load_corrections(settings_with()).records) == 12


def test_an_empty_cell_changes_nothing_and_a_dash_clears():
    hand_in("key,date,publisher,exclude\na,2021,見本出版,yes\n")
    assert hand_in("key,date,publisher,exclude\na,,-,\n").records == {"a": Correction(date="2021", exclude=True)}
    assert hand_in("key,date,exclude\na,-,no\n").records == {}


def test_an_old_sheet_does_not_undo_the_page(store):
    nightly = "key,date,exclude,memo\na,2021,yes,\n"
    hand_in(nightly)
    hand_in("key,date\na,2022\n")
    store.put("a", Correction(date="2023"))
    again = hand_in(nightly)
    assert again.records == {"a": Correction(date="2023")}
    assert said(again) == [("correction-unknown-column", True), *[("correction-overruled", True)] * 2]
    assert again.handed_in == {"a"}
    assert hand_in("key,date\na,2024\n").records["a"].date == "2024"


def test_the_same_sheet_again_writes_nothing():
    hand_in("key,date\na,2021\n")
    before = PATH.read_bytes()
    assert said(hand_in("key,date\na,2021/\n")) == []
    assert PATH.read_bytes() == before


def test_the_source_is_remembered_once_for_each_corrected_value(store):
    hand_in("key,date\na,2021\n")
    remember_sources(settings_with(), {"a": {"date": "2000", "publisher": "見本出版"}})
    remember_sources(settings_with(), {"a": {"date": "2001"}})
    assert hand_in("key,date\na,2021\n").records["a"].was == {"date": "2000"}
    assert hand_in("key,date\na,2022\n").records["a"].was == {}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp932", "utf-16"])
def test_a_sheet_as_people_make_it(encoding):
    text = "修正の一覧\n\nキー\tTitle JA\t日付の修正 (date)\n ａ \t見本の題名\t2021/3/9\nkey\texclude\na\tTRUE\n"
    corrections = hand_in(text, encoding=encoding)
    assert corrections.records == {"a": Correction(title_ja="見本の題名", date="2021-03-09", exclude=True)}
    assert corrections.findings == []


def test_a_bad_cell_blocks_its_record_and_no_other():
    corrections = hand_in("key,date,approve\na,someday,yes\nb,2021,\nb,2022,\nc,2021,,stray\n,2021,\n")
    assert corrections.records == {"c": Correction(date="2021")}
    assert corrections.blocked.keys() == {"a", "b"}
    assert "sheet.csv:2, column date" in corrections.blocked["a"][0].message()
    assert said(corrections) == [
        (name, True)
        for name in (
            "correction-invalid.date",
            "correction-invalid.conflict",
            "correction-unknown-column",
            "correction-ignored.row",
        )
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [("", "no column"), ("id,date\na,2021\n", "no column"), ("key,date,format\na,2021,jalcbridge-v2\n", "newer")],
)
def test_an_unusable_sheet_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        hand_in(text)
    assert not PATH.exists()


def test_marking_many_keeps_their_other_corrections_and_a_reload_of_them_equals_a_load(store):
    store.put("a", Correction(date="2020"))
    store.put("c", Correction(approve=True))
    before = store.load()
    store.mark(["a", "b"], approve=True)
    store.mark(["c"], approve=False)
    store.put_institution("見本大学", "00p4k0j84")
    assert store.load().records == {"a": Correction(date="2020", approve=True), "b": Correction(approve=True)}
    assert store.reload(before, "abc") == store.load() != before
