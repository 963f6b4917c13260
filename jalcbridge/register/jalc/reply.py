"""JaLC's reply to a deposit or an inquiry. What is not fully understood is never read as success."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import combinations

from lxml import etree

from jalcbridge.register.jalc.failures import (
    AmbiguousReplyError,
    BatchRefusedError,
    JalcError,
    LoginRefusedError,
    UncertainError,
)

Scrub = Callable[[str], str]

_REFUSALS: dict[str, tuple[type[JalcError], str]] = {
    "*": (LoginRefusedError, "jalc.login-refused"),
    "#": (BatchRefusedError, "jalc.batch-refused"),
    "+": (BatchRefusedError, "jalc.batch-refused"),
}
_WAITING, _DONE = "1", "2"
_SUCCESS = "1"
_MOST_STATUSES = 12


@dataclass(frozen=True, slots=True)
class Result:
    """What JaLC says of one record."""

    sequence: int | None
    doi: str
    status: str
    message: str = ""
    """Whatever else the `result` holds. The form of JaLC's per-record error is not known."""
    counted_ok: bool = False
    """The status is not 1, but the reply's `okcnt` can only be read as counting it."""

    @property
    def ok(self) -> bool:
        return self.status == _SUCCESS or self.counted_ok


@dataclass(frozen=True, slots=True)
class Reply:
    raw: str = field(repr=False)
    """As JaLC sent it, without the credentials."""
    results: tuple[Result, ...] = ()
    exec_id: str | None = None
    waiting: bool = False
    """The deposit is in JaLC's queue and has no results yet: ask again with `inquire(exec_id)`."""

    def results_for(self, sent: Mapping[int, str]) -> dict[str, Result]:
        """Each sent DOI's result, given the DOIs by their `sequence`.

        Raises `UncertainError` unless the reply answers for exactly these records, once each.
        """
        answered = {result.sequence: result for result in self.results}
        if len(answered) != len(self.results) or answered.keys() != sent.keys():
            raise UncertainError("jalc.other-records", raw=self.raw, sent=len(sent), answered=len(self.results))
        for sequence, doi in sent.items():
            if answered[sequence].doi.lower() not in ("", doi.lower()):
                raise UncertainError("jalc.other-records", raw=self.raw, sent=len(sent), answered=len(self.results))
        return {doi: answered[sequence] for sequence, doi in sent.items()}


def parse_xml(xml: bytes) -> etree._Element | None:
    """The root of a well-formed document that has no DOCTYPE. Nothing is expanded or fetched."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        root = etree.fromstring(xml.lstrip(), parser)
    except etree.XMLSyntaxError:
        return None
    return None if root.getroottree().docinfo.internalDTD is not None else root


def text_at(element: etree._Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def number(text: str) -> int | None:
    return int(text) if re.fullmatch(r"[0-9]{1,20}", text) else None


def excerpt(raw: str) -> str:
    """The start of a page's words, on one printable line."""
    words = re.sub(r"(?is)<(script|style)\b.*?(?:</\1>|$)|<[^<>]*>", " ", raw[:20_000])
    return _one_line(words)[:200]


def read_reply(body: bytes, raw: str, scrub: Scrub) -> Reply:
    """Read the body of an HTTP 200. `raw` is its scrubbed text."""
    root = parse_xml(body)
    if root is None or root.tag != "root" or len(root.findall("head")) != 1:
        raise UncertainError("jalc.not-a-reply", raw=raw, said=excerpt(raw))
    results = tuple(_result(element, scrub) for element in root.iterfind("body/result"))
    _raise_refusal(root, results, raw, scrub)
    exec_id, status = text_at(root, "head/exec_id") or None, text_at(root, "head/status")
    counts = [text_at(root, f"head/{name}") for name in ("totalcnt", "okcnt", "ngcnt")]
    if status not in ("", _WAITING, _DONE) or (status == _WAITING and results):
        raise UncertainError("jalc.not-a-reply", raw=raw, said=excerpt(raw))
    if status == _WAITING or (exec_id and not status and not results and not any(map(number, counts))):
        return Reply(raw, exec_id=exec_id, waiting=True)
    return Reply(raw, _judged(results, [number(count) for count in counts], raw), exec_id)


def _judged(results: tuple[Result, ...], counts: list[int | None], raw: str) -> tuple[Result, ...]:
    """Return the results with success read from the counts, since only status 1 has a known meaning."""
    total, ok, failed = counts
    known = sum(result.ok for result in results)
    others = Counter(result.status for result in results if not result.ok)
    stated = "/".join("?" if count is None else str(count) for count in counts)
    readings: list[set[str]] | None = []
    if results and "" not in others and ok is not None and (total, failed) == (len(results), len(results) - ok):
        readings = _readings(others, ok - known)
    if readings is None or len(readings) > 1:
        statuses = ", ".join(sorted(others))[:100]
        raise AmbiguousReplyError("jalc.statuses-ambiguous", raw=raw, counts=stated, statuses=statuses)
    if not readings:
        raise UncertainError("jalc.counts-disagree", raw=raw, counts=stated, results=len(results), ok=known)
    return tuple(replace(result, counted_ok=True) if result.status in readings[0] else result for result in results)


def _readings(statuses: Counter[str], successes: int) -> list[set[str]] | None:
    """Return each set of statuses whose records number `successes`, or None if there are too many sets to try."""
    if successes in (0, statuses.total()):
        return [set(statuses) if successes else set()]
    if len(statuses) > _MOST_STATUSES:
        return None
    choices = (choice for size in range(1, len(statuses)) for choice in combinations(statuses, size))
    return [set(choice) for choice in choices if sum(statuses[status] for status in choice) == successes]


def _raise_refusal(root: etree._Element, results: tuple[Result, ...], raw: str, scrub: Scrub) -> None:
    code, message = text_at(root, "head/errcd"), text_at(root, "head/errmsg")
    if not code and (results or not message):
        return
    said = _one_line(scrub(f"[{code}] {message}" if code else message))
    claims_success = any(result.ok for result in results) or number(text_at(root, "head/okcnt"))
    if code not in _REFUSALS or claims_success:
        raise UncertainError("jalc.unknown-error", raw=raw, said=said)
    error, message_id = _REFUSALS[code]
    raise error(message_id, raw=raw, said=said)


def _result(element: etree._Element, scrub: Scrub) -> Result:
    others = [
        f"{child.tag!s}: {text}"
        for child in element.iterdescendants()
        if child.tag not in ("seqno", "doi", "resultstatus") and (text := (child.text or "").strip())
    ]
    status = text_at(element, "resultstatus")
    return Result(
        sequence=number(text_at(element, "seqno")),
        doi=text_at(element, "doi"),
        status=status if number(status) is not None else _one_line(scrub(status)),
        message=_one_line(scrub("; ".join(others))) if others else "",
    )


def _one_line(text: str) -> str:
    return " ".join("".join(character if character.isprintable() else " " for character in text).split())
