"""Downloads from researchmap's API, saved in the form of its JSON Lines export."""

import re
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from unicodedata import normalize

import httpx
import msgspec

from jalcbridge.dates import parse_date
from jalcbridge.errors import SettingsError
from jalcbridge.model.work import ALL_TYPES, PROJECT
from jalcbridge.sources.downloads import Download, Held, Progress, save_lines
from jalcbridge.sources.researchmap.access import API_URL, Access, ApiKey, ScopeError, missing_key
from jalcbridge.sources.researchmap.bulk import Result, import_lines
from jalcbridge.sources.researchmap.changes import Comparison
from jalcbridge.sources.researchmap.listing import exported_lines, listed_lines, member_id, member_lines, profile_line
from jalcbridge.sources.researchmap.mapping import PROFILE
from jalcbridge.sources.researchmap.objects import SINCE
from jalcbridge.sources.researchmap.people import public_profile
from jalcbridge.sources.researchmap.values import Json, visibility
from jalcbridge.sources.service import Service, ServiceClient

_CONTEXT = ("research_experience", "education", PROJECT)
"""Fetched whole even when only changes are asked for: a work's affiliations and funding come from them."""
_TYPES = (*_CONTEXT, *(kind for kind in ALL_TYPES if kind not in _CONTEXT))


class ResearchmapClient(ServiceClient):
    """Use as `with ResearchmapClient(key) as researchmap`. It asks only for what is public unless told otherwise."""

    def __init__(
        self,
        key: ApiKey | None,
        *,
        base_url: str | None = None,
        include_private: bool = False,
        transport: httpx.BaseTransport | None = None,
        sleep: Callable[[float], object] = time.sleep,
        clock: Callable[[], float] = time.time,
        interval: float | None = None,
    ) -> None:
        if include_private and key is None:
            raise missing_key()
        self._service = Service(
            "researchmap", base_url or API_URL, transport=transport, sleep=sleep, clock=clock, interval=interval
        )
        self._reading = Access(self._service, key, "read" if include_private else "public_only")
        self._writing = Access(self._service, key, "write")
        self._lacks_profiles, self._sees_private = False, include_private
        self._held: Held | None = None
        self._whole = True

    def compare_with(self, held: Held, *, whole: bool) -> None:
        """Have downloads say which held records are gone and, unless `whole`, give unchanged works by ID alone."""
        self._held, self._whole = held, whole

    @property
    def is_rehearsal(self) -> bool:
        """Whether it talks to a server on this computer."""
        return self._service.is_loopback

    def save_researchers(
        self, researchers: Sequence[str], path: Path, *, since: str = "", progress: Progress | None = None
    ) -> Download:
        """Download these researchers' records.

        Each is a permalink, a page's address, a member ID (`R000000001`) or a researcher number. With `since`, a day
        in Japan, works that have not changed since are left out.
        """
        asked = {_addresses(each): each for each in ([researchers] if isinstance(researchers, str) else researchers)}
        not_found: list[str] = []
        download = self._save(path, lambda modified: self._researchers(asked, modified, not_found), since, progress)
        return replace(download, not_found=tuple(not_found))

    def save_institution(
        self, path: Path, *, code: str = "", since: str = "", progress: Progress | None = None
    ) -> Download:
        """Everyone at the key's institution, or at the part of it that a code of 4, 7 or 10 characters names."""
        if not self._reading.has_key:
            raise missing_key()
        whose = {"institution_code": _institution_code(code)} if code else {}
        download = self._save(path, partial(self._institution, whose), since, progress)
        return replace(download, not_found=() if download.count else (code or "--institution",))

    def read_list(self, user_id: str, kind: str) -> Iterator[Json]:
        """Yield a member's records of one type as they are now, as lines of an export. None if they can't be seen."""
        return member_lines(self._reading, user_id, kind)

    def send(self, lines: Sequence[bytes]) -> list[Result]:
        """Import at most 10 MB of lines through the bulk API, and wait for what came of each."""
        if not self._writing.has_key:
            raise missing_key()
        return import_lines(self._writing, lines)

    def _institution(self, whose: dict[str, str], modified: str) -> Iterator[Json]:
        try:
            yield from exported_lines(self._reading, PROFILE, whose, "")
        except ScopeError:
            self._lacks_profiles = True
        for kind in _TYPES:
            yield from exported_lines(self._reading, kind, whose, "" if kind in _CONTEXT else modified)

    def _researchers(self, asked: dict[tuple[str, ...], str], modified: str, not_found: list[str]) -> Iterator[Json]:
        done: set[str] = set()
        for addresses, written in asked.items():
            found = [member for who in addresses if (member := self._member(who))]
            if len({user_id for _, user_id, _ in found}) > 1:
                raise SettingsError("fetch.two-researchers", text=addresses[1], number=addresses[0])
            if not found:
                not_found.append(written)
                continue
            who, user_id, profile = found[0]
            if user_id and user_id not in done:
                done.add(user_id)
                yield from [profile] if profile else []
                for kind in _TYPES:
                    yield from listed_lines(self._reading, who, user_id, kind, "" if kind in _CONTEXT else modified)

    def _member(self, who: str) -> tuple[str, str, Json | None] | None:
        """Return the address, the member's ID and, if the key may read it, the profile. None if there is nobody."""
        if not self._lacks_profiles:
            try:
                profile = profile_line(self._reading, who)
            except ScopeError:
                self._lacks_profiles = True
            else:
                return (who, str(profile["insert"]["id"]), profile) if profile else None
        user_id = member_id(self._reading, who, _TYPES)
        return None if user_id is None else (who, user_id, None)

    def _save(
        self, path: Path, listing: Callable[[str], Iterator[Json]], since: str, progress: Progress | None
    ) -> Download:
        modified, held = _modified(since), self._held
        comparison = held and Comparison(
            held, _TYPES, since=modified, whole=self._whole, sees_private=self._sees_private
        )

        def public() -> Iterator[Json]:
            for done, line in enumerate(listing("" if comparison else modified), 1):
                yield _public_line(line, is_anonymous=not self._reading.has_key)
                if progress:
                    progress("fetching", done, None)

        lines = comparison.lines(public()) if comparison else public()
        marked = (
            line | {SINCE: parse_date(since)} if since and not place else line for place, line in enumerate(lines)
        )
        download = Download(save_lines(Path(path), map(msgspec.json.encode, marked)), (), self._lacks_profiles)
        if comparison:
            return replace(download, unchanged=comparison.unchanged, withdrawn=comparison.withdrawn)
        return download


def _public_line(line: Json, *, is_anonymous: bool) -> Json:
    """Return the line to save.

    Of a private record only the key is saved. To a call with no key, researchmap gives what is public, unflagged.
    """
    if not isinstance(fields := line.get("merge"), dict):
        return line
    shown = visibility(fields.get("display"))
    if shown == "private":
        fields = {"display": fields["display"]}
    elif line["insert"].get("type") == PROFILE:
        fields = public_profile(fields, all_public=is_anonymous)
    elif shown == "missing" and is_anonymous:
        fields = fields | {"display": "disclosed"}
    return {"insert": line["insert"], "merge": fields}


def _addresses(written: str) -> tuple[str, ...]:
    """Return each way of reading it. A permalink may look just like a researcher number or an old member ID."""
    text = normalize("NFKC", written).strip()
    if page := re.fullmatch(r"(?:https?://)?(?:api\.|www\.)?researchmap\.jp/([^/?#]+).*", text):
        text = page[1]
    elif re.fullmatch(r"[0-9]{8}", text):
        return f"erad_id:{text}", text
    elif re.fullmatch(r"[A-Z][0-9]{9}|[0-9]{10}", text):
        return f"user_id:{text}", text
    if not re.fullmatch(r"(?:user_id:|erad_id:)?(?!\.+$)[-\w.~!*'()@]+", text, re.ASCII):
        raise SettingsError("fetch.bad-researcher", text=written)
    return (text,)


def _institution_code(written: str) -> str:
    code = normalize("NFKC", written).strip().upper().removesuffix("*")
    if not re.fullmatch(r"[0-9A-Z]{4}(?:[0-9A-Z]{3}){0,2}", code):
        raise SettingsError("fetch.bad-institution-code", text=written)
    return code if len(code) == 10 else f"{code}*"


def _modified(since: str) -> str:
    """researchmap compares in GMT, where a day in Japan begins at 15:00 the day before."""
    if not since:
        return ""
    if not (day := parse_date(since)):
        raise SettingsError("fetch.bad-since", text=since)
    return f"{date.fromisoformat(f'{day}-01-01'[:10]) - timedelta(days=1)}-150000"
