"""The sandbox's copy of what anyone may read: JaLC's public API, and doi.org."""

import json
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from urllib.parse import unquote

from lxml import etree
from werkzeug.wrappers import Request, Response

from jalcbridge.register.jalc.reply import number, text_at
from jalcbridge.sandbox.store import Deposited, Store

_MAX_ROWS = 1000


def json_response(value: object, status: int = 200) -> Response:
    return Response(json.dumps(value, ensure_ascii=False), status, mimetype="application/json")


def read(request: Request, store: Store, sites: Mapping[str, str], now: float) -> Response:
    path = request.path.removeprefix("/v2")
    if path == "/prefixes":
        listed = sorted({**store.sites(), **sites}.items())
        items = [{"prefix": prefix, "ra": "JaLC", "siteId": site_id} for prefix, site_id in listed]
        return _found("prefixes", {"items": items}, total=len(items), rows=len(items))
    if path.startswith("/doilist/"):
        return _doi_list(path.removeprefix("/doilist/"), request.args, store, now)
    route = next((route for route in ("/dois/", "/api/handles/") if path.startswith(route)), "/")
    doi = unquote(path.removeprefix(route))
    record = store.get(doi)
    url = record and record.live_url(now)
    if route == "/api/handles/":
        if not url:
            return json_response({"responseCode": 100, "handle": doi}, 404)
        value = {"index": 1, "type": "URL", "data": {"format": "string", "value": url}}
        return json_response({"responseCode": 1, "handle": doi, "values": [value]})
    if not (record and url):
        return _not_found()
    return _found("doi", _public_record(record)) if route == "/dois/" else Response(url, 302, {"Location": url})


def _doi_list(prefix: str, query: Mapping[str, str], store: Store, now: float) -> Response:
    rows, page = number(query.get("rows", "20")), number(query.get("page", "1"))
    if not rows or not page or rows > _MAX_ROWS or page > 10**9:
        return json_response({"status": "NG", "message": {"errors": {"message": "bad rows or page"}}}, 400)
    total, found = store.live_page(prefix, now, rows=rows, offset=(page - 1) * rows)
    items = [
        {"dois": {"doi": doi, "url": f"https://doi.org/{doi}"}, "ra": "JaLC", "siteId": site, "updated_date": _day(at)}
        for doi, site, at in found
    ]
    return _found("doilist", {"items": items}, total=total, rows=rows, page=page) if items else _not_found()


def _found(kind: str, data: object, *, total: int = 1, rows: int = 1, page: int = 1) -> Response:
    message = {"total": total, "rows": rows, "totalPages": -(-total // max(rows, 1)), "page": page}
    return json_response({"status": "OK", "apiType": kind, "apiVersion": "1.0.0", "message": message, "data": data})


def _not_found() -> Response:
    return json_response({"status": "NG", "message": {"errors": {"message": "not found"}}}, 404)


def _day(moment: float) -> str:
    return datetime.fromtimestamp(moment, UTC).date().isoformat()


def _public_record(record: Deposited) -> dict[str, object]:
    content = etree.fromstring(record.xml)
    creators = list(map(_creator, content.iterfind("creator_list/creator")))
    relations = [
        {"content": text_at(related, "."), **_fields(related, ())}
        for related in content.iterfind("relation_list/related_content")
    ]
    date = {f"publication_{part}": text_at(content, f"publication_date/{part}") for part in ("year", "month", "day")}
    publishers = [
        {"publisher_name": text_at(name, "."), **_fields(name, ()), **_fields(publisher, ("location",))}
        for publisher in content.iterfind("publisher")
        for name in publisher.iterfind("publisher_name")
    ]
    data = {
        "siteId": record.site_id,
        "content_type": "GD",
        "doi": record.doi,
        "url": f"https://doi.org/{record.doi}",
        "ra": "JaLC",
        "prefix": record.doi.partition("/")[0],
        "publisher_list": publishers,
        "title_list": _each(content, "title_list/titles", ("title", "subtitle")),
        "creator_list": creators,
        "publication_date": {name: value for name, value in date.items() if value},
        "relation_list": relations,
        "edition": next(iter(_each(content, "edition", ("variation", "version", "format"))), None),
        "alternate_identifier_list": _valued(content, "alternate_identifier"),
        "fund_list": list(map(_fund, content.iterfind("fund_list/fund"))),
        "content_language": text_at(content, "content_language"),
        "updated_date": _day(record.updated_at),
    }
    return {name: value for name, value in data.items() if value}


def _creator(creator: etree._Element) -> dict[str, object]:
    places = [
        {
            **_fields(place, ()),
            "affiliation_name_list": _valued(place, "affiliation_name"),
            "affiliation_identifier_list": _valued(place, "affiliation_identifier"),
        }
        for place in creator.iterfind("affiliations/affiliation")
    ]
    lists = {"affiliation_list": places, "researcher_id_list": _valued(creator, "researcher_id/id_code")}
    names = _each(creator, "names", ("last_name", "first_name", "prefix", "suffix"))
    return {**_fields(creator, ()), "names": names, **{name: items for name, items in lists.items() if items}}


def _fund(fund: etree._Element) -> dict[str, object]:
    groups = fund.iterfind(".//award_number_group")
    return {
        "funder_name": _valued(fund, "funder_name"),
        "funder_identifier_list": _valued(fund, "funder_identifier"),
        "award_number_group_list": [{"award_number_list": _valued(group, "award_number")} for group in groups],
    }


def _valued(parent: etree._Element, path: str) -> list[dict[str, str]]:
    """Return each element's attributes, with its text under its own name."""
    return [{str(each.tag): text_at(each, "."), **_fields(each, ())} for each in parent.iterfind(path)]


def _each(parent: etree._Element, path: str, children: Sequence[str]) -> list[dict[str, str]]:
    return [_fields(element, children) for element in parent.iterfind(path)]


def _fields(element: etree._Element, children: Sequence[str]) -> dict[str, str]:
    attributes = {str(name): str(value) for name, value in element.items()}
    return attributes | {name: text for name in children if (text := text_at(element, name))}
