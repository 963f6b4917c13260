"""Checks what the ledger says was registered against what the world sees."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from enum import StrEnum
from urllib.parse import unquote

from msgspec import Struct

from jalcbridge.errors import ServiceError
from jalcbridge.formats.jalc.model import Content
from jalcbridge.messages import Lang
from jalcbridge.model.entry import Entry, State
from jalcbridge.model.findings import Finding, finding
from jalcbridge.register.jalc.lookup import Lookup
from jalcbridge.register.jalc.public import GENERAL_DATA, PublicApi, PublicRecord
from jalcbridge.register.landing import UNREACHABLE, landing_page_fault, may_visit
from jalcbridge.text import fold, plain

DELAY = timedelta(hours=48)
"""JaLC makes changes live twice a day, at times that it does not state; how soon its read API follows is not known."""


class Standing(StrEnum):
    VERIFIED = "verified"
    PENDING = "pending"
    """Not right yet, but too recent to be called wrong."""
    FAILED = "failed"
    UNKNOWN = "unknown"
    """A service did not answer, or the deposit's own outcome is not known."""


class Verification(Struct, frozen=True):
    destination: str
    key: str
    doi: str
    url: str
    findings: tuple[Finding, ...]

    @property
    def standing(self) -> Standing:
        if any(each.severity == "error" and each.id != UNREACHABLE for each in self.findings):
            return Standing.FAILED
        if any(each.id == UNREACHABLE or each.code == "not-verified" for each in self.findings):
            return Standing.UNKNOWN
        return Standing.PENDING if any(each.code == "not-live-yet" for each in self.findings) else Standing.VERIFIED

    def as_dict(self, lang: Lang = "en") -> dict[str, object]:
        """One line of the report."""
        return {
            "key": self.key,
            "outcome": self.standing.value,
            "doi": self.doi,
            "findings": [each.as_dict(lang) for each in self.findings],
            "url": self.url,
            "destination": self.destination,
        }


def verify_entry(entry: Entry, accepted: Content | None, lookup: Lookup, now: datetime) -> Verification:
    """`accepted` is what JaLC last accepted for this DOI, if anything."""
    findings = _findings(entry, accepted, lookup, now) if accepted else [_unconfirmed(entry)]
    return Verification(entry.destination, entry.key, entry.doi, entry.url, tuple(dict.fromkeys(findings)))


def may_be_registered(entry: Entry) -> bool:
    return entry.may_exist or entry.state in (State.SUBMITTED, State.UNKNOWN)


def _unconfirmed(entry: Entry) -> Finding:
    if entry.state is State.SUBMITTED:
        return finding("not-live-yet.queued", "doi")
    return finding("not-verified.unsettled" if may_be_registered(entry) else "not-resolving.never-accepted", "doi")


def _findings(entry: Entry, content: Content, lookup: Lookup, now: datetime) -> Iterator[Finding]:
    api = PublicApi(lookup)
    for check in (_resolution, _public_record):
        try:
            yield from (_allowing_for_delay(fault, entry, now) for fault in check(api, content))
        except ServiceError as error:
            yield finding("not-verified", "doi", cause=error.params.get("cause", "-"), service=_service(error))
    if may_visit(lookup, content.url):
        yield from filter(None, [landing_page_fault(lookup, content.url)])
    elif lookup.destination.is_production:
        yield finding("placeholder", "url", value=content.url)
    else:
        yield finding("page-not-visited", "url")
    if entry.state is State.UNKNOWN:
        yield finding("not-verified.unsettled", "doi")


def _service(error: ServiceError) -> object:
    return error.params.get("host") or error.params.get("url", "")


def _allowing_for_delay(fault: Finding, entry: Entry, now: datetime) -> Finding:
    """A DOI's absence is timed from its first registration, so that nightly edits can't excuse it for ever."""
    is_absent = fault.code in ("not-resolving", "no-public-record")
    since = datetime.fromisoformat(entry.registered_at if is_absent else entry.accepted_at)
    if now - since < DELAY:
        return finding("not-live-yet", "doi")
    if not is_absent and entry.state in (State.SUBMITTED, State.UNKNOWN):  # JaLC may have a later version.
        return _unconfirmed(entry)
    return fault


def _resolution(api: PublicApi, content: Content) -> Iterator[Finding]:
    target = api.landing_url(content.doi)
    if target is None:
        yield finding("not-resolving", "doi")
    elif unquote(target) != unquote(content.url):
        yield finding("resolves-elsewhere", "url", url=content.url, target=target)


def _public_record(api: PublicApi, content: Content) -> Iterator[Finding]:
    record = api.record(content.doi)
    if record is None:
        yield finding("no-public-record", "doi")
        return
    for field, ours, theirs in _differences(content, record):
        yield finding("record-differs", field, ours=ours, theirs=theirs or "-")


def _differences(content: Content, record: PublicRecord) -> Iterator[tuple[str, str, str]]:
    """The field, our value and JaLC's. But for the title, what the API leaves out is not held against it."""
    titles = [title.title for title in content.titles]
    if _keys(titles) != _keys(record.titles):
        yield "title", " / ".join(titles), " / ".join(record.titles)
    creators = [
        [f"{name.last_name or ''} {name.first_name}".strip() for name in each.names] for each in content.creators
    ]
    if record.creators and list(map(_keys, creators)) != list(map(_keys, record.creators)):
        yield "creators", "; ".join(map(" / ".join, creators)), "; ".join(map(" / ".join, record.creators))
    date = content.publication_date
    ours = tuple(filter(None, (date.year, date.month, date.day)))
    if record.date != ours[: len(record.date)]:
        yield "date", _iso(ours), _iso(record.date)
    if record.publishers and not _keys([content.publisher.name]) <= _keys(record.publishers):
        yield "publisher", content.publisher.name, " / ".join(record.publishers)
    if record.content_type not in ("", GENERAL_DATA):
        yield "type", GENERAL_DATA, record.content_type


def _iso(date: tuple[int, ...]) -> str:
    return "-".join(f"{part:02}" for part in date)


def _keys(texts: Iterable[str]) -> set[str]:
    """The API escapes some characters, and may change their width."""
    return {fold(plain(text)) for text in texts}
