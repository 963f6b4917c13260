"""A time limit on a whole HTTP request, as event hooks for httpx's clients.

httpx's own time-outs start again with every byte, so a server that answers slowly enough is never given up. These hooks
give each read and write of a connection only the time that its request has left. They reach the connection through
httpx's `trace` extension, so they hold through a proxy and with a caller's own `HTTPTransport`. A transport that has no
connection is checked after each piece of its reply.
"""

import time
from collections.abc import AsyncIterator, Callable, Iterator
from contextvars import ContextVar
from functools import partial
from typing import Any, NamedTuple

import httpx

from jalcbridge import stopping

_OPENED = ("connect_tcp.complete", "start_tls.complete")
_WRITE_BYTES = 16 * 1024


class _Patience(float):
    """httpx's time-out for one read or write, marked as belonging to a request that has a deadline."""


class _Deadline(NamedTuple):
    seconds: float
    at: float

    def left(self, timeout: float | None = None) -> float:
        """Return the seconds left, or `timeout` if that is less. Raises `httpx.ReadTimeout` when none are left."""
        left = self.at - time.monotonic()
        if left <= 0:
            raise httpx.ReadTimeout(f"not finished in {self.seconds:g} s")
        return left if timeout is None else min(left, timeout)


# A kept connection outlives its first request, so it looks up the deadline of the thread or task that is using it.
_current: ContextVar[_Deadline] = ContextVar("deadline")


def hooks(seconds: float) -> dict[str, list[Callable[..., Any]]]:
    """Return the `event_hooks` that end each request of an `httpx.Client` after `seconds`."""
    return {"request": [partial(_start, seconds, _trace)], "response": [_watch]}


def async_hooks(seconds: float) -> dict[str, list[Callable[..., Any]]]:
    """Return the same for an `httpx.AsyncClient`."""
    return {"request": [_awaitable(partial(_start, seconds, _async_trace))], "response": [_awaitable(_watch)]}


def _start(seconds: float, trace: object, request: httpx.Request) -> None:
    _current.set(_Deadline(seconds, time.monotonic() + seconds))
    timeouts = {name: _Patience(value) for name, value in request.extensions["timeout"].items()}
    request.extensions = {**request.extensions, "timeout": timeouts, "trace": trace}


def _watch(response: httpx.Response) -> None:
    response.stream = _WatchedBody(response.stream, _current.get())


def _trace(event: str, info: dict[str, Any]) -> None:
    if event.endswith(_OPENED):
        connection = info["return_value"]
        connection.read = partial(_in_time, connection.read)
        connection.write = partial(_write_in_pieces, connection.write)


async def _async_trace(event: str, info: dict[str, Any]) -> None:
    if event.endswith(_OPENED):
        connection = info["return_value"]
        connection.read = partial(_in_time, connection.read)
        connection.write = partial(_in_time, connection.write)


def _in_time(operation: Callable[..., Any], argument: object, timeout: float | None = None) -> Any:
    deadline = _current.get(None)
    # A caller's transport may also serve clients that are not ours. Only our requests have a `_Patience`.
    return operation(argument, deadline.left(timeout) if deadline and isinstance(timeout, _Patience) else timeout)


def _write_in_pieces(write: Callable[..., Any], buffer: bytes, timeout: float | None = None) -> None:
    """Write a little at a time, since a blocking write restarts its time-out whenever the server takes some bytes."""
    for start in range(0, len(buffer), _WRITE_BYTES):
        if stopping.is_abandoned():
            raise httpx.WriteError("stopped")
        _in_time(write, buffer[start : start + _WRITE_BYTES], timeout)


def _awaitable(hook: Callable[[Any], None]) -> Callable[[Any], Any]:
    async def call(argument: object) -> None:
        hook(argument)

    return call


class _WatchedBody(httpx.SyncByteStream, httpx.AsyncByteStream):
    def __init__(self, body: Any, deadline: _Deadline) -> None:
        self._body, self._deadline = body, deadline

    def __iter__(self) -> Iterator[bytes]:
        for chunk in self._body:
            self._deadline.left()
            yield chunk

    async def __aiter__(self) -> AsyncIterator[bytes]:
        async for chunk in self._body:
            self._deadline.left()
            yield chunk

    def close(self) -> None:
        self._body.close()

    async def aclose(self) -> None:
        await self._body.aclose()
