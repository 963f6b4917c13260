"""The forms of a move and a withdrawal. Their plans are shown and sent as a deposit's is."""

import dataclasses
import shutil
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from jalcbridge.api.converting import convert
from jalcbridge.api.moving import move
from jalcbridge.api.site import write_site
from jalcbridge.api.withdrawing import withdraw, withdrawals
from jalcbridge.desk.advice import advice
from jalcbridge.desk.deposits import Errand, plan_errand
from jalcbridge.desk.jobs import Job
from jalcbridge.desk.pages.common import Paging, desk, failed, go, run
from jalcbridge.desk.pages.sending import asked_destination, named_destination
from jalcbridge.desk.pages.upkeep.home import hand_out
from jalcbridge.errors import InputError, JalcBridgeError, OutputError
from jalcbridge.messages import say

pages = Blueprint("revising", __name__)

_OF_NOTICE = ("reason", "replaced_by", "url")


@pages.get("/upkeep/withdraw")
def withdrawal() -> ResponseReturnValue:
    session, destination, doi = desk(), asked_destination(), request.args.get("doi", "")
    standing = withdrawals(session.configuration.ledger, destination.name)
    before = standing.get(doi.lower())
    values = {name: request.args.get(name, getattr(before, name, "")) for name in _OF_NOTICE}
    paging = Paging.of(len(standing))
    return render_template(
        "upkeep/withdraw.html",
        doi=doi,
        values=values,
        before=before,
        line=session.listings.of(destination.name).lines.get(doi) if doi else None,
        standing=list(standing.items())[paging.start : paging.stop],
        paging=paging,
        to="sandbox" if destination.is_sandbox else "real",
    )


@pages.post("/upkeep/withdraw")
def plan_withdrawal() -> ResponseReturnValue:
    """An empty box clears a value only if the form showed that DOI's notice. Otherwise the value stays."""
    form, doi = request.form, request.form["doi"].strip()
    if "take_back" in form:
        job = partial(withdraw, doi, take_back=True)
        return _plan(Errand("take-back", job, url_for("revising.withdrawal")))
    typed: dict[str, Any] = {name: form.get(name, "").strip() for name in _OF_NOTICE}
    typed = {name: value for name, value in typed.items() if value or form.get("shown") == doi}
    back = url_for("revising.withdrawal", doi=doi, cut=form.get("cut"), **typed)
    return _plan(
        Errand("cut" if "cut" in form else "withdraw", partial(withdraw, doi, cut="cut" in form, **typed), back)
    )


@pages.get("/upkeep/move")
def moving() -> ResponseReturnValue:
    return render_template("upkeep/move.html")


@pages.post("/upkeep/move")
def plan_move() -> ResponseReturnValue:
    session, template, upload = desk(), request.form.get("template", "").strip(), request.files.get("sheet")
    back = url_for("revising.moving", template=template or None)
    if upload and upload.filename:
        job = partial(move, urls=session.inputs.keep(upload.filename, upload.stream))
    elif template:
        job = partial(move, url_template=template, settings_file=session.configuration.path)
    else:
        failed(InputError("upkeep.move-where"))
        return redirect(back, 303)
    return _plan(Errand("move", job, back))


@pages.post("/upkeep/move/pages")
def pages_for_move() -> ResponseReturnValue:
    """Write the landing pages for the new address, which must be published before the DOIs can move there."""
    session, template = desk(), request.form["template"].strip()

    def write(path: Path) -> None:
        settings, lang = dataclasses.replace(session.settings, url_template=template), session.lang
        with (
            TemporaryDirectory(dir=session.folder) as folder,
            convert(None, settings, to=session.destination, progress=session.progress) as conversion,
        ):
            site = write_site(conversion, settings, Path(folder), held=False)
            for each in (*site.faults, *site.notices):
                session.messages.append(("error" if each.severity == "error" else "warning", advice(each, lang)))
            if not (site.pages or site.tombstones):
                raise OutputError("desk.no-site")
            shutil.make_archive(str(path.with_suffix("")), "zip", folder)
        session.messages.append(("done", say("desk-upkeep.move-pages-written", lang, count=site.pages, url=site.url)))

    return hand_out("pages", "landing-pages-new.zip", write, then=url_for("revising.moving", template=template))


@pages.post("/upkeep/again")
def again() -> ResponseReturnValue:
    """Plan the last errand again: to finish it, or for production after its rehearsal."""
    current = desk().deposit
    if not (current and current.errand and request.form["plan"] == current.name):
        failed(InputError("desk.plan-outdated"))
        return go("upkeep.show")
    return _plan(current.errand)


def _plan(errand: Errand) -> ResponseReturnValue:
    session, destination = desk(), named_destination(request.form["to"])

    def work(_job: Job) -> None:
        try:
            plan_errand(session, destination, errand)
        except JalcBridgeError as error:
            if error.message_id == "upkeep.no-dois":
                raise InputError(f"desk-upkeep.no-{'rehearsed' if destination.is_sandbox else 'real'}-dois") from None
            raise session.inputs.reworded(error) from None

    then = url_for("deposit.plan")
    return run("job-planning", work, then=then, otherwise=errand.form, is_real=not destination.is_sandbox)
