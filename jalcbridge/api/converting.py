"""`convert`: from any inputs to records, each with its outcome."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from functools import cached_property
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from jalcbridge.api.deciding import Decider
from jalcbridge.api.exportable import on_weko_route
from jalcbridge.api.intake import Input, OpenStore
from jalcbridge.closable import Closable
from jalcbridge.decisions.loading import Loaded, load_corrections
from jalcbridge.errors import OutputError
from jalcbridge.files import atomic_write, working_space
from jalcbridge.formats.jalc.faults import InvalidXmlError
from jalcbridge.formats.jalc.model import Content
from jalcbridge.formats.jalc.validated import write_validated
from jalcbridge.formats.jalc.validator import name_faults
from jalcbridge.model.decisions import Corrections
from jalcbridge.model.destination import PRODUCTION, Destination
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.intake import IntakeResult
from jalcbridge.model.readiness import NOT_FOR_PRODUCTION, Readiness, readiness_of
from jalcbridge.model.record import Record
from jalcbridge.model.work import Omitted, Work
from jalcbridge.register.holds import holds_of
from jalcbridge.register.placeholders import placeholder_settings, placeholder_values
from jalcbridge.register.records import records_of
from jalcbridge.resolve.ownership import Ownership
from jalcbridge.resolve.run import Resolver
from jalcbridge.settings import WEKO, Settings, require_direct
from jalcbridge.sources.options import Password
from jalcbridge.store import opening

Progress: TypeAlias = Callable[[str, int, int | None], None]
"""Told the stage, how many records are done, and how many there are if that is known."""


class Conversion(Closable):
    """The records of one run. They are kept in a temporary file, so close it, or use it in a `with` block.

    One thread at a time may use it.
    """

    def __init__(
        self,
        store: OpenStore,
        resolver: Resolver,
        settings: Settings,
        corrections: Loaded,
        progress: Progress | None,
        intake: IntakeResult | None,
        *,
        stores_corrections: bool,
    ) -> None:
        self._resolver, self._settings, self._progress = resolver, settings, progress
        self._catalogue, self._database = store.catalogue, store.database
        self._is_registered = store.registry.by_doi if store.registry else lambda _: None
        self._close: Callable[[], object] = lambda: None
        self.intake = intake
        """What the input changes in the catalogue, or None if there is no input."""
        self.is_complete = False
        """The input was said to hold every record."""
        self.decider = Decider(store, resolver, settings, corrections.decisions, is_kept=stores_corrections)
        self.sheet = self.decider.start(corrections.sheet)
        """What the settings' sheet of corrections changed, or None if there is no sheet."""
        self.notices: list[Finding] = [*(intake.notices if intake else ()), *(self.sheet.notices if self.sheet else ())]
        """What is said of whole files, and not of one record."""
        if settings.route != WEKO and (template := resolver.settings.url_template) != settings.url_template:
            self.notices.append(finding("template-moved", "url", given=settings.url_template, template=template))

    @cached_property
    def count(self) -> int:
        """How many records there are."""
        with self._database.reading():
            return len(self._catalogue.selection)

    def close(self) -> None:
        self._close()

    def records(self) -> Iterator[Record]:
        """Every record once, in the order of the input. It may be called again."""
        return chain.from_iterable(self._pages())

    def _pages(self) -> Iterator[list[Record]]:
        """Each step does a page of records before the next step starts, which keeps its code in the CPU's cache.

        Nothing here holds on to a page, so the next one is made in the same memory.
        """
        done, pages = 0, self._catalogue.selection.pages()

        def next_page() -> list[Record] | None:
            nonlocal done
            if done and self._progress:
                self._progress("converting", done, self.count)
            with working_space(), self._database.reading():
                if (page := next(pages, None)) is None:
                    return None
                records = self._records([each.source for each in page])
            for record, (_, remarks, change) in zip(records, page, strict=True):
                record.change = change
                if remarks:
                    record.findings = [*record.findings, *remarks]
            done += len(page)
            return records

        return iter(next_page, None)

    def _records(self, sources: list[Work | Omitted]) -> list[Record]:
        records = records_of(self._resolver, sources)
        for record in records:
            record.holds = holds_of(record, self._settings.approve, self._is_registered)
            if record.content and self._has_real_settings:
                refused = placeholder_values(record.content)
                if found := [finding(NOT_FOR_PRODUCTION, field, value=value) for field, value in refused]:
                    record.findings = [*record.findings, *found]
        return list(map(on_weko_route, records)) if self._settings.route == WEKO else records

    def record(self, key: str) -> Record | None:
        """Return the record of any key in the input or the catalogue."""
        with self._database.reading():
            source = self._catalogue.selection.refused(key) or self._catalogue.items.get(key)
            return self._records([source])[0] if source else None

    def readiness(self, record: Record) -> Readiness:
        """Return how near one of these records is to its DOI at the conversion's destination."""
        with self._database.reading():
            return readiness_of(record, is_registered=bool(record.doi and self._is_registered(record.doi)))

    @property
    def placeholders(self) -> list[str]:
        """The settings that are only examples, each as `name = value`. With any, production refuses every record."""
        return [] if self._settings.route == WEKO else placeholder_settings(self._settings)

    @cached_property
    def _has_real_settings(self) -> bool:
        return self._settings.route != WEKO and not self.placeholders

    @property
    def ownership(self) -> Ownership:
        return self._resolver.ownership

    def source(self, key: str) -> Work | None:
        """Return a public record as its source has it, before it is merged with its copies or corrected."""
        with self._database.reading():
            work = self._catalogue.items.work(key)
            return work and self._catalogue.items.with_raw(work)

    def update(self, corrections: Corrections) -> set[str] | None:
        """Use other corrections. Returns the keys whose records may have changed, or `None` if any may."""
        return self.decider.use(corrections)

    def write_xml(self, path: str | PathLike[str], each: Callable[[Record], object] | None = None) -> int:
        """Validate and write the records that are ready, and return how many. With none, no file is written.

        `each` is called with every record, ready or not.
        """
        require_direct(self._settings)

        def ready(page: list[Record]) -> list[Content]:
            if each:
                for record in page:
                    each(record)
            return [record.content for record in page if record.content]

        rest = filter(None, map(ready, self._pages()))
        if not (first := next(rest, None)):
            return 0
        try:
            with working_space(), atomic_write(Path(path)) as file:
                count = write_validated(file, chain([first], rest), site_id=self._settings.site_id)
        except InvalidXmlError as error:
            raise OutputError("conversion.invalid", path=path, fault=error.fault.describe()) from error
        self.notices += [warning for warning in _name_warnings(Path(path)) if warning not in self.notices]
        return count


def convert(
    inputs: Any,
    settings: Settings,
    *,
    complete: bool = False,
    to: Destination | str = PRODUCTION,
    password: Password = None,
    progress: Progress | None = None,
    clock: Callable[[], float] = time.time,
) -> Conversion:
    """Read files, folders, dicts from researchmap or KAKEN, or `Work`s, in any mixture. It never uses the network.

    The records are what they would be after `add`, but the catalogue is not written. With `None` for `inputs`, they are
    the whole catalogue's. `complete` is as for `add`. `password` opens zips: a string, or a function of the zip's name.
    `to` is the destination whose DOIs, moves and withdrawals count.
    """
    corrections = load_corrections(settings)
    with working_space(), ExitStack() as opened:
        database = opened.enter_context(opening.copied(settings.ledger))
        store = opened.enter_context(closing(OpenStore(database, Destination.parse(to).name, clock, is_kept=False)))
        resolver, intake = store.begin(Input(inputs, complete, password=password), settings, corrections, progress)
        conversion = Conversion(store, resolver, settings, corrections, progress, intake, stores_corrections=True)
        conversion.is_complete = complete
        conversion._close = opened.pop_all().close
        return conversion


def _name_warnings(path: Path) -> list[Finding]:
    return [finding("file-name", **dict(fault.params)) for fault in name_faults(path.name)]
