"""The catalogue's journals, with one answer for each, and the papers that must be made open."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue

from jalcbridge.api.journals import ANSWERS, Journal, journals_of, preview_answer
from jalcbridge.api.open_access import COLUMNS, FIRST_YEAR, OpenAccessList, open_access_of, report_of
from jalcbridge.api.reporting import person_name
from jalcbridge.api.searching import search_terms, searchable
from jalcbridge.desk.pages.common import Paging, desk, go, run
from jalcbridge.desk.pages.decisions import propose
from jalcbridge.desk.session import Session
from jalcbridge.errors import InputError
from jalcbridge.messages import LANGUAGES
from jalcbridge.model.previews import Preview
from jalcbridge.model.resource import Owner

pages = Blueprint("ours", __name__)

_READ_UNASKED = 1000
"""The most records that are read for the settings page's suggestions before staff ask for them."""
_REQUESTS_AT_ONCE = 10
_HOLDINGS = ("missing", "embargoed", "held")
_SURVEYS: dict[str, Callable[..., Any]] = {
    "journals": lambda session: journals_of(session.conversion),
    "open-access": lambda session: open_access_of(session.conversion, session.settings),
}


def _surveyed(session: Session, name: str) -> Any:
    if name not in session.surveys:
        session.surveys[name] = _SURVEYS[name](session)
    return session.surveys[name]


def _detour(name: str) -> ResponseReturnValue | None:
    """Return the way to a job that reads every record, unless what it finds is at hand."""
    session = desk()
    if not session.conversion:
        return go("files.show")
    if name in session.surveys:
        return None
    return run("job-listing", lambda _: _surveyed(session, name), then=request.full_path, otherwise="/records")


def suggested_journals() -> list[Journal] | None:
    """Return the journals that may be ours and are not yet, or None if finding them would keep the page waiting."""
    session = desk()
    if not session.conversion:
        return []
    if "journals" not in session.surveys and (
        session.index.is_behind or session.index.overview().outcomes.total() > _READ_UNASKED
    ):
        return None
    return [each for each in _surveyed(session, "journals") if each.is_suggested and not (each.is_ours or each.answer)]


def _matches(*texts: str) -> bool:
    terms = search_terms(request.args.get("q", ""))
    words = searchable(texts, texts) if terms else ""
    return all(term in words for term in terms)


@pages.get("/journals")
def journals() -> ResponseReturnValue:
    if detour := _detour("journals"):
        return detour
    listed = [each for each in desk().surveys["journals"] if _matches(each.name, *each.entries)]
    paging = Paging.of(len(listed))
    return render_template("journals.html", journals=listed[paging.start : paging.stop], paging=paging)


@pages.post("/journals")
def answer() -> ResponseReturnValue:
    session, said, entries = desk(), request.form["answer"], request.form.getlist("entry")
    if said not in ANSWERS or not session.conversion:
        abort(404)
    back = url_for("ours.journals", q=request.args.get("q"), page=request.args.get("page"))

    def make() -> tuple[Preview, int]:
        found = [each for each in _surveyed(session, "journals") if list(each.entries) == entries]
        if not (found and session.conversion):
            raise InputError("desk-ours.journal-changed")
        return preview_answer(session.conversion, found[0], said), 0

    return propose(f"journal-{said}", make, back=back)


@pages.get("/open-access")
def open_access() -> ResponseReturnValue:
    if detour := _detour("open-access"):
        return detour
    session, view = desk(), request.args.get("view", "")
    found: OpenAccessList = session.surveys["open-access"]
    counts = Counter[str](each.holding for each in found.papers) + Counter(requests=len(found.requests))
    view = view if view in (*_HOLDINGS, "requests") else "missing"
    listed: list[Any]
    if view == "requests":
        listed = [(each, _names(each.researcher)) for each in found.requests if _matches(*_names(each.researcher))]
        paging = Paging.of(len(listed), size=_REQUESTS_AT_ONCE)
    else:
        papers = OpenAccessList(None, [each for each in found.papers if each.holding == view])
        rows = report_of(papers, session.settings, lang=session.lang).rows
        cells = ([" / ".join(cell) if isinstance(cell, tuple) else str(cell) for cell in row] for row in rows)
        listed = [dict(zip(COLUMNS, row, strict=True)) for row in cells if _matches(*row)]
        paging = Paging.of(len(listed))
    return render_template(
        "open_access.html",
        view=view,
        counts=counts,
        earlier=found.earlier,
        first_year=FIRST_YEAR,
        unasked=sum(each.holding == "missing" and not each.researchers for each in found.papers),
        listed=listed[paging.start : paging.stop],
        paging=paging,
    )


def _names(owner: Owner) -> list[str]:
    """Return a researcher's names, that in the desk's language first."""
    names = (person_name(dict(owner.names), lang) for lang in (desk().lang, *LANGUAGES) if owner.names)
    return list(dict.fromkeys(names)) or [owner.key]
