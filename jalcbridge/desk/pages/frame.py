"""What is on every page: the way in, the language, a running job, and the way out."""

from flask import Blueprint, redirect, render_template, request
from flask.typing import ResponseReturnValue

from jalcbridge.desk.pages.common import desk, failed, go
from jalcbridge.messages import catalogue, say

pages = Blueprint("frame", __name__)

_UNSEEN_SECONDS = 0.7


@pages.get("/")
def home() -> ResponseReturnValue:
    if not desk().is_set_up:
        return go("settings.show")
    return go("records.show" if desk().conversion and not desk().inputs.needs_staff else "files.show")


@pages.post("/language")
def language() -> ResponseReturnValue:
    desk().lang = "ja" if request.form.get("lang") == "ja" else "en"
    came_from = request.referrer or ""
    return redirect(came_from if came_from.startswith(request.host_url) else "/", 303)


@pages.get("/job")
def job() -> ResponseReturnValue:
    """A job that ends at once is never shown."""
    if not (current := desk().job):
        return go("frame.home")
    current.wait(_UNSEEN_SECONDS)
    if current.is_running:
        return render_template("job.html", job=current)
    if not (error := current.error):
        return redirect(current.then, 303)
    current.error, current.then = None, current.otherwise
    failed(error)
    return redirect(current.otherwise, 303)


@pages.get("/job/position")
def position() -> ResponseReturnValue:
    current = desk().job
    if not (current and current.is_running):
        return {"running": False}
    stage, done, total = current.position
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
    """The page asks for `/quit/now` once it has loaded its styles."""
    return render_template("goodbye.html")


@pages.post("/quit/now")
def stop() -> ResponseReturnValue:
    desk().finished.set()
    return "", 204
