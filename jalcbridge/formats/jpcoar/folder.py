"""The folder of a JPCOAR export: one file for each work, named for its key."""

import os
import re
from collections.abc import Iterator
from hashlib import sha256
from html import unescape
from pathlib import Path

from jalcbridge.errors import OutputError
from jalcbridge.files import as_output_error, atomic_write, remove_abandoned_part

_PLAIN_KEY = re.compile(r"[a-z0-9_-]{4,40}(?::[a-z0-9_-]{1,40}){2}")
_KEY = re.compile(rb'identifierType="Local">([^<]+)<')


def file_name(key: str) -> str:
    """Return a name that no other key has, also where case is ignored."""
    if _PLAIN_KEY.fullmatch(key):
        return f"{key.replace(':', '.')}.xml"
    readable = re.sub(r"[^a-z0-9_]+", "-", key.lower())[:80]
    return f"{readable}-{sha256(key.encode(errors='replace')).hexdigest()[:12]}.xml"


class Folder:
    def __init__(self, path: Path) -> None:
        self._path, self._earlier, self._exists = path, set[str](), path.is_dir()
        if path.exists() and not path.is_dir():
            raise OutputError("export.not-a-folder", path=path)
        if path.is_dir():
            with as_output_error(path), os.scandir(path) as entries:
                for entry in entries:
                    remove_abandoned_part(entry)
                    self._earlier.add(entry.name)

    def write(self, key: str, document: bytes) -> None:
        """Write a work's file. One that would not change keeps its date."""
        name = file_name(key)
        path = self._path / name
        with as_output_error(path):
            if name not in self._earlier:
                self._create(path, document)
            elif path.read_bytes() != document:
                with atomic_write(path, sync=False) as file:
                    file.write(document)
        self._earlier.discard(name)

    def _create(self, path: Path, document: bytes) -> None:
        """With no earlier file to protect, one write does, and is much quicker than replacing."""
        if not self._exists:
            self._path.mkdir(parents=True, exist_ok=True)
            self._exists = True
        try:
            path.write_bytes(document)
        except BaseException:
            path.unlink(missing_ok=True)
            raise

    def remove(self, key: str) -> bool:
        """Delete the file that an earlier export wrote for a key, and return whether there was one."""
        if not self._earlier or (name := file_name(key)) not in self._earlier:
            return False
        self._earlier.discard(name)
        if is_ours := self._key_in(name) == key:
            with as_output_error(self._path / name):
                (self._path / name).unlink()
        return is_ours

    def untouched_keys(self) -> Iterator[str]:
        """Yield the key of each file that an earlier export wrote, and this run has not."""
        for name in sorted(self._earlier):
            if name.endswith(".xml") and (key := self._key_in(name)):
                yield key

    def _key_in(self, name: str) -> str:
        """Return the key that a file names, if the file is named for it."""
        path = self._path / name
        with as_output_error(path):
            found = _KEY.findall(path.read_bytes()) if path.is_file() else []
        key = unescape(found[-1].decode(errors="replace")) if found else ""
        return key if file_name(key) == name else ""
