"""Fixing a name or an institution once, for all records."""

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from jalcbridge.api.corrections import ror_of
from jalcbridge.api.record_list import Query
from jalcbridge.desk import editing
from jalcbridge.desk.pages.common import desk, go, succeeded
from jalcbridge.errors import InputError
from jalcbridge.model.decisions import name_label
from jalcbridge.model.work import Person
from jalcbridge.text import plain

pages = Blueprint("fixes", __name__)


@pages.get("/fixes")
def show(fault: tuple[str, str] = ("", "")) -> str:
    session, label = desk(), request.args.get("name", "")
    corrections = session.store.reload(session.corrections)
    record = session.conversion.record(request.args.get("key", "")) if session.conversion else None
    people = record.work.creators if record and record.work else []
    return render_template(
        "fixes.html",
        corrections=corrections,
        doubtful_names=session.index.subjects("name-not-divided"),
        doubtful_places=session.index.subjects("institution-unidentified", "funder-unidentified"),
        person=next((each for each in people if each.names and name_label(each) == label), Person()),
        fault=fault,
    )


@pages.post("/fixes/name")
def name() -> ResponseReturnValue:
    label = plain(request.form["label"])
    if request.form.get("action") == "revert":
        before = desk().store.get_name(label)
        desk().store.delete_name(label)
        return _applied(name_label(before) if before else label)
    try:
        if not label:
            raise InputError("desk.name-needed")
        person = editing.named(request.form, Person())
    except InputError as error:
        return show(("name", error.message(desk().lang))), 422
    _say_saved(label)
    fix_name(label, person)
    return go("fixes.show")


def fix_name(label: str, person: Person) -> None:
    """A name that is itself a fix changes for the records that it was made for, too."""
    session = desk()
    earlier = [written for written, fixed in session.corrections.names.items() if name_label(fixed) == label]
    for written in dict.fromkeys((label, *earlier)):
        session.store.put_name(written, Person(person.names, person.is_group))
    session.corrected((), first=session.index.keys(Query(q=label)))


@pages.post("/fixes/institution")
def institution() -> ResponseReturnValue:
    written = plain(request.form["label"])
    if request.form.get("action") == "revert":
        desk().store.delete_institution(written)
        return _applied(written)
    try:
        if not written:
            raise InputError("desk.name-needed")
        desk().store.put_institution(written, ror_of(request.form.get("ror_0", "")))
    except InputError as error:
        return show(("institution", error.message(desk().lang))), 422
    return _applied(written)


def _applied(words: str) -> ResponseReturnValue:
    _say_saved(words)
    desk().corrected((), first=desk().index.keys(Query(q=words)))
    return go("fixes.show")


def _say_saved(words: str) -> None:
    succeeded("fixed-everywhere" if desk().index.count(Query(q=words)) else "fixed-nowhere")


@pages.get("/institutions")
def search() -> ResponseReturnValue:
    found = desk().organisations.search(request.args.get("q", ""), limit=8)
    return [
        {"name": each.name, "ror": each.ror, "detail": ", ".join(filter(None, (each.name_en, each.city, each.country)))}
        for each in found
    ]
