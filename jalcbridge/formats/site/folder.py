"""The site's folder. Only files that bear our stamp are replaced or removed, and no link is followed out of it."""

import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from jalcbridge.files import as_output_error, atomic_write, remove_abandoned_part
from jalcbridge.formats.site.layout import folded
from jalcbridge.formats.site.stamp import Stamp, read_stamp
from jalcbridge.resolve.attached import SERVED_NAME
from jalcbridge.store.blobs import is_intact

_ENDINGS = (".html", ".htm", ".xml")
_WINDOWS_JUNCTION = 0xA0000003


class Folder:
    def __init__(self, path: Path) -> None:
        self._root = Path(os.path.realpath(path))
        self.written = self.unchanged = self.removed = 0
        self.served: set[str] = set()
        """The attached files that `stamps` has met or `copy` has written."""
        with as_output_error(path):
            self._root.mkdir(parents=True, exist_ok=True)

    def stamps(self, below: str = "") -> Iterator[Stamp]:
        """Of every file that earlier runs wrote. What a killed run left half-written is cleared away."""
        with as_output_error(self._root / below), os.scandir(self._root / below) as entries:
            for entry in entries:
                remove_abandoned_part(entry)
                path = below + entry.name
                if not os.access(entry.path, os.R_OK):
                    continue
                if entry.is_dir(follow_symlinks=False):
                    if entry.name != ".git" and not _is_link(entry.stat(follow_symlinks=False)):
                        yield from self.stamps(f"{path}/")
                elif entry.is_file(follow_symlinks=False) and _is_served(entry.name):
                    self.served.add(path)
                elif entry.is_file(follow_symlinks=False) and (stamp := self._examine(path)):
                    yield stamp

    def _examine(self, path: str) -> Stamp | None:
        return self._stamp(path) if path.lower().endswith(_ENDINGS) else None

    def _stamp(self, path: str) -> Stamp | None:
        stamp = read_stamp(self._root / path)
        return stamp if stamp and folded(stamp.path) == folded(path) else None

    def read(self, path: str) -> bytes:
        with as_output_error(self._root / path):
            return (self._root / path).read_bytes()

    def write(self, path: str, text: str) -> bool:
        """False if something of someone else's is in the way. A file that is already right is not touched."""
        file, data = self._root / path, text.encode()
        with as_output_error(file):
            if not self._is_clear(path):
                return False
            size = file.stat().st_size if file.exists() else 0
            if size == len(data) and file.read_bytes() == data:
                self.unchanged += 1
                return True
            if size and not self._stamp(path):  # An empty file is what a power cut leaves of a page.
                return False
        with atomic_write(file, sync=False) as stream:
            stream.write(data)
        self.written += 1
        return True

    def remove(self, path: str) -> bool:
        """With the folders that this leaves empty. False if no such file is ours."""
        file = self._root / path
        with as_output_error(file):
            stamp = self._stamp(path) if self._is_clear(path) and file.exists() else None
            if not stamp or stamp.path != path:
                return False
        self._unlink(path)
        return True

    def copy(self, path: str, source: Path, checksum: str) -> bool:
        """Put an attached file there. False if something is in the way, or the stored file is missing or damaged."""
        file = self._root / path
        with as_output_error(file):
            if not self._is_clear(path):
                return False
            if is_intact(file, checksum):
                self.unchanged += 1
                return True
            if not is_intact(source, checksum):
                return False
        with atomic_write(file, sync=False) as stream, source.open("rb") as stored:
            shutil.copyfileobj(stored, stream)
        self.written += 1
        self.served.add(path)
        return True

    def mentions(self, page: str, text: str) -> bool:
        """Return whether there is such a page, and it has the text."""
        return (self._root / page).is_file() and text.encode() in self.read(page)

    def remove_served(self, path: str) -> None:
        self._unlink(path)

    def _unlink(self, path: str) -> None:
        file = self._root / path
        with as_output_error(file):
            file.unlink()
        self.removed += 1
        with suppress(OSError):
            for parent in file.parents[: path.count("/")]:
                parent.rmdir()

    def _is_clear(self, path: str) -> bool:
        """Whether what exists of the path is plain folders, and at its end a plain file."""
        place, names = self._root, path.split("/")
        for depth, name in enumerate(names, 1):
            place /= name
            try:
                status = place.lstat()
            except FileNotFoundError:
                return True
            is_plain = stat.S_ISREG if depth == len(names) else stat.S_ISDIR
            if _is_link(status) or not is_plain(status.st_mode):
                return False
        return True


def _is_served(name: str) -> bool:
    found = SERVED_NAME.search(name)
    return bool(found and name[: found.start()][-1:] in ("", "."))


def _is_link(status: os.stat_result) -> bool:
    return stat.S_ISLNK(status.st_mode) or getattr(status, "st_reparse_tag", 0) == _WINDOWS_JUNCTION
