"""What a landing page says, to people and to machines."""

from lxml import etree
from support import works
from support.sites import SITE, everything, json_ld, key, links, parsed, path, publish, shown, tags, talk

from jalcbridge.model.decisions import Correction, Corrections, Relation

PAGE = path(1)
DOI = "https://doi.org/10.5555/researchmap.presentations.1"
ORCID = f"https://orcid.org/{works.ORCIDS[works.FIRST]}"
PDF = "https://files.example.org/%E8%B3%87%E6%96%99.pdf"
TITLES = {"ja": "架空の湖の観測", "en": "Observing a fictional lake"}
ABSTRACTS = {"ja": "湖を観測しました。", "en": "We looked at the lake."}


def publish_full():
    full = talk(1, title=TITLES, description=ABSTRACTS, see_also=works.link("https://example.org/talk"))
    full["merge"]["dataset"] = {"dataset_type": "published", "access_url": PDF}
    publish(works.profile(place="大阪大学"), full, works.project(9, talks=[1]))


def test_a_page_shows_the_work_in_both_languages():
    publish_full()
    for text in (*TITLES.values(), *ABSTRACTS.values(), "JP22K00001", "資料.pdf", "概要 Abstract"):
        assert text in shown(PAGE)
    assert f"見本 一郎, 例示 花子 (2011). 架空の湖の観測. 見本学会 第1回大会. 見本大学. {DOI}" in shown(PAGE)
    assert "Ichiro Mihon, 例示 花子 (2011). Observing a fictional lake." in shown(PAGE)
    project = "https://doi.org/10.5555/researchmap.research_projects.9"
    assert {DOI, ORCID, PDF, project, "https://ror.org/035t8zc32", "https://example.org/talk"} <= set(links(PAGE))
    canonical = parsed(PAGE).xpath("//link[@rel='canonical']/@href")
    assert canonical == ["https://repo.example.org/researchmap.presentations.1"]
    assert parsed(PAGE).xpath("//*[@src] | //link[@rel='stylesheet']") == []


def test_machines_are_told_the_same():
    publish_full()
    data = json_ld(PAGE)
    assert (data["@id"], data["name"], data["alternateName"]) == (DOI, TITLES["ja"], [TITLES["en"]])
    assert (data["datePublished"], data["abstract"]) == ("2011-06-13", ABSTRACTS["ja"])
    first = data["author"][0]
    assert (first["@id"], first["familyName"], first["givenName"]) == (ORCID, "見本", "一郎")
    assert first["affiliation"][0]["@id"] == "https://ror.org/035t8zc32"
    assert data["funding"][0]["identifier"] == "JP22K00001"
    assert data["associatedMedia"][0]["contentUrl"] == PDF
    assert tags(PAGE, "citation_author") == ["見本, 一郎", "例示, 花子"]
    assert tags(PAGE, "citation_publication_date") == ["2011/06/13"]
    assert tags(PAGE, "citation_conference_title") == ["見本学会 第1回大会"]
    assert tags(PAGE, "citation_pdf_url") == [PDF]


def test_an_article_is_cited_with_its_volume_and_pages():
    publish(works.article(1, by=(), volume="12", number="3", starting_page="45", ending_page="67"))
    page = "researchmap.misc.1/index.html"
    assert "架空の湖における見本の観測 (2024). 見本学会誌, 12(3), 45-67. 見本大学." in shown(page)
    assert [tags(page, f"citation_{name}") for name in ("issue", "firstpage", "lastpage")] == [["3"], ["45"], ["67"]]


def test_users_text_stays_text_everywhere():
    text = "=2*3 \"a\" 'b' </script><script>c</script> --> <!-- <img src=x> & {{ 6*7 }}"
    item = talk(1, title=text, at=text, description={"en": text}, see_also=works.link("javascript:go()"))
    publish(item, publisher=text, url_template="https://repo.example.org/a&b/{suffix}")
    assert parsed(PAGE).findtext(".//h1") == json_ld(PAGE)["name"] == json_ld(PAGE)["abstract"] == text
    assert tags(PAGE, "citation_title") == [text]
    assert parsed("index.html").findtext(".//ol//a") == text
    assert parsed(PAGE).xpath("//img") == parsed("index.html").xpath("//img | //script") == []
    assert "javascript:" not in everything()
    assert "/a&b/" in etree.parse(SITE / "sitemap.xml").findtext(".//{*}loc")
    assert publish(talk(2), url_template="https://repo.example.org/a&b/{suffix}").pages == 2


def test_a_link_that_staff_replaced_is_gone():
    relations = [Relation("references", "URL", "https://example.org/right")]
    corrections = Corrections({key(1): Correction(relations=relations)})
    publish(talk(1, see_also=works.link("https://example.org/wrong")), corrections=corrections)
    assert "https://example.org/right" in links(PAGE)
    assert "wrong" not in everything()


def test_a_link_too_long_for_jalc_is_still_offered():
    url = "https://example.org/" + "a" * 2500
    publish(talk(1, see_also=works.link(url)))
    assert url in links(PAGE)
