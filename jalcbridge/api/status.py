"""What the ledger says of its DOIs, in the form that may be shown."""

from collections.abc import Sequence
from pathlib import Path

import msgspec

from jalcbridge.api.packages import ExportedWork
from jalcbridge.api.stored import open_ledger
from jalcbridge.authority.identifiers import normalize_doi
from jalcbridge.errors import InputError, SettingsError
from jalcbridge.ledger.ledger import ABSENT as ABSENT
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.model.destination import Destination
from jalcbridge.model.entry import Absence, Entry, State

REPOSITORY = "repository"
"""Stands for the destination of the works that went into WEKO packages."""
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


def exported_row(work: ExportedWork) -> dict[str, object]:
    """Return an exported work in the same columns. Its `message` names its package."""
    values = (REPOSITORY, work.doi, work.stage, work.key, work.keys, work.title, work.url, work.researchers)
    absence = Absence.NOT_PUBLIC if work.is_private else ""
    return dict(zip(COLUMNS, (*values, work.package, absence, "", work.exported_at), strict=True))


def is_named(work: ExportedWork, name: str) -> bool:
    return name in work.keys or (bool(work.doi) and (normalize_doi(name) or "").lower() == work.doi.lower())


def is_chosen(work: ExportedWork, states: Sequence[str], researcher: str | None) -> bool:
    """Return whether the work passes the filters. A researcher goes by their key or its last part."""
    labels = {label.lower() for key in work.researchers for label in (key, key.rpartition(":")[2])}
    is_in_state = not states or work.stage in states or (work.is_private and ABSENT in states)
    return is_in_state and (not researcher or researcher.lower() in labels)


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
