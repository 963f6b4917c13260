"""The sandbox that runs inside this process and remembers beside the ledger."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import httpx

from jalcbridge.model.destination import Destination


def sandbox_file(ledger: Path) -> Path:
    return ledger.with_name("jalcbridge-sandbox.sqlite")


@contextmanager
def transport_to(
    destination: Destination, ledger: Path | None, given: httpx.BaseTransport | None
) -> Iterator[httpx.BaseTransport | None]:
    """The given transport; else the embedded sandbox's, if that is the destination; else None, for the network."""
    if given or not destination.is_sandbox:
        yield given
        return
    from jalcbridge.sandbox.app import Sandbox
    from jalcbridge.sandbox.transport import SandboxTransport

    with Sandbox(ledger and sandbox_file(ledger)) as sandbox:
        yield SandboxTransport(sandbox)
