import pytest
from support.exports import outline, read, record, talk, work
from support.kaken import product, researcher

from jalcbridge.model.work import ALL_TYPES, Affiliation, Grant, Link, Work
from jalcbridge.sources.limits import MAX_CREATORS

# title, creators, date, publisher, venue
FIELDS = {
    "published_papers": "paper_title authors publication_date publisher publication_name",
    "misc": "paper_title authors publication_date publisher publication_name",
    "books_etc": "book_title authors publication_date publisher -",
    "presentations": "presentation_title presenters publication_date promoter event",
    "works": "work_title creators from_date - location",
    "industrial_property_rights": "industrial_property_right_title inventors application_date right_holder -",
    "research_projects": "research_project_title investigators from_date - -",
    "others": "other_title - from_date - -",
    "awards": "award_name winners award_date association -",
    "social_contribution": "social_contribution_title - from_event_date promoter event",
    "media_coverage": "media_coverage_title - publication_date publisher event",
    "academic_contribution": "academic_contribution_title - from_event_date promoter -",
}


@pytest.mark.parametrize("kind", ALL_TYPES)
def test_each_type_has_its_own_fields(kind):
    names = FIELDS[kind].split()
    given = [{"ja": "題", "en": "Title"}, {"ja": [{"name": "甲野 一郎"}]}, "2020-04", {"ja": "版元"}, {"ja": "場"}]
    expected = [given[0], {"ja": ["甲野 一郎"]}, *given[2:]]
    found = work(record(kind, **dict(zip(names, given, strict=True))))
    assert (found.key, found.owners) == (f"researchmap:{kind}:7", ["researchmap:researchers:R01"])
    assert [found.titles, found.creator_names, found.date, found.publisher, found.venue] == [
        {} if name == "-" else value for name, value in zip(names, expected, strict=True)
    ]


def test_a_talk_with_no_date_takes_its_meetings_first_day():
    assert (
        work(talk(publication_date=None, from_event_date="2020-03-02", to_event_date="2020-03-04")).date == "2020-03-02"
    )
    assert work(talk(publication_date=None, to_event_date="9999")).findings == []


@pytest.mark.parametrize("written", ["2021-02-30", "3/4/2021"])
def test_a_bad_date_is_named_and_not_replaced(written):
    found = work(talk(publication_date=written, from_event_date="2020-03-02"))
    (fault,) = found.findings
    assert (found.date, fault.severity, fault.field) == ("", "error", "date")
    assert written in fault.message()


def test_a_translation_keeps_its_original_authors():
    found = work(record("books_etc", originators={"en": [{"name": "A. Sample"}]}, identifiers={"isbn": ["0306406152"]}))
    assert (found.original_names, found.isbns) == ({"en": ["A. Sample"]}, ["0306406152"])


@pytest.mark.parametrize(("applicant", "publisher"), [("架空大学", {"ja": "架空大学"}), ("甲野一郎, 乙川二葉", {})])
def test_a_patent_is_dated_when_made_public_and_its_inventors_are_not_its_publisher(applicant, publisher):
    fields = {"application_date": "2019-01-07", "patent_announcement_date": "2020-07-27"}
    people = {"inventors": {"ja": [{"name": "甲野 一郎"}]}, "applicants": [{"applicant": {"ja": applicant}}]}
    found = work(record("industrial_property_rights", **fields, **people))
    assert (found.date, found.publisher) == ("2020-07-27", publisher)


def test_a_project_has_its_grant_host_and_outputs():
    found = work(
        record(
            "research_projects",
            from_date="2020-04",
            offer_organization={"ja": "架空財団"},
            institution_name={"ja": "架空大学"},
            research_project_owner_role="coinvestigator",
            identifiers={"grant_number": ["20X1"], "national_grant_number": ["JP20X2"], "rm:book_etc_id": ["5", 6]},
        )
    )
    assert found.grants == [Grant(funder={"ja": "架空財団"}, number="20X1", cited_number="JP20X2", start="2020-04")]
    assert (found.host, found.owner_role) == (Affiliation({"ja": "架空大学"}), "member")
    assert found.outputs == ["researchmap:books_etc:5", "researchmap:books_etc:6"]


def test_a_work_names_its_projects():
    assert work(talk(identifiers={"rm:research_project_id": ["3"]})).projects == ["researchmap:research_projects:3"]


def test_coverage_by_someone_else_is_only_about_the_owner():
    assert work(record("media_coverage", writer_myself="other_than_myself")).owner_role == "subject"


def test_links_are_pages_records_or_nothing():
    links = {
        "https://example.org/slides": "url",
        "https://cir.nii.ac.jp/crid/1": "url",
        "https://example.org/entry": "j_global",
        "https://doi.org/10.5555/x": "doi",
        "http://ci.nii.ac.jp/ncid/AN1": "cinii_books",
        "https://example.org/cover.jpg": "amazon_large_image",
        "https://researchmap.jp/someone/research_projects/3": "rm:research_projects",
    }
    found = work(talk(see_also=[{"@id": url, "label": label} for url, label in links.items()]))
    assert found.links == [Link(url, role) for url, role in zip(links, ["page", "record", "record"], strict=False)]
    assert found.dois == ["10.5555/x"]


@pytest.mark.parametrize(("kind", "role"), [("preprint", "manuscript"), ("published", "file")])
def test_attachments(kind, role):
    file = {"dataset_type": kind, "access_url": "https://example.org/a.pdf", "rm:media_type": "application/pdf"}
    assert work(talk(dataset=file)).links == [Link("https://example.org/a.pdf", role, "application/pdf")]


def test_looser_shapes_are_read():
    found = work(talk(7, presentation_title="Title", presenters=["A. Sample"], publication_date=2020, languages="ENG"))
    assert (found.key, found.titles, found.date) == ("researchmap:presentations:7", {"": "Title"}, "2020")
    assert (found.creator_names, found.language) == ({"": ["A. Sample"]}, "eng")


def test_creators_that_cannot_be_read_block_the_work():
    (fault,) = work(talk(presenters={"ja": [{"family": "甲野"}]})).findings
    assert (fault.severity, fault.field) == ("error", "creators")


@pytest.mark.parametrize(("count", "faults"), [(5000, []), (MAX_CREATORS + 1, ["too-many-creators"])])
def test_the_limit_on_creators(count, faults):
    found = work(talk(presenters={"en": [{"name": f"Author {number}"} for number in range(count)]}))
    assert [each.id for each in found.findings] == faults
    assert len(found.creator_names.get("en", [])) == (0 if faults else count)


def test_a_key_from_content_is_fixed_and_held():
    found = work(talk(None))
    assert found.key == "researchmap:presentations:x976315398c64f98c"
    assert [each.needs_approval for each in found.findings] == [True]
    assert work(talk(None, presenters={"ja": [{"name": "丙山 三郎"}]})).key != found.key


def test_times_of_change_are_comparable():
    assert work(talk(**{"rm:modified": "2021-01-01 08:00:00+09:00"})).modified == "2020-12-31T23:00:00Z"


def test_import_instructions_and_unknown_types():
    target = {"type": "presentations", "id": "7"}
    inputs = [{"delete": target}, {"update": target, "doc": {"invited": True}}, record("poems"), record("assistants")]
    assert outline(inputs) == [
        "excluded.deleted",
        "not-a-work.update",
        "type-unknown.researchmap",
        "not-a-work.researchmap",
    ]
    assert [item.key == "researchmap:presentations:7" for item in read(inputs[:2])] == [True, False]


@pytest.mark.parametrize(
    ("written", "publisher"),
    [
        ("[見本市] : 見本学会", "見本学会"),
        ("東京 : 見本学会", "見本学会"),
        ("[見本学会]", "見本学会"),
        ("[東京] : [見本学会]", "見本学会"),
        ("見本市 : 見本学会 ; 1989-", "見本学会"),
        ("見本大学 : 文学部", "見本大学 : 文学部"),
        ("Sample Press : Sample Society", "Sample Press : Sample Society"),
    ],
)
def test_a_catalogues_place_and_years_are_not_part_of_the_publisher(written, publisher):
    assert work(record("misc", publisher={"ja": written})).publisher == {"ja": publisher}


@pytest.mark.parametrize("written", ["[出版者不明]", "[s.n.]", "[S.l.] : [s.n.]"])
def test_a_catalogues_note_that_the_publisher_is_unknown_names_none(written):
    assert not work(record("misc", publisher={"ja": written})).publisher


@pytest.mark.parametrize(("people", "codes"), [(5000, []), (MAX_CREATORS + 2, ["too-many-creators"])])
def test_the_limit_on_creators_holds_for_a_list_in_one_string(people, codes):
    names = "Kono, I., " * people
    items = read([talk(presenters={"en": names}), researcher(projects=[], products=[product(authors=[names])])])
    assert [[each.code for each in item.findings] for item in items if isinstance(item, Work)] == [codes, codes]
