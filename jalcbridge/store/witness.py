"""The small file beside the store that shows when the store has been lost, or replaced by an earlier copy."""

from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec import Struct, json

from jalcbridge.errors import LedgerError, OutputError
from jalcbridge.files import atomic_write
from jalcbridge.model.destination import Destination
from jalcbridge.store import copies
from jalcbridge.store.database import Database
from jalcbridge.store.exports import Exports, StoredPackage

RESTORED = "restored"
"""The setting that counts restores. A destination that has not been reconciled since the last one must be."""
RESTORED_AT = "restored_at"
"""The setting with the catalogue's revision at the last restore."""
TO_HIDE = "to_hide"
"""The setting with the `Hidden`s that the catalogue has yet to take in."""
LOST_DEPOSIT = "lost_deposit"
"""The setting with the latest `last_deposit` of the states that restores have replaced."""
LOST_DECISIONS = "lost_decisions"
"""The setting with the number of decisions that went when an earlier copy was last put in the store's place by hand."""

DECISIONS = ("decision",)
_LEDGER = ("destination", "doi", "source_key", "mark", "version", "batch", "reply", "attempt")
_LASTING = (
    *_LEDGER,
    *DECISIONS,
    "setting",
    "cell_history",
    "intake",
    "delivery",
    "item",
    "pair",
    "package",
    "exported",
)
_HIDDEN = """SELECT key, kind, found_in, owner, modified,
    coalesce((SELECT max(dated, last_dated) FROM delivery WHERE id = json_extract(deliveries, '$[#-1]')), 0),
    iif(presence = 1, '', CAST(data AS TEXT)) FROM item WHERE NOT is_former AND (presence = 1 OR {}) ORDER BY id"""


class Hidden(Struct, frozen=True, array_like=True):
    """A record that is private, or with `data`, a public version that may hide part of an earlier one."""

    key: str
    kind: int
    found_in: str
    owner: str
    modified: str
    dated: float
    data: str = ""


class Witness(Struct, frozen=True):
    format: int = 1
    batch: int = 0
    intake: int = 0
    is_irreplaceable: bool = False
    """The store had decisions, real DOIs or WEKO packages."""
    private: list[Hidden] = []
    packages: list[StoredPackage] = []
    last_deposit: str = ""
    decisions: int = 0


def path_of(ledger: Path) -> Path:
    return ledger.with_name(f"{ledger.name}.witness")


def read(ledger: Path) -> Witness | None:
    path = path_of(ledger)
    try:
        found = json.decode(path.read_bytes(), type=Witness)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, msgspec.DecodeError, UnicodeError) as error:
        raise LedgerError("backup.witness-damaged", path=path) from error
    if found.format > 1:
        raise LedgerError("ledger.newer", path=path, found=found.format, known=1)
    return found


def write(database: Database, ledger: Path) -> None:
    """Bring the file up to date. If that fails, the next run does it."""
    with suppress(LedgerError, OutputError):
        private = [each for each in to_hide(database) if not each.data] + hidden(database)
        packages = Exports(database).packages()
        decisions = count_decisions(database)
        is_irreplaceable = bool(own_last_deposit(database) or decisions or packages)
        now = Witness(1, *_progress(database), is_irreplaceable, private, packages, last_deposit(database), decisions)
        before = None
        with suppress(LedgerError):
            before = read(ledger) or Witness()
        if now != before:
            with atomic_write(path_of(ledger)) as file:
                file.write(json.encode(now))


def own_last_deposit(database: Database) -> str:
    """Return a text that sorts by the time of the store's last request that was no rehearsal, or `""` for none."""
    query = """SELECT name, max(sent_at), max(batch.id) FROM batch
        JOIN destination ON destination.id = destination GROUP BY name"""
    found = database.rows(query)
    return max((f"{at} {id:012}" for name, at, id in found if Destination.parse(name).is_production), default="")


def last_deposit(database: Database) -> str:
    """Return `own_last_deposit`, or that of a later state which a restore replaced."""
    return max(own_last_deposit(database), str(database.setting(LOST_DEPOSIT) or ""))


def count_decisions(database: Database) -> int:
    return sum(database.value(f"SELECT count(*) FROM {table}") for table in DECISIONS)


def hidden(database: Database, *, with_edits: bool = False) -> list[Hidden]:
    """Return the private records and, `with_edits`, the profiles and edited works too."""
    also = "presence = 0 AND data NOT NULL AND (kind = 1 OR kind = 0 AND edited)" if with_edits else "0"
    return [Hidden(*row) for row in database.rows(_HIDDEN.format(also))]


def to_hide(database: Database) -> list[Hidden]:
    try:
        return json.decode(database.setting(TO_HIDE) or b"[]", type=list[Hidden])
    except msgspec.DecodeError as error:
        raise database.damaged(error) from error


def refuse_loss(database: Database, ledger: Path) -> None:
    """Raise `LedgerError` if tables are gone, or the store is missing or empty though it held what JaLC can't tell."""
    if version := database.version():
        tables = {name for (name,) in database.rows("SELECT name FROM sqlite_master")}
        if lost := [name for name in (_LEDGER if version == 1 else _LASTING) if name not in tables]:
            raise LedgerError("backup.tables-gone", path=ledger, tables=", ".join(lost))
    elif (seen := read(ledger)) and (seen.is_irreplaceable or ledger.exists()):
        kept = copies.listed(ledger)
        cause = "backup.store-lost" if kept else "backup.store-lost-no-copy"
        raise LedgerError(cause, path=ledger, witness=path_of(ledger), copy=kept[-1] if kept else "")


def note_if_behind(database: Database, ledger: Path) -> None:
    """Treat the store as restored if it is earlier than the one that was last here."""
    if seen := read(ledger):
        Exports(database).catch_up(seen.packages)
        batch, intake = _progress(database)
        lost = max(0, seen.decisions - count_decisions(database))
        if batch < seen.batch or intake < seen.intake or lost:
            note_restored(database, seen.private, seen.last_deposit, lost)


def note_restored(
    database: Database, since_hidden: list[Hidden], lost_deposit: str = "", lost_decisions: int = 0
) -> None:
    with database.transaction():
        database.set(LOST_DECISIONS, lost_decisions or None)
        if lost_deposit > last_deposit(database):
            database.set(LOST_DEPOSIT, lost_deposit)
        database.set(RESTORED, (database.setting(RESTORED) or 0) + 1)
        database.set(RESTORED_AT, _progress(database)[1])
        if since_hidden:
            database.set(TO_HIDE, json.encode(list(dict.fromkeys((*to_hide(database), *since_hidden)))))


def _progress(database: Database) -> tuple[int, int]:
    batch, intake = (database.value(f"SELECT coalesce(max(id), 0) FROM {table}") for table in ("batch", "intake"))
    return batch, intake
