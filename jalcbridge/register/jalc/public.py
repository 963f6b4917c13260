"""What anyone may read about a DOI: JaLC's public API, and the DOI system's resolver."""

import re
from collections.abc import Iterator
from itertools import count
from typing import Any, NamedTuple
from urllib.parse import quote

from msgspec import Struct, ValidationError, convert

from jalcbridge.errors import ServiceError
from jalcbridge.register.jalc.lookup import BadRequestError, Lookup

GENERAL_DATA = "GD"
_HANDLE_FOUND, _HANDLE_NOT_FOUND = 1, 100
_ROWS = 1000
_DAY = re.compile(r"[0-9]{4}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])")


class PublicRecord(NamedTuple):
    """What the API leaves out is empty."""

    doi: str
    site_id: str
    content_type: str
    titles: tuple[str, ...]
    creators: tuple[tuple[str, ...], ...]
    """Each creator's names, family name first."""
    date: tuple[int, ...]
    """The year, then the month and day if given."""
    publishers: tuple[str, ...]


class Listed(NamedTuple):
    """One DOI in the list of a prefix."""

    doi: str
    site_id: str
    updated: str
    """The day of its last change, as YYYY-MM-DD, or empty."""


class _ListedDoi(Struct):
    doi: str


class _ListItem(Struct, rename={"site_id": "siteId"}):
    dois: _ListedDoi
    site_id: str = ""
    updated_date: str = ""


class _List(Struct):
    items: list[_ListItem]


class _Paging(Struct, rename="camel"):
    total_pages: int = 0


class _ListReply(Struct):
    data: _List
    message: _Paging | None = None


class _WholeReply(Struct):
    data: dict[str, Any]


class _Title(Struct):
    title: str = ""


class _Name(Struct):
    last_name: str = ""
    first_name: str = ""


class _Creator(Struct):
    sequence: int = 0
    names: list[_Name] = []


class _Date(Struct):
    publication_year: str | int = ""
    publication_month: str | int = ""
    publication_day: str | int = ""


class _Publisher(Struct):
    publisher_name: str = ""


class _Record(Struct, rename={"site_id": "siteId"}):
    doi: str
    site_id: str = ""
    content_type: str = ""
    title_list: list[_Title] = []
    creator_list: list[_Creator] = []
    publication_date: _Date | None = None
    publisher_list: list[_Publisher] = []


class _Prefix(Struct, rename="camel"):
    prefix: str
    site_id: str = ""


class _Prefixes(Struct):
    items: list[_Prefix]


class _PrefixesReply(Struct):
    data: _Prefixes


class _HandleData(Struct):
    value: object


class _HandleValue(Struct):
    type: str
    data: _HandleData


class _Handle(Struct, rename="camel"):
    response_code: int
    values: list[_HandleValue] = []


class PublicApi:
    """`None` always means that the service said "not found". An outage raises `ServiceError`."""

    def __init__(self, lookup: Lookup) -> None:
        self._lookup = lookup
        self._destination = lookup.destination

    def record(self, doi: str) -> PublicRecord | None:
        found = self.whole_record(doi)
        try:
            return None if found is None else _public_record(convert(found, _Record, strict=False))
        except ValidationError:
            raise ServiceError("lookup.unreadable", url=f"{self._destination.api_url}/dois/{doi}") from None

    def listed(self, prefix: str) -> Iterator[Listed]:
        """Yield every DOI of a prefix. A list that ends before the pages it announced raises `ServiceError`."""
        url, pages, before = f"{self._destination.api_url}/doilist/{prefix}", 0, None
        for page in count(1):
            reply = self._lookup.json(url, _ListReply, params={"rows": str(_ROWS), "page": str(page)})
            items = reply.data.items if reply else []
            if (not items and page <= pages) or items == before:
                raise ServiceError("lookup.unreadable", url=url)
            for item in items:
                day = item.updated_date[:10]
                yield Listed(item.dois.doi, item.site_id, day if _DAY.fullmatch(day) else "")
            pages, before = reply.message.total_pages if reply and reply.message else 0, items
            if not items or page == pages:
                return

    def whole_record(self, doi: str) -> dict[str, Any] | None:
        """Return the record's JSON. The DOI is encoded twice, as other clients do, and once after a 404 or 400."""
        once, refusals = quote(doi, safe=""), []
        spellings = (quote(once, safe=""), once)
        for spelling in spellings:
            url = f"{self._destination.api_url}/dois/{spelling}"
            try:
                reply = self._lookup.json(url, _WholeReply)
            except BadRequestError as error:
                refusals.append(error)
                continue
            if reply:
                if str(reply.data.get("doi")).lower() != doi.lower():
                    raise ServiceError("lookup.unreadable", url=url)
                return reply.data
        if len(refusals) == len(spellings):  # Nothing has said "not found".
            raise refusals[0]
        return None

    def site_ids(self, prefix: str) -> list[str]:
        """The sites that a prefix is listed under: none if JaLC does not list it."""
        url = f"{self._destination.api_url}/prefixes"
        if not (reply := self._lookup.json(url, _PrefixesReply)):
            raise ServiceError("lookup.unreadable", url=url)
        return [item.site_id for item in reply.data.items if item.prefix == prefix]

    def landing_url(self, doi: str) -> str | None:
        """Where the DOI leads now, whichever agency registered it."""
        url = f"{self._destination.resolver_url}/api/handles/{quote(doi, safe='')}".replace("%2F", "/", 1)
        handle = self._lookup.json(url, _Handle, read_404=True)
        if handle and handle.response_code == _HANDLE_NOT_FOUND:
            return None
        if not handle or handle.response_code != _HANDLE_FOUND:
            raise ServiceError("lookup.unreadable", url=url)
        return next((str(value.data.value) for value in handle.values if value.type == "URL"), "")


def _public_record(record: _Record) -> PublicRecord:
    creators = sorted(record.creator_list, key=lambda creator: creator.sequence)
    return PublicRecord(
        doi=record.doi,
        site_id=record.site_id,
        content_type=record.content_type,
        titles=tuple(title.title for title in record.title_list if title.title),
        creators=tuple(tuple(f"{n.last_name} {n.first_name}".strip() for n in creator.names) for creator in creators),
        date=tuple(_date_parts(record.publication_date or _Date())),
        publishers=tuple(publisher.publisher_name for publisher in record.publisher_list if publisher.publisher_name),
    )


def _date_parts(date: _Date) -> Iterator[int]:
    for part in map(str, (date.publication_year, date.publication_month, date.publication_day)):
        if not (part.isdecimal() and len(part) <= 4):
            return
        yield int(part)
