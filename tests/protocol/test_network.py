"""What every HTTP client shares: a limit on the whole request, and the system's certificates."""

import asyncio
import socket
import ssl
import sys
import threading
import time
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address
from pathlib import Path

import httpx
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from jalcbridge.errors import ServiceError
from jalcbridge.model.destination import Destination
from jalcbridge.network import Route, http_client
from jalcbridge.register.jalc import lookup
from jalcbridge.register.jalc.client import AsyncJalcClient, Credentials, JalcClient
from jalcbridge.register.jalc.failures import NotDeliveredError, UncertainError
from jalcbridge.sources import service

LOGIN = Credentials("staff01", "S3CRET&<x>")
BODY = b"<root><head><status>1</status><exec_id>7</exec_id></head></root>" + b" " * 150
HEAD = b"HTTP/1.1 200 OK\r\nX-Padding: %s\r\nContent-Length: %d\r\n\r\n" % (b"x" * 150, len(BODY))
LIMIT, PAUSE = 2, 0.1
"""No pause or connect is near the limit, even on a busy machine, and a slow part takes many times as long."""


@contextmanager
def server(slow="", tls=None):
    """Answer every request with a good reply. `slow` is the part that crawls: `upload`, `head` or `body`."""
    stopped = threading.Event()

    def answer(connection):
        with suppress(OSError), tls.wrap_socket(connection, server_side=True) if tls else connection as peer:
            file = peer.makefile("rb")
            while file.readline():
                lines = iter(lambda: file.readline().strip().lower(), b"")
                left = int(dict(line.split(b": ", 1) for line in lines).get(b"content-length", 0))
                while left and (piece := file.read(min(left, 2**17))):
                    left -= len(piece)
                    stopped.wait(PAUSE if slow == "upload" else 0)
                for name, part in (("head", HEAD), ("body", BODY)):
                    for piece in [bytes([byte]) for byte in part] if name == slow else [part]:
                        peer.sendall(piece)
                        stopped.wait(PAUSE if name == slow else 0)

    def accept():
        while not stopped.is_set():
            with suppress(TimeoutError):
                threading.Thread(target=answer, args=(listener.accept()[0],), daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(0.05)
        thread = threading.Thread(target=accept)
        thread.start()
        try:
            yield f"{'https' if tls else 'http'}://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            stopped.set()
            thread.join()


@pytest.fixture
def tls():
    """A server's context. Its certificate, which nobody has signed, is in `certificate.pem`."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=placeholder")
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1).not_valid_before(now - timedelta(1))
    builder = builder.add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]), False)
    certificate, pem = (
        builder.not_valid_after(now + timedelta(1)).sign(key, hashes.SHA256()),
        serialization.Encoding.PEM,
    )
    Path("certificate.pem").write_bytes(certificate.public_bytes(pem))
    Path("key.pem").write_bytes(key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain("certificate.pem", "key.pem")
    return context


def deposit(url, xml=b"<root/>", **options):
    with JalcClient(url, LOGIN, **options) as client:
        return client.deposit(xml)


def deposit_async(url, xml=b"<root/>", **options):
    async def send():
        async with AsyncJalcClient(url, LOGIN, **options) as client:
            return await client.deposit(xml)

    return asyncio.run(send())


@pytest.mark.parametrize("send", [deposit, deposit_async])
@pytest.mark.parametrize("slow", ["upload", "head", "body"])
def test_a_deposit_that_crawls_is_given_up_as_uncertain(send, slow):
    with server(slow) as url, pytest.raises(UncertainError, match="Timeout"):
        send(url, b" " * 2**25 if slow == "upload" else b"<root/>", timeout=LIMIT)


@pytest.mark.parametrize(("send", "kind"), [(deposit, httpx.HTTPTransport), (deposit_async, httpx.AsyncHTTPTransport)])
def test_the_limit_holds_over_tls_and_with_a_caller_s_transport(tls, send, kind):
    trusted = ssl.create_default_context(cafile="certificate.pem")
    with server(tls=tls) as url:
        assert send(url, transport=kind(verify=trusted)).waiting
    with server("head", tls) as url, pytest.raises(UncertainError, match="ReadTimeout"):
        send(url, transport=kind(verify=trusted), timeout=LIMIT)


def test_the_limit_holds_for_a_transport_with_no_connection():
    def crawl():
        for byte in BODY:
            time.sleep(PAUSE)
            yield bytes([byte])

    with pytest.raises(UncertainError, match="ReadTimeout"):
        deposit(
            "production", transport=httpx.MockTransport(lambda _: httpx.Response(200, content=crawl())), timeout=0.1
        )


def test_the_limit_holds_for_look_ups_and_sources(monkeypatch):
    for module in (lookup, service):
        monkeypatch.setattr(module, "_TIMEOUT_SECONDS", LIMIT)
        monkeypatch.setattr(module, "_RETRIES", module._RETRIES._replace(waits=()))
    with server("head") as url:
        with lookup.Lookup(Destination.parse(url)) as public, pytest.raises(ServiceError, match="ReadTimeout"):
            public.json(f"{url}/prefixes", dict)
        source = service.Service("source", url, sleep=lambda _: None)
        with pytest.raises(ServiceError, match="ReadTimeout"):
            source.call("GET", url, dict, lambda response: response.content)
        source.close()


def test_a_kept_connection_is_not_bound_by_an_earlier_request_s_limit():
    transport = httpx.HTTPTransport()
    with server() as url, http_client(httpx.Client, Route(transport), seconds=LIMIT) as ours:
        connections = set()
        for client in (ours, httpx.Client(transport=transport), ours):
            connections.add(client.get(url).extensions["network_stream"])
            time.sleep(LIMIT if client is ours else 0)
        assert len(connections) == 1


def test_an_unknown_certificate_is_refused(tls):
    with server(tls=tls) as url, pytest.raises(NotDeliveredError):
        deposit(url)


@pytest.mark.skipif(sys.platform != "linux", reason="only OpenSSL's store can be moved without changing the system")
@pytest.mark.parametrize("send", [deposit, deposit_async])
def test_a_certificate_in_the_system_s_store_is_trusted(tls, send, monkeypatch):
    """For loopback, neither we nor httpx read the variable: it only tells OpenSSL where the system's store is."""
    monkeypatch.setenv("SSL_CERT_FILE", str(Path("certificate.pem").absolute()))
    with server(tls=tls) as url:
        assert send(url).waiting


def test_no_other_module_makes_a_client():
    sources = (Path(service.__file__).parents[1]).rglob("*.py")
    calls = ("httpx.Client(", "httpx.AsyncClient(", "httpx.get(", "httpx.post(", "httpx.stream(", "urlopen(")
    assert [path.name for path in sources if any(call in path.read_text(encoding="utf-8") for call in calls)] == []
