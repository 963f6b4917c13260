"""What became of WEKO packages: their works as the harvest shows them, or staff's word that one was not imported."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from os import PathLike
from pathlib import Path
from typing import Literal, NamedTuple

from jalcbridge.api.intake import OpenStore
from jalcbridge.catalogue.groups import Group
from jalcbridge.decisions.loading import Loaded
from jalcbridge.decisions.store import DecisionLog
from jalcbridge.errors import InputError
from jalcbridge.files import working_space
from jalcbridge.model.destination import PRODUCTION
from jalcbridge.settings import ExportSettings
from jalcbridge.sources.keys import ITEMS
from jalcbridge.store import opening
from jalcbridge.store.database import Database
from jalcbridge.store.exports import Exports, StoredPackage

Stage = Literal["exported", "requested", "harvested", "granted", "removed"]
STAGES: tuple[Stage, ...] = ("exported", "requested", "harvested", "granted", "removed")


class ExportedWork(NamedTuple):
    """A work that went into a package. Of one that has turned private, it has no title and no researchers."""

    key: str
    keys: tuple[str, ...]
    stage: Stage
    """No harvest shows it, and its package asked for a DOI (`requested`) or none (`exported`). Or its item has a DOI
    (`granted`), has none (`harvested`), or is deleted or hidden (`removed`)."""
    package: str
    exported_at: str
    title: str = ""
    url: str = ""
    doi: str = ""
    researchers: tuple[str, ...] = ()
    is_private: bool = False
    has_other_doi: bool = False
    """It also has a publisher's DOI, so the item's is that of a manuscript."""


class WekoPackage(NamedTuple):
    id: str
    name: str
    exported_at: str
    items: int
    dois_requested: int
    harvested: int
    """How many of its works a harvest has shown."""
    private: int
    """How many of its works have turned private."""
    was_never_imported: bool
    """Then the numbers count only the works that the repository had all the same."""


class NeverImported(NamedTuple):
    package: WekoPackage
    """As it was before."""
    freed: int
    """How many works it no longer holds back. The others are in the repository."""


class Trips:
    """Follows exported works through the catalogue, under all their keys."""

    def __init__(self, store: OpenStore, ledger: Path | None) -> None:
        self.exports, self._store, self._items = Exports(store.database), store, store.catalogue.items
        decisions = Loaded(decisions=DecisionLog(ledger).load())
        self._groups = store.resolver(ExportSettings(publisher="-", ledger=ledger), decisions).groups

    def group(self, key: str) -> Group:
        return self._groups.group(self._items.main_key(key))

    def work(self, key: str) -> ExportedWork | None:
        """Return the work that has this key, if it was exported."""
        with self._store.database.reading():
            group = self.group(key)
            keys = tuple(dict.fromkeys((*group.keys, *group.silent, key)))
            if not (exported := self.exports.of(keys)):
                return None
            copies = list(filter(None, map(self._items.work, group.keys)))
            items = [each for each in copies if each.in_repository]
            gone = [each for each in group.silent if each.startswith(ITEMS)]
            described = (*items, *filter(None, map(self._items.description, gone)))
            doi = next((each.repository_doi for each in described if each.repository_doi), "")
            own = [each for each in copies if not each.in_repository]
            hidden = [each for each in keys if not each.startswith(ITEMS) and self._store.is_private(each)]
        stage: Stage = "removed" if gone else "requested" if exported.doi_requested_in else "exported"
        if items:
            stage = "granted" if any(each.repository_doi for each in items) else "harvested"
        shown = [] if hidden and not own else own or items
        return ExportedWork(
            own[0].key if own else next(iter(hidden), key),
            keys,
            stage,
            exported.package,
            exported.exported_at,
            next((title for each in shown for title in each.titles.values()), ""),
            next((each.landing_url for each in items if each.repository_doi == doi), ""),
            doi,
            tuple(dict.fromkeys(owner for each in shown for owner in each.owners)),
            is_private=bool(hidden and not own),
            has_other_doi=any(other.lower() != doi.lower() for each in copies for other in each.dois),
        )

    def works(self) -> Iterator[ExportedWork]:
        """Yield each exported work once, in the order of the packages."""
        met = set()
        for package in self.exports.packages():
            for work in self._works_of(package):
                if work.keys[0] not in met:
                    met.add(work.keys[0])
                    yield work

    def _works_of(self, package: StoredPackage) -> Iterator[ExportedWork]:
        return filter(None, (self.work(each.keys[0]) for each in self.exports.works(package)))

    def turned_private(self) -> list[ExportedWork]:
        """Return the works that are private in their sources, unless the harvest shows that their items are gone."""
        works = filter(None, map(self.work, self.exports.private_keys()))
        return list({each.keys[0]: each for each in works if each.is_private and each.stage != "removed"}.values())

    def summary(self, package: StoredPackage) -> WekoPackage:
        works = list(self._works_of(package))
        return WekoPackage(
            *package[:3],
            items=len(works),
            dois_requested=sum(each.asks_for_doi for each in self.exports.works(package)),
            harvested=sum(map(_was_harvested, works)),
            private=sum(each.is_private for each in works),
            was_never_imported=bool(package.is_void),
        )


def _was_harvested(work: ExportedWork | None) -> bool:
    return bool(work and work.stage not in ("exported", "requested"))


@contextmanager
def trips_in(database: Database, ledger: Path | None) -> Iterator[Trips]:
    with closing(OpenStore(database, PRODUCTION.name, time.time, is_kept=False)) as store:
        yield Trips(store, ledger)


@contextmanager
def _read(ledger: str | PathLike[str] | None) -> Iterator[Trips | None]:
    """Give None for a store with no package, without migrating one in an earlier format."""
    path = None if ledger is None else Path(ledger)
    with opening.reading(path) as database:
        has_packages = database.version() > 1 and Exports(database).state()[0]
    if not has_packages:
        yield None
        return
    with working_space(), opening.current(path) as database, trips_in(database, path) as trips:
        yield trips


def exported_works(ledger: str | PathLike[str] | None) -> Iterator[ExportedWork]:
    """Yield each work that went into a WEKO package, with the URL and DOI that the latest harvest gave it."""
    with _read(ledger) as trips:
        yield from trips.works() if trips else ()


def weko_packages(ledger: str | PathLike[str] | None) -> list[WekoPackage]:
    """Return the packages that were written, the earliest first."""
    with _read(ledger) as trips:
        return list(map(trips.summary, trips.exports.packages())) if trips else []


def never_imported(package: str, ledger: str | PathLike[str], *, wait: float = 0) -> NeverImported:
    """Take staff's word that a package, named by its ID or file name, was not imported and never will be.

    Its works can then be exported again, or get a DOI by either route. Those that a harvest shows stay as they are.
    """
    path = Path(ledger)
    with _read(path) as found:  # A mistake must not make or migrate a store.
        chosen = _named(package, found.exports.packages() if found else []).id
    with working_space(), opening.writing(path, wait) as database, trips_in(database, path) as trips:
        stored = _named(chosen, trips.exports.packages())
        before = trips.summary(stored)
        kept = [each for each in trips.exports.works(stored) if _was_harvested(trips.work(each.keys[0]))]
        trips.exports.void(stored, kept)
        return NeverImported(before, before.items - len(kept))


def _named(name: str, packages: list[StoredPackage]) -> StoredPackage:
    named = [each for each in packages if each.id == name.strip().lower()]
    named = named or [each for each in packages if each.name == Path(name).name]
    if not (standing := [each for each in named if not each.is_void]):
        raise InputError("route.already-void" if named else "route.no-such-package", name=name[:200])
    if len(standing) > 1:
        raise InputError("route.which-package", name=name, ids=", ".join(each.id for each in standing))
    return standing[0]
