"""`deposit` and `sync`. Either is safe to run again at any time, after any failure."""

import time
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import httpx

from jalcbridge.api.converting import Conversion, Progress
from jalcbridge.api.intake import Input, OpenStore
from jalcbridge.api.reconciling import reconcile_if_due
from jalcbridge.decisions.loading import Loaded, load_corrections
from jalcbridge.decisions.upkeep import Upkeep
from jalcbridge.errors import JalcBridgeError, ServiceError, SettingsError
from jalcbridge.files import working_space
from jalcbridge.formats.jalc.model import Content
from jalcbridge.ledger import following
from jalcbridge.ledger.journal import Journal
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.model.destination import Destination
from jalcbridge.model.entry import State
from jalcbridge.model.findings import Outcome
from jalcbridge.model.record import Record
from jalcbridge.register.collecting import Collector, look_up
from jalcbridge.register.embedded import transport_to
from jalcbridge.register.jalc.client import Credentials, JalcClient
from jalcbridge.register.jalc.lookup import Lookup
from jalcbridge.register.planning import Plan as Plan
from jalcbridge.register.preflight import refuse_placeholders
from jalcbridge.register.results import Results
from jalcbridge.register.run import Options, Run, stopping_a_real_run
from jalcbridge.register.sending import Sender
from jalcbridge.register.worklist import Worklist
from jalcbridge.register.xml_input import as_upkept, record_of, records_in, xml_files
from jalcbridge.resolve.addresses import Addresses, moved_settings
from jalcbridge.settings import Settings, require_direct
from jalcbridge.sources.options import Password
from jalcbridge.store import opening

_Add: TypeAlias = Callable[[Iterable[Record]], None]

BATCH_SIZE = 100
_FIRST_POLL_SECONDS, _LONGEST_POLL_SECONDS = 1.0, 60.0


@dataclass
class DepositResult:
    plan: Plan
    counts: Counter[Outcome]
    """`ready` counts what was not sent: in a dry run, or when `confirm` said no."""
    problems: list[JalcBridgeError]
    """The outages that left some record unchecked, or its outcome open, without stopping the run."""

    def record(self, key: str) -> Record | None:
        """Return one record's outcome, by any key of its work or by its DOI, or `None` if the run did not have it.

        The records are in a temporary file that goes with this result. A copied or pickled result has none.
        """
        results: Results | None = vars(self).get("_results")
        return results.record(key) if results else None

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_results"}


@dataclass
class SyncResult:
    settled: Counter[State] = field(default_factory=Counter)
    """What this call learned, as a number of DOIs for each state."""
    counts: Counter[State] = field(default_factory=Counter)
    """All the destination's DOIs, as they now stand."""
    problems: list[JalcBridgeError] = field(default_factory=list)


def deposit(
    inputs: Any,
    settings: Settings,
    *,
    to: Destination | str = "sandbox",
    credentials: Credentials | None = None,
    dry_run: bool = False,
    as_production: bool = False,
    asynchronous: bool = False,
    batch_size: int = BATCH_SIZE,
    keys: Collection[str] | None = None,
    updates_only: bool = False,
    adopt: bool = False,
    complete: bool = False,
    insist: bool | Collection[str] = False,
    max_new: int | None = None,
    wait: float = 0,
    confirm: Callable[[Plan], bool] | None = None,
    each: Callable[[Record], object] | None = None,
    progress: Progress | None = None,
    password: Password = None,
    transport: httpx.BaseTransport | None = None,
    clock: Callable[[], float] = time.time,
    sleep: Callable[[float], object] = time.sleep,
) -> DepositResult:
    """Add `inputs` to the catalogue, and send what is new or changed of their works and of any others that they change.

    `inputs` are those of `convert`, JaLC XML (files or bytes) and `Content`s, mixed; `None` is the whole catalogue.

    `keys` limits it to those records; the others are neither sent nor told of. `adopt` takes over DOIs that exist but
    are not the ledger's for these records. `complete` and `insist` are as for `add`.
    With `updates_only`, nothing is sent that would make a DOI or change its URL.
    If another run has the ledger, this one waits up to `wait` seconds for its turn. `as_production` makes a
    rehearsal hold back what production would hold for approval; it asks no outside service.

    `confirm` is shown the plan before anything is sent, and nothing is unless it returns true. Without it the run is
    unattended, and `max_new` defaults to the settings' for production. `each` gets every record once, in the order of
    the input and without its `content`, even if an error or Ctrl-C then ends the run.
    """
    destination = Destination.parse(to)
    plan = _empty_plan(destination, settings, batch_size, dry_run=dry_run)
    if max_new is None and confirm is None and destination.is_production:
        max_new = settings.max_new
    chosen = None if keys is None else frozenset([keys] if isinstance(keys, str) else keys)
    options = Options(dry_run, adopt, max_new, chosen, as_production or destination.is_production)
    options = replace(options, updates_only=updates_only)
    login = None if dry_run else login_for(destination, credentials)
    with working_space(), ExitStack() as stack:
        opened = opening.copied(settings.ledger) if dry_run else opening.writing(settings.ledger, wait)
        ledger = Ledger(stack.enter_context(opened))
        unless_finished = stack.enter_context(ExitStack())
        worklist = unless_finished.enter_context(closing(Worklist()))
        route = stack.enter_context(transport_to(destination, None if dry_run else settings.ledger, transport))
        lookup = stack.enter_context(Lookup(destination, transport=route, sleep=sleep, clock=clock))
        sender, tell = None, progress or _untold
        if not dry_run:
            client = stack.enter_context(JalcClient(destination, login, transport=route))
            journal = Journal(ledger, destination.name, clock)
            sender = Sender(worklist, journal, client, settings.site_id, asynchronous, batch_size, sleep, tell)
            Collector(journal, client, sleep, tell, problems=sender.problems).collect()
        if not plan.obstacles:
            with stopping_a_real_run(plan, dry_run=dry_run):
                plan.notices += reconcile_if_due(
                    ledger, destination, settings, transport=transport, clock=clock, sleep=sleep, progress=progress
                )
        store = stack.enter_context(closing(OpenStore(ledger.database, destination.name, clock, is_kept=True)))
        run = Run(worklist, ledger, plan, settings, options, tell, store.is_private)
        _read(Input(inputs, complete, insist, password), settings, store, run, plan, progress, dry_run=dry_run)
        with run.telling(each):
            run.note_absences()
            run.make_plan(lookup)
            if sender and (confirm is None or confirm(plan)):
                run.send(sender)
                run.look_up_the_rest(sender.journal, lookup)
        result = DepositResult(plan, worklist.outcomes(), run.problems + (sender.problems if sender else []))
        vars(result)["_results"] = Results(worklist, run.record)  # No field, so that `asdict` leaves it out.
        unless_finished.pop_all()
        return result


def _untold(_stage: str, _done: int, _total: int | None) -> None:
    """Stand in for a `progress` that was not given."""


def _empty_plan(destination: Destination, settings: Settings, batch_size: int, *, dry_run: bool) -> Plan:
    """What can be refused without reading anything is refused here."""
    require_direct(settings)
    if batch_size < 1:
        raise SettingsError("deposit.bad-batch-size", value=batch_size)
    plan = Plan(destination)
    with stopping_a_real_run(plan, dry_run=dry_run):
        refuse_placeholders(settings, destination)
    if destination.is_production and settings.ledger is None and not dry_run:
        raise SettingsError("deposit.needs-ledger")
    return plan


def _read(
    given: Input,
    settings: Settings,
    store: OpenStore,
    run: Run,
    plan: Plan,
    progress: Progress | None,
    *,
    dry_run: bool,
) -> None:
    """Hand every record to the run. Ready-made ones go there at once, and the catalogue keeps only a trace of them."""
    inputs, is_from_sources = given.sources, given.sources is None
    if inputs is not None:
        upkeep = Upkeep(store.database, store.destination)
        addresses = Addresses(moved_settings(settings, upkeep), upkeep, lambda _: None)
        sources = _sources(inputs, settings, lambda made: run.add(as_upkept(each, addresses, upkeep) for each in made))
        first = list(islice(sources, 1))
        is_from_sources = bool(first)
        # Given a list of files, the reader refuses a bad one before it reads any.
        are_files = isinstance(inputs, list | tuple) and all(isinstance(each, str | PathLike) for each in inputs)
        given = replace(given, sources=[*first, *sources] if are_files else chain(first, sources))
    if not is_from_sources and next(run.traces(), None) is None:
        return
    corrections = load_corrections(settings) if is_from_sources else Loaded()
    resolver, intake = store.begin(given, settings, corrections, progress, run.traces)
    if is_from_sources:
        conversion = Conversion(
            store, resolver, settings, corrections, progress, intake, stores_corrections=not dry_run
        )
        store.choose_registered(resolver, corrections.sheet.cells if corrections.sheet else ())
        run.add(chain(conversion.records(), store.trimmed_floors(resolver)), resolver)
        following.drop_floors(store.database, store.destination, resolver.spent_floors)
        plan.intake, plan.sheet = intake, conversion.sheet
        plan.notices += conversion.notices
        run.note_stranded(resolver)


def _sources(inputs: Any, settings: Settings, add: _Add) -> Iterator[object]:
    """The inputs that need the crosswalk. The others go straight to `add`."""
    if isinstance(inputs, Content):
        add([record_of(inputs)])
    elif isinstance(inputs, bytes | bytearray):
        add(records_in(bytes(inputs), settings.site_id))
    elif files := xml_files(inputs):
        for file in files:
            add(records_in(file, settings.site_id))
    elif isinstance(inputs, Iterable) and not isinstance(inputs, str | Mapping) and not hasattr(inputs, "read"):
        for each in inputs:
            yield from _sources(each, settings, add)
    else:
        yield inputs


def sync(
    ledger: str | PathLike[str] | None,
    *,
    to: Destination | str = "sandbox",
    credentials: Credentials | None = None,
    wait: float = 0,
    transport: httpx.BaseTransport | None = None,
    clock: Callable[[], float] = time.time,
    sleep: Callable[[float], object] = time.sleep,
    progress: Progress | None = None,
) -> SyncResult:
    """Collect the results of asynchronous deposits, waiting up to `wait` seconds for those still queued.

    An `unknown` DOI that JaLC's public record now shows becomes `registered`. Nothing is deposited.
    """
    destination, path = Destination.parse(to), None if ledger is None else Path(ledger)
    with Ledger.read(path) as reader:
        result = SyncResult(counts=reader.counts(destination.name))
    if not (result.counts[State.SUBMITTED] or result.counts[State.UNKNOWN]):
        return result
    with (
        Ledger.write(path) as writer,
        transport_to(destination, path, transport) as route,
        JalcClient(destination, login_for(destination, credentials), transport=route) as client,
        Lookup(destination, transport=route, sleep=sleep, clock=clock) as lookup,
    ):
        journal, tell = Journal(writer, destination.name, clock), progress or _untold
        collector = Collector(journal, client, sleep, tell, result.settled, result.problems)
        deadline, pause = clock() + wait, _FIRST_POLL_SECONDS
        while collector.collect() and (left := deadline - clock()) > 0:
            sleep(min(pause, left))
            pause = min(2 * pause, _LONGEST_POLL_SECONDS)
        unknown = writer.entries(destination.name, states=[State.UNKNOWN])
        try:
            result.settled.update(State.REGISTERED for _ in look_up(unknown, journal, lookup, tell))
        except ServiceError as error:
            result.problems.append(error)
        result.counts = writer.counts(destination.name)
    return result


def login_for(destination: Destination, given: Credentials | None) -> Credentials | None:
    """Return the given login, or the stored one where the destination needs one."""
    if given or destination.is_sandbox:
        return given
    if found := Credentials.find():
        return found
    raise SettingsError("jalc.credentials-missing")
