"""The resolved record, and works that bring their own DOI."""

import pytest
from msgspec.structs import replace
from support.runs import Rig
from support.works import codes, converted

from jalcbridge.catalogue import tidy
from jalcbridge.model.resource import Conference, File
from jalcbridge.work import Affiliation, Degree, Grant, Name, Person, Post, Researcher, Work

OWNER = Researcher("x:1", {"ja": Name("見本", "一郎"), "ja-Kana": Name("ミホン", "イチロウ")})
POST = Post("x:1", Affiliation({"ja": "九州大学"}), "2010-04", "2021-03", department={"ja": "理学部"})


def work(number=1, title="湖の水温の変化", kind="misc", **more):
    return Work(f"x:{kind}:{number}", kind, {"ja": title}, **{"date": "2020-06"} | more)


def line(kind, number=1, **fields):
    return {"insert": {"type": kind, "id": str(number)}, "merge": {"display": "disclosed", **fields}}


def paper(number=1, **fields):
    stated = {"paper_title": {"ja": "森の菌類の分布"}, "publication_date": "2020", "authors": {"ja": ["見本 一郎"]}}
    return line("published_papers", number, **stated | fields)


def test_a_work_with_a_publishers_doi_is_resolved_and_frozen():
    record = converted(OWNER, POST, work(dois=["10.1234/a"], owners=["x:1"], creator_names={"ja": ["見本一郎"]}))["1"]
    resource = record.resource
    assert (record.outcome, resource.doi, resource.other_dois) == ("skipped", "", ("10.1234/a",))
    (creator,) = resource.creators
    assert (creator.reading, creator.affiliations[0].grid) == (Name("ミホン", "イチロウ"), "grid.177174.3")
    assert [dict(each.names) for each in resource.departments] == [{"ja": "理学部"}]
    assert resource.is_publisher_assumed
    assert resource in {replace(resource)}  # Only a value with no mutable part has a hash.
    with pytest.raises(AttributeError):
        creator.role = "editor"


def test_a_department_that_was_left_is_not_given():
    assert converted(OWNER, POST, work(date="2022", owners=["x:1"]))["1"].resource.departments == ()


def test_a_blocked_work_has_a_resource_and_a_private_one_has_none():
    records = converted(work(date=""), paper(2, display="closed"))
    assert (records["1"].outcome, records["1"].resource.date, records["2"].resource) == ("blocked", "", None)


@pytest.mark.parametrize(("said", "expected"), [(True, True), (False, False), ("FALSE", False), (None, None)])
def test_refereeing_is_unknown_unless_stated(said, expected):
    assert converted(paper(referee=said))["1"].resource.refereed is expected


def test_a_papers_type_issns_and_file():
    file = {"access_url": "https://example.org/1", "dataset_name": "a.pdf", "dataset_type": "preprint"}
    issns = {"issn": ["12345679", "1234-5678"], "e_issn": ["0000-006x"]}
    stated = paper(published_paper_type="research_institution", identifiers=issns, dataset=file)
    resource = converted(stated)["1"].resource
    assert (resource.coar_type, resource.issns) == ("departmental bulletin paper", ("1234-5679", "0000-006X"))
    assert resource.files == (File("https://example.org/1", "a.pdf", is_manuscript=True),)


def test_copies_share_their_values_and_disagreement_is_unknown():
    doi = {"doi": ["10.1234/a"]}
    records = converted(
        paper(referee=True, identifiers=doi), paper(2, referee=False, identifiers=doi | {"issn": ["1234-5679"]})
    )
    assert (records["1"].resource.issns, records["1"].resource.refereed) == (("1234-5679",), None)
    assert records["2"].resource is None


def test_a_posters_meeting():
    meeting = {"from_event_date": "2020-06-01", "to_event_date": "2020-06-03", "location": {"ja": "東京"}}
    poster = line("presentations", presentation_title="砂丘の移動", presentation_type="poster_presentation", **meeting)
    resource = converted(poster)["1"].resource
    assert (resource.coar_type, resource.date) == ("conference poster", "2020-06-01")
    assert resource.conference == Conference((("ja", "東京"),), "2020-06-01", "2020-06-03")


def test_an_award_has_its_projects_title():
    grant = Grant({"ja": "日本学術振興会"}, {"ja": "科学研究費助成事業"}, number="20K01234", start="2020-04")
    project = work(2, "星団の年齢の研究", "research_projects", grants=[grant])
    (funding,) = converted(work(projects=[project.key]), project)["1"].resource.funding
    (award,) = funding.awards
    assert (funding.fundref, award.number, award.start) == ("501100001691", "JP20K01234", "2020-04")
    assert (dict(award.title), dict(award.programme)) == (project.titles, grant.programme)


def test_subtitle_suffix_role_and_degree_are_carried():
    person = Person(OWNER.names, role="editor", suffix="Jr.")
    degree = Degree({"ja": "博士（理学）"}, Affiliation({"ja": "九州大学"}))
    record = converted(work(creators=[person], subtitles={"ja": "十年の記録"}, degree=degree))["1"]
    assert (record.content.titles[0].subtitle, record.content.creators[0].names[0].suffix) == ("十年の記録", "Jr.")
    assert record.resource.creators[0].reading == OWNER.names["ja-Kana"]
    assert (record.resource.creators[0].role, record.resource.degree.grantor.ror) == ("editor", "00p4k0j84")


def test_an_editor_is_known_from_the_owners_role():
    book = work(
        kind="books_etc", owners=["x:1"], contribution="editor", creator_names={"ja": ["見本 一郎", "例示 花子"]}
    )
    assert [each.role for each in converted(OWNER, book)["1"].resource.creators] == ["editor", ""]


def test_a_work_with_its_own_doi_and_page_is_enriched():
    own = work(own_doi="10.5555/Own.1", landing_url="https://example.org/7", owners=["x:1"], dois=["10.5555/own.1"])
    content = converted(OWNER, POST, own)["1"].content
    assert (content.doi, content.url) == ("10.5555/Own.1", "https://example.org/7")
    assert content.creators[0].affiliations


@pytest.mark.parametrize("doi", ["10.9999/a", "none"])
def test_an_own_doi_must_be_under_the_prefix(doi):
    record = converted(work(own_doi=doi))["1"]
    assert (record.outcome, codes(record)[0]) == ("blocked", "own-doi-unusable")


def test_two_works_cannot_bring_one_doi():
    records = converted(work(own_doi="10.5555/a"), work(2, "橋梁の疲労", own_doi="10.5555/A"))
    assert [codes(each)[0] for each in records.values()] == ["doi-taken", "doi-taken"]


def test_a_registered_work_keeps_its_doi_and_no_other_takes_it():
    rig = Rig()
    rig.deposit([work(own_doi="10.5555/a")])
    rig.deposit([work(own_doi="10.5555/b")])
    assert (rig.outcomes, rig.records["1"].doi) == ("unchanged", "10.5555/a")
    assert "own-doi-ignored" in codes(rig.records["1"])
    rig.deposit([work(2, "橋梁の疲労", own_doi="10.5555/a")])
    assert (rig.outcomes, codes(rig.records["2"])[0]) == ("blocked", "doi-taken")


def test_our_own_fault_is_not_called_malformed_data(monkeypatch):
    monkeypatch.setattr(tidy, "_language", lambda code: code.no_such_method())
    assert codes(converted(work())["1"]) == ["not-converted"]
