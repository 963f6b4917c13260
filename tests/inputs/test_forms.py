"""One record in several forms, and files that are added and taken back."""

import os
import zipfile
from itertools import permutations
from pathlib import Path

import pytest
from support import works
from support.cli import SETTINGS, run
from support.exports import TABLE, TALK, api_item, lines, record, saved, talk

import jalcbridge
from jalcbridge.api.cataloguing import add, handed_in, take_back
from jalcbridge.catalogue.rows import decode_posts, decode_work
from jalcbridge.model.work import ALL_TYPES
from jalcbridge.store import opening

LEDGER = Path("jalcbridge.sqlite")
DAY = 86_400
PAGE, OTHER = "https://example.org/slides", "https://example.org/video"


def settings(ledger=LEDGER):
    return works.settings(ledger=ledger, types=ALL_TYPES)


def dated(content, name, day):
    os.utime(path := saved(content, name), (1_700_000_000 + day * DAY,) * 2)
    return path


def hand_in(*contents):
    """Add each as a newer file than the last, and return the changes that the last one made."""
    for content in contents:
        day = len(handed_in(LEDGER))
        counts = add(dated(content if isinstance(content, str) else lines(content), f"{day}", day), settings()).counts
    return set(+counts)


def held(kind=0, decode=decode_work):
    with opening.current(LEDGER) as database:
        rows = database.rows("SELECT key, data FROM item WHERE kind = ? AND NOT is_former AND data NOT NULL", (kind,))
    return {key.rpartition(":")[2]: decode(data) for key, data in rows}


def xml(inputs=None, ledger=LEDGER):
    with jalcbridge.convert(inputs, settings(ledger)) as conversion:
        assert conversion.write_xml("out.xml")
    return Path("out.xml").read_bytes()


def table(kind, **cells):
    headings = [name.replace("_ja", "(日本語)").replace("_en", "(英語)") for name in cells]
    return f"{kind}\nアクション名,ID,{','.join(headings)},公開の有無\ninsert,7,{','.join(cells.values())},disclosed\n"


PAPER = {
    "paper_title": {"ja": "髙次の見本𠮷", "en": "A sample"},
    "authors": {"ja": [{"name": "甲野 一郎"}, {"name": "乙川 二葉"}]},
    "publication_date": "2021-04",
    "volume": "03",
    "starting_page": "1",
    "ending_page": "9",
    "see_also": [
        {"label": "url", "@id": PAGE},
        {"label": "doi", "@id": "https://doi.org/10.1234/a"},
        {"label": "arxiv", "@id": "https://arxiv.org/abs/1"},
    ],
    "dataset": {"access_url": "https://example.org/a.pdf"},
}


@pytest.mark.parametrize(
    "cells",
    [
        {},
        {"タイトル_ja": "髙次の見本?"},
        {"著者_ja": '"甲野 一郎, 乙川 二葉"'},
        {"出版年月": "2021/4/1"},
        {"巻": "3"},
        {"巻": "#REF!"},
        {"開始ページ": "1"},
        {"DOI": "null"},
        {"URL": PAGE, "URL2": "null"},
    ],
    ids=lambda cells: "".join(cells.values()).encode("ascii", "ignore").decode(),
)
def test_a_table_changes_nothing_that_it_cannot_carry(cells):
    coarser = table("published_papers", **{"タイトル_ja": "髙次の見本𠮷", "誌名_ja": ""} | cells)
    assert hand_in(record("published_papers", **PAPER), coarser) == {"unchanged"}


def test_a_table_changes_what_it_does_carry():
    edited = table("published_papers", タイトル_ja="髙次の見本", 誌名_ja="", 巻="", URL=OTHER, URL2="")
    assert hand_in(record("published_papers", **PAPER), edited, edited + "\n") == {"unchanged"}
    work = held()["7"]
    assert (work.titles, work.volume, work.dois) == ({"ja": "髙次の見本", "en": "A sample"}, "", ["10.1234/a"])
    assert [link.url for link in work.links] == ["https://arxiv.org/abs/1", "https://example.org/a.pdf", OTHER]


def test_a_project_keeps_its_grant_number_and_outputs():
    ids = {"grant_number": ["01312202"], "national_grant_number": ["JP01312202"], "rm:misc_id": ["3"]}
    project = record("research_projects", research_project_title={"ja": "見本"}, identifiers=ids)
    assert hand_in(project, table("research_projects", タイトル_ja="見本", 課題番号="1312202")) == {"unchanged"}


def test_a_career_keeps_its_end():
    career = record("research_experience", affiliation={"ja": "架空大学", "en": "Kaku"}, to_date="2020")
    hand_in(career, table("research_experience", 所属_ja="架空大学", 職名_ja="助教"))
    (post,) = held(2, decode_posts)["7"]
    assert (post.end, post.affiliation.names["en"], post.job) == ("2020", "Kaku", {"ja": "助教"})


def test_only_the_api_takes_a_works_link_to_a_project_away():
    hand_in(api_item() | {"identifiers": {"rm:research_project_id": ["5"]}}, talk(), TABLE)
    assert held()["7"].projects == ["researchmap:research_projects:5"]
    hand_in(api_item())
    assert held()["7"].projects == []


def test_an_import_line_changes_only_what_it_names():
    fields = {"display": "disclosed", "presentation_title": TALK["presentation_title"], "event": {"ja": "別の学会"}}
    hand_in(talk(), {"insert": {"type": "presentations", "id": "7"}, "similar_merge": fields})
    assert (held()["7"].venue, held()["7"].date) == ({"ja": "別の学会"}, "2021-11-20")


def test_a_table_cut_anywhere_in_its_row_shortens_nothing():
    head = "presentations\nアクション名,ID,公開の有無,タイトル(日本語),発表年月日,会議名(日本語)\n"
    row = 'insert,7,disclosed,"見本の発表, その一",2021-11-20,架空学会'
    hand_in(talk())
    before = held()
    for end in range(8, len(row)):
        hand_in(head + row[:end])
        assert held() == before, row[:end]


def test_an_old_export_in_a_new_zip_is_old():
    hand_in(talk(event={"ja": "新しい学会"}))
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.writestr(zipfile.ZipInfo("a.jsonl", (2020, 1, 1, 0, 0, 0)), lines(talk()))
    assert set(+add("a.zip", settings()).counts) == {"older"}


@pytest.mark.parametrize("order", [1, -1])
def test_real_json_lines_and_csv_differ_only_in_the_records_that_were_replaced(shared, order):
    folder = shared / "data/researchmap"
    export = [(folder / "export/c.jsonl").read_bytes()]
    tables = [path.read_bytes() for path in sorted((folder / "csv/c").iterdir())]
    states = []
    for day, contents in enumerate([export, tables][::order]):
        add([dated(content, f"{day}-{place}", day) for place, content in enumerate(contents)], settings())
        states.append({key: values_of(work) for key, work in held().items()})
    before, after = states
    changed = {key for key in before if before[key] | {"links": 0} != after[key] | {"links": 0}}
    assert len(changed) == 5
    assert all(before[key]["dois"] != after[key]["dois"] for key in changed)
    relinked = {key for key in before.keys() - changed if before[key] != after[key]}
    assert bool(relinked) == (order < 0)
    assert all(len(after[key]["links"]) >= len(before[key]["links"]) for key in relinked)


def values_of(work):
    return {name: getattr(work, name) for name in work.__struct_fields__ if name not in ("unstated", "owners")}


def three_files():
    project = record("research_projects", "5", research_project_title={"ja": "見本の研究"}, from_date="2020-04")
    project["merge"] |= {"identifiers": {"rm:presentation_id": ["7"], "grant_number": ["20K00001"]}}
    profile = record("researchers", "R01", family_name={"ja": "甲野"}, given_name={"ja": "一郎"}, permalink="kono")
    other = talk("8", presentation_title={"ja": "湖の水温"}, publication_date="1999")
    return [saved(lines(*each), f"{n}.jsonl") for n, each in enumerate([[talk()], [project, other], [profile, other]])]


def test_files_added_in_any_order_give_what_they_give_together():
    files = three_files()
    together = contents_of(xml(files, None))
    for number, order in enumerate(permutations(files)):
        for file in order:
            add(file, settings(ledger := Path(f"{number}.sqlite")))
        assert contents_of(xml(None, ledger)) == together


def contents_of(document):
    return sorted(each.partition(b"<doi>")[2].partition(b"</content>")[0] for each in document.split(b"<content ")[1:])


@pytest.mark.parametrize("place", range(3))
def test_taking_a_file_back_leaves_what_the_others_give(place):
    files = three_files()
    for file in files:
        add(file, settings())
    take_back(files.pop(place).name, settings())
    assert contents_of(xml()) == contents_of(xml(files, None))


def test_the_commands_add_list_and_take_back():
    first, second = dated(lines(talk()), "a.jsonl", 0), dated(TABLE.replace("その一", "その二"), "b.csv", 1)
    assert run("add", first, *SETTINGS).exit_code == 0
    before = xml()
    assert run("add", second, *SETTINGS).exit_code == 0
    assert "その二".encode() in xml()
    assert all(name in run("inputs").stdout for name in ("a.jsonl", "b.csv"))
    assert run("inputs", "--take-back", "c.csv", *SETTINGS).exit_code == 2
    assert run("inputs", "--take-back", "b.csv", *SETTINGS).exit_code == 0
    assert (xml(), "b.csv" in run("inputs").stdout) == (before, False)
