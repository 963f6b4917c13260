"""One deposit, from its records to their outcomes."""

from collections import deque
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from jalcbridge.errors import JalcBridgeError, ServiceError, SettingsError
from jalcbridge.ledger import following, recovering
from jalcbridge.ledger.journal import Journal
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.model.entry import Entry, State
from jalcbridge.model.findings import Finding, Outcome, finding
from jalcbridge.model.record import Record
from jalcbridge.register.absences import absence_finding
from jalcbridge.register.admission import Admission
from jalcbridge.register.collecting import look_up
from jalcbridge.register.corrected import EarlierRelease
from jalcbridge.register.jalc.lookup import Lookup
from jalcbridge.register.planning import Plan, Planner
from jalcbridge.register.preflight import Preflight
from jalcbridge.register.sending import Sender
from jalcbridge.register.stranded import stranded
from jalcbridge.register.worklist import Action, Task, Worklist
from jalcbridge.resolve.run import Resolver
from jalcbridge.settings import Settings


@dataclass(frozen=True)
class Options:
    dry_run: bool
    adopt: bool
    max_new: int | None
    keys: Collection[str] | None
    applies_holds: bool
    updates_only: bool = False


class Run:
    """`add` every record, `make_plan`, then `send` it."""

    def __init__(
        self,
        worklist: Worklist,
        ledger: Ledger,
        plan: Plan,
        settings: Settings,
        options: Options,
        progress: Callable[[str, int, int | None], None],
        is_private: Callable[[str], bool],
    ) -> None:
        self._worklist, self._ledger, self._plan, self._options = worklist, ledger, plan, options
        self._settings, self._progress = settings, progress
        self._admission = Admission(
            worklist,
            ledger,
            plan.destination,
            approve=settings.approve,
            applies_holds=options.applies_holds,
            adopt=options.adopt,
            chosen=options.keys,
            updates_only=options.updates_only,
            is_private=is_private,
        )
        self._planner = Planner(worklist, ledger, plan, settings, progress)
        self.add, self.traces = self._admission.add, self._admission.lookalikes.traces

    @property
    def problems(self) -> list[JalcBridgeError]:
        """The outages for which records were held back."""
        count = self._planner.unchecked
        return [ServiceError("deposit.checks-unanswered", count=count)] if count else []

    def make_plan(self, lookup: Lookup) -> None:
        """New records are cleared first, since only they can leave a relation pointing at nothing."""
        preflight = Preflight(lookup, approve=self._settings.approve, mailto=self._settings.mailto)
        self._planner.validate()
        self._clear(Action.NEW, preflight)
        for task in self._planner.settle_relations():
            self._planner.compare_again(task)
        self._clear(Action.CHANGED, preflight)
        self._planner.describe()
        with stopping_a_real_run(self._plan, dry_run=self._options.dry_run):
            self._check_limit()

    def make_revision_plan(self, lookup: Lookup, *, checks_pages: bool) -> None:
        """Plan a move or a withdrawal, whose worklist is filled from the ledger."""
        approve = self._settings.approve if checks_pages else (*self._settings.approve, "landing-page")
        self._planner.validate()
        self._clear(Action.CHANGED, Preflight(lookup, approve=approve))
        self._planner.describe()

    def _clear(self, action: Action, preflight: Preflight) -> None:
        if self._plan.destination.is_production and not self._plan.obstacles:
            with stopping_a_real_run(self._plan, dry_run=self._options.dry_run):
                self._planner.clear(action, preflight, adopt=self._options.adopt, limit=self._options.max_new)

    def _check_limit(self) -> None:
        limit = self._options.max_new
        if limit is None or self._plan.new <= limit:
            return
        if (count := sum(not task.may_exist for task in self._worklist.tasks(Action.NEW))) > limit:
            raise SettingsError("deposit.too-many-new", count=count, limit=limit)

    def note_absences(self) -> None:
        """Tell staff of them and, unless this is a dry run, the ledger."""
        database = self._ledger.database
        if (changes := self._admission.absences.changes) and not self._options.dry_run:
            following.note_absences(database, changes.items())
            database.wipe_forgotten()
        self._admission.newer.store()
        self._plan.notices += self._admission.notices
        unknown = self._ledger.entries(self._plan.destination.name, states=[State.UNKNOWN])
        if count := sum(not self._worklist.claimant(entry.doi) for entry in unknown):
            self._plan.notices.append(finding("unsettled-elsewhere", count=f"{count:,}"))

    def note_stranded(self, resolver: Resolver) -> None:
        """Tell staff of the DOIs that a changed URL template does not reach."""
        self._plan.notices += stranded(self._ledger.database, resolver, self._worklist)

    def send(self, sender: Sender) -> None:
        stale = (task for task in self._worklist.tasks(Action.UNCHANGED, Action.QUEUED) if task.is_stale)
        sender.journal.refile(map(self._worklist.outgoing, stale))
        sender.send(self._worklist.to_send(), self._plan.new + self._plan.changed)
        # A target that was rejected after all, or accepted at last, changes the records that point to it.
        settled = (Outcome.REGISTERED, Outcome.UNCHANGED)
        sender.send((task for task in self._planner.settle_relations() if task.outcome in settled), None)
        tasks = self._worklist.tasks(Action.NEW, Action.CHANGED, Action.UNCHANGED, Action.SKIPPED)
        done_with = (task.entry for task in tasks if task.entry and (task.outcome in settled or task.absence))
        following.clear_due(self._ledger.database, done_with)
        tasks = self._worklist.tasks(Action.NEW, Action.CHANGED, Action.UNCHANGED)
        recovering.caught_up(self._ledger.database, (task.entry for task in tasks if task.outcome in settled))
        earlier = EarlierRelease(self._ledger.database)
        if inherited := earlier.entries():
            tasks = self._worklist.tasks(Action.CHANGED, Action.UNCHANGED)
            sent = (task for task in tasks if task.entry in inherited and task.outcome in (*settled, Outcome.SUBMITTED))
            earlier.settle([task.entry for task in sent if self._worklist.record(task).work])

    def look_up_the_rest(self, journal: Journal, lookup: Lookup) -> None:
        with suppress(ServiceError):  # They stay unknown, and a notice has said so.
            deque(look_up(self._unknown_elsewhere(), journal, lookup, self._progress), maxlen=0)

    def _unknown_elsewhere(self) -> Iterator[Entry]:
        """The `unknown` DOIs that this run has not sent again."""
        for entry in self._ledger.entries(self._plan.destination.name, states=[State.UNKNOWN]):
            task = self._worklist.claimant(entry.doi)
            if task is None or task.outcome is not Outcome.UNKNOWN:
                yield entry

    @contextmanager
    def telling(self, each: Callable[[Record], object] | None) -> Iterator[None]:
        """However the block ends, `each` is then told where every record stands."""
        try:
            yield
        finally:
            if each:
                for task in self._worklist.chosen():
                    each(self.record(task))

    def record(self, task: Task) -> Record:
        """Return a record as it now stands. It is asked for after the ledger is closed, too."""
        record = self._worklist.record(task)
        record.findings += (*task.findings, *self._remarks(task, record))
        if task.outcome is Outcome.REGISTERED:
            is_adopted = any(each.id == "doi-adopted" for each in task.findings)
            record.effect = "created" if task.action is Action.NEW and not is_adopted else "updated"
        return record

    def _remarks(self, task: Task, record: Record) -> Iterator[Finding]:
        if task.action is Action.CHANGED:
            yield task.change or finding("changed.unsure")
        elif task.action is Action.NEW and self._options.dry_run:
            yield finding("new")
        elif task.action is Action.QUEUED:
            yield finding("queued.earlier")
        if task.outcome is Outcome.READY and not self._options.dry_run:
            yield finding("not-sent")
        if task.dropped:
            yield finding("relation-deferred", "relations", dois=", ".join(task.dropped))
        if task.absence:
            yield absence_finding(task.absence, record.key, task.entry_doi)


@contextmanager
def stopping_a_real_run(plan: Plan, *, dry_run: bool) -> Iterator[None]:
    """A dry run notes what would have stopped it, and goes on to show the rest of the plan."""
    try:
        yield
    except (SettingsError, ServiceError) as error:
        if not dry_run:
            raise
        plan.obstacles.append(error)
