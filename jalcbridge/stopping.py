"""Stopping a run from another thread, within seconds, even while it waits for a server."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event, Thread
from typing import TypeVar

_Result = TypeVar("_Result")

_WAKE_SECONDS = 0.2
_GRACE_SECONDS = 1.0

_asked: ContextVar[Event | None] = ContextVar("stop", default=None)
_abandoned: ContextVar[Event | None] = ContextVar("abandoned", default=None)


class Stopped(KeyboardInterrupt):
    """Every run already ends safely on Ctrl-C, so a stop is one."""


@contextmanager
def stopped_by(event: Event) -> Iterator[None]:
    """Make `check`, `sleep` and `awaited` raise `Stopped` in this thread when the event is set."""
    before = _asked.set(event)
    try:
        yield
    finally:
        _asked.reset(before)


def check() -> None:
    """Raise `Stopped` if a stop was asked for. It is raised once, so that the run can clear up."""
    if (asked := _asked.get()) and asked.is_set():
        asked.clear()
        raise Stopped


def sleep(seconds: float) -> None:
    if asked := _asked.get():
        asked.wait(seconds)
        check()
    else:
        time.sleep(seconds)


def awaited(request: Callable[[], _Result]) -> _Result:
    """Return the result of a blocking request. After a stop it has a moment to finish, and is then abandoned.

    Nothing portable interrupts a name look-up, a connect or a read, so a stoppable run leaves them to a thread.
    """
    if not (asked := _asked.get()):
        return request()
    result, abandoned = Future[_Result](), Event()

    def make() -> None:
        _abandoned.set(abandoned)
        try:
            result.set_result(request())
        except BaseException as error:
            result.set_exception(error)

    Thread(target=make, name="jalcbridge-request", daemon=True).start()
    while not wait([result], _WAKE_SECONDS).done:
        if asked.is_set() and not wait([result], _GRACE_SECONDS).done:
            abandoned.set()
            check()
    return result.result()


def is_abandoned() -> bool:
    """Return whether this thread's request was given up. No more of it may then be sent."""
    return bool((abandoned := _abandoned.get()) and abandoned.is_set())
