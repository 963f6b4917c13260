"""What the ledger says of its DOIs, in the form that may be shown."""

from collections.abc import Sequence
from pathlib import Path

import msgspec

from jalcbridge.api.stored import open_ledger
from jalcbridge.errors import InputError, SettingsError
from jalcbridge.ledger.ledger import ABSENT as ABSENT
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.model.destination import Destination
from jalcbridge.model.entry import Absence, Entry, State

OPEN_STATES = (State.SUBMITTED, State.UNKNOWN)
COLUMNS = (
    *("destination", "doi", "state", "key", "keys", "title", "url", "researchers"),
    *("message", "absence", "registered_at", "updated_at"),
)


def find_entries(ledger: Ledger, destinations: Sequence[str], name: str, path: Path) -> list[Entry]:
    """Return the entries of a DOI or key at these destinations, or raise `InputError` if there is none."""
    found = [ledger.find(each, name) for each in destinations]
    if not any(found):
        raise InputError("status.not-found", name=name, ledger=path)
    return list(filter(None, found))


def shown_title(entry: Entry) -> str:
    """Return its title, unless the record has turned private."""
    return "" if entry.absence == Absence.NOT_PUBLIC else entry.title


def entry_row(entry: Entry) -> dict[str, object]:
    """Return the entry by column, without its title and researchers if the record has turned private."""
    row = {name: getattr(entry, name) for name in COLUMNS}
    return row | {"title": shown_title(entry)} | ({"researchers": ()} if entry.absence == Absence.NOT_PUBLIC else {})


def history_row(ledger: Ledger, entry: Entry) -> dict[str, object]:
    hidden = {"xml": ""} if entry.absence == Absence.NOT_PUBLIC else {}
    return {"history": [msgspec.structs.asdict(attempt) | hidden for attempt in ledger.history(entry)]}


def unsettled_destinations(path: Path, named: Destination | None) -> list[Destination]:
    """Return the destinations with requests still open. Only one may be a server, since there is one login."""
    with open_ledger(path) as ledger:
        known = [named] if named else map(Destination.parse, ledger.destinations())
        found = [each for each in known if any(ledger.entries(each.name, states=OPEN_STATES))]
    if len(servers := [each.name for each in found if not each.is_sandbox]) > 1:
        raise SettingsError("sync.which", destinations=", ".join(servers))
    return found
