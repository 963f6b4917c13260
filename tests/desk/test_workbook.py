import csv
from pathlib import Path
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook
from support.corrections import settings_with

from jalcbridge.api.converting import convert
from jalcbridge.api.workbook import write_workbook
from jalcbridge.decisions import spreadsheet
from jalcbridge.decisions.layout import ALL_COLUMNS
from jalcbridge.decisions.loading import load_corrections, open_store
from jalcbridge.model.decisions import Correction
from jalcbridge.model.work import Grant, Name, Person

KEY = "researchmap:presentations:1"


def talk(number=1, title="見本の発表", date="2024-06-13", display="disclosed"):
    fields = {"display": display, "presentation_title": {"ja": title}, "publication_date": date}
    return {"insert": {"type": "presentations", "id": str(number)}, "merge": fields}


def written(*records, lang="en"):
    with convert(records, settings_with()) as conversion:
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
    return load_corrections(settings_with("back"))


@pytest.mark.parametrize("title", ["=1+1", "#N/A", "007", "+見本"])
def test_text_stays_text(title):
    book = written(talk(title=title))
    assert (cell(book, "record").value, cell(book, "record").data_type) == (title, "s")
    assert book.worksheets[0].column_dimensions[cell(book, "date").column_letter].number_format == "@"


def test_of_a_private_record_only_the_key_is_written():
    open_store(settings_with()).put(KEY, Correction(title_ja="SECRET"))
    assert cell(written(talk(title="SECRET", display="closed")), "key").value == KEY
    with ZipFile("book.xlsx") as parts:
        assert not any(b"SECRET" in parts.read(name) for name in parts.namelist())


@pytest.mark.parametrize("lang", ["en", "ja"])
@pytest.mark.parametrize("form", ["xlsx", "utf-8-sig", "cp932"])
def test_only_what_was_typed_changes(form, lang):
    standing = Correction(
        title_ja="CO₂ の見本",
        approve=True,
        creators=[Person({"ja": Name("見本", "一郎")}, is_principal=True)],
        grants=[Grant({"ja": "見本財団"}, number="0012", start="2020")],
        relations=[],
    )
    open_store(settings_with()).put(KEY, standing)
    book = written(talk(title="H₂O"), talk(2, date=""), talk(3, display="closed"), lang=lang)
    assert "blocked" in cell(book, "outcome", 3).value
    assert cell(book, "funding").value == "見本財団 | 0012"
    cell(book, "date", 3).value = "2021/3/9"
    corrections = handed_back(book, form)
    assert corrections.findings == []
    assert corrections.records == {KEY: standing, KEY[:-1] + "2": Correction(date="2021-03-09", was={"date": ""})}


def test_a_source_that_changed_while_the_workbook_was_out_is_reported():
    book = written(talk())
    cell(book, "date").value = "2021"
    book.save("back.xlsx")
    with convert([talk(date="2022")], settings_with("back.xlsx")) as conversion:
        assert "correction-stale" in [each.code for each in conversion.record(KEY).findings]


def test_typing_over_a_source_column_is_reported():
    book = written(talk())
    cell(book, "source_date").value = "2021"
    assert [each.id for each in handed_back(book).findings] == ["correction-ignored.source"]


def test_only_a_workbook_newer_than_the_page_brings_a_value_back():
    store = open_store(settings_with())
    store.put(KEY, Correction(exclude=True))
    old = written(talk())
    store.delete(KEY)
    assert handed_back(old).records == {}
    new = written(talk())
    cell(new, "exclude").value = "yes"
    assert handed_back(new).records[KEY].exclude


def test_excels_limits(monkeypatch):
    monkeypatch.setattr(spreadsheet, "MAX_RECORDS_A_SHEET", 2)
    book = written(talk(title="𠮷" * 20_000), talk(2, "二"), talk(3, "三"))
    assert book.sheetnames == ["Records", "Records 2", "Help"]
    title = cell(book, "source_title_ja").value
    assert (spreadsheet.excel_length(title), title[-1]) == (spreadsheet.MAX_CELL, "…")
    book["Records 2"].cell(2, ALL_COLUMNS.index("exclude") + 1, "yes")
    corrections = handed_back(book)
    assert (corrections.handed_in, corrections.findings) == ({KEY[:-1] + "3"}, [])
