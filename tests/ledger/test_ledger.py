import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from jalcbridge.errors import LedgerError
from jalcbridge.ledger.journal import Filing, Journal, Outgoing, Verdict
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.model.entry import State, digest_of

PATH = Path("台帳 #1%20.sqlite")
SIGNATURE = '{"key":"source:talk:9","type":"presentations"}'
DOI = "10.5555/one"


def outgoing(doi=DOI, keys=("source:talk:1",), xml="<content>first</content>", title="見本", **filing):
    return Outgoing(Filing(doi, keys, **filing), title, "https://repo.example.org/1", xml)


def record(ledger, *items, state=State.REGISTERED, to="production", at=0, asynchronous=False):
    journal = Journal(ledger, to, lambda: at)
    batch = journal.begin(items, asynchronous=asynchronous)
    journal.finish(batch, [Verdict(state, f"said {state}")] * len(items), f"<reply>{batch}</reply>")


def folder():
    return {path.name: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture
def ledger():
    with Ledger.write(PATH) as opened:
        yield opened


def test_intent_is_on_disk_before_any_reply(ledger):
    Journal(ledger, "production", lambda: 0).begin([outgoing()])
    with Ledger.read(PATH) as reader:
        assert reader.entry("production", DOI.upper()).state is State.UNKNOWN
        assert reader.registry("production").by_key("source:talk:1").doi == DOI


def test_a_rehearsal_never_counts_as_registered(ledger):
    record(ledger, outgoing(marks=("m",)), to="sandbox")
    record(ledger, outgoing("10.5555/other", ("source:talk:2",)))
    with Ledger.read(PATH) as reader:
        registry = reader.registry("production")
        assert (registry.by_key("source:talk:1"), registry.by_doi(DOI), registry.by_mark("m")) == (None, None, [])
    assert ledger.registry("sandbox").by_mark("m")[0].doi == DOI
    assert ledger.entry_of_key("production", "source:talk:1") is None
    assert ledger.destinations() == ["production", "sandbox"]


@pytest.mark.parametrize(
    ("states", "state", "may_exist"),
    [
        ("rejected", "rejected", False),
        ("unsent", "unsent", False),
        ("submitted", "submitted", True),
        ("unknown unsent", "unknown", True),
        ("unknown rejected", "rejected", True),
        ("registered unsent", "registered", True),
        ("registered rejected", "rejected", True),
        ("rejected unsent", "rejected", False),
    ],
)
def test_what_a_series_of_attempts_leaves(ledger, states, state, may_exist):
    for each in states.split():
        record(ledger, outgoing(), state=State(each))
    assert ledger.counts("production") == {state: 1}
    assert bool(ledger.registry("production").by_doi(DOI)) is may_exist


def test_a_failed_update_leaves_what_was_accepted_and_its_history(ledger):
    record(ledger, outgoing())
    record(ledger, outgoing(xml="<content>second</content>", title="改題"), state=State.REJECTED, at=86400)
    entry = ledger.entry("production", DOI)
    assert (ledger.accepted_xml(entry), entry.title) == ("<content>first</content>", "見本")
    assert (entry.accepted_at, entry.updated_at) == ("1970-01-01T00:00:00Z", "1970-01-02T00:00:00Z")
    assert [(a.state, a.message, a.xml, a.replies) for a in ledger.history(entry)] == [
        ("registered", "said registered", "<content>first</content>", ("<reply>1</reply>",)),
        ("rejected", "said rejected", "<content>second</content>", ("<reply>2</reply>",)),
    ]


def test_a_lost_queued_version_keeps_the_next_in_doubt_until_the_queue_has_run(ledger):
    later = outgoing(xml="<content>second</content>")
    record(ledger, outgoing(), state=State.UNKNOWN, asynchronous=True)
    record(ledger, later, at=60)
    assert not ledger.entry("production", DOI).holds(digest_of(later.xml))
    record(ledger, later, at=86400)
    assert ledger.entry("production", DOI).holds(digest_of(later.xml))


def test_keys_accumulate_and_marks_are_replaced(ledger):
    record(ledger, outgoing(signature="old", marks=("a",)))
    record(ledger, outgoing(keys=("source:talk:9",), signature=SIGNATURE, marks=("b",)))
    registry = ledger.registry("production")
    assert registry.by_mark("a") == []
    assert (
        registry.by_mark("b")
        == [registry.by_key("source:talk:1")]
        == [(DOI, ("source:talk:9", "source:talk:1"), SIGNATURE, 1, False)]
    )


def test_a_key_moves_only_from_a_doi_that_does_not_exist(ledger):
    record(ledger, outgoing("10.5555/refused"), state=State.REJECTED)
    record(ledger, outgoing())
    record(ledger, outgoing("10.5555/two", ("source:talk:2", "source:talk:1")))
    assert ledger.entry_of_key("production", "source:talk:1").doi == DOI


@pytest.mark.parametrize("name", ["researchmap:researchers:R1", "r1", "見本太郎", "見本　太郎"])
def test_entries_by_researcher(ledger, name):
    mine = outgoing(researchers=("researchmap:researchers:R1", "見本 太郎"))
    record(ledger, mine, outgoing("10.5555/two", ("k2",), researchers=("researchmap:researchers:R11",)))
    assert [entry.doi for entry in ledger.entries(researcher=name)] == [DOI]


def test_a_reader_part_way_through_does_not_hold_up_a_deposit(ledger):
    record(ledger, *(outgoing(f"10.5555/{n}", (f"k{n}",)) for n in range(1001)))
    with Ledger.read(PATH) as reader:
        entries = reader.entries("production", states=["registered"])
        next(entries)
        record(ledger, outgoing())
        assert len(list(entries)) == 1001


def test_two_runs_cannot_hold_one_ledger(ledger):
    with pytest.raises(LedgerError, match="Another run"), Ledger.write(PATH.absolute()):
        pass


def test_reading_creates_and_changes_nothing():
    with Ledger.read(PATH) as reader:
        assert (list(reader.entries()), reader.registry("production").by_doi(DOI), folder()) == ([], None, {})
    with Ledger.write(PATH) as writer:
        record(writer, outgoing())
    before = folder()
    with Ledger.read(PATH) as reader, pytest.raises(LedgerError):
        record(reader, outgoing())
    assert folder() == before


def run_sql(sql):
    with closing(sqlite3.connect(PATH)) as connection:
        connection.executescript(sql)


def overwrite_a_page():
    with PATH.open("r+b") as file:
        file.seek(-4096, 2)
        file.write(b"\xff" * 4096)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda: run_sql("PRAGMA user_version = 99"), "newer version"),
        (lambda: run_sql("PRAGMA application_id = 0"), "not a jalcbridge ledger"),
        (lambda: PATH.write_text("key,url\n" * 50), "not a jalcbridge ledger"),
        (lambda: PATH.write_text("x"), "not a jalcbridge ledger"),
        (lambda: PATH.write_bytes(PATH.read_bytes()[:20000]), "is damaged"),
        (overwrite_a_page, "is damaged"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused_untouched(spoil, words):
    with Ledger.write(PATH) as writer:
        record(writer, outgoing())
    spoil()
    before = PATH.read_bytes()
    with pytest.raises(LedgerError, match=words) as raised, Ledger.write(PATH):
        pass
    assert PATH.name in raised.value.message("ja")
    assert PATH.read_bytes() == before


def test_a_folder_is_no_ledger():
    PATH.mkdir()
    with pytest.raises(LedgerError, match="can't be opened"), Ledger.write(PATH):
        pass
