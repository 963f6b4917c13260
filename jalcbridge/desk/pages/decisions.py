"""Changes to many records: asking before they are stored, saying what they did, and undoing them."""

from collections import Counter
from collections.abc import Callable
from itertools import groupby
from secrets import token_hex

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from jalcbridge.desk.jobs import Job
from jalcbridge.desk.pages.common import Paging, desk, failed, go, list_url, reason, run
from jalcbridge.desk.session import Question, Session
from jalcbridge.errors import InputError
from jalcbridge.messages import say
from jalcbridge.model.findings import Outcome
from jalcbridge.model.previews import DecisionNote, Preview

pages = Blueprint("decisions", __name__)

MARKS = {
    "approve": {"approve": True},
    "exclude": {"exclude": True},
    "unmark": {"approve": False, "exclude": False},
}
"""The actions on chosen records, and what each decides."""


def propose(
    kind: str, make: Callable[[], tuple[Preview, int]], *, back: str, otherwise: str = ""
) -> ResponseReturnValue:
    """Work out changes in a job, and show them if the form has `ask`. Without it they are stored at once.

    `make` returns the changes and `Question.left_out`.
    """
    session, asks, why = desk(), "ask" in request.form, reason()

    def work(_job: Job) -> None:
        preview, left_out = make()
        question = Question(token_hex(8), kind, preview, back, left_out)
        if asks:
            session.question = question
        else:
            _store(session, question, why)

    then = url_for("decisions.ask") if asks else back
    return run("job-checking" if asks else "job-saving", work, then=then, otherwise=otherwise or back)


def _store(session: Session, question: Question, why: str) -> None:
    done = session.apply(question.preview, why)
    if question.kind in MARKS:
        session.index.choose(session.index.chosen_keys(), chosen=False)
    if question.kind == "sheet":
        session.notices = done.notices
    elif question.kind == "undo":  # What was said of a sheet may no longer be true.
        session.notices = [each for each in session.notices if not each.code.startswith("correction-")]
    session.question, session.last_batch = None, done.batch if done.changes else None
    session.messages.append(("result", say(f"desk.did-{question.kind}", session.lang, count=done.works)))


@pages.get("/changes")
def ask() -> ResponseReturnValue:
    if not (question := desk().question):
        return go("records.show")
    preview = question.preview
    notes: dict[str, list[DecisionNote]] = {}
    for note in preview.changes:
        notes.setdefault(note.work, []).append(note)
    paging = Paging.of(preview.works)
    stopped = (each.key for each in preview.effects if each.before is Outcome.READY is not each.after)
    return render_template(
        "changes.html",
        registered=desk().count_registered(stopped),
        question=question,
        preview=preview,
        notes=notes,
        paging=paging,
        moves=Counter((each.before, each.after) for each in preview.effects if each.before != each.after),
    )


@pages.post("/changes")
def answer() -> ResponseReturnValue:
    session, why = desk(), reason()
    if not (question := session.question) or question.name != request.form.get("question"):
        if "cancel" not in request.form:
            failed(InputError("desk.question-outdated"))
        return go("records.show")
    if "cancel" in request.form:
        session.question = None
        return redirect(question.back, 303)
    return run("job-saving", lambda _: _store(session, question, why), then=question.back)


@pages.get("/decisions")
def history() -> ResponseReturnValue:
    """List each action or sheet, the latest first."""
    if not desk().conversion:
        return go("files.show")
    notes = sorted(desk().decider.history(), key=lambda note: -note.batch)
    batches: list[list[DecisionNote]] = [list(group) for _, group in groupby(notes, lambda note: note.batch)]
    paging = Paging.of(len(batches))
    return render_template("decisions.html", batches=batches[paging.start : paging.stop], paging=paging)


@pages.post("/decisions/undo")
def undo() -> ResponseReturnValue:
    session, batch = desk(), request.form.get("batch", type=int)
    if batch is None:
        abort(404)
    places = {"list": f"{list_url()}#list", "fixes": url_for("fixes.show"), "journals": url_for("ours.journals")}
    back = places.get(request.form.get("back", ""), url_for("decisions.history"))
    return propose("undo", lambda: (session.decider.preview_undo(batch=batch), 0), back=back)
