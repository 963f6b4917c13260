"""The DOI and the landing page that follow from a key."""

import re
from hashlib import sha256
from urllib.parse import quote

from jalcbridge.settings import Settings
from jalcbridge.text import web_url

_PLAIN_KEY = re.compile(r"[A-Za-z0-9_-]{1,60}(?::[A-Za-z0-9_-]{1,60}){0,2}")
_NEEDS_NO_QUOTING = re.compile(r"[A-Za-z0-9_./-]*").fullmatch
_PLACEHOLDER = re.compile(r"\{(suffix|doi|type|id)\}")


def doi_of(key: str, prefix: str) -> str:
    """`researchmap:misc:12` has the suffix `researchmap.misc.12`. A digest keeps keys with other characters apart."""
    if _PLAIN_KEY.fullmatch(key):
        return f"{prefix}/{key.lower().replace(':', '.')}"
    readable = re.sub(r"[^a-z0-9_.]+", "-", key.lower().replace(":", "."))[:80].strip("-.")
    return f"{prefix}/{readable}-{sha256(key.encode(errors='replace')).hexdigest()[:12]}"


class LandingUrls:
    def __init__(self, settings: Settings | str) -> None:
        """It takes the settings, or a URL template alone."""
        first, *rest = _PLACEHOLDER.split(settings if isinstance(settings, str) else settings.url_template)
        self._start = web_url(first) or first
        self._parts = [
            (name, quote(after, safe="%/:?#[]@!$&'()*+,;=")) for name, after in zip(rest[::2], rest[1::2], strict=True)
        ]

    def url(self, key: str, doi: str) -> str:
        url = self._start
        for name, after in self._parts:
            value = _value(name, key, doi)
            url += (value if _NEEDS_NO_QUOTING(value) else quote(value)) + after
        return url


def _value(placeholder: str, key: str, doi: str) -> str:
    if placeholder in ("suffix", "doi"):
        return doi if placeholder == "doi" else doi.partition("/")[2]
    *_, kind, number = ["", *key.split(":", 2)]
    return kind if placeholder == "type" else number
