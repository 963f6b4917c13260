"""The sandbox on a loopback socket, for other people's software and for tests over real HTTP."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from socketserver import TCPServer
from threading import Event, Thread
from typing import Any

from werkzeug.serving import ThreadedWSGIServer, WSGIRequestHandler

from jalcbridge.errors import SettingsError
from jalcbridge.sandbox.app import Sandbox
from jalcbridge.sandbox.faults import Hangup

_HOST = "127.0.0.1"
_log = logging.getLogger(__name__)


class _Handler(WSGIRequestHandler):
    server: "_Server"
    timeout = 60

    def connection_dropped(self, error: BaseException, environ: dict[str, Any] | None = None) -> None:
        self.close_connection = True
        if isinstance(error, Hangup):
            self.server.stopping.wait(error.seconds)

    def log_request(self, code: int | str = "-", size: int | str = "-") -> None:
        # Not the query: a client under test may have put its password there.
        _log.info("%s %r %s", self.command, getattr(self, "path", "").partition("?")[0], code)

    def log(self, type: str, message: str, *args: Any) -> None:
        """Werkzeug would print a malformed request line."""


class _Server(ThreadedWSGIServer):
    allow_reuse_address = os.name != "nt"  # There it would let two servers share a port.

    def __init__(self, sandbox: Sandbox, port: int) -> None:
        self.stopping = Event()
        super().__init__(_HOST, port, sandbox, handler=_Handler)

    def server_bind(self) -> None:
        """Werkzeug would look the host's name up, and exit the process if the port is taken."""
        try:
            TCPServer.server_bind(self)
        except (OSError, OverflowError) as error:
            raise SettingsError("sandbox.port-unusable", port=self.port, cause=error) from error


@contextmanager
def serve(sandbox: Sandbox, port: int = 0) -> Iterator[str]:
    """Serve on 127.0.0.1 for the length of the block, and yield the base URL. Port 0 takes a free one."""
    server = _Server(sandbox, port)
    thread = Thread(target=server.serve_forever, args=(0.02,), name="jalcbridge-sandbox", daemon=True)
    thread.start()
    try:
        yield f"http://{_HOST}:{server.port}"
    finally:
        server.stopping.set()
        server.shutdown()
        thread.join()
