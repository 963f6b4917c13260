"""Moving, withdrawing and answering inside a test, against a rig's sandbox."""

from pathlib import Path

from support import works
from support.runs import LEDGER, Rig

import jalcbridge

OLD, NEW = works.settings().url_template, "https://new.example.ac.jp/id/{suffix}"


class Keeper(Rig):
    def settings(self, **changes):
        return works.settings(**self._settings | changes)

    def _revise(self, job, *args, settings=None, **options):
        self.told = []
        return job(*args, self.settings(**settings or {}), each=self.told.append, **self._defaults | options)

    def move(self, url_template=NEW, **options):
        return self._revise(jalcbridge.move, url_template=url_template, **options)

    def withdraw(self, name, **options):
        return self._revise(jalcbridge.withdraw, name, **options)

    def answer(self, name, choice, **options):
        return self._revise(jalcbridge.answer, name, choice, **options)

    def inbox(self, **options):
        return jalcbridge.inbox(self.settings(), **options)

    @property
    def concerns(self):
        return " ".join(item.concern for item in self.inbox())

    def url(self, doi):
        return self.xml(doi).partition("<url>")[2].partition("</url>")[0]

    def site(self, to="sandbox", **changes):
        """Write the site, and return its pages' texts by folder."""
        settings = self.settings(**changes)
        with jalcbridge.convert(None, settings, to=to) as conversion:
            jalcbridge.write_site(conversion, settings, "site")
        return {page.parent.name: page.read_text("utf-8") for page in Path("site").glob("*/index.html")}


def key(number):
    return f"researchmap:presentations:{number}"


def deleted(number, user=works.FIRST):
    return {"delete": {"type": "presentations", "id": str(number), "user_id": user}}


def stored():
    return LEDGER.read_bytes()


def codes(result):
    return [notice.code for notice in result.plan.notices]
