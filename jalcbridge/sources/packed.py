"""The files inside zip and gzip files, unpacked as they are read and never to disk."""

import calendar
import gzip
import io
import zipfile
import zlib
from collections import deque
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from typing import IO, Any, BinaryIO

from jalcbridge.errors import InputError
from jalcbridge.sources.limits import EXPANSION_ALLOWANCE, MAX_EXPANSION, MAX_MEMBERS, MAX_PACKING, MAX_UNPACKED_BYTES
from jalcbridge.sources.refusals import PackingLimitError
from jalcbridge.streams import BLOCK, stream_of

_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_AES = 99
_UNDATED_YEAR = 1980
_FURTHEST_BEHIND_UTC = 12 * 3600
_DAMAGE = (EOFError, OSError, ValueError, NotImplementedError, zlib.error, zipfile.BadZipFile)


class Allowance:
    """How much one packed file, with all that is packed inside it, may still unpack to."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.packed = 0
        self.unpacked = 0

    def check(self, more: int = 0, depth: int = 0) -> None:
        size = self.unpacked + more
        if depth > MAX_PACKING:
            raise PackingLimitError("inputs.packed_too_deep", name=self.name, limit=MAX_PACKING)
        if size > MAX_UNPACKED_BYTES or size > max(EXPANSION_ALLOWANCE, self.packed * MAX_EXPANSION):
            limit = MAX_UNPACKED_BYTES // 1024**3
            raise PackingLimitError("inputs.unpacks_too_large", name=self.name, limit=limit, times=MAX_EXPANSION)

    def counting(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        for block in blocks:
            self.packed += len(block)
            yield block

    def unpacking(self, file: io.BufferedIOBase, damage: InputError) -> Iterator[bytes]:
        """Yield the blocks of `file`. Where it is damaged, all that came before is still given."""
        while True:
            try:
                block = file.read1(BLOCK)
            except InputError:
                raise
            except Exception as error:  # each decompressor and cipher has errors of its own
                raise damage from error
            if not block:
                return
            self.unpacked += len(block)
            self.check()
            yield block


def check_gzip(head: bytes, name: str) -> None:
    """Refuse a file that unpacks to too much.

    A gzip file does not state its size, so its start is unpacked on trial before any record is read.
    """
    trial, cut = Allowance(name), InputError("inputs.damaged", name=name)
    trial.packed = len(head)
    try:
        deque(trial.unpacking(gzip.GzipFile(fileobj=io.BytesIO(head)), cut), maxlen=0)
    except InputError as error:
        if error is not cut:
            raise


def gunzipped(stream: IO[bytes], name: str, allowance: Allowance) -> BinaryIO:
    return stream_of(allowance.unpacking(gzip.GzipFile(fileobj=stream), InputError("inputs.damaged", name=name)))


class Zip:
    def __init__(
        self, stream: IO[bytes], name: str, allowance: Allowance, password: Callable[[str], str | None]
    ) -> None:
        self._name, self._allowance, self._password = name, allowance, password
        try:
            self._archive = _opened(stream)
        except _DAMAGE as error:
            raise InputError("inputs.damaged", name=name) from error
        entries = self._archive.infolist()
        if len(entries) > MAX_MEMBERS:
            raise PackingLimitError("inputs.too_many_members", name=name, limit=f"{MAX_MEMBERS:,}")
        allowance.check(sum(entry.file_size for entry in entries))
        # Not `is_dir`: on Windows it takes the second byte of 表 in cp932, a backslash, for a folder's ending.
        named = ((_name_of(each), each) for each in entries)
        self.members = sorted((member for member in named if not member[0].endswith("/")), key=lambda m: m[0])

    def packed_by(self, names: Collection[str]) -> float | None:
        """Return the latest moment at which any of these members can have been saved, if the zip dates them all.

        A zip gives local times with no zone, so each is read in the zone that makes it latest.
        """
        times = [entry.date_time for name, entry in self.members if name in names]
        if not times or any(time[0] <= _UNDATED_YEAR or not 1 <= time[1] <= 12 for time in times):
            return None
        return max(map(calendar.timegm, times)) + _FURTHEST_BEHIND_UTC

    def unlock(self) -> None:
        """Find the password. A wrong password is one fault of the zip, not one for each file in it."""
        if locked := next((entry for _, entry in self.members if entry.flag_bits & _ENCRYPTED), None):
            self._open(locked, self._name).close()

    def stream(self, entry: Any, name: str) -> BinaryIO:
        damage = InputError(
            "inputs.damaged_or_password" if entry.flag_bits & _ENCRYPTED else "inputs.damaged", name=name
        )
        return stream_of(self._allowance.unpacking(self._open(entry, name), damage))

    def _open(self, entry: Any, name: str) -> Any:
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("inputs.compression", name=name)
        for password in self._spellings() if entry.flag_bits & _ENCRYPTED else [None]:
            try:
                return self._archive.open(entry, pwd=password)
            except Exception as error:
                if type(error) is not RuntimeError:  # that one is a wrong password
                    raise InputError("inputs.damaged", name=name) from error
        raise InputError("inputs.wrong_password", name=self._name)

    def _spellings(self) -> list[bytes | None]:
        """Windows tools encode a password in cp932, and one copied from a page may bring spaces along."""
        if not (password := self._password(self._name)):
            raise InputError("inputs.password_needed", name=self._name)
        texts = (password, password.strip() or password)
        return [*dict.fromkeys(text.encode(encoding, "replace") for text in texts for encoding in ("utf-8", "cp932"))]


def _opened(stream: IO[bytes]) -> Any:
    archive = zipfile.ZipFile(stream)
    if all(entry.compress_type != _AES for entry in archive.infolist()):
        return archive
    from pyzipper import AESZipFile, BadZipFile  # type: ignore[import-untyped]

    try:
        return AESZipFile(stream)
    except BadZipFile as error:
        raise zipfile.BadZipFile from error


def _name_of(entry: zipfile.ZipInfo) -> str:
    """Japanese Windows writes names in cp932 and macOS in UTF-8, and neither says so."""
    for encoding in () if entry.flag_bits & _UTF8_NAME else ("utf-8", "cp932"):
        with suppress(UnicodeError):
            return str(entry.orig_filename).encode("cp437").decode(encoding).replace("\\", "/")
    return entry.filename
