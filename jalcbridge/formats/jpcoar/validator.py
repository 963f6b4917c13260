"""Check a JPCOAR file: one record, or the records of an OAI-PMH response."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, cast

from lxml import etree
from lxml.etree import _Element as Element

from jalcbridge.errors import InputError
from jalcbridge.formats.jalc.faults import Fault, parameters, quoted
from jalcbridge.formats.jpcoar.nodes import Node
from jalcbridge.formats.jpcoar.rules import element_problems, record_problems
from jalcbridge.formats.jpcoar.structure import Problem, structure_problems
from jalcbridge.formats.jpcoar.vocabulary import HOME, VERSIONS, namespaces
from jalcbridge.formats.jpcoar.writer import XML_NAMESPACE

_ROOT = re.compile(
    r"(?:\s++|<\?.*?\?>|<!--.*?-->)*+<(?:!DOCTYPE\s+)?(?:[\w.-]+:)?(?:jpcoar|OAI-PMH)[\s/>\[]", re.DOTALL
)
_XML_ATTRIBUTES = f"""<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="{XML_NAMESPACE}">
<attribute name="lang" type="language"/></schema>"""


def starts_as_jpcoar(opening: bytes) -> bool:
    encoding = "utf-16" if opening.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    return _ROOT.match(opening.decode(encoding, "replace")) is not None


class _Offline(etree.Resolver):
    """JPCOAR's schemas import `xml:lang` from w3.org. It is declared here, so that no network is needed."""

    def resolve(self, url: str, public_id: str, context: Any) -> Any:  # type: ignore[override]
        if url.startswith("http"):
            return self.resolve_string(
                _XML_ATTRIBUTES if url.endswith("/xml.xsd") else "<refused/>", context, base_url=None
            )
        return None


def official_schema(path: Path) -> etree.XMLSchema:
    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    parser.resolvers.add(_Offline())
    try:
        return etree.XMLSchema(etree.parse(str(path.resolve(strict=True)), parser))
    except (OSError, etree.LxmlError) as error:
        raise InputError("validate.bad-schema", name=path, cause=quoted(error)) from error


def faults_by_record(stream: IO[bytes], schema: etree.XMLSchema | None, schema_name: str = "") -> Iterator[list[Fault]]:
    """Yield the faults of each record. Where the file breaks off, or has no record, that is the last one's fault."""
    count = 0
    try:
        for _, element in etree.iterparse(stream, resolve_entities=False, no_network=True, remove_comments=True):
            if element.getparent() is None and not count and not element.tag.endswith("jpcoar"):
                yield [Fault("jpcoar-missing", 1, "", parameters(name="jpcoar:jpcoar"))]
            elif element.tag.rpartition("}")[2] == "jpcoar":
                count += 1
                if element.getroottree().docinfo.doctype:
                    yield [Fault("jpcoar-unreadable", 1, "", parameters(value="DOCTYPE"))]
                    return
                yield list(_faults(element, schema, schema_name, str(count) if element.getparent() is not None else ""))
                element.clear()
    except etree.XMLSyntaxError as error:
        yield [Fault("jpcoar-unreadable", error.lineno or 1, "", parameters(value=error.msg))]


def _faults(element: Element, schema: etree.XMLSchema | None, schema_name: str, sequence: str) -> Iterator[Fault]:
    namespace = etree.QName(element).namespace or ""
    version = namespace.removeprefix(HOME).rstrip("/")
    if version not in VERSIONS or namespace != namespaces(version)["jpcoar"]:
        yield Fault("jpcoar-version", _line(element), "", parameters(value=namespace), sequence)
        return
    prefixes = {uri: f"{prefix}:" for prefix, uri in namespaces(version).items()} | {XML_NAMESPACE: "xml:", "": ""}
    for path, (code, node, params) in problems(_node(element, prefixes), version):
        yield Fault(f"jpcoar-{code}", node.line, path, parameters(**params), sequence)
    if schema is not None and not schema.validate(element):
        for error in cast(Any, schema.error_log):
            yield Fault("official", error.line, "", parameters(name=schema_name, reason=error.message[:400]), sequence)


def problems(record: Node, version: str) -> Iterator[tuple[str, Problem]]:
    """Yield each problem of a record, with the path of its element."""
    yield from _walk(record, "", version)
    yield from (("" if each.node is record else each.node.tag, each) for each in record_problems(record))


def _walk(node: Node, path: str, version: str) -> Iterator[tuple[str, Problem]]:
    paths, counts = {id(node): path}, Counter[str]()
    for child in node.children:
        counts[child.tag] += 1
        number = f"[{counts[child.tag]}]" if counts[child.tag] > 1 else ""
        paths[id(child)] = f"{path}/{child.tag}{number}".lstrip("/")
    yield from (
        (paths[id(each.node)], each) for each in (*structure_problems(node, version), *element_problems(node, path))
    )
    for child in node.children:
        yield from _walk(child, paths[id(child)], version)


def _line(element: Element) -> int:
    return cast(int | None, element.sourceline) or 1


def _node(element: Element, prefixes: dict[str, str]) -> Node:
    def named(name: str) -> str:
        namespace, _, local = name.lstrip("{").rpartition("}")
        return prefixes[namespace] + local if namespace in prefixes else name

    attributes = tuple((named(str(name)), str(value)) for name, value in element.attrib.items())
    children = tuple(_node(child, prefixes) for child in element.iterchildren("*"))
    return Node(named(element.tag), (element.text or "").strip(), attributes, children, _line(element))
