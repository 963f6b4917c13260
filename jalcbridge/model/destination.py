"""Where deposits go, and which services may be asked about them."""

from dataclasses import dataclass
from ipaddress import IPv6Address, ip_address
from urllib.parse import SplitResult, urlsplit

from jalcbridge.errors import SettingsError

DEPOSIT_PATH = "/jalc/infoRegistry/registDataReceive/index"
INQUIRY_PATH = "/jalc/infoRegistry/registDataResult/index"

_JALC_HOSTS = ("japanlinkcenter.org", "www.japanlinkcenter.org")
_DEFAULT_PORTS = {"http": 80, "https": 443}


@dataclass(frozen=True)
class Destination:
    """Make one with `Destination.parse`. A rehearsal answers for every service itself, so it contacts no other host."""

    name: str
    """What the ledger files it under. Two spellings of one server have the same name."""
    base_url: str

    @classmethod
    def parse(cls, text: "str | Destination") -> "Destination":
        """From `sandbox`, `production`, or a base URL such as `http://127.0.0.1:8000`."""
        if isinstance(text, Destination):
            return text
        text = text.strip()
        for known in (SANDBOX, PRODUCTION):
            if text.lower() == known.name:
                return known
        url = _checked_url(text)
        host = (url.hostname or "").rstrip(".")
        port = "" if url.port in (None, _DEFAULT_PORTS[url.scheme]) else f":{url.port}"
        path = url.path.rstrip("/").removesuffix(DEPOSIT_PATH)
        if host in _JALC_HOSTS and not port and path in ("", "/jalc"):  # Another path may be a test system.
            return PRODUCTION
        written = f"[{host}]" if ":" in host else host
        named = "127.0.0.1" if host == "localhost" else written
        return cls(f"{url.scheme}://{named}{port}{path}", f"{url.scheme}://{written}{port}{path}")

    @property
    def is_sandbox(self) -> bool:
        """Whether it is the sandbox that runs inside this process."""
        return self == SANDBOX

    @property
    def is_production(self) -> bool:
        """Whether a real DOI may come of it: anything but the sandbox or loopback."""
        return not (self.is_sandbox or is_loopback(urlsplit(self.base_url).hostname or ""))

    @property
    def api_url(self) -> str:
        """JaLC's public read API."""
        return "https://api.japanlinkcenter.org" if self.is_production else self.base_url

    @property
    def resolver_url(self) -> str:
        return "https://doi.org" if self.is_production else self.base_url

    def __str__(self) -> str:
        return self.name


SANDBOX = Destination("sandbox", "http://sandbox.invalid")
PRODUCTION = Destination("production", "https://japanlinkcenter.org")


def is_loopback(host: str) -> bool:
    try:
        address = ip_address(host)
    except ValueError:
        return host.lower().rstrip(".") == "localhost"
    return ((isinstance(address, IPv6Address) and address.ipv4_mapped) or address).is_loopback


def _checked_url(text: str) -> SplitResult:
    # What has a login or a query in it may hold a password, so it is not repeated.
    if any(mark in text for mark in "@?#"):
        raise SettingsError("jalc.destination-not-bare")
    try:
        url = urlsplit(text)
        plain = text.isascii() and text.isprintable() and not set(text) & set(" \\%")
        if not (plain and url.scheme in _DEFAULT_PORTS and url.hostname and url.port != 0):
            raise ValueError(text)
        url.hostname.encode("idna")
    except ValueError:
        raise SettingsError("jalc.destination-unknown", text=text) from None
    if url.scheme != "https" and not is_loopback(url.hostname):
        raise SettingsError("jalc.destination-not-https", text=text)
    return url
