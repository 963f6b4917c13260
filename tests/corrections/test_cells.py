import pytest

from jalcbridge.decisions.cells import format_cell, parse_cell
from jalcbridge.decisions.lists import CellError
from jalcbridge.model.decisions import Relation
from jalcbridge.model.work import Affiliation, Grant, Name, Person

ICHIRO = {"ja": Name("見本", "一郎")}


@pytest.mark.parametrize(
    ("column", "cell", "value"),
    [
        ("date", "令和3年3月9日", "2021-03-09"),
        ("date", "－", None),
        ("url", "https://example.org/見本", "https://example.org/%E8%A6%8B%E6%9C%AC"),
        ("exclude", "ＴＲＵＥ", True),
        ("approve", "○", True),
        ("exclude", "いいえ", None),
        ("title_en", "None", ""),
        ("creators", "なし", []),
        ("creators", "-", None),
        ("creators", "de Sample / Jane Mary", [Person({"en": Name("de Sample", "Jane Mary")})]),
        ("creators", "見本\u3000一郎；Jane Doe", [Person(ICHIRO), Person({"en": Name("", "Jane Doe")})]),
        ("creators", "［見本 研究会］", [Person({"ja": Name("", "見本 研究会")}, is_group=True)]),
        (
            "creators",
            "見本, 一郎｜Mihon, Ichiro | 0000-0002-1825-0097 | erad:00000001 | ＠見本機構 = 00097mb19",
            [
                Person(
                    ICHIRO | {"en": Name("Mihon", "Ichiro")},
                    ids={"orcid": "0000-0002-1825-0097", "erad": "00000001"},
                    affiliations=[Affiliation({"ja": "見本機構"}, "00097mb19")],
                )
            ],
        ),
        (
            "funding",
            "見本財団 | 0012\nSample Fund | | 見本事業 | 10.5555/g",
            [
                Grant({"ja": "見本財団"}, number="0012"),
                Grant({"en": "Sample Fund"}, {"ja": "見本事業"}, doi="10.5555/g"),
            ],
        ),
        (
            "relations",
            "ispartof https://doi.org/10.5555/a;b; isPublishedIn | 978-4-00-000000-0\nreferences|https://example.org/",
            [
                Relation("isPartOf", "DOI", "10.5555/a;b"),
                Relation("isPublishedIn", "ISBN", "9784000000000"),
                Relation("references", "URL", "https://example.org/"),
            ],
        ),
    ],
)
def test_a_cell_is_read_and_written_back(column, cell, value):
    assert parse_cell(column, cell) == value
    assert parse_cell(column, format_cell(column, value) or "-") == value


@pytest.mark.parametrize(
    ("column", "cell"),
    [
        ("date", "3/9/2021"),
        ("url", "javascript:void(0)"),
        ("exclude", "x"),
        ("title_ja", "#NAME?"),
        ("creators", "見本 一郎、見本 二郎"),
        ("creators", "見本 一郎, 見本 二郎"),
        ("creators", "Jane Doe, John Roe"),
        ("creators", "見本 一郎 | 見本大学"),
        ("creators", "見本 一郎 | 0000-0002-1825-0098"),
        ("creators", "見本 一郎 | @見本機構 = https://ror.org/00097mb18"),
        ("creators", ";"),
        ("creators", "見本一郎, 見本二郎"),
        ("funding", "22K00001"),
        ("funding", "見本財団 22K00001"),
        ("relations", "https://example.org/"),
        ("relations", "cites | 10.5555/a"),
        ("date", "20244"),
        ("language", "どこか"),
        *(("creators", f"甲野{gap}一郎{joint}乙川{gap}二葉") for gap in ("", " ") for joint in " ・/,"),
        ("creators", "Jane Doe and John Roe"),
        ("creators", "Jane Doe John Roe"),
        ("funding", "科研費 JP22K01234 基盤研究"),
        ("funding", "見本財団、甲乙財団"),
    ],
)
def test_a_doubtful_cell_is_refused(column, cell):
    with pytest.raises(CellError):
        parse_cell(column, cell)
