import pytest

from jalcbridge.errors import SettingsError
from jalcbridge.model.destination import DEPOSIT_PATH, Destination


@pytest.mark.parametrize(
    ("written", "name", "is_production"),
    [
        ("sandbox", "sandbox", False),
        (" Production ", "production", True),
        ("https://JapanLinkCenter.org:443/", "production", True),
        ("https://www.japanlinkcenter.org./jalc/", "production", True),
        (f"https://japanlinkcenter.org{DEPOSIT_PATH}", "production", True),
        ("http://127.0.0.1:8000/", "http://127.0.0.1:8000", False),
        (f"HTTP://LocalHost:8000{DEPOSIT_PATH}", "http://127.0.0.1:8000", False),
        ("http://[::1]:8000/base/", "http://[::1]:8000/base", False),
        ("https://relay.example", "https://relay.example", True),
        ("https://127.0.0.1.example", "https://127.0.0.1.example", True),
        ("https://localhost.example:8443", "https://localhost.example:8443", True),
    ],
)
def test_one_server_has_one_name(written, name, is_production):
    destination = Destination.parse(written)
    assert (destination.name, destination.is_production) == (name, is_production)
    assert Destination.parse(name).name == name


@pytest.mark.parametrize(
    "written",
    ["", "prod", "127.0.0.1:8000", "ftp://127.0.0.1", "http://", "http://[::1", "https://a..example", "https://a b"]
    + [f"http://127.0.0.1:{port}" for port in ("0", "70000", "x")],
)
def test_what_is_no_destination_is_refused(written):
    with pytest.raises(SettingsError, match="is not a destination"):
        Destination.parse(written)


@pytest.mark.parametrize("written", ["http://japanlinkcenter.org", "http://192.0.2.1", "http://localhost.example"])
def test_plain_http_is_only_for_loopback(written):
    with pytest.raises(SettingsError, match="unencrypted"):
        Destination.parse(written)


@pytest.mark.parametrize(
    "written", ["https://me:SECRET@relay.example", "https://relay.example/?p=SECRET", "me:SECRET@x"]
)
def test_a_login_in_the_url_is_refused_and_not_repeated(written):
    with pytest.raises(SettingsError) as caught:
        Destination.parse(written)
    assert "SECRET" not in f"{caught.value} {caught.value!r} {caught.value.params}"


def test_a_rehearsal_answers_for_every_service_itself():
    local = Destination.parse("http://127.0.0.1:8000")
    assert local.api_url == local.resolver_url == "http://127.0.0.1:8000"


def test_another_path_on_jalc_s_host_is_not_taken_for_the_live_service():
    other = Destination.parse("https://japanlinkcenter.org/trial/")
    assert (other.name, other.base_url, other.is_production) == (*["https://japanlinkcenter.org/trial"] * 2, True)
