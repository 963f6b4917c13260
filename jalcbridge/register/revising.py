"""Changes what JaLC last accepted, with no source: the plan of a move or a withdrawal."""

from collections import Counter
from collections.abc import Callable, Iterator

from jalcbridge.decisions.upkeep import Upkeep
from jalcbridge.errors import InputError
from jalcbridge.formats.jalc.least import is_least, least
from jalcbridge.formats.jalc.model import RelatedContent
from jalcbridge.formats.jalc.reader import parse_content
from jalcbridge.formats.jalc.writer import content_xml, with_url
from jalcbridge.ledger.journal import Filing, Outgoing
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.model.entry import Entry, State
from jalcbridge.model.findings import Finding, Outcome, finding
from jalcbridge.model.record import Record
from jalcbridge.register.admission import compare
from jalcbridge.register.worklist import Action, Task, Worklist
from jalcbridge.resolve.attached import SERVED_NAME

_NAMED = 20
REPLACED = "isReplacedBy"


def revised_xml(xml: str, url: str, doi: str, upkeep: Upkeep, publisher: str) -> str:
    """Return accepted XML with this URL, and as the DOI's withdrawal, or the end of it, has it. All else stays."""
    xml = with_url(xml, url)
    if not (past := upkeep.withdrawals(doi)):
        return xml
    withdrawal, before = upkeep.withdrawal(doi), parse_content(xml)
    is_to_cut = withdrawal and withdrawal.is_cut and not is_least(before)
    content = least(before, publisher) if is_to_cut else before
    ours = {each.replaced_by.lower() for each in past}
    relations = [each for each in content.relations if each.relation != REPLACED or each.value.lower() not in ours]
    if withdrawal:  # The site withholds its files.
        relations = [each for each in relations if not (each.type == "URL" and SERVED_NAME.search(each.value))]
    if withdrawal and withdrawal.replaced_by:
        relations.append(RelatedContent(value=withdrawal.replaced_by, type="DOI", relation=REPLACED))
    content = content.model_copy(update={"relations": tuple(relations)})
    return xml if content == before else content_xml(content)


class Revision:
    """Fills a worklist with registered DOIs."""

    def __init__(self, worklist: Worklist, ledger: Ledger, upkeep: Upkeep, publisher: str) -> None:
        self._worklist, self._ledger, self._upkeep, self._publisher = worklist, ledger, upkeep, publisher
        self._named: list[Finding] = []
        self._left: Counter[str] = Counter()
        self.unsettled: list[int] = []
        """The entries that a deposit must still update: their last update failed, or they link to files that move."""

    def add(self, entry: Entry, url: str, mend: Callable[[str], str] = str) -> None:
        """Plan to send a DOI as JaLC has it, with this URL. `mend` may change the accepted XML first."""
        accepted = self._ledger.accepted_xml(entry)
        if entry.state is State.SUBMITTED:  # The queued version could land after this one.
            return self.leave(entry, finding("not-reached.queued", doi=entry.doi))
        if accepted is None:
            return self.leave(
                entry, finding("not-reached.unknown" if entry.may_exist else "never-registered", doi=entry.doi)
            )
        try:
            xml = self._revise(mend(accepted), url, entry.doi)
            is_behind = entry.state is not State.REGISTERED and self._sent(entry, url) != xml
        except InputError:
            return self.leave(entry, finding("not-reached.invalid", doi=entry.doi))
        if is_behind and entry.state is State.UNKNOWN and not (entry.withdrawn or self._upkeep.withdrawal(entry.doi)):
            # The lost update may have taken a private value off, which the accepted version would put back.
            return self.leave(entry, finding("not-reached.unknown", doi=entry.doi))
        task = Task(0, Action.CHANGED, Outcome.READY, entry.doi, [], entry.id, entry.doi, True, True)
        task.was_rejected = entry.state is State.REJECTED
        if is_behind and task.was_rejected and xml == accepted:  # The rejection stays for staff to see.
            task.action, task.outcome = Action.UNCHANGED, Outcome.UNCHANGED
        else:
            compare(task, xml, entry)
        has_files_there = url != entry.url and f">{entry.url.rpartition('/')[0]}/" in xml.partition("</url>")[2]
        if is_behind or has_files_there or entry.digest is None:
            self.unsettled.append(entry.id)
        outgoing = Outgoing(Filing(entry.doi, (entry.key,), is_as_filed=True), entry.title, url, xml)
        self._worklist.add(task, _record(entry), outgoing if task.action is Action.CHANGED else None)
        return None

    def _revise(self, xml: str, url: str, doi: str) -> str:
        return revised_xml(xml, url, doi, self._upkeep, self._publisher)

    def _sent(self, entry: Entry, url: str) -> str:
        return self._revise(self._ledger.sent_xml(entry) or "", url, entry.doi)

    def leave(self, entry: Entry, why: Finding) -> None:
        """Name a DOI that is not sent. An error blocks it; otherwise it is skipped."""
        is_blocked = why.severity == "error"
        action, outcome = (Action.BLOCKED, Outcome.BLOCKED) if is_blocked else (Action.SKIPPED, Outcome.SKIPPED)
        self._worklist.add(Task(0, action, outcome, entry.doi, [], entry.id, entry.doi), _record(entry, why), None)
        self._left[why.code] += 1
        self._named += [why] if self._left[why.code] <= _NAMED else []

    def notices(self) -> Iterator[Finding]:
        """Yield the first DOIs that are left for each cause, and the number of the rest."""
        yield from self._named
        if more := self._left.total() - len(self._named):
            yield finding("more-left", count=f"{more:,}")


def _record(entry: Entry, *findings: Finding) -> Record:
    return Record(entry.key, Outcome.READY, list(findings), entry.doi, keys=entry.keys)
