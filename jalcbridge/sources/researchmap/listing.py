"""researchmap's two ways of giving records, page by page. Each record comes out as a line of an export."""

import re
from collections.abc import Iterable, Iterator
from urllib.parse import quote

from jalcbridge.errors import ServiceError
from jalcbridge.sources.researchmap.access import Access, json_lines, json_object
from jalcbridge.sources.researchmap.mapping import PROFILE
from jalcbridge.sources.researchmap.values import Json, objects, string
from jalcbridge.sources.service import TemporaryError

_LIST_PAGE = 1000
_LIST_CAP = 10_000
"""`start` + `limit` may be no more."""
_BULK_PAGE = 3000


def profile_line(access: Access, who: str) -> Json | None:
    """Return the profile's line, or None if researchmap has no such researcher."""

    def read(body: bytes) -> Json | None:
        if not (profile := json_object(body)).get("rm:user_id"):
            raise TemporaryError("not a profile")
        return {"insert": {"type": PROFILE, "id": profile["rm:user_id"]}, "merge": profile}

    return access.call(f"/{quote(who, safe=':')}/profile", {}, read, expected={"not_found": None})


def member_id(access: Access, who: str, kinds: Iterable[str]) -> str | None:
    """Return a researcher's ID from one of their records: empty if they have none, None if there is nobody."""

    def read(body: bytes) -> str | None:
        return next((string(item.get("rm:user_id")) for item in objects(json_object(body).get("items"))), "")

    for kind in kinds:
        found = access.call(f"/{quote(who, safe=':')}/{kind}", {"limit": 1}, read, expected={"not_found": None})
        if found != "":
            return found
    return ""


def member_lines(access: Access, user_id: str, kind: str) -> Iterator[Json]:
    """Yield a member's records of one type, or none if the member has left researchmap or can't be seen."""
    who, unseen = f"user_id:{user_id}", dict.fromkeys(("not_found", "forbidden"), False)
    if access.call(f"/{quote(who, safe=':')}/{kind}", {"limit": 1}, lambda _: True, expected=unseen):
        yield from listed_lines(access, who, user_id, kind, "")


def listed_lines(access: Access, who: str, user_id: str, kind: str, modified: str) -> Iterator[Json]:
    """Yield one researcher's records of one type, each once, and all of them or an error.

    They are read from the least recently changed. At the cap, or if some slipped between pages, the list is asked for
    again; past the cap, from the last time of change seen. What that can't reach is taken from the bulk export.
    """
    listed_ids: set[str] = set()
    since, total, before = modified, 0, -1
    while before < len(listed_ids):
        before, place, item = len(listed_ids), 0, Json()
        for count, item in _window(access, f"/{quote(who, safe=':')}/{kind}", since):
            place, total = place + 1, count if since == modified else total
            if (own := str(item["rm:id"])) not in listed_ids:
                listed_ids.add(own)
                yield {"insert": {"type": kind, "id": own, "user_id": user_id}, "merge": item}
        if len(listed_ids) >= total:
            return
        since = time_of_change(item) if place >= _LIST_CAP - 1 else modified
    for line in exported_lines(access, kind, {"rm_user_id": user_id}, modified) if access.has_key else ():
        if (own := _id_of(line)) not in listed_ids:
            listed_ids.add(own)
            yield line
    if len(listed_ids) < total:
        raise ServiceError(
            "fetch.incomplete", service="researchmap", asked=f"{who}/{kind}", count=len(listed_ids), total=total
        )


def _window(access: Access, path: str, since: str) -> Iterator[tuple[int, Json]]:
    """Yield the records up to the cap, each with the list's total."""

    def read(body: bytes) -> tuple[int, list[Json]]:
        reply = json_object(body)
        items, stated = reply.get("items") or [], str(reply.get("total_items"))
        whole = isinstance(items, list) and all(isinstance(item, dict) and "rm:id" in item for item in items)
        if not (whole and re.fullmatch("[0-9]{1,9}", stated)):
            raise TemporaryError("not a list of records")
        if not items and start <= int(stated):
            raise TemporaryError(f"an empty page at record {start}")
        return int(stated), items

    start = total = 1
    while start <= total and start < _LIST_CAP:
        params: Json = {"sort": "modified", "start": start, "limit": min(_LIST_PAGE, _LIST_CAP - start)}
        total, items = access.call(path, params | ({"modified": since} if since else {}), read)
        yield from ((total, item) for item in items)
        start += len(items) or 1


def time_of_change(item: Json) -> str:
    """`2017-02-15T14:17:04Z` is asked for as `2017-02-15-141704`."""
    return str(item.get("rm:modified", "")).replace("T", "-").replace(":", "")[:17]


def exported_lines(access: Access, kind: str, whose: dict[str, str], modified: str) -> Iterator[Json]:
    """Yield the bulk export's lines. The bulk export has no cap and states no total: it ends with an empty page."""

    def read(body: bytes) -> list[Json]:
        if not all(map(_id_of, lines := json_lines(body))):
            raise TemporaryError("not an export")
        return lines

    params: Json = {"format": "json", "target": kind, "limit": _BULK_PAGE, **whose}
    params |= {"modified": modified} if modified else {}
    passed: set[str] = set()
    while lines := access.call("/_bulk", params, read):
        if (last := _id_of(lines[-1])) in passed:
            raise ServiceError("fetch.going-round", kind=kind)
        passed.add(last)
        yield from lines
        params["next"] = last


def _id_of(line: Json) -> str:
    action = line.get("insert")
    return str(action.get("id") or "") if isinstance(action, dict) else ""
