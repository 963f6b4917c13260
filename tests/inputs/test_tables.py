import io
import zipfile
from datetime import date

import pytest
from openpyxl import Workbook

from jalcbridge import streams, tables
from jalcbridge.errors import InputError
from jalcbridge.tables import read_sheets


def rows(content, **options):
    return [row for sheet in read_sheets(io.BytesIO(content), "table", **options) for row in sheet.rows]


def cells(content):
    return [row.cells for row in rows(content)]


def workbook(*values):
    book, file = Workbook(), io.BytesIO()
    for place, (value, number_format) in enumerate(values, 1):
        book.active.cell(1, place, value).number_format = number_format
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "cp932", "euc_jp", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize(("separator", "end"), [(",", "\n"), ("\t", "\r\n"), (";", "\r")])
def test_encodings_separators_and_line_ends(encoding, separator, end):
    text = f'key{separator}title{end}{separator}{end}1{separator}"表と見本, その一"{end}'
    assert cells(text.encode(encoding)) == [["key", "title"], ["1", "表と見本, その一"]]


@pytest.mark.parametrize(("name", "encoding"), [("山田", "cp932"), ("髙橋①", "cp932"), ("Café Müller", "cp1252")])
def test_the_encoding_is_told_from_the_first_text_that_shows_it(name, encoding):
    filler = "x," + "y" * 1000 + "\n"
    assert cells(f"{filler * 600}1,{name}\n".encode(encoding))[-1] == ["1", name]


def test_a_stated_separator_and_text_formulas():
    assert cells(b'sep=;\na,b,c;="007"\n') == [["a,b,c", "007"]]


def test_an_open_quote_does_not_swallow_the_next_row():
    content = b'a,b\n1,"open\n2,"two\nlines"\n3,"said" so\n'
    assert [row[:3] for row in rows(content, keep_broken=True)[1:]] == [
        (2, [], "quote"),
        (3, ["2", "two\nlines"], ""),
        (5, ["3", "said so"], ""),
    ]
    with pytest.raises(InputError, match="line 2: a quotation mark"):
        rows(content)


def test_one_bad_byte_spoils_only_its_row():
    content = "a,見出しの行\n1,".encode() + b"\x8e\n" + "2,見本\n".encode()
    assert [row.fault for row in rows(content, keep_broken=True)] == ["", "encoding", ""]


def test_a_row_past_the_limit_is_refused_and_the_next_is_read():
    content = b"a,b\n1," + b"x" * (streams.MAX_LINE_LENGTH + 9) + b"\n2,y\n"
    assert [row[:3] for row in rows(content, keep_broken=True)[1:]] == [(2, [], "length"), (3, ["2", "y"], "")]


def test_a_workbook_is_read_as_it_is_shown():
    day = date(2024, 6, 1)
    content = workbook(
        (day, "yyyy/m/d"), (day, "mmm-yy"), (day, 'yyyy"年"'), (day, "d-mmm"), (12, "0000"), (7.0, "General")
    )
    assert cells(content) == [["2024-06-01", "2024-06", "2024", "6月1日", "0012", "7"]]


def test_japanese_excels_own_month_format():
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook((45444, "0.00")))) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'numFmtId="2"', b'numFmtId="55"'))
    assert cells(file.getvalue()) == [["2024-06"]]


@pytest.mark.parametrize(
    ("content", "cause"), [(b"\xd0\xcf\x11\xe0old", r"\.xls"), (b"PK\x03\x04cut", "Excel workbook")]
)
def test_what_is_no_workbook(content, cause):
    with pytest.raises(InputError, match=cause):
        rows(content)


def test_a_workbook_past_the_limit(monkeypatch):
    monkeypatch.setattr(tables, "MAX_WORKBOOK_BYTES", 1000)
    with pytest.raises(InputError, match="limit for a workbook"):
        rows(workbook((1, "0")))
