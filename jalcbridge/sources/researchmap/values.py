"""A field's value in the shape we need, from the shapes that scripts and people give it."""

from collections.abc import Iterable
from operator import itemgetter
from typing import Any, Literal, TypeAlias
from unicodedata import normalize

from jalcbridge.model.work import Text

Json: TypeAlias = dict[str, Any]
Visibility: TypeAlias = Literal["public", "private", "missing", "unrecognised"]

EMPTY = frozenset(("", "null", "NULL", "ｎｕｌｌ", "ＮＵＬＬ"))
STILL_GOING = "9999"
PRIVATE = frozenset(("closed", "researchers_only", "非公開", "研究者のみに公開", "研究者のみ公開"))
_SLOT = itemgetter(0)
_PUBLIC = ("disclosed", "公開")


class ShapeError(ValueError):
    """A value is there, but not in any shape that its field can have."""


def visibility(flag: object) -> Visibility:
    if flag == "disclosed":
        return "public"
    if flag is not None and not isinstance(flag, str):
        return "unrecognised"
    if not (said := word(flag)):
        return "missing"
    return "public" if said in _PUBLIC else "private" if said in PRIVATE else "unrecognised"


def is_unmarked_or_public(part: Json) -> bool:
    """Return whether a part may be shown.

    For a part that has no flag in the specification: if it has one all the same, that counts.
    """
    return "display" not in part or visibility(part["display"]) in ("public", "missing")


def string(value: object) -> str:
    """Return a single value, or nothing if it is anything else."""
    if isinstance(value, str):
        return "" if (stripped := value.strip()) in EMPTY else stripped
    if isinstance(value, bool) or not isinstance(value, int | float):
        return ""
    return str(value).removesuffix(".0")


def word(value: object) -> str:
    """Return one of a fixed set of words, whatever its case and width."""
    return normalize("NFKC", string(value)).lower()


def listed(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


def objects(value: object) -> list[Json]:
    return [each for each in listed(value) if isinstance(each, dict)]


def strings(value: object) -> list[str]:
    return [found for each in listed(value) if (found := string(each))]


def text(value: object) -> Text:
    if not isinstance(value, dict):
        return {"": found} if (found := _one_string(value)) else {}
    return {slot: found for slot, each in _slots(value) if (found := string(each) or _one_string(each))}


def _slots(value: Json) -> Iterable[tuple[str, Any]]:
    """Japanese first, whatever the order of the keys or columns."""
    return value.items() if len(value) < 2 else sorted(value.items(), key=_SLOT, reverse=True)


def _one_string(value: object) -> str:
    if isinstance(value, list) and len(value) == 1:
        value = value[0]
    if value and isinstance(value, dict | list):
        raise ShapeError
    return string(value)


def names(value: object) -> dict[str, list[str]]:
    slots = value if isinstance(value, dict) and "name" not in value else {"": value}
    return {slot: found for slot, people in _slots(slots) if (found := _names(people))}


def _names(people: object) -> list[str]:
    found = []
    for person in listed(people):
        name = person.get("name", person) if isinstance(person, dict) else person
        if name := string(name) or _one_string(name):
            found.append(name)
    return found
