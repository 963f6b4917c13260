"""The files that the institution holds of its works, and what became of those that were handed in."""

from enum import StrEnum

from msgspec import Struct

from jalcbridge.model.findings import Finding

MANUSCRIPTS = ("AO", "SMUR", "AM")
"""The versions that are the authors' own text: original, submitted and accepted."""
VERSIONS = (*MANUSCRIPTS, "P", "VoR", "CVoR", "EVoR", "NA")
"""NISO's journal article versions, as JPCOAR spells them. `NA` is anything else, such as slides or data."""
PDF = "application/pdf"


class Attachment(Struct, frozen=True, kw_only=True):
    """A stored file. With no `key`, it waits for staff to say whose it is. An empty value has not been stated."""

    id: int = 0
    key: str = ""
    checksum: str
    """SHA-256, in hexadecimal."""
    name: str = ""
    """As it was handed in. It is forgotten when the work turns private."""
    size: int = 0
    media_type: str = ""
    version: str = ""
    licence: str = ""
    """An SPDX identifier."""
    embargo: str = ""
    """The first day, in Japan, on which it may be shown."""
    doubt: str = ""
    """The id of the finding that says why it waits."""
    candidates: tuple[str, ...] = ()
    """The keys of the works that a waiting file may belong to, the likeliest first."""
    matched_by: str = ""
    """`staff`, `name` or `text`."""
    changed_at: str = ""
    changed_by: str = ""


class FileOutcome(StrEnum):
    ATTACHED = "attached"
    CHANGED = "changed"
    UNCHANGED = "unchanged"
    WAITING = "waiting"
    REFUSED = "refused"


class FileResult(Struct, frozen=True):
    """What became of one file. A refused one is not stored, and has no `attachment`."""

    name: str
    outcome: FileOutcome
    attachment: Attachment | None = None
    findings: tuple[Finding, ...] = ()
