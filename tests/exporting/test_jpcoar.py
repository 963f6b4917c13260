"""`export jpcoar`, and `validate` for JPCOAR."""

import re
from pathlib import Path

import pytest
from lxml import etree
from support.cli import run
from support.exports import lines, talk
from support.weko import ids, paper, settings

import jalcbridge
from jalcbridge.work import Work

FILE = Path("out", "sample.published_papers.1.xml")


def export(inputs, folder="out", given=None, **options):
    records = []
    jalcbridge.export_jpcoar(inputs, given or settings(), folder, each=records.append, **options)
    return records


def outline(path=FILE):
    leaves = (each for each in etree.parse(path).iter() if not len(each))
    return [(etree.QName(each).localname, each.text) for each in leaves]


def errors(source, **options):
    return [each.code for each in jalcbridge.validate(source, **options) if each.severity == "error"]


def test_an_article_with_a_publishers_doi():
    export([paper(dois=["10.1234/theirs"], language="ja", licence="CC-BY-4.0")])
    assert outline() == [
        ("title", "見本の論文"),
        ("creatorName", "甲野, 一郎"),
        ("familyName", "甲野"),
        ("givenName", "一郎"),
        ("affiliationName", "見本大学"),
        ("accessRights", "open access"),
        ("rights", "CC-BY-4.0"),
        ("publisher", "架空学会"),
        ("date", "2021-06"),
        ("language", "jpn"),
        ("type", "journal article"),
        ("identifier", "urn:jalcbridge:sample:published_papers:1"),
        ("relatedIdentifier", "https://doi.org/10.1234/theirs"),
        ("relatedIdentifier", "sample:published_papers:1"),
        ("volume", "3"),
        ("pageStart", "12"),
        ("pageEnd", "20"),
        ("URI", "https://files.example.org/1.pdf"),
    ]
    assert errors(FILE) == []
    assert not Path("store.sqlite").exists()


def test_no_doi_or_page_that_does_not_exist_is_written():
    project = Work("sample:research_projects:1", "research_projects", {"ja": "仮の課題"}, "2019")
    given = settings(prefix="10.5555", url_template="https://repo.example.org/{doi}", types="all")
    export([paper(projects=[project.key]), project], given=given)
    texts = [path.read_text(encoding="utf-8") for path in Path("out").iterdir()]
    assert len(texts) == 2
    assert not [text for text in texts if "doi.org" in text or ".invalid" in text or "repo.example" in text]


def test_what_irdb_would_drop_is_blocked_and_pages_that_are_no_numbers_are_reported():
    records = export([paper(date=""), paper(2, subtype="doctoral_thesis", creators=[]), paper(3, pages="e12")])
    assert [(each.outcome, ids(each)[0]) for each in records] == [
        ("blocked", "date-missing"),
        ("blocked", "irdb-refuses.thesis"),
        ("ready", "pages-dropped"),
    ]


def test_a_later_run_removes_what_has_turned_private_and_nothing_else():
    export([talk("1"), paper()])
    Path("out", "notes.xml").write_text("<notes/>")
    export([talk("1")], given=settings(since="2099"))
    assert len(list(Path("out").iterdir())) == 3
    export([talk("1", display="closed")])
    assert sorted(path.name for path in Path("out").iterdir()) == ["notes.xml", FILE.name]


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ('dateType="Issued"', 'dateType="Created"', "no-issue-date"),
        ("2021-06<", "2021-13<", "value"),
        (">12<", ">e12<", "value"),
        (">journal article<", ">magazine article<", "vocabulary"),
        ('<dc:title xml:lang="ja">', '<dc:title xml:lang="ja-Kana">', "title-reading-alone"),
        ("</dc:title>", '</dc:title><dc:title xml:lang="ja">別題</dc:title>', "title-language-twice"),
        ("</jpcoar:volume>", "</jpcoar:volume><jpcoar:volume>4</jpcoar:volume>", "misplaced"),
        (' identifierType="URI"', "", "missing"),
        ("</jpcoar:jpcoar>", "", "unreadable"),
        ("<jpcoar:jpcoar", "<!DOCTYPE x><jpcoar:jpcoar", None),
        ("master/2.0/", "master/1.0/", "version"),
    ],
)
def test_validate_finds_each_kind_of_fault(old, new, code):
    export([paper()])
    found = errors(FILE.read_text(encoding="utf-8").replace(old, new).encode())
    assert found == [f"jpcoar-{code}"] if code else found


def test_the_commands():
    Path("in.jsonl").write_text(lines(talk()), encoding="utf-8")
    assert run("export", "jpcoar", "in.jsonl", "-o", "out", "--publisher", "見本大学").exit_code == 0
    assert run("validate", "out").exit_code == 0
    assert run("export", "jpcoar", "in.jsonl", "-o", "in.jsonl", "--publisher", "見本大学").exit_code == 2


@pytest.mark.parametrize("version", ["2.0", "2.1"])
def test_real_works_and_the_official_samples_pass_the_schema_and_our_rules(shared, version):
    spec = shared / "specs/jpcoar" / version
    export(shared / "data/researchmap/export/a.jsonl", version=version, given=settings(types="all"))
    paths = [*Path("out").iterdir(), *(spec / "samples").iterdir()]
    assert len(paths) > 30
    assert {path.name: found for path in paths if (found := errors(path, xsd=spec / "jpcoar_scm.xsd"))} == {}


def test_the_official_schema_adds_its_faults(shared):
    export([paper()])
    broken = FILE.read_bytes().replace(b'"Personal"', b'"Robot"')
    assert errors(broken, xsd=shared / "specs/jpcoar/2.0/jpcoar_scm.xsd") == ["official"]


def test_validate_looks_into_the_folders_of_a_folder():
    Path("all/inner").mkdir(parents=True)
    Path("all/inner/broken.XML").write_text('<jpcoar xmlns="https://github.com/JPCOAR/schema/blob/master/2.0/"/>')
    said = run("validate", "all")
    assert said.exit_code == 1 and "broken.XML" in said.output


def test_every_broken_rule_example_gets_a_fault(shared):
    examples = (shared / "specs/jpcoar/rule-examples").glob("*/*.xml")
    clean = {path.stem for path in examples if not list(jalcbridge.validate(path))}
    assert clean == {"vor_relation_success", "degree_name_english", "affiliation_name_identifier_content_is_uri_ror"}


def test_reading_a_record_back_gives_the_same_record():
    export([paper(dois=["10.1234/theirs"], language="ja", abstract={"ja": "背景\n\n方法"}), talk()])
    for path in Path("out").iterdir():
        export(path, path.stem)
        (again,) = Path(path.stem).iterdir()
        before, after = ([each for each in outline(one) if each[1].count(":") < 2] for one in (path, again))
        assert before == after


def test_a_name_that_was_exported_whole_is_read_back_whole():
    export([talk(presenters={"en": [{"name": "Kono, Ichiro"}]})])
    (path,) = Path("out").iterdir()
    text = re.sub(r"<jpcoar:(family|given)Name.*", "", path.read_text(encoding="utf-8"))
    path.write_text(text.replace("Kono, Ichiro", "Ichiro Kono"), encoding="utf-8")
    assert [name.family for _, name in export(path, "again")[0].resource.creators[0].names] == [""]


@pytest.mark.parametrize("names", [["MD. SAMPLE ABC"], ["Sample AB", "Example CD", "Lee IM"]])
def test_capitals_that_were_exported_are_read_back(names):
    (first,) = export([talk(presenters={"en": [{"name": name} for name in names]})])
    (again,) = export("out", "again")
    assert [each.names for each in again.resource.creators] == [each.names for each in first.resource.creators]
