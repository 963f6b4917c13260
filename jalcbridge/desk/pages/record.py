"""One record: its source beside what JaLC will get, and the forms that correct it."""

import json
from collections import defaultdict
from typing import Any
from urllib.parse import urlencode

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue
from msgspec.structs import replace

from jalcbridge.api.corrections import check_affiliations
from jalcbridge.api.stored import open_ledger
from jalcbridge.desk import editing, outgoing
from jalcbridge.desk.pages.common import Paging, desk, go, list_args, list_query, reason, text
from jalcbridge.errors import InputError
from jalcbridge.model.decisions import KINDS, Decision, Relation, name_label
from jalcbridge.model.findings import Finding
from jalcbridge.model.previews import DecidedWork, ListItem, Preview
from jalcbridge.model.record import Record
from jalcbridge.model.work import Grant, Person, Work

pages = Blueprint("record", __name__)

_FIELDS = (*editing.TEXTS, *editing.LISTS, "doi")
_NEW = "new"
_BLANKS = {"creators": Person(), "funding": Grant(), "relations": Relation("hasRelatedMaterial", "URL", "")}


@pages.url_defaults
def _carry_list(_endpoint: str, values: dict[str, Any]) -> None:
    """Keep the list's filter in each record's address.

    A record's address names the list that it was opened from, so each tab finds its own way back.
    """
    values.setdefault("list", urlencode(list_args()) or None)


@pages.get("/record")
def show() -> ResponseReturnValue:
    return _page(*_named())


@pages.post("/record")
def correct() -> ResponseReturnValue:
    record, source, decided = _named()
    field, session = request.form["field"], desk()
    if source is None or (work := outgoing.described(record)) is None:
        abort(404)
    try:
        done = session.decide(_decisions(field, record.key, work, decided), reason())
    except InputError as error:
        return _page(record, source, decided, fault=(field, error.message(session.lang))), 422
    place = field if field in _FIELDS else "decisions"
    session.messages.append((place, _said(field, record, done)))
    kept_open = field if field in editing.LISTS else None
    return go("record.show", key=record.key, edit=kept_open, page=request.args.get("page"), _anchor=place)


@pages.post("/record/undo")
def undo() -> ResponseReturnValue:
    record, _, decided = _named()
    numbers = [note.id for note in decided.history if str(note.id) == request.form["decision"]]
    done = desk().apply(desk().decider.preview_undo(numbers))
    desk().messages.append(("history", text("undone" if done.to_undo else "undone-already")))
    return go("record.show", key=record.key, _anchor="history")


def _said(field: str, record: Record, done: Preview) -> str:
    """Return what a form has done."""
    is_saving = request.values.get("action", "save") == "save"
    if field == "not_duplicate" and is_saving and _answered_for_the_others(record):
        return text("saved-for-both")
    if field == "approve" and is_saving and _named()[0].holds:
        return text("approved-in-part")
    if any(each.what == "name" for each in done.to_store):
        return text("fixed-everywhere", count=done.works)
    return text("saved" if done.to_store else "unchanged")


def _answered_for_the_others(record: Record) -> bool:
    """Say "not a duplicate" of its look-alikes too, but not of one that also looks like some third work.

    Call it once `record` has its own answer: one that is then no longer warned of would be parted from its copies.
    """
    session = desk()
    others = [session.conversion.record(key) for key in _lookalikes(record) if session.conversion]
    keys = [other.key for other in others if other and _lookalikes(other) == [record.key]]
    if keys:
        session.decide((Decision(key, "not_duplicate", True) for key in keys), reason())
    return bool(keys)


def _lookalikes(record: Record) -> list[str]:
    """Return the keys of a record's look-alikes. One that is known only to the ledger has no key."""
    return [dict(each.params).get("key", "") for each in record.findings if each.code == "near-duplicate"]


def _named() -> tuple[Record, Work | None, DecidedWork]:
    key, conversion = request.args.get("key", ""), desk().conversion
    if not (conversion and (record := conversion.record(key))):
        abort(404)
    return record, conversion.source(key), desk().decider.work(key)


def _decisions(field: str, key: str, work: Work, decided: DecidedWork) -> list[Decision]:
    action = request.values.get("action", "save")
    if (field, action) == ("approve", "save") and "warnings" in request.form:
        return [Decision(key, field, request.form["warnings"].split())]
    if field in editing.FLAGS:
        return [Decision(key, field, action == "save")]
    if field in editing.TEXTS:
        taken_back = dict.fromkeys(editing.TEXTS[field])
        values = taken_back if action == "revert" else editing.text_values(field, request.form, work, decided.values)
        confirmed = {what: None for what in taken_back if not decided.unanswered.isdisjoint((what, ""))}
        return [Decision(key, what, value) for what, value in (confirmed | values).items()]
    if (what := editing.LISTS.get(field, "")) not in decided.lists:
        abort(404)
    if action == "revert":
        return [Decision(key, what, None)]
    verb, _, address = action.partition(" ")
    items, decider = decided.lists[what], desk().decider
    if address.isdecimal() and request.form.get("revision") != str(decider.revision):
        raise InputError("desk.page-outdated")  # The item is named by its place, which may have changed.
    if (place := _place(items, address or _NEW)) is None:
        raise InputError("decisions.item-changed")
    chosen = items[place] if place < len(items) else None
    if verb == "save":
        after = editing.item_from(field, request.form, chosen and chosen.item)
        if isinstance(after, Person):
            check_affiliations(after, chosen.item if chosen else None, desk().organisations)
        if not chosen:
            return [decider.add_item(key, what, after)]
        if isinstance(after, Person) and "everywhere" in request.form:
            return _fixed_everywhere(key, chosen, after)
        return [decider.change_item(key, what, chosen.address, after)]
    if chosen and verb == "remove":
        return [decider.remove_item(key, what, chosen.address)]
    return [decider.move_creator(key, chosen.address, -1)] if chosen and (verb, what) == ("up", "creators") else []


def _place(items: list[ListItem], address: str) -> int | None:
    """Return the place of the item that an address or a number names, or None if it is gone. A new one is last."""
    if address == _NEW or address.isdecimal():
        return len(items) if address == _NEW else min(int(address), len(items))
    return next((place for place, each in enumerate(items) if each.address == address), None)


def _fixed_everywhere(key: str, chosen: ListItem, after: Person) -> list[Decision]:
    """Return the fix of the name for all records, and for this record whatever else was changed."""
    before: Person = chosen.item
    names = {language: name for language, name in before.names.items() if language in after.names} or after.names
    own = desk().decider.change_item(key, "creators", chosen.address, replace(after, names=names))
    return [own, Decision(name_label(before), "name", Person(after.names, after.is_group))]


def _page(record: Record, source: Work | None, decided: DecidedWork, fault: tuple[str, str] = ("", "")) -> str:
    session, sent = desk(), outgoing.described(record)
    findings: dict[str, list[Finding]] = defaultdict(list)
    for each in sorted(record.findings, key=lambda each: ("error", "warning", "info").index(each.severity)):
        findings[each.field if source and each.field in _FIELDS else ""].append(each)
    lists = {field: decided.lists.get(what, []) for field, what in editing.LISTS.items()}
    correction = dict.fromkeys(KINDS) | dict.fromkeys(decided.edited, True) | decided.values
    editing_now = request.args.get("edit", "")
    open_place = None
    if editing_now in lists and (address := request.args.get("item")):
        open_place = _place(lists[editing_now], address)
        if open_place is None and not fault[0]:
            fault = editing_now, InputError("decisions.item-changed").message(session.lang)
    with open_ledger(session.configuration.ledger) as ledger:
        entries = [entry for name in ledger.destinations() if (entry := ledger.entry_of_key(name, record.key))]
    return render_template(
        "record.html",
        record=record,
        source=source,
        correction=correction,
        findings=findings,
        holds=list(dict.fromkeys(each.label(session.lang) for each in record.holds)),
        texts=editing.shown_texts(sent, decided.values) if sent else {},
        lists=lists,
        decided=decided,
        open_place=open_place,
        sent=sent,
        inherited=outgoing.inherited_fields(record, decided) if entries else (),
        editing=editing_now,
        paging={name: Paging.of(len(items), is_paged=name == editing_now) for name, items in lists.items()},
        fault=fault,
        entries=entries,
        has_real_doi=bool(session.count_registered([decided.key])),
        blanks=_BLANKS,
        neighbours=session.index.neighbours(record.key, list_query()),
        raw=json.dumps(source.raw, ensure_ascii=False, indent=2, default=str) if source and source.raw else "",
    )
