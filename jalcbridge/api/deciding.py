"""Making, previewing and undoing decisions against the works of a conversion."""

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msgspec.structs import replace

from jalcbridge import stopping
from jalcbridge.api.decided_works import Works
from jalcbridge.api.intake import OpenStore
from jalcbridge.decisions.list_edits import EditedList, differences
from jalcbridge.decisions.store import DecisionLog, check_value
from jalcbridge.errors import InputError
from jalcbridge.model.decisions import KINDS, LISTS, Corrections, Decision, ListEdit, WholeList, digest
from jalcbridge.model.findings import Outcome, finding
from jalcbridge.model.previews import DecidedWork, DecisionNote, Effect, ListItem, Preview
from jalcbridge.resolve.run import Resolver
from jalcbridge.settings import Settings

if TYPE_CHECKING:
    from jalcbridge.decisions.sheet import HandIn


class Decider:
    """Every change is previewed first, and then applied as one batch. The conversion's records follow at once."""

    def __init__(
        self, store: OpenStore, resolver: Resolver, settings: Settings, log: list[Decision], *, is_kept: bool
    ) -> None:
        self._store, self._resolver, self._settings, self._is_kept = store, resolver, settings, is_kept
        self.decisions, self.works = log, Works(store, resolver)

    @cached_property
    def _log(self) -> DecisionLog:
        log = DecisionLog(self._settings.ledger)
        return log if self._is_kept else log.copy_in_memory()

    @property
    def revision(self) -> int:
        """The number of the last decision."""
        return self.decisions[-1].id if self.decisions else 0

    def for_all(self, what: str) -> dict[str, Any]:
        """Return the standing values of `name`, `institution` or `journal`, by the text that each is about."""
        return {key: each.value for key, each in self._resolver.decisions.for_all(what).items()}

    def is_outdated(self) -> bool:
        """Return whether anyone else has changed the stored decisions."""
        return self._log.load() != self.decisions

    def start(self, sheet: "HandIn | None") -> Preview | None:
        """Complete the decisions whose works are seen for the first time, and take the run's sheet."""
        if self._store.is_kept:
            self._take(self.decisions, is_in_use=True)
        else:  # A run that only reads the catalogue writes nothing, unless it is told to decide.
            self._settled(self.decisions, is_in_use=True)
        if sheet is None:
            return None
        applied = self.apply(self._preview_sheet(sheet, again=False))
        with self.works.reading():  # The sheet may have changed which copy stands for a work.
            selection = self._store.catalogue.selection
            if applied.changes and not selection.is_everything:
                selection.add(map(self._resolver.groups.first_of, selection.paired_keys()))
        return applied

    def use(self, corrections: Corrections) -> set[str] | None:
        """Use these in place of the store's, and store nothing. Return the keys that may differ, or None if any may."""
        return self._settled(corrections.as_decisions())

    def reload(self) -> set[str] | None:
        """Use what the store now holds. Return the keys that may differ, or None if any may."""
        log = self._log.load()
        return set() if log == self.decisions else self._take(log)

    def _take(self, log: list[Decision], *, is_in_use: bool = False) -> set[str] | None:
        touched = self._settled(log, is_in_use=is_in_use)
        settled = [pair for pair in zip(log, self.decisions, strict=True) if pair[0] is not pair[1]]
        if settled:
            self._log.settle(settled)
        return touched

    def _settled(self, log: list[Decision], *, is_in_use: bool = False) -> set[str] | None:
        """Use a log, with its whole lists as edits and its blanket approvals as approvals of warnings."""
        touched = set() if is_in_use else self._correct(log)
        with self.works.reading() as works:
            while changes := self._completions(log):
                self._correct(log := [changes.get(each.id, each) for each in log])
            blanket = (each for each in log if each.what == "approve" and each.value is True and not each.undone_at)
            if changes := {each.id: new for each in blanket if (new := works.approved(each)) is not each}:
                self._correct(log := [changes.get(each.id, each) for each in log])
        self.decisions = log
        return touched

    def _completions(self, log: list[Decision]) -> dict[int, Decision]:
        """Of two whole lists for one work, the second waits until the first is in use."""
        changes, lists = {}, set()
        for each in log:
            if isinstance(each.value, WholeList):
                if (slot := (self.works.name_of(each.key), each.what)) in lists:
                    continue
                lists.add(slot)
            elif each.about:
                continue
            if (completed := self.works.completed(each)) is not each:
                changes[each.id] = completed
        return changes

    def _correct(self, log: list[Decision]) -> set[str] | None:
        self.works.forget()
        with self.works.reading():
            return self._resolver.correct(Corrections(decisions=log))

    def work(self, key: str) -> DecidedWork:
        """Return the work that has this key, with the decisions made on any of its copies."""
        with self.works.reading() as works:
            decided, copies = works.decided(key), works.copies(key)
            values = {what: decided.get(what) for what in decided.standing if copies and what not in LISTS}
            lists = {what: _addressed(EditedList(what, items)) for what, items in works.lists(key).items()}
            shown = frozenset(decided.standing), tuple(works.warnings(key)), works.notes_of(key)
            unanswered = frozenset(each.value.what for each in decided.all("unreadable"))
            return DecidedWork(works.name_of(key), copies, values, lists, *shown, unanswered)

    def kinds_decided(self, key: str) -> Collection[str]:
        """Return the kinds of which a decision stands for the work. It is quick enough for every row of a list."""
        if not self.decisions:
            return ()
        with self.works.reading() as works:
            return works.decided(key).standing.keys()

    def history(self, *, general_only: bool = False) -> list[DecisionNote]:
        """Return every decision, or only those for all records, the earliest first."""
        with self.works.reading() as works:
            return works.general_notes() if general_only else works.notes()

    def add_item(self, key: str, what: str, item: Any) -> Decision:
        """Return the decision that puts a creator, grant or relation last in its list."""
        edited = self._list(key, what)
        is_there = any(_is_same_item(edited, each, item) for each in edited.items)
        return Decision(key, what, [] if is_there else [edited.adding(item)])

    def change_item(self, key: str, what: str, address: str, item: Any) -> Decision:
        """Return the decision that makes the addressed item this one. It holds only what differs."""
        edited, place = self._found(key, what, address)
        if what == "relations":
            return Decision(key, what, differences(what, [edited.items[place]], [item]))
        change = edited.kind.difference(edited.items[place], item)
        return Decision(key, what, [ListEdit("change", edited.address(place), change=change)] if change else [])

    def remove_item(self, key: str, what: str, address: str) -> Decision:
        edited, place = self._found(key, what, address)
        return Decision(key, what, [ListEdit("remove", edited.address(place))])

    def move_creator(self, key: str, address: str, by: int) -> Decision:
        """Return the decision that moves a creator so many places later, or earlier if `by` is negative."""
        edited, place = self._found(key, "creators", address)
        goal = max(0, min(len(edited.items) - 1, place + by))
        after = edited.address(goal if goal > place else goal - 1) if goal else ""
        return Decision(
            key, "creators", [ListEdit("move", edited.address(place), after=after)] if goal != place else []
        )

    def _list(self, key: str, what: str) -> EditedList:
        with self.works.reading() as works:
            if (items := works.lists(key).get(what)) is None:
                raise InputError("decisions.not-public", key=key)
        return EditedList(what, items)

    def _found(self, key: str, what: str, address: str) -> tuple[EditedList, int]:
        edited = self._list(key, what)
        for place, each in enumerate(_addressed(edited)):
            if each.address == address:
                return edited, place
        raise InputError("decisions.item-changed")

    def preview(self, decisions: Iterable[Decision]) -> Preview:
        """Return what the decisions would do. Those that say nothing new are left out.

        An approval's value is `DecidedWork.warnings` as staff saw it, or True for the warnings that there are now.
        """
        new: dict[tuple[str, str], Decision] = {}
        with self.works.reading() as works:
            for each in decisions:
                stopping.check()
                check_value(each.what, each.value)
                if KINDS[each.what].is_of_work and not (works.has(each.key) or works.history(each.key)):
                    raise InputError("decisions.no-such-key", key=each.key)
                if each.what == "approve" and each.value is True:
                    each = replace(each, value=works.warnings(each.key))
                if self._is_news(completed := works.completed(each)):
                    is_shared = KINDS[each.what].is_of_work and each.what != "not_duplicate"
                    slot = digest(each.what, completed.value) if each.what in LISTS else each.what
                    new[works.name_of(each.key) if is_shared else each.key, slot] = completed
        return self._previewed(Preview(to_store=list(new.values())), new.values())

    def _is_news(self, decision: Decision) -> bool:
        key, what, value = decision.key, decision.what, None if decision.value is False else decision.value
        if not KINDS[what].is_of_work:
            standing = self._resolver.decisions.for_all(what).get(key)
            return bool(value != (standing and standing.value))
        decided = self._resolver.decisions.decided((key,)) if what == "not_duplicate" and value else None
        decided = decided or self.works.decided(key)
        if any(each.value.what in (what, "") for each in decided.all("unreadable")) and what != "approve":
            return True
        if value is None or what in LISTS:
            return what in decided.standing if value is None else bool(value)
        if what == "approve":
            return decided.answered is None or value is True or not decided.answered.issuperset(value)
        latest = decided.all(what)
        return not latest or latest[-1].value != value or (latest[-1].key == key and latest[-1].was != decision.was)

    def preview_sheet(self, path: Path, *, again: bool = True) -> Preview:
        """Return what a sheet would do. With `again`, cells whose decisions were undone count again."""
        from jalcbridge.decisions.sheet import read_hand_in

        return self._preview_sheet(read_hand_in(path), again=again)

    def _preview_sheet(self, sheet: "HandIn", *, again: bool) -> Preview:
        from jalcbridge.decisions.merging import Merge

        with self.works.reading() as works:
            merge = Merge(sheet, works, self._log.cell_history(), again=again)
            unknown = [key for key in sorted({*sheet.cells, *sheet.refused}) if not works.has(key)]
            foreign = [place for place, doi in sheet.dois if not doi.startswith(f"{self._settings.prefix}/")]
            notices = [
                *merge.findings,
                *(finding("correction-unknown-key", "key", key=key) for key in unknown),
                *(finding("correction-ignored.doi", place=place) for place in foreign),
            ]
            decisions = list(map(works.completed, merge.decisions))
            news = list(filter(self._is_news, decisions))
        return self._previewed(Preview(to_store=decisions, notices=notices), news)

    def preview_undo(self, ids: Collection[int] = (), *, batch: int | None = None) -> Preview:
        """Return what undoing some decisions, or a whole batch, would do. Those already undone are left out."""
        named = [each for each in self.decisions if each.id in ids or each.batch == batch]
        missing = {*ids} - {each.id for each in named}
        if missing or (batch is not None and not any(each.batch == batch for each in named)):
            raise InputError("decisions.no-such-decision", number=min(missing, default=batch))
        standing = [each for each in named if not each.undone_at]
        return self._previewed(Preview(to_undo=[each.id for each in standing]), standing)

    def _previewed(self, preview: Preview, news: Collection[Decision]) -> Preview:
        """Try the change, note how its works differ, and go back."""
        log, undone = self.decisions, set(preview.to_undo)
        preview.revision = _revision(log)
        if not news:
            return preview
        batch, told = max((each.batch for each in log), default=0) + 1, set(map(id, news))
        numbered = list(enumerate(preview.to_store, self.revision + 1))
        trial = [replace(each, undone_at="now") if each.id in undone else each for each in log]
        trial += [replace(each, id=number, batch=batch) for number, each in numbered]
        shown = undone or {number for number, each in numbered if id(each) in told}
        with self.works.reading() as works:
            keys = list(dict.fromkeys(self._holder(each) for each in news if KINDS[each.what].is_of_work))
            is_general = any(not KINDS[each.what].is_of_work for each in news)
            of_copy = {each.key for each in news if each.what == "not_duplicate"}
            names = {key: key if key in of_copy else works.name_of(key) for key in keys}
            preview.stands_for = {key: name for key, name in names.items() if key != name}
            before = {name: self._outcome(name)[1] for name in names.values()}
            states = dict(works.states()) if is_general else {}
            notes = self._notes(keys, shown) if undone else []
            try:
                self._correct(trial)
                notes = notes or [replace(each, id=0, batch=0) for each in self._notes(keys, shown)]
                changed = [key for key, state in works.states() if states.get(key) != state] if is_general else []
                after = {name: self._outcome(name) for name in dict.fromkeys((*before, *changed))}
            finally:
                self._correct(log)
            before |= {key: self._outcome(key)[1] for key in changed}
        preview.changes = notes
        preview.effects = [Effect(key, title, before[key], outcome) for key, (title, outcome) in after.items()]
        return preview

    def _holder(self, decision: Decision) -> str:
        """Return the key that a decision is found under, which is another's once its own copy has parted."""
        by_key = self._resolver.decisions.by_key
        if not decision.id or decision in by_key.get(decision.key, ()):
            return decision.key
        return next(key for key, decisions in by_key.items() if decision in decisions)

    def _outcome(self, key: str) -> tuple[str, Outcome | None]:
        stopping.check()
        if not (record := self.works.record(key)):
            return "", None
        title = next(iter(record.work.titles.values()), "") if record.work else ""
        return title, record.outcome if record.key == key else Outcome.SKIPPED

    def _notes(self, keys: Sequence[str], ids: Collection[int]) -> list[DecisionNote]:
        works = self.works
        notes = (*(note for key in {*map(works.name_of, keys)} for note in works.notes_of(key)), *works.general_notes())
        return sorted((each for each in notes if each.id in ids), key=lambda each: each.id)

    def apply(self, preview: Preview, *, who: str | None = None, why: str = "") -> Preview:
        """Store what was previewed, and return it with its batch. `who` is the system's user unless it is given.

        It is refused if this conversion's decisions have changed since the preview, so a second click does nothing.
        """
        if preview.revision != _revision(self.decisions):
            raise InputError("decisions.preview-outdated")
        if not (preview.to_store or preview.to_undo):
            return preview
        if preview.to_undo:
            self._log.undo(preview.to_undo, who=who)
        batch = self._log.add(preview.to_store, who=who, why=why) if preview.to_store else None
        return replace(preview, batch=batch, touched=self.reload())


def _revision(log: Sequence[Decision]) -> tuple[int, int]:
    return len(log), sum(bool(each.undone_at) for each in log)


def _addressed(edited: EditedList) -> list[ListItem]:
    return [ListItem(f"{edited.address(place)}@{digest(item)}", item) for place, item in enumerate(edited.items)]


def _is_same_item(edited: EditedList, one: Any, other: Any) -> bool:
    """A form that is sent twice must not add its item twice. A namesake differs in something."""
    if edited.kind.marks(one).isdisjoint(edited.kind.marks(other)):
        return False
    return not edited.kind.has_namesakes or (one.names, one.ids) == (other.names, other.ids)
