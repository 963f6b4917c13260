"""Files to take away, and the workbook coming back."""

from pathlib import Path

from flask import Blueprint, abort, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from jalcbridge.desk.downloads import DOWNLOADS, Order
from jalcbridge.desk.jobs import Job
from jalcbridge.desk.pages.common import desk, go, run
from jalcbridge.desk.pages.decisions import propose
from jalcbridge.errors import JalcBridgeError, OutputError
from jalcbridge.model.previews import Preview

pages = Blueprint("export", __name__)


@pages.get("/export")
def show() -> ResponseReturnValue:
    if not desk().conversion:
        return go("files.show")
    ready, desk().download = desk().download, ""
    return render_template("export.html", ready=ready)


@pages.post("/export/<kind>")
def make(kind: str) -> ResponseReturnValue:
    session, path = desk(), _path(kind)
    if not (conversion := session.conversion):
        return go("files.show")
    order = Order(path, session, conversion)

    def work(_job: Job) -> None:
        path.unlink(missing_ok=True)
        DOWNLOADS[kind].write(order)
        if not path.exists():
            raise OutputError(f"desk.no-{kind}")
        session.download = kind

    return run("job-writing", work, then=url_for("export.show"))


@pages.get("/export/<kind>")
def download(kind: str) -> ResponseReturnValue:
    return send_file(_path(kind), as_attachment=True) if _path(kind).exists() else abort(404)


def _path(kind: str) -> Path:
    return desk().folder / DOWNLOADS[kind].name if kind in DOWNLOADS else abort(404)


@pages.post("/corrections")
def hand_back() -> ResponseReturnValue:
    session, upload = desk(), request.files["sheet"]
    sheet = session.inputs.keep(upload.filename or "", upload.stream)

    def make() -> tuple[Preview, int]:
        try:
            return session.preview_sheet(sheet), 0
        except JalcBridgeError as error:
            raise session.inputs.reworded(error) from None
        finally:
            sheet.unlink()

    return propose("sheet", make, back=url_for("records.show", _anchor="list"), otherwise=url_for("export.show"))
