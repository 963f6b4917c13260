"""Everything that one running desk holds. There is one user, so one request or job uses it at a time."""

import dataclasses
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import mkdtemp
from threading import Event, RLock, Thread
from typing import TYPE_CHECKING, Any, NamedTuple

import httpx

from jalcbridge.api.browsing import LiveCatalogue
from jalcbridge.api.converting import Conversion
from jalcbridge.api.deciding import Decider
from jalcbridge.api.organisations import Organisations
from jalcbridge.api.record_list import RecordList
from jalcbridge.api.stored import open_ledger
from jalcbridge.configuration import Configuration
from jalcbridge.desk import sample
from jalcbridge.desk.inputs import Inputs
from jalcbridge.desk.jobs import Job, explained
from jalcbridge.desk.listing import LedgerListings
from jalcbridge.desk.upkeep import UpkeepState
from jalcbridge.errors import JalcBridgeError, SettingsError
from jalcbridge.messages import Lang
from jalcbridge.model.decisions import Decision
from jalcbridge.model.destination import PRODUCTION, SANDBOX, Destination
from jalcbridge.model.findings import Finding
from jalcbridge.model.previews import Preview
from jalcbridge.scratch import scratch_folder
from jalcbridge.settings import WEKO, Settings

if TYPE_CHECKING:
    from jalcbridge.desk.deposits import Deposit
    from jalcbridge.desk.packing import PackagePlan

_REFRESHED_AT_ONCE = 150
_PAUSE_SECONDS = 0.02


class Question(NamedTuple):
    """Changes that are shown to staff before they are stored."""

    name: str
    """Tells this question from one that an older page shows."""
    kind: str
    """What was asked for, which names its wording."""
    preview: Preview
    back: str
    """The address to return to."""
    left_out: int = 0
    """How many of the chosen records the action does not apply to."""


class Session:
    """Hold `lock` to use it. Real deposits go to `destination`, by way of `transport` if there is one."""

    def __init__(
        self,
        configuration: Configuration,
        lang: Lang,
        destination: Destination = PRODUCTION,
        transport: httpx.BaseTransport | None = None,
    ) -> None:
        self._transport = transport
        self.lang, self.destination = lang, destination
        self.lock, self.finished = RLock(), Event()
        self._lasting = ExitStack()
        self._scratch = self._lasting.enter_context(scratch_folder())
        self.organisations = Organisations(configuration.ledger.parent)
        self._lasting.callback(lambda: self.organisations.close())
        self.messages: list[tuple[str, str]] = []
        """Sentences to show once, each after its kind: `done`, `warning`, `error`, or a part of the record page."""
        self.shown: list[tuple[str, str]] = []
        """Those shown since the last form was sent, in case it is sent again."""
        self.is_lang_settled = False
        """The language was named for this run, so the browser's memory of another does not count."""
        self.job: Job | None = None
        self.catalogue: LiveCatalogue | None = None
        self._is_catching_up = False
        self._real = configuration, Inputs(self._scratch)
        self._use(*self._real, self._scratch)

    def _use(self, configuration: Configuration, inputs: Inputs, folder: Path) -> None:
        """Turn to a store, with nothing left over from the last one."""
        self._unload()
        self.configuration, self.inputs, self.folder = configuration, inputs, folder
        self.notices: list[Finding] = []
        self.last_batch: int | None = None
        """The decisions that the latest `result` message is about."""
        self.deposit: Deposit | None = None
        self.package_plan: PackagePlan | None = None
        self.new_packages: list[str] = []
        self.download = ""
        """The kind of file that has just been written."""
        self.upkeep = UpkeepState()
        self.listings = LedgerListings(configuration.ledger)
        self._sheet_is_in = False
        self._settings: Settings | None = None
        with suppress(SettingsError):  # The settings page asks for what is missing or wrong.
            self.read_settings()

    def close(self) -> None:
        self.finished.set()
        if self.job:
            self.job.cancel()
            self.job.wait()
        with self.lock, self._lasting:
            self._unload()

    @property
    def is_trial(self) -> bool:
        return self.configuration is not self._real[0]

    def begin_trial(self) -> None:
        """Turn to temporary settings and a temporary store. The real ones are not touched until `end_trial`."""
        self._leave_trial()
        folder = Path(mkdtemp(dir=self._scratch))
        self._use(sample.configuration_in(folder), Inputs(folder), folder)

    def end_trial(self) -> None:
        self._leave_trial()
        self.load()

    def _leave_trial(self) -> None:
        if self.is_trial:
            folder = self.folder
            self._use(*self._real, self._scratch)
            shutil.rmtree(folder, ignore_errors=True)  # What is left goes with the scratch folder.

    def read_settings(self) -> None:
        self._settings = self.configuration.settings()

    def read_settings_file(self) -> None:
        """Take up what a job has written to the settings file. That wins over a flag, as what staff save does."""
        held, stored = self.configuration, Configuration.load(self.configuration.path).stored
        changed = {name for name in stored if stored[name] != held.stored.get(name)} - {"ledger"}
        held.overrides = {name: value for name, value in held.overrides.items() if name not in changed}
        held.stored, before = stored, self._settings
        with suppress(SettingsError):
            self.read_settings()
        if self.catalogue and self._settings != before:
            self.load()

    @contextmanager
    def store_closed(self) -> Iterator[None]:
        """Let go of the store and of all that was read from it, since Windows can't replace an open file."""
        self._use(self.configuration, self.inputs, self.folder)
        try:
            yield
        finally:
            self.read_settings_file()

    def usual_destination(self) -> Destination:
        """Return the real destination once it has DOIs or the route is WEKO's, and until then the sandbox."""
        with open_ledger(self.configuration.ledger) as ledger:
            has_real = self.is_weko or self.destination.name in ledger.destinations()
        return self.destination if has_real and not self.is_trial else SANDBOX

    @property
    def is_set_up(self) -> bool:
        return self._settings is not None

    @property
    def is_weko(self) -> bool:
        return self._settings is not None and self._settings.route == WEKO

    @property
    def settings(self) -> Settings:
        """With no sheet of corrections: one that is named goes into the store once, and the page may then change it."""
        return dataclasses.replace(self._settings or self.configuration.settings(), corrections=None)

    @property
    def decider(self) -> Decider:
        return self._opened().decider

    def _opened(self) -> LiveCatalogue:
        if not self.catalogue:
            self.load()
        if not self.catalogue:
            raise JalcBridgeError("desk.not-found")
        return self.catalogue

    @property
    def conversion(self) -> Conversion | None:
        """The catalogue's records, or None if it has none."""
        return self.catalogue.conversion if self.catalogue and not self.catalogue.is_empty else None

    @property
    def index(self) -> RecordList:
        return self._opened().list

    def count_registered(self, keys: Iterable[str]) -> int:
        """Return how many of these records have a real DOI."""
        with open_ledger(self.configuration.ledger) as ledger:
            entries = (ledger.entry_of_key(self.destination.name, key) for key in keys)
            return sum(bool(entry and entry.may_exist) for entry in entries)

    def transport_to(self, destination: Destination) -> httpx.BaseTransport | None:
        return None if destination.is_sandbox else self._transport

    def take_messages(self, *kinds: str) -> list[tuple[str, str]]:
        taken = [message for message in self.messages if message[0] in kinds]
        self.messages = [message for message in self.messages if message[0] not in kinds]
        self.shown += taken
        return taken

    def start(
        self, title: str, work: Callable[[Job], object], *, then: str, otherwise: str = "", is_real: bool = False
    ) -> None:
        def locked(job: Job) -> None:
            with self.lock:
                self.job = job
                work(job)

        self.job = Job(title, locked, then=then, otherwise=otherwise or then, is_real=is_real)

    def progress(self, stage: str, done: int, total: int | None) -> None:
        if self.job and self.job.is_running:
            self.job.progress(stage, done, total)

    def load(self, rows: int = _REFRESHED_AT_ONCE) -> None:
        """Open the catalogue as it now is, and make that many rows of its list before the rest are left to a thread."""
        before, chosen = self._looked_at(), self.catalogue.list.chosen_keys() if self.catalogue else []
        revision = self.catalogue.revision if self.catalogue else None
        self._unload()
        self.listings.forget()
        earlier, self.organisations = self.organisations, Organisations(self.configuration.ledger.parent)
        earlier.close()
        if not self.is_set_up:
            return
        self.catalogue = LiveCatalogue(self.settings, self.destination.name, self.progress)
        self.catalogue.list.choose(chosen, chosen=True)
        if self._looked_at() != before:
            self._drop_plan()
        if self.catalogue.revision != revision:
            self.deposit = None  # Its result may name a work that has since turned private.
        self._refresh(rows)
        if self.conversion and not self._sheet_is_in and self._settings and self._settings.corrections:
            self._sheet_is_in = True
            self.notices = self.apply(self.preview_sheet(self._settings.corrections, is_asked_for=False)).notices

    def _unload(self) -> None:
        if self.catalogue:
            self.catalogue.close()
        self.catalogue = None
        self.question: Question | None = None
        self.surveys: dict[str, Any] = {}
        """What was found by reading every record, until the catalogue or a decision changes."""

    def _looked_at(self) -> object:
        """Return what a plan is good for."""
        return self.catalogue and (self.catalogue.revision, self.catalogue.rules, self.catalogue.decider.decisions)

    def follow_store(self) -> None:
        """Take up whatever another process, or a job, has changed."""
        if not self.catalogue:
            if self.is_set_up:
                self.load()
        elif not self.catalogue.has_same_rules():
            self.load()
        elif self.catalogue.was_written():
            self.listings.forget()
            if self.catalogue.is_outdated():
                self.load()
            else:
                self._reload_decisions()

    def check_unchanged(self) -> None:
        """Raise an error unless what would be deposited is what staff have looked at."""
        before = self._looked_at()
        self.follow_store()
        self._reload_decisions()
        if self._looked_at() != before:
            raise JalcBridgeError("desk.files-changed")

    def preview_sheet(self, sheet: Path, *, is_asked_for: bool = True) -> Preview:
        """Return what a sheet would change. Its notices call it by the name that it was dropped with."""
        preview = self.decider.preview_sheet(sheet, again=is_asked_for)
        preview.notices = list(dict.fromkeys(map(self.inputs.renamed, preview.notices)))
        return preview

    def decide(self, decisions: Iterable[Decision], why: str = "") -> Preview:
        return self.apply(self.decider.preview(decisions), why)

    def apply(self, preview: Preview, why: str = "") -> Preview:
        """Store what was previewed, and bring the list up to date, the works that it changes first."""
        done = self.decider.apply(preview, why=why)
        if done.to_store or done.to_undo:
            self._follow_decisions(done.touched, first=[each.key for each in done.effects])
        return done

    def _reload_decisions(self) -> None:
        if self.catalogue and self.catalogue.decider.is_outdated():
            self._follow_decisions(self.catalogue.decider.reload())

    def _follow_decisions(self, keys: set[str] | None, first: Iterable[str] = ()) -> None:
        self._drop_plan()
        self.surveys.clear()
        if self.catalogue:
            self.catalogue.follow_decisions(keys, first=first)
            if self.catalogue.was_written() and self.catalogue.is_outdated():
                self.load()
            self._refresh(_REFRESHED_AT_ONCE)

    def _drop_plan(self) -> None:
        if self.deposit and not self.deposit.is_sent:
            self.deposit = None

    def _refresh(self, rows: int) -> None:
        """Make that many of the list's stale rows now, and the rest between requests."""
        for _ in range(0, rows, _REFRESHED_AT_ONCE):
            if not (self.catalogue and self.catalogue.refresh(_REFRESHED_AT_ONCE)):
                return
        if not self._is_catching_up:
            self._is_catching_up = True
            Thread(target=self._catch_up, name="jalcbridge-index", daemon=True).start()

    def finish_list(self) -> None:
        """Make all of the list's stale rows now, for an action that must see every record."""
        while self.index.is_behind:
            self.progress("working", 0, None)
            if not self._opened().refresh(_REFRESHED_AT_ONCE) and self.index.is_behind:
                self.load()  # Another process has changed the catalogue.

    def _catch_up(self) -> None:
        while self._is_catching_up and not self.finished.wait(_PAUSE_SECONDS):
            with self.lock:
                try:
                    self._is_catching_up = bool(self.catalogue and self.catalogue.refresh(_REFRESHED_AT_ONCE))
                except Exception as error:
                    self._is_catching_up = False
                    self.messages.append(("error", explained(error).message(self.lang)))
