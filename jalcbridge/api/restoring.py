"""`restore`: puts a backup in place, after verifying all of it and keeping what it replaces."""

import os
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, field
from itertools import count
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from jalcbridge.api.backups import Backup, StoreSummary, summary_of
from jalcbridge.api.intake import OpenStore
from jalcbridge.authority.organisations.index import FILE_NAME as ROR_INDEX
from jalcbridge.configuration import FILE_NAME, LEDGER_NAME, Configuration
from jalcbridge.dates import utc_time
from jalcbridge.decisions.loading import load_corrections
from jalcbridge.decisions.upkeep import carry_over, sent_decisions
from jalcbridge.errors import InputError, JalcBridgeError, LedgerError, SettingsError
from jalcbridge.files import as_output_error, atomic_write, working_space
from jalcbridge.messages import Lang, say
from jalcbridge.model.destination import PRODUCTION
from jalcbridge.register.embedded import sandbox_file
from jalcbridge.store import archive, opening, witness
from jalcbridge.store.database import COPIES_OUTDATED, Database
from jalcbridge.store.exports import Exports
from jalcbridge.store.migrating import CORRECTIONS_NAME, migrate

_SQLITE = b"SQLite format 3\0"
_READ_BY_RUNS = ("corrections", "input_folder", "weko_item_type")


@dataclass
class Restoration:
    """The plan of a restore, and then its result."""

    backup: Backup
    ledger: Path
    replaces: StoreSummary | None = None
    """What the store holds now, or None if it is missing or can't be read."""
    restores_settings: bool = False
    """The settings file is missing, empty or unreadable. One that can be read is never replaced."""
    differing_settings: list[str] = field(default_factory=list)
    """The names of the settings that stay, although the backup has other values."""
    other_ledger: Path | None = None
    """A ledger that exists where the backup's settings had theirs, and that the restored settings won't name."""
    missing_paths: list[str] = field(default_factory=list)
    """The names of the settings whose files or folders are read by runs, are not backed up, and are not there."""
    lacks_ror_index: bool = False
    """There was a ROR index, which is not backed up, and there is none now."""
    is_done: bool = False
    kept: Path | None = None
    """The folder with the files that were replaced."""

    def cautions(self, lang: Lang = "en") -> list[str]:
        """Return what staff must know before they agree, beyond the counts."""
        told = {
            "settings-stay": self.differing_settings,
            "other-ledger": self.other_ledger,
            "missing": self.missing_paths,
            "ror": self.lacks_ror_index,
        }
        return [
            say(f"backup.plan-{name}", lang, path=value, names=", ".join(value) if isinstance(value, list) else "")
            for name, value in told.items()
            if value
        ]


def restore(
    file: str | PathLike[str],
    *,
    config: str | PathLike[str] = FILE_NAME,
    ledger: str | PathLike[str] | None = None,
    dry_run: bool = False,
    confirm: Callable[[Restoration], bool] | None = None,
    wait: float = 0,
) -> Restoration:
    """Restore a file that `backup` wrote, or a plain copy of a store. It is safe to kill and repeat.

    `confirm` is shown the plan, and nothing changes unless it returns true. What has turned private since the backup
    stays private. The next deposit to each destination reconciles with JaLC first.
    """
    path, configuration = Path(file), _configuration(Path(config), ledger)
    with working_space(), ExitStack() as stack:
        staged = Path(stack.enter_context(TemporaryDirectory(prefix="jalcbridge-restore-")), archive.STORE)
        packed = stack.enter_context(_unpacked(path, staged, configuration.ledger))
        with _blamed_on(path):
            summary = _checked(staged, path)
            saved = Configuration.load(staged.with_name(archive.SETTINGS)).stored
            coming = Configuration(configuration.path, configuration.stored or saved)
            named, paths = coming.ledger, coming.values
        target = _target(configuration, named)
        names = [name for name in (packed.manifest.members if packed else ()) if name.startswith(f"{archive.FILES}/")]
        made_at = packed.manifest.made_at if packed else utc_time(path.stat().st_mtime)
        plan = Restoration(Backup(path, made_at, summary, bool(saved), len(names)), target)
        plan.restores_settings = bool(saved) and not configuration.stored
        if plan.restores_settings and named.is_file() and named.resolve() != target.resolve():
            plan.other_ledger = named
        plan.missing_paths = [name for name in _READ_BY_RUNS if paths.get(name) and not os.path.lexists(paths[name])]
        if saved and configuration.stored:
            both = (saved.keys() | configuration.stored.keys()) - {"ledger"}
            plan.differing_settings = sorted(name for name in both if saved.get(name) != configuration.stored.get(name))
        plan.lacks_ror_index = (
            bool(packed and packed.manifest.had_ror_index) and not target.with_name(ROR_INDEX).exists()
        )
        plan.replaces = _present(target, summary_of)
        if dry_run or (confirm and not confirm(plan)):
            return plan
        with as_output_error(target):
            target.parent.mkdir(parents=True, exist_ok=True)
        stack.enter_context(opening.run_lock(target, wait))
        _prepare(staged, target, saved | configuration.stored)
        replaced = _Replaced(plan)
        if packed:
            _put_files(packed, names, target, replaced)
        _put_store(staged, target, replaced)
        if plan.restores_settings:
            replaced.keep(configuration.path)
            elsewhere = {} if target == configuration.path.with_name(LEDGER_NAME) else {"ledger": target}
            Configuration(configuration.path, {name: saved[name] for name in saved if name != "ledger"}).save(elsewhere)
        plan.is_done = True
        return plan


def _configuration(path: Path, ledger: str | PathLike[str] | None) -> Configuration:
    """A settings file that can't be read counts as missing, since the restore is to mend it."""
    try:
        return Configuration.load(path, {"ledger": ledger}, os.environ)
    except SettingsError as error:
        if error.message_id not in ("settings.not-text", "settings.not-toml"):
            raise
        named = ledger or os.environ.get("JALCBRIDGE_LEDGER")
        return Configuration(path, overrides={"ledger": named} if named else {})


def _target(configuration: Configuration, named: Path) -> Path:
    """Return the ledger to replace. Where the settings are lost, it is the one that the backup's have `named`.

    That ledger must have been in use, and by this installation: a trial in an empty folder must not reach the real one.
    """
    is_ours = configuration.path.exists() or named.resolve().is_relative_to(configuration.path.parent.resolve())
    was_in_use = named.is_file() or witness.path_of(named).is_file()
    return named if is_ours and was_in_use and "ledger" not in configuration.overrides else configuration.ledger


@contextmanager
def _unpacked(path: Path, staged: Path, target: Path) -> Iterator[archive.Archive | None]:
    """Put the backup's store at `staged`, with its settings or format 1's corrections beside it."""
    with ExitStack() as stack:
        try:
            source = stack.enter_context(path.open("rb"))
            is_plain = source.read(len(_SQLITE)) == _SQLITE
        except OSError as error:
            raise InputError("backup.unreadable", path=path, cause=error.strerror or error) from error
        if is_plain:
            with _blamed_on(path), closing(Database(path)) as plain, closing(Database(staged, create=True)) as copy:
                is_format_1 = plain.version() == 1
                plain.copy_to(copy)
            beside = [each.with_name(CORRECTIONS_NAME) for each in (path, target)]
            if is_format_1 and (corrections := next(filter(Path.is_file, beside), None)):
                shutil.copyfile(corrections, staged.with_name(CORRECTIONS_NAME))
            yield None
            return
        packed = stack.enter_context(archive.opened(source, path))
        packed.verify()
        for name in packed.manifest.members.keys() & {archive.STORE, archive.SETTINGS}:
            with staged.with_name(name).open("wb") as member:
                packed.extract(name, member)
        yield packed


@contextmanager
def _blamed_on(path: Path) -> Iterator[None]:
    """Tell what is wrong with the staged files as a fault of the backup."""
    try:
        yield
    except (LedgerError, SettingsError) as error:
        kind = error.message_id.partition(".")[2]
        if kind in ("unwritable", "busy", "unopenable"):
            raise
        if kind in ("newer", "foreign"):
            raise InputError(f"backup.{kind}", **error.params | {"path": path}) from error
        cause = error.params.get("cause") or error.params.get("tables") or error.params.get("key", "-")
        raise InputError("backup.damaged", path=path, cause=cause) from error


def _checked(staged: Path, path: Path) -> StoreSummary:
    with closing(Database(staged)) as database:
        if not database.version():
            raise InputError("backup.foreign", path=path)
        database.check()
        migrate(database, staged)
        return summary_of(database)


def _present(target: Path, ask: Callable[[Database], Any]) -> Any:
    """Return an answer from the store that is to be replaced, or None if that is missing or damaged."""
    try:
        if target.is_file() and target.stat().st_size:
            with opening.current(target) as database:
                return ask(database)
    except JalcBridgeError as error:
        if error.message_id in ("ledger.newer", "ledger.busy"):
            raise
    return None


def _prepare(staged: Path, target: Path, stored: dict[str, Any]) -> None:
    """Mark the staged store as restored, and give it what was hidden, moved, withdrawn or exported since."""
    hidden = _present(target, lambda now: [*witness.to_hide(now), *witness.hidden(now, with_edits=True)]) or []
    packages = _present(target, lambda now: Exports(now).packages()) or []
    deposited = _present(target, witness.last_deposit) or ""
    with suppress(LedgerError):
        if seen := witness.read(target):
            hidden, packages = hidden + seen.private, packages + seen.packages
            deposited = max(deposited, seen.last_deposit)
    with closing(Database(staged)) as database:
        Exports(database).catch_up(packages)
        witness.note_restored(database, hidden, deposited)
        carry_over(database, _present(target, sent_decisions) or [])
        with suppress(SettingsError):  # Without whole settings, the next run that opens the catalogue does it.
            settings = Configuration(staged, stored, {"ledger": staged, "corrections": None}).settings()
            if hidden:
                with closing(OpenStore(database, PRODUCTION.name, time.time, is_kept=True)) as store:
                    store.hide_again(settings, load_corrections(settings))
        database.set(COPIES_OUTDATED, 0)


class _Replaced:
    """Keeps copies of the files that a restore replaces, in a folder that is made when it is first needed."""

    def __init__(self, plan: Restoration) -> None:
        self._plan = plan

    def keep(self, path: Path, name: str = "") -> None:
        if not path.is_file():
            return
        plan, stamp = self._plan, time.strftime("%Y%m%dT%H%M%SZ", time.gmtime())
        folders = (plan.ledger.with_name(f"{plan.ledger.name}.replaced-{stamp}-{turn}") for turn in count(1))
        plan.kept = plan.kept or next(each for each in folders if not each.exists())
        with atomic_write(plan.kept / (name or path.name)) as copy, path.open("rb") as source:
            shutil.copyfileobj(source, copy)


def _put_files(packed: archive.Archive, attached: list[str], target: Path, replaced: _Replaced) -> None:
    """Add the attached files. The sandbox stands for JaLC, which no restore turns back, so its memory stays."""
    is_forgotten = archive.SANDBOX in packed.manifest.members and not sandbox_file(target).exists()
    for name in [*attached, archive.SANDBOX] if is_forgotten else attached:
        path = target.parent / name
        with as_output_error(path):
            if path.is_file() and packed.is_same(name, path):
                continue
        replaced.keep(path, name)
        with atomic_write(path) as file:
            packed.extract(name, file)


def _put_store(staged: Path, target: Path, replaced: _Replaced) -> None:
    """A journal that the old store left must go first: SQLite would play it back into the new one."""
    journal = Path(f"{os.path.realpath(target)}-journal")
    replaced.keep(target)
    replaced.keep(journal)
    with atomic_write(target) as file, staged.open("rb") as source:
        shutil.copyfileobj(source, file)
        journal.unlink(missing_ok=True)
    with closing(Database(target)) as database:
        witness.write(database, target)
