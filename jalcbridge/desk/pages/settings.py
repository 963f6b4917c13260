"""The settings, checked as they are typed."""

from contextlib import suppress
from dataclasses import fields
from typing import Any

from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue

from jalcbridge.configuration import Configuration
from jalcbridge.desk import intake
from jalcbridge.desk.advice import advice
from jalcbridge.desk.pages.common import desk, failed, run, succeeded, text
from jalcbridge.desk.pages.ours import suggested_journals
from jalcbridge.errors import JalcBridgeError, SettingsError
from jalcbridge.messages import say
from jalcbridge.model.findings import Finding, declared_findings
from jalcbridge.model.work import ALL_TYPES
from jalcbridge.settings import DIRECT, OF_DIRECT_DEPOSITS, REQUIRED, WEKO, Settings, approvable_codes, checked

pages = Blueprint("settings", __name__)

_TYPED = (*REQUIRED, "institution", "since", "until", "researchers", "mailto", "fetch_repository")
_SWITCHES = ("generated_pages", "manuscripts", "assume_public")
_MATCHED = ("researchers", "institution")
_LISTS = ("types", "approve")
_WHOSE = ("scope", "journals")


@pages.get("/settings")
def show() -> ResponseReturnValue:
    given = _current()
    if not desk().is_set_up and "scope" not in desk().configuration.values:
        given["scope"] = "ours"
    return _form(given, {name: said for name, said in _faults(given).items() if name in desk().configuration.values})


@pages.post("/settings")
def save() -> ResponseReturnValue:
    form, configuration = request.form, desk().configuration
    typed: dict[str, Any] = {name: form.get(name, "") for name in _TYPED}
    typed |= {name: name in form for name in _SWITCHES} | {name: form.getlist(name) for name in _LISTS}
    before = _current()
    journals = [line for each in form.getlist("journals") for line in each.splitlines() if line.strip()]
    typed["scope"] = form.get("scope", before["scope"])
    typed["journals"] = journals if "journals" in form else before["journals"]
    typed["route"] = WEKO if form.get("route", before["route"]) == WEKO else DIRECT
    if faults := _faults(typed):
        return _form(typed, faults), 422
    taken = {name: value for name, value in typed.items() if not _is_hidden(name, typed)}
    try:
        Configuration(configuration.path, configuration.stored, configuration.overrides | taken).settings()
        configuration.save({n: value for n, value in taken.items() if n in REQUIRED or checked(n, value) != before[n]})
        desk().read_settings()
    except JalcBridgeError as error:
        failed(error)
        return _form(typed, {}), 422
    succeeded("settings-saved", path=configuration.path)
    doubts = (_doubt(name, checked(name, typed[name])) for name in _MATCHED)
    desk().messages += [("warning", doubt) for doubt in doubts if doubt]
    session, then = desk(), url_for("frame.home")
    return run("job-reading", lambda _: intake.take_waiting(session), then=then, otherwise=url_for("files.show"))


@pages.post("/settings/check")
def check() -> ResponseReturnValue:
    if (name := request.form["name"]) not in _TYPED:
        abort(404)
    try:
        value = checked(name, request.form["value"])
    except SettingsError as error:
        return {"ok": False, "message": _sentence(name, error)}
    if doubt := _doubt(name, value):
        return {"ok": True, "message": doubt, "doubt": True}
    if name in ("publisher", "institution") and value and (found := desk().organisations.find(value)):
        return {"ok": True, "message": text("publisher-found", name=found.name_en or found.name, ror=found.ror)}
    is_checked = name not in _MATCHED or desk().conversion
    return {"ok": True, "message": text("setting-ok" if is_checked else "setting-unchecked") if value else ""}


def _doubt(name: str, value: Any) -> str:
    """Return a warning if a well-formed setting matches nothing in the catalogue. A later file may still have it."""
    session = desk()
    if not (value and name in _MATCHED and session.catalogue and session.conversion):
        return ""
    reach = session.catalogue.reach
    if name == "institution":
        return "" if reach.has_institution(value) else text("institution-unmatched", name=value)
    unmatched = [text("quoted", text=each) for each in value if not reach.has_researcher(each)]
    return text("researchers-unmatched", names=", ".join(unmatched)) if unmatched else ""


def _current() -> dict[str, Any]:
    """Return each setting as it would be held, or as it was given if it is wrong."""
    values = {field.name: "" if field.name in REQUIRED else field.default for field in fields(Settings)}
    values |= desk().configuration.values
    for name in values:
        with suppress(SettingsError):
            values[name] = checked(name, values[name])
    return values


def _is_hidden(name: str, values: dict[str, Any]) -> bool:
    return values["route"] == WEKO and name in (*OF_DIRECT_DEPOSITS, "generated_pages", "mailto")


def _faults(values: dict[str, Any]) -> dict[str, str]:
    faults = {}
    for name in (*_TYPED, *_SWITCHES, *_LISTS, *_WHOSE):
        try:
            if not _is_hidden(name, values):
                checked(name, values[name])
        except SettingsError as error:
            faults[name] = _sentence(name, error)
    return faults


def _sentence(name: str, error: SettingsError) -> str:
    """On the page, a setting goes by its label."""
    if name == "types" and not error.params.get("value"):
        return text("types-needed")
    if "name" in error.params and name in _TYPED:
        error.params["name"] = text("quoted", text=say(f"setting.{name}", desk().lang))
    return advice(error, desk().lang)


def _form(values: dict[str, Any], faults: dict[str, str]) -> str:
    labels: dict[str, dict[str, None]] = {code: {} for code in approvable_codes()}
    for each in map(Finding, declared_findings()):
        if each.needs_approval:
            labels[each.code][each.label(desk().lang)] = None
    causes = {code: " / ".join(names) for code, names in labels.items()}
    doubts = {name: _doubt(name, checked(name, values[name])) for name in _MATCHED if name not in faults}
    return render_template(
        "settings.html",
        values=values,
        faults=faults,
        doubts=doubts,
        types=ALL_TYPES,
        causes=causes,
        suggested=suggested_journals(),
    )
