"""The exports, over all the reference data (../shared). Each measure exits with 1 if it finds a fault.

python benchmarks/exports.py jpcoar                 the official schemas, our rules, and reading each record back
python benchmarks/exports.py weko WEKO_GIT PYTHON   WEKO's own checker, run by a Python that has what it needs
python benchmarks/exports.py speed [COUNT]          rate and memory, beside convert's
"""

import csv
import io
import json
import os
import re
import subprocess
import sys
import tempfile
import zipfile
from collections import Counter
from pathlib import Path

from lxml import etree
from reportlab.pdfgen.canvas import Canvas
from speed import JALCBRIDGE, SHARED, convert, cost, made

import jalcbridge
from jalcbridge.formats.jpcoar.folder import file_name
from jalcbridge.settings import approvable_codes
from jalcbridge.store import witness

DATA = SHARED / "data"
SOURCES = [DATA / "researchmap" / name for name in ("export", "api", "csv")]
SOURCES += [DATA / "kaken" / name for name in ("researchers.json", "grant-awards.xml")]
FULL_TYPE = SHARED / "weko" / "item-types" / "30002-jircas-ItemType.json"


def settings(ledger=None):
    return jalcbridge.ExportSettings(publisher="見本大学", types="all", approve=approvable_codes(), ledger=ledger)


def values(path):
    """Return a record's elements, without the two that name its key: a record that is read back has a new one."""
    found = []
    for each in etree.parse(path).iter():
        if each.get("identifierType") != "Local" and not (each.text or "").startswith("urn:"):
            found.append((etree.QName(each).localname, (each.text or "").strip(), *sorted(each.attrib.values())))
    return found


def jpcoar():
    faults = Counter()
    for version in ("2.1", "2.0"):
        count = jalcbridge.export_jpcoar(SOURCES, settings(), version, version=version).count
        xsd = SHARED / "specs" / "jpcoar" / version / "jpcoar_scm.xsd"
        for path in Path(version).iterdir():
            faults.update(each.code for each in jalcbridge.validate(path, xsd=xsd) if each.severity == "error")
        print(f"JPCOAR {version}: {count:,} records, {faults.total()} errors {dict(faults)}")
    same, records = 0, []
    jalcbridge.export_jpcoar("2.0", settings(), "again", each=records.append)
    for record in records:
        path, again = Path(re.match(r".*\.xml", record.work.origin)[0]), Path("again", file_name(record.key))
        before, after = Counter(values(path)), Counter(values(again) if again.exists() else ())
        if again.exists() and values(path) == values(again):
            same += 1
        else:
            first = (
                next((pair for pair in zip(values(path), values(again), strict=False) if pair[0] != pair[1]), "")
                if after
                else ""
            )
            print(f"  {path.name}: {(before - after).total()} lost, {(after - before).total()} gained; first: {first}")
    print(f"read back and written again: {same:,} of {count:,} the same")
    return bool(faults) or same != count


def flattened(value, key=""):
    if isinstance(value, dict):
        return {k: v for name, inner in value.items() for k, v in flattened(inner, f"{key}.{name}").items()}
    if isinstance(value, list):
        return {k: v for number, inner in enumerate(value) for k, v in flattened(inner, f"{key}[{number}]").items()}
    return {key: value}


def table_of(package):
    with zipfile.ZipFile(package) as archive:
        text = archive.read("data/items.tsv").decode("utf-8-sig")
    return list(csv.reader(io.StringIO(text, newline=""), delimiter="\t"))


def shaped_like(template):
    """Return an item type for the checker with a template's keys. Its properties are the full type's of that shape."""
    export = json.loads(FULL_TYPE.read_text(encoding="utf-8"))
    first, keys = list(csv.reader(template.read_text(encoding="utf-8-sig").splitlines(), delimiter="\t"))[:2]
    fields = {}
    for key in keys:
        if found := re.match(r"\.metadata\.(item_\w+)(?:\[0\])?\.(\w+)", key):
            fields.setdefault(found[1], set()).add(found[2])
    text, own = json.dumps(export | {"id": int(first[2].rpartition("/")[2])}), export["schema"]["properties"]
    parts = {name: set(shape.get("items", shape).get("properties", ())) for name, shape in own.items()}
    for name in sorted(set(parts) - set(fields), key=len, reverse=True):
        best = max(fields, key=lambda key: len(fields[key] & parts[name]) / len(fields[key] | parts[name]))
        if name.startswith("item_") and best not in own and len(fields[best] & parts[name]) * 2 > len(fields[best]):
            text = text.replace(name, best)
    path = Path(f"{template.stem}.json")
    path.write_text(text, encoding="utf-8")
    return path


def with_files():
    """Return settings whose catalogue has the works, every fifth with one file or two, and some under embargo."""
    given, records = settings(Path("store", "store.sqlite")), []
    Path("store").mkdir()
    jalcbridge.add(SOURCES, given, each=records.append)
    for number, record in enumerate([each for each in records if each.resource][::5]):
        files = [Path(f"本文 {number}-{turn}.pdf") for turn in range(1 + (number % 7 == 0))]
        for file in files:
            page = Canvas(str(file))
            page.drawString(40, 500, f"Placeholder {number} {files.index(file)}")
            page.save()
        licence, embargo = ("CC-BY-4.0", "CC0-1.0", None)[number % 3], "2099-04-01" if number % 2 else None
        jalcbridge.attach(files, given, key=record.key, version="AM", licence=licence, embargo=embargo)
    return given


def weko(git_dir, python):
    renamed = Path("renamed.json")
    text = FULL_TYPE.read_text(encoding="utf-8").replace("item_30002_", "item_other_")
    renamed.write_text(re.sub(r"subitem_(title|publisher|volume|funder|conference)", r"own_\1", text), encoding="utf-8")
    templates = sorted((SHARED / "weko" / "templates").glob("*.tsv"))
    cases = [(FULL_TYPE, FULL_TYPE, False), (FULL_TYPE, FULL_TYPE, True), (renamed, renamed, True)]
    cases += [(each, shaped_like(each), True) for each in templates]
    stored, failed = with_files(), False
    clean = stored.ledger.read_bytes()
    for number, (item_type, judged_by, has_files) in enumerate(cases):
        stored.ledger.write_bytes(clean)
        witness.path_of(stored.ledger).unlink(missing_ok=True)  # It would tell of the last case's packages.
        inputs, given = (None, stored) if has_files else (SOURCES, settings())
        result = jalcbridge.export_weko(inputs, given, f"{number}.zip", item_type=item_type, index=1)
        faults, cells = Counter(), 0
        for package in result.paths:
            command = [python, SHARED / "weko" / "check_package.py", git_dir, judged_by, package]
            verdict = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
            table = table_of(package)
            if verdict["error"] or len(verdict["items"]) != len(table) - 5:
                faults[str(verdict["error"])[:300]] += 1
                continue
            for row, item in zip(table[5:], verdict["items"], strict=True):
                faults.update(each[:300] for each in (*(item["errors"] or ()), *(item["warnings"] or ())))
                parsed = flattened(item["metadata"], ".metadata") | {".doi_ra": item["doi_ra"]}
                pairs = zip(table[1], row, strict=True)
                ours = {key: cell for key, cell in pairs if cell and key.startswith((".metadata", ".doi_ra"))}
                faults.update(f"differs: {key}" for key, cell in ours.items() if parsed.get(key) != cell)
                cells += len(ours)
        about = f"{result.count:,} items, {result.dois_requested} DOIs, {cells:,} values"
        print(
            f"{item_type.name}, files {has_files}: {about}, {faults.total()} faults {faults.most_common(5)}", flush=True
        )
        failed |= bool(faults) or not result.count or (has_files and not result.dois_requested)
    return failed


def speed(count="100000"):
    source, count = made(int(count)), int(count)
    common = (source, "--publisher", "見本大学", "--report", "report.jsonl")
    costs = {
        "convert": convert(source),
        "export jpcoar": cost(JALCBRIDGE, "export", "jpcoar", *common, "-o", "records"),
        "export weko": cost(
            JALCBRIDGE, "export", "weko", *common, "--item-type", FULL_TYPE, "--index", 1, "-o", "o.zip"
        ),
    }
    for name, used in costs.items():
        rate = f"{count / used.cpu:,.0f} records a CPU-second, {costs['convert'].cpu / used.cpu:.2f} of convert's"
        print(f"{name}, {count:,} works: {rate}, {used.wall:.1f} s, {used.megabytes:.0f} MB")
    return any(used.cpu > 2 * costs["convert"].cpu or used.megabytes > 256 for used in costs.values())


def main():
    measures = {measure.__name__: measure for measure in (jpcoar, weko, speed)}
    if len(sys.argv) < 2 or sys.argv[1] not in measures:
        sys.exit(__doc__)
    arguments, home = [str(Path(each).absolute()) if Path(each).exists() else each for each in sys.argv[2:]], Path.cwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        try:
            return measures[sys.argv[1]](*arguments)
        finally:
            os.chdir(home)


if __name__ == "__main__":
    sys.exit(int(main()))
