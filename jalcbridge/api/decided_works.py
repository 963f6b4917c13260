"""The catalogue's works, as decisions need to know them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, Literal, Self

from msgspec.structs import replace

from jalcbridge import stopping
from jalcbridge.api.intake import OpenStore
from jalcbridge.decisions.cells import COLUMN_OF, format_cell
from jalcbridge.decisions.decided import Decided
from jalcbridge.decisions.list_edits import as_edits, distinct_items
from jalcbridge.decisions.steps import steps_of
from jalcbridge.model.decisions import (
    KINDS,
    LISTS,
    Decision,
    WholeList,
    digest,
    source_values,
    version_mark,
    warning_mark,
)
from jalcbridge.model.findings import Outcome
from jalcbridge.model.previews import DecisionNote, Step
from jalcbridge.model.record import Record
from jalcbridge.model.resource import Resource
from jalcbridge.model.work import Work
from jalcbridge.register.records import records_of
from jalcbridge.resolve.run import Resolver
from jalcbridge.text import fold


def lists_of(work: Work, resource: Resource) -> dict[str, list[Any]]:
    return {
        "creators": work.creators,
        "grants": distinct_items("grants", work.grants),
        "relations": list(resource.relations),
    }


class Works:
    """Use it within `reading`."""

    def __init__(self, store: OpenStore, resolver: Resolver) -> None:
        self._store, self._resolver, self._items = store, resolver, store.catalogue.items
        self.source, self.has = self._items.work, self._items.has
        self._described = lru_cache(maxsize=8)(resolver.described)
        self.forget = self._described.cache_clear

    @contextmanager
    def reading(self) -> Iterator[Self]:
        with self._store.database.reading():
            yield self

    def copies(self, key: str) -> tuple[str, ...]:
        return self._resolver.groups.group(key).keys

    def name_of(self, key: str) -> str:
        return self._resolver.groups.group(key).name

    def all_keys(self, key: str) -> tuple[str, ...]:
        """Return the work's keys, with those of its copies that are private or gone."""
        group = self._resolver.groups.group(key)
        return (*group.keys, *group.silent)

    def history(self, key: str) -> list[Decision]:
        return self._resolver.decisions.history(self.all_keys(key))

    def decided(self, key: str) -> Decided:
        return Decided(self.history(key))

    def is_private(self, key: str) -> bool:
        group = self._resolver.groups.group(key)
        return not group.keys and any(map(self._store.is_private, group.silent))

    def lists(self, key: str) -> Mapping[str, Sequence[Any]]:
        described = self._described(key)
        return lists_of(described.work, described.resource) if described else {}

    def record(self, key: str) -> Record | None:
        """Return the record of the copy that stands for the work."""
        source = self._items.get(self.name_of(key))
        return records_of(self._resolver, [source])[0] if source else None

    def warnings(self, key: str) -> list[str]:
        record = self.record(key)
        return [warning_mark(each) for each in record.findings if each.needs_approval] if record else []

    def states(self) -> Iterator[tuple[str, str]]:
        """Yield the key of every public work of the run, with a digest of its values and of what is said of it."""
        for page in self._store.catalogue.selection.pages():
            stopping.check()
            yield from (
                (found.key, digest(found.resource, found.reasons, found.cautions))
                for found in self._resolver.resolve([each.source for each in page])
                if found.resource
            )

    def completed(self, decision: Decision) -> Decision:
        """Return a decision with what only its source can tell, as far as that is at hand."""
        key, what, value = decision.key, decision.what, decision.value
        if isinstance(value, WholeList) and (current := self.lists(key).get(what)) is not None:
            cell = decision.cell or digest(format_cell(COLUMN_OF[what], value.items))
            decision = replace(decision, value=as_edits(what, value, current, decision.was), cell=cell)
        if not decision.about and KINDS[what].is_of_work and (source := self.source(key)):
            is_text = decision.was is None and what not in LISTS and isinstance(value, str)
            was = source_values(source).get(what) if is_text else decision.was
            decision = replace(decision, was=was, about=version_mark(source))
        return decision

    def approved(self, decision: Decision) -> Decision:
        """Return an approval of nothing in particular as one of the work's warnings, once the work is ready."""
        record = self.record(decision.key)
        is_ready = record and record.outcome is Outcome.READY
        return replace(decision, value=self.warnings(decision.key)) if is_ready else decision

    def notes(self) -> list[DecisionNote]:
        """Return every decision, the earliest first."""
        index = self._resolver.decisions
        notes = [note for key in dict.fromkeys(map(self.name_of, index.by_key)) for note in self.notes_of(key)]
        return sorted((*notes, *self.general_notes()), key=lambda each: each.id)

    def general_notes(self) -> list[DecisionNote]:
        general = self._resolver.decisions.general
        latest = {(each.what, fold(each.key)): each for each in general if not each.undone_at}
        standing = {each.id for each in latest.values() if each.value is not None}
        return [_note(each, "", "", steps_of(each, {}), each.id in standing) for each in general]

    def notes_of(self, key: str) -> list[DecisionNote]:
        name, history = self.name_of(key), self.history(key)
        standing = {each.id for each in Decided(history)}
        if self.is_private(key):
            hidden = (replace(each, was=None, why="") for each in history)
            return [_note(each, name, "", (Step("hidden"),), each.id in standing) for each in hidden]
        described = self._described(name) if any(each.what in LISTS for each in history) else None
        subjects = described.editor.subjects if described else {}
        source = self.source(name)
        title = next(iter(source.titles.values()), "") if source else ""
        shown = (each if self.source(each.key) else replace(each, was=None) for each in history)
        return [_note(each, name, title, steps_of(each, subjects), each.id in standing) for each in shown]


def _note(decision: Decision, work: str, title: str, steps: tuple[Step, ...], is_standing: bool) -> DecisionNote:
    state: Literal["standing", "replaced", "undone"] = "standing" if is_standing else "replaced"
    return DecisionNote(
        *(decision.id, decision.batch, decision.key, work, title, decision.what, steps, decision.was),
        state="undone" if decision.undone_at else state,
        who=decision.who,
        at=decision.at,
        why=decision.why,
        sheet=decision.sheet,
        undone_by=decision.undone_by,
        undone_at=decision.undone_at,
    )
