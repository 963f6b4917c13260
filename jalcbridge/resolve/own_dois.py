"""DOIs that works bring with them. One is used only where it can be no other work's."""

from msgspec.structs import replace

from jalcbridge.authority.identifiers import normalize_doi
from jalcbridge.catalogue.groups import Group
from jalcbridge.catalogue.items import Items
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import Work
from jalcbridge.resolve.doi_assignment import Assignment, Assignments
from jalcbridge.resolve.registry import Registry


class OwnDois:
    def __init__(self, items: Items, assignments: Assignments, registry: Registry | None, prefix: str) -> None:
        self._items, self._assignments, self._registry, self._prefix = items, assignments, registry, prefix

    def assign(self, work: Work, group: Group, *, is_separate: bool) -> tuple[Assignment, list[Finding]]:
        """Return a work's DOI: the registered one, else its own, else the one that follows from its key."""
        own = (work.own_doi and normalize_doi(work.own_doi)) or ""
        citing = replace(work, dois=[*work.dois, own]) if own else work
        found = self._assignments.of(citing, group, is_separate=is_separate)
        if found.registered:
            differs = work.own_doi and own.lower() != found.doi.lower()
            return found, [finding("own-doi-ignored", "doi", doi=found.doi, own=work.own_doi[:300])] if differs else []
        if work.own_doi:
            if own.partition("/")[0] != self._prefix:
                return found, [finding("own-doi-unusable", "doi", own=work.own_doi[:300], prefix=self._prefix)]
            entry = self._registry.by_doi(own) if self._registry else None
            found = Assignment(own, None, next(iter(entry.keys), entry.doi) if entry else "")
        if not found.holder and (rivals := self._items.bringing(found.doi)):
            found = found._replace(holder=next((key for key in rivals if key not in group.keys), ""))
        return found, []
