"""A relation is sent only if the DOI that it points to exists, or is about to."""

from msgspec.structs import replace

from jalcbridge.formats.jalc.model import Content
from jalcbridge.formats.jalc.writer import content_xml
from jalcbridge.ledger.journal import Outgoing
from jalcbridge.model.findings import Outcome
from jalcbridge.register.worklist import Action, Task, Worklist


def dangling(worklist: Worklist, task: Task) -> tuple[str, ...]:
    """The task's targets that are this run's to register, and as things stand won't be."""
    return tuple(doi for doi in task.targets if (target := worklist.claimant(doi)) and not _will_exist(target))


def _will_exist(target: Task) -> bool:
    if target.was_accepted or target.outcome is Outcome.REGISTERED:
        return True
    is_on_its_way = target.action in (Action.NEW, Action.QUEUED) and target.outcome is not Outcome.REJECTED
    return is_on_its_way and not target.was_rejected


def as_sent(worklist: Worklist, task: Task) -> Outgoing:
    """Without the relations in `task.dropped`."""
    outgoing = worklist.outgoing(task)
    return replace(outgoing, xml=content_xml(content_as_sent(worklist, task))) if task.dropped else outgoing


def content_as_sent(worklist: Worklist, task: Task) -> Content:
    content = worklist.content(task)
    kept = tuple(each for each in content.relations if each.type != "DOI" or each.value.lower() not in task.dropped)
    return content.model_copy(update={"relations": kept})
