"""`run`: the whole night."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import httpx

from jalcbridge.api.attaching import match_waiting
from jalcbridge.api.cataloguing import add, handed_in
from jalcbridge.api.converting import Progress, convert
from jalcbridge.api.depositing import Plan, deposit, sync
from jalcbridge.api.inbox import inbox
from jalcbridge.api.login import Credentials, stored_login
from jalcbridge.api.night.backing_up import back_up, refuse_lost_store
from jalcbridge.api.night.digest import NightResult as NightResult
from jalcbridge.api.night.digest import Step as Step
from jalcbridge.api.night.digest import Trouble, sort_out
from jalcbridge.api.night.publishing import FOLDER, arguments, publish
from jalcbridge.api.night.sources import Source, sources_of
from jalcbridge.api.reconciling import reconcile_if_due
from jalcbridge.api.site import check_site, write_site
from jalcbridge.api.verifying import failed_checks, verify_share
from jalcbridge.configuration import FILE_NAME
from jalcbridge.errors import JalcBridgeError, OutputError, SettingsError
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.model.attachment import FileOutcome
from jalcbridge.model.destination import PRODUCTION, Destination
from jalcbridge.model.findings import Finding, Outcome, finding
from jalcbridge.model.intake import ItemChange
from jalcbridge.model.record import Record
from jalcbridge.model.upkeep import Concern
from jalcbridge.register.preflight import refuse_placeholders
from jalcbridge.scratch import scratch_folder
from jalcbridge.settings import WEKO, Settings
from jalcbridge.sources.options import Password
from jalcbridge.store import opening

_FROM_INBOX = {
    Concern.PRIVATE: "registered-absent.not-public",
    Concern.EXPORTED_PRIVATE: "in-inbox.exported-private",
    Concern.EXPOSED: "in-inbox.exposed",
    Concern.UNFINISHED: "in-inbox.unfinished",
    Concern.TWO_DOIS: "two-dois",
    Concern.REFUSED: "in-inbox.refused",
    Concern.DISPUTED: "in-inbox.disputed",
    Concern.VANISHED: "registered-absent.vanished",
    Concern.LEFT: "in-inbox.left",
}
"""The findings by which the digest tells of the inbox. It has the other concerns from the deposit and the checks."""
_OF_REGISTERED = ("registered-absent", "two-dois", "second-doi")
_REAL_ONLY = ("pages", "publish", "collect", "verify", "backup")


def night_steps(settings: Settings, to: Destination | str = "sandbox", *, dry_run: bool = False) -> list[Step]:
    """Return the steps that `run` would take, or raise `SettingsError` if the settings contradict one another."""
    if settings.ledger is None:
        raise SettingsError("catalogue.needs-ledger")
    _check_folders(settings)
    steps = [Step(source.name, source.subject) for source in sources_of(settings)]
    backup = Step("backup", str(_backup_folder(settings, settings.ledger)))
    if settings.route == WEKO:  # A package needs a person to import it, so no night makes one.
        return [*steps, backup._replace(is_left_out=dry_run)]
    if settings.site_folder:
        check_site(settings)
        steps.append(Step("pages", str(settings.site_folder)))
    if command := settings.publish_command:
        if not settings.site_folder and any(FOLDER in word for word in command):
            raise SettingsError("night.command-needs-folder")
        steps.append(Step("publish", Path(command[0]).name, is_left_out=Destination.parse(to).is_sandbox))
    steps += [Step("deposit"), Step("collect"), *[Step("verify")] * bool(settings.verify_nights)]
    steps.append(backup)
    return [step._replace(is_left_out=True) if dry_run and step.name in _REAL_ONLY else step for step in steps]


def run(
    settings: Settings,
    *,
    to: Destination | str = "sandbox",
    credentials: Credentials | None = None,
    dry_run: bool = False,
    as_production: bool = False,
    config: str | PathLike[str] | None = None,
    wait: float = 0,
    confirm: Callable[[Plan], bool] | None = None,
    each: Callable[[Record], object] | None = None,
    on_step: Callable[[Step], object] | None = None,
    progress: Progress | None = None,
    password: Password = None,
    transport: httpx.BaseTransport | None = None,
    clock: Callable[[], float] = time.time,
    sleep: Callable[[float], object] = time.sleep,
) -> NightResult:
    """Read and fetch, write and publish the pages, deposit, collect, verify a share and back up, as the settings say.

    What stops it from starting is raised. A step that fails later is in the result's `failures`, and the rest go on;
    but after a failure, the deposit makes no DOI and changes no URL. `on_step` is told of each step as it begins.
    `config` is the settings file to back up, if it is not beside the ledger.
    The other arguments are as for `deposit`. A dry run fetches and plans on a copy of the store.
    """
    destination = Destination.parse(to)
    result = NightResult(destination, night_steps(settings, destination, dry_run=dry_run))
    assert settings.ledger
    config = Path(config) if config else settings.ledger.with_name(FILE_NAME)
    refuse_lost_store(settings.ledger, config, _backup_folder(settings, settings.ledger))
    if not sources_of(settings) and not handed_in(settings.ledger):
        raise SettingsError("night.nothing-to-read")
    if not dry_run and settings.route != WEKO:
        refuse_placeholders(settings, destination)
        credentials = credentials or (None if destination.is_sandbox else stored_login())
    with ExitStack() as stack:
        ledger = stack.enter_context(
            opening.stand_in(settings.ledger) if dry_run else opening.holding(settings.ledger, wait)
        )
        settings = replace(settings, ledger=ledger)
        network = {"transport": transport, "clock": clock, "sleep": sleep}
        night = _Night(settings, ledger, result, credentials, network, progress, each)
        actions: dict[str, Callable[[], None]] = {
            **{source.name: partial(night.read, source, password) for source in sources_of(settings)},
            "pages": partial(night.write_pages, as_production=as_production),
            "publish": night.publish,
            "deposit": partial(night.deposit, confirm, dry_run=dry_run, as_production=as_production),
            "collect": night.collect,
            "verify": night.verify,
            "backup": partial(night.back_up, config),
        }
        for step in result.steps:
            if step.is_left_out and step.name == "publish":
                night.attempt(step, night.find_program)
            elif not (step.is_left_out or result.is_cancelled):
                if on_step:
                    on_step(step)
                night.attempt(step, actions[step.name])
        if not result.is_cancelled:
            night.attempt(Step("deposit"), night.sum_up)
    return result


@dataclass
class _Night:
    settings: Settings
    ledger: Path
    result: NightResult
    credentials: Credentials | None
    network: dict[str, Any]
    progress: Progress | None
    each: Callable[[Record], object] | None
    troubles: list[Trouble] = field(default_factory=list)

    def attempt(self, step: Step, action: Callable[[], object]) -> None:
        try:
            action()
        except JalcBridgeError as error:
            self.result.failures.append((step, error))

    def read(self, source: Source, password: Password, /) -> None:
        """Add one source. Its download is deleted as soon as the catalogue has it."""
        with scratch_folder() as folder:
            reading = source.read(folder / source.name, self.progress)
            self.troubles += [Trouble("", finding("not-fetched", asked=each)) for each in reading.not_found]
            if reading.input:
                added = add(
                    [reading.input],
                    self.settings,
                    complete=reading.is_complete,
                    progress=self.progress,
                    password=password,
                )
                self.result.added += added.counts
                self.result.left += added.left
                self._note(added.notices)
                if added.counts[ItemChange.REFUSED]:  # The catalogue lacks them, so the deposit won't name them.
                    files = handed_in(self.ledger)
                    latest = max(file.last_at for file in files)
                    self._note([each for file in files if file.last_at == latest for each in file.notices])
                if added.counts[ItemChange.NEW] or added.counts[ItemChange.CHANGED]:
                    placed = match_waiting(self.settings, clock=self.network["clock"])
                    self.result.attached += sum(each.outcome is FileOutcome.ATTACHED for each in placed)

    def write_pages(self, *, as_production: bool) -> None:
        assert self.settings.site_folder
        if not self._has_records():
            return
        with Ledger.write(self.ledger) as ledger:  # The site must have the DOIs that a restored ledger lacks.
            to = self.result.destination
            self._note(reconcile_if_due(ledger, to, self.settings, progress=self.progress, **self.network))
            to = _pages_for(to, ledger)
        held = None if to.is_production else not as_production  # A plain rehearsal registers held records too.
        with convert(None, self.settings, to=to, progress=self.progress) as conversion:
            site = self.result.site = write_site(conversion, self.settings, self.settings.site_folder, held=held)
        self._note(site.notices)
        if site.failed:
            raise OutputError("night.pages-failed", count=site.failed, cause=_named(site.faults))

    def find_program(self) -> None:
        """Have a rehearsal say if the publish command could not be started."""
        try:
            arguments(self.settings.publish_command, self.settings.site_folder, self.ledger.parent)
        except SettingsError as error:
            self.troubles.append(Trouble("", finding("cannot-publish", **_in_both(error))))

    def publish(self) -> None:
        """Publish, unless the pages were not gone through: a half-written folder must not replace the site."""
        settings = self.settings
        if self.result.site or not settings.site_folder:
            publish(settings.publish_command, settings.site_folder, self.ledger.parent, settings.publish_timeout)

    def deposit(self, confirm: Callable[[Plan], bool] | None, **options: bool) -> None:
        if not self._has_records():
            return
        if not self.result.failures:
            try:
                self._deposit(confirm, options)
            except SettingsError as error:
                if error.message_id != "deposit.too-many-new":
                    raise
                self.result.failures.append((Step("deposit"), error))
            else:
                return
        self.result.updates_only = True
        self._deposit(confirm, options)

    def _deposit(self, confirm: Callable[[Plan], bool] | None, options: dict[str, Any]) -> None:
        result, is_planned = self.result, False

        def agreed(plan: Plan) -> bool:
            nonlocal is_planned
            is_planned, result.plan = True, plan
            result.is_cancelled = bool(confirm and not confirm(plan))
            return not result.is_cancelled

        def told(record: Record) -> None:
            if is_planned or options["dry_run"]:  # A deposit that stops before its plan may be tried again.
                self._count(record)

        done = deposit(
            None,
            self.settings,
            to=result.destination,
            credentials=self.credentials,
            updates_only=result.updates_only,
            max_new=self.settings.max_new if confirm is None and result.destination.is_production else None,
            confirm=agreed,
            each=told,
            progress=self.progress,
            **options,
            **self.network,
        )
        result.plan = done.plan
        self._note([each for each in done.plan.notices if each.code not in _OF_REGISTERED])
        result.failures += [(Step("deposit"), error) for error in (*done.plan.obstacles, *done.problems)]

    def _count(self, record: Record) -> None:
        self.result.counts[record.outcome] += 1
        self.result.created += record.effect == "created"
        self.result.updated += record.effect == "updated"
        has_failed = record.outcome in (Outcome.BLOCKED, Outcome.REJECTED)
        self.troubles += [
            Trouble(record.key, Finding(each.id))
            for each in record.findings
            if each.code in _OF_REGISTERED or (has_failed and each.severity == "error")
        ]
        if self.each:
            self.each(record)

    def collect(self) -> None:
        done = sync(self.ledger, to=self.result.destination, credentials=self.credentials, **self.network)
        self.result.collected = done.settled.total()
        self.result.failures += [(Step("collect"), error) for error in done.problems]

    def verify(self) -> None:
        checks = verify_share(self.ledger, self.result.destination, self.settings.verify_nights, **self.network)
        for done, each in enumerate(checks, 1):
            self.result.verified[each.standing.value] += 1
            if self.progress:
                self.progress("checking", done, None)

    def back_up(self, config: Path) -> None:
        folder = _backup_folder(self.settings, self.ledger)
        self.result.backup = back_up(self.ledger, config, folder, self.settings.backups_kept, self.network["clock"]())

    def sum_up(self) -> None:
        checks = failed_checks(self.ledger, self.result.destination)
        items = inbox(self.settings, to=self.result.destination, answered=True)
        kept = {(item.concern, name) for item in items if item.is_answered for name in (item.doi, item.key)}
        failed = (check for check in checks if (Concern.DEAD_PAGE, check.doi) not in kept)
        dead = [Trouble(check.doi, each) for check in failed for each in check.findings]
        asked = (item for item in items if not item.is_answered and item.concern in _FROM_INBOX)
        waiting = [Trouble(item.key, Finding(_FROM_INBOX[item.concern])) for item in asked]
        others = [
            each
            for each in self.troubles
            if each.finding.id not in _FROM_INBOX.values()
            and not (each.finding.code == "rejected" and (Concern.REJECTED, each.subject) in kept)
        ]
        sort_out(self.ledger, self.result, dead + waiting + others)

    def _has_records(self) -> bool:
        return bool(handed_in(self.ledger))

    def _note(self, notices: list[Finding]) -> None:
        self.troubles += [Trouble("", each) for each in notices if each.severity != "info" and each.id != "older-file"]


def _pages_for(destination: Destination, ledger: Ledger) -> Destination:
    """Return whose DOIs the site shows. A rehearsal's only if it publishes them, and the ledger has no real DOI."""
    has_real_dois = any(Destination.parse(name).is_production for name in ledger.destinations())
    is_its_own = destination.is_production or not (destination.is_sandbox or has_real_dois)
    return destination if is_its_own else PRODUCTION


def _named(faults: list[Finding]) -> str:
    return " ".join(f"[{code}]" for code in dict.fromkeys(each.code for each in faults))


def _in_both(error: JalcBridgeError) -> dict[str, str]:
    return {"cause_en": error.message("en"), "cause_ja": error.message("ja")}


def _backup_folder(settings: Settings, ledger: Path) -> Path:
    return settings.backup_folder or ledger.with_name("backups")


def _check_folders(settings: Settings) -> None:
    site, inputs = settings.site_folder, settings.input_folder
    assert settings.ledger
    backups = _backup_folder(settings, settings.ledger)
    for path in filter(None, (settings.ledger, settings.corrections, inputs, backups)):
        if site and path.resolve().is_relative_to(site.resolve()):
            raise SettingsError("night.exposed", path=path)
    for path in filter(None, (site, backups)):
        if inputs and path.resolve().is_relative_to(inputs.resolve()):
            raise SettingsError("night.inside-input", path=path)
