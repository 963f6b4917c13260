"""Fixing a name, an institution or a venue's publisher once, for all records."""

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from jalcbridge.api.corrections import ror_of
from jalcbridge.api.publishers import KIND, publisher_decisions
from jalcbridge.desk import editing
from jalcbridge.desk.jobs import Job
from jalcbridge.desk.pages.common import desk, reason, run
from jalcbridge.errors import InputError
from jalcbridge.messages import say
from jalcbridge.model.decisions import Decision, name_label
from jalcbridge.model.work import Person
from jalcbridge.text import plain

pages = Blueprint("fixes", __name__)


@pages.get("/fixes")
def show(fault: tuple[str, str] = ("", "")) -> str:
    session, label = desk(), request.args.get("name", "")
    record = session.conversion.record(request.args.get("key", "")) if session.conversion else None
    people = record.work.creators if record and record.work else []
    return render_template(
        "fixes.html",
        corrections={"names": session.decider.for_all("name"), "institutions": session.decider.for_all("institution")},
        publishers=session.decider.for_all(KIND),
        doubtful_venues=session.index.subjects("publisher-assumed"),
        doubtful_names=session.index.subjects("name-not-divided"),
        doubtful_places=session.index.subjects("institution-unidentified", "funder-unidentified"),
        person=next((each for each in people if each.names and name_label(each) == label), Person()),
        notes={
            (note.what, note.key): note
            for note in session.decider.history(general_only=True)
            if note.state == "standing"
        },
        fault=fault,
    )


@pages.post("/fixes/name")
def name() -> ResponseReturnValue:
    label = plain(request.form["label"])
    if request.form.get("action") == "revert":
        return _fix(Decision(label, "name", None))
    try:
        if not label:
            raise InputError("desk.name-needed")
        person = editing.named(request.form, Person())
    except InputError as error:
        return show(("name", error.message(desk().lang))), 422
    return _fix(Decision(label, "name", Person(person.names, person.is_group)))


@pages.post("/fixes/institution")
def institution() -> ResponseReturnValue:
    written = plain(request.form["label"])
    if request.form.get("action") == "revert":
        return _fix(Decision(written, "institution", None))
    try:
        if not written:
            raise InputError("desk.name-needed")
        ror = ror_of(request.form.get("ror_0", ""))
    except InputError as error:
        return show(("institution", error.message(desk().lang))), 422
    return _fix(Decision(written, "institution", ror))


@pages.post("/fixes/publisher")
def venue_publisher() -> ResponseReturnValue:
    said = None if request.form.get("action") == "revert" else request.form.get("publisher", "")
    try:
        decisions = publisher_decisions(request.form["label"], said, desk().decider.for_all(KIND))
    except InputError as error:
        return show((KIND, error.message(desk().lang))), 422
    return _fix(*decisions)


def _fix(*decisions: Decision) -> ResponseReturnValue:
    """Store a fix, and say how many works it changed. Counting them looks at every record, so it is a job."""
    session, why = desk(), reason()

    def work(_job: Job) -> None:
        done = session.decide(list(decisions), why)
        if not done.to_store:
            said = "unchanged"
        elif decisions[-1].value is None:
            said = "did-undo"
        else:
            said = "fixed-everywhere" if done.works else "fixed-nowhere"
        session.last_batch = done.batch
        session.messages.append(("result", say(f"desk.{said}", session.lang, count=done.works)))

    return run("job-saving", work, then=url_for("fixes.show"))


@pages.get("/institutions")
def search() -> ResponseReturnValue:
    found = desk().organisations.search(request.args.get("q", ""), limit=8)
    return [
        {"name": each.name, "ror": each.ror, "detail": ", ".join(filter(None, (each.name_en, each.city, each.country)))}
        for each in found
    ]
