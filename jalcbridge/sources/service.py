"""What the clients of researchmap and KAKEN share: a polite pace, retries, and secrets kept out of sight."""

import logging
import time
from collections.abc import Callable
from typing import Any, TypeVar
from urllib.parse import quote, quote_plus, urlsplit

import httpx

from jalcbridge.closable import Closable
from jalcbridge.errors import JalcBridgeError, RequestError, ServiceError, SettingsError
from jalcbridge.model.destination import is_loopback
from jalcbridge.network import Route, cause_of, http_client, retry_after
from jalcbridge.retrying import Retries, TemporaryError, keep_pace

__all__ = ["LostReplyError", "Service", "ServiceClient", "TemporaryError"]

T = TypeVar("T")

_RETRIES = Retries(waits=(2.0, 4.0, 8.0, 16.0), longest_wait=300.0)
_TIMEOUT_SECONDS, _SILENT_SECONDS = 900.0, 120.0  # A whole institution's export comes in one reply.
_HTTP_LOGGERS = ("httpx", "httpcore.http11", "httpcore.http2", "httpcore.proxy")


class LostReplyError(Exception):
    """A request that must not be repeated may have been served, and its reply did not arrive whole."""


class Service:
    """One run's connection. It follows no redirect, and leaves a second between requests except on loopback."""

    def __init__(
        self,
        name: str,
        base_url: str,
        *,
        transport: httpx.BaseTransport | None = None,
        sleep: Callable[[float], object] = time.sleep,
        clock: Callable[[], float] = time.time,
        interval: float | None = None,
    ) -> None:
        self.name, self.sleep, self.clock = name, sleep, clock
        self.base_url = _checked(base_url)
        self.is_loopback = is_loopback(urlsplit(self.base_url).hostname or "")
        self._interval = (0.0 if self.is_loopback else 1.0) if interval is None else interval
        self._last_request: float | None = None
        self._secrets: list[str] = []
        route = Route(transport, use_environment=not self.is_loopback)
        self._http = http_client(httpx.Client, route, seconds=_TIMEOUT_SECONDS, silence=_SILENT_SECONDS)
        for logger in _HTTP_LOGGERS:
            logging.getLogger(logger).addFilter(self._scrub_log)

    def close(self) -> None:
        self._http.close()
        for logger in _HTTP_LOGGERS:
            logging.getLogger(logger).removeFilter(self._scrub_log)

    def keep_secret(self, secret: str) -> None:
        self._secrets += {secret, quote(secret, safe=""), quote_plus(secret)}

    def scrub(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return text

    def call(
        self,
        method: str,
        url: str,
        arguments: Callable[[], dict[str, Any]],
        read: Callable[[httpx.Response], T],
        *,
        is_repeatable: bool = True,
    ) -> T:
        """Ask until `read` stops raising `TemporaryError`. `arguments` are httpx's, made anew for each attempt.

        A request that is not repeatable is sent again only if the server turned it away.
        """

        def attempt() -> T:
            request, asked_wait, is_turned_away = arguments(), None, False
            self._last_request = keep_pace(self._last_request, self._interval, self.clock, self.sleep)
            try:
                response = self._http.request(method, url, **request)
                asked_wait, is_turned_away = retry_after(response), response.status_code in (429, 503)
                if response.status_code in (408, 429) or response.is_server_error:
                    raise TemporaryError(f"HTTP {response.status_code}")
                return read(response)
            except TemporaryError as error:
                cause = str(error)
            except httpx.RequestError as error:  # Not chained to ours: it holds the request, and so the secrets.
                cause = cause_of(error)
            if not (is_repeatable or is_turned_away):
                raise LostReplyError(self.scrub(cause))
            raise TemporaryError(self.scrub(cause), asked_wait)

        try:
            return _RETRIES.call(attempt, self.sleep)
        except TemporaryError as error:
            raise ServiceError("fetch.unreachable", service=self.name, cause=str(error)) from None

    def refusal(self, response: httpx.Response, said: str = "") -> JalcBridgeError:
        """Return the error for a reply that asking again won't mend."""
        if response.is_redirect:
            return SettingsError("fetch.redirected", service=self.name, url=self.base_url)
        return RequestError("fetch.refused", service=self.name, status=response.status_code, said=self.quoted(said))

    def quoted(self, said: str) -> str:
        """Return a server's words, fit to show."""
        return " ".join(self.scrub(said).split())[:300] or "-"

    def _scrub_log(self, record: logging.LogRecord) -> bool:
        """httpx logs every URL, and KAKEN's secret travels in it."""
        message = record.getMessage()
        if (scrubbed := self.scrub(message)) != message:
            record.msg, record.args = scrubbed, ()
        return True


class ServiceClient(Closable):
    """Closes its connection at the end of a `with` block."""

    _service: Service

    def close(self) -> None:
        self._service.close()


def _checked(base_url: str) -> str:
    """Return the address, or refuse it. The address is never repeated in an error: a wrong one may hold a password."""
    try:
        url = httpx.URL(base_url.strip())
        is_bare = bool(url.host) and not (url.userinfo or url.query or url.fragment) and 0 < (url.port or 1) < 65536
        url.raw_host.decode().encode("idna")
    except (httpx.InvalidURL, UnicodeError):
        is_bare = False
    if not is_bare or not (url.scheme == "https" or (url.scheme == "http" and is_loopback(url.host))):
        raise SettingsError("fetch.bad-base-url")
    return str(url).rstrip("/?#")
