"""`report dois`."""

import csv
from datetime import date, datetime
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest
from support import works
from support.cli import run
from support.contents import full
from support.stores import install_format_1

import jalcbridge

SETTINGS = works.settings(ledger=Path("jalcbridge.sqlite"), types=["presentations"])
FORMULA = '=HYPERLINK("http://example.org","森の菌類")'


def deposit(when, *records):
    jalcbridge.deposit(list(records), SETTINGS, clock=datetime.fromisoformat(when).timestamp)


def career(number, user, place, section):
    fields = {"affiliation": {"ja": place}, "section": {"ja": section}, "from_date": "2020-04", "to_date": "9999"}
    return works.line("research_experience", number, user, **fields)


@pytest.fixture
def registered():
    people = works.profile(), works.profile(works.SECOND)
    careers = career(1, works.FIRST, "見本大学", "理学部"), career(2, works.SECOND, "架空大学", "工学部")
    deposit("2025-03-31T14:59:59Z", *people, *careers, works.talk(1, "湖の水温"), works.project(9, talks=[1]))
    deposit("2025-03-31T15:00:00Z", works.talk(2, FORMULA, works.SECOND), works.talk(3, "砂丘の移動", date="2023-01"))
    deposit("2027-05-01T00:00:00Z", works.talk(1, "湖の水温", at="別の学会"))


def totals(**options):
    return {total.heading: dict(total.counts) for total in jalcbridge.report_dois(SETTINGS, **options).totals}


def test_a_doi_counts_in_the_japanese_fiscal_year_of_its_first_registration(registered):
    found = totals()
    assert found["Fiscal year"] == {"2024": 1, "2025": 2}
    assert found["Department"] == {"理学部": 2, "架空大学 工学部": 1}
    assert found["Type"] == {"Presentations": 3}
    assert list(found["Funder"].values()) == [1, 2]
    assert totals(fiscal_year=2024, lang="ja")["種別"] == {"講演・口頭発表等": 1}
    assert jalcbridge.report_dois(SETTINGS, to="production").rows == []


def test_the_workbook_has_totals_charts_and_text_that_stays_text(registered):
    for _ in range(2):
        result = run("--lang", "ja", "report", "dois", "-o", "out.xlsx")
        assert (result.exit_code, "実際の DOI ではありません" in result.stdout) == (0, True)
    book = openpyxl.load_workbook("out.xlsx")
    rows = list(book["DOI 一覧"].iter_rows(min_row=2))
    assert (rows[1][1].value, rows[1][2].value.date()) == (2025, date(2025, 4, 1))
    assert (rows[1][3].value, rows[1][3].data_type) == (FORMULA, "s")
    assert ("2025", 2) in [row[:2] for row in book["集計"].values]
    with ZipFile("out.xlsx") as archive:
        assert sum(name.startswith("xl/charts/chart") for name in archive.namelist()) == 4


def test_a_private_work_is_counted_but_not_described(registered):
    jalcbridge.add([works.talk(1, "湖の水温", display="closed")], SETTINGS)
    for _ in range(2):
        assert run("report", "dois", "-o", "out.csv").exit_code == 0
    rows = list(csv.DictReader(Path("out.csv").read_text("utf-8-sig").splitlines()))
    hidden = [rows[0][name] for name in ("Title", "Creators", "Department", "Funder", "Award numbers", "Published")]
    assert (hidden, rows[0]["State"]) == ([""] * 6, "No longer public")
    assert rows[1]["Title"] == f"'{FORMULA}"


def test_dois_that_the_catalogue_lacks_are_described_from_what_jalc_accepted():
    deposit("2025-06-01T00:00:00Z", full())
    (row,) = jalcbridge.report_dois(SETTINGS).rows
    assert row[3] in [title.title for title in full().titles]
    assert row[7] == tuple(fund.name for fund in full().funds)


def test_a_ledger_of_format_1_is_read_and_left_as_it_is():
    install_format_1()
    before = SETTINGS.ledger.read_bytes()
    assert jalcbridge.report_dois(SETTINGS).rows
    assert SETTINGS.ledger.read_bytes() == before


@pytest.mark.parametrize(
    ("args", "said"),
    [
        (["-o", "out.pdf"], "ends in .xlsx or .csv"),
        (["-o", "mine.csv"], "not an earlier report"),
        (["-o", "mine.xlsx"], "not an earlier report"),
        (["-o", "out.csv", "--fiscal-year", "7"], "not a fiscal year"),
        (["-o", "out.csv"], "no ledger"),
    ],
)
def test_bad_input_changes_nothing(args, said):
    for name in ("mine.csv", "mine.xlsx"):
        Path(name).write_text("key,title")
    result = run("report", "dois", *args)
    assert (result.exit_code, said in result.stderr) == (2, True)
    assert [path.read_text() for path in Path().iterdir()] == ["key,title"] * 2


def test_a_doi_that_staff_withdrew_is_not_called_public(registered):
    jalcbridge.withdraw("researchmap:presentations:3", SETTINGS, reason="見本の理由")
    assert [row[-1] for row in jalcbridge.report_dois(SETTINGS).rows] == ["Public", "Public", "Withdrawn"]
