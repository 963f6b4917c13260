"""The checks as `deposit` and `verify` use them, against mocks of every service."""

from pathlib import Path

import httpx
from support import works
from support.public_services import PAGES, PREFIX, SITE_ID, Services, real_looking

from jalcbridge.api.depositing import deposit
from jalcbridge.api.verifying import verify
from jalcbridge.register.jalc.client import Credentials
from jalcbridge.settings import Settings, approvable_codes


def outcomes(services, ledger, **options):
    template = f"https://{PAGES}/{{suffix}}"
    settings = Settings(
        prefix=PREFIX, site_id=SITE_ID, url_template=template, publisher="甲乙大学", ledger=Path(ledger)
    )
    records = []
    deposit(
        [real_looking("a"), real_looking("gone")],
        settings,
        to="production",
        credentials=Credentials("staff01", "made-up"),
        transport=services,
        sleep=services.slept.append,
        each=records.append,
        **options,
    )
    return [record.outcome for record in records]


def test_a_missing_page_is_held_back_and_a_lost_ledger_overwrites_nothing():
    services = Services()
    services.hosts[PAGES] = lambda request: httpx.Response(404 if request.url.path == "/gone" else 200)
    assert outcomes(services, "first.sqlite") == ["registered", "blocked"]
    verified = verify("first.sqlite", transport=services, sleep=services.slept.append)
    assert [each.standing for each in verified] == ["verified"]
    assert outcomes(services, "second.sqlite") == ["blocked", "blocked"]
    assert services.sandbox.record(f"{PREFIX}/a").deposits == 1
    assert outcomes(services, "second.sqlite", adopt=True) == ["registered", "blocked"]
    assert {request.url.host for request in services.requests if b"made-up" in request.content} == {
        "japanlinkcenter.org"
    }


def test_the_settings_mailto_goes_to_crossref_and_nowhere_else():
    services = Services()
    settings = Settings(
        prefix=PREFIX,
        site_id=SITE_ID,
        url_template=f"https://{PAGES}/{{suffix}}",
        publisher="甲乙大学",
        mailto="librarian@mihon-u.ac.jp",
        approve=[code for code in approvable_codes() if code != "crossref-doi"],
    )
    article = works.article(1, "湖の水温の長期観測", by=["山田 花子"], see_also=works.link(f"https://{PAGES}/1.pdf"))
    options = {"dry_run": True, "transport": services, "sleep": services.slept.append}
    deposit([article], settings, to="production", **options)
    told = {each.url.host for each in services.requests if "librarian" in f"{each.url} {each.headers}"}
    assert told == {"api.crossref.org"}
