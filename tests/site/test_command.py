"""`jalcbridge site`."""

import json
from pathlib import Path

import pytest
from support.cli import SETTINGS, run
from support.sites import SITE, everything, json_ld, pages, parsed, path, talk


def site(*items, options=(), folder=SITE, lang="en"):
    Path("export.jsonl").write_text("".join(json.dumps(item) + "\n" for item in items))
    return run("--lang", lang, "site", "export.jsonl", "-o", folder, *SETTINGS, *options)


@pytest.mark.parametrize(("lang", "counted"), [("en", "landing pages: 2"), ("ja", "ランディングページが 2 件")])
def test_it_writes_the_site_and_says_where_to_publish_it(lang, counted):
    result = site(talk(1), talk(2), lang=lang)
    assert (result.exit_code, pages()) == (0, [path(1), path(2)])
    assert counted in result.stdout
    assert "https://repo.example.ac.jp/doi/ " in result.stdout.splitlines()[-1]
    assert sorted(each.name for each in Path().iterdir()) == ["export.jsonl", "site"]


def test_a_page_that_is_not_written_is_reported():
    (SITE / path(1)).mkdir(parents=True)
    result = site(talk(1), talk(2), options=("--report", "report.jsonl"))
    first = json.loads(Path("report.jsonl").read_text("utf-8").splitlines()[0])
    assert (result.exit_code, first["outcome"], first["findings"][0]["code"]) == (1, "blocked", "page-unwritable")
    assert path(1) in result.stdout


def test_pages_that_the_input_lacks_go_only_with_complete():
    site(talk(1), talk(2))
    assert "add --complete" in site(talk(2)).stdout
    site(talk(2), options=["--complete"])
    assert pages() == [path(2)]


@pytest.mark.parametrize(
    ("options", "folder", "said"),
    [
        (("--url-template", "https://a.example/?id={suffix}"), SITE, "static site can't serve"),
        (("--no-generated-pages",), SITE, "generated_pages"),
        ((), "export.jsonl", "export.jsonl"),
        ((), "export.jsonl/site", "export.jsonl"),
    ],
)
def test_wrong_usage_is_explained(options, folder, said):
    result = site(talk(1), options=options, folder=folder)
    assert (result.exit_code, SITE.exists()) == (2, False)
    assert said in result.stderr


def test_an_export_that_would_be_published_with_the_site_is_pointed_out():
    assert "file-in-site" in site(talk(1), folder=".").stdout


def test_the_reference_case_of_text(shared):
    cases = shared / "cases"
    result = run("site", cases / "text.jsonl", "-o", SITE, "--corrections", cases / "corrections.csv", *SETTINGS)
    assert pages() == [path(1)], result.stdout
    title = parsed(path(1)).findtext(".//h1")
    assert title == json_ld(path(1))["name"]
    assert title.endswith("</td> {{ 7*7 }}")
    assert "javascript:" not in everything()


def test_the_reference_case_of_privacy(shared):
    run("site", shared / "cases" / "private.jsonl", "-o", SITE, *SETTINGS)
    assert len(pages()) == 1
    assert [word for word in ("SECRET", "orcid.org", "90000001", "22K99999") if word in everything()] == []
