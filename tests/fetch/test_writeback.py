import json
from pathlib import Path

import httpx
import pytest
from support.cli import SETTINGS, run
from support.services import Reply, error, lines

from jalcbridge.api import writeback
from jalcbridge.api.writeback import write_back
from jalcbridge.errors import LedgerError, RequestError, ServiceError, SettingsError
from jalcbridge.ledger.journal import Filing, Journal, Outgoing, Verdict
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.model.entry import State
from jalcbridge.model.work import ALL_TYPES
from jalcbridge.sources.researchmap.client import ResearchmapClient

OUT, LEDGER, EXPORT = Path("import.jsonl"), Path("jalcbridge.sqlite"), Path("export.jsonl")
USER, DOI = "R000000001", "10.99999/a"
OURS = {"@id": f"https://doi.org/{DOI}", "label": "url"}
THEIRS = {"@id": "https://example.org/slides", "label": "url", "is_downloadable": True}


def register(*keys, doi=DOI, to="production", state=State.REGISTERED, xml="<content/>", researchers=()):
    filing = Filing(doi, tuple(f"researchmap:{key}" for key in keys), researchers=researchers)
    with Ledger.write(LEDGER) as ledger:
        journal = Journal(ledger, to, lambda: 0)
        journal.finish(journal.begin([Outgoing(filing, "見本", "https://example.org/", xml)]), [Verdict(state)])


def register_each(*keys):
    for number, key in enumerate(keys):
        register(key, doi=f"{DOI}{number or ''}")


def record(kind, number=1, user=USER, **fields):
    return {"insert": {"type": kind, "id": str(number), "user_id": user}, "merge": {"display": "disclosed", **fields}}


def written(*records, **options):
    """The lines of the import file, and the outcome and finding codes of each record."""
    updates = []
    done = write_back(records, OUT, ledger=LEDGER, each=updates.append, **options)
    outcomes = [(each.outcome, *(found.code for found in each.findings)) for each in updates]
    return [json.loads(line) for path in done.files for line in path.read_bytes().splitlines()], outcomes


@pytest.mark.parametrize("kind", ["published_papers", "misc", "books_etc", "works"])
def test_a_type_with_a_doi_field_gets_it_there(kind):
    register(f"{kind}:1")
    expected = {"update": {"type": kind, "id": "1"}, "doc": {"identifiers": {"doi": [DOI]}}}
    assert written(record(kind), record(kind, 2)) == ([expected], [("written",)])


def test_other_identifiers_are_kept():
    register("misc:1")
    (line,), _ = written(record("misc", identifiers={"isbn": ["9784000000000"], "rm:research_project_id": ["5"]}))
    assert line["doc"] == {"identifiers": {"isbn": ["9784000000000"], "doi": [DOI]}}


def test_what_an_import_may_not_change_is_left_out_of_the_line():
    register_each("misc:1", "misc:2")
    ids = {"issn": ["00000000"], "j_global_id": ["1"], "cinii_cr_id": ["2"], "not_yet_invented": ["3"]}
    links = [{"@id": "https://cir.nii.ac.jp/crid/2", "label": "cinii_research"}, THEIRS | {"extra": 1}]
    found, _ = written(
        record("misc", identifiers=ids), record("misc", 2, identifiers={"doi": ["10.1/x"]}, see_also=links)
    )
    assert found[0]["doc"] == {"identifiers": {"issn": ["00000000"], "doi": [DOI]}}
    assert found[1]["doc"]["see_also"][:-1] == [THEIRS]


def test_one_copy_in_each_researchers_list_gets_the_doi():
    register("presentations:2", "presentations:1", "misc:3", "misc:4")
    copies = [record("presentations"), record("presentations", 2), record("misc", 3), record("misc", 4, "R000000002")]
    found, outcomes = written(*copies)
    assert [line["update"]["id"] for line in found] == ["4", "2"]
    assert outcomes.count(("skipped", "second-copy")) == 2


def test_a_copy_with_no_room_gives_way_and_one_that_has_the_doi_settles_it():
    register("presentations:1", "presentations:2")
    found, _ = written(record("presentations", see_also=[THEIRS] * 2), record("presentations", 2))
    assert [line["update"]["id"] for line in found] == ["2"]
    again = written(record("presentations"), record("presentations", 2, see_also=[OURS]))
    assert again == ([], [("skipped", "second-copy"), ("present",)])


@pytest.mark.parametrize(("listers", "outcome"), [([USER], ("skipped", "second-copy")), ([USER, "R2"], ("written",))])
def test_a_partial_export_does_not_give_the_doi_to_the_second_copy(listers, outcome):
    register("misc:1", "misc:2", researchers=tuple(f"researchmap:researchers:{each}" for each in listers))
    assert written(record("misc", 2))[1] == [outcome]
    assert written(record("misc", 1))[1] == [("written",)]


def table():
    Path("misc.csv").write_text(
        f"misc\nアクション名,ID,会員ID,タイトル(日本語),公開の有無\ninsert,1,{USER},見本,disclosed\n", "utf-8"
    )
    return Path("misc.csv")


INCOMPLETE = {
    "a table": table,
    "an import line": lambda: {"insert": record("misc")["insert"], "similar_merge": {"display": "disclosed"}},
    "no owner": lambda: record("misc") | {"insert": {"type": "misc", "id": "1"}},
    "chosen fields": lambda: record("misc") | {"merge": {"paper_title": {"ja": "見本"}}},
    "a bare link": lambda: record("misc", see_also=["https://example.org/"]),
    "a bare identifier": lambda: record("misc", identifiers={"issn": "00000000"}),
    "a link that is not read": lambda: record("misc", see_also=[THEIRS | {"display": "closed"}]),
}


@pytest.mark.parametrize("form", INCOMPLETE)
def test_nothing_is_written_from_a_form_that_may_lack_links(form):
    register("misc:1")
    assert written(INCOMPLETE[form]()) == ([], [("skipped", "incomplete-form")])
    for inputs in ([INCOMPLETE[form](), record("misc")], [record("misc"), INCOMPLETE[form]()]):
        assert written(*inputs)[1] == [("written",)]


@pytest.mark.parametrize("kind", sorted(set(ALL_TYPES) - {"others"}))
def test_no_type_loses_a_link(kind):
    register(f"{kind}:1")
    found, outcomes = written(record(kind, see_also=[THEIRS], identifiers={"doi": ["10.1/x"]}))
    assert outcomes == [("skipped", "no-room")] or found[0]["doc"] == {"see_also": [THEIRS, OURS]}


def test_no_line_from_the_real_exports_has_a_field_that_an_import_may_not_change(shared):
    exports = shared / "data/researchmap/export"
    run("deposit", exports, *SETTINGS)
    found, _ = written(exports, destination="sandbox")
    names = {name for line in found for name in line["doc"].get("identifiers", ())}
    labels = {link["label"] for line in found for link in line["doc"].get("see_also", ())}
    assert (len(found) > 400, names - {"doi", "issn", "e_issn", "isbn", "asin", "ean"}, labels) == (
        True,
        set(),
        {"url"},
    )


def test_a_link_is_added_after_the_existing_ones():
    register("presentations:1", "research_projects:2")
    kaken = {"@id": "https://kaken.nii.ac.jp/grant/KAKENHI-PROJECT-22K00001/", "label": "kaken"}
    found, _ = written(
        record("presentations", see_also=[THEIRS]), record("research_projects", 2, "R2", see_also=[kaken])
    )
    assert [line["doc"] for line in found] == [{"see_also": [THEIRS, OURS]}, {"see_also": [OURS]}]


@pytest.mark.parametrize(("kind", "links"), [("presentations", 2), ("awards", 1), ("others", 0)])
def test_no_room_is_reported(kind, links):
    register(f"{kind}:1")
    assert written(record(kind, see_also=[THEIRS] * links)) == ([], [("skipped", "no-room")])


@pytest.mark.parametrize(
    ("fields", "xml"),
    [
        ({"identifiers": {"doi": ["10.1234/publisher"]}}, ""),
        ({"see_also": [{"@id": "https://example.org/doi/10.1234/publisher", "label": "url"}]}, ""),
        ({}, '<related_content type="DOI" relation="isManuscriptOf">10.1234/publisher</related_content>'),
    ],
)
def test_a_publishers_doi_is_never_displaced(fields, xml):
    register("misc:1", xml=f"<content>{xml}</content>")
    (line,), _ = written(record("misc", **fields))
    assert line["doc"] == {"see_also": [*fields.get("see_also", []), OURS]}


@pytest.mark.parametrize("state", [State.REJECTED, State.SUBMITTED, State.UNKNOWN])
def test_a_doi_that_is_not_known_to_exist_is_not_written(state):
    register("misc:1", state=state)
    assert written(record("misc")) == ([], [])


def test_a_record_that_is_now_private_is_left_alone():
    register("misc:1")
    assert written(record("misc"), record("misc", display="closed")) == ([], [("skipped", "not-public")])


@pytest.mark.parametrize("order", [1, -1])
def test_the_latest_version_of_a_record_counts(order):
    register("presentations:1")
    old = record("presentations", see_also=[THEIRS, THEIRS], **{"rm:modified": "2023-01-01T00:00:00Z"})
    new = record("presentations", see_also=[THEIRS], **{"rm:modified": "2024-01-01T00:00:00Z"})
    assert [line["doc"] for line in written(*[old, new][::order])[0]] == [{"see_also": [THEIRS, OURS]}]


def test_a_rehearsals_dois_are_taken_only_on_request_and_never_sent_to_researchmap(key):
    register("misc:1", to="sandbox")
    assert written(record("misc")) == ([], [])
    assert written(record("misc"), destination="sandbox")[1] == [("written",)]
    nowhere = httpx.MockTransport(lambda request: pytest.fail("a request was made"))
    with ResearchmapClient(key, transport=nowhere) as live, pytest.raises(SettingsError, match="rehearsal"):
        written(record("misc"), destination="sandbox", client=live)


def test_a_missing_ledger_is_an_error():
    with pytest.raises(LedgerError, match="--ledger"):
        written(record("misc"))


def test_sending_closes_the_loop(client, researchmap):
    register_each("presentations:2", "misc:1")
    researchmap.add("misc", 1, USER)
    talk = researchmap.add("presentations", 2, USER, see_also=[THEIRS])
    client.save_institution(EXPORT)
    assert written(EXPORT, client=client)[1] == [("imported",)] * 2
    assert talk["see_also"] == [THEIRS, OURS]
    OUT.unlink()
    client.save_institution(EXPORT)
    assert written(EXPORT, client=client) == ([], [("present",)] * 2)
    assert (len(researchmap.jobs), OUT.exists()) == (1, False)


def test_sending_keeps_what_the_input_lacks(client, researchmap):
    register_each("misc:1", "misc:2", "presentations:3", "presentations:4", "presentations:5")
    held = [
        researchmap.add("misc", 1, USER, identifiers={"issn": ["00000000"]}),
        researchmap.add("misc", 2, USER, identifiers={"doi": ["10.1234/publisher"]}),
        researchmap.add("presentations", 3, USER, see_also=[THEIRS]),
        researchmap.add("presentations", 4, USER, see_also=[THEIRS] * 2),
        researchmap.add("presentations", 5, USER, see_also=[OURS | {"@id": f"{OURS['@id']}4"}]),
    ]
    later = {"rm:modified": "2030-01-01T00:00:00Z"}
    found, outcomes = written(*(record(each["@type"], each["rm:id"], **later) for each in held), client=client)
    assert (len(found), outcomes) == (3, [("skipped", "no-room"), ("present",), *[("imported",)] * 3])
    assert [each["identifiers"] for each in held[:2]] == [
        {"issn": ["00000000"], "doi": [DOI]},
        {"doi": ["10.1234/publisher"]},
    ]
    assert (held[2]["see_also"][:-1], held[3]["see_also"]) == ([THEIRS], [THEIRS] * 2)
    assert sum(request.path.startswith("/user_id:") for request in researchmap.requests) == 4


def test_a_record_or_researcher_that_has_gone_is_named_and_stops_no_other(client, researchmap):
    register_each("misc:1", "misc:2", "misc:3", "misc:4")
    researchmap.add("misc", 2, USER, display="closed")
    researchmap.add("misc", 4, USER)
    inputs = record("misc"), record("misc", 2), record("misc", 3, "R000000000"), record("misc", 4)
    assert written(*inputs, client=client)[1] == [*[("skipped", "not-in-researchmap")] * 3, ("imported",)]


def test_a_second_copy_is_left_out_if_the_first_got_the_doi_after_the_download(client, researchmap):
    register("presentations:1", "presentations:2")
    researchmap.add("presentations", 1, USER)
    researchmap.add("presentations", 2, USER, see_also=[OURS])
    again = written(record("presentations"), record("presentations", 2), client=client)
    assert again == ([], [("skipped", "second-copy"), ("present",)])


def test_one_refused_line_does_not_stop_the_others(client, researchmap):
    register_each(*(f"misc:{number}" for number in range(1, 6)))
    held = [researchmap.add("misc", number, USER) for number in (2, 3, 4, 5)]
    researchmap.add("misc", 1, USER)
    researchmap.bulk_page, researchmap.locked, researchmap.forbidden = 1, {"3"}, {"1", "4"}
    _, outcomes = written(*(record("misc", number) for number in range(1, 6)), client=client)
    assert [each[0] for each in outcomes] == ["refused", "imported", "locked", "refused", "imported"]
    assert ["identifiers" in each for each in held] == [True, False, False, True]


def test_what_the_check_would_merge_is_neither_imported_nor_left_in_the_file(client, researchmap):
    register_each("misc:1", "misc:2", "misc:3", "misc:4")
    held = [researchmap.add("misc", number, USER) for number in (1, 2, 3, 4)]
    researchmap.bulk_page, researchmap.similar, researchmap.locked = 1, {"2", "4"}, {"3", "4"}
    found, outcomes = written(*held, client=client)
    assert outcomes == [
        ("imported",),
        ("skipped", "would-merge"),
        ("locked", "not-imported"),
        ("locked", "would-merge"),
    ]
    assert ([line["update"]["id"] for line in found], any(each.get("merged") for each in held)) == (["1", "3"], False)
    assert (written(held[1], client=client), OUT.exists()) == (([], [("skipped", "would-merge")]), False)


def test_a_line_that_the_check_passes_over_is_not_imported(client, researchmap):
    register_each("misc:1", "misc:2")
    held = [researchmap.add("misc", number, USER) for number in (1, 2)]
    researchmap.unlisted = {"1"}
    assert [each[0] for each in written(*held, client=client)[1]] == ["unknown", "imported"]
    assert "identifiers" not in held[0]


def test_a_merge_that_the_check_did_not_foretell_is_reported(client, researchmap):
    register("misc:1")
    researchmap.fault = lambda request: researchmap.similar.update(
        "1" * (request.method == "POST" and "id" in request.query)
    )
    assert written(researchmap.add("misc", 1, USER), client=client)[1] == [("imported", "merged-on-import")]


def test_the_command_names_every_record_that_is_left_out():
    register_each(*(f"others:{number}" for number in range(8)), "misc:9")
    EXPORT.write_text("\n".join(json.dumps(record("others", n, other_title={"en": f"Item {n}"})) for n in range(8)))
    result = run("--lang", "en", "writeback", EXPORT, "-o", OUT)
    assert [n for n in range(8) if f"others:{n} (Item {n} / {USER})" not in result.stderr] == []
    assert ("named above: 8" in result.stdout, "nothing to change" in result.stdout) == (True, False)
    EXPORT.write_text(json.dumps(record("misc", 9)))
    assert "researcher may have to import it" in run("--lang", "en", "writeback", EXPORT, "-o", OUT).stdout


def test_an_import_too_large_for_researchmap_is_divided(client, researchmap, monkeypatch):
    monkeypatch.setattr(writeback, "MAX_IMPORT_BYTES", 200)
    register_each("misc:1", "misc:2", "misc:3")
    held = [researchmap.add("misc", number, USER) for number in (1, 2, 3)]
    done = write_back(held, OUT, ledger=LEDGER, client=client)
    assert done.files == (OUT, Path("import-part2.jsonl"))
    assert (done.counts, len(researchmap.jobs)) == ({"imported": 3}, 2)


def test_an_import_whose_answer_was_lost_is_still_followed(client, researchmap):
    def lose_once(request):
        if request.method == "POST" and "id" in request.query:
            researchmap.fault = lambda request: None
            researchmap.answer(request)
            return Reply(502)
        return None

    register("misc:1")
    researchmap.fault = lose_once
    assert written(researchmap.add("misc", 1, USER), client=client)[1] == [("imported",)]


@pytest.mark.parametrize(
    ("summary", "kind", "said"),
    [
        ({"status": "error", "errors": [{"error": "parse_error"}]}, RequestError, "parse_error"),
        ({"status": "waiting"}, ServiceError, "job0"),
    ],
)
def test_an_import_that_fails_or_never_ends_leaves_the_file(client, researchmap, summary, kind, said):
    register("misc:1")
    researchmap.add("misc", 1, USER)
    researchmap.fault = lambda request: lines(summary) if request.path == "/_bulk_results" else None
    with pytest.raises(kind, match=said):
        written(record("misc"), client=client)
    assert OUT.exists()


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_the_command_writes_the_file_and_a_report(lang):
    register("misc:1", "others:2")
    EXPORT.write_text("".join(json.dumps(each) + "\n" for each in (record("misc"), record("others", 2))) + "{broken\n")
    result = run("--lang", lang, "writeback", EXPORT, "-o", OUT, "--report", "report.jsonl")
    assert (result.exit_code, DOI in OUT.read_text(), "others:2" in result.stderr) == (1, True, True)
    report = [json.loads(line) for line in Path("report.jsonl").read_bytes().splitlines()]
    assert [line["outcome"] for line in report] == ["blocked", "skipped", "written"]


@pytest.mark.parametrize("output", [EXPORT, LEDGER])
def test_the_command_never_writes_over_an_input_or_the_ledger(output):
    register("misc:1")
    EXPORT.write_text(json.dumps(record("misc")))
    before = output.read_bytes()
    assert (run("writeback", EXPORT, "-o", output).exit_code, output.read_bytes()) == (2, before)


def test_the_command_sends_only_on_request(researchmap, variables):
    register("misc:1")
    EXPORT.write_text(json.dumps(record("misc")))
    assert (run("writeback", EXPORT, "-o", OUT, env=variables).exit_code, researchmap.requests) == (0, [])
    researchmap.add("misc", 1, USER)
    researchmap.fail(error(401, "insufficient_scope"), when=lambda request: request.path == "/_bulk")
    result = run("writeback", EXPORT, "-o", OUT, "--send", env=variables)
    assert (result.exit_code, "insufficient_scope" in result.stderr) == (2, True)


def test_a_doi_that_has_come_back_is_not_deposited_again():
    talk = record("presentations", presentation_title={"ja": "見本の発表"}, publication_date="2024")
    EXPORT.write_text(json.dumps(talk))
    assert run("deposit", EXPORT, *SETTINGS).exit_code == 0
    assert (run("writeback", EXPORT, "-o", OUT).exit_code, OUT.exists()) == (0, False)
    assert "Do not import" in run("writeback", EXPORT, "-o", OUT, "--from", "sandbox").stderr
    talk["merge"] |= json.loads(OUT.read_bytes())["doc"]
    EXPORT.write_text(json.dumps(talk))
    run("deposit", EXPORT, *SETTINGS, "--report", "report.jsonl")
    assert json.loads(Path("report.jsonl").read_bytes())["outcome"] == "unchanged"
