"""Bring a folder of landing pages up to date with one run's records, the catalogue and the ledger."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Protocol

from msgspec.structs import replace

from jalcbridge.errors import SettingsError
from jalcbridge.formats.jalc.model import Content
from jalcbridge.formats.site import citation
from jalcbridge.formats.site.folder import Folder
from jalcbridge.formats.site.inventory import Inventory
from jalcbridge.formats.site.layout import Layout
from jalcbridge.formats.site.lists import write_lists
from jalcbridge.formats.site.rendering import Renderer, abstracts_in
from jalcbridge.formats.site.served import remove_unoffered, serve_files
from jalcbridge.formats.site.stamp import Listing, Stamp
from jalcbridge.formats.site.view import RelatedWork, View
from jalcbridge.model.entry import Absence, Entry
from jalcbridge.model.findings import Finding, Outcome, finding
from jalcbridge.model.keys import OWN_KEY
from jalcbridge.model.record import Record
from jalcbridge.model.resource import Resource
from jalcbridge.model.upkeep import Withdrawal
from jalcbridge.settings import Settings
from jalcbridge.store.database import temporary_database

_NAMED_FAULTS = 20
_LISTED_CREATORS = 5
_GONE = (Absence.NOT_PUBLIC, Absence.VANISHED)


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
    held: int = 0
    """Ready records that have no page, since production would hold them for approval."""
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


class Standing(NamedTuple):
    """What the catalogue says of the work behind a page or a DOI. With neither of the first two, it says nothing."""

    absence: str = ""
    record: Record | None = None
    is_filtered: bool = False
    """The run's filters leave it out."""
    is_unknown: bool = False
    """It has not been handed in, and nothing says whose it is."""


class Works(Protocol):
    def is_public(self, key: str) -> bool: ...

    def is_awaited(self, key: str) -> bool:
        """Return whether the key has a DOI, but its record has not been handed in."""

    def is_withheld(self, checksum: str) -> bool:
        """Return whether no file whose checksum starts so may be shown."""

    def notice(self, entry: Entry) -> Withdrawal | None:
        """Return staff's withdrawal of a DOI."""

    def next_url(self, entry: Entry) -> str:
        """Return the URL that today's template gives a DOI, or an empty text if it has one of its own."""

    def standing(self, entry: Entry | None, stamps: Sequence[Stamp]) -> Standing: ...

    def related(self, key: str, content: Content) -> dict[str, RelatedWork]:
        """Return our own public works among the relations, by each one's value in lower case."""


def write_pages(
    records: Iterable[Record],
    settings: Settings,
    folder: Path,
    registered: Registered,
    works: Works,
    *,
    notices: Sequence[Finding],
    complete: bool,
    held: bool | None,
    is_of_input: bool,
    each: Callable[[Record], object] | None,
) -> Site:
    """Bring the folder up to date. `notices` are the findings about whole inputs."""
    site = Site(check_site(settings))
    with closing(temporary_database()) as database:
        run = _Run(site, settings, Folder(folder), registered, works, database, held, is_of_input)
        run.survey()
        has_gaps = any(map(_hides_records, notices))
        for record in records:
            outcome = run.publish(record)
            has_gaps |= _is_unreadable(record)
            if each:
                each(outcome)
        if complete and has_gaps:
            site.notices.append(finding("site-incomplete"))
        run.settle_the_rest(complete=complete and not has_gaps)
        run.finish()
    return site


def _hides_records(notice: Finding) -> bool:
    return notice.severity == "error" or notice.code in ("no-records", "input-incomplete")


def _is_unreadable(record: Record) -> bool:
    is_refused = record.work is None and record.outcome is Outcome.BLOCKED
    return is_refused and record.findings[0].code != "visibility-unknown"


def _other_doi(record: Record) -> str:
    """Return the DOI under which a work that has no page at this one is now found."""
    pointers = (dict(each.params)["doi"] for each in record.findings if each.id in ("has-doi", "duplicate.registered"))
    return record.content.doi if record.content else next(pointers, "")


class _Run:
    def __init__(
        self,
        site: Site,
        settings: Settings,
        folder: Folder,
        registered: Registered,
        works: Works,
        database: sqlite3.Connection,
        held: bool | None,
        is_of_input: bool,
    ) -> None:
        self._site, self._folder, self._registered = site, folder, registered
        self._layout, self._renderer = Layout(settings), Renderer(settings.publisher)
        self._inventory, self._works = Inventory(database), works
        self._held, self._is_of_input, self._has_real_dois = held, is_of_input, False
        self._pageless = self._held_but_kept = 0

    def survey(self) -> None:
        """Learn what the folder holds, and where the real DOIs lead."""
        for stamp in self._folder.stamps():
            if stamp.kind != "list":
                self._inventory.put(stamp, is_settled=False)
        for entry in self._registered.entries():
            self._has_real_dois = True
            self._inventory.register(entry.doi, entry.url, self._registered_path(entry))

    def _registered_path(self, entry: Entry) -> str | None:
        """A URL is ours if the template makes it, or an earlier template did and its page is here."""
        if any(self._layout.url_of(key, entry.doi) == entry.url for key in (entry.key, *entry.keys)):
            return self._layout.path_of(entry.url)
        return next((stamp.path for stamp in self._inventory.unsettled_of(entry.doi) if stamp.url == entry.url), None)

    def publish(self, record: Record) -> Record:
        if not (record.content and record.resource):
            return record
        self._inventory.offer(record.content.doi)
        if record.holds and self._withholds(record.content.doi):
            return record
        resource, copies = record.resource, [key for key in record.keys if self._works.is_public(key)]
        for stamp in self._inventory.unsettled_of(record.content.doi):
            awaited = list(filter(self._works.is_awaited, stamp.keys))
            if stamp.kind == "page" and awaited and set(stamp.keys) <= {*copies, *awaited}:
                # JaLC takes no abstract, so only the page has that of a copy which is still to come.
                abstracts = abstracts_in(self._folder.read(stamp.path)) | dict(resource.abstract)
                resource, copies = replace(resource, abstract=tuple(abstracts.items())), [*stamp.keys, *copies]
        keys = tuple(dict.fromkeys((resource.key, *copies, record.key)))
        resource, faults = serve_files(self._folder, self._layout, resource)
        faults += self._write_pages(record, record.content, resource, keys)
        for stale in self._inventory.unsettled_of(record.content.doi):
            self._remove(stale)
        if not faults:
            return record
        self._site.failed += 1
        self._site.faults += faults[: _NAMED_FAULTS - len(self._site.faults)]
        return replace(record, outcome=Outcome.BLOCKED, findings=faults + record.findings)

    def _withholds(self, doi: str) -> bool:
        """Take away the page of a record that production would hold, unless its DOI may be real. Return whether it did.

        Where the ledger has no real DOI at all, they may have been registered by uploading XML, so a page stays, and
        the pages of a named input are those of the XML that `convert` makes of it.
        """
        stamps = self._inventory.unsettled_of(doi)
        if self._is_wanted_though_held(doi) or any(stamp.kind == "tombstone" for stamp in stamps):
            return False
        if (stamps or self._is_of_input) and self._may_be_uploaded:
            self._held_but_kept += 1
            return False
        for stamp in stamps:
            self._remove(stamp)
        self._site.held += 1
        return True

    @property
    def _may_be_uploaded(self) -> bool:
        return self._held is None and not self._has_real_dois

    def _is_wanted_though_held(self, doi: str) -> bool:
        return bool(self._held) or self._inventory.is_registered(doi)

    def _view(self, record: Record, content: Content, resource: Resource) -> View:
        has_all = self._is_of_input and self._may_be_uploaded
        related = {
            value: work._replace(is_held=work.is_held and not (has_all or self._is_wanted_though_held(value)))
            for value, work in self._works.related(record.key, content).items()
        }
        return View(record, content, resource, related)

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
            if fault := self._write(stamp, self._renderer.page(stamp, self._view(record, content, resource))):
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

    def settle_the_rest(self, *, complete: bool) -> None:
        """Decide on each registered DOI, and each page, that no ready record of the run has spoken for."""
        for entry in self._registered.entries():
            if not self._inventory.is_offered(entry.doi):
                self._settle_registered(entry, complete=complete and not entry.key.startswith(OWN_KEY))
        for stamp in self._inventory.unsettled():
            if not self._inventory.is_offered(stamp.doi):
                self._settle_unregistered(stamp, complete=complete)

    def _settle_unregistered(self, stamp: Stamp, *, complete: bool) -> None:
        standing = self._works.standing(None, [stamp])
        absence = Absence.VANISHED if complete and standing.is_unknown else standing.absence
        if stamp.kind == "tombstone":  # Its DOI is real, though this ledger doesn't know it.
            if absence in _GONE:
                self._write_tombstone(replace(stamp, keys=()))
        elif not self._refresh(stamp.doi, standing):
            if absence or (standing.record and not standing.is_filtered):
                self._remove(stamp)
            else:
                self._site.kept += 1

    def _refresh(self, doi: str, standing: Standing) -> bool:
        """Write the page of a work that is ready under this DOI, and return whether it is."""
        record, written = standing.record, self._folder.written
        if not (record and record.content and record.content.doi.lower() == doi.lower()):
            return False
        self.publish(record)
        self._site.kept += standing.is_filtered and written == self._folder.written
        return True

    def _settle_registered(self, entry: Entry, *, complete: bool) -> None:
        stamps = self._inventory.unsettled_of(entry.doi)
        places = {stamp.path: stamp.url for stamp in stamps} | self._inventory.registered_places(entry.doi)
        standing = self._works.standing(entry, stamps)
        has_page, is_bare = any(each.kind == "page" for each in stamps), any(not each.keys for each in stamps)
        notice = self._works.notice(entry)
        # A tombstone may come from an input that the catalogue was never given. Only the run's own records lift it.
        is_wanted = has_page or not (stamps or standing.is_filtered)
        if is_wanted and not notice and self._refresh(entry.doi, standing):
            return
        record = None if standing.is_filtered else standing.record
        see = _other_doi(record) if record else ""
        if record and record.content and (see.lower() == entry.doi.lower() or not self._inventory.is_registered(see)):
            record = None  # It is ready; or the conversion was a rehearsal's, and did not know this DOI.
        absence = Absence.VANISHED if complete and standing.is_unknown else standing.absence
        absence = absence or ("" if standing.record else entry.withdrawn)
        if not (absence or record or notice):
            self._pageless += len(places) > len(stamps)
            self._site.kept += has_page
            for stamp in stamps:
                self._inventory.put(stamp)
            return
        if (url := self._works.next_url(entry)) and (path := self._layout.path_of(url)):
            places[path] = url  # It must be there before a move or a withdrawal points the DOI at it.
        is_hidden = absence in _GONE or (is_bare and not (record and record.change)) or (notice and notice.is_cut)
        cited = None if is_hidden else self._registered.content_of(entry)
        see = notice.replaced_by if notice else "" if is_hidden else see
        for path, url in places.items():
            stamp = Stamp("tombstone", path, url, entry.doi, () if is_hidden else (entry.key,))
            self._write_tombstone(stamp, cited, see, notice)

    def _write_tombstone(
        self, stamp: Stamp, registered: Content | None = None, see: str = "", notice: Withdrawal | None = None
    ) -> None:
        fault = self._write(stamp, self._renderer.tombstone(stamp, registered, see, notice))
        if fault and len(self._site.notices) < _NAMED_FAULTS:
            self._site.notices.append(fault)

    def finish(self) -> None:
        site, folder = self._site, self._folder
        remove_unoffered(folder, self._works.is_withheld)
        occupied = write_lists(folder, self._inventory, self._layout, self._renderer)
        site.notices += [finding("list-not-written", path=path) for path in occupied]
        if site.held:
            site.notices.append(finding("pages-held", count=f"{site.held:,}"))
        if self._held_but_kept:
            site.notices.append(finding("pages-held.kept", count=f"{self._held_but_kept:,}"))
        if self._pageless:
            site.notices.append(finding("pages-missing", count=f"{self._pageless:,}"))
        site.pages, site.tombstones = self._inventory.count("page"), self._inventory.count("tombstone")
        site.written, site.unchanged, site.removed = folder.written, folder.unchanged, folder.removed


def _listing(content: Content, resource: Resource) -> Listing:
    byline = citation.byline(content, citation.own_language(content), _LISTED_CREATORS)
    return Listing(citation.titles_of(content), byline, citation.date_of(content), resource.type)
