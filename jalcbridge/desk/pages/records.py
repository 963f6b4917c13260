"""The list of records: its charts, its filters, and choosing from it."""

from collections import Counter
from dataclasses import replace

from flask import Blueprint, abort, redirect, render_template, request
from flask.typing import ResponseReturnValue

from jalcbridge.api.record_list import ORDERS, TRAITS, Overview, Query
from jalcbridge.api.stored import open_ledger
from jalcbridge.desk.jobs import Job
from jalcbridge.desk.pages.common import Paging, desk, go, list_query, list_url, run, text
from jalcbridge.desk.pages.decisions import MARKS, propose
from jalcbridge.model.decisions import Decision
from jalcbridge.model.findings import Finding
from jalcbridge.model.previews import Preview

pages = Blueprint("records", __name__)

_CHOSEN = Query(trait="chosen")


@pages.get("/records")
def show() -> ResponseReturnValue:
    session = desk()
    if not (session.catalogue and session.conversion):
        return go("files.show")
    query = list_query()
    session.catalogue.refresh_page(query, Paging.of(session.index.count(query)).page)
    paging, overview = Paging.of(session.index.count(query)), session.index.overview()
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
        choice_made=_choice(),
        is_behind=session.index.is_behind,
        traits=TRAITS,
        orders=ORDERS,
    )


def _grouped(overview: Overview) -> dict[str, list[tuple[Finding, int]]]:
    groups: dict[str, Counter[Finding]] = {name: Counter() for name in ("error", "hold", "warning", "skip", "info")}
    for cause, outcome, count in overview.causes:
        groups[{"skipped": "skip", "held": "hold"}.get(outcome, cause.severity)][cause] += count
    return {name: counts.most_common() for name, counts in groups.items()}


def _choice() -> dict[str, object]:
    """Return how many of this list's records are chosen, and what to say of those that its filter hides."""
    index, query = desk().index, list_query()
    count = index.count(replace(query, only_chosen=True))
    hidden = index.count(_CHOSEN) - count
    unseen = count and count - sum(row.chosen for row in index.page(query, Paging.of(index.count(query)).page))
    label = text("chosen-on-pages" if unseen else "chosen-count", count=count, unseen=unseen)
    outside = text("chosen-outside", count=hidden) if hidden else ""
    return {"count": count, "label": label, "outside": outside}


@pages.post("/records/tick")
def tick() -> ResponseReturnValue:
    desk().index.choose(request.form.getlist("key"), chosen=request.form["chosen"] == "true")
    return _choice()


@pages.post("/records/choose")
def choose() -> ResponseReturnValue:
    """Choose all that the page's own filter matches, or none."""
    session, query, back = desk(), list_query(), f"{list_url()}#list"
    if request.form["action"] != "all":
        session.index.choose(session.index.chosen_keys(), chosen=False)
        return redirect(back, 303)

    def work(_job: Job) -> None:
        session.finish_list()
        session.index.choose(session.index.keys(query), chosen=True)

    return run("job-listing", work, then=back)


@pages.post("/records/mark")
def mark() -> ResponseReturnValue:
    """Act on the chosen records that the page's own filter matches."""
    session, action, query = desk(), request.form["action"], replace(list_query(), only_chosen=True)
    marks = MARKS.get(action) or abort(404)

    def make() -> tuple[Preview, int]:
        session.finish_list()
        keys = chosen = session.index.keys(query)
        if action == "approve":  # A blocked record shows its warnings only once it is mended.
            ready = set(session.index.keys(replace(_CHOSEN, outcome="ready")))
            keys = [key for key in chosen if key in ready]
        decisions = (Decision(key, what, value) for key in keys for what, value in marks.items())
        return session.decider.preview(decisions), len(chosen) - len(keys)

    return propose(action, make, back=f"{list_url()}#list")
