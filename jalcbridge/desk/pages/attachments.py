"""The works' own files: whose each is, and its version, licence and embargo. Their bytes are never served here."""

from collections.abc import Callable
from typing import Any, NamedTuple

from flask import Blueprint, Response, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from jalcbridge.api.attaching import attachment_picture, attachments, change_attachments, discard_attachments
from jalcbridge.api.record_list import Query
from jalcbridge.api.searching import search_terms, searchable
from jalcbridge.api.shelf import MAX_FILE_BYTES
from jalcbridge.desk import attaching
from jalcbridge.desk.advice import advice
from jalcbridge.desk.pages.common import Paging, desk, failed, go, run, uploads
from jalcbridge.errors import InputError
from jalcbridge.messages import say
from jalcbridge.model.attachment import PDF, VERSIONS, Attachment, FileOutcome
from jalcbridge.model.findings import finding
from jalcbridge.model.work import Work

pages = Blueprint("attachments", __name__)

_TERMS = ("version", "licence", "embargo")
_USUAL_VERSIONS = ("AM", "VoR", "NA")
_LICENCES = (*(f"CC-BY{kind}-4.0" for kind in ("", "-SA", "-ND", "-NC", "-NC-SA", "-NC-ND")), "CC0-1.0")
_QUESTIONS_AT_ONCE = 10
_MOST_FOUND = 10
_VIEWS: dict[str, Callable[[Attachment], bool]] = {
    "waiting": lambda file: not file.key,
    "attached": lambda file: bool(file.key),
    "unstated": lambda file: bool(file.key and not file.version),
    "embargoed": lambda file: bool(file.key and file.embargo),
}


class Shown(NamedTuple):
    """A file with its public work, or if it waits, with the works that it may belong to."""

    file: Attachment
    works: list[Work]


@pages.app_template_global()
def file_mark(file: Attachment) -> str:
    """Return what names a file in a form. A number alone may pass to another file once this one is discarded."""
    return f"{file.id}-{file.checksum[:16]}"


@pages.app_template_global()
def files_of(key: str) -> list[Attachment]:
    session = desk()
    with session.decider.works.reading() as works:
        keys = works.all_keys(key)
    return attachments(session.configuration.ledger, keys)


@pages.app_template_global()
def file_choices() -> dict[str, Any]:
    versions = dict.fromkeys((*_USUAL_VERSIONS, *VERSIONS))
    return {"versions": versions, "licences": _LICENCES, "megabytes": MAX_FILE_BYTES // 1_000_000, "pdf": PDF}


@pages.app_template_filter()
def file_doubt(file: Attachment) -> str:
    return advice(finding(file.doubt, "files", name=file.name or "-", number=file.id), desk().lang)


@pages.get("/attachments")
def show() -> ResponseReturnValue:
    session = desk()
    if not session.conversion:
        return go("files.show")
    session.inputs.has_new_attachments = False
    stored = attachments(session.configuration.ledger)
    counts = {name: sum(map(is_in, stored)) for name, is_in in _VIEWS.items()}
    if (view := request.args.get("view", "")) not in _VIEWS or (view == "waiting" and not counts[view]):
        view = "waiting" if counts["waiting"] else "attached"
    listed = _listed(stored, view, request.args.get("q", ""))
    paging = Paging.of(len(listed), size=_QUESTIONS_AT_ONCE) if view == "waiting" else Paging.of(len(listed))
    shown = [Shown(file, _works(file)) for file in listed[paging.start : paging.stop]]
    return render_template("attachments.html", view=view, counts=counts, paging=paging, shown=shown)


@pages.get("/attachments/<mark>")
def question(mark: str) -> ResponseReturnValue:
    """One waiting file, with a search for its work."""
    if not (file := next(iter(_marked(mark, keys=[""])), None)):
        return go("attachments.show")
    session, query = desk(), Query(q=request.args.get("q", ""))
    rows = session.index.page(query, 1) if query.q.strip() else []
    found = _public([row.key for row in rows if row.type])
    return render_template(
        "attachment.html", shown=Shown(file, _works(file)), found=found[:_MOST_FOUND], has_more=len(found) > _MOST_FOUND
    )


@pages.get("/attachments/<mark>/picture")
def picture(mark: str) -> ResponseReturnValue:
    files = _marked(mark, keys=[""])
    drawn = attachment_picture(desk().configuration.ledger, files[0].id, pixels=1400) if files else None
    return Response(drawn or abort(404), mimetype="image/png")


@pages.post("/attachments/of-record")
def add_to_record() -> ResponseReturnValue:
    session, key = desk(), request.args["key"]
    for upload in attaching.set_aside(session.inputs, uploads(), with_data=True):
        session.messages.append(("file-refused", say("attachments.not-for-a-work", session.lang, name=upload.name)))
    if not session.inputs.documents:
        return redirect(_back(), 303)
    return run("job-attaching", lambda _: attaching.attach_held(session, key), then=_back())


@pages.post("/attachments/change")
def change() -> ResponseReturnValue:
    """Give files a work or other terms, or detach or discard them."""
    session, form, back = desk(), request.form, _back()
    try:
        numbers = [file.id for file in _chosen()]
    except InputError as error:
        failed(error)
        return redirect(back.partition("#")[0], 303)
    action = "attach" if "work" in form else form.get("action", "save")
    changes = {"attach": {"key": form.get("work")}, "detach": {"key": ""}}.get(action) or _typed_terms()
    place = "attached" if "key" in request.args else "done"

    def work(_job: object) -> None:
        if action == "discard":
            count = len(discard_attachments(numbers, session.settings))
        else:
            results = change_attachments(numbers, session.settings, **changes)  # type: ignore[arg-type]
            count = sum(each.outcome is not FileOutcome.UNCHANGED for each in results)
            attaching.remark(session, results)
        done = action if action in ("attach", "detach", "discard") else "save"
        said = say(f"attachments.done-{done}" if count else "attachments.done-nothing", session.lang, count=count)
        session.messages.append((place, said))
        session.load()

    return run("job-attaching", work, then=back, otherwise=back.partition("#")[0])


def _typed_terms() -> dict[str, str]:
    """Return only the terms that staff changed, so that an old page does not put back what it showed."""
    form = request.form
    typed = {name: form.get(name, "") for name in _TERMS}
    typed["licence"] = form.get("other_licence", "").strip() or typed["licence"]
    terms = {name: value for name, value in typed.items() if value != form.get(f"shown_{name}", "")}
    return {"embargo": ""} | terms if "no_embargo" in form else terms


def _chosen() -> list[Attachment]:
    form = request.form
    if "whole_list" in form:
        view = request.args.get("view", "")
        stored = attachments(desk().configuration.ledger)
        files = _listed(stored, view if view in _VIEWS else "attached", request.args.get("q", ""))
        expected = form.get("whole_list", type=int)
    else:
        files, expected = _marked(*form.getlist("file")), len(set(form.getlist("file")))
    if len(files) != expected or ("was_waiting" in form and any(file.key for file in files)):
        raise InputError("attachments.outdated")
    if not files:
        raise InputError("attachments.none-chosen")
    return files


def _marked(*marks: str, keys: list[str] | None = None) -> list[Attachment]:
    wanted = set(marks)
    return [file for file in attachments(desk().configuration.ledger, keys) if file_mark(file) in wanted]


def _listed(stored: list[Attachment], view: str, typed: str) -> list[Attachment]:
    """Return a view's files, the newest first, narrowed to those whose name or work has the words."""
    files, terms = [file for file in reversed(stored) if _VIEWS[view](file)], search_terms(typed)
    if not terms:
        return files
    of_works = set(desk().index.keys(Query(q=typed)))
    return [file for file in files if file.key in of_works or all(each in searchable([file.name]) for each in terms)]


def _works(file: Attachment) -> list[Work]:
    return _public([file.key] if file.key else list(file.candidates))


def _public(keys: list[str]) -> list[Work]:
    """Return the public works that have these keys, each once and as staff have corrected it."""
    with desk().decider.works.reading() as works:
        records = map(works.record, dict.fromkeys(map(works.name_of, keys)))
        return [record.work for record in records if record and record.work]


def _back() -> str:
    """Return the address of the record or list that the form was on."""
    if key := request.args.get("key"):
        return url_for("record.show", key=key, _anchor="attached")
    kept: dict[str, Any] = {name: request.args.get(name) or None for name in ("view", "q", "page")}
    return url_for("attachments.show", **kept)
