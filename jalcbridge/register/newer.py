"""Holds back an update that would undo what JaLC was sent after the backup that the store was restored from."""

from jalcbridge.decisions.upkeep import Upkeep
from jalcbridge.errors import InputError
from jalcbridge.formats.jalc.model import Content
from jalcbridge.formats.jalc.reader import parse_content
from jalcbridge.ledger import recovering
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.model.entry import Entry, digest_of
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.upkeep import OVERWRITE, Concern
from jalcbridge.register.changes import Difference, differences, fields_of


class NewerAtJalc:
    def __init__(self, ledger: Ledger, upkeep: Upkeep) -> None:
        self._ledger, self._upkeep = ledger, upkeep
        self._dois = recovering.newer_dois(ledger.database, upkeep.destination)
        self._held: dict[int, tuple[str, str]] = {}

    def objection(self, entry: Entry, content: Content, xml: str) -> Finding | None:
        """Return why this version must not be sent: an error, or a remark if staff chose to keep JaLC's."""
        if entry.doi not in self._dois or not (fields := ", ".join(fields_of(self._undone(entry, content)))):
            return None
        version = digest_of(xml).hex()
        if self._upkeep.is_noted(OVERWRITE, entry.doi, version):
            return None
        self._held[entry.id] = version, fields
        is_kept = self._upkeep.is_noted(Concern.NEWER, entry.doi, version)
        return finding("newer-at-jalc.kept" if is_kept else "newer-at-jalc", doi=entry.doi, fields=fields)

    def store(self) -> None:
        """Put what was held back in the inbox."""
        recovering.hold_back(self._ledger.database, self._held)

    def _undone(self, entry: Entry, content: Content) -> list[Difference]:
        if not (shown := self._ledger.accepted_content(entry)):
            return []
        database, coming = self._ledger.database, differences(shown, content)
        try:
            lost = differences(parse_content(recovering.restored_xml(database, entry.id)), shown)
        except InputError:  # The backup lacked the DOI, so only a later input can speak for its values.
            is_stale = recovering.is_from_backup(database, entry.keys)
            return [each for each in coming if each.kind == "url" or (is_stale and each.old)]
        return [each for each in coming if any(_undoes(each, other) for other in lost)]


def _undoes(coming: Difference, lost: Difference) -> bool:
    """Return whether a change puts back a value that had gone, takes off one that had come, or leaves a new URL."""
    if coming.kind != lost.kind:
        return False
    is_back = not _values(coming.new).isdisjoint(_values(lost.old))
    return is_back or coming.kind == "url" or (coming.is_removal and bool(_values(coming.old) & _values(lost.new)))


def _values(joined: str) -> set[str]:
    """Return the values that a difference joins. A whole creator goes by their first name."""
    return {each.partition(" | ")[0] for each in joined.split("; ")} - {""}
