"""What users stored with the release keeps its meaning. These tests use only the public surface."""

import json
import shutil
from pathlib import Path

import pytest
from support.released import PREFIX, QUEUE, RELEASED, SITE_ID, command, ledger_contents, stored

import jalcbridge
from jalcbridge.work import Link, Work

pytestmark = pytest.mark.usefixtures("installation")

EXPORT = "../export.jsonl"
LEDGER = "jalcbridge.sqlite"
SHARED_TALK = "架空の湖における見本プランクトンの季節変動と水温の関係"


def key(number):
    return f"researchmap:presentations:{number}"


def doi(number):
    return f"{PREFIX}/researchmap.presentations.{number}"


def lines(path=EXPORT):
    return {each["insert"]["id"]: each for each in map(json.loads, Path(path).read_text("utf-8").splitlines())}


def copy_of(number, **changes):
    """Return a record of the export as it would be if its researcher had deleted it and entered it again."""
    line = lines()[str(number)]
    return {"insert": line["insert"] | {"id": "999"}, "merge": line["merge"] | changes}


def converted(inputs=EXPORT, **settings):
    with jalcbridge.convert(inputs, jalcbridge.load_settings(**settings)) as conversion:
        return {record.key: record for record in conversion.records()}


def codes(record):
    return [each.code for each in record.findings]


def sent(records):
    return {name: record.outcome for name, record in records.items() if record.outcome in ("registered", "updated")}


def page(number):
    return Path(f"site/researchmap.presentations.{number}/index.html")


def test_the_settings_are_read_whole():
    settings = jalcbridge.load_settings()
    assert (settings.prefix, settings.site_id, settings.publisher) == (PREFIX, SITE_ID, "甲乙大学")
    assert settings.url_template == "https://repo.mihon-u.ac.jp/doi/{suffix}/"
    assert set(settings.types) == {"presentations", "research_projects", "published_papers", "misc"}
    assert (settings.manuscripts, settings.since, settings.until) == (True, "2001", "2029")
    assert (list(settings.approve), settings.ledger.resolve()) == (["other-institution"], Path(LEDGER).resolve())


def test_each_key_gives_the_same_doi_and_url():
    for name, expected in stored("dois.json").items():
        record = converted([Work(name, "misc", {"en": "A"}, "2020")])[name]
        assert [record.doi, record.content.url] == expected


def test_the_xml_is_the_same_byte_for_byte():
    command("convert", EXPORT, "-o", "out.xml")
    assert Path("out.xml").read_bytes().decode() == (RELEASED / "expected.xml").read_bytes().decode()


def test_the_ledger_tells_of_every_doi_and_attempt():
    assert ledger_contents(LEDGER) == stored("ledger.json")
    with jalcbridge.open_ledger(LEDGER) as ledger:
        assert ledger.counts("production") == {"registered": 16, "rejected": 1, "unknown": 1}
        assert ledger.counts(QUEUE) == {"submitted": 1}
        assert ledger.find("production", key(302)).doi == doi(301)
        assert [each.key for each in ledger.entries(states=["absent"])] == [key(306), key(315), key(307)]
        assert len(list(ledger.entries("production", researcher="otokawa"))) == 2
        by_hand = ledger.accepted_content(ledger.entry("production", f"{PREFIX}/item.1"))
        assert (by_hand.doi, by_hand.titles[0].title) == (f"{PREFIX}/Item.1", "手で組んだ資料")


def test_a_deposit_sends_only_what_had_failed_and_loses_no_history(jalc):
    assert sent(jalc.deposit(EXPORT)).keys() == {key(308), key(309)}
    assert (sent(jalc.deposit(EXPORT)), jalc.sandbox.count()) == ({}, 2)
    for before, after in zip(stored("ledger.json"), ledger_contents(LEDGER), strict=True):
        if before["key"] in (key(308), key(309)):
            assert (after["state"], after["history"][:-1]) == ("registered", before["history"])
        else:
            assert after == before


def test_xml_that_was_deposited_is_not_sent_again(jalc):
    assert jalc.deposit("../deposited.xml")[key(320)].outcome == "unchanged"
    assert jalc.sandbox.count() == 0


@pytest.mark.parametrize("number", [301, 317, 309], ids=["shared", "short title", "unknown"])
def test_a_work_entered_again_keeps_its_doi(number):
    assert converted([copy_of(number)])[key(999)].doi == doi(number)


def test_a_work_deposited_as_xml_keeps_its_doi_under_a_new_key():
    again = copy_of(314, presentation_title={"ja": "ファイルから登録した架空の鉱物の発表"})
    assert converted([again])[key(999)].doi == doi(320)


def test_a_project_is_known_by_its_award_number():
    [record] = converted([copy_of(201, research_project_title={"ja": "改めた課題名"})]).values()
    assert record.doi == f"{PREFIX}/researchmap.research_projects.201"


def test_a_manuscript_is_known_by_its_publishers_doi():
    file = Link("https://repo.mihon-u.ac.jp/files/moss.pdf", "manuscript")
    work = Work("local:misc:2", "misc", {"en": "Retitled"}, "2021-05", dois=["10.5555/moss"], links=[file])
    assert "near-duplicate" in codes(converted([work])[work.key])


@pytest.mark.parametrize("title", [SHARED_TALK[:-1] + "連", "仮" + SHARED_TALK[1:]], ids=["same head", "same tail"])
def test_a_registered_title_with_a_slip_is_noticed(title):
    assert "near-duplicate" in codes(converted([copy_of(301, presentation_title={"ja": title})])[key(999)])


def test_a_coauthors_copy_alone_keeps_the_doi():
    records = converted([line for line in lines().values() if line["insert"]["user_id"] == "R02"])
    assert records[key(302)].doi == doi(301)
    assert records["researchmap:research_projects:202"].doi == f"{PREFIX}/researchmap.research_projects.201"


def assert_the_sheet_applies(records):
    texts, lists = records[key(303)].content, records[key(304)].content
    assert [title.title for title in texts.titles] == ["砂丘の移動を十年測る", "Ten years of dunes"]
    assert (texts.publisher.name, texts.url) == ("丙丁学会", "https://library.mihon-u.ac.jp/items/303")
    assert [each.names[0].first_name for each in lists.creators] == ["三郎", "見本研究会"]
    assert ("丙丁財団" in [fund.name for fund in lists.funds], lists.relations[0].value) == (True, "10.5555/abc")
    assert (codes(records[key(305)]), records[key(313)].approved, records[key(318)].approved) == (
        ["excluded"],
        True,
        False,
    )
    assert [records[key(number)].doi for number in (310, 311)] == [doi(310), doi(311)]
    assert not records[key(317)].content.funds


def test_the_stored_corrections_apply():
    records = converted()
    assert_the_sheet_applies(records)
    assert codes(records[key(315)]) == ["excluded"]
    assert [name.first_name for name in records[key(316)].content.creators[1].names] == ["四郎", "Shiro"]
    assert command("ror", "search", "甲乙大学").stdout.startswith("* 0zzz00333")


def test_a_correction_remembers_what_the_source_said():
    changed = lines()
    changed["303"]["merge"]["publication_date"] = "2022"
    assert "correction-stale" not in codes(converted()[key(303)])
    assert "correction-stale" in codes(converted(list(changed.values()))[key(303)])


def test_the_old_workbook_does_not_undo_what_the_desk_changed():
    with jalcbridge.convert(EXPORT, jalcbridge.load_settings(corrections="../records.xlsx")) as conversion:
        assert conversion.record(key(303)).content.publication_date.day == 5
        assert [each.code for each in conversion.notices] == ["correction-overruled"]


def test_the_workbook_is_read_whole_in_a_new_installation(tmp_path):
    settings = jalcbridge.load_settings(corrections="../records.xlsx", ledger=tmp_path / LEDGER)
    with jalcbridge.convert("../first.jsonl", settings) as conversion:
        assert_the_sheet_applies({record.key: record for record in conversion.records()})
        assert (conversion.record(key(303)).content.publication_date.day, conversion.notices) == (4, [])


def test_the_site_is_updated_and_withdraws_what_has_turned_private():
    changed = lines()
    changed["314"]["merge"]["presentation_title"] = {"ja": "氷河の色を三たび数える"}
    changed["316"]["merge"]["display"] = changed["318"]["merge"]["display"] = "closed"
    del changed["317"]
    Path("changed.jsonl").write_text("\n".join(map(json.dumps, changed.values())), "utf-8")
    done = command("site", "changed.jsonl", "-o", "site")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "氷河の色を三たび数える" in page(314).read_text("utf-8")
    tombstone, index = page(316).read_text("utf-8"), Path("site/index.html").read_text("utf-8")
    assert (doi(316) in tombstone, "苔の名前" in tombstone + index, page(318).exists()) == (True, False, False)
    assert "助成を外した発表" in index, "a page that the run lacks is listed from its stamp"
    assert all(page(number).exists() for number in (306, 307, 315, 317))


def test_a_page_is_withdrawn_when_a_copy_that_it_shows_turns_private():
    hidden = lines()["302"]
    hidden["merge"]["display"] = "closed"
    Path("hidden.jsonl").write_text(json.dumps(hidden), "utf-8")
    command("site", "hidden.jsonl", "-o", "site")
    assert SHARED_TALK not in page(301).read_text("utf-8")


@pytest.mark.parametrize("index", ["installation/jalcbridge-ror.sqlite", "ror-index-1.sqlite"])
def test_the_ror_index_gives_its_ids(index):
    shutil.copy(RELEASED / index, "jalcbridge-ror.sqlite")
    for _ in range(2):
        [place] = converted()[key(301)].content.creators[1].affiliations
        assert "https://ror.org/0zzz001" in repr(place)
