"""Keeps private in a restored catalogue what turned private after its backup was made."""

import sqlite3
from collections.abc import Iterable

from msgspec.structs import replace

from jalcbridge.catalogue.deliveries import Deliveries
from jalcbridge.catalogue.rows import Presence, Version
from jalcbridge.catalogue.versions import trimmed
from jalcbridge.catalogue.writing import Writer
from jalcbridge.store.witness import Hidden


def hide(connection: sqlite3.Connection, writer: Writer, intake: int, records: Iterable[Hidden]) -> None:
    """Forget each private record, and trim each public one, unless the catalogue's version is the newer."""
    order, deliveries = Deliveries(connection).order, dict[float, int]()
    for each in records:
        held = writer.versions(each.key)
        standing = [version for version in held if not version.is_former]
        public = [version for version in standing if version.presence == Presence.PUBLIC]
        presence, data = (Presence.PUBLIC, each.data.encode()) if each.data else (Presence.PRIVATE, None)
        later = Version(0, each.key, each.kind, each.found_in, presence, each.owner, each.modified, [], "", data, None)
        shown = [(old, left) for old in public if old.slot == later.slot and (left := trimmed(old, later))]
        if not shown and (data or any(version.presence == Presence.PRIVATE for version in standing)):
            continue
        if each.dated not in deliveries:
            insert = "INSERT INTO delivery (name, dated, first_intake, last_intake) VALUES ('', ?1, ?2, ?2)"
            deliveries[each.dated] = connection.execute(insert, (each.dated, intake)).lastrowid or 0
        later = replace(later, deliveries=[deliveries[each.dated]], first_intake=intake, last_intake=intake)
        if any(order.compare(later, version) < 0 for version in public):
            continue
        if not data:
            writer.forget(held)
            writer.add(later)
        for old, left in shown:
            writer.forget([version for version in held if version.slot == old.slot])
            writer.add(replace(old, id=0, data=left, raw=None, edited=intake))
