"""`export weko`: the rows, when a DOI is asked for, the second run, and bad input."""

import json
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest
from support.cli import run
from support.exports import lines, talk
from support.pdfs import pdf
from support.weko import NOON, TODAY, export, exported_type, ids, paper, rows, settings, template

import jalcbridge
from jalcbridge.formats.weko.package import Package
from jalcbridge.work import Link, Name, Person

KEY = paper().key
DIRECT = {"prefix": "10.5555", "site_id": "SI/X", "url_template": "https://repo.example.org/{suffix}"}


def test_a_whole_article_asks_for_a_doi():
    result, records = export([paper()])
    (row,) = rows()
    assert (result.count, result.dois_requested, ids(records[KEY])[0]) == (1, 1, "doi-requested")
    assert (row[".doi_ra"], row[".publish_status"], row["pubdate"], row["path[0]"]) == ("JaLC", "public", TODAY, "1")
    assert (row["t[0].subitem_title"], row["c[0].creatorNames[0].creatorName"]) == ("見本の論文", "甲野, 一郎")
    assert row["r[0].subitem_relation_type_id.subitem_relation_type_id_text"] == KEY
    assert "pageEnd" in [dict(each.params)["element"] for each in records[KEY].findings if each.id == "weko-no-place"]


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"links": []}, "doi-lacks.files"),
        ({"links": [Link("https://files.example.org/slides.pdf", "file")]}, "doi-lacks.files"),
        ({"pages": "e12"}, "doi-lacks.pages"),
        ({"volume": ""}, "doi-lacks.volume"),
        ({"dois": ["10.1234/theirs"]}, "doi-exists.theirs"),
        ({"own_doi": "10.5555/own"}, "doi-exists.ours"),
        ({"creators": [Person({"ja": Name("乙川", "二葉")})]}, "doi-not-requested.held"),
    ],
)
def test_an_item_goes_without_a_doi_and_the_report_says_why(changes, reason):
    _, records = export([paper(**changes)])
    assert ".doi_ra" not in rows()[0]
    assert reason in ids(records[KEY])


def test_a_value_with_no_place_does_not_count_towards_a_doi():
    assert "doi-lacks.publisher" in ids(export([paper()], item_type=template(without=["p["]))[1][KEY])


def test_private_items_ask_for_no_doi():
    export([paper()], private=True)
    assert (rows()[0][".publish_status"], ".doi_ra" in rows()[0]) == ("private", False)


@pytest.mark.parametrize(
    ("destination", "is_settled", "asks"),
    [("sandbox", True, True), ("production", True, False), ("production", False, False)],
)
def test_a_work_that_has_or_may_have_a_doi_in_the_ledger_asks_for_none(destination, is_settled, asks):
    jalcbridge.deposit([paper()], jalcbridge.Settings(publisher="見本大学", ledger=Path("store.sqlite"), **DIRECT))
    with closing(sqlite3.connect("store.sqlite")) as store, store:
        store.execute("UPDATE destination SET name = ?", (destination,))
        if not is_settled:
            store.execute("UPDATE doi SET state = 'unknown', accepted = NULL, accepted_at = ''")
    export([paper()])
    assert (".doi_ra" in rows()[0]) is asks
    is_linked = "https://doi.org/10.5555/sample.published_papers.1" in rows()[0].values()
    assert is_linked is (is_settled and not asks)


def test_later_runs_leave_out_what_was_exported_and_keep_its_package():
    export([paper()])
    result, records = export([paper()])
    assert (result.paths, ids(records[KEY]), len(rows())) == ([], ["already-exported"], 1)
    export([paper(), paper(2)])
    assert [row["t[0].subitem_title"] for row in rows() + rows("out.earlier-1.zip")] == ["架空の湖の水温", "見本の論文"]
    for _ in range(2):
        result, records = export(None, again=True)
        assert (result.count, result.dois_requested, ids(records[KEY])[0]) == (2, 0, "doi-exists.requested")


def test_a_copy_that_comes_later_is_not_exported_again():
    export([paper()])
    copy = paper()
    copy.key = "other:published_papers:9"
    assert export([copy])[0].count == 0


def test_a_work_that_the_repository_has_is_left_out():
    assert ids(export([paper(in_repository=True)])[1][KEY]) == ["already-exported.harvested"]
    assert export(None, again=True)[0].dois_requested == 0


def test_only_the_works_of_a_whole_package_are_noted(monkeypatch):
    write = Package.write

    def fill_the_disk(package, file):
        if Path("out.zip").exists():
            raise OSError(28, "No space left on device")
        write(package, file)

    with monkeypatch.context() as patched, pytest.raises(jalcbridge.OutputError):
        patched.setattr(Package, "write", fill_the_disk)
        export([paper(1), paper(2), paper(3)], package_size=2)
    assert (len(rows()), Path("out-2.zip").exists()) == (2, False)
    assert export(None, "next.zip")[0].dois_requested == 1


def test_packages_are_split_and_an_earlier_exports_parts_are_set_aside():
    assert export([paper(1), paper(2), paper(3)], package_size=2)[0].paths == [Path("out.zip"), Path("out-2.zip")]
    export([paper(4)])
    assert sorted(path.name for path in Path().glob("*.zip")) == ["out-2.earlier-1.zip", "out.earlier-1.zip", "out.zip"]


def attach_embargoed():
    given = settings()
    jalcbridge.add([paper(links=[])], given)
    jalcbridge.attach(
        pdf("本文.pdf", "Placeholder"),
        given,
        key=KEY,
        version="AM",
        licence="CC-BY-4.0",
        embargo="2031-04-01",
        clock=lambda: NOON,
    )


def test_an_embargoed_file_goes_with_its_date_and_licence():
    attach_embargoed()
    export(None)
    (row,) = rows()
    held = [row[f"f[0].{name}"] for name in ("filename", "accessrole", "date[0].dateValue", "licensetype")]
    assert (held, row[".doi_ra"]) == (["本文.pdf", "open_date", "2031-04-01", "license_0"], "JaLC")
    with zipfile.ZipFile("out.zip") as archive:
        assert archive.read(f"data/{row['.file_path[0]']}") == Path("in", "本文.pdf").read_bytes()


def test_an_embargoed_file_stays_out_where_weko_could_not_hold_it_back():
    attach_embargoed()
    result, records = export(None, item_type=template(without=["f[0].accessrole"]))
    assert (result.paths, ids(records[KEY])[0]) == ([], "weko-refuses.files")


def test_a_damaged_file_blocks_its_record():
    attach_embargoed()
    next(path for path in Path("jalcbridge-files").glob("*/*")).write_bytes(b"cut")
    assert ids(export(None)[1][KEY])[0] == "weko-refuses.file-lost"


def test_an_embargoed_file_is_not_in_a_jpcoar_export():
    attach_embargoed()
    jalcbridge.export_jpcoar(None, settings(), "out", clock=lambda: NOON)
    (text,) = [path.read_text(encoding="utf-8") for path in Path("out").iterdir()]
    assert (">embargoed access<" in text, '"Available">2031-04-01<' in text, "jpcoar:file" in text) == (
        True,
        True,
        False,
    )


def test_an_export_drives_any_keys_and_a_value_outside_its_lists_costs_one_record():
    works = [paper(), paper(2, titles={"en": "A sample lake"}), paper(3, subtype="in_book")]
    _, records = export(works, item_type=exported_type())
    assert [(row["one[0].a"], row["one[0].b"], row["two.c"]) for row in rows()] == [
        ("見本の論文", "ja", "journal article")
    ]
    assert [ids(records[each.key])[0] for each in works[1:]] == ["weko-refuses.title", "weko-refuses.type"]


def test_a_required_property_with_no_value_blocks_the_record():
    _, records = export([paper()], item_type=template(required=[".metadata.x"]))
    assert ids(records[KEY])[0] == "weko-refuses.required"


def test_text_stays_text():
    title = '=1+1 "見本", {0}\\t'
    _, records = export(
        [paper(titles={"ja": title}, abstract={"ja": "一\t二\n\n三"}), paper(2, abstract={"en": "a" * 140_000})]
    )
    first, second = rows()
    assert first["t[0].subitem_title"] == title
    assert first["x[0].subitem_description"] == "一 二\n\n三"
    assert "weko-formula" in ids(records[KEY])
    assert max(map(len, second.values())) <= 131_072


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp932"])
def test_a_template_is_read_as_people_save_it(encoding):
    export([paper()], "clean.zip", given=settings(ledger=None))
    export([paper()], item_type=template(encoding=encoding), given=settings(ledger=None))
    assert rows() == rows("clean.zip")


@pytest.mark.parametrize(
    "content", [b"", b"{}", b"[1]", b"PK\x03\x04", b"a,b\n1,2\n", b'{"render": 1, "schema": 1}', b"\xff\x00\x01"]
)
def test_a_file_that_is_no_item_type_is_refused_before_anything_is_stored(content):
    Path("type.bin").write_bytes(content)
    with pytest.raises(jalcbridge.InputError, match=r"type\.bin is neither"):
        export([paper()], item_type="type.bin")
    assert not Path("store.sqlite").exists()


@pytest.mark.parametrize(("without", "said"), [("t[", "No title"), ("k.", "No resource type")])
def test_an_item_type_needs_a_title_and_a_resource_type(without, said):
    with pytest.raises(jalcbridge.InputError, match=said):
        export([paper()], item_type=template(without=[without]))


@pytest.mark.parametrize(
    "name", ["templates/40039-jircas.tsv", "templates/15-weko-tests.tsv", "item-types/30002-jircas-ItemType.json"]
)
def test_real_item_types_take_real_works(shared, name):
    source = [shared / "data/researchmap/export/a.jsonl", paper()]
    result, records = export(source, item_type=shared / "weko" / name)
    assert result.count == len(rows()) > 10
    assert ids(records[KEY])[0] == "doi-requested"
    assert not [each for record in records.values() for each in ids(record) if each.startswith("weko-refuses")]


def test_the_command_needs_only_a_publisher():
    Path("in.jsonl").write_text(lines(talk()), encoding="utf-8")
    command = ("export", "weko", "in.jsonl", "--item-type", template(), "-o", "out.zip", "--report", "r.jsonl")
    assert "--publisher" in run(*command, "--index", "1").stderr
    assert run(*command, "--index", "x", "--publisher", "見本大学").exit_code == 2
    assert run(*command, "--index", "1", "--publisher", "見本大学").exit_code == 0
    assert json.loads(Path("r.jsonl").read_text(encoding="utf-8"))["outcome"] == "ready"
    assert "do not import it twice" in run(*command, "--index", "1", "--publisher", "見本大学").stdout


def test_released_settings_still_need_all_four():
    with pytest.raises(jalcbridge.SettingsError):
        jalcbridge.Settings(**{**DIRECT, "prefix": ""}, publisher="見本大学")
