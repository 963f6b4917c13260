"""`LiveCatalogue`: the catalogue itself, kept open to look at while other processes may change it."""

import dataclasses
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from functools import cached_property
from hashlib import sha256
from importlib.metadata import version
from typing import NamedTuple

from msgspec import json

from jalcbridge.api.converting import Conversion, Progress
from jalcbridge.api.intake import OpenStore
from jalcbridge.api.packages import exported_works
from jalcbridge.api.reach import Reach
from jalcbridge.api.record_list import Query, RecordList
from jalcbridge.authority.organisations.index import FILE_NAME as ROR_INDEX
from jalcbridge.decisions.loading import load_corrections
from jalcbridge.decisions.upkeep import upkeep_revision
from jalcbridge.model.decisions import Decision
from jalcbridge.model.work import Omitted, Work
from jalcbridge.settings import Settings
from jalcbridge.store import opening
from jalcbridge.store.exports import Exports

_MADE_FROM = "list_made_from"
_MOST_WIDENED = 5000
_PAGE_TRIES = 4
_OF_DESTINATION = "+doi.destination = (SELECT id FROM destination WHERE name = ?1)"


class _Basis(NamedTuple):
    """What the rows of the list were made from, but for those that are marked stale."""

    revision: int = 0
    rules: str = ""
    decisions: str = ""
    ledger: tuple[str, int, int] = ("", 0, 0)
    """The time of the last change to a DOI, the number of DOIs, and how many of them may exist."""


class LiveCatalogue:
    """It holds no lock between calls. Once it `is_outdated`, close it and open another.

    DOIs are those of `destination`. A store that does not exist is not created. One thread at a time may use it.
    """

    def __init__(self, settings: Settings, destination: str, progress: Progress | None = None) -> None:
        self._settings, self._destination = settings, destination
        corrections = load_corrections(dataclasses.replace(settings, corrections=None))
        with ExitStack() as opened:
            path = settings.ledger if settings.ledger and settings.ledger.exists() else None
            database = self._database = opened.enter_context(opening.editing(path) if path else opening.copied(None))
            store = opened.enter_context(closing(OpenStore(database, destination, time.time, is_kept=True)))
            self._catalogue, self._commits = store.catalogue, self._count_commits()
            self._catalogue.selection.choose_everything()
            with database.reading():
                self._basis = _Basis(self._catalogue.revision, self._rules(), "", self._ledger())
                self._upkeep = upkeep_revision(database)
                resolver = store.resolver(settings, corrections)
            self.conversion = Conversion(
                store, resolver, settings, corrections, progress, None, stores_corrections=True
            )
            self.decider = self.conversion.decider
            self._basis = self._basis._replace(decisions=_digest(self.decider.decisions))
            self.is_empty, self.revision, self.rules = self._catalogue.is_empty, *self._basis[:2]
            self.list = RecordList(database)
            self._mark_what_changed()
            self.close = opened.pop_all().close

    @cached_property
    def reach(self) -> Reach:
        return Reach(self.conversion)

    def was_written(self) -> bool:
        """Return whether anyone else has written to the store since this was last asked."""
        before, self._commits = self._commits, self._count_commits()
        return before != self._commits or self._has_appeared()

    def has_same_rules(self) -> bool:
        """Return whether the ROR index and the WEKO packages are still those that this was opened with."""
        return self._rules() == self._basis.rules

    def is_outdated(self) -> bool:
        """Return whether anyone else has changed the catalogue, the destination's DOIs or the list's basis."""
        if upkeep_revision(self._database) != self._upkeep:  # A withdrawal may send nothing, and change no DOI.
            return True
        now = self._catalogue.revision, self._ledger(), self._stored_basis()
        return self._has_appeared() or now != (self.revision, self._basis.ledger, self._basis)

    def follow_decisions(self, keys: Iterable[str] | None, *, first: Iterable[str] = ()) -> None:
        """Mark the rows that the decider says may have changed, or all. Those of `first` are made again first."""
        with self._database.transaction():
            is_ours = self._stored_basis() == self._basis  # Otherwise another desk has made rows by other rules.
            self._basis = self._basis._replace(decisions=_digest(self.decider.decisions))
            self.list.mark_stale(keys if is_ours else None, first=first)
            self._database.set(_MADE_FROM, json.encode(self._basis))

    def refresh_page(self, query: Query, number: int) -> None:
        """Make a page's stale rows again. Another stale one may then take the place of one, so it repeats."""
        for _ in range(_PAGE_TRIES if self.list.is_behind else 0):
            stale = self.list.stale_among(row.key for row in self.list.page(query, number))
            if not (stale and self.refresh(len(stale), stale)):
                return

    def refresh(self, limit: int, keys: Sequence[str] = ()) -> bool:
        """Make some of the stale rows again, or those of `keys`, and return whether to go on.

        None is written once the catalogue has changed, since it might show what has just turned private.
        """
        if not self.list.is_behind:
            return False
        with self._database.transaction():
            if self._catalogue.revision != self.revision or self._stored_basis() != self._basis:
                return False
            for key in keys or self.list.stale_keys(limit):
                place = self._catalogue.selection.place_of(key)
                if place and (record := self.conversion.record(key)):
                    is_corrected = bool(record.work) and bool(self.decider.kinds_decided(key))
                    self.list.put(place, record, self.conversion.readiness(record), corrected=is_corrected)
                else:
                    self.list.remove(key)
        return self.list.is_behind

    def registered_sources(self) -> Iterator[Work | Omitted]:
        """Yield each record that has a DOI at the destination or from WEKO, as its source has it."""
        query = f"SELECT source_key.key FROM source_key JOIN doi ON doi.id = source_key.doi WHERE {_OF_DESTINATION}"
        granted = (key for each in exported_works(self._settings.ledger) if each.doi for key in each.keys)
        for key in dict.fromkeys([*(key for (key,) in self._database.rows(query, (self._destination,))), *granted]):
            with self._database.reading():
                source = self.conversion.source(key) or self._catalogue.items.get(key)
            if source:
                yield source

    def _mark_what_changed(self) -> None:
        if self._stored_basis() == self._basis:
            return
        with self._database.transaction():
            old, new = self._stored_basis(), self._basis
            if (old.rules, old.decisions) != (new.rules, new.decisions) or old.revision > new.revision:
                self.list.mark_stale(None)
            else:
                self.list.mark_stale(self._catalogue.touched_since(old.revision))
                if old.ledger != new.ledger:
                    self.list.mark_stale(self._deposited_since(old.ledger[0]))
            self._database.set(_MADE_FROM, json.encode(new))

    def _deposited_since(self, when: str) -> list[str] | None:
        """Return the keys whose records a deposit may have changed, or None if they are too many to work out."""
        query = f"""SELECT source_key.key FROM doi JOIN source_key ON doi.id = source_key.doi
            WHERE {_OF_DESTINATION} AND updated_at >= ?2 LIMIT {_MOST_WIDENED}"""
        keys = [key for (key,) in self._database.rows(query, (self._destination, when))]
        return self._catalogue.around(keys) if len(keys) < _MOST_WIDENED else None

    def _stored_basis(self) -> _Basis:
        stored = self._database.setting(_MADE_FROM)
        return json.decode(stored, type=_Basis) if stored else _Basis()

    def _rules(self) -> str:
        ledger = self._settings.ledger
        index = ledger.with_name(ROR_INDEX) if ledger else None
        dump = (index.stat().st_size, index.stat().st_mtime_ns) if index and index.exists() else None
        settings = dataclasses.replace(self._settings, ledger=None, weko_item_type=None, weko_index="")
        packages = Exports(self._database).state()
        return sha256(ascii((version("jalcbridge"), self._destination, settings, dump, packages)).encode()).hexdigest()

    def _ledger(self) -> tuple[str, int, int]:
        query = f"SELECT max(updated_at), count(*), sum(may_exist) FROM doi WHERE {_OF_DESTINATION}"
        when, count, existing = self._database.rows(query, (self._destination,))[0]
        return when or "", count, existing or 0

    def _count_commits(self) -> int:
        return int(self._database.value("PRAGMA data_version"))

    def _has_appeared(self) -> bool:
        return self._database.is_temporary and bool(self._settings.ledger and self._settings.ledger.exists())


def _digest(decisions: list[Decision]) -> str:
    return sha256(json.encode(decisions, order="deterministic")).hexdigest()
