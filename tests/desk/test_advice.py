"""The page never sends staff to the command line."""

import io
import re
from string import Formatter

import pytest
from openpyxl import load_workbook
from support.desk import key, words

from jalcbridge.messages import LANGUAGES, catalogue
from jalcbridge.model.findings import declared_findings
from jalcbridge.model.upkeep import Concern

COMMAND_LINE = re.compile(r"--[a-z]|jalcbridge (convert|deposit|fetch|ror|status|sync)|generated_pages|title_ja")
NEVER_ON_THE_PAGE = {*catalogue("findings/export"), *catalogue("findings/xml"), "source-unchecked"}


def placeholders(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


def test_every_finding_that_names_an_option_or_a_command_is_reworded():
    shown = {name: entry for name, entry in declared_findings().items() if name not in NEVER_ON_THE_PAGE}
    shown |= catalogue("advice")
    assert [name for name, entry in shown.items() if COMMAND_LINE.search(entry["en"] + entry["ja"])] == []


@pytest.mark.parametrize("name", catalogue("advice"))
def test_a_rewording_uses_only_what_its_original_is_given(name):
    area, _, rest = name.partition(".")
    original = declared_findings().get(name) or catalogue(area)[rest]
    for lang in LANGUAGES:
        assert placeholders(catalogue("advice")[name][lang]) <= placeholders(original[lang])


def test_a_record_s_page_and_the_workbook_name_the_setting_by_its_label(visitor):
    visitor.post("/export/workbook")
    book = load_workbook(io.BytesIO(visitor.get("/export/workbook").data))
    for said in (words(visitor.get("/record", key=key(6))), str(list(book.worksheets[0].values))):
        assert "Use the landing pages that jalcbridge writes" in said
        assert "generated_pages" not in said


def test_a_file_dropped_on_the_wrong_page_is_sent_to_the_right_one(visitor):
    assert 'Drop it on the "Downloads" page' in words(visitor.drop(f"key,url\n{key(1)},https://a.example/\n", "a.csv"))
    assert 'belongs on the "Files" page' in words(visitor.hand_back(b"presentations\nID,title\n1,a\n"))


def test_the_inbox_has_words_for_every_concern():
    assert [each for each in Concern if f"concern-{each}" not in catalogue("desk-upkeep")] == []
