"""How often institutions get a ROR ID, and how often it is the right one.

    python benchmarks/organisations.py DATA/organisations [--part held-out|tuning] [--misses]

A name is held out if its CRC-32 is 3 modulo 4. The rules and the links table were tuned on the rest only.
"""

import argparse
import csv
import json
import tempfile
import time
import zipfile
import zlib
from contextlib import closing
from functools import cache
from itertools import chain
from pathlib import Path

from jalcbridge.authority.identifiers import normalize_ror
from jalcbridge.authority.organisations import Organisations
from jalcbridge.authority.organisations.dump import read_dump
from jalcbridge.authority.organisations.index import write_index


def part_of(name):
    return "held-out" if zlib.crc32(name.encode()) % 4 == 3 else "tuning"


def kaken_coverage(data, part, miss):
    with (data / "kaken-award-institutions.tsv").open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if part_of(row["institution"]) == part]
    organisations = Organisations()
    missed = [row for row in rows if not organisations.find(row["institution"])]
    for row in missed:
        miss(row["awards"], row["institution"])
    total, lost = (sum(int(row["awards"]) for row in some) for some in (rows, missed))
    print(f"KAKEN awards with a ROR ID, built-in table: {1 - lost / total:.2%} of {total}, at {len(rows)} institutions")


def crossref_accuracy(data, part, miss, organisations, label):
    every = json.loads((data / "affiliations-crossref.json").read_text(encoding="utf-8"))
    cases = [case for case in every if part_of(case["affiliation"]) == part]
    day, newer = newer_than_labels(data)
    given = right = labelled = known = unlabelled = late = 0
    start = time.process_time()
    for case in cases:
        expected = [each for each in map(organisations.by_ror, case["ror_ids"]) if each]
        found = organisations.find(case["affiliation"])
        given, right = given + bool(found), right + (found in expected)
        labelled, known = labelled + bool(case["ror_ids"]), known + bool(expected)
        unlabelled += bool(found and not case["ror_ids"])
        late += bool(found and found.ror in newer)
        if found not in expected and (found or expected):
            miss(f"WRONG {found.name_en}" if found else "NONE", case["affiliation"], [e.name_en for e in expected])
    print(
        f"Crossref strings, {label}: {right} of {given} IDs right ({right / given:.2%}); recall {right / labelled:.1%} "
        f"of {labelled} strings with an ID, {right / known:.1%} of {known} whose ID is in the data; "
        f"{(time.process_time() - start) / len(cases) * 1e6:.0f} µs a string. "
        f"Of the {given - right} others, {unlabelled} were for strings that the set gives no ID, and {late} are of "
        f"records made after {day}; without the latter, {right / (given - late):.2%} are right"
    )


def official_names(data, part, miss, organisations):
    """Many of these institutions are not in the partial dump, so a namesake's ID is the error to be feared."""
    with (data / "ror-grid-names.csv").open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["ror_id"] and part_of(row["name"]) == part]
    given = [(row, found) for row in rows if (found := organisations.find(row["name"]))]
    wrong = [(row, found) for row, found in given if found.ror != row["ror_id"]]
    for row, found in wrong:
        miss(f"WRONG {found.name_en}, {found.city}", row["name"])
    right = len(given) - len(wrong)
    print(f"Names with no address: {right} of {len(given)} IDs right ({right / len(given):.2%}), for {len(rows)} names")


@cache
def newer_than_labels(data):
    """The day of the newest record that a label uses, and the records made after it, which no label can name."""
    with zipfile.ZipFile(data / "ror-v2.zip") as archive:
        records = json.loads(archive.read(next(name for name in archive.namelist() if name.endswith(".json"))))
    created = {record["id"]: record["admin"]["created"]["date"] for record in records}
    cases = json.loads((data / "affiliations-crossref.json").read_text(encoding="utf-8"))
    day = max(created.get(ror, "") for case in cases for ror in case["ror_ids"])
    return day, {normalize_ror(ror) for ror in created if created[ror] > day}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--part", choices=("held-out", "tuning"), default="held-out")
    parser.add_argument("--misses", action="store_true", help="list the misses")
    arguments = parser.parse_args()
    data, part = arguments.data, arguments.part
    miss = print if arguments.misses else lambda *_: None

    kaken_coverage(data, part, miss)
    crossref_accuracy(data, part, miss, Organisations(), "built-in table")
    with tempfile.TemporaryDirectory() as folder:
        start = time.process_time()
        count = write_index(chain(read_dump(data / "ror-v1.zip"), read_dump(data / "ror-v2.zip")), Path(folder))
        print(f"Imported {count} ROR records in {time.process_time() - start:.1f} s of CPU")
        with closing(Organisations(Path(folder))) as organisations:
            crossref_accuracy(data, part, miss, organisations, "dump imported")
            official_names(data, part, miss, organisations)


if __name__ == "__main__":
    main()
