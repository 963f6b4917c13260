"""Keeping ready-made XML from giving a DOI to a work that has one from the repository, or has asked WEKO for one."""

from collections.abc import Iterator

from jalcbridge.catalogue.copies.likeness import Likeness
from jalcbridge.catalogue.copies.traits import marks_of, signature_and_marks, traits_of
from jalcbridge.catalogue.index import number_of
from jalcbridge.catalogue.items import Items
from jalcbridge.formats.jalc.identity import work_of
from jalcbridge.formats.jalc.model import Content
from jalcbridge.ledger.registry import LedgerMemory
from jalcbridge.model.findings import Finding, finding
from jalcbridge.register.lookalikes import likeness_of_signatures
from jalcbridge.sources.keys import ITEMS
from jalcbridge.store.database import Database
from jalcbridge.store.exports import Exports

_COPIES = f"""WITH RECURSIVE copy (key) AS (VALUES (?) UNION SELECT other FROM pair JOIN copy USING (key)
    WHERE likeness = {Likeness.SAME} OR tie) SELECT key FROM copy"""
_SHARING = "SELECT DISTINCT key FROM blocking JOIN item ON id = item WHERE mark = ?"


class Requests:
    """The works of the catalogue need none of this: the resolver skips them."""

    def __init__(self, database: Database) -> None:
        self._database, self._exports = database, Exports(database)
        self._items = Items(database.connection, LedgerMemory(database), cached=0)
        has_items = database.value("SELECT 1 FROM item WHERE key GLOB ? LIMIT 1", (f"{ITEMS}*",))
        self._has_any = bool(self._exports or has_items)

    def findings(self, key: str, content: Content) -> list[Finding]:
        """Return an error if the record is of such a work, by its key or its values, or a warning if it may be."""
        near = []
        for other, verdict in self._alike(key, content) if self._has_any else ():
            copies = [each for (each,) in self._database.rows(_COPIES, (other,))]
            items = filter(None, (self._items.description(each) for each in copies if each.startswith(ITEMS)))
            if granted := next((each.repository_doi for each in items if each.repository_doi), ""):
                if granted.lower() != content.doi.lower() and verdict is Likeness.SAME:
                    return [finding("work-has-doi.alike", "doi", doi=granted)]
            elif request := self._exports.request(copies):
                if verdict is Likeness.SAME:
                    return [finding("requested-in-weko.xml", "doi", key=other, package=request.package)]
                near.append(finding("near-duplicate", "title", key=other))
        return near[:1]

    def _alike(self, key: str, content: Content) -> Iterator[tuple[str, Likeness]]:
        yield key, Likeness.SAME
        work = work_of(content, key)
        signature = signature_and_marks(work)[0]
        marks = map(number_of, marks_of(traits_of(work)))
        for other in sorted({each for mark in marks for (each,) in self._database.rows(_SHARING, (mark,))}):
            theirs = self._items.description(other)
            if theirs and (verdict := likeness_of_signatures(signature, signature_and_marks(theirs)[0])):
                yield other, verdict
