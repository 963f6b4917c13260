"""The sandbox inside this process: an httpx transport that opens no socket."""

import httpx

from jalcbridge.sandbox.app import Sandbox
from jalcbridge.sandbox.faults import Hangup

_HANGUPS: dict[str, type[httpx.TransportError]] = {"unreachable": httpx.ConnectError, "timeout": httpx.ReadTimeout}


class SandboxTransport(httpx.BaseTransport, httpx.AsyncBaseTransport):
    """Serves both clients. A fault raises at once what httpx would raise over a socket.

    Closing it leaves a sandbox that was handed in open, so that one transport can serve several clients.
    """

    def __init__(self, sandbox: Sandbox | None = None) -> None:
        self._is_owner = sandbox is None
        self.sandbox = sandbox or Sandbox()
        self._wsgi = httpx.WSGITransport(self.sandbox)

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        try:
            response = self._wsgi.handle_request(request)
        except Hangup as hangup:
            raise _HANGUPS.get(hangup.kind, httpx.RemoteProtocolError)(f"sandbox fault '{hangup.kind}'") from None
        body = response.read()
        if request.method != "HEAD" and len(body) < int(response.headers.get("Content-Length", 0)):
            raise httpx.RemoteProtocolError("sandbox fault 'cut'")
        return httpx.Response(response.status_code, headers=response.headers, content=body)

    async def handle_async_request(self, request: httpx.Request) -> httpx.Response:
        await request.aread()
        return self.handle_request(request)

    def close(self) -> None:
        if self._is_owner:
            self.sandbox.close()

    async def aclose(self) -> None:
        self.close()
