"""`report open-access`."""

import csv
import io
from pathlib import Path

import openpyxl
import pytest
from support import repository, works
from support.cli import run

import jalcbridge
from jalcbridge.model.work import Grant, Work

SETTINGS = works.settings(ledger=Path("jalcbridge.sqlite"), scope="ours", types=["presentations"])
TITLES = ("", "湖の水温", "=砂丘の移動", "森の菌類", "雲の高さ", "川の流れ", "星の明るさ")


def paper(number, **more):
    fields = {"referee": True, "identifiers": {"doi": [f"10.1234/{number}"]}} | more
    return works.article(number, TITLES[number], date="2026-05", kind="published_papers", **fields)


def project(number, award, papers, **more):
    links = {"grant_number": [award], "rm:published_paper_id": list(map(str, papers))}
    return works.project(number, title=f"課題 {award}", identifiers=links, **more)


@pytest.fixture
def catalogue():
    post = {"affiliation": {"ja": "見本大学"}, "section": {"ja": "理学部"}, "from_date": "2020-04", "to_date": "9999"}
    papers = paper(1), paper(2, referee=None), paper(3), paper(4), paper(5, referee=False), paper(6)
    projects = project(8, "25K00001", [1, 2, 3, 4, 5], from_date="2025-04"), project(9, "22K00001", [6])
    jalcbridge.add([works.profile(), works.line("research_experience", 7, **post), *papers, *projects], SETTINGS)
    Path("jalcbridge.toml").write_text('publisher = "見本大学"', encoding="utf-8")
    for number, terms in ((1, {"version": "NA"}), (3, {"version": "AM"}), (4, {"embargo": "2199-04-01"})):
        file = "a.txt", io.BytesIO(b"text %d" % number)
        jalcbridge.attach([file], SETTINGS, key=f"researchmap:published_papers:{number}", **terms)


def test_each_paper_says_what_we_hold_and_what_is_unknown(catalogue):
    for _ in range(2):
        assert "before fiscal 2025: 1." in run("report", "open-access", "-o", "out.csv").stdout
    rows = list(csv.DictReader(Path("out.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [(row["Our copy"], row["Must be open"], row["Refereed"], row["Embargo ends"]) for row in rows] == [
        ("missing", "yes", "yes", ""),
        ("missing", "unknown", "unknown", ""),
        ("embargoed", "yes", "yes", "2199-04-01"),
        ("held", "yes", "yes", ""),
    ]
    named = "Grant", "Call's year", "Department", "Publisher's DOI"
    assert [rows[3][name] for name in named] == ["KAKENHI JP25K00001", "2025", "理学部", "10.1234/3"]
    assert len(jalcbridge.report_open_access(SETTINGS, earlier=True).rows) == 5
    assert jalcbridge.report_open_access(SETTINGS, fiscal_year=2025).rows == []


def test_a_harvested_item_gives_its_page_and_its_doi(catalogue):
    more = repository.relation("isIdenticalTo", "researchmap:published_papers:1", "Local") + repository.file()
    item = repository.item(1, more + repository.registration("10.12345/1"), title=TITLES[1], kind="journal article")
    jalcbridge.add([repository.saved(repository.record(1, item))], SETTINGS)
    (row,) = [row for row in jalcbridge.report_open_access(SETTINGS).rows if row[0] == TITLES[1]]
    assert (row[1], *row[-2:]) == ("held", repository.page(1), "10.12345/1")


def test_a_request_names_only_the_missing_papers_in_both_languages(catalogue):
    for _ in range(2):
        result = run("--lang", "ja", "report", "open-access", "-o", "out.xlsx", "--requests", "--earlier")
    book = openpyxl.load_workbook("out.xlsx")
    [(_, department, count, english, japanese)] = list(book["依頼文"].values)[1:]
    assert (department, count, japanese in result.stdout) == ("理学部", 2, True)
    assert ("whether this paper was refereed" in english, "査読の有無" in japanese) == (True, True)
    assert [title for title in TITLES[1:] if title in english] == list(TITLES[1:3])
    assert book["論文一覧"]["A3"].data_type == "s"


@pytest.mark.parametrize(
    ("grant", "expected"),
    [
        (Grant(number="JPMJCR25A1"), [("JST", None, None)]),
        (Grant(number="JPMJCR25A1", start="2025-10"), [("JST", 2025, True)]),
        (Grant(number="JP26ab0123456", start="2025-03"), [("AMED", 2024, False)]),
        (Grant(number="JP26ab0123456", start="2025"), [("AMED", None, None)]),
        (Grant({"ja": "科学技術振興機構"}), [("JST", None, None)]),
        (Grant(number="26400001", is_kakenhi=True), [("KAKENHI", None, False)]),
        (Grant({"ja": "日本学術振興会"}, {"ja": "二国間交流事業"}, start="2026-04"), []),
        (Grant({"ja": "見本財団"}, number="25K00001"), []),
    ],
)
def test_a_call_s_year_is_never_guessed(grant, expected):
    jalcbridge.add([Work("own:p:1", "published_papers", {"ja": "湖"}, "2026", grants=[grant], refereed=True)], SETTINGS)
    calls = [call for each in jalcbridge.open_access(SETTINGS, earlier=True).papers for call in each.calls]
    assert [(each.scheme, each.year, each.is_covered) for each in calls] == expected


@pytest.mark.parametrize(
    ("access", "file", "expected"),
    [
        ("", repository.file(available="2190-04-01"), ("embargoed", "2190-04-01", 1)),
        ("embargoed access", repository.file(), ("embargoed", "", 1)),
        (
            "embargoed access",
            '<datacite:date dateType="Available">2190-04</datacite:date>',
            ("embargoed", "2190-04", 1),
        ),
        ("", repository.file(available="2190-04-01", kind="dataset"), ("missing", "", 2)),
        ("", repository.file(available="2190-04-01") + repository.file("b.pdf"), ("held", "", 1)),
    ],
)
def test_a_copy_that_the_repository_holds_back_is_not_asked_for(catalogue, access, file, expected):
    more = f"<dcterms:accessRights>{access}</dcterms:accessRights>{repository.relation('isVersionOf', '10.1234/1')}"
    item = repository.item(1, more + file, title=TITLES[1], date="2026-05", kind="journal article")
    jalcbridge.add(repository.saved(repository.record(1, item)), SETTINGS)
    found = jalcbridge.open_access(SETTINGS)
    (listed,) = (each for each in found.papers if each.publisher_doi == "10.1234/1")
    assert (listed.holding, listed.opens, len(found.requests[0].papers)) == expected
    assert "/a.pdf" not in repr(listed)


def test_another_file_is_not_written_over(catalogue):
    Path("mine.csv").write_text("Paper,Note\n", encoding="utf-8-sig")
    assert run("report", "open-access", "-o", "mine.csv").exit_code == 2
    assert Path("mine.csv").read_text(encoding="utf-8-sig") == "Paper,Note\n"
