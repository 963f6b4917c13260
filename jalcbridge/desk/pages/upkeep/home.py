"""The list of upkeep jobs, and the files that they hand out."""

from collections.abc import Callable
from pathlib import Path
from tempfile import mkdtemp

from flask import Blueprint, abort, render_template, send_file
from flask.typing import ResponseReturnValue

from jalcbridge.desk.jobs import Job
from jalcbridge.desk.pages.common import desk, run
from jalcbridge.messages import say

pages = Blueprint("upkeep", __name__)


def said(name: str, /, **params: object) -> str:
    return say(f"desk-upkeep.{name}", desk().lang, **params)


@pages.get("/upkeep")
def show() -> ResponseReturnValue:
    return render_template("upkeep/home.html")


@pages.get("/upkeep/download/<kind>")
def download(kind: str) -> ResponseReturnValue:
    path = desk().upkeep.files.get(kind)
    return send_file(path, as_attachment=True) if path else abort(404)


def hand_out(kind: str, name: str, write: Callable[[Path], object], *, then: str) -> ResponseReturnValue:
    """Write a file in a job. The page at `then` starts its download."""
    state, folder = desk().upkeep, desk().folder

    def work(_job: Job) -> None:
        if earlier := state.files.pop(kind, None):
            earlier.unlink(missing_ok=True)
        path = Path(mkdtemp(dir=folder), name).absolute()
        write(path)
        state.files[kind], state.ready = path, kind

    return run("job-writing", work, then=then)


def take_ready(kind: str) -> bool:
    """Return whether a file of this kind has just been written. It is true once."""
    state = desk().upkeep
    is_ready, state.ready = state.ready == kind, "" if state.ready == kind else state.ready
    return is_ready
