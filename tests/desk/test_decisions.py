"""What the record page, the list and a sheet decide, as staff are asked and told."""

import html
import io
import re

import pytest
from support.desk import key, titled, words
from support.exports import lines, record

from jalcbridge.api.searching import search_terms, searchable


def value_of(page, name, starting=""):
    return [html.unescape(each) for each in re.findall(f'name="{name}" value="({starting}[^"]*)"', page.text)]


def page_of(visitor, number, **args):
    return visitor.get("/record", key=key(number), **args)


def family_names(visitor, number):
    return [creator.names[0].last_name for creator in visitor.content(number).creators]


def confirm(visitor, page, **form):
    return visitor.post("/changes", question=value_of(page, "question")[0], **form)


def ask_about_sheet(visitor, text):
    return visitor.post("/corrections", sheet=(io.BytesIO(text.encode()), "修正.csv"), ask="")


def test_a_stale_page_removes_the_creator_that_it_showed_or_none(visitor):
    first, second = value_of(page_of(visitor, 6), "action", "remove")
    visitor.correct(6, "creators", action="save new", family_ja="丙山", given_ja="三郎")
    visitor.correct(6, "creators", action=first)
    again = visitor.correct(6, "creators", action=first)
    assert (again.status_code, "changed or gone" in words(again)) == (422, True)
    assert "changed or gone" in words(page_of(visitor, 6, edit="creators", item=first.partition(" ")[2]))
    visitor.correct(6, "creators", action=second)
    assert family_names(visitor, 6) == ["丙山"]


def test_a_stale_page_does_not_put_back_a_text_that_was_left_alone(visitor):
    old = "砂丘の移動を測る"
    visitor.correct(6, "title", title_ja="砂丘を測り直す")
    visitor.correct(6, "title", title_ja=old, shown_title_ja=old, title_en="Dunes", shown_title_en="")
    assert [each.title for each in visitor.content(6).titles] == ["砂丘を測り直す", "Dunes"]


def test_an_approval_answers_only_the_warnings_that_the_page_showed(visitor):
    (seen,) = value_of(page_of(visitor, 6), "warnings")
    visitor.drop(
        lines(titled(7, "砂丘の移動を測る", publication_date="2023-02-03", presenters={"ja": [{"name": "丙山 三郎"}]}))
    )
    assert "it is still held" in words(visitor.correct(6, "approve", warnings=seen))
    assert 6 in visitor.listed(trait="held")
    visitor.correct(6, "approve", warnings=value_of(page_of(visitor, 6), "warnings")[0])
    assert (visitor.listed(trait="approved"), 6 in visitor.listed(trait="no-approved")) == ([6], False)


def test_values_are_removed_and_subtitle_and_language_are_corrected(visitor):
    visitor.drop(lines(titled(7, "星を数える")).replace('"ja": "星を数える"', '"ja": "星を数える", "en": "Wrong"'))
    assert len(visitor.content(7).titles) == 2
    visitor.correct(7, "title", title_en="", shown_title_en="Wrong")
    assert "Nothing changed" in words(visitor.correct(7, "title", title_en="", shown_title_en=""))
    visitor.correct(7, "subtitle", subtitle_ja="冬の夜に")
    visitor.correct(7, "language", language="英語")
    assert [(each.title, each.subtitle) for each in visitor.content(7).titles] == [("星を数える", "冬の夜に")]
    assert visitor.decided(7)["language"] == "en"
    assert "can't be removed" in words(visitor.correct(7, "date", date=""))


def test_a_ror_id_is_removed(visitor):
    name = {"family_ja": "乙川", "given_ja": "二葉", "place_0": "大阪大学"}
    visitor.correct(6, "creators", action="save 1", **name, ror_0="035t8zc32")
    visitor.correct(6, "creators", action="save 1", **name, ror_0="")
    assert not visitor.content(6).creators[1].affiliations[0].identifiers


def test_a_copy_s_decision_is_shown_and_undone_on_the_work(visitor):
    assert "excludes the work itself" in page_of(visitor, 5).text
    visitor.correct(5, "exclude", why="取り下げの連絡")
    page = page_of(visitor, 1)
    assert re.search(r"Exclude: yes made on a copy \S+ · \d{4}-.* Reason: 取り下げの連絡", words(page))
    undo = f"/record/undo?key={key(1)}"
    assert "Undone." in words(visitor.post(undo, decision=value_of(page, "decision")))
    assert 1 in visitor.listed(outcome="ready")
    assert "already undone" in words(visitor.post(undo, decision=value_of(page, "decision")))


def test_a_name_s_fix_gives_its_number_and_is_undone(visitor):
    page = visitor.post("/fixes/name", label="乙川　二葉", family_ja="音川", given_ja="二葉", why="改姓")
    assert ("Works changed: 4." in words(page), "Reason: 改姓" in words(page)) == (True, True)
    assert "Works changed: 4." in words(visitor.post("/decisions/undo", batch=value_of(page, "batch"), back="fixes"))
    assert visitor.listed(q="音川") == []


def test_a_sheet_is_shown_first_and_is_undone_as_a_whole(visitor):
    page = ask_about_sheet(visitor, f"key,date,exclude,colour\n{key(2)},2021/3/9,,red\n{key(3)},,TRUE,\n")
    expected = ("changes: 2.", "Blocked → Ready", "Date: 2021-03-09", "colour")
    assert ([part for part in expected if part not in words(page)], visitor.decided(2)) == ([], None)
    assert "colour" in words(confirm(visitor, page))
    assert visitor.decided(2) == {"date": "2021-03-09"}
    history = visitor.get("/decisions")
    assert "修正.csv" in words(history)
    confirm(visitor, visitor.post("/decisions/undo", batch=value_of(history, "batch"), ask=""))
    assert (visitor.decided(2), visitor.decided(3)) == (None, None)
    assert "colour" not in words(visitor.get("/records"))


def test_a_question_that_was_cancelled_or_overtaken_stores_nothing(visitor):
    sheet = f"key,exclude\n{key(3)},yes\n"
    confirm(visitor, page := ask_about_sheet(visitor, sheet), cancel="")
    assert "no longer open" in words(confirm(visitor, page))
    page = ask_about_sheet(visitor, sheet)
    visitor.correct(2, "date", date="2020")
    assert "Other decisions have been made" in words(confirm(visitor, page))
    assert visitor.decided(3) is None


def test_a_bulk_action_leaves_alone_what_the_filter_hides(visitor):
    visitor.post("/records/choose", action="all")
    assert "hidden by this filter: 4" in words(visitor.get("/records", q="砂丘"))
    page = visitor.post("/records/mark", action="exclude", q="砂丘", ask="")
    assert "Works to exclude: 1." in words(page)
    assert "Works excluded: 1." in words(confirm(visitor, page))
    assert (visitor.listed(cause="excluded"), visitor.listed(trait="chosen")) == ([6], [])


def test_records_chosen_on_other_pages_are_counted(visitor):
    visitor.drop(lines(*(titled(n, f"第{n}報", publication_date=str(1900 + n)) for n in range(60, 120))))
    assert "Chosen: 60 (on other pages: 10)" in words(visitor.post("/records/choose", action="all", q="報"))
    assert visitor.post("/records/tick?q=報&page=2", key=key(119), chosen="false").json["label"].endswith("pages: 50)")


def test_excluding_skipped_copies_says_that_their_works_are_lost(visitor):
    visitor.post("/records/choose", action="all", cause="duplicate")
    said = words(visitor.post("/records/mark", action="exclude", ask=""))
    assert ("through a skipped copy: 1." in said, "Ready to rehearse → Skipped" in said) == (True, True)


def test_choosing_all_covers_the_rows_that_are_still_to_be_made(visitor):
    with visitor.session.lock:
        visitor.session.index.remove(key(6))
        visitor.session.index.mark_stale([key(6)])
    visitor.post("/records/choose", action="all", q="砂丘")
    assert visitor.listed(trait="chosen") == [6]


def test_filters_by_period_researcher_and_department(visitor):
    post = {
        "affiliation": {"ja": "甲乙大学"},
        "section": {"ja": "見本学部"},
        "from_date": "2022-04",
        "to_date": "2023-03",
    }
    visitor.drop(lines(record("research_experience", "91", **post)))
    assert [visitor.listed(period=each) for each in ("2023", "FY2022", "FY2023", "FY2019")] == [[6], [6], [], [3]]
    options = {
        label: value for value, label in re.findall('<option value="([^"]*)">([^<]*)', visitor.get("/records").text)
    }
    assert visitor.listed(department=options["甲乙大学 見本学部"]) == [6]
    assert (visitor.listed(researcher=options["甲野 一郎"]), visitor.listed(researcher="other")) == ([1, 2, 3, 6], [])


def test_each_tab_keeps_its_own_filter(visitor):
    link = re.search(r'href="(/record\?[^"]*)"', visitor.get("/records", period="2019").text)[1]
    visitor.get("/records", outcome="blocked")
    assert 'href="/records?period=2019#list"' in visitor.get(html.unescape(link)).text


@pytest.mark.parametrize(
    ("typed", "is_found"),
    [
        *(
            (each, True)
            for each in (
                "高橋",
                "会議2023",
                "さんご",
                "ｻﾝｺﾞ",
                "2021",
                "２０２１年",
                "2021/6",
                "12",
                "4202377",
                "10.5555/ab",
            )
        ),
        *((each, False) for each in ("2023", "2", "2021-07", "https://doi.org/10.5555/ab", "低橋", "?")),
        ("https://doi.org/10.5555/AB.1", True),
    ],
)
def test_what_a_search_finds(typed, is_found):
    text = searchable(
        ["サンゴの話 第12報", "髙橋見本"], ["source:talks:4202377", "10.5555/ab.1"], "2021-06-13", ["見本会議2023"]
    )
    assert all(term in text for term in search_terms(typed)) == is_found


def test_the_dois_are_searched_in_the_same_way(visitor):
    visitor.plan("sandbox")
    visitor.send()
    for typed in ("砂丘ノ移動", f"https://doi.org/{visitor.content(6).doi}"):
        said = words(visitor.get("/dois", q=typed))
        assert ("砂丘の移動を測る" in said, "架空の湖" in said) == (True, False)
