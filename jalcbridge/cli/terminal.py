"""Talking to the person at the terminal, in their language. Commands print and ask only through here."""

import errno
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from io import TextIOWrapper
from itertools import pairwise, takewhile
from typing import TextIO

import click

from jalcbridge.messages import Lang, say

_WINDOWS_JAPANESE = 0x11
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")

_language: Lang = "en"
_is_language_named = False
_passing_columns = 0
_is_unattended = False


def prepare(args: Sequence[str]) -> None:
    """Settle the language before anything is parsed, and let no character stop a cp932 console."""
    global _language, _is_language_named, _is_unattended
    named = _named_language(args)
    _is_unattended, _is_language_named = False, bool(named)
    _language = "ja" if re.match(r"ja(?![a-z])|japanese", (named or _system_language()).strip().lower()) else "en"
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _named_language(args: Sequence[str]) -> str:
    words = [word for arg in takewhile("--".__ne__, args) for word in arg.split("=", 1)]
    flags = [value for name, value in pairwise(words) if name == "--lang"]
    return next(filter(None, [*reversed(flags), os.environ.get("JALCBRIDGE_LANG")]), "")


def _system_language() -> str:
    if locale := next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), ""):
        return locale
    if sys.platform == "win32":
        import ctypes

        if ctypes.windll.kernel32.GetUserDefaultUILanguage() & 0x3FF == _WINDOWS_JAPANESE:
            return "ja"
    return "en"


def language() -> Lang:
    """`--lang`, else `JALCBRIDGE_LANG`, else the locale."""
    return _language


def is_language_named() -> bool:
    """Return whether `--lang` or `JALCBRIDGE_LANG` gave the language."""
    return _is_language_named


def text(message_id: str, /, **params: object) -> str:
    """Return a message in the user's language."""
    return say(message_id, _language, **params)


def echo(line: str = "", *, err: bool = False, colour: str | None = None) -> None:
    """Print a line. Control characters in it never reach the terminal, and a closed pipe doesn't stop the work."""
    passing("")
    line = _CONTROLS.sub("?", line)
    try:
        with _closed_pipe_as_broken():
            click.echo(click.style(line, fg=colour) if colour and not os.environ.get("NO_COLOR") else line, err=err)
    except BrokenPipeError:
        discard(sys.stderr if err else sys.stdout)


def write_bytes(chunks: Iterable[bytes]) -> None:
    """Write data to standard output. Raises `BrokenPipeError` if its reader has gone."""
    with click.open_file("-", "wb") as stdout, _closed_pipe_as_broken():
        stdout.writelines(chunks)
        stdout.flush()


@contextmanager
def _closed_pipe_as_broken() -> Iterator[None]:
    """Raise `BrokenPipeError` on Windows too, which reports a closed pipe as an invalid argument."""
    try:
        yield
    except OSError as error:
        if sys.platform == "win32" and error.errno == errno.EINVAL:
            raise BrokenPipeError from error
        raise


def passing(line: str) -> None:
    """Show a line on standard error that the next one replaces, and that any other output wipes."""
    global _passing_columns
    if line or _passing_columns:
        sys.stderr.write(f"\r{pad(line, _passing_columns)}\r")
        sys.stderr.flush()
        _passing_columns = width(line)


def tell(message_id: str, /, *, err: bool = False, **params: object) -> None:
    """Print a message."""
    echo(text(message_id, **params), err=err)


def complain(sentence: str) -> None:
    """Print an error on standard error."""
    echo(text("click.error", message=sentence), err=True, colour="red")


def discard(stream: TextIO) -> None:
    """Point a stream whose reader has gone at nothing, so that Python's last flush is quiet."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def forbid_prompts() -> None:
    """Ask nothing for the rest of this command. Task Scheduler gives a job a console that nobody is watching."""
    global _is_unattended
    _is_unattended = True


def is_unattended() -> bool:
    """Return whether prompts are forbidden, a keyring's own dialog among them."""
    return _is_unattended


def is_interactive() -> bool:
    """Return whether somebody is there to answer a question."""
    return not _is_unattended and sys.stdin is not None and _is_terminal(sys.stdin)


def is_watched(*, err: bool = False) -> bool:
    """Return whether output goes to somebody's screen, and not to a log."""
    stream = sys.stderr if err else sys.stdout
    return is_interactive() and stream is not None and _is_terminal(stream)


def _is_terminal(stream: TextIO) -> bool:
    if sys.platform == "win32" and stream.isatty():  # Windows says so of `NUL` too.
        import ctypes
        import msvcrt

        handle = ctypes.c_void_p(msvcrt.get_osfhandle(stream.fileno()))
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(ctypes.c_ulong())))
    return stream.isatty()


def ask(message_id: str, /, *, default: str | None = None, secret: bool = False, **params: object) -> str:
    """Ask on standard error until something is typed. A secret is not shown."""
    passing("")
    question = _CONTROLS.sub("?", text(message_id, **params))
    return str(click.prompt(question, default=default, show_default=bool(default), hide_input=secret, err=True))


def confirm(message_id: str, /, **params: object) -> bool:
    """Ask for a yes, which an input method may have made `ｙ` or `はい`. Anything else is a no."""
    from unicodedata import normalize

    answer = ask("cli.yes-or-no", default="", question=text(message_id, **params))
    return normalize("NFKC", answer).strip().lower() in {"y", "yes", "はい"}


def width(line: str) -> int:
    """Return the columns that a line takes: two for a Japanese character."""
    from unicodedata import east_asian_width

    return len(line) if line.isascii() else sum(2 if east_asian_width(char) in "WF" else 1 for char in line)


def pad(line: str, columns: int) -> str:
    """`str.ljust` by columns."""
    return line + " " * (columns - width(line))
