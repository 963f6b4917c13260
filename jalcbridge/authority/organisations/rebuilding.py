"""Opening the ROR index, and first rebuilding one that an older version wrote from the records that it holds."""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import msgspec

from jalcbridge.authority.organisations.index import FILE_NAME, VERSION, Index, write_index
from jalcbridge.authority.organisations.model import Organisation
from jalcbridge.errors import InputError, OutputError

_FIRST_WITH_ALIASES = 2


@contextmanager
def open_index(folder: Path) -> Iterator[Index]:
    """Yield the folder's index. If an older one can't be replaced, a temporary copy of it is rebuilt instead."""
    with ExitStack() as stack:
        if (organisations := _older_organisations(folder / FILE_NAME)) is not None:
            try:
                write_index(organisations, folder)
            except OutputError:
                folder = Path(stack.enter_context(TemporaryDirectory(prefix="jalcbridge-")))
                write_index(organisations, folder)
        yield stack.enter_context(closing(Index(folder / FILE_NAME)))


def _older_organisations(path: Path) -> list[Organisation] | None:
    """Return the records of an older index, or `None` for any other. Fields are only ever added at a record's end."""
    try:
        with closing(sqlite3.connect(path)) as connection:
            [version] = connection.execute("PRAGMA user_version").fetchone()
            if not 0 < version < VERSION:
                return None
            decode = msgspec.json.Decoder(Organisation).decode
            found = (decode(record) for (record,) in connection.execute("SELECT record FROM organisations"))
            return list(found if version >= _FIRST_WITH_ALIASES else map(_with_aliases, found))
    except (sqlite3.Error, msgspec.DecodeError, UnicodeError) as error:
        raise InputError("organisations.index", path=path) from error


def _with_aliases(organisation: Organisation) -> Organisation:
    """Take every other name for an alias, which is trusted less: version 1 did not say which are official."""
    return msgspec.structs.replace(organisation, aliases=organisation.other_names)
