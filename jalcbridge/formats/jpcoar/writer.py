"""A JPCOAR record as an XML document."""

from functools import cache

from lxml import etree
from lxml.etree import _Element as Element

from jalcbridge.formats.jpcoar.nodes import Node
from jalcbridge.formats.jpcoar.vocabulary import namespaces

XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace"


class _Names(dict[str, str]):
    """lxml's name for each prefixed one."""

    def __init__(self, version: str) -> None:
        self.namespaces = namespaces(version)

    def __missing__(self, name: str) -> str:
        prefix, _, local = name.rpartition(":")
        self[name] = f"{{{self.namespaces.get(prefix, XML_NAMESPACE)}}}{local}" if prefix else name
        return self[name]


_names = cache(_Names)


def document_bytes(record: Node, version: str) -> bytes:
    names = _names(version)
    root = etree.Element(names[record.tag], nsmap=names.namespaces)
    _fill(root, record.children, names)
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _fill(element: Element, children: tuple[Node, ...], names: _Names) -> None:
    for node in children:
        child = etree.SubElement(element, names[node.tag])
        for name, value in node.attributes:
            child.set(names[name], value)
        if node.children:
            _fill(child, node.children, names)
        else:
            child.text = node.text
