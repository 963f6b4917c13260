"""Everything that one running desk holds. There is one user, so one request or job uses it at a time."""

import dataclasses
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from threading import Event, RLock, Thread
from typing import TYPE_CHECKING

import httpx
from msgspec.structs import replace

from jalcbridge.api.converting import Conversion, convert_against
from jalcbridge.api.corrections import CorrectionStore, hand_in, open_store
from jalcbridge.api.organisations import Organisations
from jalcbridge.configuration import Configuration
from jalcbridge.desk.index import Index, Query
from jalcbridge.desk.inputs import Inputs
from jalcbridge.desk.jobs import Job, explained
from jalcbridge.desk.listing import LedgerListings
from jalcbridge.desk.scratch import scratch_folder
from jalcbridge.errors import JalcBridgeError, SettingsError
from jalcbridge.messages import Lang
from jalcbridge.model.decisions import Corrections
from jalcbridge.model.destination import PRODUCTION, Destination
from jalcbridge.model.findings import Finding
from jalcbridge.model.record import Record
from jalcbridge.model.work import Item
from jalcbridge.settings import Settings

if TYPE_CHECKING:
    from jalcbridge.desk.deposits import Deposit

_REFRESHED_AT_ONCE = 150
_REFRESHED_BETWEEN_REQUESTS = 40
_PAUSE_SECONDS = 0.005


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
        self.configuration, self.lang, self.destination = configuration, lang, destination
        self.lock, self.finished = RLock(), Event()
        self._lasting, self._loaded = ExitStack(), ExitStack()
        self.folder = self._lasting.enter_context(scratch_folder())
        self.inputs = Inputs(self.folder)
        self.organisations = Organisations(configuration.ledger.parent)
        self._lasting.callback(lambda: self.organisations.close())
        self.conversion: Conversion | None = None
        self.index = self._loaded.enter_context(closing(Index()))
        self.corrections = Corrections()
        self.notices: list[Finding] = []
        self.misread: dict[str, list[Finding]] = {}
        """The last sheet's errors by key. Those records wait for a mended sheet, or a correction on the page."""
        self.messages: list[tuple[str, str]] = []
        """Sentences to show once, each after its kind: `done`, `warning`, `error`, or a part of the record page."""
        self.query, self.page = Query(), 1
        """The list that staff last looked at."""
        self.job: Job | None = None
        self.deposit: Deposit | None = None
        self.download = ""
        """The kind of file that has just been written."""
        self.listings = LedgerListings(configuration.ledger)
        self._fingerprint: object = None
        self._sheet_is_in = self._is_catching_up = False
        self._settings: Settings | None = None
        with suppress(SettingsError):  # The settings page asks for what is missing or wrong.
            self.read_settings()

    def close(self) -> None:
        self.finished.set()
        if self.job:
            self.job.cancel()
            self.job.wait()
        with self.lock, self._lasting:
            self._loaded.close()

    def read_settings(self) -> None:
        self._settings = self.configuration.settings()

    @property
    def is_set_up(self) -> bool:
        return self._settings is not None

    @property
    def settings(self) -> Settings:
        """With no sheet of corrections: one that is named goes into the store once, and the page may then change it."""
        return dataclasses.replace(self._settings or self.configuration.settings(), corrections=None)

    @property
    def store(self) -> CorrectionStore:
        return open_store(self.settings)

    def transport_to(self, destination: Destination) -> httpx.BaseTransport | None:
        return None if destination.is_sandbox else self._transport

    def take_messages(self, *kinds: str) -> list[tuple[str, str]]:
        taken = [message for message in self.messages if message[0] in kinds]
        self.messages = [message for message in self.messages if message[0] not in kinds]
        return taken

    def items(self, *, keep_raw: bool = False) -> Iterator[Item]:
        return self.inputs.items(assume_public=self.settings.assume_public, keep_raw=keep_raw)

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

    def load(self, _job: Job | None = None) -> None:
        """Read every file again. If that fails, the desk is left with no records rather than with old ones."""
        chosen = self.index.keys(Query(trait="chosen"))
        self._unload()
        self.listings.refresh()
        self._reopen_organisations()
        if not (self.is_set_up and self.inputs.readable):
            return
        try:
            self._convert()
        except BaseException:
            self._unload()
            raise
        self.index.choose(chosen, chosen=True)
        if not self._sheet_is_in and self._settings and self._settings.corrections:
            self._sheet_is_in = True
            self.hand_in(self._settings.corrections)

    def _reopen_organisations(self) -> None:
        """Take up a ROR dump that was imported since the last reading."""
        earlier, self.organisations = self.organisations, Organisations(self.configuration.ledger.parent)
        earlier.close()

    def _unload(self) -> None:
        self._loaded.close()
        self.conversion, self.notices = None, []
        self.index = self._loaded.enter_context(closing(Index()))
        self._drop_plan()

    def _convert(self) -> None:
        settings, self._fingerprint = self.settings, self.inputs.fingerprint()
        conversion = convert_against(self.destination.name, self.items(keep_raw=True), settings, progress=self.progress)
        self.conversion = self._loaded.enter_context(conversion)
        self.corrections, self.notices = self._stored(), list(conversion.notices)
        if self.misread:
            conversion.update(self.corrections)
        for record in conversion.records():
            self._index(record)

    def check_unchanged(self) -> None:
        """What is deposited must be what staff have looked at."""
        if self.inputs.fingerprint() != self._fingerprint or self._stored() != self.corrections:
            self.load()
            raise JalcBridgeError("desk.files-changed")

    def _index(self, record: Record) -> None:
        is_corrected = record.work is not None and record.key in self.corrections.records
        self.index.put(record, corrected=is_corrected)

    def hand_in(self, sheet: Path) -> int:
        """Take a sheet into the store, and return the number of records whose corrections it changed."""
        before, taken = self.corrections.records, hand_in(sheet, self.settings, self.conversion)
        self.misread = {key: list(map(self.inputs.renamed, errors)) for key, errors in taken.blocked.items()}
        said = [*(each for errors in self.misread.values() for each in errors), *taken.findings]
        if self.conversion:
            said += self.conversion.notices
        self.notices = list(dict.fromkeys(map(self.inputs.renamed, said)))
        self.corrected()
        return sum(before.get(key) != self.corrections.records.get(key) for key in taken.handed_in)

    def corrected(self, keys: Iterable[str] | None = None, *, first: Iterable[str] = ()) -> None:
        """Apply what the store now holds. `keys` are the records that it has changed for, if that is known.

        The rows of `first` are brought up to date before any others.
        """
        self.corrections = self._stored(keys)
        self._drop_plan()
        if self.conversion:
            self.index.mark_stale(self.conversion.update(self.corrections), first=first)
            if self._refresh(_REFRESHED_AT_ONCE) and not self._is_catching_up:
                self._is_catching_up = True
                Thread(target=self._catch_up, name="jalcbridge-index", daemon=True).start()

    def _stored(self, keys: Iterable[str] | None = None) -> Corrections:
        stored = self.store.load() if keys is None else self.store.reload(self.corrections, keys)
        return replace(stored, blocked=dict(self.misread))

    def _drop_plan(self) -> None:
        if self.deposit and not self.deposit.is_sent:
            self.deposit = None

    def _refresh(self, limit: int) -> bool:
        """Whether stale rows are left."""
        for key in self.index.stale_keys(limit):
            if self.conversion and (record := self.conversion.record(key)):
                self._index(record)
        return bool(self.index.stale_keys(1))

    def _catch_up(self) -> None:
        while self._is_catching_up and not self.finished.wait(_PAUSE_SECONDS):
            with self.lock:
                try:
                    self._is_catching_up = not self.finished.is_set() and self._refresh(_REFRESHED_BETWEEN_REQUESTS)
                except Exception as error:
                    self._is_catching_up = False
                    self.messages.append(("error", explained(error).message(self.lang)))
