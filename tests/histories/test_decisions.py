"""What staff say, over several runs in one folder."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from msgspec.structs import replace
from openpyxl import load_workbook
from support.cli import run
from support.histories import (
    APPROVED,
    NAMES,
    ORCIDS,
    SETTINGS,
    Office,
    career,
    codes,
    entry,
    key_of,
    profile,
    project,
)
from support.released import PREFIX

import jalcbridge
from jalcbridge.api.decisions import open_decider
from jalcbridge.decisions.layout import ALL_COLUMNS
from jalcbridge.model.decisions import Decision
from jalcbridge.model.work import Grant, Name, Person

BOTH = list(NAMES.values())
TITLE, DATE, GRANT = "架空の湖における見本プランクトンの季節変動", "2023-02-03", "22K12345"
OTHER = {"title": "仮想都市の交通計画を見直す", "people": ["丙山 三郎", "丁田 四朗"], "date": "2015-09-10"}
KEY, COPY, DOI = key_of(301), key_of(302), f"{PREFIX}/researchmap.presentations.301"


@pytest.fixture
def office(_own_folder):
    with closing(Office(".")) as made:
        yield made


def talk(number=301, owner="A", **changes):
    return entry(number, owner, **{"title": TITLE, "people": BOTH, "date": DATE} | changes)


def funded(**changes):
    return project(201, "B", "架空の湖の生態系を調べる", GRANT, [302], **changes)


def everything():
    return [profile("A"), profile("B"), career(1, "B", "乙川見本研究所"), talk(), talk(302, "B"), funded()]


def add(office, *records, **options):
    jalcbridge.add(office.save(f"{office.day}.jsonl", list(records)), office.settings(), **options)


def record(office, key=KEY, **changes):
    with jalcbridge.convert(None, office.settings(**changes)) as conversion:
        return conversion.record(key)


def held(office, key=KEY, **changes):
    return {each.code for each in record(office, key, approve=[], **changes).holds}


def change_creator(office, place, **changes):
    with open_decider(office.settings()) as decider:
        chosen = decider.work(KEY).lists["creators"][place]
        decision = decider.change_item(KEY, "creators", chosen.address, replace(chosen.item, **changes))
        return decider.apply(decider.preview([decision]))


def download(office, **changes):
    settings = office.settings(**changes)
    with jalcbridge.convert(None, settings) as conversion:
        jalcbridge.write_workbook(conversion, settings, "book.xlsx")
    return load_workbook("book.xlsx")


def cell(book, key, name):
    return next(row for row in book.worksheets[0].rows if row[0].value == key)[ALL_COLUMNS.index(name)]


def hand_in(office, book, **options):
    book.save("back.xlsx")
    return jalcbridge.hand_in_sheet("back.xlsx", office.settings(), **options)


def night(office, text):
    Path("sheet.csv").write_text(text, "utf-8")
    with jalcbridge.convert(None, office.settings(corrections="sheet.csv")) as conversion:
        return conversion.record(KEY), conversion.sheet


LATER = {
    "only B's file": ([profile("B"), talk(302, "B")], False),
    "A's copy turns private": ([talk(public=False), talk(302, "B")], False),
    "entered again": ([profile("A"), talk(399)], True),
}


@pytest.mark.parametrize("later", LATER)
def test_13_a_correction_follows_the_work(office, later):
    office.deposit(office.save("first.jsonl", [profile("A"), talk()]))
    jalcbridge.decide(KEY, {"title_ja": "直した題目", "url": "https://library.mihon-u.ac.jp/1"}, office.settings())
    records, complete = LATER[later]
    office.deposit(office.save("later.jsonl", records), complete=complete)
    assert office.titles() == {DOI: "直した題目"}
    assert "https://library.mihon-u.ac.jp/1" in office.registered()[DOI]


@pytest.mark.parametrize("later", LATER)
def test_13_an_exclusion_follows_the_work(office, later):
    add(office, profile("A"), talk(), talk(302, "B"))
    jalcbridge.decide(KEY, {"exclude": "yes"}, office.settings())
    records, complete = LATER[later]
    office.deposit(office.save("later.jsonl", records), complete=complete)
    assert office.registered() == {}


def test_14_a_corrected_year_holds_for_the_entry_made_again(office):
    add(office, profile("A"), talk(date="2013-02-03"))
    jalcbridge.decide(KEY, {"date": DATE}, office.settings())
    office.deposit(None)
    office.deposit(office.save("again.jsonl", [profile("A"), talk(399, date="2013-02-03")]), complete=True)
    assert list(office.registered()) == [DOI]
    assert "<year>2023</year>" in office.registered()[DOI]


@pytest.mark.parametrize("through", ["page", "workbook"])
def test_15_what_was_not_corrected_follows_the_source_s_privacy(office, through):
    office.deposit(office.save("first.jsonl", everything()))
    if through == "page":
        change_creator(office, 1, names={"ja": Name("乙川", "双葉")})
        with open_decider(office.settings()) as decider:
            decider.apply(decider.preview([decider.add_item(KEY, "grants", Grant({"ja": "見本財団"}, number="A-1"))]))
    else:
        book = download(office)
        cell(book, KEY, "creators").value = cell(book, KEY, "current_creators").value.replace("二葉", "双葉")
        cell(book, KEY, "funding").value = cell(book, KEY, "current_funding").value + "\n見本財団 | A-1"
        assert hand_in(office, book).notices == []
    office.deposit(None)
    assert all(each in office.registered()[DOI] for each in ("双葉", "A-1", GRANT, *ORCIDS.values(), "乙川見本研究所"))
    hiding = [profile("A", shows_orcid=False), funded(public=False), career(1, "B", "乙川見本研究所", public=False)]
    office.deposit(office.save("hiding.jsonl", hiding))
    xml, stored = office.registered()[DOI], office.stored_apart_from_deposits().decode(errors="replace")
    assert all(each in xml for each in ("双葉", "A-1", ORCIDS["B"]))
    assert not any(each in xml + stored for each in (ORCIDS["A"], GRANT, "乙川見本研究所"))


def test_16_a_guess_is_still_held_when_another_name_is_corrected(office):
    add(office, profile("A"), profile("B"), talk())
    assert "coauthor-by-name" in held(office)
    change_creator(office, 0, names={"ja": Name("甲野", "市郎")})
    change_creator(office, 1, names={"ja": Name("乙川", "双葉")})
    assert "coauthor-by-name" in held(office)
    change_creator(office, 1, ids={})
    assert "coauthor-by-name" not in held(office)


@pytest.mark.parametrize("through", ["command", "nightly sheet", "workbook"])
def test_17_an_approval_answers_only_what_staff_saw(office, through):
    add(office, profile("A"), talk())
    assert held(office)
    if through == "command":
        jalcbridge.decide(KEY, {"approve": "yes"}, office.settings())
    elif through == "nightly sheet":
        night(office, f"key,approve\n{KEY},yes\n")
    else:
        cell(book := download(office), KEY, "approve").value = "yes"
    assert through == "workbook" or held(office) == set()
    add(office, talk(title="未定"))
    if through == "workbook":
        hand_in(office, book)
    assert held(office, corrections="sheet.csv" if through == "nightly sheet" else None) == {"title-placeholder"}
    cell(book := download(office), KEY, "approve").value = "yes"
    hand_in(office, book)
    assert held(office) == set()


def test_18_an_unreadable_cell_blocks_until_it_is_answered(office):
    add(office, talk())
    night(office, f"key,exclude\n{KEY},×\n")
    jalcbridge.decide(KEY, {"date": "2020"}, office.settings())
    assert office.deposit(None)[KEY].outcome == "blocked"
    jalcbridge.decide(KEY, {"exclude": "no"}, office.settings())
    answered, sheet = night(office, f"key,exclude\n{KEY},×\n")
    assert (answered.outcome, [each.code for each in sheet.notices]) == ("ready", ["correction-overruled"])
    assert codes(night(office, f"key,exclude\n{KEY},除外\n")[0]) == {"excluded"}


def test_19_two_colleagues_hand_in_copies_of_one_workbook(office):
    add(office, talk(), talk(303, **OTHER))
    jalcbridge.decide(KEY, {"publisher": "旧見本学会", "title_en": "Old title"}, office.settings())
    first, second = download(office), download(office)
    cell(first, KEY, "publisher").value = "新見本学会"
    cell(first, KEY, "title_en").value = None
    cell(first, KEY, "date").value = "2021"
    cell(second, KEY, "date").value = "2022"
    cell(second, key_of(303), "exclude").value = "yes"
    hand_in(office, first, who="見本一")
    done = hand_in(office, second)
    work = record(office).work
    assert (work.publisher, list(work.titles), work.date, done.works) == ({"ja": "新見本学会"}, ["ja"], "2022", 2)
    assert [(each.code, "見本一" in each.message()) for each in done.notices] == [("correction-conflict", True)]
    assert hand_in(office, second).changes == []
    jalcbridge.undo_decisions(office.settings(), batch=done.batch)
    assert (record(office).work.date, record(office, key_of(303)).outcome) == ("2021", "ready")


@pytest.mark.parametrize("columns", [["key"], ["key", "outcome", "record", "exclude"], ["source_title_ja"], ["format"]])
def test_20_no_row_of_a_partly_sorted_workbook_is_applied(office, columns):
    add(office, talk(), talk(303, **OTHER))
    book = download(office)
    cell(book, KEY, "date").value = "2001"
    one, other = list(book.worksheets[0].rows)[1:]
    for place in map(ALL_COLUMNS.index, columns):
        one[place].value, other[place].value = other[place].value, one[place].value
    assert "correction-invalid" in [each.code for each in hand_in(office, book).notices]
    records = [record(office, key) for key in (KEY, key_of(303))]
    assert [each.work.date for each in records] == [DATE, OTHER["date"]]
    assert sorted(each.outcome for each in records) == ["blocked", "ready"]
    hand_in(office, download(office))
    assert {record(office, key).outcome for key in (KEY, key_of(303))} == {"ready"}


def test_21_a_japanese_title_may_be_in_letters_and_a_value_can_be_removed(office):
    bilingual = talk()
    bilingual["merge"]["presentation_title"]["en"] = "A sample database"
    add(office, bilingual)
    titles = night(office, f"key,title_ja\n{KEY},SampleDB 2.0\n")[0].content.titles
    assert [(each.lang, each.title) for each in titles] == [("ja", "SampleDB 2.0"), ("en", "A sample database")]
    jalcbridge.decide(KEY, {"title_en": "none", "subtitle_ja": "見本の副題", "language": "英語"}, office.settings())
    now = record(office)
    assert ([(each.title, each.subtitle) for each in now.content.titles], now.resource.language) == (
        [("SampleDB 2.0", "見本の副題")],
        "en",
    )
    with pytest.raises(jalcbridge.InputError, match="20244"):
        jalcbridge.decide(KEY, {"date": "20244"}, office.settings())


def test_decisions_stay_with_the_work_when_their_copy_becomes_another(office):
    add(office, *everything())
    jalcbridge.decide(KEY, {"publisher": "見本学会"}, office.settings())
    add(office, talk(**OTHER), insist=True)
    jalcbridge.decide(KEY, {"language": "en"}, office.settings())
    parted, stayed = record(office).work, record(office, COPY).work
    assert (parted.publisher, parted.language, stayed.publisher) == ({}, "en", {"ja": "見本学会"})
    assert [each.key for each in jalcbridge.undo_decisions(office.settings(), [1]).effects] == [COPY]


@pytest.mark.parametrize(
    "copy",
    [OTHER, {"title": "砂丘の移動を十年測る", "people": ["戊井 五郎"], "date": "2001-01-02"}, {"public": False}],
    ids=["the same other work", "a third work", "private"],
)
@pytest.mark.parametrize("owners", ["AB", "BA"])
def test_a_copy_does_not_become_another_work_if_no_copy_stays_behind(office, copy, owners):
    numbers = {"A": 301, "B": 302}
    one, other = ({"number": numbers[owner], "owner": owner} for owner in owners)
    office.deposit(office.save("first.jsonl", [talk(**one), talk(**other)]))
    for key in (KEY, COPY):
        jalcbridge.decide(key, {"publisher": "見本学会"}, office.settings())
    later = office.save("later.jsonl", [talk(**one, **OTHER), talk(**other, **copy)])
    for _ in range(2):
        assert {"another-work", "another-work-waits"} & codes(office.deposit(later)[key_of(one["number"])])
        assert office.titles() == {DOI: TITLE}


@pytest.mark.parametrize("is_corrected", [False, True])
def test_one_work_under_two_types_is_held_even_if_only_a_correction_shows_it(office, is_corrected):
    office.deposit(office.save("first.jsonl", [profile("A"), talk()]))
    key = key_of(302, "works")
    add(office, profile("B"), talk(302, "B", kind="works", date="2013-02-03" if is_corrected else DATE))
    if is_corrected:
        jalcbridge.decide(key, {"date": DATE}, office.settings())
    assert "near-duplicate" in codes(office.deposit(None, office.settings(types=["presentations", "works"]))[key])
    assert list(office.registered()) == [DOI]


@pytest.mark.parametrize("complete", [False, True])
def test_an_entry_that_moves_to_another_type_with_staff_s_correction_is_held(office, complete):
    office.deposit(office.save("first.jsonl", [profile("A"), talk(date="2013-02-03")]))
    jalcbridge.decide(KEY, {"date": DATE}, office.settings())
    moved = office.save("moved.jsonl", [profile("A"), talk(305, kind="misc")])
    assert "near-duplicate" in codes(office.deposit(moved, complete=complete)[key_of(305, "misc")])
    assert list(office.registered()) == [DOI]


def test_what_was_said_of_a_work_that_is_taken_back_does_not_reach_the_key_s_own(office):
    office.deposit(office.save("first.jsonl", [talk(), talk(302, "B")]))
    jalcbridge.decide(COPY, {"publisher": "見本学会"}, office.settings())
    jalcbridge.add(office.save("wrong.jsonl", [talk(302, "B", **OTHER)]), office.settings())
    jalcbridge.decide(COPY, {"title_ja": "仮想都市の交通計画を考え直す"}, office.settings())
    options = [f"--{name.replace('_', '-')}={value}" for name, value in SETTINGS.items()]
    assert "under the same key: 1." in run("inputs", "--take-back", "wrong.jsonl", *options).output
    office.deposit(None)
    assert office.titles() == {DOI: TITLE}
    assert "見本学会" in office.registered()[DOI]


def test_a_preview_says_which_work_a_copy_stands_for_and_stores_nothing(office):
    add(office, *everything())
    preview = jalcbridge.decide(COPY, {"exclude": "yes"}, office.settings(), dry_run=True)
    assert preview.stands_for == {COPY: KEY}
    assert [(each.key, each.before, each.after) for each in preview.effects] == [(KEY, "ready", "skipped")]
    assert jalcbridge.list_decisions(office.settings()) == []
    jalcbridge.decide(COPY, {"exclude": "yes"}, office.settings(), who="見本一", why="取り下げ")
    [note] = jalcbridge.list_decisions(office.settings(), KEY)
    assert (note.key, note.work, note.who, note.why, note.state) == (COPY, KEY, "見本一", "取り下げ", "standing")
    jalcbridge.decide(KEY, {"exclude": "-"}, office.settings())
    assert record(office).outcome == "ready"


def test_a_private_work_s_decisions_show_no_value(office):
    add(office, talk())
    jalcbridge.decide(KEY, {"title_ja": "伏せる題目"}, office.settings(), why="伏せる理由")
    add(office, talk(public=False))
    shown = [jalcbridge.list_decisions(office.settings()), list(download(office).worksheets[0].values)]
    shown.append(jalcbridge.undo_decisions(office.settings(), [1], dry_run=True))
    assert len(shown[0]) == 1
    assert not any(each in repr(shown) for each in ("伏せる", TITLE))


def test_a_stale_address_is_refused_and_an_edit_whose_creator_has_gone_is_reported(office):
    add(office, talk(people=[*BOTH, "丙山 三郎"]))
    with open_decider(office.settings()) as decider:
        first, _, last = decider.work(KEY).lists["creators"]
        decider.apply(preview := decider.preview([decider.remove_item(KEY, "creators", first.address)]))
        with pytest.raises(jalcbridge.InputError, match="changed or gone"):
            decider.remove_item(KEY, "creators", first.address)
        with pytest.raises(jalcbridge.InputError, match="not stored"):
            decider.apply(preview)
        decider.apply(decider.preview([decider.move_creator(KEY, last.address, -1)]))
    assert [each.names["ja"].family for each in record(office).work.creators] == ["丙山", "乙川"]
    add(office, talk())
    assert "correction-stale" in codes(record(office))


def test_a_name_is_fixed_in_any_language_or_spacing_corrected_or_not(office):
    add(office, talk(), talk(303, **OTHER | {"people": ["乙川二葉"]}), talk(304, title="別の題", people=["丙山 三郎"]))
    change_creator(office, 1, names={"ja": Name("乙川", "二葉"), "en": Name("Otokawa", "F.")})
    with open_decider(office.settings()) as decider:
        fixes = {"F Otokawa": {"en": Name("Otokawa", "Futaba")}, "乙川　二葉": {"ja": Name("乙川", "双葉")}}
        counts = [
            decider.apply(decider.preview([Decision(name, "name", Person(names))])).works
            for name, names in fixes.items()
        ]
    assert counts == [1, 2]
    assert record(office).work.creators[1].names == {"ja": Name("乙川", "双葉"), "en": Name("Otokawa", "Futaba")}


def test_a_nightly_sheet_is_taken_once_and_undoes_nothing(office):
    add(office, talk())
    sheet = f"key,date,publisher\n{KEY},2021,-\n"
    assert len(night(office, sheet)[1].changes) == 1
    stored = office.stored()
    assert (night(office, sheet)[1].changes, office.stored()) == ([], stored)
    assert night(office, sheet.replace("2021", "2022"))[0].work.date == "2022"
    assert night(office, sheet)[0].work.date == "2021"
    jalcbridge.decide(KEY, {"date": "2023", "publisher": "見本学会"}, office.settings())
    third, taken = night(office, sheet)
    assert (third.work.date, third.work.publisher) == ("2023", {"ja": "見本学会"})
    assert [each.code for each in taken.notices] == ["correction-overruled"] * 2


def test_a_doi_column_is_never_ignored_in_silence(office):
    add(office, talk())
    assert [each.id for each in night(office, f"key,doi\n{KEY},10.5555/x\n")[1].notices] == ["correction-ignored.doi"]
    cell(book := download(office), KEY, "doi").value = "10.5555/x"
    assert [each.id for each in hand_in(office, book).notices] == ["correction-invalid.doi"]
    assert record(office).outcome == "blocked"


def test_an_inherited_list_lets_out_nothing_that_the_source_has_hidden(office):
    def person(owner, given):
        names = {"ja": {"family": NAMES[owner].split()[0], "given": given}}
        return {"names": names, "ids": {"orcid": ORCIDS[owner]}, "researcher": f"researchmap:researchers:{owner}"}

    grants = [{"funder": {"ja": "日本学術振興会"}, "number": GRANT, "start": "2022-04"}, {"funder": {"ja": "見本財団"}}]
    correction = {"creators": [person("A", "一郎"), person("B", "双葉")], "grants": grants, "approve": True}
    with closing(sqlite3.connect("jalcbridge-corrections.sqlite")) as old, old:
        old.executescript(f"""PRAGMA application_id = {int.from_bytes(b"JLCc")}; PRAGMA user_version = 1;
            CREATE TABLE records (key, value); CREATE TABLE names (key, value); CREATE TABLE institutions (key, value);
            CREATE TABLE history (key, name, cell, overruled); CREATE TABLE revision (number)""")
        old.execute("INSERT INTO records VALUES (?, ?)", (KEY, json.dumps(correction)))
    records = [profile("A", shows_orcid=False), profile("B"), talk(), talk(302, "B"), funded(public=False)]
    first = office.deposit(office.save("first.jsonl", records), office.settings(approve=[]))[KEY]
    xml = office.registered()[DOI]
    assert all(each in xml for each in ("双葉", "見本財団", ORCIDS["B"]))
    assert "correction-withheld" in codes(first)
    assert not any(each in xml or each.encode() in office.ledger.read_bytes() for each in (ORCIDS["A"], GRANT))
    office.deposit(office.save("hiding.jsonl", [profile("B", shows_orcid=False)]))
    assert ORCIDS["B"] not in office.registered()[DOI]


def test_the_command_previews_stores_lists_and_undoes(office):
    add(office, *everything())
    lines = [
        f"{name} = {json.dumps(value, ensure_ascii=False)}"
        for name, value in (SETTINGS | {"approve": APPROVED}).items()
    ]
    Path("jalcbridge.toml").write_text("\n".join(lines), "utf-8")
    assert f"{COPY} is a copy of {KEY}" in run("decisions", "set", "exclude", "yes", COPY, "--dry-run").output
    assert run("decisions", "set", "exclude", "yes", COPY).exit_code == 2
    assert "--batch 1" in run("decisions", "set", "exclude", "yes", COPY, "--yes", "--why", "取り下げ").output
    assert "取り下げ" in run("decisions", "list", KEY).output
    assert "skipped → ready: 1" in run("decisions", "undo", "--batch", "1", "--yes").output
    assert "Decisions: 0" in run("decisions", "list").output
    Path("sheet.csv").write_text(f"key,date\n{KEY},2021\n", "utf-8")
    outputs = [run("convert", "-o", "out.xml", "--corrections", "sheet.csv").output for _ in range(2)]
    assert ("Date: 2021" in outputs[0], "changed nothing" in outputs[1]) == (True, True)


def test_a_sheet_s_japanese_notices_name_columns_as_the_workbook_does(office):
    add(office, *everything())
    Path("fix.csv").write_text(
        f"キー,日付の修正,英文タイトルの修正,DOI,備考\n{KEY},20244,和文,10.5555/a,見本\n", "utf-8"
    )
    with jalcbridge.convert(None, office.settings(corrections="fix.csv")) as conversion:
        errors = [each for each in conversion.record(KEY).findings if each.severity == "error"]
        said = " ".join(each.message("ja") for each in (*conversion.notices, *errors))
    assert all(f"「{label}」列" in said for label in ("日付の修正", "英文タイトルの修正", "DOI", "除外"))
    assert [name for name in ALL_COLUMNS if name in said] == []
