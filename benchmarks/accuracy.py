"""Run the accuracy benchmarks, and fail if a figure is worse than its limit here.

    python benchmarks/accuracy.py [BENCHMARK...]

They need the reference data (../shared), and are skipped without it. The limits are the figures of docs/figures.md,
so raise one when its figure improves. Every benchmark is seeded: a figure moves only if the code or the data does.
"""

import argparse
import sys
import time
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

SHARED = Path(__file__).resolve().parents[2] / "shared"


class Limit(NamedTuple):
    least: float = 0
    most: float = float("inf")


LIMITS = {
    "names": {
        "divided right, held out": Limit(least=0.996),
        "divided wrongly, held out": Limit(most=17),
        "creators identified": Limit(least=1123),
        "other spellings identified": Limit(most=16),
        "false owners taken": Limit(most=5),
    },
    "organisations": {
        "KAKEN awards with an ID": Limit(least=0.9745),
        "agreement, built-in table": Limit(least=1),
        "agreement, dump imported": Limit(least=0.98),
        "recall, dump imported": Limit(least=0.677),
        "recall in Japan, built-in table": Limit(least=0.79),
        "official names right": Limit(least=0.987),
    },
    "funding": {"projects": Limit(least=70), "projects complete": Limit(least=1)},
    "duplicates": {
        "two works merged, tuning": Limit(most=0),
        "two works merged, held-out": Limit(most=0),
        "merges with no label": Limit(most=0),
        "copies merged, tuning": Limit(least=35),
        "copies merged, held-out": Limit(least=42),
        "copies merged or held, tuning": Limit(least=0.98),
        "copies merged or held, held-out": Limit(least=0.98),
        "false holds, tuning": Limit(most=4),
        "false holds, held-out": Limit(most=9),
        "holds with no label": Limit(most=2),
    },
    "files": {
        "attached wrongly": Limit(most=3),
        "attached wrongly, no twin": Limit(most=0),
        "attached": Limit(least=0.9),
        "attached, no twin": Limit(least=0.97),
    },
    "repository": {
        "matched, tuning": Limit(least=0.996),
        "matched, held out": Limit(least=0.993),
        "wrong, tuning": Limit(most=0),
        "wrong, held out": Limit(most=0),
    },
}
"""For each script beside this one, the limits on what its `figures` returns."""


def breaches(figures, limits):
    """Yield a sentence for each figure that is past its limit, or was not measured."""
    for name, limit in limits.items():
        if name not in figures:
            yield f"{name} was not measured"
        elif figures[name] < limit.least:
            yield f"{name} is {figures[name]:.5g}, and must be at least {limit.least}"
        elif figures[name] > limit.most:
            yield f"{name} is {figures[name]:.5g}, and must be at most {limit.most}"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("benchmarks", nargs="*", metavar="BENCHMARK", help=", ".join(LIMITS))
    chosen = parser.parse_args().benchmarks or list(LIMITS)
    if unknown := set(chosen) - LIMITS.keys():
        parser.error(f"there is no benchmark {min(unknown)}")
    if not (SHARED / "data").is_dir():
        print(f"Skipped: there is no reference data in {SHARED}.")
        return 0
    failed = []
    for name in chosen:
        print(f"-- {name}", flush=True)
        start = time.monotonic()
        failed += (f"{name}: {each}" for each in breaches(import_module(name).figures(), LIMITS[name]))
        print(f"   {time.monotonic() - start:.0f} s", flush=True)
    for each in failed:
        print(f"Worse than before. {each}.", file=sys.stderr)
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
