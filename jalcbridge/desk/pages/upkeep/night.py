"""The nightly job: its steps, its last digest, the scheduler's line, and a run by hand.

Its settings, the publish command among them, come from the settings file. No page can change them.
"""

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from jalcbridge import stopping
from jalcbridge.api.depositing import Plan
from jalcbridge.api.login import Credentials
from jalcbridge.api.night import running
from jalcbridge.api.night.schedule import last_digest, schedule_line
from jalcbridge.desk.jobs import Job
from jalcbridge.desk.pages.common import desk, failed, go, run
from jalcbridge.desk.pages.sending import named_destination, typed_count, typed_login
from jalcbridge.desk.upkeep import Night
from jalcbridge.errors import InputError, JalcBridgeError
from jalcbridge.model.destination import Destination
from jalcbridge.model.record import Record

pages = Blueprint("night", __name__)


@pages.get("/upkeep/night")
def show() -> ResponseReturnValue:
    session, at = desk(), request.args.get("at", "02:15")
    config, to = session.configuration.path, named_destination("real")
    steps, line = [], ""
    try:
        steps = running.night_steps(session.settings, to)
        line = schedule_line(config, to, scheduler=request.args.get("scheduler", ""), at=at, lang=session.lang)
    except JalcBridgeError as error:
        failed(error)
    night, digest = session.upkeep.night, last_digest(config)
    return render_template("upkeep/night.html", steps=steps, line=line, at=at, night=night, digest=digest)


@pages.post("/upkeep/night/try")
def attempt() -> ResponseReturnValue:
    """Rehearse, or make the real night's plan. Neither publishes."""
    destination = named_destination(request.form["to"])
    return _run(destination, None, is_plan=not destination.is_sandbox)


@pages.post("/upkeep/night/run")
def carry_out() -> ResponseReturnValue:
    night = desk().upkeep.night
    try:
        if not (night and night.is_plan and request.form["plan"] == night.name):
            raise InputError("desk.plan-outdated")
        if typed_count() != str(night.most_new):
            raise InputError("desk.not-confirmed", count=night.most_new)
        login = typed_login()
    except JalcBridgeError as error:
        failed(error)
        return go("night.show")
    return _run(night.result.destination, login, is_plan=False, most_new=night.most_new)


def _run(
    to: Destination, login: Credentials | None, *, is_plan: bool, most_new: int | None = None
) -> ResponseReturnValue:
    session = desk()

    def agrees(plan: Plan) -> bool:
        return most_new is None or plan.new <= most_new

    def work(_job: Job) -> None:
        session.upkeep.night, unpublished = None, 0
        publishes = bool(session.settings.site_folder or session.settings.publish_command)
        registered = session.listings.of(to.name).lines

        def note(record: Record) -> None:
            nonlocal unpublished
            errors = {each.code for each in record.findings if each.severity == "error"}
            unpublished += publishes and errors == {"landing-page"} and record.doi not in registered

        result = running.run(
            session.configuration.settings(),
            to=to,
            credentials=login,
            dry_run=is_plan,
            as_production=not to.is_sandbox,
            config=session.configuration.path,
            confirm=agrees,
            each=note,
            on_step=lambda _: session.progress("working", 0, None),
            progress=session.progress,
            transport=session.transport_to(to),
            sleep=stopping.sleep,
        )
        session.upkeep.night = Night(result, is_plan, unpublished + (result.plan.new if result.plan else 0))
        session.follow_store()

    return run("job-night", work, then=url_for("night.show"), is_real=not to.is_sandbox)
