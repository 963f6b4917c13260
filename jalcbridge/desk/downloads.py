"""The files that the desk hands out. A writer that has nothing to write leaves no file."""

import shutil
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from jalcbridge.api.converting import Conversion
from jalcbridge.desk.advice import advice
from jalcbridge.desk.session import Session
from jalcbridge.errors import OutputError, SettingsError
from jalcbridge.messages import say
from jalcbridge.settings import require_direct

SITE_FOLDER = "jalcbridge-site"


class Order(NamedTuple):
    path: Path
    session: Session
    conversion: Conversion


class Download(NamedTuple):
    name: str
    write: Callable[[Order], object]


def _write_workbook(order: Order) -> None:
    from jalcbridge.api.workbook import write_workbook

    write_workbook(order.conversion, order.session.settings, order.path, lang=order.session.lang, wording=advice)


def _write_site(order: Order) -> None:
    """Write the pages.

    The folder lasts, so that the zip also holds the pages of works that today's settings leave out.
    """
    from jalcbridge.api.site import write_site

    session, lang = order.session, order.session.lang
    require_direct(session.settings)
    if not session.settings.generated_pages:
        raise SettingsError("desk.site-not-chosen")
    folder = session.configuration.ledger.parent / SITE_FOLDER
    site = write_site(order.conversion, session.settings, folder, held=False)
    for each in (*site.faults, *site.notices):
        session.messages.append(("error" if each.severity == "error" else "warning", advice(each, lang)))
    if site.kept:
        session.messages.append(("warning", say("desk.site-kept", lang, count=site.kept)))
    if site.pages or site.tombstones or site.removed:
        _zip(folder, order.path)
        said = say("desk.site-written", lang, count=site.pages, url=site.url, folder=folder)
        session.messages.append(("done", said))
    if site.tombstones:
        session.messages.append(("warning", say("desk.site-withdrawn", lang, count=site.tombstones)))
    if site.removed:
        session.messages.append(("warning", say("desk.site-removed", lang, count=site.removed)))


def _write_back(order: Order) -> None:
    from jalcbridge.api.writeback import Update, write_back

    session, lang, ledger = order.session, order.session.lang, order.session.configuration.ledger

    def note(update: Update) -> None:
        for each in update.findings:
            name = f"{update.name}: " if update.outcome != "blocked" else ""  # Its sentence names the file and line.
            session.messages.append(("warning", name + advice(each, lang)))

    if not (session.catalogue and ledger.exists()):
        return
    with TemporaryDirectory(dir=session.folder) as folder:
        output = Path(folder, "researchmap-import.jsonl")
        items = session.catalogue.registered_sources()
        done = write_back(items, output, ledger=ledger, destination=session.destination, each=note)
        left_out = done.counts["skipped"] + done.counts["blocked"]
        if done.files:
            _zip(folder, order.path)
            said = say("desk.writeback-written", lang, count=done.counts["written"], left_out=left_out)
            session.messages += [("done", said), ("warning", say("writeback.by-hand", lang))]
        elif left_out:
            raise OutputError("desk.writeback-all-left-out", count=left_out)


def _write_open_access(order: Order) -> None:
    from jalcbridge.api.open_access import open_access_of, report_of

    settings = order.session.settings
    if (found := open_access_of(order.conversion, settings)).papers:
        report_of(found, settings, lang=order.session.lang).write(order.path)


def _zip(folder: str | Path, path: Path) -> None:
    shutil.make_archive(str(path.with_suffix("")), "zip", folder)


DOWNLOADS = {
    "workbook": Download("jalcbridge.xlsx", _write_workbook),
    "site": Download("landing-pages.zip", _write_site),
    "xml": Download("jalc-deposit.xml", lambda order: order.conversion.write_xml(order.path)),
    "open-access": Download("open-access.xlsx", _write_open_access),
    "writeback": Download("researchmap-import.zip", _write_back),
}
