"""What a log of decisions comes to: for one work, and for all records."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from jalcbridge.model.decisions import KINDS, LISTS, Decision, ListEdit, Unreadable
from jalcbridge.model.findings import Finding
from jalcbridge.model.work import Name, Person
from jalcbridge.text import fold

_ADDING_UP = (*LISTS, "approve", "unreadable")


class Decided:
    """The decisions that stand for one work. The latest of a kind wins; edits to a list and approvals add up."""

    __slots__ = ("standing",)

    def __init__(self, decisions: Iterable[Decision] = ()) -> None:
        self.standing: dict[str, list[Decision]] = {}
        for each in decisions:
            if not each.undone_at:
                self._take(each)

    def _take(self, decision: Decision) -> None:
        what, standing = decision.what, self.standing
        if waiting := [each for each in standing.pop("unreadable", ()) if not _answers(decision, each)]:
            standing["unreadable"] = waiting
        if decision.value is not None and decision.value is not False:
            standing[what] = [*standing.get(what, ()), decision] if what in _ADDING_UP else [decision]
        elif what != "unreadable":
            standing.pop(what, None)

    def get(self, what: str) -> Any:
        """Return the latest value of a kind, or None."""
        return self.standing[what][-1].value if what in self.standing else None

    def all(self, what: str) -> Sequence[Decision]:
        return self.standing.get(what, ())

    def edits(self, what: str) -> list[ListEdit[Any, Any]]:
        """Return the edits to a list, in order."""
        lists = (each.value for each in self.all(what) if isinstance(each.value, list))
        return [edit for edits in lists for edit in edits if edit.verb != "withhold"]

    def __iter__(self) -> Iterator[Decision]:
        return (each for decisions in self.standing.values() for each in decisions)

    @property
    def exclude(self) -> bool:
        return "exclude" in self.standing

    @property
    def not_duplicate(self) -> bool:
        return "not_duplicate" in self.standing

    @property
    def url(self) -> str:
        return self.get("url") or ""

    @property
    def date(self) -> str:
        return self.get("date") or ""

    @property
    def adds_relation(self) -> bool:
        return any(edit.verb == "add" for edit in self.edits("relations"))

    @property
    def answered(self) -> frozenset[str] | None:
        """The marks of the warnings that staff approved, or None if they gave no approval."""
        if "approve" not in self.standing:
            return None
        return frozenset(mark for each in self.all("approve") if each.value is not True for mark in each.value)

    @property
    def errors(self) -> list[Finding]:
        return [each.value.error for each in self.all("unreadable")]


def _answers(decision: Decision, waiting: Decision) -> bool:
    """A cell is answered under its own column, and a whole row by anything but an approval."""
    asked: Unreadable = waiting.value
    if decision.what == "unreadable":
        return asked.what == (decision.value.what if decision.value else "")
    return asked.what == decision.what if asked.what else decision.what != "approve" and decision.batch != waiting.batch


NOTHING_DECIDED = Decided()


class DecisionIndex:
    """A log by key. `partings` are the rows of the store's table `parting`, the earliest first."""

    def __init__(self, log: Iterable[Decision] = (), partings: Iterable[tuple[str, str, str, int]] = ()) -> None:
        self.by_key: dict[str, list[Decision]] = {}
        self.general: list[Decision] = []
        """Those for all records."""
        for each in log:
            (self.by_key.setdefault(each.key, []) if KINDS[each.what].is_of_work else self.general).append(each)
        for key, other, became, last in partings:
            own = self.by_key.get(key, [])
            if left := {each.id for each in own if each.id <= last and each.about != became and _is_of_work(each)}:
                self.by_key[key] = [each for each in own if each.id not in left]
                moved = [*self.by_key.get(other, ()), *(each for each in own if each.id in left)]
                self.by_key[other] = sorted(moved, key=lambda each: each.id)
        self._names: dict[str, list[Decision]] = {}
        for each in self.general:
            if each.what == "name" and not each.undone_at:
                earlier = self._names.pop(fold(each.key), [])
                if each.value:
                    self._names[fold(each.key)] = [*earlier, each]
        self.fixes_names = bool(self._names)

    def history(self, keys: Iterable[str]) -> list[Decision]:
        """Return all the decisions made on any of a work's keys, the earliest first."""
        return sorted((each for key in keys for each in self.by_key.get(key, ())), key=lambda each: each.id)

    def decided(self, keys: Iterable[str]) -> Decided:
        return Decided(found) if self.by_key and (found := self.history(keys)) else NOTHING_DECIDED

    def for_all(self, what: str) -> dict[str, Decision]:
        """Return the standing decisions of a kind that is for all records, by the text that each is about."""
        latest = {each.key: each for each in self.general if each.what == what and not each.undone_at}
        return {key: each for key, each in latest.items() if each.value is not None}

    def given_names(self) -> set[Name]:
        """Return the names that staff's fixes give."""
        return {name for fixes in self._names.values() for fix in fixes for name in fix.value.names.values()}

    def name_fixes(self, person: Person, after: int, before: float) -> list[Decision]:
        """Return the fixes between two decisions for any of a person's names, in any language or spacing."""
        fixes = (fix for key in name_keys(person) for fix in self._names.get(key, ()))
        return sorted({fix.id: fix for fix in fixes if after < fix.id < before}.values(), key=lambda each: each.id)


def _is_of_work(decision: Decision) -> bool:
    """Return whether it stays with the work. "Not a duplicate" is said of one copy, and goes where that goes."""
    return decision.what != "not_duplicate"


def name_keys(person: Person) -> Iterator[str]:
    """Yield each of a person's names without spacing, case or punctuation. One in letters comes in both orders."""
    for name in person.names.values():
        yield (key := fold(name.family + name.given))
        if name.family and key.isascii():
            yield fold(name.given + name.family)
