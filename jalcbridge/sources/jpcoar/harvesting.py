"""Harvesting a repository by OAI-PMH, with the care that WEKO3's server needs."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple
from xml.sax.saxutils import escape, quoteattr

import httpx
from lxml import etree

from jalcbridge.dates import parse_date, utc_time
from jalcbridge.errors import RequestError, ServiceError, SettingsError
from jalcbridge.files import atomic_write
from jalcbridge.retrying import Retries
from jalcbridge.sources.downloads import Download, Progress
from jalcbridge.sources.jpcoar.elements import CONTROL_BYTES
from jalcbridge.sources.jpcoar.files import HARVEST_MARK, OAI
from jalcbridge.sources.service import LostReplyError, Service, ServiceClient, TemporaryError

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_FORMATS = ("jpcoar_2.0", "jpcoar_2.1", "jpcoar_1.0", "jpcoar")
_RESTARTS = Retries(waits=(2.0, 4.0, 8.0, 16.0), longest_wait=300.0)
_MOST_WINDOWS = 64
"""How many narrower spans of dates are tried to get past pages of hidden items."""
_DAY, _JAPAN = 86400, 9 * 3600


class _Window(NamedTuple):
    """A span of datestamps, in seconds, with both ends included. None leaves an end open."""

    first: int | None
    last: int | None


@dataclass
class _Listing:
    """What one pass through a window showed."""

    window: _Window
    size: int = 0
    """The records in it, hidden ones included, as far as the server told."""
    is_cut: bool = False
    """It ended in `noRecordsMatch`: it is empty, or a page of it is wholly hidden."""
    stamps: list[int] = field(default_factory=list)
    """The datestamp of the first record of each page."""


class _NothingFoundError(Exception):
    pass


class RepositoryClient(ServiceClient):
    """Use as `with RepositoryClient("https://repo.example.org/oai") as repository`."""

    def __init__(
        self,
        base_url: str,
        *,
        transport: httpx.BaseTransport | None = None,
        sleep: Callable[[float], object] = time.sleep,
        clock: Callable[[], float] = time.time,
        interval: float | None = None,
    ) -> None:
        self._service = Service("OAI-PMH", base_url, transport=transport, sleep=sleep, clock=clock, interval=interval)
        self.base_url = self._service.base_url

    def save_items(
        self, path: Path, *, since: str = "", set_spec: str = "", progress: Progress | None = None
    ) -> Download:
        """Save the items, or those changed since a day in Japan or a time in UTC, as one OAI-PMH reply."""
        start = _start_of(since) if since else None
        try:
            with atomic_write(Path(path)) as file:
                harvest = _Harvest(self._service, set_spec, file.write, progress)
                is_whole = harvest.run(start)
                if not harvest.count:
                    raise _NothingFoundError
        except _NothingFoundError:
            return Download(0, since=since)
        return Download(harvest.count, since=since, has_gaps=not is_whole)


def _start_of(since: str) -> int:
    if since.endswith("Z") and (moment := _seconds(since)) is not None:
        return moment
    if not (day := parse_date(since)):
        raise SettingsError("repository.bad-since", text=since)
    return (_seconds(f"{day}-01-01"[:10]) or 0) - _JAPAN


def _seconds(stamp: str | None) -> int | None:
    try:
        moment = datetime.fromisoformat((stamp or "").strip())
    except ValueError:
        return None
    return int((moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp())


class _Harvest:
    def __init__(
        self, service: Service, set_spec: str, write: Callable[[bytes], object], progress: Progress | None
    ) -> None:
        self._service, self._write, self._progress = service, write, progress
        self._saved: set[int] = set()
        self._page_size, self._total = 1, 0
        about = self._answer({"verb": "Identify"})
        self._step = 1 if "T" in (about.findtext(f".//{OAI}granularity") or "") else _DAY
        if (began := _seconds(about.findtext(f"{OAI}responseDate"))) is None:
            raise RequestError("repository.not-oai", url=service.base_url)
        self._began, self._earliest = began, _seconds(about.findtext(f".//{OAI}earliestDatestamp")) or 0
        self._asked = {"verb": "ListRecords", "metadataPrefix": self._format()} | (
            {"set": set_spec} if set_spec else {}
        )

    @property
    def count(self) -> int:
        return len(self._saved)

    def run(self, start: int | None) -> bool:
        """Write the file, and return whether no item can have been missed behind a hidden page."""
        window = _Window(start, None)
        asked = " ".join(f"{name}={quoteattr(value)}" for name, value in self._query(window).items())
        opening = f"""<OAI-PMH xmlns="{OAI[1:-1]}">\n<responseDate>{utc_time(self._began)}</responseDate>
<request {asked}>{escape(self._service.base_url)}</request>\n<ListRecords>\n"""
        self._write(b'<?xml version="1.0" encoding="UTF-8"?>\n' + HARVEST_MARK + b"\n" + opening.encode())
        listing = self._list(window)
        is_whole = not (listing.is_cut and self.count) or self._get_past(listing)
        self._write(b"" if is_whole else b"<resumptionToken>incomplete</resumptionToken>\n")
        self._write(b"</ListRecords>\n</OAI-PMH>\n")
        return is_whole

    def _format(self) -> str:
        offered = {
            (each.findtext(f"{OAI}metadataPrefix") or "").strip(): each.findtext(f"{OAI}metadataNamespace") or ""
            for each in self._answer({"verb": "ListMetadataFormats"}).iter(f"{OAI}metadataFormat")
        }
        others = (prefix for prefix, namespace in offered.items() if "jpcoar" in namespace.lower())
        if prefix := next((each for each in (*_FORMATS, *others) if each in offered), ""):
            return prefix
        raise RequestError("repository.no-jpcoar", offered=self._service.quoted(", ".join(offered)))

    def _get_past(self, cut: _Listing) -> bool:
        """List a window that was cut short again in halves, which are paged differently. Return whether that is all.

        A half that seems empty may only begin with a hidden page, unless the other leaves it a page at most.
        """
        waiting, is_whole, tried = deque([(cut, cut.size or None)]), True, 0
        while waiting:
            listing, most = waiting.popleft()
            if tried >= _MOST_WINDOWS or not (windows := self._halves(listing)):
                is_whole = False
                continue
            tried += len(windows)
            halves = list(map(self._list, windows))
            for half, other in zip(halves, halves[::-1], strict=True):
                left = most and most - other.size
                if half.is_cut and half.size:
                    waiting.appendleft((half, half.size))
                elif half.is_cut and (left is None or left > self._page_size):
                    waiting.append((half, left))
        return is_whole

    def _halves(self, listing: _Listing) -> list[_Window]:
        first, last = listing.window
        step = self._step
        low, high = (
            (self._earliest if first is None else first) // step,
            (self._began if last is None else last) // step,
        )
        if low >= high:
            return []
        seen = sorted(stamp // step for stamp in listing.stamps if low <= stamp // step < high)
        middle = (seen[len(seen) // 2] if seen else (low + high) // 2) * step
        return [_Window(first, middle), _Window(middle + step, last)]

    def _query(self, window: _Window) -> dict[str, str]:
        ends = {name: utc_time(end) for name, end in zip(("from", "until"), window, strict=True) if end is not None}
        return self._asked | {name: stamp if self._step == 1 else stamp[:10] for name, stamp in ends.items()}

    def _list(self, window: _Window) -> _Listing:
        """List one window of dates.

        A token that is sent twice may skip a page, so after a lost reply the window is listed from its start.
        """
        try:
            return _RESTARTS.call(
                lambda: self._list_once(window), self._service.sleep, lambda error: isinstance(error, LostReplyError)
            )
        except LostReplyError as error:
            raise ServiceError("fetch.unreachable", service=self._service.name, cause=str(error)) from None

    def _list_once(self, window: _Window) -> _Listing:
        listing, query, given, pages = _Listing(window), self._query(window), 0, set()
        while True:
            page = self._answer(query)
            if page.find(f"{OAI}error") is not None:
                listing.is_cut = True
                return listing
            headers = list(self._save(page))
            token = page.find(f"{OAI}ListRecords/{OAI}resumptionToken")
            stated = "" if token is None else token.get("completeListSize", "")
            given, self._page_size = given + len(headers), max(self._page_size, len(headers))
            listing.size = max(listing.size, given, int(stated) if stated.isdecimal() and len(stated) < 12 else 0)
            listing.stamps += filter(None, (_seconds(stamp) for _, stamp in headers[:1]))
            self._total = max(self._total, listing.size, self.count)
            if self._progress:
                self._progress("fetching", self.count, self._total)
            if token is None or not (following := (token.text or "").strip()):
                return listing
            if (mark := hash((*headers,) or following)) in pages:
                raise ServiceError("repository.endless", count=self.count)
            pages.add(mark)
            query = {"verb": "ListRecords", "resumptionToken": following}

    def _save(self, page: "Element") -> Iterator[tuple[str, str]]:
        """Write the records that have not been written in this version, and yield the headers of all."""
        for record in page.iterfind(f"{OAI}ListRecords/{OAI}record"):
            name, stamp = (record.findtext(f"{OAI}header/{OAI}{part}") or "" for part in ("identifier", "datestamp"))
            if (mark := hash((name, stamp))) not in self._saved:
                self._saved.add(mark)
                self._write(etree.tostring(record, encoding="utf-8", with_tail=False) + b"\n")
            yield name, stamp

    def _answer(self, query: dict[str, str]) -> "Element":
        """Return the reply, whose only error may be `noRecordsMatch`. WEKO sends its other errors with HTTP 422."""
        service = self._service

        def read(response: httpx.Response) -> "Element":
            reply = _parsed(response.content)
            if reply is None and not response.is_success:
                raise service.refusal(response)
            if reply is None and query["verb"] == "Identify":
                raise RequestError("repository.not-oai", url=service.base_url)
            error = None if reply is None else reply.find(f"{OAI}error")
            if reply is None or (error is None and reply.find(OAI + query["verb"]) is None):
                raise TemporaryError("not an OAI-PMH reply")
            if error is None or (error.get("code") == "noRecordsMatch" and query["verb"] == "ListRecords"):
                return reply
            if error.get("code") == "badResumptionToken" and "resumptionToken" in query:
                raise LostReplyError("badResumptionToken")
            raise RequestError("repository.refused", said=service.quoted(f"{error.get('code')}: {error.text or ''}"))

        is_repeatable = "resumptionToken" not in query
        return service.call("GET", service.base_url, lambda: {"params": query}, read, is_repeatable=is_repeatable)


def _parsed(body: bytes) -> "Element | None":
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_pis=True)
    try:
        root = etree.fromstring(body.translate(None, CONTROL_BYTES).lstrip(), parser)
    except etree.XMLSyntaxError:
        return None
    return root if root.tag == f"{OAI}OAI-PMH" and root.getroottree().docinfo.internalDTD is None else None
