"""A `Resource` as one item of a package, and what it lacks for a DOI."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from jalcbridge.formats.jpcoar.files import is_full_text
from jalcbridge.formats.jpcoar.nodes import Node, parent
from jalcbridge.formats.jpcoar.record import record_of
from jalcbridge.formats.jpcoar.relations import doi_url, relation
from jalcbridge.formats.jpcoar.rules import lacks_for_doi
from jalcbridge.formats.weko.cells import Placed, Placer
from jalcbridge.formats.weko.files import file_element, file_names
from jalcbridge.formats.weko.item_type import ItemType
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.resource import File, Resource
from jalcbridge.store.blobs import is_intact

_FORMULA_MARKS = ("=", "+", "-", "@")
_ESSENTIAL = {"dc:title": "title", "dc:type": "type"}


class Item(NamedTuple):
    cells: dict[str, str]
    files: list[tuple[str, Path]]
    """The name and the bytes of each attached file, in the order of their columns."""
    lacks: list[str]
    """The JPCOAR elements without which WEKO or IRDB grants no DOI."""


class Items:
    """`stored` returns where an attached file's bytes are."""

    def __init__(self, item_type: ItemType, today: str, stored: Callable[[File], Path]) -> None:
        self._type, self._placer, self._today, self._stored = item_type, Placer(item_type), today, stored
        self._holds_back = {"file/access", "file/opens"} <= item_type.places.keys()

    def item_of(self, resource: Resource) -> tuple[Item | None, list[Finding]]:
        """Return the item and what was left out of it, or `None` and the errors for which it would be refused."""
        record, findings = record_of(resource, self._today)
        if not record:
            return None, findings
        files = self._files(resource, findings)
        names = file_names(files)
        elements = [each for each in record.children if each.tag not in ("jpcoar:identifier", "jpcoar:file")]
        if resource.doi:  # WEKO makes an item's identifiers itself.
            elements.append(relation("isIdenticalTo", "DOI", doi_url(resource.doi)))
        elements += [file_element(file, name, self._today) for file, name in zip(files, names, strict=True)]
        placed = self._placer.place(elements)
        findings += dict.fromkeys(placed.findings)
        attached = [(name, self._stored(file)) for file, name in zip(files, names, strict=True) if file.is_attached]
        if errors := list(self._errors(placed, files, attached)):
            return None, [*errors, *findings]
        if formula := next((value for value in placed.cells.values() if value.startswith(_FORMULA_MARKS)), ""):
            findings.append(finding("weko-formula", value=formula[:40]))
        return Item(placed.cells, attached, _lacks(placed.kept, files)), findings

    def _files(self, resource: Resource, findings: list[Finding]) -> list[File]:
        """Return the files that go with it, the attached ones first. A link under embargo can't be held back."""
        files = [each for each in resource.files if self._may_go(each)]
        if files and "file/filename" not in self._type.places:
            findings.append(finding("weko-no-place", "files", element="file"))
            return []
        return sorted(files, key=lambda each: not each.is_attached)

    def _may_go(self, file: File) -> bool:
        if file.is_attached:
            return bool(file.path) or file.is_embargoed
        return bool(file.url) and file.embargo <= self._today

    def _errors(self, placed: Placed, files: list[File], attached: list[tuple[str, Path]]) -> Iterator[Finding]:
        tags = {each.tag for each in placed.kept}
        if lacking := [field for tag, field in _ESSENTIAL.items() if tag not in tags]:
            yield from (finding(f"weko-refuses.{field}", field) for field in lacking)
            return
        for one in self._type.required:
            starts = f".metadata.{one.key}[", f".metadata.{one.key}."
            if not any(column.startswith(starts) for column in placed.cells):
                yield finding("weko-refuses.required", name=one.label)
        if files:
            is_cut = any(each.field == "files" and each.code == "weko-left-out" for each in placed.findings)
            if is_cut or (not self._holds_back and any(each.embargo > self._today for each in files)):
                yield finding("weko-refuses.files", "files")
        for file, (name, path) in zip(files, attached, strict=False):
            if not is_intact(path, file.checksum):
                yield finding("weko-refuses.file-lost", "files", name=name)


def _lacks(kept: list[Node], files: list[File]) -> list[str]:
    """WEKO asks every type for a file, and IRDB asks articles and books for their full text."""
    lacks = lacks_for_doi(parent("jpcoar:jpcoar", kept), any(map(is_full_text, files)))
    dated = any(each.tag == "datacite:date" and each.get("dateType") == "Issued" for each in kept)
    return list(dict.fromkeys((*lacks, *["datacite:date"] * (not dated), *["jpcoar:file"] * (not files))))
