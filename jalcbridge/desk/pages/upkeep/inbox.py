"""What needs a person, and the answers."""

from collections import Counter
from contextlib import suppress

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from jalcbridge.api.inbox import SENDING_CHOICES, answer, inbox, withdrawal_for
from jalcbridge.desk.pages.common import Paging, desk, failed, go
from jalcbridge.desk.pages.upkeep.home import said
from jalcbridge.errors import InputError, JalcBridgeError
from jalcbridge.model.upkeep import Concern, InboxItem

pages = Blueprint("inbox", __name__)


def count() -> int:
    """Return the number for the navigation. A store that can't be read must not cost the page that says so."""
    session = desk()
    if session.listings.waiting is None and session.is_set_up:
        with suppress(JalcBridgeError):
            session.listings.waiting = len(inbox(session.settings, to=session.usual_destination()))
    return session.listings.waiting or 0


@pages.get("/inbox")
def show() -> ResponseReturnValue:
    session, is_answered = desk(), bool(request.args.get("answered"))
    destination = session.usual_destination()
    every = inbox(session.settings, to=destination, answered=True)
    session.listings.waiting = sum(not item.is_answered for item in every)
    items = [item for item in every if item.is_answered == is_answered]
    paging = Paging.of(len(items))
    groups: dict[Concern, list[InboxItem]] = {}
    for item in items[paging.start : paging.stop]:
        groups.setdefault(item.concern, []).append(item)
    return render_template(
        "upkeep/inbox.html",
        groups=groups,
        totals=Counter(item.concern for item in items),
        paging=paging,
        is_answered=is_answered,
        answered=len(every) - session.listings.waiting,
        is_rehearsal=destination.is_sandbox,
        form_for=_form_for,
    )


@pages.post("/inbox")
def reply() -> ResponseReturnValue:
    """Give an answer that sends nothing. The others go through the withdrawal's form and plan."""
    session, choice = desk(), request.form["choice"]
    try:
        if choice in SENDING_CHOICES:
            raise InputError("desk.not-found")
        done = answer(request.form.getlist("id"), choice, session.settings, to=session.usual_destination())
    except InputError as error:
        failed(error)
    else:
        assert isinstance(done, list)
        session.messages.append(("done", said(f"answered-{choice}", count=len(done))))
    return go("inbox.show")


def _form_for(item: InboxItem, choice: str) -> str:
    """Return the address of the withdrawal's form as a choice fills it in, or "" for one that sends nothing."""
    if choice not in SENDING_CHOICES:
        return ""
    doi, other = withdrawal_for(item, choice)
    return url_for("revising.withdrawal", doi=doi, replaced_by=other, cut="on" if choice == "cut" else None)
