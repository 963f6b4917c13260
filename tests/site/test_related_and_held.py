"""Which records get a page, and what a page says of other works."""

import pytest
from support import works
from support.sites import LEDGER, SITE, everything, pages, parsed, path, publish, register, talk

from jalcbridge import add
from jalcbridge.formats.site.rendering import abstracts_in
from jalcbridge.text import paragraphs

LINK = {"see_also": [{"label": "url", "@id": "https://slides.example.org/1"}]}
CLEAR, HELD = talk(1, **LINK), talk(2)


def notices(site):
    return [each.id for each in site.notices]


@pytest.mark.parametrize("to", ["sandbox", "http://127.0.0.1:8000"])
def test_a_held_record_gets_no_page_however_it_was_rehearsed(to):
    register(works.profile(), CLEAR, HELD, to=to)
    add([works.profile(), CLEAR, HELD], works.settings(ledger=LEDGER))
    site = publish(held=None)
    assert (pages(), site.held, notices(site)) == ([path(1)], 1, ["pages-held"])
    assert "presentations.2" not in everything()
    assert publish(held=None, approve=["empty-landing-page"]).pages == 2


def test_a_named_input_has_the_pages_of_its_xml_until_a_real_doi_is_deposited():
    assert notices(publish(works.profile(), CLEAR, HELD, held=None)) == ["pages-held.kept"]
    assert pages() == [path(1), path(2)]
    register(works.profile(), CLEAR)
    publish(works.profile(), CLEAR, HELD, held=None)
    assert pages() == [path(1)]


def test_a_registered_record_keeps_its_page_whatever_its_warnings():
    register(works.profile(), HELD)
    assert publish(works.profile(), HELD, held=False).pages == 1


def test_an_earlier_page_stays_while_its_doi_may_have_been_registered_by_hand():
    publish(works.profile(), CLEAR, HELD, held=True)
    add([works.profile(), CLEAR, HELD], works.settings(ledger=LEDGER))
    assert notices(publish(held=None)) == ["pages-held.kept"]
    assert pages() == [path(1), path(2)]


def test_a_related_work_is_named_by_its_title_once_it_is_to_be_registered_and_while_it_is_public():
    def related():
        return [(each.text, each.get("href")) for each in parsed(path(1)).xpath("//dd[@class='related']/a")]

    said = {"research_project_title": {"ja": "架空の水域の研究"}, "from_date": "2010-04"}
    output = talk(1, **LINK, identifiers={"rm:research_project_id": ["9"]})
    publish(works.profile(), output, works.line("research_projects", 9, **said), held=False)
    assert "research_projects.9" not in everything()
    publish(works.profile(), output, works.line("research_projects", 9, **said), approve=["empty-landing-page"])
    assert related() == [("架空の水域の研究", "https://doi.org/10.5555/researchmap.research_projects.9")]
    publish(works.profile(), output, works.line("research_projects", 9, **said, display="closed"))
    assert "架空の水域" not in everything()


def test_an_abstract_keeps_its_paragraphs():
    publish(talk(1, description={"ja": "第一の段落です。\r\n第二の<b>段落</b>です。"}))
    assert parsed(path(1)).xpath("//section/p[not(@class)]/text()") == ["第一の段落です。", "第二の段落です。"]
    assert abstracts_in((SITE / path(1)).read_bytes()) == {"ja": "第一の段落です。\n第二の段落です。"}


@pytest.mark.parametrize(
    ("written", "kept"),
    [
        ("A line that is\nonly wrapped.", "A line that is only wrapped."),
        ("Aims\n\n\nMethods", "Aims\nMethods"),
        ("<p>One</p> <p>Two<br/>Three</p>", "One\nTwo\nThree"),
        ("One&lt;br&gt;Two", "One\nTwo"),
        ("目的\n（1）観測\n（2）解析", "目的\n（1）観測\n（2）解析"),
    ],
)
def test_where_a_paragraph_ends(written, kept):
    assert paragraphs(written) == kept
