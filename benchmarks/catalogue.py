"""What a small change costs beside the first load of a large catalogue. For Linux and macOS.

    python benchmarks/catalogue.py [--records 200000]

The records are the floor's (../shared). Each step is a whole `jalcbridge` process, but for the publish hook, which is a
call of `deposit` in a program that is already running. Deposits go to the embedded sandbox. The exit status is 1 if a
step sends other records than it should, or if 100 changed records take over 5% of the first deposit's CPU time.
Start-up alone is more than that below about 30,000 records.
"""

import argparse
import json
import os
import sys
import tempfile
import time
from collections import Counter
from itertools import islice
from pathlib import Path

from speed import HERE, JALCBRIDGE, cost, made

CHANGED, TARGET = 100, 0.05
ENVIRONMENT = {
    "JALCBRIDGE_PREFIX": "10.5555",
    "JALCBRIDGE_SITE_ID": "SI/SAMPLE",
    "JALCBRIDGE_URL_TEMPLATE": "https://repo.example.org/{suffix}",
    "JALCBRIDGE_PUBLISHER": "見本大学",
}


def spread(source, kind, count, total):
    """Return `count` rows of one type, from all over the file."""
    with source.open(encoding="utf-8") as lines:
        found = (line for line in lines if f'"type": "{kind}"' in line)
        return list(map(json.loads, islice(found, 0, None, max(1, total // count))))[:count]


def edited(rows, round_number):
    for row in rows:
        row["merge"]["presentation_title"]["en"] = f"A study of case {row['insert']['id']}, revision {round_number}"
    return rows


def written(name, rows):
    path = Path(f"{name}.jsonl")
    path.write_text("".join(json.dumps(row, ensure_ascii=False) + "\n" for row in rows), encoding="utf-8")
    return path


def deposit(source):
    used = cost(JALCBRIDGE, "deposit", source, "--yes", "--report", "report.jsonl")
    with Path("report.jsonl").open("rb") as report:
        return used, Counter(json.loads(line)["outcome"] for line in report)


def hook(rows):
    """Return the CPU time of the last call, and its outcomes. The first call loads the library's tables."""
    import jalcbridge

    settings = jalcbridge.Settings(
        **{name.removeprefix("JALCBRIDGE_").lower(): value for name, value in ENVIRONMENT.items()},
        ledger=Path("jalcbridge.sqlite"),
    )
    for row in rows:
        start = time.process_time()
        counts = jalcbridge.deposit([row], settings).counts
    return time.process_time() - start, Counter({str(outcome): count for outcome, count in counts.items()})


def measure(count):
    source = made(count)
    talks = spread(source, "presentations", CHANGED + 1, count * 49 // 50)
    hidden, (profile,) = talks.pop(), spread(source, "researchers", 1, 1)
    hidden["merge"]["display"] = "closed"
    profile["merge"] |= {"identifiers": {"orc_id": ["0000-0002-1825-0097"]}, "display_orc_id": "disclosed"}

    added = cost(JALCBRIDGE, "add", source, "--ledger", "added.sqlite")
    print(f"add, {count:,} records: {added.cpu:.1f} s, {added.megabytes:.0f} MB", flush=True)
    first, outcomes = deposit(source)
    size = Path("jalcbridge.sqlite").stat().st_size / 2**20
    print(f"first deposit: {first.cpu:.1f} s, {first.megabytes:.0f} MB, store {size:.0f} MB, {dict(outcomes)}")

    def tell(step, cpu, outcomes):
        shares = f"{cpu / first.cpu:.1%} of the first deposit, {cpu / added.cpu:.1%} of add"
        print(f"{step}: {cpu:.2f} s, {shares}, {dict(outcomes)}", flush=True)

    checks = [outcomes["registered"] > count * 0.99]
    steps = {"changed records": [], "with a changed profile": [profile], "with a record turned private": [hidden]}
    for number, (step, more) in enumerate(steps.items()):
        used, outcomes = deposit(written(f"step-{number}", [*edited(talks, number), *more]))
        tell(f"{CHANGED} {step}" if not more else step, used.cpu, outcomes)
        checks.append(outcomes["registered"] > CHANGED if profile in more else outcomes["registered"] == CHANGED)
        checks.append(used.cpu <= first.cpu * TARGET)
    cpu, outcomes = hook(edited(talks[:2], len(steps)))
    tell("a publish hook's one record", cpu, outcomes)
    checks.append(outcomes["registered"] == 1)
    return all(checks)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--records", type=int, default=200_000)
    arguments = parser.parse_args()
    for name in [name for name in os.environ if name.startswith("JALCBRIDGE_")]:
        del os.environ[name]
    os.environ.update(ENVIRONMENT)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        is_met = measure(arguments.records)
        os.chdir(HERE)
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
