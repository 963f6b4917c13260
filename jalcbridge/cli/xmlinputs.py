"""JaLC XML that is piped to `deposit`."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from shutil import copyfileobj
from tempfile import TemporaryDirectory

from jalcbridge.api.xml_input import is_deposit

_OPENING_BYTES = 4096


@contextmanager
def piped_xml_saved(inputs: Sequence[str]) -> Iterator[list[str]]:
    """Yield the inputs, with a file in place of `-` if standard input is JaLC XML."""
    if "-" not in inputs or not is_deposit(_opening_of_stdin()):
        yield list(inputs)
        return
    with TemporaryDirectory(prefix="jalcbridge-") as folder:
        path = Path(folder, "stdin.xml")
        with path.open("wb") as file:
            copyfileobj(sys.stdin.buffer, file)
        yield [str(path) if each == "-" else each for each in inputs]


def _opening_of_stdin() -> bytes:
    stream = getattr(sys.stdin, "buffer", None)
    if stream is None or stream.isatty():
        return b""
    if not stream.seekable():
        return bytes(stream.peek(_OPENING_BYTES))
    opening = bytes(stream.read(_OPENING_BYTES))
    stream.seek(-len(opening), 1)
    return opening
