"""Handing files in, taking them back, and trying the sample."""

from collections.abc import Callable

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from jalcbridge.api.attaching import is_document
from jalcbridge.api.cataloguing import handed_in
from jalcbridge.api.record_list import Query
from jalcbridge.desk import attaching, intake
from jalcbridge.desk.inputs import Input, Upload
from jalcbridge.desk.pages import ror
from jalcbridge.desk.pages.common import Paging, desk, failed, go, run, succeeded, text, uploads
from jalcbridge.desk.session import Session
from jalcbridge.errors import InputError

pages = Blueprint("files", __name__)


@pages.get("/files")
def show() -> ResponseReturnValue:
    session = desk()
    listed = handed_in(session.configuration.ledger)[::-1]
    paging = Paging.of(len(listed))
    is_contested = bool(session.conversion and session.index.count(Query(cause="another-work")))
    return render_template(
        "files.html",
        listed=listed[paging.start : paging.stop],
        paging=paging,
        doubted=[file for file in session.inputs.files if file.is_doubted or (is_contested and not file.is_waiting)],
        counted=intake.counted,
    )


@pages.post("/files")
def add() -> ResponseReturnValue:
    if ror.is_dropped():
        return ror.add()
    inputs, added, was_refused = desk().inputs, [], False
    dropped = uploads()
    # Among files that are said to be complete, one that can't be read may be an export, and must not pass for data.
    with_data = "complete" not in request.form and (
        "attach" in request.args or any(is_document(each.name) for each in dropped)
    )
    for folder, some in _by_folder(attaching.set_aside(inputs, dropped, with_data=with_data)):
        try:
            added.append(inputs.add_folder(folder, some) if folder else inputs.add_copy(*some[0]))
        except InputError as error:
            failed(error)
            was_refused = True
    if "complete" in request.form and was_refused:
        inputs.remove(*added)
        inputs.documents.clear()
        failed(InputError("desk.complete-refused"))
        return go("files.show")
    if not (added or inputs.documents):
        return go("attachments.show" if "attach" in request.args else "files.show")
    if added and "complete" in request.form:
        inputs.remove(*inputs.waiting(complete=True))
        for file in added:
            file.is_complete = True
    return _reading(intake.take_waiting, "files.show" if was_refused and not inputs.documents else "frame.home")


@pages.post("/files/unlock")
def unlock() -> ResponseReturnValue:
    try:
        desk().inputs.unlock(_named(lambda file: file.is_locked), request.form.get("password", ""))
    except InputError as error:
        failed(error)
        return go("files.show")
    return _reading(intake.take_waiting)


@pages.post("/files/complete")
def complete() -> ResponseReturnValue:
    """Staff's answer to the question about the works that would vanish."""
    inputs = desk().inputs
    if not (files := inputs.waiting(complete=True)) or request.form["batch"] != files[0].id:
        failed(InputError("desk.file-not-held"))
    elif request.form["action"] == "confirm":
        agreed = request.form.get("count", -1, type=int)
        return _reading(lambda session: intake.confirm_complete(session, agreed))
    else:
        inputs.remove(*files)
        inputs.documents.clear()
        desk().notices = []
        succeeded("not-handed-in")
    return go("files.show")


@pages.post("/files/insist")
def insist() -> ResponseReturnValue:
    try:
        file = _named(lambda file: not file.is_waiting)
    except InputError as error:
        failed(error)
        return go("files.show")
    if request.form.get("action") == "leave":
        desk().inputs.remove(file)
        desk().notices = []
        return go("files.show")
    return _reading(lambda session: intake.hand_in(session, [file], insist=True))


@pages.post("/files/remove")
def remove() -> ResponseReturnValue:
    """Give up a file that still waits, or take back one that was handed in."""
    inputs, name = desk().inputs, request.form.get("number") or request.form["name"]
    if file := next((each for each in inputs.files if each.is_waiting and name in (each.id, each.name)), None):
        inputs.remove(*(inputs.waiting(complete=True) if file.is_complete else [file]))
        succeeded("not-handed-in")
        return go("files.show")
    return _reading(lambda session: intake.withdraw(session, name), "files.show")


@pages.post("/files/reload")
def reload() -> ResponseReturnValue:
    """Hand in again the files that were named on the command line, which may have been mended since."""
    for file in desk().inputs.files:
        file.is_waiting = file.is_waiting or not file.is_copy
    return _reading(intake.take_waiting)


@pages.post("/sample")
def try_sample() -> ResponseReturnValue:
    return _reading(intake.try_sample)


@pages.post("/sample/leave")
def leave_sample() -> ResponseReturnValue:
    session, said = desk(), text("sample-left")

    def work(session: Session) -> None:
        session.end_trial()
        session.messages.append(("done", said))

    return _reading(work) if session.is_trial else go("frame.home")


def _by_folder(files: list[Upload]) -> list[tuple[str, list[Upload]]]:
    """Return each dropped folder's name with its files, and each other file alone under no name."""
    dropped: dict[str | int, list[Upload]] = {}
    for place, upload in enumerate(files):
        dropped.setdefault(upload.folder or place, []).append(upload)
    return [(some[0].folder, some) for some in dropped.values()]


def _named(is_fit: Callable[[Input], bool]) -> Input:
    for file in desk().inputs.files:
        if request.form["name"] in (file.id, file.name) and is_fit(file):
            return file
    raise InputError("desk.file-not-held")


def _reading(work: Callable[[Session], object], then: str = "frame.home") -> ResponseReturnValue:
    session = desk()
    return run("job-reading", lambda _: work(session), then=url_for(then), otherwise=url_for("files.show"))
