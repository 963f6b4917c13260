import httpx
import pytest
from support.public_services import Services

from jalcbridge.errors import ServiceError
from jalcbridge.model.destination import SANDBOX, Destination
from jalcbridge.register.jalc.public import PublicApi

API = "api.japanlinkcenter.org"
DOI = "10.99999/a"
FOUND = {"data": {"doi": DOI, "publication_date": {"publication_year": "2024", "publication_month": ""}}}


def answering(*responses):
    """Each in turn, and the last for ever."""
    services, left = Services(), list(responses)
    services.hosts[API] = services.hosts["doi.org"] = lambda _: left.pop(0) if len(left) > 1 else left[0]
    return services, PublicApi(services.lookup())


@pytest.mark.parametrize("status", [404, 400])
def test_a_doi_is_encoded_twice_and_then_once(status):
    services, api = answering(httpx.Response(status), httpx.Response(200, json=FOUND))
    assert api.record(DOI).date == (2024,)
    assert [request.url.raw_path for request in services.requests] == [b"/dois/10.99999%252Fa", b"/dois/10.99999%2Fa"]
    assert services.slept == [0.25]


@pytest.mark.parametrize(
    "response",
    [
        httpx.Response(500),
        httpx.Response(403),
        httpx.Response(400),
        httpx.Response(302, headers={"Location": "/maintenance"}),
        httpx.Response(200, text="<html>maintenance</html>"),
        httpx.Response(200, json={"status": "NG"}),
        httpx.Response(200, json={"data": {"doi": "10.99999/other"}, "responseCode": 2}),
    ],
)
def test_an_outage_is_never_not_found(response):
    for ask in (PublicApi.record, PublicApi.landing_url, PublicApi.site_ids):
        with pytest.raises(ServiceError):
            ask(answering(response)[1], DOI)


@pytest.mark.parametrize("statuses", [(400, 404), (404, 400), (404, 404)])
def test_a_404_for_either_spelling_is_not_found(statuses):
    assert answering(*map(httpx.Response, statuses))[1].record(DOI) is None


def test_a_gateway_s_404_is_not_the_resolver_s():
    with pytest.raises(ServiceError):
        answering(httpx.Response(404, text="<html>blocked</html>"))[1].landing_url(DOI)


def test_it_waits_as_long_as_it_is_told():
    services, api = answering(httpx.Response(429, headers={"Retry-After": "9"}), httpx.Response(200, json=FOUND))
    assert api.record(DOI)
    assert 9 in services.slept


@pytest.mark.parametrize(("headers", "requests"), [({}, 9), ({"Retry-After": "3600"}, 1)])
def test_a_host_that_is_down_is_not_asked_for_every_record(headers, requests):
    services, api = answering(httpx.Response(503, headers=headers))
    for _ in range(20):
        with pytest.raises(ServiceError, match="HTTP 503"):
            api.record(DOI)
    assert len(services.requests) == requests


def test_one_failing_record_is_not_an_outage():
    _, api = answering(*[httpx.Response(500)] * 3, httpx.Response(200, json=FOUND))
    with pytest.raises(ServiceError):
        api.record(DOI)
    assert api.record(DOI)


@pytest.mark.parametrize("destination", [SANDBOX, Destination.parse("http://127.0.0.1:8000")])
def test_a_rehearsal_asks_no_other_host(destination):
    services = Services()
    with pytest.raises(ServiceError, match="was not contacted"):
        services.lookup(destination).json(f"https://{API}/prefixes", dict)
    assert services.requests == []
