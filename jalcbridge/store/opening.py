"""The ways to open the store: to read it, to work on a copy of it, to edit it, and to hold it for a run."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from jalcbridge.errors import LedgerError, OutputError
from jalcbridge.files import as_output_error, part_file
from jalcbridge.store import copies, witness
from jalcbridge.store.database import Database
from jalcbridge.store.migrating import is_current, migrate

_held: ContextVar[frozenset[str]] = ContextVar("held", default=frozenset())
"""The stores that this thread holds for several jobs in a row."""


@contextmanager
def reading(path: Path | None) -> Iterator[Database]:
    """Open it only to read, even while a deposit runs. Nothing is created: a missing store reads as empty.

    An older format is not migrated, so only the ledger's tables are sure to be there.
    """
    with ExitStack() as stack:
        database = stack.enter_context(closing(Database(_if_there(path))))
        if database.version() == 0:
            database = stack.enter_context(closing(Database(None)))
            migrate(database, None)
        database.rows("PRAGMA query_only = ON")
        yield database


@contextmanager
def copied(path: Path | None) -> Iterator[Database]:
    """Open a temporary copy in today's format. Whatever is done to it, the store stays as it is."""
    with closing(Database(None)) as copy:
        if _if_there(path):
            with closing(Database(path)) as database:
                if database.version():
                    database.copy_to(copy)
                    copy.path = path
        if path:
            witness.refuse_loss(copy, path)
        migrate(copy, path)
        if path:
            witness.note_if_behind(copy, path)
        yield copy


@contextmanager
def current(path: Path | None) -> Iterator[Database]:
    """Open it to read any table: the store itself if it is in today's format, else a copy."""
    if path and _if_there(path):
        with closing(Database(path)) as database:
            if is_current(database, path):
                yield database
                return
    with copied(path) as copy:
        yield copy


@contextmanager
def editing(path: Path, wait: float = 0) -> Iterator[Database]:
    """Open or create it for short transactions, beside any run. Only a migration waits for the run's lock."""
    if _if_there(path):
        with closing(Database(path)) as database:
            if is_current(database, path):
                yield database
                return
    with writing(path, wait):
        pass
    with closing(Database(path)) as database:
        yield database


@contextmanager
def writing(path: Path | None, wait: float = 0) -> Iterator[Database]:
    """Open or create it for one run, waiting up to `wait` seconds for another. With no path, nothing is kept."""
    with ExitStack() as stack:
        if path:
            with reading(path) as found:  # A file that is refused doesn't even get a lock beside it.
                is_new = found.is_temporary
                stack.enter_context(run_lock(path, wait))
            if is_new:  # Asked under the lock, and before the file is made.
                with closing(Database(_if_there(path))) as found:
                    witness.refuse_loss(found, path)
        database = stack.enter_context(closing(Database(path, create=True)))
        database.check()
        if path and database.version():
            witness.refuse_loss(database, path)
        migrate(database, path)
        if path:
            witness.note_if_behind(database, path)
            stack.callback(_leave, database, path)
        database.wipe_forgotten()  # The last run may have been killed before it could.
        yield database


@contextmanager
def holding(path: Path, wait: float = 0) -> Iterator[Path]:
    """Keep the run's lock through the block, for all the jobs that this thread does in it."""
    with ExitStack() as stack:
        with reading(path):
            stack.enter_context(run_lock(path, wait))
        stack.enter_context(_noted_as_held(path))
        with writing(path):
            pass
        yield path


@contextmanager
def stand_in(path: Path) -> Iterator[Path]:
    """Yield the path of a copy that jobs may write to. It is beside the store, where they look for staff's files."""
    with ExitStack() as stack:
        with as_output_error(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            part = stack.enter_context(part_file(path.parent))
        with copied(path) as database, closing(Database(part, create=True)) as copy:
            database.copy_to(copy)
        stack.enter_context(_noted_as_held(part))
        yield part


@contextmanager
def _noted_as_held(path: Path) -> Iterator[None]:
    token = _held.set(_held.get() | {os.path.realpath(path)})
    try:
        yield
    finally:
        _held.reset(token)


def _leave(database: Database, path: Path) -> None:
    """Update the files that follow the store. What fails here is done by the next run."""
    if path.suffix == ".part":  # A stand-in leaves nothing behind.
        return
    witness.write(database, path)
    with suppress(LedgerError, OutputError):
        copies.renew_if_outdated(database)


def _if_there(path: Path | None) -> Path | None:
    return path if path and os.path.lexists(path) else None


@contextmanager
def run_lock(path: Path, wait: float) -> Iterator[None]:
    """The system holds it, so it ends with the process, however that ends."""
    from filelock import FileLock, Timeout

    if os.path.realpath(path) in _held.get():
        yield
        return
    lock = FileLock(os.path.realpath(path) + ".lock", timeout=max(0, wait))
    try:
        lock.acquire()
    except Timeout as error:
        raise LedgerError("ledger.in-use", path=path) from error
    except OSError as error:
        raise LedgerError("ledger.unwritable", path=path, cause=error.strerror or error) from error
    try:
        yield
    finally:
        lock.release()
