"""Writing a site in the test's folder, and reading it back."""

import json
from pathlib import Path

from lxml import html
from support import works

from jalcbridge.api.converting import convert
from jalcbridge.api.site import write_site
from jalcbridge.formats.jalc.writer import content_xml
from jalcbridge.ledger.following import note_absences
from jalcbridge.ledger.journal import Filing, Journal, Outgoing, Verdict
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.model.entry import State

SITE, LEDGER = Path("site"), Path("ledger.sqlite")
TITLES = {1: "架空の湖の観測", 2: "仮想都市の交通計画", 3: "見本の言語の文法"}


def talk(number, **more):
    """Unlike any other number's."""
    return works.talk(number, **{"title": TITLES.get(number), "date": f"{2010 + number}-06-13"} | more)


def publish(*items, corrections=None, complete=False, each=None, held=True, **changes):
    settings = works.settings(**{"ledger": LEDGER} | changes)
    with convert(list(items) or None, settings, complete=complete) as conversion:
        if corrections:
            conversion.update(corrections)
        return write_site(conversion, settings, SITE, held=held, each=each)


def register(*items, to="production", state=State.REGISTERED, corrections=None, **changes):
    """Put the ready records into the ledger, as a deposit would. Nothing is sent."""
    outgoing = [
        Outgoing(Filing(each.doi, each.keys), "", each.content.url, content_xml(each.content))
        for each in works.converted(*items, corrections=corrections, **changes).values()
        if each.content
    ]
    with Ledger.write(LEDGER) as ledger:
        journal = Journal(ledger, to, lambda: 0)
        journal.finish(journal.begin(outgoing), [Verdict(state)] * len(outgoing))


def note_absence(number, absence):
    with Ledger.write(LEDGER) as ledger:
        entry = ledger.entry_of_key("production", key(number))
        note_absences(ledger.database, [(entry.id, absence)])


def key(number):
    return f"researchmap:presentations:{number}"


def path(number):
    return f"researchmap.presentations.{number}/index.html"


def files():
    return {file.relative_to(SITE).as_posix(): file.read_text("utf-8") for file in SITE.rglob("*") if file.is_file()}


def pages():
    return sorted(name for name in files() if not name.startswith(("index", "sitemap")))


def everything():
    return "\n".join(files().values())


def parsed(name):
    return html.fromstring((SITE / name).read_text("utf-8"))


def shown(name):
    return " ".join(parsed(name).body.text_content().split())


def links(name):
    return parsed(name).xpath("//a/@href")


def tags(name, tag):
    return parsed(name).xpath("//meta[@name=$tag]/@content", tag=tag)


def json_ld(name):
    (script,) = parsed(name).xpath("//script")
    assert script.get("type") == "application/ld+json"
    return json.loads(script.text)


def is_tombstone(name):
    return tags(name, "robots") == ["noindex"]
