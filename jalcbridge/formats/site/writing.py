"""Bring a folder of landing pages up to date with one run's records and the ledger."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from jalcbridge.errors import SettingsError
from jalcbridge.formats.jalc.model import Content
from jalcbridge.formats.site import citation
from jalcbridge.formats.site.fates import OF_ABSENCE, Fate, Fates, Verdict
from jalcbridge.formats.site.folder import Folder
from jalcbridge.formats.site.inventory import Inventory
from jalcbridge.formats.site.layout import Layout
from jalcbridge.formats.site.lists import write_lists
from jalcbridge.formats.site.rendering import Renderer
from jalcbridge.formats.site.stamp import Listing, Stamp
from jalcbridge.formats.site.view import View
from jalcbridge.model.entry import Entry
from jalcbridge.model.findings import Finding, Outcome, finding
from jalcbridge.model.keys import OWN_KEY
from jalcbridge.model.record import Record
from jalcbridge.model.resource import Resource
from jalcbridge.settings import Settings
from jalcbridge.store.database import temporary_database

_NAMED_FAULTS = 20
_LISTED_CREATORS = 5


@dataclass
class Site:
    """The folder after a run."""

    url: str
    """The address at which to publish it."""
    pages: int = 0
    """Works that have a page, whichever run wrote it."""
    tombstones: int = 0
    kept: int = 0
    """Pages left as they were, since this run said nothing of their works."""
    elsewhere: int = 0
    """Ready records that need no page, since staff gave them a URL."""
    failed: int = 0
    """Ready records whose page could not be written."""
    written: int = 0
    """Files, the index and sitemap among them. So are `unchanged` and `removed`."""
    unchanged: int = 0
    removed: int = 0
    faults: list[Finding] = field(default_factory=list)
    """Why the first few `failed`."""
    notices: list[Finding] = field(default_factory=list)
    """What is said of the site as a whole."""


def check_site(settings: Settings) -> str:
    """Return the address at which to publish the site, or raise `SettingsError` if these settings allow none."""
    if not settings.generated_pages:
        raise SettingsError("site.not-generated")
    return Layout(settings).root


class Registered(NamedTuple):
    """The real DOIs, whose pages must last."""

    entries: Callable[[], Iterator[Entry]]
    content_of: Callable[[Entry], Content | None]
    """Returns what JaLC last accepted."""


def write_pages(
    records: Iterable[Record],
    settings: Settings,
    folder: Path,
    registered: Registered,
    *,
    is_public: Callable[[str], bool],
    notices: Iterable[Finding],
    complete: bool,
    each: Callable[[Record], object] | None,
) -> Site:
    """Bring the folder up to date. `is_public` is asked of a key, and `notices` are the findings about whole inputs."""
    site = Site(check_site(settings))
    with closing(temporary_database()) as database:
        run = _Run(site, settings, Folder(folder), registered, database)
        run.survey()
        for record in records:
            outcome = run.publish(record, is_public)
            if each:
                each(outcome)
        if complete and (run.fates.has_unreadable or any(map(_hides_records, notices))):
            site.notices.append(finding("site-incomplete"))
            complete = False
        run.withdraw(complete=complete)
        run.finish()
    return site


def _hides_records(notice: Finding) -> bool:
    return notice.severity == "error" or notice.code == "no-records"


class _Run:
    def __init__(
        self, site: Site, settings: Settings, folder: Folder, registered: Registered, database: sqlite3.Connection
    ) -> None:
        self._site, self._folder, self._registered = site, folder, registered
        self._layout, self._renderer = Layout(settings), Renderer(settings.publisher)
        self._inventory, self.fates = Inventory(database), Fates(database)
        self._pageless = 0

    def survey(self) -> None:
        """Learn what the folder holds, and where the real DOIs lead."""
        for stamp in self._folder.stamps():
            if stamp.kind != "list":
                self._inventory.put(stamp, is_settled=False)
        for entry in self._registered.entries():
            self._inventory.register(entry.doi, entry.url, self._registered_path(entry))

    def _registered_path(self, entry: Entry) -> str | None:
        """A URL is ours if the template makes it, or an earlier template did and its page is here."""
        if any(self._layout.url_of(key, entry.doi) == entry.url for key in (entry.key, *entry.keys)):
            return self._layout.path_of(entry.url)
        return next((stamp.path for stamp in self._inventory.unsettled_of(entry.doi) if stamp.url == entry.url), None)

    def publish(self, record: Record, is_public: Callable[[str], bool]) -> Record:
        self.fates.note(record)
        if not (record.content and record.resource):
            return record
        copies = [key for key in record.keys if key != record.key and is_public(key)]
        faults = list(self._write_pages(record, record.content, record.resource, (record.key, *copies)))
        for stale in self._inventory.unsettled_of(record.content.doi):
            self._remove(stale)
        if not faults:
            return record
        self._site.failed += 1
        self._site.faults += faults[: _NAMED_FAULTS - len(self._site.faults)]
        return replace(record, outcome=Outcome.BLOCKED, findings=faults + record.findings)

    def _write_pages(
        self, record: Record, content: Content, resource: Resource, keys: tuple[str, ...]
    ) -> Iterator[Finding]:
        """At its URL, and at the one that is registered until the next deposit changes it."""
        places = self._inventory.registered_places(content.doi)
        if any(self._layout.url_of(key, content.doi) == content.url for key in keys):
            if path := self._layout.path_of(content.url):
                places[path] = content.url
            else:
                yield finding("page-unwritable.name", "url", key=record.key, url=content.url)
        elif not places:
            self._site.elsewhere += 1
        for path, url in places.items():
            listing = _listing(content, resource) if url == content.url else None
            stamp = Stamp("page", path, url, content.doi, keys, listing)
            if fault := self._write(stamp, self._renderer.page(stamp, View(record, content, resource))):
                yield fault

    def _write(self, stamp: Stamp, text: str) -> Finding | None:
        if rival := self._inventory.rival(stamp):
            return finding("page-unwritable.shared", "url", doi=stamp.doi, other=rival, url=stamp.url)
        if not self._folder.write(stamp.path, text):
            return finding("page-unwritable.occupied", "url", doi=stamp.doi, path=stamp.path)
        self._inventory.put(stamp)
        return None

    def _remove(self, stamp: Stamp) -> None:
        self._folder.remove(stamp.path)
        self._inventory.drop(stamp.path)

    def withdraw(self, *, complete: bool) -> None:
        """Decide on each registered DOI, and each page, that no ready record has spoken for."""
        for entry in self._registered.entries():
            if not self.fates.is_offered(entry.doi):
                self._settle_registered(entry, complete=complete and not entry.key.startswith(OWN_KEY))
        for stamp in self._inventory.unsettled():
            fate = self.fates.of(stamp.keys[:1], stamp.keys, (), complete=complete).fate
            if stamp.kind == "tombstone":  # Its DOI is real, though this ledger doesn't know it.
                if fate is Fate.PRIVATE:
                    self._write_tombstone(replace(stamp, keys=()))
            elif fate in (Fate.UNMET, Fate.PASSED_OVER):
                self._site.kept += 1
            else:
                self._remove(stamp)

    def _settle_registered(self, entry: Entry, *, complete: bool) -> None:
        stamps = self._inventory.unsettled_of(entry.doi)
        places = {stamp.path: stamp.url for stamp in stamps} | self._inventory.registered_places(entry.doi)
        fate, see = self._verdict(entry, stamps, complete=complete)
        if fate in (Fate.UNMET, Fate.PASSED_OVER):
            self._pageless += len(places) > len(stamps)
            self._site.kept += any(stamp.kind == "page" for stamp in stamps)
            for stamp in stamps:
                self._inventory.put(stamp)
            return
        for path, url in places.items():
            stamp = Stamp("tombstone", path, url, entry.doi)
            if fate is Fate.PRIVATE:
                self._write_tombstone(stamp)
            else:
                self._write_tombstone(replace(stamp, keys=(entry.key,)), self._registered.content_of(entry), see)

    def _verdict(self, entry: Entry, stamps: list[Stamp], *, complete: bool) -> Verdict:
        own = {entry.key, *(key for stamp in stamps for key in stamp.keys[:1])}
        verdict = self.fates.of(own, {key for stamp in stamps for key in stamp.keys}, entry.keys, complete=complete)
        if verdict.fate is Fate.MERGED and not self._inventory.is_registered(verdict.see):
            return Verdict(Fate.PASSED_OVER)  # The conversion was a rehearsal's, and did not know this DOI.
        if entry.withdrawn and (verdict.fate is Fate.UNMET or (verdict.fate is Fate.PASSED_OVER and not stamps)):
            is_bare = any(not stamp.keys for stamp in stamps)  # An earlier run saw it private; the ledger may lag.
            return Verdict(Fate.PRIVATE if is_bare else OF_ABSENCE[entry.withdrawn])
        return verdict

    def _write_tombstone(self, stamp: Stamp, registered: Content | None = None, see: str = "") -> None:
        fault = self._write(stamp, self._renderer.tombstone(stamp, registered, see))
        if fault and len(self._site.notices) < _NAMED_FAULTS:
            self._site.notices.append(fault)

    def finish(self) -> None:
        site, folder = self._site, self._folder
        occupied = write_lists(folder, self._inventory, self._layout, self._renderer)
        site.notices += [finding("list-not-written", path=path) for path in occupied]
        if self._pageless:
            site.notices.append(finding("pages-missing", count=f"{self._pageless:,}"))
        site.pages, site.tombstones = self._inventory.count("page"), self._inventory.count("tombstone")
        site.written, site.unchanged, site.removed = folder.written, folder.unchanged, folder.removed


def _listing(content: Content, resource: Resource) -> Listing:
    byline = citation.byline(content, citation.own_language(content), _LISTED_CREATORS)
    return Listing(citation.titles_of(content), byline, citation.date_of(content), resource.type)
