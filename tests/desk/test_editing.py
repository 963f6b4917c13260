import io
import threading

import pytest
from openpyxl import load_workbook
from support.desk import EXPORT, Visitor, key, titled, words
from support.exports import lines

from jalcbridge.desk.session import Session
from jalcbridge.messages import say

ORCID = "0000-0002-1825-0097"
OTOKAWA = {"family_ja": "乙川", "given_ja": "二葉", "family_en": "Otokawa", "given_en": "Futaba"}


def family_names(content):
    return [creator.names[0].last_name for creator in content.creators]


def test_a_date_mends_a_blocked_record_and_can_be_taken_back(visitor):
    assert "Saved." in words(visitor.correct(2, "date", date="令和3年3月9日"))
    assert (visitor.content(2).publication_date.day, visitor.listed(trait="corrected")) == (9, [2])
    assert visitor.listed(outcome="blocked") == []
    visitor.correct(2, "date", action="revert")
    assert (visitor.listed(outcome="blocked"), visitor.decided(2)) == ([2], None)


def test_only_what_was_changed_becomes_a_correction(visitor):
    visitor.correct(6, "title", title_ja="砂丘の移動を測る", title_en="Measuring dunes")
    visitor.correct(6, "publisher", publisher="架空学会")
    visitor.correct(6, "url", url="https://repo.example.org/記録/6")
    content = visitor.content(6)
    assert [title.title for title in content.titles] == ["砂丘の移動を測る", "Measuring dunes"]
    assert (content.publisher.name, content.url) == ("架空学会", "https://repo.example.org/%E8%A8%98%E9%8C%B2/6")
    assert visitor.decided(6).keys() == {"title_en", "publisher", "url"}


@pytest.mark.parametrize(
    ("field", "form", "typed"),
    [
        ("date", {"date": "2024/2/30"}, "2024/2/30"),
        ("url", {"url": "javascript:void(0)"}, "javascript:void(0)"),
        ("publisher", {"publisher": "大" * 251}, "大" * 251),
        ("creators", {**OTOKAWA, "orcid": "0000-0002-1825-0098"}, "0000-0002-1825-0098"),
        ("creators", {**OTOKAWA, "place_0": "架空大学", "ror_0": "035t8zc33"}, "035t8zc33"),
        ("creators", {**OTOKAWA, "given_en": "二葉"}, "Otokawa"),
        ("creators", {"given_ja": "", "given_en": "", "orcid": ORCID}, ORCID),
        ("creators", {**OTOKAWA, "place_0": "", "ror_0": "035t8zc32"}, "035t8zc32"),
        ("creators", {**OTOKAWA, "place_0": "九州大学", "ror_0": "035t8zc32"}, "九州大学"),
        ("title", {"title_ja": "砂丘の移動を測る", "title_en": "別の題です"}, "別の題です"),
        ("date", {"date": "20244"}, "20244"),
        ("language", {"language": "にほん"}, "にほん"),
        ("funding", {"number": "22K01234"}, "22K01234"),
        ("relations", {"relation": "isPartOf", "target": "どこか"}, "どこか"),
    ],
)
def test_a_wrong_value_is_refused_at_its_field_and_not_lost(visitor, field, form, typed):
    place = 1 if field == "creators" else 0
    form = {**form, "field": field, "action": f"save {place}", "revision": 0}
    response = visitor.post(f"/record?key={key(6)}&edit={field}&item={place}", **form)
    assert (response.status_code, visitor.decided(6)) == (422, None)
    section = response.text.partition(f'id="{field}"')[2].partition("</section>")[0]
    assert ('role="alert"' in section, f'value="{typed}"' in section) == (True, True)


def test_one_creator_is_edited_and_the_others_stay_as_they_were(visitor):
    first = visitor.content(6).creators[0]
    visitor.correct(6, "creators", action="save 1", **OTOKAWA, orcid=ORCID, place_0="大阪大学", ror_0="035t8zc32")
    kept, edited = visitor.content(6).creators
    assert kept == first
    assert edited.researcher_ids[0].value.endswith(ORCID)
    assert edited.affiliations[0].identifiers[0].value.endswith("035t8zc32")
    assert visitor.listed(trait="no-orcid") == [1, 3]


def test_creators_are_added_moved_and_removed(visitor):
    visitor.correct(6, "creators", action="save 2", family_ja="丙山", given_ja="三郎")
    visitor.correct(6, "creators", action="up 2")
    visitor.correct(6, "creators", action="remove 0")
    assert family_names(visitor.content(6)) == ["丙山", "乙川"]
    assert visitor.correct(6, "creators", action="remove 0", revision=1).status_code == 422
    visitor.correct(6, "creators", action="revert")
    assert family_names(visitor.content(6)) == ["甲野", "乙川"]


def test_funding_and_relations(visitor):
    visitor.correct(1, "funding", action="save 0", funder="日本学術振興会", programme="科研費", number="22K01234")
    visitor.correct(1, "relations", action="save 1", relation="isPartOf", target="https://doi.org/10.5555/whole")
    content = visitor.content(1)
    assert content.funds[0].award_groups[0][0].value == "JP22K01234"
    assert [each.value for each in content.relations] == ["https://slides.example.org/1", "10.5555/whole"]
    visitor.correct(1, "funding", action="remove 0")
    assert visitor.content(1).funds == ()


def test_approving_excluding_and_telling_duplicates_apart(visitor):
    visitor.correct(3, "approve")
    visitor.correct(6, "exclude")
    visitor.correct(5, "not_duplicate")
    assert (visitor.listed(trait="held"), visitor.listed(outcome="ready")) == ([], [1, 5, 3])
    visitor.correct(6, "exclude", action="revert")
    assert visitor.listed(trait="held") == [6]


def test_a_private_record_can_not_be_corrected(visitor):
    assert visitor.correct(4, "approve").status_code == 404


def test_a_name_is_fixed_once_for_all_records_and_can_be_fixed_again(visitor):
    visitor.correct(6, "creators", action="save 1", **OTOKAWA | {"family_ja": "乙河"}, everywhere="on")
    assert (family_names(visitor.content(1)), visitor.decided(6)) == (["甲野", "乙河"], None)
    visitor.post("/fixes/name", label="乙河 二葉", family_ja="音川", given_ja="二葉")
    assert visitor.listed(q="音川") == [1, 2, 3, 6]
    visitor.post("/fixes/name", label="乙川 二葉", action="revert")
    assert visitor.listed(q="音川") == []
    assert "no record in the catalogue" in words(visitor.post("/fixes/name", label="誰か", given_ja="別人"))


def test_an_institution_is_fixed_once_and_a_long_list_catches_up(visitor):
    visitor.drop(lines(*(titled(n, f"第{n}報", publication_date=str(1900 + n)) for n in range(100, 300))), "more.jsonl")
    assert "甲乙大学" in words(visitor.get("/fixes"))
    assert visitor.get("/institutions", q="大阪大").json[0]["ror"] == "035t8zc32"
    assert visitor.post("/fixes/institution", label="甲乙大学", ror_0="nonsense").status_code == 422
    visitor.post("/fixes/institution", label="甲乙大学", ror_0="035t8zc32")
    for thread in threading.enumerate():
        if thread.name == "jalcbridge-index":
            thread.join()
    assert [number for number in visitor.listed(trait="no-ror") if number != 100] == []


def test_corrections_outlive_the_desk_and_a_changed_source_is_noticed(visitor):
    visitor.correct(6, "date", date="2023-02-04")
    later = Session(visitor.session.configuration, "en")
    try:
        next_day = Visitor(later)
        next_day.drop(EXPORT.replace("2023-02-03", "2023-02-05"))
        assert (next_day.content(6).publication_date.day, next_day.listed(cause="correction-stale")) == (4, [6])
        next_day.correct(6, "date", date="2023-02-04")
        assert next_day.listed(cause="correction-stale") == []
    finally:
        later.close()


def lookalikes(visitor, *numbers):
    """Talks of one title and date, each by other people."""
    people = ("丙山 三郎", "丁田 四郎", "戊井 五郎")
    talks = [titled(n, "星の瞬きを数える", presenters={"ja": [{"name": people[at]}]}) for at, n in enumerate(numbers)]
    visitor.drop(lines(*talks))
    assert visitor.listed(cause="near-duplicate") == list(numbers)


def test_not_duplicates_is_said_of_both_records_and_keeps_the_other_s_copies_together(visitor):
    lookalikes(visitor, 11, 12)
    visitor.drop(lines(titled(13, "星の瞬きを数える", presenters={"ja": [{"name": "丁田 四郎"}]})))
    assert "The other record: 星の瞬きを数える" in words(visitor.get("/record", key=key(11)))
    assert "for the other record too" in words(visitor.correct(11, "not_duplicate"))
    assert (visitor.listed(cause="near-duplicate"), visitor.listed(cause="duplicate")) == ([], [5, 13])


def test_not_duplicates_leaves_the_warning_of_a_record_that_looks_like_a_third(visitor):
    lookalikes(visitor, 11, 12, 13)
    visitor.correct(11, "not_duplicate")
    assert visitor.listed(cause="near-duplicate") == [12, 13]


def test_a_venue_with_no_publisher_is_listed_and_answered_once(visitor):
    visitor.drop(lines(*(titled(n, f"第{n}報", event={"ja": "例示研究会"}) for n in (71, 72))), "more.jsonl")
    assert "例示研究会 records: 2" in words(visitor.get("/fixes"))
    assert visitor.post("/fixes/publisher", label="例示研究会", publisher=" ").status_code == 422
    fixed = visitor.post("/fixes/publisher", label="例示研究会", publisher="例示学会")
    assert say("desk.fixed-everywhere", "en", count=2) in words(fixed) and "例示研究会 → 例示学会" in words(fixed)
    assert visitor.content(71).publisher.name == "例示学会"
    visitor.post("/fixes/publisher", label="例示研究会", action="revert")
    assert visitor.content(71).publisher.name != "例示学会"


def test_a_funder_with_no_id_is_listed_and_fixed_like_an_institution(visitor):
    visitor.correct(6, "funding", action="save 0", funder="見本財団", number="0012")
    assert "見本財団 records: 1" in words(visitor.get("/fixes"))
    fixed = visitor.post("/fixes/institution", label="見本財団", ror_0="035t8zc32")
    assert say("desk.fixed-everywhere", "en", count=1) in words(fixed)
    assert visitor.content(6).funds[0].identifiers[-1].value.endswith("035t8zc32")


def test_a_new_workbook_shows_the_page_s_corrections_and_may_bring_back_an_earlier_value(visitor):
    visitor.post("/language", lang="ja")
    visitor.correct(2, "date", date="2020")
    visitor.correct(2, "date", date="2021")
    visitor.post("/export/workbook")
    book = load_workbook(io.BytesIO(visitor.get("/export/workbook").data))
    header, *rows = book.worksheets[0].rows
    column = next(at for at, cell in enumerate(header) if cell.value.endswith("(date)"))
    cell = next(row[column] for row in rows if row[0].value == key(2))
    assert cell.value == "2021"
    cell.value = 2020  # As Excel holds what is typed.
    book.save(edited := io.BytesIO())
    visitor.hand_back(edited.getvalue(), "修正.xlsx")
    assert visitor.decided(2)["date"] == "2020"


def test_japanese_in_a_sheet_s_english_title_blocks_the_record_and_replaces_nothing(visitor):
    page = visitor.hand_back(f"key,title_en\n{key(6)},別の題です\n".encode())
    assert "Move it to the Japanese title's column" in words(page)
    assert (list(visitor.decided(6)), 6 in visitor.listed(outcome="blocked")) == (["unreadable"], True)
