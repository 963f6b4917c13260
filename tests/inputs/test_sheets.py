import csv
import io
from datetime import date

import pytest
from openpyxl import Workbook
from support.exports import HEADER, ROW, TABLE, TALK_WORK, bare, outline, read, saved, talk, work

from jalcbridge.errors import InputError
from jalcbridge.model.work import Name, Post

PAPERS = "ID,タイトル(英語),誌名(英語),巻,掲載種別,公開の有無"
PROJECTS = "ID,タイトル(日本語),制度名(日本語),研究期間(From),課題番号,公開の有無"


def rewritten(change, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(map(change, csv.reader([HEADER, ROW])))
    return text.getvalue()


SAVED = {
    "as exported": "\ufeff" + TABLE,
    "padded": f"presentations,,,,\r\n{HEADER},,\r\n,,,\r\n{ROW},,\r\n,,,\r\n",
    "no type line": f"{HEADER}\n{ROW}",
    "wrong type line": f"books_etc\n{HEADER}\n{ROW}",
    "title above": f"業績一覧, 2021\n\nColumn1,Column2\n{TABLE}",
    "reordered, tabs": rewritten(lambda row: row[::-1], delimiter="\t"),
    "full-width header": TABLE.replace("(", " （").replace(")", "）").replace("ID", "ＩＤ"),
    "a note at the end": f"{HEADER}\n{ROW},確認済み",
    "dates and numbers": TABLE.replace("2021-11-20", "令和３年１１月２０日").replace(",7,", ",７.0,"),
    "serial, no brackets": TABLE.replace("2021-11-20", "44520").replace("[Kono", "Kono").replace("Futaba]", "Futaba"),
    "Japanese visibility": TABLE.replace("disclosed", "公開"),
}


@pytest.mark.parametrize("text", SAVED.values(), ids=SAVED)
def test_a_table_as_people_save_it_gives_the_same_work(text):
    assert [bare(item) for item in read(saved(text, "rm_awards.json"))] == [TALK_WORK]


def test_a_workbook_with_another_sheet():
    book = Workbook()
    book.active.append(["メモ"])
    sheet = book.create_sheet("発表")
    header, row = csv.reader([HEADER, ROW])
    sheet.append(header)
    sheet.append([row[0], 7, *row[2:6], date(2021, 11, 20), *row[7:]])
    book.save("book")
    found, notice = read("book")
    assert (bare(found), found.origin, notice.id) == (TALK_WORK, "book[発表]:2", "file-passed-over.foreign")


def test_tables_pasted_together_are_each_read_by_their_header():
    text = f"{TABLE}{HEADER}\n{ROW.replace(',7,', ',8,')}\n\ufeffmisc\n{PAPERS}\n9,Title,,,,disclosed\n"
    assert [item.key.partition(":")[2] for item in read(saved(text))] == [
        "presentations:7",
        "presentations:8",
        "misc:9",
    ]


@pytest.mark.parametrize(
    ("above", "subtype", "kind"),
    [("", "book_review", "misc"), ("", "in_book", "published_papers"), ("論文一覧\n", "", "published_papers")],
)
def test_papers_and_misc_are_told_apart_by_their_content(above, subtype, kind):
    assert work(saved(f"{above}{PAPERS}\n9,Title,,,{subtype},disclosed\n")).type == kind


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{PAPERS}\n9,Title,,,,disclosed\n", "only the type: published_papers / misc"),
        (f"presentations\n{ROW}\n", "has no header"),
        (f"{HEADER},公開の有無\n{ROW},closed\n", "公開の有無 twice"),
        ("タイトル(日本語),著者(日本語),ID:DOI\n題,甲野,10.5555/x\n", "old researchmap"),
    ],
)
def test_a_table_past_recognition_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(text))


@pytest.mark.parametrize("cell", ["", "null", "talk-1", "4.42E+07"])
def test_a_row_with_no_real_id_has_the_key_of_the_same_import_line(cell):
    assert work(saved(TABLE.replace(",7,", f",{cell},"))).key == work(talk(None)).key


@pytest.mark.parametrize("cell", ["44197458", '"44,197,458"', "4.4197458E+07", "'44197458"])
def test_ids_as_excel_shows_them(cell):
    assert work(saved(TABLE.replace(",7,", f",{cell},"))).key == "researchmap:presentations:44197458"


def test_names_that_a_person_typed_are_left_for_the_crosswalk_to_part():
    found = work(saved(f'{HEADER}\ninsert,7,題,"甲野 一郎,乙川 二葉","[Kono, I., Otokawa, F.]",,2020,,disclosed'))
    assert found.creator_names == {"ja": ["甲野 一郎,乙川 二葉"], "en": ["Kono, I., Otokawa, F."]}


@pytest.mark.parametrize(
    ("programme", "cell", "number", "findings"),
    [
        ("科学研究費補助金", "7640001", "07640001", []),
        ("研究助成", "7640001", "7640001", ["leading-zero"]),
        ("科研費", "2.53E+07", "", ["value-left-out.rounded"]),
    ],
)
def test_award_numbers_after_excel(programme, cell, number, findings):
    found = work(saved(f"{PROJECTS}\n3,題,{programme},1995/4/1,{cell},disclosed"))
    assert (found.date, found.grants[0].number, [each.id for each in found.findings]) == ("1995-04", number, findings)


def test_an_isbn_gets_back_its_zero():
    assert work(saved("books_etc\nID,タイトル(英語),ISBN,公開の有無\n1,Title,306406152,disclosed")).isbns == [
        "0306406152"
    ]


def test_a_volume_that_became_a_date_is_left_out():
    found = work(saved(f"misc\n{PAPERS}\n9,Title,,3月4日,,disclosed"))
    assert (found.volume, found.findings[0].id) == ("", "value-left-out.turned-date")


def test_a_character_lost_to_shift_jis_is_held():
    content = TABLE.replace("甲野", "𠮷野").encode("cp932", "replace")
    assert [(each.field, each.needs_approval) for each in work(saved(content)).findings] == [("creators", True)]


def test_a_doi_under_another_heading_still_counts():
    assert work(saved(f"{HEADER},DOI番号\n{ROW},10.5555/x")).dois == ["10.5555/x"]


def test_every_row_is_accounted_for():
    rows = [
        ROW.replace("その一", "その二"),
        ROW.replace('"見本の発表, その一"', "a, b"),
        "delete,5,,,,,,,",
        "合計,,,,,,,,",
    ]
    assert outline(saved(TABLE + "\n".join(rows))) == [
        "7",
        "unreadable.repeated-id",
        "unreadable.cells",
        "excluded.deleted",
        "row-passed-over",
    ]


def test_a_table_with_no_visibility_needs_assume_public():
    saved(rewritten(lambda row: row[:-1]))
    assert (outline("input"), outline("input", assume_public=True)) == (["visibility-unknown.missing"], ["7"])


def test_only_a_member_id_says_whose_a_row_is():
    assert work(saved(TABLE)).owners == []
    (post, _) = read(saved("所属(日本語),職名(日本語),公開の有無\n架空大学,助教,disclosed"))
    assert isinstance(post, Post)
    assert post.researcher == ""
    profile, _ = read(saved("researchers\nアクション名,会員ID,姓(日本語),名(日本語)\ninsert,0000000012,甲野,一郎"))
    assert profile.names == {"ja": Name("甲野", "一郎")}
    assert work(saved(f"会員ID,{HEADER}\n12,{ROW}")).owners == [profile.key]


@pytest.mark.parametrize(
    ("old", "field", "severity"),
    [
        ('"見本の発表, その一"', "title", "error"),
        ('"[甲野 一郎,乙川 二葉]"', "creators", "error"),
        ("架空学会", "venue", "warning"),
    ],
)
@pytest.mark.parametrize("error", ["#NAME?", "#N/A", "######"])
def test_an_excel_error_is_never_taken_for_a_value(old, field, severity, error):
    found = work(saved(TABLE.replace(old, error)))
    assert [(each.field, each.severity) for each in found.findings] == [(field, severity)]
    assert error not in repr((found.titles, found.creator_names, found.venue))


def test_a_table_that_is_only_its_type_line_is_empty():
    assert outline(saved("misc,,,\r\n")) == ["no-records"]


def test_a_work_dated_on_the_first_keeps_its_day_as_in_json():
    table = "works\nID,作品名(日本語),年月(From),公開の有無\n1,見本,2020-04-01,disclosed\n"
    assert work(saved(table)).date == "2020-04-01"


def test_a_workbooks_blank_sheets_go_unmentioned():
    book = Workbook()
    sheet = book.create_sheet()
    for row in csv.reader(io.StringIO(TABLE)):
        sheet.append(row)
    book.save("book")
    assert outline("book") == ["7"]
