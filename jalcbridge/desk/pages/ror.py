"""Importing ROR's data dump, for the institutions that are not built in."""

import re
import shutil

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from jalcbridge.api.organisations import import_ror
from jalcbridge.desk.jobs import Job
from jalcbridge.desk.pages.common import desk, go, run
from jalcbridge.errors import JalcBridgeError
from jalcbridge.messages import say

pages = Blueprint("ror", __name__)

_PUBLISHED_NAME = re.compile(r"[^/]*ror-data[^/]*\.(?:zip|json)", re.IGNORECASE)


@pages.get("/ror")
def show() -> str:
    return render_template("ror.html", count=desk().organisations.count_imported())


@pages.post("/ror")
def add() -> ResponseReturnValue:
    session, file = desk(), request.files.get("files")
    if not (file and file.filename):
        return go("ror.show")
    path = session.inputs.keep(file.filename, file.stream)

    def work(job: Job) -> None:
        try:
            count, _ = import_ror(path, session.configuration.ledger.parent, job.progress)
        except JalcBridgeError as error:
            raise session.inputs.reworded(error) from None
        finally:
            shutil.rmtree(path.parent, ignore_errors=True)
        session.messages.append(("done", say("ror.desk-imported", session.lang, count=count)))
        session.load()

    return run("job-importing", work, then=url_for("ror.show"))


def is_dropped() -> bool:
    """Return whether the request brings one file, named as ROR names its dumps."""
    names = [file.filename for file in request.files.getlist("files")]
    return len(names) == 1 and _PUBLISHED_NAME.fullmatch(names[0] or "") is not None
