"""Institutions and their ROR IDs. The index is kept in the ledger's folder, and staff's aliases in its file."""

from contextlib import closing
from pathlib import Path

from jalcbridge.authority.organisations import Organisation as Organisation
from jalcbridge.authority.organisations import Organisations as Organisations
from jalcbridge.authority.organisations.index import FILE_NAME, write_index
from jalcbridge.decisions.store import CorrectionStore
from jalcbridge.errors import InputError
from jalcbridge.text import fold


def import_ror(dump: Path, folder: Path) -> tuple[int, Path]:
    """Index a ROR data dump. Return the number of organisations, and the index's path."""
    from jalcbridge.authority.organisations.dump import read_dump

    return write_index(read_dump(dump), folder), folder / FILE_NAME


def search(text: str, ledger: Path, limit: int) -> tuple[Organisation | None, list[Organisation]]:
    """Return the organisation that a record with this name would get, if any, and the closest matches."""
    aliases = CorrectionStore(ledger).load().institutions
    with closing(Organisations(ledger.parent, aliases)) as organisations:
        return organisations.find(text), list(organisations.search(text, limit))


def add_alias(name: str, ror: str, ledger: Path) -> Organisation | None:
    """Give every spelling of a name this ROR ID. Return its organisation, if that is known."""
    store = CorrectionStore(ledger)
    with closing(Organisations(ledger.parent)) as organisations:
        known = organisations.by_ror(ror)
    for spelling in _spellings(name, store) or [name]:
        store.put_institution(spelling, ror)
    return known


def remove_alias(name: str, ledger: Path) -> None:
    """Remove every spelling of an alias, or raise `InputError` if there is none."""
    store = CorrectionStore(ledger)
    if not (spellings := _spellings(name, store)):
        raise InputError("ror.no-alias", name=name)
    for spelling in spellings:
        store.delete_institution(spelling)


def _spellings(name: str, store: CorrectionStore) -> list[str]:
    return [each for each in store.load().institutions if fold(each) == fold(name)]
