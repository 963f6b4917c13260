"""How often institutions get a ROR ID, and how often it is the right one.

    python benchmarks/organisations.py [DATA/organisations] [--part held-out|tuning] [--misses] [--strings FILE]

A name is held out if its CRC-32 is 3 modulo 4. The rules and the links table were tuned on the rest only.
"""

import argparse
import csv
import json
import tempfile
import time
import zlib
from contextlib import closing
from itertools import chain
from pathlib import Path

from accuracy import SHARED

from jalcbridge.authority.identifiers import normalize_ror
from jalcbridge.authority.organisations import Organisations
from jalcbridge.authority.organisations.dump import read_dump
from jalcbridge.authority.organisations.index import write_index
from jalcbridge.authority.organisations.table import built_in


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
    return 1 - lost / total


def agreement(cases, miss, organisations, label):
    """Return the share of the IDs given that the labels have, and the share of labelled strings that get theirs."""
    given = right = labelled = known = 0
    for case in cases:
        expected = [each for each in map(organisations.by_ror, case["ror_ids"]) if each]
        found = organisations.find(case["affiliation"])
        given, right = given + bool(found), right + (found in expected)
        labelled, known = labelled + bool(case["ror_ids"]), known + bool(expected)
        if found not in expected and (found or expected):
            miss(f"WRONG {found.name_en}" if found else "NONE", case["affiliation"], [e.name_en for e in expected])
    print(
        f"{label}: {right} of {given} IDs agree ({right / given:.2%}); recall {right / labelled:.1%} "
        f"of {labelled} strings with an ID, {right / known:.1%} of {known} whose ID is in the data"
    )
    return right / given, right / labelled


def is_in_japan(case):
    return "japan" in case["affiliation"].lower() or any(built_in().get(normalize_ror(ror)) for ror in case["ror_ids"])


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
    return right / len(given)


def figures(data=SHARED / "data" / "organisations", part="held-out", miss=lambda *_: None, strings=None):
    cases = json.loads((strings or data / "affiliations-crossref.json").read_text(encoding="utf-8"))
    cases = cases if strings else [case for case in cases if part_of(case["affiliation"]) == part]
    found = {"KAKEN awards with an ID": kaken_coverage(data, part, miss)}
    found["agreement, built-in table"], _ = agreement(cases, lambda *_: None, Organisations(), "Built-in table")
    in_japan = list(filter(is_in_japan, cases))
    _, found["recall in Japan, built-in table"] = agreement(in_japan, miss, Organisations(), "In Japan, built-in table")
    with tempfile.TemporaryDirectory() as folder:
        start = time.process_time()
        count = write_index(chain(read_dump(data / "ror-v1.zip"), read_dump(data / "ror-v2.zip")), Path(folder))
        print(f"Imported {count} ROR records in {time.process_time() - start:.1f} s of CPU")
        with closing(Organisations(Path(folder))) as organisations:
            shares = agreement(cases, miss, organisations, "Dump imported")
            found["agreement, dump imported"], found["recall, dump imported"] = shares
            found["official names right"] = official_names(data, part, miss, organisations)
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, nargs="?", default=SHARED / "data" / "organisations")
    parser.add_argument("--part", choices=("held-out", "tuning"), default="held-out")
    parser.add_argument("--misses", action="store_true", help="list the misses")
    parser.add_argument("--strings", type=Path, help="another of ROR's test sets, which is measured whole")
    given = parser.parse_args()
    figures(given.data, given.part, print if given.misses else lambda *_: None, given.strings)


if __name__ == "__main__":
    main()
