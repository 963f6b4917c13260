"""The files in `tests/released`, and the means to use them through the public surface alone."""

import json
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

import httpx

import jalcbridge

RELEASED = Path(__file__).resolve().parents[1] / "released"
PREFIX = "10.987654321"  # Made up, but in a form that the placeholder check lets through.
SITE_ID = "SI/MIHON.REPO"
QUEUE = "http://127.0.0.1:8000"
"""A second destination. `Jalc` answers for it, with no socket."""


def stored(name):
    return json.loads((RELEASED / name).read_text("utf-8"))


def command(*args):
    """Run the command line in a process of its own."""
    return subprocess.run(
        [sys.executable, "-X", "utf8", "-m", "jalcbridge", *map(str, args)], capture_output=True, encoding="utf-8"
    )


class Jalc(httpx.MockTransport):
    """JaLC, doi.org, Crossref and the landing pages in one transport. No request leaves the process."""

    def __init__(self, year, **options):
        super().__init__(self._answer)
        self.now = datetime(year, 1, 1, tzinfo=UTC).timestamp()
        self.sandbox = jalcbridge.Sandbox(sites={PREFIX: SITE_ID}, clock=lambda: self.now, **options)

    def _answer(self, request):
        if request.url.host == "api.crossref.org":
            return httpx.Response(200, json={"message": {"items": []}})
        if request.url.host.endswith("mihon-u.ac.jp"):
            return httpx.Response(200)
        return httpx.WSGITransport(self.sandbox).handle_request(request)

    def deposit(self, inputs, settings=None, to="production", **options):
        """Deposit a day after the last time, and return the records by key."""
        records = []
        self.now += 24 * 3600
        jalcbridge.deposit(
            inputs,
            settings or jalcbridge.load_settings(),
            to=to,
            credentials=jalcbridge.Credentials("placeholder", "placeholder-password"),
            each=records.append,
            transport=self,
            clock=lambda: self.now,
            sleep=lambda _: None,
            **options,
        )
        return {record.key: record for record in records}


@contextmanager
def desk(*args):
    """Start `jalcbridge review`, and yield an HTTP client for it once it has read its input."""
    line = [sys.executable, "-u", "-X", "utf8", "-m", "jalcbridge", "review", "--no-browser", *args]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8") as process:
        try:
            found = next(filter(None, (re.search(r"(http://\S+?)/\?token=[\w-]+", said) for said in process.stdout)))
            options = {"follow_redirects": True, "trust_env": False, "timeout": 60}
            with httpx.Client(base_url=found[1], headers={"Origin": found[1]}, **options) as client:
                client.get(found[0])
                wait_for_job(client)
                yield client
                # Wine spins on the socket of a server that is killed while it sends, which slows every later test.
                client.post("/quit/now")
            process.wait(60)
        finally:
            process.terminate()


def wait_for_job(client):
    for _ in range(1200):
        if client.get("/settings").url.path != "/job":
            return
        time.sleep(0.1)
    raise TimeoutError("the desk's job did not end")


def ledger_contents(path):
    """Return all that the public methods tell of each DOI, as JSON values."""
    fields = "destination doi key state may_exist title url message absence registered_at accepted_at updated_at"
    with jalcbridge.open_ledger(path) as ledger:
        return [
            {name: getattr(entry, name) for name in fields.split()}
            | {"keys": sorted(entry.keys), "researchers": sorted(entry.researchers)}
            | {"accepted_xml": ledger.accepted_xml(entry)}
            | {
                "history": [
                    [each.sent_at, each.state, each.message, each.exec_id, each.xml, list(each.replies)]
                    for each in ledger.history(entry)
                ]
            }
            for entry in ledger.entries()
        ]
