import httpx
import pytest
from support.deposits import client_of, content
from support.public_services import PAGES, PREFIX, SITE_ID, Services, real_looking

from jalcbridge.errors import ServiceError, SettingsError
from jalcbridge.formats.jalc.model import RelatedContent
from jalcbridge.formats.jalc.writer import document_bytes
from jalcbridge.model.destination import PRODUCTION, SANDBOX, Destination
from jalcbridge.model.findings import Outcome
from jalcbridge.model.record import Record
from jalcbridge.model.work import Work
from jalcbridge.register.preflight import Preflight, refuse_placeholders
from jalcbridge.settings import Settings

REAL = {"prefix": PREFIX, "site_id": SITE_ID, "url_template": f"https://{PAGES}/{{suffix}}", "publisher": "甲乙大学"}
UNREAL_HOSTS = ["repo.example.ac.jp", "example.com", "x.test", "localhost:8000", "192.168.0.5", "[::1]", "pc.local"]
AT_CROSSREF = {
    "DOI": "10.5555/theirs",
    "title": ["見本の題目 a"],
    "author": [{"family": "見本", "given": "太郎"}],
    "issued": {"date-parts": [[2024]]},
}


@pytest.fixture
def services():
    return Services()


def check(services, what=None, *, kind="presentations", is_new=True, adopt=False, approve=(), to=PRODUCTION):
    record = Record("k", Outcome.READY, content=what or real_looking(), work=Work("k", kind), approved=True)
    findings = Preflight(services.lookup(to), approve=approve).findings(record, is_new=is_new, adopt=adopt)
    assert all(each.message("en") != each.message("ja") for each in findings)
    return [(each.id, each.severity) for each in findings]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("prefix", ["10.99999", "10.5555", "10.00000", "10.1234", "10.12345"]),
        ("site_id", ["SI/EXAMPLE.REPO", "SI/TEST", "SI/XXXX"]),
        ("publisher", ["Example University", "見本大学", "○○大学", "国立大学法人サンプル大学", "ﾃｽﾄ大学", "test"]),
        ("url_template", [f"https://{host}/{{suffix}}" for host in UNREAL_HOSTS]),
    ],
)
def test_placeholders_reach_only_a_rehearsal(name, values):
    for value in values:
        settings = Settings(**{**REAL, name: value})
        refuse_placeholders(settings, SANDBOX)
        with pytest.raises(SettingsError, match=f"{name} = "):
            refuse_placeholders(settings, PRODUCTION)


@pytest.mark.parametrize(
    "changes",
    [
        {"publisher": "甲乙テスト学会"},
        {"publisher": "Testing Society of Mihon"},
        {"site_id": "SI/PROTESTANT.REPO"},
        {"url_template": "https://test.mihon-u.ac.jp/example/{suffix}"},
        {"url_template": "https://counterexample.jp/{suffix}"},
    ],
)
def test_a_real_value_that_holds_such_a_word_passes(changes):
    assert refuse_placeholders(Settings(**{**REAL, **changes}), PRODUCTION) is None


def test_the_site_id_must_be_the_prefix_s(services):
    preflight = Preflight(services.lookup())
    preflight.check_site(PREFIX, SITE_ID)
    preflight.check_site(PREFIX, SITE_ID)
    assert len(services.requests) == 1
    with pytest.raises(SettingsError, match=f"under the site {SITE_ID}, not SI/OTHER"):
        Preflight(services.lookup(), approve=["prefix-unlisted"]).check_site(PREFIX, "SI/OTHER")


def test_an_unlisted_prefix_needs_approval(services):
    with pytest.raises(SettingsError, match="--approve prefix-unlisted"):
        Preflight(services.lookup()).check_site("10.987654320", SITE_ID)
    settings = Settings(**REAL, approve=("prefix-unlisted", "landing-page", "crossref-doi"))
    Preflight(services.lookup(), approve=settings.approve).check_site("10.987654320", SITE_ID)


def test_a_good_record_passes_and_no_login_is_sent(services):
    assert check(services, kind="published_papers") == []
    assert {request.url.host for request in services.requests} == set(services.hosts) - {"japanlinkcenter.org"}
    assert {request.method for request in services.requests} == {"GET"}


@pytest.mark.parametrize("to", [SANDBOX, Destination.parse("http://127.0.0.1:8000")])
def test_a_rehearsal_contacts_nobody(services, to):
    Preflight(services.lookup(to)).check_site(PREFIX, "SI/OTHER")
    assert check(services, content(), kind="published_papers", to=to) == []
    assert services.requests == []


def test_a_placeholder_in_a_record_blocks_it_unvisited(services):
    assert check(services, content(), approve=["landing-page"]) == [("placeholder", "error")] * 3
    assert services.requests == []


def moved(target):
    return httpx.Response(302, headers={"Location": target})


@pytest.mark.parametrize(
    ("first", "fault"),
    [
        (moved("/records/1"), None),
        (httpx.Response(404), "landing-page.missing"),
        (httpx.Response(500), "landing-page.missing"),
        (moved("/a"), "landing-page.missing"),
        (moved("https://intranet.local/a"), "landing-page.missing"),
        (moved("/"), "landing-page.front-page"),
        (httpx.Response(503), "landing-page.unreachable"),
    ],
)
def test_the_landing_page_must_open(services, first, fault):
    services.hosts[PAGES] = lambda request: first if request.url.path == "/a" else httpx.Response(200)
    assert check(services, is_new=False) == ([(fault, "error")] if fault else [])
    assert check(services, is_new=False, approve=["landing-page"]) == []


def test_a_doi_that_jalc_has_is_taken_over_only_on_purpose(services):
    client_of(services.sandbox).deposit(document_bytes([real_looking("A")], site_id=SITE_ID))
    assert check(services) == [("doi-at-jalc", "error")]
    assert check(services, adopt=True) == [("doi-adopted", "warning")]
    assert check(services, is_new=False) == []
    services.hosts["api.japanlinkcenter.org"] = lambda _: httpx.Response(404)
    assert check(services) == [("doi-at-jalc", "error")]


def test_another_class_s_doi_is_never_adopted(services):
    article = {"data": {"doi": f"{PREFIX}/a", "content_type": "JA"}}
    services.hosts["api.japanlinkcenter.org"] = lambda _: httpx.Response(200, json=article)
    assert check(services, adopt=True) == [("doi-at-jalc.other-class", "error")]


def test_no_new_doi_is_safe_while_jalc_cannot_be_asked(services):
    services.sandbox.fail("html", on="read", times=None)
    with pytest.raises(ServiceError):
        check(services)


def test_crossref_blocks_a_new_article_even_if_the_record_was_approved(services):
    services.crossref = [AT_CROSSREF]
    assert check(services, kind="misc") == [("crossref-doi", "error")]
    services.requests.clear()
    manuscript = real_looking(
        relations=(RelatedContent(value="10.5555/theirs", type="DOI", relation="isManuscriptOf"),)
    )
    assert check(services, kind="misc", approve=["crossref-doi"]) == []
    assert (
        check(services, kind="misc", is_new=False) == check(services, manuscript, kind="misc") == check(services) == []
    )
    assert services.asked("api.crossref.org") == []


def test_an_article_waits_out_an_outage_of_crossref(services):
    services.hosts["api.crossref.org"] = lambda _: httpx.Response(503)
    assert check(services, kind="published_papers") == [("crossref-unanswered", "error")]
