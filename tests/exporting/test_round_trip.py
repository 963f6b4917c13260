"""From a package to WEKO and back over several runs, and one DOI a work whichever route comes first."""

import json
import re
import shutil
import zipfile
from pathlib import Path

import pytest
from support import repository
from support.cli import run
from support.exports import lines, record, talk
from support.pdfs import pdf
from support.services import serving
from support.weko import export, exported_type, ids, paper, rows, settings, template

import jalcbridge
from jalcbridge.work import Link

KEY, TALK = paper().key, "researchmap:presentations:1"
TITLE, DOI = "架空の湖における水温の長期変化", "10.12345/0000000001"
STORE = Path("store.sqlite")


def direct(**changes):
    given = {"prefix": "10.5555", "site_id": "SI/X", "url_template": "https://repo.example.org/{suffix}"}
    return jalcbridge.Settings(**{"publisher": "見本大学", "ledger": STORE, **given, **changes})


def deposited(inputs):
    records = []
    jalcbridge.deposit(inputs, direct(), each=records.append)
    return {each.key: (each.outcome.value, *ids(each)[:1]) for each in records}


def copy_of(work, key):
    work.key = key
    return work


def test_a_request_blocks_a_direct_doi_under_every_key_and_for_later_copies():
    export([paper()])
    assert deposited([paper()])[KEY] == ("skipped", "requested-in-weko")
    earlier = copy_of(paper(), "another:published_papers:0")
    assert {outcome for outcome, *_ in deposited([earlier]).values()} == {"skipped"}
    assert deposited([paper(2)])[paper(2).key][0] == "registered"


def test_an_item_without_a_request_leaves_the_direct_route_open():
    export([paper()], private=True)
    assert deposited([paper()])[KEY][0] == "registered"


@pytest.mark.parametrize("key", [KEY, "another:published_papers:9", None])
def test_a_request_blocks_handed_in_xml(key):
    with jalcbridge.convert([copy_of(paper(), key or KEY), paper(2)], direct(ledger=None)) as conversion:
        conversion.write_xml("a.xml")
    xml = Path("a.xml").read_bytes()
    if not key:
        xml, count = re.subn(rb"(?s)<(alternate_identifier\w*)\b.*?</\1>", b"", xml)
        assert count == 2
    export([paper()])
    first, second = deposited(xml).values()
    assert (first, second[0]) == (("blocked", "requested-in-weko.xml"), "registered")


def test_a_doi_that_staff_granted_in_weko_blocks_handed_in_xml_once_it_is_harvested():
    with jalcbridge.convert([paper()], direct(ledger=None)) as conversion:
        conversion.write_xml("a.xml")
    export([paper()], private=True)
    more = repository.relation("isIdenticalTo", KEY, "Local") + repository.registration(DOI)
    item = repository.item(1, more, title="見本の論文", date="2021-06", kind="journal article")
    jalcbridge.add([repository.saved(repository.record(1, item))], settings())
    assert deposited("a.xml")[KEY] == ("blocked", "work-has-doi.alike")


@pytest.mark.parametrize("how", ["restored", "lost and restored", "copied over"])
def test_a_request_outlasts_a_return_to_an_earlier_backup(how):
    jalcbridge.add([paper()], settings())
    assert run("backup", "-o", "b.zip", "--ledger", "store.sqlite").exit_code == 0
    shutil.copy(STORE, "old.sqlite")
    export(None)
    if how == "copied over":
        shutil.copy("old.sqlite", STORE)
    else:
        if how == "lost and restored":
            STORE.unlink()
        jalcbridge.restore("b.zip", ledger=STORE)
    assert deposited([paper()])[KEY] == ("skipped", "requested-in-weko")
    assert ids(export(None)[1][KEY]) == ["already-exported"]


def test_a_package_that_was_never_imported_frees_only_its_own_works():
    export([paper()])
    export([paper(2)])
    export([paper()], "again.zip", again=True)
    first, _, again = jalcbridge.weko_packages(STORE)
    said = run("export", "packages", "--never-imported", "out.zip", "--ledger", "store.sqlite")
    assert said.exit_code == 2 and first.id in said.output
    jalcbridge.never_imported("again.zip", STORE)
    assert deposited([paper()])[KEY][0] == "skipped"
    said = run("export", "packages", "--never-imported", first.id, "--ledger", "store.sqlite")
    assert "no longer holds back: 1" in said.output
    with pytest.raises(jalcbridge.InputError, match="already marked"):
        jalcbridge.never_imported(again.id, STORE)
    result, records = export(None)
    assert (result.count, result.dois_requested, ids(records[paper(2).key])) == (1, 1, ["already-exported"])
    assert run("export", "packages", "--ledger", "store.sqlite").output.count("never imported") == 2


def test_a_dry_run_counts_and_notes_nothing():
    result, _ = export([paper()], dry_run=True)
    assert (result.count, result.dois_requested, result.paths) == (1, 1, [])
    assert not (STORE.exists() or Path("out.zip").exists())


def test_a_work_that_is_not_ours_goes_without_a_doi():
    theirs = paper(links=[Link("https://files.example.org/1.pdf", "manuscript")])
    _, records = export([theirs], given=settings(scope="ours"))
    said = next(each for each in records[KEY].findings if each.id == "doi-not-requested.refused")
    assert (dict(said.params)["code"], ".doi_ra" in rows()[0]) == ("not-ours", False)


def test_an_item_type_s_export_is_read_from_its_zip_with_the_mapping_beside_it():
    exported = json.loads(Path(exported_type()).read_text())
    mapping = exported["render"]["table_row_map"].pop("mapping")
    with zipfile.ZipFile("type.zip", "w") as archive:
        archive.writestr("見本/ItemType.json", json.dumps(exported))
        archive.writestr("見本/ItemTypeMapping.json", json.dumps({"mapping": mapping}))
        archive.writestr("__MACOSX/見本/ItemType.json", b"\0\5")
    export([paper()], item_type="type.zip")
    assert (rows()[0]["one[0].a"], rows()[0]["two.c"]) == ("見本の論文", "journal article")


def ok(*args):
    said = run(*args)
    assert said.exit_code == 0, said.output
    assert not re.search(
        r"10\.000000000|unpublished\.invalid|(?i:prefix|site id|login|rehears|site_folder)", said.stdout + said.stderr
    )
    return said.stdout + said.stderr


def status():
    return {row["key"]: row for row in json.loads(ok("status", "--format", "json"))}


def hand_in(name, **changes):
    Path(name).write_text(
        lines(
            record("researchers", "R01", family_name={"ja": "甲野"}, given_name={"ja": "一郎"}),
            record("research_experience", "90", affiliation={"ja": "甲乙大学"}, from_date="2000-04", to_date="9999"),
            talk("1", presentation_title={"ja": TITLE}, publication_date="2021-11-20", **changes),
        ),
        "utf-8",
    )
    ok("add", name, "--report", "report.jsonl")


def test_the_whole_trip_needs_no_prefix_and_brings_back_the_url_and_the_doi():
    with serving(repository.Weko()) as weko:
        ok("init", "--route", "weko", "--publisher", "甲乙大学")
        with Path("jalcbridge.toml").open("a", encoding="utf-8") as file:
            file.write(f'fetch_repository = "{weko.url}/oai"\nweko_item_type = "{template()}"\nweko_index = 7\n')
        hand_in("first.jsonl")
        assert {json.loads(line)["doi"] for line in Path("report.jsonl").read_text("utf-8").splitlines()} == {None}
        slides = pdf("slides.pdf", TITLE)
        ok("attach", slides, "--key", TALK)
        assert "1 ask for a DOI" in ok("export", "weko", "-o", "items.zip")
        assert (status()[TALK]["state"], status()[TALK]["doi"]) == ("requested", "")
        for command in (["deposit"], ["site", "-o", "site"], ["convert", "-o", "a.xml"]):
            assert "through WEKO" in run(*command).output

        ours = repository.relation("isIdenticalTo", TALK, "Local")
        weko.put(1, body=repository.item(1, ours))
        ok("run", "--yes")
        assert (status()[TALK]["state"], status()[TALK]["url"]) == ("harvested", repository.page(1))
        weko.put(1, "2099-01-01T00:00:00Z", body=repository.item(1, ours + repository.registration(DOI)))
        ok("fetch", "repository", f"{weko.url}/oai", "-o", "items.xml")
        ok("add", "items.xml")
        assert (status()[TALK]["state"], status()[TALK]["doi"]) == ("granted", DOI)
        assert repository.page(1) in ok("status") and TITLE in ok("status", DOI)
        ok("report", "dois", "-o", "dois.csv")
        assert all(each in Path("dois.csv").read_text("utf-8-sig") for each in (DOI, TITLE, repository.page(1)))
        ok("writeback", "-o", "back.jsonl")
        assert DOI in Path("back.jsonl").read_text("utf-8")
        assert "no work to export" in ok("export", "weko", "-o", "items.zip")
        assert "still count as exported" in ok("export", "packages", "--never-imported", "items.zip")

        hand_in("second.jsonl", display="closed")
        (item,) = map(json.loads, ok("inbox", "--json").splitlines())
        assert (item["concern"], item["key"], item["detail"]) == ("exported-private", TALK, repository.page(1))
        ok("report", "dois", "-o", "dois.csv")
        assert TITLE not in ok("status") + ok("inbox") + Path("dois.csv").read_text("utf-8-sig")
        assert "turned private" in ok("run", "--yes")
        weko.put(1, "2099-02-01T00:00:00Z", body=None)
        ok("run", "--yes")
        assert (ok("inbox", "--json"), status()[TALK]["state"], status()[TALK]["doi"]) == ("", "removed", DOI)
