"""Settings that were copied from an example, or that nobody outside the campus could use."""

import re
from collections.abc import Iterator
from ipaddress import ip_address
from unicodedata import normalize
from urllib.parse import urlsplit

from jalcbridge.formats.jalc.model import Content
from jalcbridge.settings import Settings

_PREFIX = re.compile(r"10\.(?:([059])\1+|12345?6?)")
_SITE_ID = re.compile(
    r"example|sample|dummy|placeholder|sandbox|changeme|xxx|(?<![a-z])(?:test|demo|your)(?![a-z])", re.IGNORECASE
)
_PUBLISHER = re.compile(
    r"^(?:the |university of )?(?:example|sample|test|demo|dummy|placeholder|your|my|x{2,})"
    r"(?:$| (?:univ|college|inst|library|press|publisher|repository|organi[sz]ation|大学))"
    r"|^(?:国立大学法人|学校法人)? ?(?:サンプル|テスト|ダミー|見本|架空|例示?|某)(?:大学|機関|研究所|図書館|出版|$)"
    r"|[○〇◯△□×●]{2}",
    re.IGNORECASE,
)
# RFC 2606, 6761, 6762 and 8375, and the example names that JPRS keeps under .jp.
_HOST = re.compile(
    r"(?:^|\.)(?:example[0-9]?\.(?:com|net|org|edu|(?:[a-z]{2}\.)?jp)"
    r"|example|test|invalid|localhost|localdomain|local|internal|lan|home\.arpa)$"
)


def is_placeholder_prefix(prefix: str) -> bool:
    return bool(_PREFIX.fullmatch(prefix))


def is_placeholder_site_id(site_id: str) -> bool:
    return bool(_SITE_ID.search(site_id))


def is_placeholder_publisher(name: str) -> bool:
    return bool(_PUBLISHER.search(normalize("NFKC", name).strip()))


def is_placeholder_url(url: str) -> bool:
    """Whether its host is an example, or can't be reached from the internet."""
    try:
        host = (urlsplit(url).hostname or "").rstrip(".")
    except ValueError:
        return True
    try:
        return not ip_address(host).is_global
    except ValueError:
        last_label = host.rpartition(".")[2]
        is_short_address = bool(re.fullmatch(r"[0-9]+|0x[0-9a-f]*", last_label))  # 127.1 is 127.0.0.1.
        return last_label == host or is_short_address or bool(_HOST.search(host))


def placeholder_values(content: Content) -> Iterator[tuple[str, str]]:
    """Yield each field and value of a record that production refuses, whatever the settings."""
    if is_placeholder_url(content.url):
        yield "url", content.url
    if is_placeholder_prefix(content.doi.partition("/")[0]):
        yield "doi", content.doi
    if is_placeholder_publisher(content.publisher.name):
        yield "publisher", content.publisher.name


def placeholder_settings(settings: Settings) -> list[str]:
    """Return each setting that production refuses, as `name = value`."""
    checks = (
        ("prefix", settings.prefix, is_placeholder_prefix),
        ("site_id", settings.site_id, is_placeholder_site_id),
        ("url_template", settings.url_template, is_placeholder_url),
        ("publisher", settings.publisher, is_placeholder_publisher),
    )
    return [f"{name} = {value}" for name, value, is_placeholder in checks if value and is_placeholder(value)]
