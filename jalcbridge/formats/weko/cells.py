"""The elements of a JPCOAR record as the cells of one row, and what the item type has no place for."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from jalcbridge.formats.jpcoar.nodes import Node
from jalcbridge.formats.weko.item_type import Field, ItemType
from jalcbridge.model.findings import Finding, finding

LONGEST_CELL = 131_072
"""Python's CSV reader, which WEKO uses, refuses a whole file for one longer cell."""
_RENAMED = {"oaire:version": "versiontype"}
_FILLED_IN = ("type/@rdf:resource", "accessRights/@rdf:resource", "versiontype/@rdf:resource")
"""WEKO works these out itself."""
_OPTIONAL = ("xml:lang", "relationType", "nameType", "creatorType")
"""An element still means the same without one of these."""
_STAFF_FIELDS = {"creator": "creators", "fundingReference": "funding", "relation": "relations", "file": "files"}


class Placed(NamedTuple):
    cells: dict[str, str]
    kept: list[Node]
    """The elements that have a cell."""
    findings: list[Finding]


class Placer:
    def __init__(self, item_type: ItemType) -> None:
        self._places = item_type.places
        self._element = lru_cache(maxsize=2048)(self._place_element)
        self._column = lru_cache(maxsize=16384)(self._find_column)

    def place(self, elements: Iterable[Node]) -> Placed:
        placed, counts = Placed({}, [], []), dict[str, int]()
        for node in elements:
            index = counts.get(node.tag, 0)
            cells, findings = self._element(node, index)
            if cells:
                placed.cells.update(cells)
                placed.kept.append(node)
                counts[node.tag] = index + 1
            if findings:
                placed.findings.extend(findings)
        return placed

    def _place_element(self, node: Node, index: int) -> tuple[dict[str, str], list[Finding]]:
        findings: list[Finding] = []
        return self._cells(node, _RENAMED.get(node.tag) or node.tag.rpartition(":")[2], (index,), findings), findings

    def _cells(self, node: Node, path: str, indexes: tuple[int, ...], findings: list[Finding]) -> dict[str, str]:
        cells: dict[str, str] = {}
        if node.children:
            counts: dict[str, int] = {}
            for child in node.children:
                index = counts.get(child.tag, 0)
                if inner := self._cells(child, f"{path}/{child.tag.rpartition(':')[2]}", (*indexes, index), findings):
                    cells |= inner
                    counts[child.tag] = index + 1
        else:
            self._put(cells, path, indexes, node.text, findings)
        if not cells:
            return cells
        for name, value in node.attributes:
            inner_path = f"{path}/@{name}"
            if inner_path in _FILLED_IN or self._put(cells, inner_path, indexes, value, findings):
                continue
            if (field := self._places.get(inner_path)) and (field.is_required or name not in _OPTIONAL):
                return {}
        language = self._places.get(f"{path}/@xml:lang")
        if language and language.is_required and not node.get("xml:lang"):
            findings.append(
                finding("weko-left-out.no-language", _staff_field(path), element=path, value=node.text[:80])
            )
            return {}
        return cells

    def _put(self, cells: dict[str, str], path: str, indexes: tuple[int, ...], value: str, said: list[Finding]) -> bool:
        field = self._places.get(path)
        if not field:
            said.append(finding("weko-no-place", _staff_field(path), element=path))
        elif field.values is not None and value not in field.values:
            said.append(finding("weko-left-out.vocabulary", _staff_field(path), element=path, value=value[:80]))
        elif len(value) > LONGEST_CELL:
            said.append(finding("weko-left-out.too-long", _staff_field(path), element=path, limit=f"{LONGEST_CELL:,}"))
        elif not (column := self._column(path, indexes)):
            said.append(finding("weko-left-out.too-many", _staff_field(path), element=path, value=value[:80]))
        else:
            cells[column] = value
            return True
        return False

    def _find_column(self, path: str, indexes: tuple[int, ...]) -> str:
        field = self._places[path]
        slots = _aligned(field, indexes)
        if slots is None or any(slot >= limit for slot, limit in zip(slots, field.limits, strict=True)):
            return ""
        return field.key.format(*slots)


def _aligned(field: Field, indexes: tuple[int, ...]) -> tuple[int, ...] | None:
    """Return the index in each of a field's lists, or `None` if the element repeats where the field does not.

    A property that is a list counts the outermost element. The other lists count the innermost ones.
    """
    outer = indexes[:1] if field.key.split(".")[2].endswith("]") else ()
    inner, room = indexes[len(outer) :], len(field.limits) - len(outer)
    spare = len(inner) - room
    if spare <= 0:
        return (*outer, *[0] * -spare, *inner)
    return None if any(inner[:spare]) else (*outer, *inner[spare:])


def _staff_field(path: str) -> str:
    top = path.partition("/")[0]
    return _STAFF_FIELDS.get(top, top)
