"""Serving the stand-in for JaLC."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from jalcbridge.api.login import stored_login
from jalcbridge.sandbox.app import Sandbox
from jalcbridge.sandbox.server import serve


@contextmanager
def serve_sandbox(store: Path | None, port: int, *, check_login: bool = False, **behaviour: Any) -> Iterator[str]:
    """Serve a sandbox on loopback and yield its URL. `behaviour` goes to `Sandbox`."""
    credentials = stored_login() if check_login else None
    with Sandbox(store, credentials=credentials, **behaviour) as sandbox, serve(sandbox, port) as url:
        yield url
