"""The desk on a loopback socket."""

import logging
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Thread
from typing import Any

from waitress import wasyncore
from waitress.server import create_server

from jalcbridge.desk.app import MAX_UPLOAD, create_app
from jalcbridge.desk.session import Session
from jalcbridge.errors import SettingsError

_HOST = "127.0.0.1"


@contextmanager
def serve(session: Session, port: int = 0) -> Iterator[str]:
    """Serve for the length of the block, and yield the address with its token. Port 0 takes a free one."""
    token, sockets = secrets.token_urlsafe(24), dict[int, Any]()
    app = create_app(session, token)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # A page that loads its files at once is no trouble.
    try:
        server: Any = create_server(app, sockets, host=_HOST, port=port, ident="", max_request_body_size=MAX_UPLOAD)
    except OSError as error:
        wasyncore.close_all(sockets)
        raise SettingsError("review.port-unusable", port=port, cause=error.strerror) from error
    thread = Thread(target=server.run, name="jalcbridge-desk", daemon=True)
    thread.start()
    try:
        yield f"http://{_HOST}:{server.effective_port}/?token={token}"
    finally:
        server.task_dispatcher.shutdown()
        server.trigger.pull_trigger(lambda: wasyncore.close_all(sockets))
        thread.join()
