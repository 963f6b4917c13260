import pytest
from support.works import (
    FIRST,
    ORCIDS,
    SECOND,
    article,
    codes,
    converted,
    line,
    link,
    profile,
    project,
    relations,
    talk,
)

from jalcbridge.formats.jalc.writer import content_xml
from jalcbridge.model.work import Work
from jalcbridge.resolve.dois import doi_of

MANUSCRIPT = {"dataset_type": "preprint", "access_url": "https://example.org/files/1.pdf"}


def titles(record):
    return [(title.lang, title.title) for title in record.content.titles]


def test_a_profile_on_the_last_line_applies():
    owner = converted(talk(1), profile())["1"].content.creators[0]
    assert [(name.lang, name.last_name) for name in owner.names] == [("ja", "見本"), ("en", "Mihon")]
    assert [(each.type, each.value) for each in owner.researcher_ids] == [
        ("ORCID", f"https://orcid.org/{ORCIDS[FIRST]}"),
        ("RESEARCHMAP", "https://researchmap.jp/mihon"),
    ]


def test_english_in_both_slots_is_one_english_title():
    record = converted(talk(1, {"ja": "A sample", "en": "A sample"}, languages=["eng"]))["1"]
    assert (titles(record), record.content.content_language) == ([("en", "A sample")], "en")
    assert "title-left-out" not in codes(record)


def test_a_second_title_in_one_language_is_not_lost_in_silence():
    assert "title-left-out" in codes(converted(talk(1, {"ja": "Sample A", "en": "Another"}))["1"])


def test_the_title_in_the_works_own_language_comes_first():
    record = converted(talk(1, {"ja": "見本", "en": "A sample"}, languages=["eng"]))["1"]
    assert titles(record) == [("en", "A sample"), ("ja", "見本")]


def test_an_unstated_language_is_not_guessed():
    assert converted(talk(1))["1"].content.content_language is None


def test_control_characters_go_and_links_are_encoded():
    record = converted(talk(1, "見本\x0bの\n題目", see_also=link("https://example.org/資/1.pdf")))["1"]
    assert titles(record) == [("ja", "見本 の 題目")]
    assert relations(record) == [("hasRelatedMaterial", "https://example.org/%E8%B3%87/1.pdf")]


def test_a_link_that_is_not_http_is_dropped_with_a_warning():
    record = converted(talk(1, see_also=link("javascript:void(0)")))["1"]
    assert (relations(record), "link-dropped" in codes(record)) == ([], True)


def test_a_year_alone_gets_no_month():
    date = converted(talk(1, date="2019"))["1"].content.publication_date
    assert (date.year, date.month, date.day) == (2019, None, None)


@pytest.mark.parametrize(
    ("item", "field", "words"),
    [
        (talk(1, date=""), "date", "no date"),
        (talk(1, date="2024-02-30"), "date", "2024-02-30"),
        (talk(1, "<i></i>"), "title", "no title"),
        (talk(1, "長" * 2001), "title", "2,000"),
        (article(1, publisher={"ja": "長" * 251}), "publisher", "250"),
    ],
)
def test_what_jalc_cannot_take_blocks_that_record_alone(item, field, words):
    records = converted(item, talk(2, "別の発表"))
    [error] = [each for each in records["1"].findings if each.severity == "error"]
    assert (records["1"].outcome, records["1"].doi, error.field) == ("blocked", None, field)
    assert words in error.message()
    assert records["2"].outcome == "ready"


@pytest.mark.parametrize(
    "fields",
    [
        {"identifiers": {"doi": ["https://doi.org/10.5555/a.1"]}},
        {"see_also": link("http://dx.doi.org/10.5555%2Fa.1")},
        {"see_also": link("https://press.example.org/doi/10.5555/a.1/full?x=1")},
        {"see_also": link("https://press.example.org/article?id=10.5555/a.1")},
    ],
)
def test_a_work_that_has_a_doi_is_skipped(fields):
    record = converted(article(1, **fields), manuscripts=True)["1"]
    assert (record.outcome, codes(record)) == ("skipped", ["has-doi"])
    assert "10.5555/a.1," in record.findings[0].message()


def test_a_garbled_doi_holds_the_record_for_approval():
    record = converted(talk(1, identifiers={"doi": ["1.5555 a1"]}))["1"]
    assert [each.code for each in record.findings if each.needs_approval and each.field == "doi"] == ["doi-unreadable"]


def test_an_attached_manuscript_is_deposited_only_on_request():
    item = article(1, identifiers={"doi": ["10.5555/a.1"]}, dataset=MANUSCRIPT)
    assert converted(item)["1"].outcome == "skipped"
    record = converted(item, manuscripts=True)["1"]
    assert relations(record)[0] == ("isManuscriptOf", "10.5555/a.1")
    assert "manuscript" in record.content.edition.variation


def test_isbns_become_relations_and_a_wrong_one_a_warning():
    isbns = {"isbn": ["978-4-00-000000-0", "978-4-00-000000-1"]}
    record = converted(line("books_etc", 1, book_title={"ja": "見本"}, publication_date="2020", identifiers=isbns))["1"]
    assert relations(record) == [("isIdenticalTo", "9784000000000")]
    assert {"isbn-dropped", "article-or-book"} <= set(codes(record))


def test_a_private_project_gives_no_funding_and_no_relation():
    records = converted(talk(1), project(2, "22K09876", [1], title="SECRET", display="closed"))
    assert "22K09876" not in content_xml(records["1"].content)
    assert relations(records["1"]) == []
    assert (records["2"].work, codes(records["2"])) == (None, ["not-public"])


@pytest.mark.parametrize("step", [1, -1])
def test_a_private_copy_of_a_key_outweighs_a_public_one(step):
    assert codes(converted(*[talk(1), talk(1, display="closed")][::step])["1"]) == ["not-public", "order-unclear"]


@pytest.mark.parametrize("step", [1, -1])
def test_of_two_versions_the_later_stands_whole(step):
    old = Work("x:misc:1", "misc", {"ja": "旧題", "en": "Old"}, "2020", modified="2020-01-01")
    new = Work("x:misc:1", "misc", {"ja": "新題"}, "2021", modified="2021-01-01")
    assert titles(converted(*[old, new][::step])["1"]) == [("ja", "新題")]


def test_the_doi_and_url_follow_from_the_key():
    content = converted(talk(7), url_template="https://example.org/資/{type}/{id}?d={doi}")["7"].content
    assert content.doi == "10.5555/researchmap.presentations.7"
    assert content.url == f"https://example.org/%E8%B3%87/presentations/7?d={content.doi}"
    assert content.alternate_identifier.value == "researchmap:presentations:7"


def test_odd_keys_get_distinct_dois_that_jalc_takes():
    keys = ["x:misc:あ", "x:misc:い", "x:misc:a.b", "x:misc:a:b", "x:misc:a b"]
    records = converted(*(Work(key, "misc", {"en": f"Sample {n}"}, "2020") for n, key in enumerate(keys)))
    assert {record.doi for record in records.values()} == {doi_of(key, "10.5555") for key in keys}
    assert len({record.doi for record in records.values()}) == len(keys)


def test_keys_that_differ_only_in_case_never_share_a_doi():
    records = converted(
        Work("x:misc:A", "misc", {"en": "One"}, "2020"), Work("x:misc:a", "misc", {"en": "Two"}, "2020")
    )
    assert (records["a"].outcome, codes(records["A"])[0]) == ("ready", "doi-taken")


@pytest.mark.parametrize(
    ("changes", "ready"),
    [
        ({"since": "2024-06-14"}, {"2", "3"}),
        ({"until": "2024-06"}, {"1", "2"}),
        ({"researchers": ["mihon"]}, {"1", "2"}),
        ({"researchers": [SECOND]}, {"3"}),
        ({"researchers": ["見本一郎"]}, {"1", "2"}),
        ({"types": ["misc"]}, {"3"}),
    ],
)
def test_filters(changes, ready):
    items = profile(), talk(1, "甲"), talk(2, "乙", date="2024"), article(3, "丙", SECOND, "2025")
    assert {key for key, record in converted(*items, **changes).items() if record.content} == ready


def test_production_holds_are_shown_as_warnings():
    def held(*items, **changes):
        return {each.code for each in converted(*items, **changes)["1"].findings if each.needs_approval}

    linked = link("https://example.org/1")
    assert held(profile(), talk(1, see_also=linked)) == set()
    assert held(profile(), talk(1, "タイトル無し", see_also=linked)) == {"title-placeholder"}
    assert held(profile(), talk(1)) == {"empty-landing-page"}
    assert held(profile(), talk(1), generated_pages=False) == set()
    assert held(profile(), article(1, see_also=linked)) == {"article-or-book"}
    assert held(profile(place="別所大学"), talk(1, see_also=linked)) == {"other-institution"}
    assert held(profile(), project(1, see_also=linked, research_project_owner_role="principal_investigator")) == set()
    member = project(1, see_also=linked, research_project_owner_role="coinvestigator")
    assert held(profile(), member) == {"other-institution"}


@pytest.mark.parametrize(
    ("title", "is_garbled"),
    [("見本を?いた解析", True), ("における??鋼", True), ("見本とは何か?その答え", False), ("Why? A sample", False)],
)
def test_a_lost_character_is_pointed_out(title, is_garbled):
    assert ("title-garbled" in codes(converted(talk(1, title))["1"])) == is_garbled


def test_an_import_line_finds_its_owner_by_permalink():
    item = talk(1, by=[])
    item["insert"] = {"type": "presentations", "id": "1", "permalink": "mihon"}
    assert [each.names[0].last_name for each in converted(item, profile())["1"].content.creators] == ["見本"]
