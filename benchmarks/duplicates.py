"""How often copies of one work are merged or held, and how often two works are taken for one.

    python benchmarks/duplicates.py [--misses]

duplicate_pairs.csv, beside this script, labels pairs of records in the reference data (../shared). All the records
are converted together with their DOIs hidden. docs/figures.md has the method. `--misses` lists the tuning part's only.
"""

import argparse
import csv
from collections import Counter
from itertools import combinations
from pathlib import Path

from accuracy import SHARED
from msgspec.structs import replace

from jalcbridge import Settings, convert
from jalcbridge.model.work import ALL_TYPES, Work
from jalcbridge.sources.read import read_inputs

PAIRS = Path(__file__).with_name("duplicate_pairs.csv")
SOURCES = (
    *("researchmap/export", "researchmap/api", "researchmap/other", "kaken/researchers.json", "kaken/grant-awards.xml"),
    *("researchmap/csv/c", "researchmap/csv/f", "researchmap/csv/g", "researchmap/csv/h"),
)
SAMPLE = Settings(
    prefix="10.5555",
    site_id="SI/SAMPLE",
    url_template="https://repo.example.org/{suffix}",
    publisher="見本大学",
    types=ALL_TYPES,
)


def without_dois():
    """Yield the first version of each record, with nothing that would give its DOI away."""
    seen = set()
    for source in SOURCES:
        for item in read_inputs([SHARED / "data" / source], assume_public=True):
            if not isinstance(item, Work):
                yield item
            elif item.key not in seen:
                seen.add(item.key)
                yield replace(item, dois=[], output_dois=[], links=[], other_keys=[])


def verdicts():
    """Return `merged` or `held` for each pair of keys that is either, and every key that was read."""
    with convert(list(without_dois()), SAMPLE) as conversion:
        records = list(conversion.records())
    copies = {key: record.keys for record in records for key in record.keys}
    found = {}
    for record in records:
        for other in (dict(each.params)["key"] for each in record.findings if each.code == "near-duplicate"):
            found |= {frozenset((a, b)): "held" for a in record.keys for b in copies[other]}
    for keys in set(copies.values()):
        found |= {frozenset(pair): "merged" for pair in combinations(keys, 2)}
    return found, copies.keys()


def labelled_pairs():
    with PAIRS.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def measure(miss=lambda *_: None):
    """Return, for each part, the count of each label with each verdict. Pairs outside the set are `unlabelled`."""
    rows = labelled_pairs()
    found, keys = verdicts()
    if missing := {row[side] for row in rows for side in ("first", "second")} - keys:
        raise SystemExit(f"{len(missing)} labelled records were not read, such as {min(missing)}")
    tally = {"tuning": Counter(), "held-out": Counter()}
    for row in rows:
        verdict = found.pop(frozenset((row["first"], row["second"])), "apart")
        tally[row["part"]][row["label"], verdict] += 1
        is_miss = row["label"] != "unclear" and (verdict == "apart") == (row["label"] == "same")
        if is_miss and row["part"] == "tuning":
            miss(row["label"], verdict, row["first"], row["second"])
    for pair, verdict in found.items():
        miss("unlabelled", verdict, *sorted(pair))
    return tally, Counter(found.values())


def figures(miss=lambda *_: None):
    tally, unlabelled = measure(miss)
    found = {"merges with no label": unlabelled["merged"], "holds with no label": unlabelled["held"]}
    for part, counts in tally.items():
        same = sum(count for (label, _), count in counts.items() if label == "same")
        different = sum(count for (label, _), count in counts.items() if label == "different")
        print(f"{part}: {same} pairs of copies and {different} of two works")
        for label in ("same", "different", "unclear"):
            print(f"  {label}:", ", ".join(f"{counts[label, each]} {each}" for each in ("merged", "held", "apart")))
        found[f"two works merged, {part}"] = counts["different", "merged"]
        found[f"copies merged, {part}"] = counts["same", "merged"]
        found[f"copies merged or held, {part}"] = 1 - counts["same", "apart"] / same
        found[f"false holds, {part}"] = counts["different", "held"]
    print(f"pairs with no label: {unlabelled['merged']} merged, {unlabelled['held']} held")
    return found


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--misses", action="store_true")
    figures(print if parser.parse_args().misses else lambda *_: None)
