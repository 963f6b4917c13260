"""`write_site`: the landing pages."""

from collections.abc import Callable, Iterator
from functools import partial
from os import PathLike
from pathlib import Path

from jalcbridge.api.converting import Conversion
from jalcbridge.files import working_space
from jalcbridge.formats.site.writing import Registered, Site, check_site, write_pages
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.model.destination import Destination
from jalcbridge.model.entry import Entry
from jalcbridge.model.record import Record
from jalcbridge.settings import Settings

__all__ = ["Site", "check_site", "write_site"]


def write_site(
    conversion: Conversion,
    settings: Settings,
    folder: str | PathLike[str],
    *,
    complete: bool = False,
    each: Callable[[Record], object] | None = None,
) -> Site:
    """Write a page for each ready record, a tombstone for each withdrawn DOI, an index and a sitemap.

    Pages of works that the input lacks stay, unless it is `complete`. `each` is called with every record; one whose
    page can't be written is `blocked`.
    """
    with working_space(), Ledger.read(settings.ledger) as ledger:
        return write_pages(
            conversion.records(),
            settings,
            Path(folder),
            Registered(partial(_real_entries, ledger), ledger.accepted_content),
            is_public=lambda key: conversion.source(key) is not None,
            notices=conversion.notices,
            complete=complete,
            each=each,
        )


def _real_entries(ledger: Ledger) -> Iterator[Entry]:
    for name in ledger.destinations():
        if Destination.parse(name).is_production:
            yield from (entry for entry in ledger.entries(name) if entry.may_exist)
