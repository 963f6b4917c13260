"""What becomes of a page when its work changes, or is not in the run."""

import shutil

import pytest
from support import works
from support.sites import (
    LEDGER,
    everything,
    files,
    is_tombstone,
    key,
    links,
    note_absence,
    pages,
    parsed,
    path,
    publish,
    register,
    shown,
    talk,
)
from support.sites import TITLES as TITLE

from jalcbridge.model.decisions import Correction, Corrections
from jalcbridge.model.entry import State

EXCLUDED = Corrections({key(1): Correction(exclude=True)})
OWN_URL = Corrections({key(1): Correction(url="https://repo.example.org/records/1")})
PRIVATE = talk(1, display="closed")
HIDDEN = [PRIVATE, talk(1, display="researchers_only"), talk(1, display="new-word")]
HIDDEN.append({"delete": {"type": "presentations", "id": "1", "user_id": works.FIRST}})
COPY = talk(7, title=TITLE[1], date="2011-06-13", user=works.SECOND, description={"ja": "共著者の概要です。"})
PRIVATE_COPY = talk(7, user=works.SECOND, display="closed")


def live(*items):
    register(*items)
    publish(*items)


def assert_bare_tombstone():
    assert is_tombstone(path(1))
    assert "10.5555/researchmap.presentations.1" in shown(path(1))
    assert TITLE[1] not in everything()
    assert [word for word in ("一郎", "2011", "見本学会", key(1)) if word in files()[path(1)]] == []


@pytest.mark.parametrize("hidden", HIDDEN)
def test_a_registered_work_that_is_no_longer_public_keeps_only_its_doi(hidden):
    live(talk(1), talk(2))
    site = publish(hidden, talk(2))
    assert_bare_tombstone()
    assert (site.pages, site.tombstones) == (1, 1)
    assert "presentations.1" not in files()["index.html"] + files()["sitemap.xml"]


@pytest.mark.parametrize(
    ("item", "corrections"),
    [(talk(1), EXCLUDED), (talk(1, date=""), None)],
)
def test_a_public_work_that_is_no_longer_ready_keeps_its_citation_until_it_turns_private(item, corrections):
    live(talk(1, description={"ja": "以前の概要です。"}))
    publish(item, corrections=corrections)
    assert is_tombstone(path(1))
    assert f"(2011). {TITLE[1]}." in shown(path(1))
    assert "以前の概要" not in everything()
    publish(PRIVATE)
    assert_bare_tombstone()


@pytest.mark.parametrize(
    ("item", "corrections"), [*((each, None) for each in HIDDEN), (talk(1), EXCLUDED), (talk(1, date=""), None)]
)
def test_the_page_of_a_work_that_was_never_registered_goes(item, corrections):
    publish(talk(1), talk(2))
    publish(item, corrections=corrections)
    assert pages() == [path(2)]
    assert TITLE[1] not in everything()


@pytest.mark.parametrize(
    ("to", "state", "is_real"),
    [
        ("sandbox", State.REGISTERED, False),
        ("http://127.0.0.1:8000", State.REGISTERED, False),
        ("production", State.REJECTED, False),
        ("production", State.UNKNOWN, True),
        ("https://jalc.example.org", State.SUBMITTED, True),
    ],
)
def test_only_a_doi_that_may_be_real_gets_a_tombstone(to, state, is_real):
    register(talk(1), to=to, state=state)
    assert publish(PRIVATE).tombstones == len(pages()) == is_real


@pytest.mark.parametrize(
    ("items", "filters"),
    [
        ([talk(2)], {}),
        ([talk(1), talk(2), talk(3)], {"since": "2020"}),
        ([talk(1), talk(2), talk(3)], {"types": ["misc"]}),
        ([talk(1), talk(2), talk(3)], {"researchers": ["nobody"]}),
    ],
)
def test_a_run_on_a_part_changes_nothing_else(items, filters):
    register(talk(1))
    publish(talk(1), talk(2), talk(3))
    before = files()
    site = publish(*items, **filters, complete=bool(filters))
    assert files() == before
    assert (site.pages, site.kept, site.notices) == (3, 3 if filters else 2, [])


def test_a_complete_input_withdraws_what_it_lacks():
    register(talk(1))
    publish(talk(1), talk(2), talk(3))
    publish(talk(2), complete=True)
    assert pages() == [path(1), path(2)]
    assert_bare_tombstone()


def test_an_input_with_a_broken_record_is_not_complete():
    live(talk(1))
    site = publish(talk(2), works.line("no_such_type", 5), complete=True)
    assert [each.code for each in site.notices] == ["site-incomplete"]
    assert not is_tombstone(path(1))


@pytest.mark.parametrize("absence", ["not-public", "vanished", "excluded", "missing"])
def test_what_a_deposit_found_withdrawn_is_withdrawn_without_its_record(absence):
    live(talk(1))
    note_absence(1, absence)
    publish(talk(2))
    assert is_tombstone(path(1)) == (absence != "missing")
    assert (TITLE[1] in everything()) == (absence in ("excluded", "missing"))


def test_a_tombstone_outlasts_partial_runs_and_a_lost_ledger_but_not_the_works_return():
    live(talk(1))
    note_absence(1, "excluded")
    publish(PRIVATE)
    publish(talk(2))
    assert_bare_tombstone()
    for each in LEDGER.parent.glob(f"{LEDGER.name}*"):
        shutil.rmtree(each) if each.is_dir() else each.unlink()
    publish(PRIVATE, complete=True)
    assert_bare_tombstone()
    publish(talk(1))
    assert not is_tombstone(path(1))


def test_a_new_folder_that_lacks_registered_pages_is_reported():
    register(talk(1), talk(2))
    (notice,) = publish(talk(2)).notices
    assert (notice.code, dict(notice.params)) == ("pages-missing", {"count": "1"})


def test_a_record_with_its_own_url_has_a_page_only_while_its_doi_leads_here():
    site = publish(talk(1), corrections=OWN_URL)
    assert (site.elsewhere, pages()) == (1, [])
    register(talk(1))
    publish(talk(1), corrections=OWN_URL)
    assert parsed(path(1)).xpath("//link[@rel='canonical']/@href") == ["https://repo.example.org/records/1"]
    assert "https://repo.example.org/records/1" in links(path(1))
    register(talk(1), corrections=OWN_URL)
    publish(talk(1), corrections=OWN_URL)
    assert pages() == []
    assert publish(PRIVATE).tombstones == 0


def test_after_a_change_of_template_registered_urls_still_answer():
    register(talk(1))
    publish(talk(1), talk(2))
    template = "https://repo.example.org/{type}/{id}.html"
    publish(talk(1), talk(2), url_template=template)
    assert pages() == ["presentations/1.html", "presentations/2.html", path(1)]
    assert shown("index.html").count(TITLE[1]) == 1
    publish(PRIVATE, url_template=template)
    assert_bare_tombstone()


def test_a_registered_doi_keeps_its_place_from_a_newcomer():
    template = "https://repo.example.org/{id}"
    register(talk(1), url_template=template)
    site = publish(works.article(1), talk(1), url_template=template)
    assert site.failed == 1
    assert TITLE[1] in shown("1/index.html")


def test_a_copy_that_turns_private_leaves_the_page():
    live(talk(1), COPY)
    assert "共著者の概要" in shown(path(1))
    publish(PRIVATE_COPY)
    assert_bare_tombstone()
    publish(talk(1), PRIVATE_COPY)
    publish(PRIVATE_COPY)
    assert TITLE[1] in shown(path(1))
    assert "共著者の概要" not in everything()
    assert key(7) not in everything()


def test_a_co_authors_public_copy_keeps_the_page_alive():
    live(talk(1), COPY)
    assert publish(PRIVATE, COPY).tombstones == 0
    assert pages() == [path(1)]


@pytest.mark.parametrize("is_registered", [False, True])
def test_of_two_pages_that_turn_out_to_be_one_work_the_second_gives_way(is_registered):
    for item in (talk(1), COPY):
        (live if is_registered else publish)(item)
    publish(talk(1), COPY)
    assert pages() == [path(1), path(7)][: 1 + is_registered]
    if is_registered:
        assert is_tombstone(path(7))
        assert "https://doi.org/10.5555/researchmap.presentations.1" in links(path(7))
