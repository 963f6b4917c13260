"""The desk over several starts, beside other processes, and with the sample."""

import io
import zipfile
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from support.corrections import store
from support.desk import EXPORT, FOUR, Visitor, everything_stored, key, titled, words
from support.exports import lines, saved

from jalcbridge import add, handed_in
from jalcbridge.api.record_list import RecordList
from jalcbridge.configuration import Configuration
from jalcbridge.desk import sample
from jalcbridge.desk.session import Session

STORE = "jalcbridge.sqlite"
YEAR_2020 = "1577836800000"


@contextmanager
def started():
    with closing(Session(Configuration.load(), "en")) as session:
        yield Visitor(session)


@pytest.fixture
def settings():
    """Those of a desk that was used once, and closed."""
    Configuration.load().save(FOUR)
    with started() as first:
        first.drop(EXPORT)
        first.correct(2, "date", date="2021")
        first.post("/records/tick", key=key(1), chosen="true")
    return Configuration.load().settings()


def test_later_starts_open_where_it_was_left_and_make_no_row_again(settings, monkeypatch):
    monkeypatch.setattr(RecordList, "put", lambda *_, **__: pytest.fail("a row was made again"))
    for _ in range(2):
        with started() as later:
            assert "砂丘の移動を測る" in words(later.get("/"))
            assert (sorted(later.listed(outcome="ready")), later.listed(trait="chosen")) == ([1, 2, 3, 6], [])
            assert "業績.jsonl Records: 8 (8 new)" in words(later.get("/files"))
            assert "New 4" in words(later.plan("sandbox"))


def test_what_changed_while_it_was_closed_is_listed(settings):
    add(saved(lines(titled(7, "夜のうちの発表")), "night.jsonl"), settings)
    with started() as second:
        assert 7 in second.listed()
    store(settings, key(7), exclude=True)
    with started() as third:
        assert third.listed(cause="excluded") == [7]
    Configuration.load().save({"since": "2023"})
    with started() as fourth:
        assert fourth.listed(outcome="ready") == [6]


def test_a_work_that_turns_private_leaves_the_list_while_the_desk_is_closed(settings):
    assert "砂丘".encode() in Path(STORE).read_bytes()
    add([titled(6, "-", display="closed")], settings)
    assert "砂丘".encode() not in everything_stored(".")


def test_no_row_is_written_from_a_catalogue_that_has_changed_since(settings):
    with started() as desk:
        desk.session.index.mark_stale(None)
        desk.session.conversion.record(key(6))
        add([titled(6, "-", display="closed")], settings)
        desk.session.catalogue.refresh(100)
        assert "砂丘".encode() not in everything_stored(".")


def test_a_long_list_is_shown_while_it_is_made(settings):
    add([titled(n, f"第{n}報", publication_date=str(1500 + n)) for n in range(100, 500)], settings)
    with closing(Session(Configuration.load(), "en")) as session, session.lock:
        assert "still being made" in words(Visitor(session).get("/"))
        assert Visitor(session).get("/record", key=key(499)).status_code == 200
    with started() as later:
        with later.session.lock:
            later.session.load(rows=1000)
        assert "still being made" not in words(later.get("/"))
        assert later.listed(q="第499報") == [499]


def test_a_change_by_another_process_is_shown_and_voids_the_plan(visitor):
    visitor.post("/records/tick", key=key(6), chosen="true")
    visitor.plan("sandbox")
    name = visitor.session.deposit.name
    add([titled(6, "砂丘の移動を測り直す", publication_date="2023-02-03")], visitor.session.settings)
    assert "nothing was sent" in words(visitor.post("/deposit/send", plan=name))
    assert visitor.listed(q="測り直す", trait="chosen") == [6]


def test_an_older_file_is_taken_only_if_staff_insist(visitor):
    old = lines(titled(6, "砂丘の移動の旧題", publication_date="2023-02-03"))
    said = words(visitor.drop(old, "古い.jsonl", modified=YEAR_2020))
    assert ("1 older" in said, "Use it all the same" in said, visitor.listed(q="旧題")) == (True, True, [])
    assert handed_in(STORE)[-1].dated.startswith("2020-01-01")
    visitor.post("/files/insist", name="古い.jsonl")
    assert visitor.listed(q="旧題") == [6]


def test_complete_files_are_handed_in_only_after_the_number_is_confirmed(visitor):
    def ask():
        said = words(visitor.drop(EXPORT.rstrip().rpartition("\n")[0], "全件.jsonl", complete="on"))
        assert "would count as deleted: 1." in said
        return visitor.session.inputs.files[-1].id

    visitor.post("/files/complete", batch=ask(), action="cancel")
    batch = ask()
    assert "number has changed" in words(visitor.post("/files/complete", batch=batch, action="confirm", count="0"))
    assert 6 in visitor.listed(outcome="ready")
    assert "1 gone" in words(visitor.post("/files/complete", batch=batch, action="confirm", count="1"))
    assert 6 not in visitor.listed(outcome="ready")


@pytest.mark.parametrize("is_dropped", [False, True])
def test_the_sample_stays_out_of_the_real_store_and_pages(visitor, services, is_dropped):
    def pages():
        visitor.post("/export/site")
        return set(zipfile.ZipFile(io.BytesIO(visitor.get("/export/site").data)).namelist())

    real = pages()
    assert "[SAMPLE]" in words(visitor.drop(sample.PATH.read_bytes()) if is_dropped else visitor.post("/sample"))
    assert pages() - real
    visitor.plan("real")
    assert "no real DOI was made" in words(visitor.send())
    assert "[SAMPLE]" not in words(visitor.post("/sample/leave"))
    assert (pages(), len(handed_in(STORE)), services.requests) == (real, 1, [])


def test_the_sample_can_be_tried_before_setting_up_and_leaves_nothing(session):
    visitor = Visitor(session)
    assert "Ready" in words(visitor.post("/sample"))
    assert "Welcome" in words(visitor.post("/sample/leave"))
    assert not list(Path().glob("jalcbridge*.*"))


def test_the_sample_is_the_example():
    assert sample.is_sample(Path(__file__).parents[2] / "examples/researchmap.jsonl")
