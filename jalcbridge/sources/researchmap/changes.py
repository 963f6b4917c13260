"""A download set against the catalogue.

researchmap never says that a record was deleted, and tells a key for public records nothing of one that has turned
private. Both show only by their absence from the whole list, so the whole list is what is compared.
"""

from collections.abc import Collection, Iterable, Iterator

from jalcbridge.model.work import PROJECT, Work
from jalcbridge.sources.downloads import Held
from jalcbridge.sources.options import Options
from jalcbridge.sources.researchmap.keys import key_of
from jalcbridge.sources.researchmap.listing import time_of_change
from jalcbridge.sources.researchmap.mapping import PROFILE, record_types
from jalcbridge.sources.researchmap.objects import UNCHANGED, read_object
from jalcbridge.sources.researchmap.values import Json


class Comparison:
    """`since` leaves out the works that are older. With none, and unless `whole`, a held work is saved as its ID."""

    def __init__(self, held: Held, types: Collection[str], *, since: str, whole: bool, sees_private: bool) -> None:
        self._held, self._types, self._since, self._whole, self._sees_private = held, types, since, whole, sees_private
        self.unchanged = self.withdrawn = 0

    def lines(self, whole_list: Iterable[Json]) -> Iterator[Json]:
        listed: set[str] = set()
        members: dict[str, None] = {}
        for line in whole_list:
            target = line["insert"]
            kind = str(target.get("type"))
            listed.add(key_of(kind, target.get("id")))
            members[str(target.get("id" if kind == PROFILE else "user_id"))] = None
            is_work = kind in record_types() and record_types()[kind].kind == "work" and kind != PROJECT
            if not (is_work and isinstance(line.get("merge"), dict)):
                yield line
            elif self._since:
                yield from [] if "" < time_of_change(line["merge"]) < self._since else [line]
            else:
                yield line if self._whole else self._shortened(line)
        for member in members:
            for key in sorted(self._held.keys_of(key_of(PROFILE, member)) - listed):
                yield from self._withdrawal(key, member)

    def _shortened(self, line: Json) -> Json:
        work = next(iter(read_object(line, "", "", Options()) or ()), None)
        if not (isinstance(work, Work) and self._held.has(work)):
            return line
        self.unchanged += 1
        return {"insert": line["insert"], UNCHANGED: {"rm:modified": work.modified}}

    def _withdrawal(self, key: str, member: str) -> Iterator[Json]:
        """Where private records are not listed, a missing one may be private, and so is treated as private."""
        kind, _, number = key.partition(":")[2].partition(":")
        if kind in self._types and number.isdecimal() and key == key_of(kind, number):
            self.withdrawn += 1
            target = {"type": kind, "id": number, "user_id": member}
            yield {"delete": target} if self._sees_private else {"insert": target, "merge": {"display": "closed"}}
