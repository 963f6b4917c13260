"""Runs the command that puts the pages on the web: with no shell, no input, none of our secrets, and a time limit."""

import os
import re
import shutil
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from jalcbridge.errors import OutputError, SettingsError

FOLDER = "{folder}"
_TAIL_BYTES, _TAIL_LINES, _LINE_LENGTH = 1 << 16, 5, 200
_SECRET_NAME = r"pass|secret|token|key|login|appid|client_id|credential|auth"
_SECRET_IN_TEXT = re.compile(rf"(?i)(?<=//)[^/\s]+(?=@)|(?:{_SECRET_NAME})[\w-]{{0,40}}=\S+|bearer \S+")
_ROBOCOPY_FAILED = 8


def publish(command: Sequence[str], folder: Path | None, home: Path, seconds: int) -> None:
    """Run the command in `home`, and raise `OutputError` or `SettingsError` unless it succeeds in time."""
    words, name = arguments(command, folder, home), Path(command[0]).name
    environment = {key: value for key, value in os.environ.items() if not key.upper().startswith("JALCBRIDGE_")}
    with TemporaryFile() as output:
        try:
            process = subprocess.Popen(
                words,
                cwd=home,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        except OSError as error:
            raise SettingsError("night.command-missing", program=command[0]) from error
        try:
            status = process.wait(seconds)
        except subprocess.TimeoutExpired:
            _stop(process)  # Its own text has the arguments, so it is not chained.
            raise OutputError(
                "night.command-slow", program=name, seconds=seconds, output=_tail(output, words)
            ) from None
        except BaseException:
            _stop(process)
            raise
        if not 0 <= status < (_ROBOCOPY_FAILED if Path(name).stem.lower() == "robocopy" else 1):
            raise OutputError("night.command-failed", program=name, status=status, output=_tail(output, words))


def arguments(command: Sequence[str], folder: Path | None, home: Path) -> list[str]:
    """Return the command with the program's and the folder's whole paths, or raise `SettingsError`."""
    beside = shutil.which(str(home.absolute() / command[0]))
    program = beside if re.search(r"[/\\]", command[0]) else shutil.which(command[0]) or beside
    if not program:
        raise SettingsError("night.command-missing", program=command[0])
    site = str(folder.absolute()) if folder else ""
    words = [str(Path(program).absolute()), *(word.replace(FOLDER, site) for word in command[1:])]
    if program.lower().endswith((".bat", ".cmd")) and any(re.search(r'[&|<>^%!"]', word) for word in words):
        raise SettingsError("night.command-batch", program=Path(program).name)
    return words


def _stop(process: subprocess.Popen[bytes]) -> None:
    """End the command with the programs that it has started."""
    with suppress(OSError):
        if sys.platform == "win32":
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True, check=False)
        else:
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()


def _tail(output: IO[bytes], words: Sequence[str]) -> str:
    """Return the last lines that the command printed, without what may be a secret."""
    start = output.seek(max(0, output.seek(0, os.SEEK_END) - _TAIL_BYTES))
    data = output.read().partition(b"\n")[2] if start else output.read()
    try:
        text = data.decode()
    except UnicodeDecodeError:
        text = data.decode("cp932", "replace")
    secrets = [value for key, value in os.environ.items() if re.search(_SECRET_NAME, key, re.IGNORECASE)]
    for before, word in pairwise(words):
        if re.fullmatch(rf"(?i)[-/]+(?:p|pw|u|user|[\w-]*(?:{_SECRET_NAME})[\w-]*)", before):
            secrets.append(word)
    for secret in sorted({line for each in secrets for line in each.splitlines() if len(line) > 3}, key=len)[::-1]:
        text = text.replace(secret, "***")
    lines = [line for line in text.splitlines() if line.strip()][-_TAIL_LINES:]
    return "".join(f"\n    {_SECRET_IN_TEXT.sub('***', line)[:_LINE_LENGTH]}" for line in lines)
