import json
from pathlib import Path

import pytest
from support.cli import run
from support.contents import full, small

from jalcbridge.formats.jalc.writer import document_bytes

GOOD = document_bytes([full(1), small(2)], site_id="SI/SAMPLE")


@pytest.fixture(autouse=True)
def _files(_own_folder):
    Path("good.xml").write_bytes(GOOD)
    Path("bad.xml").write_bytes(GOOD.replace(b"10.5555/sample.1", b"sample"))


def test_a_valid_file_or_pipe_gives_0():
    result = run("validate", "good.xml", "-", input=GOOD)
    assert (result.exit_code, result.stdout) == (0, "good.xml is valid. Records: 2\n- is valid. Records: 2\n")


def test_a_fault_gives_1_with_its_line_record_and_field():
    result = run("validate", ".")
    assert result.exit_code == 1
    assert 'bad.xml:12: record sample: doi: "sample" is not a DOI.' in result.stdout
    assert "good.xml is valid" in result.stdout
    assert "DOI の形式ではありません" in run("--lang", "ja", "validate", "bad.xml").stdout


def test_json_lines():
    fault = json.loads(run("validate", "--json", "bad.xml").stdout)
    assert (fault["file"], fault["line"], fault["sequence"], fault["code"]) == ("bad.xml", 12, "1", "doi")


@pytest.mark.parametrize("content", [None, b"", b'{"insert": {}}', b"<!DOCTYPE html><html/>", b"PK\x03\x04\xff"])
def test_a_missing_empty_or_foreign_file_gives_2_and_the_others_are_checked(content):
    if content is not None:
        Path("odd.xml").write_bytes(content)
    result = run("validate", "odd.xml", "bad.xml")
    assert result.exit_code == 2
    assert result.stderr.count("\n") == 1
    assert "odd.xml" in result.stderr
    assert "bad.xml has faults" in result.stdout
