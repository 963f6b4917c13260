"""Every way in which an element departs from the schema.

libxml2 skips the rest of a parent after one unexpected child, and speaks only English. So it decides whether a
record is clean, and this walk over the same schema explains one that is not.
"""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches

from lxml.etree import _Element as Element

from jalcbridge.formats.jalc.faults import Problem, problem
from jalcbridge.formats.jalc.schema import ElementType, ValueType, compiled, element_types, value_types

_SCHEMA_HINTS = {
    f"{{http://www.w3.org/2001/XMLSchema-instance}}{name}" for name in ("schemaLocation", "noNamespaceSchemaLocation")
}
_XML_NAMESPACE = "{http://www.w3.org/XML/1998/namespace}"
_XML_SPACE = " \t\r\n"


def record_problems(content: Element) -> list[Problem]:
    schema = compiled()
    if schema.validate(content):
        return []
    return list(_walk(content, "content")) or [problem("schema", content, value=schema.error_log)]


def envelope_problems(root: Element) -> list[Problem]:
    """Return the problems of all but the records."""
    return list(_walk(root, "root"))


def attributes(element: Element) -> dict[str, str]:
    """Without those that only tell an editor where the schema is."""
    return {str(name): str(value) for name, value in element.items() if name not in _SCHEMA_HINTS}


def _walk(element: Element, type_name: str) -> Iterator[Problem]:
    expected = element_types()[type_name]
    yield from _attribute_problems(element, expected)
    if expected.value is None:
        texts = [(element, element.text), *((child, child.tail) for child in element)]
        for near, text in texts:
            if stray := (text or "").strip(_XML_SPACE):
                yield problem("stray-text", near, value=stray)
        yield from _child_problems(element, expected)
    elif len(element):
        yield problem("markup", element, tag=element[0].tag)
    else:
        yield from _value_problems(element, "", element.text or "", expected.value)


def _attribute_problems(element: Element, expected: ElementType) -> Iterator[Problem]:
    for name, value in attributes(element).items():
        if slot := expected.attributes.get(name):
            yield from _value_problems(element, f"@{name}", value, value_types()[slot.type])
        else:
            written = name.replace(_XML_NAMESPACE, "xml:")
            yield _unknown("attribute", element, f"@{written}", written, expected.attributes)
    for name, slot in expected.attributes.items():
        if slot.is_required and element.get(name) is None:
            yield problem("missing-attribute", element, f"@{name}", name=name, tag=element.tag)


def _child_problems(element: Element, expected: ElementType) -> Iterator[Problem]:
    order = list(expected.children)
    seen: set[str] = set()
    previous = order[0]
    for child in element:
        if not (slot := expected.children.get(child.tag)):
            yield _unknown("element", child, "", child.tag, order)
            continue
        if child.tag in seen and not slot.repeats:
            yield problem("repeated", child, tag=child.tag)
        else:
            if order.index(child.tag) < order.index(previous):
                yield problem("order", child, tag=child.tag, other=previous, order=", ".join(order))
            previous = child.tag
        seen.add(child.tag)
        if slot.type != "content":
            yield from _walk(child, slot.type)
    for tag, slot in expected.children.items():
        if slot.is_required and tag not in seen:
            yield problem("missing", element, tag, tag=tag, parent=element.tag)


def _unknown(what: str, element: Element, part: str, name: str, allowed: Iterable[str]) -> Problem:
    if close := get_close_matches(
        name.rpartition("}")[2].removeprefix("xml:").lower(), list(allowed), n=1, cutoff=0.75
    ):
        return problem("misspelt", element, part, value=name, suggestion=close[0])
    return problem(f"unknown-{what}", element, part, value=name)


def _value_problems(element: Element, part: str, value: str, expected: ValueType) -> Iterator[Problem]:
    if not value.strip(_XML_SPACE + "\u3000"):
        yield problem("blank", element, part)
        return
    if expected.limit and len(value) > expected.limit:
        yield problem("too-long", element, part, length=f"{len(value):,}", limit=f"{expected.limit:,}")
    if expected.choices and value not in expected.choices:
        code = "classification" if expected.kind == "content_classification" else "choice"
        yield problem(code, element, part, value=value, choices=", ".join(expected.choices))
    if expected.pattern and not expected.pattern.fullmatch(value):
        is_padded = expected.pattern.fullmatch(value.strip())
        yield problem("padded" if is_padded else expected.kind.replace("_", "-"), element, part, value=value)
