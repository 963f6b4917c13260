"""Each record against the ledger: is it new, changed or unchanged, and may it have its DOI?"""

from collections.abc import Callable, Collection, Iterable
from itertools import islice
from typing import Protocol

from msgspec.structs import replace

from jalcbridge.decisions.upkeep import Upkeep
from jalcbridge.formats.jalc.model import Content
from jalcbridge.formats.jalc.writer import content_xml
from jalcbridge.ledger.journal import Filing, Outgoing
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.model.destination import Destination
from jalcbridge.model.entry import Absence, Entry, State, digest_of
from jalcbridge.model.findings import Finding, Outcome, finding
from jalcbridge.model.keys import OWN_KEY
from jalcbridge.model.record import Record
from jalcbridge.register.absences import Absences
from jalcbridge.register.holds import holds_of, waiting_for_approval
from jalcbridge.register.lookalikes import Lookalikes
from jalcbridge.register.newer import NewerAtJalc
from jalcbridge.register.requested import Requests
from jalcbridge.register.worklist import Action, Task, Worklist
from jalcbridge.resolve.registry import Registered

_PAGE = 100
_NAMED = 10


class Sources(Protocol):
    """What the catalogue says of the records' works."""

    def absence_of(self, entry: Registered) -> str | None: ...
    def is_extra(self, key: str) -> bool: ...
    def is_unseen(self, key: str) -> bool: ...
    @property
    def spent_floors(self) -> set[str]: ...


class Admission:
    def __init__(
        self,
        worklist: Worklist,
        ledger: Ledger,
        destination: Destination,
        *,
        approve: Collection[str],
        applies_holds: bool,
        adopt: bool,
        chosen: Collection[str] | None,
        updates_only: bool,
        is_private: Callable[[str], bool],
    ) -> None:
        self._worklist, self._ledger, self._name = worklist, ledger, destination.name
        self._approve, self._adopt, self._chosen = approve, adopt, chosen
        self._applies_holds, self._updates_only = applies_holds, updates_only
        self._read_again = (Action.CHANGED, Action.NEW) if destination.is_production else (Action.CHANGED,)
        self._is_first_run = self._name not in ledger.destinations()
        self._registry = ledger.registry(self._name)
        self.lookalikes = Lookalikes(worklist.connection, self._registry)
        self._requests = Requests(ledger.database)
        self._unmet_keys = set(chosen or ())
        self._second_dois: list[Finding] = []
        self._is_private = is_private
        self._sources: Sources | None = None
        self._upkeep = Upkeep(ledger.database, self._name)
        self.absences = Absences()
        self.newer = NewerAtJalc(ledger, self._upkeep)

    @property
    def notices(self) -> list[Finding]:
        """What staff must hear, although it holds no record back."""
        unmet = sorted(self._unmet_keys)[:_NAMED]
        unmet_notices = (finding("key-not-in-input", key=key) for key in unmet)
        return [*self.absences.notices(), *self._second_dois[:_NAMED], *unmet_notices]

    def add(self, records: Iterable[Record], sources: Sources | None = None) -> None:
        """Take the records of one input; `sources` is for those from the catalogue. Each step does a page at a time."""
        self._sources = sources
        self.lookalikes.next_input()
        rest = iter(records)
        while page := list(islice(rest, _PAGE)):
            xmls = [content_xml(record.content) if record.content else "" for record in page]
            with self._ledger.database.reading():
                for record, entry, xml in zip(page, list(map(self._entry, page)), xmls, strict=True):
                    self._add(record, entry, xml)

    def _add(self, record: Record, entry: Entry | None, xml: str) -> None:
        action = Action.BLOCKED if record.outcome is Outcome.BLOCKED else Action.SKIPPED
        task = Task(0, action, record.outcome, record.doi or "")
        record.holds = ()  # Only a record that gets as far as `_objections` waits for approval.
        if entry:
            task.entry, task.entry_doi, task.may_exist = entry.id, entry.doi, entry.may_exist
            task.was_accepted, task.was_rejected = bool(entry.accepted_at), entry.state is State.REJECTED
            task.was_lost_in_queue = entry.state is State.UNKNOWN and self._ledger.was_queued(entry)
        outgoing = self._plan(task, record, record.content, xml, entry) if record.content else None
        if task.action is Action.CHANGED and len(self._second_dois) < _NAMED:
            self._second_dois += (each for each in record.findings if each.id == "second-doi")
        self._unmet_keys.discard(record.key)
        task.is_extra = bool(entry and self._sources and self._sources.is_extra(record.key))
        if self._chosen is not None and record.key not in self._chosen:
            task.action = Action.UNCHOSEN
        if self._updates_only and task.outcome is Outcome.READY and not _is_update(outgoing, entry):
            task.action = Action.UNCHOSEN
        if entry and task.entry and entry.may_exist and self._sources and (entry.absence or not record.content):
            self._note_absence(task, record, entry, self._sources)
        self._worklist.add(task, record, outgoing)
        if record.content and task.action in self._read_again:
            self._worklist.keep(task, record.content)

    def _note_absence(self, task: Task, record: Record, entry: Entry, sources: Sources) -> None:
        registered = self._registry.by_doi(entry.doi)
        absence = sources.absence_of(registered) if registered else None
        task.absence = entry.withdrawn if absence is None else absence
        before = entry.withdrawn if absence is None else entry.absence
        is_known = task.absence == entry.absence and self._upkeep.knows_of_absence(entry)
        self.absences.note(entry.id, entry.key, entry.doi, before, task.absence, is_known=is_known)
        if task.absence and any(each.code == Absence.NOT_PUBLIC for each in record.findings):
            task.absence = Absence.NOT_PUBLIC

    def _entry(self, record: Record) -> Entry | None:
        if self._is_first_run:
            return None
        if record.content:
            return self._ledger.entry(self._name, record.content.doi)
        return next(filter(None, (self._ledger.entry_of_key(self._name, key) for key in record.keys)), None)

    def _plan(self, task: Task, record: Record, content: Content, xml: str, entry: Entry | None) -> Outgoing | None:
        held = entry if entry and entry.may_exist else None
        outgoing = Outgoing(self._filing(record, content, held), content.titles[0].title, content.url, xml)
        if (claimant := self._worklist.claimant(content.doi)) and claimant.outcome is not Outcome.BLOCKED:
            self._repeat(task, outgoing, claimant)
        elif refusal := self._refusal(record, outgoing, held):
            task.block(refusal)
            task.entry, task.was_accepted = 0, False  # They were another work's.
        elif not held and (objections := self._objections(task, record)):
            task.block(*objections)
        else:
            task.targets = tuple(related.value.lower() for related in content.relations if related.type == "DOI")
            task.is_stale = bool(held and not outgoing.filing.is_filed_in(held))
            task.findings += self._twins(record, held) if held else ()
            compare(task, outgoing.xml, held)
            if held and task.action is Action.CHANGED and (objection := self.newer.objection(held, content, xml)):
                task.block(objection)
                task.targets = ()
                if objection.severity != "error":
                    task.action, task.outcome = Action.SKIPPED, Outcome.SKIPPED
                return None
            is_needed = task.outcome is Outcome.READY or task.targets or task.is_stale
            return outgoing if is_needed else None
        return None

    def _repeat(self, task: Task, outgoing: Outgoing, claimant: Task) -> None:
        """JaLC would let the second overwrite the first."""
        key = self._worklist.record(claimant).key
        if self._digest(claimant) == digest_of(outgoing.xml):
            task.action, task.outcome, task.doi = Action.SKIPPED, Outcome.SKIPPED, ""
            task.findings.append(finding("duplicate", key=key))
        else:
            task.block(finding("doi-repeated", "doi", doi=task.doi, key=key))

    def _digest(self, task: Task) -> bytes | None:
        if task.action in (Action.NEW, Action.CHANGED):
            return digest_of(self._worklist.outgoing(task).xml)
        entry = self._ledger.entry(self._name, task.doi)
        return entry.digest if entry and task.action is Action.UNCHANGED else None

    def _refusal(self, record: Record, outgoing: Outgoing, held: Entry | None) -> Finding | None:
        is_ready_made = record.work is None
        if is_ready_made and self._is_private(record.key) and not (held and held.holds(digest_of(outgoing.xml))):
            return finding("turned-private", key=record.key)
        if not held:
            other = self._other_doi(record.key) if is_ready_made else None
            return finding("work-has-doi", "doi", key=record.key, doi=other.doi) if other else None
        if is_ready_made and held.absence == Absence.NOT_PUBLIC and not held.holds(digest_of(outgoing.xml)):
            return finding("turned-private", key=record.key)
        if not set(record.keys).isdisjoint(held.keys) or held.digest == digest_of(outgoing.xml):
            return None
        if is_ready_made or all(key.startswith(OWN_KEY) for key in held.keys):
            return None if self._adopt else finding("doi-of-another.adoptable", "doi", doi=held.doi, key=held.key)
        return finding("doi-of-another", "doi", doi=held.doi, key=held.key)

    def _other_doi(self, key: str) -> Entry | None:
        entry = None if self._is_first_run else self._ledger.entry_of_key(self._name, key)
        return entry if entry and entry.may_exist else None

    def _objections(self, task: Task, record: Record) -> list[Finding]:
        """Return the errors that stand against a new DOI. Warnings go on the task, and holds on the record."""
        found = self._requests.findings(record.key, record.content) if record.content and not record.work else []
        if not any(each.severity == "error" for each in found):
            found += self.lookalikes.findings(record)
        if any(each.severity == "error" for each in found):
            return found
        if record.work is None and not record.key.startswith(OWN_KEY):
            found.append(finding("source-unchecked"))
        task.findings += found
        record.holds = holds_of(record, self._approve, lambda _: False, found)
        return waiting_for_approval(record.holds) if self._applies_holds else []

    def _filing(self, record: Record, content: Content, held: Entry | None) -> Filing:
        """Return what the ledger is to know of the work. It keeps what it knew of copies that this run can't see."""
        first = record.resource.key if record.resource else record.key  # A floor may keep an unseen copy first.
        keys = tuple(dict.fromkeys((first, record.key, *record.keys)))
        filing = Filing(content.doi, keys, record.signature, record.marks, record.researchers)
        if not held:
            return filing
        is_losing = not set(held.researchers).issubset(record.researchers)
        if is_losing and (not self._sources or self._is_partly_known(held, self._sources)):
            filing = replace(filing, researchers=(*record.researchers, *held.researchers))
        if record.work is None:
            keys = (held.key,) if record.key.startswith(OWN_KEY) else keys
            filing = replace(filing, keys=(*keys, record.key))
            if set(record.marks) <= set(held.marks) or held.absence == Absence.NOT_PUBLIC:
                return replace(filing, signature=held.signature, marks=held.marks)
        return filing

    def _is_partly_known(self, held: Entry, sources: Sources) -> bool:
        entry = self._registry.by_doi(held.doi)
        is_floored = bool(entry and entry.has_floor and entry.doi not in sources.spent_floors)
        return is_floored or any(map(sources.is_unseen, held.keys))

    def _twins(self, record: Record, held: Entry) -> list[Finding]:
        others = filter(None, map(self._other_doi, set(record.keys).difference(held.keys)))
        dois = sorted({each.doi for each in others})
        return [finding("two-dois", "doi", doi=held.doi, other=doi) for doi in dois if not self._upkeep.withdrawal(doi)]


def _is_update(outgoing: Outgoing | None, entry: Entry | None) -> bool:
    """Return whether JaLC is known to have the DOI already, at the same URL."""
    return bool(outgoing and entry and entry.accepted_at and outgoing.url == entry.url)


def compare(task: Task, xml: str, entry: Entry | None) -> None:
    """Nothing is sent for a DOI in JaLC's queue: the queued version could land after it."""
    if entry and entry.state is State.SUBMITTED:
        task.action, task.outcome = Action.QUEUED, Outcome.SUBMITTED
    elif entry and entry.holds(digest_of(xml)):
        task.action, task.outcome = Action.UNCHANGED, Outcome.UNCHANGED
    else:
        task.action, task.outcome = Action.CHANGED if task.was_accepted else Action.NEW, Outcome.READY
