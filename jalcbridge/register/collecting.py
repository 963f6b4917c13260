"""Settling what earlier runs left open: batches in JaLC's queue, and requests that got no answer."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import TypeAlias

from jalcbridge.errors import JalcBridgeError
from jalcbridge.ledger.journal import Journal, Queued, Verdict
from jalcbridge.model.entry import Entry, State
from jalcbridge.register.jalc.client import JalcClient
from jalcbridge.register.jalc.failures import BatchRefusedError, JalcError, UncertainError
from jalcbridge.register.jalc.lookup import Lookup
from jalcbridge.register.jalc.public import PublicApi
from jalcbridge.register.retrying import is_temporary, with_retries
from jalcbridge.register.verdicts import cause_of, verdicts_of
from jalcbridge.text import fold, plain

_Progress: TypeAlias = Callable[[str, int, int | None], None]

_FINISHED_BUT_UNCLEAR = ("jalc.counts-disagree", "jalc.other-records", "jalc.statuses-ambiguous")


@dataclass
class Collector:
    journal: Journal
    client: JalcClient
    sleep: Callable[[float], object]
    progress: _Progress
    settled: Counter[State] = field(default_factory=Counter)
    problems: list[JalcBridgeError] = field(default_factory=list)
    """Why the last round could not learn of some batch."""

    def collect(self) -> int:
        """Ask once after every queued batch, and return how many records are still waiting."""
        self.problems.clear()
        return sum(len(queued.dois) for queued in self.journal.queued() if not self._collect(queued))

    def _collect(self, queued: Queued) -> bool:
        """A batch of which JaLC will never tell becomes `unknown`, so that the next deposit sends it again."""
        self.progress("collecting", self.settled.total(), None)
        try:
            reply = with_retries(partial(self.client.inquire, queued.exec_id), self.sleep)
            if reply.waiting and not queued.is_overdue:
                return False
            verdicts = [Verdict(State.UNKNOWN)] * len(queued.dois) if reply.waiting else verdicts_of(reply, queued.dois)
            raw = reply.raw
        except (BatchRefusedError, UncertainError) as error:
            if not _is_final(error) and not queued.is_overdue:
                if is_temporary(error):
                    raise
                self.problems[:] = [error]
                return False
            verdicts, raw = [Verdict(State.UNKNOWN, cause_of(error))] * len(queued.dois), error.raw
        self.journal.finish(queued.batch, verdicts, raw)
        self.settled.update(verdict.state for verdict in verdicts)
        return True


def look_up(unknown: Iterable[Entry], journal: Journal, lookup: Lookup, progress: _Progress) -> Iterator[Entry]:
    """A DOI that JaLC now shows under our title has arrived; an update can't be told so. Yields those that have."""
    for done, entry in enumerate(unknown):
        progress("looking-up", done, None)
        record = None if entry.accepted_at else PublicApi(lookup).record(entry.doi)
        if record and fold(plain(entry.title)) in {fold(plain(title)) for title in record.titles}:
            journal.found_registered(entry)
            yield entry


def _is_final(error: JalcError) -> bool:
    return isinstance(error, BatchRefusedError) or error.message_id in _FINISHED_BUT_UNCLEAR
