"""The inbox, withdrawals, moves, checks, the queue and adoption, as staff use them."""

import io
import re
from html import unescape
from zipfile import ZipFile

import httpx
import pytest
from support.desk import EXPORT, LOGIN, deposit_for_real, everything_stored, key, titled, words
from support.exports import lines
from support.public_services import PAGES, PREFIX, real_looking

from jalcbridge import Credentials, Settings, deposit, load_settings, open_ledger, withdraw
from jalcbridge.model.destination import PRODUCTION

NEW = "https://new.mihon-u.ac.jp/doi/{suffix}/"


@pytest.fixture
def staff(visitor, services):
    """With three real DOIs: those of talks 1, 11 and 12."""
    services.hosts["new.mihon-u.ac.jp"] = lambda _: httpx.Response(200)
    deposit_for_real(visitor)
    return visitor


def doi(number):
    return f"{PREFIX}/researchmap.presentations.{number}"


def at_jalc(number):
    with open_ledger("jalcbridge.sqlite") as ledger:
        return ledger.accepted_content(ledger.entry("production", doi(number)))


def waiting(page):
    return int(found[1]) if (found := re.search(r'class="waiting">(\d+)', page.text)) else 0


def ids(page):
    return list(dict.fromkeys(re.findall(r'name="id" value="(\w+)"', page.text)))


def link(page, label):
    return unescape(re.search(rf'href="([^"]*)">{label}', page.text)[1])


def test_an_answer_keeps_an_item_quiet_and_can_be_taken_back(staff):
    assert "Nothing needs a person" in words(staff.get("/inbox"))
    assert waiting(staff.drop(lines(titled(11, "SECRET", display="closed")), "2.jsonl")) == 1
    page = staff.get("/inbox")
    assert "Turned private" in words(page)
    assert "湿原" not in page.text
    answered = staff.post("/inbox", id=ids(page), choice="keep")
    assert ("Left as they are: 1." in words(answered), waiting(answered)) == (True, 0)
    assert "has been answered" in words(staff.post("/inbox", id=ids(page), choice="keep"))
    assert waiting(staff.post("/inbox", id=ids(staff.get("/inbox", answered=1)), choice="reopen")) == 1


def test_a_private_work_is_erased_only_after_a_plan_and_the_count(staff):
    staff.drop(lines(titled(11, "SECRET", display="closed")), "2.jsonl")
    page = staff.get("/inbox")
    staff.post("/inbox", id=ids(page), choice="cut")
    assert 'name="cut" checked' in staff.get(link(page, "Withdraw and erase")).text
    plan = staff.post("/upkeep/withdraw", doi=doi(11), cut="on", to="real")
    assert ("erase its record?" in words(plan), "湿原" in plan.text) == (True, False)
    assert "type the number" in words(staff.send(**LOGIN))
    assert "湿原" in at_jalc(11).titles[0].title
    done = staff.send(count="1", **LOGIN)
    assert ("Records changed: 1." in words(done), waiting(done)) == (True, 0)
    assert "湿原" not in str(at_jalc(11))


def test_a_withdrawal_is_planned_sent_changed_and_taken_back(staff):
    form = {"doi": doi(12), "reason": "二重 <b>登録", "replaced_by": doi(11), "to": "real"}
    assert "湖底" in staff.get(link(staff.get("/dois", q="湖底"), "Withdraw…")).text
    assert "二重 <b>登録" in words(staff.post("/upkeep/withdraw", **form))
    assert "Withdrawn DOIs" not in words(staff.get("/upkeep/withdraw"))
    assert "The withdrawal is stored. Records changed: 1." in words(staff.send(**LOGIN))
    assert [each.value for each in at_jalc(12).relations if each.relation == "isReplacedBy"] == [doi(11)]
    staff.post("/export/site")
    with ZipFile(io.BytesIO(staff.get("/export/site").data)) as site:
        assert any("二重 &lt;b&gt;登録".encode() in site.read(name) for name in site.namelist())
    staff.post("/upkeep/withdraw", doi=doi(12), to="real")
    assert "needs no change" in words(staff.send(**LOGIN))
    assert f'value="{doi(11)}"' in staff.get("/upkeep/withdraw", doi=doi(12)).text
    staff.post("/upkeep/withdraw", doi=doi(12), take_back="", to="real")
    assert "The withdrawal has ended" in words(staff.send(**LOGIN))
    assert "isReplacedBy" not in str(at_jalc(12))
    assert b"hunter2" not in everything_stored(".")


@pytest.mark.parametrize("is_in_the_desk", [True, False])
def test_a_withdrawal_that_sends_nothing_reaches_the_list_and_the_pages(staff, services, is_in_the_desk):
    if is_in_the_desk:
        staff.post("/upkeep/withdraw", doi=doi(12), reason="誤登録", to="real")
        staff.send(**LOGIN)
    else:
        login = Credentials("staff", "hunter2")
        withdraw(doi(12), load_settings(), reason="誤登録", to=PRODUCTION, credentials=login, transport=services)
    assert ["Withdrawn" in words(staff.get("/dois", q=title)) for title in ("湖底", "湿原")] == [True, False]
    staff.post("/export/site")
    with ZipFile(io.BytesIO(staff.get("/export/site").data)) as site:
        assert any("誤登録".encode() in site.read(name) for name in site.namelist())


def test_of_two_dois_for_one_work_the_second_is_withdrawn_for_the_first(staff):
    twin = titled(12, "湿原の花粉", see_also=[{"label": "url", "@id": "https://slides.example.org/11"}])
    staff.drop(lines(twin), "2.jsonl")
    form = staff.get(link(staff.get("/inbox"), "Withdraw the second")).text
    typed = dict(re.findall(r'name="(doi|replaced_by)" value="([^"]+)"', form))
    assert typed == {"doi": doi(12), "replaced_by": doi(11)}
    staff.post("/upkeep/withdraw", to="real", **typed)
    assert waiting(staff.send(**LOGIN)) == 0


def test_a_mistyped_doi_keeps_the_form_and_names_no_command(staff):
    page = staff.post("/upkeep/withdraw", doi="10.1/none", reason="誤登録", to="real")
    assert "is not a DOI that is registered" in words(page)
    assert 'value="誤登録"' in page.text
    assert "No deposit has been rehearsed" in words(staff.post("/upkeep/withdraw", doi=doi(1), to="sandbox"))


def test_a_move_is_rehearsed_then_made_and_the_desk_follows_the_setting(staff):
    staff.plan("sandbox")
    staff.send()
    staff.post("/upkeep/move/pages", template=NEW)
    with ZipFile(io.BytesIO(staff.get("/upkeep/download/pages").data)) as site:
        assert any(b"https://new.mihon-u.ac.jp/doi/" in site.read(name) for name in site.namelist())
    staff.post("/upkeep/move", template=NEW, to="sandbox")
    assert "Records changed" in words(staff.send())
    assert PAGES in load_settings().url_template
    assert "DOIs: 3" in words(staff.post("/upkeep/again", plan=staff.session.deposit.name, to="real"))
    assert "The settings now have" in words(staff.send(count="3", **LOGIN))
    assert at_jalc(11).url == NEW.format(suffix="researchmap.presentations.11")
    assert load_settings().url_template == staff.session.settings.url_template == NEW
    staff.plan("real")
    assert not staff.session.deposit.to_send


def test_a_move_with_a_wrong_login_is_finished_by_planning_again(staff):
    staff.post("/upkeep/move", template=NEW, to="real")
    assert "Still to do: 3" in words(staff.send(count="3", login_id="staff", password="wrong"))
    staff.post("/upkeep/again", plan=staff.session.deposit.name, to="real")
    assert "Records changed: 3." in words(staff.send(count="3", **LOGIN))


def test_a_move_to_pages_that_are_not_there_is_not_offered(staff, services):
    services.hosts["new.mihon-u.ac.jp"] = lambda _: httpx.Response(404)
    page = staff.post("/upkeep/move", template=NEW, to="real")
    assert ("No DOI can be moved" in words(page), "/deposit/send" in page.text) == (True, False)


def test_a_sheet_moves_its_dois_and_a_bad_one_is_named(staff):
    def hand(text):
        return staff.post("/upkeep/move", sheet=(io.BytesIO(text.encode("cp932")), "移転.csv"), to="real")

    said = words(hand(f"DOI,URL\n{doi(99)},https://{PAGES}/x\n"))
    assert "移転.csv" in said
    assert "is not registered there" in said
    assert str(staff.session.folder) not in said
    hand(f"DOI,URL\n{doi(11)},https://{PAGES}/x\n")
    staff.send(count="1", **LOGIN)
    assert (at_jalc(11).url, "presentations.12" in at_jalc(12).url) == (f"https://{PAGES}/x", True)


def test_a_check_raises_a_dead_page_and_the_next_clears_it(staff, services):
    services.hosts[PAGES] = lambda request: httpx.Response(404 if ".12" in request.url.path else 200)
    page = staff.post("/upkeep/verify", scope="all")
    assert ("DOIs with a problem: 1" in words(page), waiting(page)) == (True, 1)
    assert "Dead page" in words(staff.get("/inbox"))
    services.hosts[PAGES] = lambda _: httpx.Response(200)
    page = staff.post("/upkeep/verify", scope="failed")
    assert ("All is well 1 " in words(page), waiting(page)) == (True, 0)
    assert "none was checked" in words(staff.post("/upkeep/verify", scope="failed"))
    assert "is not one of your DOIs" in words(staff.post("/upkeep/verify", scope="named", dois="10.1/x"))


def test_a_deposit_is_left_in_the_queue_and_collected(visitor, services):
    visitor.plan("real")
    assert "Waiting in JaLC's queue: 1." in words(visitor.send(count="1", queued="on", **LOGIN))
    services.now += 3600
    assert "Found to be registered: 1." in words(visitor.post("/dois/sync", to="real", **LOGIN))


def test_only_the_ticked_dois_are_taken_over(visitor, services):
    elsewhere = Settings(**visitor.session.configuration.values | {"ledger": "other/ledger.sqlite"})
    theirs = [real_looking(f"researchmap.presentations.{number}") for number in (1, 11)]
    deposit(theirs, elsewhere, to=PRODUCTION, credentials=Credentials("staff", "hunter2"), transport=services)
    visitor.drop(EXPORT + lines(titled(11, "湿原", see_also=[{"label": "url", "@id": "https://a.example.org/"}])))
    assert "DOIs that already exist: 2" in words(visitor.plan("real"))
    assert "Tick the DOIs" in words(visitor.post("/deposit/adopt", plan=visitor.session.deposit.name))
    assert "It is taken over" in words(visitor.post("/deposit/adopt", plan=visitor.session.deposit.name, key=key(11)))
    visitor.send(count="1", **LOGIN)
    assert at_jalc(11).titles[0].title == "湿原"
    assert "DOIs that already exist: 1" in words(visitor.plan("real"))
