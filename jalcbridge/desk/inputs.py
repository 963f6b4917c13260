"""The files on the desk: those named on the command line, and copies of those dropped on the page."""

import filecmp
import os
import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from tempfile import mkdtemp
from typing import IO, TypeVar

from msgspec.structs import replace

from jalcbridge.api.reading import read_inputs
from jalcbridge.errors import InputError, JalcBridgeError
from jalcbridge.model.findings import Finding
from jalcbridge.model.work import Item, Omitted, Work

_LOCKED = ("inputs.password_needed", "inputs.wrong_password", "inputs.damaged_or_password")
_LONGEST_NAME = 70
_Value = TypeVar("_Value")


@dataclass
class Input:
    path: Path
    name: str
    is_copy: bool
    password: str = field(default="", repr=False)
    is_locked: bool = False
    """A zip that waits for its password."""


class Inputs:
    """Copies are kept in `folder`, whose path staff never see."""

    def __init__(self, folder: Path) -> None:
        self.files: list[Input] = []
        self._folder = folder
        self._hidden = re.compile(re.escape(f"{folder}{os.sep}") + r"\w+[/\\]")

    def add(self, path: Path, password: str = "") -> None:
        self._admit(Input(path, str(path), is_copy=False, password=password))

    def add_copy(self, name: str, stream: IO[bytes]) -> None:
        """The same file dropped twice is there once. Another file of the same name gets a number."""
        path = self.keep(self._unused(_safe(name)), stream)
        if any(each.path.is_file() and filecmp.cmp(each.path, path, shallow=False) for each in self.files):
            path.unlink()
            return
        try:
            self._admit(Input(path, path.name, is_copy=True))
        except InputError:
            path.unlink()
            raise

    def keep(self, name: str, stream: IO[bytes]) -> Path:
        path = Path(mkdtemp(dir=self._folder), _safe(name))
        with path.open("wb") as file:
            shutil.copyfileobj(stream, file)
        return path

    def _unused(self, name: str) -> str:
        taken = {each.name for each in self.files}
        names = (name if number == 1 else f"({number}) {name}" for number in count(1))
        return next(each for each in names if each not in taken)

    def _admit(self, file: Input) -> None:
        try:
            next(self._read([file], assume_public=False, keep_raw=False), None)
        except InputError as error:
            if error.message_id not in _LOCKED:
                raise
            file.is_locked = True
        self.files.append(file)

    def unlock(self, file: Input, password: str) -> None:
        file.password = password
        next(self._read([file], assume_public=False, keep_raw=False), None)
        file.is_locked = False

    def remove(self, file: Input) -> None:
        self.files.remove(file)
        if file.is_copy:
            file.path.unlink(missing_ok=True)

    @property
    def readable(self) -> list[Input]:
        return [file for file in self.files if not file.is_locked]

    def items(self, *, assume_public: bool, keep_raw: bool = False) -> Iterator[Item]:
        return self._read(self.readable, assume_public=assume_public, keep_raw=keep_raw)

    def _read(self, files: list[Input], *, assume_public: bool, keep_raw: bool) -> Iterator[Item]:
        try:
            for file in files:
                items = read_inputs(file.path, assume_public=assume_public, keep_raw=keep_raw, password=file.password)
                yield from map(self._renamed, items) if file.is_copy else items
        except InputError as error:
            raise self.reworded(error) from None

    def reworded(self, error: JalcBridgeError) -> JalcBridgeError:
        error.params = {name: self.shown(value) for name, value in error.params.items()}
        return error

    def _renamed(self, item: Item) -> Item:
        if isinstance(item, Work):
            item.origin, item.findings = self.shown(item.origin), list(map(self.renamed, item.findings))
        elif isinstance(item, Omitted):
            return Omitted(self.shown(item.key), self.renamed(item.finding))
        return self.renamed(item) if isinstance(item, Finding) else item

    def renamed(self, finding: Finding) -> Finding:
        return replace(finding, params=tuple((name, self.shown(value)) for name, value in finding.params))

    def shown(self, value: _Value) -> _Value | str:
        """A copy goes by the name that it was dropped with."""
        return self._hidden.sub("", str(value)) if isinstance(value, str | Path) else value

    def fingerprint(self) -> list[tuple[Path, int, int]]:
        """It changes when one of staff's own files does."""
        files = [path for file in self.readable for path in (file.path, *_inside(file.path)) if path.is_file()]
        return [(path, path.stat().st_size, path.stat().st_mtime_ns) for path in files]


def _inside(folder: Path) -> Iterator[Path]:
    """Not the ledger and our other files, which change as staff work."""
    for path in sorted(folder.glob("**/*")):
        if not any(part.startswith(("jalcbridge", ".", "~$")) for part in path.relative_to(folder).parts):
            yield path


def _safe(name: str) -> str:
    """A name that every file system takes, and that leads nowhere else."""
    name = re.sub(r'[\x00-\x1f<>:"|?*\ud800-\udfff]', "_", re.split(r"[/\\]", name)[-1])[-_LONGEST_NAME:].strip(". ")
    return f"_{name}" if re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?|", name) else name
