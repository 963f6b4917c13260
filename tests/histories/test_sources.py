"""What the sources say, over several runs in one folder."""

import cProfile
import json
import pstats
import shutil
from contextlib import closing
from pathlib import Path

import pytest
from lxml import etree
from support.histories import (
    APPROVED,
    NAMES,
    ORCIDS,
    Office,
    as_lines,
    career,
    codes,
    entry,
    is_tombstone,
    key_of,
    profile,
    project,
    said,
)
from support.released import PREFIX, QUEUE, RELEASED

import jalcbridge
from jalcbridge import Outcome
from jalcbridge.work import Work

BOTH = list(NAMES.values())
TITLE, DATE = "架空の湖における見本プランクトンの季節変動", "2023-02-03"
OTHER = {"title": "仮想都市の交通計画を見直す", "people": ["丙山 三郎", "丁田 四朗"], "date": "2015-09-10"}
PROJECT, GRANT, EMPLOYER = "架空の湖の生態系を調べる", "22K12345", "乙川見本研究所"
DOI = f"{PREFIX}/researchmap.presentations.301"


@pytest.fixture
def office(tmp_path):
    with closing(Office(tmp_path)) as office:
        yield office


def talk(number=301, owner="A", **changes):
    return entry(number, owner, **{"title": TITLE, "people": BOTH, "date": DATE} | changes)


def of_a():
    alone = talk(303, title="砂丘の移動を十年測る", people=[NAMES["A"]], date="2024-05-06")
    return [profile("A"), career(901, "A", "甲乙大学"), talk(), alone]


def funding(**changes):
    return project(202, "B", PROJECT, GRANT, [302], **changes)


def of_b():
    return [profile("B"), career(902, "B", EMPLOYER), talk(302, "B"), funding()]


@pytest.fixture
def pages(office):
    """Deposit A and B, who both list a talk that came out of B's project, and return the landing pages."""
    both = office.save("both.jsonl", of_a() + of_b())
    office.deposit(both)
    pages = office.site(both)
    assert len(office.registered()) == len(pages) == 3
    for value in (*ORCIDS.values(), EMPLOYER, GRANT):
        assert value in office.registered()[DOI]
        assert value in pages[DOI]
    return pages


PARTS = {
    "one file": lambda office, a, b: office.save("a.jsonl", a),
    "csv": lambda office, a, b: office.save("a.csv", a),
    "cut at a line": lambda office, a, b: office.save("cut.jsonl", a + b[:1]),
    "cut within a line": lambda office, a, b: office.save("cut.jsonl", as_lines(a + b[:1])[:-40]),
}
FILTERS = [("types", ["presentations"]), ("since", "2023"), ("since", "2024"), ("researchers", ["kono"])]


@pytest.mark.parametrize("part", PARTS)
def test_1_part_of_the_input_changes_nothing(office, pages, part):
    path = PARTS[part](office, of_a(), of_b())
    assert office.site(path) == pages
    assert office.deposit(path)[key_of(301)].outcome == Outcome.UNCHANGED
    assert office.sent() == []
    assert office.site(path) == pages


@pytest.mark.parametrize(("name", "value"), FILTERS)
def test_1_a_filter_changes_nothing(office, pages, name, value):
    path = office.save("again.jsonl", of_b() + of_a())
    assert office.deposit(path, office.settings(**{name: value}))[key_of(303)].outcome == Outcome.UNCHANGED
    assert office.sent() == []
    option = {"researchers": "researcher"}.get(name, name)
    assert office.site(path, f"--{option}", value if isinstance(value, str) else value[0]) == pages


def accepted_values(office):
    with jalcbridge.open_ledger(office.ledger) as ledger:
        accepted = {each.doi: ledger.accepted_xml(each) for each in ledger.entries("production")}
    return {
        (doi, element.tag, element.text.strip())
        for doi, xml in accepted.items()
        if xml
        for element in etree.fromstring(xml).iter()
        if element.text
    }


@pytest.fixture
def upgraded(office):
    """Give the office the released version's files, and return the records of R01 and of R02 that they were made of."""
    shutil.copytree(RELEASED / "installation", office.folder, dirs_exist_ok=True)
    records = [json.loads(line) for line in (RELEASED / "export.jsonl").read_text("utf-8").splitlines()]
    return [[each for each in records if each["insert"]["user_id"] == owner] for owner in ("R01", "R02")]


def assert_floor_holds(office, path, **changes):
    floor = accepted_values(office)
    assert any(doi == DOI and "Quillon" in text for doi, _, text in floor)
    for _ in range(2):
        assert key_of(301) in office.deposit(path, jalcbridge.load_settings(**changes))
        assert floor - accepted_values(office) == set()
        assert [xml for xml in office.sent() if f"<doi>{DOI}</doi>" in xml] == []


@pytest.mark.parametrize("part", PARTS)
def test_2_what_jalc_accepted_is_the_floor(office, upgraded, part):
    assert_floor_holds(office, PARTS[part](office, *upgraded))


@pytest.mark.parametrize(("name", "value"), FILTERS)
def test_2_a_filter_takes_nothing_off_the_floor(office, upgraded, name, value):
    a, b = upgraded
    assert_floor_holds(office, office.save("both.jsonl", a + b), **{name: value})


@pytest.mark.parametrize(
    ("record", "value"),
    [
        pytest.param(profile("B", shows_orcid=False), ORCIDS["B"], id="orcid"),
        pytest.param(funding(public=False), GRANT, id="project"),
        pytest.param(career(902, "B", EMPLOYER, public=False), EMPLOYER, id="career"),
    ],
)
def test_3_what_turns_private_leaves_everything(office, pages, record, value):
    path = office.save("private.jsonl", [record])
    office.deposit(path)
    # The private project's own DOI is withdrawn: it keeps its record at JaLC, and its page is a tombstone.
    remaining = {doi: xml for doi, xml in office.registered().items() if value != GRANT or "projects" not in doi}
    assert [doi for doi, xml in remaining.items() if value in xml] == []
    assert all(kept in remaining[DOI] for kept in {*ORCIDS.values(), EMPLOYER, GRANT} - {value})
    after = office.site(path)
    assert after.keys() == pages.keys()
    assert [doi for doi, page in after.items() if value in page] == []
    with jalcbridge.convert(None, office.settings()) as conversion:
        assert value not in said(conversion.records())
    assert value.encode() not in office.stored_apart_from_deposits()


@pytest.mark.parametrize(
    ("record", "is_warned"),
    [
        (profile("B", shows_orcid=False), True),
        (career(902, "B", EMPLOYER, public=False), True),
        (talk(303, public=False), True),
        (talk(title=f"{TITLE}と水温"), False),
        (talk(399, public=False), False),
    ],
)
def test_3_site_warns_until_the_catalogue_knows_what_its_input_hides(office, record, is_warned):
    def warns():
        with jalcbridge.convert(path, settings) as conversion:
            site = jalcbridge.write_site(conversion, settings, office.folder / "site")
        return "withdrawal-not-kept" in [each.code for each in site.notices]

    settings = office.settings(generated_pages=True)
    jalcbridge.add(office.save("both.jsonl", of_a() + of_b()), settings)
    path = office.save("later.jsonl", [record])
    assert warns() == is_warned
    jalcbridge.add(path, settings)
    assert not warns()


@pytest.mark.parametrize(("older", "newer"), [("1.jsonl", "2.jsonl"), ("2.jsonl", "1.jsonl")])
def test_4_the_newer_download_in_a_folder_hides_the_career(office, older, newer):
    office.save(older, of_b())
    folder = office.save(newer, [profile("B"), career(902, "B", EMPLOYER, public=False), talk(302, "B")]).parent
    report = office.deposit(folder)
    assert report[key_of(302)].outcome == Outcome.REGISTERED
    assert EMPLOYER not in "".join([*office.sent(), *office.site(folder).values(), said(report.values())])
    assert EMPLOYER.encode() not in office.stored()


@pytest.mark.parametrize("is_copied", [False, True], ids=["the same file", "a copy with a new date"])
def test_5_an_old_export_does_not_bring_a_private_work_back(office, is_copied):
    corrected = f"{TITLE}と水温"
    first = office.save("first.jsonl", [talk()])
    for path in (first, office.save("corrected.jsonl", [talk(title=corrected)])):
        office.deposit(path)
        assert not is_tombstone(office.site(path)[DOI])
    private = office.save("private.jsonl", [talk(title=corrected, public=False)])
    office.deposit(private)
    assert is_tombstone(office.site(private)[DOI])

    again = office.save("copy.jsonl", first.read_bytes()) if is_copied else first
    report = office.deposit(again)
    assert office.sent() == []
    assert "older-version" in codes(report[key_of(301)])
    assert office.titles() == {DOI: corrected}
    assert is_tombstone(office.site(again)[DOI])


@pytest.mark.parametrize("runs", ["1;2;4;3", "1;2;3;4", "1;2;3 4", "1;2;4 3", "1 2 3 4", "4;2;3", "1;2;4;3;3;1 2 3 4"])
@pytest.mark.parametrize(
    ("shown", "hidden", "value"),
    [(talk(), talk(public=False), TITLE), (profile("A"), profile("A", shows_orcid=False), ORCIDS["A"])],
    ids=["work", "orcid"],
)
def test_5_a_later_download_with_the_same_bytes_hides_what_one_between_showed(office, runs, shown, hidden, value):
    other = talk(303, title="砂丘の移動を十年測る")
    downloads = {"1": [shown, other], "2": [hidden, other], "3": [other, shown], "4": [hidden, other]}
    paths = {name: office.save(f"{name}.jsonl", records) for name, records in downloads.items()}
    for names in runs.split(";"):
        jalcbridge.add([paths[name] for name in names.split()], office.settings())
    assert value.encode() not in office.stored()
    jalcbridge.add(office.save("5.jsonl", [shown]), office.settings())
    assert value.encode() in office.stored()


JUNE = [talk(title=f"{TITLE}と水温の関係", people=[*BOTH, "丙山 三郎"])]
JULY = [talk()]


@pytest.mark.parametrize("runs", ["june;july", "june;june july", "june;july june", "june july", "july;june"])
@pytest.mark.parametrize("is_shorter", [True, False], ids=["shorter", "longer"])
def test_6_the_newer_table_stands_whatever_its_length(office, runs, is_shorter):
    old, new = (JUNE, JULY) if is_shorter else (JULY, JUNE)
    paths = {"june": office.save("june.csv", old, day=160), "july": office.save("july.csv", new, day=190)}
    for names in runs.split(";"):
        office.deposit([paths[name] for name in names.split()])
    assert office.titles() == {DOI: new[0]["merge"]["presentation_title"]["ja"]}
    assert ("丙山" in office.registered()[DOI]) != is_shorter


def test_6_of_two_tables_with_one_date_the_later_run_wins(office):
    office.deposit(office.save("june.csv", JUNE, day=1))
    office.deposit(office.save("july.csv", JULY, day=1))
    assert office.titles() == {DOI: TITLE}


def test_6_a_record_is_held_where_the_order_cannot_be_told(office):
    paths = [office.save("june.csv", JUNE, day=1), office.save("july.csv", JULY, day=1)]
    for _ in range(2):
        record = office.deposit(paths)[key_of(301)]
        assert (record.outcome, office.sent()) == (Outcome.BLOCKED, [])
        [message] = [each.message("en") for each in record.findings if each.code == "versions-disagree"]
        assert "june.csv" in message
        assert "july.csv" in message


def two_projects(*, is_mended, is_public):
    number = "15K54321" if is_mended else GRANT
    return [
        project(201, "A", PROJECT, GRANT, public=is_public),
        project(202, "B", OTHER["title"], number, people=OTHER["people"], start="2015-04"),
    ]


def two_talks(owner):
    return lambda *, is_mended, is_public: [talk(public=is_public), talk(302, owner, **(OTHER if is_mended else {}))]


@pytest.mark.parametrize(
    ("export", "title"),
    [(two_projects, PROJECT), (two_talks("A"), TITLE), (two_talks("B"), TITLE)],
    ids=["projects", "one researcher's talks", "two researchers' talks"],
)
def test_7_records_that_part_have_a_doi_each(office, export, title):
    office.deposit(
        office.save("slip.jsonl", export(is_mended=False, is_public=True)),
        office.settings(approve=[*APPROVED, "near-duplicate"]),
    )
    [first] = [doi for doi, each in office.titles().items() if each == title]
    for name, is_public in [("mended.jsonl", True), ("private.jsonl", False)]:
        path = office.save(name, export(is_mended=True, is_public=is_public))
        office.deposit(path)
        titles = office.titles()
        assert titles.pop(first) == title
        assert list(titles.values()) == [OTHER["title"]]
        page = office.site(path)[first]
        assert OTHER["title"] not in page
        assert is_tombstone(page) != is_public


def test_7_the_doi_stays_with_its_work_when_the_copy_that_named_it_parts(office):
    office.deposit(office.save("copies.jsonl", [talk(), talk(302, "B")]))
    office.deposit(office.save("parted.jsonl", [talk(**OTHER), talk(302, "B")]))
    titles = office.titles()
    assert titles.pop(DOI) == TITLE
    assert list(titles.values()) == [OTHER["title"]]


@pytest.mark.parametrize("days", [(1, 1), (1, 2)], ids=["one date", "two dates"])
def test_8_two_rows_with_one_id_in_one_run(office, days):
    paths = [office.save("law.csv", [talk(1)], days[0]), office.save("arts.csv", [talk(1, **OTHER)], days[1])]
    records = office.deposit(paths).values()
    assert OTHER["title"] not in office.titles().values()
    blocked = said(each for each in records if each.outcome == Outcome.BLOCKED)
    assert "arts.csv" in blocked


@pytest.mark.parametrize("suffix", ["csv", "jsonl"])
def test_8_another_work_under_one_id_is_blocked_until_staff_insist(office, suffix):
    office.deposit(office.save(f"law.{suffix}", [talk()]))
    second = office.save(f"arts.{suffix}", [talk(**OTHER)])
    for _ in range(2):
        record = office.deposit(second)[key_of(301)]
        assert (record.outcome, office.sent()) == (Outcome.BLOCKED, [])
        assert "another-work" in codes(record)
    office.deposit(None)
    assert office.titles() == {DOI: TITLE}

    jalcbridge.add(second, office.settings(), insist=True)
    office.deposit(None)
    assert office.titles() == {DOI: OTHER["title"]}


@pytest.mark.parametrize("answer", ["insist", "take back", "later file"])
def test_8_a_refused_work_is_told_of_until_it_is_settled(office, answer):
    first, second = office.save("law.csv", [talk()]), office.save("arts.csv", [talk(**OTHER)])
    office.deposit(first)
    office.deposit(second)
    for inputs in (None, first, None):
        record = office.deposit(inputs)[key_of(301)]
        assert (record.outcome, "another-work-waits" in codes(record)) == (Outcome.UNCHANGED, True)
        assert "arts.csv" in said([record])
    if answer == "insist":
        jalcbridge.add(second, office.settings(), insist=True)
    elif answer == "take back":
        jalcbridge.take_back(jalcbridge.handed_in(office.ledger)[-1].number, office.settings())
    else:
        office.deposit(office.save("mended.csv", [talk(), talk(2, **OTHER)]))
    assert "another-work-waits" not in codes(office.deposit(None)[key_of(301)])


def test_8_a_new_copy_gets_its_doi_although_the_first_copy_s_key_is_refused(office):
    jalcbridge.add(office.save("first.jsonl", [talk()]), office.settings())
    later = office.save("later.jsonl", [talk(**OTHER), talk(302, "B")])
    with jalcbridge.convert(later, office.settings()) as conversion:
        assert sorted(each.outcome for each in conversion.records()) == ["blocked", "ready", "skipped"]
    office.deposit(later)
    assert office.titles() == {DOI: TITLE}


def test_a_table_that_shows_a_private_record_again_leaves_it_its_owner(office):
    alone = {"title": "砂丘の移動を十年測る", "date": "2024-05-06"}
    jalcbridge.add(office.save("first.jsonl", [*of_a(), profile("B"), talk(304, "B", public=False)]), office.settings())
    with jalcbridge.convert(office.save("again.csv", [talk(), talk(304, **alone)]), office.settings()) as conversion:
        assert conversion.record(key_of(304)).work.presumed_owner == "researchmap:researchers:R02"


def test_taking_a_file_back_joins_the_copies_that_it_parted(office):
    office.deposit(office.save("first.jsonl", [talk(), talk(302, "B")]))
    office.deposit(office.save("mended.jsonl", [talk(302, "B", title="湖の小さな生き物の四季", date="2022-11-12")]))
    jalcbridge.add(office.save("wrong.jsonl", [talk(302, "B", **OTHER)]), office.settings())
    jalcbridge.take_back("wrong.jsonl", office.settings())
    assert codes(office.deposit(None)[key_of(302)]) == {"duplicate"}
    assert list(office.registered()) == [DOI]


def test_a_record_stays_gone_until_every_complete_file_that_lacks_it_is_taken_back(office):
    jalcbridge.add(office.save("first.jsonl", [profile("A"), talk()]), office.settings())
    for name, records in [("second.jsonl", [profile("A")]), ("third.jsonl", [profile("A"), profile("B")])]:
        added = jalcbridge.add(office.save(name, records), office.settings(), complete=True)
        assert added.counts["gone"] == (name == "second.jsonl")
    for name, outcome in [("second.jsonl", Outcome.SKIPPED), ("third.jsonl", Outcome.REGISTERED)]:
        jalcbridge.take_back(name, office.settings())
        assert office.deposit(None)[key_of(301)].outcome == outcome


@pytest.mark.parametrize("number", [302, 309], ids=["the same key", "a new key"])
def test_a_work_that_was_deposited_and_taken_back_finds_its_doi_again(office, number):
    office.deposit(office.save("first.jsonl", [talk(), talk(302, "B")]))
    office.deposit(office.save("wrong.jsonl", [talk(302, "B", **OTHER)]))
    titles = office.titles()
    jalcbridge.take_back("wrong.jsonl", office.settings())
    office.deposit(None)
    record = office.deposit(office.save("later.jsonl", [talk(number, "B", **OTHER)]))[key_of(number)]
    assert (titles[record.doi], office.titles()) == (OTHER["title"], titles)


ANYWHERE = pytest.mark.parametrize("to", ["production", QUEUE], ids=["production", "no holds"])


@ANYWHERE
@pytest.mark.parametrize("order", ["AB", "BA"])
@pytest.mark.parametrize("parting", "AB")
def test_7_copies_part_with_one_researchers_file_at_a_time(office, to, order, parting):
    numbers = {"A": 301, "B": 302}
    for owner in order:
        office.deposit(office.save(f"{owner}.jsonl", [profile(owner), talk(numbers[owner], owner)]), to=to)
    [doi] = office.registered()
    another = OTHER | {"people": [NAMES[parting], "丁田 四朗"]}
    office.deposit(office.save("new.jsonl", [profile(parting), talk(numbers[parting], parting, **another)]), to=to)
    office.deposit(None, to=to)
    titles = office.titles()
    assert titles.pop(doi) == TITLE
    assert list(titles.values()) == [OTHER["title"]]


@ANYWHERE
@pytest.mark.parametrize("people", [["甲野 二郎"], ["Saburo Heiyama"], [NAMES["A"], "丙山 三郎"]])
def test_8_a_like_name_or_one_common_author_does_not_let_another_work_in(office, to, people):
    office.deposit(office.save("law.csv", [talk()]), to=to)
    record = office.deposit(office.save("arts.csv", [talk(**OTHER | {"people": people})]), to=to)[key_of(301)]
    assert (record.outcome, office.titles()) == (Outcome.BLOCKED, {DOI: TITLE})


@ANYWHERE
def test_10_the_old_title_comes_in_a_later_file_of_the_coauthor(office, to):
    retitled = "湖の小さな生き物は四季をどう過ごすか"
    for name, records in enumerate([[talk()], [talk(title=retitled)], [profile("B"), talk(300, "B")]]):
        office.deposit(office.save(f"{name}.jsonl", records), to=to)
    assert office.titles() == {DOI: retitled}


@pytest.mark.parametrize("number", [300, 309])
def test_10_a_table_row_with_the_old_title_does_not_part_the_copies(office, pages, number):
    retitled = talk(title="湖の小さな生き物は四季をどう過ごすか")
    office.deposit(office.save("retitled.jsonl", [retitled]))
    office.deposit(office.save("table.csv", [talk(number, "B"), retitled]))
    assert office.sent() == []
    assert GRANT in office.registered()[DOI]


@pytest.mark.parametrize("complete", [False, True])
def test_9_a_talk_with_a_corrected_name_is_entered_again_after_an_upgrade(office, upgraded, complete):
    records, before = upgraded[0], set(office.registered())
    next(each for each in records if each["insert"]["id"] == "316")["insert"]["id"] = "399"
    record = office.deposit(office.save("a.jsonl", records), jalcbridge.load_settings(), complete=complete)[key_of(399)]
    assert record.outcome in (Outcome.REGISTERED, Outcome.UNCHANGED)
    assert record.doi == f"{PREFIX}/researchmap.presentations.316"
    assert not any(doi.endswith(".399") for doi in set(office.registered()) - before)


@pytest.mark.parametrize("is_public", [True, False])
def test_a_key_does_not_take_a_doi_that_another_work_brought(office, is_public):
    people = {"ja": OTHER["people"]}
    own = Work(key_of(7), "presentations", {"ja": OTHER["title"]}, OTHER["date"], creator_names=people, own_doi=DOI)
    office.deposit([own], to=QUEUE)
    if not is_public:
        office.deposit([talk(7, public=False)], to=QUEUE)
    record = office.deposit([talk()], to=QUEUE)[key_of(301)]
    assert (record.outcome, office.titles()) == (Outcome.BLOCKED, {DOI: OTHER["title"]})


MOVES = pytest.mark.parametrize(("old", "new"), [("misc", "presentations"), ("presentations", "works")])


def move(office, old, new):
    """Deposit an entry, and return its DOI and the export in which it is entered again under another type."""
    office.deposit(office.save("before.jsonl", [profile("A"), talk(kind=old, date="2023-02")]))
    [doi] = office.registered()
    return doi, office.save("after.jsonl", [profile("A"), talk(305, kind=new, date="2023-02")])


@MOVES
def test_9_an_entry_that_moves_to_another_type_keeps_its_doi(office, old, new):
    doi, after = move(office, old, new)
    record = office.deposit(after, complete=True)[key_of(305, new)]
    assert record.doi == doi
    assert record.outcome in (Outcome.REGISTERED, Outcome.UNCHANGED)
    assert office.titles() == {doi: TITLE}
    assert not is_tombstone(office.site(after)[doi])


@MOVES
def test_9_without_proof_that_the_first_is_gone_the_second_is_held(office, old, new):
    doi, after = move(office, old, new)
    assert office.deposit(after)[key_of(305, new)].outcome == Outcome.BLOCKED
    assert office.sent() == []
    assert office.deposit(after, complete=True)[key_of(305, new)].doi == doi
    assert office.titles() == {doi: TITLE}


@MOVES
def test_9_an_old_file_does_not_show_that_the_first_is_still_there(office, old, new):
    doi, after = move(office, old, new)
    for inputs in ([after, office.folder / "downloads/before.jsonl"], None):
        assert office.deposit(inputs)[key_of(305, new)].outcome == Outcome.BLOCKED
    assert office.deposit(after, complete=True)[key_of(305, new)].doi == doi


@pytest.mark.parametrize(("as_production", "dois"), [(True, 1), (False, 2)])
def test_9_a_rehearsal_holds_the_second_only_as_production(office, as_production, dois):
    for name, record in [("before.jsonl", talk(kind="misc")), ("after.jsonl", talk(305))]:
        office.deposit(office.save(name, [profile("A"), record]), to=QUEUE, as_production=as_production)
    assert len(office.registered()) == dois


@pytest.mark.parametrize("number", [300, 302], ids=["lower id", "higher id"])
def test_10_a_copy_that_arrives_with_the_old_title_is_the_same_work(office, number):
    retitled = "湖の小さな生き物は四季をどう過ごすか"
    office.deposit(office.save("first.jsonl", [profile("A"), talk()]))
    path = office.save("second.jsonl", [profile("A"), talk(title=retitled), profile("B"), talk(number, "B")])
    office.deposit(path)
    assert office.titles() == {DOI: retitled}
    office.deposit(path)
    assert office.sent() == []


@pytest.mark.parametrize("key", ["faculty:talk:7", "local:presentations:7"])
def test_11_no_source_name_is_special(office, key):
    work = Work(key, "presentations", {"ja": TITLE}, DATE, creator_names={"ja": BOTH}, venue={"ja": "架空学会"})
    with jalcbridge.convert([work], office.settings()) as conversion:
        assert conversion.write_xml("faculty.xml") == 1
    office.deposit(Path("faculty.xml"))
    [doi] = office.registered()
    assert key_of(301) in office.deposit(office.save("copy.jsonl", [profile("A"), talk()]))
    assert office.titles() == {doi: TITLE}


def test_12_records_with_one_title_cost_no_more_the_second_time(office):
    """Function calls are counted: comparing each new record with each registered one would multiply them."""
    size, calls = 250, []
    office.deposit([talk()], to=QUEUE)  # What is loaded on first use counts for neither run.
    for first in (1000, 2000):
        forewords = [
            entry(n, "A", "巻頭言", [f"{chr(0x4E00 + n)}野 {chr(0x6000 + n)}子"], f"{1990 + n % 35}-{1 + n % 12:02}")
            for n in range(first, first + size)
        ]
        path = office.save(f"{first}.jsonl", forewords)
        with cProfile.Profile() as profiler:
            office.deposit(path, to=QUEUE)
        calls.append(pstats.Stats(profiler).total_calls)
    assert len(office.registered()) == 1 + 2 * size
    assert calls[1] < 2 * calls[0]
