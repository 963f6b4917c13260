"""Real files, counted by other means than the readers'."""

import csv
import io
import re

from msgspec.structs import replace
from support.exports import bare, outline, read

from jalcbridge.model.work import Omitted, Work


def records_in(path):
    text = path.read_bytes().decode("cp932" if path.parts[-2:] == ("b-edited", "rm_book_etc.csv") else "utf-8-sig")
    if path.suffix == ".jsonl":
        return len(text.strip().split("\n"))
    if path.suffix == ".json":
        return len(re.findall(r'"rm:id"|"@type": *"researchers"', text))
    rows = [row for row in csv.reader(io.StringIO(text, newline="")) if any(row)]
    return len(rows) - next(place for place, row in enumerate(rows, 1) if "ID" in row)


def works(inputs):
    return {item.key: bare(item) for item in read(inputs) if isinstance(item, Work)}


def test_every_record_of_every_file_is_accounted_for(shared):
    paths = [path for path in (shared / "data/researchmap").rglob("*") if path.is_file()]
    assert len(paths) > 60
    for path in paths:
        outcomes = [item for item in read(path, assume_public=True) if isinstance(item, Work | Omitted)]
        assert len(outcomes) == records_in(path), path
        findings = [each for item in outcomes for each in (item.findings if isinstance(item, Work) else [item.finding])]
        errors = [dict(each.params) for each in findings if each.severity == "error"]
        assert errors in ([], [{"date": "2024-11-31"}]), path


def test_one_researchers_json_lines_and_csv_agree(shared):
    from_lines, from_csv = (works(shared / "data/researchmap" / name) for name in ("export/c.jsonl", "csv/c"))
    both = [(work, from_csv[key]) for key, work in from_lines.items() if key in from_csv]
    # Between the two exports, one record was deleted and five were replaced by versions with a DOI.
    unchanged = [(old, new) for old, new in both if old.dois == new.dois]
    assert (len(from_lines), len(both), len(unchanged)) == (123, 122, 117)
    for old, new in unchanged:
        assert replace(old, links=[]) == replace(new, links=[])


def test_the_same_table_after_excel_and_after_typing(shared):
    clean, *others = (shared / "cases" / f"{name}.csv" for name in ("clean", "excel", "typed"))
    assert outline(clean) == ["11", "12", "not-public"]
    assert [work.date for work in works(clean).values()] == ["2024-06-03", "2025-05"]
    assert [works(other) for other in others] == [works(clean)] * 2
