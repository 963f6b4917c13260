"""A deposit in two steps: the plan, and then the sending."""

from collections import Counter
from dataclasses import dataclass, field
from secrets import token_hex
from typing import TYPE_CHECKING, Any

from jalcbridge import stopping
from jalcbridge.api.depositing import DepositResult, Plan, deposit
from jalcbridge.api.login import Credentials
from jalcbridge.desk.listing import Line, Listing
from jalcbridge.errors import JalcBridgeError
from jalcbridge.model.destination import Destination
from jalcbridge.model.entry import State
from jalcbridge.model.findings import Outcome
from jalcbridge.model.record import Record

if TYPE_CHECKING:
    from jalcbridge.desk.session import Session

_TO_SEND = ("new", "changed")
_PLAN_ORDER = (*_TO_SEND, "submitted", "held", "blocked", "unchanged", "skipped")
_RESULT_ORDER = ("rejected", "unknown", "unsent", "submitted", "registered", "held", "blocked", "unchanged", "skipped")
_ABOUT_THE_DEPOSIT = ("changed", "not-sent", "queued", "relation-deferred", "two-dois")


@dataclass
class Deposit:
    plan: Plan
    listing: Listing
    is_sent: bool = False
    created: int = 0
    """How many DOIs it registered for the first time."""
    problems: list[JalcBridgeError] = field(default_factory=list)
    name: str = field(default_factory=lambda: token_hex(8))
    """A page left open in another tab can't send a plan that it did not show."""

    @property
    def is_real(self) -> bool:
        return not self.plan.destination.is_sandbox

    @property
    def outcomes(self) -> Counter[str]:
        """What became, or is to become, of each record in this deposit alone."""
        return Counter(line.state for line in self.listing.lines.values())

    @property
    def to_send(self) -> list[str]:
        return [key for key, line in self.listing.lines.items() if line.state in _TO_SEND]


def make_plan(session: "Session", destination: Destination, keys: list[str] | None) -> None:
    """`keys` are the chosen records, or `None` for all."""
    session.check_unchanged()
    session.deposit, listing = None, Listing()

    def note(record: Record) -> None:
        if keys is not None or record.outcome is not Outcome.SKIPPED:
            listing.lines[record.key] = _line(record, _planned(record))

    result = _deposit(session, destination, dry_run=True, keys=keys, confirm=lambda _: True, each=note)
    session.deposit = Deposit(result.plan, _in_order(listing, _PLAN_ORDER))


def send(session: "Session", planned: Deposit, credentials: Credentials | None) -> None:
    """Send the plan.

    Only the records that the plan showed are sent, and none if there would now be more new DOIs than it said.
    """
    session.check_unchanged()

    def agrees(plan: Plan) -> bool:
        if plan.new > planned.plan.new:
            raise JalcBridgeError("desk.plan-outdated")
        return True

    def note(record: Record) -> None:
        if record.outcome is not Outcome.READY:
            planned.is_sent = True
            planned.created += record.effect == "created"
            settle(_line(record, record.outcome.value))

    def settle(line: Line) -> None:
        before = planned.listing.lines.get(line.key)
        is_live = bool(before and before.state == "changed" and line.state in tuple(State))
        planned.listing.lines[line.key] = line._replace(is_live=is_live)

    try:
        to, keys = planned.plan.destination, planned.to_send
        planned.problems = _deposit(session, to, credentials=credentials, keys=keys, confirm=agrees, each=note).problems
    finally:
        if planned.is_sent:
            for key in planned.to_send:
                settle(planned.listing.lines[key]._replace(state="unsent", findings=()))
            planned.listing = _in_order(planned.listing, _RESULT_ORDER)
            if not session.finished.is_set():
                session.follow_store()
                session.listings.of(planned.plan.destination.name)  # It is slow, so it is read behind the progress bar.


def _deposit(session: "Session", to: Destination, **options: Any) -> DepositResult:
    """Staff see every plan, so `confirm` is always given: that lifts the limit for unattended runs."""
    route = session.transport_to(to)
    options |= {"as_production": not to.is_sandbox, "sleep": stopping.sleep}
    return deposit(None, session.settings, to=to, transport=route, progress=session.progress, **options)


def _in_order(listing: Listing, states: tuple[str, ...]) -> Listing:
    rank = {state: place for place, state in enumerate(states)}
    return Listing(dict(sorted(listing.lines.items(), key=lambda item: rank.get(item[1].state, len(rank)))))


def _planned(record: Record) -> str:
    if record.outcome is Outcome.READY:
        return "changed" if any(each.code == "changed" for each in record.findings) else "new"
    errors = {each.code for each in record.findings if each.severity == "error"}
    return "held" if errors == {"needs-approval"} else record.outcome.value


def _line(record: Record, state: str) -> Line:
    titles = record.work.titles if record.work else {}
    if state == "held":
        said = list(record.holds)
    else:
        said = [each for each in record.findings if each.severity == "error" or each.code in _ABOUT_THE_DEPOSIT]
    title = titles.get("ja") or next(iter(titles.values()), "")
    return Line(record.key, record.doi or "", title, state, tuple(record.findings if state == "skipped" else said))
