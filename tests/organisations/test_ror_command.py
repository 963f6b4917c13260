import json
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest
from support.cli import run
from support.ror import record, ror_id, write_dump

from jalcbridge.authority.organisations import dump
from jalcbridge.authority.organisations.index import FILE_NAME

QUILLON = record(1, "Quillon Université", related=[("parent", 2)], region=("Outgrabe", "OG"), aliases=["Old Quillon"])
SCHEMA_1 = {
    "id": QUILLON["id"],
    "name": "Quillon Université",
    "aliases": ["Old Quillon"],
    "acronyms": ["ACRO"],
    "labels": [],
    "types": ["Education"],
    "status": "active",
    "addresses": [{"city": "Sampleton", "geonames_city": {"geonames_admin1": {"name": "Outgrabe", "code": "US.OG"}}}],
    "country": {"country_code": "US"},
    "external_ids": {"GRID": {"preferred": "grid.1.a", "all": "grid.1.a"}},
    "relationships": [{"type": "Parent", "id": f"https://ror.org/{ror_id(2)}"}],
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_both_schemas_give_the_same_record_however_saved(encoding):
    one, two = (list(dump.read_dump(write_dump(Path("ror.json"), [each], encoding))) for each in (SCHEMA_1, QUILLON))
    assert one == two
    assert (one[0].name, one[0].grid, one[0].parents) == ("Quillon Université", "grid.1.a", (ror_id(2),))
    assert (one[0].aliases, one[0].region, one[0].region_code) == (("Old Quillon",), "Outgrabe", "OG")


def test_a_zip_with_both_schemas_is_imported_from_the_newer():
    with zipfile.ZipFile("ror.zip", "w") as archive:
        archive.writestr("v1-ror-data.json", json.dumps([SCHEMA_1] * 9))
        archive.writestr("v1-ror-data_schema_v2.json", json.dumps([QUILLON, record(2, "Zembla College")]))
        archive.writestr("v1-ror-data.csv", "id,name")
    assert "Imported 2 organisations" in run("ror", "import", "ror.zip", "--ledger", "a/l.sqlite").stdout
    assert run("ror", "search", "zembla", "college", "--ledger", "a/l.sqlite").stdout.startswith(f"* {ror_id(2)}")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not a ROR data dump"),
        (b"id,name\n", "not a ROR data dump"),
        (b"{}", "not a ROR data dump"),
        (b"PK\x03\x04 cut short", "not a ROR data dump"),
        (json.dumps([QUILLON] * 3).encode()[:-20], "damaged after record 2"),
        (json.dumps([QUILLON, {"id": 5}]).encode(), "Record 2 of"),
        (json.dumps([QUILLON | {"id": "https://ror.org/000000000"}]).encode(), "Record 1 of"),
        (b"[1]", "Record 1 of"),
    ],
    ids=range(8),
)
def test_a_bad_dump_is_refused_and_the_earlier_index_stays(content, cause):
    run("ror", "import", write_dump(Path("good.json"), [record(2, "Zembla College")]))
    Path("bad.json").write_bytes(content)
    result = run("ror", "import", "bad.json")
    assert (result.exit_code, cause in result.stderr) == (2, True)
    assert ror_id(2) in run("ror", "search", "Zembla").stdout
    assert not list(Path().glob(".*.part"))


def test_a_missing_or_huge_dump_is_refused(monkeypatch):
    assert "can't be read" in run("ror", "import", "absent.zip").stderr
    monkeypatch.setattr(dump, "MAX_BYTES", 10)
    assert "holds more than" in run("ror", "import", write_dump(Path("ror.json"), [QUILLON])).stderr


@pytest.mark.parametrize("is_damaged", [True, False])
def test_an_index_that_is_damaged_or_of_another_version_is_mended_by_importing_again(is_damaged):
    if is_damaged:
        Path(FILE_NAME).write_bytes(b"not a database" * 100)
    else:
        with closing(sqlite3.connect(FILE_NAME)) as connection:
            connection.execute("PRAGMA user_version = 99")
    result = run("ror", "search", "大阪大学")
    assert (result.exit_code, "ror import" in result.stderr) == (2, True)
    run("ror", "import", write_dump(Path("ror.json"), [QUILLON]))
    assert run("ror", "search", "大阪大学").stdout.startswith("* 035t8zc32")


def test_an_alias_is_kept_changed_and_removed():
    assert "大阪大学" in run("ror", "alias", "見本 大学", "https://ror.org/035t8zc32").stdout
    assert "check it on ror.org" in run("ror", "alias", "見本大学", ror_id(1)).stdout
    assert run("ror", "search", "見本 大学").stdout.startswith(f"* {ror_id(1)}")
    assert run("ror", "alias", "見本大学", "--remove").exit_code == 0
    assert "Nothing matches" in run("ror", "search", "見本大学").stderr


@pytest.mark.parametrize("args", [("見本大学", "035t8zc33"), ("見本大学",), (" ", "035t8zc32"), ("見本", "--remove")])
def test_a_wrong_alias_is_refused_and_nothing_is_written(args):
    assert run("ror", "alias", *args).exit_code == 2
    assert list(Path().iterdir()) == []


def test_searching_writes_nothing_and_speaks_japanese():
    assert "ID が付きます" in run("--lang", "ja", "ror", "search", "大阪大学").stderr
    assert list(Path().iterdir()) == []
