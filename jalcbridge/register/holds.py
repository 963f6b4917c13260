"""The approval rule: which warnings keep a record from its first DOI in production. `Record.holds` is its result."""

from collections.abc import Callable, Collection, Iterable

from jalcbridge.model.decisions import warning_mark
from jalcbridge.model.findings import Finding, Outcome, finding
from jalcbridge.model.record import Record


def holds_of(
    record: Record, approve: Collection[str], is_registered: Callable[[str], object], also: Iterable[Finding] = ()
) -> tuple[Finding, ...]:
    """Return the warnings that hold back a new DOI. Updates need no approval.

    `approve` has the codes that staff have approved for all records. `is_registered` is asked of the record's DOI, and
    only if the answer matters. `also` are the warnings that a deposit adds to the record's own.
    """
    if record.outcome is not Outcome.READY:
        return ()
    unanswered = tuple([each for each in (*record.findings, *also) if each.needs_approval])
    if approve or record.answered:
        unanswered = tuple(each for each in unanswered if not _is_answered(each, record, approve))
    return () if unanswered and record.doi and is_registered(record.doi) else unanswered


def _is_answered(warning: Finding, record: Record, approve: Collection[str]) -> bool:
    return warning.code in approve or bool(record.answered and warning_mark(warning) in record.answered)


def waiting_for_approval(holds: Iterable[Finding]) -> list[Finding]:
    """Return the errors with which a deposit blocks a held record, one for each cause."""
    fields = {each.code: each.field for each in holds}
    return [finding("needs-approval", field, code=code) for code, field in fields.items()]
