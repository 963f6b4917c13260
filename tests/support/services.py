"""Stand-ins for the KAKEN and researchmap APIs, written from their specifications and served on loopback."""

import json
import threading
from contextlib import contextmanager
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, unquote, urlsplit

import jwt
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa

APP_ID = "SECRETappid0123456789"
CLIENT_ID = "sample-client"
PAGE = "<html><body>Search</body></html>"


class Request(NamedTuple):
    method: str
    path: str
    query: dict
    headers: dict
    body: bytes


class Reply(NamedTuple):
    status: int
    body: object = ""
    headers: dict = {}
    missing: int = 0
    """Bytes that are promised and never sent."""


class Clock:
    """Time that passes only by sleeping."""

    def __init__(self):
        self.now, self.sleeps = 1_800_000_000.0, []

    def __call__(self):
        return self.now

    def sleep(self, seconds):
        self.sleeps.append(seconds)
        self.now += seconds


class StandIn:
    def __init__(self):
        self.requests = []
        self.fault = lambda request: None
        """Given each request first: a `Reply` from it replaces the usual one."""

    def fail(self, *replies, when=lambda request: True):
        waiting = list(replies)
        self.fault = lambda request: waiting.pop(0) if waiting and when(request) else None


@contextmanager
def serving(stand_in):
    class Handler(BaseHTTPRequestHandler):
        def respond(self):
            url = urlsplit(self.path)
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            request = Request(self.command, unquote(url.path), dict(parse_qsl(url.query)), dict(self.headers), body)
            stand_in.requests.append(request)
            reply = stand_in.fault(request) or stand_in.answer(request)
            data = (reply.body if isinstance(reply.body, str) else json.dumps(reply.body)).encode()
            self.send_response(reply.status)
            for name, value in {"Content-Length": len(data) + reply.missing, **reply.headers}.items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(data)

        do_GET = do_POST = respond  # noqa: N815

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        stand_in.url = f"http://127.0.0.1:{server.server_port}"
        try:
            yield stand_in
        finally:
            server.shutdown()


class Kaken(StandIn):
    """A search finds the records whose text holds what was asked for."""

    def __init__(self):
        super().__init__()
        self.records = {"xml": [], "json": []}

    def answer(self, request):
        query, form = request.query, request.query.get("format")
        if query.get("appid") != APP_ID:
            return Reply(403, f"invalid appid {query.get('appid')}")
        if request.path != "/opensearch/" or form not in self.records:
            return Reply(200, PAGE)
        start, size = int(query.get("st", 1)), int(query.get("rw", 20))
        if start > (200_000 if form == "xml" else 1000):
            return Reply(400, "st is too large")
        asked = [query[name] for name in ("qb", "qm", "qe", "qh", "kw") if name in query]
        found = [each for each in self.records[form] if all(word in each for word in asked)]
        found = found if size in (20, 50, 100, 200, 500) else []
        return self.page(form, len(found), found[start - 1 : start - 1 + size])

    @staticmethod
    def page(form, total, records):
        if form == "xml":
            return Reply(200, f"<grantAwards><totalResults>{total}</totalResults>{''.join(records)}</grantAwards>")
        return Reply(200, f'{{"researchers": [{",".join(records)}], "totalResults": {total}}}')


@cache
def _private_key():
    return rsa.generate_private_key(65537, 2048)


def private_pem():
    form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    return _private_key().private_bytes(*form).decode()


def error(status, reason):
    return Reply(status, {"error": reason, "error_description": f"About {reason}."})


def lines(*rows):
    return Reply(200, "".join(json.dumps(row) + "\n" for row in rows))


class Researchmap(StandIn):
    def __init__(self, clock):
        super().__init__()
        self.clock, self.tokens, self.assertions, self.jobs = clock, {}, set(), {}
        self.profiles, self.records = [], []
        self.bulk_page, self.locked, self.forbidden = 3000, set(), set()
        self.similar, self.unlisted = set(), set()
        """The IDs of records that an update merges with another, and of those that no result mentions."""
        self.covers, self.narrows = "researchers", False
        """What the key is for, and whether a wider request gets a narrower token and not a refusal."""

    def add_researcher(self, permalink, user_id, **fields):
        names = {"family_name": {"ja": "見本"}, "given_name": {"ja": "太郎"}}
        self.profiles.append({"@type": "researchers", "rm:user_id": user_id, "permalink": permalink, **names, **fields})

    def add(self, kind, number, user_id, modified="2024-01-01T00:00:00Z", **fields):
        own = {"@type": kind, "rm:id": str(number), "rm:user_id": user_id, "rm:modified": modified}
        self.records.append({**own, "display": "disclosed", **fields})
        return self.records[-1]

    def answer(self, request):
        if request.path == "/oauth2/token":
            return self._token(dict(parse_qsl(request.body.decode())))
        scope, expiry = self.tokens.get(request.headers.get("Authorization", "").removeprefix("Bearer "), ("", 0))
        if expiry <= self.clock():
            return error(401, "invalid_token")
        scope, target = scope.split()
        if target != "researchers" and (
            request.path.endswith("/profile") or request.query.get("target") == "researchers"
        ):
            return error(401, "insufficient_scope")
        if request.path == "/_bulk_results":
            return self._results(request.query)
        if request.method == "POST":
            return self._import(request) if scope == "write" else error(401, "insufficient_scope")
        since = request.query.get("modified", "")
        shown = [each for each in self.records if scope != "public_only" or each["display"] == "disclosed"]
        shown = [each for each in shown if each["rm:modified"].replace("T", "-").replace(":", "") >= since]
        return self._export(request.query, shown) if request.path == "/_bulk" else self._list(request, shown)

    def _token(self, form):
        try:
            claims = jwt.decode(
                form["assertion"],
                _private_key().public_key(),
                ["RS256"],
                audience=f"{self.url}/oauth2/token",
                options={"verify_exp": False, "verify_iat": False},
            )
        except jwt.InvalidTokenError:
            return error(400, "unauthorized_client")
        now = self.clock()
        is_timely = now - 300 < claims["iat"] < now < claims["exp"] < now + 120
        is_right = (claims["iss"], claims["sub"], form["version"]) == (CLIENT_ID, "0", "2")
        if not (is_timely and is_right) or form["assertion"] in self.assertions:
            return error(400, "invalid_grant")
        if form["grant_type"] != "urn:ietf:params:oauth:grant-type:jwt-bearer":
            return error(400, "unsupported_grant_type")
        right, _, target = form["scope"].partition(" ")
        if self.narrows:
            target = self.covers
        if target not in (self.covers, "achievements"):
            return error(400, "invalid_scope")
        self.assertions.add(form["assertion"])
        token = f"SECRETtoken{len(self.assertions)}"
        self.tokens[token] = f"{right} {target}", now + 3600
        return Reply(200, {"access_token": token, "token_type": "Bearer", "expires_in": 3600})

    def _list(self, request, shown):
        _, who, kind = request.path.split("/")
        for profile in self.profiles:
            if who in (profile["permalink"], f"user_id:{profile['rm:user_id']}", f"erad_id:{profile.get('erad_id')}"):
                break
        else:
            return error(404, "not_found")
        if kind == "profile":
            return Reply(200, profile)
        start, limit = int(request.query.get("start", 1)), min(int(request.query.get("limit", 100)), 1000)
        if start + limit > 10_000:
            return error(416, "max_search_result")
        items = [each for each in shown if (each["@type"], each["rm:user_id"]) == (kind, profile["rm:user_id"])]
        items.sort(key=lambda each: each["rm:modified"], reverse=request.query.get("sort") != "modified")
        return Reply(
            200, {"@type": kind, "total_items": str(len(items)), "items": items[start - 1 : start - 1 + limit]}
        )

    def _export(self, query, shown):
        kind, user = query.get("target", "researchers"), query.get("rm_user_id")
        found = [each for each in self.profiles + shown if each["@type"] == kind and user in (None, each["rm:user_id"])]
        ids = [each.get("rm:id", each["rm:user_id"]) for each in found]
        start = ids.index(query["next"]) + 1 if "next" in query else 0
        page = list(zip(ids, found, strict=True))[start : start + min(int(query["limit"]), self.bulk_page)]
        rows = (
            {"insert": {"type": kind, "id": own, "user_id": each["rm:user_id"]}, "merge": each} for own, each in page
        )
        return lines(*rows)

    def _import(self, request):
        if "id" in request.query:
            job = self.jobs[request.query["id"]]
            if job["statuses"] != ["checking_completed"]:
                return error(400, "invalid_status")
            for _, record, line in job["rows"]:
                record["merged"] = record["rm:id"] in self.similar
                record.update({} if record["rm:id"] in self.locked else line["doc"])
            job["statuses"] = ["processing", "completion"]
            return Reply(200, {"code": 200, "status": "processing"})
        assert "check" in request.query
        known = {(each["@type"], each["rm:id"]): each for each in self.records}
        sent = [json.loads(line) for line in request.body.splitlines()]
        rows = [(n, known.get((line["update"]["type"], line["update"]["id"])), line) for n, line in enumerate(sent, 1)]
        faults = {n: "forbidden" if each else "not_found" for n, each, _ in rows if self._is_fault(each)}
        name = f"job{len(self.jobs)}"
        end = "error" if faults else "checking_completed"
        self.jobs[name] = {"rows": rows, "faults": faults, "statuses": ["waiting", "checking", end]}
        return Reply(200, {"code": 200, "url": f"https://api.researchmap.example/_bulk_results?id={name}"})

    def _is_fault(self, record):
        return record is None or record["rm:id"] in self.forbidden

    def _results(self, query):
        job = self.jobs[query["id"]]
        status = job["statuses"].pop(0) if len(job["statuses"]) > 1 else job["statuses"][0]
        if query.get("display_type", "error") == "error":
            rows = [{"line": n, "code": "400", "errors": [{"error": why}]} for n, why in job["faults"].items()]
        else:
            locked = {"code": 304, "messages": [{"message": "not_modified"}]}
            fine = [(n, each["rm:id"]) for n, each, _ in job["rows"] if n not in job["faults"]]
            rows = [
                {"line": n, "code": "200", "action_type": "similar_merge" if own in self.similar else "doc"}
                | (locked if own in self.locked else {})
                for n, own in fine
                if own not in self.unlisted
            ]
        rows = [row for row in rows if row["line"] > int(query.get("next", 0))]
        return lines({"code": 200, "status": status}, *rows[: min(int(query["limit"]), self.bulk_page)])
