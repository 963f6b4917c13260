"""The reference cases, from their files to the XML and the report of `jalcbridge convert`."""

import json
import re
from pathlib import Path
from typing import NamedTuple

import pytest
from support.cli import SETTINGS, run

from jalcbridge.formats.jalc.model import Content
from jalcbridge.formats.jalc.reader import read_contents

ORCID = "0000-0002-1825-0097"


class Result(NamedTuple):
    status: int
    contents: dict[str, Content]
    report: dict[str, dict]
    everything: str

    def codes(self, number):
        return [each["code"] for each in self.report[number]["findings"]]


@pytest.fixture
def case(shared):
    def convert(name, *options):
        result = run("convert", shared / "cases" / name, "-o", "out.xml", "--report", "r.jsonl", *SETTINGS, *options)
        xml, report = (Path(each).read_text(encoding="utf-8") for each in ("out.xml", "r.jsonl"))
        contents = {each.doi.rpartition(".")[2]: each for each in read_contents(Path("out.xml"))}
        lines = {line["key"].rpartition(":")[2]: line for line in map(json.loads, report.splitlines())}
        return Result(result.exit_code, contents, lines, xml + report + result.output)

    return convert


def has_orcid(creator):
    return any(ORCID in each.value for each in creator.researcher_ids)


def families(content):
    return [creator.names[-1].last_name for creator in content.creators]


def test_private(case):
    result = case("private.jsonl")
    assert list(result.contents) == ["1"]
    assert not re.search(f"SECRET|{ORCID}|90000001|22K99999", result.everything)


def test_values(case):
    result = case("values.jsonl")
    one, two, three, five, nine = (result.contents[number] for number in "12359")
    assert one.titles[0].title == "CO₂ uptake & loss in E. coli at pH < 7 and T > 30"
    assert has_orcid(one.creators[0])
    assert ([title.lang for title in two.titles], two.content_language) == (["en"], "en")
    assert three.titles[0].title.isprintable() and three.content_language == "ja"
    assert three.relations[0].value.isascii() and "%" in three.relations[0].value
    assert [result.report[number]["outcome"] for number in "478"] == ["blocked"] * 3
    assert result.report["4"]["findings"][0]["field"] == "date"
    assert "2,000" in result.report["8"]["findings"][0]["message"]
    assert five.publication_date.model_dump() == {"year": 2023, "month": 9, "day": 4}
    assert nine.publication_date.month is None
    assert (result.codes("6"), result.codes("10"), result.status) == (["has-doi"], ["has-doi"], 1)
    manuscripts = case("values.jsonl", "--manuscripts").contents
    assert (manuscripts["10"].relations[0].relation, "6" in manuscripts) == ("isManuscriptOf", False)


def test_names(case):
    contents = {int(number): content for number, content in case("names.jsonl").contents.items()}
    holders = {number: list(map(has_orcid, content.creators)) for number, content in contents.items()}
    assert [len(holders[number]) for number in range(1, 15)] == [1, 3, 3, 2, 1, 1, 2, 2, 2, 2, 3, 2, 2, 2]
    assert all(holders[number][0] and sum(holders[number]) == 1 for number in (1, 2, 3, 4, 7, 8, 9, 10, 11, 12))
    assert (holders[13], holders[14]) == ([False, False], [False, True])
    assert [families(contents[number])[1] for number in range(7, 11)] == ["Suzuki", "Smith", "van der Berg", "Suzuki"]
    assert families(contents[11]) == ["Yamada", "Suzuki", "Smith"]
    assert [contents[number].creators[0].type for number in (5, 6)] == ["person", "institute"]
    assert [name.last_name for name in contents[14].creators[0].names] == ["鈴木", "Suzuki"]


def test_affiliations(case):
    places = {number: each.creators[0].affiliations for number, each in case("affiliations.jsonl").contents.items()}
    ids = {n: {each.value.rpartition("/")[2] for place in places[n] for each in place.identifiers} for n in places}
    assert ids["1"] == {"00p4k0j84", "grid.177174.3"}
    assert places["2"][0].names[0].name == "東大阪大学" and "035t8zc32" not in ids["2"]
    assert "00ws30h19" in ids["3"] and "035t8zc32" in ids["4"] and {"035t8zc32", "01sjwvz98"} <= ids["6"]
    assert places["5"] == places["7"] == ()


def test_funding(case):
    contents = case("funding.jsonl").contents
    first, second = (
        {tuple(group[0].value for group in fund.award_groups): bool(fund.identifiers) for fund in contents[n].funds}
        for n in "12"
    )
    assert first == {("JP21H04321", "JP22K01234"): True, ("JPMJCR20A1",): True, ("01312202",): False}
    assert second == {("JP23K29999",): True}


def test_duplicates_in_either_order(case, shared):
    backwards = Path("backwards.jsonl").resolve()
    backwards.write_bytes(b"\n".join((shared / "cases" / "duplicates.jsonl").read_bytes().splitlines()[::-1]))
    result = case("duplicates.jsonl")
    assert sorted(result.contents) == ["1", "3", "4", "5"]
    assert all(creator.researcher_ids[0].type == "ORCID" for creator in result.contents["1"].creators)
    assert result.codes("2") == ["duplicate"]
    assert [result.report[number]["outcome"] for number in "67"] == ["skipped"] * 2
    assert case(backwards).contents == result.contents


def test_text_and_corrections(case, shared):
    result = case("text.jsonl", "--corrections", shared / "cases" / "corrections.csv")
    assert "<script" not in Path("out.xml").read_text(encoding="utf-8")
    assert not result.contents["1"].relations and "link-dropped" in result.codes("1")
    assert result.contents["2"].publication_date.model_dump() == {"year": 2021, "month": 3, "day": 9}
    assert result.contents["2"].url == "https://repo.example.org/records/2"
    assert result.codes("3") == ["excluded"] and "presentations:999" in result.everything


def test_cataloguing_of_titles_people_and_books(case):
    result = case("cataloguing.jsonl")
    titles = {int(n): [(t.title, t.subtitle) for t in each.titles] for n, each in result.contents.items()}
    assert [titles[number][0][0] for number in (*range(1, 9), 26)] == [
        "Schrödinger operators on Riemannian samples",
        "In vivo imaging of CO₂",
        "Decay of B⁰ → μ⁺μ⁻ at √s=13 TeV",
        "Samples for $5 and $10",
        "Spin 1/2 chains",
        "Sums of xⁿ near T_c",
        "It’s a β-sheet",
        "日本の大学とカタカナのfile",
        "可視化の道具",
    ]
    assert (titles[10], len(titles[23])) == ([("見本の歴史", "明治期を中心に")], 2)
    creators = {int(number): content.creators for number, content in result.contents.items()}
    names = [[(n.last_name, n.first_name, n.suffix) for c in creators[at] for n in c.names] for at in range(11, 15)]
    assert names == [[("Sample", "Henry F.", "III")]] * 2 + [[("Müller", "Hans", None)]] * 2
    assert (len(creators[16]), list(map(has_orcid, creators[17]))) == (1, [True, False])
    said = {"9": "not-yet-published", "22": "not-yet-published", "15": "garbled", "16": "creators-incomplete"}
    assert all(
        code in result.codes(n) for n, code in (said | {"17": "name-repeated", "29": "leader-not-named"}).items()
    )
    assert [result.contents[n].relations[0].relation for n in ("26", "27")] == ["isPublishedIn", "isIdenticalTo"]
