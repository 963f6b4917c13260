"""Reconciling with JaLC, which every job that sends must do first."""

from collections.abc import Callable

import httpx

from jalcbridge.api.converting import Progress
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.model.destination import Destination
from jalcbridge.model.findings import Finding
from jalcbridge.register.embedded import sandbox_file, transport_to
from jalcbridge.register.jalc.lookup import Lookup
from jalcbridge.register.reconciling import Reconciliation
from jalcbridge.settings import Settings


def reconcile_if_due(
    ledger: Ledger,
    destination: Destination,
    settings: Settings,
    *,
    transport: httpx.BaseTransport | None,
    clock: Callable[[], float],
    sleep: Callable[[float], object],
    progress: Progress | None = None,
) -> list[Finding]:
    """Reconcile a restored or empty ledger, and return the notices. Call it before the catalogue is opened.

    A dry run, which has a temporary copy, asks a rehearsal's server only if something shows a loss.
    """
    if settings.ledger is None:
        return []
    reconciliation = Reconciliation(ledger, destination, settings, clock())
    is_remote = not destination.is_sandbox or transport is not None
    is_asked = not ledger.database.is_temporary or destination.is_production or reconciliation.follows_a_loss
    if not reconciliation.is_due or (is_remote and not is_asked):
        return []
    if not (is_remote or sandbox_file(settings.ledger).exists()):
        return []
    with (
        transport_to(destination, settings.ledger, transport) as route,
        Lookup(destination, transport=route, sleep=sleep, clock=clock) as lookup,
    ):
        return reconciliation.run(lookup, progress or (lambda *_: None))
