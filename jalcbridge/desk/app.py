"""The desk's web application."""

import mimetypes

from flask import Flask, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from jinja2 import StrictUndefined
from werkzeug.exceptions import HTTPException

from jalcbridge.desk.advice import advice
from jalcbridge.desk.guard import guard
from jalcbridge.desk.jobs import explained
from jalcbridge.desk.pages import (
    attachments,
    decisions,
    deposit,
    export,
    files,
    fixes,
    frame,
    ours,
    package,
    record,
    records,
    ror,
    settings,
    upkeep,
    wording,
)
from jalcbridge.desk.pages.common import desk, text
from jalcbridge.desk.repeats import answer_repeats
from jalcbridge.desk.session import Session
from jalcbridge.errors import LedgerError
from jalcbridge.messages import LANGUAGES, say

MAX_UPLOAD = 1 << 30
_MOST_FORM_PARTS = 100_000
"""Each file of a dropped folder is two."""
_WHILE_BUSY = ("static", "frame.job", "frame.position", "frame.cancel")
_BEFORE_SET_UP = ("settings", "frame", *upkeep.WITHOUT_STORE)


def create_app(session: Session, token: str) -> Flask:
    # Windows' registry often calls these plain text, which a browser then refuses to use.
    for kind, suffix in (("text/javascript", ".js"), ("text/css", ".css"), ("image/svg+xml", ".svg")):
        mimetypes.add_type(kind, suffix)
    app = Flask(__name__)
    app.config["MAX_FORM_PARTS"] = _MOST_FORM_PARTS
    app.extensions["session"] = session
    app.jinja_options = {"undefined": StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.globals.update(wording.GLOBALS, desk=session, max_upload=MAX_UPLOAD, request=request)
    app.jinja_env.filters.update(wording.FILTERS)
    guard(app, token)
    answer_repeats(app, session)
    app.before_request(_take_turn)
    app.teardown_request(_end_turn)
    app.register_error_handler(Exception, _failure)
    for module in (frame, settings, files, attachments, ours, records, record, fixes, decisions, deposit, export):
        app.register_blueprint(module.pages)
    app.register_blueprint(package.pages)
    app.register_blueprint(ror.pages)
    upkeep.register(app)
    return app


def _take_turn() -> ResponseReturnValue | None:
    """While a job has the session, every page is the job's."""
    session = desk()
    if request.endpoint in _WHILE_BUSY:
        return None
    while not (session.job and session.job.is_running):
        if session.lock.acquire(timeout=0.1):
            g.has_turn = True
            break
    if session.job and (session.job.is_running or session.job.was_cut_short):
        if request.method == "POST":
            g.was_busy = True
            session.messages.append(("error", text("was-busy")))
        return redirect(url_for("frame.job"), 303)
    if request.blueprint in (*_BEFORE_SET_UP, None) and request.endpoint != "frame.home":
        return None  # These work even if the store can't be opened.
    if not session.is_set_up and request.endpoint != "files.try_sample":
        return redirect(url_for("settings.show"), 303)
    session.follow_store()
    return None


def _end_turn(_error: BaseException | None) -> None:
    if g.pop("has_turn", False):
        desk().lock.release()


def _failure(error: Exception) -> ResponseReturnValue:
    if isinstance(error, HTTPException) and error.code == 403:
        return (
            "\n\n".join(say("desk.forbidden", lang) for lang in LANGUAGES),
            403,
            {"Content-Type": "text/plain; charset=utf-8"},
        )
    if isinstance(error, HTTPException) and error.code == 405:  # The address of a form that was refused, reloaded.
        return redirect("/", 303)
    if isinstance(error, HTTPException):
        return render_template("failure.html", sentence=text("not-found")), error.code or 400
    sentence = advice(explained(error), desk().lang)
    return render_template("failure.html", sentence=sentence, needs_restore=isinstance(error, LedgerError)), 500
