"""The ways the sandbox can be told to fail."""

from collections.abc import Callable, Mapping
from typing import Annotated, Literal, TypeAlias

import msgspec
from lxml import etree
from werkzeug.wrappers import Response

from jalcbridge.errors import SettingsError
from jalcbridge.register.jalc.reply import parse_xml
from jalcbridge.sandbox import replies

Service: TypeAlias = Literal["deposit", "inquiry", "read"]
Kind: TypeAlias = Literal[
    # These never process the request.
    "unreachable", "too-many-requests", "unavailable", "redirect", "wrong-login", "refuse-batch",
    # These process it first, unless `stored` is false.
    "server-error", "timeout", "drop", "cut", "html", "wrong-counts", "missing-result",
    # This fails one record, and lets the others through.
    "reject-record",
]  # fmt: skip

_MAINTENANCE_PAGE = "<!DOCTYPE html><html><body><h1>メンテナンス中 / Under maintenance</h1></body></html>"
_NEVER_PROCESSED = ("unreachable", "too-many-requests", "unavailable", "redirect", "wrong-login", "refuse-batch")
_Count = Annotated[int, msgspec.Meta(ge=0)]


class Hangup(ConnectionAbortedError):  # noqa: N818
    """Raised through WSGI: the server is to close the connection with no answer, after `seconds`."""

    def __init__(self, kind: Kind, seconds: float = 0) -> None:
        super().__init__(kind)
        self.kind = kind
        self.seconds = seconds


class Failure(msgspec.Struct, forbid_unknown_fields=True):
    """An order to fail."""

    kind: Kind
    on: Service = "deposit"
    times: Annotated[int, msgspec.Meta(ge=1)] | None = 1
    """None is every time."""
    skip: _Count = 0
    """How many requests to let through first."""
    stored: bool = True
    doi: str = ""
    """Fail only deposits that hold this DOI. It is the record that `reject-record` rejects."""
    retry_after: _Count | None = None
    seconds: Annotated[float, msgspec.Meta(ge=0, le=3600)] = 600
    """How long `timeout` keeps a socket silent."""

    @classmethod
    def checked(cls, order: Mapping[str, object]) -> "Failure":
        try:
            failure = msgspec.convert(order, cls, strict=False)
        except msgspec.ValidationError as error:
            raise SettingsError("sandbox.bad-fault", cause=error) from None
        if (failure.kind == "reject-record" and not failure.doi) or (failure.doi and failure.on != "deposit"):
            raise SettingsError("sandbox.fault-needs-doi")
        return failure

    @property
    def keeps_changes(self) -> bool:
        return self.stored and self.kind not in _NEVER_PROCESSED

    def spoil(self, response: Response) -> Response:
        """What is answered in place of the right response."""
        match self.kind:
            case "unreachable" | "drop" | "timeout":
                raise Hangup(self.kind, self.seconds if self.kind == "timeout" else 0)
            case "too-many-requests" | "unavailable":
                headers = {} if self.retry_after is None else {"Retry-After": str(self.retry_after)}
                return Response(self.kind, 503 if self.kind == "unavailable" else 429, headers)
            case "server-error":
                return Response(self.kind, 500)
            case "redirect":
                return Response(self.kind, 307, {"Location": "/moved"})
            case "html":
                return Response(_MAINTENANCE_PAGE, mimetype="text/html")
            case "wrong-login" | "refuse-batch":
                code = "*" if self.kind == "wrong-login" else "#"
                return xml_response(replies.refusal(code, replies.in_both_languages("sandbox.told-to-fail")))
            case "cut":
                whole = response.get_data()
                response.response = [whole[: len(whole) // 2]]  # Content-Length still promises it all.
            case "wrong-counts" | "missing-result":
                response.set_data(_miscounted(response.get_data(), drop_result=self.kind == "missing-result"))
        return response


class Schedule:
    """The orders in force. Each request meets at most one: the oldest that applies."""

    def __init__(self) -> None:
        self.failures: list[Failure] = []

    def take(self, service: Service, holds: Callable[[str], bool]) -> Failure | None:
        for failure in self._applying(service, holds):
            if failure.kind != "reject-record" and self._use(failure):
                return failure
        return None

    def take_rejections(self, holds: Callable[[str], bool]) -> set[str]:
        """The DOIs to reject in a file that is being processed, in lower case."""
        applying = self._applying("deposit", holds)
        return {failure.doi.lower() for failure in applying if failure.kind == "reject-record" and self._use(failure)}

    def _applying(self, service: Service, holds: Callable[[str], bool]) -> list[Failure]:
        return [order for order in self.failures if order.on == service and (not order.doi or holds(order.doi))]

    def _use(self, failure: Failure) -> bool:
        if failure.skip:
            failure.skip -= 1
            return False
        if failure.times is not None:
            failure.times -= 1
            self.failures = [order for order in self.failures if order.times != 0]
        return True


def xml_response(xml: bytes) -> Response:
    return Response(xml, mimetype="text/xml")


def _miscounted(xml: bytes, *, drop_result: bool) -> bytes:
    root = parse_xml(xml)
    if root is None:
        return xml
    if drop_result and (body := root.find("body")) is not None:
        body.remove(body[-1])
    else:
        for count in root.iterfind("head/okcnt"):
            count.text = str(int(count.text or 0) + 1)
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True)
