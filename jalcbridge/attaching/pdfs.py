"""Reads a PDF's first page through a worker process, which is replaced if it crashes or takes too long."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, NamedTuple

import msgspec

from jalcbridge.errors import SettingsError

SECONDS_FOR_A_FILE = 20.0
_SECONDS_TO_START = 60.0
_WORKER = Path(__file__).with_name("pdf_worker.py")
_TAIL_BYTES = 1 << 16


class Line(NamedTuple):
    text: str
    size: float
    """In points."""


class FirstPage(msgspec.Struct, frozen=True):
    lines: list[Line] = []
    picture: bytes = b""
    fault: str = ""
    """`damaged`, `locked` or `slow`."""
    is_display: bool = False
    """It has the shape of a slide or the size of a poster."""
    pages: int = 0
    """How many the file has, if that is known."""


class PdfReader:
    """The worker starts with the first PDF. Close this to end it."""

    def __init__(self) -> None:
        self._worker: subprocess.Popen[bytes] | None = None
        self._answers: SimpleQueue[bytes] = SimpleQueue()

    def first_page(self, path: Path, *, picture: int = 0) -> FirstPage:
        """Return its lines, or with `picture` a PNG whose longer side has that many pixels."""
        if _is_cut_short(path):
            return FirstPage(fault="damaged")
        requests = (self._worker or self._start()).stdin
        assert requests
        try:
            requests.write(json.dumps({"path": str(path), "picture": picture}).encode() + b"\n")
            requests.flush()
            return msgspec.json.decode(self._answers.get(timeout=SECONDS_FOR_A_FILE), type=FirstPage)
        except (Empty, OSError, msgspec.DecodeError) as error:
            self.close()
            return FirstPage(fault="slow" if isinstance(error, Empty) else "damaged")

    def _start(self) -> subprocess.Popen[bytes]:
        self._answers = SimpleQueue()
        with suppress(OSError, Empty):
            self._worker = subprocess.Popen(
                [sys.executable, "-P", str(_WORKER)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path)))},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            Thread(target=_pass_on, args=(self._worker.stdout, self._answers), daemon=True).start()
            if self._answers.get(timeout=_SECONDS_TO_START):
                return self._worker
        self.close()
        raise SettingsError("attach.no-pdf-reader")

    def close(self) -> None:
        worker, self._worker = self._worker, None
        if worker and worker.stdin:
            worker.kill()
            worker.wait()
            with suppress(OSError):
                worker.stdin.close()


def _pass_on(stream: IO[bytes], answers: SimpleQueue[bytes]) -> None:
    with stream:
        for line in stream:
            answers.put(line)
    answers.put(b"")


def _is_cut_short(path: Path) -> bool:
    """PDFium may open a PDF whose download broke off, and show what it has."""
    try:
        with path.open("rb") as file:
            file.seek(max(0, path.stat().st_size - _TAIL_BYTES))
            return b"%%EOF" not in file.read()
    except OSError:
        return True
