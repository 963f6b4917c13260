import pytest
from support.kaken import PROJECT_ID, award, awards, from_json, from_xml, omitted, researcher, works
from support.works import converted

from jalcbridge.errors import InputError
from jalcbridge.model.work import ALL_TYPES, Omitted, Post, Work
from jalcbridge.resources import mapping_rows

TWICE = """<productList>
  <product id="PRODUCT-7" type="journal_article"><author>Mihon T</author><title>Sampel</title><year>2023</year>
    <doi originalValue="なし"/><volume>印刷中</volume></product>
  <product id="PRODUCT-9" type="journal_article"><author>Taro Mihon, Hanako Kamei</author>
    <title>Sample</title></product>
  <product id="PRODUCT-8" type="book"><author>仮名花子</author><title>見本の本</title><publisher>見本社</publisher>
    <date>2023-09-04/2023-09-06</date><doi originalValue="doi:10.1234/b"/></product>
</productList><productListEnriched>
  <product id="PRODUCT-{}" type="journal_article"><ref id="PRODUCT-9"/><ref id="PRODUCT-7"/>
    <doi>10.1234/a</doi><title xml:lang="ja">Sample</title></product>
</productListEnriched>"""


def test_both_forms_give_the_same_works():
    from_project, from_person = works(from_xml(awards(award()))), works(from_json(researcher()))
    for work in (*from_project.values(), *from_person.values()):
        work.origin = work.owner_role = work.found_in = ""
    assert from_project == from_person
    assert from_project.keys() == {PROJECT_ID, "1"}


def test_both_forms_together_are_one_record_each():
    records = converted(*from_xml(awards(award(), award())), *from_json(researcher()))
    ready = [record for record in records.values() if record.content]
    assert sorted(record.key for record in ready) == ["kaken:product:1", f"kaken:project:{PROJECT_ID}"]


@pytest.mark.parametrize(("enriched", "numbers"), [("id_product_kakenhi--5", (5, 7, 9)), ("id_jalc--x", (7, 9))])
def test_the_reports_of_one_product_are_one_work(enriched, numbers):
    project, paper, book = works(from_xml(awards(award(rest=TWICE.format(enriched))))).values()
    assert [paper.key, *paper.other_keys] == [f"kaken:product:{number}" for number in numbers]
    assert (paper.titles, paper.date, paper.volume) == ({"ja": "Sample"}, "2023", "印刷中")
    assert paper.creator_names == {"ja": ["Taro Mihon, Hanako Kamei"]}
    assert (book.type, book.date, book.publisher) == ("books_etc", "2023-09-04", {"ja": "見本社"})
    assert (project.outputs, project.output_dois) == ([paper.key, book.key], ["10.1234/a", "doi:10.1234/b"])
    assert (paper.owners, book.owners) == (["kaken:researcher:10000001"], [])


@pytest.mark.parametrize("row", list(mapping_rows("kaken-product-types.csv")), ids=lambda row: row["xml_type"])
def test_every_kind_of_product_has_an_outcome(row):
    rest = f'<productList><product id="PRODUCT-1" type="{row["xml_type"]}"><title>見本</title></product></productList>'
    item = from_xml(awards(award(rest=rest)))[-1]
    if row["type"]:
        assert (item.type, item.findings) == (row["type"], [])
        assert item.type in ALL_TYPES
    else:
        assert item.finding.code == "not-a-work"


def test_a_renumbered_award_is_cited_as_kaken_says_and_keeps_its_old_key():
    cited = '<identifier type="nationalAwardNumber"><normalizedValue>JP23K29999</normalizedValue></identifier>'
    numbers = '<awardNumber awardNumber="23K29999"/><awardNumber awardNumber="23H09999"/>'
    (work,) = works(from_xml(awards(award("23H09999", summary=numbers, rest=cited)))).values()
    assert (work.grants[0].number, work.grants[0].cited_number) == ("23H09999", "JP23K29999")
    assert work.other_keys == ["kaken:project:KAKENHI-PROJECT-23K29999"]


@pytest.mark.parametrize(("agency", "field"), [("科学研究費助成事業", "programme"), ("文部科学省", "funder")])
def test_the_agency_may_be_the_programme(agency, field):
    grant = works(from_xml(awards(award(summary=f"<agency>{agency}</agency>"))))["1"].grants[0]
    assert getattr(grant, field) == grant.funder | grant.programme == {"ja": agency}


def test_a_member_who_withdrew_is_no_creator():
    gone = """<member sequence="2" role="co_investigator_buntan"><personalName><fullName>仮名 花子</fullName>
        </personalName><memberStatus statusCode="declined"/></member>"""
    assert len(works(from_xml(awards(award(summary=gone))))[PROJECT_ID].creators) == 1


def test_each_years_report_says_where_a_member_was():
    rest = """<reportList><report id="r" fiscalYear="2023"/></reportList><memberList><member eradCode="10000001">
        <parent id="r"/><attribute><affiliation><institution mextCode="99998">別大学</institution></affiliation>
        </attribute></member></memberList>"""
    (post,) = (item for item in from_xml(awards(award(rest=rest))) if isinstance(item, Post))
    assert (post.affiliation.kaken_code, post.start, post.end) == ("99998", "2023-04-01", "2024-03-31")


def test_a_declined_project_is_skipped():
    assert omitted(from_xml(awards(award(status="declined")))) == {f"kaken:project:{PROJECT_ID}": "not-a-work.declined"}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932"])
def test_a_file_saved_again_reads_the_same_whatever_it_declares(encoding):
    assert from_xml(f"  {awards(award())}".encode(encoding)) == from_xml(awards(award()))


def test_a_cut_file_keeps_what_was_whole_and_says_so():
    items = from_xml(awards(award(), award("22K00002"))[:-200])
    assert list(works(items)) == [PROJECT_ID, "1"]
    assert items[-1].finding.id == "unreadable.kaken-rest"


def test_one_page_of_a_search_is_noticed():
    assert "1 of the 45" in from_xml(awards("<totalResults>45</totalResults>", award()))[-1].message()


def test_entities_are_refused(tmp_path):
    (tmp_path / "other.txt").write_text("SECRET")
    doctype = f'<!DOCTYPE grantAwards [<!ENTITY e SYSTEM "{(tmp_path / "other.txt").as_uri()}">]>'
    with pytest.raises(InputError, match="DOCTYPE"):
        from_xml(f"{doctype}<grantAwards>{award(summary='<title>&e;</title>')}</grantAwards>")


def test_every_record_of_the_real_sample_is_accounted_for(shared):
    data = (shared / "data/kaken/grant-awards.xml").read_bytes()
    items = from_xml(data, keep_raw=True)
    assert sum(isinstance(item, Work | Omitted) for item in items) == 1 + data.count(b"<ref ")
    assert all(work.raw and work.titles and work.date for work in works(items).values())


def test_a_namespace_makes_no_difference():
    plain = awards(award())
    assert from_xml(plain.replace("<grantAwards>", '<grantAwards xmlns="urn:sample">')) == from_xml(plain)
