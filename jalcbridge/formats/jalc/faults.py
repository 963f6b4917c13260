"""What is wrong with a JaLC XML file, and where."""

from typing import Any, NamedTuple

from lxml.etree import _Element as Element
from msgspec import Struct

from jalcbridge.errors import InputError
from jalcbridge.messages import Lang, Message, say
from jalcbridge.model.findings import Finding, Severity

_LONGEST_QUOTE = 120
_STAFF_FIELDS = {
    "title_list": "title",
    "creator_list": "creators",
    "publication_date": "date",
    "relation_list": "relations",
    "fund_list": "funding",
}


class Fault(Struct, Message, frozen=True):
    code: str
    line: int = 1
    field: str = ""
    """The path from the record or the root, such as `creator_list/creator[2]/names/@lang`."""
    params: tuple[tuple[str, str], ...] = ()
    sequence: str = ""
    doi: str = ""
    """With `sequence`, names the record as the file does. A fault outside the records has neither."""

    @property
    def record(self) -> str:
        return self.doi or self.sequence

    @property
    def severity(self) -> Severity:
        """Only an `error` makes the file invalid."""
        return self.as_finding().severity

    @property
    def wording(self) -> dict[str, Any]:
        return self.as_finding().wording

    def describe(self, lang: Lang = "en") -> str:
        """Return the record, the field, the cause and the mend, on one line."""
        record = say("validate.record", lang, record=self.record) if self.record else ""
        return ": ".join(part for part in (record, self.field, self.message(lang)) if part)

    def as_finding(self) -> Finding:
        top = self.field.partition("/")[0].partition("[")[0]
        return Finding(f"invalid-xml.{self.code}", _STAFF_FIELDS.get(top, top), self.params)

    def as_dict(self, lang: Lang = "en") -> dict[str, object]:
        return {
            "line": self.line,
            "sequence": self.sequence or None,
            "doi": self.doi or None,
            "field": self.field,
            "code": self.code,
            "severity": self.severity,
            "message": self.message(lang),
        }


class InvalidXmlError(InputError):
    """A file, or the one record that was asked for, can't be read as JaLC XML."""

    def __init__(self, name: str, fault: Fault) -> None:
        super().__init__("validate.fault", name=name, line=fault.line)
        self.fault = fault

    def message(self, lang: Lang = "en") -> str:
        return say(self.message_id, lang, fault=self.fault.describe(lang), **self.params)


class Problem(NamedTuple):
    """A fault whose line is not yet known: finding lines is slow, and most records need none."""

    code: str
    element: Element
    part: str
    """The attribute (`@lang`) or missing child that it is about, if not the element itself."""
    params: tuple[tuple[str, str], ...]


def problem(code: str, element: Element, part: str = "", /, **params: object) -> Problem:
    return Problem(code, element, part, parameters(**params))


def parameters(**params: object) -> tuple[tuple[str, str], ...]:
    return tuple((name, quoted(value) if name == "value" else str(value)) for name, value in params.items())


def quoted(value: object) -> str:
    """Return a file's text made fit for one line of a message."""
    text = str(value)
    text = text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…"
    return "".join(char if char.isprintable() or char == "\u3000" else ascii(char)[1:-1] for char in text)
