"""Institutions and their ROR IDs. The index is kept in the ledger's folder, and staff's aliases in its file."""

from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path

from jalcbridge.authority.identifiers import normalize_ror
from jalcbridge.authority.organisations import Organisation as Organisation
from jalcbridge.authority.organisations import Organisations as Organisations
from jalcbridge.authority.organisations.index import FILE_NAME, write_index
from jalcbridge.decisions.decided import DecisionIndex
from jalcbridge.decisions.store import DecisionLog
from jalcbridge.errors import InputError
from jalcbridge.model.decisions import Decision
from jalcbridge.text import fold

_PROGRESS_STEP = 500


def import_ror(
    dump: Path, folder: Path, progress: Callable[[str, int, int | None], object] | None = None
) -> tuple[int, Path]:
    """Index a ROR data dump. Return the number of organisations, and the index's path."""
    from jalcbridge.authority.organisations.dump import read_dump

    def counted() -> Iterator[Organisation]:
        for done, organisation in enumerate(read_dump(dump)):
            if progress and not done % _PROGRESS_STEP:
                progress("reading", done, None)
            yield organisation

    return write_index(counted(), folder), folder / FILE_NAME


def search(text: str, ledger: Path, limit: int) -> tuple[Organisation | None, list[Organisation]]:
    """Return the organisation that a record with this name would get, if any, and the closest matches."""
    with closing(Organisations(ledger.parent, aliases(ledger))) as organisations:
        return organisations.find(text), list(organisations.search(text, limit))


def add_alias(name: str, ror: str, ledger: Path) -> Organisation | None:
    """Give every spelling of a name this ROR ID. Return its organisation, if that is known."""
    with closing(Organisations(ledger.parent)) as organisations:
        known = organisations.by_ror(ror)
    if not (checked := normalize_ror(ror)):
        raise InputError("corrections.not-ror", value=ror)
    DecisionLog(ledger).add([Decision(each, "institution", checked) for each in _spellings(name, ledger) or [name]])
    return known


def remove_alias(name: str, ledger: Path) -> None:
    """Remove every spelling of an alias, or raise `InputError` if there is none."""
    if not (spellings := _spellings(name, ledger)):
        raise InputError("ror.no-alias", name=name)
    DecisionLog(ledger).add([Decision(each, "institution", None) for each in spellings])


def aliases(ledger: Path | None) -> dict[str, str]:
    """Return staff's ROR ID for each name of an institution."""
    return {name: each.value for name, each in DecisionIndex(DecisionLog(ledger).load()).for_all("institution").items()}


def _spellings(name: str, ledger: Path) -> list[str]:
    return [each for each in aliases(ledger) if fold(each) == fold(name)]
