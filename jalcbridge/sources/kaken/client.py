"""KAKEN's search API, which answers with projects as XML and with researchers as JSON."""

import logging
import re
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import httpx
import msgspec
from lxml import etree

from jalcbridge.errors import LoginError, RequestError, ServiceError, SettingsError
from jalcbridge.sources.downloads import Download, Progress, save_lines
from jalcbridge.sources.kaken.searches import Search
from jalcbridge.sources.kaken.values import objects, string
from jalcbridge.sources.service import Service, ServiceClient, TemporaryError

APP_ID_VARIABLE = "JALCBRIDGE_KAKEN_APPID"

Page = tuple[int, list[tuple[str, bytes]]]
"""The search's total, and this page's records with their ids."""

_THROTTLED = r"(?i)(?<![a-z])rate(?![a-z])|(?<![a-z])ratelimit"

_log = logging.getLogger(__name__)


def _project_page(body: bytes) -> Page:
    root = etree.fromstring(body, etree.XMLParser(resolve_entities=False, no_network=True))
    if root.tag not in ("grantAwards", "grantAwardList") or root.getroottree().docinfo.internalDTD is not None:
        raise ValueError(root.tag)
    awards = [(each.get("id"), etree.tostring(each, encoding="utf-8").strip()) for each in root.iterfind("grantAward")]
    return int(root.findtext("totalResults") or ""), [(key or repr(hash(xml)), xml) for key, xml in awards]


def _researcher_page(body: bytes) -> Page:
    reply = msgspec.json.decode(body, type=dict)
    found = [(string(each.get("accn")), msgspec.json.encode(each)) for each in objects(reply.get("researchers"))]
    return int(string(reply.get("totalResults"))), [(key or repr(hash(text)), text) for key, text in found]


@dataclass(frozen=True)
class _Endpoint:
    url: str
    format: str
    page_size: int
    """KAKEN takes 20, 50, 100, 200 or 500, and answers any other with nothing and no error."""
    most: int
    institution_parameter: str
    orders: tuple[str, str]
    """Two sort orders. The second finds what slipped between pages in the first."""
    read: Callable[[bytes], Page]
    opening: bytes
    between: bytes
    closing: bytes


_PROJECTS = _Endpoint(
    url="https://kaken.nii.ac.jp",
    format="xml",
    page_size=100,
    most=200_000,
    institution_parameter="qe",
    orders=("3", "4"),
    read=_project_page,
    opening=b'<?xml version="1.0" encoding="UTF-8"?>\n<grantAwards>\n',
    between=b"\n",
    closing=b"\n</grantAwards>\n",
)
_RESEARCHERS = _Endpoint(
    url="https://nrid.nii.ac.jp",
    format="json",
    page_size=20,
    most=1000,
    institution_parameter="qh",
    orders=("2", "7"),
    read=_researcher_page,
    opening=b'{"researchers": [\n',
    between=b",\n",
    closing=b"\n]}\n",
)


class KakenClient(ServiceClient):
    """Use as `with KakenClient(app_id) as kaken`. A `base_url` stands in for both of KAKEN's hosts."""

    def __init__(
        self,
        app_id: str,
        *,
        base_url: str | None = None,
        transport: httpx.BaseTransport | None = None,
        sleep: Callable[[float], object] = time.sleep,
        clock: Callable[[], float] = time.time,
        interval: float | None = None,
    ) -> None:
        self._app_id = app_id.strip()
        if not self._app_id or not self._app_id.isprintable():
            raise SettingsError("fetch.no-appid", variable=APP_ID_VARIABLE)
        self._service = Service(
            "KAKEN", base_url or _PROJECTS.url, transport=transport, sleep=sleep, clock=clock, interval=interval
        )
        self._service.keep_secret(self._app_id)
        self._base_url = base_url and self._service.base_url

    def save_projects(self, search: Search, path: Path, *, progress: Progress | None = None) -> Download:
        """Save the projects, with their members and products, as one XML file."""
        return self._save(_PROJECTS, search, path, progress)

    def save_researchers(self, search: Search, path: Path, *, progress: Progress | None = None) -> Download:
        """Save the researchers, with their projects and products, as one JSON file."""
        return self._save(_RESEARCHERS, search, path, progress)

    def _save(self, endpoint: _Endpoint, search: Search, path: Path, progress: Progress | None) -> Download:
        not_found: list[str] = []
        records = self._records(endpoint, search, not_found, progress)
        count = save_lines(
            Path(path), records, opening=endpoint.opening, between=endpoint.between, closing=endpoint.closing
        )
        return Download(count, tuple(not_found))

    def _records(
        self, endpoint: _Endpoint, search: Search, not_found: list[str], progress: Progress | None
    ) -> Iterator[bytes]:
        saved: set[str] = set()
        echo = f"appid={self._app_id}".encode()
        for asked, query in search.queries(endpoint.institution_parameter):
            before, found = len(saved), 0
            for key, record, total in self._results(endpoint, asked, query):
                found += 1
                if key not in saved:
                    saved.add(key)
                    yield record.replace(echo, b"appid=")
                if progress:
                    progress("fetching", before + found, before + total)
            if not found:
                not_found.append(asked)

    def _results(self, endpoint: _Endpoint, asked: str, query: dict[str, str]) -> Iterator[tuple[str, bytes, int]]:
        received: set[str] = set()
        for order in endpoint.orders:
            start = total = 1
            while start <= total:
                total, records = self._page(endpoint, {**query, "od": order}, start)
                if total > endpoint.most:
                    raise RequestError(
                        f"fetch.too-many-{endpoint.format}", asked=asked, total=total, most=endpoint.most
                    )
                for key, record in records:
                    if key not in received:
                        received.add(key)
                        yield key, record, total
                start += len(records) or 1
            if len(received) >= total:
                return
            _log.info("KAKEN gave %d of %d results; asking again in another order", len(received), total)
        raise ServiceError("fetch.incomplete", service="KAKEN", asked=asked, count=len(received), total=total)

    def _page(self, endpoint: _Endpoint, query: dict[str, str], start: int) -> Page:
        def read(response: httpx.Response) -> Page:
            self._check(response)
            try:
                total, records = endpoint.read(response.content)
            except (ValueError, etree.XMLSyntaxError, msgspec.DecodeError, RecursionError):
                total, records = -1, []
            if total < 0:
                raise TemporaryError(f"not KAKEN's {endpoint.format.upper()}")
            if not records and (start <= total or (start > 1 and not total)):
                raise TemporaryError(f"an empty page at result {start}")
            return total, records

        params = {"appid": self._app_id, "format": endpoint.format, "rw": endpoint.page_size, "st": start, **query}
        url = f"{self._base_url or endpoint.url}/opensearch/"
        return self._service.call("GET", url, lambda: {"params": params}, read)

    def _check(self, response: httpx.Response) -> None:
        if response.is_success:
            return
        if response.status_code == httpx.codes.FORBIDDEN and re.search(_THROTTLED, response.text):
            raise TemporaryError("HTTP 403, too many requests")
        if response.status_code in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN):
            raise LoginError("fetch.appid-refused", variable=APP_ID_VARIABLE)
        is_page = "html" in response.headers.get("Content-Type", "")
        raise self._service.refusal(response, "" if is_page else response.text)
