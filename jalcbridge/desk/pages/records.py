"""The list of records: its charts, its filters, and choosing from it."""

from collections import Counter
from dataclasses import fields

from flask import Blueprint, abort, redirect, render_template, request
from flask.typing import ResponseReturnValue

from jalcbridge.api.record_list import ORDERS, TRAITS, Overview, Query
from jalcbridge.api.stored import open_ledger
from jalcbridge.desk.jobs import Job
from jalcbridge.desk.pages.common import Paging, desk, go, list_url, run, text
from jalcbridge.model.decisions import Decision
from jalcbridge.model.findings import Finding

pages = Blueprint("records", __name__)

_MARKS = {
    "approve": {"approve": True},
    "exclude": {"exclude": True},
    "unmark": {"approve": False, "exclude": False},
}
_CHOSEN = Query(trait="chosen")


@pages.get("/records")
def show() -> ResponseReturnValue:
    session = desk()
    if not session.conversion:
        return go("files.show")
    query = Query(**{field.name: request.args.get(field.name, "") for field in fields(Query)})
    paging, overview = Paging.of(session.index.count(query)), session.index.overview()
    session.query, session.page = query, paging.page
    rows = session.index.page(query, paging.page)
    with open_ledger(session.configuration.ledger) as ledger:
        entries = {row.key: ledger.entry_of_key(session.destination.name, row.key) for row in rows}
    return render_template(
        "records.html",
        query=query,
        paging=paging,
        rows=rows,
        entries=entries,
        overview=overview,
        causes=_grouped(overview),
        chosen=session.index.count(_CHOSEN),
        is_behind=session.index.is_behind,
        traits=TRAITS,
        orders=ORDERS,
    )


def _grouped(overview: Overview) -> dict[str, list[tuple[Finding, int]]]:
    groups: dict[str, Counter[Finding]] = {name: Counter() for name in ("error", "hold", "warning", "skip", "info")}
    for cause, outcome, count in overview.causes:
        groups[{"skipped": "skip", "held": "hold"}.get(outcome, cause.severity)][cause] += count
    return {name: counts.most_common() for name, counts in groups.items()}


@pages.post("/records/tick")
def tick() -> ResponseReturnValue:
    desk().index.choose(request.form.getlist("key"), chosen=request.form["chosen"] == "true")
    count = desk().index.count(_CHOSEN)
    return {"count": count, "label": text("chosen-count", count=count)}


@pages.post("/records/choose")
def choose() -> ResponseReturnValue:
    """All that the page's own filter matches, or none."""
    index, wanted = desk().index, request.form["action"] == "all"
    query = Query(**{field.name: request.form.get(field.name, "") for field in fields(Query)})
    index.choose(index.keys(query) if wanted else index.chosen_keys(), chosen=wanted)
    return redirect(f"{list_url()}#list", 303)


@pages.post("/records/mark")
def mark() -> ResponseReturnValue:
    session, marks = desk(), _MARKS.get(request.form["action"]) or abort(404)
    # A blocked record shows its warnings only once it is mended, so it can't be approved yet.
    keys = session.index.keys(Query(trait="chosen", outcome="ready") if marks.get("approve") else _CHOSEN)
    done = text(f"marked-{request.form['action']}", count=len(keys))

    def work(_job: Job) -> None:
        session.decide(Decision(key, what, value) for key in keys for what, value in marks.items())
        session.messages.append(("done", done))

    return run("job-saving", work, then=f"{list_url()}#list")
