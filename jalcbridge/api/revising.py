"""What `move` and `withdraw` share: the open store, and the way from a plan to JaLC."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass

import httpx

from jalcbridge.api.converting import Progress
from jalcbridge.api.depositing import DepositResult, login_for
from jalcbridge.api.intake import OpenStore
from jalcbridge.api.reconciling import reconcile_if_due
from jalcbridge.decisions.loading import Loaded
from jalcbridge.decisions.store import DecisionLog
from jalcbridge.errors import InputError, ServiceError, SettingsError
from jalcbridge.files import working_space
from jalcbridge.ledger import following
from jalcbridge.ledger.journal import Journal
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.model.decisions import Decision
from jalcbridge.model.destination import Destination
from jalcbridge.model.entry import State
from jalcbridge.model.record import Record
from jalcbridge.register.collecting import Collector, look_up
from jalcbridge.register.embedded import transport_to
from jalcbridge.register.jalc.client import Credentials, JalcClient
from jalcbridge.register.jalc.lookup import Lookup
from jalcbridge.register.planning import Plan
from jalcbridge.register.results import Results
from jalcbridge.register.revising import Revision
from jalcbridge.register.run import Options, Run, stopping_a_real_run
from jalcbridge.register.sending import Sender
from jalcbridge.register.worklist import Worklist
from jalcbridge.settings import Settings
from jalcbridge.store import opening


@dataclass(frozen=True, kw_only=True)
class Sending:
    """The arguments that mean what they do to `deposit`."""

    destination: Destination
    credentials: Credentials | None
    dry_run: bool
    batch_size: int
    wait: float
    confirm: Callable[[Plan], bool] | None
    each: Callable[[Record], object] | None
    progress: Progress | None
    transport: httpx.BaseTransport | None
    clock: Callable[[], float]
    sleep: Callable[[float], object]


class Reviser:
    """One run over registered DOIs: `decide`, add DOIs to `revision`, then `carry_out`."""

    def __init__(self, settings: Settings, how: Sending, stack: ExitStack) -> None:
        path, destination = settings.ledger, how.destination
        self._settings, self._how, self._stack, self._decisions = settings, how, stack, list[Decision]()
        with Ledger.read(path) as reader:  # Nothing is made for a mistyped ledger or destination.
            if destination.name not in (known := reader.destinations()):
                others = ", ".join(known) or "-"
                raise InputError("upkeep.no-dois", destination=destination, path=path or "-", others=others)
        self.ledger = Ledger(
            stack.enter_context(opening.copied(path) if how.dry_run else opening.writing(path, how.wait))
        )
        self.plan = Plan(destination)
        with stopping_a_real_run(self.plan, dry_run=how.dry_run):
            self.plan.notices += reconcile_if_due(
                self.ledger,
                destination,
                settings,
                transport=how.transport,
                clock=how.clock,
                sleep=how.sleep,
                progress=how.progress,
            )
        self._store = stack.enter_context(
            closing(OpenStore(self.ledger.database, destination.name, how.clock, is_kept=True))
        )
        self.resolver = self._store.resolver(settings, Loaded(decisions=DecisionLog(path).load()))
        self.upkeep = self.resolver.upkeep
        self._unless_finished = stack.enter_context(ExitStack())
        self._worklist = self._unless_finished.enter_context(closing(Worklist()))
        self.revision = Revision(self._worklist, self.ledger, self.upkeep, settings.publisher)
        self._route = stack.enter_context(transport_to(destination, None if how.dry_run else path, how.transport))
        self._lookup = stack.enter_context(Lookup(destination, transport=self._route, sleep=how.sleep, clock=how.clock))
        self._sender: Sender | None = None
        self._tell: Progress = how.progress or (lambda *_: None)
        self.is_decided = False
        """The plan was accepted, and its decisions are stored."""

    def settle(self) -> None:
        """Learn what came of queued and unanswered requests. A dry run asks nothing."""
        how, tell = self._how, self._tell
        if how.dry_run:
            return
        login = login_for(how.destination, how.credentials)
        client = self._stack.enter_context(JalcClient(how.destination, login, transport=self._route))
        journal = Journal(self.ledger, how.destination.name, how.clock)
        self._sender = Sender(
            self._worklist, journal, client, self._settings.site_id, False, how.batch_size, how.sleep, tell
        )
        Collector(journal, client, how.sleep, tell, problems=self._sender.problems).collect()
        with suppress(ServiceError):  # They stay unknown, and the plan names them.
            unknown = self.ledger.entries(how.destination.name, states=[State.UNKNOWN])
            deque(look_up(unknown, journal, self._lookup, tell), maxlen=0)

    def decide(self, what: str, subject: str, value: object) -> None:
        """Plan as if this were decided. It is stored once the plan is accepted."""
        self._decisions.append(self.upkeep.decision(what, subject, value))
        self.upkeep.suppose(self._decisions[-1])

    def carry_out(
        self,
        settings: Settings,
        *,
        due: Sequence[int] = (),
        checks_pages: bool = True,
        is_worthwhile: Callable[[Plan], bool] = lambda _: True,
        decided: Callable[[], object] | None = None,
        who: str | None = None,
    ) -> DepositResult:
        """Show the plan, store the decisions, and send. In that order, no deposit undoes a killed run."""
        how, plan, sender = self._how, self.plan, self._sender
        options = Options(how.dry_run, adopt=False, max_new=None, keys=None, applies_holds=False)
        run = Run(self._worklist, self.ledger, plan, settings, options, self._tell, self._store.is_private)
        plan.notices += self.revision.notices()
        with run.telling(how.each):
            run.make_revision_plan(self._lookup, checks_pages=checks_pages)
            if sender and (how.confirm is None or how.confirm(plan)) and is_worthwhile(plan):
                following.make_due(self.ledger.database, [*due, *self.revision.unsettled])
                if self._decisions:
                    DecisionLog(settings.ledger).add(self._decisions, who=who)
                self.is_decided = True
                if decided:
                    decided()
                sender.send(self._worklist.to_send(), plan.changed)
        result = DepositResult(plan, self._worklist.outcomes(), run.problems + (sender.problems if sender else []))
        vars(result)["_results"] = Results(self._worklist, run.record)
        self._unless_finished.pop_all()
        return result


@contextmanager
def open_reviser(settings: Settings, how: Sending) -> Iterator[Reviser]:
    if how.batch_size < 1:
        raise SettingsError("deposit.bad-batch-size", value=how.batch_size)
    with working_space(), ExitStack() as stack:
        yield Reviser(settings, how, stack)
