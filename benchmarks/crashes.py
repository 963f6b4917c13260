"""Kill deposits and fail their requests, over real HTTP, and check that the next run puts everything right.

    python benchmarks/crashes.py --trials 1000

A trial is up to three nights of a changing source. Each night's deposit runs in a process of its own, meets a fault
and is struck at a seeded point. One undisturbed run follows. `--first N --trials 1` repeats trial N.
Every trial meets a server that answers 1 for an update and one that answers 2, unless `--update-status` picks one.
"""

import argparse
import multiprocessing
import os
import re
import signal
import ssl
import sys
import tempfile
import threading
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from random import Random
from typing import NamedTuple, get_args

import httpx

from jalcbridge.api.depositing import deposit
from jalcbridge.errors import JalcBridgeError
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.register.jalc.client import Credentials
from jalcbridge.sandbox.app import Sandbox
from jalcbridge.sandbox.faults import Kind
from jalcbridge.sandbox.server import serve
from jalcbridge.settings import Settings
from jalcbridge.store.database import Database

FAULTS = get_args(Kind)
# The last three need POSIX signals and limits. Mid-write, the system kills the process inside a commit.
BLOWS = ("statement", "before-processing", "after-processing", "mid-write", "full-disk", "ctrl-c")[
    : 6 if os.name == "posix" else 3
]
TALKS, LAST_NIGHT, DAY = 8, 3, 86400
PREFIX, SUBJECTS = "10.5555", ("水温", "菌類", "砂丘", "星団", "方言", "橋梁", "品種", "料紙")
PROCESSES = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
STOPPED = 3


class Night(NamedTuple):
    number: int
    url: str
    ledger: Path
    batch_size: int = 100
    asynchronous: bool = False
    blow: str = ""
    point: int = 0


def source(night):
    """Each work has a year of its own. Talk 1 is retitled nightly, 2 gets new keys, and 3 a co-author's copy."""

    def line(kind, number, user, **fields):
        return {
            "insert": {"type": kind, "id": str(number), "user_id": user},
            "merge": {"display": "disclosed", **fields},
        }

    def talk(work, number, user="R000000001"):
        title = f"架空の{SUBJECTS[work]}の観測" + (f" 第{night}稿" if work == 1 else "")
        about = {"presentation_title": {"ja": title}, "presenters": {"ja": [{"name": "見本 一郎"}]}}
        return line(
            "presentations", number, user, **about, event={"ja": "見本学会"}, publication_date=f"{2000 + work}-06-13"
        )

    talks = [talk(work, 200 + night if work == 2 else 100 + work) for work in range(TALKS if night else TALKS - 2)]
    about = {"research_project_title": {"ja": "見本の研究課題"}, "identifiers": {"rm:presentation_id": ["100", "107"]}}
    copies = [talk(3, 3, "R000000002")] if night else []
    return [*copies, *talks, line("research_projects", 9, "R000000001", **about, from_date=f"{2000 + TALKS}-04")]


def run(night):
    settings = Settings(
        prefix=PREFIX,
        site_id="SI/SAMPLE",
        url_template="https://repo.example.org/{suffix}",
        publisher="見本大学",
        ledger=night.ledger,
    )
    return deposit(
        source(night.number),
        settings,
        to=night.url,
        credentials=Credentials("sample-login", "sample-password"),
        batch_size=night.batch_size,
        asynchronous=night.asynchronous,
        clock=lambda: 1_900_000_000 + night.number * DAY,
        sleep=lambda _: None,
        transport=plain_http(),
    )


def plain_http():
    """Real sockets, without the loading of certificates that would be most of a trial's cost."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    return httpx.HTTPTransport(verify=context, limits=httpx.Limits(max_keepalive_connections=0))


def doomed_run(night):
    """The depositing process. Any exit but 0, `STOPPED` or a kill is a fault of ours."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if night.blow == "statement":
        die_at_statement(night.point * 15 + night.batch_size)
    elif night.blow in ("mid-write", "full-disk"):
        import resource

        size = 4096 * (night.point + 1) + 100
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL if night.blow == "mid-write" else signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
    try:
        run(night)
    except (JalcBridgeError, KeyboardInterrupt):
        os._exit(STOPPED)
    os._exit(0)


def die_at_statement(count):
    """As the ledger is about to run its statement number `count`."""
    statements, connect = iter(range(count)), Database.__init__

    def trace(_):
        if next(statements, None) is None:
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))

    def traced(database, *args, **options):
        connect(database, *args, **options)
        database.connection.set_trace_callback(trace)

    Database.__init__ = traced


class Ambush:
    """The sandbox, able to strike the depositing process while it waits for an answer."""

    def __init__(self, sandbox):
        self.sandbox, self.night, self.victim, self.requests = sandbox, None, None, 0

    def __call__(self, environ, start_response):
        self.requests += environ["REQUEST_METHOD"] == "POST"
        self._strike("before-processing", "ctrl-c")
        try:
            return self.sandbox(environ, start_response)
        finally:
            self._strike("after-processing")

    def _strike(self, *blows):
        night = self.night
        if night and night.blow in blows and self.requests == night.point % 3 + 1:
            self.night = None
            with suppress(ProcessLookupError):
                os.kill(self.victim.pid, signal.SIGINT) if night.blow == "ctrl-c" else self.victim.kill()

    def endure(self, night, browser):
        """Returns the process's exit code, once the server has dealt with all that it sent."""
        idle = set(threading.enumerate())
        self.night, self.requests = night, 0
        self.victim = PROCESSES.Process(target=doomed_run, args=(night,))
        self.victim.start()
        self.victim.join()
        self.night = None
        browser.get(night.url)  # Connections are accepted in order, so every earlier one now has its thread.
        for thread in set(threading.enumerate()) - idle:
            thread.join()
        return self.victim.exitcode


def trial(seed, tally, browser, update_status=1):
    """What is wrong after trial number `seed`: nothing, if all is well."""
    random = Random(seed)
    with (
        tempfile.TemporaryDirectory() as folder,
        Sandbox(update_status=update_status) as sandbox,
        serve(ambush := Ambush(sandbox)) as url,
    ):
        ledger = Path(folder, "ledger.sqlite")
        for number in range(LAST_NIGHT - random.randint(1, LAST_NIGHT), LAST_NIGHT):
            fault = FAULTS[(seed + number - LAST_NIGHT + 1) % len(FAULTS)]
            order_fault(sandbox, fault, random)
            blow, point = random.choice(BLOWS), random.randrange(24)
            night = Night(number, url, ledger, random.randint(1, 4), random.random() < 0.3, blow, point)
            code = ambush.endure(night, browser)
            if code == 1:
                return [f"night {number} ended in a traceback"]
            tally.update(["runs", {0: "finished", STOPPED: "stopped"}.get(code, f"killed {blow}")])
            sandbox.recover()
        return list(disagreements(Night(LAST_NIGHT, url, ledger), sandbox))


def order_fault(sandbox, fault, random):
    options = {"times": random.choice((1, 2, None)), "stored": random.random() < 0.7, "seconds": 0.01}
    if fault in ("reject-record", "refuse-batch"):
        suffix = random.choice(("presentations.100", "presentations.101", "research_projects.9"))
        sandbox.fail(fault, doi=f"{PREFIX}/researchmap.{suffix}", **options)
    else:
        sandbox.fail(fault, skip=random.randrange(2), **options)
        if random.random() < 0.3:
            sandbox.fail(fault, on="inquiry", **options)


def disagreements(night, sandbox):
    counts = run(night).counts
    if counts["registered"] + counts["unchanged"] != TALKS + 1:
        yield f"not every record is registered: {dict(counts)}"
    held = {doi: re.sub(' sequence="[0-9]+"', "", sandbox.record(doi).xml.decode(), count=1) for doi in sandbox.dois()}
    years = sorted(int(re.search("<year>(.*)</year>", xml)[1]) for xml in held.values())
    if years != list(range(2000, 2001 + TALKS)):
        yield f"a work has two DOIs, or none: {years}"
    if not any(f"第{LAST_NIGHT}稿" in xml for xml in held.values()):
        yield "the last edit is not at the server"
    if related := set(re.findall(f"{PREFIX}/[^<]+", "".join(held.values()))) - held.keys():
        yield f"relations point at nothing: {related}"
    with Ledger.read(night.ledger) as ledger:
        entries = [entry for entry in ledger.entries() if entry.may_exist]
        if {entry.doi: entry.state == "registered" and ledger.accepted_xml(entry) for entry in entries} != held:
            yield "the ledger and the server differ"
    requests = sandbox.requests["deposit"]
    if (counts := run(night).counts)["unchanged"] != TALKS + 1 or sandbox.requests["deposit"] != requests:
        yield f"a further run still had something to send: {dict(counts)}"


def trials(seeds, update_status=1):
    """The faults found, by trial, and how the disturbed runs ended."""
    tally = Counter()
    with httpx.Client(transport=plain_http()) as browser:
        return {seed: faults for seed in seeds if (faults := trial(seed, tally, browser, update_status))}, tally


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--trials", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--update-status", type=int, choices=(1, 2))
    arguments = parser.parse_args()
    seeds = range(arguments.first, arguments.first + arguments.trials)
    statuses = [arguments.update_status] if arguments.update_status else [1, 2]
    return 1 if sum(report(seeds, status) for status in statuses) else 0


def report(seeds, update_status):
    """Run the trials, print how they went, and return how many failed."""
    print(f"The server answers {update_status} for an update")
    start = time.monotonic()
    failures, tally = trials(seeds, update_status)
    for seed, faults in failures.items():
        print(f"trial {seed}: {'; '.join(faults)}")
    for name, count in sorted(tally.items(), key=lambda item: -item[1]):
        print(f"{count:7,}  {name}")
    print(f"{len(failures)} of {len(seeds):,} trials failed, in {time.monotonic() - start:.0f} s")
    return len(failures)


if __name__ == "__main__":
    sys.exit(main())
