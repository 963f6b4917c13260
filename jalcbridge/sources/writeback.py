"""What `write_back` needs of the source that takes DOIs back. Today that is researchmap alone."""

from typing import TYPE_CHECKING

from jalcbridge.sources.researchmap.bulk import MAX_IMPORT_BYTES, findings_of, would_merge
from jalcbridge.sources.researchmap.writeback import Copy, is_writable, second_copies, update_line

if TYPE_CHECKING:
    from jalcbridge.sources.researchmap.client import ResearchmapClient as ImportClient

__all__ = [
    "MAX_IMPORT_BYTES",
    "Copy",
    "ImportClient",
    "findings_of",
    "is_writable",
    "second_copies",
    "update_line",
    "would_merge",
]
