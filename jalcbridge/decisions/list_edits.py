"""Edits to a list of creators, grants or relations: finding an item by its address, and two lists' differences."""

from collections.abc import Callable, Sequence
from difflib import SequenceMatcher
from typing import Any, TypeAlias

from msgspec.structs import replace

from jalcbridge.decisions.items import ITEM_KINDS, PROFILE, ItemKind
from jalcbridge.model.decisions import ListEdit, PersonChange, WholeList
from jalcbridge.model.work import Affiliation, Grant, Person

Edit: TypeAlias = ListEdit[Any, Any]


class EditedList:
    """A list that edits are applied to. `marks` may know an item by more than its kind's own marks."""

    def __init__(self, what: str, items: Sequence[Any], marks: Callable[[Any], set[str]] | None = None) -> None:
        self.kind, self.items = ITEM_KINDS[what], list(items)
        self._marks_of = marks or self.kind.marks
        self._known: dict[int, tuple[Any, set[str]]] = {}

    def _marks(self, item: Any) -> set[str]:
        if id(item) not in self._known:
            self._known[id(item)] = item, self._marks_of(item)  # The item is kept, so that its `id` stays its own.
        return self._known[id(item)][1]

    def address(self, place: int) -> str:
        """Return an item's marks. Namesakes that nothing else tells apart also get their turn and their number."""
        marks = self.kind.marks(self.items[place])
        alike = self._alike(marks)
        turn = f"~{alike.index(place)}~{len(alike)}" if len(alike) > 1 and self.kind.has_namesakes else ""
        return ".".join(sorted(marks)) + turn

    def find(self, address: str) -> list[int]:
        """Return the places of an item: none if it is gone or can't be told from a namesake, several for a repeat."""
        marks, *turn = address.split("~")
        alike = self._alike(set(marks.split(".")))
        if not self.kind.has_namesakes:
            return alike
        place, count = map(int, turn or (0, 1))
        return [alike[place]] if len(alike) == count else []

    def _alike(self, marks: set[str]) -> list[int]:
        shared = {place: both for place, item in enumerate(self.items) if (both := marks & self._marks(item))}
        if not any(mark.startswith(PROFILE) for mark in marks):
            return list(shared)
        linked = [place for place, both in shared.items() if any(mark.startswith(PROFILE) for mark in both)]
        return linked or [place for place in shared if not self.items[place].researcher]

    def apply(self, edit: Edit) -> tuple[Any, Any] | None:
        """Make an edit, and return the item before and after it. Return None if its item is not there."""
        items = self.items
        if edit.verb == "add":
            there = self._alike(self.kind.marks(edit.item))
            if len(there) > int(edit.address or 0):  # The source has caught up.
                return items[there[0]], items[there[0]]
            self._insert(edit.item, edit.after)
            return None, edit.item
        if not (places := self.find(edit.address)):
            return None
        before = items[places[0]]
        if edit.verb == "change":
            for place in places:
                items[place] = self.kind.changed(items[place], edit.change)
            return before, items[places[0]]
        if edit.verb == "remove":
            self.items = [item for place, item in enumerate(items) if place not in places]
            return before, None
        if edit.after and not self.find(edit.after):
            return None
        self._insert(before, edit.after, leaving=places[0])
        return before, before

    def _insert(self, item: Any, after: str | None, leaving: int | None = None) -> None:
        found = self.find(after) if after else []
        place = found[0] + 1 if found else 0 if after == "" else len(self.items)
        self.items.insert(place, item)
        if leaving is not None:
            del self.items[leaving + (place <= leaving)]

    def adding(self, item: Any, after: str | None = None) -> Edit:
        """Return the edit that adds an item. Its address is the number of namesakes that it knowingly joins."""
        namesakes = len(self._alike(self.kind.marks(item))) if self.kind.has_namesakes else 0
        return ListEdit("add", str(namesakes or ""), item, after=after)


def differences(what: str, before: Sequence[Any], after: Sequence[Any]) -> list[Edit]:
    """Return the edits that make one list the other, and say nothing of what is the same in both."""
    edited, edits = EditedList(what, distinct_items(what, before)), []
    kind = edited.kind
    after = distinct_items(what, after)
    partners = _partners(kind, edited.items, after)
    order: list[int | None] = [partners.get(place) for place in range(len(edited.items))]

    def make(edit: Edit) -> None:
        edits.append(edit)
        edited.apply(edit)

    for place in reversed(range(len(order))):
        if (partner := order[place]) is None:
            make(ListEdit("remove", edited.address(place)))
            del order[place]
        elif change := kind.difference(edited.items[place], after[partner]):
            make(ListEdit("change", edited.address(place), change=change))
    wanted: list[int | None] = list(range(len(after)))
    blocks = SequenceMatcher(None, order, wanted, autojunk=False).get_matching_blocks()
    in_order = {number for block in blocks for number in range(block.b, block.b + block.size)}
    for number, item in enumerate(after):
        if not kind.is_ordered:
            if number not in order:
                make(edited.adding(item))
        elif number not in in_order:
            anchor = edited.address(order.index(number - 1)) if number else ""
            if number in order:
                make(ListEdit("move", edited.address(order.index(number)), after=anchor))
                order.remove(number)
            else:
                make(edited.adding(item, anchor))
            order.insert(order.index(number - 1) + 1 if number else 0, number)
    return edits


def distinct_items(what: str, items: Sequence[Any]) -> list[Any]:
    """Return a list as staff see it: a grant that two projects bring is there once."""
    kind = ITEM_KINDS[what]
    if kind.has_namesakes:
        return list(items)
    seen: set[str] = set()
    distinct = []
    for item in items:
        if seen.isdisjoint(marks := kind.marks(item)):
            distinct.append(item)
        seen |= marks
    return distinct


def _partners(kind: ItemKind, before: Sequence[Any], after: Sequence[Any]) -> dict[int, int]:
    """Return the place in `after` of each item of `before` that is still there."""
    partners: dict[int, int] = {}
    left = dict(enumerate(after))
    tests: list[Callable[[Any, Any], object]] = [lambda a, b: a == b, lambda a, b: kind.marks(a) & kind.marks(b)]
    for is_same in (*tests, *kind.resembles):
        for place, item in enumerate(before):
            found = (number for number, other in left.items() if is_same(item, other))
            if place not in partners and (number := next(found, None)) is not None:
                partners[place] = number
                del left[number]
    return partners


def as_edits(what: str, whole: WholeList[Any], current: Sequence[Any], was: str | None) -> list[Edit]:
    """Return the edits that a whole list comes to. `was` is what the source said when the list was made.

    An inherited list holds copies of the source's values. Those that the source no longer gives are left out.
    """
    items = _with_known_places(whole.items, current) if what == "creators" else whole.items
    edits = differences(what, current, items)
    if not whole.is_inherited or what == "relations":
        return edits
    if what == "grants":
        kept = [edit for edit in edits if not (edit.verb == "add" and _came_from_source(edit.item, was or ""))]
    else:
        linked = [person for person in (*current, *whole.items) if person.researcher]
        marks = {mark for person in linked for mark in ITEM_KINDS[what].marks(person)}
        kept = [_without_profile_values(edit, marks) for edit in edits]
    return kept if kept == edits else [*kept, ListEdit("withhold")]


def _with_known_places(people: Sequence[Person], current: Sequence[Person]) -> list[Person]:
    """Whoever names an institution without seeing its ROR ID does not mean to remove that."""
    known = {name: place for person in current for place in person.affiliations for name in place.names.values()}

    def full(place: Affiliation) -> Affiliation:
        return place if place.ror else next((known[name] for name in place.names.values() if name in known), place)

    return [replace(person, affiliations=list(map(full, person.affiliations))) for person in people]


def _came_from_source(grant: Any, was: str) -> bool:
    typed = Grant(grant.funder, grant.programme, number=grant.number, doi=grant.doi)
    return bool(grant != typed or (grant.number and grant.number in was))


def _without_profile_values(edit: Edit, linked: set[str]) -> Edit:
    if edit.item and edit.item.researcher:
        return replace(edit, item=Person(edit.item.names, edit.item.is_group))
    if edit.change and not linked.isdisjoint(edit.address.partition("~")[0].split(".")):
        change: PersonChange = edit.change
        removed = {scheme: value for scheme, value in change.ids.items() if not value}
        return replace(edit, change=replace(change, ids=removed, new_places=[]))
    return edit
