"""How requests reach a destination."""

from jalcbridge.model.destination import Destination
from jalcbridge.network import Route


def route_to(destination: Destination, transport: object) -> Route:
    """Return the route to a destination. Only production uses the system's proxy.

    The embedded sandbox, given no transport, gets an empty one of its own: it is never sought on the network.
    """
    if transport is None and destination.is_sandbox:
        from jalcbridge.sandbox.transport import SandboxTransport

        transport = SandboxTransport()
    # JaLC's manual warns that its site fails unless Japanese is the first language.
    return Route(transport, destination.is_production, {"Accept-Language": "ja, en;q=0.8"})
