"""`add`, `handed_in` and `take_back`: keeping the catalogue. None of them sends anything."""

import time
from collections.abc import Callable, Collection
from contextlib import ExitStack, closing
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from jalcbridge.api.converting import Conversion, Progress
from jalcbridge.api.intake import Input, OpenStore
from jalcbridge.catalogue.deliveries import Deliveries
from jalcbridge.decisions.loading import load_corrections
from jalcbridge.errors import InputError, SettingsError
from jalcbridge.files import working_space
from jalcbridge.model.destination import PRODUCTION
from jalcbridge.model.intake import HandedIn, IntakeResult, TakenBack
from jalcbridge.model.record import Record
from jalcbridge.settings import Settings
from jalcbridge.sources.options import Password
from jalcbridge.sources.read import SourceFile as SourceFile
from jalcbridge.sources.read import read_inputs
from jalcbridge.store import opening


def add(
    inputs: Any,
    settings: Settings,
    *,
    complete: bool = False,
    insist: bool | Collection[str] = False,
    wait: float = 0,
    each: Callable[[Record], object] | None = None,
    progress: Progress | None = None,
    password: Password = None,
) -> IntakeResult:
    """Add what `convert` reads to the catalogue, all of it or none, and return what that changed.

    `complete` says that the input has every record of the researchers in it, so what it lacks has vanished. `insist`
    makes the input stand even where it is older or replaces a work wholly; it may name the keys that this is for.
    `each` is called with each of the input's records, as `convert` would now give it.
    """
    if inputs is None:
        raise InputError("inputs.not_an_input", kind="None")
    with working_space(), ExitStack() as opened:
        store = _held(settings, wait, opened)
        corrections = load_corrections(settings)
        resolver, result = store.begin(Input(inputs, complete, insist, password), settings, corrections, progress)
        assert result
        conversion = Conversion(store, resolver, settings, corrections, progress, result, stores_corrections=True)
        if each:
            for record in conversion.records():
                each(record)
        result.notices, result.sheet = conversion.notices, conversion.sheet
        return result


def check_input(source: Any, password: Password = None) -> None:
    """Read an input as far as its first record, and raise `InputError` if `add` would refuse it at once."""
    next(read_inputs([source], password=password), None)


def handed_in(ledger: str | PathLike[str] | None) -> list[HandedIn]:
    """Return the files that the catalogue was given, the earliest first."""
    with opening.current(None if ledger is None else Path(ledger)) as database, database.reading() as connection:
        return Deliveries(connection).listed()


def take_back(file: int | str, settings: Settings, *, wait: float = 0) -> TakenBack:
    """Take a file out of the catalogue with what it brought. It is named by its number in `handed_in`, or its name.

    What it replaced stands again. DOIs stay as they are until the next deposit.
    """
    _chosen(file, handed_in(settings.ledger))  # A mistake must not make or migrate a store.
    with working_space(), ExitStack() as opened:
        store = _held(settings, wait, opened)
        corrections = load_corrections(replace(settings, corrections=None))
        with store.database.transaction():
            taken = store.catalogue.take_back(_chosen(file, store.catalogue.handed_in()), store.now())
            store.follow(store.resolver(settings, corrections))
        store.database.wipe_forgotten()
        return taken


def _held(settings: Settings, wait: float, opened: ExitStack) -> OpenStore:
    if settings.ledger is None:
        raise SettingsError("catalogue.needs-ledger")
    database = opened.enter_context(opening.writing(settings.ledger, wait))
    return opened.enter_context(closing(OpenStore(database, PRODUCTION.name, time.time, is_kept=True)))


def _chosen(file: int | str, files: list[HandedIn]) -> HandedIn:
    found = [each for each in files if str(each.number) == str(file)]
    found = found or [each for each in files if each.name and str(file) in (each.name, Path(each.name).name)]
    if len(found) > 1:
        raise InputError("catalogue.which-file", file=file, numbers=", ".join(str(each.number) for each in found))
    if not found:
        raise InputError("catalogue.no-such-file", file=file)
    return found[0]
