"""Sending the plan, a batch at a time, so that it can be cut off at any point."""

import gc
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import TypeAlias

from jalcbridge.errors import JalcBridgeError, LedgerError, RequestError
from jalcbridge.formats.jalc.writer import document_bytes
from jalcbridge.ledger.journal import Journal, Outgoing, Verdict
from jalcbridge.model.entry import State
from jalcbridge.model.findings import Finding, Outcome, finding
from jalcbridge.register.jalc.client import JalcClient
from jalcbridge.register.jalc.failures import AmbiguousReplyError, BatchRefusedError, JalcError, UncertainError
from jalcbridge.register.relations import as_sent, dangling
from jalcbridge.register.retrying import is_temporary, with_retries
from jalcbridge.register.verdicts import cause_of, verdicts_of
from jalcbridge.register.worklist import Task, Worklist

_Batch: TypeAlias = Sequence[tuple[Task, Outgoing]]

_BATCH_CHARACTERS = 4_000_000
_UNANSWERED_IN_A_ROW = 3
_REFUSALS_BEFORE_ANY_SUCCESS = 20
_SAID_OF = {State.REJECTED: "rejected", State.UNKNOWN: "no-answer", State.SUBMITTED: "queued"}


@dataclass
class Sender:
    worklist: Worklist
    journal: Journal
    client: JalcClient
    site_id: str
    asynchronous: bool
    batch_size: int
    sleep: Callable[[float], object]
    progress: Callable[[str, int, int | None], None]
    problems: list[JalcBridgeError] = field(default_factory=list)
    """The first failure of each kind that left records `unknown` without stopping the run."""
    _unanswered: int = 0
    _refusals: int = 0
    _has_succeeded: bool = False
    _position: tuple[int, int | None] = (0, None)

    def send(self, tasks: Iterable[Task], total: int | None) -> None:
        """Send the tasks. Progress is told before each request and each wait, and at the end."""
        done = 0
        for batch in self._batches(tasks):
            self._position = done, total
            self._deliver(batch)
            gc.collect(1)  # httpx leaves each request, with its whole body, in a cycle.
            done += len(batch)
        if done:
            self.progress("sending", done, total)

    def _wait(self, seconds: float) -> None:
        self.progress("retrying", *self._position)
        self.sleep(seconds)

    def _batches(self, tasks: Iterable[Task]) -> Iterator[_Batch]:
        """Those rejected before get batches of their own, so that they take no others down with them."""
        for _, alike in groupby(tasks, lambda task: task.was_rejected):
            yield from self._filled(alike)

    def _filled(self, tasks: Iterable[Task]) -> Iterator[_Batch]:
        batch, size = [], 0
        for task in tasks:
            task.dropped = dangling(self.worklist, task)
            outgoing = as_sent(self.worklist, task)
            batch.append((task, outgoing))
            size += len(outgoing.xml)
            if len(batch) >= self.batch_size or size >= _BATCH_CHARACTERS:
                yield batch
                batch, size = [], 0
        if batch:
            yield batch

    def _deliver(self, batch: _Batch) -> None:
        try:
            with_retries(lambda: self._attempt(batch), self._wait)
        except BatchRefusedError as error:
            self._find_fault(batch, error)
        except UncertainError as error:
            if isinstance(error, AmbiguousReplyError) and len(batch) > 1:
                self._deliver_halves(batch)
                return
            self._unanswered += 1
            is_outage = is_temporary(error) and error.status != 500  # One record may cause a 500, night after night.
            if is_outage or self._unanswered >= _UNANSWERED_IN_A_ROW:
                raise
            if all(error.message_id != known.message_id for known in self.problems):
                self.problems.append(error)
        else:
            self._unanswered, self._has_succeeded = 0, True

    def _deliver_halves(self, batch: _Batch) -> None:
        self._deliver(batch[: len(batch) // 2])
        self._deliver(batch[len(batch) // 2 :])

    def _find_fault(self, batch: _Batch, error: BatchRefusedError) -> None:
        """Halve the batch until the fault is one record's. If record after record is refused, it is not theirs.

        Those rejected in an earlier run don't count, or they would keep a mended one behind them from ever being sent.
        """
        if len(batch) > 1:
            self._deliver_halves(batch)
            return
        self._refusals += not batch[0][0].was_rejected
        if not self._has_succeeded and self._refusals >= _REFUSALS_BEFORE_ANY_SUCCESS:
            raise RequestError("deposit.all-refused", count=self._refusals, said=error.said)

    def _attempt(self, batch: _Batch) -> None:
        """One request. Whatever ends it before its reply is stored leaves its records `unknown`."""
        self.progress("sending", *self._position)
        outgoing = [item for _, item in batch]
        # Only an answer given at once lets a batch be halved, should one record be why the queue gave no result.
        asynchronous = self.asynchronous and not any(task.was_lost_in_queue for task, _ in batch)
        document = document_bytes((item.xml for item in outgoing), site_id=self.site_id, asynchronous=asynchronous)
        before = [(task.outcome, task.findings) for task, _ in batch]
        self._note(batch, [Verdict(State.UNKNOWN)] * len(batch))
        try:
            number = self.journal.begin(outgoing, asynchronous=asynchronous)
        except LedgerError:
            self._restore(batch, before)
            raise
        try:
            reply = self.client.deposit(document)
            verdicts = verdicts_of(reply, {sequence: task.doi for sequence, (task, _) in enumerate(batch, 1)})
        except JalcError as error:
            verdicts = [Verdict(_state_after(error, len(batch)), cause_of(error))] * len(batch)
            self.journal.finish(number, verdicts, error.raw)
            if verdicts[0].state is State.UNSENT:
                self._restore(batch, before)
            else:
                self._note(batch, verdicts)
            raise
        self.journal.finish(number, verdicts, reply.raw, reply.exec_id or "")
        self._note(batch, verdicts, reply.exec_id or "")

    def _note(self, batch: _Batch, verdicts: Sequence[Verdict], exec_id: str = "") -> None:
        for (task, _), (state, message) in zip(batch, verdicts, strict=True):
            task.outcome = Outcome(state.value)
            task.was_accepted |= state is State.REGISTERED
            task.findings = [each for each in task.findings if each.code not in _SAID_OF.values()]
            if state in _SAID_OF:
                name = "no-answer.silent" if state is State.UNKNOWN and not message else _SAID_OF[state]
                task.findings.append(finding(name, said=message or "-", exec_id=exec_id))
            self.worklist.save(task)

    def _restore(self, batch: _Batch, before: Sequence[tuple[Outcome, list[Finding]]]) -> None:
        for (task, _), (outcome, findings) in zip(batch, before, strict=True):
            task.outcome, task.findings = outcome, findings
            self.worklist.save(task)


def _state_after(error: JalcError, records: int) -> State:
    if isinstance(error, UncertainError):
        return State.UNKNOWN
    return State.REJECTED if isinstance(error, BatchRefusedError) and records == 1 else State.UNSENT
