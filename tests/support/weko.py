"""A small item type of our own, works to export, and the rows of a package."""

import csv
import io
import json
import zipfile
from pathlib import Path

import jalcbridge
from jalcbridge.work import Affiliation, Link, Name, Person, Work

NOON = 1_900_000_000
TODAY = "2030-03-18"
COLUMNS = """t[0].subitem_title t[0].subitem_title_language k.resourcetype c[0].creatorNames[0].creatorName
c[0].creatorNames[0].creatorNameLang p[0].subitem_publisher d[0].subitem_date_issued_datetime
d[0].subitem_date_issued_type v.subitem_volume s.subitem_start_page x[0].subitem_description
x[0].subitem_description_type r[0].subitem_relation_type r[0].subitem_relation_type_id.subitem_relation_type_id_text
r[0].subitem_relation_type_id.subitem_relation_type_select f[0].filename f[0].url.url f[0].accessrole
f[0].date[0].dateValue f[0].date[0].dateType f[0].licensetype"""


def settings(**changes):
    return jalcbridge.ExportSettings(**{"publisher": "見本大学", "ledger": Path("store.sqlite"), **changes})


def paper(number=1, **changes):
    """Return an article that has all that a DOI needs."""
    author = Person({"ja": Name("甲野", "一郎")}, affiliations=[Affiliation({"ja": "見本大学"})])
    fields = {
        "titles": {"ja": ("見本の論文", "架空の湖の水温", "仮の道具の作り方", "空想上の言語の文法")[number - 1]},
        "date": f"202{number}-06",
        "creators": [author],
        "subtype": "scientific_journal",
        "publisher": {"ja": "架空学会"},
        "volume": "3",
        "pages": "12-20",
        "links": [Link(f"https://files.example.org/{number}.pdf", "manuscript")],
    }
    return Work(f"sample:published_papers:{number}", "published_papers", **(fields | changes))


def template(without=(), encoding="utf-8-sig", required=()):
    keys = ["#.id", *(f".metadata.{key}" for key in COLUMNS.split() if not key.startswith(tuple(without)))]
    options = ["#", *("Required" if key.startswith(tuple(required)) else "" for key in keys[1:])]
    rows = [["#ItemType", "見本(7)", "https://repo.example.org/items/jsonschema/7"], keys, keys, ["#"], options]
    Path("template.tsv").write_text("".join("\t".join(row) + "\n" for row in rows), encoding=encoding)
    return "template.tsv"


def exported_type():
    """Return an item type's export in which no key is one of WEKO's usual ones."""
    title = {"properties": {"a": {"type": "string"}, "b": {"enum": [None, "ja"]}}, "required": ["a", "b"]}
    schema = {"one": {"type": "array", "items": title}, "two": {"properties": {"c": {"enum": ["journal article"]}}}}
    mapping = {"one": {"title": {"@value": "a", "@attributes": {"xml:lang": "b"}}}, "two": {"type": {"@value": "c"}}}
    render = {"table_row_map": {"mapping": {key: {"jpcoar_mapping": each} for key, each in mapping.items()}}}
    Path("ItemType.json").write_text(json.dumps({"id": 9, "schema": {"properties": schema}, "render": render}))
    return "ItemType.json"


def export(inputs, path="out.zip", item_type=None, given=None, **options):
    """Return the result, and each record by its key."""
    records = []
    options = {"item_type": item_type or template(), "index": 1, "clock": lambda: NOON, **options}
    result = jalcbridge.export_weko(inputs, given or settings(), path, each=records.append, **options)
    return result, {record.key: record for record in records}


def rows(path="out.zip"):
    """Return the filled cells of each row, by their keys without `.metadata.`."""
    with zipfile.ZipFile(path) as archive:
        text = archive.read("data/items.tsv").decode("utf-8-sig")
    table = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t"))
    keys = [key.removeprefix(".metadata.") for key in table[1]]
    return [{key: cell for key, cell in zip(keys, row, strict=True) if cell} for row in table[5:]]


def ids(record):
    return [each.id for each in record.findings]
