"""Checking that registered DOIs lead to their pages."""

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from jalcbridge import stopping
from jalcbridge.api.verifying import failed_checks, verify
from jalcbridge.desk.jobs import Job
from jalcbridge.desk.pages.common import Paging, desk, run
from jalcbridge.desk.pages.sending import asked_destination
from jalcbridge.desk.upkeep import Checked

pages = Blueprint("checking", __name__)


@pages.get("/upkeep/verify")
def show() -> ResponseReturnValue:
    """List what the check that was just made found, or else what earlier ones stored."""
    session, checked = desk(), desk().upkeep.checked
    destination = checked.destination if checked else asked_destination()
    troubled = checked.troubled if checked else failed_checks(session.configuration.ledger, destination)
    paging = Paging.of(len(troubled))
    return render_template(
        "upkeep/verify.html",
        checked=checked,
        troubled=troubled[paging.start : paging.stop],
        paging=paging,
        is_rehearsal=destination.is_sandbox,
    )


@pages.post("/upkeep/verify")
def check() -> ResponseReturnValue:
    session, destination, form = desk(), asked_destination(), request.form
    scope, ledger = form["scope"], session.configuration.ledger
    dois = (form.get("dois", "").split() or [""]) if scope == "named" else []

    def work(_job: Job) -> None:
        session.upkeep.checked, checked = None, Checked(destination)
        named = [each.doi for each in failed_checks(ledger, destination)] if scope == "failed" else dois
        days, route = 30 if scope == "recent" else None, session.transport_to(destination)
        session.progress("checking", 0, len(named) or None)
        if named or scope != "failed":
            for each in verify(ledger, to=destination, dois=named, days=days, transport=route, sleep=stopping.sleep):
                session.upkeep.checked = checked
                checked.counts[each.standing.value] += 1
                if each.standing.value in ("failed", "unknown"):
                    checked.troubled.append(each)
                session.progress("checking", checked.counts.total(), len(named) or None)
        session.upkeep.checked = checked

    return run("job-verifying", work, then=url_for("checking.show"))
