"""What is sent, what is not, and whose DOI is whose."""

import json
from pathlib import Path

import pytest
from support.deposits import content
from support.released import ledger_contents
from support.runs import LEDGER, doi, entries, talks
from support.works import SECOND, article, codes, project, settings, talk

from jalcbridge.api.converting import convert
from jalcbridge.api.depositing import deposit
from jalcbridge.errors import InputError, LedgerError
from jalcbridge.formats.jalc.model import Title
from jalcbridge.formats.jalc.writer import document_bytes
from jalcbridge.resolve import doi_assignment


def notices(result):
    return [notice.id for notice in result.plan.notices]


def written(*items, name="out.xml", **changes):
    with convert(list(items), settings(**changes)) as conversion:
        conversion.write_xml(name)
    return Path(name)


def test_only_what_is_new_or_changed_is_sent(rig):
    rig.deposit(talks(1, 2))
    result = rig.deposit([*talks(1), talk(2, "改めた題目", date="1952-06-14"), *talks(3), talk(4, date=None)])
    plan = result.plan
    assert (plan.new, plan.changed, plan.unchanged, plan.blocked) == (1, 1, 1, 1)
    assert plan.changes == [("researchmap:presentations:2", doi(2), ("title", "date"))]
    assert rig.outcomes == "unchanged registered registered blocked"
    assert [rig.sandbox.record(doi(n)).deposits for n in (1, 2, 3)] == [1, 2, 1]
    assert "改めた題目" in rig.xml(doi(2))


def test_a_second_run_sends_nothing_and_leaves_the_dois_as_they_are(rig):
    items = [*talks(1, 2), project(9, talks=[1])]
    rig.deposit(items)
    before = (rig.requests, ledger_contents(LEDGER))
    rig.now += 86400
    result = rig.deposit(items[::-1])
    assert (result.counts, result.plan.intake.counts) == ({"unchanged": 3}, {"unchanged": 3})
    assert (rig.requests, ledger_contents(LEDGER)) == before


def test_a_dry_run_makes_and_changes_no_file():
    Path("fixes.csv").write_text("key,title_ja\nresearchmap:presentations:1,直した題目\n", encoding="utf-8")
    chosen = settings(ledger=LEDGER, corrections=Path("fixes.csv"))
    assert deposit(talks(1), chosen, dry_run=True).plan.new == 1
    assert [path.name for path in Path().iterdir()] == ["fixes.csv"]
    deposit(talks(1, 2), settings(ledger=LEDGER))
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert deposit(talks(1), chosen, dry_run=True).plan.fields == {"title": 1}
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_with_no_ledger_nothing_is_kept():
    assert deposit(talks(1), settings()).counts == {"registered": 1}
    assert not list(Path().iterdir())


def test_nothing_is_sent_unless_confirmed(rig):
    seen = []
    result = rig.deposit(talks(1), confirm=lambda plan: seen.append((plan.new, rig.requests)))
    assert (seen, result.counts, rig.requests, entries()) == ([(1, 0)], {"ready": 1}, 0, [])
    assert "not-sent" in codes(rig.records["1"])


def test_a_second_run_cannot_start_while_one_waits_for_its_answer(rig):
    def confirm(_):
        with pytest.raises(LedgerError, match="Another run"):
            deposit(talks(1), settings(ledger=LEDGER))
        return True

    assert rig.deposit(talks(1), confirm=confirm).counts == {"registered": 1}


@pytest.mark.parametrize(
    "later",
    [
        [talk(5, "まったく別の題目")],
        [talk(1, user=SECOND)],
        [talk(1, user=SECOND), talk(5)],
        [talk(77)],
        [talk(5, identifiers={"doi": [doi(5).upper()]})],
    ],
    ids=["edited", "co-author alone", "co-author too", "new key", "our DOI comes back"],
)
def test_a_doi_stays_with_its_work(rig, later):
    rig.deposit([talk(5)])
    for _ in range(2):
        result = rig.deposit(later)
        assert {record.doi for record in rig.told if record.outcome != "skipped"} == {doi(5)}
    assert (result.counts["unchanged"], notices(result)) == (1, [])
    assert list(rig.sandbox.dois()) == [entry.doi for entry in entries()] == [doi(5)]


def test_a_doi_survives_a_new_key_and_then_a_new_title(rig):
    for item in (talk(5), talk(77), talk(77, "まったく別の題目")):
        rig.deposit([item])
    assert list(rig.sandbox.dois()) == [doi(5)]


def test_a_doi_survives_a_change_of_the_suffix_rule(rig, monkeypatch):
    rig.deposit(talks(1))
    monkeypatch.setattr(doi_assignment, "doi_of", lambda key, prefix: f"{prefix}/v2-{key[-1]}")
    rig.deposit(talks(1, 2))
    assert [record.doi for record in rig.told] == [doi(1), "10.5555/v2-2"]


def test_a_doi_that_belongs_to_another_key_is_refused_even_with_adopt(rig, monkeypatch):
    rig.deposit(talks(1))
    monkeypatch.setattr(doi_assignment, "doi_of", lambda *_: doi(1).upper().replace("RESEARCHMAP", "Researchmap"))
    rig.deposit(talks(2), adopt=True)
    assert (rig.outcomes, rig.requests) == ("blocked", 1)
    assert "doi-taken" in codes(rig.records["2"])


def test_two_registered_dois_that_turn_out_to_be_one_work_are_reported(rig):
    rig.deposit([talk(1), talk(2, "打ち間違えた題目", user=SECOND)])
    for _ in range(2):
        rig.deposit([talk(1), talk(2, user=SECOND)])
        [warning] = [each for each in rig.records["1"].findings if each.code == "two-dois"]
        assert doi(2) in warning.message()


def test_xml_from_convert_and_its_source_are_one_work(rig):
    path = written(*talks(1, 2))
    assert rig.deposit(path).counts == {"registered": 2}
    assert rig.deposit(talks(1, 2)).counts == rig.deposit(str(path)).counts == {"unchanged": 2}
    assert rig.deposit([path, *talks(1)]).counts == {"unchanged": 2, "skipped": 1}
    assert all(entry.signature for entry in entries())


def test_xml_cannot_give_a_work_a_second_doi(rig):
    rig.deposit(talks(1))
    rig.deposit(written(*talks(1), prefix="10.9999"))
    assert codes(rig.records["1"]) == ["work-has-doi"]


def test_content_overwrites_a_sources_doi_only_when_adopted(rig):
    rig.deposit(talks(1))
    intruder = content(doi=doi(1))
    rig.deposit([intruder, *talks(1)])
    assert rig.outcomes == "blocked unchanged"
    assert rig.deposit(intruder, adopt=True).counts == {"registered": 1}


def test_inputs_of_every_kind_mix_and_one_bad_record_stops_no_other(rig):
    Path("made").mkdir()
    good = document_bytes([content("x"), content("y")], site_id="SI/SAMPLE")
    Path("made/a.xml").write_bytes(good.replace(b"<year>2024", b"<year>soon", 1))
    Path("made/b.xml").write_bytes(document_bytes([content("z")], site_id="SI/OTHER"))
    unchecked = content("bad").model_copy(update={"titles": (Title.model_construct(title="x" * 2001),)})
    clash = content("C", url="https://repo.example.ac.jp/elsewhere")
    rig.deposit(iter([Path("made"), content("c"), clash, unchecked, *talks(1)]))
    assert rig.outcomes == "blocked registered blocked registered blocked blocked registered"
    assert [codes(record)[0] for record in rig.told if record.outcome == "blocked"] == [
        *("invalid-xml", "other-site", "doi-repeated", "invalid-xml")
    ]
    assert rig.sandbox.count() == 3


def test_an_unreadable_input_sends_nothing(rig):
    with pytest.raises(InputError):
        rig.deposit([content(), "absent.jsonl"])
    assert rig.requests == 0


def test_of_a_record_turned_private_only_the_key_is_told(rig):
    rig.deposit(talks(1, 2))
    result = rig.deposit([*talks(1, display="closed"), *talks(2)])
    told = str(rig.records["1"].as_dict()) + result.plan.notices[0].message()
    assert "no longer public" in told
    assert doi(1) not in told
    assert "架空" not in told
    assert [entry.withdrawn for entry in entries()] == ["not-public", ""]
    assert (notices(rig.deposit(talks(1, 2))), [entry.absence for entry in entries()]) == ([], ["", ""])


def test_a_private_copy_does_not_withdraw_a_work_that_a_co_author_shows(rig):
    rig.deposit([talk(1), talk(2, user=SECOND)])
    assert notices(rig.deposit([talk(1, display="closed"), talk(2, user=SECOND)])) == []


def test_an_exclusion_is_reported_and_a_filter_is_not(rig):
    rig.deposit(talks(1, 2))
    assert notices(rig.deposit(talks(1, 2), {"since": "2000"})) == []
    Path("fixes.csv").write_text("key,exclude\nresearchmap:presentations:1,yes\n")
    assert notices(rig.deposit(talks(1, 2), {"corrections": "fixes.csv"})) == ["registered-absent.excluded"]


def test_a_partial_input_does_not_make_other_works_vanish(rig):
    rig.deposit([*talks(1, 2), *talks(3, user=SECOND), article(4)])
    assert notices(rig.deposit(talks(1))) == []
    assert [(entry.absence, entry.withdrawn) for entry in entries()] == [("", "")] * 4
    rig.deposit(talks(1), complete=True)
    assert [entry.withdrawn for entry in entries()] == [
        "",
        "vanished",
        "",
        "vanished",
    ]  # The third's owner left.


def test_an_export_that_was_cut_short_is_not_complete(rig):
    rig.deposit(talks(1, 2))
    Path("cut.jsonl").write_text("\n".join(map(json.dumps, talks(1, 2)))[:-40])
    assert "input-incomplete" in notices(rig.deposit("cut.jsonl", complete=True))
    assert [(entry.absence, entry.withdrawn) for entry in entries()] == [("", "")] * 2


def test_a_relation_to_an_unchosen_record_waits_for_a_later_run(rig):
    items, target = [*talks(1), project(9, talks=[1])], doi(9, "research_projects")
    assert rig.deposit(items, keys=["researchmap:presentations:1"]).counts == {"registered": 1}
    assert (list(rig.records), target in rig.xml(doi(1))) == (["1"], False)
    assert rig.deposit(items, keys=["researchmap:presentations:1"]).counts == {"unchanged": 1}
    assert rig.deposit(items).plan.fields == {"relations": 1}
    assert target in rig.xml(doi(1))


def test_an_articles_own_talk_that_comes_later_updates_the_talk_given_elsewhere(rig):
    rig.deposit([talk(1, date="2024-05-10", at="架空フォーラム"), article(2, at="見本学会 第1回大会")])
    assert doi(2, "misc") in rig.xml(doi(1))
    rig.deposit([talk(3)])
    assert doi(2, "misc") not in rig.xml(doi(1))
    assert doi(1) not in rig.xml(doi(2, "misc"))


def test_no_relation_is_left_pointing_at_a_rejected_record(rig):
    items, target = [*talks(1), project(9, talks=[1])], doi(9, "research_projects")
    rig.sandbox.fail("reject-record", doi=target, times=2)
    for outcomes in ("registered rejected", "unchanged rejected"):
        rig.deposit(items)
        assert (rig.outcomes, target in rig.xml(doi(1))) == (outcomes, False)
    rig.deposit(items)
    assert (rig.outcomes, target in rig.xml(doi(1))) == ("registered registered", True)
    assert rig.deposit(items).counts == {"unchanged": 2}
