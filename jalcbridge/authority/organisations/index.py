"""The index that `jalcbridge ror import` makes of ROR's dump. `rebuilding` brings an older one up to date."""

import os
import sqlite3
from collections.abc import Collection, Iterable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

import msgspec

from jalcbridge.authority.organisations.keys import endings, latin_key, name_key
from jalcbridge.authority.organisations.model import Organisation, Place
from jalcbridge.errors import InputError, OutputError
from jalcbridge.files import part_file

FILE_NAME = "jalcbridge-ror.sqlite"
VERSION = 2
_SCHEMA = f"""
PRAGMA journal_mode = OFF;
PRAGMA user_version = {VERSION};
CREATE TABLE organisations (ror TEXT PRIMARY KEY, record BLOB NOT NULL);
CREATE TABLE names (key TEXT, ror TEXT, PRIMARY KEY (key, ror)) WITHOUT ROWID;
CREATE TABLE endings (key TEXT, ror TEXT, PRIMARY KEY (key, ror)) WITHOUT ROWID;
CREATE TABLE places (key TEXT, country TEXT, region TEXT, PRIMARY KEY (key, country, region)) WITHOUT ROWID;
"""
_KEYS_A_QUERY = 900
_WAIT_SECONDS = 120
"""How long a look-up waits for an import that is copying into the index."""


class Index:
    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            self._connection = sqlite3.connect(path, _WAIT_SECONDS, check_same_thread=False)
        except sqlite3.Error as error:
            raise InputError("organisations.index", path=path) from error
        if self._rows("PRAGMA user_version") != [(VERSION,)]:
            self.close()
            raise InputError("organisations.index", path=path)

    def close(self) -> None:
        self._connection.close()

    def count(self) -> int:
        return int(self._rows("SELECT count(*) FROM organisations")[0][0])

    def get(self, ror: str) -> Organisation | None:
        rows = self._rows("SELECT record FROM organisations WHERE ror = ?", ror)
        try:
            return msgspec.json.decode(rows[0][0], type=Organisation) if rows else None
        except (msgspec.DecodeError, UnicodeError) as error:
            raise InputError("organisations.index", path=self._path) from error

    def named(self, keys: Collection[str]) -> list[tuple[str, str]]:
        """Each known key with the ROR ID of each organisation that has it."""
        return self._keyed("SELECT key, ror FROM names", keys)

    def located(self, keys: Collection[str]) -> dict[str, set[Place]]:
        found: dict[str, set[Place]] = {}
        for key, country, region in self._keyed("SELECT key, country, region FROM places", keys):
            found.setdefault(key, set()).add((country, region))
        return found

    def containing(self, key: str, limit: int) -> list[str]:
        query = "SELECT ror FROM endings WHERE key >= ? AND key < ? LIMIT ?"
        return [ror for (ror,) in self._rows(query, key, key + "\U0010ffff", limit)]

    def _keyed(self, select: str, keys: Collection[str]) -> list[Any]:
        every, found = list(keys), []
        for start in range(0, len(every), _KEYS_A_QUERY):
            some = every[start : start + _KEYS_A_QUERY]
            found += self._rows(f"{select} WHERE key IN ({','.join('?' * len(some))})", *some)
        return found

    def _rows(self, query: str, *values: object) -> list[Any]:
        try:
            return self._connection.execute(query, values).fetchall()
        except sqlite3.Error as error:
            self.close()
            raise InputError("organisations.index", path=self._path) from error


def write_index(organisations: Iterable[Organisation], folder: Path) -> int:
    """Replace the folder's index, or leave it as it was. Returns how many organisations it holds."""
    path = folder / FILE_NAME
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with part_file(folder) as part:
            with closing(_connect_to_part(part)) as connection:
                connection.executescript(_SCHEMA)
                for organisation in organisations:
                    _insert(connection, organisation)
                connection.commit()
                count: int = connection.execute("SELECT count(*) FROM organisations").fetchone()[0]
            _put_in_place(part, path)
    except (OSError, sqlite3.Error) as error:
        raise OutputError("organisations.unwritable", path=path, cause=error) from error
    return count


def _connect_to_part(part: Path) -> sqlite3.Connection:
    """Connect without SQLite's locks, which on macOS and NFS would collide with the claim on a part file."""
    return sqlite3.connect(f"file:{quote(os.fsencode(part), safe='')}?nolock=1", uri=True)


def _put_in_place(part: Path, path: Path) -> None:
    """Rename `part` to `path`. Windows refuses that while the desk has it open, so then copy in one transaction."""
    if not Path(f"{path}-journal").exists():  # A killed copy left it, and it would be played into the new file.
        with suppress(PermissionError):
            part.replace(path)
            return
    with closing(_connect_to_part(part)) as source, closing(sqlite3.connect(path, _WAIT_SECONDS)) as target:
        source.backup(target)


def _insert(connection: sqlite3.Connection, organisation: Organisation) -> None:
    ror = organisation.ror
    connection.execute("INSERT OR REPLACE INTO organisations VALUES (?, ?)", (ror, msgspec.json.encode(organisation)))
    keys = {name_key(name) for name in organisation.all_names}
    connection.executemany("INSERT OR IGNORE INTO names VALUES (?, ?)", [(key, ror) for key in keys if key])
    parts = keys.union(endings(organisation.name_ja), endings(organisation.name_en))
    connection.executemany("INSERT OR IGNORE INTO endings VALUES (?, ?)", [(key, ror) for key in parts if key])
    places = {latin_key(name) for name in (organisation.city, organisation.region, organisation.region_code)}
    rows = [(key, organisation.country, organisation.region) for key in places if key]
    connection.executemany("INSERT OR IGNORE INTO places VALUES (?, ?, ?)", rows)
