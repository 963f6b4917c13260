"""Read an item type from WEKO's export of it (a zip, or its ItemType.json) or from its TSV or CSV template."""

import json
import re
import zipfile
import zlib
from collections.abc import Iterator
from io import BytesIO
from itertools import dropwhile, islice
from pathlib import Path
from typing import Any

from jalcbridge.errors import InputError
from jalcbridge.formats.weko.item_type import Field, ItemType, Property, places_of
from jalcbridge.streams import as_utf8
from jalcbridge.tables import read_sheets

LARGEST_FILE = 32 << 20
_ANY_NUMBER = 9999
_INDEX = re.compile(r"\[\d+\]")
_ESSENTIAL = ("title", "title/@xml:lang", "type")


def read_item_type(path: Path) -> ItemType:
    """Raise `InputError` unless the file is an item type that has a title, with its language, and a resource type."""
    try:
        with path.open("rb") as file:
            data = _bounded(file.read(LARGEST_FILE + 1), path)
    except OSError as error:
        raise InputError("export.item-type-unreadable", path=path, cause=error.strerror or error) from error
    try:
        found = _from_bytes(data, path)
    except (ValueError, LookupError, TypeError, AttributeError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError("export.not-an-item-type", path=path) from error
    if lacking := [name for name in _ESSENTIAL if name not in found.places]:
        raise InputError("export.no-resource-type" if lacking == ["type"] else "export.no-title", path=path)
    return found


def _bounded(data: bytes, path: Path) -> bytes:
    if len(data) > LARGEST_FILE:
        raise InputError("export.item-type-too-large", path=path, limit=LARGEST_FILE >> 20)
    return data


def _from_bytes(data: bytes, path: Path) -> ItemType:
    if not data.startswith(b"PK"):
        text = as_utf8(BytesIO(data)).read()
        return _from_export(json.loads(text), None) if text.lstrip().startswith(b"{") else _from_template(data, path)
    with zipfile.ZipFile(BytesIO(data)) as archive:
        members = {name.rpartition("/")[2]: name for name in archive.namelist() if "__MACOSX" not in name}

        def read(name: str) -> bytes:
            with archive.open(members[name]) as member:
                return _bounded(member.read(LARGEST_FILE + 1), path)

        if "ItemType.json" in members:
            mapping = json.loads(read("ItemTypeMapping.json")) if "ItemTypeMapping.json" in members else {}
            return _from_export(json.loads(read("ItemType.json")), mapping.get("mapping"))
        tables = [name for name in members if name.lower().endswith((".tsv", ".csv"))]
        return _from_template(read(tables[0]) if len(tables) == 1 else data, path)


def _from_export(export: dict[str, Any], mapping: dict[str, Any] | None) -> ItemType:
    render, schema = export["render"], export["schema"]
    mapping = mapping or render["table_row_map"]["mapping"]
    listed = render.get("meta_list") or {}
    properties = []
    for key in dict.fromkeys((*render.get("table_row", ()), *schema["properties"])):
        shape = schema["properties"].get(key)
        if not shape or key == "pubdate" or key.startswith("system_"):
            continue
        about = listed.get(key) or {}
        label = str(about.get("title") or shape.get("title") or key)
        one = Property(key, label, key in schema.get("required", ()), bool(about.get("option", {}).get("hidden")))
        one.fields = dict(_fields(shape, f".metadata.{key}", label, "", (), is_required=False))
        one.mapping = dict(_mapped((mapping.get(key) or {}).get("jpcoar_mapping"), ""))
        properties.append(one)
    number = int(export["id"])
    name = f"{render['table_row_map'].get('name', '')}({number})"
    required = [each for each in properties if each.is_required]
    return ItemType(
        name, f"https://localhost/items/jsonschema/{number}", places_of(properties, has_mapping=True), required
    )


def _fields(
    shape: dict[str, Any], key: str, label: str, name: str, limits: tuple[int, ...], *, is_required: bool
) -> Iterator[tuple[str, Field]]:
    if shape.get("type") == "array" and isinstance(shape.get("items"), dict):
        limits = (*limits, int(shape.get("maxItems") or _ANY_NUMBER))
        yield from _fields(shape["items"], key + "[{}]", label + "[{}]", name, limits, is_required=is_required)
    elif "properties" in shape:
        for part, inner in shape["properties"].items():
            names = f"{key}.{part}", f"{label}.{inner.get('title') or part}", f"{name}.{part}".lstrip(".")
            yield from _fields(inner, *names, limits, is_required=part in shape.get("required", ()))
    else:
        values = frozenset(filter(None, shape["enum"])) if "enum" in shape else None
        yield name, Field(key, label, limits, values, is_required)


def _mapped(mapping: object, path: str) -> Iterator[tuple[str, str]]:
    """Yield each element with its field. Of several fields, which WEKO parts with commas, the first is written."""
    if isinstance(mapping, dict):
        for name, inner in mapping.items():
            if name == "@attributes":
                yield from _mapped({f"@{attribute}": value for attribute, value in inner.items()}, path)
            else:
                yield from _mapped(inner, path if name == "@value" else f"{path}/{name}".lstrip("/"))
    elif isinstance(mapping, str) and mapping:
        yield path, mapping.partition(",")[0].strip()


def _from_template(data: bytes, path: Path) -> ItemType:
    try:
        rows = (row.cells for row in islice(next(read_sheets(BytesIO(data), str(path))).rows, 20))
        first, keys, *rest = islice(dropwhile(lambda cells: cells[0] != "#ItemType", rows), 5)
    except (InputError, StopIteration) as error:
        raise ValueError from error
    if not re.search(r"/[0-9]+$", first[2]) or keys[0] != "#.id" or len(rest) < 3:
        raise ValueError
    labels, options = ([*row, *[""] * len(keys)] for row in (rest[0], rest[2]))
    properties: dict[str, Property] = {}
    for key, label, option in zip(keys, labels, options, strict=False):
        own, _, name = _INDEX.sub("", key).removeprefix(".metadata.").partition(".")
        if key.startswith(".metadata.") and name:
            one = properties.setdefault(own, Property(own, _INDEX.sub("", label).partition(".")[0] or own))
            one.is_required |= "Required" in option
            one.is_hidden = "Hide" in option and (one.is_hidden or not one.fields)
            limits = (_ANY_NUMBER,) * len(_INDEX.findall(key))
            one.fields.setdefault(name, Field(_INDEX.sub("[{}]", key), _INDEX.sub("[{}]", label), limits))
    required = [each for each in properties.values() if each.is_required]
    return ItemType(first[1], first[2], places_of(properties.values(), has_mapping=False), required)
