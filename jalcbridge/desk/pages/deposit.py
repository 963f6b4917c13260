"""The plan, the rehearsal, the real deposit, and the state of each DOI."""

from collections.abc import Iterator

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from jalcbridge import stopping
from jalcbridge.api.depositing import SyncResult, sync
from jalcbridge.api.record_list import Query
from jalcbridge.api.status import OPEN_STATES
from jalcbridge.desk import deposits
from jalcbridge.desk.advice import advice
from jalcbridge.desk.jobs import Job
from jalcbridge.desk.listing import Listing
from jalcbridge.desk.pages.common import Paging, desk, failed, go, run
from jalcbridge.desk.pages.sending import named_destination, typed_count, typed_login
from jalcbridge.errors import InputError, JalcBridgeError
from jalcbridge.messages import Lang, say
from jalcbridge.model.entry import State

pages = Blueprint("deposit", __name__)


@pages.get("/deposit")
def show() -> ResponseReturnValue:
    if not desk().conversion:
        return go("files.show")
    index = desk().index
    return render_template("deposit.html", overview=index.overview(), chosen=index.count(Query(trait="chosen")))


@pages.post("/deposit/plan")
def make_plan() -> ResponseReturnValue:
    session, destination = desk(), named_destination(request.form["to"])
    if not session.conversion:
        return go("files.show")
    keys = None if request.form["scope"] == "all" else session.index.keys(Query(trait="chosen"))
    return run(
        "job-planning",
        lambda _: deposits.make_plan(session, destination, keys),
        then=url_for("deposit.plan"),
        otherwise=url_for("deposit.show"),
        is_real=not destination.is_sandbox,
    )


@pages.post("/deposit/adopt")
def adopt() -> ResponseReturnValue:
    """Make a plan that takes over the ticked DOIs, of those that the last plan found to exist."""
    session, current = desk(), desk().deposit
    if not current or request.form.get("plan") != current.name:
        failed(InputError("desk.plan-outdated"))
        return go("deposit.show")
    ticked, destination = set(request.form.getlist("key")), current.plan.destination
    if not (keys := [line.key for line in current.adoptable if line.key in ticked]):
        failed(InputError("desk-upkeep.adopt-none"))
        return go("deposit.plan")
    return run(
        "job-planning",
        lambda _: deposits.make_plan(session, destination, keys, adopt=True),
        then=url_for("deposit.plan"),
        is_real=current.is_real,
    )


@pages.get("/deposit/plan")
def plan() -> ResponseReturnValue:
    """Show the plan, and once it is sent, what came of it."""
    if not (current := desk().deposit):
        return go("deposit.show")
    return _listed("upkeep/plan.html" if current.errand else "plan.html", current.listing, current=current)


@pages.post("/deposit/send")
def send() -> ResponseReturnValue:
    session, current = desk(), desk().deposit
    try:
        if not current or current.is_sent or current.plan.obstacles or request.form.get("plan") != current.name:
            raise InputError("desk.plan-outdated")
        if current.needs_count and typed_count() != str(len(current.to_send)):
            raise InputError("desk.not-confirmed", count=len(current.to_send))
        login = typed_login() if current.is_real else None
    except JalcBridgeError as error:
        failed(error)
        return go("deposit.plan")
    title = "job-depositing" if current.is_real else "job-rehearsing"
    then, queued = url_for("deposit.plan"), "queued" in request.form
    return run(
        "job-revising" if current.errand else title,
        lambda _: deposits.send(session, current, login, queued=queued),
        then=then,
        is_real=current.is_real,
    )


@pages.get("/dois")
def dois() -> ResponseReturnValue:
    session = desk()
    has_real = bool(session.listings.of(session.destination.name).lines)
    destination = named_destination(request.args.get("to", "real" if has_real else "sandbox"))
    return _listed("dois.html", session.listings.of(destination.name), is_real=not destination.is_sandbox)


@pages.post("/dois/sync")
def ask_jalc() -> ResponseReturnValue:
    session, destination = desk(), named_destination(request.form["to"])
    then = url_for("deposit.dois", to=request.form["to"])
    try:
        login = None if destination.is_sandbox else typed_login()
    except JalcBridgeError as error:
        failed(error)
        return go("deposit.dois", to=request.form["to"])

    def work(_job: Job) -> None:
        ledger, route = session.configuration.ledger, session.transport_to(destination)
        session.listings.forget()
        result = sync(
            ledger, to=destination, credentials=login, transport=route, sleep=stopping.sleep, progress=session.progress
        )
        session.messages += _learned(result, session.lang)

    return run("job-asking", work, then=then, is_real=not destination.is_sandbox)


def _learned(result: SyncResult, lang: Lang) -> Iterator[tuple[str, str]]:
    """Yield what asking has settled, and what it has not."""
    registered, rejected = result.settled[State.REGISTERED], result.settled[State.REJECTED]
    still_open = [state for state in OPEN_STATES if result.counts[state]]
    if registered or rejected or not still_open:
        yield "warning" if rejected else "done", say("desk.synced", lang, registered=registered, rejected=rejected)
    for state in still_open:
        yield "warning", say(f"desk.still-{state}", lang, count=result.counts[state])
    for problem in result.problems:
        yield "error", advice(problem, lang)


def _listed(template: str, listing: Listing, **more: object) -> str:
    lines = listing.matching(request.args.get("state", ""), request.args.get("q", ""))
    paging = Paging.of(len(lines))
    more |= {"paging": paging, "counts": listing.counts(), "listed": len(listing.lines)}
    return render_template(template, lines=lines[paging.start : paging.stop], **more)
