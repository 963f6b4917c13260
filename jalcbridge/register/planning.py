"""From what the ledger says of each record to the plan: what will be sent, and what is held back."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from msgspec.structs import replace

from jalcbridge.errors import InputError, JalcBridgeError, SettingsError
from jalcbridge.formats.jalc.reader import parse_content
from jalcbridge.formats.jalc.validated import is_clean
from jalcbridge.formats.jalc.validator import validate
from jalcbridge.formats.jalc.writer import document_bytes
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.messages import Lang
from jalcbridge.model.destination import Destination
from jalcbridge.model.entry import Absence, State
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.intake import IntakeResult
from jalcbridge.model.previews import Preview
from jalcbridge.register.admission import compare
from jalcbridge.register.changes import Difference, changed_finding, differences, fields_of, told
from jalcbridge.register.corrected import EarlierRelease
from jalcbridge.register.preflight import OUTAGES, Preflight
from jalcbridge.register.relations import as_sent, content_as_sent, dangling
from jalcbridge.register.worklist import Action, Task, Worklist
from jalcbridge.settings import Settings

_EXAMPLES = 20
_VALIDATED_TOGETHER = 100


class _Change(NamedTuple):
    key: str
    doi: str
    fields: tuple[str, ...]


class Change(_Change):
    """A changed record. It unpacks as its key, DOI and fields."""

    differences: tuple[Difference, ...] = ()
    """The old and new values, removals first. An old value may have turned private: keep it out of logs."""

    def lines(self, lang: Lang = "en", *, on_screen: bool = False) -> list[str]:
        """Return the differences in words. Removed values are quoted only `on_screen`."""
        return told(self.differences, lang, on_screen=on_screen)


@dataclass
class Plan:
    """How many records a deposit will treat in each way."""

    destination: Destination
    new: int = 0
    changed: int = 0
    unchanged: int = 0
    queued: int = 0
    """Still in JaLC's queue from an earlier run."""
    blocked: int = 0
    skipped: int = 0
    fields: Counter[str] = field(default_factory=Counter)
    """For each field, the number of records in which it has changed."""
    changes: list[Change] = field(default_factory=list)
    """The first few changed records, those with removals first. Every one has a `changed` finding."""
    notices: list[Finding] = field(default_factory=list)
    """What is said of whole files, and of registered works that the input lacks."""
    obstacles: list[JalcBridgeError] = field(default_factory=list)
    """In a dry run, what would have stopped a real one."""
    removals: int = 0
    """How many of the changed records lose a registered value."""
    intake: IntakeResult | None = None
    """What the input changed in the catalogue, or in a dry run would change."""
    sheet: Preview | None = None
    """What the settings' sheet of corrections changed."""
    corrected: int = 0
    """How many of the changed records an earlier release last sent, and nobody is known to have edited since."""


@dataclass
class Planner:
    """Each step passes once over the worklist. Take them in the order written."""

    worklist: Worklist
    ledger: Ledger
    plan: Plan
    settings: Settings
    progress: Callable[[str, int, int | None], None]
    unchecked: int = 0
    """How many records are held back because a server could not be asked about them."""

    def validate(self) -> None:
        tasks, done = self.worklist.tasks(Action.NEW, Action.CHANGED), 0
        while chunk := [(task, self.worklist.outgoing(task).xml) for task in islice(tasks, _VALIDATED_TOGETHER)]:
            if not is_clean(document_bytes((xml for _, xml in chunk), site_id=self.settings.site_id)):
                for task, xml in chunk:
                    self._add(task, self._faults(xml))
            done += len(chunk)
            self.progress("validating", done, None)

    def _faults(self, content: str) -> list[Finding]:
        faults = validate(document_bytes([content], site_id=self.settings.site_id))
        return [fault.as_finding() for fault in faults if fault.severity == "error"]

    def clear(self, action: Action, preflight: Preflight, *, adopt: bool, limit: int | None = None) -> None:
        """Production's checks, which ask the network. They end early once more than `limit` records have passed."""
        total, passed = self.worklist.actions()[action], 0
        for done, task in enumerate(self.worklist.tasks(action), 1):
            if done == 1:
                self.progress("checking", 0, total)
            content = self.worklist.content(task)
            if faults := self._site_faults(preflight, content.doi.partition("/")[0]):
                self._add(task, faults)
            else:
                record = replace(self.worklist.record(task), content=content)
                entry = self.ledger.entry(self.plan.destination.name, task.doi) if task.was_accepted else None
                url = entry.url if entry and entry.state is not State.UNKNOWN else ""
                self._add(task, preflight.findings(record, is_new=not task.may_exist, adopt=adopt, registered_url=url))
                self.unchecked += any(each.id in OUTAGES for each in task.findings)
            self.progress("checking", done, total)
            passed += task.action is action and not task.may_exist
            if limit is not None and passed > limit:
                return

    def _site_faults(self, preflight: Preflight, prefix: str) -> list[Finding]:
        """A wrong prefix in the settings stops the run; one record's own blocks only that record."""
        try:
            preflight.check_site(prefix, self.settings.site_id)
        except SettingsError:
            if prefix == self.settings.prefix:
                raise
            return [finding("other-prefix", "doi", prefix=prefix, site_id=self.settings.site_id)]
        return []

    def _add(self, task: Task, findings: list[Finding]) -> None:
        if any(each.severity == "error" for each in findings):
            task.block(*findings)
        else:
            task.findings += findings
        self.worklist.save(task)

    def settle_relations(self) -> Iterator[Task]:
        """Leave out what would point at nothing, and yield each task whose XML is thereby another."""
        for task in self.worklist.related(Action.NEW, Action.CHANGED, Action.UNCHANGED):
            if (dropped := dangling(self.worklist, task)) != task.dropped:
                task.dropped = dropped
                yield task

    def compare_again(self, task: Task) -> None:
        compare(task, as_sent(self.worklist, task).xml, self.ledger.entry(self.plan.destination.name, task.doi))
        self.worklist.save(task)

    def describe(self) -> None:
        """Fill in the plan."""
        losing: list[Change] = []
        others: list[Change] = []
        earlier = EarlierRelease(self.ledger.database)
        inherited = earlier.entries()
        for task in self.worklist.tasks(Action.CHANGED):
            found = self._differences(task)
            task.change = changed_finding(found)
            self.worklist.save(task)
            loses = any(each.is_removal for each in found)
            self.plan.removals += loses
            if task.entry in inherited:
                self.plan.corrected += earlier.explains(task.entry, self.worklist.record(task), found)
            self.plan.fields.update(fields := fields_of(found))
            if len(examples := losing if loses else others) < _EXAMPLES:
                examples.append(Change(self.worklist.outgoing(task).filing.keys[0], task.doi, fields))
                examples[-1].differences = found
        self.plan.changes = (losing + others)[:_EXAMPLES]
        for action, count in self.worklist.actions().items():
            if action is not Action.UNCHOSEN:
                setattr(self.plan, action.value, count)

    def _differences(self, task: Task) -> tuple[Difference, ...]:
        """Return what differs from the accepted version: nothing, if that no longer passes today's rules."""
        entry = self.ledger.entry(self.plan.destination.name, task.doi)
        try:
            accepted = parse_content((entry and self.ledger.accepted_xml(entry)) or "")
        except InputError:
            return ()
        found = differences(accepted, content_as_sent(self.worklist, task))
        if entry and entry.absence == Absence.NOT_PUBLIC:
            return tuple(each._replace(is_private=each.kind != "url") for each in found)
        return found
