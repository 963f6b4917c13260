"""What is on every page: the way in, the language, a running job, and the way out."""

from flask import Blueprint, redirect, render_template, request
from flask.typing import ResponseReturnValue

from jalcbridge.desk.pages.common import desk, failed, go, text
from jalcbridge.messages import LANGUAGES, catalogue, say

pages = Blueprint("frame", __name__)

_UNSEEN_SECONDS = 0.7
_LANGUAGE_COOKIE = "jalcbridge-lang"
_REMEMBERED_SECONDS = 400 * 24 * 3600


@pages.before_app_request
def recall_language() -> None:
    """Use the language that the cookie names. A cookie is the host's and not the port's, so it outlasts this run."""
    session, remembered = desk(), request.cookies.get(_LANGUAGE_COOKIE)
    if not session.is_lang_settled:
        session.lang = next((lang for lang in LANGUAGES if lang == remembered), session.lang)


@pages.get("/")
def home() -> ResponseReturnValue:
    if not desk().is_set_up:
        return go("settings.show")
    if not desk().conversion or desk().inputs.needs_staff:
        return go("files.show")
    return go("attachments.show" if desk().inputs.has_new_attachments else "records.show")


@pages.post("/language")
def language() -> ResponseReturnValue:
    desk().lang = "ja" if request.form.get("lang") == "ja" else "en"
    came_from = request.referrer or ""
    response = redirect(came_from if came_from.startswith(request.host_url) else "/", 303)
    response.set_cookie(_LANGUAGE_COOKIE, desk().lang, max_age=_REMEMBERED_SECONDS, httponly=True, samesite="Lax")
    desk().is_lang_settled = True
    return response


@pages.get("/job")
def job() -> ResponseReturnValue:
    """Show a job's progress. A job that ends at once is never shown."""
    if not (current := desk().job):
        return go("frame.home")
    current.wait(_UNSEEN_SECONDS)
    if current.is_running:
        return render_template("job.html", job=current)
    if current.was_stopped:
        desk().messages.append(("warning", text(f"{current.title}-stopped")))
    if current.error:
        failed(current.error)
    if current.was_cut_short:
        current.error, current.was_stopped, current.then = None, False, current.otherwise
    return redirect(current.then, 303)


@pages.get("/job/position")
def position() -> ResponseReturnValue:
    current = desk().job
    if not (current and current.is_running):
        return {"running": False}
    stage, done, total = ("stopping", 0, None) if current.is_stopping else current.position
    label = say(f"progress.{stage}" if stage in catalogue("progress") else "progress.working", desk().lang)
    counted = f"{done:,} / {total:,}" if total else f"{done:,}" if done else ""
    return {"running": True, "label": f"{label} {counted}", "done": done, "total": total}


@pages.post("/job/cancel")
def cancel() -> ResponseReturnValue:
    if current := desk().job:
        current.cancel()
    return go("frame.job")


@pages.post("/quit")
def leave() -> ResponseReturnValue:
    """Show the farewell page. The page asks for `/quit/now` once it has loaded its styles."""
    return render_template("goodbye.html")


@pages.post("/quit/now")
def stop() -> ResponseReturnValue:
    desk().finished.set()
    return "", 204
