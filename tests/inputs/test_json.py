import json
from types import MappingProxyType

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.exports import TALK, TALK_WORK, api_item, bare, lines, outline, read, record, saved, talk, work
from support.kaken import researcher

from jalcbridge.model.work import ALL_TYPES, Omitted, Researcher, Work
from jalcbridge.sources import jsonfiles
from jalcbridge.sources.researchmap.mapping import record_types
from jalcbridge.streams import MAX_LINE_LENGTH

PAGE = {"@type": "presentations", "total_items": 1, "items": [api_item()]}
WRAPPINGS = {
    "export line": talk(),
    "import line": {"insert": {"type": "presentations", "id": "7"}, "force": TALK},
    "export lines in a list": [talk()],
    "item": api_item(),
    "page": PAGE,
    "pages": [PAGE],
    "bare list": [api_item()],
    "by type": {"fetched": "today", "data": {"presentations": [api_item()], "misc": []}},
    "no @type": {"presentations": [{"rm:id": "7", **TALK}]},
    "only an address": [{"@id": "https://api.researchmap.jp/kono/presentations/7", **TALK}],
}


@pytest.mark.parametrize("value", WRAPPINGS.values(), ids=WRAPPINGS)
def test_every_wrapping_gives_the_same_work(value):
    forms = [value, saved(json.dumps(value), "flat"), saved(json.dumps(value, indent=2, sort_keys=True), "pretty")]
    assert [[bare(item) for item in read(form)] for form in forms] == [[TALK_WORK]] * 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp932", "utf-16"])
@pytest.mark.parametrize("end", ["\r\n", "\r", ",\n\n", ""])
def test_json_lines_as_editors_save_and_join_them(encoding, end):
    assert outline(saved(lines(talk("1"), talk("2")).replace("\n", end), encoding=encoding)) == ["1", "2"]


def test_api_items_one_to_a_line():
    assert outline(saved(lines(api_item("1")) + "{\n" + lines(api_item("2"), api_item("3")))) == [
        "1",
        "unreadable.line",
        "2",
        "3",
    ]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (b'{"insert": {"type": "pres', "line"),
        (b'{"insert": {', "line"),
        (b"{", "line"),
        (b"[oops", "line"),
        (b"plain words", "line"),
        (b"[1, 2]", "not-a-record"),
        (b'{"insert": {"type": "misc"}, "merge": 3}', "not-a-record"),
        (b'{"a": "\xff"}', "encoding"),
        (b'{"a": "\\ud800"}', "line"),
        (b'{"a":' * 5000, "nesting"),
        (b"x" * (MAX_LINE_LENGTH + 1), "line-length"),
    ],
    ids=lambda value: str(value[:20]),
)
def test_a_bad_line_is_reported_by_number_and_the_others_go_on(line, cause):
    good = lines(talk()).encode()
    assert outline(saved(good + line + b"\n" + good)) == ["7", f"unreadable.{cause}", "7"]
    assert read("input")[1].key == "input:2"
    if len(line) < 100_000:
        assert outline(saved(line + b"\n" + good)) == [f"unreadable.{cause}", "7"]


def test_remarks_and_tabs_lose_nothing():
    assert (
        work(saved("# exported today\n" + lines(talk()).replace("その一", "その\t一"))).titles["ja"].endswith("その 一")
    )


def test_a_document_cut_short_keeps_what_came_before():
    text = json.dumps([api_item("1"), api_item("2")], indent=1)
    assert outline(saved(text[:-40])) == ["1", "unreadable.document"]


def test_a_stray_entry_among_records_is_accounted_for():
    value = {"items": [api_item(), {"note": "?"}]}
    assert outline(value) == outline(saved(json.dumps(value))) == ["7", "unreadable.not-a-record"]


def test_limits_in_a_document(monkeypatch):
    start = f"[{json.dumps(api_item())},"
    assert outline(saved(start + "[" * 100)) == ["7", "unreadable.nesting"]
    monkeypatch.setattr(jsonfiles, "MAX_VALUES", 500)
    assert outline(saved(start + "1," * 600)) == ["7", "unreadable.values"]


def test_a_researchers_summary_says_that_it_is_cut():
    graph = {"@type": "researchers", "rm:user_id": "R01", "@graph": [PAGE | {"total_items": "45"}]}
    for form in (graph, saved(json.dumps(graph))):
        assert sorted(outline(form)) == [
            "7",
            "not-a-work.researchmap",
            "partial-reply.graph",
            "partial-reply.researchmap",
        ]
        assert [item.key for item in read(form) if isinstance(item, Researcher)] == work(form).owners


def test_an_empty_page_is_no_fault():
    assert outline(saved(json.dumps(PAGE | {"total_items": 0, "items": []}))) == ["no-records"]


def test_papers_and_misc_are_not_guessed_between():
    item = {"rm:id": "7", "paper_title": {"en": "Title"}, "display": "disclosed"}
    assert outline(item) == ["type-unknown.researchmap"]
    assert work({"misc": [item]}).type == work(item | {"misc_type": "others"}).type == "misc"


def test_values_in_memory_need_only_stand_for_json():
    assert outline([MappingProxyType(talk()), talk(event={"ja": "\ud800"}), {"a": object()}, {}]) == [
        "7",
        *["unreadable.not-a-record"] * 3,
    ]


ANYTHING = st.recursive(
    st.none() | st.booleans() | st.integers() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(
            st.sampled_from(["ja", "name", "@id", "doi", "applicant", "access_url", "grant_number"]), inner
        )
    ),
    max_leaves=5,
)


@given(st.sampled_from([*ALL_TYPES, "researchers", "research_experience"]), ANYTHING)
def test_fields_of_any_shape_give_exactly_one_outcome(kind, value):
    names = [field.name for field in record_types()[kind].fields] + ["affiliations", "nickname", "identifiers"]
    items = read(record(kind, None, display_nickname="disclosed", **dict.fromkeys(names, value)), keep_raw=True)
    assert sum(isinstance(item, Work | Omitted) for item in items) == 1


@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize(
    "wrap",
    [
        lambda one: {"data": {"researchers": [one]}},
        lambda one: {"10000001": one},
        lambda one: [{"fetched": "2024", "reply": one}],
        lambda one: [[one]],
    ],
)
def test_a_kaken_researcher_is_found_however_wrapped(wrap, indent):
    found = outline(saved(json.dumps(wrap(researcher()), indent=indent)))
    assert found == ["not-a-work.kaken-researcher", "1", "KAKENHI-PROJECT-22K00001"]


def test_one_document_may_hold_both_sources():
    assert outline(saved(json.dumps([api_item(), researcher(projects=[])]))) == [
        "7",
        "not-a-work.kaken-researcher",
        "1",
    ]


def test_a_kaken_search_that_found_nobody():
    assert outline(saved('{"totalResults": 0, "startIndex": 1}')) == ["no-records"]
