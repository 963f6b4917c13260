import json
import os
from pathlib import Path

import pytest
import pyzipper
from support.cli import SETTINGS, run


def talk(number, **fields):
    merge = {"presentation_title": {"ja": f"見本の発表 その{number}"}, "publication_date": f"20{10 + number % 15}-05"}
    merge |= {"presenters": {"ja": [{"name": "見本 太郎"}]}, "display": "disclosed", **fields}
    merge = {name: value for name, value in merge.items() if value is not None}
    return json.dumps({"insert": {"type": "presentations", "id": str(number), "user_id": "R1"}, "merge": merge})


def export(*lines, name="業績.jsonl"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return name


def outcomes(path="r.jsonl"):
    return {line["key"][-1]: line["outcome"] for line in map(json.loads, Path(path).read_bytes().splitlines())}


def test_the_next_step_for_mere_candidates_is_to_admit_them():
    result = run("convert", export(talk(1)), "-o", "out.xml", *SETTINGS, "--scope", "ours")
    assert "jalcbridge attach" in result.stdout.splitlines()[-1]


@pytest.mark.parametrize(("to", "advice"), [("production", "Next: publish"), ("sandbox", "don't publish")])
def test_only_productions_pages_are_to_be_published(to, advice):
    result = run("site", export(talk(1)), "-o", "site", "--to", to, *SETTINGS)
    assert advice in result.stdout.splitlines()[-1]


def test_a_clean_export_is_written_and_the_next_step_named():
    result = run("convert", export(talk(1), talk(2)), "-o", "出力/out.xml", "--report", "r.jsonl", *SETTINGS)
    assert (result.exit_code, result.stderr) == (0, "")
    assert Path("出力/out.xml").read_bytes().count(b"<doi>10.99999/") == 2
    assert outcomes() == {"1": "ready", "2": "ready"}
    assert result.stdout.splitlines()[-1].startswith('Next: rehearse with "jalcbridge deposit"')


def test_causes_come_commonest_first_and_blocked_records_are_named():
    undated = [talk(number, publication_date=None) for number in range(3, 15)]
    result = run("convert", export(talk(1), talk(2, presentation_title=None), *undated), "-o", "o.xml", *SETTINGS)
    assert result.exit_code == 1
    causes = result.stdout.split("What stops records:\n")[1].splitlines()
    assert [(line.split()[0], "date" in line) for line in (causes[0], causes[2])] == [("12", True), ("1", False)]
    assert "見本の発表 その3" in result.stdout or "見本の発表 その10" in result.stdout
    assert "and 3 more" in result.stdout
    assert Path("o.xml").read_bytes().count(b"<doi>") == 1


def test_an_older_output_is_kept_and_called_old_when_nothing_is_ready():
    Path("o.xml").write_text("old")
    result = run("convert", export(talk(1, display="closed")), "-o", "o.xml", *SETTINGS)
    assert (result.exit_code, Path("o.xml").read_text()) == (0, "old")
    assert "from an earlier run" in result.stdout
    assert "見本の発表" not in result.output


def test_the_filters_reach_the_conversion():
    run("convert", export(talk(1), talk(5)), "-o", "o.xml", "--report", "r.jsonl", "--since", "2013/4", *SETTINGS)
    assert outcomes() == {"1": "skipped", "5": "ready"}


def test_a_pipe_gets_only_xml():
    result = run("convert", "-", "-o", "-", *SETTINGS, input=talk(1))
    assert result.stdout.startswith("<?xml")
    assert result.stdout.rstrip().endswith("</root>")
    assert "Next:" in result.stderr


@pytest.mark.parametrize(
    "args",
    [
        ["missing.jsonl"],
        ["empty.jsonl"],
        ["foreign.txt"],
        ["業績.jsonl", "--prefix", "10.99999/"],
        ["業績.jsonl", "--url-template", "https://repo.example.ac.jp/"],
        ["業績.jsonl", "--config", "missing.toml"],
        ["業績.jsonl", "--report", "./業績.jsonl"],
        ["業績.jsonl", "--report", "o.xml"],
        ["業績.jsonl", "--report", "jalcbridge.sqlite"],
        ["業績.jsonl", "--report", "empty.jsonl/r.jsonl"],
        [".", "--report", "業績.jsonl"],
    ],
)
def test_bad_input_gets_one_sentence_and_changes_no_file(args):
    export(talk(1))
    Path("empty.jsonl").touch()
    Path("foreign.txt").write_text("Dear colleague,\nsee you soon.\n")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = run("convert", "-o", "o.xml", *SETTINGS, *args)
    assert (result.exit_code, result.stdout, len(result.stderr.splitlines())) == (2, "", 1)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_link_to_the_input_is_no_output():
    os.link(export(talk(1)), "link.xml")
    assert run("convert", "業績.jsonl", "-o", "link.xml", *SETTINGS).exit_code == 2


def test_a_zip_takes_its_password_from_the_variable():
    with pyzipper.AESZipFile("e.zip", "w", encryption=pyzipper.WZ_AES) as archive:
        archive.setpassword(b"hunter2")
        archive.writestr("e.jsonl", talk(1))
    args = ("convert", "e.zip", "-o", "o.xml", *SETTINGS)
    wrong = run(*args, env={"JALCBRIDGE_ZIP_PASSWORD": "hunter3"})
    assert (run(*args).exit_code, wrong.exit_code, "hunter" in wrong.output) == (2, 2, False)
    assert run(*args, env={"JALCBRIDGE_ZIP_PASSWORD": "hunter2"}).exit_code == 0


def test_the_workbook_goes_out_and_comes_back():
    args = ("convert", export(talk(1)), "-o", "o.xml", *SETTINGS)
    assert run(*args, "--workbook", "w.xls").exit_code == 2
    assert run(*args, "--workbook", "w.xlsx").exit_code == 0
    first = Path("o.xml").read_bytes()
    assert run(*args, "--corrections", "w.xlsx").exit_code == 0
    assert Path("o.xml").read_bytes() == first


def test_a_folder_with_empty_tables_and_our_own_files_gets_one_line_for_each_kind():
    export(talk(1), name="in/a.jsonl")
    for number in range(6):
        export("others", "ID,タイトル(日本語),公開の有無", name=f"in/{number}.csv")
    export("notes", name="in/notes.txt")
    export("", name="in/blank.csv")
    export('prefix = "10.99999"', name="in/jalcbridge.toml")
    assert run("site", "in", "-o", "in/site", *SETTINGS).exit_code == 0
    for lang in ("ja", "en"):
        result = run("--lang", lang, "convert", "in", "-o", "in/o.xml", "--report", "in/r.jsonl", *SETTINGS)
        assert result.exit_code == 0
    empty, foreign, own = result.stdout.split("About the files:\n")[1].split("\n\n")[0].splitlines()
    assert empty.startswith("  6 files hold no records")
    assert ("Passed over 2 files" in foreign, "notes.txt" in foreign, "blank.csv" in foreign) == (True, True, True)
    assert "6 of jalcbridge's own files" in own


def test_an_export_that_is_not_an_input_is_not_written_over():
    other = export(talk(2), name="other.jsonl")
    result = run("convert", "-o", other, export(talk(1)), *SETTINGS)
    assert (result.exit_code, Path(other).read_text("utf-8").strip()) == (2, talk(2))
