"""The exit statuses, and the one place where anything that goes wrong becomes a sentence and one of them."""

import os
import signal
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

import click

from jalcbridge.cli import terminal
from jalcbridge.errors import JalcBridgeError, LoginError, RequestError, ServiceError

OK = 0
RECORDS = 1
"""A record is blocked, invalid or rejected."""
USAGE = 2
"""Wrong usage, settings or login, or a file that can't be read or written."""
UNKNOWN = 3
"""No answer from a service, or a result is still open, as it is when a run is cut short."""


def status_of(run: Callable[[], object]) -> int:
    """Run a command. `JALCBRIDGE_DEBUG=1` lets a fault of our own through as a traceback."""
    try:
        with _termination_as_interrupt():
            status = run()
    except click.ClickException as error:
        error.show()
        return USAGE
    except (click.Abort, KeyboardInterrupt) as error:
        reason = error if isinstance(error, KeyboardInterrupt) else error.__cause__ or error.__context__
        interrupted = isinstance(reason, KeyboardInterrupt)
        if reason and interrupted and isinstance(reason.__cause__, JalcBridgeError):
            terminal.complain(reason.__cause__.message(terminal.language()))
        terminal.tell("cli.interrupted" if interrupted else "cli.cancelled", err=True)
        return UNKNOWN if interrupted else USAGE
    except JalcBridgeError as error:
        terminal.complain(error.message(terminal.language()))
        return status_for(error)
    except Exception as error:
        if os.environ.get("JALCBRIDGE_DEBUG"):
            raise
        return _unexpected(error)
    return status if isinstance(status, int) else OK


def status_for(error: JalcBridgeError) -> int:
    if isinstance(error, ServiceError):
        return UNKNOWN
    return RECORDS if isinstance(error, RequestError) and not isinstance(error, LoginError) else USAGE


def _unexpected(error: Exception) -> int:
    if isinstance(error, OSError) and error.strerror:
        cause = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
        terminal.complain(terminal.text("cli.system-error", cause=cause))
        return USAGE
    from pathlib import Path
    from traceback import extract_tb

    # The exception's own text is left out: it might hold a password or a private record.
    frame = extract_tb(error.__traceback__)[-1]
    place = f"{Path(frame.filename).name}:{frame.lineno}"
    terminal.complain(terminal.text("cli.unexpected", kind=type(error).__name__, place=place))
    return UNKNOWN


@contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """Treat SIGTERM or a closed terminal as Ctrl-C, so that temporary and half-written files are cleared."""
    with ExitStack() as stack:
        for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
            number = getattr(signal, name, None)
            if number and signal.getsignal(number) is signal.SIG_DFL:  # `nohup` has SIGHUP ignored.
                with suppress(ValueError):  # Only the main thread has signals.
                    stack.callback(signal.signal, number, signal.signal(number, signal.default_int_handler))
        yield
