from support.works import codes, converted, link, profile, project, relations, settings, talk

from jalcbridge.api.converting import convert
from jalcbridge.model.decisions import Correction, Corrections, Relation
from jalcbridge.model.work import Grant, Name, Person

KEY = "researchmap:presentations:1"


def corrected(*items, **fields):
    return converted(*items, corrections=Corrections({KEY: Correction(**fields)}))["1"]


def test_a_correction_unblocks_a_record():
    record = corrected(
        talk(1, date="2024-13-45"), date="2021-03-09", url="https://example.org/記録", publisher="Sample Press"
    )
    content = record.content
    assert (content.publication_date.day, content.url) == (9, "https://example.org/%E8%A8%98%E9%8C%B2")
    assert (content.publisher.name, content.publisher.lang) == ("Sample Press", "en")
    assert "empty-landing-page" not in codes(record)


def test_lists_replace_the_sources():
    record = corrected(
        profile(),
        talk(1, see_also=link("https://example.org/old")),
        project(2, talks=[1]),
        creators=[Person({"ja": Name("", "見本研究会")}, is_group=True)],
        grants=[Grant(funder={"ja": "見本財団"}, number="A-1")],
        relations=[Relation("references", "DOI", "10.5555/x")],
    )
    assert [creator.type for creator in record.content.creators] == ["institute"]
    assert [fund.name for fund in record.content.funds] == ["見本財団"]
    assert relations(record) == [("references", "10.5555/x")]


def test_a_correction_whose_source_has_changed_is_reported_and_still_applies():
    record = corrected(talk(1, "今の題"), title_ja="直した題", was={"title_ja": "前の題", "date": "1999"})
    assert record.content.titles[0].title == "直した題"
    assert [each.field for each in record.findings if each.code == "correction-stale"] == ["title"]
    assert "correction-stale" not in codes(
        corrected(talk(1, "前の題"), title_ja="直した題", was={"title_ja": "前の題"})
    )


def test_a_name_is_fixed_once_for_all_records():
    fixes = Corrections(names={"例示 花子": Person({"ja": Name("例示花", "子")})})
    records = converted(talk(1, "甲"), talk(2, "乙"), corrections=fixes)
    assert [record.content.creators[1].names[0].last_name for record in records.values()] == ["例示花", "例示花"]


def test_update_names_every_record_that_changes():
    with convert([talk(1), talk(2), talk(3, "無関係"), project(4, talks=[2])], settings()) as conversion:
        before = {record.key: record for record in conversion.records()}
        named = conversion.update(Corrections({KEY: Correction(exclude=True)}))
        changed = {record.key for record in conversion.records() if record != before[record.key]}
        assert {KEY, "researchmap:research_projects:4"} <= changed <= named
        assert "researchmap:presentations:3" not in named
        conversion.update(Corrections())
        assert {record.key: record for record in conversion.records()} == before


def test_a_record_whose_correction_cannot_be_read_does_not_go_out_without_it(tmp_path):
    sheet = tmp_path / "sheet.csv"
    sheet.write_text(f"key,exclude\n{KEY},perhaps\n", encoding="utf-8")
    with convert([talk(1), talk(2, "別の発表")], settings(corrections=sheet)) as conversion:
        assert [record.outcome for record in conversion.records()] == ["blocked", "ready"]
