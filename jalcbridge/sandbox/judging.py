"""Which of a file's faults refuse all of it, and which only their own record. JaLC's own line is inferred."""

from collections.abc import Sequence
from typing import NamedTuple

from lxml import etree

from jalcbridge.formats.jalc.validator import Fault, validate
from jalcbridge.register.jalc.reply import parse_xml, text_at
from jalcbridge.sandbox.replies import in_both_languages

_ENCODING = frozenset({"encoding", "declared-encoding"})
_STRUCTURE = frozenset(
    {"missing", "missing-attribute", "unknown-element", "unknown-attribute", "misspelt", "repeated", "order"}
    | {"stray-text", "markup", "schema", "lang-repeated", "repeated-sequence"}
)
_HEAD = ("error_process", "result_method", "content_classification", "request_kind")
_QUOTED_FAULTS = 3


class Refusal(NamedTuple):
    code: str
    message: str


class Judged(NamedTuple):
    root: etree._Element
    errors: dict[str, str]
    """By the record's `sequence`, as written."""


def judge(xml: bytes, name: str = "") -> Judged | Refusal:
    root = parse_xml(xml)
    if root is None:
        return Refusal("+", in_both_languages("sandbox.not-xml"))
    sequences = {content.get("sequence", "").strip() for content in root.iterfind("body/content")} - {""}
    by_record: dict[str, list[Fault]] = {}
    for fault in validate(xml, name=name):
        if fault.severity != "error":
            continue
        if fault.code in _STRUCTURE or fault.sequence not in sequences or fault.field == "@sequence":
            return Refusal("+" if fault.code in _ENCODING else "#", _described([fault]))
        by_record.setdefault(fault.sequence, []).append(fault)
    if not all(text_at(root, f"head/{element}") for element in _HEAD):
        return Refusal("#", in_both_languages("sandbox.no-head"))
    return Judged(root, {sequence: _described(faults) for sequence, faults in by_record.items()})


def _described(faults: Sequence[Fault]) -> str:
    return " ".join(f"{fault.describe('ja')} / {fault.message('en')}" for fault in faults[:_QUOTED_FAULTS])
