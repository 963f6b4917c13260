"""Fetching from researchmap, KAKEN or the repository. The download is then handed in as a dropped file is."""

import os
import re
from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from unicodedata import normalize

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from jalcbridge.api.fetching import ApiKey, Download, fetch_kaken, fetch_repository, fetch_researchmap
from jalcbridge.desk import intake
from jalcbridge.desk.jobs import Job
from jalcbridge.desk.pages.common import desk, failed, go, run
from jalcbridge.errors import InputError, JalcBridgeError
from jalcbridge.messages import say

pages = Blueprint("fetching", __name__)

_REMEMBERED = ("members", "whom", "complete", "awards", "numbers", "institution", "first_year", "last_year", "address")
_LONGEST_KEY = 1 << 16
_Fetch = Callable[[Path], Download]


@pages.get("/upkeep/fetch")
def show() -> ResponseReturnValue:
    return render_template("upkeep/fetch.html", typed=desk().upkeep.typed)


@pages.post("/upkeep/fetch/<any(researchmap, kaken, repository):source>")
def fetch(source: str) -> ResponseReturnValue:
    session = desk()
    session.upkeep.typed = {name: request.form[name] for name in _REMEMBERED if name in request.form}
    try:
        download = {"researchmap": _researchmap, "kaken": _kaken, "repository": _repository}[source]()
    except JalcBridgeError as error:
        failed(error)
        return go("fetching.show")
    is_whole = request.form.get("whom") == "institution" and "complete" in request.form
    name = f"{source}-{datetime.now().astimezone():%Y%m%d-%H%M%S}"

    def work(_job: Job) -> None:
        with TemporaryDirectory(dir=session.folder) as folder:
            saved = download(Path(folder, name))
            said = [say("fetch.not-found", session.lang, asked=each) for each in saved.not_found]
            said += [say("fetch.no-profiles", session.lang)] * saved.lacks_profiles
            said += [say("desk-upkeep.fetch-gaps", session.lang)] * saved.has_gaps
            session.messages += [("warning", each) for each in said]
            if not saved.count:
                session.messages.append(("warning", say("desk-upkeep.fetched-nothing", session.lang)))
                return
            with Path(folder, name).open("rb") as file:
                held = session.inputs.add_copy(name, file)
        if is_whole and not said:
            session.inputs.remove(*session.inputs.waiting(complete=True))
            held.is_complete = True
        session.messages.append(("done", say("desk-upkeep.fetched", session.lang, count=saved.count)))
        intake.take_waiting(session)

    return run("job-fetching", work, then=url_for("files.show"), otherwise=url_for("fetching.show"))


def _researchmap() -> _Fetch:
    """A key that is given here is held in memory for this one job. Without one, the variables' is used."""
    is_institution, members = request.form.get("whom") == "institution", _listed("members")
    if not (is_institution or members):
        raise InputError("desk-upkeep.fetch-whom")
    upload, client_id = request.files.get("key"), request.form.get("client_id", "").strip()
    pem = upload.read(_LONGEST_KEY) if upload and upload.filename else b""
    if bool(pem) != bool(client_id):
        raise InputError("desk-upkeep.fetch-half-key")
    return partial(
        fetch_researchmap,
        researchers=members,
        institution="" if is_institution else None,
        key=ApiKey(client_id, pem) if pem else None,
        base_url=os.environ.get("JALCBRIDGE_RESEARCHMAP_URL"),
        ledger=desk().configuration.ledger,
        progress=desk().progress,
    )


def _kaken() -> _Fetch:
    fetch = partial(
        fetch_kaken,
        app_id=request.form.get("app_id", "").strip(),
        base_url=os.environ.get("JALCBRIDGE_KAKEN_URL"),
        progress=desk().progress,
        awards=_listed("awards"),
        researchers=_listed("numbers"),
        institutions=[name] if (name := request.form.get("institution", "").strip()) else [],
        first_year=_year("first_year"),
        last_year=_year("last_year"),
    )
    return lambda path: fetch(path, None)[1]


def _repository() -> _Fetch:
    address, ledger = normalize("NFKC", request.form["address"]).strip(), desk().configuration.ledger
    return partial(fetch_repository, address, ledger=ledger, whole="whole" in request.form, progress=desk().progress)


def _listed(name: str) -> list[str]:
    return re.findall(r"[^\s,、;]+", normalize("NFKC", request.form.get(name, "")))


def _year(name: str) -> int | None:
    typed = normalize("NFKC", request.form.get(name, "")).strip()
    if typed and not re.fullmatch(r"(19|2[01])[0-9]{2}", typed):
        raise InputError("report.bad-year", value=typed[:40])
    return int(typed) if typed else None
