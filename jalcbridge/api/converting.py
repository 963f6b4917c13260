"""`convert`: from any inputs to records, each with its outcome."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from itertools import chain, islice
from os import PathLike
from pathlib import Path
from typing import Any, Self, TypeAlias

from jalcbridge.decisions.loading import load_corrections, remember_sources
from jalcbridge.errors import OutputError
from jalcbridge.files import atomic_write, working_space
from jalcbridge.formats.jalc.faults import InvalidXmlError
from jalcbridge.formats.jalc.model import Content
from jalcbridge.formats.jalc.validated import write_validated
from jalcbridge.formats.jalc.validator import name_faults
from jalcbridge.ledger.reading import production_registry
from jalcbridge.model.decisions import Corrections, source_values
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.record import Record
from jalcbridge.model.work import Omitted, Work
from jalcbridge.register.holds import holds_of
from jalcbridge.register.records import can_register, records_of
from jalcbridge.resolve.registry import Registry
from jalcbridge.resolve.run import Resolver
from jalcbridge.settings import Settings
from jalcbridge.sources.options import Password
from jalcbridge.sources.read import read_inputs

Progress: TypeAlias = Callable[[str, int, int | None], None]
"""Told the stage, how many records are done, and how many there are if that is known."""

_READ_TOGETHER = 50


class Conversion:
    """The records of one run. They are kept in a temporary file, so close it, or use it in a `with` block.

    One thread at a time may use it.
    """

    def __init__(
        self,
        resolver: Resolver,
        settings: Settings,
        progress: Progress | None,
        opened: ExitStack,
        registry: Registry | None,
    ) -> None:
        self._is_registered = registry.by_doi if registry else lambda _: None
        self._resolver, self._settings, self._progress, self._opened = resolver, settings, progress, opened
        self.count = resolver.spool.count
        """How many records there are."""
        self.notices: list[Finding] = resolver.notices
        """What is said of whole files, and not of one record."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._opened.close()

    def records(self) -> Iterator[Record]:
        """Every record once, in the order of the input. It may be called again."""
        return chain.from_iterable(self._pages())

    def _pages(self) -> Iterator[list[Record]]:
        """Each step does a page of records before the next step starts, which keeps its code in the CPU's cache."""
        done = 0
        with working_space():
            for page in self._resolver.spool.pages():
                yield self._records(page)
                done += len(page)
                if self._progress:
                    self._progress("converting", done, self.count)

    def _records(self, sources: list[Work | Omitted]) -> list[Record]:
        records = records_of(self._resolver, sources)
        for record in records:
            record.holds = holds_of(record, self._settings.approve, self._is_registered)
        return records

    def record(self, key: str) -> Record | None:
        source = self._resolver.spool.get(key)
        return self._records([source])[0] if source else None

    def source(self, key: str) -> Work | None:
        """A public record as its source has it, before it is merged with its copies or corrected."""
        return self._resolver.spool.work(key)

    def update(self, corrections: Corrections) -> set[str] | None:
        """Use other corrections. Returns the keys whose records may have changed, or `None` if any may."""
        return self._resolver.correct(corrections)

    def write_xml(self, path: str | PathLike[str], each: Callable[[Record], object] | None = None) -> int:
        """Validate and write the records that are ready, and return how many. With none, no file is written.

        `each` is called with every record, ready or not.
        """

        def batches() -> Iterator[list[Content]]:
            for page in self._pages():
                if each:
                    for record in page:
                        each(record)
                if ready := [record.content for record in page if record.content]:
                    yield ready

        rest = batches()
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
    inputs: Any, settings: Settings, *, password: Password = None, progress: Progress | None = None
) -> Conversion:
    """Read files, folders, dicts from researchmap or KAKEN, or `Work`s, in any mixture. It never uses the network.

    `password` opens zips: a string, or a function of the zip's name.
    """
    return convert_against(None, inputs, settings, password=password, progress=progress)


def convert_against(
    registry: Registry | None,
    inputs: Any,
    settings: Settings,
    *,
    password: Password = None,
    progress: Progress | None = None,
    store_corrections: bool = True,
) -> Conversion:
    """`convert`, keeping the DOIs of one destination: with no `registry`, production's."""
    corrections = load_corrections(settings, store=store_corrections)
    with ExitStack() as opened:
        registry = registry or opened.enter_context(production_registry(settings.ledger))
        resolver = Resolver(settings, registry, can_register)
        opened.callback(resolver.close)
        with working_space():
            items = read_inputs(inputs, assume_public=settings.assume_public, password=password)
            done = 0
            while batch := list(islice(items, _READ_TOGETHER)):
                resolver.add(batch)
                done += len(batch)
                if progress:
                    progress("reading", done, None)
            resolver.settle()
            resolver.correct(corrections)
        resolver.notices += (*corrections.findings, *_unknown_keys(corrections.handed_in, resolver))
        if store_corrections and corrections.handed_in:
            works = filter(None, map(resolver.spool.work, corrections.handed_in))
            remember_sources(settings, {work.key: source_values(work) for work in works})
        return Conversion(resolver, settings, progress, opened.pop_all(), registry)


def _name_warnings(path: Path) -> list[Finding]:
    return [finding("file-name", **dict(fault.params)) for fault in name_faults(path.name)]


def _unknown_keys(keys: Iterable[str], resolver: Resolver) -> list[Finding]:
    return [finding("correction-unknown-key", "key", key=key) for key in sorted(keys) if not resolver.spool.has(key)]
