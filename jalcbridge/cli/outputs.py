"""The files that a command writes: never over something it reads, and whole or not at all."""

import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from jalcbridge.cli import terminal
from jalcbridge.configuration import FILE_NAME
from jalcbridge.errors import OutputError
from jalcbridge.files import atomic_write, check_writable
from jalcbridge.settings import Settings

if TYPE_CHECKING:
    from jalcbridge.model.record import Record

STANDARD_OUTPUT = Path("/dev/stdout")
"""On Windows too."""
_SOURCE_MARKS = '"insert"|"rm:id"|"@context"|アクション名|"researchers"|"accn"|<grantAward'.encode()
"""An export is not written over, as `convert -o *.jsonl` would have it."""


def check_outputs(
    outputs: Iterable[Path | None], inputs: Collection[str | Path] = (), settings: Settings | None = None
) -> None:
    """Refuse, before any work, an output that is an input, staff's own file, another output, or can't be written."""
    stored = (settings.corrections, settings.ledger) if settings else ()
    kept = [Path(path) for path in (*inputs, *stored, FILE_NAME) if path]
    written: list[Path] = []
    for output in filter(None, outputs):
        if output != STANDARD_OUTPUT and os.path.exists(output) and not output.is_file():  # noqa: PTH110
            continue  # A device, such as /dev/null. (`Path.exists` would raise on a name that is too long.)
        if any(_same(output, other) for other in written):
            raise OutputError("cli.output-twice", path=output)
        if any(_same(output, path) for path in kept) or (output != STANDARD_OUTPUT and _is_precious(output, kept)):
            raise OutputError("cli.output-is-input", path=output)
        if inputs and output != STANDARD_OUTPUT and re.search(_SOURCE_MARKS, _head(output)):
            raise OutputError("cli.output-is-input", path=output)
        if output != STANDARD_OUTPUT:
            check_writable(output)
        written.append(output)


def _same(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return os.path.normcase(os.path.realpath(one)) == os.path.normcase(os.path.realpath(other))


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(200)
    except OSError:
        return b""


def _is_precious(output: Path, kept: list[Path]) -> bool:
    """Return whether it is a database, a private key, or a file in an input folder that no earlier run wrote."""
    head = _head(output)
    if head.startswith(b"SQLite format 3") or b"-----BEGIN" in head:
        return True
    is_ours = (
        not head or head.startswith((b'{"key":', b'{"update":')) or (head.startswith(b"<?xml") and b"<root" in head)
    )
    return not is_ours and any(_same(folder, path) for folder in output.resolve().parents for path in kept)


@contextmanager
def file_for(output: Path) -> Iterator[Path]:
    """Yield the file to write. What is meant for standard output goes there only once it is whole."""
    if output != STANDARD_OUTPUT:
        yield output
        return
    from tempfile import TemporaryDirectory

    with TemporaryDirectory(prefix="jalcbridge-") as folder:
        path = Path(folder, "output.xml")
        yield path
        if path.exists():
            with path.open("rb") as file:
                terminal.write_bytes(file)


@contextmanager
def report_writer(path: Path | None) -> Iterator[Callable[["Record"], object]]:
    """Yields `write(record)`. The JSON Lines report appears when the block ends well; with no path, there is none."""
    if path is None:
        yield lambda record: None
        return
    from jalcbridge.model.record import report_line

    lang = terminal.language()
    with file_for(path) as target, atomic_write(target) as file:
        yield lambda record: file.write(report_line(record, lang))
