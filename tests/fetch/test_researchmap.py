import json
import logging
from pathlib import Path

import httpx
import pytest
from support.cli import SETTINGS, run
from support.exports import read
from support.services import CLIENT_ID, PAGE, Reply, error, lines, private_pem

from jalcbridge.errors import LoginError, ServiceError, SettingsError
from jalcbridge.model.work import Researcher, Work
from jalcbridge.sources.researchmap.access import ApiKey
from jalcbridge.sources.researchmap.client import ResearchmapClient

OUT = Path("out.jsonl")
USER = "R000000001"


def saved():
    return [json.loads(line)["insert"]["id"] for line in OUT.read_bytes().splitlines()]


def on_misc(request):
    return request.path.endswith("/misc") or request.query.get("target") == "misc"


@pytest.fixture(params=["researcher", "institution"])
def fetch(request, client):
    if request.param == "researcher":
        return lambda **options: client.save_researchers(["mihon"], OUT, **options)
    return lambda **options: client.save_institution(OUT, **options)


def test_only_what_is_public_is_asked_for(fetch, researchmap):
    researchmap.bulk_page = 2
    for number in range(1, 6):
        researchmap.add("misc", number, USER, display="closed" if number == 3 else "disclosed")
    assert fetch().count == 5
    assert saved() == [USER, "1", "2", "4", "5"]


def test_changes_come_with_the_projects_and_careers_that_they_need(fetch, researchmap):
    researchmap.add("research_experience", 1, USER)
    researchmap.add("research_projects", 2, USER)
    researchmap.add("misc", 3, USER, "2024-05-31T14:59:59Z")
    researchmap.add("misc", 4, USER, "2024-05-31T15:00:00Z")
    fetch(since="2024/6/1")
    assert saved() == [USER, "1", "2", "4"]


def test_a_researcher_is_found_however_named_and_saved_once(client):
    names = ["mihon", "https://researchmap.jp/mihon/misc?lang=en", USER, "１００００００１", "nobody"]
    download = client.save_researchers(names, OUT)
    assert (saved(), download.not_found) == ([USER], ("nobody",))


@pytest.mark.parametrize("at_one_time", [False, True])
def test_a_list_longer_than_the_cap_is_whole(client, researchmap, at_one_time):
    for number in range(10_050):
        researchmap.add("misc", number + 1, USER, f"2024-01-01T00:{0 if at_one_time else number // 200:02}:00Z")
    client.save_researchers(["mihon"], OUT)
    assert len(saved()) == len(set(saved())) == 10_051
    assert any(request.path == "/_bulk" for request in researchmap.requests) is at_one_time


def test_a_list_that_stays_short_is_never_saved(client, researchmap):
    short = Reply(200, {"total_items": "2", "items": [{"rm:id": "1"}]})
    researchmap.fault = lambda request: short if request.path.endswith("/misc") else None
    with pytest.raises(ServiceError, match="only 1"):
        client.save_researchers(["mihon"], OUT)
    assert not OUT.exists()


def test_an_export_that_repeats_itself_ends(client, researchmap):
    researchmap.fault = lambda request: lines({"insert": {"id": "1"}}) if on_misc(request) else None
    with pytest.raises(ServiceError, match="same page"):
        client.save_institution(OUT)


@pytest.mark.parametrize(
    "fault",
    [
        error(500, "database_error"),
        Reply(200, PAGE),
        Reply(200, '{"insert": {"id": "1"}}\n', missing=99),
        Reply(200, {"total_items": "1", "items": []}),
    ],
)
def test_what_is_temporary_is_retried_and_never_saved(fetch, researchmap, fault):
    researchmap.add("misc", 1, USER)
    researchmap.fail(*[fault] * 5, when=on_misc)
    with pytest.raises(ServiceError):
        fetch()
    assert not list(Path().iterdir())
    researchmap.fail(fault, fault, when=on_misc)
    assert fetch().count == 2


def test_a_token_is_reused_and_renewed_before_it_expires(fetch, researchmap, clock):
    fetch()
    fetch()
    assert len(researchmap.tokens) == 1
    clock.now += 3590
    fetch()
    assert (len(researchmap.tokens), clock.sleeps) == (2, [])


def test_a_revoked_token_is_replaced_once(fetch, researchmap):
    fetch()
    researchmap.tokens.clear()
    assert fetch().count == 1
    researchmap.fail(*[error(401, "invalid_token")] * 2, when=on_misc)
    with pytest.raises(LoginError, match="invalid_token"):
        fetch()


def test_a_wrong_key_stops_at_once(researchmap, clock):
    key = ApiKey("another-client", private_pem())
    with ResearchmapClient(key, base_url=researchmap.url, clock=clock) as client, pytest.raises(LoginError):
        client.save_institution(OUT)
    assert len(researchmap.requests) == 1


def test_no_secret_reaches_a_log_or_an_error(client, researchmap, caplog, key):
    caplog.set_level(logging.DEBUG)

    def echo(request):
        said = f"{request.headers.get('Authorization')} {researchmap.assertions}"
        return Reply(401, {"error": "invalid_ip", "error_description": said}, {"X": said}) if on_misc(request) else None

    researchmap.fault = echo
    with pytest.raises(LoginError, match="invalid_ip") as caught:
        client.save_institution(OUT)
    shown = f"{caplog.text} {caught.value} {key!r}"
    assert not any(secret in shown for secret in (*researchmap.tokens, *researchmap.assertions, "PRIVATE KEY"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_key_saved_by_notepad_is_read(encoding, key):
    Path("key").write_bytes(private_pem().replace("\n", "\r\n").encode(encoding))
    found = ApiKey.find(Path("key"), {"JALCBRIDGE_RESEARCHMAP_CLIENT_ID": CLIENT_ID})
    assert found.assertion("a", 0).count(".") == 2


@pytest.mark.parametrize(
    "variables",
    [
        {"CLIENT_ID": "a"},
        {"KEY": "SECRET"},
        {"CLIENT_ID": "a", "KEY": "SECRET"},
        {"CLIENT_ID": "a", "KEY_FILE": "SECRET"},
    ],
)
def test_half_a_key_or_a_bad_one_is_refused_without_being_shown(variables):
    with pytest.raises(SettingsError) as caught:
        ApiKey.find(None, {f"JALCBRIDGE_RESEARCHMAP_{name}": value for name, value in variables.items()})
    assert "SECRET" not in str(caught.value)


@pytest.mark.parametrize("whose", [("--researcher", "mihon"), ("--institution",), ("--institution", "0123")])
def test_the_command_saves_what_convert_reads(researchmap, variables, whose):
    researchmap.add("presentations", 1, USER, presentation_title={"ja": "見本の発表"}, publication_date="2024")
    researchmap.add("presentations", 2, USER, presentation_title={"ja": "SECRET"}, display="closed")
    assert run("fetch", "researchmap", *whose, "--include-private", "-o", OUT, env=variables).exit_code == 0
    assert (saved(), b"SECRET" in OUT.read_bytes()) == ([USER, "1", "2"], False)
    assert researchmap.requests[-1].query.get("institution_code") == ("0123*" if "0123" in whose else None)
    assert run("convert", OUT, "-o", "out.xml", *SETTINGS).exit_code == 0
    xml = Path("out.xml").read_text("utf-8")
    assert ("presentations.1" in xml, "太郎" in xml, "SECRET" in xml) == (True, True, False)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ((), "either"),
        (("--researcher", "../_bulk"), "not a permalink"),
        (("--institution", "見本大学"), "institution code"),
        (("--institution", "--since", "soon"), "not a date"),
        (("--institution", "-o", "rmap.key"), "rmap.key"),
    ],
)
def test_the_command_refuses_a_mistake_before_any_request(researchmap, variables, arguments, said):
    result = run("fetch", "researchmap", "-o", OUT, *arguments, env=variables)
    assert (result.exit_code, said in result.stderr, researchmap.requests) == (2, True, [])


def test_with_no_key_a_refusal_says_how_to_give_one(researchmap):
    result = run("fetch", "researchmap", "--researcher", "mihon", "-o", OUT, "--base-url", researchmap.url)
    assert (result.exit_code, "JALCBRIDGE_RESEARCHMAP_CLIENT_ID" in result.stderr) == (2, True)


def test_what_a_profile_hides_is_not_saved(fetch, researchmap):
    researchmap.profiles[0] |= {
        "email": "SECRET",
        "alternate_names": ["SECRET"],
        "nickname": {"ja": ["SECRET"]},
        "family_name": {"ja": "見本", "ja-Kana": "SECRET"},
        "identifiers": {"orc_id": ["SECRET"], "j_global_id": ["200900000000000000"]},
        "display_orc_id": "closed",
        "display_j_global_id": "disclosed",
        "affiliations": [{"affiliation": {"ja": "SECRET"}, "display_affiliation": "researchers_only"}],
    }
    fetch()
    assert b"SECRET" not in OUT.read_bytes()
    assert read(OUT)[0].ids == {"jglobal": "200900000000000000", "researchmap": "mihon"}


def test_what_comes_with_no_key_has_no_flags_and_is_public():
    def answer(request):
        if request.url.path.endswith("/profile"):
            profile = {"rm:user_id": USER, "family_name": {"ja": "見本"}, "identifiers": {"erad_id": ["10000001"]}}
            return httpx.Response(200, json=profile)
        items = [{"rm:id": "1", "paper_title": {"ja": "見本"}}] if request.url.path.endswith("/misc") else []
        return httpx.Response(200, json={"total_items": len(items), "items": items})

    with ResearchmapClient(None, base_url="http://127.0.0.1:1", transport=httpx.MockTransport(answer)) as client:
        client.save_researchers(["mihon"], OUT)
    profile, _, work = read(OUT)
    assert (type(profile), profile.ids, type(work)) == (Researcher, {"erad": "10000001"}, Work)
