"""What the pages share."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any, NamedTuple
from urllib.parse import urlencode

from flask import current_app, redirect, request, url_for
from werkzeug.wrappers import Response

from jalcbridge.api.record_list import PAGE_SIZE
from jalcbridge.desk.advice import advice
from jalcbridge.desk.jobs import Job
from jalcbridge.desk.session import Session
from jalcbridge.errors import JalcBridgeError
from jalcbridge.messages import say


def desk() -> Session:
    session: Session = current_app.extensions["session"]
    return session


def text(name: str, /, **params: object) -> str:
    return say(f"desk.{name}", desk().lang, **params)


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


def list_url() -> str:
    """The list of records as staff last saw it."""
    values: dict[str, Any] = {name: value for name, value in asdict(desk().query).items() if value}
    return url_for("records.show", page=desk().page if desk().page > 1 else None, **values)


class Paging(NamedTuple):
    page: int
    pages: int
    total: int

    @classmethod
    def of(cls, total: int, *, is_paged: bool = True) -> "Paging":
        """The page that the address asks for, or the first of a list that it is not about."""
        pages = max(1, -(-total // PAGE_SIZE))
        asked = request.args.get("page", 1, type=int) if is_paged else 1
        return cls(min(max(asked, 1), pages), pages, total)

    @property
    def start(self) -> int:
        return (self.page - 1) * PAGE_SIZE

    @property
    def stop(self) -> int:
        return min(self.page * PAGE_SIZE, self.total)
