"""Kill deposits and fail their requests, over real HTTP, and check that the next run puts everything right.

    python benchmarks/crashes.py --trials 1000

A trial is up to three nights of a changing source. Each night's deposit runs in a process of its own, meets a fault
and is struck at a seeded point of its migration, its intake or its sending. One undisturbed run follows.
`--first N --trials 1 --update-status S` repeats trial N. Half of the trials meet a server that answers 1 for an
update and half one that answers 2, unless `--update-status` picks one.
"""

import argparse
import multiprocessing
import os
import re
import signal
import socket
import sqlite3
import ssl
import sys
import tempfile
import threading
import time
from collections import Counter
from contextlib import ExitStack, closing, suppress
from functools import cache
from pathlib import Path
from random import Random
from typing import NamedTuple, get_args
from unittest.mock import patch

import httpx

from jalcbridge.api.depositing import deposit
from jalcbridge.api.intake import OpenStore
from jalcbridge.catalogue.catalogue import Catalogue
from jalcbridge.errors import JalcBridgeError
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.register.jalc.client import Credentials
from jalcbridge.register.run import Run
from jalcbridge.sandbox.app import Sandbox
from jalcbridge.sandbox.faults import Kind
from jalcbridge.sandbox.server import serve
from jalcbridge.settings import Settings
from jalcbridge.store import opening
from jalcbridge.store.database import Database
from jalcbridge.store.schema import APPLICATION_ID, MIGRATIONS

FAULTS = get_args(Kind)
# The last three need POSIX signals and limits. Mid-write, the system kills the process inside a commit.
BLOWS = ("statement", "before-processing", "after-processing", "mid-write", "full-disk", "ctrl-c")[
    : 6 if os.name == "posix" else 3
]
TALKS, LAST_NIGHT, DAY = 8, 3, 86400
PREFIX, SUBJECTS = "10.5555", ("水温", "菌類", "砂丘", "星団", "方言", "橋梁", "品種", "料紙")
PROCESSES = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
STOPPED = 3
PHASES = ("migration", "intake", "sending")
STEPS = ((0, opening, "migrate"), (0, Catalogue, "prepare"), (1, OpenStore, "begin"), (2, Run, "send"))
"""The functions that make up each phase."""


class Night(NamedTuple):
    number: int
    url: str
    ledger: Path
    batch_size: int = 100
    asynchronous: bool = False
    blow: str = ""
    point: int = 0
    """The statement, page or request at which the blow falls."""
    phase: int = 0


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


def watching(entering, statement):
    """Return a context in which `entering` is told of each phase, and `statement` of each SQL statement's phase."""
    stack, phases, connect = ExitStack(), [-1], Database.__init__

    def traced(database, *args, **options):
        connect(database, *args, **options)
        database.connection.set_trace_callback(lambda _: statement(phases[-1]))

    def marked(phase, step):
        def call(*args, **options):
            phases.append(phase)
            entering(phase)
            try:
                return step(*args, **options)
            finally:
                phases.pop()
                entering(phases[-1])

        return call

    stack.enter_context(patch.object(Database, "__init__", traced))
    for phase, owner, name in STEPS:
        stack.enter_context(patch.object(owner, name, marked(phase, getattr(owner, name))))
    return stack


def doomed_run(night, reached, is_listening):
    """Deposit, noting the phase and each wait for an answer. Any exit but 0, `STOPPED` or a kill is a fault of ours."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    statements = iter(range(night.point))

    def entering(phase):
        reached.value = phase
        if phase == night.phase and night.blow in ("mid-write", "full-disk"):
            limit_files(4096 * (night.point + 1) + 100, kills=night.blow == "mid-write")

    def statement(phase):
        if phase == night.phase and night.blow == "statement" and next(statements, None) is None:
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))

    def listen(*args, receive=socket.socket.recv):
        is_listening.value = True
        try:
            return receive(*args)
        finally:
            is_listening.value = False

    try:
        with watching(entering, statement), patch.object(socket.socket, "recv", listen):
            run(night)
    except (JalcBridgeError, KeyboardInterrupt):
        os._exit(STOPPED)
    os._exit(0)


def limit_files(size, *, kills):
    import resource

    signal.signal(signal.SIGXFSZ, signal.SIG_DFL if kills else signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def downgrade(ledger):
    """Replace the store with a file in format 1 that has its ledger alone, as the first release would have left it."""
    old = ledger.with_name("old.sqlite")
    with closing(sqlite3.connect(old, isolation_level=None)) as connection:
        connection.executescript(";".join(["PRAGMA synchronous = OFF", "BEGIN", *MIGRATIONS[0], "COMMIT"]))
        connection.executescript(f"PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = 1")
        connection.execute("ATTACH ? AS new", (str(ledger),))
        for (table,) in connection.execute("SELECT name FROM new.sqlite_master WHERE type = 'table'").fetchall():
            if columns := ", ".join(row[1] for row in connection.execute(f"PRAGMA main.table_info({table})")):
                connection.execute(f"INSERT INTO main.{table} SELECT {columns} FROM new.{table}")
    old.replace(ledger)
    ledger.with_name(f"{ledger.name}-journal").unlink(missing_ok=True)


@cache
def extent():
    """Return the statements in each phase and the pages in the store. It also loads all that a fork will need."""
    statements = Counter()
    with tempfile.TemporaryDirectory() as folder, Sandbox() as sandbox, serve(sandbox) as url:
        ledger = Path(folder, "ledger.sqlite")
        run(Night(0, url, ledger))
        downgrade(ledger)
        with watching(lambda _: None, lambda phase: statements.update([phase])):
            run(Night(1, url, ledger, batch_size=3))
        return statements, ledger.stat().st_size // 4096


def choose_blow(random):
    """Return a blow, its point and its phase."""
    (statements, pages), blow = extent(), random.choice(("statement", *BLOWS))
    phase = random.randrange(len(PHASES)) if blow in ("statement", "mid-write", "full-disk") else 2
    return blow, int(random.random() * (statements[phase] if blow == "statement" else pages)), phase


class Ambush:
    """The sandbox, able to strike the depositing process while it waits for an answer."""

    def __init__(self, sandbox):
        self.sandbox, self.night, self.victim, self.requests = sandbox, None, None, 0
        self.is_listening = PROCESSES.RawValue("b")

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
            # Wine never closes the socket of a process that is killed while it sends, and spins on it from then on.
            while sys.platform == "win32" and not self.is_listening.value and self.victim.is_alive():
                time.sleep(0.01)
            with suppress(ProcessLookupError):
                os.kill(self.victim.pid, signal.SIGINT) if night.blow == "ctrl-c" else self.victim.kill()

    def endure(self, night, browser):
        """Return the process's exit code and last phase, once the server has dealt with all that it sent."""
        idle = set(threading.enumerate())
        self.night, self.requests, self.is_listening.value = night, 0, False
        reached = PROCESSES.RawValue("b", -1)
        self.victim = PROCESSES.Process(target=doomed_run, args=(night, reached, self.is_listening))
        self.victim.start()
        self.victim.join()
        self.night = None
        browser.get(night.url)  # Connections are accepted in order, so every earlier one now has its thread.
        for thread in set(threading.enumerate()) - idle:
            thread.join()
        return self.victim.exitcode, (*PHASES, "no phase")[reached.value]


def trial(seed, tally, browser, update_status=1):
    """What is wrong after trial number `seed`: nothing, if all is well."""
    random = Random(seed)
    extent()
    with (
        tempfile.TemporaryDirectory() as folder,
        Sandbox(update_status=update_status) as sandbox,
        serve(ambush := Ambush(sandbox)) as url,
    ):
        ledger = Path(folder, "ledger.sqlite")
        for number in range(LAST_NIGHT - random.randint(1, LAST_NIGHT), LAST_NIGHT):
            fault = FAULTS[(seed + number - LAST_NIGHT + 1) % len(FAULTS)]
            order_fault(sandbox, fault, random)
            blow, point, phase = choose_blow(random)
            if PHASES[phase] == "migration":
                downgrade(ledger)
            night = Night(number, url, ledger, random.randint(1, 4), random.random() < 0.3, blow, point, phase)
            code, reached = ambush.endure(night, browser)
            if code == 1:
                return [f"night {number} ended in a traceback"]
            tally.update(["runs", {0: "finished", STOPPED: "stopped"}.get(code, f"killed {blow}")])
            tally.update([] if code in (0, STOPPED) else [f"killed in {reached}"])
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
    shares = {1: seeds[: (len(seeds) + 1) // 2], 2: seeds[(len(seeds) + 1) // 2 :]}
    shares = {arguments.update_status: seeds} if arguments.update_status else shares
    return 1 if sum(report(share, status) for status, share in shares.items() if share) else 0


def report(seeds, update_status):
    """Run the trials, print how they went, and return how many failed."""
    print(f"The server answers {update_status} for an update")
    start, cpu = time.monotonic(), sum(os.times()[:4])
    failures, tally = trials(seeds, update_status)
    for seed, faults in failures.items():
        print(f"trial {seed}: {'; '.join(faults)}")
    for name, count in sorted(tally.items(), key=lambda item: -item[1]):
        print(f"{count:7,}  {name}")
    took = f"{time.monotonic() - start:.0f} s ({(sum(os.times()[:4]) - cpu) / len(seeds):.2f} s of CPU a trial)"
    print(f"{len(failures)} of {len(seeds):,} trials failed, in {took}")
    return len(failures)


if __name__ == "__main__":
    sys.exit(main())
