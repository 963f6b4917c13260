"""The end of the WEKO route: the item type, the plan, the import package, and the earlier packages."""

from itertools import islice
from pathlib import Path

from flask import Blueprint, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from jalcbridge.api.packages import STAGES, WekoPackage, exported_works, never_imported, weko_packages
from jalcbridge.api.weko import check_item_type
from jalcbridge.desk import packing
from jalcbridge.desk.jobs import Job
from jalcbridge.desk.pages.common import Paging, desk, failed, go, run, text
from jalcbridge.errors import InputError, JalcBridgeError
from jalcbridge.messages import say
from jalcbridge.model.findings import Finding, declared_findings
from jalcbridge.settings import index_number

pages = Blueprint("package", __name__)

_DIRECT_ONLY = ("deposit", "revising", "checking", "night")


@pages.app_template_global()
def is_offered(endpoint: str) -> bool:
    """Return whether a page has a use on the institution's route."""
    return not (desk().is_weko and endpoint.partition(".")[0] in _DIRECT_ONLY)


@pages.app_template_global()
def cause_label(said: Finding) -> str:
    """Return the label of the finding that this one names by its code."""
    code = dict(said.params)["code"]
    names = [name for name in declared_findings() if name.partition(".")[0] == code]
    return Finding(min(names, key=len)).label(desk().lang)


@pages.before_app_request
def keep_to_route() -> ResponseReturnValue | None:
    return None if is_offered(request.endpoint or "") else go("package.show")


@pages.get("/package")
def show() -> ResponseReturnValue:
    session = desk()
    path, item_type, fault = session.settings.weko_item_type, "", None
    try:
        item_type = check_item_type(path) if path else ""
    except InputError as error:
        fault = error
    ready, session.new_packages = session.new_packages, []
    packages = [(each, _file_of(each)) for each in reversed(weko_packages(session.configuration.ledger))]
    return render_template("package.html", item_type=item_type, fault=fault, packages=packages, ready=ready)


@pages.post("/package/item-type")
def take_item_type() -> ResponseReturnValue:
    session, upload = desk(), request.files["item_type"]
    dropped = session.inputs.keep(upload.filename or "", upload.stream)
    try:
        session.messages.append(("done", text("type-kept", name=packing.keep_item_type(session, dropped))))
    except JalcBridgeError as error:
        failed(session.inputs.reworded(error))
    finally:
        dropped.unlink()
    return go("package.show")


@pages.post("/package/plan")
def make_plan() -> ResponseReturnValue:
    session, private, again = desk(), request.form.get("status") == "private", "again" in request.form
    try:
        session.configuration.save({"weko_index": index_number(request.form.get("index", ""))})
        session.read_settings()
    except JalcBridgeError as error:
        failed(error)
        return go("package.show")

    def work(_job: Job) -> None:
        session.package_plan = None
        session.package_plan = packing.make_plan(session, private=private, again=again)

    return run("job-package-plan", work, then=url_for("package.plan"), otherwise=url_for("package.show"))


@pages.get("/package/plan")
def plan() -> ResponseReturnValue:
    if not (current := _current_plan()):
        return go("package.show")
    state = request.args.get("state", "")
    lines = [each for each in current.lines if state in ("", each.state)]
    paging = Paging.of(len(lines))
    shown = lines[paging.start : paging.stop]
    return render_template("package_plan.html", plan=current, lines=shown, paging=paging, state=state)


def _current_plan(name: str | None = None) -> packing.PackagePlan | None:
    """Return the plan, unless it is another than the page showed, or anything has changed since it was made."""
    session = desk()
    if session.package_plan and session.package_plan.basis != packing.basis_of(session):
        session.package_plan = None
    if session.package_plan and name in (None, session.package_plan.name):
        return session.package_plan
    failed(InputError("desk-weko.package-plan-outdated"))
    return None


@pages.post("/package/write")
def write() -> ResponseReturnValue:
    session = desk()
    if not (current := _current_plan(request.form["plan"])):
        return go("package.show")

    def work(_job: Job) -> None:
        session.package_plan = None
        result = packing.write_packages(session, current)
        session.new_packages = [path.name for path in result.paths]
        counts = {"count": result.count, "dois": result.dois_requested, "parts": len(result.paths)}
        said = say("desk-weko.written" if len(result.paths) < 2 else "desk-weko.written-parts", session.lang, **counts)
        session.messages.append(("done", said))

    return run("job-package", work, then=url_for("package.show"))


def _file_of(package: WekoPackage) -> Path | None:
    """Return the package's file if the desk has it and may still hand it out."""
    path = packing.folder_of(desk()) / package.name
    return path if path.is_file() and not (package.private or package.was_never_imported) else None


@pages.get("/package/download/<name>")
def download(name: str) -> ResponseReturnValue:
    found = [each for each in weko_packages(desk().configuration.ledger) if each.id == name]
    if found and (path := _file_of(found[0])):
        return send_file(path.absolute(), as_attachment=True)
    failed(InputError("desk-weko.not-handed-out"))
    return go("package.show")


@pages.post("/package/never-imported")
def void() -> ResponseReturnValue:
    session, name = desk(), request.form["package"]

    def work(_job: Job) -> None:
        package, freed = never_imported(name, session.configuration.ledger)
        session.messages.append(("done", say("route.freed", session.lang, name=package.name, count=freed)))
        if freed < package.items:
            session.messages.append(("warning", say("route.not-freed", session.lang, count=package.items - freed)))
        session.messages.append(("warning", say("route.delete-it", session.lang)))
        (packing.folder_of(session) / package.name).unlink(missing_ok=True)

    return run("job-package-void", work, then=url_for("package.show"))


@pages.get("/package/works")
def works() -> ResponseReturnValue:
    found, stage = list(exported_works(desk().configuration.ledger)), request.args.get("stage", "")
    counts: dict[str, int] = {name: sum(each.stage == name for each in found) for name in STAGES}
    paging = Paging.of(counts.get(stage, 0) if stage else len(found))
    shown = islice((each for each in reversed(found) if stage in ("", each.stage)), paging.start, paging.stop)
    return render_template("package_works.html", works=list(shown), counts=counts, paging=paging, stage=stage)
