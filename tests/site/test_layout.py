"""The folder matches the URL template, and holds nothing else of ours."""

import os
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path
from threading import Thread
from urllib.parse import urljoin

import httpx
import pytest
from lxml import etree
from support import works
from support.sites import SITE, files, links, pages, parsed, path, publish, shown, talk

from jalcbridge.errors import OutputError, SettingsError
from jalcbridge.formats.site import lists
from jalcbridge.model.work import Work

SHAPES = {
    "{suffix}": "researchmap.presentations.1/index.html",
    "{suffix}/": "researchmap.presentations.1/index.html",
    "{suffix}.html": "researchmap.presentations.1.html",
    "{suffix}/index.html": "researchmap.presentations.1/index.html",
    "{suffix}#top": "researchmap.presentations.1/index.html",
    "{doi}": "10.5555/researchmap.presentations.1/index.html",
    "{type}/{id}.htm": "presentations/1.htm",
    "item-{type}-{id}": "item-presentations-1/index.html",
    "成果-{type}/{id}/概要": "成果-presentations/1/概要/index.html",
    "{type}/a%20b/{id}": "presentations/a b/1/index.html",
}


@pytest.fixture
def server(tmp_path):
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as httpd:
        thread = Thread(target=httpd.serve_forever, args=(0.01,))
        thread.start()
        yield f"http://127.0.0.1:{httpd.server_port}/site/"
        httpd.shutdown()
        thread.join()


def work(key):
    return Work(key, "works", titles={"en": f"Sample {key.encode().hex()}"}, date="2024")


def locations(name):
    return [each.text for each in etree.parse(SITE / name).iter("{*}loc")]


@pytest.mark.parametrize(("shape", "expected"), SHAPES.items())
def test_a_static_server_answers_the_url_that_jalc_is_told(server, shape, expected):
    records = []
    site = publish(talk(1), url_template=server + shape, each=records.append)
    assert (site.url, pages()) == (server, [expected])
    with httpx.Client(follow_redirects=True, trust_env=False, verify=False) as client:
        page = client.get(records[0].content.url)
        assert page.content == (SITE / expected).read_bytes()
        home = client.get(urljoin(str(page.url), links(expected)[0]))
        assert home.content == (SITE / "index.html").read_bytes()
        assert client.get(urljoin(server, links("index.html")[-1])).content == page.content


@pytest.mark.parametrize(
    "shape",
    [
        *("?id={suffix}", "{suffix}?lang=ja", "#/{suffix}", "{type}#{id}"),
        *("{type}/../../{id}", "{type}/%2e%2e/{id}", "{type}//{id}", "{type}%2F{id}", "{type}%5C{id}"),
        *("doi:{doi}", "{suffix}.", "{suffix}/con", "{suffix}/%FF", "index-{id}.html"),
    ],
)
def test_a_template_that_no_folder_can_match_is_refused_before_anything_is_written(shape):
    with pytest.raises(SettingsError, match="static site can't serve"):
        publish(talk(1), url_template=f"https://repo.example.org/{shape}")
    assert not SITE.exists()


@pytest.mark.parametrize("name", ["..", "../up", "a\\b", "NUL", "com1.txt", "a:b", "end.", "x" * 300, "index.html"])
def test_an_id_that_is_no_safe_name_blocks_only_its_own_page(name):
    records = []
    items = work(f"own:works:{name}"), work("own:works:1")
    site = publish(*items, url_template="https://a.example/{id}", each=records.append)
    assert [record.outcome for record in records] == ["blocked", "ready"]
    assert (site.failed, [each.id for each in site.faults]) == (1, ["page-unwritable.name"])
    assert pages() == ["1/index.html"]
    assert list(Path().iterdir()) == [SITE]


@pytest.mark.parametrize("other", ["own:misc:a", "own:misc:A"])
def test_two_works_never_share_a_file_even_across_runs(other):
    publish(work("own:works:a"), url_template="https://a.example/{id}")
    before = files()
    site = publish(work(other), url_template="https://a.example/{id}")
    assert [each.id for each in site.faults] == ["page-unwritable.shared"]
    assert files() == before


def test_files_of_others_are_neither_replaced_nor_removed():
    publish(talk(1), talk(2))
    theirs = {"index.html": "home", path(1): "by hand", "researchmap.presentations.2/slides.pdf": "pdf"}
    theirs |= {"copy.html": files()[path(2)], "sitemap-1.xml": "<urlset/>"}
    for name, text in theirs.items():
        (SITE / name).write_text(text, "utf-8")
    site = publish(talk(1), talk(2, display="closed"))
    assert files() == theirs
    assert [each.id for each in site.faults + site.notices] == ["page-unwritable.occupied", "list-not-written"]


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege on Windows")
def test_no_link_is_followed_out_of_the_folder(tmp_path):
    outside = tmp_path / "outside"
    outside.mkdir()
    (SITE / path(2)).parent.mkdir(parents=True)
    (SITE / path(1)).parent.symlink_to(outside)
    (SITE / path(2)).symlink_to(outside / "page.html")
    assert publish(talk(1), talk(2), talk(3)).failed == 2
    assert list(outside.iterdir()) == []


def test_only_what_changed_is_rewritten():
    publish(talk(1), talk(2))
    for name in files():
        os.utime(SITE / name, (0, 0))
    site = publish(talk(2, description={"ja": "新しい概要です。"}), talk(1))
    assert [name for name in files() if (SITE / name).stat().st_mtime] == [path(2)]
    assert (site.written, site.unchanged, site.removed) == (1, 3, 0)


def test_what_a_crash_left_is_mended():
    publish(talk(1))
    before = files()
    (SITE / ".jalcbridge-0123456789abcdef.part").write_text(before[path(1)], "utf-8")
    (SITE / path(1)).with_name(".jalcbridge-fedcba9876543210.part").touch()
    (SITE / path(1)).write_text("")
    publish(talk(1))
    assert files() == before


def test_a_site_from_a_newer_version_is_left_alone():
    publish(talk(1))
    (SITE / path(1)).write_text(files()[path(1)].replace("jalcbridge-site 1", "jalcbridge-site 2"), "utf-8")
    before = files()
    with pytest.raises(OutputError, match="newer"):
        publish(talk(2))
    assert files() == before


def test_the_index_and_sitemap_are_split_and_shrink_again(monkeypatch):
    monkeypatch.setattr(lists, "WORKS_A_PAGE", 2)
    monkeypatch.setattr(lists, "URLS_A_SITEMAP", 2)
    root, talks = "https://repo.example.org/", [talk(1), talk(3), talk(2)]
    publish(*talks)
    assert parsed("index.html").xpath("//ol//a/@href") == [path(3), path(2)]
    assert parsed("index.html").xpath("//a[@rel='next']/@href") == ["index-2.html"]
    assert "3-3 of 3" in shown("index-2.html")
    assert etree.parse(SITE / "sitemap.xml").getroot().tag.endswith("}sitemapindex")
    assert locations("sitemap.xml") == [f"{root}sitemap-1.xml", f"{root}sitemap-2.xml"]
    assert locations("sitemap-2.xml") == [f"{root}researchmap.presentations.1"]
    publish(talk(3, display="closed"))
    assert sorted(files()) == ["index.html", path(1), path(2), "sitemap.xml"]
    assert locations("sitemap.xml") == [f"{root}researchmap.presentations.{number}" for number in (2, 1)]


def test_with_no_pages_there_is_an_index_but_no_sitemap():
    publish(works.profile())
    assert list(files()) == ["index.html"]
