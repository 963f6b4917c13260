"""The ledger as a run that sends nothing needs it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from jalcbridge.resolve.registry import Registry


@contextmanager
def production_registry(path: Path | None) -> Iterator[Registry | None]:
    """Yield the real DOIs in the ledger at `path`, read-only, or None if there is no ledger."""
    if path is None or not os.path.lexists(path):
        yield None
        return
    from jalcbridge.ledger.ledger import Ledger
    from jalcbridge.model.destination import PRODUCTION

    with Ledger.read(path) as ledger:
        yield ledger.registry(PRODUCTION.name)
