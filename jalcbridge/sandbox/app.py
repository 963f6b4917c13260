"""The sandbox as a WSGI application, and the controls that tests work it by."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from threading import RLock
from wsgiref.types import StartResponse, WSGIEnvironment

import msgspec
from werkzeug.exceptions import BadRequest, HTTPException, MethodNotAllowed, NotFound
from werkzeug.wrappers import Request, Response

from jalcbridge.closable import Closable
from jalcbridge.errors import SettingsError
from jalcbridge.model.destination import DEPOSIT_PATH, INQUIRY_PATH
from jalcbridge.register.jalc.credentials import Credentials
from jalcbridge.sandbox import replies
from jalcbridge.sandbox.faults import Failure, Kind, Schedule, Service, xml_response
from jalcbridge.sandbox.reading import json_response, read
from jalcbridge.sandbox.registrar import Registrar
from jalcbridge.sandbox.store import Deposited, Store

MAX_REQUEST_BYTES = 64 * 2**20
_SERVICES: dict[str, Service] = {DEPOSIT_PATH: "deposit", INQUIRY_PATH: "inquiry"}


class Sandbox(Closable):
    """A stand-in for JaLC. Reach it with `SandboxTransport`, or over a socket with `serve`.

    It remembers in the SQLite file `path`, or else until it is closed. It takes any login and any site ID, unless given
    `credentials`, or `sites` (site IDs by prefix). A queued file waits `queue_seconds`, and a new DOI or changed URL
    `publish_seconds`; with `math.inf` they wait for `run_queue` and `publish`. An update is answered with the
    `resultstatus` `update_status`, 1 or 2: JaLC's own is not known.
    """

    def __init__(
        self,
        path: Path | str | None = None,
        *,
        credentials: Credentials | None = None,
        sites: Mapping[str, str] | None = None,
        queue_seconds: float = 0,
        publish_seconds: float = 0,
        clock: Callable[[], float] = time.time,
        update_status: int = 1,
    ) -> None:
        if update_status not in (1, 2):
            raise SettingsError("sandbox.bad-update-status", value=update_status)
        self.requests: dict[Service, int] = {"deposit": 0, "inquiry": 0, "read": 0}
        self._credentials = credentials
        self._sites = dict(sites or {})
        self._clock = clock
        self._turn = RLock()
        self._schedule = Schedule()
        self._store = Store(Path(path) if path else None)
        self._registrar = Registrar(
            self._store, self._schedule, self._sites, queue_seconds, publish_seconds, update_status
        )

    def fail(self, kind: Kind, /, **options: object) -> None:
        """Fail the next deposit in that way. The options are the fields of `Failure`."""
        with self._turn:
            self._schedule.failures.append(Failure.checked({"kind": kind, **options}))

    def recover(self) -> None:
        """Forget every order to fail."""
        with self._turn:
            self._schedule.failures.clear()

    def run_queue(self) -> None:
        with self._turn:
            self._registrar.run_jobs(due_by=math.inf, now=self._clock())

    def publish(self) -> None:
        """Make new DOIs and changed URLs live, as JaLC does twice a day."""
        with self._turn, self._store.transaction():
            self._store.publish(self._clock())

    def record(self, doi: str) -> Deposited | None:
        with self._turn:
            return self._store.get(doi)

    def count(self) -> int:
        with self._turn:
            return self._store.count()

    def dois(self) -> Iterator[str]:
        last = ""
        while True:
            with self._turn:
                page = self._store.dois_after(last)
            if not page:
                return
            yield from page
            last = page[-1]

    def close(self) -> None:
        with self._turn:
            self._store.close()

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        with Request(environ) as request:
            request.max_content_length = MAX_REQUEST_BYTES
            try:
                response = self._control(request) if request.path.startswith("/sandbox/") else self._serve(request)
            except HTTPException as error:
                return error(environ, start_response)
        return response(environ, start_response)

    def _serve(self, request: Request) -> Response:
        service = _SERVICES.get(request.path, "read")
        methods = ["GET", "HEAD"] if service == "read" else ["POST"]
        if request.method not in methods:
            raise MethodNotAllowed(methods)
        # The upload is read before taking a turn, so that a slow sender holds nobody up.
        xml = request.files["fname"].read() if "fname" in request.files else None
        with self._turn:
            self.requests[service] += 1
            now = self._clock()
            self._registrar.run_jobs(due_by=now, now=now)
            failure = self._schedule.take(service, lambda doi: _holds(xml or b"", doi))
            with self._store.transaction(keep=failure is None or failure.keeps_changes):
                response = self._answer(service, request, xml, now)
        return failure.spoil(response) if failure else response

    def _answer(self, service: Service, request: Request, xml: bytes | None, now: float) -> Response:
        if request.path == "/":
            return Response(replies.in_both_languages("sandbox.front-page"))
        if service == "read":
            return read(request, self._store, self._sites, now)
        if not self._admits(request.form.get("login_id", ""), request.form.get("login_passwd", "")):
            return xml_response(replies.refusal("*", replies.in_both_languages("sandbox.wrong-login")))
        if service == "inquiry":
            return xml_response(self._registrar.inquire(request.form.get("exec_id", "")))
        if xml is None:
            return xml_response(replies.refusal("#", replies.in_both_languages("sandbox.no-file")))
        return xml_response(self._registrar.deposit(xml, request.files["fname"].filename or "", now))

    def _admits(self, login_id: str, password: str) -> bool:
        if self._credentials:
            return (login_id, password) == (self._credentials.login_id, self._credentials.password)
        return bool(login_id and password)

    def _control(self, request: Request) -> Response:
        match request.method, request.path.removeprefix("/sandbox/"):
            case "POST", "faults":
                try:
                    order = request.get_json()
                    if not isinstance(order, dict):
                        raise BadRequest
                    self.fail(order.pop("kind", None), **order)
                except SettingsError as error:
                    return json_response({"error": str(error)}, 400)
            case "DELETE", "faults":
                self.recover()
            case "POST", "run-queue":
                self.run_queue()
            case "POST", "publish":
                self.publish()
            case "GET", "state":
                pass
            case "GET", path if path.startswith("records/") and (record := self.record(path.removeprefix("records/"))):
                return xml_response(record.xml)
            case _:
                raise NotFound
        with self._turn:
            faults = msgspec.to_builtins(self._schedule.failures)
            return json_response({"records": self.count(), "requests": self.requests, "faults": faults})


def _holds(xml: bytes, doi: str) -> bool:
    return f"<doi>{doi}</doi>".lower().encode() in xml.lower()
