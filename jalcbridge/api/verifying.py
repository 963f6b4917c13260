"""Check a ledger's DOIs against the resolver, their landing pages and JaLC's public records."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime, timedelta
from os import PathLike
from pathlib import Path

import httpx

from jalcbridge.dates import utc_time
from jalcbridge.errors import InputError, LedgerError
from jalcbridge.ledger import checks
from jalcbridge.ledger.checks import Check as Check
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.model.destination import Destination
from jalcbridge.model.entry import Entry
from jalcbridge.register.embedded import sandbox_file, transport_to
from jalcbridge.register.jalc.lookup import Lookup
from jalcbridge.register.verify import Standing, may_be_registered, verify_entry
from jalcbridge.register.verify import Verification as Verification
from jalcbridge.store import opening
from jalcbridge.store.migrating import is_current

_UNANSWERED_IN_A_ROW = 5


def verify(
    ledger: str | PathLike[str] | None,
    *,
    to: Destination | str | None = None,
    dois: Sequence[str] = (),
    researcher: str | None = None,
    days: int | None = None,
    transport: httpx.BaseTransport | None = None,
    clock: Callable[[], float] = time.time,
    sleep: Callable[[float], object] = time.sleep,
) -> Iterator[Verification]:
    """Yield one `Verification` for each DOI that is or may be registered. No login is needed.

    Each result is stored for the inbox, unless the ledger is read-only or in an earlier format.
    Without `to`, the ledger's production DOIs are checked, or its rehearsals if it has none. `dois` (DOIs or source
    keys) or else `researcher` narrows that, and so does `days` (since a DOI was last sent).
    """
    if ledger is None:
        return
    path = Path(ledger)
    with Ledger.read(path) as opened, _notes(path, clock) as note:
        destinations = [Destination.parse(to)] if to else _default_destinations(opened)
        named = _named_entries(opened, destinations, [dois] if isinstance(dois, str) else dois, path)
        for destination in destinations:
            entries: Iterable[Entry] = [entry for entry in named if entry.destination == destination.name]
            if not dois:
                entries = filter(may_be_registered, opened.entries(destination.name, researcher=researcher))
            with (
                transport_to(destination, path if sandbox_file(path).exists() else None, transport) as route,
                Lookup(destination, transport=route, sleep=sleep, clock=clock) as lookup,
            ):
                for entry in entries:
                    now = datetime.fromtimestamp(clock(), UTC)
                    if days is None or now - datetime.fromisoformat(entry.updated_at) <= timedelta(days):
                        verification = verify_entry(entry, opened.accepted_content(entry), lookup, now)
                        if entry.accepted_at:
                            note(verification)
                        yield verification


@contextmanager
def _notes(path: Path, clock: Callable[[], float]) -> Iterator[Callable[[Verification], None]]:
    """Yield a function that stores a check. It creates and migrates nothing, and a check never fails for its sake."""
    with ExitStack() as stack:
        with opening.reading(path) as found:
            is_kept = not found.is_temporary and is_current(found, path)
        database = stack.enter_context(opening.editing(path)) if is_kept else None

        def note(each: Verification) -> None:
            nonlocal database
            ids = [finding.id for finding in each.findings if finding.severity != "info"]
            with suppress(LedgerError):
                if writer := database:
                    database = None  # After one failure it is not tried again, since each try may wait for a lock.
                    checks.note(writer, each.destination, each.doi, each.standing.value, ids, utc_time(clock()))
                    database = writer

        yield note


def verify_share(
    ledger: Path,
    destination: Destination,
    nights: int,
    *,
    transport: httpx.BaseTransport | None = None,
    clock: Callable[[], float] = time.time,
    sleep: Callable[[float], object] = time.sleep,
) -> Iterator[Verification]:
    """Check one night's share, so that every DOI has its turn within `nights`, and store each result.

    It ends early when several in a row get no answer.
    """
    with opening.editing(ledger) as database:
        if not (dois := checks.share(database, destination.name, nights)):
            return
        unanswered = 0
        for each in verify(ledger, to=destination, dois=dois, transport=transport, clock=clock, sleep=sleep):
            yield each
            unanswered = unanswered + 1 if each.standing is Standing.UNKNOWN else 0
            if unanswered == _UNANSWERED_IN_A_ROW:
                return


def failed_checks(ledger: Path | None, to: Destination | str) -> list[Check]:
    """Return the DOIs whose last stored check failed or got no answer, those that have done so longest first."""
    with opening.current(ledger) as database:
        return checks.failed(database, Destination.parse(to).name)


def _default_destinations(ledger: Ledger) -> list[Destination]:
    destinations = [Destination.parse(name) for name in ledger.destinations()]
    return [destination for destination in destinations if destination.is_production] or destinations


def _named_entries(ledger: Ledger, destinations: list[Destination], dois: Sequence[str], path: Path) -> list[Entry]:
    entries: dict[int, Entry] = {}
    for written in dois:
        found = [ledger.find(to.name, written) for to in destinations]
        if not any(found):
            raise InputError("verify.not-in-ledger", ledger=path, doi=written)
        entries |= {entry.id: entry for entry in found if entry}
    return list(entries.values())
