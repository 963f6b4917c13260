"""What the pages, JaLC and the command line make of attached files."""

import dataclasses
import io
import json
import shutil
from datetime import datetime
from pathlib import Path

import pytest
from support import cli, sites, works
from support.pdfs import pdf, saved

from jalcbridge import (
    add,
    attach,
    attachments,
    backup,
    change_attachments,
    convert,
    deposit,
    discard_attachments,
    restore,
    withdraw,
    write_site,
)

TALK, PAPER, PAGE = "researchmap:presentations:1", "researchmap:published_papers:3", sites.path(1)


def at(moment):
    return lambda: datetime.fromisoformat(moment).timestamp()


BEFORE, AFTER = at("2030-03-31T23:59+09:00"), at("2030-04-01T00:00+09:00")


def record(settings, key=TALK, clock=BEFORE):
    with convert(None, settings, clock=clock) as conversion:
        return conversion.record(key)


def publish(settings, clock=BEFORE, inputs=None):
    with convert(inputs, settings, clock=clock) as conversion:
        return write_site(conversion, settings, sites.SITE)


def served():
    return sorted(sites.SITE.rglob("*file-*"))


@pytest.mark.parametrize("ending", ["", "/", ".html", "/index.html"])
def test_the_page_serves_the_file_and_jalc_is_told(settings, ending):
    settings = dataclasses.replace(settings, url_template=settings.url_template + ending)
    assert "empty-landing-page" in works.codes(record(settings))
    attach(file := pdf("a.pdf"), settings, key=TALK, licence="CC-BY-NC-4.0")
    publish(settings)
    page = "researchmap.presentations.1.html" if ending == ".html" else PAGE
    (url,), (copy,), found = sites.tags(page, "citation_pdf_url"), served(), record(settings)
    assert copy == sites.SITE / url.removeprefix("https://repo.example.org/")
    assert copy.read_bytes() == file.read_bytes()
    assert "https://creativecommons.org/licenses/by-nc/4.0/" in sites.links(page)
    assert works.relations(found) == [("fullTextPdf", url)]
    assert (found.content.edition.format, found.content.edition.variation) == ("application/pdf", None)
    assert "empty-landing-page" not in works.codes(found)
    assert (publish(settings).written, served()) == (0, [copy])


def test_an_embargo_ends_at_midnight_in_japan_and_makes_the_doi_due(settings):
    def sent(clock):
        return deposit([works.article(2, "仮想都市における交通計画の検討")], settings, clock=clock).record(TALK)

    deposit(None, settings, clock=BEFORE)
    attach(pdf("a.pdf"), settings, key=TALK, embargo="2030-04-01", clock=BEFORE)
    publish(settings)
    found = record(settings)
    assert (served(), works.relations(found), found.resource.files[0].path) == ([], [], "")
    assert "2030-04-01" in sites.shown(PAGE)
    assert getattr(sent(BEFORE), "outcome", "unchanged") == "unchanged"
    assert sent(AFTER).outcome == "registered"
    publish(settings, AFTER)
    assert len(served()) == 1
    change_attachments([1], settings, embargo="2031-04-01", clock=AFTER)
    assert sent(AFTER).outcome == "registered"


@pytest.mark.parametrize(
    "act",
    [
        lambda settings: change_attachments([1], settings, embargo="2099-01-01"),
        lambda settings: change_attachments([1], settings, key=""),
        lambda settings: discard_attachments([1], settings),
        lambda settings: add([works.talk(1, display="closed")], settings),
    ],
)
def test_a_site_written_earlier_loses_a_file_that_may_no_longer_be_shown(settings, act):
    attach(pdf("a.pdf"), settings, key=TALK)
    publish(settings)
    assert served()
    act(settings)
    publish(dataclasses.replace(settings, types=("misc",)), inputs=[works.article(9, "別の話題")])
    assert served() == []


def test_a_private_works_file_loses_its_name_and_returns_with_the_work(settings):
    attach(pdf("Secret title.pdf"), settings, key=TALK)
    add([works.talk(1, display="closed")], settings)
    assert b"Secret title" not in settings.ledger.read_bytes()
    add([works.talk(1)], settings, insist=True)
    assert [(each.name, bool(each.path)) for each in record(settings).resource.files] == [("file.pdf", True)]


def test_a_file_stays_with_its_work_when_its_key_goes_or_becomes_another_work(settings):
    attach(pdf("a.pdf"), settings, key=TALK)
    add([works.talk(8, user=works.SECOND)], settings)
    add([works.talk(1, "まったく別の話題についての報告", date="2021-01-05", at="別の会")], settings, insist=True)
    assert (len(record(settings, "researchmap:presentations:8").resource.files), record(settings).resource.files) == (
        1,
        (),
    )
    add([works.talk(9)], settings)
    add([works.talk(8, user=works.SECOND, display="closed")], settings)
    assert len(record(settings, "researchmap:presentations:9").resource.files) == 1


def test_only_a_manuscript_admits_a_paper_that_has_a_doi(settings):
    (result,) = attach(pdf("a.pdf"), settings, key=PAPER)
    assert ([each.id for each in result.findings], record(settings, PAPER).outcome) == (
        ["file-attached.no-version"],
        "skipped",
    )
    change_attachments([1], settings, version="VoR")
    assert record(settings, PAPER).outcome == "skipped"
    change_attachments([1], settings, version="am")
    found = record(settings, PAPER)
    assert [relation for relation, _ in works.relations(found)] == ["isManuscriptOf", "fullTextPdf"]
    assert found.content.edition.format == "application/pdf"


def test_no_file_is_served_under_a_name_that_a_browser_or_server_would_run(settings):
    names = ["index.html", "a.svg", "a.xml", "a.js", "a.php", "a.php.txt", "a.png", '../"><script>.csv', "CON"]
    attach([(name, io.BytesIO(b"<script>" + name.encode())) for name in names], settings, key=TALK)
    publish(settings)
    assert [each.suffixes for each in served()] == [[".bin"]] * len(names)
    assert sites.json_ld(PAGE)["associatedMedia"][0]["encodingFormat"] == "application/octet-stream"


def test_a_lost_copy_is_reported_and_mended_by_attaching_again(settings):
    attach(pdf("a.pdf"), settings, key=TALK)
    shutil.rmtree("jalcbridge-files")
    assert [each.code for each in publish(settings).faults] == ["file-not-served"]
    assert sites.tags(PAGE, "citation_pdf_url") == []
    attach("in", settings)
    assert (publish(settings).faults, len(served())) == ([], 1)


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_the_commands(settings, lang):
    def run(*args):
        return cli.run(*args, *cli.SETTINGS, "--ledger", settings.ledger, env={"JALCBRIDGE_LANG": lang})

    pdf("a.pdf", ("架空の湖における見本の観測", 16), "見本 一郎, 例示 花子")
    pdf("b.pdf")
    saved("c.pdf", b"junk")
    assert run("attach", "in", "--licence", "CC0", "--report", "r.jsonl").exit_code == 1
    lines = map(json.loads, Path("r.jsonl").read_text("utf-8").splitlines())
    assert [(each["key"], each["outcome"]) for each in lines] == [
        (TALK, "attached"),
        (None, "waiting"),
        (None, "refused"),
    ]
    assert run("files", 2, "--key", PAPER, "--version", "AM", "--licence", "none").exit_code == 0
    assert f"#2  {PAPER}  AM  b.pdf" in run("files").stdout
    assert [run("files", *args).exit_code for args in ([9], ["--discard"], [1, "--detach"], [2, "--discard"])] == [
        2,
        2,
        0,
        0,
    ]
    assert [each.key for each in attachments(settings.ledger)] == [""]
    assert run("attach", "nowhere").exit_code == 2


def test_a_withdrawn_dois_file_leaves_the_site_and_the_resource(settings):
    attach(pdf("a.pdf"), settings, key=TALK)
    deposit(None, settings)
    publish(settings)
    assert served()
    withdraw(TALK, settings)
    with convert(None, settings, to="sandbox") as conversion:
        write_site(conversion, settings, sites.SITE)
        assert (served(), [each.path for each in conversion.record(TALK).resource.files]) == ([], [""])


def test_a_backup_brings_the_files_back(settings):
    attach(file := pdf("a.pdf"), settings, key=TALK)
    backup("all.zip", ledger=settings.ledger)
    Path("new").mkdir()
    restore("all.zip", config="new/jalcbridge.toml", ledger="new/ledger.sqlite")
    (found,) = record(dataclasses.replace(settings, ledger=Path("new/ledger.sqlite"))).resource.files
    assert "new" in Path(found.path).parts
    assert Path(found.path).read_bytes() == file.read_bytes()
