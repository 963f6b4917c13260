"""Play random histories against a model of the truth, and count those that break a rule.

    python benchmarks/histories.py [COUNT] [--first SEED] [--show N]

To try another version, put its checkout on PYTHONPATH. Steps that it has no function for are left out, so a seed is
then another history.
"""

import argparse
import os
import sys
import time
import traceback
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))

from support.random_histories import BrokenRuleError, play

import jalcbridge


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("count", nargs="?", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--show", type=int, default=1, help="how many histories to print for each broken rule")
    options = parser.parse_args()
    os.environ["JALCBRIDGE_LANG"] = "en"
    print(f"jalcbridge in {Path(jalcbridge.__file__).parent}")
    failures: dict[str, list[int]] = defaultdict(list)
    started = time.process_time()
    for seed in range(options.first, options.first + options.count):
        with TemporaryDirectory() as folder:
            try:
                play(seed, folder)
            except Exception as error:
                is_rule = isinstance(error, BrokenRuleError)
                seeds = failures[error.rule if is_rule else type(error).__name__]
                seeds.append(seed)
                if len(seeds) <= options.show:
                    print(f"\nSeed {seed}: {error if is_rule else traceback.format_exc()}", flush=True)
    seconds = (time.process_time() - started) / options.count
    passed = options.count - sum(map(len, failures.values()))
    print(f"\n{passed} of {options.count} histories kept every rule, at {seconds:.2f} s of CPU time each.")
    for name, seeds in sorted(failures.items()):
        print(f"{len(seeds):5} {name}: seeds {' '.join(map(str, seeds[:20]))}")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
