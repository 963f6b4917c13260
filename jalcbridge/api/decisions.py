"""Staff's decisions on the catalogue's works: listing, making and undoing them."""

import dataclasses
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from os import PathLike
from pathlib import Path

from jalcbridge.api.corrections import value_of
from jalcbridge.api.deciding import Decider
from jalcbridge.api.intake import OpenStore
from jalcbridge.decisions.loading import load_corrections
from jalcbridge.files import working_space
from jalcbridge.model.decisions import Decision
from jalcbridge.model.destination import PRODUCTION
from jalcbridge.model.previews import DecisionNote, Preview
from jalcbridge.settings import Settings
from jalcbridge.store import opening


@contextmanager
def open_decider(settings: Settings, *, dry_run: bool = False) -> Iterator[Decider]:
    """Open the whole catalogue to decide on. The settings' own sheet is not taken."""
    loaded = load_corrections(dataclasses.replace(settings, corrections=None))
    with (
        working_space(),
        opening.copied(settings.ledger) as database,
        closing(OpenStore(database, PRODUCTION.name, time.time, is_kept=False)) as store,
    ):
        store.catalogue.selection.choose_everything()
        decider = Decider(store, store.resolver(settings, loaded), settings, loaded.decisions, is_kept=not dry_run)
        decider.start(None)
        yield decider


def list_decisions(settings: Settings, key: str | None = None) -> list[DecisionNote]:
    """Return every decision, or those of the work that has `key`, the earliest first."""
    with open_decider(settings, dry_run=True) as decider:
        return decider.history() if key is None else decider.work(key).history


def typed_decisions(keys: str | Iterable[str], values: Mapping[str, str]) -> list[Decision]:
    """Return a decision for each key and each text, which is read as the sheet's column of that name."""
    said = [value_of(column, typed) for column, typed in values.items()]
    return [Decision(key, what, value) for key in ([keys] if isinstance(keys, str) else keys) for what, value in said]


def decide(
    keys: str | Iterable[str],
    values: Mapping[str, str],
    settings: Settings,
    *,
    who: str | None = None,
    why: str = "",
    dry_run: bool = False,
) -> Preview:
    """Say the same of one or more works of the catalogue. `values` are texts by column, as in a sheet."""
    with open_decider(settings, dry_run=dry_run) as decider:
        preview = decider.preview(typed_decisions(keys, values))
        return preview if dry_run else decider.apply(preview, who=who, why=why)


def hand_in_sheet(
    path: str | PathLike[str], settings: Settings, *, who: str | None = None, why: str = "", dry_run: bool = False
) -> Preview:
    """Merge a sheet of corrections as one batch, and return what that changed."""
    with open_decider(settings, dry_run=dry_run) as decider:
        preview = decider.preview_sheet(Path(path))
        return preview if dry_run else decider.apply(preview, who=who, why=why)


def undo_decisions(
    settings: Settings,
    ids: Iterable[int] = (),
    *,
    batch: int | None = None,
    who: str | None = None,
    dry_run: bool = False,
) -> Preview:
    """Undo some decisions, or all of one action or sheet. What they replaced stands again."""
    with open_decider(settings, dry_run=dry_run) as decider:
        preview = decider.preview_undo(set(ids), batch=batch)
        return preview if dry_run else decider.apply(preview, who=who)
