"""What a decision says, in steps that can be put into either language."""

from collections.abc import Iterator, Mapping

from jalcbridge.decisions.cells import COLUMN_OF, format_cell
from jalcbridge.decisions.list_edits import Edit
from jalcbridge.decisions.lists import format_creators
from jalcbridge.model.decisions import LISTS, Decision, GrantChange, PersonChange, Unreadable, WholeList
from jalcbridge.model.previews import Step
from jalcbridge.model.work import Person

_GONE = "…"


def steps_of(decision: Decision, subjects: Mapping[tuple[int, int], str]) -> tuple[Step, ...]:
    """Return the steps. `subjects` names the items that its edits meet: one that is gone has no name any more."""
    what, value = decision.what, decision.value
    if value is None or value is False:
        return (Step("back"),)
    if isinstance(value, WholeList):
        return (Step("list", value=str(len(value.items))),)
    if isinstance(value, Unreadable):
        return (Step("unreadable", dict(value.error.params).get("place", "")),)
    if what in LISTS:
        named = ((edit, subjects.get((decision.id, place), _GONE)) for place, edit in enumerate(value))
        return tuple(step for edit, subject in named for step in _edit_steps(what, edit, subject)) or (Step("same"),)
    if what == "approve" and value is not True and value:
        return tuple(Step("warning", code) for code in dict.fromkeys(mark.partition(":")[0] for mark in value))
    if value is True or what in ("approve", "noted"):
        return (Step("yes"),)
    text = format_creators([value]) if isinstance(value, Person) else str(value)
    return (Step("set", value=text) if text else Step("removed"),)


def _edit_steps(what: str, edit: Edit, subject: str) -> Iterator[Step]:
    change = edit.change
    if isinstance(change, PersonChange):
        yield from _person_steps(change, subject)
    elif isinstance(change, GrantChange):
        for name in change.__struct_fields__:
            if (said := getattr(change, name)) is not None:
                text = " = ".join(said.values()) if isinstance(said, dict) else said
                yield Step("change", subject, text) if text else Step(f"drop-{name}", subject)
    else:
        yield Step(edit.verb, format_cell(COLUMN_OF[what], [edit.item]) if edit.item else subject)


def _person_steps(change: PersonChange, subject: str) -> Iterator[Step]:
    names = {language: name for language, name in change.names.items() if name}
    ids = {scheme: value for scheme, value in change.ids.items() if value}
    places = [*(each for each in change.places.values() if each and (each.names or each.ror)), *change.new_places]
    if names or ids or places:
        yield Step("change", subject, format_creators([Person(names, ids=ids, affiliations=places)]))
    if change.is_group is not None:
        yield Step("group" if change.is_group else "person", subject)
    yield from (Step("drop-name", subject, language) for language in change.names if language not in names)
    yield from (Step("drop-id", subject, scheme) for scheme in change.ids if scheme not in ids)
    for place in change.places.values():
        if place is None or not (place.names or place.ror):
            yield Step("drop-place" if place is None else "drop-ror", subject)
