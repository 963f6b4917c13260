"""The JSON objects that researchmap writes: export and import lines, API items, and API lists."""

import re
from functools import cache

from jalcbridge.model.findings import finding
from jalcbridge.model.work import Item, Omitted
from jalcbridge.sources.options import Options
from jalcbridge.sources.researchmap import unstated
from jalcbridge.sources.researchmap.mapping import PROFILE, record_types
from jalcbridge.sources.researchmap.records import Record, items_of
from jalcbridge.sources.researchmap.values import Json, string, word

_ACTIONS = ("insert", "update", "delete")
UNCHANGED, SINCE = "jalcbridge:unchanged", "jalcbridge:since"
"""What `fetch` adds to a line: in place of a record that the catalogue has, and to the first of a partial download."""
BODIES = ("merge", "similar_merge", "force", "doc", UNCHANGED)
_IMPORT_LINE = r'"(?:insert|update|delete)"\s*:\s*\{\s*"(?:type|id|user_id|permalink)"'
_ADDRESS = r"researchmap\.jp/[^/]+/([a-z_]+)/([0-9]+)"


def has_researchmap_marks(head: bytes) -> bool:
    """Return whether the start of a JSON text holds names that only researchmap uses."""
    types, titles = "|".join(record_types()), "|".join(_types_by_title())
    pattern = rf'"(?:rm:(?:user_)?id|{titles})"\s*:|"@type"\s*:\s*"(?:{types})\s*"|{_IMPORT_LINE}'
    return re.search(pattern.encode(), head) is not None


def read_object(value: Json, hint: str, origin: str, options: Options) -> list[Item] | None:
    """Return what one object comes to, or `None` if it is neither a record nor a list's wrapper.

    `hint` is the type that a re-wrapped reply filed it under. Records inside it are the caller's to find.
    """
    for action in _ACTIONS:
        if isinstance(target := value.get(action), dict):
            found = _line(value, action, target, origin, options)
            if SINCE in value:
                found.append(finding("partial-reply.since", name=origin.rpartition(":")[0], since=string(value[SINCE])))
            return found
    stated = word(value.get("@type"))
    if isinstance(items := value.get("items"), list):
        return _list_notices(value, stated, len(items), origin) if stated or "total_items" in value else None
    address = re.search(_ADDRESS, string(value.get("@id"))) if "label" not in value else None
    if not (stated in record_types() or "rm:id" in value or _has_title(value) or _is_profile(value)):
        return None
    record_type = stated or (address[1] if address else _type_of(value, hint))
    record_id = value.get("rm:id") or (address[2] if address else None)
    user = value.get("rm:user_id") or (value.get("permalink") if record_type == PROFILE else None)
    lacks = unstated.of_json(record_type, value)
    record = Record(record_type, record_id, user, value, origin, is_export="rm:id" in value, unstated=lacks)
    found = items_of(record, options)
    return [*found, finding("partial-reply.graph", name=origin.partition("#")[0])] if "@graph" in value else found


def _line(line: Json, action: str, target: Json, origin: str, options: Options) -> list[Item]:
    for name in BODIES:
        if isinstance(fields := line.get(name), dict):
            break
    else:
        if action != "delete":
            return [Omitted(origin, finding("unreadable.not-a-record", origin=origin))]
        name, fields = "", {}
    record_type = word(target.get("type"))
    user = target.get("user_id") or target.get("permalink") or fields.get("rm:user_id")
    if record_type == PROFILE:
        user = user or fields.get("permalink")
    record_id = target.get("id") or fields.get("rm:id")
    is_export = name == "merge" and "user_id" in target
    is_import = name == "similar_merge" or (name == "merge" and "permalink" in target and not is_export)
    lacks = (unstated.of_import if is_import else unstated.of_json)(record_type, fields)
    action = "unchanged" if name == UNCHANGED else action
    return items_of(Record(record_type, record_id, user, fields, origin, action, (), is_export, lacks), options)


def _list_notices(reply: Json, stated: str, count: int, origin: str) -> list[Item]:
    """Return a notice if a list is incomplete.

    A page says that it is one by its links; a list cut short, as in a researcher's `@graph`, only by its total.
    """
    total = string(reply.get("total_items"))
    links = reply.get("_links")
    is_later_page = isinstance(links, dict) and "previous" in links
    if total.isdecimal() and len(total) < 12 and int(total) > count and not is_later_page:
        shown = stated if stated in record_types() else "items"
        return [finding("partial-reply.researchmap", name=origin, type=shown, count=count, total=total)]
    return []


@cache
def _types_by_title() -> dict[str, list[str]]:
    types: dict[str, list[str]] = {}
    for name, each in record_types().items():
        for field in each.fields:
            if field.work_field == "titles":
                types.setdefault(field.name, []).append(name)
    return types


def _has_title(value: Json) -> bool:
    return not _types_by_title().keys().isdisjoint(value)


def _is_profile(value: Json) -> bool:
    return "permalink" in value and "family_name" in value


def _type_of(value: Json, hint: str) -> str:
    """Return the type of an item that has lost its `@type`.

    Papers and MISC share a title field, and are not guessed between.
    """
    if _is_profile(value):
        return PROFILE
    types = [name for title, names in _types_by_title().items() if title in value for name in names]
    if len(types) > 1:
        types = [name for name in types if f"{name.removesuffix('s')}_type" in value] or types
    return types[0] if len(types) == 1 else hint if hint in types or not types else ""
