"""A deposit, a move or a withdrawal in two steps: the plan, and then the sending."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from secrets import token_hex
from typing import TYPE_CHECKING, Any

from jalcbridge import stopping
from jalcbridge.api.depositing import DepositResult, Plan, deposit
from jalcbridge.api.login import Credentials
from jalcbridge.desk.listing import Line, Listing
from jalcbridge.errors import JalcBridgeError
from jalcbridge.model.destination import Destination
from jalcbridge.model.entry import Absence, State
from jalcbridge.model.findings import Outcome
from jalcbridge.model.record import Record

if TYPE_CHECKING:
    from jalcbridge.desk.session import Session

_TO_SEND = ("new", "changed")
_PLAN_ORDER = (*_TO_SEND, "submitted", "held", "blocked", "unchanged", "skipped")
_RESULT_ORDER = ("rejected", "unknown", "unsent", "submitted", "registered", "held", "blocked", "unchanged", "skipped")
_ABOUT_THE_DEPOSIT = ("changed", "not-sent", "queued", "relation-deferred", "two-dois", "doi-adopted")
_ADOPTABLE = ("doi-at-jalc", "doi-of-another.adoptable")


@dataclass(frozen=True)
class Errand:
    """A change to registered DOIs, which is planned and sent as a deposit is."""

    kind: str
    """`move`, `withdraw`, `cut` or `take-back`."""
    job: Callable[..., DepositResult]
    """It takes the settings, and the options of `deposit`."""
    form: str
    """The address of its form, as staff filled it in."""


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
    errand: Errand | None = None
    adopts: bool = False
    is_agreed: bool = False
    """The sending got past its plan, so an errand's decision is stored."""

    @property
    def needs_count(self) -> bool:
        """Whether staff must type the number of records. A withdrawal that erases nothing can be taken back."""
        return self.is_real and (not self.errand or (self.errand.kind in ("move", "cut") and bool(self.to_send)))

    @property
    def adoptable(self) -> list[Line]:
        """The records whose DOIs exist, and could be taken over."""
        return [line for line in self.listing.lines.values() if any(each.id in _ADOPTABLE for each in line.findings)]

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


def make_plan(session: "Session", destination: Destination, keys: list[str] | None, *, adopt: bool = False) -> None:
    """`keys` are the chosen records, or `None` for all."""
    session.check_unchanged()
    session.deposit, listing = None, Listing()

    def note(record: Record) -> None:
        if keys is not None or record.outcome is not Outcome.SKIPPED:
            listing.lines[record.key] = _line(record, _planned(record))

    result = _deposit(session, destination, dry_run=True, keys=keys, adopt=adopt, confirm=lambda _: True, each=note)
    session.deposit = Deposit(result.plan, _in_order(listing, _PLAN_ORDER), adopts=adopt)


def plan_errand(session: "Session", destination: Destination, errand: Errand) -> None:
    session.follow_store()
    session.deposit, listing = None, Listing()
    known = session.listings.of(destination.name).lines

    def note(record: Record) -> None:
        state = "changed" if record.outcome is Outcome.READY else record.outcome.value
        listing.lines[record.key] = _as_known(_line(record, state), known.get(record.doi or ""))

    result = _revise(session, destination, errand, dry_run=True, each=note)
    session.deposit = Deposit(result.plan, _in_order(listing, _PLAN_ORDER), errand=errand)


def send(session: "Session", planned: Deposit, credentials: Credentials | None, *, queued: bool = False) -> None:
    """Send the plan.

    Only the records that the plan showed are sent, and none if there would now be more new DOIs than it said.
    """
    session.check_unchanged()

    def agrees(plan: Plan) -> bool:
        if plan.new > planned.plan.new or (planned.errand and plan.changed > planned.plan.changed):
            raise JalcBridgeError("desk.plan-outdated")
        planned.is_agreed = True
        return True

    def note(record: Record) -> None:
        if record.outcome is not Outcome.READY:
            planned.is_sent = True
            planned.created += record.effect == "created"
            settle(_line(record, record.outcome.value))

    def settle(line: Line) -> None:
        before = planned.listing.lines.get(line.key)
        is_live = bool(before and before.state == "changed" and line.state in tuple(State))
        line = _as_known(line, before) if planned.errand else line
        planned.listing.lines[line.key] = line._replace(is_live=is_live)

    try:
        to, keys = planned.plan.destination, planned.to_send
        options: dict[str, Any] = {"credentials": credentials, "confirm": agrees, "each": note}
        if planned.errand:
            result = _revise(session, to, planned.errand, **options)
            planned.plan = result.plan
        else:
            result = _deposit(session, to, keys=keys, adopt=planned.adopts, asynchronous=queued, **options)
        planned.problems = result.problems
    finally:
        if planned.errand and planned.is_agreed:
            planned.is_sent = True
            session.read_settings_file()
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


def _revise(session: "Session", to: Destination, errand: Errand, **options: Any) -> DepositResult:
    options |= {"transport": session.transport_to(to), "progress": session.progress, "sleep": stopping.sleep}
    return errand.job(session.settings, to=to, **options)


def _as_known(line: Line, known: Line | None) -> Line:
    """Name an errand's line as the ledger does. What it changes in a private work's record is not shown."""
    if not known:
        return line
    findings = tuple(each for each in line.findings if each.code != "changed" or known.withdrawn != Absence.NOT_PUBLIC)
    return line._replace(title=known.title, withdrawn=known.withdrawn, findings=findings)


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
