"""One record: its source beside what JaLC will get, and the forms that correct it."""

import json
from collections import defaultdict
from typing import Any

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from jalcbridge.api.corrections import changed, check_affiliations
from jalcbridge.api.stored import open_ledger
from jalcbridge.desk import editing
from jalcbridge.desk.pages.common import Paging, desk, go, text
from jalcbridge.desk.pages.fixes import fix_name
from jalcbridge.errors import InputError
from jalcbridge.model.decisions import Correction, Relation, name_label
from jalcbridge.model.findings import Finding
from jalcbridge.model.record import Record
from jalcbridge.model.work import Grant, Person, Work

pages = Blueprint("record", __name__)

_FIELDS = (*editing.TEXTS, *editing.LISTS, "doi")
_UNCORRECTED = Correction()
_BLANKS = {"creators": Person(), "funding": Grant(), "relations": Relation("hasRelatedMaterial", "URL", "")}


@pages.get("/record")
def show() -> ResponseReturnValue:
    return _page(*_named())


@pages.post("/record")
def correct() -> ResponseReturnValue:
    record, source, correction = _named()
    field, session = request.form["field"], desk()
    if source is None or record.work is None:
        abort(404)
    try:
        if request.form.get("revision") != str(session.corrections.revision) and field in editing.LISTS:
            raise InputError("desk.page-outdated")  # An item is known by its place, which may have changed.
        values = _values(field, record, record.work, correction)
    except InputError as error:
        return _page(record, source, correction, fault=(field, error.message(session.lang))), 422
    if session.misread.pop(record.key, None) or values:
        session.store.put(record.key, changed(correction, source, values))
        session.corrected([record.key], first=[record.key])
    place = field if field in _FIELDS else "decisions"
    is_pair = values.get("not_duplicate") and _answered_for_the_others(record)
    session.messages.append((place, text("saved-for-both" if is_pair else "saved")))
    kept_open = field if field in editing.LISTS else None
    return go("record.show", key=record.key, edit=kept_open, page=request.args.get("page"), _anchor=place)


def _answered_for_the_others(record: Record) -> bool:
    """Say "not a duplicate" of its look-alikes too, but not of one that also looks like some third work.

    Call it once `record` has its own answer: one that is then no longer warned of would be parted from its copies.
    """
    session = desk()
    others = [session.conversion.record(key) for key in _lookalikes(record) if session.conversion]
    keys = [other.key for other in others if other and _lookalikes(other) == [record.key]]
    if keys:
        session.store.mark(keys, not_duplicate=True)
        session.corrected(keys, first=keys)
    return bool(keys)


def _lookalikes(record: Record) -> list[str]:
    """One that is known only to the ledger has no key."""
    return [dict(each.params).get("key", "") for each in record.findings if each.code == "near-duplicate"]


def _named() -> tuple[Record, Work | None, Correction]:
    key, conversion = request.args.get("key", ""), desk().conversion
    if not (conversion and (record := conversion.record(key))):
        abort(404)
    source = conversion.source(key)
    return record, source, (source and desk().store.get(key)) or _UNCORRECTED


def _values(field: str, record: Record, work: Work, correction: Correction) -> dict[str, Any]:
    action = request.form.get("action", "save")
    if field in editing.FLAGS:
        return {field: action == "save"}
    if field in editing.TEXTS:
        if action == "revert":
            return dict.fromkeys(editing.TEXTS[field], "")
        return editing.text_values(field, request.form, work, correction)
    if field not in editing.LISTS or (items := editing.items_of(field, record, correction)) is None:
        abort(404)
    if action == "revert":
        return {editing.LISTS[field]: None}
    verb, _, number = action.partition(" ")
    place = int(number) if number.isdecimal() and int(number) < len(items) else len(items)
    if verb == "remove":
        del items[place : place + 1]
    elif verb == "up" and 0 < place < len(items):
        items.insert(place - 1, items.pop(place))
    elif verb == "save":
        before = items[place] if place < len(items) else None
        items[place : place + 1] = [after := editing.item_from(field, request.form, before)]
        if isinstance(after, Person):
            check_affiliations(after, before, desk().organisations)
        is_settled = isinstance(after, Person) and before and _fixed_everywhere(before, after)
        if (is_settled or after == before) and getattr(correction, editing.LISTS[field]) is None:
            return {}
    return {editing.LISTS[field]: items}


def _fixed_everywhere(before: Person, after: Person) -> bool:
    """Fix the name for all records if staff asked for that, and tell whether that was the only change."""
    if "everywhere" not in request.form:
        return False
    fix_name(name_label(before), after)
    keeps_names = before.names.keys() <= after.names.keys()
    return keeps_names and (before.ids, before.affiliations) == (after.ids, after.affiliations)


def _page(record: Record, source: Work | None, correction: Correction, fault: tuple[str, str] = ("", "")) -> str:
    session = desk()
    findings: dict[str, list[Finding]] = defaultdict(list)
    for each in sorted(record.findings, key=lambda each: ("error", "warning", "info").index(each.severity)):
        findings[each.field if source and each.field in _FIELDS else ""].append(each)
    lists = {field: editing.items_of(field, record, correction) for field in editing.LISTS}
    editing_now = request.args.get("edit", "")
    with open_ledger(session.configuration.ledger) as ledger:
        entries = [entry for name in ledger.destinations() if (entry := ledger.entry_of_key(name, record.key))]
    return render_template(
        "record.html",
        record=record,
        source=source,
        correction=correction,
        findings=findings,
        holds=list(dict.fromkeys(each.label(session.lang) for each in record.holds)),
        texts=editing.shown_texts(record.work) if record.work else {},
        lists=lists,
        editing=editing_now,
        paging={name: Paging.of(len(items or ()), is_paged=name == editing_now) for name, items in lists.items()},
        fault=fault,
        entries=entries,
        blanks=_BLANKS,
        neighbours=session.index.neighbours(record.key, session.query),
        raw=json.dumps(source.raw, ensure_ascii=False, indent=2, default=str) if source and source.raw else "",
    )
