"""The XML that the sandbox answers with. The wording of its messages is its own: JaLC's is not known."""

from collections.abc import Sequence
from typing import NamedTuple

from lxml import etree

from jalcbridge.messages import say

CREATED, _REJECTED = 1, 9


class Verdict(NamedTuple):
    sequence: str
    doi: str
    error: str = ""
    status: int = CREATED
    """The `resultstatus`, unless there is an error."""


def in_both_languages(message_id: str, /, **params: object) -> str:
    return f"{say(message_id, 'ja', **params)} / {say(message_id, 'en', **params)}"


def refusal(code: str, message: str) -> bytes:
    return _document({"totalcnt": 0, "okcnt": 0, "ngcnt": 0, "errcd": code, "errmsg": message})


def queued(exec_id: int) -> bytes:
    return _document({"totalcnt": 0, "okcnt": 0, "ngcnt": 0, "exec_id": exec_id})


def waiting(exec_id: int) -> bytes:
    return _document({"exec_id": exec_id, "status": 1})


def results(verdicts: Sequence[Verdict], exec_id: int | None = None) -> bytes:
    failed = sum(bool(verdict.error) for verdict in verdicts)
    head: dict[str, object] = {"totalcnt": len(verdicts), "okcnt": len(verdicts) - failed, "ngcnt": failed}
    return _document(head if exec_id is None else {**head, "exec_id": exec_id, "status": 2}, verdicts)


def _document(head: dict[str, object], verdicts: Sequence[Verdict] = ()) -> bytes:
    root = etree.Element("root")
    _add(root, "head", head)
    body = etree.SubElement(root, "body") if verdicts else root
    for sequence, doi, error, status in verdicts:
        result: dict[str, object] = {
            "seqno": sequence.zfill(15),
            "resultstatus": _REJECTED if error else status,
            "doi": doi,
        }
        _add(body, "result", {**result, "errmsg": error} if error else result)
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, standalone=True)


def _add(parent: etree._Element, tag: str, children: dict[str, object]) -> None:
    element = etree.SubElement(parent, tag)
    for name, value in children.items():
        etree.SubElement(element, name).text = str(value)
