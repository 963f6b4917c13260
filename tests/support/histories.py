"""Dated downloads, and an office that hands them in run after run, through the public surface alone."""

import csv
import io
import json
import os
import re
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path

from lxml import etree, html
from support.cli import run
from support.released import PREFIX, SITE_ID, Jalc

import jalcbridge

NAMES = {"A": "甲野 一郎", "B": "乙川 二葉"}
ORCIDS = {"A": "0000-0001-2345-6789", "B": "0000-0009-8765-4328"}
USER_IDS = {"A": "R01", "B": "R02"}
PERMALINKS = {"A": "kono", "B": "otokawa"}
SETTINGS = {
    "prefix": PREFIX,
    "site_id": SITE_ID,
    "url_template": "https://repo.mihon-u.ac.jp/doi/{suffix}/",
    "publisher": "甲乙大学",
}
APPROVED = ["coauthor-by-name", "other-institution", "empty-landing-page", "article-or-book", "source-unchecked"]
"""The holds that no history is about."""

_FIELDS = {
    "presentations": ("presentation_title", "presenters", "publication_date", "event"),
    "misc": ("paper_title", "authors", "publication_date", "publication_name"),
    "works": ("work_title", "creators", "from_date", "location"),
}
_HEADER = "アクション名,ID,タイトル(日本語),講演者(日本語),発表年月日,会議名(日本語),概要(日本語),公開の有無"


def _flag(is_public):
    return "disclosed" if is_public else "closed"


def _people(names):
    return {"ja": [{"name": name} for name in names]}


def _item(kind, number, owner, public=True, **fields):
    target = {"type": kind, "id": str(number), "user_id": USER_IDS[owner]}
    return {"insert": target, "merge": {"display": _flag(public), **fields}}


def profile(owner, *, shows_orcid=True):
    family, given = NAMES[owner].split()
    return _item(
        *("researchers", USER_IDS[owner], owner),
        permalink=PERMALINKS[owner],
        family_name={"ja": family},
        given_name={"ja": given},
        identifiers={"orc_id": [ORCIDS[owner]]},
        display_orc_id=_flag(shows_orcid),
    )


def career(number, owner, employer, *, public=True):
    fields = {"affiliation": {"ja": employer}, "from_date": "1990-04", "to_date": "9999"}
    return _item("research_experience", number, owner, public, **fields)


def project(number, owner, title, grant, talks=(), *, people=None, start="2022-04", public=True):
    return _item(
        *("research_projects", number, owner, public),
        research_project_title={"ja": title},
        investigators=_people(people or [NAMES[owner]]),
        offer_organization={"ja": "日本学術振興会"},
        system_name={"ja": "科学研究費助成事業"},
        from_date=start,
        identifiers={"grant_number": [grant], "rm:presentation_id": [str(each) for each in talks]},
        description={"ja": "見本の概要。"},
    )


def entry(number, owner, title, people, date, *, kind="presentations", abstract="見本の要旨。", public=True):
    values = ({"ja": title}, _people(people), date, {"ja": "架空学会"})
    fields = dict(zip(_FIELDS[kind], values, strict=True))
    return _item(kind, number, owner, public, description={"ja": abstract}, **fields)


def key_of(number, kind="presentations"):
    return f"researchmap:{kind}:{number}"


def as_lines(records):
    return "".join(json.dumps(each, ensure_ascii=False) + "\n" for each in records).encode()


def as_table(records):
    """Return the talks among the records as researchmap's CSV, which names no owner and no project."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerows([["presentations"], _HEADER.split(",")])
    for record in records:
        if record["insert"]["type"] == "presentations":
            talk = record["merge"]
            people = ",".join(each["name"] for each in talk["presenters"]["ja"])
            what = [talk["presentation_title"]["ja"], f"[{people}]", talk["publication_date"], talk["event"]["ja"]]
            writer.writerow(["insert", record["insert"]["id"], *what, talk["description"]["ja"], talk["display"]])
    return text.getvalue().encode()


def codes(record):
    return {finding.code for finding in record.findings}


def said(records):
    """Return all that a report would tell of the records, and what is known of their works."""
    return "\n".join(
        " ".join([repr(record), *(finding.message(lang) for finding in record.findings for lang in ("en", "ja"))])
        for record in records
    )


def title_in(xml):
    return etree.fromstring(xml).findtext(".//{*}title")


class _WatchedJalc(Jalc):
    def __init__(self):
        super().__init__(2026)
        self.uploads = []

    def _answer(self, request):
        if request.method == "POST":
            self.uploads.append(request.content.decode())
        return super()._answer(request)


class Office:
    """One folder with its store, and the stand-in for JaLC's production system that it deposits with."""

    def __init__(self, folder):
        self.folder = Path(folder).resolve()
        self.ledger = self.folder / "jalcbridge.sqlite"
        self.jalc = _WatchedJalc()
        self.day = 0

    def close(self):
        self.jalc.sandbox.close()

    def settings(self, **changes):
        return jalcbridge.Settings(**SETTINGS | {"ledger": self.ledger, "approve": APPROVED} | changes)

    def save(self, name, content, day=None):
        """Write bytes or records as a download. It is dated a day after the last one, unless `day` is given."""
        if not isinstance(content, bytes):
            content = as_table(content) if name.endswith(".csv") else as_lines(content)
        self.day = self.day + 1 if day is None else day
        path = self.folder / "downloads" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        date = (datetime(2025, 1, 1, tzinfo=UTC) + timedelta(days=self.day)).timestamp()
        os.utime(path, (date, date))
        return path

    def deposit(self, inputs, settings=None, **options):
        """Deposit, and return the reported records by key."""
        self.jalc.uploads.clear()
        return self.jalc.deposit(inputs, settings or self.settings(), **options)

    def sent(self):
        """Return the XML of each record that the last deposit uploaded, whether or not it arrived."""
        return [xml for each in self.jalc.uploads for xml in re.findall(r"<content[ >].*?</content>", each, re.DOTALL)]

    def registered(self):
        """Return the XML that JaLC holds, by DOI."""
        return {doi: self.jalc.sandbox.record(doi).xml.decode() for doi in self.jalc.sandbox.dois()}

    def titles(self):
        return {doi: title_in(xml) for doi, xml in self.registered().items()}

    def site(self, *args):
        """Run `jalcbridge site`, and return each landing page by its DOI."""
        options = [part for name, value in SETTINGS.items() for part in (f"--{name.replace('_', '-')}", value)]
        result = run("site", *args, "--held", "-o", self.folder / "site", "--ledger", self.ledger, *options)
        assert result.exit_code in (0, 1), result.output
        pages = (self.folder / "site").glob("*/index.html")
        return {f"{PREFIX}/{page.parent.name}": page.read_text("utf-8") for page in pages}

    def stored(self):
        """Return the bytes of the store, with its journals and copies."""
        return b"".join(path.read_bytes() for path in self.folder.glob("jalcbridge*") if path.is_file())

    def stored_apart_from_deposits(self):
        """Return the text of every cell in the store, except the XML that the ledger keeps of what was sent."""
        with closing(sqlite3.connect(self.ledger)) as store:
            store.text_factory = bytes
            tables = [name.decode() for (name,) in store.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
            cells = [cell for table in tables for row in store.execute(f'SELECT * FROM "{table}"') for cell in row]
        return b"\n".join(cell for cell in cells if isinstance(cell, bytes) and b"</content>" not in cell)


def is_tombstone(page):
    return html.fromstring(page).xpath("//meta[@name='robots']/@content") == ["noindex"]
