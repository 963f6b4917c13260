from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from support.contents import contents, full, small

from jalcbridge.errors import InputError
from jalcbridge.formats.jalc import decoding
from jalcbridge.formats.jalc.reader import is_jalc_xml, parse_content, read_contents, read_entries
from jalcbridge.formats.jalc.validator import validate
from jalcbridge.formats.jalc.writer import content_xml, document_bytes

RECORDS = [full(1), small(2), small(3)]
FILE = document_bytes(RECORDS, site_id="SI/SAMPLE")


@settings(suppress_health_check=list(HealthCheck))
@given(contents)
def test_writing_and_reading_lose_nothing(content):
    written = document_bytes([content], site_id="SI/SAMPLE")
    assert list(read_contents(written)) == [content]
    assert parse_content(content_xml(content)) == content


def test_a_sequence_that_is_only_the_place_makes_no_difference():
    content = small(creators=[{"names": [{"first_name": "見本"}], "sequence": 1}])
    assert parse_content(content_xml(content)) == content


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("encoding", "declared", "faults"),
    [
        ("utf-8-sig", "utf-8", []),
        ("utf-8", "Shift_JIS", ["declared-encoding"]),
        ("cp932", "Shift_JIS", ["encoding"]),
        ("cp932", "UTF-8", ["encoding"]),
        ("euc_jp", "UTF-8", ["encoding"]),
        ("iso2022_jp", "ISO-2022-JP", ["encoding"]),
        ("utf-16", "UTF-8", ["encoding"]),
        ("utf-16-be", "UTF-16", ["encoding"]),
    ],
)
def test_any_encoding_is_read_but_only_utf8_is_valid(encoding, declared, faults, newline):
    saved = FILE.decode().replace("UTF-8", declared).replace("\n", newline).encode(encoding)
    assert list(read_contents(saved)) == RECORDS
    assert [fault.code for fault in validate(saved)] == faults


def test_western_accents_are_not_taken_for_kanji():
    content = small(titles=[{"title": "Études générales"}], publisher={"name": "Société"})
    saved = document_bytes([content], site_id="SI/SAMPLE").decode().encode("cp1252")
    assert [entry.faults[0].code for entry in read_entries(saved)] == ["syntax-bytes"]
    assert list(read_contents(saved.replace(b"UTF-8", b"windows-1252"))) == [content]


@pytest.mark.parametrize("size", range(300, 324))
def test_tags_in_comments_and_cdata_are_not_records_wherever_a_block_ends(size, monkeypatch):
    monkeypatch.setattr(decoding, "_CHUNK", size)
    hidden = "<!-- <content> </content> --><?note </content> ?>"
    text = FILE.decode().replace("<content ", hidden + "<content ").replace("</doi>", "</doi>" + hidden)
    text = text.replace("A sample", "A <![CDATA[</content>]]>")
    read = list(read_contents(text.encode()))
    assert read[0].titles[1].title == "A </content>"
    assert read[1:] == RECORDS[1:]


@pytest.mark.parametrize("damage", [b"2 & 3</url>", b"2 3</url>", b"2", b"2\xff</url>"])
def test_one_bad_record_does_not_stop_the_others(damage):
    entries = list(read_entries(FILE.replace(b"2</url>", damage)))
    assert [entry.content for entry in entries] == [RECORDS[0], None, RECORDS[2]]
    assert (entries[1].doi, entries[1].site_id) == ("10.5555/sample.2", "SI/SAMPLE")
    assert entries[1].faults[0].as_finding().code == "invalid-xml"


def test_a_record_under_a_wrong_tag_is_not_dropped_in_silence():
    text = FILE.replace(b"</body>", b"<Content><doi>10.5555/x</doi></Content></body>")
    assert [fault.code for entry in read_entries(text) for fault in entry.faults] == ["misspelt"]


@pytest.mark.parametrize(("old", "new"), [(b">01<", b">03<"), (b">99<", b">01<"), (b"SI/SAMPLE", b"")])
def test_a_file_that_asks_for_something_else_gives_no_record(old, new):
    with pytest.raises(InputError) as raised:
        next(read_entries(FILE.replace(old, new)))
    assert "行目" in raised.value.message("ja")


def test_read_contents_raises_at_a_fault():
    with pytest.raises(InputError, match=r"sample\.3: url"):
        list(read_contents(FILE.replace(b"https://repo.example.org/3", b"nowhere")))


def test_jalc_xml_is_told_from_other_files():
    files = {"a": FILE, "b": FILE.decode().encode("utf-16"), "c": b"<root><row/></root>", "d": b"{}", "e": b""}
    for name, content in files.items():
        Path(name).write_bytes(content)
    assert [name for name in (*files, "absent", ".") if is_jalc_xml(Path(name))] == ["a", "b"]
