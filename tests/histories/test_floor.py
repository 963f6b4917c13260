"""Records that were registered before there was a catalogue."""

import sqlite3
from contextlib import closing

import pytest
from lxml import html
from support.desk import Visitor, words
from support.histories import NAMES, ORCIDS, SETTINGS, Office, career, entry, is_tombstone, key_of, profile, project
from support.released import PREFIX
from support.stores import downgrade

import jalcbridge
from jalcbridge.configuration import Configuration
from jalcbridge.desk.session import Session

TITLE, GRANT, EMPLOYER = "架空の湖における見本プランクトンの季節変動", "22K12345", "乙川見本研究所"
DOI = f"{PREFIX}/researchmap.presentations.301"
VALUES = {*ORCIDS.values(), EMPLOYER, GRANT}


def talk(number, owner, title=TITLE, date="2023-02-03", **more):
    return entry(number, owner, title, list(NAMES.values()), date, **more)


def funding(**changes):
    return project(202, "B", "架空の湖の生態系を調べる", GRANT, [302], **changes)


A = [profile("A"), career(901, "A", "甲乙大学"), talk(301, "A", date="2023-02")]
B = [profile("B"), career(902, "B", EMPLOYER), talk(302, "B"), funding()]
PRIVATE = {
    ORCIDS["B"]: profile("B", shows_orcid=False),
    GRANT: funding(public=False),
    EMPLOYER: career(902, "B", EMPLOYER, public=False),
}


@pytest.fixture
def office(tmp_path):
    with closing(Office(tmp_path)) as office:
        both = office.save("both.jsonl", A + B)
        office.deposit(both)
        office.pages = office.site(both)
        assert all(value in office.registered()[DOI] for value in VALUES)
        downgrade(office.ledger)
        yield office


def floors(office):
    with closing(sqlite3.connect(office.ledger)) as store:
        return store.execute("SELECT count(floor) FROM doi").fetchone()[0]


PARTS = {
    "a.jsonl": A,
    "b.jsonl": B,
    "a.csv": A,
    "both.csv": A + B,
    "talks.jsonl": [A[2], B[2]],
    "project.jsonl": B[3:],
    "profiles.jsonl": [A[0], B[0]],
}


@pytest.mark.parametrize("name", PARTS)
def test_2_a_part_changes_no_record_or_page_and_the_rest_ends_the_floor(office, name):
    path = office.save(name, PARTS[name])
    assert office.site(path) == office.pages
    for _ in range(2):
        office.deposit(path)
        assert office.sent() == []
    assert office.site(path) == office.pages
    office.deposit(office.save("all.jsonl", A + B))
    assert (office.sent(), floors(office)) == ([], 0)


@pytest.mark.parametrize("value", PRIVATE)
@pytest.mark.parametrize("before", [[], A], ids=["nothing handed in", "after a part"])
@pytest.mark.parametrize("is_added", [False, True], ids=["deposited", "added"])
def test_2_what_turns_private_leaves_the_floor(office, value, before, is_added):
    if before:
        office.deposit(office.save("a.jsonl", before))
    path = office.save("private.jsonl", [PRIVATE[value]])
    if is_added:
        jalcbridge.add(path, office.settings())
    office.deposit(None if is_added else path)
    pages = office.site(path)
    for text in (office.registered()[DOI], pages[DOI]):
        assert {each for each in VALUES if each in text} == VALUES - {value}
    assert "見本の要旨" in pages[DOI]
    assert [doi for doi, page in pages.items() if value in page] == []
    assert value.encode() not in office.stored_apart_from_deposits()
    for again in (path, office.save("again.jsonl", A)):
        office.deposit(again)
        assert office.sent() == []


def test_a_ledger_of_format_1_is_read_without_migrating_it(office):
    with jalcbridge.open_ledger(office.ledger) as ledger:
        assert ledger.registry("production").by_key("researchmap:presentations:302").doi == DOI


def test_2_an_edit_wins_and_takes_nothing_else_off(office):
    path = office.save("a.jsonl", [*A[:2], talk(301, "A", f"{TITLE}と水温", "2023-02")])
    office.deposit(path)
    assert office.titles()[DOI] == f"{TITLE}と水温"
    assert all(value in office.registered()[DOI] for value in VALUES)
    office.deposit(path)
    assert office.sent() == []


def test_2_a_complete_input_speaks_for_the_project_that_it_lacks(office):
    path = office.save("all.jsonl", A + B[:3])
    office.deposit(path, complete=True)
    assert {value for value in VALUES if value in office.registered()[DOI]} == VALUES - {GRANT}
    assert is_tombstone(office.site(path)[f"{PREFIX}/researchmap.research_projects.202"])


CORRECTIONS = {
    "title": ({"title_ja": "直した題目"}, "直した題目", {TITLE}),
    "date": ({"date": "2021"}, "<year>2021</year>", {"<year>2023</year>", "<month>"}),
    "creators": ({"creators": "丙山 三郎"}, "丙山", {*ORCIDS.values(), EMPLOYER, "乙川"}),
    "funding": ({"funding": "見本財団 | A-1"}, "見本財団", {GRANT}),
}


@pytest.mark.parametrize("name", CORRECTIONS)
def test_a_correction_wins_over_the_floor_and_takes_nothing_else_off(office, name):
    values, added, removed = CORRECTIONS[name]
    before = office.registered()[DOI]
    office.deposit(office.save("part.jsonl", A + B[2:] if name == "funding" else A))
    assert floors(office)
    decided = jalcbridge.decide(key_of(301), values, office.settings())
    for inputs in (None, office.save("all.jsonl", A + B)):
        office.deposit(inputs)
        xml = office.registered()[DOI]
        assert added in xml
        assert {each for each in VALUES | removed if each in xml} == VALUES - removed
        office.deposit(inputs)
        assert office.sent() == []
    jalcbridge.undo_decisions(office.settings(), batch=decided.batch)
    office.deposit(None)
    assert office.registered()[DOI] == before


def test_a_title_that_only_the_floor_has_can_be_removed(tmp_path):
    english = talk(302, "B")
    english["merge"]["presentation_title"]["en"] = "Sample plankton in a made-up lake"
    (tmp_path / "other").mkdir()
    with closing(Office(tmp_path / "other")) as office:
        office.deposit(office.save("both.jsonl", [*A, *B[:2], english]))
        downgrade(office.ledger)
        office.deposit(office.save("a.jsonl", A))
        before = office.registered()[DOI]
        assert "Sample plankton" in before
        with closing(Session(Configuration.load(flags=SETTINGS | {"ledger": office.ledger}), "en")) as session:
            visitor = Visitor(session)
            page = html.fromstring(visitor.get("/record", key=key_of(301), edit="title").text)
            form = dict(page.xpath("//form[.//*[@name='title_en']]")[0].form_values())
            assert "Sample plankton" in form["title_en"]
            visitor.post(f"/record?key={key_of(301)}", **form | {"title_en": ""})
            batch = session.decider.decisions[-1].batch
        office.deposit(None)
        assert "Sample plankton" not in office.registered()[DOI]
        assert office.titles()[DOI] == TITLE
        jalcbridge.undo_decisions(office.settings(), batch=batch)
        office.deposit(office.save("b.jsonl", [*B[:2], english]))
        assert office.registered()[DOI] == before


def test_a_tombstone_outlasts_a_run_on_another_file(office):
    office.deposit(office.save("all.jsonl", A + B))
    private = office.save("private.jsonl", [talk(301, "A", public=False), talk(302, "B", public=False)])
    for path in (private, office.save("profile.jsonl", A[:1])):
        assert is_tombstone(office.site(path)[DOI])


def test_with_no_input_the_site_is_the_catalogue(office):
    office.deposit(office.save("all.jsonl", A + B))
    (office.folder / "site").rename(office.folder / "earlier")
    assert office.site() == office.pages


def test_the_desk_shows_what_only_the_floor_has(office):
    with closing(Session(Configuration.load(flags=SETTINGS | {"ledger": office.ledger}), "en")) as session:
        visitor = Visitor(session)
        visitor.drop(office.save("a.jsonl", A).read_bytes())
        said = words(visitor.get("/record", key=key_of(301)))
        assert [each for each in VALUES if each not in said] == []
        assert said.count("earlier registration") == 3  # Creators, funding, and the link to the project.
        visitor.drop(office.save("b.jsonl", B).read_bytes())
        assert "earlier registration" not in words(visitor.get("/record", key=key_of(301)))
