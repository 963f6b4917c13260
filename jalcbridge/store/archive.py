"""The backup file: a zip whose manifest gives the format's version and each member's size and checksum."""

import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path
from typing import IO

import msgspec
from msgspec import Struct, json

from jalcbridge.errors import InputError
from jalcbridge.store.blobs import FOLDER_NAME

FORMAT = 1
STORE, SETTINGS, SANDBOX = "jalcbridge.sqlite", "jalcbridge.toml", "jalcbridge-sandbox.sqlite"
FILES = FOLDER_NAME

_APPLICATION, _MANIFEST = "jalcbridge-backup", "manifest.json"
_LARGEST_MANIFEST, _CHUNK = 256 * 2**20, 2**20
_FIRST_NAME_AT = 30
_UNSAFE_PART = re.compile(r'(?i)|.*[. ]|.*[\x00-\x1f\\:*?"<>|].*|(con|prn|aux|nul|com[0-9]|lpt[0-9])(\..*)?', re.DOTALL)
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError, KeyError, OSError)


class Member(Struct, frozen=True):
    size: int
    sha256: str


class _Stamp(Struct, frozen=True):
    application: str
    format: int


class Manifest(_Stamp, frozen=True):
    made_at: str
    members: dict[str, Member]
    had_ror_index: bool = False


def is_member_name(name: str) -> bool:
    """Return whether a backup may hold this name: on every system, it stays inside the store's folder."""
    folder, *parts = name.split("/")
    is_attached = folder == FILES and bool(parts) and not any(map(_UNSAFE_PART.fullmatch, parts))
    return is_attached or name in (STORE, SETTINGS, SANDBOX)


def starts_as_backup(path: Path) -> bool:
    """Return whether the file is a zip whose first member is the store. Its end may be damaged."""
    with path.open("rb") as file:
        head = file.read(_FIRST_NAME_AT + len(STORE))
    return head.startswith(b"PK") and head[_FIRST_NAME_AT:] == STORE.encode()


def write(file: IO[bytes], members: Mapping[str, Path], made_at: str, *, had_ror_index: bool) -> None:
    written = {}
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, path in members.items():
            with path.open("rb") as source, archive.open(name, "w", force_zip64=True) as target:
                written[name] = _copy(iter(lambda: source.read(_CHUNK), b""), target)
        archive.writestr(_MANIFEST, json.encode(Manifest(_APPLICATION, FORMAT, made_at, written, had_ror_index)))


class Archive:
    """An open backup whose manifest and names have been checked."""

    def __init__(self, archive: zipfile.ZipFile, path: Path) -> None:
        self._archive, self._path = archive, path
        self.manifest = self._manifest()
        names = [name for name in archive.namelist() if name != _MANIFEST]
        if unsafe := [name for name in (*names, *self.manifest.members) if not is_member_name(name)]:
            raise InputError("backup.unsafe", path=path, name=ascii(unsafe[0][:200]))
        if odd := sorted({STORE, *names}.symmetric_difference(self.manifest.members)):
            raise InputError("backup.damaged", path=path, cause=odd[0])

    def _manifest(self) -> Manifest:
        if _MANIFEST not in self._archive.namelist():
            raise InputError("backup.foreign", path=self._path)
        data = b"".join(self._chunks(_MANIFEST, _LARGEST_MANIFEST))
        try:
            stamp = json.decode(data, type=_Stamp)
            if stamp.application == _APPLICATION and stamp.format > FORMAT:
                raise InputError("backup.newer", path=self._path, found=stamp.format, known=FORMAT)
            if (stamp.application, stamp.format) == (_APPLICATION, FORMAT):
                return json.decode(data, type=Manifest)
        except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
            raise InputError("backup.foreign", path=self._path) from error
        raise InputError("backup.foreign", path=self._path)

    def verify(self) -> None:
        for name in self.manifest.members:
            self.extract(name, None)

    def extract(self, name: str, target: IO[bytes] | None) -> None:
        """Copy a member, and raise `InputError` if it is not what the manifest says."""
        expected = self.manifest.members[name]
        if _copy(self._chunks(name, expected.size), target) != expected:
            raise InputError("backup.damaged", path=self._path, cause=name)

    def is_same(self, name: str, path: Path) -> bool:
        """Return whether a file has the bytes of a member."""
        with path.open("rb") as file:
            return _copy(iter(lambda: file.read(_CHUNK), b""), None) == self.manifest.members[name]

    def _chunks(self, name: str, limit: int) -> Iterator[bytes]:
        try:
            if self._archive.getinfo(name).file_size > limit:
                raise InputError("backup.damaged", path=self._path, cause=name)
            with self._archive.open(name) as member:
                while chunk := member.read(_CHUNK):
                    yield chunk
        except _DAMAGE as error:
            raise InputError("backup.damaged", path=self._path, cause=name) from error


@contextmanager
def opened(file: IO[bytes], path: Path) -> Iterator[Archive]:
    try:
        archive = zipfile.ZipFile(file)
    except _DAMAGE as error:
        file.seek(0)
        raise InputError(
            "backup.damaged" if file.read(2) == b"PK" else "backup.foreign", path=path, cause=error
        ) from None
    with archive:
        yield Archive(archive, path)


def _copy(chunks: Iterator[bytes], target: IO[bytes] | None) -> Member:
    size, digest = 0, sha256()
    for chunk in chunks:
        size += len(chunk)
        digest.update(chunk)
        if target:
            target.write(chunk)
    return Member(size, digest.hexdigest())
