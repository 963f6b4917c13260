"""Small KAKEN records, in both of its forms."""

import io
import json

from jalcbridge.model.work import Omitted, Work
from jalcbridge.sources.kaken.awards import read_awards
from jalcbridge.sources.kaken.researchers import read_researchers

PROJECT_ID = "KAKENHI-PROJECT-22K00001"


def texts(ja=None, en=None):
    return [{"text": text, "lang": lang} for lang, text in (("ja", ja), ("en", en)) if text]


def member(ja, en=None, number=None, role="co_investigator_buntan", place=("見本大学",), sequence=1):
    return {
        "sequence": sequence,
        "role": [{"code:roleInProject:kakenhi": role}],
        "id:person:erad": number,
        "person:name": texts(ja, en),
        "institution:name": texts(*place),
    }


def project(project_id=PROJECT_ID, status="granted", members=None, year="2022"):
    host = [{**name, "niiCode": "0099999"} for name in texts("見本大学", "Sample University")]
    return {
        "recordSource": {"id:project:kakenhi": [project_id]},
        "projectStatus": {"statusCode": status},
        "since": {"fiscal:year": {"commonEra:year": year, "firstDate:month": 4, "firstDate:day": 1}},
        "title": [{"humanReadableValue": texts("見本の研究", "A sample study")}],
        "category": [{"humanReadableValue": texts("基盤研究(C)")}],
        "institution": [{"humanReadableValue": host}],
        "member": members or [member("見本 太郎", "MIHON Taro", "10000001", "principal_investigator")],
    }


def product(number=1, projects=(PROJECT_ID,), authors=("見本太郎, 仮名花子",), **fields):
    return {
        "accn": [f"id:product:kakenhi**{number}"],
        "recordSource": {"id:product:kakenhi": [str(number)]},
        "relation:relatedResource": [{"id:project:kakenhi": each} for each in projects],
        "resourceType": "Presentation",
        "title:main": {"text": f"見本の発表 {number}", "lang": "ja"},
        "date:publicationDate": {"commonEra:year": 2023},
        "creator:unparsed": [{"text": each, "lang": "ja"} for each in authors],
        **fields,
    }


def researcher(number="10000001", projects=None, products=None, **fields):
    return {
        "accn": f"id:person:kakenhi**{number}",
        "id:person:erad": [number],
        "name": {"name:familyName": texts("見本", "Mihon"), "name:givenName": texts("太郎", "Taro")},
        "work:project": [project()] if projects is None else projects,
        "work:product": [product()] if products is None else products,
        **fields,
    }


def award(number="22K00001", status="granted", summary="", rest=None):
    reported = """<productList><product id="PRODUCT-1" type="presentation">
        <author>見本太郎, 仮名花子</author><title>見本の発表 1</title><year>2023</year></product></productList>"""
    return f"""<grantAward id="KAKENHI-PROJECT-{number}" recordSet="kakenhi" awardNumber="{number}">
      <summary xml:lang="ja"><title>見本の研究</title><category>基盤研究(C)</category>
        <institution niiCode="99999" sequence="1">見本大学</institution>
        <member sequence="1" eradCode="10000001" role="principal_investigator">
          <affiliation><institution>見本大学</institution></affiliation>
          <personalName><familyName>見本</familyName><givenName>太郎</givenName></personalName></member>
        <projectStatus statusCode="{status}"/>{summary}
        <periodOfAward><startFiscalYear>2022</startFiscalYear></periodOfAward></summary>
      <summary xml:lang="en"><title>A sample
            study</title><institution niiCode="99999" sequence="1">Sample University</institution>
        <member sequence="1" eradCode="10000001" role="principal_investigator">
          <personalName><fullName>MIHON Taro</fullName></personalName></member></summary>
      {reported if rest is None else rest}</grantAward>"""


def awards(*each):
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<grantAwards>{"".join(each)}</grantAwards>'


def dumped(value, **options):
    return json.dumps(value, ensure_ascii=False, **options)


def from_json(data, **options):
    data = dumped(data) if isinstance(data, dict | list) else data
    return list(read_researchers(io.BytesIO(data.encode() if isinstance(data, str) else data), "in", **options))


def from_xml(data, **options):
    return list(read_awards(io.BytesIO(data.encode() if isinstance(data, str) else data), "in", **options))


def works(items):
    """By the last part of their keys."""
    return {item.key.rpartition(":")[2]: item for item in items if isinstance(item, Work)}


def omitted(items):
    return {item.key: item.finding.id for item in items if isinstance(item, Omitted)}
