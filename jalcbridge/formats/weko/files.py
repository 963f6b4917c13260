"""A work's files as WEKO has them: with a name, who may see each from when, and WEKO's code for its licence."""

import re
from collections.abc import Iterable
from urllib.parse import unquote, urlsplit

from jalcbridge.formats.jpcoar.files import file_size, is_full_text
from jalcbridge.formats.jpcoar.nodes import Node, parent
from jalcbridge.model.resource import File

_KINDS = ("BY", "BY-SA", "BY-ND", "BY-NC", "BY-NC-SA", "BY-NC-ND")
_IN_WEKOS_ORDER = (*(f"CC-{kind}-{version}" for version in ("4.0", "3.0") for kind in _KINDS), "CC0-1.0")
_LICENCES = {name: f"license_{number}" for number, name in enumerate(_IN_WEKOS_ORDER)}
_UNSAFE = re.compile(r'[\x00-\x1f\\/:*?"<>|]')
_LONGEST_NAME = 200
"""In bytes."""


def file_names(files: Iterable[File]) -> list[str]:
    """Return a name for each file that any system can store, and that no other file of the work has."""
    names: list[str] = []
    for file in files:
        given = file.name or unquote(urlsplit(file.url).path.rpartition("/")[2])
        stem, dot, ending = (_UNSAFE.sub("_", given).strip(". ") or "file").rpartition(".")
        stem, ending = (stem, dot + ending) if dot and len(ending) < 10 else (stem + dot + ending, "")
        stem = stem.encode()[:_LONGEST_NAME].decode(errors="ignore")
        name, turn = stem + ending, 1
        while name.lower() in map(str.lower, names):
            name = f"{stem}-{(turn := turn + 1)}{ending}"
        names.append(name)
    return names


def file_element(file: File, name: str, today: str) -> Node:
    """Return a file in the terms of `mappings/weko-fields.csv`. One that is not attached is only linked to."""
    licence = _LICENCES.get(file.licence.upper(), "license_free") if file.licence else ""
    values = {
        "filename": name,
        "URI": "" if file.is_attached else file.url,
        "objectType": "fulltext" if is_full_text(file) else "other",
        "mimeType": file.media_type,
        "extent": file_size(file),
        "access": "open_date" if file.embargo > today else "open_access",
        "licence": licence,
        "licenceText": file.licence if licence == "license_free" else "",
    }
    opens = Node("opens", max(file.embargo, today), (("dateType", "Available"),))
    return parent("jpcoar:file", [*(Node(tag, value) for tag, value in values.items() if value), opens])
