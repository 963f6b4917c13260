"""The general-data schema: compiled, to pass a clean record quickly, and as a table, to explain a faulty one."""

import re
from dataclasses import dataclass, field
from functools import cache

from lxml import etree
from lxml.etree import _Element as Element

from jalcbridge.resources import XSD

SCHEMA_PATH = XSD / "general-data.xsd"

_XS = "{http://www.w3.org/2001/XMLSchema}"


@dataclass(frozen=True)
class ValueType:
    kind: str
    """The type's name without its length, such as `text`."""
    limit: int | None
    pattern: re.Pattern[str] | None
    choices: tuple[str, ...]


@dataclass(frozen=True)
class Slot:
    """A place for an attribute or a child."""

    type: str
    is_required: bool
    repeats: bool = False


@dataclass(frozen=True)
class ElementType:
    value: ValueType | None = None
    attributes: dict[str, Slot] = field(default_factory=dict)
    children: dict[str, Slot] = field(default_factory=dict)
    """In the order that they must come."""


@cache
def compiled() -> etree.XMLSchema:
    return etree.XMLSchema(_source())


@cache
def value_types() -> dict[str, ValueType]:
    return {node.get("name", ""): _value_type(node) for node in _source().iterfind(f"{_XS}simpleType")}


@cache
def element_types() -> dict[str, ElementType]:
    simple = {name: ElementType(value) for name, value in value_types().items()}
    return simple | {node.get("name", ""): _element_type(node) for node in _source().iterfind(f"{_XS}complexType")}


def _source() -> Element:
    return etree.fromstring(SCHEMA_PATH.read_bytes())


def _value_type(node: Element) -> ValueType:
    def facet(name: str) -> list[str]:
        return [child.get("value", "") for child in node.iter(_XS + name)]

    return ValueType(
        kind=node.get("name", "").partition("-")[0],
        limit=next(map(int, facet("maxLength")), None),
        pattern=next((re.compile(pattern, re.ASCII) for pattern in facet("pattern")), None),
        choices=tuple(facet("enumeration")),
    )


def _element_type(node: Element) -> ElementType:
    return ElementType(
        value=next((value_types()[base.get("base", "")] for base in node.iter(f"{_XS}extension")), None),
        attributes={
            item.get("name", ""): Slot(item.get("type", ""), item.get("use") == "required")
            for item in node.iter(f"{_XS}attribute")
        },
        children={
            item.get("name", item.get("ref", "")): Slot(
                item.get("type", item.get("ref", "")), item.get("minOccurs") != "0", "maxOccurs" in item.attrib
            )
            for item in node.iter(f"{_XS}element")
        },
    )
