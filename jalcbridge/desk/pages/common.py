"""What the pages share."""

import time
from collections.abc import Callable
from itertools import zip_longest
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

from flask import current_app, redirect, request, url_for
from werkzeug.wrappers import Response

from jalcbridge.api.record_list import FACETS, PAGE_SIZE, Query
from jalcbridge.desk.advice import advice
from jalcbridge.desk.inputs import Upload
from jalcbridge.desk.jobs import Job
from jalcbridge.desk.session import Session
from jalcbridge.errors import JalcBridgeError
from jalcbridge.messages import catalogue, say
from jalcbridge.text import plain

_FILTERS = ("q", "outcome", "cause", "type", "trait", "order", *FACETS)
_LONGEST_REASON = 500


def desk() -> Session:
    session: Session = current_app.extensions["session"]
    return session


def text(name: str, /, **params: object) -> str:
    """Return a sentence of the desk. The WEKO route has its own, and on that route they replace those of one name."""
    is_weko = name in catalogue("desk-weko") and (desk().is_weko or name not in catalogue("desk"))
    return say(f"desk-weko.{name}" if is_weko else f"desk.{name}", desk().lang, **params)


def succeeded(name: str, /, **params: object) -> None:
    desk().messages.append(("done", text(name, **params)))


def failed(error: JalcBridgeError) -> None:
    desk().messages.append(("error", advice(error, desk().lang)))


def go(endpoint: str, **values: Any) -> Response:
    return redirect(url_for(endpoint, **values), 303)


def run(
    title: str, work: Callable[[Job], object], *, then: str, otherwise: str = "", is_real: bool = False
) -> Response:
    """Start a job and send the browser to watch it. `work` runs outside any request."""
    desk().start(title, work, then=then, otherwise=otherwise, is_real=is_real)
    return go("frame.job")


def with_args(**changes: object) -> str:
    """This page's address with other arguments, from its first page unless one is named."""
    args = request.args.to_dict() | {"page": ""} | changes
    return f"{request.path}?{urlencode({name: value for name, value in args.items() if value})}"


def list_args() -> dict[str, str]:
    """Return the filter and page of the list that a request is about. Other pages carry them as `list`."""
    given = request.values if request.blueprint == "records" else dict(parse_qsl(request.args.get("list", "")))
    return {name: given[name] for name in (*_FILTERS, "page") if given.get(name)}


def list_query() -> Query:
    values: dict[str, Any] = {name: value for name, value in list_args().items() if name != "page"}
    return Query(**values)


def list_url() -> str:
    values: dict[str, Any] = list_args()
    return url_for("records.show", **values)


def reason() -> str:
    """Return why staff decide as they do, if they have said."""
    return plain(request.form.get("why", ""))[:_LONGEST_REASON]


def uploads() -> list[Upload]:
    files = request.files.getlist("files")
    dated = zip_longest(files, request.form.getlist("modified")[: len(files)])
    return [Upload(file.filename, file.stream, _date(modified or "")) for file, modified in dated if file.filename]


def _date(milliseconds: str) -> float | None:
    """Return a file's date as the browser gave it. One in the future would outrank every later export."""
    is_date = milliseconds.isdecimal() and len(milliseconds) < 20 and int(milliseconds) > 0
    return min(int(milliseconds) / 1000, time.time()) if is_date else None


class Paging(NamedTuple):
    page: int
    pages: int
    total: int
    size: int = PAGE_SIZE

    @classmethod
    def of(cls, total: int, *, is_paged: bool = True, size: int = PAGE_SIZE) -> "Paging":
        """Return the page that the address asks for, or the first of a list that it is not about."""
        pages = max(1, -(-total // size))
        asked = request.args.get("page", 1, type=int) if is_paged else 1
        return cls(min(max(asked, 1), pages), pages, total, size)

    @property
    def start(self) -> int:
        return (self.page - 1) * self.size

    @property
    def stop(self) -> int:
        return min(self.page * self.size, self.total)
