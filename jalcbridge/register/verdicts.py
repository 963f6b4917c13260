"""What JaLC's answers mean for the ledger."""

from jalcbridge.ledger.journal import Verdict
from jalcbridge.model.entry import State
from jalcbridge.register.jalc.failures import JalcError
from jalcbridge.register.jalc.reply import Reply


def verdicts_of(reply: Reply, dois: dict[int, str]) -> list[Verdict]:
    """One for each DOI sent. Raises `UncertainError` if the reply is about other records."""
    if reply.waiting:
        return [Verdict(State.SUBMITTED)] * len(dois)
    return [
        Verdict(State.REGISTERED, result.message)
        if result.ok
        else Verdict(State.REJECTED, f"[{result.status}] {result.message}".strip())
        for result in reply.results_for(dois).values()
    ]


def cause_of(error: JalcError) -> str:
    """JaLC's own words if it gave any. They are stored, so they are in neither of our languages."""
    return error.said or str(error.params.get("cause") or error.message_id.partition(".")[2])
