"""Depositing inside a test, against a sandbox in the same process."""

from pathlib import Path

from support import works

from jalcbridge.api.depositing import deposit, sync
from jalcbridge.formats.jalc.writer import document_bytes
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.sandbox.app import Sandbox
from jalcbridge.sandbox.transport import SandboxTransport

LEDGER = Path("ledger.sqlite")
_SUBJECTS = ("湖の水温", "森の菌類", "砂丘の移動", "星団の年齢", "方言の語彙", "橋梁の疲労", "米の品種", "古文書の料紙")


def doi(number, kind="presentations", prefix="10.5555"):
    return f"{prefix}/researchmap.{kind}.{number}"


def talks(*numbers, **more):
    """Each is plainly a work of its own."""
    return [works.talk(n, f"架空の{_SUBJECTS[n % 8]} 第{n}報", date=f"{1950 + n}-06-13", **more) for n in numbers]


def xml_of(*items, **changes):
    """What `convert` makes of them, knowing no ledger."""
    contents = [record.content for record in works.converted(*items, **changes).values() if record.content]
    return document_bytes(contents, site_id=works.settings(**changes).site_id)


class Rig:
    """After a run, even one that raised, `records` holds its records by the last part of their keys."""

    def __init__(self, sandbox=None, *, settings=None, **defaults):
        self.sandbox = sandbox or Sandbox()
        self.now, self.slept, self.records = 1_900_000_000, [], {}
        self._settings = {"ledger": LEDGER, **(settings or {})}
        self._defaults = {"transport": SandboxTransport(self.sandbox), "sleep": self._sleep, "clock": lambda: self.now}
        self._defaults |= defaults

    def _sleep(self, seconds):
        self.slept.append(seconds)
        self.now += seconds

    def deposit(self, inputs, settings=None, **options):
        told = []
        try:
            settings = works.settings(**self._settings | (settings or {}))
            return deposit(inputs, settings, each=told.append, **self._defaults | options)
        finally:
            self.told, self.records = told, {record.key.rpartition(":")[2]: record for record in told}

    def sync(self, **options):
        return sync(LEDGER, **self._defaults | options)

    @property
    def outcomes(self):
        return " ".join(record.outcome for record in self.told)

    @property
    def requests(self):
        return self.sandbox.requests["deposit"]

    def xml(self, name):
        return self.sandbox.record(name).xml.decode()


def entries():
    with Ledger.read(LEDGER) as ledger:
        return list(ledger.entries())


def states():
    return " ".join(entry.state for entry in entries())


def history(name, destination="sandbox"):
    with Ledger.read(LEDGER) as ledger:
        return ledger.history(ledger.entry(destination, name))
