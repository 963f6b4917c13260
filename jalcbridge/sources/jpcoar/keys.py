"""An item's key, `repository:host:number`, and the keys of our other records that an item may name."""

import re
from urllib.parse import unquote, urlsplit

from jalcbridge.model.work import ALL_TYPES
from jalcbridge.sources.keys import ITEMS

_TYPES = "|".join(ALL_TYPES)
_NAMED = (
    re.compile(rf"(researchmap):({_TYPES}):([\w-]+)|(kaken):(project|product):([\w-]+)", re.ASCII),
    re.compile(rf"https?://(researchmap)\.jp/[^/]+/({_TYPES})/([0-9]+)/?(?:\?.*)?"),
    re.compile(rf"10\.[0-9.]+/(researchmap)\.({_TYPES})\.([0-9]+)", re.IGNORECASE),
)


def key_of_identifier(identifier: str) -> str:
    """Return the key of an OAI identifier. WEKO's is the key of its landing page, which has no leading zeros."""
    parts = re.fullmatch(r"oai:([^:]+):(.+)", identifier)
    return _key(parts[1], parts[2]) if parts else _key("oai", identifier)


def key_of_page(url: str) -> str:
    """Return the key of a record that came without an OAI header. The address must be a checked one, or a URN."""
    parts = urlsplit(url)
    path = unquote(parts.path).strip("/") + (f"?{parts.query}" if parts.query else "")
    return _key(parts.hostname or parts.scheme, re.sub(r"^records?/(?=[0-9]+$)", "", path) or "-")


def _key(host: str, name: str) -> str:
    number = (name.lstrip("0") or "0") if name.isdecimal() else name
    return f"{ITEMS}{host.lower().replace('.', '-')}:{number}"


def named_key(text: str) -> str:
    """Return the key that a text is, or that its researchmap address or our DOI spells; else an empty string."""
    found = next(filter(None, (pattern.fullmatch(text) for pattern in _NAMED)), None)
    if not found:
        return ""
    key = ":".join(filter(None, found.groups()))
    return key.lower() if text.startswith("10.") else key
