"""A stored value that can't be decoded is an error. These tests spoil copies of the release's files, in its formats."""

import shutil
import sqlite3
import zlib
from contextlib import closing
from pathlib import Path

import pytest
from support.released import RELEASED, command, ledger_contents

import jalcbridge
from jalcbridge.formats.site.stamp import read_stamp
from jalcbridge.work import Work

pytestmark = pytest.mark.usefixtures("installation")

LEDGER, CORRECTIONS, INDEX = "jalcbridge.sqlite", "jalcbridge-corrections.sqlite", "jalcbridge-ror.sqlite"
PAGE = Path("site/researchmap.presentations.316/index.html")


def spoil(path, sql, *values):
    with closing(sqlite3.connect(path)) as connection, connection:
        assert connection.execute(sql, values).rowcount


@pytest.mark.parametrize("form", ["work", "xml"])
@pytest.mark.parametrize("signature", ["substr(signature, 2)", "replace(signature, 'titles', 'names')", "x'ff'"])
def test_a_work_with_a_damaged_signature_does_not_get_a_second_doi(jalc, signature, form):
    spoil(LEDGER, f"UPDATE doi SET signature = {signature} WHERE key LIKE '%:320'")
    again = {
        "work": Work(
            "local:presentations:1", "presentations", {"ja": "ファイルから登録した架空の鉱物の発表"}, "2023-02-03"
        ),
        "xml": Path("../deposited.xml").read_bytes().replace(b"ns.320", b"ns.999").replace(b"ns:320", b"ns:999"),
    }
    with pytest.raises(jalcbridge.LedgerError, match=r"damaged \(.*presentations\.320"):
        jalc.deposit([again[form]], jalcbridge.load_settings(approve=["source-unchecked"]))
    assert jalc.sandbox.count() == 0


@pytest.mark.parametrize(
    "change",
    [
        "doi SET state = 'lost'",
        "doi SET absence = 'lost'",
        "doi SET marks = '['",
        "doi SET researchers = '[1]'",
        "attempt SET state = 'lost'",
        "version SET xml = x''",
        "version SET xml = 'text'",
        f"version SET xml = x'{zlib.compress(bytes([255])).hex()}'",
    ],
)
def test_a_damaged_value_in_the_ledger_is_a_ledger_error(change):
    spoil(LEDGER, f"UPDATE {change}")
    with pytest.raises(jalcbridge.LedgerError, match="damaged"):
        ledger_contents(LEDGER)


def test_stored_xml_that_is_no_record_is_a_ledger_error():
    spoil(LEDGER, "UPDATE version SET xml = ?", zlib.compress(b"<content"))
    with pytest.raises(jalcbridge.LedgerError, match="damaged"), jalcbridge.open_ledger(LEDGER) as ledger:
        ledger.accepted_content(next(ledger.entries()))


@pytest.mark.parametrize(
    "change",
    [
        "records SET value = replace(value, 'exclude', 'omit')",
        "records SET value = replace(value, 'affiliations', 'places')",
        "records SET value = CAST(x'ff' AS TEXT)",
        "institutions SET value = x'22ff22'",
        "names SET value = replace(value, 'names', 'forms')",
    ],
)
def test_a_damaged_correction_is_not_passed_over(change):
    spoil(CORRECTIONS, f"UPDATE {change}")
    with pytest.raises(jalcbridge.InputError, match="damaged"):
        jalcbridge.convert("../export.jsonl", jalcbridge.load_settings())


@pytest.mark.parametrize(("old", "new"), [(b'"keys":', b'"works":'), (b'{"kind"', b"{kind"), (b"}} -->", b"")])
def test_a_damaged_stamp_stops_the_site_until_its_file_is_deleted(old, new):
    PAGE.write_bytes(PAGE.read_bytes().replace(old, new, 1))
    before = {path: path.read_bytes() for path in Path("site").rglob("*.*ml")}
    done = command("site", "../first.jsonl", "-o", "site")
    assert (done.returncode, str(PAGE) in done.stderr, "damaged" in done.stderr) == (2, True, True)
    assert {path: path.read_bytes() for path in Path("site").rglob("*.*ml")} == before
    PAGE.unlink()
    assert (command("site", "../first.jsonl", "-o", "site").returncode, PAGE.exists()) == (0, True)


def test_a_damaged_older_index_is_left_as_it_is():
    shutil.copy(RELEASED / "ror-index-1.sqlite", INDEX)
    spoil(INDEX, "UPDATE organisations SET record = '['")
    before = Path(INDEX).read_bytes()
    with pytest.raises(jalcbridge.InputError, match="ror import"):
        jalcbridge.convert("../export.jsonl", jalcbridge.load_settings())
    assert Path(INDEX).read_bytes() == before


RESAVED = {
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "CR CR LF": lambda text: text.replace("\n", "\r\r\n").encode(),
    "UTF-16": lambda text: text.encode("utf-16"),
    "indented": lambda text: text.replace("\n", "\n  ").encode("utf-8-sig"),
    "one line": lambda text: text.replace("\n", "").encode(),
}


@pytest.mark.parametrize("form", RESAVED)
def test_a_page_that_an_editor_saved_again_is_still_ours(form):
    stamp = read_stamp(PAGE)
    PAGE.write_bytes(RESAVED[form](PAGE.read_text("utf-8")))
    assert (read_stamp(PAGE), stamp.kind) == (stamp, "page")


def test_a_stamp_in_another_encoding_is_damaged():
    PAGE.write_bytes(PAGE.read_text("utf-8").encode("cp932", "replace"))
    with pytest.raises(jalcbridge.OutputError, match="damaged"):
        read_stamp(PAGE)


@pytest.mark.parametrize(
    ("cell", "is_used"),
    [("", True), ("jalcbridge-v1-r0-", True), ("#REF!", False), ("albridge-v1-r0-", False), ("jalcbridge-v1-r", False)],
)
def test_a_row_with_a_garbled_stamp_is_blocked(cell, is_used):
    key = "researchmap:presentations:316"
    Path("fixes.csv").write_text(f"key,date,format\n{key},2001-02-03,{cell}\n", "utf-8")
    with jalcbridge.convert("../export.jsonl", jalcbridge.load_settings(corrections="fixes.csv")) as conversion:
        record = next(each for each in conversion.records() if each.key == key)
    is_blocked = any(each.code == "correction-invalid" for each in record.findings)
    assert (bool(record.work) and record.work.date == "2001-02-03", is_blocked) == (is_used, not is_used)
