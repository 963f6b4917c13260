"""The one place that makes HTTP clients.

Each follows no redirect, limits the time of a whole request, and trusts the system's certificate store.
"""

import os
import ssl
from collections.abc import Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any, NamedTuple, TypeVar

import httpx

from jalcbridge import deadline
from jalcbridge.errors import SettingsError

_Client = TypeVar("_Client", httpx.Client, httpx.AsyncClient)

USER_AGENT = "jalcbridge (DOI deposit tool)"
_CONNECT_SECONDS = 15.0


class Route(NamedTuple):
    """How requests travel."""

    transport: Any = None
    """A caller's own transport, which then also decides on proxies and certificates."""
    use_environment: bool = False
    """Whether the system's proxy and the certificate variables apply."""
    headers: Mapping[str, str] | None = None


def http_client(
    kind: type[_Client], route: Route, *, seconds: float, silence: float | None = None, keep_alive: bool = True
) -> _Client:
    """Return a client that gives up a request after `seconds` in all, or after `silence` seconds without a byte."""
    silence = silence or seconds
    try:
        return kind(
            transport=route.transport,
            verify=route.transport is not None or _trusted(use_environment=route.use_environment),
            trust_env=route.use_environment,
            follow_redirects=False,
            headers={"User-Agent": USER_AGENT, **(route.headers or {})},
            limits=httpx.Limits(max_keepalive_connections=20 if keep_alive else 0),
            timeout=httpx.Timeout(silence, connect=min(silence, _CONNECT_SECONDS)),
            event_hooks=deadline.async_hooks(seconds) if kind is httpx.AsyncClient else deadline.hooks(seconds),
        )
    except (ImportError, OSError, ValueError, httpx.InvalidURL):
        raise SettingsError("jalc.network-settings") from None  # The cause may quote a proxy's password.


def _trusted(*, use_environment: bool) -> ssl.SSLContext:
    """Return the certificates to trust: those that the variables name, or else the system's and certifi's.

    A campus proxy's certificate is only in the system's store, and a bare container has no such store.
    """
    if use_environment and (os.environ.get("SSL_CERT_FILE") or os.environ.get("SSL_CERT_DIR")):
        return httpx.create_ssl_context()
    import certifi
    import truststore

    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_verify_locations(certifi.where())
    return context


def retry_after(response: httpx.Response) -> float | None:
    """The seconds that a server asks us to wait. A date is measured against the server's own clock."""
    value = response.headers.get("Retry-After", "").strip()
    if value.isascii() and value.isdigit():
        return float(value[:9])
    try:
        now = parsedate_to_datetime(response.headers["Date"]) if "Date" in response.headers else datetime.now(UTC)
        return max(0.0, (parsedate_to_datetime(value) - now).total_seconds())
    except (TypeError, ValueError, OverflowError):
        return None


def cause_of(error: Exception) -> str:
    return f"{type(error).__name__}: {error}".removesuffix(": ")
