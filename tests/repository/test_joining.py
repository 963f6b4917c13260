from pathlib import Path

import pytest
from support import works
from support.exports import talk
from support.repository import file, item, key, page, record, registration, relation, saved
from support.runs import LEDGER, Rig

import jalcbridge
from jalcbridge.model.work import Work

TITLE, OURS, DOI = (
    "架空の湖における水温の長期変化",
    "researchmap:presentations:7",
    "10.5555/researchmap.presentations.7",
)
TALK = talk(presentation_title={"ja": TITLE})
MANUSCRIPT = "<oaire:version>AM</oaire:version>" + relation("isVersionOf", "https://doi.org/10.9999/theirs") + file()


def converted(*inputs, **settings):
    with jalcbridge.convert(list(inputs), works.settings(**settings)) as conversion:
        return {each.key: each for each in conversion.records()}


def with_item(more="", source=TALK, settings=None, **changes):
    return converted(source, saved(record(1, item(1, more, **changes))), **settings or {})


def said(result):
    return {each.id: dict(each.params) for each in result.findings}


@pytest.mark.parametrize("kind", ["conference presentation", "other"])
def test_an_item_gives_its_work_the_page_and_the_files(kind):
    found = with_item(file(), kind=kind)
    resource = found[OURS].resource
    assert (resource.in_repository, resource.doi, found[OURS].content.url) == (True, DOI, page(1))
    assert [each.name for each in resource.files] == ["a.pdf"]
    assert said(found[key(1)]) == {"duplicate": {"key": OURS}}


@pytest.mark.parametrize("changes", [{"title": f"{TITLE} その2"}, {"date": "2023-11-20"}, {"kind": "dataset"}])
def test_a_look_alike_is_a_work_of_its_own_and_can_get_a_doi(changes):
    found = with_item(**changes)
    assert not found[OURS].resource.in_repository
    assert (found[key(1)].doi, found[key(1)].content.url) == ("10.5555/repository.repo-example-ac-jp.1", page(1))


@pytest.mark.parametrize(
    "naming",
    [
        relation("isIdenticalTo", OURS, "Local"),
        relation("", "https://researchmap.jp/mihon/presentations/7", "URI"),
        relation("isIdenticalTo", f"https://doi.org/{DOI}"),
    ],
)
def test_our_key_or_doi_joins_an_item_unless_it_is_plainly_another_work(naming):
    assert with_item(naming, date="2024", kind="report")[OURS].resource.in_repository
    found = with_item(naming, title="森の菌類についての別の発表")
    assert not found[OURS].resource.in_repository
    assert any(each.code == "near-duplicate" for each in found[OURS].findings)


def test_a_key_joins_a_record_that_comes_later():
    settings = works.settings(ledger=LEDGER)
    jalcbridge.add(
        saved(record(1, item(1, relation("isIdenticalTo", OURS, "Local"), title="Water in a Lake"))), settings
    )
    assert converted(TALK, ledger=LEDGER)[OURS].content.url == page(1)


@pytest.mark.parametrize(
    ("more", "doi"),
    [
        (registration("10.5555/0001"), "10.5555/0001"),
        (registration(DOI), DOI),
        ('<identifier identifierType="DOI">https://doi.org/10.5555/0001</identifier>', "10.5555/0001"),
        (MANUSCRIPT + registration("10.5555/0001"), "10.5555/0001"),
        (relation("isIdenticalTo", "10.9999/theirs") + file(), "10.9999/theirs"),
        (relation("", "info:doi/10.9999/theirs"), "10.9999/theirs"),
    ],
)
def test_a_doi_in_the_item_prevents_a_second(more, doi):
    found = with_item(more, settings={"manuscripts": True})
    assert said(found[OURS]) == {"has-doi": {"doi": doi}}
    assert not any(each.doi for each in found.values())


def test_a_manuscript_in_the_repository_gets_a_doi_only_on_request():
    assert not with_item(MANUSCRIPT)[OURS].doi
    resource = with_item(MANUSCRIPT, settings={"manuscripts": True})[OURS].resource
    assert (resource.doi, resource.is_manuscript, resource.other_dois) == (DOI, True, ("10.9999/theirs",))


def test_an_unreadable_request_for_a_doi_holds_the_work():
    assert "doi-unreadable" in said(with_item(registration("10.5555"))[OURS])


def test_a_deleted_item_takes_its_page_away_but_not_its_doi():
    jalcbridge.add(
        [TALK, saved(record(1, item(1, registration("10.5555/0001") + file())))], works.settings(ledger=LEDGER)
    )
    found = converted(TALK, saved(record(1, None, "2024-02-01T00:00:00Z"), name="later.xml"), ledger=LEDGER)[OURS]
    assert (found.resource.in_repository, found.resource.files) == (False, ())
    assert said(found) == {"has-doi": {"doi": "10.5555/0001"}}


def test_two_items_that_look_alike_are_a_question():
    found = converted(saved(record(1, item(1)), record(2, item(2))))
    assert all("near-duplicate" in said(each) for each in found.values())


@pytest.mark.parametrize("more", ["", registration(DOI)])
def test_the_plan_shows_a_registered_doi_moving_to_the_items_page(more):
    rig = Rig()
    rig.deposit([TALK])
    harvest = saved(record(1, item(1, more)))
    plan = rig.deposit(harvest, dry_run=True).plan
    assert (plan.new, plan.changed, plan.fields["url"]) == (0, 1, 1)
    rig.deposit(harvest)
    assert page(1) in rig.xml(DOI)
    assert rig.deposit(None).plan.unchanged == 1


def test_an_item_registered_alone_keeps_its_doi_when_the_record_comes():
    rig = Rig()
    rig.deposit(saved(record(1, item(1))))
    assert rig.deposit([TALK]).plan.new == 0
    assert {each.doi for each in rig.told} == {None, "10.5555/repository.repo-example-ac-jp.1"}


def test_the_site_has_no_page_for_an_item():
    settings = works.settings(generated_pages=True)
    for inputs, pages in (([TALK], 1), ([TALK, saved(record(1, item(1)))], 0)):
        with jalcbridge.convert(inputs, settings) as conversion:
            site = jalcbridge.write_site(conversion, settings, "site")
        assert (site.pages, site.elsewhere) == (pages, 1 - pages)
    assert not [path for path in Path("site").rglob("*.html") if TITLE in path.read_text("utf-8")]


def test_an_undated_copy_does_not_bring_in_an_item_of_another_year():
    def paper(number, date):
        names, venue = {"ja": ["甲野 一郎"]}, {"ja": "架空学会誌"}
        return Work(f"a:misc:{number}", "misc", {"ja": TITLE}, date, creator_names=names, venue=venue)

    found = with_item("<sourceTitle>架空学会誌</sourceTitle>", [paper(1, "2020"), paper(2, "")], kind="article")
    assert found["a:misc:1"].keys == ("a:misc:1", "a:misc:2")
    assert "near-duplicate" in said(found[key(1)])
