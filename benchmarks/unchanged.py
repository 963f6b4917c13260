"""Deposit the same records twice, with the command, over HTTP. The second run must send nothing.

python benchmarks/unchanged.py --records 100000
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from datetime import date, timedelta
from pathlib import Path
from random import Random

from jalcbridge.sandbox.app import Sandbox
from jalcbridge.sandbox.server import serve

WORDS = ("水温", "菌類", "砂丘", "星団", "方言", "橋梁", "品種", "料紙", "潮流", "地層", "花粉", "街道", "磁場", "民話")
TEAM = ("見本 一郎", "例示 花子", "架空 次郎", "仮名 三郎", "試験 四郎")
ENVIRONMENT = {
    "JALCBRIDGE_PREFIX": "10.5555",
    "JALCBRIDGE_SITE_ID": "SI/SAMPLE",
    "JALCBRIDGE_URL_TEMPLATE": "https://repo.example.org/{suffix}",
    "JALCBRIDGE_PUBLISHER": "見本大学",
    "JALCBRIDGE_LOGIN_ID": "sample-login",
    "JALCBRIDGE_PASSWORD": "sample-password",
}


def write_talks(path, count):
    random = Random(1)
    with path.open("w", encoding="utf-8") as file:
        for number in range(1, count + 1):
            fields = {
                "display": "disclosed",
                "presentation_title": {
                    "ja": "と".join(random.sample(WORDS, 6)) + f" 第{number}報",
                    "en": f"Case {number}",
                },
                "presenters": {"ja": [{"name": name} for name in TEAM]},
                "event": {"ja": f"見本学会 第{random.randint(1, 99)}回大会"},
                "publication_date": str(date(2000, 1, 1) + timedelta(random.randrange(9000))),
            }
            head = {"type": "presentations", "id": str(number), "user_id": f"R{number // 50:09}"}
            print(json.dumps({"insert": head, "merge": fields}, ensure_ascii=False), file=file)


def deposit(folder, url, sandbox):
    """The outcomes that the command reports, and the requests that the server counts."""
    before, start = sum(sandbox.requests.values()), time.monotonic()
    command = [
        sys.executable,
        "-m",
        "jalcbridge",
        "deposit",
        "talks.jsonl",
        "--to",
        url,
        "--yes",
        "--report",
        "r.jsonl",
    ]
    ours = {name: value for name, value in os.environ.items() if not name.startswith("JALCBRIDGE_")}
    subprocess.run(command, cwd=folder, env=ours | ENVIRONMENT, stdout=subprocess.DEVNULL, check=True)
    seconds, requests = time.monotonic() - start, sum(sandbox.requests.values()) - before
    with (folder / "r.jsonl").open("rb") as report:
        outcomes = Counter(json.loads(line)["outcome"] for line in report)
    print(f"{dict(outcomes)}: {requests:,} requests, {seconds:.1f} s")
    return outcomes, requests


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--records", type=int, default=100_000)
    count = parser.parse_args().records
    with tempfile.TemporaryDirectory() as name, Sandbox() as sandbox, serve(sandbox) as url:
        folder = Path(name)
        write_talks(folder / "talks.jsonl", count)
        first, _ = deposit(folder, url, sandbox)
        second = deposit(folder, url, sandbox)
        print(f"ledger: {(folder / 'jalcbridge.sqlite').stat().st_size / 2**20:.0f} MB")
        if sys.platform == "linux":
            import resource

            print(f"peak memory: {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024:.0f} MB")
        is_right = (first, sandbox.count(), second) == ({"registered": count}, count, ({"unchanged": count}, 0))
    return 0 if is_right else 1


if __name__ == "__main__":
    sys.exit(main())
