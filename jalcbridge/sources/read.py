"""Everything that can be an input, as one stream of items."""

import os
import re
import sys
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import closing
from functools import cache, partial
from itertools import filterfalse
from pathlib import Path, PurePosixPath
from stat import S_ISREG
from typing import IO, TYPE_CHECKING, Any, NamedTuple, TypeAlias

from jalcbridge.errors import InputError
from jalcbridge.model.findings import Finding
from jalcbridge.model.work import Item, Work
from jalcbridge.sources.forms import read_file, read_tables
from jalcbridge.sources.jsonfiles import read_value
from jalcbridge.sources.options import Options, Password
from jalcbridge.sources.people import with_owner_in_doubt
from jalcbridge.sources.refusals import ForeignFileError, PackingLimitError, reported
from jalcbridge.streams import as_utf8, blocks_of, peek, stream_of
from jalcbridge.tables import OLD_OFFICE_MARK, WORKBOOK_PART, ZIP_MARKS, rewound

if TYPE_CHECKING:
    from jalcbridge.sources.packed import Allowance, Zip

Inputs: TypeAlias = "str | os.PathLike[str] | Mapping[str, Any] | Item | Iterable[Inputs]"
_Member: TypeAlias = tuple[str, Callable[[], Iterator[Item]]]

STDIN = "-"
_GZIP_MARK = b"\x1f\x8b"
_JUNK = r"(?i)\.[^.].*|~\$.*|__MACOSX|Thumbs\.db|desktop\.ini|.*:Zone\.Identifier|.*\.sqlite[-.].*"
_VERSION_1_FILES = (
    r"(?i)(?:basic|paper|conference|biblio|prize|patent|career|society|competitiveFund|academicBackground"
    r"|research(?:Area|Keyword)|(?:committee|teaching)(?:Career|Experience))(?:_\w+)?\.csv|.*_00\.csv"
)


class SourceFile(NamedTuple):
    """Where the items that follow come from. Items in memory have no name; a pipe has no path and no date."""

    name: str
    path: Path | None = None
    dated: float | None = None

    def digest(self) -> bytes | None:
        from hashlib import file_digest

        if self.path is None:
            return None
        try:
            with self.path.open("rb") as file:
                return file_digest(file, "sha256").digest()
        except OSError as error:
            raise InputError("inputs.unreadable", name=self.name, cause=error.strerror or error) from error


_MEMORY = SourceFile("")


def read_inputs(
    inputs: Inputs, *, assume_public: bool = False, keep_raw: bool = False, password: Password = None
) -> Iterator[Item]:
    """Read paths, folders, `-`, records already in memory and `Item`s, or any iterable of those.

    A file named in a list is an `InputError` before anything is yielded if it is missing, empty or foreign. Inside a
    folder or zip, such a file is only reported.
    """
    items = read_files(inputs, assume_public=assume_public, keep_raw=keep_raw, password=password)
    yield from (item for item in items if not isinstance(item, SourceFile))


def read_files(
    inputs: Inputs, *, assume_public: bool = False, keep_raw: bool = False, password: Password = None
) -> Iterator[Item | SourceFile]:
    """Read as `read_inputs` does, and yield a `SourceFile` before the items of each file."""
    reader = _Reader(Options(assume_public, keep_raw), password)
    if isinstance(inputs, list | tuple):
        for each in inputs[1:]:
            if isinstance(each, str | os.PathLike) and each != STDIN:
                reader.check(Path(each))
    told = None
    for item in reader.read(inputs):
        if reader.source is not told:
            yield (told := reader.source)
        yield item


class _Reader:
    def __init__(self, options: Options, password: Password) -> None:
        self._options = options
        self._password = cache(password if callable(password) else lambda _: password or "")
        self._in_memory = 0
        self.source = _MEMORY
        """The file that is being read."""

    def read(self, source: Inputs) -> Iterator[Item]:
        self.source = _MEMORY
        if isinstance(source, Item):
            yield with_owner_in_doubt(source) if isinstance(source, Work) else source
        elif isinstance(source, Mapping):
            self._in_memory += 1
            yield from read_value(source, f"input#{self._in_memory}", self._options)
        elif isinstance(source, SourceFile) and source.path:  # A copy, with its original's name and date.
            yield from self._copy(source.path, source.name, source.dated)
        elif source == STDIN:
            self.source = SourceFile("stdin")
            yield from _to_the_end(self._stream(_standard_input(), "stdin"), "stdin")
        elif isinstance(source, str | os.PathLike):
            if not os.fspath(source):
                raise InputError("inputs.missing", name='""')
            yield from self._path(Path(source))
        elif isinstance(source, Iterable) and not isinstance(source, bytes | bytearray) and not hasattr(source, "read"):
            for each in source:
                yield from self.read(each)
        else:
            raise InputError("inputs.not_an_input", kind=type(source).__name__)

    def check(self, path: Path) -> None:
        """Read as far as the first record. A pipe can be read only once, so it is left until its turn."""
        if os.path.isfile(path) or os.path.isdir(path) or not os.path.exists(path):  # noqa: PTH110, PTH112, PTH113
            with closing(self._path(path)) as items:
                next(items, None)

    def _path(self, path: Path) -> Generator[Item, None, None]:
        name = _printable(path)
        if os.path.isdir(path):  # noqa: PTH112 (pathlib raises for a name that is too long)
            yield from _members(((_printable(file), partial(self._file, file)) for file in _files_in(path)), name)
        else:
            yield from _to_the_end(self._file(path), name)

    def _copy(self, path: Path, name: str, dated: float | None) -> Iterator[Item]:
        if not path.is_dir():
            return _to_the_end(self._file(path, name, dated), name)
        named = ((f"{name}/{file.relative_to(path).as_posix()}", file) for file in _files_in(path))
        return _members(((label, partial(self._file, file, label)) for label, file in named), name)

    def _file(self, path: Path, name: str = "", dated: float | None = None) -> Iterator[Item]:
        name = name or _printable(path)
        try:
            with path.open("rb") as file:
                status = os.fstat(file.fileno())
                dated = dated or status.st_mtime
                self.source = SourceFile(name, path, dated) if S_ISREG(status.st_mode) else SourceFile(name)
                yield from self._stream(file, name)
        except FileNotFoundError:
            raise InputError("inputs.missing", name=name) from None
        except OSError as error:
            raise InputError("inputs.unreadable", name=name, cause=error.strerror or error) from error

    def _stream(
        self, stream: IO[bytes], name: str, allowance: "Allowance | None" = None, depth: int = 0
    ) -> Iterator[Item]:
        head, whole = peek(stream)
        if head.startswith(OLD_OFFICE_MARK):
            return read_tables(whole, name, self._options)
        if not head.startswith((_GZIP_MARK, *ZIP_MARKS)):
            return read_file(whole, name, self._options)
        from jalcbridge.sources.packed import Allowance, Zip, check_gzip, gunzipped

        allowance = allowance or Allowance(name)
        allowance.check(depth=depth + 1)
        if head.startswith(_GZIP_MARK):
            check_gzip(head, allowance.name)
            packed = whole if depth else stream_of(allowance.counting(blocks_of(whole)))
            return self._stream(gunzipped(packed, name, allowance), name, allowance, depth + 1)
        file = rewound(stream, whole, name)
        allowance.packed += 0 if depth else file.seek(0, os.SEEK_END)
        archive = Zip(file, name, allowance, self._password)
        names = [member for member, _ in archive.members]
        if WORKBOOK_PART in names:
            file.seek(0)
            return read_tables(file, name, self._options)
        if "[Content_Types].xml" in names or "mimetype" in names:
            raise ForeignFileError("inputs.foreign", name=name)
        if not depth and self.source.dated and (saved := archive.packed_by({*filterfalse(_is_junk, names)})):
            self.source = self.source._replace(dated=min(self.source.dated, saved))
        return self._zip(archive, name, allowance, depth + 1)

    def _zip(self, archive: "Zip", name: str, allowance: "Allowance", depth: int) -> Iterator[Item]:
        def read(entry: object, label: str) -> Iterator[Item]:
            return self._stream(archive.stream(entry, label), label, allowance, depth)

        archive.unlock()
        members = [(f"{name}/{path}", entry) for path, entry in archive.members if not _is_junk(path)]
        old = [each for each in members if re.fullmatch(_VERSION_1_FILES, PurePosixPath(each[0]).name)]
        if old and not any(_is_version_2(archive.stream(entry, label)) for label, entry in old):
            raise InputError("inputs.version_1", name=name)
        return _members(((label, partial(read, entry, label)) for label, entry in members), name, is_packed=True)


def _members(members: Iterable[_Member], name: str, *, is_packed: bool = False) -> Iterator[Item]:
    """Yield the records of each file.

    One file's fault does not stop the others; but if none can be read, the folder or zip is itself refused.
    """
    held: list[tuple[InputError, str]] = []
    was_read = False
    for label, read in members:
        try:
            for item in read():
                was_read = True
                yield item
        except InputError as error:
            if is_packed and isinstance(error, PackingLimitError):
                raise
            held.append((error, label))
    if not was_read:
        faults = (error for error, _ in held if not isinstance(error, ForeignFileError))
        raise next(faults, ForeignFileError("inputs.nothing_inside", name=name))
    yield from (reported(*each) for each in held)


def _to_the_end(items: Iterator[Item], name: str) -> Iterator[Item]:
    """Yield a file's records.

    A file that breaks off after some records keeps them, and the loss of the rest is reported.
    """
    has_records = False
    try:
        for item in items:
            has_records = has_records or not isinstance(item, Finding)
            yield item
    except InputError as error:
        if not has_records or isinstance(error, PackingLimitError):
            raise
        yield reported(error, name)


def is_empty_folder(path: Path) -> bool:
    """Return whether it is a folder in which there is no file to read."""
    return os.path.isdir(path) and next(_files_in(path), None) is None  # noqa: PTH112


def _files_in(folder: Path) -> Iterator[Path]:
    """Yield a folder's files in order of name.

    A linked folder is followed once; what is not a plain file, such as a pipe, is never opened.
    """
    visited, waiting = set(), [folder]
    while waiting:
        path = waiting.pop()
        try:
            if not path.is_dir():
                yield from [path] if path.is_file() or not path.exists() else []
            elif (real := path.resolve()) not in visited:
                visited.add(real)
                inside = (each for each in path.iterdir() if not _is_junk(each.name))
                waiting += sorted(inside, key=lambda each: each.name, reverse=True)
        except OSError:
            yield path  # opening it reports the cause


def _is_junk(path: str) -> bool:
    return any(re.fullmatch(_JUNK, part) for part in path.split("/"))


def _is_version_2(stream: IO[bytes]) -> bool:
    start = as_utf8(stream).read(4096).decode("utf-8", "replace")
    return re.match(r'"?[a-z_]+"?[,;\t]*\s*\n|\s*[\[{]|(?s:.*)(?:アクション名|公開の有無)', start) is not None


def _standard_input() -> IO[bytes]:
    if sys.stdin is None or not hasattr(sys.stdin, "buffer") or sys.stdin.isatty():
        raise InputError("inputs.no_stdin")
    return sys.stdin.buffer


def _printable(path: Path) -> str:
    """Return a name that can be written, even if it is not valid Unicode, as when Linux unpacks a Windows zip."""
    name = str(path)
    try:
        name.encode("utf-8")
    except UnicodeEncodeError:
        return os.fsencode(name).decode("cp932", "replace")
    return name
