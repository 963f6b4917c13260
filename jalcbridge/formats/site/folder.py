"""The site's folder. Only files that bear our stamp are replaced or removed, and no link is followed out of it."""

import os
import stat
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from jalcbridge.files import as_output_error, atomic_write, remove_abandoned_part
from jalcbridge.formats.site.layout import folded
from jalcbridge.formats.site.stamp import Stamp, read_stamp

_ENDINGS = (".html", ".htm", ".xml")
_WINDOWS_JUNCTION = 0xA0000003


class Folder:
    def __init__(self, path: Path) -> None:
        self._root = Path(os.path.realpath(path))
        self.written = self.unchanged = self.removed = 0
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
            file.unlink()
        self.removed += 1
        with suppress(OSError):
            for parent in file.parents[: path.count("/")]:
                parent.rmdir()
        return True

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


def _is_link(status: os.stat_result) -> bool:
    return stat.S_ISLNK(status.st_mode) or getattr(status, "st_reparse_tag", 0) == _WINDOWS_JUNCTION
