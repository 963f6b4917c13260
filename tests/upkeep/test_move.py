"""A move changes URLs and nothing else, and nothing moves them back."""

import json
from pathlib import Path

import httpx
import pytest
from support import works
from support.cli import SETTINGS, run
from support.public_services import PAGES, PREFIX, SITE_ID, Services
from support.runs import doi, entries, talks, xml_of
from support.upkeep import NEW, OLD, Keeper, codes, deleted, key, stored

import jalcbridge
from jalcbridge import InputError
from jalcbridge.api.decisions import decide, list_decisions


@pytest.fixture
def rig():
    made = Keeper()
    with made.sandbox:
        yield made


def test_nine_dois_move_whatever_became_of_their_works(rig):
    stay, leave = talks(*range(1, 8)), talks(8, 9, user=works.SECOND)
    rig.deposit([*stay, *leave])
    decide(key(3), {"exclude": "yes"}, rig.settings())
    later = [*talks(2, display="closed"), *talks(4, identifiers={"doi": ["10.1234/press"]}), stay[2], *stay[4:]]
    rig.deposit(later, complete=True)
    before, filed = {n: rig.xml(doi(n)) for n in range(1, 10)}, entries()
    assert rig.concerns == "private vanished left"
    result = rig.move()
    assert (result.plan.changed, dict(result.plan.fields), set(rig.outcomes.split())) == (9, {"url": 9}, {"registered"})
    for number, xml in before.items():
        old, new = (each.partition(">")[2] for each in (xml, rig.xml(doi(number))))  # Without its place in the batch.
        assert new == old.replace(OLD.partition("{")[0], NEW.partition("{")[0]) != old
    for old, new in zip(filed, entries(), strict=True):
        assert (old.keys, old.title, old.signature, old.absence) == (new.keys, new.title, new.signature, new.absence)
    requests = rig.requests
    assert rig.move().plan.unchanged == 9
    assert "old-urls" not in codes(rig.deposit(None, {"url_template": NEW}))
    assert "template-moved" in codes(rig.deposit(None))
    assert rig.requests == requests
    pages = rig.site()
    assert len(pages) == 9
    assert all(NEW.partition("{")[0] in page for page in pages.values())
    assert "noindex" not in pages["researchmap.presentations.8"] + pages["researchmap.presentations.4"]
    assert rig.concerns == "private vanished left"


def test_a_deposit_with_another_template_names_what_it_does_not_reach(rig):
    rig.deposit(talks(1, 2, 3))
    rig.deposit([deleted(3)])
    (notice,) = (each for each in rig.deposit(talks(1), {"url_template": NEW}).plan.notices if each.code == "old-urls")
    assert f"2 ({doi(2)}, {doi(3)})" in notice.message()
    assert rig.move(settings={"url_template": NEW}).plan.changed == 2
    assert codes(rig.deposit(talks(1))) == ["template-moved"]


def test_the_pages_can_be_written_at_the_new_place_first(rig):
    rig.deposit(talks(1, 2))
    rig.deposit([deleted(2)])
    assert len(rig.site(url_template=NEW)) == 2


def test_a_url_from_staff_is_named_and_moves_by_sheet(rig):
    jalcbridge.add(talks(1, 2), rig.settings())
    decide(key(1), {"url": "https://repo.example.org/1"}, rig.settings())
    rig.deposit(None)
    assert (codes(rig.move()), rig.outcomes) == (["own-url"], "skipped registered")
    Path("urls.csv").write_bytes(
        f"備考,ＤＯＩ,URL\r\n,https://doi.org/{doi(1).upper()},https://b.example.org/?a&b\r\n".encode("cp932")
    )
    rig.move(None, urls="urls.csv")
    rig.deposit(None)
    assert (rig.outcomes, rig.url(doi(1))) == ("unchanged unchanged", "https://b.example.org/?a&amp;b")
    decide(key(1), {"url": "https://repo.example.org/later"}, rig.settings())
    rig.deposit(None)
    assert rig.url(doi(1)) == "https://repo.example.org/later"
    assert {"move", "moved_url"} < {note.what for note in list_decisions(rig.settings())}


def test_a_sheet_can_put_a_doi_back_on_the_template(rig):
    rig.deposit(talks(1))
    first = rig.url(doi(1))
    rig.move(None, urls={doi(1): "https://b.example.org/1"})
    assert codes(rig.move(OLD)) == ["own-url"]
    rig.move(None, urls={doi(1): first})
    assert rig.move().plan.changed == 1


def test_old_xml_does_not_move_a_doi_back_and_a_move_does(rig):
    rig.deposit(xml_of(*talks(1)))
    first = rig.url(doi(1))
    rig.move()
    rig.deposit(xml_of(*talks(1)))
    assert rig.outcomes == "unchanged"
    rig.move(OLD)
    rig.deposit(xml_of(*talks(1)))
    assert (rig.outcomes, rig.url(doi(1))) == ("unchanged", first)


def test_a_dry_run_a_no_and_a_rehearsal_decide_nothing(rig):
    rig.deposit(talks(1))
    before = stored()
    assert rig.move(dry_run=True).plan.changed == rig.move(confirm=lambda _: False).plan.changed == 1
    assert stored() == before
    rig.move()
    with jalcbridge.convert(None, rig.settings()) as conversion:
        assert next(conversion.records()).content.url.startswith(OLD.partition("{")[0])


def test_a_move_that_is_killed_in_flight_is_finished_by_the_next(rig, monkeypatch):
    rig.deposit(talks(1, 2, 3))
    rig.deposit([deleted(3)])
    with monkeypatch.context() as patch:
        patch.setattr("jalcbridge.ledger.journal.Journal.finish", _kill)
        with pytest.raises(KeyboardInterrupt):
            rig.move(batch_size=2)
    assert [entry.state for entry in entries()] == ["unknown", "unknown", "registered"]
    assert "old-urls" in codes(rig.deposit(talks(1)))
    rig.move()
    assert all(entry.state == "registered" and "new.example" in rig.url(entry.doi) for entry in entries())


def _kill(*_):
    raise KeyboardInterrupt


def test_a_lost_update_is_named_and_not_overwritten(rig, monkeypatch):
    rig.deposit(talks(1, 2))
    with monkeypatch.context() as patch:
        patch.setattr("jalcbridge.ledger.journal.Journal.finish", _kill)
        with pytest.raises(KeyboardInterrupt):
            rig.deposit(talks(1, identifiers={"doi": ["10.1234/press"]}))
    assert (codes(rig.move()), rig.outcomes) == (["not-reached"], "blocked registered")


def test_a_queued_doi_is_named_or_collected_first(rig):
    rig.deposit(talks(1), asynchronous=True)
    assert codes(rig.move(dry_run=True)) == ["not-reached"]
    for _ in range(3):
        rig.move()
    assert "new.example" in rig.url(doi(1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no rows"),
        ("a,b\n1,2\n", "no rows"),
        ("doi,url\nnone,https://a.example.org/\n", "urls.csv:2.*not a DOI"),
        (f"10 99999/a,https://a.example.org/\n{doi(1)},https://b.example.org/\n", "urls.csv:1.*not a DOI"),
        (f"doi,url\n{doi(1)},\n", "urls.csv:2.*address"),
        (f"{doi(1)},ftp://a.example.org/\n", "urls.csv:1.*address"),
        (f"{doi(1)},https://a.example.org/\n{doi(1)},https://b.example.org/\n", "urls.csv:2.*urls.csv:1"),
        (f"{doi(1)},https://a.example.org/\n{doi(7)},https://b.example.org/\n", "urls.csv:2: the ledger has no"),
    ],
)
def test_a_bad_sheet_changes_nothing(rig, text, message):
    rig.deposit(talks(1))
    before = stored()
    Path("urls.csv").write_text(text, "utf-8")
    with pytest.raises(InputError, match=message):
        rig.move(None, urls="urls.csv")
    assert (stored(), rig.requests) == (before, 1)


def test_the_command_rehearses_and_leaves_the_settings_file():
    Path("in.jsonl").write_text(json.dumps(talks(1)[0]) + "\n", "utf-8")
    assert "has no DOIs" in run("move", *SETTINGS).stderr
    assert not Path("jalcbridge.sqlite").exists()
    names = ("prefix", "site_id", "url_template", "publisher")
    text = "".join(f'{name} = "{value}"\n' for name, value in zip(names, SETTINGS[1::2], strict=True))
    Path("jalcbridge.toml").write_text(text, "utf-8")
    run("deposit", "in.jsonl")
    assert run("move").exit_code == run("move", "--url-template", "https://no.example/").exit_code == 2
    result = run("move", "--url-template", NEW)
    assert (result.exit_code, "1  changed" in result.stdout) == (0, True)
    assert Path("jalcbridge.toml").read_text("utf-8") == text
    assert "1  unchanged" in run("deposit", env={"JALCBRIDGE_URL_TEMPLATE": SETTINGS[5]}).stdout


def test_a_real_move_waits_for_its_pages_and_then_changes_the_settings_file():
    services, old, new = Services(), f"https://{PAGES}/{{suffix}}", f"https://{PAGES}/id/{{suffix}}"
    said = {
        "prefix": PREFIX,
        "site_id": SITE_ID,
        "url_template": old,
        "publisher": "甲乙大学",
        "generated_pages": False,
    }
    login = jalcbridge.Credentials("someone", "made-up-password")
    rig = Keeper(services.sandbox, settings=said, to="production", credentials=login, transport=services)
    file = Path("jalcbridge.toml")
    file.write_text(f'url_template = "{old}"\nmax_new = 7\n', "utf-8")
    with services.sandbox:
        rig.deposit([works.profile(place="甲乙大学"), *talks(1)])
        services.hosts[PAGES] = lambda request: httpx.Response(404 if "/id/" in request.url.path else 200)
        assert (codes(rig.move(new, settings_file=file)), rig.outcomes) == (["not-moved"], "blocked")
        assert old in file.read_text("utf-8")
        assert codes(rig.deposit(None)) == []
        services.hosts[PAGES] = lambda _: httpx.Response(200)
        assert (codes(rig.move(new, settings_file=file)), rig.outcomes) == (["template-saved"], "registered")
        assert file.read_text("utf-8") == f'url_template = "{new}"\nmax_new = 7\n'


def test_a_rejected_update_moves_as_accepted_and_is_sent_again(rig):
    rig.deposit(talks(1))
    rig.sandbox.fail("reject-record", doi=doi(1))
    rig.deposit(talks(1, identifiers={"doi": ["10.1234/press"]}))
    rig.sandbox.recover()
    assert rig.concerns == "rejected"
    rig.move()
    assert ("new.example" in rig.url(doi(1)), "press" in rig.xml(doi(1))) == (True, False)
    rig.deposit(talks(2))
    assert ("new.example" in rig.url(doi(1)), "press" in rig.xml(doi(1))) == (True, True)


def test_a_sheet_sends_no_doi_to_the_page_of_another_work(rig):
    rig.deposit(talks(1, 2, 3))
    before, shared = stored(), "https://a.example.org/volume"
    with pytest.raises(InputError, match="is the page of"):
        rig.move(None, urls={doi(1): rig.url(doi(2)), doi(2): rig.url(doi(1))})
    assert stored() == before
    Path("urls.csv").write_text(f"New site,{shared}\nDOI,URL\n{doi(1)},{shared}\n{doi(2)},{shared}/\n", "utf-8")
    assert codes(rig.move(None, urls="urls.csv")) == codes(rig.move(None, urls={doi(3): shared})) == ["shared-url"]
