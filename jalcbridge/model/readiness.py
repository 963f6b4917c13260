"""How near a record is to a DOI in production, and what would make a candidate the institution's."""

from enum import StrEnum

from jalcbridge.model.findings import Outcome
from jalcbridge.model.record import Record

NOT_OURS = "not-ours"
NOT_FOR_PRODUCTION = "not-for-production"
_LACKS = {
    NOT_OURS: ("file", "item", "publisher", "choice"),
    f"{NOT_OURS}.article": ("file", "item", "journal", "choice"),
    f"{NOT_OURS}.talk": ("file", "item", "organiser", "choice"),
}


class Readiness(StrEnum):
    """In the order in which staff are shown them."""

    TODAY = "today"
    """Nothing that is known without the network keeps it from production."""
    NEEDS_ANSWER = "needs-answer"
    """It is held for approval, or has an error to mend."""
    CANDIDATE = "candidate"
    """It is skipped only because nothing makes it the institution's."""
    SENT = "sent"
    """It has its DOI, or has been sent for one."""
    SKIPPED = "skipped"


def readiness_of(record: Record, *, is_registered: bool = False) -> Readiness:
    """Return a record's class. A conversion's records are ready whether or not they are registered, so say which."""
    if record.outcome is Outcome.SKIPPED:
        return Readiness.CANDIDATE if lacks(record) else Readiness.SKIPPED
    if record.outcome in (Outcome.BLOCKED, Outcome.REJECTED):
        return Readiness.NEEDS_ANSWER
    if record.outcome is not Outcome.READY:
        return Readiness.SENT
    if record.holds or any(each.id == NOT_FOR_PRODUCTION for each in record.findings):
        return Readiness.NEEDS_ANSWER
    return Readiness.SENT if is_registered else Readiness.TODAY


def lacks(record: Record) -> tuple[str, ...]:
    """Return what a candidate lacks, any one of which admits it. The message `ours.lacks-NAME` words each."""
    return _LACKS.get(record.findings[0].id, ()) if record.findings else ()
