"""Decisions as staff are shown them: what they would do, and what they did."""

from typing import Any, Literal

from msgspec import Struct

from jalcbridge.messages import Lang, say
from jalcbridge.model.decisions import Decision
from jalcbridge.model.findings import Finding, Outcome, declared_findings


class Step(Struct, frozen=True):
    """One part of what a decision says. `verb` names its wording in `locale/decisions.toml`."""

    verb: str
    subject: str = ""
    value: str = ""

    def message(self, lang: Lang = "en") -> str:
        subject = self.subject
        if self.verb == "warning":  # Its subject is a code.
            labels = (each.label(lang) for each in map(Finding, declared_findings()) if each.code == self.subject)
            subject = next(labels, subject)
        return say(f"decisions.step-{self.verb}", lang, subject=subject, value=self.value)


class DecisionNote(Struct, frozen=True):
    """One decision, with nothing in it that is not public."""

    id: int
    """0 until it is stored."""
    batch: int
    key: str
    """The copy that it was made on, or the name that it is about."""
    work: str
    """The key that stands for the work that it now holds for. Empty if it is for all records."""
    title: str
    what: str
    steps: tuple[Step, ...]
    was: str | None
    """What the source said."""
    state: Literal["standing", "replaced", "undone"]
    who: str = ""
    at: str = ""
    why: str = ""
    sheet: str = ""
    undone_by: str = ""
    undone_at: str = ""

    def message(self, lang: Lang = "en") -> str:
        """Return what it says, in one line."""
        steps = (each.message(lang) for each in self.steps)
        return f"{say(f'decisions.kind-{self.what}', lang)}: {'; '.join(steps)}"


class Effect(Struct, frozen=True):
    """What becomes of one work."""

    key: str
    title: str
    before: Outcome | None
    after: Outcome | None
    """Both are None for a key that no source has."""


class Preview(Struct):
    """What some decisions, a sheet or an undo would do. Once applied, it is what they did."""

    changes: list[DecisionNote] = []
    effects: list[Effect] = []
    """One for each work that is changed."""
    stands_for: dict[str, str] = {}
    """Each skipped copy that was named, with the work that is changed through it."""
    notices: list[Finding] = []
    to_store: list[Decision] = []
    to_undo: list[int] = []
    revision: tuple[int, int] = (0, 0)
    """The log that it was made against: how many decisions it had, and how many of them were undone."""
    batch: int | None = None
    """The number by which all of it can be undone, once it is stored."""
    touched: set[str] | None = set()
    """Once applied, the keys whose records may have changed, or None if any may."""

    @property
    def works(self) -> int:
        return len(self.effects)

    def __repr__(self) -> str:
        return f"Preview(changes={self.changes}, works={self.works}, batch={self.batch})"


class ListItem(Struct, frozen=True):
    address: str
    """Names this item as it now is. It is refused once the item has gone or changed."""
    item: Any


class DecidedWork(Struct, frozen=True):
    """A work as staff decide on it."""

    key: str
    """The key that stands for it."""
    copies: tuple[str, ...]
    values: dict[str, Any]
    """The standing value of each kind that has one, apart from lists. It is empty while the work is not public."""
    lists: dict[str, list[ListItem]]
    """Its `creators`, `grants` and `relations`, resolved and corrected."""
    edited: frozenset[str]
    """The kinds of which a decision stands."""
    warnings: tuple[str, ...]
    """The value of an approval of the warnings that it now has."""
    history: list[DecisionNote]
    """The decisions made on any of its copies, the earliest first."""
    unanswered: frozenset[str]
    """The kinds whose cells in a sheet could not be read. Any decision of the kind answers one. `""` is a whole row."""
