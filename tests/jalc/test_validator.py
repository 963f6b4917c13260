import re
from copy import deepcopy
from pathlib import Path

import pytest
import xmlschema
from lxml import etree
from pydantic import ValidationError
from support.contents import full, small

from jalcbridge.errors import InputError
from jalcbridge.formats.jalc import reader, schema, splitter
from jalcbridge.formats.jalc.validator import validate
from jalcbridge.formats.jalc.writer import document_bytes

FILE = document_bytes([full(1), small(2)], site_id="SI/SAMPLE").decode()
RULES = {
    *("doi", "doi-suffix", "url", "isbn", "orcid", "orcid-form", "ror", "relation", "full-text-type", "date"),
    *("day-without-month", "edition-empty", "lang-missing", "lang-repeated", "first-creator", "creator-sequence"),
    *("affiliation-sequence", "repeated-sequence", "repeated-doi", "no-head", "site-id"),
}


def faults_of(text, **options):
    return list(validate(text.encode("utf-8", "surrogateescape"), **options))


def line_of(text, part):
    return text[: text.index(part)].count("\n") + 1


def test_a_full_record_is_valid_and_uses_the_whole_schema():
    assert faults_of(FILE) == []
    declared = set(re.findall(r'<xs:(?:element|attribute) name="(\w+)"', schema.SCHEMA_PATH.read_text("utf-8")))
    assert {name for node in etree.fromstring(FILE.encode()).iter() for name in (node.tag, *node.attrib)} == declared


@pytest.mark.parametrize(
    ("old", "new", "code", "field"),
    [
        ("10.5555/sample.1", "sample/1", "doi", "doi"),
        ("10.5555/sample.1", "10.5555/a#1", "doi-suffix", "doi"),
        ("10.5555/sample.2", "10.5555/SAMPLE.1", "repeated-doi", "doi"),
        ('<content sequence="2"', '<content sequence="001"', "repeated-sequence", "@sequence"),
        ('<content sequence="2"', '<content sequence="二"', "digits", "@sequence"),
        ('<content sequence="2">', "<content >", "missing-attribute", "@sequence"),
        ("example.org/1<", "example.org/一<", "ascii", "url"),
        ("example.org/1<", "example.org/a b<", "url", "url"),
        ("A sample", "長" * 2001, "too-long", "title_list/titles[2]/title"),
        ("A sample", "\u3000", "blank", "title_list/titles[2]/title"),
        ("A sample", "<i>E. coli</i>", "markup", "title_list/titles[2]/title"),
        ('<titles lang="en">', "<titles>", "lang-missing", "title_list/titles[2]/@lang"),
        ('<titles lang="en">', '<titles  lang="ja">', "lang-repeated", "title_list/titles[2]/@lang"),
        ('<titles lang="en">', '<titles lang="jp">', "language", "title_list/titles[2]/@lang"),
        ('<titles lang="en">', '<titles lang="ja-Kana">', "language", "title_list/titles[2]/@lang"),
        ('creator sequence="1"', 'creator sequence="3"', "first-creator", "creator_list/creator[1]/@sequence"),
        ('creator sequence="2"', 'creator sequence="01"', "creator-sequence", "creator_list/creator[2]/@sequence"),
        ('creator sequence="2"', 'creator sequence="0"', "ordinal", "creator_list/creator[2]/@sequence"),
        ('"institute"', '"group"', "choice", "creator_list/creator[2]/@type"),
        ('type="institute"', 'role="x"', "unknown-attribute", "creator_list/creator[2]/@role"),
        ('affiliation sequence="2"', 'affiliation sequence="01"', "affiliation-sequence", "affiliation[2]/@sequence"),
        ("1825-0097", "1825-0098", "orcid", "id_code"),
        ("https://orcid.org/0000", " 0000", "orcid-form", "id_code"),
        ("00097mb19", "00097mb18", "ror", "affiliation_identifier"),
        ("<month>02<", "<month>2<", "two-digits", "publication_date/month"),
        ("<month>02<", "<month> 02<", "padded", "publication_date/month"),
        ("<year>2024<", "<year>R6<", "year", "publication_date/year"),
        ("date>\n    <year>2024", "date>\n    <year>2023", "date", "publication_date"),
        ("JPN", "JAP", "country", "publisher/location"),
        ("isPartOf", "IsPartOf", "relation-misspelt", "related_content[1]/@relation"),
        ("isPartOf", "cites", "relation", "related_content[1]/@relation"),
        ("9784000000000", "9784000000001", "isbn", "related_content[3]"),
        ("<version>1.0</version>", "<verison>1</verison>", "misspelt", "edition/verison"),
        ("<version>1.0</version>", "<colour/>", "unknown-element", "edition/colour"),
        ("<version>1.0</version>", "<variation>x</variation>", "repeated", "edition/variation[2]"),
        ("</format>", "</format>\u3000", "stray-text", "edition/format"),
        ("<subtitle>副題</subtitle>", "<title>x</title>", "repeated", "title[2]"),
        ("A sample", "R&D", "syntax-ampersand", "title_list/titles/title"),
        ("A sample", "a&nbsp;b", "syntax-entity", "title"),
        ("<subtitle>副題", '<subtitle xsi:nil="false">副題', "syntax-prefix", "titles"),
        ("<subtitle>副題", '<subtitle xml:lang="ja">副題', "unknown-attribute", "subtitle/@xml:lang"),
        ("A sample", "a\x0bb", "syntax-character", "title"),
        ("A sample", "a\udcffb", "syntax-bytes", "title"),
        ("A sample", "a < b", "syntax", "title"),
        ("A sample</title>", "a</titel>", "syntax-tag", "title"),
        ("SI/SAMPLE", "SI/ SAMPLE", "site-id", "body/site_id"),
        (">99<", ">03<", "classification", "head/content_classification"),
        ("<root>", '<root xmlns="urn:x">', "namespace", ""),
        ("</root>", "</root><root/>", "syntax-trailing", ""),
        ("</body>", "<site_id>X</site_id></body>", "repeated", "body/site_id[2]"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_fault_is_reported_once_with_its_line_and_field(old, new, code, field):
    (fault,) = faults_of(FILE.replace(old, new, 1))
    assert (fault.code, fault.line) == (code, line_of(FILE, old))
    assert fault.field.endswith(field)
    assert fault.describe("en") != fault.describe("ja")


def test_every_fault_of_a_record_is_reported():
    text = FILE.replace("<doi>10.5555/sample.1</doi>", "<note/><doi>x</doi>").replace("<year>2024</year>", "", 1)
    text = text.replace("<url>https://repo.example.org/1</url>", "").replace("</edition>", "</edition><url>y</url>")
    faults = faults_of(text)
    assert [fault.code for fault in faults] == ["unknown-element", "doi", "missing", "order", "url"]
    assert {(fault.sequence, fault.doi) for fault in faults} == {("1", "x")}


def test_lines_are_right_past_65535_even_within_one_record():
    text = FILE.replace("<edition>", "\n" * 70_000 + "<edition><empty/>").replace("/sample.2", "/sample 2")
    text = text.replace("</body>", "\n\n<stray/></body>")
    assert [fault.line for fault in faults_of(text)] == [line_of(text, x) for x in ("<empty", "sample 2", "<stray")]


def test_a_file_cut_anywhere_is_never_valid():
    data = FILE.rstrip().encode()
    for end in (*range(0, len(data), 53), len(data) - 1):
        assert any(fault.severity == "error" for fault in validate(data[:end]))


def test_no_head_is_only_a_warning():
    (fault,) = faults_of(re.sub("<head>.*</head>", "", FILE, flags=re.DOTALL))
    assert (fault.code, fault.severity) == ("no-head", "warning")


def test_entities_are_neither_expanded_nor_fetched(tmp_path):
    (tmp_path / "note.txt").write_text("MARKER")
    doctype = f'<!DOCTYPE root [<!ENTITY a SYSTEM "{(tmp_path / "note.txt").as_uri()}"><!ENTITY b "MARKER">]>'
    faults = faults_of(FILE.replace("<root>", doctype + "<root>").replace("JPN", "&a;&b;"))
    assert [(fault.code, fault.line) for fault in faults] == [("doctype", 2)]


def test_a_comment_that_never_ends_is_not_held_without_limit(monkeypatch):
    monkeypatch.setattr(splitter, "MAX_PIECE", 5000)
    assert [fault.code for fault in faults_of(FILE.replace("A sample", "<!--" + "x" * 5000))] == ["too-large"]


@pytest.mark.parametrize(("name", "mend"), [("a b.xml", "a_b.xml"), ("2024.06.xml", "2024_06.xml"), ("見本.xml", "")])
def test_the_files_name(name, mend):
    Path(name).write_text(FILE, encoding="utf-8")
    assert [dict(fault.params)["suggestion"] for fault in validate(Path(name))] == ([mend] if mend else [])
    assert list(validate(Path(name), name="")) == []


def _mutants():
    """The file with each element dropped, doubled and moved, and each value emptied or put at a length limit."""
    original = etree.fromstring(document_bytes([full()], site_id="SI/SAMPLE"))
    limits = {kind.limit for kind in schema.value_types().values() if kind.limit}
    edits = [
        lambda node: node.getparent().remove(node),
        lambda node: node.addnext(deepcopy(node)),
        lambda node: node.getparent().insert(0, node),
        lambda node: node.attrib.clear(),
        lambda node: setattr(node, "text", ""),
        lambda node: setattr(node, "text", "あ"),
    ]
    for place, found in list(enumerate(original.iter()))[1:]:
        grow = [] if len(found) else [size + 1 for size in limits if size >= 100]
        longer = [lambda node, size=size: setattr(node, "text", node.text.ljust(size, "x")) for size in grow]
        longer += [
            lambda node, size=size, name=name: node.set(name, "x" * size)
            for name in found.attrib
            for size in (300, 301)
        ]
        for edit in edits + longer:
            root = deepcopy(original)
            edit(list(root.iter())[place])
            yield root, edit in edits


def test_the_validator_xmlschema_and_the_model_agree():
    other, compiled = xmlschema.XMLSchema(schema.SCHEMA_PATH), schema.compiled()
    for root, is_structural in _mutants():
        text = etree.tostring(root, encoding="utf-8")
        codes = {fault.code for fault in validate(text)}
        assert "schema" not in codes
        assert (codes <= RULES) == compiled.validate(root), (codes, text.decode())
        if is_structural:
            assert other.is_valid(root) == compiled.validate(root)
        if codes <= {"no-head"}:
            assert len(list(reader.read_contents(text))) == 1
        elif codes == {"too-long"} and len(root.findtext("body/site_id")) <= 100:
            with pytest.raises(ValidationError):
                reader._content(root.find("body/content"))


def test_a_further_schema_is_applied_too():
    stricter = schema.SCHEMA_PATH.read_text("utf-8").replace('type="edition" minOccurs="0"', 'type="edition"')
    Path("official.xsd").write_text(stricter.replace('<xs:enumeration value="0"/>', "", 1), encoding="utf-8")
    faults = faults_of(FILE, xsd="official.xsd")
    assert [(fault.code, fault.line, fault.sequence) for fault in faults] == [
        ("official", line_of(FILE, "<error_process"), ""),
        ("official", line_of(FILE, '<content sequence="2"'), "2"),
    ]


@pytest.mark.parametrize("content", [None, "", "not XML", "<root/>"])
def test_an_unusable_schema_is_refused(content):
    if content is not None:
        Path("official.xsd").write_text(content)
    with pytest.raises(InputError, match=r"official\.xsd can't be used"):
        validate(FILE.encode(), xsd="official.xsd")


def test_the_manuals_sample_passes_the_schema_and_breaks_the_rules(shared):
    sample = shared / "cases/manual-sample.xml"
    assert xmlschema.XMLSchema(schema.SCHEMA_PATH).is_valid(sample)
    assert sorted(fault.code for fault in validate(sample)) == ["doi"] * 2 + ["orcid"] + ["relation"] * 2 + ["ror"] * 6


def test_a_ror_id_is_checked_even_with_no_type():
    untyped = re.sub(r'(<affiliation_identifier) type="ROR"[^>]*>[^<]*', r"\1>https://ror.org/{}", FILE, count=1)
    assert faults_of(untyped.replace("{}", "00097mb19")) == []
    assert [fault.code for fault in faults_of(untyped.replace("{}", "00097mb18"))] == ["ror"]
