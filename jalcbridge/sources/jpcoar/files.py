"""JPCOAR files and saved OAI-PMH replies, read one record at a time."""

import re
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, BinaryIO

from jalcbridge.dates import utc_time
from jalcbridge.errors import InputError
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import Item, Omitted
from jalcbridge.sources.jpcoar.elements import CONTROL_BYTES, Children, text
from jalcbridge.sources.jpcoar.keys import key_of_identifier
from jalcbridge.sources.jpcoar.records import work_of
from jalcbridge.streams import as_utf8, blocks_of, from_first_tag, stream_of

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

OAI = "{http://www.openarchives.org/OAI/2.0/}"
HARVEST_MARK = b"<?jalcbridge harvest?>"
"""It stands in a file that `fetch repository` wrote, which is a whole list and not one page of it."""

_RECORD = re.compile(r"\{https?://(?:github\.com/JPCOAR/schema/blob/master|irdb\.nii\.ac\.jp/schema/jpcoar)/(.*?)/?\}")
_VERSIONS = re.compile(r"(?:1\.0|2\.[01])(?:\.[0-9]+)?")
_DATESTAMP = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:T[0-9:]{8}Z)?")
_JAPAN_SECONDS = 9 * 3600
_TAGS = ("{*}jpcoar", *(OAI + name for name in ("record", "responseDate", "request", "error", "resumptionToken")))


def read_items(stream: BinaryIO, head: bytes, name: str) -> Iterator[Item]:
    """Read a record, any wrapping of several, or an OAI-PMH reply. Nothing is fetched, and a DTD is refused."""
    from lxml import etree

    if re.match(rb"(?s)(?:[^<]|<\?.*?\?>|<!--.*?-->)*+<!DOCTYPE", head):
        raise InputError("repository.doctype", name=name)
    blocks = (block.translate(None, CONTROL_BYTES) for block in blocks_of(from_first_tag(as_utf8(stream))))
    elements = etree.iterparse(
        stream_of(blocks),
        tag=_TAGS,
        encoding="utf-8",
        resolve_entities=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    reply = _Reply(name, is_harvest=HARVEST_MARK in head)
    try:
        for _, element in elements:
            yield from reply.read(element)
    except etree.XMLSyntaxError as error:
        rest = finding("unreadable.item-rest", name=name, cause=error.msg, count=reply.count)
        yield Omitted(f"{name}:{error.lineno}", rest)
    else:
        yield from reply.notices()


class _Reply:
    def __init__(self, name: str, *, is_harvest: bool) -> None:
        self._name, self._is_harvest = name, is_harvest
        self._today = utc_time(time.time() + _JAPAN_SECONDS)[:10]
        self._asked: dict[str, str] = {}
        self._said: dict[str, str] = {}
        self.count = 0

    def read(self, element: "Element") -> Iterator[Item]:
        if not self.count and element.getroottree().docinfo.internalDTD is not None:
            raise InputError("repository.doctype", name=self._name)
        tag, origin = element.tag.rpartition("}")[2], f"{self._name}:{element.sourceline}"
        if tag == "error" and element.get("code") != "noRecordsMatch":
            raise InputError("repository.error-reply", name=self._name, code=element.get("code", "-")[:40])
        if tag not in ("record", "jpcoar"):
            self._said[tag] = text(element)
            self._asked = (
                {str(name): str(value) for name, value in element.items()} if tag == "request" else self._asked
            )
        elif tag == "record" or next(element.iterancestors(f"{OAI}record"), None) is None:
            yield self._listed(element, origin) if tag == "record" else self._work(element, origin)
            self.count += 1
            element.clear()
            while element.getprevious() is not None and (parent := element.getparent()) is not None:
                del parent[0]

    def _listed(self, record: "Element", origin: str) -> Item:
        header = record.find(f"{OAI}header")
        if header is None or not (identifier := Children(header).first("identifier")):
            return Omitted(origin, finding("unreadable.item-identifier", origin=origin))
        key, stamp = key_of_identifier(identifier), Children(header).first("datestamp")
        modified = stamp if _DATESTAMP.fullmatch(stamp) else ""
        if header.get("status") == "deleted":
            return Omitted(key, finding("excluded.deleted"), is_record=True, modified=modified)
        if (body := next(record.iter("{*}jpcoar"), None)) is None:
            if not self.count and "jpcoar" not in self._asked.get("metadataPrefix", "jpcoar").lower():
                raise InputError("repository.other-format", name=self._name)
            return Omitted(key, finding("unreadable.item-format", origin=origin), is_record=True, modified=modified)
        return self._work(body, origin, key, modified)

    def _work(self, body: "Element", origin: str, key: str = "", modified: str = "") -> Item:
        if (version := _RECORD.match(body.tag)) and _VERSIONS.fullmatch(version[1]):
            return work_of(body, origin, self._today, key, modified)
        fault = finding("unreadable.item-format", origin=origin)
        return Omitted(key or origin, fault, is_record=bool(key), modified=modified)

    def notices(self) -> Iterator[Finding]:
        """Yield what the file is a part of. Only a harvest that ran to its end says where the next may begin."""
        asked, said = self._asked, self._said
        if self._is_harvest and not said.get("resumptionToken"):
            scope = {"url": said.get("request", ""), "set": asked.get("set", ""), "since": asked.get("from", "")}
            yield finding("harvested", name=self._name, until=said.get("responseDate", ""), **scope)
        elif "resumptionToken" in said or "resumptionToken" in asked:
            yield finding("partial-reply.items", name=self._name)
            return
        if self.count and not asked.keys().isdisjoint(("from", "until", "set")):
            yield finding("partial-reply.some-items", name=self._name)
