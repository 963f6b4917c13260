import pytest
from pydantic import ValidationError
from support.contents import ROR, full, small

from jalcbridge.errors import SettingsError
from jalcbridge.formats.jalc.writer import content_xml, document_bytes
from jalcbridge.model.relations import RELATIONS

NAME = {"names": [{"first_name": "見本"}]}
PLACE = {"names": [{"name": "見本大学", "lang": "ja"}], "sequence": 1}


@pytest.mark.parametrize(
    "changes",
    [
        {"doi": "sample/1"},
        {"doi": "10.5555/a:b"},
        {"doi": "10.5555/a\n"},
        {"url": "https://example.org/見本"},
        {"url": "file:///sample"},
        {"titles": []},
        {"titles": [{"title": "\u3000 "}]},
        {"titles": [{"title": "a\x0bb"}]},
        {"titles": [{"title": "a\ud800"}]},
        {"titles": [{"title": "あ" * 2001}]},
        {"titles": [{"title": "a", "lang": "jp"}]},
        {"titles": [{"title": "a", "lang": "ja"}, {"title": "b"}]},
        {"titles": [{"title": "a", "lang": "ja"}, {"title": "b", "lang": "ja"}]},
        {"creators": [NAME | {"sequence": 2}]},
        {"creators": [NAME, NAME | {"sequence": 1}]},
        {"creators": [NAME | {"affiliations": [PLACE, PLACE]}]},
        {"creators": [NAME | {"researcher_ids": [{"type": "ORCID", "value": "0000-0002-1825-0097"}]}]},
        {
            "creators": [
                NAME | {"researcher_ids": [{"type": "ORCID", "value": "https://orcid.org/0000-0002-1825-0098"}]}
            ]
        },
        {"funds": [{"name": "見本財団", "identifiers": [{"type": "ROR", "value": ROR[:-1] + "8"}]}]},
        {"funds": [{"name": "見本財団", "award_groups": [[]]}]},
        {"publication_date": {"year": 2023, "month": 2, "day": 29}},
        {"publication_date": {"year": 2023, "day": 1}},
        {"publisher": {"name": "見本大学", "location": "JAP"}},
        {"edition": {}},
        {"relations": [{"value": "10.5555/a", "type": "DOI", "relation": "IsPartOf"}]},
        {"relations": [{"value": "10.5555/a", "type": "DOI", "relation": "fullTextPdf"}]},
        {"relations": [{"value": "9784000000001", "type": "ISBN", "relation": "isPartOf"}]},
    ],
    ids=lambda changes: ascii(changes)[:70],
)
def test_an_invalid_record_cannot_be_built(changes):
    with pytest.raises(ValidationError):
        small(**changes)


def test_the_relations_are_the_manuals(shared):
    manual = (shared / "specs/jalc-general-data-manual.txt").read_text(encoding="utf-8")
    table = manual[manual.index("isDerivedFrom") :].split("\n*1")[0]
    assert tuple(line.split()[0] for line in table.splitlines() if line.strip()) == RELATIONS
    assert len(set(RELATIONS)) == 54


def test_the_stored_form_never_changes():
    """Ledgers hold it: any change here would make every registered record look edited."""
    assert content_xml(small(titles=[{"title": "a < b & c"}], publication_date={"year": 2024, "month": 6})) == (
        "<content>\n  <doi>10.5555/sample.1</doi>\n  <url>https://repo.example.org/1</url>\n"
        "  <title_list>\n    <titles>\n      <title>a &lt; b &amp; c</title>\n    </titles>\n  </title_list>\n"
        "  <publication_date>\n    <year>2024</year>\n    <month>06</month>\n  </publication_date>\n"
        "  <publisher>\n    <publisher_name>見本大学</publisher_name>\n  </publisher>\n</content>"
    )


def test_a_stored_record_is_written_like_a_built_one():
    built = document_bytes([small(), full(2)], site_id="SI/SAMPLE", asynchronous=True)
    assert document_bytes([small(), content_xml(full(2))], site_id="SI/SAMPLE", asynchronous=True) == built
    assert b'<content sequence="2">' in built
    assert b"<result_method>2</result_method>" in built


@pytest.mark.parametrize("site_id", ["", "SI/見本", "SI/A B", "S" * 101])
def test_a_bad_site_id_is_refused(site_id):
    with pytest.raises(SettingsError, match="site ID"):
        document_bytes([small()], site_id=site_id)
