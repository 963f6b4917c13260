from pathlib import Path

import pytest
from support import works
from support.repository import file, item, key, page, record, relation, reply, saved, wrapped

from jalcbridge import InputError
from jalcbridge.model.resource import Relation
from jalcbridge.model.work import Name, Work
from jalcbridge.sources.read import read_inputs


def read(xml, encoding="utf-8"):
    Path("item.xml").write_bytes(xml.encode(encoding))
    return list(read_inputs("item.xml"))


def resource(xml):
    return next(iter(works.converted(*read(xml)).values())).resource


def test_every_official_sample_and_real_reply_is_one_work(shared):
    paths = [*shared.glob("specs/jpcoar/*/samples/*.xml"), *shared.glob("data/oai-pmh/*.xml")]
    assert len(paths) == 41
    for path in paths:
        (result,) = works.converted(path).values()
        found = result.resource
        assert found.in_repository, path
        assert found.titles, path
        assert f">{found.coar_type}<" in path.read_text("utf-8").replace("conference object", "conference output")
        assert not ("embargoed" in path.name and found.files)
        assert found.url != "https://kokusho.nijl.ac.jp"
        assert not (found.doi and "identifierRegistration" in path.read_text("utf-8"))


def test_an_item_has_one_key_alone_and_in_a_reply():
    (alone,), (listed,) = read(item(7)), read_inputs(saved(record(7, item(7))))
    assert (alone.key, listed.key, listed.modified, listed.landing_url) == (
        key(7),
        key(7),
        "2024-01-01T00:00:00Z",
        page(7),
    )


def test_all_that_a_resource_has_room_for():
    found = resource(
        item(
            more="""<dc:title xml:lang="en">Water in a Lake</dc:title><dc:title xml:lang="ja-Kana">カクウ</dc:title>
            <creator creatorType="訳"><nameIdentifier nameIdentifierScheme="ORCID">0000-0002-1825-0097</nameIdentifier>
            <nameIdentifier nameIdentifierScheme="NRID">1000010000002</nameIdentifier>
            <creatorName xml:lang="ja">乙川, 二葉</creatorName>
            <creatorName xml:lang="ja-Kana">オトカワ, フタバ</creatorName>
            <affiliation><affiliationName>見本大学</affiliationName></affiliation></creator>
            <creator><creatorName nameType="Organizational">Sample, Ltd</creatorName></creator>
            <dc:rights rdf:resource="https://example.org/licence">Some rights</dc:rights>
            <datacite:description descriptionType="Other">application/pdf</datacite:description>
            <datacite:description descriptionType="Abstract">水温を測った。</datacite:description>
            <dc:publisher>出版社不明</dc:publisher><publisher><publisherName>見本書房</publisherName></publisher>
            <dc:language>jpn</dc:language><sourceIdentifier identifierType="ISSN">12345679</sourceIdentifier>
            <volume>3</volume><issue>2</issue><pageStart>5</pageStart><pageEnd>9</pageEnd>
            <fundingReference><funderName>日本学術振興会</funderName>
            <datacite:awardNumber>JP22K00001</datacite:awardNumber>
            <awardTitle>架空の課題</awardTitle></fundingReference>
            <conference><conferenceName>架空学会</conferenceName><conferencePlace>見本市</conferencePlace>
            <conferenceDate startYear="2021" startMonth="11" startDay="19" endYear="2021" endMonth="11"/></conference>
            <catalog>
            <dc:title>目録</dc:title><identifier identifierType="DOI">10.5555/catalogue</identifier></catalog>"""
            + relation("isReferencedBy", "https://doi.org/10.5555/other")
        )
    )
    _, person, group = found.creators
    assert dict(found.titles) == {"ja": "架空の湖における水温の長期変化", "en": "Water in a Lake"}
    assert (person.role, person.reading, group.is_group) == ("translator", Name("オトカワ", "フタバ"), True)
    assert dict(person.ids) == {"orcid": "0000-0002-1825-0097", "erad": "10000002"}
    assert person.affiliations[0].names == (("ja", "見本大学"),)
    assert (found.abstract, found.publisher) == ((("ja", "水温を測った。"),), (("ja", "見本書房"),))
    assert (found.language, found.issns, found.volume, found.issue, found.pages) == (
        "ja",
        ("1234-5679",),
        "3",
        "2",
        "5-9",
    )
    assert (found.licence, found.rights) == ("https://example.org/licence", (("en", "Some rights"),))
    assert (found.venue[0][1], found.conference.start, found.conference.end) == ("架空学会", "2021-11-19", "2021-11")
    assert [(each.number, each.title[0][1]) for each in found.funding[0].awards] == [("JP22K00001", "架空の課題")]
    assert (found.other_dois, found.relations) == ((), (Relation("isReferencedBy", "DOI", "10.5555/other"),))


@pytest.mark.parametrize(
    ("access", "attached", "is_shown"),
    [
        ("", file(), True),
        ("open access", file(available="2020-01-01"), True),
        ("open access", file(available="2190-01-01"), False),
        ("open access", file(available="next spring"), False),
        ("open access", file(kind="thumbnail"), False),
        ("embargoed access", file(), False),
        ("embargoed access", file(available="2020-01"), True),
        ("embargoed access", file() + '<datacite:date dateType="Available">2190</datacite:date>', False),
        ("restricted access", file(available="2020-01-01"), False),
        ("metadata only access", file(), False),
    ],
)
def test_only_open_files_are_kept(access, attached, is_shown):
    (work,) = read(item(more=f"<dcterms:accessRights>{access}</dcterms:accessRights>{attached}"))
    assert ("a.pdf" in repr(work)) == is_shown


@pytest.mark.parametrize(
    ("name", "kind", "value", "expected"),
    [
        ("見本財団", "Crossref Funder", "https://doi.org/10.13039/100099999", ("100099999", "")),
        ("見本財団", "ROR", "https://ror.org/00k4n6c32", ("", "00k4n6c32")),
        ("見本財団", "e-Rad_funder", "100099999", ("", "")),
        ("見本財団", "Crossref Funder", "10.13039/501100001691", ("", "")),
        ("日本学術振興会", "Crossref Funder", "10.13039/100099999", ("501100001691", "00hhkn466")),
    ],
)
def test_a_stated_funder_id_counts_only_where_the_name_identifies_nobody(name, kind, value, expected):
    stated = (
        f'<funderIdentifier funderIdentifierType="{kind}">{value}</funderIdentifier><funderName>{name}</funderName>'
    )
    (found,) = resource(item(more=f"<fundingReference>{stated}</fundingReference>")).funding
    assert (found.funder, found.fundref, found.ror) == (name, *expected)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932"])
def test_a_file_saved_again_reads_the_same(encoding):
    assert read('<?xml version="1.0" encoding="UTF-8"?>' + item(), encoding) == read(item())


@pytest.mark.parametrize(
    ("xml", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY b SYSTEM "secret.txt">]>' + item(title="&b;"), "DOCTYPE"),
        (reply('<error code="badVerb"/>'), "badVerb"),
        (reply(f"<ListRecords>{record(1, '<dc/>')}</ListRecords>", asked='metadataPrefix="oai_dc"'), "another format"),
    ],
)
def test_a_file_with_no_items_to_read_is_refused(xml, message):
    with pytest.raises(InputError, match=message):
        read(xml)


def test_a_bad_record_costs_only_itself_and_a_cut_file_only_its_rest():
    records = record(1, wrapped("", "3.0")), "<record/>", record(3, item(3)), record(4, item(4))
    found = read(saved(*records).read_text("utf-8")[:-90])
    assert [each.key if isinstance(each, Work) else each.finding.id for each in found] == [
        *("unreadable.item-format", "unreadable.item-identifier", key(3), "unreadable.item-rest")
    ]


def test_one_page_of_a_list_says_so():
    assert list(read_inputs(saved(record(1, item()), "<resumptionToken/>")))[-1].id == "partial-reply.items"
