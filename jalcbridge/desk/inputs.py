"""The files of this session: those named on the command line, and copies of those dropped on the page.

The catalogue keeps what they said. A file is held only so that staff can unlock it, or insist on it.
"""

import os
import re
import shutil
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from secrets import token_hex
from tempfile import mkdtemp
from typing import IO, NamedTuple, TypeVar

from msgspec.structs import replace

from jalcbridge.api.cataloguing import SourceFile, check_input
from jalcbridge.errors import InputError, JalcBridgeError
from jalcbridge.model.findings import Finding

_LOCKED = ("inputs.password_needed", "inputs.wrong_password", "inputs.damaged_or_password")
_LONGEST_NAME = 70
_Value = TypeVar("_Value")


class Upload(NamedTuple):
    name: str
    """For a file of a dropped folder, its path from that folder's name on."""
    stream: IO[bytes]
    dated: float | None

    @property
    def folder(self) -> str:
        first, *rest = parts = self.name.split("/")
        return first if rest and not {"", ".", ".."} & {*parts} else ""


class Document(NamedTuple):
    """A copy of a work's own file, such as its PDF."""

    name: str
    path: Path


@dataclass
class Input:
    path: Path
    name: str
    is_copy: bool
    dated: float | None = None
    """The date of the file that it is a copy of."""
    password: str = field(default="", repr=False)
    is_locked: bool = False
    """A zip that waits for its password."""
    is_waiting: bool = True
    """It has not been handed in yet."""
    is_complete: bool = False
    """Staff say that it and those dropped with it hold every work. They wait until staff confirm that."""
    is_doubted: bool = False
    """Some of its records were not taken, as older or as other works."""
    id: str = field(default_factory=lambda: token_hex(8))

    @property
    def source(self) -> Path | SourceFile:
        return SourceFile(self.name, self.path, self.dated) if self.is_copy else self.path

    def holds(self, name: str) -> bool:
        """Return whether the name is its own, or that of a file inside it."""
        return name == self.name or name.startswith((f"{self.name}/", f"{self.name}{os.sep}"))


class Inputs:
    """Copies are kept in `folder`, whose path staff never see."""

    def __init__(self, folder: Path) -> None:
        self.files: list[Input] = []
        self.vanishing: int | None = None
        """How many works the complete files would make vanish, while staff are being asked."""
        self.documents: list[Document] = []
        """Held until there are records to attach them to."""
        self.has_new_attachments = False
        """Files have been stored that staff have not been shown."""
        self._folder = folder
        self._hidden = re.compile(re.escape(f"{folder}{os.sep}") + r"\w+[/\\]")

    def add(self, path: Path, password: str = "") -> Input:
        return self._admit(Input(path, str(path), is_copy=False, password=password))

    def add_copy(self, name: str, stream: IO[bytes], dated: float | None = None) -> Input:
        path = self.keep(name, stream)
        try:
            return self._admit(Input(path, path.name, is_copy=True, dated=dated))
        except InputError:
            path.unlink()
            raise

    def add_folder(self, name: str, files: Iterable[Upload]) -> Input:
        """Add a copy of a dropped folder, which is read as one named on the command line would be."""
        folder = Path(mkdtemp(dir=self._folder))
        try:
            for file in files:
                *parents, own = map(_safe, file.name.split("/")[1:])
                path = folder.joinpath(*parents, own)
                while path.exists():  # Two names may have been made safe alike.
                    path = path.with_stem(f"{path.stem}_")
                _write(path, file.stream)
                if file.dated:
                    os.utime(path, (file.dated, file.dated))
            return self._admit(Input(folder, _safe(name), is_copy=True))
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise

    def keep(self, name: str, stream: IO[bytes]) -> Path:
        path = Path(mkdtemp(dir=self._folder), _safe(name))
        _write(path, stream)
        return path

    def _admit(self, file: Input) -> Input:
        try:
            check_input(file.source, file.password)
        except InputError as error:
            if error.message_id not in _LOCKED:
                raise
            file.is_locked = True
        self.files.append(file)
        return file

    def unlock(self, file: Input, password: str) -> None:
        check_input(file.source, password)
        file.password, file.is_locked = password, False

    def remove(self, *files: Input) -> None:
        for file in files:
            self.files.remove(file)
            if file.is_copy:
                shutil.rmtree(file.path if file.path.is_dir() else file.path.parent, ignore_errors=True)
            if file.is_complete:
                self.vanishing = None

    def waiting(self, *, complete: bool) -> list[Input]:
        return [file for file in self.files if file.is_waiting and file.is_complete == complete]

    @property
    def needs_staff(self) -> bool:
        return any(file.is_waiting or file.is_doubted for file in self.files)

    def reworded(self, error: JalcBridgeError) -> JalcBridgeError:
        error.params = {name: self._shown(value) for name, value in error.params.items()}
        return error

    def renamed(self, finding: Finding) -> Finding:
        return replace(finding, params=tuple((name, self._shown(value)) for name, value in finding.params))

    def _shown(self, value: _Value) -> _Value | str:
        """Return the value with a copy's path replaced by the name that it was dropped with."""
        return self._hidden.sub("", str(value)) if isinstance(value, str | Path) else value


def _write(path: Path, stream: IO[bytes]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        shutil.copyfileobj(stream, file)


def _safe(name: str) -> str:
    """Return a name that every file system takes, and that leads nowhere else."""
    name = re.sub(r'[\x00-\x1f<>:"|?*\ud800-\udfff]', "_", re.split(r"[/\\]", name)[-1])[-_LONGEST_NAME:].strip(". ")
    return f"_{name}" if re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?|", name) else name
