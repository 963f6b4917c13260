"""Which work a file is given to, and which files wait or are refused."""

import io
import os
from pathlib import Path

import pytest
from support import works
from support.pdfs import docx, pdf, pptx, saved

from jalcbridge import InputError, add, attach, attachments, change_attachments, discard_attachments, match_waiting
from jalcbridge.api import shelf
from jalcbridge.api.attaching import attachment_picture
from jalcbridge.attaching import pdfs

TALK, ARTICLE, PAPER = "researchmap:presentations:1", "researchmap:misc:2", "researchmap:published_papers:3"
TITLE, TEAM = "架空の湖における見本の観測", "見本 一郎1, 例示　花子2"


def verdicts(results):
    return {each.name: (each.attachment and each.attachment.key) or each.findings[0].id for each in results}


def blobs():
    return [each for each in Path("jalcbridge-files").rglob("*") if each.is_file()]


def test_a_page_is_attached_only_if_the_work_accounts_for_its_title_authors_and_venue(settings):
    english = ("Counting samples in an", 16), ("imaginary lake", 16)
    pages = [
        (TALK, (TITLE, 16), TEAM),
        (TALK, TITLE, TEAM),
        (TALK, "見本学会 第1回大会", ("P-12 架空の湖における", 14), ("見本の観測*", 14), "Observing a lake", TEAM),
        (TALK, *((each, 16) for each in TITLE), TEAM),
        (PAPER, ("J. Imag. Lakes, 2024", 8), *english, "I. Mihon and 例示花子", "doi:10.9999/lakes.2024.5"),
        ("file-waits.title", (f"{TITLE}（その2）", 16), TEAM),
        ("file-waits.title", (TITLE, 16), ("―十年後の再調査から―", 12), TEAM),
        ("file-waits.title", ("正誤表", 12), (TITLE, 16), TEAM),
        ("file-waits.title", ("まったく別の話題についての報告", 16), "架空 三郎", (TITLE, 9), TEAM),
        ("file-waits.authors", (TITLE, 16), "見本 一郎, 架空 三郎"),
        ("file-waits.venue", "見本学会 第2回大会", (TITLE, 16), TEAM),
        ("file-waits.venue", (TITLE, 16), TEAM, "2019年6月13日"),
        ("file-waits.venue", (TITLE, 16), TEAM, "doi:10.9999/other"),
        ("file-waits.no-match", ("まったく別の話題についての報告", 16), TEAM),
        ("file-waits.no-text",),
    ]
    for number, (_, *lines) in enumerate(pages):
        pdf(f"{number}.pdf", *lines)
    assert verdicts(attach("in", settings)) == {f"{number}.pdf": page[0] for number, page in enumerate(pages)}


def test_works_with_one_title_are_told_apart_by_venue_or_form_or_not_at_all(settings):
    add(
        [works.talk(4, at="例示研究会", date="2024-11-02"), works.article(5, at="例示研究会", date="2024-11")], settings
    )
    pdf("bare.pdf", (TITLE, 16), TEAM)
    pdf("first.pdf", "見本学会 第1回大会".replace(" ", ""), (TITLE, 16), TEAM)
    pdf("twin.pdf", "例示研究会", (TITLE, 16), TEAM)
    pdf("slides.pdf", "例示研究会", (TITLE, 16), TEAM, pagesize=(960, 540))
    assert verdicts(attach("in", settings)) == {
        "bare.pdf": "file-waits.several",
        "first.pdf": TALK,
        "twin.pdf": "file-waits.several",
        "slides.pdf": "researchmap:presentations:4",
    }


PROSE = ["これは見本の本文であり、これまでの研究を整理して、その結果を考察する。"] * 10


def test_a_talk_and_its_proceedings_entry_each_get_the_files_of_their_form(settings):
    add([works.article(5, TITLE, at="見本学会 第1回大会", date="2024-06")], settings)
    head = "見本学会第1回大会", (TITLE, 16), TEAM
    pdf("slides.pdf", *head[1:], pagesize=(960, 540), pages=9)
    pdf("manuscript.pdf", *head[1:], *PROSE, pages=3)
    pdf("offprint.pdf", "pp. 5-6", *head, *PROSE)
    pdf("abstract.pdf", *head, *PROSE, pages=2)
    pdf("short.pdf", *head[1:], *PROSE)
    assert verdicts(attach("in", settings)) == {
        "slides.pdf": TALK,
        **dict.fromkeys(("manuscript.pdf", "offprint.pdf"), "researchmap:misc:5"),
        **dict.fromkeys(("abstract.pdf", "short.pdf"), "file-waits.several"),
    }


def test_a_file_whose_form_is_not_its_only_candidates_waits_with_that_on_offer(settings):
    pdf("abstract.pdf", "見本学会第1回大会", (TITLE, 16), TEAM, *PROSE, pages=2)
    pdf("long.pdf", "見本学会第1回大会", (TITLE, 16), TEAM, *PROSE, pages=6)
    pdf("short.pdf", (TITLE, 16), TEAM, *PROSE)
    pdf("slides.pdf", ("仮想都市における交通計画の検討", 16), TEAM, pagesize=(960, 540))
    found = [(each.attachment.doubt, each.attachment.candidates) for each in attach("in", settings)]
    assert found == [("", ()), *(("file-waits.form", (key,)) for key in (TALK, TALK, ARTICLE))]


def test_a_day_or_a_first_page_tells_namesakes_apart(settings):
    title = "砂丘の移動を測る方法について"
    parts = (works.article(n, title, starting_page=str(10 * n), ending_page=str(10 * n + 5)) for n in (6, 7))
    add([works.talk(4, at="例示の集い", date="2024-11-02"), *parts], settings)
    pdf("slides.pdf", (TITLE, 16), TEAM, "2024年11月2日", pagesize=(960, 540))
    pdf("paper.pdf", f"{works.article(6)['merge']['publication_name']['ja']} pp. 70-75", (title, 16), TEAM)
    assert verdicts(attach("in", settings)) == {
        "slides.pdf": "researchmap:presentations:4",
        "paper.pdf": "researchmap:misc:7",
    }


def test_a_key_or_doi_in_the_name_decides_unless_it_is_unclear_or_the_page_disagrees(settings):
    expected = {
        "researchmap_presentations_1.csv": TALK,
        "資料 ｒｅｓｅａｒｃｈｍａｐ.misc.2 (1).csv": ARTICLE,
        "researchmap-published-papers-3_v2.zip": PAPER,
        "10.9999_LAKES.2024.5_AM.txt": PAPER,
        "10.9999%2Flakes.2024.5.dat": PAPER,
        "10.9999_lakes.2024.5_7.txt": "file-waits.unclear-name",
        "researchmap.misc.2 researchmap.presentations.1.txt": "file-waits.unclear-name",
        "researchmap_presentations_12.csv": "file-waits.no-text",
    }
    for name in expected:
        saved(name, name.encode())
    pdf("researchmap.misc.2.pdf", (TITLE, 16), TEAM)
    docx("a.docx", TITLE, TEAM)
    pptx("a.pptx", TITLE, TEAM)
    more = {"researchmap.misc.2.pdf": "file-waits.name", "a.docx": TALK, "a.pptx": TALK}
    assert verdicts(attach("in", settings)) == expected | more


def test_a_bad_file_costs_only_itself_and_is_not_stored(settings, monkeypatch):
    monkeypatch.setattr(shelf, "MAX_FILE_BYTES", 1_000_000)
    whole = pdf("sub/z.pdf", (TITLE, 16), TEAM).read_bytes()
    pdf("locked.pdf", TITLE, encrypt="secret")
    bad = {"cut.pdf": whole[:900], "junk.pdf": b"%PDF-1.4 junk %%EOF", "page.pdf": b"<html>%PDF-", "a.pptx": b"PKx"}
    for name, data in (
        bad | {"empty.pdf": b"", "big.zip": bytes(1_000_001), "Thumbs.db": b"x", "._z.pdf": b"x"}
    ).items():
        saved(name, data)
    saved("copy.sqlite", settings.ledger.read_bytes())
    assert verdicts(attach(["in", ("piped.csv", io.BytesIO(bytes(2_000_000)))], settings)) == {
        **dict.fromkeys(bad, "file-refused.damaged"),
        **dict.fromkeys(("big.zip", "piped.csv"), "file-refused.too-large"),
        "locked.pdf": "file-refused.locked",
        "empty.pdf": "file-refused.empty",
        "copy.sqlite": "file-refused.own",
        "z.pdf": TALK,
    }
    assert [each.read_bytes() for each in blobs()] == [whole]


def test_a_reader_that_hangs_or_dies_is_replaced(settings, monkeypatch):
    Path("worker.py").write_text(
        "import json, sys, time\nprint('{}', flush=True)\nfor line in sys.stdin:\n"
        "    data = open(json.loads(line)['path'], 'rb').read()\n"
        "    time.sleep(60 * (b'hang' in data))\n    assert b'die' not in data\n    print('{}', flush=True)\n"
    )
    monkeypatch.setattr(pdfs, "_WORKER", Path("worker.py").absolute())
    monkeypatch.setattr(pdfs, "SECONDS_FOR_A_FILE", 5)
    for name in ("die", "hang", "sound"):
        saved(f"{name}.pdf", f"%PDF-1.4 {name} %%EOF".encode())
    assert verdicts(attach("in", settings)) == {
        "die.pdf": "file-refused.damaged",
        "hang.pdf": "file-waits.slow",
        "sound.pdf": "file-waits.no-text",
    }


def test_the_folder_can_be_handed_in_again_without_undoing_what_staff_said(settings):
    pdf("a.pdf", (TITLE, 16), TEAM)
    pdf("scan.pdf")
    first, scan = (each.attachment for each in attach("in", settings))
    assert (first.version, first.licence, first.embargo) == ("", "", "")
    assert attachment_picture(settings.ledger, scan.id).startswith(b"\x89PNG")
    change_attachments([first.id], settings, key="")
    change_attachments([scan.id], settings, key="https://doi.org/10.9999/lakes.2024.5", licence="cc by 4.0")
    before = attachments(settings.ledger)
    assert [each.outcome for each in attach("in", settings)] == ["waiting", "unchanged"]
    assert match_waiting(settings) == []
    assert attachments(settings.ledger) == before
    assert (before[0].candidates, before[1].key, before[1].licence) == ((TALK,), PAPER, "CC-BY-4.0")
    discard_attachments([first.id, scan.id], settings)
    assert attachments(settings.ledger) == blobs() == []


def test_a_file_waits_for_its_record_and_keeps_its_terms(settings):
    attach(pdf("a.pdf", ("見本の言語の文法について", 16), TEAM), settings, embargo="令和12年4月1日")
    add([works.talk(7, "見本の言語の文法について")], settings)
    (found,) = match_waiting(settings)
    assert (found.attachment.key, found.attachment.embargo) == ("researchmap:presentations:7", "2030-04-01")


@pytest.mark.parametrize(
    "said", [{"licence": "CC-BY"}, {"embargo": "2030-04"}, {"version": "final"}, {"key": "researchmap:misc:9"}]
)
def test_a_value_that_would_have_to_be_guessed_is_refused_before_anything_is_stored(settings, said):
    with pytest.raises(InputError, match=next(iter(said.values()))):
        attach(pdf("a.pdf", (TITLE, 16), TEAM), settings, **said)
    assert blobs() == []


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such names or pipes")
def test_a_name_in_shift_jis_is_read_and_a_pipe_is_not(settings):
    saved(os.fsdecode("資料.csv".encode("cp932")), b"1,2")
    os.mkfifo("in/pipe")
    assert verdicts(attach("in", settings)) == {"資料.csv": "file-waits.no-text", "pipe": "file-refused.not-a-file"}
