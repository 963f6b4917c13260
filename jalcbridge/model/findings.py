"""What is said of a record: its one outcome, and any number of findings.

Findings are declared in `locale/findings/*.toml`. A table's name is the finding's id: its code, or `code.variant` where
one code has several wordings. It holds `severity`, the templates `en` and `ja`, a short `label.en` and `label.ja` for
summaries, and `hold = true` if production waits for staff to approve it.
"""

from enum import StrEnum
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, Literal, TypeAlias

from msgspec import Raw, Struct, json

from jalcbridge.messages import LOCALE_DIR, Lang, Message, catalogue

Severity: TypeAlias = Literal["error", "warning", "info"]


class Outcome(StrEnum):
    READY = "ready"
    SKIPPED = "skipped"
    BLOCKED = "blocked"
    REGISTERED = "registered"
    UNCHANGED = "unchanged"
    REJECTED = "rejected"
    SUBMITTED = "submitted"
    UNKNOWN = "unknown"


@cache
def declared_findings() -> dict[str, dict[str, Any]]:
    areas = sorted(path.stem for path in Path(LOCALE_DIR, "findings").glob("*.toml"))
    return {name: entry for area in areas for name, entry in catalogue(f"findings/{area}").items()}


class Finding(Struct, Message, frozen=True, omit_defaults=True, cache_hash=True):
    """One thing to know about a record. An `error` blocks it; a `warning` or `info` does not."""

    id: str
    field: str = ""
    params: tuple[tuple[str, str], ...] = ()

    @property
    def wording(self) -> dict[str, Any]:
        return declared_findings()[self.id]

    @property
    def code(self) -> str:
        return self.id.partition(".")[0]

    @property
    def severity(self) -> Severity:
        severity: Severity = declared_findings()[self.id]["severity"]
        return severity

    @property
    def needs_approval(self) -> bool:
        """Whether production holds the record back until staff approve it."""
        return bool(declared_findings()[self.id].get("hold"))

    def label(self, lang: Lang = "en") -> str:
        """The cause in a few words, the same for every record."""
        return str(self.wording["label"][lang])

    def as_dict(self, lang: Lang = "en") -> dict[str, str]:
        return {"code": self.code, "severity": self.severity, "field": self.field, "message": self.message(lang)}


@lru_cache(maxsize=4096)
def finding_json(found: Finding, lang: Lang) -> Raw:
    """Return `as_dict` as JSON. Most records repeat the findings of others."""
    return Raw(json.encode(found.as_dict(lang)))


def finding(finding_id: str, field: str = "", /, **params: object) -> Finding:
    return Finding(finding_id, field, tuple([(name, str(value)) for name, value in params.items()]))
