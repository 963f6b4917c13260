"""Polite, credential-free GET requests to the services that know about a DOI, and to landing pages."""

import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple, TypeVar

import httpx
import msgspec

from jalcbridge import stopping
from jalcbridge.closable import Closable
from jalcbridge.errors import ServiceError
from jalcbridge.model.destination import Destination, is_loopback
from jalcbridge.network import cause_of, http_client, retry_after
from jalcbridge.register.jalc.connection import route_to
from jalcbridge.retrying import Retries, TemporaryError, keep_pace

_Shape = TypeVar("_Shape")

_TIMEOUT_SECONDS, _SILENT_SECONDS = 60.0, 30.0
_SECONDS_BETWEEN_REQUESTS = 0.25  # JaLC allows about 300 a minute.
_RETRIES = Retries(waits=(1.0, 4.0), longest_wait=60.0)
_FAILURES_OF_AN_OUTAGE = 3
_MAX_BODY_BYTES = 32 * 2**20
_MAX_REDIRECTS = 10
_REMEMBERED_HOSTS = 1000


class Page(NamedTuple):
    """Where a URL's redirects ended, and the HTTP status there."""

    status: int
    url: str


class BadRequestError(ServiceError):
    """The service answered HTTP 400: it is up, but does not take the request as it is written."""


class Lookup(Closable):
    """Paces its requests, and tries each three times. A host that fails three in a row is not asked again: a run over
    many records would otherwise wait out the same outage for each of them.

    For a rehearsal it contacts no host but loopback; for the embedded sandbox, none at all.
    """

    def __init__(
        self,
        destination: Destination,
        *,
        transport: httpx.BaseTransport | None = None,
        sleep: Callable[[float], object] = time.sleep,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.destination = destination
        self._sleep = sleep if destination.is_production else lambda _: None
        self._clock = clock
        self._last_request: dict[str, float] = {}
        self._failures: dict[str, tuple[int, str]] = {}
        route = route_to(destination, transport)
        self._http = http_client(httpx.Client, route, seconds=_TIMEOUT_SECONDS, silence=_SILENT_SECONDS)

    def may_contact(self, url: str) -> bool:
        try:
            target = httpx.URL(url)
            host = target.host
        except (httpx.InvalidURL, UnicodeError):
            return False
        if self.destination.is_sandbox:
            return url.startswith(f"{self.destination.base_url}/")
        return target.scheme in ("http", "https") and is_loopback(host) != self.destination.is_production

    def json(
        self,
        url: str,
        shape: type[_Shape],
        *,
        params: Mapping[str, str] | None = None,
        read_404: bool = False,
        interval: float = _SECONDS_BETWEEN_REQUESTS,
    ) -> _Shape | None:
        """Return the body in that shape, or None for a 404 that is not to be read. All else raises `ServiceError`.

        The request leaves at least `interval` seconds after the last one to its host.
        """
        target = httpx.URL(url, params=params) if params else httpx.URL(url)
        response, body = self._get(target, interval, is_page=False)
        if response.status_code == 404 and not read_404:
            return None
        if response.status_code not in (200, 404):
            kind = BadRequestError if response.status_code == 400 else ServiceError
            raise kind("lookup.unreachable", host=response.url.host, cause=f"HTTP {response.status_code}")
        try:
            return msgspec.json.decode(body, type=shape, strict=False)
        except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
            raise ServiceError("lookup.unreadable", url=url) from None

    def page(self, url: str, may_follow: Callable[[str], bool]) -> Page:
        """Follow a landing URL's redirects, without reading the page."""
        self._http.cookies.clear()
        for _ in range(_MAX_REDIRECTS):
            response, _ = self._get(httpx.URL(url), _SECONDS_BETWEEN_REQUESTS, is_page=True)
            if not (response.next_request and may_follow(str(response.next_request.url))):
                break
            url = str(response.next_request.url)
        return Page(response.status_code, url)

    def _get(self, url: httpx.URL, interval: float, *, is_page: bool) -> tuple[httpx.Response, bytes]:
        host = url.netloc.decode()
        if not self.may_contact(str(url)):
            raise ServiceError("lookup.off-limits", host=host)
        failures, cause = self._failures.get(host, (0, ""))
        if failures < _FAILURES_OF_AN_OUTAGE:
            try:
                answer = _RETRIES.call(partial(self._try, url, interval, is_page=is_page), self._sleep)
            except TemporaryError as failure:
                cause = str(failure)
                told_to_stay_away = _RETRIES.is_sent_away(failure)
                _remember(self._failures, host, (_FAILURES_OF_AN_OUTAGE if told_to_stay_away else failures + 1, cause))
            else:
                self._failures.pop(host, None)
                return answer
        raise ServiceError("lookup.unreachable", host=host, cause=cause)

    def _try(self, url: httpx.URL, interval: float, *, is_page: bool) -> tuple[httpx.Response, bytes]:
        now = keep_pace(self._last_request.get(url.host), interval, self._clock, self._sleep)
        _remember(self._last_request, url.host, now)
        stopping.check()
        return stopping.awaited(partial(self._request, url, is_page=is_page))

    def _request(self, url: httpx.URL, *, is_page: bool) -> tuple[httpx.Response, bytes]:
        try:
            with self._http.stream(
                "GET", url, headers={"Accept": "*/*" if is_page else "application/json"}
            ) as response:
                # One page's 500 says nothing of the others on its host.
                if response.status_code in (429, 502, 503, 504) or (response.is_server_error and not is_page):
                    raise TemporaryError(f"HTTP {response.status_code}", retry_after(response))
                return response, b"" if is_page else _body(response)
        except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
            raise TemporaryError(cause_of(error)) from error

    def close(self) -> None:
        self._http.close()


def _body(response: httpx.Response) -> bytes:
    body = bytearray()
    for chunk in response.iter_bytes():
        body += chunk
        if len(body) > _MAX_BODY_BYTES:
            raise ServiceError("lookup.unreadable", url=response.url.copy_with(query=None))
    return bytes(body)


def _remember(hosts: dict[str, _Shape], host: str, value: _Shape) -> None:
    if host not in hosts and len(hosts) >= _REMEMBERED_HOSTS:
        del hosts[next(iter(hosts))]
    hosts[host] = value
