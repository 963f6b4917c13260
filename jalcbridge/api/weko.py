"""`export weko`: import packages for the works that have not been exported, and the note of what each holds."""

import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial
from itertools import count
from os import PathLike
from pathlib import Path
from typing import Any

from jalcbridge.api.converting import Conversion, Progress
from jalcbridge.api.exportable import Candidate, ExportResult, candidates, resolving_settings
from jalcbridge.api.intake import Input, OpenStore
from jalcbridge.catalogue.faults import attempt
from jalcbridge.dates import japan_date, utc_time
from jalcbridge.decisions.loading import load_corrections
from jalcbridge.errors import LedgerError, OutputError
from jalcbridge.files import as_output_error, atomic_write, check_writable, working_space
from jalcbridge.formats.weko.item import Item, Items
from jalcbridge.formats.weko.package import MOST_ITEMS, Package
from jalcbridge.formats.weko.reading import read_item_type
from jalcbridge.model.destination import PRODUCTION
from jalcbridge.model.findings import Finding, Outcome, finding
from jalcbridge.model.record import Record
from jalcbridge.register.reconciling import may_lack_real_dois
from jalcbridge.settings import DIRECT, Settings, index_number
from jalcbridge.sources.options import Password
from jalcbridge.store import opening
from jalcbridge.store.blobs import Blobs
from jalcbridge.store.exports import Exported, Exports, PackedWork

_STAFF_FIELDS = {"dc:publisher": "publisher", "datacite:date": "date", "jpcoar:creator": "creators"}
_STAFF_FIELDS |= {"jpcoar:volume": "volume", "jpcoar:pageStart": "pages", "jpcoar:file": "files"}


def export_weko(
    inputs: Any,
    settings: Settings,
    path: str | PathLike[str],
    *,
    item_type: str | PathLike[str],
    index: int | str,
    again: bool = False,
    private: bool = False,
    dry_run: bool = False,
    package_size: int = MOST_ITEMS,
    wait: float = 0,
    each: Callable[[Record], object] | None = None,
    progress: Progress | None = None,
    password: Password = None,
    clock: Callable[[], float] = time.time,
) -> ExportResult:
    """Add the input to the catalogue, and write its works as WEKO3 import packages: `path`, then `NAME-2.zip` and on.

    `item_type` is the institution's export or template of it, and `index` the number of the index that takes the items.
    A work that was exported is left out unless `again`. `private` items are kept for review, and ask for no DOI. `each`
    is called with every record: those that are `ready` are in a package. `settings` may be `ExportSettings`.
    A `dry_run` gives the same records and counts, but writes and notes nothing.
    """
    kind, index, today = read_item_type(Path(item_type)), index_number(index), japan_date(clock())
    if Path(path).is_dir():
        raise OutputError("export.is-a-folder", path=path)
    if not dry_run:
        check_writable(Path(path))
    deposits_directly, settings = settings.route == DIRECT, resolving_settings(settings)
    with working_space(), ExitStack() as opened:
        database = opened.enter_context(
            opening.copied(settings.ledger) if dry_run else opening.writing(settings.ledger, wait)
        )
        if not private and may_lack_real_dois(database, deposits_directly=deposits_directly):
            raise LedgerError("export.unreconciled")
        store = OpenStore(database, PRODUCTION.name, clock, is_kept=settings.ledger is not None)
        opened.enter_context(closing(store))
        corrections = load_corrections(settings)
        resolver, intake = store.begin(Input(inputs, password=password), settings, corrections, progress)
        conversion = Conversion(
            store, resolver, settings, corrections, progress, intake, stores_corrections=not dry_run
        )
        result, exports = ExportResult(notices=conversion.notices, intake=intake), Exports(database)
        blobs = Blobs(settings.ledger or Path(path))
        items = Items(kind, today, lambda file: blobs.path(file.checksum))
        new_package = partial(Package, kind, index, today, private=private)
        packages = _Packages(Path(path), new_package, package_size, exports, result, clock, dry_run)
        for candidate in candidates(conversion.records(), database):
            record = _exported(candidate, items, packages, exports, again=again, private=private)
            if each:
                each(record)
        packages.write()
        return result


def check_item_type(path: Path) -> str:
    """Return the item type's name, or raise `InputError` if `export_weko` would refuse the file."""
    return read_item_type(path).name


class _Packages:
    """Fills one package at a time. Its works are noted as exported when it is whole, and before it has its name.

    So a kill may leave a note with no package, but never a package that asks for DOIs which the store knows nothing of.
    """

    def __init__(
        self,
        path: Path,
        new_package: Callable[[], Package],
        size: int,
        exports: Exports,
        result: ExportResult,
        clock: Callable[[], float],
        is_dry: bool,
    ) -> None:
        self._is_dry = is_dry
        self._path, self._new, self._size = path, new_package, size
        self._exports, self._result, self._clock = exports, result, clock
        self._package, self._works = new_package(), list[PackedWork]()

    def add(self, item: Item, keys: tuple[str, ...], *, asks_for_doi: bool) -> None:
        if not self._package.has_room(item, self._size):
            self.write()
        self._package.add(item, asks_for_doi=asks_for_doi)
        self._works.append(PackedWork(keys, asks_for_doi))

    def write(self) -> None:
        if not self._works:
            return
        if not self._is_dry:
            self._save()
        self._result.count += len(self._works)
        self._result.dois_requested += sum(work.asks_for_doi for work in self._works)
        self._package, self._works = self._new(), []

    def _save(self) -> None:
        result = self._result
        path = self._part(len(result.paths) + 1)
        noted = None
        try:
            with atomic_write(path) as file:
                self._package.write(file)
                file.flush()
                self._set_aside(path)
                noted = self._exports.record(self._works, path.name, utc_time(self._clock()))
        except BaseException:
            if noted and not path.exists():
                self._exports.void(noted, ())
            raise
        if not result.paths:  # The later parts of an earlier export would pass for parts of this one.
            for part in map(self._part, count(2)):
                if not (self._exports.has_package(part.name) and self._set_aside(part)):
                    break
        result.paths.append(path)

    def _part(self, number: int) -> Path:
        return self._path if number == 1 else self._path.with_stem(f"{self._path.stem}-{number}")

    def _set_aside(self, path: Path) -> bool:
        """Rename an earlier package. If it has not been imported yet, it is the only one that holds its works."""
        if not path.is_file():
            return False
        kept = next(each for n in count(1) if not (each := path.with_stem(f"{path.stem}.earlier-{n}")).exists())
        with as_output_error(path):
            path.rename(kept)
        self._result.notices.append(finding("package-kept", path=path, kept=kept))
        return True


def _exported(
    candidate: Candidate, items: Items, packages: _Packages, exports: Exports, *, again: bool, private: bool
) -> Record:
    record, resource = candidate.record, candidate.resource
    if not resource:
        return candidate.as_record(record.outcome, record.findings)
    if resource.in_repository and not again:
        return candidate.as_record(Outcome.SKIPPED, [finding("already-exported.harvested")])
    earlier = exports.of(record.keys)
    if earlier and not again:
        said = finding("already-exported", package=earlier.package, date=earlier.exported_at[:10])
        return candidate.as_record(Outcome.SKIPPED, [said])
    built = attempt(record.key, items.item_of, resource)
    item, findings = (None, [built]) if isinstance(built, Finding) else built
    if not item:
        return candidate.as_record(Outcome.BLOCKED, (*findings, *candidate.warnings))
    against = _against_a_doi(candidate, item, earlier, private=private)
    packages.add(item, record.keys, asks_for_doi=not against)
    return candidate.as_record(
        Outcome.READY, (*(against or [finding("doi-requested", "doi")]), *findings, *candidate.warnings)
    )


def _against_a_doi(candidate: Candidate, item: Item, earlier: Exported | None, *, private: bool) -> list[Finding]:
    """Return why no DOI is asked for: that it has one, or else all that it lacks."""
    record = candidate.record
    if candidate.doi:
        return [finding("doi-exists.ours", "doi", doi=candidate.doi)]
    if earlier and earlier.doi_requested_in:
        return [finding("doi-exists.requested", "doi", package=earlier.doi_requested_in)]
    if record.findings and record.findings[0].code == "has-doi":
        return [finding("doi-exists.theirs", "doi", **dict(record.findings[0].params))]
    if record.resource and record.resource.in_repository:
        return [finding("doi-not-requested.harvested", "doi")]
    against = [finding("doi-not-requested.private", "doi")] if private else []
    against += [finding(f"doi-lacks.{_STAFF_FIELDS[tag]}", _STAFF_FIELDS[tag]) for tag in item.lacks]
    causes = candidate.holds if record.outcome is Outcome.READY else record.findings[:1]
    variant = "held" if record.outcome is Outcome.READY else "refused"
    codes = dict.fromkeys(each.code for each in causes)
    return [*against, *(finding(f"doi-not-requested.{variant}", "doi", code=code) for code in codes)]
