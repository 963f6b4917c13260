"""Downloading a backup, and restoring one."""

from datetime import UTC, datetime
from pathlib import Path

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from jalcbridge.api.backups import automatic_backups, backup
from jalcbridge.api.restoring import Restoration, restore
from jalcbridge.desk.jobs import Job
from jalcbridge.desk.pages.common import desk, failed, go, run
from jalcbridge.desk.pages.upkeep.home import hand_out, said
from jalcbridge.desk.session import Session
from jalcbridge.desk.upkeep import PlannedRestore
from jalcbridge.errors import InputError, JalcBridgeError
from jalcbridge.messages import say

pages = Blueprint("backups", __name__)


@pages.get("/upkeep/backup")
def show() -> ResponseReturnValue:
    if planned := desk().upkeep.restore:
        return render_template("upkeep/restore.html", planned=planned, plan=planned.plan)
    copies = automatic_backups(desk().configuration.ledger)[::-1]
    dated = [(path.name, datetime.fromtimestamp(path.stat().st_mtime, UTC).isoformat()) for path in copies]
    return render_template("upkeep/backup.html", copies=dated)


@pages.post("/upkeep/backup")
def make() -> ResponseReturnValue:
    session = desk()

    def write(path: Path) -> None:
        made = backup(path, config=session.configuration.path, ledger=session.configuration.ledger)
        counts = {"records": made.store.records, "decisions": made.store.decisions, "files": made.files}
        dois = made.store.dois.get(session.destination.name, 0)
        session.messages.append(("done", say("desk-upkeep.backup-written", session.lang, dois=dois, **counts)))

    name = f"jalcbridge-backup-{datetime.now().astimezone():%Y%m%d-%H%M}.zip"
    return hand_out("backup", name, write, then=url_for("backups.show"))


@pages.post("/upkeep/restore/plan")
def plan() -> ResponseReturnValue:
    session, upload = desk(), request.files.get("backup")
    copies = {path.name: path for path in automatic_backups(session.configuration.ledger)}
    path = session.inputs.keep(upload.filename, upload.stream) if upload and upload.filename else None
    is_dropped = path is not None
    if not (file := path or copies.get(request.form.get("copy", ""))):
        failed(InputError("desk-upkeep.restore-outdated"))
        return go("backups.show")

    def work(_job: Job) -> None:
        _drop(session, session.upkeep.restore)
        try:
            session.upkeep.restore = PlannedRestore(_restore(session, file, None), is_dropped)
        finally:
            if is_dropped and not session.upkeep.restore:
                file.unlink()

    return run("job-checking-backup", work, then=url_for("backups.show"))


@pages.post("/upkeep/restore")
def carry_out() -> ResponseReturnValue:
    session, planned = desk(), desk().upkeep.restore
    if not planned or request.form["plan"] != planned.name:
        failed(InputError("desk-upkeep.restore-outdated"))
        return go("backups.show")
    if request.form["action"] != "restore":
        _drop(session, planned)
        session.messages.append(("done", said("restore-cancelled")))
        return go("backups.show")

    def work(_job: Job) -> None:
        try:
            with session.store_closed():
                done = _restore(session, planned.plan.backup.path, planned.plan)
        finally:
            _drop(session, planned)
        if not done.is_done:
            raise InputError("desk-upkeep.restore-outdated")
        session.messages.append(("done", say("backup.restored", session.lang)))
        if done.kept:
            session.messages.append(("warning", say("backup.kept", session.lang, path=done.kept.absolute())))
        session.follow_store()

    return run("job-restoring", work, then=url_for("files.show"), otherwise=url_for("backups.show"))


def _restore(session: Session, file: Path, shown: Restoration | None) -> Restoration:
    """Restore if the plan is still the one that was `shown`. With none, only make the plan."""

    def agrees(plan: Restoration) -> bool:
        session.progress("writing", 0, None)  # The last moment at which Stop leaves all as it was.
        return shown is not None and (plan.backup, plan.replaces) == (shown.backup, shown.replaces)

    try:
        return restore(file, config=session.configuration.path, ledger=session.configuration.ledger, confirm=agrees)
    except JalcBridgeError as error:
        raise session.inputs.reworded(error) from None


def _drop(session: Session, planned: PlannedRestore | None) -> None:
    session.upkeep.restore = None
    if planned and planned.is_dropped:
        planned.plan.backup.path.unlink(missing_ok=True)
