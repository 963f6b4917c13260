"""The two calls of JaLC's deposit protocol. Each is sent once: when to try again is the caller's decision.

A call returns a `Reply` that is whole and agrees with itself, or raises one of the errors in `failures`.
"""

from typing import Any, Self

import httpx

from jalcbridge import stopping
from jalcbridge.closable import Closable
from jalcbridge.errors import InputError, SettingsError
from jalcbridge.model.destination import DEPOSIT_PATH, INQUIRY_PATH, Destination
from jalcbridge.network import http_client
from jalcbridge.register.jalc.connection import route_to
from jalcbridge.register.jalc.credentials import Credentials
from jalcbridge.register.jalc.exchange import Exchange
from jalcbridge.register.jalc.reply import Reply

__all__ = ["AsyncJalcClient", "Credentials", "JalcClient"]

TIMEOUT_SECONDS = 300.0


class _Calls:
    def __init__(self, destination: Destination | str, credentials: Credentials | None) -> None:
        self.destination = Destination.parse(destination)
        if credentials is None and not self.destination.is_sandbox:
            raise SettingsError("jalc.credentials-missing")
        self._credentials = credentials or Credentials("rehearsal-login", "xq7-no-password")

    def _deposit(self, xml: bytes) -> tuple[Exchange, dict[str, Any]]:
        if not isinstance(xml, bytes):
            raise InputError("jalc.not-bytes", kind=type(xml).__name__)
        return self._post(DEPOSIT_PATH, fname=("deposit.xml", xml, "text/xml"))

    def _inquiry(self, exec_id: str) -> tuple[Exchange, dict[str, Any]]:
        return self._post(INQUIRY_PATH, exec_id=(None, exec_id))

    def _post(self, path: str, **parts: tuple[object, ...]) -> tuple[Exchange, dict[str, Any]]:
        url = self.destination.base_url + path
        login = {"login_id": self._credentials.login_id, "login_passwd": self._credentials.password}
        return Exchange(url, self._credentials), {"method": "POST", "url": url, "data": login, "files": parts}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.destination.name!r})"


class JalcClient(_Calls, Closable):
    """`destination` is `sandbox`, `production` or a base URL. Only the sandbox needs no credentials.

    `timeout` is the seconds that one call may take, from connecting to the last byte of the reply.
    """

    def __init__(
        self,
        destination: Destination | str = "sandbox",
        credentials: Credentials | None = None,
        *,
        transport: httpx.BaseTransport | None = None,
        timeout: float = TIMEOUT_SECONDS,
    ) -> None:
        super().__init__(destination, credentials)
        # A kept connection that the server has closed fails as if the request might have arrived.
        self._http = http_client(httpx.Client, route_to(self.destination, transport), seconds=timeout, keep_alive=False)

    def deposit(self, xml: bytes) -> Reply:
        """Send one file. The reply has a result for each of its records, or is `waiting` with an `exec_id`."""
        exchange, request = self._deposit(xml)
        return exchange.deposit_reply(self._send(exchange, request), xml)

    def inquire(self, exec_id: str) -> Reply:
        """Ask after a queued file. The reply is `waiting`, or has results: check them with `results_for`."""
        exchange, request = self._inquiry(exec_id)
        return exchange.inquiry_reply(self._send(exchange, request), exec_id)

    def _send(self, exchange: Exchange, request: dict[str, Any]) -> httpx.Response:
        def send() -> httpx.Response:
            with exchange.failures_named(), self._http.stream(**request) as response:
                for chunk in response.iter_bytes():
                    exchange.receive(chunk)
            return response

        return stopping.awaited(send)

    def close(self) -> None:
        self._http.close()


class AsyncJalcClient(_Calls):
    """`JalcClient` for asyncio."""

    def __init__(
        self,
        destination: Destination | str = "sandbox",
        credentials: Credentials | None = None,
        *,
        transport: httpx.AsyncBaseTransport | None = None,
        timeout: float = TIMEOUT_SECONDS,
    ) -> None:
        super().__init__(destination, credentials)
        route = route_to(self.destination, transport)
        self._http = http_client(httpx.AsyncClient, route, seconds=timeout, keep_alive=False)

    async def deposit(self, xml: bytes) -> Reply:
        exchange, request = self._deposit(xml)
        return exchange.deposit_reply(await self._send(exchange, request), xml)

    async def inquire(self, exec_id: str) -> Reply:
        exchange, request = self._inquiry(exec_id)
        return exchange.inquiry_reply(await self._send(exchange, request), exec_id)

    async def _send(self, exchange: Exchange, request: dict[str, Any]) -> httpx.Response:
        with exchange.failures_named():
            async with self._http.stream(**request) as response:
                async for chunk in response.aiter_bytes():
                    exchange.receive(chunk)
        return response

    async def aclose(self) -> None:
        await self._http.aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()
