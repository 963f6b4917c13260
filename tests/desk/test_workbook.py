import csv
from pathlib import Path
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook
from support.corrections import settings_with, standing, store

from jalcbridge import add, decide, hand_in_sheet
from jalcbridge.api.converting import convert
from jalcbridge.api.workbook import write_workbook
from jalcbridge.decisions import spreadsheet
from jalcbridge.decisions.layout import ALL_COLUMNS
from jalcbridge.model.decisions import WholeList
from jalcbridge.model.work import Grant, Name, Person

KEY = "researchmap:presentations:1"


def talk(number=1, title="見本の発表", date="2024-06-13", display="disclosed"):
    fields = {"display": display, "presentation_title": {"ja": title}, "publication_date": date}
    return {"insert": {"type": "presentations", "id": str(number)}, "merge": fields}


def written(*records, lang="en"):
    add(records, settings_with())
    with convert(None, settings_with()) as conversion:
        write_workbook(conversion, settings_with(), "book.xlsx", lang=lang)
    return load_workbook("book.xlsx")


def cell(book, name, row=2):
    return book.worksheets[0].cell(row, ALL_COLUMNS.index(name) + 1)


def handed_back(book, form="xlsx"):
    if form == "xlsx":
        book.save("back")
    else:
        with Path("back").open("w", encoding=form, errors="replace", newline="") as file:
            csv.writer(file).writerows(book.worksheets[0].values)
    return hand_in_sheet("back", settings_with())


@pytest.mark.parametrize("title", ["=1+1", "#N/A", "007", "+見本"])
def test_text_stays_text(title):
    book = written(talk(title=title))
    assert (cell(book, "record").value, cell(book, "record").data_type) == (title, "s")
    assert book.worksheets[0].column_dimensions[cell(book, "date").column_letter].number_format == "@"


def test_of_a_private_record_only_the_key_is_written():
    store(settings_with(), KEY, title_ja="SECRET")
    assert cell(written(talk(title="SECRET", display="closed")), "key").value == KEY
    with ZipFile("book.xlsx") as parts:
        assert not any(b"SECRET" in parts.read(name) for name in parts.namelist())


@pytest.mark.parametrize("lang", ["en", "ja"])
@pytest.mark.parametrize("form", ["xlsx", "utf-8-sig", "cp932"])
def test_only_what_was_typed_changes(form, lang):
    people = WholeList([Person({"ja": Name("見本", "一郎")}), Person({"en": Name("", "Alpha; Bé | Gamma")}, True)])
    grants = WholeList([Grant({"ja": "見本財団"}, number="0012", start="2020")])
    store(settings_with(), KEY, title_ja="CO₂ の見本", approve=True, creators=people, grants=grants)
    book = written(talk(title="H₂O"), talk(2, date=""), talk(3, display="closed"), lang=lang)
    assert "blocked" in cell(book, "outcome", 3).value
    assert cell(book, "current_funding").value == "見本財団 | 0012"
    cell(book, "date", 3).value = "2021/3/9"
    done = handed_back(book, form)
    assert (done.notices, [(each.key, each.was) for each in done.changes]) == ([], [(KEY[:-1] + "2", "")])
    assert standing(settings_with())[KEY[:-1] + "2"] == {"date": "2021-03-09"}


def test_a_source_that_changed_while_the_workbook_was_out_is_reported():
    book = written(talk())
    cell(book, "date").value = "2021"
    book.save("back.xlsx")
    with convert([talk(date="2022")], settings_with("back.xlsx")) as conversion:
        assert "correction-stale" in [each.code for each in conversion.record(KEY).findings]


def test_typing_over_a_source_column_is_reported():
    book = written(talk())
    cell(book, "source_date").value = "2021"
    assert [each.id for each in handed_back(book).notices] == ["correction-ignored.source"]


def test_only_a_workbook_newer_than_the_page_brings_a_value_back():
    store(settings_with(), KEY, exclude=True)
    old = written(talk())
    decide(KEY, {"exclude": "-"}, settings_with())
    assert (handed_back(old).changes, standing(settings_with())) == ([], {})
    new = written(talk())
    cell(new, "exclude").value = "yes"
    handed_back(new)
    assert standing(settings_with()) == {KEY: {"exclude": True}}


def test_excels_limits(monkeypatch):
    monkeypatch.setattr(spreadsheet, "MAX_RECORDS_A_SHEET", 2)
    book = written(talk(title="𠮷" * 20_000), talk(2, "二"), talk(3, "三"))
    assert book.sheetnames == ["Records", "Records 2", "Help"]
    title = cell(book, "source_title_ja").value
    assert (spreadsheet.excel_length(title), title[-1]) == (spreadsheet.MAX_CELL, "…")
    book["Records 2"].cell(2, ALL_COLUMNS.index("exclude") + 1, "yes")
    done = handed_back(book)
    assert ([each.key for each in done.changes], done.notices) == ([KEY[:-1] + "3"], [])


def test_a_format_2_workbook_is_read_whole():
    """`format-2.xlsx` was written for these two talks, the first with a publisher, and then filled in."""
    add([talk(), talk(2, "別の発表")], settings_with())
    store(settings_with(), KEY, publisher="見本学会")
    assert hand_in_sheet(Path(__file__).with_name("format-2.xlsx"), settings_with()).notices == []
    first, second = standing(settings_with()).values()
    assert (list(first), first["date"], second) == (["date", "creators"], "2021", {"exclude": True})
