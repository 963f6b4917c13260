"""Opens the catalogue for a run, and takes the run's input into it."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import chain
from typing import Any

from jalcbridge.api.exportable import resolving_settings
from jalcbridge.catalogue.attachments import Attachments
from jalcbridge.catalogue.catalogue import Catalogue, Progress
from jalcbridge.catalogue.rows import Presence
from jalcbridge.dates import japan_date, utc_time
from jalcbridge.decisions.store import forget_sources
from jalcbridge.errors import InputError
from jalcbridge.ledger import following
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.ledger.registry import LedgerMemory, LedgerRegistry
from jalcbridge.model.decisions import Corrections
from jalcbridge.model.entry import Absence
from jalcbridge.model.intake import IntakeResult
from jalcbridge.model.record import Record
from jalcbridge.model.work import Trace
from jalcbridge.register.records import can_register, hidden_ids, is_trimmed, record_of_floor
from jalcbridge.resolve.registry import Registered
from jalcbridge.resolve.run import Resolver
from jalcbridge.settings import WEKO, Settings
from jalcbridge.sources.options import Password
from jalcbridge.sources.read import read_files
from jalcbridge.store import witness
from jalcbridge.store.database import Database


@dataclass(frozen=True)
class Input:
    """What a run was handed, and what staff said of it."""

    sources: Any
    complete: bool = False
    insist: bool | Collection[str] = False
    password: Password = None


class OpenStore:
    """A store, or a copy of one, with its catalogue. DOIs are those of `destination`."""

    def __init__(
        self,
        database: Database,
        destination: str,
        clock: Callable[[], float],
        *,
        is_kept: bool,
    ) -> None:
        self.database, self.destination, self._opened, self._clock = database, destination, ExitStack(), clock
        self.catalogue = Catalogue(database, LedgerMemory(database), is_kept=is_kept)
        self.catalogue.prepare(self.now())
        self.is_kept = is_kept
        has_ledger = is_kept or database.path is not None
        self.registry = LedgerRegistry(database, destination) if has_ledger else None
        self.today = japan_date(clock())
        if is_kept:
            self._end_embargoes()

    def close(self) -> None:
        self._opened.close()

    def now(self) -> str:
        return utc_time(self._clock())

    def touch(self, keys: Iterable[str]) -> None:
        """Note that these works' files have changed, so that lists show it and the next deposit looks at their DOIs."""
        with self.database.transaction():
            following.note_due(self.database, self.catalogue.touch(keys, self.now()))

    def _end_embargoes(self) -> None:
        with self.database.reading() as connection:
            files = Attachments(connection)
            keys = files.ended_embargoes(self.today)
        if keys:
            with self.database.transaction():
                self.touch(filter(None, files.ended_embargoes(self.today)))
                files.note_ended(self.today)

    def is_private(self, key: str) -> bool:
        seen = self.catalogue.items.sighting(key)
        return bool(seen and seen.presence is Presence.PRIVATE)

    def resolver(self, settings: Settings, corrections: Corrections) -> Resolver:
        """Return a resolver of the catalogue as it now is. It is closed with the store."""
        whole = resolving_settings(settings) if settings.route == WEKO else settings
        with self.database.reading():
            resolver = Resolver(whole, self.catalogue, self.registry, can_register, self.today)
            self._opened.callback(resolver.close)
            resolver.correct(corrections)
        return resolver

    def begin(
        self,
        given: Input,
        settings: Settings,
        corrections: Corrections,
        progress: Progress | None,
        traces: Callable[[], Iterable[Trace]] = tuple,
    ) -> tuple[Resolver, IntakeResult | None]:
        """Add the input and choose its records, each with the copy that stands for its work; or with none, choose all.

        `traces` is asked, once the input has been read, for the works that came as ready-made XML.
        """
        self.hide_again(settings, corrections)
        if given.sources is None:
            if given.complete:
                raise InputError("catalogue.complete-needs-input")
            if self.catalogue.is_empty:
                raise InputError("catalogue.empty", path=settings.ledger or "-")
            self.catalogue.selection.choose_everything()
            return self.resolver(settings, corrections), None

        def items() -> Iterator[Any]:
            keep_raw = not self.database.is_temporary
            yield from read_files(
                given.sources, assume_public=settings.assume_public, keep_raw=keep_raw, password=given.password
            )
            yield from traces()

        catalogue, tell = self.catalogue, progress or (lambda *_: None)
        staged = catalogue.stage(items(), tell)
        with self.database.transaction():
            result = catalogue.take_in(staged, self.now(), tell, complete=given.complete, insist=given.insist)
            resolver = self.resolver(settings, corrections)
            catalogue.selection.add(map(resolver.groups.first_of, catalogue.selection.paired_keys()))
            self.follow(resolver)
        self.database.wipe_forgotten()
        return resolver, result

    def hide_again(self, settings: Settings, corrections: Corrections) -> None:
        """After a restore, forget what had turned private since the backup."""
        if hidden := witness.to_hide(self.database):
            with self.database.transaction():
                self.catalogue.hide(hidden, self.now())
                self.follow(self.resolver(settings, corrections))
                self.database.set(witness.TO_HIDE, None)
            self.database.wipe_forgotten()

    def follow(self, resolver: Resolver) -> None:
        """Have the ledger and the decisions follow the catalogue's last change."""
        if self.is_kept:
            following.follow(self.database, self.catalogue.revision, resolver.absence_of)
            following.forget_ids(self.database, self.catalogue.hidden_ids)
            forget_sources(self.database.connection, self.is_private)
            Attachments(self.database.connection).forget_names(
                self.catalogue.revision, lambda key: resolver.absence(resolver.groups.group(key)) == Absence.NOT_PUBLIC
            )
            following.note_floors_due(self.database, self.catalogue.revision)
            found = filter(None, (resolver.public_floor(entry) for _, entry in self._floored()))
            following.forget_ids(self.database, {value for each in found for value in hidden_ids(*each)})

    def _floored(self) -> Iterator[tuple[int, Registered]]:
        return following.floored(self.database, self.destination)

    def trimmed_floors(self, resolver: Resolver) -> Iterator[Record]:
        """Yield the registered works that have not been handed in, but show something that has turned private."""
        ledger, settled = Ledger(self.database), []
        for number, registered in self._floored():
            if resolver.absence_of(registered) is not None or resolver.upkeep.withdrawal(registered.doi):
                continue
            entry, found = ledger.entry(self.destination, registered.doi), resolver.public_floor(registered)
            record = record_of_floor(entry, *found) if entry and found and is_trimmed(*found) else None
            if record:
                yield record
            else:
                settled.append(number)
        following.clear_due(self.database, settled)

    def choose_registered(self, resolver: Resolver, also: Iterable[str]) -> None:
        """Choose the registered works that the input, an earlier one or the corrections of `also` may have changed."""
        if not self.registry or self.catalogue.selection.is_everything:
            return
        with self.database.reading():
            keys = (*self.catalogue.around(), *self.catalogue.around(also))
            due = following.due(self.database, self.destination)
            entries = chain(filter(None, map(self.registry.by_key, keys)), due)
            self.catalogue.selection.add((resolver.holder(entry).name for entry in entries), is_extra=True)
