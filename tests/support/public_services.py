"""Production's services as one mock transport: no request leaves the process."""

from datetime import UTC, datetime

import httpx
from support.deposits import content

from jalcbridge.formats.jalc.model import Publisher
from jalcbridge.model.destination import PRODUCTION
from jalcbridge.register.jalc.lookup import Lookup
from jalcbridge.sandbox.app import Sandbox
from jalcbridge.sandbox.transport import SandboxTransport

# Made up, but in a form that the placeholder check lets through.
PREFIX = "10.987654321"
SITE_ID = "SI/MIHON.REPO"
PAGES = "repo.mihon-u.ac.jp"
START = datetime(2030, 1, 1, tzinfo=UTC).timestamp()


def real_looking(suffix="a", **changes):
    fields = {"doi": f"{PREFIX}/{suffix}", "url": f"https://{PAGES}/{suffix}", "publisher": Publisher(name="甲乙大学")}
    return content(suffix, **{**fields, **changes})


class Services(httpx.MockTransport):
    """A sandbox answers for JaLC and doi.org. `hosts` maps a host to its handler; an unexpected host fails the test."""

    def __init__(self, **options):
        super().__init__(self._answer)
        self.now = START
        self.slept = []
        self.requests = []
        self.crossref = []
        self.sandbox = Sandbox(sites={PREFIX: SITE_ID}, clock=lambda: self.now, **options)
        jalc = SandboxTransport(self.sandbox).handle_request
        self.hosts = {
            "japanlinkcenter.org": jalc,
            "api.japanlinkcenter.org": jalc,
            "doi.org": jalc,
            "api.crossref.org": lambda _: httpx.Response(200, json={"message": {"items": self.crossref}}),
            PAGES: lambda _: httpx.Response(200),
        }

    def _answer(self, request):
        self.requests.append(request)
        return self.hosts[request.url.host](request)

    def asked(self, host):
        return [request for request in self.requests if request.url.host == host]

    def lookup(self, destination=PRODUCTION):
        return Lookup(destination, transport=self, sleep=self.slept.append, clock=lambda: self.now)
