"""Staff's decisions laid over a work."""

from collections.abc import Callable, Iterator, Sequence
from math import inf
from typing import Any

from msgspec.structs import replace

from jalcbridge.catalogue.titles import restated
from jalcbridge.decisions.decided import Decided, DecisionIndex
from jalcbridge.decisions.items import ITEM_KINDS
from jalcbridge.decisions.list_edits import Edit, EditedList
from jalcbridge.model.decisions import KINDS, LISTS, Decision, source_values
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import Affiliation, Person, Text, Work
from jalcbridge.text import fold, language_of, plain

_NAMING = ("name", "names")


def stale(copies: Sequence[Work], decided: Decided) -> Iterator[Finding]:
    """Yield a warning for each corrected field whose source value has changed since."""
    for what, decisions in decided.standing.items():
        latest = decisions[-1]
        if latest.was is not None and (copy := next((each for each in copies if each.key == latest.key), None)):
            now = source_values(copy).get(what, latest.was)
            if now not in (latest.was, latest.value) and not _is_only_tidier(what, latest.was, now):
                yield finding("correction-stale", KINDS[what].field, decided=what, was=latest.was[:200], now=now[:200])


def _is_only_tidier(what: str, was: str, now: str) -> bool:
    """Return whether a value that an earlier release stored is today's, as that release tidied it."""
    if what.startswith("title_"):
        return fold(now) in map(fold, restated(Work("", "", {what[-2:]: was})).titles.values())
    return plain(was) == now


def corrected(work: Work, decided: Decided) -> Work:
    """Return the work with staff's texts, and without the findings about the fields that they replace."""
    mended = {KINDS[what].field for what in decided.standing if what not in LISTS} - {""}
    edited = {KINDS[what].field for what in LISTS if what in decided.standing}
    publisher, language = decided.get("publisher"), decided.get("language")
    if publisher is not None:
        work = replace(work, publisher={language_of(publisher): plain(publisher)} if publisher else {})
    return replace(
        work,
        titles=_with_texts(work.titles, decided, "title"),
        subtitles=_with_texts(work.subtitles, decided, "subtitle"),
        date=decided.date or work.date,
        language=work.language if language is None else language,
        findings=[
            each
            for each in work.findings
            if each.field not in mended and not (each.field in edited and each.severity == "error")
        ],
    )


def _with_texts(text: Text, decided: Decided, field: str) -> Text:
    """A text stays in the slot that staff put it in: `SampleDB 2.0` can be a Japanese title."""
    said = {slot: value for slot in ("ja", "en") if (value := decided.get(f"{field}_{slot}")) is not None}
    if not said:
        return text
    text = {slot: value for slot, value in (text | said).items() if value}
    for slot in said.keys() & text.keys():
        if (language := language_of(text[slot], slot)) not in ("", "ja", "en"):
            text[language] = text.pop(slot)
    return {slot: plain(value) for slot, value in text.items() if slot or len(text) == 1}


class ListEditor:
    """Applies one work's edits to its lists, and notes what they met."""

    def __init__(self, decided: Decided) -> None:
        self._decided = decided
        self.findings: list[Finding] = []
        self.subjects: dict[tuple[int, int], str] = {}
        """The label of the item that each edit met, by the decision's number and the edit's place in it."""

    def edited(self, what: str, items: Sequence[Any]) -> list[Any]:
        edited = EditedList(what, items)
        for decision in self._decided.all(what):
            list(self._apply(edited, decision))
        return edited.items

    def grants(self, grants: list[tuple[Any, Text]]) -> list[tuple[Any, Text]]:
        """Return the edited grants, each still with the title of the project that it paid for."""
        if not self._decided.all("grants"):
            return grants
        titled = [replace(grant, title=grant.title or title) for grant, title in grants]
        return [(grant, {}) for grant in self.edited("grants", titled)]

    def _apply(
        self, edited: EditedList, decision: Decision, prepared: Callable[[Edit], Edit] = lambda edit: edit
    ) -> Iterator[tuple[Any, Any]]:
        field = KINDS[decision.what].field
        for place, edit in enumerate(decision.value if isinstance(decision.value, list) else ()):
            if edit.verb == "withhold":
                if decision is self._decided.all(decision.what)[-1]:
                    self.findings.append(finding("correction-withheld", field))
            elif met := edited.apply(prepared(edit)):
                self.subjects[decision.id, place] = edited.kind.label(met[0] or met[1])
                yield met
            elif (warning := finding("correction-stale.item", field, number=decision.id)) not in self.findings:
                self.findings.append(warning)

    def creators(
        self,
        people: list[Person],
        doubts: list[Finding],
        index: DecisionIndex,
        identify: Callable[[list[Affiliation]], list[Affiliation]],
    ) -> tuple[list[Person], list[Finding]]:
        """Return the people after the work's edits and the fixes of names, in the order made, and the doubts left."""
        own, marks = self._decided.all("creators"), ITEM_KINDS["creators"].marks
        if not own and not index.fixes_names:
            return people, doubts

        def prepared(edit: Edit) -> Edit:
            if edit.item:
                person = replace(edit.item, affiliations=identify(edit.item.affiliations), researcher="")
                return replace(edit, item=person)
            if edit.change and edit.change.new_places:
                return replace(edit, change=replace(edit.change, new_places=identify(edit.change.new_places)))
            return edit

        edited = EditedList("creators", people, lambda each: marks(each) | marks(_renamed(each, index, 0, inf)))
        met: list[tuple[Person | None, Person | None]] = []
        last = 0
        for decision in (*own, None):
            renamed = [_renamed(each, index, last, decision.id if decision else inf) for each in edited.items]
            met += [pair for pair in zip(edited.items, renamed, strict=True) if pair[0] is not pair[1]]
            edited.items = renamed
            if decision:
                met += self._apply(edited, decision, prepared)
                last = decision.id
        if not met:
            return people, doubts
        met = _first_and_last(met)
        left = (_still_doubted(each, met, has_people=bool(edited.items)) for each in doubts)
        return edited.items, list(filter(None, left))


def _first_and_last(met: list[tuple[Person | None, Person | None]]) -> list[tuple[Person | None, Person | None]]:
    """Return each person as the source has them and as they ended, since doubts name them as the source does."""
    ends: list[tuple[Person | None, Person | None]] = []
    for before, after in met:
        place = next((at for at, (_, last) in enumerate(ends) if last is not None and last is before), len(ends))
        ends[place : place + 1] = [(ends[place][0] if place < len(ends) else before, after)]
    return ends


def _renamed(person: Person, index: DecisionIndex, after: int, before: float) -> Person:
    while index.fixes_names and (fixes := index.name_fixes(person, after, before)):
        right, after = fixes[0].value, fixes[0].id
        kept = {language: name for language, name in person.names.items() if language}
        person = replace(person, names=kept | right.names, is_group=right.is_group)
    return person


def _still_doubted(
    doubt: Finding, met: list[tuple[Person | None, Person | None]], *, has_people: bool
) -> Finding | None:
    """Return the doubt without the people for whom an edit has settled it, or None if nobody is left."""
    if doubt.code == "no-creators":
        return None if has_people else doubt
    params = dict(doubt.params)
    if not (slot := next((name for name in _NAMING if name in params), None)):
        return doubt
    settled: set[str] = set()
    for before, after in met:
        if _settles(doubt, before, after):
            settled.update(_spellings(after if doubt.code == "owner-not-named" else before))
    names = [name for name in params[slot].split("; ") if fold(name) not in settled]
    return replace(doubt, params=tuple((params | {slot: "; ".join(names)}).items())) if names else None


def _spellings(person: Person | None) -> list[str]:
    return [fold(name.family + name.given) for name in person.names.values()] if person else []


def _settles(doubt: Finding, before: Person | None, after: Person | None) -> bool:
    if doubt.code == "owner-not-named":
        return after is not None
    if before is None or after is None:
        return after is None
    if doubt.code == "name-not-divided":
        return after.is_group or all(name.family for name in after.names.values()) or before.names != after.names
    if doubt.code == "coauthor-by-name":
        return not (after.ids or after.affiliations)
    return doubt.code.startswith("affiliation") and before.affiliations != after.affiliations
