"""Whether a landing page answers."""

from urllib.parse import urlsplit

from jalcbridge.errors import ServiceError
from jalcbridge.model.findings import Finding, finding
from jalcbridge.register.jalc.lookup import Lookup
from jalcbridge.register.placeholders import is_placeholder_url

UNREACHABLE = "landing-page.unreachable"


def may_visit(lookup: Lookup, url: str) -> bool:
    """A rehearsal visits only this computer, and production only what the public could reach."""
    return lookup.may_contact(url) and not (lookup.destination.is_production and is_placeholder_url(url))


def landing_page_fault(lookup: Lookup, url: str) -> Finding | None:
    try:
        page = lookup.page(url, lambda target: may_visit(lookup, target))
    except ServiceError as error:
        return finding(UNREACHABLE, "url", url=url, cause=error.params.get("cause", "-"))
    if not 200 <= page.status < 300:
        return finding("landing-page.missing", "url", url=url, status=page.status)
    if _is_front_page(page.url) and not _is_front_page(url):
        return finding("landing-page.front-page", "url", url=url, target=page.url)
    return None


def _is_front_page(url: str) -> bool:
    """Where many sites send a visitor whose page does not exist."""
    parts = urlsplit(url)
    return parts.path in ("", "/", "/index.html", "/index.php") and not parts.query
