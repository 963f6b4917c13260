"""An item type: which of its fields holds each JPCOAR element."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from jalcbridge.resources import mapping_rows

_LANGUAGES = "ja|ja-Kana|en|fr|it|de|es|zh-cn|zh-tw|ru|la|ms|eo|ar|el|ko"


class Field(NamedTuple):
    key: str
    """Its column's key, with `{}` for each index: `.metadata.item_1[{}].subitem_title`."""
    label: str
    limits: tuple[int, ...]
    """How many each of its lists may hold."""
    values: frozenset[str] | None = None
    """Its closed list, if it has one."""
    is_required: bool = False
    """Its neighbours can't stand without it."""


@dataclass
class Property:
    key: str
    label: str
    is_required: bool = False
    is_hidden: bool = False
    fields: dict[str, Field] = field(default_factory=dict)
    """By their dotted names, without indexes."""
    mapping: dict[str, str] = field(default_factory=dict)
    """The field of each element that the item type's own mapping names."""


@dataclass
class ItemType:
    name: str
    schema_url: str
    """WEKO reads the item type's number from its end."""
    places: dict[str, Field]
    """By JPCOAR path without prefixes, such as `creator/creatorName/@xml:lang`."""
    required: list[Property]


@cache
def _standard_kinds() -> list[list[dict[str, str]]]:
    kinds = defaultdict(list)
    for row in mapping_rows("weko-fields.csv"):
        kinds[row["kind"]].append(row)
    return list(kinds.values())


def places_of(properties: Iterable[Property], *, has_mapping: bool) -> dict[str, Field]:
    """Return the field of each element. Of several properties for one, the first that is for nothing else is used.

    With `has_mapping`, WEKO's standard fields only fill the gaps of properties that are mapped to their element.
    """
    offers = [(each, _places(each, has_mapping)) for each in properties if each.is_required or not each.is_hidden]
    offers.sort(key=lambda offer: (not offer[0].is_required, len(set(map(_top, offer[1])))))
    places: dict[str, Field] = {}
    for _, offered in offers:
        taken = set(map(_top, places))
        places |= {path: each for path, each in offered.items() if _top(path) not in taken}
    return places


def _top(path: str) -> str:
    return path.partition("/")[0]


def _places(one: Property, has_mapping: bool) -> dict[str, Field]:
    places = {path: one.fields[name] for path, name in one.mapping.items() if name in one.fields}
    mapped = set(map(_top, places))
    for rows in _standard_kinds():
        if rows[0]["field"] not in one.fields:
            continue
        for row in rows:
            found = one.fields.get(row["field"])
            if found and not has_mapping and row["values"]:
                listed = _LANGUAGES if row["values"] == "languages" else row["values"]
                found = found._replace(values=frozenset(listed.split("|")))
            if found and (not has_mapping or _top(row["element"]) in mapped):
                places.setdefault(row["element"], found)
    if language := places.get("title/@xml:lang"):
        places["title/@xml:lang"] = language._replace(is_required=True)
    return places
